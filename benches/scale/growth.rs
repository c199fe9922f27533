//! How time and memory grow at ten times the size.

use std::hint::black_box;
use std::time::Duration;

use sos_runtime::Options;

use crate::apart::{self, nanos};
use crate::support::languages::{Free, parse};
use crate::support::problems;
use crate::support::report::{count, header, row, time, timed, times};

type Text = fn(usize) -> String;

/// Each with its usual size.
const FAMILIES: [(&str, Text, usize); 8] = [
    ("Balanced tree", problems::tree, 20_000),
    ("Chain", problems::chain, 10_000),
    ("Chain that an earlier binding mentions", problems::mentioned_chain, 1_000),
    ("Bindings between two long chains", problems::between_chains, 5_000),
    ("The same through the search's store", problems::searched_between_chains, 5_000),
    ("Pattern under nested binders", problems::deep, 10_000),
    ("Pattern with many parameters", problems::wide, 10_000),
    ("Postponed constraints", problems::constraints, 5_000),
];

const ROUNDS: usize = 3;

pub fn job(family: &str, size: usize) {
    let (_, text, _) = FAMILIES.iter().find(|own| own.0 == family).expect("it is a family");
    let (text, mut least) = (text(size), [Duration::MAX; 3]);
    for _ in 0..ROUNDS {
        let (problem, reading) = timed(|| parse(&Free, &text));
        let (unifiers, solving) = timed(|| {
            let mut search = problem.unifiers_with(Options::new().with_max_steps(u64::MAX));
            let unifiers: Vec<_> = search.by_ref().collect();
            assert!(search.is_complete() && unifiers.len() == 1);
            unifiers
        });
        let (_, printing) = timed(|| black_box(unifiers[0].to_string()));
        for (least, time) in least.iter_mut().zip([reading, solving, printing]) {
            *least = time.min(*least);
        }
    }
    apart::report(&least.map(nanos));
}

pub fn table() {
    header(&["Problem", "Size", "Read and check", "Solve", "Print", "Peak memory"]);
    for (family, _, size) in FAMILIES {
        let run = |size: usize| apart::run::<3>(&["growth", family, &size.to_string()]);
        let (usual, large) = (run(size), run(10 * size));
        let grown = |text: String, from: u64, to: u64| {
            format!("{text} ({})", times(to as f64 / from as f64))
        };
        let [read, solve, print] = usual.values.map(|nanos| time(Duration::from_nanos(nanos)));
        row(&[family, &count(size as u64), &read, &solve, &print, &usual.memory()]);
        let [read, solve, print] = std::array::from_fn(|phase| {
            let (from, to) = (usual.values[phase], large.values[phase]);
            grown(time(Duration::from_nanos(to)), from, to)
        });
        let peaks = usual.peak.zip(large.peak);
        let memory = peaks.map_or(large.memory(), |(from, to)| grown(large.memory(), from, to));
        row(&["", &count(10 * size as u64), &read, &solve, &print, &memory]);
    }
}
