//! Our side. Each function gives the best time of its rounds, and panics on a wrong answer.

use std::hint::black_box;
use std::time::Duration;

use sos_runtime::{Options, Outcome};

use crate::support::problems::is_a;
use crate::support::report::{best, timed};
use crate::support::trees::{Handle, Problem, Trees};

/// The kernel checks at most this many unifiers of a problem, evenly spread.
const PROVED: usize = 500;

/// Undoes each round, as the peers do by backtracking.
fn unify(mut trees: Trees, vars: usize, left: Handle, right: Handle, rounds: usize) -> Duration {
    best(rounds, || {
        let before = trees.snapshot();
        let ((), time) = timed(|| trees.unify(vars, left, right));
        trees.check(left, right);
        trees.rollback(before);
        time
    })
}

fn balanced(
    trees: &mut Trees,
    depth: usize,
    place: usize,
    leaf: fn(&mut Trees, usize) -> Handle,
) -> Handle {
    if depth == 0 {
        return leaf(trees, place);
    }
    let left = balanced(trees, depth - 1, 2 * place, leaf);
    let right = balanced(trees, depth - 1, 2 * place + 1, leaf);
    trees.f(left, right)
}

fn list(trees: &mut Trees, items: &[Handle]) -> Handle {
    let end = trees.leaf(true);
    items.iter().rev().fold(end, |rest, &item| trees.f(item, rest))
}

pub fn tree(depth: usize, rounds: usize) -> Duration {
    let mut trees = Trees::new();
    let left = balanced(&mut trees, depth, 0, |trees, _| trees.unknown(&[]));
    let right = balanced(&mut trees, depth, 0, |trees, place| trees.leaf(is_a(place)));
    unify(trees, 0, left, right, rounds)
}

pub fn chain(length: usize, rounds: usize) -> Duration {
    let mut trees = Trees::new();
    let unknowns: Vec<_> = (0..=length).map(|_| trees.unknown(&[])).collect();
    let doubles: Vec<_> = unknowns[..length].iter().map(|&x| trees.f(x, x)).collect();
    let (left, right) = (list(&mut trees, &unknowns[1..]), list(&mut trees, &doubles));
    unify(trees, 0, left, right, rounds)
}

pub fn wide(count: usize, rounds: usize) -> Duration {
    let mut trees = Trees::new();
    let vars = trees.vars(count);
    let reversed: Vec<_> = vars.iter().rev().copied().collect();
    let (left, right) = (trees.unknown(&reversed), list(&mut trees, &vars));
    unify(trees, count, left, right, rounds)
}

/// The clock covers making the metavariable and both terms too.
pub fn small(repeats: usize, rounds: usize) -> Duration {
    let mut trees = Trees::new();
    best(rounds, || {
        let before = trees.snapshot();
        let (last, time) =
            timed(|| (0..repeats).map(|_| black_box(trees.small())).reduce(|_, b| b));
        let (left, right) = last.expect("at least one repeat");
        trees.check(left, right);
        trees.rollback(before);
        time
    })
}

/// From the start of a search to its drop, with every unifier made and handed over.
fn search(problem: &Problem, options: &Options, expected: usize, rounds: usize) -> Duration {
    let sample = problem.unifiers_with(options.clone()).step_by(expected.div_ceil(PROVED));
    sample.for_each(|unifier| problem.check(&unifier));
    best(rounds, || {
        let (found, time) = timed(|| {
            let mut search = problem.unifiers_with(options.clone());
            (search.by_ref().map(black_box).count(), search.outcome().cloned())
        });
        assert_eq!(found, (expected, Some(Outcome::Complete)));
        time
    })
}

pub fn mgu(text: &str, rounds: usize) -> Duration {
    search(&Problem::parse("Free", text), &Options::new(), 1, rounds)
}

pub fn all(text: &str, expected: usize) -> Duration {
    search(&Problem::parse("Ac", text), &Options::new(), expected, 3)
}

pub fn minimal_ac(text: &str, expected: usize) -> Duration {
    search(&Problem::parse("Ac", text), &Options::new().with_minimal(true), expected, 3)
}

pub fn minimal_xor(text: &str, expected: usize) -> Duration {
    search(&Problem::parse("Xor", text), &Options::new().with_minimal(true), expected, 3)
}
