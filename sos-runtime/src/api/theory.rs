//! A signature with its axioms, and the questions about single terms.

use std::fmt;
use std::sync::Arc;

use once_cell::sync::OnceCell;

use super::binder_names::{Written, in_order};
use super::raise::Raise;
use super::typing::Typing;
use super::{Axiom, CheckReport, Error, Problem, Signature, Unifiers};
use crate::confluence::{self, Report};
use crate::engine::{self, Analysis, Compiled};
use crate::{Options, StopReason};
use sos_kernel::{MetaId, OpenTerm, TheoryData};
use sos_syntax::check::Checker;
use sos_syntax::print::Printer;

/// A signature with its axioms. Clones share them.
///
/// The unit struct that `theory!` declares dereferences to one of these.
#[derive(Clone)]
pub struct Theory<S: Signature> {
    signature: S,
    shared: Arc<Shared>,
}

struct Shared {
    data: Arc<TheoryData>,
    /// A macro's table has these two. Otherwise they are worked out when they are first needed.
    report: OnceCell<CheckReport>,
    analysis: OnceCell<Analysis>,
    compiled: OnceCell<Arc<Compiled>>,
}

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
    /// The theory without axioms, in which unification is syntactic.
    pub fn free(signature: S) -> Theory<S> {
        let (name, data) = (signature.name().to_owned(), Arc::clone(signature.data()));
        let data = TheoryData { name, signature: data, axioms: Vec::new(), not_confluent: false };
        Theory::from_data(signature, Arc::new(data))
    }

    pub(super) fn from_data(signature: S, data: Arc<TheoryData>) -> Theory<S> {
        let (report, analysis, compiled) = Default::default();
        Theory { signature, shared: Arc::new(Shared { data, report, analysis, compiled }) }
    }

    pub(super) fn judged(
        signature: S,
        data: Arc<TheoryData>,
        report: Report,
        analysis: Analysis,
    ) -> Theory<S> {
        let (report, analysis, compiled) =
            (CheckReport(report).into(), analysis.into(), OnceCell::new());
        Theory { signature, shared: Arc::new(Shared { data, report, analysis, compiled }) }
    }

    /// Spares [`Theory::check_report`] a check that is done already.
    pub(super) fn with_report(self, report: CheckReport) -> Theory<S> {
        _ = self.shared.report.set(report);
        self
    }

    pub(super) fn data(&self) -> &Arc<TheoryData> {
        &self.shared.data
    }

    pub(super) fn compiled(&self) -> &Arc<Compiled> {
        let Shared { data, analysis, compiled, .. } = &*self.shared;
        let analysis = || analysis.get_or_init(|| confluence::analyse(data));
        compiled.get_or_init(|| Arc::new(Compiled::new(data, analysis())))
    }

    /// The name that it was declared with.
    pub fn name(&self) -> &str {
        &self.data().name
    }

    /// Its signature.
    pub fn signature(&self) -> &S {
        &self.signature
    }

    /// Its axioms, the inherited ones first.
    pub fn axioms(&self) -> impl ExactSizeIterator<Item = Axiom<'_, S>> {
        self.data().axioms.iter().map(|data| Axiom { signature: &self.signature, data })
    }

    /// The names of its axioms, the inherited ones first.
    pub fn axiom_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.data().axioms.iter().map(|axiom| &*axiom.name)
    }

    /// What is established of the confluence and the termination of its rules.
    pub fn check_report(&self) -> &CheckReport {
        self.shared.report.get_or_init(|| CheckReport(confluence::check(self.data())))
    }

    /// Reads and checks what stands between a problem's braces.
    pub fn parse_problem(&self, text: &str) -> Result<Problem<S>, Error> {
        let checked = Checker::new(self.signature.data()).parse_problem(text);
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
        let checked = Typing::check(self.signature.data(), term)?;
        let normal = engine::normalize(self.compiled(), &checked.term, options)?;
        let atom = |id: MetaId| checked.atoms[id.index()].clone();
        let names = options.keeps_user_names().then(|| {
            let OpenTerm { terms, root, .. } = &checked.term;
            let names = checked.binders.iter().map(|var| Arc::clone(&var.0.text));
            let written =
                Written { terms, binders: &in_order(terms, *root, names), value: &|_| None };
            written.recover(&normal.terms, &[(normal.root, Some(*root))])
        });
        let raise = Raise::new(self.signature.data(), &normal.terms, &atom, &checked.vars);
        Ok(raise.showing(names.as_ref()).tree(normal.root))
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
        Ok(match engine::equal(self.compiled(), problem.data(), options) {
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
        let mut typing = Typing::new(self.signature.data());
        typing.reading().constants = true;
        let pattern = typing.tree(pattern)?;
        typing.reading().frozen = true;
        let subject = typing.tree(subject)?;
        typing.constrain(pattern, subject);
        Ok(Problem::new(self, typing.problem("")?).unifiers_with(options))
    }
}

/// The axioms, one on a line.
impl<S: Signature> fmt::Display for Theory<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let printer = Printer::new(self.signature.data());
        let axioms = self.data().axioms.iter().map(|axiom| printer.axiom(axiom) + ";");
        f.write_str(&axioms.collect::<Vec<_>>().join("\n"))
    }
}

impl<S: Signature> fmt::Debug for Theory<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} for {}", self.name(), self.signature.name())
    }
}
