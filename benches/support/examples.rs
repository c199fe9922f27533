//! Times an example as a whole process.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::report::{best, timed};

/// The path in `EXAMPLE`, or else a new release build of this example.
pub fn built(name: &str) -> PathBuf {
    std::env::var_os("EXAMPLE").map(PathBuf::from).unwrap_or_else(|| {
        let args = ["build", "--release", "--example", name];
        assert!(Command::new(env!("CARGO")).args(args).status().is_ok_and(|it| it.success()));
        Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("release/examples").join(name)
    })
}

/// The best time of a command that must accept `text`, whose path is its last argument.
pub fn run(mut command: Command, file: &str, text: &str, rounds: usize) -> Duration {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(file);
    std::fs::write(&path, text).expect("the file can be written");
    command.arg(path).stdin(Stdio::null()).stdout(Stdio::null());
    best(rounds, || {
        let (status, total) = timed(|| command.status());
        assert!(status.is_ok_and(|status| status.success()), "{command:?} failed");
        total
    })
}
