//! The one interface to the structural laws.

use std::any::Any;
use std::collections::VecDeque;
use std::fmt::Debug;
use std::sync::Arc;

use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{Id, Symbol};
use sos_kernel::{Head, MetaId, OpId, TermId};

use super::{Calculus, RuleView, SiteId, Step};
use crate::rewrite::{Matcher, Modulo, ProofBuilder, Proved, Record, Task};
use crate::store::{Context, Goal, Res, Root};
use crate::theory::{Rule, Tables};

/// An equational theory of one operator, with methods of its own.
///
/// A law sees the operands of its operator as atoms, and leaves goals about them to the other
/// rules. That is how laws combine with each other, with binders and with rewriting. The evidence
/// that it supports comes from its [`Properties`](crate::theory::Properties).
pub(crate) trait Law: Any + Debug + Send + Sync {
    /// The variants of a rule at its operator that together apply to every equal term.
    fn extend(&mut self, _tables: &mut Tables, rule: Rule) -> Vec<Rule> {
        vec![rule]
    }

    /// Reads what it needs from the finished tables.
    fn prepare(&mut self, _tables: &Tables) {}

    /// Its own step at the root of `term`, or why there is none. The rules are tried after it.
    fn contract(&self, _view: &mut RuleView, _term: TermId) -> Res<Root> {
        Ok(Root::Rigid)
    }

    /// The one form of all terms that it makes equal to the head normal `term`, over normal operands.
    fn canonical(&self, view: &mut RuleView, term: TermId) -> Res<TermId>;

    /// Tries each way to match a task, with `View::attempt` for the parts and then
    /// `View::match_modulo` for the other tasks, until one works. The types have been matched.
    fn matches(&self, view: &mut RuleView, task: Task, matcher: &mut Matcher) -> Res<bool>;

    /// Proves `term` equal to one form of all terms that the laws make equal to it. A law whose
    /// axioms the prover follows as rules needs no proof steps of its own.
    fn justify(&self, proofs: &mut Justifier, term: Id) -> Checked<Proved> {
        proofs.canonical_args(term)
    }

    /// Another order of the arguments, for comparing terms argument by argument.
    fn turn(&self, _proofs: &mut Justifier, _term: Id) -> Checked<Option<Proved>> {
        Ok(None)
    }

    /// One step on a goal between head normal forms, of which `side` has its operator at the root.
    fn unify(&self, view: &mut RuleView, goal: Goal, side: TermId) -> Res<Reply>;

    /// Offers its own (imitate) for `meta` against a rigid right side, or gives false for the usual
    /// one. That side `is_settled` if it has a normal form without unknowns.
    fn imitate(
        &self,
        _view: &mut RuleView,
        _goal: Goal,
        _meta: MetaId,
        _is_settled: bool,
    ) -> Res<bool> {
        Ok(false)
    }

    /// For a permutative law: offers the ways for a rule to rewrite some operands of a stuck term.
    fn narrow(&self, _view: &mut RuleView, _stuck: Stuck) -> Res {
        Ok(())
    }

    /// For any other law: offers all the ways for a stuck term inside a goal to move or to stay.
    fn settle(&self, view: &mut RuleView, _goal: Goal, _term: TermId, _context: Context) -> Res {
        view.offer_fallback();
        Ok(())
    }

    /// Assumes that no instance of a stuck term rewrites at the root.
    fn freeze(&self, view: &mut RuleView, term: TermId) -> Res {
        view.freeze(term);
        Ok(())
    }
}

/// What a law makes of a goal.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reply {
    /// It leaves the goal to the other rules.
    Pass,
    Step(Step),
    /// This goal replaces it, and its left side, or that side's child at this position, must move first.
    Narrow(Goal, Option<usize>),
    /// The same for a stuck subterm that stands under no binder.
    NarrowAt(Goal, SiteId),
}

/// A subterm of the left side of a goal, which waits for a binding.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stuck {
    pub(crate) goal: Goal,
    pub(crate) site: SiteId,
    pub(crate) term: TermId,
    /// The root that it must get, if it is the whole side.
    pub(crate) target: Option<Head>,
}

/// For each operator, its law.
pub(crate) type Laws = [Option<Box<dyn Law>>];

impl<'a> RuleView<'a> {
    /// The law of the operator at the root.
    #[inline]
    pub(crate) fn law(&self, term: TermId) -> Option<&'a dyn Law> {
        self.above.laws[self.terms.op(term)?.index()].as_deref()
    }

    fn law_of(&self, op: OpId) -> &'a dyn Law {
        self.above.laws[op.index()].as_deref().expect("the tables say that it has a law")
    }
}

impl<'a> Modulo<'a> for Calculus<'a> {
    fn contract(view: &mut RuleView<'a>, op: OpId, term: TermId) -> Res<Root> {
        view.law_of(op).contract(view, term)
    }

    fn canonical(view: &mut RuleView<'a>, op: OpId, term: TermId) -> Res<TermId> {
        view.law_of(op).canonical(view, term)
    }

    fn matches(view: &mut RuleView<'a>, op: OpId, task: Task, matcher: &mut Matcher) -> Res<bool> {
        view.law_of(op).matches(view, task, matcher)
    }

    #[inline]
    fn records(&mut self) -> Option<&mut VecDeque<Record>> {
        self.records.as_deref_mut()
    }

    fn sorts_by_leaves(&self) -> bool {
        self.sorts_by_leaves
    }
}

/// What a law sees of the prover.
pub(crate) type Justifier<'a> = ProofBuilder<'a, dyn Lawful>;

pub(crate) trait Lawful {
    /// `None` if no operator has a law.
    fn laws(&self) -> Option<&Arc<Laws>>;
}

impl Justifier<'_> {
    /// The canonical form modulo all laws.
    pub(crate) fn justify(&mut self, term: Id) -> Checked<Proved> {
        if self.table[term].children.is_empty() || self.above.laws().is_none() {
            return Ok(Proved::refl(term));
        }
        if let Some(&known) = self.canonical.get(&term) {
            return Ok(known);
        }
        self.tick()?;
        let step = self.by_law(term, |law, this| law.justify(this, term));
        let step = step.unwrap_or_else(|| self.canonical_args(term))?;
        self.canonical.insert(term, step);
        self.canonical.insert(step.to, Proved::refl(step.to));
        Ok(step)
    }

    pub(crate) fn canonical_args(&mut self, term: Id) -> Checked<Proved> {
        self.inside(term, |this, _, arg| this.justify(arg))
    }

    /// Asks the law of the operator at the root, if it has one.
    pub(crate) fn by_law<T>(
        &mut self,
        term: Id,
        ask: impl FnOnce(&dyn Law, &mut Self) -> T,
    ) -> Option<T> {
        let Symbol::Op(op) = self.table[term].symbol else { return None };
        let laws = Arc::clone(self.above.laws().filter(|laws| laws[op.index()].is_some())?);
        Some(ask(laws[op.index()].as_deref()?, self))
    }
}
