//! Narrowing modulo associativity, where a rule rewrites some operands of a sum or a word.
//!
//! Put the normal forms of an instance's operands side by side. Either no rule applies to them, and
//! the term can be frozen, or a smallest part of them is a left side, modulo the laws alone. That
//! equation is kept apart from the ordinary goals, as what remains of the sum may rewrite again.

use std::collections::BTreeMap;

use sos_kernel::{Cause, Head, MetaId, OpId, TermId};

use super::operands::{Redex, flatten, operands, redex};
use crate::step::{RuleView, Stuck};
use crate::store::{Args, Goal, Res};
use crate::theory::{Rule, Slot, Tables, Terminating};

/// Whether an operand of a rule's left side is a slot that occurs nowhere else. The rule then
/// applies to the whole whenever it applies to a part, which is enough unless every step is sought.
pub(in crate::laws) fn takes_rest(tables: &Tables, rule: &Rule, part: TermId) -> bool {
    let (head, all) = (tables.base.head(part), tables.base.reachable(&[rule.left]));
    !tables.enumerates
        && rule.guarded.is_none()
        && matches!(head, Head::Meta(_))
        && all.iter().filter(|&&it| tables.base.head(it) == head).count() == 1
}

/// The rule, and its variants with other operands before and after it, where `open_ends` says.
pub(in crate::laws) fn extended(
    tables: &mut Tables,
    op: OpId,
    rule: Rule,
    open_ends: [bool; 2],
) -> Vec<Rule> {
    let mut variants = vec![rule];
    for (end, _) in open_ends.into_iter().enumerate().filter(|&(_, open)| open) {
        let longer: Vec<Rule> =
            variants.iter().map(|rule| lengthen(tables, rule, op, end)).collect();
        if tables.op(op).neutral().is_some() {
            variants.clear();
        }
        variants.extend(longer);
    }
    variants
}

/// Puts a new slot before (`end` is 0) or after both sides.
fn lengthen(tables: &mut Tables, rule: &Rule, op: OpId, end: usize) -> Rule {
    let mut longer = rule.clone();
    let rest = tables.base.add(Head::Meta(MetaId::new(rule.slots.len())), &[]);
    longer.slots =
        rule.slots.iter().cloned().chain([Slot { params: Vec::new(), result: rule.ty }]).collect();
    let types = tables.base.args(rule.left)[..tables.op(op).generics].to_vec();
    for side in [&mut longer.left, &mut longer.right] {
        let operands = if end == 0 { [rest, *side] } else { [*side, rest] };
        *side = tables.base.add(Head::Op(op), &[&types[..], &operands].concat());
    }
    longer
}

/// An operand is in the normal form of every sum that has it, unless its root is one of `consumed`.
#[derive(Clone, Debug)]
pub(in crate::laws) struct Persistence {
    consumed: Vec<Head>,
    /// It is there as often, not just at all.
    keeps_count: bool,
}

impl Persistence {
    /// A rule consumes what its left side names. What a slot takes it must give back as operands.
    pub(in crate::laws) fn of(tables: &Tables, op: OpId) -> Option<Persistence> {
        let mut found = Persistence { consumed: Vec::new(), keeps_count: true };
        for rule in tables.rules_at(op) {
            let [taken, given] = [rule.left, rule.right].map(|side| tables.proper_parts(op, side));
            for &part in &taken {
                let head = tables.base.head(part);
                if !tables.is_elastic(part) {
                    found.consumed.push(head);
                    continue;
                }
                let [before, after] = [&taken, &given]
                    .map(|parts| parts.iter().filter(|&&it| tables.base.head(it) == head).count());
                if after == 0 || !matches!(head, Head::Meta(_)) {
                    return None;
                }
                found.keeps_count &= after >= before;
            }
        }
        tables.op(op).rewrites_parts().then_some(found)
    }
}

/// Fails where narrowing a stuck sum or word can give no unifier that is sought here.
pub(in crate::laws) fn refute(
    view: &mut RuleView,
    op: OpId,
    persistence: Option<&Persistence>,
    stuck: Stuck,
) -> Res {
    if let Some(persistence) = persistence.filter(|_| stuck.target.is_some())
        && has_surplus(view, op, persistence, stuck.goal)?
    {
        return view.fail(Cause::Clash, stuck.goal);
    }
    if let Some(terminating) = view.theory.terminating()
        && view.theory.op(op).rewrites_parts()
        && breaks_assumption(view, terminating)?
    {
        return view.fail(Cause::NoRule, stuck.goal);
    }
    Ok(())
}

/// Whether the stuck sum or word on the left has operands for good that the rigid right side lacks.
fn has_surplus(view: &mut RuleView, op: OpId, persistence: &Persistence, goal: Goal) -> Res<bool> {
    let mut room = BTreeMap::<Head, usize>::new();
    for operand in operands(view, op, goal.right)? {
        if !view.is_rigid(operand) {
            return Ok(false);
        }
        *room.entry(view.terms.head(operand)).or_default() += 1;
    }
    for operand in operands(view, op, goal.left)? {
        let head = view.terms.head(operand);
        if view.is_rigid(operand) && !persistence.consumed.contains(&head) {
            match room.entry(head).or_default() {
                0 => return Ok(true),
                left => *left -= usize::from(persistence.keeps_count),
            }
        }
    }
    Ok(false)
}

/// Whether bindings have put a redex into a sum that the branch takes for a normal form. No
/// unifier is then sought here, and without this test an unknown could be split for ever.
fn breaks_assumption(view: &mut RuleView, terminating: Terminating) -> Res<bool> {
    for index in 0..view.assumed_normal().len() {
        let sum = view.assumed_normal()[index];
        if let Some(op) = view.terms.op(sum).filter(|_| view.is_irreducible(sum))
            && redex(view, terminating, op, sum)? == Redex::Certain
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Assumes that no rule applies to the operands of `term` together, and that it keeps its root.
pub(in crate::laws) fn freeze(view: &mut RuleView, op: OpId, term: TermId) -> Res {
    let mut nodes = Vec::new();
    if view.theory.op(op).rewrites_parts() {
        flatten(view, op, term, |node| nodes.push(node))?;
    }
    nodes.into_iter().for_each(|node| view.assume_irreducible(op, node));
    view.freeze(term);
    Ok(())
}

/// A rule's slots at the types of `term`, as new metavariables over the variables of `term`.
pub(in crate::laws) fn slots_for(
    view: &mut RuleView,
    goal: Goal,
    rule: &Rule,
    term: TermId,
) -> Res<Args> {
    let mut slots = view.fresh_type_slots(rule);
    for position in 0..view.generics(term) {
        let ty = view.expand(view.terms.arg(rule.left, position), &slots, 0);
        if !view.unify_types(ty, view.terms.arg(term, position)) {
            return view.fail(Cause::Clash, goal);
        }
    }
    // Rewriting makes no variable.
    let vars = view.free_vars(term);
    for slot in 0..slots.len() {
        view.fill_slot(rule, &mut slots, slot, goal.context, &vars);
    }
    Ok(slots)
}
