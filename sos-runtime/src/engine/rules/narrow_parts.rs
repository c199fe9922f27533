//! Narrowing modulo associativity, where a rule rewrites some operands of a sum or a word.
//!
//! Put the normal forms of an instance's operands side by side. Either no rule applies to them, and
//! the term can be frozen, or a smallest part of them is a left side, modulo the laws alone. That
//! equation is kept apart from the ordinary goals, as what remains of the sum may rewrite again.

use std::collections::BTreeMap;

use super::narrow::HERE;
use super::{Choice, Price};
use crate::engine::compile::Rule;
use crate::engine::machine::{Args, Goal, Machine, Res, UNSET};
use sos_kernel::{Cause, Head, OpId, TermId};

/// The operand in which a factor of a word begins or ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Border {
    operand: u32,
    /// Only a part of the operand's value is in the factor.
    splits: bool,
}

impl Machine<'_> {
    /// A rule's slots at the types of `term`, as new metavariables over the variables of `term`.
    fn slots_for(&mut self, goal: Goal, rule: &Rule, term: TermId) -> Res<Args> {
        let mut slots = self.fresh_type_slots(rule);
        for position in 0..self.generics(term) {
            let ty = self.expand(self.terms.arg(rule.left, position), &slots, 0);
            if !self.unify_types(ty, self.terms.arg(term, position)) {
                return self.fail(Cause::Clash, goal);
            }
        }
        // Rewriting makes no variable.
        let vars = self.free_vars(term);
        for slot in 0..slots.len() {
            self.fill_slot(rule, &mut slots, slot, goal.context, &vars);
        }
        Ok(slots)
    }

    /// Whether the stuck sum or word on the left has operands for good that the rigid right side lacks.
    pub(super) fn has_surplus(&mut self, goal: Goal) -> Res<bool> {
        let (theory, Some(op)) = (self.theory, self.terms.op(goal.left)) else { return Ok(false) };
        let Some(persistence) = &theory.op(op).persistence else { return Ok(false) };
        let mut room = BTreeMap::<Head, usize>::new();
        for operand in self.operands(op, goal.right)? {
            if !self.is_rigid(operand) {
                return Ok(false);
            }
            *room.entry(self.terms.head(operand)).or_default() += 1;
        }
        for operand in self.operands(op, goal.left)? {
            let head = self.terms.head(operand);
            if self.is_rigid(operand) && !persistence.consumed.contains(&head) {
                match room.entry(head).or_default() {
                    0 => return Ok(true),
                    left => *left -= usize::from(persistence.keeps_count),
                }
            }
        }
        Ok(false)
    }

    /// Rewrites the sum `term` by an extended rule. The basis is fixed before any slot can be bound.
    pub(super) fn narrow_sum(&mut self, goal: Goal, site: u32, rule: &Rule, term: TermId) -> Res {
        let (theory, Some(op)) = (self.theory, self.terms.op(term)) else { return Ok(()) };
        let slots = self.slots_for(goal, rule, term)?;
        let parts = theory.proper_parts(op, rule.left).into_iter();
        let parts = parts.map(|part| (self.expand(part, &slots, 0), !theory.is_elastic(part)));
        let (parts, below) = (parts.collect(), self.state.work.len());
        self.begin_overlap(goal, op, term, parts)?;
        let result = self.expand(rule.right, &slots, 0);
        let rest = self.replaced(goal, site, result);
        self.state.work.insert(below, rest);
        Ok(())
    }

    /// Offers each factor of a word that a rule may rewrite. Its operands are kept after its site.
    pub(super) fn offer_factors(&mut self, site: u32, term: TermId, target: Option<Head>) -> Res {
        let (theory, Some(op)) = (self.theory, self.terms.op(term)) else { return Ok(()) };
        if theory.op(op).unextended.is_empty() || self.is_irreducible(term) {
            return Ok(());
        }
        let operands = self.operands(op, term)?;
        self.state.sites.extend(operands.iter().chain(&[UNSET]).map(|&operand| (operand, HERE)));
        for &number in &theory.op(op).unextended {
            let rule = &theory.rules[number as usize];
            let template = theory.templates[rule.left.index()];
            let price = Price(0, template.operators, template.slots);
            let parts = theory.proper_parts(op, rule.left);
            let is_elastic = parts.iter().any(|&part| theory.is_elastic(part));
            let [firsts, lasts] =
                [parts[0], parts[parts.len() - 1]].map(|part| self.borders(op, &operands, part));
            for first in firsts {
                for &last in &lasts[lasts.partition_point(|it| it.operand <= first.operand)..] {
                    let factor = &operands[first.operand as usize..=last.operand as usize];
                    self.spend(factor.len())?;
                    let rigid = factor.iter().filter(|&&operand| self.is_rigid(operand)).count();
                    if !is_elastic && rigid > parts.len() {
                        break;
                    }
                    let is_whole = factor.len() == operands.len() && !first.splits && !last.splits;
                    if !(is_whole && self.misses(rule, target)) {
                        self.offer(Choice::NarrowFactor { site, rule: number, first, last }, price);
                    }
                }
            }
        }
        Ok(())
    }

    /// Where a factor can have `part` of a left side at its end.
    fn borders(&self, op: OpId, operands: &[TermId], part: TermId) -> Vec<Border> {
        let mut borders = Vec::new();
        for (operand, &term) in (0..).zip(operands) {
            let ways: &[bool] = if !self.is_rigid(term) {
                // What is split off can be the unit.
                if self.theory.op(op).unit.is_some() { &[true] } else { &[false, true] }
            } else if self.theory.is_elastic(part) || self.terms.head(part) == self.terms.head(term)
            {
                &[false]
            } else {
                &[]
            };
            borders.extend(ways.iter().map(|&splits| Border { operand, splits }));
        }
        borders
    }

    pub(super) fn narrow_factor(
        &mut self,
        goal: Goal,
        site: u32,
        rule: u32,
        [first, last]: [Border; 2],
    ) -> Res {
        let (rule, path) = (&self.theory.rules[rule as usize], self.path(site));
        let (Some(&(term, _)), Some(op)) = (path.last(), self.terms.op(rule.left)) else {
            return Ok(());
        };
        let kept = self.state.sites[site as usize + path.len()..].iter().map(|entry| entry.0);
        let mut before: Vec<TermId> = kept.take_while(|&operand| operand != UNSET).collect();
        let mut after = before.split_off(last.operand as usize + 1);
        let mut factor = before.split_off(first.operand as usize);
        let (slots, ty) = (self.slots_for(goal, rule, term)?, self.type_of(goal.context, term));
        let mut goals = Vec::new();
        let mut split = |this: &mut Self, operand: TermId| {
            let vars = this.free_vars(operand);
            let halves = [(); 2].map(|()| this.fresh_over(goal.context, &vars, &[], ty));
            let Some(word) = this.join_normal(op, term, &halves)? else {
                return this.fail(Cause::NoRule, goal);
            };
            this.rely_on(word);
            goals.push(goal.child(operand, word));
            Ok(halves)
        };
        if first.splits {
            let [outside, inside] = split(self, factor[0])?;
            before.push(outside);
            factor[0] = inside;
        }
        if let Some(end) = factor.last_mut().filter(|_| last.splits) {
            let [inside, outside] = split(self, *end)?;
            after.insert(0, outside);
            *end = inside;
        }
        let parts = self.theory.proper_parts(op, rule.left).into_iter();
        let parts: Vec<TermId> = parts.map(|part| self.expand(part, &slots, 0)).collect();
        // These two words serve this goal alone, and all their proper factors are irreducible.
        let [factor, left] = [factor, parts].map(|word| self.join_irreducible(op, term, &word));
        goals.push(goal.child(factor, left));
        before.push(self.expand(rule.right, &slots, 0));
        before.extend(after);
        let result = self.join(op, term, &before);
        goals.push(self.replaced(goal, site, result));
        self.state.work.extend(goals.into_iter().rev());
        Ok(())
    }
}
