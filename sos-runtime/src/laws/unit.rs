//! Decides which units are built into their words and sums.

use sos_kernel::stack::grow;
use sos_kernel::{Head, OpId, TermId};

use crate::step::Laws;
use crate::theory::{Draft, OpLaws, Rule, Stated, Tables};

/// Builds in each unit that it can. Any other unit law becomes a rule.
pub(super) fn recognize(draft: &mut Draft, _: &mut Laws) {
    let Draft { tables, stated: all_laws, declared, rules, collapsing: narrowing, .. } = draft;
    let (mut plain, mut is_exact) = (Vec::new(), true);
    for (op, laws) in OpId::all().zip(all_laws.iter()) {
        let stated: Vec<(usize, OpId)> =
            laws.left_unit.into_iter().chain(laws.right_unit).collect();
        let info = tables.op(op);
        let (is_associative, is_permutative) = (info.is_associative(), info.is_permutative());
        if stated.is_empty()
            && let Some((unit, collapsing)) = unit_rules(tables, op, rules)
        {
            rules.retain(|rule| !tables.mentions(rule.left, op));
            narrowing.extend(build_in(tables, op, unit, collapsing));
            continue;
        }
        if stated.is_empty() || !is_permutative {
            continue;
        }
        let unit = stated[0].1;
        let mut collapsing: Vec<Rule> = Vec::new();
        for &(axiom, _) in &stated {
            let rule = declared[axiom].clone();
            let is_backwards = matches!(tables.base.head(rule.left), Head::Meta(_));
            collapsing.push(if is_backwards { rule.flipped() } else { rule });
        }
        let is_settled = stated.iter().all(|law| law.1 == unit)
            && rules.iter().all(|rule| tables.base.head(rule.left) != Head::Op(unit));
        if !is_associative {
            // As a rule the law loses nothing, unless another rule matches modulo it.
            is_exact &= is_settled && !rules.iter().any(|rule| tables.mentions(rule.left, op));
            plain.extend(collapsing);
        } else if is_settled
            && laws.unit().is_some()
            && rules.iter().all(|rule| {
                tables.base.op(rule.left) != Some(op) || keeps_root(tables, rule.left, all_laws)
            })
        {
            narrowing.extend(build_in(tables, op, unit, collapsing));
        } else {
            is_exact = false;
            plain.extend(collapsing);
        }
    }
    rules.extend(plain);
    if !is_exact {
        draft.give_up_exactness();
    }
}

/// Makes `unit` part of a word or a sum, and gives its law on both sides.
fn build_in(tables: &mut Tables, op: OpId, unit: OpId, mut collapsing: Vec<Rule>) -> Vec<Rule> {
    tables.ops[op.index()].unit = Some(unit);
    if collapsing.len() == 1 {
        let mut mirrored = collapsing[0].clone();
        let mut args = tables.base.args(mirrored.left).to_vec();
        args[tables.op(op).generics..].reverse();
        mirrored.left = tables.base.add(Head::Op(op), &args);
        collapsing.push(mirrored);
    }
    collapsing
}

/// The unit of a word or a sum that is stated by rules, and those rules. If no other rule names
/// the operator, none can tell that it then matches modulo the unit.
fn unit_rules(tables: &Tables, op: OpId, rules: &[Rule]) -> Option<(OpId, Vec<Rule>)> {
    let needed =
        match tables.op(op).law.filter(|law| law.associative && law.permutative)?.commutative {
            true => 1,
            false => 2,
        };
    let (mut units, mut sides) = (Vec::new(), [None, None]);
    for rule in rules.iter().filter(|rule| tables.mentions(rule.left, op)) {
        let (shape, left, right) = tables.as_written(rule);
        let (side, unit) = match shape.law(left, right).filter(|law| law.0 == op)?.1 {
            Stated::LeftUnit(unit) => (0, unit),
            Stated::RightUnit(unit) => (1, unit),
            _ => return None,
        };
        units.push(unit);
        sides[side] = Some(rule.clone());
    }
    let (unit, collapsing) = (*units.first()?, Vec::from_iter(sides.into_iter().flatten()));
    let is_settled = units.iter().all(|&other| other == unit)
        && rules.iter().all(|rule| tables.base.op(rule.left) != Some(unit));
    (is_settled && collapsing.len() >= needed).then_some((unit, collapsing))
}

/// Whether every instance of a template has its root, modulo the units.
fn keeps_root(tables: &Tables, template: TermId, laws: &[OpLaws]) -> bool {
    let Some(op) = tables.base.op(template) else { return tables.base.meta(template).is_none() };
    let Some(unit) = laws[op.index()].unit() else { return true };
    let is_solid = |&part: &TermId| {
        tables.base.op(part) != Some(unit) && grow(|| keeps_root(tables, part, laws))
    };
    tables.parts(op, template).into_iter().filter(is_solid).count() >= 2
}
