//! The solver on rules that break their promise, which no file that is checked may have, and the size
//! of its answers in memory.

use super::load;
use crate::search::Search;
use crate::{Options, Outcome, StopReason, analysis};

const TREES: &str = "signature S { type I; op a, b -> I; op g(I) -> I; op f, plus(I, I) -> I; }";

fn search(source: &str, options: Options) -> Search {
    let problem = load(source).unwrap().problems.remove(0);
    Search::new(analysis::compile(problem.theory), problem.data, options)
}

fn solve(source: &str, options: Options) -> (usize, Outcome) {
    let mut search = search(&format!("{TREES} {source}"), options);
    (search.by_ref().count(), search.outcome().unwrap().clone())
}

fn stopped(outcome: Outcome) -> StopReason {
    match outcome {
        Outcome::Stopped(reason) => reason,
        other => panic!("{other}"),
    }
}

#[test]
fn a_rule_that_loops_or_doubles_is_named() {
    for rule in ["g(X) => g(X)", "g(X) => g(f(X, X))", "g(X) => f(g(X), g(X))"] {
        for attribute in ["", "#[may_diverge]"] {
            let source = format!(
                "theory T for S {{ {attribute} runaway: {rule}; }} problem p in T {{ g(a) =? g(f(a, b)); }}"
            );
            for options in
                [Options::new().with_max_steps(5000), Options::new().with_max_memory(4 << 20)]
            {
                match solve(&source, options) {
                    (0, Outcome::Stopped(reason)) => {
                        assert_eq!(reason.rule(), Some("runaway"), "{source}")
                    }
                    // A rule that may diverge returns to the queue, so a model gets its turn.
                    (0, Outcome::Complete) if !attribute.is_empty() => {}
                    other => panic!("{other:?} for {source}"),
                }
            }
            if !attribute.is_empty() {
                let (_, outcome) = solve(&source, Options::new().with_max_steps(400));
                assert_eq!(stopped(outcome).rule(), Some("runaway"), "{source}");
            }
        }
    }
}

/// `M[a]` has two unifiers. The first makes the other constraint copy a term without end.
fn beside_a_runaway(options: Options) -> (usize, Outcome) {
    let source =
        "theory T for S { runaway: plus(b, X) => plus(b, f(X, X)); stop: plus(a, X) => a; }
        problem p in T { exists M: [I]I; M[b] =? b; plus(M[a], a) =? a; }";
    solve(source, options)
}

#[test]
fn a_state_that_outgrows_the_memory_is_dropped_and_the_others_go_on() {
    let (count, outcome) = beside_a_runaway(Options::new().with_max_memory(1 << 20));
    assert_eq!((count, stopped(outcome).code()), (1, "max-memory"));
}

#[test]
fn a_state_that_never_settles_starves_no_other() {
    let (count, outcome) = beside_a_runaway(Options::new().with_max_steps(20_000));
    let reason = stopped(outcome);
    assert_eq!((count, reason.code(), reason.rule()), (1, "max-steps", Some("runaway")));
}

#[test]
fn exponential_answers_stay_shared() {
    for (params, args, swapped) in [("", "", ""), ("[I, I]", "[x, y]", "[y, x]")] {
        let mut body = String::new();
        for i in 0..=200 {
            body += &format!("exists X{i}: {params}I, Y{i}: {params}I;");
        }
        for i in 0..200 {
            for v in ["X", "Y"] {
                body += &format!(
                    "forall x y: I. {v}{}{args} =? f({v}{i}{args}, {v}{i}{swapped});",
                    i + 1
                );
            }
        }
        body += &format!("forall x y: I. X200{args} =? Y200{args};");
        let source = format!("{TREES} theory T for S {{}} problem p in T {{ {body} }}");
        let answers: Vec<_> = search(&source, Options::new().with_max_steps(400_000)).collect();
        assert_eq!(answers.len(), 1, "{params}");
        assert!(answers[0].terms.len() < 1_000_000);
    }
}
