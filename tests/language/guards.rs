//! The expressions of guards and computed literals.

use insta::assert_snapshot;
use sos_runtime::{File, Signature};

use crate::errors;

const VALUES: &str = "signature S {
    type I = i8, U = u8, Text = String, Ty;
    op f(I, I) -> I;
    op u(U) -> U;
    op t(Text, Text) -> I;
    op ty(Ty) -> Ty;
    op all(I.I) -> I;
    op any<A>(A) -> I;
    op if -> I;
}";

fn theory(axioms: &str) -> String {
    format!("{VALUES} theory T for S {{ {axioms} }}")
}

#[test]
fn a_theory_prints_as_it_can_be_read() {
    let axioms = r#"if: f(M, N) => f(#{-(M+1)*2}, #{M--1}) if !(M<N)&&(M%2==0||true);
        name: t(K, L) = if if K<=r"a" ;"#;
    let printed = File::parse(&theory(axioms)).unwrap().theories()[0].to_string();
    assert_snapshot!(printed, @r#"
    if: f(M, N) => f(#{-(M + 1) * 2}, #{M - -1}) if !(M < N) && (M % 2 == 0 || true);
    name: t(K, L) = if if K <= r"a";
    "#);
    assert_eq!(File::parse(&theory(&printed)).unwrap().theories()[0].to_string(), printed);
}

#[test]
fn expressions_have_rusts_values() {
    let value = |right: &str, term: &str| {
        let file = File::parse(&theory(&format!("it: f(M, N) => {right};"))).unwrap();
        let theory = &file.theories()[0];
        theory
            .normalize(&theory.signature().parse_term(term).unwrap())
            .unwrap()
            .to_string()
            .parse()
            .ok()
    };
    type Reference = fn(i8, i8) -> Option<i8>;
    let cases: [(&str, Reference); 5] = [
        ("#{M - N - 1}", |m, n| m.checked_sub(n)?.checked_sub(1)),
        ("#{1 + M * N}", |m, n| m.checked_mul(n)?.checked_add(1)),
        ("#{-M / N}", |m, n| m.checked_neg()?.checked_div(n)),
        ("#{M % N}", i8::checked_rem),
        ("M if N == 0 || M / N > 1 && M != 7", |m, n| {
            (n == 0 || m.checked_div(n)? > 1 && m != 7).then_some(m)
        }),
    ];
    let values = [-128, -7, -1, 0, 2, 7, 127];
    for (right, reference) in cases {
        for (m, n) in values.into_iter().flat_map(|m| values.map(|n| (m, n))) {
            assert_eq!(
                value(right, &format!("f({m}, {n})")),
                reference(m, n),
                "{right} at {m}, {n}"
            );
        }
    }
}

#[test]
fn each_mistake_is_located() {
    let one = |axiom: &str| errors(&theory(&format!("it: {axiom};"))).join(" AND ");
    let mistakes = [
        "f(M, N) => M if M",
        "f(M, N) => #{M < N}",
        "f(M, N) => M if M < N < 3",
        "f(M, N) => M if M < Q",
        "f(M, N) => #{M + 128}",
        "f(M, N) => #{M.abs()}",
        "f(M, N) => #{abs(M)}",
        "f(M, N) => #{M +}",
        "f(M, N) => #{}",
        "f(M, N) => M if",
        "f(#{1}, N) => N",
        "f(M, N) => any(#{M})",
        "u(N) => #{-N}",
        "t(K, L) => #{K + L}",
        "t(K, L) => 0 if K == 1",
        "ty(A) => A if A == A",
        "any(A) => 0 if A == A",
        "all(x. M[x]) => 0 if M == 0",
    ];
    assert_snapshot!(mistakes.map(one).join("\n"), @r#"
    [M] type mismatch: expected a truth value, found `I`
    [M < N] type mismatch: expected `I`, found a truth value
    [<] comparisons cannot be chained | help: join them with `&&`
    [Q] `Q` is in neither side of the axiom | help: an expression can use only the metavariables of the sides
    [128] `128` is out of range for `I` | help: its values run from -128 to 127
    [.] expected an operator, found `.` | help: in a file, an expression has metavariables, literals, `+ - * / %`, comparisons, `&& || !` and parentheses
    [abs] expected a metavariable or a literal, found `abs` | help: in a file, an expression has metavariables, literals, `+ - * / %`, comparisons, `&& || !` and parentheses
    [}] expected an operand, found `}` | help: in a file, an expression has metavariables, literals, `+ - * / %`, comparisons, `&& || !` and parentheses
    [}] expected an expression, found `}`
    [;] expected an expression, found `;`
    [#] `#` splices a Rust value, so only macros have it | help: a computed literal stands for a term on the right side of an axiom
    [M] nothing fixes the type of this expression | help: state it in a side, as in `(term: Type)`
    [-N] `U` has no sign
    [K] type mismatch: expected an integer, found `Text`
    [1] type mismatch: expected `Text`, found an integer
    [A] `A` has the type `Ty`, which has no literals | help: an expression works on types that carry a value, as `type Int = i64;` does
    [A] nothing fixes the type of `A` | help: state it in a side, as in `(term: Type)`
    [M] `M` has parameters, so an expression cannot use it
    "#);
}

#[test]
fn a_deep_expression_needs_no_stack() {
    let (open, close) = ("-(".repeat(100_000), ")".repeat(100_000));
    let file = File::parse(&theory(&format!("it: f(M, N) => #{{{open}M{close}}};"))).unwrap();
    assert_eq!(file.theories()[0].parse_problem("f(3, 0) =? 3;").unwrap().report(), "{}\ncomplete");
}

#[test]
fn a_schema_may_join_a_pair_of_plain_rules() {
    let text = theory("sum: f(M, N) => #{M + N}; one: any(if) => f(1, 2); other: any(X) => 3;");
    assert_snapshot!(File::parse(&text).unwrap().theories()[0].check_report(), @r#"
    confluence: taken on trust (`sum` has conditions on literals)
    termination: taken on trust (`sum` has conditions on literals)
    "#);
}
