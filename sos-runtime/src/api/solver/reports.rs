//! Tags, and the reports that carry them: of a failure, and of what is postponed.

use std::any::Any;
use std::sync::Arc;

use sos_kernel::{ConstraintData, MetaId, ProblemData, RefutationData, Scene, TermId};
use sos_syntax::print::Printer;

use super::{MetaHandle, Solver};
use crate::api::failure::{Failure, Side, Tag};
use crate::api::flat::Atom;
use crate::api::names::{Meta, Name, stamp};
use crate::api::raise::Raise;
use crate::incremental::{Delay, Failed, Waiting};
use crate::{Cause, Constraint, Error, Refutation, Signature};

/// A tag, with the first node and the first constraint that have it.
pub(super) struct Tagged {
    node: usize,
    constraint: usize,
    tag: Tag,
}

/// A part of a constraint that a [`Solver`] has postponed, from [`Solver::waiting`].
#[derive(Clone, Debug)]
pub struct Postponed<S: Signature> {
    number: usize,
    constraint: Constraint<S>,
    delay: Delay,
    metas: Vec<MetaHandle>,
    tag: Option<Tag>,
}

impl<S: Signature> Postponed<S> {
    /// The number of the constraint that it is a part of.
    pub fn number(&self) -> usize {
        self.number
    }

    /// What is left to solve, under the present bindings.
    pub fn constraint(&self) -> &Constraint<S> {
        &self.constraint
    }

    /// Why it waits.
    pub fn delay(&self) -> &Delay {
        &self.delay
    }

    /// What it waits for: it is taken up again once one of these has a value, or is frozen.
    pub fn metas(&self) -> &[MetaHandle] {
        &self.metas
    }

    /// The tag of its constraint, if that is a `T`.
    pub fn tag<T: Any>(&self) -> Option<&T> {
        self.tag.as_ref()?.downcast_ref()
    }
}

impl<S: Signature> Solver<S> {
    /// Gives `tag`, such as a source span, to the terms and constraints that are made from now on.
    /// A [`Failure`] and a [`Postponed`] constraint hand it back.
    ///
    /// It holds until the next call, or a rollback to before this one. From the first call on, the
    /// solver notes which constraint made each binding.
    pub fn set_tag<T: Any + Send + Sync>(&mut self, tag: T) {
        self.store.keep_history();
        self.table.shares_constants = false;
        let (node, constraint) = (self.store.terms().len(), self.constraints.len());
        self.tags.push(Tagged { node, constraint, tag: Arc::new(tag) });
    }

    fn last_tag(&self, is_early: impl Fn(&Tagged) -> bool) -> Option<Tag> {
        self.tags[..self.tags.partition_point(is_early)].last().map(|it| Arc::clone(&it.tag))
    }

    fn tag_of(&self, constraint: usize) -> Option<Tag> {
        self.last_tag(|it| it.constraint <= constraint)
    }

    /// The same as [`Solver::postponed`], with what each waits for, and why.
    pub fn waiting(&mut self) -> Vec<Postponed<S>> {
        let all = self.store.waiting();
        let describe = |Waiting { origin, pair, delay, metas }| Postponed {
            number: origin as usize,
            constraint: self.raise_constraint(origin, &pair),
            delay,
            metas: metas.into_iter().map(|id| self.meta_handle(id)).collect(),
            tag: self.tag_of(origin as usize),
        };
        all.into_iter().map(describe).collect()
    }

    #[cold]
    pub(super) fn refuted(&self, failed: Failed) -> Error {
        let failure = self.failure(&failed);
        Error::refuted(self.refutation(failed.data), failure.map(|it| Box::new(it) as _))
    }

    fn failure(
        &self,
        Failed { data, places, is_swapped, constraints }: &Failed,
    ) -> Option<Failure<S>> {
        let Scene { terms, metas, pairs, .. } = &data.pair;
        let (pair, undone) = (pairs.first()?, stamp());
        let atom = |place: MetaId| match &metas[place.index()] {
            (id, _) if id.0 < self.store.meta_count() => self.atom(*id),
            (id, declared) if declared.is_type() => Atom::Unknown(id.0),
            (id, _) => Atom::Meta(Meta(Name::numbered(b'?', id.0, undone))),
        };
        let vars = self.pair_context(data.constraint, pair.depth as usize, &[]);
        let names = self.binder_names(terms, &[(pair.left, None), (pair.right, None)]);
        let raise = Raise::new(self.theory.signature().data(), terms, &atom, &vars);
        let mut raise = raise.showing(names.as_ref());
        let sides = [0, 1].map(|side| Side {
            term: raise.tree([pair.left, pair.right][side ^ usize::from(*is_swapped)]),
            path: places[side].path.clone(),
            tag: places[side].node.and_then(|node| self.last_tag(|it| it.node <= node.index())),
        });
        let constraints = Vec::from_iter(constraints.iter().map(|&number| number as usize));
        let tags = constraints.iter().filter_map(|&number| self.tag_of(number)).collect();
        Some(Failure { cause: Cause::of(data.cause), vars, sides, constraints, tags })
    }

    fn refutation(&self, mut data: RefutationData) -> Refutation {
        for (id, declared) in &mut data.pair.metas {
            let name = self.metas.name(*id).or(self.constants.name(*id)).map(Name::text);
            declared.name = name.map_or_else(|| format!("?{}", id.0), str::to_owned);
        }
        data.pair.pairs.iter_mut().for_each(|pair| pair.origin = 0);
        // The printer takes only the names of the variables from the constraint.
        let none = TermId::KIND;
        let scope = self.constraints.get(data.constraint).copied().unwrap_or(0);
        let pairs = &data.pair.pairs;
        let sides: Vec<_> =
            pairs.iter().flat_map(|it| [(it.left, None), (it.right, None)]).collect();
        let names = self.binder_names(&data.pair.terms, &sides);
        let vars = match pairs.first().filter(|_| names.is_some()) {
            Some(pair) => self.pair_context(data.constraint, pair.depth as usize, &[]),
            None => self.context(scope),
        };
        let vars = vars.iter().map(|var| (var.name().to_owned(), none)).collect();
        let constraints = vec![ConstraintData { vars, ty: none, left: none, right: none }];
        let problem = ProblemData { constraints, ..ProblemData::default() };
        let printer = Printer::new(self.theory.signature().data()).verbatim(names.as_ref());
        Refutation::new(&printer, &problem, &data)
    }
}
