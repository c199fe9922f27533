//! A and AU unification, by Levi's lemma: of the two first operands, one is a prefix of the other.

use super::Operands;
use super::nielsen::{self, Equation};
use crate::engine::machine::{Goal, Machine, Res, Tier};
use crate::engine::rewrite::Relation;
use crate::engine::rules::{Price, Script};
use sos_kernel::{Cause, TermId, Terms};

/// The test for solvability takes goals up to this many operands, and this many waiting ones.
const LONGEST_GOAL: usize = 32;
const MOST_OTHERS: usize = 4;

impl Machine<'_> {
    /// Both sides have an operand, and neither first operand is stuck.
    pub(super) fn solve_words(&mut self, operands: &Operands) -> Res {
        let Operands { goal, op, model, ref left, ref right } = *operands;
        let has_unit = self.theory.op(op).unit.is_some();
        // Rigid operands at either end face each other.
        let pairs = || left.iter().zip(right);
        let front = pairs().take_while(|&(&a, &b)| self.is_rigid(a) && self.is_rigid(b)).count();
        let ends = left[front..].iter().rev().zip(right[front..].iter().rev());
        let back =
            ends.clone().take_while(|&(&a, &b)| self.is_rigid(a) && self.is_rigid(b)).count();
        if front + back > 0 {
            let (lefts, rights) =
                (&left[front..left.len() - back], &right[front..right.len() - back]);
            if !has_unit && lefts.is_empty() != rights.is_empty() {
                return self.fail(Cause::Clash, goal);
            }
            self.note("decompose", goal);
            if !lefts.is_empty() || !rights.is_empty() {
                let rest = self.rejoin(operands, lefts, rights);
                self.push(rest);
            }
            pairs()
                .take(front)
                .chain(ends.take(back))
                .for_each(|(&a, &b)| self.push(goal.child(a, b)));
            return Ok(());
        }
        let has_lengths = self.theory.op(op).finite;
        if has_lengths && !(self.may_balance(operands)? && self.may_be_solvable(operands)?) {
            return self.fail(Cause::Clash, goal);
        }
        let is_finite =
            [left, right].iter().any(|side| side.iter().all(|&atom| !self.has_unknowns(atom)));
        let (start, price) = (self.offers(), Price::operator(1).unless(is_finite));
        if !has_unit && (left.len() == 1) == (right.len() == 1) {
            let rest = self.rejoin(operands, &left[1..], &right[1..]);
            self.offer_script(
                Script::new("levi", [goal.child(left[0], right[0]), rest]),
                Price::FREE,
            );
        }
        for (own, others) in [(left, right), (right, left)] {
            if !self.is_variable(own[0]) {
                continue;
            }
            if has_unit {
                let (unit, rest) =
                    (self.join(op, model, &[]), self.rejoin(operands, &own[1..], others));
                self.offer_script(
                    Script::new("levi", [goal.child(own[0], unit), rest]),
                    Price::FREE,
                );
            }
            if has_unit || others.len() > 1 {
                let (vars, ty) = (self.free_vars(own[0]), self.type_of(goal.context, model));
                let tail = self.fresh_over(goal.context, &vars, &[], ty);
                let Some(longer) = self.join_normal(op, model, &[others[0], tail])? else {
                    continue;
                };
                let rest = self.rejoin(operands, &[&[tail], &own[1..]].concat(), &others[1..]);
                let script = Script::new("levi", [goal.child(own[0], longer), rest]);
                self.offer_script(Script { normal: Some(longer), ..script }, price);
            }
        }
        self.park_on_all(goal, start, Tier::Open)
    }

    /// Counts operands as if they commuted: a side without metavariables must have room for the other's.
    fn may_balance(&mut self, operands: &Operands) -> Res<bool> {
        let has_unit = self.theory.op(operands.op).unit.is_some();
        let [mut left, mut right] = [&operands.left, &operands.right].map(|side| {
            let mut sorted = side.to_vec();
            sorted.sort_by(|&a, &b| self.order(a, b));
            sorted
        });
        self.cancel_sorted(operands.op, &mut left, &mut right);
        for (fixed, others) in [(&left, &right), (&right, &left)] {
            if fixed.iter().any(|&atom| !self.is_rigid(atom)) {
                continue;
            }
            let rigid: Vec<TermId> =
                others.iter().copied().filter(|&atom| self.is_rigid(atom)).collect();
            if fixed.len() < if has_unit { rigid.len() } else { others.len() } {
                return Ok(false);
            }
            'atoms: for atom in rigid.into_iter().take(8) {
                for &partner in fixed {
                    if self.compare(atom, partner)? != Relation::Apart {
                        continue 'atoms;
                    }
                }
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// False only if the goal and the other waiting goals between such words have no solution.
    fn may_be_solvable(&mut self, operands: &Operands) -> Res<bool> {
        let (op, mut symbols) = (operands.op, Vec::new());
        let Some(own) = self.spell([&operands.left, &operands.right], &mut symbols) else {
            return Ok(true);
        };
        let (mut system, info) = (vec![own], self.theory.op(op));
        // Without rules, two words are equal only operand by operand, wherever they wait.
        let is_plain = info.matched == 0 && info.generics == 0 && !self.theory.diverges;
        let others = if is_plain { MOST_OTHERS } else { 0 };
        for parked in self.state.open.iter().rev().take(others).copied().collect::<Vec<_>>() {
            let Goal { left, right, .. } = self.state.parked[parked as usize].goal;
            let is_short_word =
                |side| self.terms.op(side) == Some(op) && self.terms.size(side) < Terms::LARGE;
            if is_short_word(left) && is_short_word(right) {
                let sides = [self.normal_operands(op, left)?, self.normal_operands(op, right)?];
                system.extend(self.spell(sides.each_ref(), &mut symbols));
            }
        }
        let mut work = 0;
        let result = nielsen::may_be_solvable(system, info.unit.is_some(), &mut work);
        self.spend(work).map(|()| result)
    }

    /// Numbers the operands of a short goal, if each is a metavariable or has no unknown.
    fn spell(&mut self, sides: [&Vec<TermId>; 2], symbols: &mut Vec<TermId>) -> Option<Equation> {
        if sides[0].len() + sides[1].len() > LONGEST_GOAL {
            return None;
        }
        let mut equation = Equation::default();
        for (word, atoms) in equation.iter_mut().zip(sides) {
            for &atom in atoms {
                let is_unknown = self.flex(atom).is_some();
                if !is_unknown && self.has_unknowns(atom) {
                    return None;
                }
                let known = symbols.iter().position(|&symbol| self.equal(symbol, atom));
                symbols.extend(known.is_none().then_some(atom));
                let number = known.unwrap_or(symbols.len() - 1) as i32;
                word.push(if is_unknown { -1 - number } else { number });
            }
        }
        Some(equation)
    }
}
