//! Proves that the skeletons of the rules terminate, with a weight or a recursive path order.

use std::collections::BTreeMap;

use sos_kernel::MetaId;

use super::path_order::PathOrder;
use super::rule_set::{RuleSet, has_unit};
use super::skeleton::{self, Skeleton};
use crate::theory::OpLaws;

/// The comparisons that the search for a path order may make, in all and for each rule.
const BASE_FUEL: usize = 30_000;
const FUEL_PER_RULE: usize = 1_000;
/// How often the factors of the weight are raised.
const ROUNDS: usize = 4;

/// The order in which every rule decreases, or why none is known.
pub(super) fn order(set: &RuleSet) -> Result<&'static str, String> {
    if let Some(obstacle) = set.obstacle() {
        return Err(obstacle);
    }
    let mut rules = Vec::new();
    for rule in set.axioms() {
        let sides = skeleton::sides(set, rule);
        rules.push(sides.ok_or_else(|| format!("`{}` substitutes a term", rule.name))?);
    }
    let mut factors = vec![1; set.laws.ops.len()];
    let mut stuck = 0;
    for round in 0..ROUNDS {
        let failing: Vec<usize> =
            (0..rules.len()).filter(|&i| !is_heavier(&rules[i].0, &rules[i].1, &factors)).collect();
        let Some(&first) = failing.first() else {
            return Ok(if round == 0 { "by size" } else { "by a linear weight" });
        };
        stuck = if round == 0 { first } else { stuck };
        for place in failing {
            // Associativity keeps the weight only with the factor 1.
            if let Skeleton::Op(op, _) = rules[place].0
                && set.laws.ops[op].associativity.is_none()
            {
                factors[op] = (factors[op] + 1).min(round as u64 + 2);
            }
        }
    }
    // No path order respects a unit.
    if !set.laws.ops.iter().any(has_unit) {
        let free = vec![OpLaws::default(); set.laws.ops.len()];
        let laws = if set.is_independent_of_laws() { &free } else { &set.laws.ops };
        let mut order = PathOrder::new(laws, BASE_FUEL + FUEL_PER_RULE * rules.len());
        let rules: Vec<_> = rules.iter().map(|rule| order.prepare(rule)).collect();
        match order.orient_all(&Vec::from_iter(&rules)) {
            Err(place) => stuck = place,
            Ok(()) => return Ok("by a recursive path order"),
        }
    }
    let name = &set.theory.axioms[set.rules[stuck]].name;
    Err(format!("found no order in which `{name}` and the other rules decrease"))
}

/// Whether each instance of `left` weighs more than that of `right`.
///
/// An operator with the factor 1 weighs one more than its arguments. With a greater factor, it
/// weighs that many times as much as they do, and a constant weighs its factor.
fn is_heavier(left: &Skeleton, right: &Skeleton, factors: &[u64]) -> bool {
    // The weight when each metavariable weighs the least, 1, and the coefficient of each.
    let polynomial = |side| {
        let (mut least, mut coefficients) = (0u64, BTreeMap::<MetaId, u64>::new());
        let mut pending = vec![(side, 1u64)];
        while let Some((term, scale)) = pending.pop() {
            let mut own = scale;
            match term {
                &Skeleton::Meta(meta) => {
                    let coefficient = coefficients.entry(meta).or_default();
                    *coefficient = coefficient.checked_add(scale)?;
                }
                Skeleton::Atom(_) => {}
                Skeleton::Op(op, args) => {
                    let inner = scale.checked_mul(factors[*op])?;
                    own = if factors[*op] == 1 || args.is_empty() { inner } else { 0 };
                    pending.extend(args.iter().map(|arg| (arg, inner)));
                }
            }
            least = least.checked_add(own)?;
        }
        Some((least, coefficients))
    };
    polynomial(left).zip(polynomial(right)).is_some_and(|(left, right)| {
        left.0 > right.0 && right.1.iter().all(|(meta, count)| left.1.get(meta) >= Some(count))
    })
}
