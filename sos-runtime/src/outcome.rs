//! How a search ended.

use std::fmt;
use std::time::Duration;

/// How a search ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// Every unifier of the problem is an instance of one that was returned.
    Complete,
    /// The search ended early, so there may be other unifiers.
    Stopped(StopReason),
}

impl Outcome {
    /// Whether the returned unifiers are a complete set.
    pub fn is_complete(&self) -> bool {
        *self == Outcome::Complete
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Outcome::Complete => f.write_str("complete"),
            Outcome::Stopped(reason) => write!(f, "stopped: {reason}"),
        }
    }
}

/// The limit or cut that ended a search or a normalisation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopReason {
    /// The requested number of unifiers was found.
    MaxUnifiers,
    /// The step limit was reached.
    MaxSteps,
    /// The time ran out.
    Timeout,
    /// The memory cap was reached.
    MaxMemory,
    /// A [`Cancel`](crate::Cancel) flag was raised.
    Cancelled,
    /// The pragmatic strategy cut a path at its limit on mutations.
    MaxMutations,
    /// The pragmatic strategy cut a path at its limit on growing bindings.
    MaxGrowingBindings,
    /// The pragmatic strategy cut a path at its limit on all bindings.
    MaxBindings,
    /// The pragmatic strategy skipped (iterate).
    NoIterate,
    /// The theory is `#[not_confluent]`, so nothing proves the set complete.
    NotConfluent,
    /// A guard or a computed literal needs a value that stayed unknown, as in `plus(X, 3) =? 5`.
    UnknownOperand,
    /// A limit was reached while a rule kept on rewriting.
    #[non_exhaustive]
    Rewriting {
        /// The rule's name.
        rule: String,
        /// The limit.
        limit: Box<StopReason>,
    },
}

impl StopReason {
    /// The reason's name in JSON output, such as `max-steps`.
    /// For [`StopReason::Rewriting`] it is the name of the limit.
    pub fn code(&self) -> &'static str {
        match self {
            StopReason::MaxUnifiers => "max-unifiers",
            StopReason::MaxSteps => "max-steps",
            StopReason::Timeout => "timeout",
            StopReason::MaxMemory => "max-memory",
            StopReason::Cancelled => "cancelled",
            StopReason::MaxMutations => "max-mutations",
            StopReason::MaxGrowingBindings => "max-growing-bindings",
            StopReason::MaxBindings => "max-bindings",
            StopReason::NoIterate => "no-iterate",
            StopReason::NotConfluent => "not-confluent",
            StopReason::UnknownOperand => "unknown-operand",
            StopReason::Rewriting { limit, .. } => limit.code(),
        }
    }

    /// The limit itself, whichever rule was rewriting.
    pub(crate) fn limit(&self) -> &StopReason {
        match self {
            StopReason::Rewriting { limit, .. } => limit,
            limit => limit,
        }
    }

    /// The rule that kept on rewriting, if one did.
    pub fn rule(&self) -> Option<&str> {
        match self {
            StopReason::Rewriting { rule, .. } => Some(rule),
            _ => None,
        }
    }
}

impl fmt::Display for StopReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            StopReason::MaxUnifiers => "reached the limit on unifiers",
            StopReason::MaxSteps => "reached the limit on steps",
            StopReason::Timeout => "ran out of time",
            StopReason::MaxMemory => "reached the limit on memory",
            StopReason::Cancelled => "cancelled",
            StopReason::MaxMutations => "reached the limit on mutations",
            StopReason::MaxGrowingBindings => "reached the limit on growing bindings",
            StopReason::MaxBindings => "reached the limit on bindings",
            StopReason::NoIterate => "skipped the rule (iterate)",
            StopReason::NotConfluent => "the theory is not confluent",
            StopReason::UnknownOperand => "an expression needs a value that is unknown",
            StopReason::Rewriting { rule, limit } => {
                return write!(f, "{limit} while rewriting with `{rule}`");
            }
        })
    }
}

impl std::error::Error for StopReason {}

/// The work that a search has done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The steps taken, as [`Options::with_max_steps`](crate::Options::with_max_steps) counts them.
    pub steps: u64,
    /// The states put in the queue.
    pub states: u64,
    /// The unifiers returned.
    pub unifiers: u64,
    /// The bytes held by terms, queue and remembered answers.
    pub memory: usize,
    /// The time spent solving, if [`Options::with_timing`](crate::Options::with_timing) asks for it.
    pub elapsed: Duration,
}
