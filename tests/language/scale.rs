//! Deep and wide input. A quadratic step would keep these tests from ending.

use std::fmt::Write;

use sos_syntax::check::Checker;
use sos_syntax::load;
use sos_syntax::parse::{MAX_BYTES, MAX_DEPTH, MAX_ERRORS};
use sos_syntax::print::Printer;

use crate::{LAMBDA, TERMS, contents, errors, file};

const DEEP: usize = 100_000;

fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(128 << 10).spawn(test).unwrap().join().unwrap();
}

fn nest(open: &str, inner: &str, close: &str, depth: usize) -> String {
    open.repeat(depth) + inner + &close.repeat(depth)
}

#[track_caller]
fn assert_round_trip(signature: &str, context: &str, text: &str) {
    let signature = &file(signature).signatures[0];
    let term = Checker::new(signature).parse_term(&format!("{context} {text}")).unwrap();
    assert!(Printer::new(signature).open_term(&term) == text);
}

#[test]
fn deep_terms_are_parsed_checked_printed_and_dropped() {
    on_small_stack(|| {
        assert_round_trip(TERMS, "", &nest("g(", "a", ")", DEEP));
        assert_round_trip(TERMS, "", &nest("M[", "a", "]", DEEP));
        // The types of these grow with the depth.
        assert_round_trip(LAMBDA, "", &nest("app(", "F", ", unit)", DEEP));
        assert_round_trip(LAMBDA, "", &nest("pair(unit, ", "unit", ")", DEEP));
        assert_round_trip(LAMBDA, "forall p: _.", &nest("first(", "p", ")", DEEP));
    });
}

#[test]
fn deep_binders_reach_the_outermost_variable() {
    on_small_stack(|| {
        let binders: String = (1..=DEEP).map(|n| format!("abs(x{n}. pair(x1, ")).collect();
        assert_round_trip(LAMBDA, "", &(binders + "x1" + &"))".repeat(DEEP)));
    });
}

#[test]
fn deep_types_and_long_chains() {
    on_small_stack(|| {
        let signature = "signature L { type I, #[infix(->, right, 1)] F<A, B>; op a -> I;
                         #[infix(+, left, 1)] op f(I, I) -> I; } theory T for L {}";
        assert_round_trip(signature, "", &nest("a + ", "a", "", DEEP));
        assert_round_trip(signature, "", &nest("a + (", "a + a", ")", DEEP));
        let ty = nest("F<I, ", "I", ">", DEEP);
        let chain = nest("I -> ", "I", "", DEEP);
        let file =
            file(&format!("{signature} problem p in T {{ exists X: {ty}, Y: {chain}; X =? Y; }}"));
        assert!(contents(&file) == format!("exists X: {ty}, Y: {ty};\nX =? Y;"));
    });
}

#[test]
fn an_error_deep_inside_is_found() {
    on_small_stack(|| {
        let term = nest("pair(unit, ", "app(M, M)", ")", DEEP);
        let found = errors(&format!("{LAMBDA} theory T for Stlc {{ e: {term} = N; }}"));
        assert!(found[0].starts_with("[M] infinite type"), "{found:?}");
    });
}

#[test]
fn an_exponential_type_is_checked_and_abridged() {
    let doubled = nest("app(abs(x. pair(x, x)), ", "unit", ")", 200);
    let found =
        errors(&format!("{LAMBDA} theory T for Stlc {{ e: pair({doubled}, M) = pair(M, unit); }}"));
    assert!(found[0].starts_with("[unit] type mismatch: expected `Prod<Prod<"), "{found:?}");
    assert!(found[0].len() < 400);
}

#[test]
fn many_metavariables() {
    let count = 1 << 17;
    let mut text = format!("{TERMS} problem p in Free {{");
    (0..count).for_each(|n| _ = write!(text, "exists X{n}: I; X{n} =? g(X{});", n / 2));
    let problem = file(&(text + "}")).problems.remove(0).data;
    assert_eq!((problem.metas.len(), problem.constraints.len()), (count, count));
}

#[test]
fn limits_are_stated() {
    on_small_stack(|| {
        let term = nest("g(", "a", ")", MAX_DEPTH as usize + 1);
        let found = errors(&format!("{TERMS} problem p in Free {{ {term} =? a; }}"));
        assert_eq!(found, ["[(] this is nested deeper than the limit of 500000"]);
        let chain = nest("a + ", "a", "", MAX_DEPTH as usize + 1);
        let found = errors(&format!("{TERMS} problem p in Free {{ {chain} =? a; }}"));
        assert_eq!(found, ["[+] this is nested deeper than the limit of 500000"]);
    });
    let refusal = load::decode(&vec![b' '; MAX_BYTES + 1]).unwrap_err();
    assert_eq!(refusal, "the file is larger than the limit of 64 MiB");
    let axioms: String = (0..10_000).map(|n| format!("e{n}: h(X) = X;")).collect();
    assert_eq!(errors(&format!("{TERMS} theory T for Terms {{ {axioms} }}")).len(), MAX_ERRORS);
}

#[test]
fn a_short_text_cannot_ask_for_a_huge_signature() {
    let names: Vec<String> = (0..10_000).map(|n| format!("o{n}")).collect();
    let text =
        format!("signature L {{ type I; op {}({}) -> I; }}", names.join(","), "I,".repeat(10_000));
    assert!(errors(&text)[0].ends_with("passes the limit of 10000000 tokens"));
}
