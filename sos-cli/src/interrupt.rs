//! Ctrl-C: the first lets the run print its outcome, and the second does not wait.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use sos_runtime::Cancel;

/// What a shell shows for a process that SIGINT ended.
const STATUS: i32 = 130;

static IS_CAUGHT: AtomicBool = AtomicBool::new(false);

/// Makes the first Ctrl-C raise `cancel`.
pub fn catch(cancel: Cancel) {
    // Without the handler Ctrl-C still works, and loses only the last outcome.
    _ = ctrlc::set_handler(move || {
        if IS_CAUGHT.swap(true, Ordering::SeqCst) {
            end();
        }
        cancel.cancel();
    });
}

/// Ends the process if a Ctrl-C was caught.
pub fn pass_on() {
    if IS_CAUGHT.load(Ordering::SeqCst) {
        _ = io::stdout().flush();
        end();
    }
}

/// A shell leaves its loop only if the signal itself ended the command. No exit status does that.
fn end() -> ! {
    #[cfg(unix)]
    let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT);
    std::process::exit(STATUS)
}
