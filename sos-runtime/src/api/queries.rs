//! The questions that a theory answers.

use std::sync::Arc;

use sos_kernel::{MetaId, OpenTerm};
use sos_syntax::check::Checker;

use super::binder_names::{Written, in_order};
use super::raise::Raise;
use super::typing::Typing;
use super::{Error, Problem, Signature, Theory, Unifiers, direct};
use crate::{Options, StopReason, search};

/// Whether two terms are equal modulo a theory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Equality {
    /// The axioms prove them equal.
    Yes,
    /// The axioms cannot prove them equal.
    No,
    /// The search for a proof was cut short.
    Unknown(StopReason),
}

impl<S: Signature> Theory<S> {
    /// Reads and checks what stands between a problem's braces.
    pub fn parse_problem(&self, text: &str) -> Result<Problem<S>, Error> {
        let checked = Checker::new(self.signature().data()).parse_problem(text);
        let data = checked.map_err(|error| Error::located(None, text, &[error]))?;
        Ok(Problem::from_data(self, Arc::new(data)))
    }

    /// The unifiers of two terms, for all values of their free variables.
    pub fn unify(&self, left: &S::Term, right: &S::Term) -> Result<Unifiers<S>, Error> {
        Ok(Problem::builder(self).equate(left.clone(), right.clone()).build()?.unifiers())
    }

    /// The normal form under the `=>` rules, canonical modulo commutativity, associativity and
    /// units. It fails if the term is ill typed, or if rewriting reaches a limit.
    pub fn normalize(&self, term: &S::Term) -> Result<S::Term, Error> {
        self.normalize_with(term, &Options::new())
    }

    /// The same as [`Theory::normalize`], within these limits.
    pub fn normalize_with(&self, term: &S::Term, options: &Options) -> Result<S::Term, Error> {
        let checked = direct::check(self.signature().data(), term)?;
        let (mut arena, normal) = search::normalize(self.rewriting(), &checked.term, options)?;
        let atom = |id: MetaId| checked.atoms[id.index()].clone();
        let names = options.keeps_user_names().then(|| {
            let OpenTerm { terms, root, .. } = &checked.term;
            let names = checked.binders.iter().map(|var| Arc::from(var.name()));
            let written =
                Written { terms, binders: &in_order(terms, *root, names), value: &|_| None };
            written.recover(&arena, &[(normal, Some(*root))])
        });
        let raise = Raise::new(self.signature().data(), &arena, &atom, &checked.vars);
        let tree = raise.showing(names.as_ref()).tree(normal);
        self.rewriting().tables.recycle(&mut arena);
        Ok(tree)
    }

    /// Whether the axioms prove two terms equal as they stand, with no metavariable bound.
    pub fn equal(&self, left: &S::Term, right: &S::Term) -> Result<Equality, Error> {
        self.equal_with(left, right, &Options::new())
    }

    /// The same as [`Theory::equal`], within these limits.
    pub fn equal_with(
        &self,
        left: &S::Term,
        right: &S::Term,
        options: &Options,
    ) -> Result<Equality, Error> {
        let problem = Problem::builder(self).equate(left.clone(), right.clone()).build()?;
        Ok(match search::equal(problem.compiled(options.strategy), problem.data(), options) {
            Ok(true) => Equality::Yes,
            Ok(false) => Equality::No,
            Err(reason) => Equality::Unknown(reason),
        })
    }

    /// The ways to make `pattern` equal to `subject` by binding only the pattern's metavariables.
    ///
    /// Free variables, and the subject's metavariables, are constants that the values may mention.
    pub fn matches(&self, pattern: &S::Term, subject: &S::Term) -> Result<Unifiers<S>, Error> {
        self.matches_with(pattern, subject, Options::new())
    }

    /// The same as [`Theory::matches`], with these options.
    pub fn matches_with(
        &self,
        pattern: &S::Term,
        subject: &S::Term,
        options: Options,
    ) -> Result<Unifiers<S>, Error> {
        let mut typing = Typing::new(self.signature().data());
        typing.reading().constants = true;
        let pattern = typing.tree(pattern)?;
        typing.reading().frozen = true;
        let subject = typing.tree(subject)?;
        typing.constrain(pattern, subject);
        Ok(Problem::new(self, typing.problem("")?).unifiers_with(options))
    }
}
