//! Finds rules that loop: a term that rewrites to one that holds an instance of itself.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{Fresh, Id, Symbol};
use sos_kernel::{AxiomId, AxiomKind, Head};

use super::overlaps::{self, fuel_for, laws_alone};
use super::rule_set::{RuleSet, has_unit, is_small};
use super::{Fault, options, print, self_application, witness};
use crate::laws::Compiled;
use crate::proof::{Prover, Steps};
use crate::theory::Direction;

/// The limits on unifying for one step of narrowing.
const MAX_UNIFIERS: u64 = 6;
const MAX_STEPS: u64 = 60;

/// The ways to look for a loop, cheapest first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Rewriting,
    SelfApplication,
    Narrowing,
}

impl Method {
    /// The work for all rules, and for one.
    fn fuel(self) -> (u64, u64) {
        match self {
            Method::Rewriting => (300_000, 3_000),
            Method::SelfApplication => (400_000, 60_000),
            Method::Narrowing => (150_000, 12_000),
        }
    }
}

/// The names and types of the metavariables of a run.
#[derive(Default)]
struct Unknowns {
    names: Vec<String>,
    metas: Vec<Fresh>,
}

/// `start` rewrites to `end`, first by the rule under test.
#[derive(Clone)]
struct Reduction {
    start: Id,
    end: Id,
    unknowns: Rc<Unknowns>,
}

struct LoopFinder<'a> {
    set: &'a RuleSet<'a>,
    prover: Prover<'a>,
    /// The small rules that promise to terminate and have no fault yet.
    rules: Vec<AxiomId>,
    /// Commutativity and associativity, compiled when the first narrowing needs them.
    laws: Option<Arc<Compiled>>,
}

/// A fault for each rule that starts a loop of rules without `#[may_diverge]`.
pub(super) fn find(set: &RuleSet) -> Vec<Fault> {
    let axioms = &set.theory.axioms;
    let promises = |axiom: AxiomId| axioms[axiom].kind == AxiomKind::Rule;
    let mut prover = Prover::new(set.theory, options());
    // Modulo a unit almost any rule can loop, by matching the unit. That is no plain loop.
    let units = set.axioms().all(|rule| is_small(rule) && !set.matches_on(rule, has_unit));
    prover.restrict(promises, units);
    let rules = set.rules.iter().copied().filter(|&n| promises(n) && is_small(&axioms[n]));
    let mut finder = LoopFinder { set, prover, rules: rules.collect(), laws: None };
    let mut faults = Vec::new();
    for method in [Method::Rewriting, Method::SelfApplication, Method::Narrowing] {
        let (mut left, each) = method.fuel();
        for axiom in finder.rules.clone() {
            let share = left.min(each);
            finder.prover.table.fuel = share;
            let found = finder.find(axiom, method);
            left -= share.saturating_sub(finder.prover.table.fuel);
            if let Ok(Some(run)) = found {
                faults.push(finder.fault(axiom, &run));
                // One mark ends this loop, so the other rules on it get no error of their own.
                finder.prover.restrict(|other| other != axiom, units);
                finder.rules.retain(|&other| other != axiom);
            }
        }
    }
    faults
}

impl LoopFinder<'_> {
    fn find(&mut self, axiom: AxiomId, method: Method) -> Checked<Option<Reduction>> {
        let (data, rule) = (&self.set.theory.axioms[axiom], Direction::forward(axiom));
        self.prover.metas.clear();
        self.prover.declare(&data.terms, &data.metas, &[])?;
        let unknowns = self.unknowns(data.metas.iter().map(|meta| meta.name.clone()).collect());
        let (start, right) = self.prover.sides(rule)?;
        match method {
            Method::SelfApplication => {
                let found = self_application::find(self.set, &mut self.prover, rule)?;
                Ok(found.map(|(start, end)| Reduction { start, end, unknowns }))
            }
            Method::Narrowing if !self.may_recur(axiom)? => Ok(None),
            _ => {
                let end = self.prover.canonical(right)?.to;
                self.follow(Reduction { start, end, unknowns }, method == Method::Narrowing)
            }
        }
    }

    fn unknowns(&self, names: Vec<String>) -> Rc<Unknowns> {
        Rc::new(Unknowns { names, metas: self.prover.metas.clone() })
    }

    /// Whether the operators on the right sides lead from a rule back to its own root.
    fn may_recur(&mut self, axiom: AxiomId) -> Checked<bool> {
        let axioms = &self.set.theory.axioms;
        let root = |rule: AxiomId| axioms[rule].terms.head(axioms[rule].left);
        let (mut pending, mut seen) = (vec![axiom], FxHashSet::default());
        while let Some(rule) = pending.pop() {
            let terms = &axioms[rule].terms;
            let heads = terms.reachable(&[axioms[rule].right]).into_iter().map(|t| terms.head(t));
            for head in heads.filter(|&head| matches!(head, Head::Op(_)) && seen.insert(head)) {
                if head == root(axiom) {
                    return Ok(true);
                }
                self.prover.table.spend(1 + self.rules.len() / 16)?;
                pending.extend(self.rules.iter().filter(|&&other| root(other) == head));
            }
        }
        // A result may join the sum or word around it, where another rule then applies.
        Ok(self.set.laws.ops.iter().any(|laws| laws.associativity.is_some()))
    }

    /// Makes the run longer in every way, short and small runs first, until one can be repeated.
    fn follow(&mut self, first: Reduction, narrows: bool) -> Checked<Option<Reduction>> {
        if witness::repeats(&mut self.prover, first.start, first.end)? {
            return Ok(Some(first));
        }
        let mut seen = FxHashSet::from_iter([(first.start, first.end)]);
        let mut queue = BTreeMap::from([((0, 0), (0u32, first))]);
        while let Some((_, (length, run))) = queue.pop_first() {
            for next in if narrows { self.narrowings(&run)? } else { self.reducts(&run)? } {
                if !seen.insert((next.start, next.end)) {
                    continue;
                }
                self.prover.metas.clone_from(&next.unknowns.metas);
                if witness::repeats(&mut self.prover, next.start, next.end)? {
                    return Ok(Some(next));
                }
                let size = |term| u64::from(self.prover.table[term].size);
                let cost = size(next.start) + size(next.end) + u64::from(length);
                queue.insert((cost, seen.len()), (length + 1, next));
            }
        }
        Ok(None)
    }

    fn reducts(&mut self, run: &Reduction) -> Checked<Vec<Reduction>> {
        let steps = self.prover.steps(run.end, Steps::Rules)?;
        Ok(steps.into_iter().map(|step| Reduction { end: step.to, ..run.clone() }).collect())
    }

    /// The instances of the run at whose end a rule applies, each before and after that step.
    fn narrowings(&mut self, run: &Reduction) -> Checked<Vec<Reduction>> {
        let mut found = Vec::new();
        for position in overlaps::positions(&self.prover, run.end) {
            self.prover.table.spend(1 + self.rules.len() / 16)?;
            for axiom in self.rules.clone() {
                let prover = &mut self.prover;
                let data = &self.set.theory.axioms[axiom];
                let Head::Op(root) = data.terms.head(data.left) else { continue };
                if prover.table[position.term].symbol != Symbol::Op(root) {
                    continue;
                }
                let (left, _) = prover.sides(Direction::forward(axiom))?;
                for (outer, inner) in overlaps::variants(prover, run.end, &position, left) {
                    let prover = &mut self.prover;
                    prover.metas.clone_from(&run.unknowns.metas);
                    let terms = overlaps::extended(prover, [run.end, run.start], outer, &[])?;
                    let (names, path) = (run.unknowns.names.clone(), &position.path);
                    let overlap = overlaps::narrowing(prover, names, terms, path, (axiom, inner))?;
                    if let Some(overlap) = overlap {
                        self.add_instances(&overlap, &mut found)?;
                    }
                }
            }
        }
        Ok(found)
    }

    fn add_instances(
        &mut self,
        overlap: &overlaps::Overlap,
        found: &mut Vec<Reduction>,
    ) -> Checked<()> {
        let laws = self.laws.get_or_insert_with(|| laws_alone(self.set, false));
        let mut search = overlap.search(laws, MAX_UNIFIERS, MAX_STEPS);
        for answer in search.by_ref() {
            let [before, start, after] = overlap.instance(&mut self.prover, &answer)?;
            let unknowns = self.unknowns(overlap.names());
            for end in [before, after] {
                let end = self.prover.canonical(end)?.to;
                found.push(Reduction { start, end, unknowns: Rc::clone(&unknowns) });
            }
        }
        self.prover.table.spend(fuel_for(&search))
    }

    fn fault(&mut self, axiom: AxiomId, run: &Reduction) -> Fault {
        self.prover.metas.clone_from(&run.unknowns.metas);
        let printed = print(&self.prover, &run.unknowns.names, &[run.start, run.end]);
        self.prover.table.fuel = Method::Rewriting.fuel().1;
        let result = match self.prover.canonical(run.start) {
            Ok(start) if start.to == run.end => "rewrites to itself".to_owned(),
            _ => format!("rewrites to `{}`, where the same steps apply again", printed[1]),
        };
        Fault {
            axiom,
            other: None,
            message: format!(
                "the rule `{}` does not terminate",
                self.set.theory.axioms[axiom].name
            ),
            notes: vec![format!("`{}` {result}", printed[0])],
            help: "mark it `#[may_diverge]`, or state it as an equation with `=`".to_owned(),
        }
    }
}
