//! The assumption that no rule applies at the root of a term.
//!
//! For a sum or a word it is local, as for a free operator: it speaks of one node over the normal forms of its two
//! arguments. A part of an irreducible sum is irreducible, since rules are extended to apply to parts.

use sos_kernel::{OpId, TermId};

use super::{Match, Matcher, Modulo};
use crate::store::{Res, Root, View};
use crate::theory::Terminating;

/// The latest assumptions, which are looked at before a guess. To miss a broken one loses nothing.
const LATEST: usize = 48;

impl<'a, M: Modulo<'a>> View<'a, M> {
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
            self.assume(node, root);
        }
    }

    /// Whether bindings have made a redex of a term that the branch took for irreducible. Its
    /// unifiers are then on the branch that narrowed the term.
    pub(crate) fn has_redex_in_normal_form(&mut self, _: Terminating) -> Res<bool> {
        let (theory, count, mut matcher) =
            (self.theory, self.assumed_normal().len(), Matcher::default());
        for index in (count.saturating_sub(LATEST)..count).rev() {
            let term = self.assumed_normal()[index];
            let op = self.terms.op(term).filter(|&op| !theory.op(op).is_associative());
            for rule in op.into_iter().flat_map(|op| theory.rules_at(op)) {
                let found = self.match_rule(rule, term, &mut matcher)?;
                if found == Match::Yes && !matcher.is_provisional {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Notes that the branch has taken a sum of normal operands for an operand's value.
    pub(crate) fn rely_on(&mut self, sum: TermId) {
        if self.is_irreducible(sum) {
            self.assume_normal(sum);
        }
    }
}
