//! Reads the terms of a group as linear combinations, and builds them again.

use sos_kernel::{Head, TermId};

use super::Group;
use crate::step::RuleView;
use crate::store::Res;

/// Distinct normal terms, in order, each with a coefficient other than zero.
pub(super) type Combination = Vec<(TermId, i64)>;

pub(super) fn combination(view: &mut RuleView, group: Group, term: TermId) -> Res<Combination> {
    weighted_sum(view, group, vec![(term, 1)])
}

/// The sum of terms, each taken the given number of times.
pub(super) fn weighted_sum(
    view: &mut RuleView,
    group: Group,
    mut pending: Combination,
) -> Res<Combination> {
    let is_member =
        |head| head == Head::Op(group.plus) || Some(head) == group.inverse.map(Head::Op);
    let mut atoms = Combination::new();
    while let Some((part, times)) = pending.pop() {
        view.hold(atoms.len())?;
        let mut part = view.head(part)?;
        if !is_member(view.terms.head(part)) {
            part = view.whnf(part)?;
        }
        let head = view.terms.head(part);
        if is_member(head) {
            pending.extend(group.signed(
                head,
                &view.terms.args(part)[view.generics(part)..],
                times,
            ));
        } else if head != Head::Op(group.zero) {
            atoms.push((view.deeper(|view| view.normalize(part))?, times));
        }
    }
    atoms.sort_by(|a, b| view.order(a.0, b.0));
    let runs = atoms.chunk_by(|a, b| view.equal(a.0, b.0));
    let total = |run: &[(TermId, i64)]| {
        let times: i64 = run.iter().map(|atom| atom.1).sum();
        (run[0].0, if group.inverse.is_none() { times.rem_euclid(2) } else { times })
    };
    Ok(runs.map(total).filter(|atom| atom.1 != 0).collect())
}

/// The term for a combination. `model` has the type arguments of the group's operators.
pub(super) fn combine(
    view: &mut RuleView,
    group: Group,
    model: TermId,
    combination: &[(TermId, i64)],
) -> Res<TermId> {
    let mut operands = Vec::new();
    for &(atom, times) in combination {
        let operand = match group.inverse.filter(|_| times < 0) {
            Some(inverse) => {
                let mut args = view.type_args(model);
                if view.theory.decl(inverse).args.len() == 2 {
                    args.push(zero(view, group, model));
                }
                args.push(atom);
                view.terms.add(Head::Op(inverse), &args)
            }
            None => atom,
        };
        for _ in 0..times.unsigned_abs() {
            view.hold(operands.len())?;
            operands.push(operand);
        }
    }
    Ok(if operands.is_empty() {
        zero(view, group, model)
    } else {
        view.join(group.plus, model, &operands)
    })
}

pub(super) fn zero(view: &mut RuleView, group: Group, model: TermId) -> TermId {
    view.constant_like(group.zero, group.plus, model)
}
