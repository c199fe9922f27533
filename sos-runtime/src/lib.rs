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
//! | Show errors, and what is known of the rules | [`Diagnostic`], [`CheckReport`] |
//! | See what was recognised in a theory | [`recognition`] |
//! | Build and take apart terms | The generated enums or [`DynTerm`], with [`Var`], [`Meta`], [`Tree`] |
//! | Check a term | [`Signature::type_of`], [`Signature::infer`] |
//! | Normalise, compare, match | [`Theory`] |
//! | Find which of many terms match or unify with one | [`TermIndex`] |
//! | Enumerate unifiers | [`Problem`], [`Unifiers`], [`Options`] |
//! | Snapshot the answers | [`Problem::report`] |
//! | Use an answer | [`Unifier`], [`Substitution`], [`Notation`] |
//! | Make, save, load and verify a proof | [`Proof`] |
//! | See why there is no unifier, or why a search stopped | [`Refutation`], [`Model`], [`Obstacle`] |
//! | See how an answer was found | [`trace`] |
//! | Add constraints as you go, and backtrack | [`Solver`] |
//! | Generalise a `let` | [`Solver::generalize`], [`Scheme`] |
//! | Report a type error | [`Solver::set_tag`], [`Failure`], [`Postponed`] |
//! | Build terms in a solver | [`recipe`] |

mod analysis;
mod api;
mod evaluate;
mod fingerprint;
mod incremental;
mod laws;
mod lookup;
mod machine;
mod model;
mod options;
mod outcome;
mod presolve;
mod proof;
mod rewrite;
mod rules;
mod saturation;
mod search;
mod step;
mod store;
#[cfg(test)]
mod tests;
mod theory;

pub use analysis::Verdict;
#[doc(hidden)]
pub use api::private as __private;
pub use api::{
    Arguments, Axiom, Binding, Cause, CheckReport, Constraint, Context, Diagnostic, DynArgument,
    DynLiteral, DynOp, DynSignature, DynSort, DynTerm, DynType, Equality, Error, ErrorKind,
    Failure, File, Handle, IntoSorted, Meta, MetaHandle, Model, Notation, Obstacle, Postponed,
    Problem, ProblemBuilder, Proof, Refutation, Scheme, Scope, Side, Signature, Snapshot, Solver,
    Sort, Sorted, SortedMeta, Sub, Substitution, TermIndex, Theory, Tree, TypeHandle, Unifier,
    Unifiers, Var, View, index, recipe, recognition, trace,
};
pub use incremental::Delay;
pub use options::{Cancel, Measure, Options, Strategy, Weights};
pub use outcome::{Outcome, Statistics, StopReason};
pub use sos_syntax::print::{PrintedBinding, PrintedUnifier};
