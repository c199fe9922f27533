//! The solver against a hand-written unifier, and the default strategy against the paper's rules.

use std::time::Duration;

use sos_runtime::Strategy;

use crate::apart::{self, nanos};
use crate::support::inference::{self, Baseline, DEFINITIONS, Idle, Inference, Sos};
use crate::support::paper;
use crate::support::report::{best, count, header, row, time, timed, times, verdict};

const INFERENCE_ROUNDS: usize = 100;

/// Only for the peak memory. The times come from alternating rounds in one process.
pub fn inference_job(side: &str) {
    let program = inference::program(DEFINITIONS);
    apart::report(&[match side {
        "ena" => Inference::<Baseline>::run(&program).equations,
        "idle" => Inference::<Idle>::run(&program).equations,
        _ => Inference::<Sos>::run(&program).equations,
    }]);
}

pub fn inference() {
    let program = inference::program(DEFINITIONS);
    inference::check(&program);
    let [mut walk, mut theirs, mut ours] = [Duration::MAX; 3];
    for _ in 0..INFERENCE_ROUNDS {
        walk = walk.min(timed(|| Inference::<Idle>::run(&program).equations).1);
        theirs = theirs.min(timed(|| Inference::<Baseline>::run(&program).equations).1);
        ours = ours.min(timed(|| Inference::<Sos>::run(&program).equations).1);
    }
    let ratio = ours.div_duration_f64(theirs);
    header(&["Unifier", "Equations", "Time", "Peak memory", "Relative time", "Target", "Result"]);
    for (name, side, total, judgement) in [
        ("None: the walk alone", "idle", walk, ["-"; 3]),
        ("By hand, on `ena`", "ena", theirs, ["1×", "-", "-"]),
        ("`Solver`", "sos", ours, [&times(ratio), "at most 2×", verdict(ratio <= 2.0)]),
    ] {
        let figures = apart::run::<1>(&["inference", side]);
        let cells = [name, &count(figures.values[0]), &time(total), &figures.memory()];
        row(&[&cells[..], &judgement].concat());
    }
}

pub fn strategy_job(example: &str, strategy: &str) {
    let strategy = if strategy == "paper" { Strategy::Paper } else { Strategy::Default };
    let problem = paper::example(example);
    let statistics = paper::first(&problem, strategy);
    let rounds = (100_000 / statistics.steps.max(1)).clamp(2, 100) as usize;
    let total = best(rounds, || timed(|| paper::first(&problem, strategy)).1);
    apart::report(&[statistics.unifiers, statistics.steps, nanos(total)]);
}

pub fn strategies() {
    let columns = ["Default: steps", "Time", "Memory", "Paper: steps", "Time", "Memory"];
    header(&[&["Example"], &columns[..], &["Faster by"]].concat());
    for example in paper::NAMES {
        let sides =
            ["default", "paper"].map(|side| apart::run::<3>(&["strategies", example, side]));
        let mut cells = vec![example.to_owned()];
        for side in &sides {
            let [unifiers, steps, total] = side.values;
            let steps =
                if unifiers == 0 { format!("none in {}", count(steps)) } else { count(steps) };
            cells.extend([steps, time(Duration::from_nanos(total)), side.memory()]);
        }
        let [[found, _, ours], [is_found, _, theirs]] = sides.map(|side| side.values);
        assert_eq!(found, 1, "the default strategy solves each example");
        let bound = if is_found == 0 { "over " } else { "" };
        cells.push(format!("{bound}{}", times(theirs as f64 / ours as f64)));
        row(&cells.iter().map(String::as_str).collect::<Vec<_>>());
    }
}
