//! The example elaborator as a whole process, beside Coq: `cargo bench --bench elaborator`.

#[path = "support/examples.rs"]
mod examples;
#[allow(dead_code)]
#[path = "support/report.rs"]
mod report;
#[path = "support/smalltt.rs"]
mod smalltt;

use std::process::Command;

use examples::run;
use report::{header, row, time, times, verdict};

const LINES: usize = 10_000;

fn main() {
    let program = examples::built("elaborator");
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
