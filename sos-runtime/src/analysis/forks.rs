//! Terms that rewrite in two ways: whether the results meet, and the fault if they do not.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;
use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{Fresh, Id, Symbol};
use sos_kernel::{AxiomId, AxiomKind, Head};

use super::overlaps::{self, Overlap, fuel_for, laws_alone};
use super::rule_set::{RuleSet, is_small, nodes};
use super::{Fault, print};
use crate::proof::{Prover, Steps};
use crate::theory::Direction;

/// The work to join two terms.
pub(super) const FUEL_PER_PAIR: u64 = 30_000;
/// The work to follow all the reducts of all forks, of one result, and to build further forks.
const TOTAL_FUEL: u64 = 200_000;
const FUEL_PER_RESULT: u64 = 5_000;
const FUEL_FOR_SEEDS: u64 = 30_000;
const MAX_STEPS: u64 = 100;

/// A term, and what each of two rules makes of it.
pub(super) struct Fork {
    pub(super) rules: [AxiomId; 2],
    pub(super) peak: Id,
    pub(super) results: [Id; 2],
    names: Vec<String>,
    metas: Vec<Fresh>,
}

/// A term that a fork leads to, and the rule that the way there starts with.
pub(super) type End = (AxiomId, Id);

pub(super) enum Joinability {
    Joined,
    /// Neither rules nor equations lead to a common term.
    Apart,
    Unknown,
}

pub(super) fn meet(set: &RuleSet, prover: &mut Prover, a: Id, b: Id) -> Checked<Joinability> {
    // Two normal forms may still be equal by the general equations.
    prover.above.has_skipped = false;
    Ok(match prover.within(FUEL_PER_PAIR, |prover| prover.search(a, b, Steps::Detours))? {
        Some(Some(_)) => Joinability::Joined,
        Some(None) if !prover.above.has_skipped && can_separate(set) => Joinability::Apart,
        _ => Joinability::Unknown,
    })
}

/// Whether the prover sees every step, so that a search without success proves something.
fn can_separate(set: &RuleSet) -> bool {
    let is_followed = |&axiom: &AxiomId| {
        let axiom = &set.theory.axioms[axiom];
        axiom.is_rule(axiom.left, axiom.right) && axiom.is_rule(axiom.right, axiom.left)
    };
    set.has_canonical_forms() && set.laws.general.iter().all(is_followed)
}

/// Up to two terms without a step that `start` rewrites to, by any strategy.
fn normal_forms(prover: &mut Prover, start: Id) -> Checked<Vec<Id>> {
    let mut found = Vec::new();
    prover.within(FUEL_PER_RESULT, |prover| {
        let start = prover.canonical(start)?.to;
        let mut queue = BinaryHeap::from([Reverse((0, 0u32, start))]);
        let mut seen = FxHashSet::from_iter([start]);
        while let Some(Reverse((_, distance, term))) = queue.pop().filter(|_| found.len() < 2) {
            let steps = prover.steps(term, Steps::Rules)?;
            found.extend(steps.is_empty().then_some(term));
            for step in steps.into_iter().filter(|step| seen.insert(step.to)) {
                let cost = prover.table[step.to].size.saturating_add(distance);
                queue.push(Reverse((cost, distance + 1, step.to)));
            }
        }
        Ok(())
    })?;
    Ok(found)
}

impl Fork {
    /// `terms` are an instance of the overlap, whose metavariables the prover still has.
    pub(super) fn new(
        prover: &Prover,
        rules: [AxiomId; 2],
        overlap: &Overlap,
        terms: [Id; 3],
    ) -> Fork {
        let [peak, results @ ..] = terms;
        Fork { rules, peak, results, names: overlap.names(), metas: prover.metas.clone() }
    }

    /// Two different normal forms, one of each result if there are such.
    pub(super) fn two_normal_forms(&self, prover: &mut Prover) -> Checked<Option<[End; 2]>> {
        prover.metas.clone_from(&self.metas);
        let mut ends = Vec::new();
        for (rule, result) in self.rules.into_iter().zip(self.results) {
            ends.extend(normal_forms(prover, result)?.into_iter().map(|form| (rule, form)));
        }
        let other = |&first: &End| Some([first, *ends.iter().rfind(|end| end.1 != first.1)?]);
        let pairs = || ends.iter().filter_map(other);
        let in_order = |[a, b]: &[End; 2]| [a.0, b.0] == self.rules;
        Ok(pairs().find(in_order).or_else(|| pairs().next()))
    }

    /// The fault for two ends that are apart.
    pub(super) fn fault(&self, prover: &mut Prover, ends: [End; 2]) -> Fault {
        let are_normal = prover.within(FUEL_PER_PAIR, |prover| {
            let (a, b) = (prover.canonical(ends[0].1)?.to, prover.canonical(ends[1].1)?.to);
            Ok(prover.steps(a, Steps::Idle)?.is_empty() && prover.steps(b, Steps::Idle)?.is_empty())
        });
        let what = match are_normal {
            Ok(Some(true)) => "two normal forms",
            _ => "two results that never meet",
        };
        let terms = print(prover, &self.names, &[self.peak, ends[0].1, ends[1].1]);
        let name = |axiom: AxiomId| &prover.theory.axioms[axiom].name;
        // The later rule is the one that broke what the earlier ones promised.
        let [outer, inner] = self.rules;
        let (axiom, other) = (outer.max(inner), (outer != inner).then_some(outer.min(inner)));
        let with = other.map_or("itself".to_owned(), |other| format!("`{}`", name(other)));
        Fault {
            axiom,
            other,
            message: format!("the rule `{}` is not confluent with {with}", name(axiom)),
            notes: vec![
                format!("`{}` has {what}", terms[0]),
                format!("starting with `{}`: `{}`", name(ends[0].0), terms[1]),
                format!("starting with `{}`: `{}`", name(ends[1].0), terms[2]),
            ],
            help: "add a rule that joins them, state the axiom as an equation with `=`, \
                   or mark the theory `#[not_confluent]`"
                .to_owned(),
        }
    }
}

/// Without termination, a fork whose results meet can still have two normal forms. This follows
/// every reduct of the forks, small ones first, with fuel of its own.
pub(super) fn explore(set: &RuleSet, prover: &mut Prover, mut forks: Vec<Fork>) -> Option<Fault> {
    if !can_separate(set) {
        return None;
    }
    prover.table.fuel = FUEL_FOR_SEEDS;
    _ = add_seeds(set, prover, &mut forks);
    prover.table.fuel = TOTAL_FUEL;
    forks.sort_by_key(|fork| prover.table[fork.peak].size);
    for fork in forks {
        if let Some(ends) = fork.two_normal_forms(prover).ok()?
            && let Joinability::Apart = meet(set, prover, ends[0].1, ends[1].1).ok()?
        {
            return Some(fork.fault(prover, ends));
        }
    }
    None
}

/// A rule that repeats a metavariable can fork without a critical pair, when one copy diverges.
fn add_seeds(set: &RuleSet, prover: &mut Prover, forks: &mut Vec<Fork>) -> Checked<()> {
    let axioms = &set.theory.axioms;
    let small = || set.rules.iter().copied().filter(|&rule| is_small(&axioms[rule]));
    let diverging: Vec<AxiomId> =
        small().filter(|&n| axioms[n].kind == AxiomKind::DivergingRule).collect();
    let mut laws = None;
    for outer in small().filter(|_| !diverging.is_empty()) {
        for path in repeated(prover, outer)? {
            for &inner in &diverging {
                let plain = |rule| (rule, (false, false));
                let found = overlaps::overlap(prover, plain(outer), &path, plain(inner))?;
                let Some(overlap) = found else { continue };
                let laws = laws.get_or_insert_with(|| laws_alone(set, true));
                let mut search = overlap.search(laws, 1, MAX_STEPS);
                if let Some(answer) = search.next() {
                    let terms = overlap.instance(prover, &answer)?;
                    forks.push(Fork::new(prover, [outer, inner], &overlap, terms));
                }
                prover.table.spend(fuel_for(&search))?;
            }
        }
    }
    Ok(())
}

/// The paths to the arguments in a rule's left side that are a metavariable which it repeats.
fn repeated(prover: &mut Prover, axiom: AxiomId) -> Checked<Vec<Vec<usize>>> {
    let data = &prover.theory.axioms[axiom];
    let mut counts = vec![0; data.metas.len()];
    for node in nodes(data, data.left) {
        if let Head::Meta(meta) = data.terms.head(node) {
            counts[meta.index()] += usize::from(!data.metas[meta.index()].is_type());
        }
    }
    let (left, _) = prover.sides(Direction::forward(axiom))?;
    let mut paths = Vec::new();
    for position in overlaps::positions(prover, left) {
        for (place, &child) in prover.table[position.term].children.iter().enumerate() {
            if matches!(prover.table[child].symbol, Symbol::Meta(meta) if counts[meta.index()] > 1)
            {
                paths.push([&position.path[..], &[place]].concat());
            }
        }
    }
    Ok(paths)
}
