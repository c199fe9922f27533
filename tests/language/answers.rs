//! Printing and parsing substitutions.

use sos_kernel::{AnswerData, Head, MetaId, OpId, TermId};
use sos_syntax::check::Checker;
use sos_syntax::load::{File, Problem};
use sos_syntax::print::Printer;

use crate::{LAMBDA, TERMS, file};

fn read(file: &File, text: &str) -> Result<AnswerData, String> {
    let Problem { theory, data, .. } = &file.problems[0];
    Checker::new(&theory.signature).parse_answer(data, text).map_err(|error| error.message)
}

fn show(file: &File, answer: &AnswerData) -> String {
    let Problem { theory, data, .. } = &file.problems[0];
    Printer::new(&theory.signature).answer(data, answer)
}

#[track_caller]
fn assert_canonical(file: &File, written: &str, printed: &str) {
    assert_eq!(show(file, &read(file, written).unwrap()), printed);
    assert_eq!(show(file, &read(file, printed).unwrap()), printed);
}

#[test]
fn names_are_canonical_and_types_hidden() {
    let file =
        file(&format!("{LAMBDA} problem p in Lambda {{ exists M: [S, Fun<S, T>]T, N: S, O: S; }}"));
    assert_canonical(&file, "", "{}");
    assert_canonical(
        &file,
        "N[] := first(pair(J, K[O, L])), M[u, v] := app(abs(w. app(v, K[u, w])), L)",
        "M[z1, z2] := app(abs(x1. app(z2, H1[z1, x1])), H2), N := first(pair(H3, H1[O, H2]))",
    );
}

const HIDING: &str = "signature Hiding {
    type S, T, W, List<A>, Small = u8, Big = u64;
    op wrap<A>(A) -> W;
    op nil<A> -> List<A>;
    op s -> S;
    #[infix(+, left, 6)] op add<A>(A, A) -> A;
    op both(W, W) -> W;
} theory Free for Hiding {}";

#[test]
fn types_are_written_only_where_inference_misses_them() {
    let file = file(&format!("{HIDING} problem p in Free {{ exists M: W, N: S; }}"));
    for (written, printed) in [
        ("M := wrap((K: S))", "M := wrap((H1: S))"),
        ("M := wrap((K: S)), N := K", "M := wrap(H1), N := H1"),
        ("M := wrap((s: S))", "M := wrap(s)"),
        ("M := wrap((nil: List<_>))", "M := wrap(nil)"),
        ("M := wrap((K: List<_>))", "M := wrap((H1: List<T1>))"),
        ("M := wrap((nil: List<T>) + K + L)", "M := wrap((nil + H1 + H2: List<T>))"),
        ("M := both(wrap((K: T7)), wrap((L: T8)))", "M := both(wrap(H1), wrap(H2))"),
        ("M := both(wrap((K: T7)), wrap((L: T7)))", "M := both(wrap((H1: T1)), wrap((H2: T1)))"),
        ("M := both(wrap((1: Small)), wrap((1: Big)))", "M := both(wrap(1), wrap((1: Big)))"),
        ("N := K[(L: T)]", "N := H1[(H2: T)]"),
    ] {
        assert_canonical(&file, written, printed);
    }
    assert_eq!(read(&file, "M := wrap((K: U))").unwrap_err(), "unknown type `U`");
}

#[test]
fn an_ascription_can_fix_or_name_a_type_of_the_problem() {
    let file = file(&format!("{HIDING} problem p in Free {{ exists L: List<_>, M: W; }}"));
    assert_canonical(&file, "L := (nil: List<S>)", "L := (nil: List<S>)");
    assert_canonical(&file, "L := (nil: List<T1>)", "L := nil");
    assert_canonical(&file, "M := wrap((K: T1))", "M := wrap((H1: T1))");
    assert_canonical(&file, "M := wrap((K: T2))", "M := wrap(H1)");
    assert_canonical(&file, "M := K where T1 := (L2: S)", "M := H1 where T1 := (H2: S)");
    assert_canonical(&file, "where T1 := s", "where T1 := (H1: S)");
    assert_canonical(&file, "L := nil where T1 := s", "L := (nil: List<S>)");
}

#[test]
fn a_shared_part_has_its_types_once() {
    let file = file(&format!("{HIDING} problem p in Free {{ exists M: W; }}"));
    let parts: String = (1..40).map(|n| format!(", P{n} := both(P{0}, P{0})", n - 1)).collect();
    let answer = read(&file, &format!("M := P39 where P0 := wrap((nil: List<T>)){parts}")).unwrap();
    let text = show(&file, &answer);
    assert!(text.contains(" where S1 := wrap((nil: List<T>)), S2 := both(S1, S1), "), "{text}");
    assert_canonical(&file, &text, &text);
}

#[test]
fn answers_that_differ_only_in_types_are_distinct() {
    let answers = |rules: &str, problem: &str| {
        let file = sos_runtime::File::parse(&format!(
            "{HIDING} theory R for Hiding {{ {rules} }} problem p in R {{ {problem} }}"
        ));
        let unifiers = file.unwrap().problems()[0].unifiers();
        let mut printed: Vec<String> = unifiers.map(|unifier| unifier.to_string()).collect();
        printed.sort();
        printed
    };
    let by_type = "s(X: S): both(wrap(X), Y) => Y; t(X: T): both(wrap(X), Y) => Y;";
    let found = answers(by_type, "exists M: W; forall y: W. both(M, y) =? y;");
    assert_eq!(found, ["M := wrap((H1: S))", "M := wrap((H1: T))"]);
    let found = answers(by_type, "exists M: _; forall y: W. both(wrap(M), y) =? y;");
    assert_eq!(found.len(), 2);
    let by_list = by_type.replace(": S", ": List<S>").replace(": T", ": List<T>");
    let found = answers(&by_list, "forall y: W. both(wrap(nil), y) =? y;");
    assert_eq!(found, ["where T1 := (H1: S)", "where T1 := (H1: T)"]);
    let commutes = "c: both(X, Y) = both(Y, X);";
    let two_lists = "both(wrap((nil: List<S>)), wrap((nil: List<T>)))";
    let found = answers(commutes, &format!("exists M: W, N: W; both(M, N) =? {two_lists};"));
    assert_eq!(found[0], "M := wrap((nil: List<T>)), N := wrap((nil: List<S>))");
    assert_eq!(found[1..], ["M := wrap(nil), N := wrap(nil)"]);
    let twice = "one: both(wrap(X), Y) => Y; two: both(wrap(Z), Y) => Y;";
    assert_eq!(answers(twice, "exists M: W; forall y: W. both(M, y) =? y;"), ["M := wrap(H1)"]);
}

#[test]
fn canonical_names_avoid_the_users() {
    let file = file(
        "signature L { type I; op z1, z3, x1, x02 -> I; op f(I, I) -> I; op all(I.I) -> I; }
         theory T for L {} problem p in T { exists H2: [I, I]I, H1: I; }",
    );
    assert_canonical(
        &file,
        "H2[u, v] := all(w. f(K[u, v, w], f(H1, f(z1, x1))))",
        "H2[z2, z4] := all(x2. f(H3[z2, z4, x2], f(H1, f(z1, x1))))",
    );
}

#[test]
fn bad_substitutions_are_refused() {
    let file = file(&format!("{LAMBDA} problem p in Lambda {{ exists M: [S]T, X: S, Y: S; }}"));
    for (text, message) in [
        ("Z := unit", "the problem has no metavariable `Z`"),
        ("X := K, K := unit", "the problem has no metavariable `K`"),
        ("M := K", "`M` takes 1 parameter, but is given none"),
        ("M[z] := z", "type mismatch: expected `T`, found `S`"),
        ("X := z", "unknown variable or operator `z`"),
        ("X := unit, X := unit", "`X` is given two values"),
        ("X := Y, Y := unit", "`Y` has a value, so it cannot occur in one"),
        ("X := S1 where S1 := first(S1)", "the metavariable `S1` is declared twice"),
        ("X := Y where Y := unit", "the metavariable `Y` is declared twice"),
        ("X := S1[unit] where S1[z] := z", "a shared part takes only variables"),
        ("X := unit Y", "expected nothing more, found `Y`"),
    ] {
        assert_eq!(read(&file, text).unwrap_err(), message, "{text}");
    }
}

/// An answer that gives the first metavariable `step` applied 200 times to `leaf`.
fn tower(leaf: Head, step: impl Fn(&mut AnswerData, TermId) -> TermId) -> AnswerData {
    let mut answer = AnswerData::default();
    let leaf = answer.terms.add(leaf, &[]);
    let top = (0..200).fold(leaf, |below, _| step(&mut answer, below));
    answer.bindings = vec![Some(top), None];
    answer
}

#[track_caller]
fn assert_round_trip(file: &File, answer: &AnswerData) -> String {
    let text = show(file, answer);
    assert!(text.len() < 20_000, "{} bytes", text.len());
    let mut again = read(file, &text).unwrap();
    let keep = |terms: &mut sos_kernel::Terms, id, args: &[TermId]| terms.add(Head::Meta(id), args);
    let original = again.terms.import(&answer.terms, &[answer.bindings[0].unwrap()], keep);
    assert!(again.terms.equal(original[0], again.bindings[0].unwrap()));
    text
}

#[test]
fn an_exponential_answer_names_its_shared_parts() {
    let file = file(&format!("{TERMS} problem p in Free {{ exists M: [I, I]I, S2: I; }}"));
    let (f, all) = (Head::Op(OpId(3)), Head::Op(OpId(4)));
    let closed = tower(Head::Meta(MetaId(1)), |answer, below| answer.terms.add(f, &[below, below]));
    let text = assert_round_trip(&file, &closed);
    let start =
        "M[z1, z2] := f(S200, S200) where S1 := f(S2, S2), S3 := f(S1, S1), S4 := f(S3, S3),";
    assert!(text.starts_with(start), "{text}");

    // Each level is used under a binder and outside it, so its variables differ between the uses.
    let open = tower(Head::Var(1), |answer, below| {
        let scope = answer.terms.bind(1, below);
        let quantified = answer.terms.add(all, &[scope]);
        let twice = answer.terms.add(all, &[scope]);
        let both = answer.terms.add(f, &[quantified, twice]);
        answer.terms.add(f, &[below, both])
    });
    assert_round_trip(&file, &open);
}

#[test]
fn a_large_answer_without_sharing_stays_plain() {
    let file = file(&format!("{TERMS} problem p in Free {{ exists X: I; }}"));
    let text = format!("X := {}a{}", "f(g(b), ".repeat(30_000), ")".repeat(30_000));
    assert!(show(&file, &read(&file, &text).unwrap()) == text);
}

#[test]
fn shared_parts_cannot_exhaust_memory() {
    let file = file(&format!("{TERMS} problem p in Free {{ exists X: I; }}"));
    // Each part permutes its 12 parameters in two ways, so it has up to 12! instances.
    let params = "a, b, c, d, e, h, i, j, k, l, m, n";
    let (rotated, swapped) =
        ("b, c, d, e, h, i, j, k, l, m, n, a", "b, a, c, d, e, h, i, j, k, l, m, n");
    let binders: String = params.split(", ").map(|name| format!("all({name}. ")).collect();
    let mut text = format!("X := {binders}P99[{params}]{} where P0[{params}] := a", ")".repeat(12));
    for n in 1..100 {
        text += &format!(", P{n}[{params}] := f(P{0}[{rotated}], P{0}[{swapped}])", n - 1);
    }
    assert_eq!(read(&file, &text).unwrap_err(), "the shared parts expand to too large a term");
}
