//! The public API, as a program would use it.

mod definitions;
mod endings;
mod failures;
mod files;
mod guards;
mod index;
mod lists;
mod long_sums;
mod occurs;
mod presolve;
mod recipes;
mod reports;
mod schemes;
mod small_threads;
mod solver;
mod terms;

use sos_macros::{signature, theory};

signature! {
    pub Lang extends sos::Stlc {
        type N, Int = i64;
        op zero -> N;
        op succ(N) -> N;
        op add, node(N, N) -> N;
        op int(Int) -> N;
        op all(N.N) -> N;
    }
}

theory! {
    pub Run for Lang extends sos::BetaEta {
        add_zero: add(zero, Y) => Y;
        add_succ: add(succ(X), Y) => succ(add(X, Y));
    }
}

fn parse(text: &str) -> LangTerm {
    sos_runtime::Signature::parse_term(&Lang, text).unwrap()
}
