//! Solves equations between types, and finds the first that fails.
//!
//! An occurs check at each binding would be quadratic on deep terms. So classes are merged without
//! one, as in Huet's algorithm, and one search for cycles follows.

use sos_kernel::{TermId, Terms};

use super::types::Types;
use crate::classes::Classes;
use crate::parse::Span;

/// The subterm at `span` has the type `found`, where `expected` is needed.
#[derive(Clone, Copy)]
pub(super) struct Equation {
    pub(super) expected: TermId,
    pub(super) found: TermId,
    pub(super) span: Span,
}

#[derive(Clone, Copy)]
pub(super) enum Fault {
    /// These two parts have different roots.
    Clash(TermId, TermId),
    Infinite,
}

/// Equation `index` is the first that fails, and `before` solves those before it.
pub(super) struct Failure {
    pub(super) index: usize,
    pub(super) fault: Fault,
    pub(super) before: Classes,
}

pub(super) fn solve(types: &Types, equations: &[Equation]) -> Result<Classes, Failure> {
    let (terms, rank) = (&types.arena.terms, |ty| (!types.is_unknown(ty), false));
    let attempt = |count: usize| {
        let mut classes = Classes::default();
        for equation in &equations[..count] {
            let pair = (equation.expected, equation.found);
            classes.unify(terms, pair, rank).map_err(|(left, right)| Fault::Clash(left, right))?;
        }
        if has_cycle(&mut classes, terms) { Err(Fault::Infinite) } else { Ok(classes) }
    };
    let mut fault = match attempt(equations.len()) {
        Ok(classes) => return Ok(classes),
        Err(fault) => fault,
    };
    // The first `good` equations have a solution and the first `bad` have none.
    let (mut good, mut bad) = (0, equations.len());
    while bad - good > 1 {
        let middle = (good + bad) / 2;
        match attempt(middle) {
            Ok(_) => good = middle,
            Err(earlier) => (bad, fault) = (middle, earlier),
        }
    }
    let before = attempt(good).ok().expect("the equations before the first failure hold");
    Err(Failure { index: good, fault, before })
}

fn has_cycle(classes: &mut Classes, types: &Terms) -> bool {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        Never,
        Open,
        Done,
    }
    let mut visits = vec![Visit::Never; types.len()];
    let mut path: Vec<(TermId, usize)> = Vec::new();
    for start in TermId::below(types.len()) {
        let mut next = Some(start);
        loop {
            if let Some(ty) = next.take() {
                let ty = classes.find(ty);
                match visits[ty.index()] {
                    Visit::Open => return true,
                    Visit::Never if types.arity(ty) > 0 => {
                        visits[ty.index()] = Visit::Open;
                        path.push((ty, 0));
                    }
                    _ => {}
                }
            }
            let Some((ty, taken)) = path.last_mut() else { break };
            next = types.args(*ty).get(*taken).copied();
            *taken += 1;
            if next.is_none() {
                visits[ty.index()] = Visit::Done;
                path.pop();
            }
        }
    }
    false
}
