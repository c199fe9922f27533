//! A and AU unification, by Levi's lemma: of the two first operands, one is a prefix of the other.

use rustc_hash::FxHashSet;

use super::Operands;
use crate::engine::machine::{Machine, Res, Tier};
use crate::engine::rewrite::Relation;
use crate::engine::rules::{Price, Script};
use crate::ir::{Cause, TermId};

/// The equations that the test for solvability may visit.
const MOST_EQUATIONS: usize = 400;

/// A word of unknowns, which are negative, and constants.
type Word = Vec<i32>;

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
        if !self.may_balance(left, right, has_unit)?
            || !self.may_be_solvable(left, right, has_unit)?
        {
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
            if self.flex(own[0]).is_none() {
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
                let longer = self.join(op, model, &[others[0], tail]);
                let rest = self.rejoin(operands, &[&[tail], &own[1..]].concat(), &others[1..]);
                self.offer_script(Script::new("levi", [goal.child(own[0], longer), rest]), price);
            }
        }
        self.park_on_all(goal, start, Tier::Open)
    }

    /// Counts operands as if they commuted: a side without metavariables must have room for the other's.
    fn may_balance(&mut self, left: &[TermId], right: &[TermId], has_unit: bool) -> Res<bool> {
        let [mut left, mut right] = [left, right].map(|side| {
            let mut sorted = side.to_vec();
            sorted.sort_by(|&a, &b| self.order(a, b));
            sorted
        });
        self.cancel_sorted(&mut left, &mut right);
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

    /// False only if an equation between unknowns and ground terms has no solution. Where no
    /// unknown occurs more than twice, Levi's lemma leads to finitely many equations, so a search
    /// that stays among solvable ones ends whenever the set of unifiers is finite.
    fn may_be_solvable(&mut self, left: &[TermId], right: &[TermId], has_unit: bool) -> Res<bool> {
        if left.len() + right.len() > 32 {
            return Ok(true);
        }
        let mut letters: Vec<TermId> = Vec::new();
        let mut sides = [Word::new(), Word::new()];
        for (side, atoms) in sides.iter_mut().zip([left, right]) {
            for &atom in atoms {
                let is_unknown = self.flex(atom).is_some();
                if !is_unknown && self.has_unknowns(atom) {
                    return Ok(true);
                }
                let known = letters.iter().position(|&letter| self.equal(letter, atom));
                letters.extend(known.is_none().then_some(atom));
                let letter = known.unwrap_or(letters.len() - 1) as i32;
                side.push(if is_unknown { -1 - letter } else { letter });
            }
        }
        let mut seen = FxHashSet::from_iter([sides.clone()]);
        let mut pending = std::collections::VecDeque::from([sides]);
        while let Some(sides) = pending.pop_front() {
            let length = sides[0].len() + sides[1].len();
            self.spend(length)?;
            if length == 0 || length > 64 || seen.len() > MOST_EQUATIONS {
                return Ok(true);
            }
            pending.extend(
                successors(&sides, has_unit).into_iter().filter(|next| seen.insert(next.clone())),
            );
        }
        Ok(false)
    }
}

/// The equations that one use of Levi's lemma leads to.
fn successors(sides: &[Word; 2], has_unit: bool) -> Vec<[Word; 2]> {
    let firsts = [sides[0].first().copied(), sides[1].first().copied()];
    if firsts[0] == firsts[1] {
        return vec![sides.clone().map(|side| side[1..].to_vec())];
    }
    let mut next = Vec::new();
    for (own, other) in [(firsts[0], firsts[1]), (firsts[1], firsts[0])] {
        let Some(unknown) = own.filter(|&letter| letter < 0) else { continue };
        let shortest = if has_unit { Some(Word::new()) } else { other.map(|other| vec![other]) };
        for value in [shortest, other.map(|other| vec![other, unknown])].into_iter().flatten() {
            let expand =
                |&letter: &i32| if letter == unknown { value.clone() } else { vec![letter] };
            let [left, right]: [Word; 2] =
                [0, 1].map(|side| sides[side].iter().flat_map(expand).collect());
            let common = left.iter().zip(&right).take_while(|(a, b)| a == b).count();
            next.push([left[common..].to_vec(), right[common..].to_vec()]);
        }
    }
    next
}
