//! Runs jobs on several threads, and prints what they print in the order of one thread.

use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Mutex, PoisonError};

use crate::console::Console;

/// The lines that a job may print before its turn. Then it waits, so memory stays bounded.
const LINES_AHEAD: usize = 16_384;
/// The jobs, for each worker, that may start before their turn.
const JOBS_AHEAD: usize = 16;

enum Message<R> {
    Lines(String),
    Done(R),
}

/// The results of the jobs, up to the one during which the console was cancelled.
pub fn in_order<J: Sync, R: Send>(
    jobs: &[J],
    workers: usize,
    console: &Console,
    run: impl Fn(&J, &mut dyn FnMut(&str)) -> R + Sync,
) -> Vec<R> {
    let is_wanted = || !console.cancel.is_cancelled();
    if workers == 1 {
        let jobs = jobs.iter().take_while(|_| is_wanted());
        return jobs.map(|job| run(job, &mut |lines| console.print(lines))).collect();
    }
    let (announce, turns) = sync_channel::<Receiver<Message<R>>>(workers * JOBS_AHEAD);
    let waiting = Mutex::new(jobs.iter());
    std::thread::scope(|scope| {
        for announce in vec![announce; workers] {
            let (waiting, run) = (&waiting, &run);
            // A job is announced under the lock, so the turns are in the order of the jobs.
            let take = move || {
                let mut waiting = waiting.lock().unwrap_or_else(PoisonError::into_inner);
                let job = waiting.next().filter(|_| is_wanted())?;
                let (sender, receiver) = sync_channel(LINES_AHEAD);
                announce.send(receiver).ok().map(|()| (job, sender))
            };
            scope.spawn(move || {
                while let Some((job, sender)) = take() {
                    let result =
                        run(job, &mut |lines| _ = sender.send(Message::Lines(lines.into())));
                    _ = sender.send(Message::Done(result));
                }
            });
        }
        let mut results = Vec::new();
        for message in turns.into_iter().take_while(|_| is_wanted()).flatten() {
            match message {
                Message::Lines(lines) => console.print(&lines),
                Message::Done(result) => results.push(result),
            }
        }
        results
    })
}
