//! Turns equations into rules, in each part of a theory that shares no operator with the rest.
//!
//! Such parts have no critical pair with each other. Confluence carries over to their union
//! (Toyama), and so does termination by a simplification order (Kurihara and Ohuchi).

use std::sync::Arc;

use sos_kernel::{AxiomId, AxiomKind, TheoryData};

use super::completion::complete;
use super::layers::{self, Union};
use super::revision::{Revision, is_removed, present, select};
use super::rule_set::operators;
use super::{check, division, is_convergent, is_exact};
use crate::theory::shapes::orient;
use crate::theory::{Direction, Families, StatedLaws};

/// Leaves no equation that is not a law, or gives `None`.
pub(super) fn as_rules(revision: &Revision, fuel: &mut u64) -> Option<Revision> {
    let theory = &revision.theory;
    let families = Families::of(theory);
    let axioms =
        Vec::from_iter(present(theory).map(|it| it.0).filter(|it| !families.axioms.contains(it)));
    let mut trusted = layers::beyond_orders(theory, &axioms);
    let (mut done, mut new) = (revision.clone(), Vec::new());
    let others = Vec::from_iter(axioms.iter().copied().filter(|it| !trusted.contains(it)));
    let mut pending = split(theory, &others);
    let mut kept = Vec::new();
    while let Some(mut part) = pending.pop() {
        let own = select(theory, &part);
        // A promise was made modulo the equations that have gone, so it is tested again.
        if is_exact(&own) && check(&own).faults.is_empty() {
            kept.extend(part);
        } else if let Some(rules) = as_written(&own)
            .or_else(|| division::as_group(&own, fuel))
            .or_else(|| complete(&own, &[], fuel))
        {
            new.extend(done.splice(&part, rules));
        } else {
            let before = trusted.len();
            trusted.extend(
                part.extract_if(.., |&mut it| theory.axioms[it].kind != AxiomKind::Equation),
            );
            if trusted.len() == before {
                return None;
            }
            pending.extend(split(theory, &part));
        }
    }
    new.retain(|&it| !is_removed(&done.theory.axioms[it]));
    if !trusted.is_empty() && layers::union(&done.theory, trusted, kept, &new)? == Union::MayDiverge
    {
        for &number in &new {
            let kind = &mut done.axiom(number).kind;
            if *kind == AxiomKind::Rule {
                *kind = AxiomKind::DivergingRule;
            }
        }
    }
    // Critical pairs that were computed without a law say nothing of rules that match modulo it.
    let is_apart = new.iter().map(|&it| &done.theory.axioms[it]).all(|axiom| {
        operators(axiom, &[axiom.left]).iter().all(|op| !families.operators.contains(op))
    });
    is_apart.then_some(done)
}

/// The smallest groups of `axioms` that share no operator, the last one first.
fn split(theory: &TheoryData, axioms: &[AxiomId]) -> Vec<Vec<AxiomId>> {
    let mut parts: Vec<Vec<AxiomId>> = Vec::new();
    let mut part_of = vec![usize::MAX; theory.signature.ops.len()];
    for &number in axioms {
        let axiom = &theory.axioms[number];
        let ops = operators(axiom, &[axiom.left, axiom.right]);
        let own = ops.iter().map(|op| part_of[op.index()]).fold(parts.len(), usize::min);
        parts.resize(parts.len().max(own + 1), Vec::new());
        parts[own].push(number);
        for op in ops {
            let other = std::mem::replace(&mut part_of[op.index()], own);
            if other != own && other != usize::MAX {
                let moved = std::mem::take(&mut parts[other]);
                parts[own].extend(moved);
                part_of.iter_mut().filter(|it| **it == other).for_each(|it| *it = own);
            }
        }
    }
    parts.retain(|part| !part.is_empty());
    parts.iter_mut().for_each(|part| part.sort_unstable());
    parts.reverse();
    parts
}

/// The general equations as rules in the direction of [`orient`], if they are then convergent.
fn as_written(theory: &Arc<TheoryData>) -> Option<Revision> {
    let mut revision = Revision::of(theory);
    for axiom in StatedLaws::of(theory).general {
        revision.direct(Direction { axiom, reversed: orient(&theory.axioms[axiom])?.2 }).ok()?;
    }
    (is_exact(&revision.theory) && is_convergent(&revision.theory)).then_some(revision)
}
