//! Axioms that a problem cannot reach cost it nothing, and those that it can are never left out.

use sos_runtime::{DynSignature, Equality, File, Options, Outcome, Signature, Theory};

/// No order directs it, and its completion does not end.
const KNOT: &str = "knot: tie(tie(X, Y), X) = tie(Y, tie(X, X));";

fn theory(more: &str) -> Theory<DynSignature> {
    let source = format!(
        "signature L {{ type N; op z, a, b -> N; op s, g, h(N) -> N; op add, sum, tie, app(N, N) -> N;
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
