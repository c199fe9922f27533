//! `TermIndex` against trying each entry: `cargo bench --bench index [-- NAME..]`.
//!
//! Each query has one answer. It prints Markdown, and fails on a wrong one.

#[allow(dead_code)]
#[path = "support/report.rs"]
mod report;

use std::time::Duration;

use report::{Filter, best, count, header, row, time, timed};
use sos_runtime::index::Lookup;
use sos_runtime::{DynSignature, DynTerm, File, Signature, TermIndex, Theory};

const LANGUAGE: &str = "
    signature S extends sos::Stlc {
        type T, Int = i64;
        op zero -> T; op c(Int) -> T; op f, plus(T, T) -> T; op all(T.T) -> T; op k -> T -> T -> T;
    }
    theory Free for S {}
    theory BetaEta for S extends sos::BetaEta {}
    theory Sums for S {
        commute: plus(X, Y) = plus(Y, X);
        associate: plus(plus(X, Y), Z) = plus(X, plus(Y, Z));
        unit: plus(X, zero) = X;
    }";
const QUERIES: usize = 200;

/// A name, a theory, what is sought, an entry and a query. In the terms, `#` and `%` are the
/// quotient and the remainder of a number by 317.
const CASES: &[(&str, &str, Lookup, &str, &str)] = &[
    ("match", "Free", Lookup::Generalizations, "f(c(#), f(X, c(%)))", "f(c(#), f(zero, c(%)))"),
    ("instance", "Free", Lookup::Instances, "f(c(%), c(#0%0#))", "f(Y, c(#0%0#))"),
    (
        "unify",
        "Free",
        Lookup::Unifiable,
        "f(f(c(#), X), f(c(%), X))",
        "f(f(c(#), zero), f(c(%), Y))",
    ),
    (
        "beta-eta",
        "BetaEta",
        Lookup::Generalizations,
        "all(x. app(app(k, f(c(#), c(%))), M[x]))",
        "all(x. app(app(abs(y. app(k, y)), f(c(#), c(%))), f(x, x)))",
    ),
    (
        "sums",
        "Sums",
        Lookup::Generalizations,
        "plus(f(c(#), c(%)), X)",
        "plus(c(0), f(c(#), c(%)))",
    ),
];

fn is_sought(theory: &Theory<DynSignature>, lookup: Lookup, entry: &DynTerm, to: &DynTerm) -> bool {
    let search = match lookup {
        Lookup::Generalizations => theory.matches(entry, to),
        Lookup::Instances => theory.matches(to, entry),
        _ => theory.unify(entry, to),
    };
    search.unwrap().next().is_some()
}

fn main() {
    let filter = Filter::from_args(&Vec::from_iter(CASES.iter().map(|case| case.0)));
    let file = File::parse(LANGUAGE).unwrap();
    header(&["Query", "Entries", "`insert`", "`candidates`", "`find`", "Trying each entry"]);
    for &(name, theory, lookup, entry, query) in CASES.iter().filter(|it| filter.selects(it.0)) {
        let theory = file.theory(theory).unwrap();
        let term = |form: &str, number: usize| {
            let text = form.replace('#', &(100 + number / 317).to_string());
            let text = text.replace('%', &(100 + number % 317).to_string());
            theory.signature().parse_term(&text).unwrap()
        };
        for size in [1_000, 10_000, 100_000] {
            let entries = Vec::from_iter((0..size).map(|number| (term(entry, number), number)));
            let queries = (0..size).step_by(size / QUERIES).map(|it| (term(query, it), it));
            let (queries, mut index) = (Vec::from_iter(queries), TermIndex::new(theory));
            let insert = |(term, number)| _ = index.insert(term, number).unwrap();
            let inserting = timed(|| entries.into_iter().for_each(insert)).1 / size as u32;
            let each = |ask: &dyn Fn(&(DynTerm, usize))| -> Duration {
                best(20, || timed(|| queries.iter().for_each(ask)).1) / QUERIES as u32
            };
            let listing = each(&|it| assert_eq!(index.candidates(lookup, &it.0).unwrap().len(), 1));
            let finding = each(&|(query, number)| {
                let found = index.find(lookup, query).unwrap();
                assert!(found.map(|entry| entry.unwrap().value()).eq([number]));
            });
            let tried =
                index.iter().filter(|it| is_sought(theory, lookup, it.term(), &queries[1].0));
            let (found, trying) = timed(|| tried.count());
            assert_eq!(found, 1);
            let [a, b, c, d] = [inserting, listing, finding, trying].map(time);
            row(&[name, &count(size as u64), &a, &b, &c, &d]);
        }
    }
}
