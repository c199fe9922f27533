//! `extends`, infix notation and literals.

use insta::assert_snapshot;
use sos_syntax::check::Checker;
use sos_syntax::print::Printer;

use crate::{contents, errors, file, typed};

const DIAMOND: &str = "
signature Base { type I; op e -> I; op g(I) -> I; }
signature Left extends Base { type L<A>; op l<A>(A) -> L<A>; op unl<A>(L<A>) -> A; }
signature Right extends Base { type R = i8; op r(R) -> I; }
signature Both extends Right, Left { op both(L<R>) -> I; }
theory Root for Base { twice: g(g(X)) => X; }
theory West for Left extends Root { beta: unl(l(X)) => X; }
theory East for Right extends Root { beta: r(0) => e; }
";

const ARITHMETIC: &str = r#"
signature Arithmetic {
    type Int = i64, Byte = u8, Str = String, Bool, #[infix(->, right, 1)] Fun<A, B>, #[infix(*, left, 2)] Prod<A, B>;
    op #[infix(+, left, 6)] add, #[infix(-, left, 6)] sub, #[infix(*, left, 7)] mul, #[infix(^, right, 8)] pow(Int, Int) -> Int;
    #[infix(<=, none, 4)] op le(Int, Int) -> Bool;
    op widen(Byte) -> Int;
    op abs<A, B>(A.B) -> A -> B;
    op uncurry<A, B, C>((A -> B -> C), (A * B).C) -> A * B -> C;
}
theory Free for Arithmetic {}
"#;

#[test]
fn a_diamond_is_merged_once() {
    let file = file(&format!(
        "{DIAMOND} theory All for Both extends West, East {{ own: both(l(1)) => g(e); }}"
    ));
    let all = file.theory("All").unwrap();
    let ops: Vec<&str> = all.signature.ops.iter().map(|op| &*op.name).collect();
    assert_eq!(ops, ["e", "g", "r", "l", "unl", "both"]);
    let printer = Printer::new(&all.signature);
    let axioms: Vec<String> = all.axioms.iter().map(|axiom| printer.axiom(axiom)).collect();
    let expected = [
        "twice: g(g(X)) => X",
        "beta: unl(l(X)) => X",
        "East::beta: r(0) => e",
        "own: both(l(1)) => g(e)",
    ];
    assert_eq!(axioms, expected);
    assert_eq!(typed(&file, "l(l(r(-3)))"), "l(l(r(-3))) : L<L<I>>");
}

#[test]
fn a_ladder_of_diamonds_stays_small() {
    let mut text =
        "signature S0 { type I; op g(I) -> I; } theory T0 for S0 { e: g(X) = X; }".to_owned();
    for n in 1..=60 {
        let m = n - 1;
        text += &format!(
            "signature S{n} extends S{m}, S{m} {{}} theory T{n} for S{n} extends T{m}, T{m} {{}}"
        );
    }
    let last = file(&text).theories.pop().unwrap();
    assert_eq!((last.axioms.len(), last.signature.terms.len()), (1, 1));
}

#[test]
fn not_confluent_is_inherited() {
    let text = format!(
        "{DIAMOND} #[not_confluent] theory A for Base {{}} theory B for Left extends A {{}}"
    );
    assert!(file(&text).theory("B").unwrap().not_confluent);
}

#[test]
fn bad_extensions() {
    let found = [
        "signature A extends Base { op e -> I; }",
        "signature A { type I; op g -> I; } signature B extends Base, A {}",
        "signature A extends A {}",
        "theory A for Left extends East {}",
        "theory A for Left extends West { twice: e = e; }",
    ];
    assert_snapshot!(
        found.map(|text| errors(&format!("{DIAMOND} {text}")).join(" AND ")).join("\n")
    );
}

#[test]
fn infix_is_read_and_printed_by_precedence() {
    let file = file(ARITHMETIC);
    let signature = &file.signatures[0];
    for (written, printed, prefix) in [
        ("1+2*3", "1 + 2 * 3", "add(1, mul(2, 3))"),
        ("(1 + 2) * 3", "(1 + 2) * 3", "mul(add(1, 2), 3)"),
        ("(1 - 2) + 3", "1 - 2 + 3", "add(sub(1, 2), 3)"),
        ("1 - (2 + 3)", "1 - (2 + 3)", "sub(1, add(2, 3))"),
        ("1 ^ 2 ^ 3", "1 ^ 2 ^ 3", "pow(1, pow(2, 3))"),
        ("pow(1 ^ 2, 3)", "(1 ^ 2) ^ 3", "pow(pow(1, 2), 3)"),
        ("X-1<=-2--3", "X - 1 <= -2 - -3", "le(sub(X, 1), sub(-2, -3))"),
        ("abs(x. x + M[x * x])", "abs(x1. x1 + M[x1 * x1])", "abs(x1. add(x1, M[mul(x1, x1)]))"),
    ] {
        for text in [written, printed, prefix] {
            let term = Checker::new(signature).parse_term(text).unwrap();
            assert_eq!(Printer::new(signature).open_term(&term), printed);
            assert_eq!(Printer::new(signature).prefix().open_term(&term), prefix);
        }
    }
    let (terms, ty) =
        Checker::new(signature).parse_type("(Int->Int)->Prod<Int, Str->Str>*Bool").unwrap();
    assert_eq!(
        Printer::new(signature).ty(&terms, &[], ty),
        "(Int -> Int) -> Int * (Str -> Str) * Bool"
    );
}

#[test]
fn a_literal_takes_the_type_that_is_expected() {
    let file = file(&format!(
        r##"{ARITHMETIC} problem p in Free {{ exists S: Str; S =? r#"a"b"#; S =? "\u{{e9}}\n\x41"; widen(0xff)=?-1_000; }}"##
    ));
    assert_eq!(typed(&file, "7"), "7 : Int");
    assert_eq!(typed(&file, "(7: Byte)"), "7 : Byte");
    assert_snapshot!(contents(&file), @r#"
    exists S: Str;
    S =? "a\"b";
    S =? "é\nA";
    widen(255) =? -1000;
    "#);
}

#[test]
fn bad_infix_and_literals() {
    let found = [
        "problem p in Free { 1 <= 2 <= 3 =? 1 <= 2; }",
        "problem p in Free { 1 + (1 <= 2) =? 1; }",
        "problem p in Free { widen(256) =? 1; }",
        "problem p in Free { 1 <= 2 =? 3; }",
        r#"problem p in Free { 1 + "one" =? 1; }"#,
        r#"problem p in Free { "\q" =? ""; }"#,
        "problem p in Free { 1u8 =? 1; }",
        "problem p in Free { 170141183460469231731687303715884105728 =? 1; }",
        "signature A { type I; #[infix(+, left, 1)] op g(I) -> I; }",
        "signature A { type I; #[infix(+, left, 1)] op f, h(I, I) -> I; }",
        "signature A { type I; #[infix(=>, left, 1)] op f(I, I) -> I; }",
        "signature A { type I; #[infix(+, 1)] op f(I, I) -> I; }",
        "signature A { type List<A> = String; }",
    ];
    assert_snapshot!(
        found.map(|text| errors(&format!("{ARITHMETIC} {text}")).join(" AND ")).join("\n")
    );
}

#[test]
fn a_file_can_use_the_ready_made_declarations() {
    let file = file(
        "signature L extends sos::Stlc, sos::Products { type I; }
         theory T for L extends sos::Beta, sos::Projections {}
         problem p in sos::UntypedBeta { exists M: Tm; app(M, M) =? M; }",
    );
    assert_eq!((file.theories[0].axioms.len(), &*file.problems[0].theory.name), (3, "UntypedBeta"));
    assert_eq!(
        errors("problem p in Beta {} problem q in sos::Bata {}"),
        [
            "[Beta] unknown theory `Beta` | help: the ready-made one is `sos::Beta`",
            "[sos::Bata] unknown theory `Bata` | help: did you mean `Beta`?",
        ]
    );
}

#[test]
fn a_string_has_rusts_escapes_and_no_others() {
    let file = file("signature L { type Text = String; }");
    let read = |text: &str| {
        let term = Checker::new(&file.signatures[0]).parse_term(text);
        term.map(|term| Printer::new(&file.signatures[0]).open_term(&term))
    };
    for (text, value) in [
        (r#""\x41\u{e9}\u{1_F600}\0\t\r\n\\\'\"""#, "Aé😀\0\t\r\n\\'\""),
        ("\"a\\\n   b\"", "ab"),
        ("\"a\r\nb\\n\r\"", "a\r\nb\n\r"),
        (r##"r#"\x+9""#"##, "\\x+9\""),
    ] {
        assert_eq!(read(text), Ok(format!("{value:?}")));
    }
    for escape in
        [r"\x+9", r"\x80", r"\x4", r"\xé", r"\u{+41}", r"\u{d800}", r"\u{}", r"\u{41", r"\é"]
    {
        let text = format!(r#"  "é\n{escape}""#);
        let error = read(&text).unwrap_err();
        let start: String = escape.chars().take(2).collect();
        assert_eq!(
            error.message,
            format!("this string has an invalid escape, which starts `{start}`")
        );
        assert_eq!(error.span.range(), 2..text.len());
    }
}
