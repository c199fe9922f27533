//! What would silently mean something else: lookalike names, and attributes.

use crate::{errors, file};

const NUMBERS: &str = "signature N {
    type N, L;
    op zero, minus_one, x, k, s1 -> N;
    op nil -> L;
    op succ(N) -> N;
    op add(N, N) -> N;
    op sum(N.N) -> N;
}";

fn theory(axioms: &str) -> String {
    format!("{NUMBERS} theory T for N {{ {axioms} }} theory U for N extends T {{}}")
}

#[test]
fn a_metavariable_that_could_be_an_operator_is_warned_of_once() {
    for (axiom, expected) in [
        ("a: add(Zero, Zero) = Zero;", &["Zero"][..]),
        ("a: add(ZERO, X) = MinusOne;", &["ZERO", "MinusOne"]),
        ("a: sum(y. Succ[y]) = zero;", &["Succ"]),
        ("a(Zero: N): add(Zero, X) = X;", &[]),
        ("a: add(X, K) = S1;", &[]),
        ("a: add(Succ, Nil) = sum(y. Sum[y]);", &[]),
    ] {
        let text = theory(axiom);
        let warnings = file(&text).warnings;
        let names: Vec<&str> = warnings.iter().map(|it| &text[it.span.range()]).collect();
        assert_eq!(names, expected, "{axiom}");
    }
}

#[test]
fn an_error_names_the_lookalike_that_caused_it() {
    let found = errors(&theory("a: add(Zero, Y) => Y; b: add(succ(X), Y) => succ(add(X, Y));"));
    assert!(found[0].contains("`Zero` is a metavariable here"), "{found:?}");
    let found = errors(&theory("a: add(X, X) => Zero;"));
    assert!(found[0].ends_with("did you mean `zero`?"), "{found:?}");
}

#[test]
fn a_file_has_no_configuration() {
    for attribute in ["#[cfg(test)]", "#[cfg(false)]", "#[cfg_attr(test, may_diverge)]"] {
        let found = errors(&theory(&format!("{attribute} a: x => k;")));
        assert!(found[0].starts_with(&format!("[{attribute}]")), "{found:?}");
        assert!(found[0].contains("only macros have it"), "{found:?}");
    }
    file(&theory("#[allow(unused)] #[rustfmt::skip] #[doc = \"A\"] a: x => k;"));
}
