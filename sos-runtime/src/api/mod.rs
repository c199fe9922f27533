//! The typed interface, over the untyped `ir` and `engine`.

mod axiom;
mod compare;
mod display;
mod dynamic;
mod error;
mod file;
mod flat;
mod names;
pub mod private;
mod problem;
mod raise;
#[cfg(feature = "serde")]
mod serial;
mod signature;
mod solver;
mod sorted;
mod splices;
mod substitution;
mod table;
mod template;
mod theory;
mod traits;
mod tree;
mod typing;
mod unifier;

pub use axiom::Axiom;
pub use dynamic::{DynArgument, DynLiteral, DynOp, DynSignature, DynSort, DynTerm, DynType};
pub use error::{Cause, Error, ErrorKind, Refutation};
pub use file::File;
pub use names::{Meta, Var};
pub use problem::{Constraint, Problem, ProblemBuilder};
pub use signature::{Context, Signature};
pub use solver::{Arguments, Handle, MetaHandle, Scope, Snapshot, Solver, TypeHandle, View};
pub use sorted::{IntoSorted, Sort, Sorted, SortedMeta};
pub use substitution::{Binding, Substitution};
pub use theory::{Equality, Theory};
pub use tree::{Sub, Tree};
pub use unifier::{Proof, Unifier, Unifiers};
