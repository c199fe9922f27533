//! Each mistake gives one error, on the offending text.

use insta::assert_snapshot;

use crate::{LAMBDA, errors};

/// The errors of these statements, each of which has exactly one.
#[track_caller]
fn each(open: &str, statements: &[&str]) -> String {
    let found = errors(&format!("{LAMBDA} {open} {{ {} }}", statements.join("\n")));
    assert_eq!(found.len(), statements.len(), "{found:#?}");
    found.join("\n")
}

fn apart(texts: &[&str]) -> String {
    let one = |text: &&str| {
        let found = errors(&format!("{LAMBDA} {text}"));
        assert_eq!(found.len(), 1, "{text}: {found:#?}");
        found.concat()
    };
    texts.iter().map(one).collect::<Vec<_>>().join("\n")
}

#[test]
fn ill_typed_axioms() {
    assert_snapshot!(each(
        "theory Bad for Stlc",
        &[
            "mismatch: app(unit, X) = X;",
            "sides(X: T): first(pair(X, Y)) = unit;",
            "inner(F: Fun<S, T>, G: Fun<T, T>): pair(F, unit) = pair(G, unit);",
            "infinite: app(M, M) = M;",
            "infinite_first: pair(app(M, M), app(unit, unit)) = N;",
            "rigid<A>(X: A): X = unit;",
            "two_rigid<A, B>(X: A, Y: B): X = Y;",
        ]
    ));
}

#[test]
fn ill_scoped_axioms() {
    assert_snapshot!(each(
        "theory Bad for Stlc",
        &[
            "arity: app(M) = M;",
            "constant: unit(M) = M;",
            "no_binder: abs(M) = N;",
            "few_binders: split(P, x. x) = N;",
            "extra_binder: first(x. x) = N;",
            "operator: frist(M) = M;",
            "variable: abs(value. valeu) = N;",
            "outside: abs(a. M[a]) = M[a];",
            "applied: abs(x. x(unit)) = N;",
            "ty(X: Fnu<S, T>): X = X;",
            "type_arity(X: Fun<S>): X = X;",
            "arities: abs(x. M[x]) = M;",
            "declared(M: [S]S): M = unit;",
            "metas(X: S, X: S): X = X;",
            "generics<A, A>: X = X;",
            "binders: split(P, x x. x) = N;",
            "arity: X = X;",
            "literal: X = 1;",
            "symbol: X + Y = X;",
        ]
    ));
}

#[test]
fn invalid_rules() {
    assert_snapshot!(each(
        "theory Bad for Stlc",
        &[
            "root: M => first(pair(M, unit));",
            "compound: first(M[unit]) => unit;",
            "repeated: abs(x. M[x, x]) => abs(x. x);",
            "invented: first(P) => X;",
            "open_type: unit => first(pair(unit, abs(x. x)));",
            "#[may_diverge] equation: X = X;",
        ]
    ));
}

#[test]
fn syntax_errors_do_not_hide_each_other() {
    assert_snapshot!(each(
        "theory Bad for Stlc",
        &[
            "unclosed: app(M, N = M;",
            "first(pair(X, Y)) = X;",
            "arrow: first(X) -> X;",
            "question: X =? X;",
            "brackets: abs(x. M(x)) = N;",
            "nested: split(P, x. y. x) = N;",
            "upper: abs(X. X) = N;",
            "#[may_diverg] typo: first(X) => unit;",
            "splice: X = #value;",
            "typed: app(unit, X) = X;",
        ]
    ));
}

#[test]
fn bad_declarations() {
    assert_snapshot!(apart(&[
        "signature A { type I, I; }",
        "signature A { type I; op c, c -> I; }",
        "signature A { type I; op c, d -> J; } theory B for A { e: c = d; }",
        "signature A { type I; op c(I); } theory B for A { e: c(X) = X; }",
        "signature A { type i; }",
        "signature A { type I; op c(I.I.I) -> I; }",
        "signature A { type I; op c -> _; }",
        "signature A { type I;",
        "signature Stlc {}",
        "theory B for Stcl {}",
        "thoery B for Stlc {} problem p in B {}",
        "problem p in Lambda {} problem p in Lambda {}",
        "problem p in Lambda { exists Xs: S; Xz =? unit; }",
        "problem p in Lambda { exists X, Y: S; X =? Y; }",
        "problem p in Lambda { forall x: S, x: T. x =? x; }",
        "problem p in Lambda { forall x: S. x =? x; x =? unit; }",
        "problem p in Lambda { unit = unit; }",
        "problem p in Lambda { unit =? unit }",
        "problem p in Lambda { unit =? “unit”; }",
        "/* open",
    ]));
}
