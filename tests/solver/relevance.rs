//! Axioms that a problem cannot reach cost it nothing, and those that it can are never left out.

use sos_runtime::{DynSignature, Equality, File, Options, Outcome, Signature, Theory};

/// No order directs it, and its completion does not end.
const KNOT: &str = "knot: tie(tie(X, Y), X) = tie(Y, tie(X, X));";

fn theory(more: &str) -> Theory<DynSignature> {
    let source = format!(
        "signature L {{ type N, Other; op unit -> Other; op boxed(N, Other) -> Other; op z, a, b -> N; op s, g, h(N) -> N; op add, sum, tie, app(N, N) -> N;
                       op abs(N.N) -> N; }}
         theory T for L {{ add_z: add(z, Y) => Y; add_s: add(s(X), Y) => s(add(X, Y));
                           swap: sum(X, Y) = sum(Y, X); nest: sum(sum(X, Y), Z) = sum(X, sum(Y, Z));
                           {more} }}"
    );
    File::parse(&source).unwrap().theories()[0].clone()
}

/// The unifiers, each of which must have a proof, and whether they are all.
fn solve(theory: &Theory<DynSignature>, problem: &str) -> (Vec<String>, bool) {
    let options = Options::new().with_max_steps(3_000);
    let mut search = theory.parse_problem(problem).unwrap().unifiers_with(options);
    let proved = |it: sos_runtime::Unifier<_>| it.proof().map(|_| it.to_string()).unwrap();
    let unifiers = search.by_ref().take(20).map(proved).collect();
    (unifiers, search.outcome() == Some(&Outcome::Complete))
}

#[test]
fn an_equation_or_a_loop_beyond_reach_changes_no_answer() {
    let problems = [
        "exists X: N; X =? add(s(s(z)), s(z));",
        "exists X: N, Y: N; add(X, Y) =? s(s(z));",
        "exists X: N, Y: N; sum(X, a) =? sum(Y, b);",
        "exists X: N; X =? s(X);",
        "forall x: N. abs(y. add(s(z), y)) =? abs(y. s(x));",
    ];
    let others = [
        KNOT,
        "#[may_diverge] spin: g(X) => g(s(X));",
        &format!("{KNOT} up: h(tie(X, a)) = h(X);"),
    ];
    let plain = theory("");
    for (problem, other) in problems.iter().flat_map(|it| others.map(|other| (it, other))) {
        let expected = solve(&plain, problem);
        assert!(expected.1);
        assert_eq!(solve(&theory(other), problem), expected, "{problem} {other}");
    }
    let knotted = theory(KNOT);
    let [one, two] =
        ["s(z)", "add(s(z), s(z))"].map(|it| knotted.signature().parse_term(it).unwrap());
    assert_eq!(knotted.equal(&one, &two).unwrap(), Equality::No);
}

#[test]
fn axioms_at_a_sort_beyond_reach_change_no_answer() {
    let problem = "exists A: N, B: N, X: N, Y: N, Z: N; sum(A, B) =? sum(X, sum(Y, Z));";
    let run = |more| {
        let problem = theory(more).parse_problem(problem).unwrap();
        let mut search = problem.unifiers_with(Options::new().with_minimal(true));
        let unifiers = Vec::from_iter(search.by_ref().inspect(|it| _ = it.proof().unwrap()));
        (format!("{unifiers:?}"), search.statistics().steps, search.outcome().cloned())
    };
    assert_eq!(run("one(X: Other): X = unit;"), run(""));
    assert_eq!(
        run(
            "knot: boxed(A, boxed(B, boxed(A, X))) = boxed(B, boxed(A, X)); all: boxed(z, boxed(s(A), X)) = X;"
        ),
        run("")
    );
    let reached = theory("one(X: Other): X = unit;");
    assert_eq!(solve(&reached, "boxed(a, unit) =? boxed(b, unit);").0, ["{}"]);
}

#[test]
fn answers_with_an_open_type_are_minimised_beside_an_equation() {
    let source = "signature G { type S, L<A>; op p, i(S, S) -> S; op nil<A> -> L<A>; op any<A>(A) -> S; }
        theory T for G { c: p(X, Y) = p(Y, X); a: p(p(X, Y), Z) = p(X, p(Y, Z)); e: i(X, i(Y, Z)) = i(Y, i(X, X)); }
        problem q in T { exists Z: S, C: S, F: [S]S; forall u: S. p(Z, F[u]) =? p(any(nil), C); }";
    let options = Options::new().with_minimal(true).with_max_steps(20_000);
    let file = File::parse(source).unwrap();
    let mut search = file.problem("q").unwrap().unifiers_with(options);
    assert!(search.by_ref().inspect(|it| _ = it.proof().unwrap()).count() >= 2);
    assert_ne!(search.outcome(), Some(&Outcome::Complete));
}

#[test]
fn a_value_that_takes_arguments_can_reach_any_axiom() {
    // `M[x] := g(x)` is a unifier, and no instance of `M[x] := K`.
    let blind = format!("{KNOT} blind: g(a) = g(b);");
    let (unifiers, is_complete) = solve(&theory(&blind), "exists M: [N]N; M[a] =? M[b];");
    assert!(!is_complete, "{unifiers:?}");
    let beta = format!("{blind} #[may_diverge] beta: app(abs(x. M[x]), N) => M[N];");
    let problem = "exists F: N; app(F, a) =? app(F, b);";
    assert!(!solve(&theory(&beta), problem).1);
}

#[test]
fn an_axiom_that_leads_to_an_island_keeps_it_in_reach() {
    let bridged =
        theory(&format!("{KNOT} left: a = tie(tie(z, z), z); right: b = tie(z, tie(z, z));"));
    assert_eq!(solve(&bridged, "a =? b;"), (vec!["{}".to_owned()], true));
    // Its sides have no common root, and it makes all terms equal.
    let collapsing = theory(&format!("{KNOT} left: tie(X, Y) = X; right: tie(X, Y) = Y;"));
    assert_eq!(solve(&collapsing, "a =? b;").0, ["{}"]);
}
