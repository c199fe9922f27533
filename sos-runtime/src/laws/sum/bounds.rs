//! What the other goals allow an unknown to hold. A common factor is then sought only among the
//! operands that are common.

use sos_kernel::{OpId, TermId};

use super::diophantine::Vector;
use crate::laws::associative::{cancel_sorted, normal_operands};
use crate::step::RuleView;
use crate::store::Res;

/// The subsets of fewer atoms are quicker to try.
const MANY_ATOMS: usize = 6;
/// The goals that are looked at, from the newest.
const MOST_GOALS: usize = 64;

/// For some of the distinct `atoms` of a goal, how often its value can have each of them.
pub(super) type Bounds = Vec<(usize, Vec<u32>)>;

/// An unknown's summands are among those of each side without unknowns that it is matched with.
pub(super) fn from_other_goals(view: &mut RuleView, op: OpId, atoms: &[TermId]) -> Res<Bounds> {
    let (theory, mut bounds) = (view.theory, Bounds::new());
    if atoms.len() < MANY_ATOMS || theory.op(op).matched > 0 || theory.terminating().is_none() {
        return Ok(bounds);
    }
    for goal in Vec::from_iter(view.waiting().rev().take(MOST_GOALS)) {
        let sides = [(goal.left, goal.right), (goal.right, goal.left)];
        let Some((model, subject)) =
            sides.into_iter().find(|&(a, b)| view.terms.op(a) == Some(op) && !view.has_unknowns(b))
        else {
            continue;
        };
        let (mut own, mut supply) =
            (normal_operands(view, op, model)?, normal_operands(view, op, subject)?);
        cancel_sorted(view, op, &mut own, &mut supply);
        for (place, &unknown) in atoms.iter().enumerate() {
            if view.flex(unknown).is_none() || view.terms.loose(unknown) > 0 {
                continue;
            }
            view.spend(own.len() / 8)?;
            let times = own.iter().filter(|&&it| view.equal(it, unknown)).count() as u32;
            if times > 0 {
                let most = |&atom: &TermId| match view.has_unknowns(atom) {
                    true => u32::MAX,
                    false => count_in(view, &supply, atom) as u32 / times,
                };
                bounds.push((place, atoms.iter().map(most).collect()));
                view.spend(atoms.len())?;
            }
        }
    }
    Ok(bounds)
}

/// Whether a vector, with one more in `column`, keeps to the bound on the `unknown`.
pub(super) fn is_within(vector: &Vector, column: u32, unknown: u32, most: &[u32]) -> bool {
    let entries = || vector.iter().copied().chain([(column, 1)]);
    let count: u32 = entries().filter(|entry| entry.0 == unknown).map(|entry| entry.1).sum();
    entries().all(|(atom, _)| count <= most[atom as usize])
}

/// How often a normal term stands in a sorted list.
pub(super) fn count_in(view: &mut RuleView, sorted: &[TermId], term: TermId) -> usize {
    let start = sorted.partition_point(|&other| view.order(other, term).is_lt());
    sorted[start..].partition_point(|&other| view.order(other, term).is_eq())
}
