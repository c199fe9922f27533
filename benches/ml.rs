//! The example ML checker as a whole process, at two sizes: `cargo bench --bench ml`.

#[path = "support/examples.rs"]
mod examples;
#[allow(dead_code)]
#[path = "support/report.rs"]
mod report;

use std::process::Command;

use report::{count, header, row, time, times, verdict};

const TOUR: &str = include_str!("../examples/ml/tour.ml");

/// Ties each copy of the tour to the one before.
const LINK: &str =
    "let state = {size = five ++ [speed / speed], step = norm state.at | {at = origin}}\n";

/// About this many lines, all of them definitions.
fn program(lines: usize) -> String {
    let tour = TOUR.lines().filter(|line| line.starts_with("let"));
    let copy = String::from_iter(tour.map(|line| format!("{line}\n"))) + LINK;
    "let state = {at = {x = 1, y = 1}}\n".to_owned() + &copy.repeat(lines / copy.lines().count())
}

fn main() {
    let checker = examples::built("ml");
    let [small, large] = [10_000, 100_000]
        .map(|lines| examples::run(Command::new(&checker), "load.ml", &program(lines), 3));
    let growth = large.div_duration_f64(small);
    header(&["Lines", "Time", "Target", "Result"]);
    row(&[&count(10_000), &time(small), "1 s", verdict(small.as_secs() < 1)]);
    let target = format!("Linear; it is {} as long", times(growth));
    row(&[&count(100_000), &time(large), &target, verdict(growth <= 15.0)]);
}
