//! The assumption that no rule applies to a sum or a word.
//!
//! It is local, as for a free operator: it speaks of one node over the normal forms of its two
//! arguments. A part of an irreducible sum is irreducible, since rules are extended to apply to parts.

use super::{Match, Matcher, Root};
use crate::engine::machine::{Machine, Res, if_fuelled};
use sos_kernel::{OpId, TermId};

/// Whether a rule applies to the operands of a sum.
#[derive(PartialEq, Eq)]
enum Redex {
    None,
    /// Perhaps not to their normal forms.
    AsItStands,
    Certain,
}

impl Machine<'_> {
    /// Whether `term` is a sum or a word with rules, none of which applies on this branch.
    #[inline]
    pub(crate) fn is_irreducible(&self, term: TermId) -> bool {
        self.terms.op(term).is_some_and(|op| self.theory.op(op).rewrites_parts())
            && matches!(self.memo(term).root, Root::Frozen | Root::Irreducible)
    }

    /// Assumes it of one node of `op`.
    pub(crate) fn assume_irreducible(&mut self, op: OpId, node: TermId) {
        let root = if self.theory.op(op).unit.is_some() { Root::Irreducible } else { Root::Frozen };
        if !self.is_rigid(node) {
            self.remember(node, |memo| memo.root = root);
            self.state.registers.assumes = true;
        }
    }

    /// Assumes that no rule applies to the operands of `term` together, and that it keeps its root.
    pub(crate) fn freeze_operands(&mut self, op: OpId, term: TermId) -> Res {
        let mut nodes = Vec::new();
        self.flatten(op, term, |node| nodes.push(node))?;
        nodes.into_iter().for_each(|node| self.assume_irreducible(op, node));
        self.freeze(term);
        Ok(())
    }

    /// [`Machine::join`] for operands to which no rule applies together.
    pub(crate) fn join_irreducible(&mut self, op: OpId, model: TermId, parts: &[TermId]) -> TermId {
        let first_new = self.terms.len() as u32;
        let sum = self.join(op, model, parts);
        if self.theory.op(op).rewrites_parts() && parts.len() > 1 {
            (first_new..=sum.0).for_each(|node| self.assume_irreducible(op, TermId(node)));
        }
        sum
    }

    /// [`Machine::join`] for the operands of a normal form. `None` if they cannot be that, as a rule
    /// applies to every instance.
    pub(crate) fn join_normal(
        &mut self,
        op: OpId,
        model: TermId,
        parts: &[TermId],
    ) -> Res<Option<TermId>> {
        let sum = self.join(op, model, parts);
        if !self.theory.op(op).rewrites_parts() || parts.len() < 2 || self.theory.diverges {
            return Ok(Some(sum));
        }
        Ok(match self.redex(op, sum)? {
            Redex::Certain => None,
            Redex::AsItStands => Some(sum),
            Redex::None => Some(self.join_irreducible(op, model, parts)),
        })
    }

    /// Notes that the branch has taken a result of [`Machine::join_normal`] for an operand's value.
    pub(crate) fn rely_on(&mut self, sum: TermId) {
        if self.is_irreducible(sum) {
            self.state.normal_sums.push(sum);
        }
    }

    /// Whether bindings have put a redex into a sum that the branch takes for a normal form. No
    /// unifier is then sought here, and without this test an unknown could be split for ever.
    pub(crate) fn breaks_assumption(&mut self) -> Res<bool> {
        for index in 0..self.state.normal_sums.len() {
            let sum = self.state.normal_sums[index];
            if let Some(op) = self.terms.op(sum).filter(|_| self.is_irreducible(sum))
                && self.redex(op, sum)? == Redex::Certain
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn redex(&mut self, op: OpId, sum: TermId) -> Res<Redex> {
        let (theory, mut matcher) = (self.theory, Matcher::default());
        for &rule in &theory.op(op).rules[..theory.op(op).matched] {
            match if_fuelled(self.match_rule(&theory.rules[rule as usize], sum, &mut matcher))? {
                Some(Match::No | Match::Blocked) => {}
                Some(Match::Yes) if !matcher.is_provisional => return Ok(Redex::Certain),
                _ => return Ok(Redex::AsItStands),
            }
        }
        Ok(Redex::None)
    }
}
