//! The presolver, against the search alone, which is what runs under a trace.

use fastrand::Rng;
use sos_runtime::__private::with_patience;
use sos_runtime::{Cancel, DynSignature, File, Options, Outcome, Problem, StopReason};

const SIGNATURE: &str = "signature S {
    type I, List<A>, Int = i64;
    op a, b -> I; op s, g(I) -> I; op f, plus(I, I) -> I; op t(I, I, I) -> I; op all(I.I) -> I;
    op int(Int) -> I; op nil<A> -> List<A>; op cons<A>(A, List<A>) -> List<A>; op wrap<A>(A) -> I;
}";
const RULES: &str = "drop: g(s(X)) => X; swap: plus(X, Y) = plus(Y, X);";
const DIVERGING: &str = "#[may_diverge] grow: g(s(X)) => s(g(s(X)));";
const INEXACT: &str = "turn: plus(plus(X, Y), X) = plus(Y, plus(X, X));";

fn problem(axioms: &str, body: &str) -> Problem<DynSignature> {
    let text = format!("{SIGNATURE} theory T for S {{ {axioms} }} problem p in T {{ {body} }}");
    File::parse(&text).unwrap().problems()[0].clone()
}

/// A constraint that binds `count` unknowns, which is enough for a problem to be split.
fn bulk(count: usize) -> String {
    let declared: String = (0..count).map(|i| format!("exists P{i}: I; ")).collect();
    let left: String = (0..count).map(|i| format!("f(P{i}, ")).collect();
    let end = ")".repeat(count);
    format!("{declared} {left}a{end} =? {}a{end};", "f(s(b), ".repeat(count))
}

/// Two terms that mostly have one shape, with `vars` variables in scope.
fn sides(random: &mut Rng, depth: u32, vars: usize) -> [String; 2] {
    let var = |random: &mut Rng| format!("x{}", random.usize(..vars));
    let unknown = |random: &mut Rng| match random.usize(..8) {
        0 => format!("M{}[{}]", random.usize(..3), var(random)),
        1 => format!("N{}[{}, {}]", random.usize(..3), var(random), var(random)),
        _ => format!("X{}", random.usize(..8)),
    };
    let (shape, arity, inner) = match random.usize(..if depth == 0 { 7 } else { 16 }) {
        0..5 => {
            let [other, _] = sides(random, depth.saturating_sub(1), vars);
            let mut pair = [unknown(random), other];
            random.shuffle(&mut pair);
            return pair;
        }
        5 => (["a", "int(7)", "wrap(nil)", "x0"][random.usize(..4)].to_owned(), 0, vars),
        6 => ("b".into(), 0, vars),
        7 => ("s(#)".into(), 1, vars),
        8 => ("g(#)".into(), 1, vars),
        9 => ("plus(#, #)".into(), 2, vars),
        10 => ("t(#, #, #)".into(), 3, vars),
        11 => (format!("all(x{vars}. #)"), 1, vars + 1),
        12 => ("wrap(cons(#, nil))".into(), 1, vars),
        _ => ("f(#, #)".into(), 2, vars),
    };
    (0..arity).fold([shape.clone(), shape], |[left, right], _| {
        let parts = sides(random, depth - 1, inner);
        [left.replacen('#', &parts[0], 1), right.replacen('#', &parts[1], 1)]
    })
}

fn random_body(random: &mut Rng) -> String {
    let mut body: String = (0..8).map(|i| format!("exists X{i}: I; ")).collect();
    body.extend((0..3).map(|i| format!("exists M{i}: [I]I, N{i}: [I, I]I; ")));
    for _ in 0..random.usize(1..4) {
        let [left, right] = sides(random, 2, 2);
        body += &format!("forall x0 x1: I. {left} =? {right}; ");
    }
    body
}

#[test]
fn it_changes_no_set_of_unifiers() {
    let (options, mut solved) = (Options::new().with_max_steps(200).with_proofs(true), 0);
    for seed in 0..1_200 {
        let body = random_body(&mut Rng::with_seed(seed));
        let padding = if seed % 3 == 0 { String::new() } else { bulk(150) };
        let axioms = ["", RULES, DIVERGING, INEXACT][seed as usize % 4];
        let problem = problem(axioms, &format!("{padding} {body}"));
        let [mut own, mut plain] =
            [options.clone(), options.clone().with_trace(1)].map(|it| problem.unifiers_with(it));
        let [found, expected]: [Vec<_>; 2] = [&mut own, &mut plain].map(|it| it.take(8).collect());
        for unifier in &found {
            assert!(unifier.proof().is_ok(), "{body}: {unifier}");
        }
        if own.is_complete() && plain.is_complete() {
            for (these, those) in [(&found, &expected), (&expected, &found)] {
                for one in these {
                    assert!(those.iter().any(|it| it.subsumes(one).unwrap()), "{body}: {one}");
                }
            }
            solved += usize::from(!found.is_empty());
        }
    }
    assert!(solved > 200, "{solved}");
}

#[test]
fn the_search_gets_only_what_is_left() {
    let problem =
        problem(RULES, &(bulk(2_000) + "exists X: I, Y: I; plus(X, g(s(Y))) =? plus(a, b);"));
    let [mut own, mut plain] =
        [Options::new(), Options::new().with_trace(1)].map(|it| problem.unifiers_with(it));
    let [found, expected]: [Vec<_>; 2] =
        [&mut own, &mut plain].map(|search| search.map(|it| it.to_string()).collect());
    assert_eq!((found.len(), &found, own.is_complete()), (2, &expected, true));
    assert!(4 * own.statistics().memory < plain.statistics().memory);
}

#[test]
fn it_splits_beside_any_axiom() {
    for axioms in [DIVERGING, INEXACT] {
        let last = "exists X: I, Y: I, M: [I]I; Y =? g(X); f(M[a], b) =? f(s(a), b);";
        let problem = problem(axioms, &(bulk(2_000) + last));
        let [own, plain] = [Options::new(), Options::new().with_trace(1)].map(|options| {
            let mut search = problem.unifiers_with(options);
            let first = search.next().unwrap();
            first.proof().unwrap().verify(&first).unwrap();
            search.statistics().memory
        });
        assert!(4 * own < plain, "{axioms}");
    }
}

/// Rewriting confirms none of these answers: they come with hints, or with a proof of the rest.
#[test]
fn a_joined_answer_has_a_proof() {
    let group = "assoc: plus(plus(X, Y), Z) = plus(X, plus(Y, Z)); unit: plus(a, X) = X;
        inverse: plus(g(X), X) = a; cube: plus(X, plus(X, X)) = a;";
    let turned = "forall x y: I. plus(plus(x, y), x) =? plus(y, M[x]);";
    let commutator = "forall x y: I. plus(x, plus(y, x)) =? plus(g(y), plus(g(x), g(y)));";
    for (axioms, last) in [
        (INEXACT, turned),
        (INEXACT, "X =? s(plus(plus(a, b), a)); X =? s(plus(b, Y));"),
        (INEXACT, "plus(plus(plus(a, b), a), plus(a, b)) =? plus(a, X); f(X, Z) =? f(X, a);"),
        (group, commutator),
        (group, "forall x y: I. plus(x, plus(y, x)) =? plus(g(y), plus(M[x], g(y)));"),
    ] {
        let body = format!("exists P: I, X: I, Y: I, Z: I, M: [I]I; P =? s(b); {last} a =? a;");
        let options = with_patience(Options::new().with_max_steps(5_000).with_proofs(true), 1);
        let answers = Vec::from_iter(problem(axioms, &body).unifiers_with(options).take(3));
        assert!(!answers.is_empty(), "{last}");
        for answer in answers {
            answer.proof().expect(last).verify(&answer).unwrap();
        }
    }
}

#[test]
fn a_refutation_of_the_rest_speaks_of_the_whole_problem() {
    for last in ["f(X, s(Y)) =? f(X, a);", "X =? s(f(Y, X));", "forall x: I. s(Y) =? s(x);"] {
        let problem = problem(RULES, &format!("{} exists X: I, Y: I; a =? a; {last}", bulk(200)));
        let [own, plain] = [Options::new(), Options::new().with_trace(1)].map(|options| {
            let mut search = problem.unifiers_with(options);
            assert_eq!(search.by_ref().count(), 0);
            search.refutation().map(|it| (it.constraint(), it.to_string())).unwrap()
        });
        assert_eq!((own.0, &own), (2, &plain));
    }
}

#[test]
fn it_compares_shared_and_cyclic_values_in_linear_work() {
    const LENGTH: usize = 2_000;
    let link = |i| {
        format!("exists X{i}: I, Y{i}: I; X{i} =? f(X{0}, X{0}); Y{i} =? f(Y{0}, Y{0});", i + 1)
    };
    let links: String = (0..LENGTH).map(link).collect();
    for (ends, count) in [("X =? a;", 1), ("X =? s(X0); Y =? s(Y0);", 0)] {
        let ends = ends.replace("X ", &format!("X{LENGTH} ")).replace("Y ", &format!("Y{LENGTH} "));
        let body = format!("exists X{LENGTH}: I, Y{LENGTH}: I; {links} {ends} X0 =? Y0;");
        let mut search = problem("", &body).unifiers_with(Options::new().with_max_steps(2_000));
        assert_eq!((search.by_ref().count(), search.is_complete()), (count, true));
    }
}

#[test]
fn it_keeps_to_the_limits() {
    let (problem, cancel) = (problem("", &bulk(5_000)), Cancel::new());
    cancel.cancel();
    for (options, reason) in [
        (Options::new().with_max_steps(10), StopReason::MaxSteps),
        (Options::new().with_max_memory(1_000), StopReason::MaxMemory),
        (Options::new().with_max_unifiers(0), StopReason::MaxUnifiers),
        (Options::new().with_cancel(cancel), StopReason::Cancelled),
    ] {
        let mut search = problem.unifiers_with(options);
        assert_eq!(
            (search.by_ref().count(), search.outcome()),
            (0, Some(&Outcome::Stopped(reason)))
        );
    }
}
