//! A goal between two lists of operands.

use std::cmp::Ordering;

use sos_kernel::{Cause, Head, MetaId, OpId, TermId};

use super::operands::{join_irreducible, normal_operands, operands};
use crate::rewrite::Form;
use crate::step::{Price, Reply, RuleView, Step, Transition};
use crate::store::{Goal, Res, Root};

/// A goal between two lists of operands of an associative operator.
pub(in crate::laws) struct Operands {
    pub(in crate::laws) goal: Goal,
    pub(in crate::laws) op: OpId,
    /// A side that has the operator at its root.
    pub(in crate::laws) model: TermId,
    pub(in crate::laws) left: Vec<TermId>,
    pub(in crate::laws) right: Vec<TermId>,
}

/// Whether an operand can be cancelled and counted. Beside a rule that may diverge, one that is
/// not rigid may unfold into ever more operands, so that `M + a` equals `M`.
pub(in crate::laws) fn is_countable(view: &RuleView, op: OpId, operand: TermId) -> bool {
    view.theory.finite(op).is_some() || view.is_rigid(operand)
}

/// Whether an operand is equated with any sum that the laws call for. A law that is not
/// permutative solves that equation, where narrowing the operand would only change variables.
pub(in crate::laws) fn is_variable(view: &RuleView, operand: TermId) -> bool {
    match view.form(operand) {
        Form::Flex(_) => true,
        Form::Stuck(_) => !view.theory.is_permutative(view.terms.head(operand)),
        Form::Rigid => false,
    }
}

/// The operands of a list that may come first.
fn firsts<'o>(view: &RuleView, op: OpId, operands: &'o [TermId]) -> &'o [TermId] {
    if view.theory.op(op).is_commutative() { operands } else { &operands[..operands.len().min(1)] }
}

/// Removes the common part of two sorted lists.
pub(in crate::laws) fn cancel_sorted(
    view: &mut RuleView,
    op: OpId,
    left: &mut Vec<TermId>,
    right: &mut Vec<TermId>,
) {
    let (mut lefts, mut rights) =
        (std::mem::take(left).into_iter().peekable(), std::mem::take(right).into_iter().peekable());
    while let (Some(&a), Some(&b)) = (lefts.peek(), rights.peek()) {
        match view.order(a, b) {
            Ordering::Less => left.extend(lefts.next()),
            Ordering::Greater => right.extend(rights.next()),
            Ordering::Equal if is_countable(view, op, a) => _ = (lefts.next(), rights.next()),
            Ordering::Equal => left.extend(lefts.next()),
        }
    }
    left.extend(lefts);
    right.extend(rights);
}

/// Settles the cases that do not depend on the order. It leaves the shorter side on the left.
pub(in crate::laws) fn simplify(
    view: &mut RuleView,
    operands: &mut Operands,
) -> Res<Option<Reply>> {
    if operands.left.len() > operands.right.len() {
        std::mem::swap(&mut operands.left, &mut operands.right);
    }
    let Operands { goal, op, model, ref left, ref right } = *operands;
    let has_unit = view.theory.op(op).unit.is_some();
    if left.is_empty() {
        if !right.is_empty() && !has_unit {
            return view.fail(Cause::Clash, goal);
        }
        view.note("cancel", goal);
        for &operand in right.iter().rev() {
            let unit = view.join(op, model, &[]);
            view.push(goal.child(operand, unit));
        }
        return Ok(Some(Reply::Step(Step::Done)));
    }
    if let [only] = left[..]
        && (right.len() == 1 || is_variable(view, only))
    {
        let rest = view.join(op, model, right);
        // A metavariable against a whole side is for the other rules, unless they sent it here.
        let was_flex = view.flex(goal.left).is_some();
        if was_flex
            && normal_operands(view, op, goal.right)?.len() == right.len()
            && right.len() > 1
        {
            return Ok(Some(Reply::Pass));
        }
        view.note("cancel", goal);
        view.push(goal.child(only, rest));
        return Ok(Some(Reply::Step(Step::Done)));
    }

    for (own, others) in [(left, right), (right, left)] {
        let mut looked_at = firsts(view, op, own).iter();
        if let Some(index) =
            looked_at.position(|&atom| !view.is_rigid(atom) && !is_variable(view, atom))
        {
            let mut own = own.clone();
            own.swap(0, index);
            let goal = rejoin(view, operands, &own, others);
            return Ok(Some(Reply::Narrow(goal, (own.len() > 1).then_some(view.generics(model)))));
        }
    }
    Ok(None)
}

/// A goal between parts of the two sides. No rule applies to a part if none does to the whole.
pub(in crate::laws) fn rejoin(
    view: &mut RuleView,
    operands: &Operands,
    left: &[TermId],
    right: &[TermId],
) -> Goal {
    let Operands { goal, op, model, .. } = *operands;
    goal.child(join_irreducible(view, op, model, left), join_irreducible(view, op, model, right))
}

/// (imitate) for a sum or a word on the right, one rigid operand at a time: that operand is
/// the instance of one operand of the value, or part of the instance of a spine.
pub(in crate::laws) fn offer_first_operand(
    view: &mut RuleView,
    goal: Goal,
    meta: MetaId,
    is_settled: bool,
) -> Res<bool> {
    let Head::Op(op) = view.terms.head(goal.right) else { return Ok(false) };
    let mut rest = operands(view, op, goal.right)?;
    let mut looked_at = firsts(view, op, &rest).iter();
    let Some(index) = looked_at.position(|&operand| view.is_rigid(operand)) else {
        return Ok(false);
    };
    let first = rest.remove(index);
    let (params, ty) = (view.params(meta), view.meta(meta).result);
    let split = |view: &mut RuleView| {
        let parts = [view.fresh_value(&params, ty), view.fresh_value(&params, ty)];
        (parts, view.join(op, goal.right, &parts))
    };
    let (parts, value) = split(view);
    let [head, tail] = parts.map(|part| view.at_args_of(part, goal.left));
    let goals =
        [goal.child(head, first), goal.child(tail, join_irreducible(view, op, goal.right, &rest))];
    view.offer_guess(
        Transition::new("imitate", goals).binding(meta, value),
        Price::operator(2).unless(is_settled),
    );

    let mut may_splice = view.inert(goal.left)?.is_none();
    for position in 0..params.len() {
        let arg = view.whnf(view.terms.arg(goal.left, position))?;
        may_splice |= !view.is_rigid(arg) || view.terms.head(arg) == Head::Op(op);
    }
    if may_splice {
        let (_, value) = split(view);
        let instance = view.at_args_of(value, goal.left);
        // At other arguments the same value may be no spine, so this is said of one use only.
        let spine = view.terms.arg(instance, view.generics(instance));
        view.remember(spine, |memo| memo.root = Root::Projective);
        view.freeze(instance);
        view.offer_guess(
            Transition::new("imitate", [goal.child(instance, goal.right)]).binding(meta, value),
            Price::operator(2),
        );
    }
    Ok(true)
}
