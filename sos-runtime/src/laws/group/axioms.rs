//! Recognises exclusive-or and Abelian groups among rules modulo AC.

use std::collections::BTreeMap;

use sos_kernel::{AxiomId, Head, MetaId, OpId, TermId};

use super::Group;
use super::proofs::{Inverses, ProvingGroup};
use crate::step::{Law, Laws};
use crate::theory::shapes::AxiomShape;
use crate::theory::{Draft, OpLaws, Properties, Rule, Stated, Tables};

/// Replaces a group's rules by built-in arithmetic.
pub(in crate::laws) fn recognize(draft: &mut Draft, laws: &mut Laws) {
    for plus in OpId::below(laws.len()) {
        if let Some(Found { group, .. }) = find(draft, plus) {
            install(draft, laws, group, group);
        }
    }
}

/// The same for the prover, if the rules have each step that it takes.
pub(in crate::laws) fn recognize_for_proofs(draft: &mut Draft, laws: &mut Laws) {
    for plus in OpId::below(if draft.takes_groups { laws.len() } else { 0 }) {
        let Some(Found { group, stated, cancellation }) = find(draft, plus) else { continue };
        let inverses = inverses(&draft.tables, group, &draft.rules);
        if inverses.is_some() == group.inverse.is_some() {
            install(draft, laws, group, ProvingGroup { group, stated, cancellation, inverses });
            members(group).for_each(|op| draft.tables.ops[op.index()].family = Some(plus));
        }
    }
}

struct Found {
    group: Group,
    /// With the unit, even if that is a rule.
    stated: OpLaws,
    cancellation: AxiomId,
}

fn members(group: Group) -> impl Iterator<Item = OpId> {
    [group.plus].into_iter().chain(group.inverse)
}

fn is_involved(tables: &Tables, group: Group, rule: &Rule) -> bool {
    members(group).any(|op| tables.mentions(rule.left, op))
        || tables.base.head(rule.left) == Head::Op(group.zero)
}

/// Arithmetic loses nothing if the rules include the group's axioms, all hold in the group, and no
/// other rule matches on its operators.
fn find(Draft { tables, stated, rules, .. }: &Draft, plus: OpId) -> Option<Found> {
    tables.op(plus).law.filter(|law| law.commutative && law.associative && law.permutative)?;
    let found = group_axioms(tables, plus, stated[plus.index()], rules)?;
    let group = found.group;
    let holds = |rule: &Rule| {
        let left = linear_form(tables, group, rule.left);
        left.is_some() && left == linear_form(tables, group, rule.right)
    };
    // A guide must be able to confirm by its rules what the arithmetic finds: that takes
    // one rule each for the inverse of zero, of an inverse and of a sum.
    let computes_inverse = group.inverse.is_none_or(|inverse| {
        if is_division(tables, inverse) {
            return inverses(tables, group, rules).is_some();
        }
        rules.iter().filter(|r| tables.base.head(r.left) == Head::Op(inverse)).count() >= 3
    });
    let all_hold = || rules.iter().filter(|rule| is_involved(tables, group, rule)).all(holds);
    (computes_inverse && all_hold()).then_some(found)
}

fn install(draft: &mut Draft, laws: &mut Laws, group: Group, law: impl Law + Copy + 'static) {
    draft.rules.retain(|rule| !is_involved(&draft.tables, group, rule));
    draft.tables.ops[group.plus.index()].inverse = group.inverse;
    for op in members(group) {
        let is_sum = op == group.plus;
        draft.describe(
            op,
            Properties { commutative: is_sum, associative: is_sum, permutative: false },
        );
        laws[op.index()] = Some(Box::new(law));
    }
}

/// Looks for the inverse of zero, of an inverse and of a sum, among rules that hold in the group.
fn inverses(tables: &Tables, group: Group, rules: &[Rule]) -> Option<Inverses> {
    let (mut of_zero, mut of_inverse, mut of_sum, mut quotient) = (None, None, None, None);
    for rule in rules.iter().filter(|rule| is_involved(tables, group, rule)) {
        let (shape, left, right) = tables.as_written(rule);
        let negated = |term| {
            let (op, arg) = negation(&shape, group.zero, term)?;
            (Some(op) == group.inverse && shape.is_generic(term)).then_some(arg)
        };
        if let Some((op, &[x, y])) = shape.op(left)
            && Some(op) == group.inverse
            && shape.is_generic(left)
            && shape.unknown(x).zip(shape.unknown(y)).is_some_and(|(x, y)| x != y)
            && shape.op(right).is_some_and(|root| root.0 == group.plus)
        {
            quotient = Some(rule.axiom);
        }
        let negated_unknown = |term| shape.unknown(negated(term)?);
        for (from, to) in [(left, right), (right, left)] {
            let Some(arg) = negated(from) else { continue };
            if shape.constant(arg).and(shape.constant(to)).is_some() {
                of_zero = Some(rule.axiom);
            } else if negated_unknown(arg).and(shape.unknown(to)).is_some() {
                of_inverse = Some(rule.axiom);
            } else if let Some(((x, y), (a, b))) = shape.binary(arg, arg).zip(shape.binary(arg, to))
                && shape.unknown(x).zip(shape.unknown(y)).is_some_and(|(x, y)| x != y)
                && negated_unknown(a).and(negated_unknown(b)).is_some()
            {
                of_sum = Some(rule.axiom);
            }
        }
    }
    if is_division(tables, group.inverse?) {
        quotient?;
    }
    Some(Inverses { of_zero: of_zero?, of_inverse: of_inverse?, of_sum: of_sum?, quotient })
}

fn is_division(tables: &Tables, inverse: OpId) -> bool {
    tables.decl(inverse).args.len() == 2
}

/// The operator and the last argument of `f(t)` or `f(zero, t)`.
fn negation(shape: &AxiomShape, zero: OpId, term: TermId) -> Option<(OpId, TermId)> {
    match shape.op(term)? {
        (op, &[arg]) => Some((op, arg)),
        (op, &[first, arg]) if shape.constant(first) == Some(zero) => Some((op, arg)),
        _ => None,
    }
}

/// Looks for `X + 0 = X`, and for `X + X = 0` or `X + inverse(X) = 0`.
fn group_axioms(tables: &Tables, plus: OpId, mut stated: OpLaws, rules: &[Rule]) -> Option<Found> {
    let own = rules.iter().filter(|rule| tables.base.head(rule.left) == Head::Op(plus));
    let mut shapes = own.map(|rule| (rule.axiom, tables.as_written(rule)));
    for (axiom, (shape, left, right)) in shapes.clone() {
        match shape.law(left, right).filter(|_| stated.unit().is_none()) {
            Some((_, Stated::LeftUnit(zero))) => stated.left_unit = Some((axiom, zero)),
            Some((_, Stated::RightUnit(zero))) => stated.right_unit = Some((axiom, zero)),
            _ => {}
        }
    }
    let zero = stated.unit()?;
    let same_generics = |op| tables.op(op).generics == tables.op(plus).generics;
    shapes.find_map(|(cancellation, (shape, left, right))| {
        let (a, b) = shape.binary(left, left)?;
        let (x, other) = if shape.unknown(a).is_some() { (a, b) } else { (b, a) };
        let x = shape.unknown(x)?;
        let inverse = match negation(&shape, zero, other) {
            None if shape.unknown(other) == Some(x) => None,
            Some((op, arg)) if shape.unknown(arg) == Some(x) && op != plus && same_generics(op) => {
                Some(op)
            }
            _ => return None,
        };
        let cancels = shape.is_generic(left) && shape.constant(right) == Some(zero);
        cancels.then_some(Found { group: Group { plus, zero, inverse }, stated, cancellation })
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
                let operands = &tables.base.args(term)[tables.op(op).generics..];
                pending.extend(group.signed(Head::Op(op), operands, sign));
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
