//! A goal between two sums: what cancels, and what its guesses cost.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::Operands;
use crate::engine::machine::{Machine, Res, Tier};
use crate::engine::rules::{Choice, Price, Script};
use sos_kernel::{OpId, TermId};

impl Machine<'_> {
    /// Removes the common part of two sorted lists.
    pub(super) fn cancel_sorted(
        &mut self,
        op: OpId,
        left: &mut Vec<TermId>,
        right: &mut Vec<TermId>,
    ) {
        let (mut lefts, mut rights) = (
            std::mem::take(left).into_iter().peekable(),
            std::mem::take(right).into_iter().peekable(),
        );
        while let (Some(&a), Some(&b)) = (lefts.peek(), rights.peek()) {
            match self.order(a, b) {
                Ordering::Less => left.extend(lefts.next()),
                Ordering::Greater => right.extend(rights.next()),
                Ordering::Equal if self.is_countable(op, a) => _ = (lefts.next(), rights.next()),
                Ordering::Equal => left.extend(lefts.next()),
            }
        }
        left.extend(lefts);
        right.extend(rights);
    }

    pub(super) fn park_sums(&mut self, operands: &Operands) -> Res {
        let Operands { goal, model, ref left, ref right, .. } = *operands;
        let (start, may_recur) = (self.offers(), self.may_recur(operands)?);
        let side = model != goal.left;
        self.offer(Choice::Diophantine { side }, Price::operator(2).unless(!may_recur));
        if may_recur {
            self.offer_small_values(operands, left, right)?;
            self.offer_small_values(operands, right, left)?;
        }
        let width = left.len().saturating_mul(right.len()).min(1 << 20);
        self.store(goal, start..self.offers(), Tier::Finite, width as u32);
        self.watch_all(goal.left);
        self.watch_all(goal.right);
        Ok(())
    }

    /// Optional guesses that end a recurrence. The goals that the basis leaves are smaller only if no
    /// operand is the unit, and a projection is otherwise reached only through all of them.
    fn offer_small_values(
        &mut self,
        operands: &Operands,
        own: &[TermId],
        others: &[TermId],
    ) -> Res {
        let Operands { goal, op, model, .. } = *operands;
        for (index, &operand) in own.iter().enumerate() {
            if !self.is_variable(operand) || (index > 0 && self.equal(own[index - 1], operand)) {
                continue;
            }
            self.tick()?;
            if self.theory.op(op).unit.is_some() {
                let rest =
                    self.rejoin(operands, &[&own[..index], &own[index + 1..]].concat(), others);
                let goals = [goal.child(operand, self.join(op, model, &[])), rest];
                self.offer_optional_script(Script::new("imitate", goals), Price::operator(1));
            }
            if let Some(meta) = self.flex(operand).filter(|_| self.pattern(operand).is_none()) {
                for value in self.projections(meta)? {
                    let script = Script::new("project", [goal]).binding(meta, value);
                    self.offer_optional_script(script, Price::OPERATOR);
                }
            }
        }
        Ok(())
    }

    /// Whether solving a goal may lead to one like it. Fages's proof that this ends needs each
    /// variable operand to be bound outright, or a side without unknowns.
    fn may_recur(&mut self, Operands { op, left, right, .. }: &Operands) -> Res<bool> {
        if [left, right].iter().any(|side| side.iter().all(|&atom| !self.has_unknowns(atom))) {
            return Ok(false);
        }
        let mut uses = FxHashMap::default();
        for &atom in left.iter().chain(right) {
            self.tick()?;
            if self.is_rigid(atom) {
                continue;
            }
            let Some(pattern) = self.pattern(atom).filter(|_| self.theory.op(*op).finite) else {
                return Ok(true);
            };
            if uses.insert(pattern.meta, atom).is_some_and(|other| !self.equal(other, atom)) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
