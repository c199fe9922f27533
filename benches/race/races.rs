//! The problems and their targets.
//!
//! A bare equation between two sums of unknowns is the easiest of its kind. So each such problem has
//! near ones under the same target.

use std::time::Duration;

use crate::command::Job;
use crate::support::languages::{Ac, Xor};
use crate::support::problems::{self, sums, with_idle_unknown};
use crate::{ours, peers};

const TREE_DEPTH: usize = 17;
pub const CHAIN: usize = 4_000;
const PARAMETERS: usize = 1_000;
const REPEATS: usize = 100_000;
const AC_UNIFIERS: usize = 41_503;
const CONSTANT_UNIFIERS: usize = 9_704;
const MINIMAL_UNIFIERS: usize = 381;

pub struct Race {
    pub name: &'static str,
    pub problem: &'static str,
    /// The least ratio of the peer's time to ours. `Solver` must also be no slower than the peer.
    pub target: f64,
    /// `sos solve`
    pub job: Option<fn() -> Job>,
    pub peer: fn() -> peers::Best,
    /// `Problem::unifiers`
    pub search: fn() -> Duration,
    /// The incremental solver, for a problem that needs no guess.
    pub solver: Option<fn() -> Duration>,
}

const AC: &str = "commute: f(X, Y) = f(Y, X); associate: f(f(X, Y), Z) = f(X, f(Y, Z));";

fn job(axioms: &str, problem: String, unifiers: usize) -> Job {
    let signature = "signature Trees { type I; op a, b -> I; op f, g(I, I) -> I; }";
    let theory = format!("{signature} theory Base for Trees {{ {axioms} }}");
    Job { theory, signature: "Trees", problem, is_minimal: false, unifiers }
}

pub const RACES: [Race; 11] = [
    Race {
        name: "tree",
        problem: "Balanced tree of 2^17 unknowns against a ground tree",
        target: 0.7,
        job: Some(|| job("", problems::tree(1 << TREE_DEPTH), 1)),
        peer: || peers::prolog("tree", TREE_DEPTH, 30),
        search: || ours::mgu(&problems::tree(1 << TREE_DEPTH), 30),
        solver: Some(|| ours::tree(TREE_DEPTH, 30)),
    },
    Race {
        name: "chain",
        problem: "`Xi+1 =? f(Xi, Xi)` for 4,000 unknowns",
        target: 0.7,
        job: Some(|| job("", problems::chain(CHAIN), 1)),
        peer: || peers::prolog("chain", CHAIN, 7),
        search: || ours::mgu(&problems::chain(CHAIN), 7),
        solver: Some(|| ours::chain(CHAIN, 7)),
    },
    Race {
        name: "wide",
        problem: "Pattern with 1,000 parameters in reverse order",
        target: 50.0,
        job: Some(|| job("", problems::wide(PARAMETERS), 1)),
        peer: || peers::elpi_wide(PARAMETERS, 30),
        search: || ours::mgu(&problems::wide(PARAMETERS), 30),
        solver: Some(|| ours::wide(PARAMETERS, 30)),
    },
    Race {
        name: "small",
        problem: "`M[y, x] =? f(x, g(y, x))`, the mean of 100,000",
        target: 2.0,
        job: None,
        peer: || peers::elpi_small(REPEATS, 7),
        search: || ours::mean_mgu(problems::SMALL, REPEATS, 7),
        solver: Some(|| ours::small(REPEATS, 7) / REPEATS as u32),
    },
    Race {
        name: "ac",
        problem: "All 41,503 AC unifiers of four unknowns against four",
        target: 5.0,
        job: None,
        peer: || peers::maude_all("'D:I", AC_UNIFIERS),
        search: || ours::all(&Ac, &sums("XYZW", "ABCD"), AC_UNIFIERS),
        solver: None,
    },
    Race {
        name: "ac-idle",
        problem: "The same with an idle unknown",
        target: 5.0,
        job: Some(|| job(AC, with_idle_unknown(&sums("XYZW", "ABCD")), AC_UNIFIERS)),
        peer: || peers::maude_all("'D:I", AC_UNIFIERS),
        search: || ours::all(&Ac, &with_idle_unknown(&sums("XYZW", "ABCD")), AC_UNIFIERS),
        solver: None,
    },
    Race {
        name: "ac-constant",
        problem: "The same with a constant for one unknown (9,704)",
        target: 5.0,
        job: Some(|| job(AC, sums("XYZW", "ABCa"), CONSTANT_UNIFIERS)),
        peer: || peers::maude_all("'a.I", CONSTANT_UNIFIERS),
        search: || ours::all(&Ac, &sums("XYZW", "ABCa"), CONSTANT_UNIFIERS),
        solver: None,
    },
    Race {
        name: "minimal",
        problem: "Minimal AC set for `X+X+Y =? A+B+C` (381)",
        target: 200.0,
        job: None,
        peer: || peers::maude_minimal(MINIMAL_UNIFIERS),
        search: || ours::minimal(&Ac, &sums("XXY", "ABC"), MINIMAL_UNIFIERS),
        solver: None,
    },
    Race {
        name: "minimal-idle",
        problem: "The same with an idle unknown",
        target: 200.0,
        job: Some(|| Job {
            is_minimal: true,
            ..job(AC, with_idle_unknown(&sums("XXY", "ABC")), MINIMAL_UNIFIERS)
        }),
        peer: || peers::maude_minimal(MINIMAL_UNIFIERS),
        search: || ours::minimal(&Ac, &with_idle_unknown(&sums("XXY", "ABC")), MINIMAL_UNIFIERS),
        solver: None,
    },
    Race {
        name: "xor",
        problem: "Minimal set for exclusive-or `X+Y =? U+V` (1)",
        target: 100.0,
        job: None,
        peer: peers::maude_xor,
        search: || ours::minimal(&Xor, &sums("XY", "UV"), 1),
        solver: None,
    },
    Race {
        name: "xor-idle",
        problem: "The same with an idle unknown",
        target: 100.0,
        job: None,
        peer: peers::maude_xor,
        search: || ours::minimal(&Xor, &with_idle_unknown(&sums("XY", "UV")), 1),
        solver: None,
    },
];
