//! sos beside SWI-Prolog, Elpi, Maude and Coq: `cargo bench --bench race [-- NAME..]`.
//!
//! It prints Markdown, and fails if a target is missed or a peer cannot run.

mod command;
mod evaluation;
mod ours;
mod peers;
mod protocols;
mod races;
#[path = "../support/mod.rs"]
mod support;

use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use command::{Extra, Job};
use evaluation::LOADS;
use races::{CHAIN, RACES, Race};
use support::report::{Filter, count, header, row, time, times, verdict};

/// What an unrelated rule, unknown or constraint may cost, as a factor.
const MOST_FOR_EXTRA: f64 = 1.5;

fn main() -> ExitCode {
    let (races, loads) = (RACES.map(|race| race.name), LOADS.map(|load| load.name));
    let filter =
        Filter::from_args(&[&races[..], &loads, &["variants", "rules", "unrelated"]].concat());
    let mut faults = Vec::new();
    match support::command::sos() {
        Ok(sos) => tables(&sos, &filter, &mut faults),
        Err(why) => faults.push(why),
    }
    faults.iter().for_each(|fault| eprintln!("error: {fault}"));
    if faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn tables(sos: &Path, filter: &Filter, faults: &mut Vec<String>) {
    if LOADS.iter().any(|load| filter.selects(load.name)) {
        evaluation::table(sos, LOADS.iter().filter(|load| filter.selects(load.name)), faults);
    }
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
        run(sos, race, faults);
    }
    if filter.selects("unrelated") {
        unrelated(sos, faults);
    }
    if filter.selects("rules") {
        evaluation::many_rules(faults);
    }
    if filter.selects("chain") {
        linearity(faults);
    }
    if filter.selects("variants") {
        protocols::table(faults);
    }
}

/// A row for each of our routes.
fn run(sos: &Path, race: &Race, faults: &mut Vec<String>) {
    let peer = (race.peer)().map_err(|why| faults.push(format!("{}: {why}", race.name))).ok();
    let mut route = |route: &str, target: f64, ours: Duration| {
        let ratio = peer.as_ref().map(|peer| peer.time.div_duration_f64(ours));
        let is_met = ratio.map(|ratio| ratio >= target);
        if is_met == Some(false) {
            faults.push(format!("{}: {route} misses the target of {target}×", race.name));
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
    };
    if let Some(job) = race.job {
        route("`sos solve`", race.target, job().solve(sos, Extra::Nothing).0);
    }
    route("`Problem::unifiers`", race.target, (race.search)());
    if let Some(solver) = race.solver {
        route("`Solver`", race.target.max(1.0), solver());
    }
}

/// The time of `sos solve` with something unrelated added, over its time without.
fn unrelated(sos: &Path, faults: &mut Vec<String>) {
    header(&["Problem", "With a rule", "With an unknown", "With a constraint", "At most 1.5×"]);
    let loads =
        LOADS.iter().filter(|load| !load.name.contains('-')).map(|load| (load.work, load.job));
    let races = RACES.iter().filter_map(|race| Some((race.problem, race.job?)));
    for (problem, job) in loads.chain(races) {
        let job: Job = job();
        let alone = job.solve(sos, Extra::Nothing).0;
        let factors = [Extra::Rule, Extra::Unknown, Extra::Constraint]
            .map(|extra| job.solve(sos, extra).0.div_duration_f64(alone));
        let is_met = factors.iter().all(|&factor| factor <= MOST_FOR_EXTRA);
        if !is_met {
            faults.push(format!("unrelated: {problem} is slowed down"));
        }
        let [rule, unknown, constraint] = factors.map(times);
        row(&[problem, &rule, &unknown, &constraint, verdict(is_met)]);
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
