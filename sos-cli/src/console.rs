//! Standard output and the progress line.
//!
//! Output is buffered, so that a million lines are quick, and a timer flushes it, so that each line
//! still appears as it is found.

use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use sos_runtime::Cancel;

use crate::source::fail;
use crate::{Reported, Status};

const CAPACITY: usize = 64 << 10;
const TICK: Duration = Duration::from_millis(15);

pub struct Console {
    state: Mutex<State>,
    /// Raised once nothing can be written any more.
    pub cancel: Cancel,
}

#[derive(Default)]
struct State {
    /// Whole lines.
    buffer: String,
    progress: Option<ProgressBar>,
    error: Option<io::Error>,
}

impl Console {
    /// Runs `work` with a console, and flushes it. A reader that went away is no error.
    pub fn run(
        work: impl FnOnce(&Arc<Console>) -> Result<Status, Reported>,
    ) -> Result<Status, Reported> {
        let console = &Arc::new(Console { state: Mutex::default(), cancel: Cancel::new() });
        let status = std::thread::scope(|scope| {
            let (_running, stopped) = mpsc::channel::<()>();
            scope.spawn(move || {
                while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    console.flush(&mut console.lock());
                }
            });
            work(console)
        });
        console.hide_progress();
        let mut state = console.lock();
        console.flush(&mut state);
        match &state.error {
            Some(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(fail(format!("cannot write to standard output: {error}")))
            }
            _ => status,
        }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn print(&self, lines: &str) {
        let mut state = self.lock();
        state.buffer.push_str(lines);
        if state.buffer.len() >= CAPACITY {
            self.flush(&mut state);
        }
    }

    fn flush(&self, state: &mut State) {
        if !state.buffer.is_empty() && state.error.is_none() {
            let write = || io::stdout().write_all(state.buffer.as_bytes());
            state.error =
                state.progress.as_ref().map_or_else(write, |bar| bar.suspend(write)).err();
        }
        state.buffer.clear();
        if state.error.is_some() {
            self.cancel.cancel();
        }
    }

    /// Shows a line on standard error, if that is a terminal, until it is replaced or hidden.
    pub fn show_progress(&self, message: String) {
        let mut state = self.lock();
        let bar = state.progress.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{spinner} {wide_msg}");
            ProgressBar::new_spinner().with_style(style.expect("the template is valid"))
        });
        bar.set_message(message);
        bar.tick();
    }

    pub fn hide_progress(&self) {
        if let Some(bar) = self.lock().progress.take() {
            bar.finish_and_clear();
        }
    }
}
