//! First-order unification, over any way of keeping the bindings.
//!
//! Type inference, the printer and the solver all run this loop. The proof checker does not.

use std::ops::Range;

use crate::{TermId, Terms};

/// The sizes of the terms that are worth prefetching, and fit the nearest cache.
const PREFETCHED: Range<u32> = 128..1024;

/// Two terms to be made equal.
pub type Pair = (TermId, TermId);

/// What is to be done with two terms that have the same root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Merge {
    /// Unify their children.
    Decompose,
    /// Unify their children from this place on. The earlier ones are equal.
    DecomposeFrom(usize),
    /// Nothing: they have been met before.
    Known,
    /// They may be equal in other ways, so they are left to the caller.
    Refused,
}

/// The first pair that [`unify`] does not solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsolved {
    /// [`Bindings::resolve`] has left it to the caller.
    Unresolved(Pair),
    /// Its roots differ, or it was refused. It is resolved.
    Stuck(Pair),
}

impl Unsolved {
    /// The pair, in either case.
    pub fn pair(self) -> Pair {
        let (Unsolved::Unresolved(pair) | Unsolved::Stuck(pair)) = self;
        pair
    }
}

/// A substitution in the making.
pub trait Bindings {
    /// Both terms with the bindings applied at the root. `None` leaves them to the caller.
    fn resolve(&mut self, terms: &Terms, pair: Pair) -> Option<Pair>;

    /// Makes two resolved terms equal, of which at least one is a metavariable, if it can.
    fn bind(&mut self, terms: &Terms, pair: Pair) -> bool;

    /// Hears of two resolved terms with the same root, which is no metavariable.
    fn merge(&mut self, terms: &Terms, pair: Pair) -> Merge;
}

/// Gives the ids at which the parts of the left side probably lie.
#[cold]
fn prefetch(terms: &Terms, (left, right): Pair) -> Range<u32> {
    terms.prefetch(left);
    terms.prefetch(right);
    left.0.saturating_sub(terms.size(left))..left.0
}

/// Solves `pair` and then `pending`, from its end, taking children from left to right.
///
/// After an error, the later pairs are still in `pending`.
#[inline(always)]
pub fn unify(
    terms: &Terms,
    bindings: &mut impl Bindings,
    mut pair: Pair,
    pending: &mut Vec<Pair>,
) -> Result<(), Unsolved> {
    let mut fetched = 0..0;
    loop {
        let (left, right) = bindings.resolve(terms, pair).ok_or(Unsolved::Unresolved(pair))?;
        if left == right {
        } else if terms.meta(left).is_some() || terms.meta(right).is_some() {
            if !bindings.bind(terms, (left, right)) {
                return Err(Unsolved::Stuck((left, right)));
            }
        } else if !terms.have_same_head(left, right) {
            return Err(Unsolved::Stuck((left, right)));
        } else {
            let first = match bindings.merge(terms, (left, right)) {
                Merge::Refused => return Err(Unsolved::Stuck((left, right))),
                Merge::Decompose => 0,
                Merge::DecomposeFrom(first) => first,
                Merge::Known => terms.arity(left),
            };
            if PREFETCHED.contains(&terms.size(left))
                && first < terms.arity(left)
                && !fetched.contains(&left.0)
            {
                fetched = prefetch(terms, (left, right));
            }
            match (&terms.args(left)[first..], &terms.args(right)[first..]) {
                (&[a, b], &[c, d]) => {
                    pending.push((b, d));
                    pair = (a, c);
                    continue;
                }
                ([a, lefts @ ..], [c, rights @ ..]) => {
                    for (&b, &d) in lefts.iter().zip(rights).rev() {
                        pending.push((b, d));
                    }
                    pair = (*a, *c);
                    continue;
                }
                _ => {}
            }
        }
        let Some(next) = pending.pop() else { return Ok(()) };
        pair = next;
    }
}
