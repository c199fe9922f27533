//! Recognises exclusive-or and Abelian groups among rules modulo AC.

use std::collections::BTreeMap;

use super::{Compiled, Group, Rule, Structure};
use crate::laws::{Law, OpLaws};
use sos_kernel::{Head, MetaId, OpId, TermId};

impl Compiled {
    /// Replaces a group's rules by built-in arithmetic. This loses nothing if the rules include
    /// the group's axioms, all hold in the group, and no other rule matches on its operators.
    pub(super) fn find_groups(&mut self, laws: &[OpLaws], rules: &mut Vec<Rule>) {
        for plus in OpId::below(self.ops.len()) {
            if self.op(plus).structure != Structure::Sum {
                continue;
            }
            let Some(group) = self.group_axioms(plus, &laws[plus.index()], rules) else {
                continue;
            };
            let members = [Some(plus), group.inverse].into_iter().flatten();
            let is_involved = |rule: &Rule| {
                members.clone().any(|op| self.mentions(rule.left, op))
                    || self.base.head(rule.left) == Head::Op(group.zero)
            };
            let holds = |rule: &Rule| {
                let left = self.linear_form(group, rule.left);
                left.is_some() && left == self.linear_form(group, rule.right)
            };
            // A guide must be able to confirm by its rules what the arithmetic finds: that takes
            // one rule each for the inverse of zero, of an inverse and of a sum.
            let computes_inverse = group.inverse.is_none_or(|inverse| {
                rules.iter().filter(|r| self.base.head(r.left) == Head::Op(inverse)).count() >= 3
            });
            if computes_inverse && rules.iter().filter(|rule| is_involved(rule)).all(holds) {
                rules.retain(|rule| !is_involved(rule));
                members.for_each(|op| self.ops[op.index()].structure = Structure::Group(group));
            }
        }
    }

    /// Looks for `X + 0 = X`, and for `X + X = 0` or `X + inverse(X) = 0`.
    fn group_axioms(&self, plus: OpId, laws: &OpLaws, rules: &[Rule]) -> Option<Group> {
        let own = rules.iter().filter(|rule| self.base.head(rule.left) == Head::Op(plus));
        let shapes = own.map(|rule| self.as_written(rule));
        let zero = laws.unit().or_else(|| {
            shapes.clone().find_map(|(shape, left, right)| match shape.law(left, right)? {
                (_, Law::LeftUnit(zero) | Law::RightUnit(zero)) => Some(zero),
                _ => None,
            })
        })?;
        let same_generics = |op| self.op(op).generics == self.op(plus).generics;
        shapes.clone().find_map(|(shape, left, right)| {
            let (a, b) = shape.binary(left, left)?;
            let (x, other) = if shape.unknown(a).is_some() { (a, b) } else { (b, a) };
            let x = shape.unknown(x)?;
            let inverse = match shape.op(other) {
                None if shape.unknown(other) == Some(x) => None,
                Some((op, &[arg])) if shape.unknown(arg) == Some(x) && same_generics(op) => {
                    Some(op)
                }
                _ => return None,
            };
            let cancels = shape.is_generic(left) && shape.constant(right) == Some(zero);
            cancels.then_some(Group { plus, zero, inverse })
        })
    }

    /// The coefficient of each slot, if the template has the group's operators only.
    fn linear_form(&self, group: Group, template: TermId) -> Option<BTreeMap<MetaId, i64>> {
        let mut form = BTreeMap::new();
        let mut pending = vec![(template, 1)];
        while let Some((term, sign)) = pending.pop() {
            match self.base.head(term) {
                Head::Meta(slot) => *form.entry(slot).or_insert(0) += sign,
                Head::Op(op) if op == group.zero => {}
                Head::Op(op) if op == group.plus || Some(op) == group.inverse => {
                    let sign = if op == group.plus { sign } else { -sign };
                    let operands = &self.base.args(term)[self.op(op).generics..];
                    pending.extend(operands.iter().map(|&operand| (operand, sign)));
                }
                _ => return None,
            }
        }
        form.retain(|_, count| {
            *count = if group.inverse.is_none() { *count % 2 } else { *count };
            *count != 0
        });
        Some(form)
    }
}
