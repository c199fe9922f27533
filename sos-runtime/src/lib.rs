//! Equational unification for languages with binders.
//!
//! Declare a language and its equations, and ask which values of the unknowns make two terms equal.
//! The procedure is that of Nikolai Kudasov, *E-unification for Second-Order Abstract Syntax*
//! (FSCD 2023). Every unifier unifies, and a search says whether its set is complete.
//!
//! ```
//! use sos_runtime::File;
//!
//! let file = File::parse(
//!     "signature Stlc extends sos::Stlc { type S, T; }
//!      theory BetaEta for Stlc extends sos::BetaEta {}
//!      problem apply in BetaEta {
//!          exists M: [S -> T, (S -> T) -> T]T;
//!          forall g: S -> T, y: S. M[g, abs(x. app(x, y))] =? app(g, y);
//!      }",
//! )?;
//! let first = file.problem("apply").unwrap().unifiers().next().unwrap();
//! assert_eq!(first.to_string(), "M[z1, z2] := app(z2, z1)");
//! # Ok::<(), sos_runtime::Error>(())
//! ```
//!
//! The crate `sos-macros` takes the same declarations inside Rust, checks them at compile time, and
//! generates enums for their terms.
//!
//! | To | Use |
//! | --- | --- |
//! | Declare a language | `signature!` and `theory!`, or [`File`] |
//! | Build and take apart terms | The generated enums or [`DynTerm`], with [`Var`], [`Meta`], [`Tree`] |
//! | Check a term | [`Signature::type_of`], [`Signature::infer`] |
//! | Normalise, compare, match | [`Theory`] |
//! | Enumerate unifiers | [`Problem`], [`Unifiers`], [`Options`] |
//! | Use an answer | [`Unifier`], [`Substitution`], [`Proof`] |
//! | Add constraints as you go, and backtrack | [`Solver`] |

mod api;
#[allow(missing_docs)]
mod incremental;
#[allow(missing_docs)]
mod laws;
mod machine;
mod options;
mod outcome;
mod rewrite;
mod rules;
#[allow(missing_docs)]
mod search;
mod step;
mod store;
mod theory;

// These serve `sos-macros`, `sos-cli` and the tests, and may change in any release.
#[doc(hidden)]
pub mod confluence;
#[doc(hidden)]
pub mod engine {
    pub use crate::incremental::{Incremental as Store, Snapshot};
    pub use crate::laws::Compiled;
    pub use crate::search::{NodeData, Search, Status, TreeData, equal, normalize, subsumes};
    pub use crate::store::StepData;
    pub use crate::theory::Analysis;
}
#[doc(hidden)]
pub mod load;
#[doc(hidden)]
pub mod proof;

#[doc(hidden)]
pub use api::private as __private;
pub use api::{
    Arguments, Binding, Cause, Constraint, Context, DynArgument, DynLiteral, DynOp, DynSignature,
    DynSort, DynTerm, DynType, Equality, Error, ErrorKind, File, Handle, Meta, MetaHandle, Problem,
    ProblemBuilder, Proof, Refutation, Scope, Signature, Snapshot, Solver, Sub, Substitution,
    Theory, Tree, TypeHandle, Unifier, Unifiers, Var, View,
};
pub use api::{Axiom, IntoSorted, Sort, Sorted, SortedMeta};
pub use options::{Cancel, Measure, Options, Strategy, Weights};
pub use outcome::{Outcome, Statistics, StopReason};
