//! What can go wrong, and why a problem has no unifier.

use std::any::Any;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use sos_kernel::{self as ir, ProblemData, RefutationData};
use sos_syntax::parse;
use sos_syntax::print::Printer;

use super::{Diagnostic, Model};
use crate::StopReason;

/// The error of every fallible operation. Its text is in the object language's words.
#[derive(Clone)]
pub struct Error(Box<Inner>);

#[derive(Clone)]
enum Inner {
    Message { kind: ErrorKind, text: String, diagnostics: Vec<Diagnostic> },
    Refuted(Refutation, Option<Arc<Details>>),
    Stopped(StopReason),
}

/// A `Failure` for some signature. Nothing changes it, so a panic cannot leave it broken.
type Details = AssertUnwindSafe<Box<dyn Any + Send + Sync>>;

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A text, term or type is malformed, ill scoped, ill typed or too large.
    Invalid,
    /// The constraints have no unifier. [`Error::refutation`] says why.
    Refuted,
    /// A limit was reached. [`Error::stop_reason`] says which.
    Stopped,
    /// A handle, snapshot or unifier comes from another solver, or a rollback has undone it.
    Stale,
    /// No proof was found, or the kernel refused one.
    Unproved,
    /// A file could not be read.
    Io,
}

impl Error {
    #[cold]
    pub(super) fn new(kind: ErrorKind, text: impl fmt::Display) -> Error {
        Error(Box::new(Inner::Message { kind, text: text.to_string(), diagnostics: Vec::new() }))
    }

    #[cold]
    pub(super) fn invalid(text: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Invalid, text)
    }

    pub(super) fn refuted(
        refutation: Refutation,
        details: Option<Box<dyn Any + Send + Sync>>,
    ) -> Error {
        let details = details.map(|details| Arc::new(AssertUnwindSafe(details)));
        Error(Box::new(Inner::Refuted(refutation, details)))
    }

    pub(super) fn details(&self) -> Option<&(dyn Any + Send + Sync)> {
        if let Inner::Refuted(_, Some(details)) = &*self.0 { Some(&*details.0) } else { None }
    }

    /// Errors in `source`, each on its own line after its place.
    pub(super) fn located(file: Option<&str>, source: &str, errors: &[parse::Diagnostic]) -> Error {
        let prefix = file.map(|file| format!("{file}:")).unwrap_or_default();
        let diagnostics = Diagnostic::locate(source, errors);
        let lines = diagnostics.iter().map(|error| {
            let (line, column) = error.location();
            format!("{prefix}{line}:{column}: {error}")
        });
        let text = lines.collect::<Vec<_>>().join("\n");
        Error(Box::new(Inner::Message { kind: ErrorKind::Invalid, text, diagnostics }))
    }

    /// Which kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        match *self.0 {
            Inner::Message { kind, .. } => kind,
            Inner::Refuted(..) => ErrorKind::Refuted,
            Inner::Stopped(_) => ErrorKind::Stopped,
        }
    }

    /// The line and column of the first error in a text, both counted from 1.
    pub fn location(&self) -> Option<(usize, usize)> {
        self.diagnostics().first().map(Diagnostic::location)
    }

    /// Each error in a text, in the order of the text. Other errors have none.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        if let Inner::Message { diagnostics, .. } = &*self.0 { diagnostics } else { &[] }
    }

    /// Why there is no unifier, for [`ErrorKind::Refuted`].
    pub fn refutation(&self) -> Option<&Refutation> {
        if let Inner::Refuted(refutation, _) = &*self.0 { Some(refutation) } else { None }
    }

    /// The limit, for [`ErrorKind::Stopped`].
    pub fn stop_reason(&self) -> Option<&StopReason> {
        if let Inner::Stopped(reason) = &*self.0 { Some(reason) } else { None }
    }
}

impl From<Refutation> for Error {
    fn from(refutation: Refutation) -> Error {
        Error::refuted(refutation, None)
    }
}

impl From<StopReason> for Error {
    fn from(reason: StopReason) -> Error {
        Error(Box::new(Inner::Stopped(reason)))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.0 {
            Inner::Message { text, .. } => f.write_str(text),
            Inner::Refuted(refutation, _) => refutation.fmt(f),
            Inner::Stopped(reason) => reason.fmt(f),
        }
    }
}

// `main` and `unwrap` print this form, so it is the readable one.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())
    }
}

impl std::error::Error for Error {}

/// Why a problem has no unifier: it fails before any guess is made, or in a model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refutation {
    constraint: usize,
    cause: Cause,
    explanation: String,
    model: Option<Model>,
}

/// Why two terms cannot be made equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// Their roots differ, and no axiom can change that.
    Clash,
    /// A metavariable would have to contain itself.
    Cycle,
    /// A metavariable would have to mention a variable that is not among its parameters.
    Escape,
    /// No rule of the procedure applies.
    NoRule,
    /// No values make them equal in a model of the axioms.
    Model,
}

impl Cause {
    pub(super) fn of(cause: ir::Cause) -> Cause {
        match cause {
            ir::Cause::Clash => Cause::Clash,
            ir::Cause::Cycle => Cause::Cycle,
            ir::Cause::Escape(_) => Cause::Escape,
            ir::Cause::NoRule => Cause::NoRule,
            ir::Cause::Model => Cause::Model,
        }
    }

    /// Its name in JSON output: `clash`, `cycle`, `escape`, `no-rule` or `model`.
    pub fn code(self) -> &'static str {
        match self {
            Cause::Clash => "clash",
            Cause::Cycle => "cycle",
            Cause::Escape => "escape",
            Cause::NoRule => "no-rule",
            Cause::Model => "model",
        }
    }
}

impl Refutation {
    pub(super) fn new(
        printer: &Printer<'_>,
        problem: &ProblemData,
        data: &RefutationData,
    ) -> Refutation {
        let explanation = printer.cause(problem, data.cause, &data.pair);
        let (constraint, cause) = (data.constraint, Cause::of(data.cause));
        Refutation { constraint, cause, explanation, model: None }
    }

    pub(super) fn in_model(
        constraint: usize,
        explanation: String,
        model: Option<Model>,
    ) -> Refutation {
        Refutation { constraint, cause: Cause::Model, explanation, model }
    }

    /// For [`Cause::Model`], the model, if the kernel has accepted it. It does not accept one that
    /// leaves out the rules that the problem cannot reach.
    pub fn model(&self) -> Option<&Model> {
        self.model.as_ref()
    }

    /// The constraint that fails, counted from 0 in the order in which they were added.
    pub fn constraint(&self) -> usize {
        self.constraint
    }

    /// The kind of failure.
    pub fn cause(&self) -> Cause {
        self.cause
    }

    /// The failure in words, with the subterms that it concerns.
    pub fn explanation(&self) -> &str {
        &self.explanation
    }
}

impl fmt::Display for Refutation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "in constraint {}, {}", self.constraint + 1, self.explanation)
    }
}

impl std::error::Error for Refutation {}
