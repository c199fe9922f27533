//! What the grammar accepts, and the types that inference finds.

use sos_kernel::{AxiomKind, Literal, OpId, SortId, Value};
use sos_syntax::check::{self, Checker};
use sos_syntax::parse::{self, Ast, Node, Span, TermDecl};
use sos_syntax::print::Printer;

use crate::{LAMBDA, TERMS, contents, file, typed};

#[test]
fn keywords_and_unicode_are_ordinary_names() {
    let file = file(
        "signature Ärger { type Ω; op if, type, op, self, r#fn, 零 -> Ω; op forall, exists(Ω.Ω) -> Ω; }
         theory T for Ärger { theory: forall(in. in) = exists(λ. fn); }
         problem problem in T { exists(x. r#if) =? forall(x. 零); forall forall: Ω. forall =? type; }",
    );
    insta::assert_snapshot!(contents(&file), @r"
    theory: forall(x1. x1) = exists(x1. fn)
    exists(x1. if) =? forall(x1. 零);
    forall x1: Ω. x1 =? type;
    ");
}

#[test]
fn trailing_commas_and_comments_are_allowed() {
    let file = file(
        "/// A doc comment.
         signature L { type I, P<A, B,>,; op c, d, -> I; op s<A,>(I, (I, A,).I,) -> P<A, I,>; }
         /* nested /* block */ comment */ theory T for crate::m::L { e<A,>(M: [I, A,]I,): s(c, x y. M[x, y,],) = s(d, x y. x); }
         problem p in T { exists X: []I, Y: I,; forall x: I,. X[] =? Y; } // no line ending",
    );
    insta::assert_snapshot!(contents(&file), @r"
    e: s(c, x1 x2. M[x1, x2]) = s(d, x1 x2. x1)
    exists X: I, Y: I;
    forall x: I. X =? Y;
    ");
}

#[test]
fn a_variable_shadows_an_operator_and_an_outer_variable() {
    let file = file(TERMS);
    assert_eq!(typed(&file, "f(all(a. a), a)"), "f(all(x1. x1), a) : I");
    assert_eq!(typed(&file, "all(x. f(all(x. x), x))"), "all(x1. f(all(x2. x2), x1)) : I");
}

#[test]
fn inference_gives_the_most_general_types() {
    let file =
        file(&format!("{LAMBDA} theory B for Stlc {{ beta: app(abs(x. M[x]), N) => M[N]; }}"));
    assert_eq!(typed(&file, "abs(x. abs(y. x))"), "abs(x1. abs(x2. x1)) : Fun<?1, Fun<?2, ?1>>");
    assert_eq!(typed(&file, "(abs(x. x): Fun<S, _>)"), "abs(x1. x1) : Fun<S, S>");
    let beta = &file.theories[1].axioms[0];
    let [m, n, ..] = &beta.metas[..] else { panic!("beta has two metavariables") };
    let types = [m.params[0], m.result, n.result, beta.ty];
    let types = Printer::new(&file.signatures[0]).types(&beta.terms, &beta.metas, &types);
    assert_eq!(types, ["?1", "?2", "?1", "?2"]);
    assert_eq!((beta.kind, beta.metas.len()), (AxiomKind::Rule, 4));
}

#[test]
fn tables_keep_what_is_used_and_open() {
    let file = file(&format!(
        "{LAMBDA} theory U for Stlc {{ e<A, B>(Unused: B, X: A): first(pair(X, Y)) = X; }}
         problem p in U {{ X =? first(pair(unit, abs(x. x))); exists X: S, Unused: T; }}"
    ));
    let names = |metas: &[sos_kernel::MetaDecl]| -> Vec<_> {
        metas.iter().map(|meta| (meta.name.clone(), meta.is_type())).collect()
    };
    let expected = |list: &[(&str, bool)]| -> Vec<_> {
        list.iter().map(|&(name, is_type)| (name.to_owned(), is_type)).collect()
    };
    let axiom = [("X", false), ("Y", false), ("A", true), ("", true)];
    assert_eq!(names(&file.theories[1].axioms[0].metas), expected(&axiom));
    let problem = [("X", false), ("Unused", false), ("", true)];
    assert_eq!(names(&file.problems[0].data.metas), expected(&problem));
}

#[test]
fn the_papers_symbols_mean_their_ascii_spellings() {
    let text = |[to, equals, rule, exists, forall, unify]: [&str; 6]| {
        format!(
            "signature L {{ type I; op g(I) {to} I; }}
             theory T for L {{ e: g(g(X)){equals}X; r: g(X){rule}X; }}
             problem p in T {{ {exists}M: [I]I; {forall}x: I. M[x]{unify}x; }}"
        )
    };
    let ascii = file(&text(["->", "=", "=>", "exists ", "forall ", "=?"]));
    assert_eq!(contents(&file(&text(["→", "≡", "⇒", "∃", "∀", "≟"]))), contents(&ascii));
}

#[test]
fn a_macro_keeps_attributes_visibility_and_splices() {
    let text =
        r#"#[doc = "A"] pub(in crate::a) L { #[doc = "B"] type I = Vec<(u8, u8)>; op g(I) -> I; }"#;
    let (ast, declared) = parse::parse_signature(parse::lex(text).unwrap()).into_result().unwrap();
    assert_eq!(&text[declared.header.attributes[0].span.range()], r#"#[doc = "A"]"#);
    assert_eq!(&text[declared.header.visibility.unwrap().range()], "pub(in crate::a)");
    assert_eq!(&text[declared.types[0].attributes[0].span.range()], r#"#[doc = "B"]"#);
    assert_eq!(declared.types[0].carries.as_ref().unwrap().0, "Vec<(u8,u8)>");
    let signature = check::signature(&ast, &declared, &[]).unwrap();

    let text = "in a::T { exists X: #ty; g(#left) =? #{ make(1, [2]) }; }";
    let (ast, declared) = parse::parse_problem(parse::lex(text).unwrap()).into_result().unwrap();
    let splices: Vec<&str> = ast.splices().iter().map(|span| &text[span.range()]).collect();
    assert_eq!(splices, ["ty", "left", "{ make(1, [2]) }"]);
    let problem = Checker::new(&signature).problem(&ast, &declared).unwrap();
    let printed = Printer::new(&signature).problem(&problem);
    assert_eq!(printed, "exists X: ?1, #1: I, #2: I;\ng(#1) =? #2;");
}

#[test]
fn a_tree_built_at_run_time_is_checked_without_capture() {
    let file = file(TERMS);
    let (signature, nowhere) = (&file.signatures[0], Span::default());
    let (f, all) = (Node::Op(OpId(3)), Node::Op(OpId(4)));
    let mut ast = Ast::new();
    let [outer, inner] = ["x", "x"].map(|name| {
        let symbol = ast.fresh_symbol(name);
        ast.add(Node::Var(symbol), &[], nowhere)
    });
    let mut term = ast.add(f, &[outer, inner], nowhere);
    for variable in [inner, outer] {
        let scope = ast.add(Node::Bind, &[variable, term], nowhere);
        term = ast.add(all, &[scope], nowhere);
    }
    let checker = Checker::new(signature);
    let checked = checker.term(&ast, &TermDecl::new(term)).unwrap();
    assert_eq!(Printer::new(signature).open_term(&checked), "all(x1. all(x2. f(x1, x2)))");

    let foreign = ast.add(Node::Op(OpId(99)), &[], nowhere);
    let literal = ast.add_value(Literal { sort: SortId(0), value: Value::Integer(1) }, nowhere);
    let messages = [outer, foreign, literal]
        .map(|root| checker.term(&ast, &TermDecl::new(root)).unwrap_err().message);
    assert_eq!(
        messages,
        [
            "unknown variable `x`",
            "expected a term of this signature",
            "expected a literal of this signature"
        ]
    );
}

#[test]
fn the_manuals_examples_are_well_formed() {
    let blocks = include_str!("../../docs/language.md").split("```sos").skip(1);
    let files = blocks.map(|block| sos_runtime::File::parse(block.split("```").next().unwrap()));
    assert_eq!(files.map(Result::unwrap).count(), 4);
}
