//! What a judge of the promise that `=>` makes may hold against a theory.

use std::fmt;

use sos_kernel::AxiomId;

/// A counterexample to the promise.
#[derive(Clone, Debug)]
pub struct Fault {
    /// The rule to report it on.
    pub axiom: AxiomId,
    /// Another rule that takes part.
    pub other: Option<AxiomId>,
    /// Which promise is broken.
    pub message: String,
    /// The term, and what it rewrites to.
    pub notes: Vec<String>,
    /// The ways out.
    pub help: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.notes.iter().try_for_each(|note| write!(f, "\n  {note}"))?;
        write!(f, "\nhelp: {}", self.help)
    }
}
