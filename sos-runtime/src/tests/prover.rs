//! The prover finds proofs for given unifiers, and none for what does not unify.

use sos_syntax::check::Checker;

use super::{ASSOC, BETA, COMM, ETA, GROUP, XOR, problem, proof, prove, theory};
use crate::proof::{ProofError, render};
use crate::{Cancel, Options, StopReason};

const UNTYPED: &str = "#[may_diverge] beta: ap(lam(x. M[x]), N) => M[N];";
const OMEGA: &str = "ap(lam(x. ap(x, x)), lam(x. ap(x, x)))";

/// The number of nodes in the proof.
#[track_caller]
fn proves(axioms: &[&str], body: &str, unifier: &str) -> usize {
    let theory = theory(axioms);
    proof(&theory, &problem(&theory, body), unifier).unwrap().nodes.len()
}

#[track_caller]
fn fails(axioms: &[&str], body: &str) {
    let theory = theory(axioms);
    assert_eq!(
        proof(&theory, &problem(&theory, body), ""),
        Err(ProofError::NotFound { constraint: 0 })
    );
}

fn chain(axioms: &[&str], body: &str, unifier: &str) -> String {
    let theory = theory(axioms);
    let problem = problem(&theory, body);
    render(&theory, &problem, &proof(&theory, &problem, unifier).unwrap(), None)
}

/// The sum of `g(a)`, `g(g(a))`, ..., by their depths, nested to the right.
fn sum(depths: impl Iterator<Item = usize>) -> String {
    let items = depths.map(|depth| format!("{}a{}", "g(".repeat(depth), ")".repeat(depth)));
    items.reduce(|rest, item| format!("plus({item}, {rest})")).unwrap()
}

#[test]
fn chains_name_their_axioms() {
    let body = "exists M: [Fun<I, J>, Fun<Fun<I, J>, J>]J;
        forall p: Fun<I, J>, y: I. M[p, abs(x. app(x, y))] =? app(abs(z. app(p, z)), y);";
    insta::assert_snapshot!(chain(&[BETA, ETA], body, "M[u, v] := app(v, u)"), @r"
      app(abs(x1. app(x1, y)), p)
    = app(p, y)    by beta
    = app(abs(x1. app(p, x1)), y)    by eta, backwards
    ");
    let body = "exists X: I, Y: I; plus(X, a) =? plus(b, Y); g(Y) =? g(c);";
    insta::assert_snapshot!(chain(&[COMM, ASSOC, XOR], body, "X := plus(c, plus(a, b)), Y := c"), @r"
      plus(plus(c, plus(a, b)), a)
    = plus(plus(a, a), plus(b, c))    by comm, assoc
    = plus(zero, plus(b, c))    by cancel
    = plus(plus(b, c), zero)    by comm
    = plus(b, c)    by unit
      g(c)    is both sides
    ");
}

#[test]
fn laws_alone() {
    let (left, right) = ("left: plus(zero, X) = X;", "right: X = plus(X, zero);");
    proves(&[COMM], "plus(plus(a, b), c) =? plus(c, plus(b, a));", "");
    fails(&[COMM], "plus(plus(a, b), c) =? plus(a, plus(b, c));");
    proves(&[ASSOC], "plus(plus(a, b), plus(c, d)) =? plus(a, plus(plus(b, c), d));", "");
    fails(&[ASSOC], "plus(a, b) =? plus(b, a);");
    proves(&[COMM, left], "plus(plus(a, zero), b) =? plus(b, a);", "");
    proves(&[ASSOC, left], "plus(plus(a, zero), b) =? plus(a, b);", "");
    fails(&[ASSOC, left], "plus(a, zero) =? a;");
    proves(&[ASSOC, right], "plus(a, plus(zero, b)) =? plus(a, b);", "");
    fails(&[ASSOC, right], "plus(zero, a) =? a;");
    let lists =
        "assoc: append(append(X, Y), Z) = append(X, append(Y, Z)); unit: append(nil, X) = X;";
    proves(
        &[lists],
        "append(append(single(j), nil), single(j)) =? append(single(j), single(j));",
        "",
    );
}

#[test]
fn rules_apply_to_part_of_a_sum_or_word() {
    proves(
        &[ASSOC, "ab: plus(a, b) => c;"],
        "plus(plus(d, a), plus(b, d)) =? plus(d, plus(c, d));",
        "",
    );
    fails(&[ASSOC, "ab: plus(a, b) => c;"], "plus(a, plus(d, b)) =? plus(c, d);");
    proves(&[COMM, ASSOC, "ab: plus(a, b) => c;"], "plus(a, plus(d, b)) =? plus(c, d);", "");
    let unit = "unit: plus(X, zero) = X;";
    proves(&[COMM, ASSOC, unit, "r: g(plus(a, X)) => X;"], "g(a) =? zero;", "");
    proves(&[unit, "r: plus(g(X), Y) => f(X, Y);"], "g(a) =? f(a, zero);", "");
    let scope = "out: all(x. plus(P[x], Q)) => plus(all(x. P[x]), Q);";
    proves(
        &[COMM, ASSOC, scope],
        "forall y: I. all(x. plus(y, plus(g(x), a))) =? plus(plus(a, y), all(x. g(x)));",
        "",
    );
}

#[test]
fn a_step_is_proved_whatever_its_match_had_to_reduce() {
    let erase = "erase: h(X) => X;";
    proves(&[erase, "same: f(X, X) => a;"], "f(g(h(b)), h(g(b))) =? a;", "");
    proves(&[erase, COMM, "r: plus(g(X), a) => X;"], "plus(h(a), h(g(b))) =? b;", "");
    proves(&["drop: g(X) => a; r: all(x. f(x, P)) => P;"], "all(x. f(x, h(g(x)))) =? h(a);", "");
    // A slot that is filled outside a sum, and parts of a word that are compared.
    let rules = "ab: plus(a, b) => c; r: f(X, plus(X, d)) => X;";
    proves(&[COMM, ASSOC, rules], "f(plus(b, a), plus(d, c)) =? c;", "");
    let rules = "twice: plus(X, plus(d, X)) => X; ab: plus(a, b) => c;";
    proves(&[ASSOC, rules], "plus(c, plus(d, plus(a, b))) =? c;", "");
    // The first rule waits for ever, and the second need not.
    let either = "l: f(a, X) => a; r: f(X, a) => a;";
    proves(&[UNTYPED, either], &format!("g(f({OMEGA}, ap(lam(x. x), a))) =? g(a);"), "");
}

#[test]
fn long_sums_cancel() {
    let (up, down) = (sum(1..=60), sum((2..=60).rev()));
    proves(&[COMM, ASSOC, XOR], &format!("plus({up}, {down}) =? g(a);"), "");
    proves(&[COMM, ASSOC, GROUP], &format!("plus({up}, neg({down})) =? g(a);"), "");
}

#[test]
fn sorting_a_sum_is_not_quadratic() {
    let size =
        |n| proves(&[COMM, ASSOC], &format!("{} =? {};", sum(1..=n), sum((1..=n).rev())), "");
    assert!(size(400) < 7 * size(100));
}

#[test]
fn a_rule_keeps_to_its_types() {
    proves(&["id(X: J): id(X) => X;"], "id(j) =? j;", "");
    fails(&["id(X: J): id(X) => X;"], "id(a) =? a;");
}

#[test]
fn terms_without_normal_forms() {
    let fixed = "exists Y: I; forall p: I. ap(Y, p) =? ap(p, ap(Y, p));";
    proves(&[UNTYPED], fixed, "Y := lam(p. ap(lam(x. ap(p, ap(x, x))), lam(x. ap(p, ap(x, x)))))");
    proves(&[UNTYPED], fixed, "Y := lam(p. ap(lam(x. ap(x, x)), lam(x. ap(p, ap(x, x)))))");
    let half = "lam(x. lam(y. ap(y, ap(ap(x, x), y))))";
    proves(&[UNTYPED], fixed, &format!("Y := ap({half}, {half})"));
    let eater = "E := ap(lam(w. ap(w, w)), lam(w. lam(x. ap(w, w))))";
    proves(&[UNTYPED], "exists E: I; forall x: I. ap(E, x) =? E;", eater);
    proves(&[UNTYPED], &format!("ap(ap(lam(x. lam(y. x)), a), {OMEGA}) =? a;"), "");
    proves(&[UNTYPED], &format!("ap({OMEGA}, ap(lam(x. x), a)) =? ap({OMEGA}, a);"), "");
}

#[test]
fn equations_that_are_no_convergent_rules() {
    proves(&["one: g(X) = a; two: g(X) = b;"], "h(a) =? h(b);", "");
    proves(
        &["swap: f(X, f(Y, Z)) = f(Y, f(X, Z));"],
        "f(a, f(b, f(c, d))) =? f(c, f(b, f(a, d)));",
        "",
    );
    proves(&["one: g(h(X)) = a; two: h(b) = c;"], "g(h(b)) =? g(c);", "");
}

#[test]
fn deep_terms_and_exponential_ones() {
    let deep =
        |leaf: &str| format!("{}{leaf}{}", "all(x. f(x, ".repeat(50_000), "))".repeat(50_000));
    let run = move || {
        let (theory, body) = (theory(&["ab: a => b;"]), format!("{} =? {};", deep("a"), deep("b")));
        let problem = problem(&theory, &body);
        render(&theory, &problem, &proof(&theory, &problem, "").unwrap(), None).lines().count()
    };
    assert!(
        std::thread::Builder::new().stack_size(128 << 10).spawn(run).unwrap().join().unwrap() >= 2
    );

    let tower = |leaf: &str| format!("{}{leaf}{}", "M[".repeat(200), "]".repeat(200));
    let body = format!("exists M: [I]I; {} =? {};", tower("a"), tower("b"));
    assert!(proves(&["ab: a => b;"], &body, "M[x] := f(x, x)") < 1000);
    assert!(chain(&["ab: a => b;"], &body, "M[x] := f(x, x)").len() < 100_000);
}

#[test]
fn limits_hold() {
    let theory = theory(&["#[may_diverge] grow: g(X) => g(h(X));"]);
    let problem = problem(&theory, "g(a) =? b;");
    let answer = Checker::new(&theory.signature).parse_answer(&problem, "").unwrap();
    let reason = |options: Options| prove(&theory, &problem, &answer, &options).unwrap_err();
    assert_eq!(
        reason(Options::new().with_max_memory(1 << 20)),
        ProofError::Stopped(StopReason::MaxMemory)
    );
    let timeout = Options::new().with_timeout(std::time::Duration::from_millis(5));
    assert_eq!(reason(timeout), ProofError::Stopped(StopReason::Timeout));
    let cancel = Cancel::new();
    cancel.cancel();
    assert_eq!(
        reason(Options::new().with_cancel(cancel)),
        ProofError::Stopped(StopReason::Cancelled)
    );
}
