//! A goal between two sums: its guesses, and what they cost.

use rustc_hash::FxHashMap;
use sos_kernel::TermId;

use super::Plus;
use super::basis::{Basis, repeats_unknown};
use crate::laws::associative::{Operands, is_variable, rejoin};
use crate::laws::shared::projections;
use crate::step::{Price, RuleView, Step, Transition};
use crate::store::{Priority, Res};

pub(super) fn offer(view: &mut RuleView, plus: Plus, operands: &Operands) -> Res<Step> {
    let Operands { goal, model, ref left, ref right, .. } = *operands;
    let may_recur = may_recur(view, operands)?;
    view.offer_guess(Basis { plus, model }, Price::operator(2).unless(!may_recur));
    if may_recur {
        offer_small_values(view, operands, left, right)?;
        offer_small_values(view, operands, right, left)?;
    }
    Ok(Step::wait_wide(goal, Priority::Finite, left.len().saturating_mul(right.len())))
}

/// Optional guesses that end a recurrence. The goals that the basis leaves are smaller only if no
/// operand is the unit, and a projection is otherwise reached only through all of them.
fn offer_small_values(
    view: &mut RuleView,
    operands: &Operands,
    own: &[TermId],
    others: &[TermId],
) -> Res {
    let Operands { goal, op, model, .. } = *operands;
    for (index, &operand) in own.iter().enumerate() {
        if !is_variable(view, operand) || (index > 0 && view.equal(own[index - 1], operand)) {
            continue;
        }
        view.tick()?;
        if view.theory.op(op).unit.is_some() {
            let rest = rejoin(view, operands, &[&own[..index], &own[index + 1..]].concat(), others);
            let goals = [goal.child(operand, view.join(op, model, &[])), rest];
            view.offer_optional_guess(Transition::new("imitate", goals), Price::operator(1));
        }
        if let Some(meta) = view.flex(operand).filter(|_| view.pattern(operand).is_none()) {
            for value in projections(view, meta)? {
                let transition = Transition::new("project", [goal]).binding(meta, value);
                view.offer_optional_guess(transition, Price::OPERATOR);
            }
        }
    }
    Ok(())
}

/// Whether solving a goal may lead to one like it. Fages's proof that this ends needs each
/// variable operand to be bound outright, or a side without unknowns.
fn may_recur(view: &mut RuleView, Operands { op, left, right, .. }: &Operands) -> Res<bool> {
    if [left, right].iter().any(|side| side.iter().all(|&atom| !view.has_unknowns(atom))) {
        return Ok(false);
    }
    let mut uses = FxHashMap::default();
    for &atom in left.iter().chain(right) {
        view.tick()?;
        if view.is_rigid(atom) {
            continue;
        }
        let Some(pattern) = view.pattern(atom) else { return Ok(true) };
        if uses.insert(pattern.meta, atom).is_some_and(|other| !view.equal(other, atom)) {
            return Ok(true);
        }
    }
    if view.theory.finite(*op).is_some() || uses.is_empty() {
        return Ok(false);
    }
    // A sum may be infinite, so an unknown is bound outright only if it has one column, and no atom has it.
    let mut atoms = Vec::from_iter(left.iter().chain(right).copied());
    atoms.retain(|&atom| view.is_rigid(atom));
    let atoms = view.resolve_all(&atoms)?;
    let parts = view.terms.reachable(&atoms);
    view.spend(parts.len() / 4)?;
    let is_on_left = |meta| left.iter().any(|&atom| view.flex(atom) == Some(meta));
    Ok(view.theory.op(*op).matched > 0
        || parts.iter().filter_map(|&it| view.terms.meta(it)).any(|it| uses.contains_key(&it))
        || right.iter().filter_map(|&atom| view.flex(atom)).any(is_on_left)
        || repeats_unknown(view, left) && repeats_unknown(view, right))
}
