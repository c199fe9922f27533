//! The solver on problems with known answers, and at its limits.

mod expectations;
mod limits;

use std::sync::Arc;

use sos_runtime::engine::Search;
use sos_runtime::{Options, load};

/// A search for the only problem in `source`.
fn search(source: &str, options: Options) -> Search {
    let file = load::load_unchecked(source).unwrap_or_else(|errors| panic!("{errors:?}"));
    let problem = &file.problems[0];
    Search::new(
        sos_runtime::confluence::compile(Arc::clone(&problem.theory)),
        Arc::clone(&problem.data),
        options,
    )
}
