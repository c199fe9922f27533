//! The solver against a hand-written unifier, and the default strategy against the paper's rules.

use std::time::Duration;

use sos_runtime::Strategy;

use crate::apart::{self, nanos};
use crate::support::inference::{
    self, Baseline, DEFINITIONS, Enums, Expr, Idle, Inference, Recipes, Sorts, Sos, Unifier,
};
use crate::support::paper;
use crate::support::report::{best, count, header, row, time, timed, times, verdict};

const INFERENCE_ROUNDS: usize = 100;

/// Runs the inference, and gives the number of its equations.
type Side = fn(&[Expr]) -> u64;

fn side<U: Unifier>(program: &[Expr]) -> u64 {
    Inference::<U>::run(program).equations
}

/// Each with whether the target holds for it. The baseline is first.
const SIDES: [(&str, Side, bool); 7] = [
    ("By hand, on `ena`", side::<Baseline>, false),
    ("`Solver`, on handles", side::<Sos>, true),
    ("`Solver`, by recipes", side::<Recipes>, true),
    ("`Solver`, on enums", side::<Enums<true>>, true),
    ("`Solver`, on sorted terms with named unknowns", side::<Sorts>, true),
    ("None: the walk alone", side::<Idle>, false),
    ("None: the walk, building enums", side::<Enums<false>>, false),
];

/// Only for the peak memory. The times come from alternating rounds in one process.
pub fn inference_job(name: &str) {
    let (_, side, _) = SIDES.iter().find(|side| side.0 == name).expect("the name of a side");
    apart::report(&[side(&inference::program(DEFINITIONS))]);
}

pub fn inference() {
    let program = inference::program(DEFINITIONS);
    inference::check::<Sos>(&program);
    inference::check::<Enums<true>>(&program);
    inference::check::<Recipes>(&program);
    inference::check::<Sorts>(&program);
    let mut totals = [Duration::MAX; SIDES.len()];
    for _ in 0..INFERENCE_ROUNDS {
        for (total, (_, side, _)) in totals.iter_mut().zip(SIDES) {
            *total = timed(|| side(&program)).1.min(*total);
        }
    }
    header(&["Unifier", "Equations", "Time", "Peak memory", "Relative time", "At most 2×"]);
    for (total, (name, _, has_target)) in totals.into_iter().zip(SIDES) {
        let (figures, ratio) =
            (apart::run::<1>(&["inference", name]), total.div_duration_f64(totals[0]));
        let (equations, result) =
            (count(figures.values[0]), if has_target { verdict(ratio <= 2.0) } else { "-" });
        row(&[name, &equations, &time(total), &figures.memory(), &times(ratio), result]);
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
