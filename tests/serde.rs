//! The feature `serde`: `cargo test --features serde --test serde`.

use insta::assert_snapshot;
use serde::{Deserialize, Serialize};
use sos_macros::{signature, term};
use sos_runtime::{File, Meta, Signature, Sub, Var};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Point(i8, i8);

signature! {
    #[enum_attr(derive(Serialize, serde::Deserialize))]
    Lang extends sos::Stlc {
        type T, Byte = u8, Letter = char, Text = String, Point = Point;
        op leaf -> T;
        op node(T, T) -> T;
        op all(Byte, Text, Letter, Point) -> T;
    }
}

fn again<T: Serialize + for<'de> Deserialize<'de>>(value: &T) -> T {
    serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap()
}

/// Saved terms must stay readable.
#[test]
fn the_form_is_a_list_of_nodes() {
    let term = term!(in Lang { abs(x. node(x, M[leaf])) });
    assert_snapshot!(serde_json::to_string(&term).unwrap(), @r#"{"nodes":[{"var":{"text":"x","fresh":0,"types":[]}},{"op":["leaf",[]]},{"meta":[{"text":"M","fresh":0,"types":[]},[1]]},{"op":["node",[[[],0],[[],2]]]},{"op":["abs",[[[{"text":"x","fresh":0,"types":[]}],3]]]}],"values":[[],[[],null]]}"#);
    assert!(matches!(again(&term), LangTerm::Abs(x, _) if x.name() == "x"));
}

#[test]
fn literals_types_and_operators_come_back() {
    let all = LangTerm::all(7, "é", LangTerm::Letter('c'), LangTerm::Point(Point(1, -1)));
    let ty = LangType::fun(LangType::T, LangType::Unknown(3));
    let values = (all, ty, LangOp::Node, Var::new("x"), Meta::new("M"));
    assert_eq!(again(&values), values);
}

#[test]
fn stated_types_come_back() {
    let term =
        term!(in Lang { exists M: [Byte]Text; forall f: Text -> T. abs(x. (app(f, M[x]): T)) });
    let loaded = again(&term);
    assert_eq!(loaded, term);
    assert_snapshot!(Lang.type_of(&loaded).unwrap(), @"Byte -> T");
}

#[test]
fn fresh_variables_stay_apart_and_save_alike() {
    let first = || {
        let (outer, inner) = (Var::fresh("x"), Var::fresh("x"));
        LangTerm::abs(&outer, LangTerm::abs(&inner, &outer))
    };
    assert_snapshot!(again(&first()), @"abs(x1. abs(x2. x1))");
    assert_eq!(serde_json::to_string(&first()).unwrap(), serde_json::to_string(&first()).unwrap());
    assert!(serde_json::to_string(&Var::fresh("x")).is_err());
}

#[test]
fn deep_and_shared_terms_need_no_stack() {
    let run = || {
        let tower = (0..100_000).fold(LangTerm::Leaf, |below, _| {
            let shared = Sub::new(below);
            LangTerm::Node(shared.clone(), shared)
        });
        assert!(again(&tower) == tower);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn a_bad_listing_is_an_error() {
    let errors = [
        r#"[]"#,
        r#"[{"op":["node",[[[],0],[[],0]]]}]"#,
        r#"[{"op":["leaf",[]]},{"op":["abs",[[[],0]]]}]"#,
        r#"[{"op":["twig",[]]}]"#,
        r#"[{"sort":["T",[]]}]"#,
        r#"[{"sort":["Fun",[]]}]"#,
        r#"[{"integer":["Byte",256]}]"#,
        r#"[{"wide":["Byte","1e1"]}]"#,
        r#"[{"text":["Byte","a"]}]"#,
        r#"[{"value":["Point",0]}]"#,
    ]
    .map(|nodes| {
        let text = format!(r#"{{"nodes":{nodes},"values":[[],[[],null]]}}"#);
        serde_json::from_str::<LangTerm>(&text).unwrap_err().to_string()
    });
    assert_snapshot!(errors.join("\n"), @"
    expected a term at node 0
    expected a term at node 0
    `abs` has the wrong arguments
    `Lang` has no operator `twig`
    expected a term at node 0
    `Fun` has the wrong arguments
    `Byte` has no such literal
    `Byte` has no such literal
    `Byte` has no such literal
    `Point` has no such literal
    ");
}

#[test]
fn a_loaded_signature_reads_its_terms() {
    let stlc = File::library().signature("Stlc").unwrap();
    let term = stlc.parse_term("abs(f. abs(x. app(f, x)))").unwrap();
    let ty = stlc.type_of(&term).unwrap();
    assert_eq!(stlc.deserialize_term(serde_json::to_value(&term).unwrap()).unwrap(), term);
    assert_eq!(stlc.deserialize_type(serde_json::to_value(&ty).unwrap()).unwrap(), ty);
}

#[test]
fn a_carried_type_without_serde_is_no_error() {
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    struct Opaque;
    signature! { #[enum_attr(derive(Serialize, Deserialize))] Closed { type Opaque = Opaque; } }
    assert_eq!(again(&ClosedType::Opaque), ClosedType::Opaque);
}

/// serde reads these through a buffer that holds no `i128`.
#[test]
fn integers_load_inside_tagged_and_untagged_enums() {
    signature! { #[enum_attr(derive(Serialize, Deserialize))] Numbers { type Int = i128; } }
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(tag = "kind")]
    enum Tagged {
        One { term: NumbersTerm },
    }
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(untagged)]
    enum Untagged {
        One(NumbersTerm),
    }
    for number in [0, -1, i64::MAX.into(), u64::MAX.into(), i128::MIN, i128::MAX] {
        let both = (Tagged::One { term: number.into() }, Untagged::One(number.into()));
        assert_eq!(again(&both), both);
    }
}
