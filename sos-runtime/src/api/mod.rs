//! The typed interface, over the untyped `ir` and `engine`.

#[allow(missing_docs)]
pub mod declared;
mod dynamic;
mod error;
mod file;
mod flat;
mod lower;
mod names;
mod problem;
mod raise;
mod signature;
mod solver;
mod substitution;
mod theory;
mod tree;
mod unifier;

pub use dynamic::{DynArgument, DynLiteral, DynOp, DynSignature, DynSort, DynTerm, DynType};
pub use error::{Cause, Error, ErrorKind, Refutation};
pub use file::File;
pub use names::{Meta, Var};
pub use problem::{Constraint, Problem, ProblemBuilder};
pub use signature::{Context, Signature};
pub use solver::{Arguments, Handle, MetaHandle, Scope, Snapshot, Solver, TypeHandle, View};
pub use substitution::{Binding, Substitution};
pub use theory::{Equality, Theory};
pub use tree::{Sub, Tree};
pub use unifier::{Proof, Unifier, Unifiers};
