//! The example elaborator as a whole process, beside Coq: `cargo bench --bench elaborator`.

#[allow(dead_code)]
#[path = "support/report.rs"]
mod report;
#[path = "support/smalltt.rs"]
mod smalltt;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use report::{best, header, row, time, timed, times, verdict};

const LINES: usize = 10_000;

/// The path in `ELABORATOR`, or else a new release build.
fn elaborator() -> PathBuf {
    std::env::var_os("ELABORATOR").map(PathBuf::from).unwrap_or_else(|| {
        let args = ["build", "--release", "--example", "elaborator"];
        assert!(Command::new(env!("CARGO")).args(args).status().is_ok_and(|it| it.success()));
        Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("release/examples/elaborator")
    })
}

/// The best time of a command that must accept `text`, whose path is its last argument.
fn run(mut command: Command, file: &str, text: &str, rounds: usize) -> Duration {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(file);
    std::fs::write(&path, text).expect("the file can be written");
    command.arg(path).stdin(Stdio::null()).stdout(Stdio::null());
    best(rounds, || {
        let (status, total) = timed(|| command.status());
        assert!(status.is_ok_and(|status| status.success()), "{command:?} failed");
        total
    })
}

fn main() {
    let program = elaborator();
    let ours = |text: String, rounds| run(Command::new(&program), "load.stt", &text, rounds);
    let mut coq = Command::new("coqtop");
    coq.args(["-type-in-type", "-batch", "-l"]);
    let theirs = run(coq, "calculus.v", &smalltt::calculus_for_coq(LINES), 3);
    let calculus = ours(smalltt::calculus(LINES), 5);
    let ratio = theirs.div_duration_f64(calculus);
    header(&["Load", "Time", "Target", "Result"]);
    let target = format!("5× Coq's {}; it is {}", time(theirs), times(ratio));
    row(&[
        "10,000 lines of a typed lambda calculus",
        &time(calculus),
        &target,
        verdict(ratio >= 5.0),
    ]);
    let loads = [
        ("40 identities, 30 nested pairs and a vector of 1,000", smalltt::growth(40, 30, 1_000), 2),
        (
            "Numerals of 10 million, and trees of depth 23 with and without a hole",
            smalltt::conversion(7, 23),
            30,
        ),
    ];
    for (name, text, seconds) in loads {
        let total = ours(text, 2);
        row(&[name, &time(total), &format!("{seconds} s"), verdict(total.as_secs() < seconds)]);
    }
}
