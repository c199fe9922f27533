//! Long searches: their speed, their memory, threads and timeouts.

use std::hint::black_box;
use std::time::Duration;

use sos_runtime::{Cancel, Options, Outcome, Problem, StopReason};

use crate::apart::{self, nanos};
use crate::support::languages::{Ac, Beta, Combinators, Free, Trees, parse};
use crate::support::problems;
use crate::support::report::{count, header, row, time, timed, times, verdict};

type Named = (&'static str, fn() -> Problem<Trees>);

/// Searches that outlast every limit used here.
const LONG: [Named; 3] = [
    ("S and K: reverse four arguments", || {
        let text = "exists R: I;
            forall w x y z: I. f(f(f(f(R, w), x), y), z) =? f(f(f(z, y), x), w);";
        parse(&Combinators, text)
    }),
    ("Untyped lambda: fixed-point combinators", || {
        parse(&Beta, "exists Y: I; forall h: I. f(Y, h) =? f(h, f(Y, h));")
    }),
    ("AC: five unknowns against five", || parse(&Ac, &problems::sums("VWXYZ", "ABCDE"))),
];

const STATES: u64 = 1_000_000;
const STREAMED: u64 = 1_044_569;
const THREADED_STEPS: u64 = 500_000;

fn unlimited() -> Options {
    Options::new().with_max_steps(u64::MAX).with_max_memory(usize::MAX)
}

pub fn states_job(name: &str) {
    let (_, problem) = LONG.iter().find(|own| own.0 == name).expect("it is a long search");
    let cancel = Cancel::new();
    let options = unlimited().with_cancel(cancel.clone()).with_progress(move |statistics| {
        if statistics.states >= STATES {
            cancel.cancel();
        }
    });
    let mut search = problem().unifiers_with(options);
    let (_, total) = timed(|| search.by_ref().map(black_box).count());
    assert_eq!(search.outcome(), Some(&Outcome::Stopped(StopReason::Cancelled)));
    apart::report(&[search.statistics().states, search.statistics().steps, nanos(total)]);
}

pub fn states() {
    let rates = ["Search", "States", "Time", "States a second", "Steps a second"];
    header(&[&rates[..], &["Peak memory", "Bytes a state", "Under 500 MB"]].concat());
    for (name, _) in LONG {
        let figures = apart::run::<3>(&["states", name]);
        let [states, steps, total] = figures.values;
        let rate = |done: u64| count(done * 1_000_000 / total * 1_000);
        row(&[
            name,
            &count(states),
            &time(Duration::from_nanos(total)),
            &rate(states),
            &rate(steps),
            &figures.memory(),
            &figures.peak.map_or("-".into(), |peak| count(peak / states)),
            figures.peak.map_or("-", |peak| verdict(peak < 500_000_000)),
        ]);
    }
}

pub fn stream_job() {
    let mut search = parse(&Ac, &problems::sums("XXX", "ABCD")).unifiers_with(unlimited());
    let (found, total) = timed(|| search.by_ref().map(black_box).count());
    assert!(search.is_complete() && found as u64 == STREAMED, "found {found}");
    apart::report(&[nanos(total)]);
}

pub fn stream() {
    header(&["Problem", "Unifiers", "Time", "Peak memory", "Under 200 MB"]);
    let figures = apart::run::<1>(&["stream"]);
    row(&[
        "`x+x+x =? a+b+c+d`",
        &count(STREAMED),
        &time(Duration::from_nanos(figures.values[0])),
        &figures.memory(),
        figures.peak.map_or("-", |peak| verdict(peak < 200_000_000)),
    ]);
}

pub fn threads() {
    header(&["Search", "Unifiers", "One thread", "Two threads", "Faster by", "Target of 1.6×"]);
    // The last one only lists unifiers, which one thread does.
    for (name, problem) in &LONG[..2] {
        let problem = problem();
        let search = |threads| {
            problem.unifiers_with(unlimited().with_max_steps(THREADED_STEPS).with_threads(threads))
        };
        let printed = |threads| search(threads).map(|unifier| unifier.to_string());
        assert!(printed(1).eq(printed(2)), "threads change neither the unifiers nor their order");
        let (mut least, mut found) = ([Duration::MAX; 2], 0);
        for threads in [1, 2, 1, 2] {
            let total;
            (found, total) = timed(|| search(threads).map(black_box).count());
            least[threads - 1] = total.min(least[threads - 1]);
        }
        let ([one, two], ratio) = (least.map(time), least[0].div_duration_f64(least[1]));
        row(&[name, &count(found as u64), &one, &two, &times(ratio), verdict(ratio >= 1.6)]);
    }
}

/// Work that happens outside the search's own loop.
const STUBBORN: [Named; 2] = [
    ("Rewriting without end", || {
        let triple = "all(x. f(f(x, x), x))";
        parse(&Beta, &format!("f({triple}, {triple}) =? a;"))
    }),
    ("Matching with 2^40 unifiers", || {
        let tower = problems::nested(39, |_| "f(a, ".into(), "a");
        parse(&Free, &format!("exists M: [I]I; M[a] =? {tower};"))
    }),
];

pub fn timeout() {
    let limits = [Duration::from_millis(100), Duration::from_secs(1)];
    header(&["Search", "Past 100 ms", "Past 1 s", "Within 10% or 50 ms"]);
    let plain = LONG.iter().chain(&STUBBORN).map(|&(name, problem)| (name, problem(), false));
    let symmetric = parse(&Ac, "exists M: [I, I]I; forall x y: I. M[x, y] =? M[y, x];");
    for (name, problem, minimal) in plain.chain([("Minimising an infinite set", symmetric, true)]) {
        let mut is_kept = true;
        let [short, long] = limits.map(|limit| {
            let options = unlimited().with_timeout(limit).with_minimal(minimal);
            // The drop is inside the clock, since a caller waits for it too.
            let (outcome, total) = timed(|| {
                let mut search = problem.unifiers_with(options);
                search.by_ref().for_each(drop);
                search.outcome().cloned()
            });
            let late = total.saturating_sub(limit);
            is_kept &= late <= (limit / 10).max(Duration::from_millis(50));
            match outcome {
                Some(Outcome::Stopped(reason)) if reason.code() == "timeout" => time(late),
                other => panic!("{name}: expected a timeout, got {other:?}"),
            }
        });
        row(&[name, &short, &long, verdict(is_kept)]);
    }
}
