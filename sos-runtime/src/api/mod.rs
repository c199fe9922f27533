//! The typed interface, over the untyped `ir` and `engine`.

mod axiom;
mod binder_names;
mod check;
mod compare;
mod diagnostic;
mod direct;
mod display;
mod dynamic;
mod error;
mod failure;
mod file;
mod flat;
pub mod index;
mod model;
mod name_table;
mod names;
mod native;
mod notation;
mod obstacle;
mod plain;
pub mod private;
mod problem;
mod proof;
mod queries;
mod raise;
pub mod recipe;
pub mod recognition;
mod refutation;
mod report;
#[cfg(feature = "serde")]
mod saved_model;
#[cfg(feature = "serde")]
mod serial;
mod signature;
mod solve;
mod solver;
mod solving;
mod sorted;
mod splices;
mod substitution;
mod table;
mod template;
mod theory;
pub mod trace;
mod traits;
mod tree;
mod typing;
mod unifier;

pub use axiom::Axiom;
pub use check::CheckReport;
pub use diagnostic::Diagnostic;
pub use dynamic::{DynArgument, DynLiteral, DynOp, DynSignature, DynSort, DynTerm, DynType};
pub use error::{Cause, Error, ErrorKind, Refutation};
pub use failure::{Failure, Side};
pub use file::File;
pub use index::TermIndex;
pub use model::Model;
pub use names::{Meta, Var};
pub use notation::Notation;
pub use obstacle::Obstacle;
pub use problem::{Constraint, Problem, ProblemBuilder};
pub use proof::Proof;
pub use queries::Equality;
pub use signature::{Context, Signature};
pub use solver::{
    Arguments, Handle, MetaHandle, Postponed, Scheme, Scope, Snapshot, Solver, TypeHandle, View,
};
pub use sorted::{IntoSorted, Sort, Sorted, SortedMeta};
pub use substitution::{Binding, Substitution};
pub use theory::Theory;
pub use tree::{Sub, Tree};
pub use unifier::{Unifier, Unifiers};
