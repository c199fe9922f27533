//! The assumption that no rule applies to a sum or a word.
//!
//! It is local, as for a free operator: it speaks of one node over the normal forms of its two
//! arguments. A part of an irreducible sum is irreducible, since rules are extended to apply to parts.

use sos_kernel::{OpId, TermId};

use super::Modulo;
use crate::store::{Root, View};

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

    /// Notes that the branch has taken a sum of normal operands for an operand's value.
    pub(crate) fn rely_on(&mut self, sum: TermId) {
        if self.is_irreducible(sum) {
            self.assume_normal(sum);
        }
    }
}
