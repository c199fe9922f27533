//! Declare a language with binders and its equations, checked at compile time.
//!
//! The generated code refers to the crate `sos-runtime`, so depend on both. `Cargo.toml` may give
//! them other names.
//!
//! ```
//! use sos_macros::{problem, signature, theory};
//!
//! signature! {
//!     /// The simply typed lambda calculus.
//!     pub Stlc {
//!         type S, T, Fun<A, B>;
//!         op abs<A, B>(A.B) -> Fun<A, B>;
//!         op app<A, B>(Fun<A, B>, A) -> B;
//!     }
//! }
//!
//! theory! {
//!     pub BetaEta for Stlc {
//!         beta: app(abs(x. M[x]), N) => M[N];
//!         eta: abs(x. app(M, x)) => M;
//!     }
//! }
//!
//! let problem = problem! {
//!     in BetaEta {
//!         exists M: [Fun<S, T>, Fun<Fun<S, T>, T>]T;
//!         forall g: Fun<S, T>, y: S. M[g, abs(x. app(x, y))] =? app(g, y);
//!     }
//! };
//! let first = problem.unifiers().next().unwrap();
//! assert_eq!(first.to_string(), "M[z1, z2] := app(z2, z1)");
//! ```

mod arithmetic;
mod conditions;
mod crates;
mod derives;
mod enums;
mod expression;
mod input;
mod job;
mod names;
mod natives;
mod record;
mod relay;
mod signature;
mod sorted;
mod splices;
mod theory;

use proc_macro::TokenStream;
use relay::Kind;

/// Declares the types and operators of a language.
///
/// For a signature `Name` it generates, with the given visibility:
///
/// | Item | What it is |
/// | --- | --- |
/// | `Name` | A unit struct that implements `Signature`, and the name that other macros refer to |
/// | `NameTerm` | An enum of terms, with a variant and a constructor function for each operator |
/// | `NameType` | An enum of types, likewise |
/// | `NameOp` | An enum of the bare operators, for the `Solver` |
/// | `name_sorted` | A module with a Rust type for each sort, and constructors whose sorts rustc checks |
/// | `name_sorted::recipes` | The same constructors for `Solver::build`, which need no allocation |
///
/// A variant's fields are in the order of the syntax: each argument's binders, and then its body.
/// A variant whose name is taken, such as that of an operator `var`, gets the suffix `Op`.
/// `#[cfg]` and `#[cfg_attr]` work on the signature, a type and an operator.
///
/// ```
/// use sos_macros::signature;
///
/// signature! {
///     pub Arith extends sos::Stlc {
///         type Int = i64;
///         #[infix(+, left, 6)]
///         op add(Int, Int) -> Int;
///     }
/// }
///
/// let x = sos_runtime::Var::new("x");
/// let successor = ArithTerm::abs(&x, ArithTerm::add(&x, 1));
/// assert!(matches!(&successor, ArithTerm::Abs(_, body) if matches!(**body, ArithTerm::Add(..))));
/// assert_eq!(successor.to_string(), "abs(x1. x1 + 1)");
///
/// // The same term, where a wrong sort would not compile.
/// use arith_sorted::{Fun, Int, abs, add};
/// let sorted: sos_runtime::Sorted<Fun<Int, Int>> = abs(|x| add(x, 1));
/// assert_eq!(*sorted, successor);
///
/// // A term that is built in a solver.
/// use arith_sorted::recipes;
/// let mut solver = sos_runtime::Solver::new(&sos_runtime::Theory::free(Arith));
/// let n = solver.build(sos_runtime::recipe::unknown::<Int>());
/// let sum = solver.build(recipes::add(recipes::add(n, 1), n));
/// assert_eq!(solver.term(sum)?.to_string(), "?0 + 1 + ?0");
/// # Ok::<(), sos_runtime::Error>(())
/// ```
///
/// `#[enum_attr(attribute)]` puts any attribute on all three enums, and `#[enum_attr(Op, attribute)]`
/// on those named among `Term`, `Type` and `Op`. So `#[enum_attr(derive(PartialOrd, Ord))]` orders
/// them. `Serialize` and `Deserialize` need the feature `serde` of `sos-runtime`.
#[proc_macro]
pub fn signature(input: TokenStream) -> TokenStream {
    relay::start(Kind::Signature, input.into()).into()
}

/// Declares the axioms of a signature, and checks their types and what `=>` promises.
///
/// It generates a unit struct that dereferences to a `Theory`, over a static table of the checked
/// axioms, the check's report and the rules from completion. `#[cfg]` and `#[cfg_attr]` work on the
/// theory and on an axiom.
///
/// An undeclared metavariable that is named like an operator, as `Zero` is like `zero`, gives a
/// warning. It comes as the lint `deprecated`, the only one that a macro can raise.
///
/// ```
/// use sos_macros::{signature, term, theory};
///
/// signature! { Booleans { type B; op true, false -> B; op not(B) -> B; } }
/// theory! {
///     Negation for Booleans {
///         not_true: not(true) => false;
///         not_false: not(false) => true;
///     }
/// }
///
/// let normal = Negation.normalize(&term!(in Booleans { not(not(true)) }))?;
/// assert_eq!(normal, BooleansTerm::True);
/// # Ok::<(), sos_runtime::Error>(())
/// ```
#[proc_macro]
pub fn theory(input: TokenStream) -> TokenStream {
    relay::start(Kind::Theory, input.into()).into()
}

/// States a unification problem, and gives a `Problem`.
///
/// `#name` and `#{expression}` splice in a Rust term or type. rustc checks the sort of a `Sorted`
/// term. Other values can be checked only at run time, so a problem with splices gives a `Result`.
/// A spliced term may name the problem's metavariables and the variables in scope; its other free
/// variables are universally quantified.
///
/// ```
/// use sos_macros::{problem, signature, theory};
///
/// signature! { Trees { type T; op leaf -> T; op node(T, T) -> T; } }
/// theory! { Free for Trees {} }
///
/// let tree = TreesTerm::node(TreesTerm::Leaf, TreesTerm::Leaf);
/// let problem = problem!(in Free { exists X: T; node(X, X) =? #tree; })?;
/// assert_eq!(problem.unifiers().next().unwrap().to_string(), "X := leaf");
/// # Ok::<(), sos_runtime::Error>(())
/// ```
#[proc_macro]
pub fn problem(input: TokenStream) -> TokenStream {
    relay::start(Kind::Problem, input.into()).into()
}

/// Writes a term of a signature, or of a theory's signature, and gives its enum.
///
/// `forall` declares the free variables. `exists` may declare the metavariables, whose types are
/// otherwise inferred. With splices, as in [`problem!`], it gives a `Result`.
///
/// ```
/// use sos_macros::{signature, term};
///
/// signature! { Lambda extends sos::Lambda {} }
///
/// let body = term!(in Lambda { forall x: Tm. app(x, x) });
/// let omega = term!(in Lambda { app(abs(x. #body), abs(x. #body)) })?;
/// assert_eq!(omega.to_string(), "app(abs(x1. app(x1, x1)), abs(x1. app(x1, x1)))");
/// # Ok::<(), sos_runtime::Error>(())
/// ```
#[proc_macro]
pub fn term(input: TokenStream) -> TokenStream {
    relay::start(Kind::Term, input.into()).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn __resume(input: TokenStream) -> TokenStream {
    relay::resume(input.into()).unwrap_or_else(|error| error.to_compile_error()).into()
}
