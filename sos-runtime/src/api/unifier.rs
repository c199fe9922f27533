//! The answers to a problem.

use std::fmt;
use std::sync::Arc;

use sos_kernel::{AnswerData, MetaId};
use sos_syntax::print::{PrintedUnifier, Printer};

use super::flat::Atom;
use super::names::{Distinct, Name, stamp};
use super::raise::{self, Raise};
use super::solving::Solving;
use super::trace::SearchTree;
use super::{
    Binding, Constraint, Error, Meta, Notation, Obstacle, Problem, Refutation, Signature,
    Substitution, refutation,
};
use crate::{Options, Outcome, Statistics, search};

/// A lazy search for the unifiers of a [`Problem`].
///
/// Once it has ended, [`Unifiers::outcome`] tells a complete set from one that a limit cut short.
#[must_use = "the search runs only when it is iterated"]
pub struct Unifiers<S: Signature> {
    problem: Problem<S>,
    solving: Solving,
    user_names: bool,
}

impl<S: Signature> Unifiers<S> {
    pub(super) fn new(problem: &Problem<S>, options: Options) -> Self {
        let user_names = options.keeps_user_names();
        Unifiers { problem: problem.clone(), solving: Solving::new(problem, options), user_names }
    }

    /// How the search ended, or `None` until `next` has returned `None`.
    pub fn outcome(&self) -> Option<&Outcome> {
        self.solving.outcome()
    }

    /// Whether the search has ended, and every unifier is an instance of one that it returned.
    pub fn is_complete(&self) -> bool {
        self.outcome().is_some_and(Outcome::is_complete)
    }

    /// Whether the search has ended under [`Options::with_minimal`], and no unifier that it returned
    /// is an instance of another. That is undecidable in general, so a pair may be left undecided.
    /// Both then stay, and the set may not be minimal.
    pub fn is_minimal(&self) -> bool {
        self.solving.is_minimal()
    }

    /// The work done so far.
    pub fn statistics(&self) -> Statistics {
        self.solving.statistics()
    }

    /// Why there is no unifier, if the search has ended, and needed no guess to show it or a model
    /// shows it.
    pub fn refutation(&self) -> Option<Refutation> {
        self.refutation_with(Notation::new())
    }

    /// The same as [`Unifiers::refutation`], explained in this notation.
    pub fn refutation_with(&self, notation: Notation) -> Option<Refutation> {
        let Some(data) = self.solving.refutation() else {
            // A model that was found for a part does not speak of the whole.
            let model = self.solving.search()?.pruned_to_nothing()?;
            let model = model.filter(|_| self.solving.rest().is_none());
            return refutation::by_model(&self.problem, model);
        };
        Some(Refutation::new(&self.printer(notation), self.problem.data(), &data))
    }

    /// What kept the search going, if it has stopped with states left to visit.
    pub fn obstacle(&self) -> Option<Obstacle> {
        let (constraint, axiom) = self.solving.search()?.obstacle()?;
        let constraint = self.solving.rest().map_or(constraint, |rest| rest.origin(constraint));
        Some(match self.problem.theory().inexact_equation() {
            Some(name) => Obstacle::of_equation(constraint, name),
            None => Obstacle::new(constraint, axiom),
        })
    }

    /// The states visited so far, if the search runs under [`Options::with_trace`].
    pub fn tree(&self, notation: Notation) -> Option<SearchTree<'_>> {
        let tree = self.solving.search()?.tree()?;
        Some(SearchTree::new(self.printer(notation), self.problem.data(), tree))
    }

    fn printer(&self, notation: Notation) -> Printer<'_> {
        let names = self.user_names.then(|| self.problem.user_names());
        self.problem.printer(notation).named(names, self.problem.data())
    }
}

impl<S: Signature> Iterator for Unifiers<S> {
    type Item = Unifier<S>;

    fn next(&mut self) -> Option<Unifier<S>> {
        let answer = self.solving.next(&self.problem)?;
        Some(Unifier::new(&self.problem, answer, self.user_names))
    }
}

impl<S: Signature> fmt::Debug for Unifiers<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut f = f.debug_struct("Unifiers");
        f.field("problem", &self.problem).field("outcome", &self.outcome()).finish_non_exhaustive()
    }
}

/// Values for a problem's metavariables that make the sides of each constraint equal.
///
/// It is idempotent, and in normal form where there is one. The metavariables that it introduces
/// print as `H1`, `H2` and so on, and differ from all others.
#[derive(Clone)]
pub struct Unifier<S: Signature> {
    pub(super) problem: Problem<S>,
    pub(super) answer: AnswerData,
    stamp: u64,
    pub(super) user_names: bool,
}

impl<S: Signature> Unifier<S> {
    pub(super) fn new(problem: &Problem<S>, answer: AnswerData, user_names: bool) -> Self {
        Unifier { problem: problem.clone(), answer, stamp: stamp(), user_names }
    }

    /// The problem that it solves.
    pub fn problem(&self) -> &Problem<S> {
        &self.problem
    }

    /// Its parts as text in this notation.
    pub fn print(&self, notation: Notation) -> PrintedUnifier {
        let names = self.user_names.then(|| self.problem.user_names());
        let printer = self.problem.printer(notation);
        printer.answer_parts(self.problem.data(), &self.answer, names)
    }

    /// The index of the node that gave it, if the search ran under [`Options::with_trace`].
    pub fn leaf(&self) -> Option<usize> {
        self.answer.leaf.map(|leaf| leaf as usize)
    }

    /// The atoms of the metavariables that the answer introduces, named as they are printed.
    fn fresh(&self) -> Vec<Atom<S::Type>> {
        let (mut names, own) = (Distinct::default(), &self.problem.data().metas);
        if !self.answer.fresh.is_empty() {
            own.iter().for_each(|meta| _ = names.reserve(&meta.name));
        }
        let fresh = (own.len()..).zip(&self.answer.fresh).map(|(id, declared)| {
            let name = || Name::new(&names.numbered("H"), self.stamp);
            raise::atom(self.problem.signature(), &self.answer.terms, id, declared, name)
        });
        fresh.collect()
    }

    fn atom(&self, fresh: &[Atom<S::Type>], id: MetaId) -> Atom<S::Type> {
        let own = self.problem.atoms();
        own.get(id.index()).unwrap_or_else(|| &fresh[id.index() - own.len()]).clone()
    }

    fn binding(&self, fresh: &[Atom<S::Type>], id: usize) -> Option<Binding<S>> {
        let (value, atom) = (self.answer.bindings[id]?, |id| self.atom(fresh, id));
        let (signature, problem, terms) =
            (self.problem.signature(), self.problem.data(), &self.answer.terms);
        let names = self.user_names.then(|| {
            self.problem.user_names().of_value(signature, problem, (terms, MetaId::new(id), value))
        });
        let (params, binders) = names.unzip();
        let raise = Raise::new(signature, terms, &atom, &[]).showing(binders.as_ref());
        let (arity, params) = (problem.metas[id].params.len(), params.unwrap_or_default());
        let (params, body) = raise.avoiding(self.problem.atoms()).value(arity, &params, value);
        Some(Binding { params, body })
    }

    /// The value of one of the problem's metavariables, or `None` if any value will do.
    ///
    /// Subterms that the unifier shares are shared in the result too.
    pub fn get(&self, meta: impl Into<Meta>) -> Option<Binding<S>> {
        let meta = meta.into();
        let (id, _) = self.problem.unknowns().find(|(_, own)| **own == meta)?;
        self.binding(&self.fresh(), id)
    }

    /// All of its values, to apply to terms or to compose.
    pub fn substitution(&self) -> Substitution<S> {
        let fresh = self.fresh();
        let entry = |(id, meta): (usize, &Meta)| Some((meta.clone(), self.binding(&fresh, id)?));
        Substitution::from_bindings(self.problem.unknowns().filter_map(entry))
    }

    /// `term` with each metavariable replaced by its value. It is not normalised.
    pub fn apply(&self, term: &S::Term) -> Result<S::Term, Error> {
        self.substitution().apply(term)
    }

    /// The pairs of metavariables that a pre-unifier leaves. A unifier leaves none.
    pub fn remaining(&self) -> Vec<Constraint<S>> {
        let fresh = self.fresh();
        let (signature, atom) = (self.problem.signature(), |id| self.atom(&fresh, id));
        let raise = |pair| Constraint::raise(signature, &self.answer.terms, &atom, pair);
        self.answer.remaining.iter().map(raise).collect()
    }

    /// Whether `other`, a unifier of the same problem, is an instance of this one modulo the theory.
    pub fn subsumes(&self, other: &Unifier<S>) -> Result<bool, Error> {
        self.subsumes_with(other, &Options::new())
    }

    /// The same as [`Unifier::subsumes`], within these limits.
    pub fn subsumes_with(&self, other: &Unifier<S>, options: &Options) -> Result<bool, Error> {
        if !Arc::ptr_eq(self.problem.data(), other.problem.data()) {
            return Err(Error::invalid("these are unifiers of different problems"));
        }
        let (compiled, problem) = (self.problem.theory().compiled(), self.problem.data());
        Ok(search::subsumes(compiled, problem, &self.answer, &other.answer, options)?)
    }
}

/// `M[z1, z2] := app(z2, z1), N := H1`, or `{}` if it binds nothing.
impl<S: Signature> fmt::Display for Unifier<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.print(Notation::new()).to_string())
    }
}

impl<S: Signature> fmt::Debug for Unifier<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
