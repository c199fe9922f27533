//! Questions about the sides of the rules.

use smallvec::SmallVec;
use sos_kernel::{Head, OpId, TermId};

use super::shapes::AxiomShape;
use super::{Rule, Tables};

impl Tables {
    /// A rule's axiom, and its sides there in the direction of the rule.
    pub(crate) fn as_written(&self, rule: &Rule) -> (AxiomShape<'_>, TermId, TermId) {
        let axiom = &self.data.axioms[rule.axiom];
        let shape = AxiomShape { signature: &self.data.signature, axiom };
        if rule.reversed {
            (shape, axiom.right, axiom.left)
        } else {
            (shape, axiom.left, axiom.right)
        }
    }

    pub(crate) fn mentions(&self, template: TermId, op: OpId) -> bool {
        self.holds(template, Head::Op(op))
    }

    pub(crate) fn holds(&self, template: TermId, head: Head) -> bool {
        self.base.reachable(&[template]).into_iter().any(|part| self.base.head(part) == head)
    }

    /// Whether an operand of a left side may stand for several operands, or for none: it is a slot,
    /// or it may collapse to one.
    pub(crate) fn is_elastic(&self, part: TermId) -> bool {
        let head = self.base.head(part);
        matches!(head, Head::Meta(_)) || self.info(head).is_some_and(|info| info.unit.is_some())
    }

    /// [`Tables::parts`] without the unit.
    pub(crate) fn proper_parts(&self, op: OpId, template: TermId) -> Vec<TermId> {
        let mut parts = self.parts(op, template);
        parts.retain(|&part| {
            self.op(op).neutral().is_none_or(|unit| self.base.op(part) != Some(unit))
        });
        parts
    }

    /// The operands of nested uses of `op` in a template, in order.
    pub(crate) fn parts(&self, op: OpId, template: TermId) -> Vec<TermId> {
        let (mut parts, mut pending) = (Vec::new(), SmallVec::<[_; 8]>::from_slice(&[template]));
        while let Some(part) = pending.pop() {
            if self.base.head(part) == Head::Op(op) {
                pending.extend(self.base.args(part)[self.op(op).generics..].iter().rev().copied());
            } else {
                parts.push(part);
            }
        }
        parts
    }

    /// Whether no result of a rule can have the root `target`.
    pub(crate) fn misses(&self, rule: &Rule, target: Option<Head>) -> bool {
        let mut result = self.base.head(rule.right);
        if let Some(guarded) = rule.guarded.as_ref().filter(|it| result == Head::Meta(it.result)) {
            result = self.base.head(guarded.right);
            if matches!(result, Head::Meta(slot) if guarded.schema.conditions.is_literal(slot)) {
                return target.is_some_and(|target| !matches!(target, Head::Literal(_)));
            }
            if let Head::Literal(_) = result {
                return target.is_some_and(|target| target != result);
            }
        }
        self.info(result).is_some_and(|info| info.stable && info.constructs.is_none())
            && target.is_some_and(|target| target != result)
    }
}
