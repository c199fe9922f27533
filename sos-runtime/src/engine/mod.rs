//! The solver, on checked and untyped data. Not a stable interface.
//!
//! `compile` reads a theory once. `machine` holds the state, `rewrite` reduces terms in it, and
//! `rules` and `modulo` transform its goals. `search` orders the guesses; `store` makes none.

mod compile;
mod machine;
mod modulo;
mod queries;
mod report;
mod rewrite;
mod rules;
mod search;
mod store;

pub use compile::{Analysis, Compiled};
pub use queries::{equal, normalize, subsumes};
pub use report::{NodeData, Status, StepData, TreeData};
pub use search::Search;
pub use store::{Snapshot, Store};
