//! The inner loop of the first-order oracle, for as long as nothing is built, logged or refuted.

use std::ops::Range;

use super::simplify::Decomposed;
use crate::engine::compile::Compiled;
use crate::engine::machine::{Goal, State};
use sos_kernel::{MetaId, TermId, Terms};

/// The pairs that one run can have pending.
const PENDING: usize = 32;
/// The pairs in one run, so that the caller looks at its limits often enough.
const LONGEST: u32 = 1 << 14;
/// The sizes of the terms that are worth prefetching, and fit the nearest cache.
const PREFETCHED: Range<u32> = 128..1024;

impl State {
    /// Takes the steps of `Machine::first_order` on `goal` and its parts, in the same order. Gives
    /// the first pair that it leaves to the caller, with the later ones on the work list.
    #[inline(never)]
    pub(super) fn plain_run(
        &mut self,
        theory: &Compiled,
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
