//! The terms and declarations of sos, and the checkers of its proofs and models.
//!
//! This crate is all that a proof asks you to trust, beside the parser that reads the axioms.
//! It is a part of `sos-runtime`, which pins its version. Depend on that crate: the items here may
//! change in any release.

mod answer;
mod completion;
mod declarations;
pub mod first_order;
mod ids;
pub mod model;
pub mod proof;
mod scene;
mod schema;
pub mod stack;
mod substitution;
mod terms;
mod value;

pub use answer::{AnswerData, Hint};
pub use completion::Completion;
pub use declarations::{
    Argument, Associativity, AxiomData, AxiomKind, ConstraintData, Infix, MetaDecl, OpDecl,
    OpenTerm, ProblemData, Schema, SignatureData, SortDecl, TheoryData,
};
pub use ids::{AxiomId, LiteralId, MetaId, OpId, SortId, TermId};
pub use scene::{Cause, Pair, RefutationData, Scene};
pub use schema::{Binary, Conditions, Expression, Function, Instruction, Native};
pub use terms::{Head, Mark, Terms};
pub use value::{Literal, LiteralKind, Payload, Value};
