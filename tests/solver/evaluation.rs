//! The evaluator and the decision trees: long evaluations within bounds on steps and memory, and
//! random terms against the rewriter.

#[path = "../../benches/support/evaluation.rs"]
mod texts;

use sos_runtime::__private::with_patience;
use sos_runtime::{DynSignature, File, Options, Outcome, Scope, Signature, Solver, Theory};
use texts::{
    LEAF, TRUE, apply, arithmetic, folded_tree, full_tree, lambda, numeral, numerals, parity,
    product, ring, unary,
};

const OMEGA: &str = "app(abs(x. app(x, x)), abs(x. app(x, x)))";
/// It has no head normal form, and never comes back to itself.
const GROWING: &str = "app(abs(x. app(app(x, x), x)), abs(x. app(app(x, x), x)))";

fn theory(source: &str) -> Theory<DynSignature> {
    File::parse(source).unwrap().theories()[0].clone()
}

fn library(name: &str) -> &'static Theory<DynSignature> {
    File::library().theory(name).unwrap()
}

/// The unifiers of a search that must be complete within so many steps and 16 MB.
#[track_caller]
fn solve(theory: &Theory<DynSignature>, problem: &str, steps: u64) -> Vec<String> {
    let options = Options::new().with_max_steps(steps).with_max_memory(16 << 20);
    let mut search = theory.parse_problem(problem).unwrap().unifiers_with(options);
    let unifiers = search.by_ref().map(|it| it.to_string()).collect();
    assert_eq!(search.outcome(), Some(&Outcome::Complete));
    unifiers
}

#[test]
fn first_order_rules_take_few_steps_beside_any_other_axiom() {
    let others = [
        "",
        "#[may_diverge] spin: other(X) => other(s(X));",
        "same: join(X, X) => X;",
        "knot: join(join(X, Y), X) = join(Y, join(X, X));",
        "swap: join(X, Y) = join(Y, X); nest: join(join(X, Y), Z) = join(X, join(Y, Z));",
    ];
    for theory in others.map(|more| theory(&arithmetic(more))) {
        let (fib, odd) = (format!("fib({})", unary(22)), parity(22));
        assert_eq!(
            solve(&theory, &format!("exists B: Bool; odd({fib}) =? B;"), 1_000),
            [format!("B := {odd}")]
        );
        assert_eq!(solve(&theory, &format!("odd(s({fib})) =? {odd};"), 1_000), [""; 0]);
        let swapped = format!("add(fib({}), fib({}))", unary(20), unary(21));
        assert_eq!(solve(&theory, &format!("{fib} =? {swapped};"), 2_000).len(), 1);
    }
}

#[test]
fn a_long_evaluation_does_not_hold_up_a_short_proof_by_an_equation() {
    let theory = theory(&arithmetic("knot: join(join(X, Y), X) = join(Y, join(X, X));"));
    let fib = format!("fib({})", unary(60));
    let problem = format!("join(join({fib}, z), {fib}) =? join(z, join({fib}, {fib}));");
    assert_eq!(solve(&theory, &problem, 1_000), ["{}"]);
}

#[test]
fn a_value_is_evaluated_once_for_all_unifiers() {
    let (theory, odd) = (theory(&arithmetic("")), parity(22));
    let problem = format!(
        "exists B: Bool, X: Nat, Y: Nat; B =? odd(fib({})); add(X, Y) =? {};",
        unary(22),
        unary(9)
    );
    let unifiers = solve(&theory, &problem, 1_200);
    assert_eq!(unifiers.len(), 10);
    assert!(unifiers.iter().all(|it| it.starts_with(&format!("B := {odd}, X := "))));
}

#[test]
fn an_evaluation_that_is_stuck_on_an_unknown_is_narrowed_or_resumed() {
    let (theory, fib) = (theory(&arithmetic("")), format!("fib({})", unary(18)));
    let problem = format!("exists N: Nat; add({fib}, N) =? add(s(s(z)), {fib});");
    assert_eq!(solve(&theory, &problem, 1_000), ["N := s(s(z))"]);

    let term = |text: &str| theory.signature().parse_term(text).unwrap();
    let mut solver = Solver::new(&theory);
    let stuck = solver.add(Scope::EMPTY, &term(&format!("odd(add({fib}, N))"))).unwrap();
    let reduce = |solver: &mut Solver<DynSignature>| {
        let reduct = solver.whnf(stuck).unwrap();
        solver.term(reduct).unwrap().to_string()
    };
    let before = solver.snapshot();
    for (value, expected) in [("z", "no"), ("s(z)", "yes")] {
        assert_eq!(reduce(&mut solver), "odd(N)");
        solver.unify_terms(&term("N"), &term(value)).unwrap();
        assert_eq!(reduce(&mut solver), expected);
        solver.rollback(before).unwrap();
    }
}

#[test]
fn church_trees_and_numerals_take_little_memory() {
    for theory in ["UntypedBeta", "UntypedBetaEta"].map(library) {
        assert_eq!(solve(theory, &format!("{} =? {TRUE};", folded_tree(17)), 8_000).len(), 1);
        let [left, right] = numerals(5);
        assert_eq!(solve(theory, &format!("{left} =? {right};"), 4_000).len(), 1);
        let double = product(&[10, 10, 10, 10, 10, 2], true);
        assert_eq!(solve(theory, &format!("{left} =? {double};"), 4_000), [""; 0]);
    }
}

#[test]
fn typed_numerals_are_compared_under_their_binders() {
    let theory =
        theory("signature S extends sos::Stlc { type I; } theory T for S extends sos::BetaEta {}");
    let [left, right] = numerals(4);
    let (left, right) = (apply(&left, &["f", "M[f, x]"]), apply(&right, &["f", "app(f, x)"]));
    let problem = format!(
        "exists M: [Fun<I, I>, I]I; forall f: Fun<I, I>. abs(x. {left}) =? abs(x. {right});"
    );
    assert_eq!(solve(&theory, &problem, 500), ["M[z1, z2] := app(z1, z2)"]);
}

#[test]
fn a_hole_at_the_leaves_is_found_and_the_rest_compared() {
    let twin = apply(&lambda("x", "x"), &[&full_tree(14, "M")]);
    let problem = format!("exists M: Tm; {} =? {twin};", full_tree(14, LEAF));
    let mut search = library("UntypedBeta").parse_problem(&problem).unwrap().unifiers();
    assert_eq!(search.next().unwrap().to_string(), "M := abs(x1. abs(x2. x2))");
}

#[test]
fn guesses_after_a_long_evaluation_do_not_wait_behind_its_detours() {
    let problem = format!(
        "exists M: [Tm]Tm; forall f a: Tm. {} =? app(M[app(f, a)], a); forall f a: Tm. M[f] =? N[f, a];
         exists N: [Tm, Tm]Tm, R: Tm; forall x y: Tm. app(app(R, x), y) =? y;",
        apply(&folded_tree(13), &["app(app(f, a), a)", "f"])
    );
    let options = Options::new().with_max_steps(5_000);
    let mut search = library("UntypedBeta").parse_problem(&problem).unwrap().unifiers_with(options);
    assert!(search.next().is_some(), "{:?}", search.outcome());
}

#[test]
fn a_result_that_is_open_at_the_bottom_is_walked_once() {
    let fixed_point = lambda("f", &OMEGA.replace("app(x, x)", "app(f, app(x, x))"));
    let slow = apply(&product(&[4, 4, 4, 4], true), &["abs(x. x)", "X"]);
    let problem = format!("exists X: Tm; {slow} =? {fixed_point};");
    let options = Options::new().with_max_steps(5_000);
    assert_eq!(
        library("UntypedBeta").parse_problem(&problem).unwrap().unifiers_with(options).count(),
        1
    );

    let problem = format!("exists R: Nat, N: Nat; R =? add(fib({}), fib(N));", unary(19));
    assert_eq!(solve(&theory(&arithmetic("")), &problem, 1_000).len(), 1);
}

#[test]
fn a_deep_stack_survives_refuelling_without_recursion() {
    let not = lambda("p", &apply("p", &["abs(t. abs(f. f))", TRUE]));
    let negated = apply(&product(&[4; 8], true), &[&not, TRUE]);
    let problem = library("UntypedBeta").parse_problem(&format!("{negated} =? {TRUE};")).unwrap();
    let options = Options::new().with_max_steps(20_000).with_max_memory(64 << 20);
    assert_eq!(problem.unifiers_with(options).count(), 1);
}

#[test]
fn a_stuck_side_can_still_be_decomposed_against_one_without_a_normal_form() {
    let fix = lambda("f", &OMEGA.replace("app(x, x)", "app(f, app(x, x))"));
    let slow =
        apply(&product(&[4, 4, 4, 4], true), &["abs(x. x)", &format!("app(k, app({fix}, X))")]);
    let problem = format!("exists X: Tm; forall k: Tm. {slow} =? app(k, app({fix}, {fix}));");
    let options = Options::new().with_max_steps(10_000);
    assert!(
        library("UntypedBeta")
            .parse_problem(&problem)
            .unwrap()
            .unifiers_with(options)
            .next()
            .is_some()
    );
}

#[test]
fn a_long_evaluation_by_the_guide_is_confirmed() {
    let theory = theory(&arithmetic("loose: join(X, other(Y)) = join(other(Y), other(Z));"));
    let problem = format!("odd(fib({})) =? {};", unary(21), parity(21));
    let options = Options::new().with_max_steps(20_000);
    assert!(theory.parse_problem(&problem).unwrap().unifiers_with(options).next().is_some());
}

#[test]
fn a_solver_has_fuel_for_a_long_evaluation() {
    let theory = library("UntypedBeta");
    let [left, right] = numerals(5).map(|it| theory.signature().parse_term(&it).unwrap());
    let mut solver = Solver::new(theory);
    solver.unify_terms(&left, &right).unwrap();
    assert_eq!((solver.stop_reason().cloned(), solver.postponed().len()), (None, 0));
}

#[test]
fn equal_terms_without_a_normal_form_stay_equal_after_a_long_evaluation() {
    let [left, right] = numerals(3);
    for endless in [OMEGA, GROWING] {
        let side = |numeral: &str| apply(numeral, &["f", &format!("app({endless}, f)")]);
        let problem = format!("forall f: Tm. {} =? {};", side(&left), side(&right));
        assert_eq!(solve(library("UntypedBeta"), &problem, 2_000).len(), 1);
    }
}

#[test]
fn an_endless_evaluation_stops_at_each_limit_and_names_its_rule() {
    let limits = [Options::new().with_max_steps(2_000), Options::new().with_max_memory(1 << 20)];
    for (endless, options) in [OMEGA, GROWING].into_iter().zip(limits) {
        let term = library("UntypedBeta").signature().parse_term(endless).unwrap();
        let error = library("UntypedBeta").normalize_with(&term, &options).unwrap_err();
        assert!(error.to_string().contains("beta"), "{error}");
    }
}

#[test]
fn shared_subterms_are_evaluated_and_compared_once() {
    let theory = theory(&arithmetic("twice: other(X) => join(X, X);"));
    let doubled = |leaf: &str| format!("{}{leaf}{}", "other(".repeat(300), ")".repeat(300));
    let (left, right) = (doubled(&format!("fib({})", unary(12))), doubled(&unary(144)));
    assert_eq!(solve(&theory, &format!("{left} =? {right};"), 200).len(), 1);

    // The same under a binder, where only bindings share the parts.
    let (theory, count) = (library("UntypedBeta"), 60);
    let level = |name: &str, i: usize| {
        format!("forall x: Tm. {name}{}[x] =? app(app(x, {name}{i}[x]), {name}{i}[x]);", i + 1)
    };
    let declared =
        |name: &str| (0..=count).map(|i| format!("exists {name}{i}: [Tm]Tm;")).collect::<String>();
    let levels = |name: &str| (0..count).map(|i| level(name, i)).collect::<String>();
    let side =
        |name: &str, numeral: &str| apply(numeral, &["f", &format!("abs(x. {name}{count}[x])")]);
    let [left, right] = numerals(3);
    let problem = format!(
        "{}{}{}{} forall x: Tm. A0[x] =? x; forall x: Tm. B0[x] =? x; forall f: Tm. {} =? {};",
        declared("A"),
        declared("B"),
        levels("A"),
        levels("B"),
        side("A", &left),
        side("B", &right),
    );
    let mut search =
        theory.parse_problem(&problem).unwrap().unifiers_with(Options::new().with_max_steps(1_000));
    assert!(search.next().is_some());
}

#[test]
fn a_rule_at_particular_types_is_not_applied_at_others() {
    let theory = theory(
        "signature S { type N, B; op z -> N; op s, wait(N) -> N; op yes -> B; op size<A>(A) -> N; op nat(N) -> N; }
         theory T for S { narrow: size(X) => nat(X); next: wait(s(X)) => wait(X); done: wait(z) => size(yes); }",
    );
    let term = theory.signature().parse_term(&format!("wait({})", unary(5_000))).unwrap();
    assert_eq!(theory.normalize(&term).unwrap().to_string(), "size(yes)");
}

#[test]
fn a_long_evaluation_has_a_proof_and_the_same_trace_and_threads() {
    let [left, right] = numerals(3);
    let problem = library("UntypedBeta").parse_problem(&format!("{left} =? {right};")).unwrap();
    problem.unifiers().next().unwrap().proof().unwrap();
    let run = |options| {
        let mut search = problem.unifiers_with(options);
        (search.by_ref().count(), search.statistics().steps)
    };
    assert_eq!(run(Options::new().with_trace(100)), run(Options::new()));
    assert_eq!(run(Options::new().with_threads(2)), run(Options::new()));
}

#[test]
fn the_steps_do_not_grow_with_the_rules_of_an_operator() {
    for (rules, end) in [(20, "c10"), (600, "c30")] {
        let theory = theory(&ring(rules));
        assert_eq!(solve(&theory, &format!("walk({}, c0) =? {end};", unary(30)), 5).len(), 1);
        assert_eq!(solve(&theory, "exists X: Place; next(X) =? c7;", 20), ["X := c6"]);
    }
}

/// A term of the lambda calculus with numerals, a recursor and an operator of many arguments.
fn random_term(random: &mut fastrand::Rng, size: usize, vars: usize) -> String {
    if size < 2 {
        return match random.usize(..8) {
            0 => "M".into(),
            1 => numeral(random.usize(..4)),
            2..7 if vars > 0 => format!("x{}", random.usize(..vars)),
            _ => unary(random.usize(..4)),
        };
    }
    let (choice, x, y) = (random.usize(..12), format!("x{vars}"), format!("x{}", vars + 1));
    let mut part = |binders: usize| random_term(random, size / 2, vars + binders);
    match choice {
        0 | 1 => format!("abs({x}. {})", part(1)),
        2 | 3 => format!("app({}, {})", part(0), part(0)),
        4 => format!("rec(s({}), {}, {x} {y}. {})", part(0), part(0), part(2)),
        5 => format!("rec({}, {}, {x} {y}. {})", unary(3), part(0), part(2)),
        6 => format!("pick(wide({}, {}, z, z, s(z), {}), z)", part(0), part(0), part(0)),
        7 => format!("same({}, {})", part(0), part(0)),
        8 => format!("F[{}]", part(0)),
        _ => format!("app(abs({x}. {}), {})", part(1), part(0)),
    }
}

#[test]
fn the_evaluator_gives_the_normal_forms_that_the_rewriter_does() {
    let source = |more: &str| {
        format!(
        "signature S {{ type T; op z -> T; op s(T) -> T; op abs(T.T) -> T; op app, pick, same(T, T) -> T;
            op rec(T, T, (T, T).T) -> T; op wide(T, T, T, T, T, T) -> T; }}
        theory Rules for S {{
            #[may_diverge] beta: app(abs(x. M[x]), N) => M[N];
            #[may_diverge] base: rec(z, Z, n r. F[n, r]) => Z;
            #[may_diverge] step: rec(s(N), Z, n r. F[n, r]) => F[N, rec(N, Z, n r. F[n, r])];
            #[may_diverge] last: pick(wide(A, B, z, C, s(D), E), G) => wide(E, G, D, app(A, B), C, abs(x. app(x, E)));
            {more}
        }}"
    )
    };
    let theories = ["", "eta: abs(x. app(M, x)) => M;", "swap: same(X, Y) = same(Y, X);"];
    let (theories, mut compared) = (theories.map(|more| theory(&source(more))), 0);
    for seed in 0..1_500 {
        let (mut random, theory) = (fastrand::Rng::with_seed(seed), &theories[seed as usize % 3]);
        let text = random_term(&mut random, 4 + seed as usize % 60, 0);
        let term = theory.signature().parse_term(&text).unwrap();
        let normal = |patience, steps| {
            let options = with_patience(Options::new().with_max_steps(steps), patience);
            theory.normalize_with(&term, &options).map(|it| it.to_string())
        };
        let Ok(expected) = normal(u32::MAX, 100) else { continue };
        for patience in [1, 8] {
            assert_eq!(
                normal(patience, 20_000).ok().as_ref(),
                Some(&expected),
                "seed {seed}: {text}"
            );
        }
        compared += 1;
    }
    assert!(compared > 1_200, "{compared}");
}
