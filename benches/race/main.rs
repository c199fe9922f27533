//! sos beside SWI-Prolog, Elpi and Maude: `cargo bench --bench race [-- NAME..]`.

mod ours;
mod peers;
#[path = "../support/mod.rs"]
mod support;

use std::process::ExitCode;
use std::time::Duration;

use sos_runtime::Options;
use support::languages::{Ac, Xor};
use support::problems;
use support::report::{Filter, count, header, row, time, times, verdict};

const TREE_DEPTH: usize = 17;
const CHAIN: usize = 4_000;
const PARAMETERS: usize = 1_000;
const REPEATS: usize = 100_000;
const AC_UNIFIERS: usize = 41_503;
const MINIMAL_UNIFIERS: usize = 381;

struct Race {
    name: &'static str,
    problem: &'static str,
    peer_name: &'static str,
    /// The least ratio of the peer's time to ours.
    target: u32,
    peer: fn() -> peers::Time,
    /// The incremental solver, for a problem that needs no guess.
    solver: Option<fn() -> Duration>,
    search: fn() -> Duration,
}

const RACES: [Race; 7] = [
    Race {
        name: "tree",
        problem: "Balanced tree of 2^17 unknowns against a ground tree",
        peer_name: "SWI-Prolog",
        target: 1,
        peer: || peers::prolog("tree", TREE_DEPTH, 30),
        solver: Some(|| ours::tree(TREE_DEPTH, 30)),
        search: || ours::mgu(&problems::tree(1 << TREE_DEPTH), 5),
    },
    Race {
        name: "chain",
        problem: "`Xi+1 =? f(Xi, Xi)` for 4,000 unknowns",
        peer_name: "SWI-Prolog",
        target: 50,
        peer: || peers::prolog("chain", CHAIN, 7),
        solver: Some(|| ours::chain(CHAIN, 7)),
        search: || ours::mgu(&problems::chain(CHAIN), 7),
    },
    Race {
        name: "wide",
        problem: "Pattern with 1,000 parameters in reverse order",
        peer_name: "Elpi",
        target: 20,
        peer: || peers::elpi_wide(PARAMETERS, 30),
        solver: Some(|| ours::wide(PARAMETERS, 30)),
        search: || ours::mgu(&problems::wide(PARAMETERS), 30),
    },
    Race {
        name: "small",
        problem: "`M[y, x] =? f(x, g(y, x))` set up and solved, each of 100,000",
        peer_name: "Elpi",
        target: 2,
        peer: || Ok(peers::elpi_small(REPEATS, 7)? / REPEATS as u32),
        solver: Some(|| ours::small(REPEATS, 7) / REPEATS as u32),
        search: || ours::mgu(problems::SMALL, 1_000),
    },
    Race {
        name: "ac",
        problem: "All 41,503 AC unifiers of four unknowns against four",
        peer_name: "Maude",
        target: 5,
        peer: || peers::maude_all(AC_UNIFIERS),
        solver: None,
        search: || {
            ours::search(&Ac, &problems::sums("XYZW", "ABCD"), Options::new(), AC_UNIFIERS, 3)
        },
    },
    Race {
        name: "minimal",
        problem: "Minimal AC set for `x+x+y =? a+b+c` (381)",
        peer_name: "Maude",
        target: 10,
        peer: || peers::maude_minimal(MINIMAL_UNIFIERS),
        solver: None,
        search: || ours::minimal(&Ac, &problems::sums("XXY", "ABC"), MINIMAL_UNIFIERS),
    },
    Race {
        name: "xor",
        problem: "Minimal set for exclusive-or `x+y =? u+v` (1)",
        peer_name: "Maude",
        target: 100,
        peer: peers::maude_xor,
        solver: None,
        search: || ours::minimal(&Xor, &problems::sums("XY", "UV"), 1),
    },
];

fn main() -> ExitCode {
    let filter = Filter::from_args(&RACES.map(|race| race.name));
    let mut faults = Vec::new();
    header(&["Problem", "Peer", "Its time", "`Solver`", "Search", "Faster by", "Target", "Result"]);
    for race in RACES.iter().filter(|race| filter.selects(race.name)) {
        let peer = (race.peer)().map_err(|why| faults.push(format!("{}: {why}", race.name))).ok();
        let (solver, search) = (race.solver.map(|run| run()), (race.search)());
        let ratio = peer.map(|peer| peer.div_duration_f64(solver.unwrap_or(search)));
        row(&[
            race.problem,
            race.peer_name,
            &peer.map_or("-".into(), time),
            &solver.map_or("-".into(), time),
            &time(search),
            &ratio.map_or("-".into(), times),
            &format!("{}×", race.target),
            ratio.map_or("not run", |ratio| verdict(ratio >= race.target.into())),
        ]);
    }
    if filter.selects("chain") {
        linearity();
    }
    faults.iter().for_each(|fault| eprintln!("error: {fault}"));
    if faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Quadratic time would grow tenfold for each unknown. Caches may account for a factor of two.
fn linearity() {
    header(&["Unknowns in the chain", "`Solver`", "For each unknown", "Linear"]);
    let mut previous = None;
    for length in [CHAIN, 10 * CHAIN, 100 * CHAIN] {
        let total = ours::chain(length, 15);
        let each = total / length as u32;
        let result = previous.replace(each).map_or("-", |before| verdict(each <= 2 * before));
        row(&[&count(length as u64), &time(total), &time(each), result]);
    }
}
