//! The first-order oracle: it follows free operators, and binds unknowns without parameters.

use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap};
use sos_kernel::{Head, MetaId, TermId, Terms};

use super::goals::Goal;
use super::{Res, View};
use crate::theory::{Confluent, Tables};
use std::hash::BuildHasher;

use super::State;

/// The pairs that one run can have pending.
const PENDING: usize = 32;

/// The pairs in one run, so that the caller looks at its limits often enough.
const LONGEST: u32 = 1 << 14;

/// The sizes of the terms that are worth prefetching, and fit the nearest cache.
const PREFETCHED: Range<u32> = 128..1024;

/// Keeps shared subterms from being decomposed once for each path to them. It remembers nothing
/// until more pairs have come by than a problem without sharing could have.
pub(crate) struct Decomposed {
    /// The pairs that may still come by unremembered.
    unchecked: usize,
    /// The nodes up to this size go by their structure, as each unfolding of a metavariable makes
    /// new ones. It is zero if there are rules: one that loops can bring a pair back below itself,
    /// where it is not solved yet.
    small: u32,
    seen: FxHashMap<(u64, u64), (TermId, TermId)>,
}

impl Decomposed {
    pub(crate) fn new(theory: &Tables, terms: &Terms) -> Decomposed {
        let small = if theory.rules.is_empty() { 32 } else { 0 };
        Decomposed { unchecked: terms.len(), small, seen: FxHashMap::default() }
    }

    #[inline]
    pub(crate) fn repeats(&mut self, left: TermId, right: TermId, terms: &Terms) -> bool {
        self.unchecked = self.unchecked.saturating_sub(1);
        self.unchecked == 0 && self.is_known(left, right, terms)
    }

    #[cold]
    fn is_known(&mut self, left: TermId, right: TermId, terms: &Terms) -> bool {
        let key = (self.key(left, terms), self.key(right, terms));
        self.seen
            .insert(key, (left, right))
            .is_some_and(|old| terms.equal(old.0, left) && terms.equal(old.1, right))
    }

    fn key(&self, term: TermId, terms: &Terms) -> u64 {
        if terms.size(term) > self.small {
            return term.0.into();
        }
        let root = FxBuildHasher.hash_one(terms.head(term));
        terms
            .args(term)
            .iter()
            .fold(root, |key, &arg| FxBuildHasher.hash_one((key, self.key(arg, terms))))
    }
}

impl<X> View<'_, X> {
    /// The first-order oracle: follows free operators and binds unknowns without parameters, which
    /// is right in any exact theory. It hands every other pair on.
    #[inline]
    pub(crate) fn first_order(
        &mut self,
        mut goal: Goal,
        _: Confluent,
        decomposed: &mut Decomposed,
    ) -> Res<Option<Goal>> {
        loop {
            if self.state.log.is_none() {
                match self.state.plain_run(self.theory, self.terms, goal, decomposed) {
                    Some(next) => goal = next,
                    None => return self.spend(0).map(|()| None),
                }
            }
            self.tick()?;
            let (left, right) = (self.head(goal.left)?, self.head(goal.right)?);
            if left == right {
                return Ok(None);
            }
            (goal.left, goal.right) = (left, right);
            let (meta, value) = match (self.terms.head(left), self.terms.head(right)) {
                (Head::Op(f), Head::Op(g))
                    if f == g && self.theory.op(f).plain && self.theory.op(f).generics == 0 =>
                {
                    self.note("decompose", goal);
                    let (lefts, rights) = (self.terms.args(left), self.terms.args(right));
                    if lefts.is_empty() || decomposed.repeats(left, right, self.terms) {
                        return Ok(None);
                    }
                    for position in (1..lefts.len()).rev() {
                        self.state.work.push(goal.child(lefts[position], rights[position]));
                    }
                    goal = goal.child(lefts[0], rights[0]);
                    continue;
                }
                // The younger one is bound, so that answers keep the problem's own names.
                (Head::Meta(m), Head::Meta(n)) if m < n => (n, left),
                (Head::Meta(m), _) => (m, right),
                (_, Head::Meta(n)) => (n, left),
                _ => return Ok(Some(goal)),
            };
            let entry = self.meta(meta);
            if entry.arity == 0 && !entry.rigid && self.terms.loose(value) == 0 {
                self.note("eliminate*", goal);
                if self.bind_checked(meta, value) {
                    return Ok(None);
                }
                self.retract_note();
            }
            return Ok(Some(goal));
        }
    }
}

impl State {
    /// Takes the steps of `Machine::first_order` on `goal` and its parts, in the same order. Gives
    /// the first pair that it leaves to the caller, with the later ones on the work list.
    #[inline(never)]
    pub(super) fn plain_run(
        &mut self,
        theory: &Tables,
        terms: &Terms,
        goal: Goal,
        decomposed: &mut Decomposed,
    ) -> Option<Goal> {
        let (mut pending, mut count) = ([(TermId(0), TermId(0)); PENDING], 0);
        let (mut pair, mut done, mut next_prefetch) = ((goal.left, goal.right), 0, 0);
        // Occurs checks count as work too.
        let patience = self.budget.work + u64::from(LONGEST);
        while done < LONGEST && self.budget.work < patience {
            let Some(left) = self.near_head(terms, pair.0) else { break };
            let Some(right) = self.near_head(terms, pair.1) else { break };
            let is_solved = match (terms.meta(left), terms.meta(right)) {
                _ if left == right => true,
                (None, None) => {
                    let (Some(f), Some(g)) = (terms.op(left), terms.op(right)) else { break };
                    let (info, lefts, rights) = (theory.op(f), terms.args(left), terms.args(right));
                    if f != g || !info.plain || info.generics != 0 || count + lefts.len() > PENDING
                    {
                        break;
                    }
                    if !lefts.is_empty() && !decomposed.repeats(left, right, terms) {
                        let size = terms.size(left);
                        if done >= next_prefetch && PREFETCHED.contains(&size) {
                            terms.prefetch(left);
                            terms.prefetch(right);
                            next_prefetch = done + size;
                        }
                        if let ([a, b], [c, d]) = (lefts, rights) {
                            (pair, pending[count]) = ((*a, *c), (*b, *d));
                        } else {
                            let later = lefts.iter().zip(rights).skip(1).rev();
                            for (place, (&left, &right)) in pending[count..].iter_mut().zip(later) {
                                *place = (left, right);
                            }
                            pair = (lefts[0], rights[0]);
                        }
                        (count, done) = (count + lefts.len() - 1, done + 1);
                        continue;
                    }
                    true
                }
                (Some(m), Some(n)) if m < n => self.bind_plain(terms, n, left),
                (Some(m), _) => self.bind_plain(terms, m, right),
                (_, Some(n)) => self.bind_plain(terms, n, left),
            };
            if !is_solved {
                break;
            }
            done += 1;
            if count == 0 {
                self.budget.work += u64::from(done);
                return None;
            }
            count -= 1;
            pair = pending[count];
        }
        self.budget.work += u64::from(done);
        self.work.extend(pending[..count].iter().map(|&(left, right)| goal.child(left, right)));
        Some(if done == 0 { goal } else { goal.child(pair.0, pair.1) })
    }

    #[inline(always)]
    fn bind_plain(&mut self, terms: &Terms, meta: MetaId, value: TermId) -> bool {
        let entry = &self.metas[meta.index()];
        let is_plain = entry.arity == 0 && !entry.rigid && terms.loose(value) == 0;
        is_plain && self.bind_checked(terms, meta, value)
    }
}
