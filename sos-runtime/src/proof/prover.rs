//! The prover's state, and what it asks of the laws.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sos_kernel::proof::table::{Checked, Ids};
use sos_kernel::proof::{Id, Symbol};
use sos_kernel::stack::grow;
use sos_kernel::{AnswerData, AxiomId, ProblemData, TermId, TheoryData};

use super::bridge::Bridge;
use super::system::System;
use crate::options::Options;
use crate::rewrite::{ProofBuilder, Proved};
use crate::step::{Justifier, Lawful, Laws};
use crate::theory::{Direction, OpInfo, OpLaws, Properties, Rule, Tables};

/// Drives the rewriter, and has a proof of each result.
pub(crate) type Prover<'a> = ProofBuilder<'a, Knowledge>;

/// What is known of pairs of terms. A pair that is being joined counts as failed, which ends cycles.
pub(super) type Joined = FxHashMap<(Id, Id), Option<Id>>;

pub(crate) struct Knowledge {
    pub(super) system: Arc<System>,
    pub(super) matcher: Option<Box<Bridge>>,
    pub(super) reducer: Option<Box<Bridge>>,
    /// A matcher for the last pattern that was no rule's.
    pub(super) pattern: Option<(Id, Box<Bridge>)>,
    /// From the rewriter's records: one step at the root, all steps there, and the normal form.
    pub(super) contracted: FxHashMap<Id, Proved>,
    pub(super) heads: FxHashMap<Id, Proved>,
    pub(super) normal: FxHashMap<Id, Proved>,
    /// The equations proved from hints, each by its left side.
    pub(super) lemmas: Vec<(Id, Proved)>,
    /// Set when a list of steps may have left one out.
    pub(crate) has_skipped: bool,
}

impl Knowledge {
    pub(super) fn of(system: Arc<System>) -> Knowledge {
        let (matcher, reducer, pattern, contracted, heads, normal, lemmas) = Default::default();
        let has_skipped = false;
        Self { system, matcher, reducer, pattern, contracted, heads, normal, lemmas, has_skipped }
    }
}

impl Lawful for Knowledge {
    fn laws(&self) -> Option<&Arc<Laws>> {
        self.system.has_laws.then(|| &self.system.matching().laws)
    }
}

impl<'a> Prover<'a> {
    /// A prover that rewrites by the `=>` rules.
    pub(crate) fn new(theory: &'a Arc<TheoryData>, options: &'a Options) -> Self {
        Prover::with(theory, options, Knowledge::of(Arc::new(System::of(theory, false))))
    }

    /// A prover that uses all the axioms, as the proof of a unifier does.
    pub(crate) fn by_axioms(theory: &'a Arc<TheoryData>, options: &'a Options) -> Self {
        Prover::with(theory, options, Knowledge::of(Arc::new(System::of(theory, true))))
    }

    /// A prover that rewrites by `rules`, and knows no law.
    pub(crate) fn by_rules(
        theory: &'a Arc<TheoryData>,
        options: &'a Options,
        rules: Vec<Direction>,
    ) -> Self {
        let free = vec![OpLaws::default(); theory.signature.ops.len()];
        Prover::with(
            theory,
            options,
            Knowledge::of(Arc::new(System::new(theory, free, rules, vec![]))),
        )
    }

    /// Keeps only some rules. Without `units`, treats those as ordinary constants.
    pub(crate) fn restrict(&mut self, keep: impl Fn(AxiomId) -> bool, units: bool) {
        let System { laws, rules, detours, .. } = &*self.above.system;
        let (mut laws, mut rules) = (laws.clone(), rules.clone());
        rules.retain(|rule| keep(rule.axiom));
        for laws in laws.iter_mut().filter(|_| !units) {
            *laws = OpLaws { left_unit: None, right_unit: None, ..*laws };
        }
        self.above =
            Knowledge::of(Arc::new(System::new(self.theory, laws, rules, detours.clone())));
        self.canonical.clear();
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
        Ok(values)
    }

    fn info(&self, term: Id) -> Option<&OpInfo> {
        let Symbol::Op(op) = self.table[term].symbol else { return None };
        self.above.system.has_laws.then(|| self.above.system.matching().tables.op(op))
    }

    /// What the law at the root says of itself.
    pub(crate) fn law(&self, term: Id) -> Option<Properties> {
        self.info(term)?.law
    }

    /// Whether `arg` continues the list of operands that `term` stands for.
    pub(crate) fn is_nested(&self, term: Id, arg: Id) -> bool {
        let family = |term| self.info(term)?.family;
        (self.law(term).is_some_and(|law| law.associative) && self.is_like(term, arg))
            || family(term).is_some_and(|own| Some(own) == family(arg))
    }

    /// Whether instances of the term can have any root.
    pub(crate) fn is_flexible(&self, term: Id) -> bool {
        matches!(self.table[term].symbol, Symbol::Meta(_))
            || self.info(term).is_some_and(|info| info.unit.is_some() || !info.is_permutative())
    }

    /// The one form of all terms that the laws make equal.
    pub(crate) fn canonical(&mut self, term: Id) -> Checked<Proved> {
        Justifier::justify(self, term)
    }

    /// Congruence, if the roots agree and `prove` proves each pair of arguments.
    pub(super) fn descend(
        &mut self,
        left: Id,
        right: Id,
        mut prove: impl FnMut(&mut Self, Id, Id) -> Checked<Option<Id>>,
    ) -> Checked<Option<Id>> {
        let symbol = self.table[left].symbol.clone();
        let (lefts, rights) =
            (self.table[left].children.clone(), self.table[right].children.clone());
        let types = match symbol {
            Symbol::Op(op) => self.theory.signature.ops[op.index()].generics.len(),
            _ => 0,
        };
        if symbol != self.table[right].symbol || lefts[..types] != rights[..types] {
            return Ok(None);
        }
        let mut proofs = Ids::new();
        for (a, b) in lefts.into_iter().zip(rights) {
            let Some(proof) = grow(|| prove(self, a, b))? else { return Ok(None) };
            proofs.push(proof);
        }
        self.table.add(symbol, &proofs).map(Some)
    }

    /// [`Prover::descend`], in any order of the arguments that a law offers.
    pub(super) fn descend_modulo(
        &mut self,
        left: Id,
        right: Id,
        mut prove: impl FnMut(&mut Self, Id, Id) -> Checked<Option<Id>>,
    ) -> Checked<Option<Id>> {
        if let Some(proof) = self.descend(left, right, &mut prove)? {
            return Ok(Some(proof));
        }
        let turned = Justifier::by_law(self, left, |law, proofs| law.turn(proofs, left));
        let Some(turned) = turned.transpose()?.flatten() else { return Ok(None) };
        let rest = self.descend(turned.to, right, prove)?;
        rest.map(|rest| self.transitivity(turned.proof, rest)).transpose()
    }

    /// [`ProofBuilder::apply`] for the `side` of a rule of the rewriter. The slots after the
    /// axiom's own are the operands that a law has put beside it.
    pub(super) fn apply_extended(
        &mut self,
        (tables, rule): (&Tables, &Rule),
        side: TermId,
        values: &[Option<Id>],
        to: Option<Id>,
    ) -> Checked<(Id, Proved)> {
        let (axiom, base) = (rule.axiom, &tables.base);
        let own = self.theory.axioms[axiom].metas.len();
        let beside = |arg| values[base.meta(arg).filter(|slot| slot.index() >= own)?.index()];
        let (inner, others, is_before) = match *base.args(side) {
            [.., a, b] if beside(a).is_some() => (b, beside(a), true),
            [.., a, b] => (a, beside(b), false),
            _ => (side, None, false),
        };
        let Some(others) = others else {
            return self.apply(Direction { axiom, reversed: rule.reversed }, &values[..own], to);
        };
        let (like, step) = self.apply_extended((tables, rule), inner, values, None)?;
        let mut put = |id| match is_before {
            true => self.binary(like, others, id),
            false => self.binary(like, id, others),
        };
        Ok((put(like)?, Proved { proof: put(step.proof)?, to: put(step.to)? }))
    }
}
