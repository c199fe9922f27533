//! Commutativity, sums and units, against `irredundant unify`.

use fastrand::Rng;

use super::{Comparison, pick};

/// `f` is free, `ap` is commutative, `plus` is AC, and `times` is AC with the unit `e`.
const THEORY: &str = "signature S { type I; op a, b, e -> I; op g(I) -> I; op f, ap, plus, times(I, I) -> I; }
    theory T for S {
        ap: ap(X, Y) = ap(Y, X);
        plus_comm: plus(X, Y) = plus(Y, X); plus_assoc: plus(plus(X, Y), Z) = plus(X, plus(Y, Z));
        times_comm: times(X, Y) = times(Y, X); times_assoc: times(X, times(Y, Z)) = times(times(X, Y), Z);
        unit: times(e, X) = X;
    }";
const MODULE: &str = "fmod T is sort I . ops a b e : -> I . op g : I -> I . op f : I I -> I .
    op ap : I I -> I [comm] . op plus : I I -> I [assoc comm] .
    op times : I I -> I [assoc comm id: e] . vars W X Y Z : I . endfm\n";

fn term(rng: &mut Rng, ops: &[&str], leaves: u32) -> String {
    if rng.u32(..100) < 8 {
        return format!("g({})", term(rng, ops, leaves));
    }
    if leaves == 1 {
        return pick(rng, &["W", "X", "Y", "Z", "W", "X", "Y", "Z", "a", "a", "b", "e"]).to_owned();
    }
    let left = 1 + rng.u32(..leaves - 1);
    format!("{}({}, {})", pick(rng, ops), term(rng, ops, left), term(rng, ops, leaves - left))
}

fn equation(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let all = ["f", "ap", "plus", "plus", "times", "times"];
    let root = pick(rng, &all);
    let ops = [root, root, pick(rng, &all), pick(rng, &all)];
    let leaves = [1 + rng.u32(..2), 1 + rng.u32(..2), 1 + rng.u32(..2), 1 + rng.u32(..2)];
    let [a, b, c, d] = leaves.map(|leaves| term(rng, &ops, leaves));
    let other = if rng.u32(..100) < 85 { root } else { pick(rng, &all) };
    format!("{root}({a}, {b}) =? {other}({c}, {d})")
}

/// Two equations between sums with a unit. Most of their unifiers are instances of a few.
fn system(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let mut sum = || {
        let leaves = 2 + rng.u32(..3);
        term(rng, &["times"], leaves)
    };
    format!("{} =? {}; {} =? {}", sum(), sum(), sum(), sum())
}

#[test]
#[ignore = "needs maude"]
fn minimal_sets_are_as_large_as_in_maude() {
    let problems = (0..1000).map(equation).chain((0..300).map(system));
    Comparison {
        name: "C, AC and ACU",
        theory: THEORY,
        unknowns: "W: I, X: I, Y: I, Z: I",
        module: MODULE,
        command: "irredundant unify",
    }
    .run(&problems.collect::<Vec<_>>());
}
