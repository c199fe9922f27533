//! Finds rules that loop: a term that rewrites to one that holds an instance of itself.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::overlaps::{self, fuel_for, laws_alone};
use super::shape::{Shape, has_unit, is_small};
use super::{Fault, diagonal, options, print, witness};
use crate::engine::Compiled;
use crate::proof::{Rewriter, Rule};
use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{Fresh, Id, Symbol};
use sos_kernel::{AxiomKind, Head};

/// The limits on unifying for one step of narrowing.
const MAX_UNIFIERS: u64 = 6;
const MAX_STEPS: u64 = 60;

/// The ways to look for a loop, cheapest first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Rewriting,
    Diagonal,
    Narrowing,
}

impl Method {
    /// The work for all rules, and for one.
    fn fuel(self) -> (u64, u64) {
        match self {
            Method::Rewriting => (300_000, 3_000),
            Method::Diagonal => (400_000, 60_000),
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
struct Run {
    start: Id,
    end: Id,
    unknowns: Rc<Unknowns>,
}

struct Hunter<'a> {
    shape: &'a Shape<'a>,
    rewriter: Rewriter<'a>,
    /// The small rules that promise to terminate and have no fault yet.
    rules: Vec<usize>,
    /// Commutativity and associativity, compiled when the first narrowing needs them.
    laws: Option<Arc<Compiled>>,
}

/// A fault for each rule that starts a loop of rules without `#[may_diverge]`.
pub(super) fn find(shape: &Shape) -> Vec<Fault> {
    let axioms = &shape.theory.axioms;
    let promises = |axiom: usize| axioms[axiom].kind == AxiomKind::Rule;
    let mut rewriter = Rewriter::new(shape.theory, options());
    // Modulo a unit almost any rule can loop, by matching the unit. That is no plain loop.
    if shape.axioms().any(|rule| !is_small(rule) || shape.matches_on(rule, has_unit)) {
        rewriter.forget_units();
    }
    rewriter.retain_rules(promises);
    let rules = shape.rules.iter().copied().filter(|&n| promises(n) && is_small(&axioms[n]));
    let mut hunter = Hunter { shape, rewriter, rules: rules.collect(), laws: None };
    let mut faults = Vec::new();
    for method in [Method::Rewriting, Method::Diagonal, Method::Narrowing] {
        let (mut left, each) = method.fuel();
        for axiom in hunter.rules.clone() {
            let share = left.min(each);
            hunter.rewriter.table.fuel = share;
            let found = hunter.hunt(axiom, method);
            left -= share.saturating_sub(hunter.rewriter.table.fuel);
            if let Ok(Some(run)) = found {
                faults.push(hunter.fault(axiom, &run));
                // One mark ends this loop, so the other rules on it get no error of their own.
                hunter.rewriter.retain_rules(|other| other != axiom);
                hunter.rules.retain(|&other| other != axiom);
            }
        }
    }
    faults
}

impl Hunter<'_> {
    fn hunt(&mut self, axiom: usize, method: Method) -> Checked<Option<Run>> {
        let (data, rule) = (&self.shape.theory.axioms[axiom], Rule { axiom, reversed: false });
        self.rewriter.metas.clear();
        self.rewriter.declare(&data.terms, &data.metas, &[])?;
        let unknowns = self.unknowns(data.metas.iter().map(|meta| meta.name.clone()).collect());
        let (start, right) = self.rewriter.sides(rule)?;
        match method {
            Method::Diagonal => {
                let found = diagonal::find(self.shape, &mut self.rewriter, rule)?;
                Ok(found.map(|(start, end)| Run { start, end, unknowns }))
            }
            Method::Narrowing if !self.may_recur(axiom)? => Ok(None),
            _ => {
                let end = self.rewriter.canonical(right)?.to;
                self.follow(Run { start, end, unknowns }, method == Method::Narrowing)
            }
        }
    }

    fn unknowns(&self, names: Vec<String>) -> Rc<Unknowns> {
        Rc::new(Unknowns { names, metas: self.rewriter.metas.clone() })
    }

    /// Whether the operators on the right sides lead from a rule back to its own root.
    fn may_recur(&mut self, axiom: usize) -> Checked<bool> {
        let axioms = &self.shape.theory.axioms;
        let root = |rule: usize| axioms[rule].terms.head(axioms[rule].left);
        let (mut pending, mut seen) = (vec![axiom], FxHashSet::default());
        while let Some(rule) = pending.pop() {
            let terms = &axioms[rule].terms;
            let heads = terms.reachable(&[axioms[rule].right]).into_iter().map(|t| terms.head(t));
            for head in heads.filter(|&head| matches!(head, Head::Op(_)) && seen.insert(head)) {
                if head == root(axiom) {
                    return Ok(true);
                }
                self.rewriter.table.spend(1 + self.rules.len() / 16)?;
                pending.extend(self.rules.iter().filter(|&&other| root(other) == head));
            }
        }
        // A result may join the sum or word around it, where another rule then applies.
        Ok(self.shape.laws.ops.iter().any(|laws| laws.associativity.is_some()))
    }

    /// Makes the run longer in every way, short and small runs first, until one can be repeated.
    fn follow(&mut self, first: Run, narrows: bool) -> Checked<Option<Run>> {
        if witness::repeats(&mut self.rewriter, first.start, first.end)? {
            return Ok(Some(first));
        }
        let mut seen = FxHashSet::from_iter([(first.start, first.end)]);
        let mut queue = BTreeMap::from([((0, 0), (0u32, first))]);
        while let Some((_, (length, run))) = queue.pop_first() {
            for next in if narrows { self.narrowings(&run)? } else { self.reducts(&run)? } {
                if !seen.insert((next.start, next.end)) {
                    continue;
                }
                self.rewriter.metas.clone_from(&next.unknowns.metas);
                if witness::repeats(&mut self.rewriter, next.start, next.end)? {
                    return Ok(Some(next));
                }
                let size = |term| u64::from(self.rewriter.table[term].size);
                let cost = size(next.start) + size(next.end) + u64::from(length);
                queue.insert((cost, seen.len()), (length + 1, next));
            }
        }
        Ok(None)
    }

    fn reducts(&mut self, run: &Run) -> Checked<Vec<Run>> {
        let steps = self.rewriter.reducts(run.end, false)?;
        Ok(steps.into_iter().map(|step| Run { end: step.to, ..run.clone() }).collect())
    }

    /// The instances of the run at whose end a rule applies, each before and after that step.
    fn narrowings(&mut self, run: &Run) -> Checked<Vec<Run>> {
        let mut found = Vec::new();
        for position in overlaps::positions(&self.rewriter, run.end) {
            self.rewriter.table.spend(1 + self.rules.len() / 16)?;
            for axiom in self.rules.clone() {
                let rewriter = &mut self.rewriter;
                let data = &self.shape.theory.axioms[axiom];
                let Head::Op(root) = data.terms.head(data.left) else { continue };
                if rewriter.table[position.term].symbol != Symbol::Op(root) {
                    continue;
                }
                let (left, _) = rewriter.sides(Rule { axiom, reversed: false })?;
                for (outer, inner) in overlaps::variants(rewriter, run.end, &position, left) {
                    let rewriter = &mut self.rewriter;
                    rewriter.metas.clone_from(&run.unknowns.metas);
                    let terms = overlaps::extended(rewriter, [run.end, run.start], outer, &[])?;
                    let (names, path) = (run.unknowns.names.clone(), &position.path);
                    let overlap =
                        overlaps::narrowing(rewriter, names, terms, path, (axiom, inner))?;
                    if let Some(overlap) = overlap {
                        self.add_instances(&overlap, &mut found)?;
                    }
                }
            }
        }
        Ok(found)
    }

    fn add_instances(&mut self, overlap: &overlaps::Overlap, found: &mut Vec<Run>) -> Checked<()> {
        let laws = self.laws.get_or_insert_with(|| laws_alone(self.shape, false));
        let mut search = overlap.search(laws, MAX_UNIFIERS, MAX_STEPS);
        for answer in search.by_ref() {
            let [before, start, after] = overlap.instance(&mut self.rewriter, &answer)?;
            let unknowns = self.unknowns(overlap.names());
            for end in [before, after] {
                let end = self.rewriter.canonical(end)?.to;
                found.push(Run { start, end, unknowns: Rc::clone(&unknowns) });
            }
        }
        self.rewriter.table.spend(fuel_for(&search))
    }

    fn fault(&mut self, axiom: usize, run: &Run) -> Fault {
        self.rewriter.metas.clone_from(&run.unknowns.metas);
        let printed = print(&self.rewriter, &run.unknowns.names, &[run.start, run.end]);
        self.rewriter.table.fuel = Method::Rewriting.fuel().1;
        let result = match self.rewriter.canonical(run.start) {
            Ok(start) if start.to == run.end => "rewrites to itself".to_owned(),
            _ => format!("rewrites to `{}`, where the same steps apply again", printed[1]),
        };
        Fault {
            axiom,
            other: None,
            message: format!(
                "the rule `{}` does not terminate",
                self.shape.theory.axioms[axiom].name
            ),
            notes: vec![format!("`{}` {result}", printed[0])],
            help: "mark it `#[may_diverge]`, or state it as an equation with `=`".to_owned(),
        }
    }
}
