//! The rewriter's state, its limits, and the ways to combine proofs.

use std::time::Instant;

use rustc_hash::FxHashMap;

use super::Order;
use super::hints::Lemma;
use crate::theory::shapes::{self as laws, StatedLaws};
use crate::{Options, StopReason};
use sos_kernel::proof::table::{Checked, Ids, Table};
use sos_kernel::proof::{Fresh, Id, Refusal, Symbol};
use sos_kernel::{AnswerData, AxiomKind, MetaDecl, MetaId, ProblemData, TermId, Terms, TheoryData};

/// The units of work that one step of [`Options::with_max_steps`] pays for.
const WORK_PER_STEP: u64 = 32;
/// About what a node takes, with its entries in the tables that remember results.
const BYTES_PER_NODE: usize = 200;

/// A proof that some term equals `to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub(crate) proof: Id,
    pub(crate) to: Id,
}

impl Step {
    pub(crate) fn refl(term: Id) -> Step {
        Step { proof: term, to: term }
    }
}

/// An axiom read in one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rule {
    pub(crate) axiom: usize,
    pub(crate) reversed: bool,
}

/// Rewrites modulo a theory's laws, with a proof of each result.
///
/// Every method fails only by reaching a limit.
pub(crate) struct Rewriter<'a> {
    pub(crate) theory: &'a TheoryData,
    pub(crate) laws: StatedLaws,
    pub(crate) table: Table,
    /// The types of the metavariables in the terms, which are rigid here.
    pub(crate) metas: Vec<Fresh>,
    /// The rules to try at each operator.
    pub(super) rules: Vec<Vec<Rule>>,
    /// The rules whose left side may lose its root to a unit.
    pub(super) collapsing: Vec<Rule>,
    /// The other readings of general equations, which only the search uses.
    pub(super) detours: Vec<Rule>,
    pub(super) has_laws: bool,
    /// Whether a step from a term to itself counts.
    pub(super) keeps_idle_steps: bool,
    /// Set when [`Rewriter::reducts`] may have left a step out.
    pub(crate) has_skipped: bool,
    pub(super) canonical: FxHashMap<Id, Step>,
    pub(super) reduced: FxHashMap<(Id, Order), Step>,
    pub(super) lemmas: Vec<Lemma>,
    sides: Vec<Option<(Id, Id)>>,
    options: &'a Options,
    started: Instant,
    ticks: u32,
    stopped: Option<StopReason>,
}

impl<'a> Rewriter<'a> {
    /// A rewriter with the `=>` rules.
    pub(crate) fn new(theory: &'a TheoryData, options: &'a Options) -> Self {
        let laws = StatedLaws::of(theory);
        let mut rewriter = Rewriter {
            theory,
            has_laws: laws.ops.iter().any(|op| *op != laws::OpLaws::default()),
            laws,
            keeps_idle_steps: false,
            has_skipped: false,
            table: Table::default(),
            metas: Vec::new(),
            rules: vec![Vec::new(); theory.signature.ops.len()],
            collapsing: Vec::new(),
            detours: Vec::new(),
            canonical: FxHashMap::default(),
            reduced: FxHashMap::default(),
            lemmas: Vec::new(),
            sides: vec![None; theory.axioms.len()],
            options,
            started: Instant::now(),
            ticks: 0,
            stopped: None,
        };
        // A search that was held to few steps still deserves proofs for what it found.
        let steps = options.step_limit().max(Options::DEFAULT_MAX_STEPS);
        rewriter.table.fuel = steps.saturating_mul(WORK_PER_STEP);
        for (axiom, data) in theory.axioms.iter().enumerate() {
            if data.kind != AxiomKind::Equation {
                rewriter.add_rule(Rule { axiom, reversed: false });
            }
        }
        rewriter
    }

    /// Adds the general equations: as rules where they have a direction, and as detours.
    pub(super) fn add_equations(&mut self) {
        for axiom in self.laws.general.clone() {
            let direction = laws::orient(&self.theory.axioms[axiom]).map(|sides| sides.2);
            for reversed in [false, true] {
                if direction == Some(reversed) {
                    self.add_rule(Rule { axiom, reversed });
                } else {
                    self.detours.push(Rule { axiom, reversed });
                }
            }
        }
    }

    fn add_rule(&mut self, rule: Rule) {
        let axiom = &self.theory.axioms[rule.axiom];
        let left = if rule.reversed { axiom.right } else { axiom.left };
        let sos_kernel::Head::Op(op) = axiom.terms.head(left) else { return };
        let laws = self.laws.ops[op.index()];
        self.rules[op.index()].push(rule);
        if laws.left_unit.or(laws.right_unit).is_some() {
            self.collapsing.push(rule);
        }
    }

    /// Lets the search follow the general equations both ways.
    pub(crate) fn add_detours(&mut self) {
        let both = |&axiom: &usize| [false, true].map(|reversed| Rule { axiom, reversed });
        self.detours.extend(self.laws.general.iter().flat_map(both));
    }

    pub(crate) fn retain_rules(&mut self, keep: impl Fn(usize) -> bool) {
        for rules in self.rules.iter_mut().chain([&mut self.collapsing]) {
            rules.retain(|rule| keep(rule.axiom));
        }
        self.reduced.clear();
    }

    /// Treats the units as ordinary constants. To be called before any rewriting.
    pub(crate) fn forget_units(&mut self) {
        for laws in &mut self.laws.ops {
            (laws.left_unit, laws.right_unit) = (None, None);
        }
        self.collapsing.clear();
    }

    /// Declares the metavariables of a problem and of its answer, and gives their values.
    pub(crate) fn adopt(
        &mut self,
        problem: &ProblemData,
        answer: &AnswerData,
    ) -> Checked<Vec<Option<Id>>> {
        let roots: Vec<_> = answer.bindings.iter().flatten().copied().collect();
        let mut copies = self.table.import(&answer.terms, &roots)?.into_iter();
        let values: Vec<_> =
            answer.bindings.iter().map(|b| b.and_then(|_| copies.next())).collect();
        self.declare(&problem.terms, &problem.metas, &values)?;
        self.declare(&answer.terms, &answer.fresh, &values)?;
        // Whether a rule that collapses applies to a metavariable depends on its type.
        if !self.collapsing.is_empty() {
            self.reduced.clear();
        }
        Ok(values)
    }

    /// Appends metavariables, with `values` put into their types.
    pub(crate) fn declare(
        &mut self,
        from: &Terms,
        decls: &[MetaDecl],
        values: &[Option<Id>],
    ) -> Checked<()> {
        for decl in decls {
            let mut ty = |ty| self.instance(from, ty, values);
            let params = decl.params.iter().map(|&param| ty(param)).collect::<Checked<_>>()?;
            let result = if decl.is_type() { None } else { Some(ty(decl.result)?) };
            self.metas.push(Fresh { params, result });
        }
        Ok(())
    }

    pub(crate) fn instance(
        &mut self,
        from: &Terms,
        term: TermId,
        by: &[Option<Id>],
    ) -> Checked<Id> {
        let copy = self.table.import(from, &[term])?[0];
        self.table.substitute(copy, by)
    }

    /// A metavariable, applied to its own parameters.
    pub(crate) fn unknown(&mut self, number: usize, arity: usize) -> Checked<Id> {
        let params = (0..arity as u32).rev().map(|index| self.table.add(Symbol::Var(index), &[]));
        let params = params.collect::<Checked<Ids>>()?;
        self.table.add(Symbol::Meta(MetaId::new(number)), &params)
    }

    /// The variables that a node binds in one child. The parameters of an axiom's values count.
    pub(super) fn binders(&self, symbol: &Symbol, place: usize) -> u32 {
        match *symbol {
            Symbol::Bind(count) => count,
            Symbol::Axiom(axiom) => {
                self.theory.axioms[axiom as usize].metas[place].params.len() as u32
            }
            _ => 0,
        }
    }

    pub(crate) fn sides(&mut self, rule: Rule) -> Checked<(Id, Id)> {
        let (left, right) = match self.sides[rule.axiom] {
            Some(sides) => sides,
            None => {
                let axiom = &self.theory.axioms[rule.axiom];
                let sides = self.table.import(&axiom.terms, &[axiom.left, axiom.right])?;
                *self.sides[rule.axiom].insert((sides[0], sides[1]))
            }
        };
        Ok(if rule.reversed { (right, left) } else { (left, right) })
    }

    /// Counts one unit of work, and now and then looks at the other limits.
    pub(super) fn tick(&mut self) -> Checked<()> {
        self.ticks = self.ticks.wrapping_add(1);
        if self.ticks.is_multiple_of(256) {
            let options = self.options;
            if options.cancel.as_ref().is_some_and(|cancel| cancel.is_cancelled()) {
                self.stopped = Some(StopReason::Cancelled);
            } else if options.timeout.is_some_and(|limit| self.started.elapsed() > limit) {
                self.stopped = Some(StopReason::Timeout);
            } else if self.table.len().saturating_mul(BYTES_PER_NODE) > options.max_memory {
                self.stopped = Some(StopReason::MaxMemory);
            }
        }
        if self.stopped.is_some() { Err(Refusal::TooLarge) } else { self.table.spend(1) }
    }

    pub(super) fn stop_reason(&self) -> StopReason {
        self.stopped.clone().unwrap_or(StopReason::MaxSteps)
    }

    /// Runs `attempt` with at most `fuel`. Gives `None` if that, and not an outer limit, ran out.
    pub(crate) fn within<T>(
        &mut self,
        fuel: u64,
        attempt: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<Option<T>> {
        let reserve = self.table.fuel.saturating_sub(fuel);
        self.table.fuel -= reserve;
        let result = attempt(self);
        self.table.fuel = self.table.fuel.saturating_add(reserve);
        match result {
            Err(_) if reserve > 0 && self.stopped.is_none() => Ok(None),
            result => result.map(Some),
        }
    }

    pub(crate) fn symmetry(&mut self, proof: Id) -> Checked<Id> {
        match &self.table[proof] {
            entry if entry.is_term => Ok(proof),
            entry if entry.symbol == Symbol::Symmetry => Ok(entry.children[0]),
            _ => self.table.add(Symbol::Symmetry, &[proof]),
        }
    }

    pub(crate) fn transitivity(&mut self, first: Id, second: Id) -> Checked<Id> {
        match (self.table[first].is_term, self.table[second].is_term) {
            (true, _) => Ok(second),
            (_, true) => Ok(first),
            _ => self.table.add(Symbol::Transitivity, &[first, second]),
        }
    }

    /// `first`, and then what `next` makes of its result.
    pub(super) fn then(
        &mut self,
        first: Step,
        next: impl FnOnce(&mut Self, Id) -> Checked<Step>,
    ) -> Checked<Step> {
        let second = next(self, first.to)?;
        Ok(Step { proof: self.transitivity(first.proof, second.proof)?, to: second.to })
    }

    /// From proofs of `a = c`, `c = d` and `b = d`, a proof of `a = b`.
    pub(super) fn meet(&mut self, left: Id, middle: Id, right: Id) -> Checked<Id> {
        let (forth, back) = (self.transitivity(left, middle)?, self.symmetry(right)?);
        self.transitivity(forth, back)
    }

    /// Congruence: rewrites each child of `term` by `rewrite(index, child)`.
    pub(super) fn inside(
        &mut self,
        term: Id,
        mut rewrite: impl FnMut(&mut Self, usize, Id) -> Checked<Step>,
    ) -> Checked<Step> {
        let (mut proofs, mut results) = (Ids::new(), Ids::new());
        for (index, child) in self.table[term].children.clone().into_iter().enumerate() {
            let step = sos_kernel::stack::grow(|| rewrite(self, index, child))?;
            proofs.push(step.proof);
            results.push(step.to);
        }
        if results == self.table[term].children {
            return Ok(Step::refl(term));
        }
        let symbol = self.table[term].symbol.clone();
        let proof = self.table.add(symbol.clone(), &proofs)?;
        Ok(Step { proof, to: self.table.add(symbol, &results)? })
    }

    /// Congruence in one child.
    pub(super) fn at(&mut self, term: Id, place: usize, step: Step) -> Checked<Step> {
        self.inside(term, |_, index, child| {
            Ok(if index == place { step } else { Step::refl(child) })
        })
    }

    /// An instance of a rule: its left side, and the step from there.
    /// What has no value gets a new metavariable, since any value will do.
    pub(super) fn apply(&mut self, rule: Rule, values: &[Option<Id>]) -> Checked<(Id, Step)> {
        let axiom = &self.theory.axioms[rule.axiom];
        let mut values = values.to_vec();
        for types in [true, false] {
            for (number, decl) in axiom.metas.iter().enumerate() {
                if values[number].is_none() && decl.is_type() == types {
                    let meta = Symbol::Meta(MetaId::new(self.metas.len()));
                    let decl = MetaDecl { params: Vec::new(), ..decl.clone() };
                    self.declare(&axiom.terms, &[decl], &values)?;
                    values[number] = Some(self.table.add(meta, &[])?);
                }
            }
        }
        let (left, right) = self.sides(rule)?;
        let children: Ids = values.iter().flatten().copied().collect();
        let proof = self.table.add(Symbol::Axiom(rule.axiom as u32), &children)?;
        let proof = if rule.reversed { self.symmetry(proof)? } else { proof };
        let to = self.table.substitute(right, &values)?;
        Ok((self.table.substitute(left, &values)?, Step { proof, to }))
    }
}
