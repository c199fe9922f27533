//! Computes the critical pairs and tries to join each.

use std::sync::Arc;

use super::overlaps::{self, Extension, Overlap};
use super::shape::{Shape, is_small};
use super::{Fault, options, print};
use crate::Options;
use crate::engine::{Compiled, Search};
use crate::ir::{AxiomKind, ProblemData, TheoryData};
use crate::kernel::table::Checked;
use crate::kernel::{Id, Symbol};
use crate::laws::{OpLaws, is_rule};
use crate::proof::{Order, Rewriter, Rule};

/// The rewriter's work for all pairs, and for one.
const TOTAL_FUEL: u64 = 1_500_000;
const FUEL_PER_PAIR: u64 = 30_000;
/// The limits on unifying one overlap, and what it costs in fuel.
const MAX_UNIFIERS: u64 = 400;
const MAX_STEPS: u64 = 2_000;
const FUEL_PER_SEARCH: usize = 200;
const FUEL_PER_STEP: usize = 50;

#[derive(Default)]
pub(super) struct Pairs {
    pub(super) count: usize,
    /// Those whose two results are one term.
    pub(super) trivial: usize,
    /// Why some pair may not be joinable.
    pub(super) doubt: Option<String>,
}

struct Examiner<'a> {
    shape: &'a Shape<'a>,
    rewriter: Rewriter<'a>,
    /// The theory of the laws alone, made when the first overlap needs it.
    laws: Option<Arc<Compiled>>,
    pairs: Pairs,
    faults: &'a mut Vec<Fault>,
}

/// Adds a fault for each rule with a pair that has two normal forms.
/// With `hasty`, it ends at the first fault or doubt.
pub(super) fn examine(shape: &Shape, faults: &mut Vec<Fault>, hasty: bool) -> Pairs {
    let mut rewriter = Rewriter::new(shape.theory, options());
    rewriter.table.fuel = TOTAL_FUEL;
    rewriter.add_detours();
    let mut examiner = Examiner { shape, rewriter, laws: None, pairs: Pairs::default(), faults };
    if examiner.all(hasty).is_err() {
        examiner.pairs.doubt = Some("there are too many critical pairs to examine".to_owned());
    }
    examiner.pairs
}

impl Examiner<'_> {
    fn all(&mut self, hasty: bool) -> Checked<()> {
        let axioms = &self.shape.theory.axioms;
        let mut rules = Vec::new();
        let mut by_root = vec![Vec::new(); self.shape.laws.ops.len()];
        for &axiom in self.shape.rules.iter().filter(|&&axiom| is_small(&axioms[axiom])) {
            let (left, _) = self.rewriter.sides(Rule { axiom, reversed: false })?;
            rules.push((axiom, left));
            match self.rewriter.table[left].symbol {
                _ if self.rewriter.is_flexible(left) => {
                    by_root.iter_mut().for_each(|rules| rules.push((axiom, left)));
                }
                Symbol::Op(op) => by_root[op as usize].push((axiom, left)),
                _ => {}
            }
        }
        // Overlaps of extended rules are many and large, so they come after all others.
        let mut cases = Vec::new();
        for &(outer, root) in &rules {
            let has_laws = self.shape.matches_on(&axioms[outer], |laws| *laws != OpLaws::default());
            for position in overlaps::positions(&self.rewriter, root) {
                let Symbol::Op(op) = self.rewriter.table[position.term].symbol else { continue };
                let at_root = position.path.is_empty();
                for &(inner, left) in &by_root[op as usize] {
                    // At the root the order is no matter, and without laws a rule agrees with itself.
                    let same_root = self.rewriter.table[left].symbol == Symbol::Op(op);
                    let repeats =
                        at_root && same_root && (inner > outer || (inner == outer && !has_laws));
                    self.rewriter.table.spend(1)?;
                    if repeats {
                        continue;
                    }
                    for (first, second) in overlaps::variants(&self.rewriter, root, &position, left)
                    {
                        self.rewriter.table.spend(1 + position.path.len())?;
                        cases.push(((outer, first), position.path.clone(), (inner, second)));
                    }
                }
            }
        }
        let extended = |(before, after): Extension| u8::from(before) + u8::from(after);
        cases.sort_by_key(|(outer, _, inner)| extended(outer.1) + extended(inner.1));
        for (outer, path, inner) in cases {
            if hasty && (self.pairs.doubt.is_some() || !self.faults.is_empty()) {
                break;
            }
            if self.faults.iter().all(|fault| fault.axiom != outer.0 && fault.axiom != inner.0)
                && let Some(overlap) = overlaps::overlap(&mut self.rewriter, outer, &path, inner)?
            {
                self.solve([outer.0, inner.0], overlap)?;
            }
        }
        Ok(())
    }

    fn solve(&mut self, rules: [usize; 2], overlap: Overlap) -> Checked<()> {
        let problem = &overlap.problem;
        let laws = self.laws.get_or_insert_with(|| laws_alone(self.shape)).clone();
        let limits = Options::new().with_max_unifiers(MAX_UNIFIERS).with_max_steps(MAX_STEPS);
        let mut search = Search::new(laws, problem.clone(), limits);
        for answer in search.by_ref() {
            let terms = overlap.instance(&mut self.rewriter, &answer)?;
            if !self.join(rules, problem, terms)? {
                return Ok(());
            }
        }
        if !search.outcome().is_some_and(|outcome| outcome.is_complete()) {
            self.doubt(rules, "have too many critical pairs to examine");
        }
        self.rewriter.table.spend(fuel_for(&search))
    }

    /// False if the pair is a fault.
    fn join(&mut self, rules: [usize; 2], problem: &ProblemData, terms: [Id; 3]) -> Checked<bool> {
        let [peak, first, second] = terms;
        self.pairs.count += 1;
        if self.rewriter.canonical(first)?.to == self.rewriter.canonical(second)?.to {
            self.pairs.trivial += 1;
            return Ok(true);
        }
        let forms = self.rewriter.within(FUEL_PER_PAIR, |rewriter| {
            let first = rewriter.reduce(first, Order::Outermost)?.to;
            Ok((first, rewriter.reduce(second, Order::Outermost)?.to))
        })?;
        let (a, b) = forms.unwrap_or((first, second));
        if a == b {
            return Ok(true);
        }
        // Two normal forms may still be equal by the general equations.
        let general = &self.shape.laws.general;
        let found = self.rewriter.within(FUEL_PER_PAIR, |r| r.search(a, b, !general.is_empty()))?;
        let is_followed = |&axiom: &usize| {
            let axiom = &self.shape.theory.axioms[axiom];
            is_rule(axiom, axiom.left, axiom.right) && is_rule(axiom, axiom.right, axiom.left)
        };
        let is_exact = self.shape.has_canonical_forms() && general.iter().all(is_followed);
        match found {
            Some(Some(_)) => {}
            Some(None) if is_exact => {
                let names: Vec<String> =
                    problem.metas.iter().map(|meta| meta.name.clone()).collect();
                let fault = self.fault(rules, print(&self.rewriter, &names, &[peak, a, b]));
                self.faults.push(fault);
                return Ok(false);
            }
            _ => self.doubt(rules, "have a critical pair that was not joined within the limits"),
        }
        Ok(true)
    }

    fn name(&self, axiom: usize) -> &str {
        &self.shape.theory.axioms[axiom].name
    }

    fn doubt(&mut self, [outer, inner]: [usize; 2], what: &str) {
        let other =
            if outer == inner { "itself".to_owned() } else { format!("`{}`", self.name(inner)) };
        let doubt = format!("`{}` and {other} {what}", self.name(outer));
        self.pairs.doubt.get_or_insert(doubt);
    }

    fn fault(&self, [outer, inner]: [usize; 2], terms: Vec<String>) -> Fault {
        // The later rule is the one that broke what the earlier ones promised.
        let (axiom, other) = (outer.max(inner), (outer != inner).then_some(outer.min(inner)));
        let with = other.map_or("itself".to_owned(), |other| format!("`{}`", self.name(other)));
        Fault {
            axiom,
            other,
            message: format!("the rule `{}` is not confluent with {with}", self.name(axiom)),
            notes: vec![
                format!("`{}` has two normal forms", terms[0]),
                format!("starting with `{}`: `{}`", self.name(outer), terms[1]),
                format!("starting with `{}`: `{}`", self.name(inner), terms[2]),
            ],
            help: "add a rule that joins them, state the axiom as an equation with `=`, \
                   or mark the theory `#[not_confluent]`"
                .to_owned(),
        }
    }
}

pub(super) fn fuel_for(search: &Search) -> usize {
    FUEL_PER_SEARCH + FUEL_PER_STEP * search.statistics().steps as usize
}

pub(super) fn laws_alone(shape: &Shape) -> Arc<Compiled> {
    let axioms = shape.theory.axioms.iter().enumerate().filter(|(number, axiom)| {
        axiom.kind == AxiomKind::Equation && !shape.laws.general.contains(number)
    });
    Compiled::new(Arc::new(TheoryData {
        name: shape.theory.name.clone(),
        signature: shape.theory.signature.clone(),
        axioms: axioms.map(|(_, axiom)| axiom.clone()).collect(),
        not_confluent: false,
    }))
}
