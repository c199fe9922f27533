//! Finds loops by self-application, which no narrowing of a right side leads to.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;
use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{Id, Symbol};
use sos_kernel::{AxiomData, Head, OpId};

use super::rule_set::{RuleSet, is_small, nodes};
use crate::proof::{Prover, Steps, reachable};
use crate::theory::Direction;

/// The terms that are followed from one start.
const MAX_TERMS: usize = 12;
/// The constants that an identity function is built from, and the work to try one.
const MAX_CONSTANTS: usize = 4;
const FUEL_PER_IDENTITY: u64 = 3_000;

/// For a rule `op(function, X)` that copies `X`, tries to apply the function to itself, with
/// values that make it apply its argument to itself. This finds the loops of beta and of `S`.
pub(super) fn find(
    set: &RuleSet,
    prover: &mut Prover,
    rule: Direction,
) -> Checked<Option<(Id, Id)>> {
    let data = &set.theory.axioms[rule.axiom];
    if !has_one_type(set, data) {
        return Ok(None);
    }
    let (left, right) = prover.sides(rule)?;
    let (a, b) = prover.operands(left);
    for (function, argument) in [(a, b), (b, a)] {
        let Symbol::Meta(meta) = prover.table[argument].symbol else { continue };
        let is_argument = |&node: &_| data.terms.head(node) == Head::Meta(meta);
        let uses = nodes(data, data.right).into_iter().filter(is_argument).count();
        let substitutes = data.metas.iter().any(|meta| !meta.params.is_empty());
        if uses < if substitutes { 1 } else { 2 } {
            continue;
        }
        let apply = |prover: &mut Prover, f, x| match function == a {
            true => prover.binary(left, f, x),
            false => prover.binary(left, x, f),
        };
        let variable = prover.table.add(Symbol::Var(0), &[])?;
        let twice = apply(prover, variable, variable)?;
        let mut values: Vec<_> =
            data.metas.iter().map(|meta| (!meta.params.is_empty()).then_some(twice)).collect();
        if values.iter().filter(|value| value.is_none()).count() > 1 {
            let identity = identity(set, prover, data, argument, &apply)?;
            values.iter_mut().for_each(|value| *value = value.or(identity));
        }
        values[meta.index()] = Some(prover.table.substitute(function, &values)?);
        let start = prover.table.substitute(left, &values)?;
        let (again, next) = (prover.canonical(start)?.to, prover.table.substitute(right, &values)?);
        if let Some(end) = follow(prover, next, again)? {
            return Ok(Some((start, end)));
        }
    }
    Ok(None)
}

/// Whether the root is a binary operator on one type, which all the metavariables have too.
fn has_one_type(set: &RuleSet, rule: &AxiomData) -> bool {
    let signature = &*set.theory.signature;
    let Head::Op(op) = rule.terms.head(rule.left) else { return false };
    let decl = &signature.ops[op.index()];
    let is_plain = |arg: &sos_kernel::Argument| {
        arg.binders.is_empty() && signature.terms.equal(arg.body, decl.result)
    };
    decl.generics.is_empty()
        && decl.args.len() == 2
        && decl.args.iter().all(is_plain)
        && rule.metas.iter().all(|meta| {
            let mut types = meta.params.iter().chain([&meta.result]);
            !meta.is_type() && types.all(|&ty| rule.terms.equal(ty, rule.ty))
        })
}

/// A constant, or a constant applied to one or two others, that gives back `argument`.
fn identity(
    set: &RuleSet,
    prover: &mut Prover,
    rule: &AxiomData,
    argument: Id,
    apply: &dyn Fn(&mut Prover, Id, Id) -> Checked<Id>,
) -> Checked<Option<Id>> {
    let signature = &*set.theory.signature;
    let ty = prover.instance(&rule.terms, rule.ty, &[])?;
    let mut candidates = Vec::new();
    for (op, decl) in signature.ops.iter().enumerate() {
        if decl.generics.is_empty()
            && decl.args.is_empty()
            && prover.instance(&signature.terms, decl.result, &[])? == ty
        {
            candidates.push(prover.table.add(Symbol::Op(OpId::new(op)), &[])?);
        }
    }
    // Only a constant that a rule speaks of can do anything.
    let in_rules = |&constant: &Id| {
        let is_it = |rule: &AxiomData, node| match rule.terms.head(node) {
            Head::Op(op) => prover.table[constant].symbol == Symbol::Op(op),
            _ => false,
        };
        let mut rules = set.axioms().filter(|rule| is_small(rule));
        rules.any(|rule| nodes(rule, rule.left).into_iter().any(|node| is_it(rule, node)))
    };
    let constants: Vec<Id> =
        candidates.iter().copied().filter(in_rules).take(MAX_CONSTANTS).collect();
    let mut level = constants.clone();
    for _ in 0..2 {
        let pairs = level.iter().flat_map(|&f| constants.iter().map(move |&x| (f, x)));
        level = pairs.map(|(f, x)| apply(prover, f, x)).collect::<Checked<_>>()?;
        candidates.extend(&level);
    }
    for candidate in candidates {
        let applied = apply(prover, candidate, argument)?;
        let result = prover
            .within(FUEL_PER_IDENTITY, |r| r.evaluate(applied, |view, term| view.whnf(term)))?;
        if result == Some(argument) {
            return Ok(Some(candidate));
        }
    }
    Ok(None)
}

/// The first term reached from `start`, small ones first, that holds `part`.
fn follow(prover: &mut Prover, start: Id, part: Id) -> Checked<Option<Id>> {
    let mut queue = BinaryHeap::from([Reverse((0, prover.canonical(start)?.to))]);
    let mut seen = FxHashSet::default();
    while let Some(Reverse((_, term))) = queue.pop().filter(|_| seen.len() < MAX_TERMS) {
        if !seen.insert(term) {
            continue;
        }
        if reachable(&prover.table, vec![term]).contains(&part) {
            return Ok(Some(term));
        }
        for step in prover.steps(term, Steps::Rules)? {
            queue.push(Reverse((prover.table[step.to].size, step.to)));
        }
    }
    Ok(None)
}
