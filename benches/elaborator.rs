//! The example elaborator's time for a program, and for one ten times larger.

#[path = "../examples/elaborator/elaborate.rs"]
mod elaborate;
#[path = "../examples/elaborator/language.rs"]
mod language;
#[path = "../examples/elaborator/surface.rs"]
mod surface;

use std::time::{Duration, Instant};

const PRELUDE: [&str; 6] = [
    "Nat : Type",
    "zero : Nat",
    "succ : Nat -> Nat",
    "Vec : Type -> Nat -> Type",
    "nil : {A : Type} -> Vec A zero",
    "cons : {A : Type} -> {n : Nat} -> A -> Vec A n -> Vec A (succ n)",
];

/// The best of five runs. One solver holds the constraints of the whole program.
fn time(definitions: usize) -> Duration {
    let definition = |i| {
        format!(r"d{i} : {{A : Type}} -> A -> Vec _ (succ (succ zero)) = \x. cons x (cons x nil)")
    };
    let lines: Vec<String> =
        PRELUDE.map(String::from).into_iter().chain((0..definitions).map(definition)).collect();
    let run = |_| {
        let (mut elaborator, start) = (elaborate::Elaborator::new(), Instant::now());
        lines.iter().for_each(|line| _ = elaborator.line(line).expect("the program is well typed"));
        start.elapsed()
    };
    (0..5).map(run).min().unwrap_or_default()
}

fn main() {
    let (small, large) = (time(300), time(3000));
    let ratio = large.as_secs_f64() / small.as_secs_f64();
    println!(
        "300 definitions: {small:.1?}; 3,000: {large:.1?}; ratio {ratio:.1} (target: at most 12)"
    );
}
