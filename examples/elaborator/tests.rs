//! What the elaborator accepts, and how it refuses the rest.

#[allow(dead_code)]
#[path = "../../benches/support/smalltt.rs"]
mod programs;

use super::{check, demonstration, located, with_stack};

const PRELUDE: &str = "Eq : {A} → A → A → U = λ {A} x y. (P : A → U) → P x → P y
refl : {A}{x : A} → Eq x x = λ P p. p
const : {A B} → A → B → A = λ a b. a
";

fn verdict(source: String) -> String {
    with_stack(move || {
        check(&source).map_or_else(|it| located("f", &source, &it), |()| "ok".into())
    })
}

#[test]
fn snapshot() {
    insta::assert_snapshot!(demonstration().unwrap());
}

#[test]
fn accepts_each_form() {
    let programs = [
        "eta : (f : U → U) → Eq f (λ x. f x) = λ f. refl",
        "named = const {B = U} {- a {- nested -} comment -} U -- and another",
        "skip : {A B : U} → B → B = λ {B = C} (b : C). b",
        "first [elabtime] : U -> U\r\n  = \\ x'. let y : U = x'; y",
        "const = U\nshadowed : Eq const U = refl",
        "inferred = λ {A} (f : A → A) x. f (f x)\nused : U = inferred (λ t. t) U",
        "pruned : (F : U → U) → U = λ F. let A = _; (λ (x : U) (p : Eq A (F U)). U) U refl",
        "unequal : Eq (const U U) (const U (U → U)) = refl",
    ];
    for program in programs {
        assert_eq!(verdict(format!("\u{feff}{PRELUDE}{program}")), "ok", "{program}");
    }
    assert_eq!(verdict("-- Nothing.\n".to_owned()), "ok");
}

#[test]
fn errors() {
    let programs = [
        "a : U",
        "a = (U",
        "a = U {- open",
        "a = U ? U",
        "a = λ (x). x",
        "a = b",
        "a = U U",
        "a = const {C = U}",
        "a = const U {U}",
        "a = λ {A = B}. B",
        "a : Eq U (U → U) = refl",
        "a : U = _",
        "a = λ x. x x",
        "a : (A B : U) → A → B = λ A B x. x",
        "a = let A = _; λ (B : U) (p : A). const {B} p U",
        &format!("a = {}U", "(".repeat(200_000)),
    ];
    let verdicts = programs.map(|program| verdict(format!("{PRELUDE}{program}")));
    insta::assert_snapshot!(verdicts.join("\n"));
}

#[test]
fn checks_the_benchmarks_at_a_small_size() {
    for program in
        [programs::calculus(300), programs::growth(40, 30, 300), programs::conversion(3, 8)]
    {
        assert_eq!(verdict(program), "ok");
    }
    let unequal = programs::conversion(3, 8).replace("other = ", "other = succ ");
    assert!(verdict(unequal).contains("numerals : Eq large other"));
}
