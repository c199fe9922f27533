//! The solver, on checked and untyped data. Not a stable interface.
//!
//! `compile` reads a theory once. `machine` holds the state, `rewrite` reduces terms in it, and
//! `rules` and `modulo` transform its goals. `search` orders the guesses; `store` makes none.

mod compile;
mod machine;
mod modulo;
mod queries;
mod rewrite;
mod rules;
mod search;
mod store;

pub use compile::Compiled;
pub use queries::{equal, normalize, subsumes};
pub use search::Search;
pub use store::{Snapshot, Store};
