//! sos beside SWI-Prolog, Elpi and Maude: `cargo bench --bench race [-- NAME..]`.
//!
//! It prints Markdown, and fails if a target is missed or a peer cannot run.

mod ours;
mod peers;
mod protocols;
mod races;
#[path = "../support/mod.rs"]
mod support;

use std::process::ExitCode;

use races::{CHAIN, RACES, Race};
use support::report::{Filter, count, header, row, time, times, verdict};

fn main() -> ExitCode {
    let filter = Filter::from_args(&[&RACES.map(|race| race.name)[..], &["variants"]].concat());
    let mut faults = Vec::new();
    if RACES.iter().any(|race| filter.selects(race.name)) {
        header(&[
            "Problem",
            "Peer at its best",
            "Its time",
            "Our route",
            "Our time",
            "Ratio",
            "Target",
            "Result",
        ]);
    }
    for race in RACES.iter().filter(|race| filter.selects(race.name)) {
        run(race, &mut faults);
    }
    if filter.selects("chain") {
        linearity(&mut faults);
    }
    if filter.selects("variants") {
        protocols::table(&mut faults);
    }
    faults.iter().for_each(|fault| eprintln!("error: {fault}"));
    if faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// A row for each of our routes.
fn run(race: &Race, faults: &mut Vec<String>) {
    let Race { name, target, .. } = race;
    let peer = (race.peer)().map_err(|why| faults.push(format!("{name}: {why}"))).ok();
    let solver = race.solver.map(|solver| ("`Solver`", solver));
    for (route, measure) in [("`Problem::unifiers`", race.search)].into_iter().chain(solver) {
        let ours = measure();
        let ratio = peer.as_ref().map(|peer| peer.time.div_duration_f64(ours));
        let is_met = ratio.map(|ratio| ratio >= f64::from(*target));
        if is_met == Some(false) {
            faults.push(format!("{name}: {route} misses the target of {target}×"));
        }
        row(&[
            race.problem,
            peer.as_ref().map_or("-", |peer| &peer.route),
            &peer.as_ref().map_or("-".into(), |peer| time(peer.time)),
            route,
            &time(ours),
            &ratio.map_or("-".into(), times),
            &format!("{target}×"),
            is_met.map_or("not run", verdict),
        ]);
    }
}

/// Quadratic time would grow tenfold for each unknown. Caches may account for a factor of two.
fn linearity(faults: &mut Vec<String>) {
    header(&["Unknowns in the chain", "`Solver`", "For each unknown", "Linear"]);
    let mut previous = None;
    for length in [CHAIN, 10 * CHAIN, 100 * CHAIN] {
        let total = ours::chain(length, 15);
        let each = total / length as u32;
        let is_met = previous.replace(each).map(|before| each <= 2 * before);
        if is_met == Some(false) {
            faults.push(format!("chain: the time is not linear at {length} unknowns"));
        }
        row(&[&count(length as u64), &time(total), &time(each), is_met.map_or("-", verdict)]);
    }
}
