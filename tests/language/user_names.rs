//! Unifiers with the names that their problem was written with.

use sos_runtime::{File, Notation, Options};

const LOGIC: &str = "
signature Logic {
    type I;
    op a, b, z2 -> I;
    op g, h, close(I) -> I;
    op f, plus(I, I) -> I;
    op all, some(I.I) -> I;
    op rel((I, I).I) -> I;
}
theory Laws for Logic {
    swap: plus(X, Y) = plus(Y, X);
    close: close(X) => all(u. all(v. f(X, f(u, v))));
}";

/// The first unifier. It must read back as the one with canonical names.
#[track_caller]
fn first(body: &str) -> String {
    let problem = File::parse(LOGIC).unwrap().theories()[0].parse_problem(body).unwrap();
    let named = problem.unifiers_with(Options::new().with_user_names(true)).next().unwrap();
    let (named, canonical) = (named.to_string(), problem.unifiers().next().unwrap().to_string());
    assert!(problem.parse_unifier(&named).unwrap().to_string() == canonical, "{named:.200}");
    named
}

#[test]
fn a_parameter_is_named_after_a_variable_that_it_is_given() {
    assert_eq!(
        first("exists M: [I, I]I; forall p q: I. M[q, p] =? f(p, q);"),
        "M[q, p] := f(p, q)"
    );
    assert_eq!(first("exists M: [I]I; all(n. M[n]) =? all(m. g(m));"), "M[n] := g(n)");
    assert_eq!(first("exists M: [I, I, I]I; forall p: I. M[p, p, a] =? b;"), "M[p, z3, z4] := b");
}

#[test]
fn a_binder_is_named_after_the_one_that_it_faces() {
    assert_eq!(
        first("exists X: I, Y: I; f(X, all(p. p)) =? f(all(q. q), Y);"),
        "X := all(q. q), Y := all(p. p)"
    );
    assert_eq!(
        first("exists X: I, Y: I; X =? f(all(p. p), Y); Y =? all(q. q);"),
        "X := f(all(p. p), all(q. q)), Y := all(q. q)"
    );
    assert_eq!(
        first("exists X: I; X =? rel(from to. f(to, from));"),
        "X := rel(from to. f(to, from))"
    );
}

#[test]
fn a_binder_that_a_law_moves_keeps_its_name() {
    for sum in ["plus(all(p. g(p)), all(q. h(q)))", "plus(all(q. h(q)), all(p. g(p)))"] {
        let found = first(&format!("exists X: I; X =? {sum};"));
        assert!(found.contains("all(p. g(p))") && found.contains("all(q. h(q))"), "{found}");
    }
}

#[test]
fn no_name_captures_or_is_misread() {
    for (body, expected) in [
        // The parameter and the binder have one name.
        ("exists M: [I]I; all(n. M[n]) =? all(m. some(n. f(m, n)));", "M[n] := some(x1. f(n, x1))"),
        // The binder has the name of an operator that comes into its scope.
        ("exists X: I, Y: I; X =? some(a. f(a, Y)); Y =? a;", "X := some(x1. f(x1, a)), Y := a"),
        // The user's names look canonical.
        ("exists M: [I, I]I; forall z1: I. M[a, z1] =? g(z1);", "M[z3, z1] := g(z1)"),
        ("exists X: I; X =? all(x2. some(_. x2));", "X := all(x2. some(x3. x2))"),
        // A rule makes more binders than the problem names, and lends its own names.
        (
            "exists X: I, Y: I; X =? close(Y); Y =? all(p. p);",
            "X := all(p. all(u. f(all(v. v), f(p, u)))), Y := all(p. p)",
        ),
    ] {
        assert_eq!(first(body), expected);
    }
}

#[test]
fn deep_and_exponential_unifiers_keep_their_names() {
    let binders: String = (0..50_000).map(|n| format!("all(v{n}. ")).collect();
    let value = format!("{binders}v0{}", ")".repeat(50_000));
    assert!(first(&format!("exists X: I; X =? {value};")) == format!("X := {value}"));

    let link = |n| format!("exists X{}: I; X{0} =? all(p. f(X{n}, f(p, X{n})));", n + 1);
    let body = format!("exists X0: I; {}", (0..100).map(link).collect::<String>());
    let problem = File::parse(LOGIC).unwrap().theories()[0].parse_problem(&body).unwrap();
    let unifier = problem.unifiers_with(Options::new().with_user_names(true)).next().unwrap();
    assert!(problem.parse_unifier(&unifier.to_string()).is_ok());
    let abridged = unifier.print(Notation::new().with_max_bytes(30));
    assert!(abridged.bindings()[99].body().starts_with("all(p. f(all(u. "), "{abridged}");
}
