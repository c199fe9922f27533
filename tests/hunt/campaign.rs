//! Runs a range of seeds on several threads.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use crate::generate::small::Enumerator;
use crate::judge::caught;
use crate::shrink::shrink;
use crate::tally::Tally;
use crate::trial::{BATCH, Batch, Trial};

const STACK: usize = 256 << 20;
/// A seed that takes this long hangs in a place where the solver does not look at its limits.
const HANG: Duration = Duration::from_secs(300);
const IDLE: u64 = u64::MAX;

pub struct Campaign {
    pub seeds: Range<u64>,
    pub threads: usize,
    /// No batch is begun once there are this many findings.
    pub max_findings: usize,
    pub uses_clock: bool,
    /// Multiplies the step limit of each search.
    pub effort: u16,
    /// A theory that lacks one of these is skipped.
    pub features: Vec<String>,
}

/// A finding as a `.sos` file.
pub struct Report {
    pub seed: u64,
    pub text: String,
}

/// What the threads share.
struct Board {
    next_batch: AtomicU64,
    is_over: AtomicBool,
    /// The seed that each thread is at.
    current: Vec<AtomicU64>,
}

impl Campaign {
    /// Calls `observe` after each batch, with the counts so far and the batch's finding.
    pub fn run(&self, mut observe: impl FnMut(&Tally, Option<&Report>)) -> (Tally, Vec<Report>) {
        let board = Board {
            next_batch: AtomicU64::new(self.seeds.start / BATCH),
            is_over: AtomicBool::new(false),
            current: (0..self.threads).map(|_| AtomicU64::new(IDLE)).collect(),
        };
        let (mut tally, mut reports) = (Tally::default(), Vec::new());
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            for current in &board.current {
                let (sender, board) = (sender.clone(), &board);
                let work = move || self.work(board, current, &sender);
                thread::Builder::new()
                    .stack_size(STACK)
                    .spawn_scoped(scope, work)
                    .expect("a thread");
            }
            drop(sender);
            let mut seen = vec![(IDLE, Instant::now()); self.threads];
            loop {
                match receiver.recv_timeout(Duration::from_secs(1)) {
                    Ok((counts, report)) => {
                        tally.merge(counts);
                        observe(&tally, Option::as_ref(&report));
                        reports.extend(report);
                        board.is_over.store(reports.len() >= self.max_findings, Relaxed);
                    }
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => break,
                }
                watch(&board, &mut seen);
            }
        });
        (tally, reports)
    }

    fn work(&self, board: &Board, current: &AtomicU64, sender: &Sender<(Tally, Option<Report>)>) {
        while !board.is_over.load(Relaxed) {
            let number = board.next_batch.fetch_add(1, Relaxed);
            let seeds =
                self.seeds.start.max(number * BATCH)..self.seeds.end.min((number + 1) * BATCH);
            if seeds.is_empty() {
                break;
            }
            current.store(seeds.start, Relaxed);
            let mut tally = Tally::default();

            let report =
                caught(|| self.batch(seeds, current, &mut tally)).unwrap_or_else(|message| {
                    tally.note("findings", "Panic");
                    let seed = current.load(Relaxed);
                    Some(Report {
                        seed,
                        text: format!("// Seed {seed}: a panic outside a search: {message}"),
                    })
                });
            _ = sender.send((tally, report));
        }
        current.store(IDLE, Relaxed);
    }

    /// Tries seeds that share a theory, up to the first finding.
    fn batch(
        &self,
        mut seeds: Range<u64>,
        current: &AtomicU64,
        tally: &mut Tally,
    ) -> Option<Report> {
        let number = seeds.start / BATCH;
        self.features.iter().all(|wanted| Batch::may_have(number, wanted)).then_some(())?;
        let (batch, enumerator) = (&Batch::new(number, self.effort), &mut Enumerator::default());
        self.features.iter().all(|wanted| batch.features.contains(&&**wanted)).then_some(())?;
        let finding = seeds.find_map(|seed| {
            current.store(seed, Relaxed);
            Trial { seed, batch, enumerator, tally, uses_clock: self.uses_clock }.run().err()
        })?;
        tally.note("findings", format!("{:?}", finding.fault));
        Some(Report { seed: finding.seed, text: shrink(*finding).to_string() })
    }
}

/// Ends the process if a thread has stayed at one seed for too long.
fn watch(board: &Board, seen: &mut [(u64, Instant)]) {
    for (current, (seed, since)) in board.current.iter().zip(seen) {
        let now = current.load(Relaxed);
        if now != *seed {
            (*seed, *since) = (now, Instant::now());
        } else if now != IDLE && since.elapsed() > HANG {
            println!("// Seed {seed} hangs. `--from {seed} --show` prints its problem.");
            std::process::exit(1);
        }
    }
}
