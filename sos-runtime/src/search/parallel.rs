//! Visits states ahead of time on several threads.
//!
//! A visit depends only on its state, so the threads work out the visits that one thread would
//! make next, and the search takes their reports in its usual order.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxHashMap;
use sos_kernel::stack::reserve;

use super::Search;
use super::cursor::{Allowance, Cursor, Report, Visit};
use super::queue::{Queue, StateId, UNQUEUED};
use crate::options::Options;

/// Fewer states than this do not pay for starting threads.
const SMALLEST_BATCH: usize = 24;

const LARGEST_BATCH: usize = 1 << 14;

/// A thread takes at least this many neighbouring states at a time, as they share most of their path.
const CHUNK: usize = 8;

/// The steps spent ahead of time under one state.
const STEPS_AHEAD: u64 = 512;

#[derive(Debug, Default)]
pub(super) struct Workers {
    cursors: Vec<Cursor>,
    /// For a queued state, the reports on it and on its descendants of the same cost, depth first.
    ahead: FxHashMap<StateId, VecDeque<Report>>,
    current: VecDeque<Report>,
}

impl Workers {
    /// The state just visited gets no children, so the reports that follow its own are out of turn.
    pub(super) fn forget_descendants(&mut self) {
        self.current.clear();
    }
}

impl Search {
    /// The report on the state just taken from the queue, if the threads have it.
    #[inline]
    pub(super) fn look_ahead(
        &mut self,
        node: StateId,
        cost: u64,
        allowance: Allowance,
    ) -> Option<Report> {
        // Listing the unifiers of one sum takes less time than handing them between threads.
        // In the lane, each thread would first repeat a long evaluation.
        if self.options.threads < 2
            || self.theory.tables.computes_rust_values()
            || self.lane.is_in_use
            || self.cursor.machine.has_incomparable_answers()
        {
            return None;
        }
        if self.workers.current.is_empty() {
            if !self.workers.ahead.contains_key(&node) {
                self.run_batch(node, cost, allowance);
            }
            self.workers.current = self.workers.ahead.remove(&node)?;
        }
        // A visit that a limit would have cut is made again, so that it is cut at the same place.
        let report = self
            .workers
            .current
            .pop_front()
            .filter(|r| r.steps < allowance.steps && r.memory < allowance.memory);
        if report.is_none() {
            self.workers.current.clear();
        }
        report
    }

    fn run_batch(&mut self, node: StateId, cost: u64, allowance: Allowance) {
        // Work done past the last unifier is wasted, so a batch is small beside the work so far.
        let size = (self.statistics.steps as usize / 16).min(LARGEST_BATCH);
        let upcoming =
            self.queue.upcoming().take_while(|next| !self.workers.ahead.contains_key(next));
        let tasks: Vec<StateId> = std::iter::once(node).chain(upcoming).take(size).collect();
        if tasks.len() < SMALLEST_BATCH {
            return;
        }
        let helpers = (self.options.threads - 1).min(tasks.len() / CHUNK);
        while self.workers.cursors.len() < helpers {
            let (theory, problem) = (Arc::clone(&self.theory), Arc::clone(&self.problem));
            let mut cursor = Cursor::new(theory, problem, &self.options);
            cursor.machine.closed.clone_from(&self.cursor.machine.closed);
            self.workers.cursors.push(cursor);
        }
        let chunks = chunks(tasks.len(), helpers + 1);
        // A caller often wants just one unifier, so the first or last one ends the batch.
        let found = self.statistics.unifiers;
        let may_be_last = found == 0 || self.options.max_unifiers == Some(found + 1);
        let end = AtomicUsize::new(tasks.len());
        let (queue, options, next) = (&self.queue, &self.options, AtomicUsize::new(0));
        let allowance =
            Allowance { steps: allowance.steps.min(STEPS_AHEAD), grace: 0, ..allowance };
        let work = |cursor: &mut Cursor| {
            let mut done = Vec::new();
            while let Some(chunk) = chunks.get(next.fetch_add(1, Ordering::Relaxed)) {
                for place in chunk.clone() {
                    if place >= end.load(Ordering::Relaxed)
                        || cursor.machine.store.budget().interruption().is_some()
                    {
                        return done;
                    }
                    let reports = explore(cursor, queue, tasks[place], cost, options, allowance);
                    if may_be_last
                        && reports.iter().any(|report| matches!(report.visit, Visit::Answer(_)))
                    {
                        end.fetch_min(place, Ordering::Relaxed);
                    }
                    done.push((tasks[place], reports));
                }
            }
            done
        };
        std::thread::scope(|scope| {
            // A thread that cannot be started leaves its share to the others.
            let spawn = |cursor| {
                std::thread::Builder::new().spawn_scoped(scope, || reserve(|| work(cursor))).ok()
            };
            let threads: Vec<_> =
                self.workers.cursors.iter_mut().take(helpers).filter_map(spawn).collect();
            self.workers.ahead.extend(work(&mut self.cursor));
            for thread in threads {
                self.workers
                    .ahead
                    .extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
        });
    }
}

/// Long runs first, to replay little, and short ones last, so that the threads end together.
fn chunks(count: usize, threads: usize) -> Vec<Range<usize>> {
    let from = |start: usize| {
        let length = ((count - start) / (3 * threads)).max(CHUNK);
        (start < count).then(|| start..count.min(start + length))
    };
    std::iter::successors(from(0), |chunk| from(chunk.end)).collect()
}

/// Visits a state and its descendants of the same cost, in the queue's order.
fn explore(
    cursor: &mut Cursor,
    queue: &Queue,
    node: StateId,
    cost: u64,
    options: &Options,
    allowance: Allowance,
) -> VecDeque<Report> {
    let (mut reports, mut pending, mut steps) = (VecDeque::with_capacity(1), Vec::new(), 0);
    let (mut report, mut depth) =
        (cursor.visit(queue, node, cost, options, allowance), queue.node(node).depth);
    while !matches!(report.visit, Visit::Halted(_)) {
        if let Visit::Branch(children, _) = &report.visit {
            pending.extend(
                children
                    .iter()
                    .rev()
                    .filter(|child| child.cost == cost)
                    .map(|child| (depth + 1, child.choice)),
            );
        }
        steps += report.steps;
        reports.push_back(report);
        let Some(next) = pending.pop().filter(|_| steps < STEPS_AHEAD) else { break };
        (report, depth) = (cursor.expand(UNQUEUED, next, cost, options, allowance), next.0);
    }
    reports
}
