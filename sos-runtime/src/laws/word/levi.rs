//! A and AU unification, by Levi's lemma: of the two first operands, one is a prefix of the other.

use sos_kernel::{Cause, OpId, TermId, Terms};

use super::nielsen::{self, Equation};
use crate::laws::associative::{
    Operands, cancel_sorted, is_countable, is_variable, join_normal, normal_operands, rejoin,
};
use crate::rewrite::Relation;
use crate::step::{Price, RuleView, Step, Transition};
use crate::store::{Goal, Priority, Res};
use crate::theory::Finite;

/// The test for solvability takes goals up to this many operands, and this many waiting ones.
const LONGEST_GOAL: usize = 32;

const MOST_OTHERS: usize = 4;

/// The normal operands of both sides, less those that cancel.
pub(super) fn cancel(view: &mut RuleView, goal: Goal, op: OpId, model: TermId) -> Res<Operands> {
    let (mut left, mut right) =
        (normal_operands(view, op, goal.left)?, normal_operands(view, op, goal.right)?);

    for _ in 0..2 {
        while let (Some(&a), Some(&b)) = (left.last(), right.last())
            && is_countable(view, op, a)
            && view.equal(a, b)
        {
            left.pop();
            right.pop();
        }
        left.reverse();
        right.reverse();
    }
    Ok(Operands { goal, op, model, left, right })
}

/// Both sides have an operand, and neither first operand is stuck.
pub(super) fn solve(view: &mut RuleView, operands: &Operands) -> Res<Step> {
    let Operands { goal, op, model, ref left, ref right } = *operands;
    let has_unit = view.theory.op(op).unit.is_some();
    // Rigid operands at either end face each other.
    let pairs = || left.iter().zip(right);
    let front = pairs().take_while(|&(&a, &b)| view.is_rigid(a) && view.is_rigid(b)).count();
    let ends = left[front..].iter().rev().zip(right[front..].iter().rev());
    let back = ends.clone().take_while(|&(&a, &b)| view.is_rigid(a) && view.is_rigid(b)).count();
    if front + back > 0 {
        let (lefts, rights) = (&left[front..left.len() - back], &right[front..right.len() - back]);
        if !has_unit && lefts.is_empty() != rights.is_empty() {
            return view.fail(Cause::Clash, goal);
        }
        view.note("decompose", goal);
        if !lefts.is_empty() || !rights.is_empty() {
            let rest = rejoin(view, operands, lefts, rights);
            view.push(rest);
        }
        pairs().take(front).chain(ends.take(back)).for_each(|(&a, &b)| view.push(goal.child(a, b)));
        return Ok(Step::Done);
    }
    if let Some(finite) = view.theory.finite(op)
        && !(may_balance(view, finite, operands)? && may_be_solvable(view, finite, operands)?)
    {
        return view.fail(Cause::Clash, goal);
    }
    let is_finite =
        [left, right].iter().any(|side| side.iter().all(|&atom| !view.has_unknowns(atom)));
    let price = Price::operator(1).unless(is_finite);
    if !has_unit && (left.len() == 1) == (right.len() == 1) {
        let rest = rejoin(view, operands, &left[1..], &right[1..]);
        view.offer_guess(
            Transition::new("levi", [goal.child(left[0], right[0]), rest]),
            Price::FREE,
        );
    }
    for (own, others) in [(left, right), (right, left)] {
        if !is_variable(view, own[0]) {
            continue;
        }
        if has_unit {
            let (unit, rest) =
                (view.join(op, model, &[]), rejoin(view, operands, &own[1..], others));
            view.offer_guess(
                Transition::new("levi", [goal.child(own[0], unit), rest]),
                Price::FREE,
            );
        }
        if has_unit || others.len() > 1 {
            let (vars, ty) = (view.free_vars(own[0]), view.type_of(goal.context, model));
            let tail = view.fresh_over(goal.context, &vars, &[], ty);
            let Some(longer) = join_normal(view, op, model, &[others[0], tail])? else {
                continue;
            };
            let rest = rejoin(view, operands, &[&[tail], &own[1..]].concat(), &others[1..]);
            let transition = Transition::new("levi", [goal.child(own[0], longer), rest]);
            view.offer_guess(transition.relying_on(longer), price);
        }
    }
    Ok(Step::wait(goal, Priority::Open))
}

/// Counts operands as if they commuted: a side without metavariables must have room for the other's.
fn may_balance(view: &mut RuleView, _: Finite, operands: &Operands) -> Res<bool> {
    let has_unit = view.theory.op(operands.op).unit.is_some();
    let [mut left, mut right] = [&operands.left, &operands.right].map(|side| {
        let mut sorted = side.to_vec();
        sorted.sort_by(|&a, &b| view.order(a, b));
        sorted
    });
    cancel_sorted(view, operands.op, &mut left, &mut right);
    for (fixed, others) in [(&left, &right), (&right, &left)] {
        if fixed.iter().any(|&atom| !view.is_rigid(atom)) {
            continue;
        }
        let rigid: Vec<TermId> =
            others.iter().copied().filter(|&atom| view.is_rigid(atom)).collect();
        if fixed.len() < if has_unit { rigid.len() } else { others.len() } {
            return Ok(false);
        }
        'atoms: for atom in rigid.into_iter().take(8) {
            for &partner in fixed {
                if view.compare(atom, partner)? != Relation::Apart {
                    continue 'atoms;
                }
            }
            return Ok(false);
        }
    }
    Ok(true)
}

/// False only if the goal and the other waiting goals between such words have no solution.
fn may_be_solvable(view: &mut RuleView, _: Finite, operands: &Operands) -> Res<bool> {
    let (op, mut symbols) = (operands.op, Vec::new());
    let Some(own) = spell(view, [&operands.left, &operands.right], &mut symbols) else {
        return Ok(true);
    };
    let (mut system, info) = (vec![own], view.theory.op(op));
    // Without rules, two words are equal only operand by operand, wherever they wait.
    let is_plain = info.matched == 0 && info.generics == 0 && !view.theory.may_diverge();
    let others = if is_plain { MOST_OTHERS } else { 0 };
    for Goal { left, right, .. } in view.waiting().rev().take(others).collect::<Vec<_>>() {
        let is_short_word =
            |side| view.terms.op(side) == Some(op) && view.terms.size(side) < Terms::LARGE;
        if is_short_word(left) && is_short_word(right) {
            let sides = [normal_operands(view, op, left)?, normal_operands(view, op, right)?];
            system.extend(spell(view, sides.each_ref(), &mut symbols));
        }
    }
    let mut work = 0;
    let result = nielsen::may_be_solvable(system, info.unit.is_some(), &mut work);
    view.spend(work).map(|()| result)
}

/// Numbers the operands of a short goal, if each is a metavariable or has no unknown.
fn spell(
    view: &mut RuleView,
    sides: [&Vec<TermId>; 2],
    symbols: &mut Vec<TermId>,
) -> Option<Equation> {
    if sides[0].len() + sides[1].len() > LONGEST_GOAL {
        return None;
    }
    let mut equation = Equation::default();
    for (word, atoms) in equation.iter_mut().zip(sides) {
        for &atom in atoms {
            let is_unknown = view.flex(atom).is_some();
            if !is_unknown && view.has_unknowns(atom) {
                return None;
            }
            let known = symbols.iter().position(|&symbol| view.equal(symbol, atom));
            symbols.extend(known.is_none().then_some(atom));
            let number = known.unwrap_or(symbols.len() - 1) as i32;
            word.push(if is_unknown { -1 - number } else { number });
        }
    }
    Some(equation)
}
