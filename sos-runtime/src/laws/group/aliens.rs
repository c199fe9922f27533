//! A sum with unknowns that is an operand of another law, which must know whether it stays a sum.
//!
//! Two such laws would each change variables to suit themselves, for ever. So, as in Baader and
//! Schulz's combination, a branch may assume that an unknown is a single *atom* of a group.

use sos_kernel::{MetaId, OpId, TermId};

use super::Group;
use super::combination::{Combination, combine, zero};
use crate::step::{Guess, Price, RuleView, Subsets};
use crate::store::{Context, Goal, Res, Root};

/// The group's place in `Meta::atomic_in`, or 0 if there are too many laws for it.
pub(super) fn bit(view: &RuleView, group: Group) -> u16 {
    let is_like =
        |&&op: &&OpId| !view.theory.op(op).is_permutative() && view.theory.op(op).is_associative();
    let place = view.theory.wild.iter().filter(is_like).position(|&op| op == group.plus);
    place.and_then(|place| 1u16.checked_shl(place as u32)).unwrap_or(0)
}

/// Whether a term is an unknown whose value the branch takes for no sum, inverse or zero of the group.
pub(super) fn is_atomic(view: &mut RuleView, group: Group, term: TermId) -> bool {
    view.flex(term).is_some_and(|meta| {
        view.meta(meta).atomic_in != 0 && view.meta(meta).atomic_in & bit(view, group) != 0
    }) && view.pattern(term).is_some()
}

#[derive(Debug)]
enum Assumption {
    /// The value of an unknown is an atom of these groups.
    Atomic(MetaId, u16),
    /// The sum keeps a root of its group.
    Stays(TermId),
    /// The sum is zero, or else one atom.
    Collapses { sum: TermId, group: Group, atoms: Combination, context: Context, to_zero: bool },
}

impl Guess for Assumption {
    fn rule(&self) -> &'static str {
        if matches!(self, Assumption::Collapses { .. }) { "cancel" } else { "freeze" }
    }

    fn take(&self, view: &mut RuleView, goal: Goal) -> Res<Option<Box<dyn Subsets>>> {
        view.push(goal);
        match *self {
            Assumption::Atomic(meta, groups) => {
                let value = view.successor(meta, false);
                view.assume_atomic(value, view.meta(meta).atomic_in | groups);
                view.bind(meta, value);
            }
            Assumption::Stays(sum) => view.settle_root(sum, Root::Kept),
            Assumption::Collapses { sum, group, ref atoms, context, to_zero } => {
                let (mut atoms, zero) = (atoms.clone(), zero(view, group, sum));
                let mut result = zero;
                if !to_zero {
                    let (vars, ty) = (view.free_vars(sum), view.type_of(context, sum));
                    result = view.fresh_over(context, &vars, &[], ty);
                    view.assume_atomic(result, bit(view, group));
                    atoms.push((result, -1));
                }
                let difference = combine(view, group, sum, &atoms)?;
                view.settle_root(sum, Root::Reduct(result));
                view.push(Goal::new(difference, zero, context, goal.origin));
            }
        }
        Ok(None)
    }
}

/// Offers the three things that a stuck sum can become.
pub(super) fn offer_roots(
    view: &mut RuleView,
    group: Group,
    sum: TermId,
    atoms: &Combination,
    context: Context,
) {
    view.offer_guess(Assumption::Stays(sum), Price::FREE);
    for to_zero in [true, false] {
        let collapses =
            Assumption::Collapses { sum, group, atoms: atoms.clone(), context, to_zero };
        view.offer_guess(collapses, Price::OPERATOR);
    }
}

/// No value has the roots of two groups, so it is an atom of one of them.
pub(super) fn offer_labels(view: &mut RuleView, meta: MetaId, groups: [Group; 2]) -> bool {
    let bits = groups.map(|group| bit(view, group));
    for bit in bits.into_iter().filter(|_| !bits.contains(&0)) {
        view.offer_guess(Assumption::Atomic(meta, bit), Price::OPERATOR);
    }
    view.has_offers()
}
