//! Recognises exclusive-or and Abelian groups among rules modulo AC.

use std::collections::BTreeMap;

use sos_kernel::{Head, MetaId, OpId, TermId};

use super::Group;
use crate::step::Laws;
use crate::theory::{Draft, OpLaws, Properties, Rule, Stated, Tables};

/// Replaces a group's rules by built-in arithmetic. This loses nothing if the rules include
/// the group's axioms, all hold in the group, and no other rule matches on its operators.
pub(in crate::laws) fn recognize(draft: &mut Draft, laws: &mut Laws) {
    for plus in OpId::below(laws.len()) {
        let Draft { tables, stated, rules, .. } = draft;
        if !tables
            .op(plus)
            .law
            .is_some_and(|law| law.commutative && law.associative && law.permutative)
        {
            continue;
        }
        let Some(group) = group_axioms(tables, plus, &stated[plus.index()], rules) else {
            continue;
        };
        let members = [Some(plus), group.inverse].into_iter().flatten();
        let is_involved = |rule: &Rule| {
            members.clone().any(|op| tables.mentions(rule.left, op))
                || tables.base.head(rule.left) == Head::Op(group.zero)
        };
        let holds = |rule: &Rule| {
            let left = linear_form(tables, group, rule.left);
            left.is_some() && left == linear_form(tables, group, rule.right)
        };
        // A guide must be able to confirm by its rules what the arithmetic finds: that takes
        // one rule each for the inverse of zero, of an inverse and of a sum.
        let computes_inverse = group.inverse.is_none_or(|inverse| {
            rules.iter().filter(|r| tables.base.head(r.left) == Head::Op(inverse)).count() >= 3
        });
        if computes_inverse && rules.iter().filter(|rule| is_involved(rule)).all(holds) {
            rules.retain(|rule| !is_involved(rule));
            for op in members {
                draft.describe(
                    op,
                    Properties {
                        commutative: op == plus,
                        associative: op == plus,
                        permutative: false,
                    },
                );
                laws[op.index()] = Some(Box::new(group));
            }
        }
    }
}

/// Looks for `X + 0 = X`, and for `X + X = 0` or `X + inverse(X) = 0`.
fn group_axioms(tables: &Tables, plus: OpId, laws: &OpLaws, rules: &[Rule]) -> Option<Group> {
    let own = rules.iter().filter(|rule| tables.base.head(rule.left) == Head::Op(plus));
    let shapes = own.map(|rule| tables.as_written(rule));
    let zero = laws.unit().or_else(|| {
        shapes.clone().find_map(|(shape, left, right)| match shape.law(left, right)? {
            (_, Stated::LeftUnit(zero) | Stated::RightUnit(zero)) => Some(zero),
            _ => None,
        })
    })?;
    let same_generics = |op| tables.op(op).generics == tables.op(plus).generics;
    shapes.clone().find_map(|(shape, left, right)| {
        let (a, b) = shape.binary(left, left)?;
        let (x, other) = if shape.unknown(a).is_some() { (a, b) } else { (b, a) };
        let x = shape.unknown(x)?;
        let inverse = match shape.op(other) {
            None if shape.unknown(other) == Some(x) => None,
            Some((op, &[arg])) if shape.unknown(arg) == Some(x) && same_generics(op) => Some(op),
            _ => return None,
        };
        let cancels = shape.is_generic(left) && shape.constant(right) == Some(zero);
        cancels.then_some(Group { plus, zero, inverse })
    })
}

/// The coefficient of each slot, if the template has the group's operators only.
fn linear_form(tables: &Tables, group: Group, template: TermId) -> Option<BTreeMap<MetaId, i64>> {
    let mut form = BTreeMap::new();
    let mut pending = vec![(template, 1)];
    while let Some((term, sign)) = pending.pop() {
        match tables.base.head(term) {
            Head::Meta(slot) => *form.entry(slot).or_insert(0) += sign,
            Head::Op(op) if op == group.zero => {}
            Head::Op(op) if op == group.plus || Some(op) == group.inverse => {
                let sign = if op == group.plus { sign } else { -sign };
                let operands = &tables.base.args(term)[tables.op(op).generics..];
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
