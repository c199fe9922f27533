//! Checked declarations and terms, as plain data.
//!
//! The front end produces these; the engine, the kernel and the printer read them.
//! This module is shared with `sos-macros` and `sos-cli` and is not a stable interface.

mod answer;
mod completion;
mod declarations;
mod report;
mod substitution;
mod terms;
mod value;

pub use answer::{AnswerData, Hint};
pub use completion::Completion;
pub use declarations::{
    Argument, Associativity, AxiomData, AxiomKind, ConstraintData, Infix, MetaDecl, OpDecl,
    OpenTerm, ProblemData, SignatureData, SortDecl, TheoryData,
};
pub use report::{Cause, NodeData, Pair, RefutationData, Scene, Status, StepData, TreeData};
pub use terms::{Head, Mark, TermId, Terms};
pub use value::{Literal, Payload, Value};
