//! Terms that rewrite in two ways: whether the results meet, and the fault if they do not.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::overlaps::{self, Overlap, fuel_for, laws_alone};
use super::shape::{Shape, is_small, nodes};
use super::{Fault, print};
use crate::proof::{Rewriter, Rule};
use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{Fresh, Id, Symbol};
use sos_kernel::{AxiomKind, Head};

/// The work to join two terms.
pub(super) const FUEL_PER_PAIR: u64 = 30_000;
/// The work to follow all the reducts of all forks, of one result, and to build further forks.
const TOTAL_FUEL: u64 = 200_000;
const FUEL_PER_RESULT: u64 = 5_000;
const FUEL_FOR_SEEDS: u64 = 30_000;
const MAX_STEPS: u64 = 100;

/// A term, and what each of two rules makes of it.
pub(super) struct Fork {
    pub(super) rules: [usize; 2],
    pub(super) peak: Id,
    pub(super) results: [Id; 2],
    names: Vec<String>,
    metas: Vec<Fresh>,
}

/// A term that a fork leads to, and the rule that the way there starts with.
pub(super) type End = (usize, Id);

pub(super) enum Meeting {
    Joined,
    /// Neither rules nor equations lead to a common term.
    Apart,
    Unknown,
}

pub(super) fn meet(shape: &Shape, rewriter: &mut Rewriter, a: Id, b: Id) -> Checked<Meeting> {
    // Two normal forms may still be equal by the general equations.
    let detours = !shape.laws.general.is_empty();
    rewriter.has_skipped = false;
    Ok(match rewriter.within(FUEL_PER_PAIR, |rewriter| rewriter.search(a, b, detours))? {
        Some(Some(_)) => Meeting::Joined,
        Some(None) if !rewriter.has_skipped && can_separate(shape) => Meeting::Apart,
        _ => Meeting::Unknown,
    })
}

/// Whether the rewriter sees every step, so that a search without success proves something.
fn can_separate(shape: &Shape) -> bool {
    let is_followed = |&axiom: &usize| {
        let axiom = &shape.theory.axioms[axiom];
        axiom.is_rule(axiom.left, axiom.right) && axiom.is_rule(axiom.right, axiom.left)
    };
    shape.has_canonical_forms() && shape.laws.general.iter().all(is_followed)
}

/// Up to two terms without a step that `start` rewrites to, by any strategy.
fn normal_forms(rewriter: &mut Rewriter, start: Id) -> Checked<Vec<Id>> {
    let mut found = Vec::new();
    rewriter.within(FUEL_PER_RESULT, |rewriter| {
        let start = rewriter.canonical(start)?.to;
        let mut queue = BinaryHeap::from([Reverse((0, 0u32, start))]);
        let mut seen = FxHashSet::from_iter([start]);
        while let Some(Reverse((_, distance, term))) = queue.pop().filter(|_| found.len() < 2) {
            let steps = rewriter.reducts(term, false)?;
            found.extend(steps.is_empty().then_some(term));
            for step in steps.into_iter().filter(|step| seen.insert(step.to)) {
                let cost = rewriter.table[step.to].size.saturating_add(distance);
                queue.push(Reverse((cost, distance + 1, step.to)));
            }
        }
        Ok(())
    })?;
    Ok(found)
}

impl Fork {
    /// `terms` are an instance of the overlap, whose metavariables the rewriter still has.
    pub(super) fn new(
        rewriter: &Rewriter,
        rules: [usize; 2],
        overlap: &Overlap,
        terms: [Id; 3],
    ) -> Fork {
        let [peak, results @ ..] = terms;
        Fork { rules, peak, results, names: overlap.names(), metas: rewriter.metas.clone() }
    }

    /// Two different normal forms, one of each result if there are such.
    pub(super) fn two_normal_forms(&self, rewriter: &mut Rewriter) -> Checked<Option<[End; 2]>> {
        rewriter.metas.clone_from(&self.metas);
        let mut ends = Vec::new();
        for (rule, result) in self.rules.into_iter().zip(self.results) {
            ends.extend(normal_forms(rewriter, result)?.into_iter().map(|form| (rule, form)));
        }
        let other = |&first: &End| Some([first, *ends.iter().rfind(|end| end.1 != first.1)?]);
        let pairs = || ends.iter().filter_map(other);
        let in_order = |[a, b]: &[End; 2]| [a.0, b.0] == self.rules;
        Ok(pairs().find(in_order).or_else(|| pairs().next()))
    }

    /// The fault for two ends that are apart.
    pub(super) fn fault(&self, rewriter: &mut Rewriter, ends: [End; 2]) -> Fault {
        let are_normal = rewriter.within(FUEL_PER_PAIR, |rewriter| {
            let (a, b) = (rewriter.canonical(ends[0].1)?.to, rewriter.canonical(ends[1].1)?.to);
            Ok(rewriter.is_normal(a)? && rewriter.is_normal(b)?)
        });
        let what = match are_normal {
            Ok(Some(true)) => "two normal forms",
            _ => "two results that never meet",
        };
        let terms = print(rewriter, &self.names, &[self.peak, ends[0].1, ends[1].1]);
        let name = |axiom: usize| &rewriter.theory.axioms[axiom].name;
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
pub(super) fn explore(
    shape: &Shape,
    rewriter: &mut Rewriter,
    mut forks: Vec<Fork>,
) -> Option<Fault> {
    if !can_separate(shape) {
        return None;
    }
    rewriter.table.fuel = FUEL_FOR_SEEDS;
    _ = add_seeds(shape, rewriter, &mut forks);
    rewriter.table.fuel = TOTAL_FUEL;
    forks.sort_by_key(|fork| rewriter.table[fork.peak].size);
    for fork in forks {
        if let Some(ends) = fork.two_normal_forms(rewriter).ok()?
            && let Meeting::Apart = meet(shape, rewriter, ends[0].1, ends[1].1).ok()?
        {
            return Some(fork.fault(rewriter, ends));
        }
    }
    None
}

/// A rule that repeats a metavariable can fork without a critical pair, when one copy diverges.
fn add_seeds(shape: &Shape, rewriter: &mut Rewriter, forks: &mut Vec<Fork>) -> Checked<()> {
    let axioms = &shape.theory.axioms;
    let small = || shape.rules.iter().copied().filter(|&rule| is_small(&axioms[rule]));
    let diverging: Vec<usize> =
        small().filter(|&n| axioms[n].kind == AxiomKind::DivergingRule).collect();
    let mut laws = None;
    for outer in small().filter(|_| !diverging.is_empty()) {
        for path in repeated(rewriter, outer)? {
            for &inner in &diverging {
                let plain = |rule| (rule, (false, false));
                let found = overlaps::overlap(rewriter, plain(outer), &path, plain(inner))?;
                let Some(overlap) = found else { continue };
                let laws = laws.get_or_insert_with(|| laws_alone(shape, true));
                let mut search = overlap.search(laws, 1, MAX_STEPS);
                if let Some(answer) = search.next() {
                    let terms = overlap.instance(rewriter, &answer)?;
                    forks.push(Fork::new(rewriter, [outer, inner], &overlap, terms));
                }
                rewriter.table.spend(fuel_for(&search))?;
            }
        }
    }
    Ok(())
}

/// The paths to the arguments in a rule's left side that are a metavariable which it repeats.
fn repeated(rewriter: &mut Rewriter, axiom: usize) -> Checked<Vec<Vec<usize>>> {
    let data = &rewriter.theory.axioms[axiom];
    let mut counts = vec![0; data.metas.len()];
    for node in nodes(data, data.left) {
        if let Head::Meta(meta) = data.terms.head(node) {
            counts[meta.index()] += usize::from(!data.metas[meta.index()].is_type());
        }
    }
    let (left, _) = rewriter.sides(Rule { axiom, reversed: false })?;
    let mut paths = Vec::new();
    for position in overlaps::positions(rewriter, left) {
        for (place, &child) in rewriter.table[position.term].children.iter().enumerate() {
            if matches!(rewriter.table[child].symbol, Symbol::Meta(meta) if counts[meta.index()] > 1)
            {
                paths.push([&position.path[..], &[place]].concat());
            }
        }
    }
    Ok(paths)
}
