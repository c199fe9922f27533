//! Limits, strategies, costs, threads and very large terms.

use std::time::Duration;

use sos_runtime::trace::Status;
use sos_runtime::{
    Cancel, DynSignature, File, Notation, Options, Outcome, StopReason, Strategy, Unifiers, Weights,
};

const TREES: &str =
    "signature S { type I; op a, b -> I; op g(I) -> I; op f, plus(I, I) -> I; op all(I.I) -> I; }";
const ENDLESS: &str = "theory T for S {} problem p in T { exists M: [I]I; M[g(a)] =? g(M[a]); }";

/// A search for the only problem in `source`.
fn search(source: &str, options: Options) -> Unifiers<DynSignature> {
    File::parse(source).unwrap().problems()[0].unifiers_with(options)
}

fn run(mut search: Unifiers<DynSignature>) -> (usize, Outcome) {
    (search.by_ref().count(), search.outcome().unwrap().clone())
}

fn solve(source: &str, options: Options) -> (usize, Outcome) {
    run(search(&format!("{TREES} {source}"), options))
}

fn stopped(outcome: Outcome) -> StopReason {
    match outcome {
        Outcome::Stopped(reason) => reason,
        other => panic!("{other}"),
    }
}

#[test]
fn each_limit_names_itself() {
    let reason = |options| stopped(solve(ENDLESS, options).1);
    let cancel = Cancel::new();
    cancel.cancel();
    assert_eq!(reason(Options::new().with_max_unifiers(3)), StopReason::MaxUnifiers);
    assert_eq!(reason(Options::new().with_max_steps(50)), StopReason::MaxSteps);
    assert_eq!(reason(Options::new().with_timeout(Duration::ZERO)), StopReason::Timeout);
    assert_eq!(reason(Options::new().with_max_memory(50_000)), StopReason::MaxMemory);
    assert_eq!(reason(Options::new().with_cancel(cancel)), StopReason::Cancelled);
    let pragmatic = Options::new().with_strategy(Strategy::Pragmatic);
    assert_eq!(reason(pragmatic.clone()), StopReason::MaxGrowingBindings);
    assert_eq!(reason(pragmatic.with_max_bindings(2)), StopReason::MaxBindings);
}

#[test]
fn the_last_unifier_within_the_limit_still_ends_complete() {
    let source = "theory T for S {} problem p in T { exists M: [I]I; M[a] =? a; }";
    assert_eq!(solve(source, Options::new().with_max_unifiers(2)), (2, Outcome::Complete));
}

#[test]
fn a_theory_that_is_not_confluent_is_never_complete() {
    let source =
        "#[not_confluent] theory T for S { r: g(a) => b; } problem p in T { f(a, a) =? a; }";
    assert_eq!(solve(source, Options::new()), (0, Outcome::Stopped(StopReason::NotConfluent)));
}

#[test]
fn the_cost_orders_the_unifiers() {
    let source = format!(
        "{TREES} theory T for S {{}} problem p in T {{ exists M: [I]I, X: I, Y: I; M[X] =? f(Y, g(Y)); }}"
    );
    let order = |options: Options| {
        format!(
            "{:?}",
            search(&source, options.with_max_steps(2000))
                .take(6)
                .map(|a| a.to_string())
                .collect::<Vec<_>>()
        )
    };
    let by_weights = order(Options::new().with_weights(Weights::new(1, 1, 50, 0)));
    let by_function = order(
        Options::new().with_cost(|m| u64::from(m.rewrites + m.operators + 50 * m.metavariables)),
    );
    assert_eq!(by_weights, by_function);
    assert_ne!(by_weights, order(Options::new().with_cost(|_| 0)));
}

#[test]
fn threads_and_tracing_change_nothing() {
    let source = "signature S { type T; op lam(T.T) -> T; op ap(T, T) -> T; }
        theory B for S { #[may_diverge] beta: ap(lam(x. M[x]), N) => M[N]; }
        problem p in B { exists M: [T, T]T; forall u v: T. M[u, lam(x. ap(x, v))] =? ap(u, v); }";
    let record = |options: Options| {
        let mut search = search(source, options.with_max_steps(20_000));
        let answers: Vec<_> =
            search.by_ref().map(|a| a.print(Notation::new().with_types(true))).collect();
        (answers, search.statistics().steps, search.statistics().states, search.outcome().cloned())
    };
    let alone = record(Options::new());
    assert!(alone.0.len() > 20);
    assert!(alone == record(Options::new().with_threads(3)));
    assert!(alone == record(Options::new().with_trace(100)));
}

#[test]
fn the_tree_has_the_path_to_each_unifier_beyond_its_size() {
    let mut search =
        search(&format!("{TREES} {ENDLESS}"), Options::new().with_max_unifiers(8).with_trace(3));
    let leaves: Vec<usize> = search.by_ref().map(|unifier| unifier.leaf().unwrap()).collect();
    let tree = search.tree(Notation::new()).unwrap();
    assert_eq!(leaves.len(), 8);
    for (number, leaf) in (0..).zip(leaves) {
        let leaf = tree.node(leaf).unwrap();
        assert_eq!(leaf.status(), Status::Unifier(number));
        assert_eq!(leaf.path()[0].index(), 0);
    }
}

#[test]
fn deep_terms_need_no_stack_and_few_steps() {
    const DEPTH: usize = 100_000;
    let nest =
        |open: &str, core: &str| format!("{}{core}{}", open.repeat(DEPTH), ")".repeat(DEPTH));
    let commutative = "c: plus(X, Y) = plus(Y, X);";
    let sums = format!("{commutative} a: plus(plus(X, Y), Z) = plus(X, plus(Y, Z));");
    let cases = [
        ("", format!("exists X: I; {} =? {};", nest("g(", "X"), nest("g(", "a")), 1),
        ("", format!("exists X: I; X =? {};", nest("g(", "X")), 0),
        (
            "",
            format!(
                "exists M: [I]I, N: [I, I]I; forall x y: I. M[x] =? {};",
                nest("all(z. ", "N[x, y]")
            ),
            1,
        ),
        ("", format!("exists M: [I]I; M[a] =? {};", nest("g(", "a")), 2),
        ("r: g(a) => a;", format!("{} =? a;", nest("g(", "a")), 1),
        (
            "r: g(a) => b;",
            format!(
                "exists X: I; forall x: I. {} =? {};",
                nest("g(", "f(x, X)"),
                nest("g(", "f(x, a)")
            ),
            1,
        ),
        (
            commutative,
            format!("exists X: I; {} =? {};", nest("plus(a, ", "g(X)"), nest("plus(a, ", "g(b)")),
            1,
        ),
        (&sums, format!("exists X: I; {} =? {};", nest("plus(a, ", "X"), nest("plus(a, ", "b")), 1),
    ]
    .map(|(axioms, body, count)| {
        (format!("theory T for S {{ {axioms} }} problem p in T {{ {body} }}"), count)
    });
    let solve_all = move || {
        for (number, (source, count)) in cases.into_iter().enumerate() {
            let options = Options::new().with_max_steps(3 * DEPTH as u64);
            assert_eq!(solve(&source, options), (count, Outcome::Complete), "case {number}");
        }
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(solve_all).unwrap().join().unwrap();
}

#[test]
fn the_occurs_check_is_linear_on_chains_and_finds_their_cycles() {
    const LENGTH: usize = 10_000;
    let link = |i: usize| format!("X{} =? f(X{i}, Y{i});", i + 1);
    let unknowns: String = (0..=LENGTH).map(|i| format!("exists X{i}: I, Y{i}: I;")).collect();
    let mention: String = (0..=LENGTH).map(|i| format!("f(X{i}, ")).collect();
    let mention = format!("exists Z: I; Z =? {mention}a{};", ")".repeat(LENGTH + 1));
    let upward: String = (0..LENGTH).map(link).collect();
    for links in [upward, (0..LENGTH).rev().map(link).collect()] {
        for (last, count) in [
            ("X0 =? a;", 1),
            ("X0 =? g(Z);", 0),
            ("Y4000 =? g(X6000);", 0),
            ("Y6000 =? g(X4000);", 1),
        ] {
            // The second keeps the presolver from taking the problem.
            for other in ["", "exists M: [I]I; Y0 =? M[a]; forall x: I. M[x] =? x;"] {
                let body = format!("{unknowns} {mention} {links} {last} {other}");
                let source = format!("theory T for S {{}} problem p in T {{ {body} }}");
                let options = Options::new().with_max_steps(LENGTH as u64);
                assert_eq!(solve(&source, options), (count, Outcome::Complete), "{last}");
            }
        }
    }
}

#[test]
fn substitution_under_binders_counts_as_work() {
    let mut body = String::new();
    for i in 0..60 {
        let next = i + 1;
        body += &format!(
            "exists M{i}: [I]I; forall x: I. M{next}[x] =? M{i}[f(all(y. f(x, y)), all(y. all(z. x)))];"
        );
    }
    let source = format!(
        "{TREES} theory T for S {{}} problem p in T {{ {body} exists M60: [I]I;
            forall x: I. M0[x] =? g(x); forall x: I. M60[g(x)] =? a; }}"
    );
    let mut search = search(&source, Options::new().with_max_steps(400));
    assert_eq!(search.by_ref().count(), 0);
    assert!(search.statistics().memory < 8 << 20, "{:?}", search.statistics());
}

#[test]
fn a_set_says_whether_it_is_minimal_for_certain() {
    let is_minimal = |source: &str, minimal| {
        let options = Options::new().with_minimal(minimal).with_max_steps(30_000);
        let mut search = search(&format!("{TREES} {source}"), options);
        assert!(!search.is_minimal());
        assert!(search.by_ref().count() > 1);
        search.is_minimal()
    };
    let decided = "theory T for S {} problem p in T { exists M: [I]I; M[a] =? a; }";
    assert!(is_minimal(decided, true));
    assert!(!is_minimal(decided, false));
    // Nothing shows that `a` and `g(a)` differ under this equation.
    let undecided = "theory T for S { e: f(f(X, Y), Y) = f(Y, X); d: f(X, X) = X; }
        problem p in T { exists M: [I]I; M[a] =? g(a); }";
    assert!(!is_minimal(undecided, true));
}

#[test]
fn a_frozen_term_that_became_a_redex_is_normalised_in_the_answer() {
    let source = format!(
        "{TREES} theory T for S {{
            c: plus(X, Y) = plus(Y, X); s: plus(plus(X, Y), Z) = plus(X, plus(Y, Z));
            u: plus(X, b) => X; n: plus(X, X) => b; r: g(b) => a;
        }} problem p in T {{ exists M: I, K: [I]I; plus(a, K[f(a, a)]) =? g(K[M]); }}"
    );
    let file = File::parse(&source).unwrap();
    let options = Options::new().with_max_unifiers(100).with_max_steps(20_000);
    let answers: Vec<String> =
        file.problem("p").unwrap().unifiers_with(options).map(|it| it.to_string()).collect();
    assert!(answers.len() > 5);
    assert!(answers.iter().all(|answer| !answer.contains("g(b)")), "{answers:#?}");
}

#[test]
fn no_kind_of_work_escapes_the_step_limit() {
    let nest =
        |open: &str, core: &str, close: &str| open.repeat(20_000) + core + &close.repeat(20_000);
    let sums = "c: plus(X, Y) = plus(Y, X); a: plus(plus(X, Y), Z) = plus(X, plus(Y, Z));";
    for (axioms, body) in [
        // A rule as deep as the term, which almost matches everywhere.
        (format!("r: {} => a;", nest("g(", "b", ")")), format!("{} =? b;", nest("g(", "a", ")"))),
        // Sums that differ only far down.
        (
            sums.to_owned(),
            format!(
                "exists X: I, Y: I; {} =? {};",
                nest("plus(Y, g(", "X", "))"),
                nest("plus(a, g(", "b", "))")
            ),
        ),
        // The solid oracle squares a number of parameters again and again.
        (
            String::new(),
            "exists M: [I, I]I; M[a, g(g(b))] =? f(M[a, g(a)], all(x. M[a, g(b)]));".to_owned(),
        ),
    ] {
        let source = format!("theory T for S {{ {axioms} }} problem p in T {{ {body} }}");
        let (_, outcome) = solve(&source, Options::new().with_max_steps(1500));
        assert_eq!(stopped(outcome).code(), "max-steps", "{axioms:.20}");
    }
}

/// Exponent three does not make a group commute, and no small model shows that.
const CUBES: &str = "theory T for S {
        assoc: f(f(X, Y), Z) = f(X, f(Y, Z)); unit: f(a, X) = X; inverse: f(g(X), X) = a; cube: f(X, f(X, X)) = a;
    }";

#[test]
fn ordered_completion_keeps_to_each_limit() {
    let source = format!("{CUBES} problem p in T {{ forall x y: I. f(x, y) =? f(y, x); }}");
    let reason = |options| stopped(solve(&source, options).1).code();
    assert_eq!(reason(Options::new().with_max_steps(2000)), "max-steps");
    assert_eq!(reason(Options::new().with_timeout(Duration::from_millis(30))), "timeout");
    assert_eq!(reason(Options::new().with_max_memory(200_000)), "max-memory");
}

#[test]
fn ordered_completion_gives_the_same_answer_with_threads_and_only_by_default() {
    let goal = "exists X: [I, I]I; forall x y: I. f(X[x, y], f(x, y)) =? f(g(y), g(x));";
    let source = format!("{TREES} {CUBES} problem p in T {{ {goal} }}");
    let first = |options: Options| {
        let mut search = search(&source, options.with_max_steps(2000));
        (search.next().map(|it| it.to_string()), search.statistics().steps)
    };
    let alone = first(Options::new());
    assert_eq!(alone.0.as_deref(), Some("X[z1, z2] := f(g(z2), f(g(z1), g(f(z1, z2))))"));
    assert_eq!(first(Options::new().with_threads(2)), alone);
    assert_eq!(first(Options::new().with_strategy(Strategy::Paper)).0, None);
}
