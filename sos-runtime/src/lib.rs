//! Equational unification for languages with binders.

mod options;
mod outcome;
mod stack;

#[doc(hidden)]
#[allow(missing_docs)]
pub mod check;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod engine;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod ir;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod laws;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod load;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod print;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod syntax;

pub use options::{Cancel, Measure, Options, Strategy, Weights};
pub use outcome::{Outcome, Statistics, StopReason};

#[doc(hidden)]
#[allow(missing_docs)]
pub mod confluence;

#[doc(hidden)]
#[allow(missing_docs)]
pub mod kernel;

#[doc(hidden)]
#[allow(missing_docs)]
pub mod proof;
