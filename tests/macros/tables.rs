//! What the macros' static tables hold, against what a text gives.

use insta::assert_snapshot;
use sos_macros::{problem, signature, term, theory};
use sos_runtime::{File, Meta, Options, Signature, Theory, Tree, Var};

const TEXT: &str = r#"
    signature Lists {
        type N, List<A>, Int = i64, Byte = u8, Text = String;
        op nil<A> -> List<A>;
        #[infix(::, right, 5)] op cons<A>(A, List<A>) -> List<A>;
        op map<A, B>(A.B, List<A>) -> List<B>;
        op spin(Int, Text) -> N;
    }
    theory Maps for Lists {
        /// The empty list.
        ///
        ///     indented
        empty: map(item. F[item], nil) => nil;
        // No documentation.
        #[may_diverge]
        #[doc = "It never ends."]
        /** Not ever. */
        spin: spin(I, "é") => spin(-170, "é");
        step<A>(H: A): map(item. F[item], H :: T) => F[H] :: map(other. F[other], T);
    }
"#;

signature! {
    Lists {
        type N, List<A>, Int = i64, Byte = u8, Text = String;
        op nil<A> -> List<A>;
        #[infix(::, right, 5)] op cons<A>(A, List<A>) -> List<A>;
        op map<A, B>(A.B, List<A>) -> List<B>;
        op spin(Int, Text) -> N;
    }
}

theory! {
    Maps for Lists {
        /// The empty list.
        ///
        ///     indented
        empty: map(item. F[item], nil) => nil;
        // No documentation.
        #[may_diverge]
        #[doc = "It never ends."]
        /** Not ever. */
        spin: spin(I, "é") => spin(-170, "é");
        step<A>(H: A): map(item. F[item], H :: T) => F[H] :: map(other. F[other], T);
    }
}

fn walk<S: Signature>(theory: &Theory<S>) -> String {
    let rows = theory.axioms().map(|axiom| {
        let metas =
            axiom.metas().map(|(meta, params, result)| format!("{meta}: {params:?}{result}"));
        format!(
            "{} {:?} rule={} diverges={}\n  {}\n  {} to {}: {}\n",
            axiom.name(),
            axiom.docs(),
            axiom.is_rule(),
            axiom.may_diverge(),
            metas.collect::<Vec<_>>().join(", "),
            axiom.left(),
            axiom.right(),
            axiom.ty()
        )
    });
    rows.collect()
}

#[test]
fn a_macro_and_a_text_have_the_same_axioms() {
    assert_snapshot!(walk(&Maps), @r#"
    empty "The empty list.\n\n    indented" rule=true diverges=false
      F: [?1]?1
      map(x1. F[x1], nil) to nil: List<?1>
    spin "It never ends.\nNot ever." rule=true diverges=true
      I: []Int
      spin(I, "é") to spin(-170, "é"): N
    step "" rule=true diverges=false
      H: []?1, F: [?1]?1, T: []List<?1>
      map(x1. F[x1], H :: T) to F[H] :: map(x1. F[x1], T): List<?1>
    "#);
    assert_eq!(walk(&Maps), walk(File::parse(TEXT).unwrap().theory("Maps").unwrap()));
    theory! { Heir for Lists extends Maps {} }
    assert_eq!(walk(&Heir), walk(&Maps));
}

#[test]
fn an_axioms_sides_are_terms_of_the_signature() {
    let step = Maps.axioms().last().unwrap();
    assert_eq!(Maps.normalize(&step.left()).unwrap(), step.right());
    let ListsTerm::Map(binder, ..) = step.left() else { panic!() };
    assert_eq!(binder.name(), "item");
    let (_, _, head) = step.metas().next().unwrap();
    let (_, params, result) = step.metas().find(|(meta, ..)| meta.name() == "F").unwrap();
    // Each type prints its own unknowns from `?1`, but their numbers hold throughout the axiom.
    assert!(params == [head] && params != [result]);
}

#[test]
fn a_completed_theory_solves_and_proves_from_its_table() {
    signature! { G { type G; op e, a, b -> G; op i(G) -> G; op m(G, G) -> G; } }
    theory! {
        Group for G {
            unit: m(e, X) = X;
            inverse: m(i(X), X) = e;
            assoc: m(m(X, Y), Z) = m(X, m(Y, Z));
        }
    }
    // Only derived rules give this normal form.
    assert_snapshot!(Group.normalize(&term!(in G { i(m(a, i(b))) })).unwrap(), @"m(b, i(a))");
    let problem = problem!(in Group { exists X: G; m(i(i(a)), e) =? X; });
    let unifier = problem.unifiers_with(Options::new().with_proofs(true)).next().unwrap();
    assert_snapshot!(unifier, @"X := a");
    unifier.proof().unwrap().check(&problem).unwrap();
}

#[test]
fn ready_made_tables_and_the_library_share_their_signatures() {
    let identity = term!(in sos::Lambda { app(abs(x. x), abs(y. y)) });
    let beta = File::library().theory("UntypedBeta").unwrap();
    assert_eq!(beta.normalize(&identity).unwrap(), term!(in sos::UntypedBeta { abs(z. z) }));
    let own = File::parse("theory Mine for sos::Lambda {}").unwrap();
    let parsed = own.theory("Mine").unwrap().signature().parse_term("abs(x. x)").unwrap();
    let problem = problem!(in sos::UntypedBeta { exists X: Tm; app(#parsed, X) =? #identity; });
    assert_snapshot!(problem.unwrap().unifiers().next().unwrap(), @"X := abs(x1. x1)");
}

#[test]
fn a_term_keeps_what_was_declared() {
    let types = |term: &ListsTerm| {
        let (context, ty) = Lists.infer(term).unwrap();
        format!(
            "{:?} {:?} {ty}",
            context.vars().collect::<Vec<_>>(),
            context.metas().collect::<Vec<_>>()
        )
    };
    let written = term!(in Lists { exists M: [N]Int; forall n: N. M[n] :: nil });
    assert_snapshot!(types(&written), @"[(n, N)] [(M, [N], Int)] List<Int>");

    // Inference completes the types, so a subterm keeps them too.
    let inferred = term!(in Lists { forall i j: _. map(x. spin(i, ""), j :: nil) });
    assert_snapshot!(types(inferred.children()[1]), @"[(j, Int)] [] List<Int>");
    let ascribed = term!(in Lists { (nil: List<N>) });
    assert!(matches!(ascribed, ListsTerm::Typed(_, ty) if ty == ListsType::list(ListsType::N)));

    let (byte, free) = (ListsType::Byte, ListsTerm::from(Var::new("v")));
    let spliced = term!(in Lists { forall v: #byte. #free :: nil }).unwrap();
    assert_snapshot!(types(&spliced), @"[(v, Byte)] [] List<Byte>");
    assert_snapshot!(types(&term!(in Lists { (nil: List<#byte>) }).unwrap()), @"[] [] List<Byte>");
}

#[test]
fn a_splice_may_decide_a_literals_sort() {
    let list = |item: ListsTerm| term!(in Lists { 200 :: #item :: nil });
    let ty = |item| Lists.type_of(&list(item).unwrap()).unwrap();
    assert_eq!(ty(ListsTerm::Int(1)), ListsType::list(ListsType::Int));
    assert_eq!(ty(ListsTerm::Byte(1)), ListsType::list(ListsType::Byte));
    assert!(list(ListsTerm::Text(String::new())).is_err());
    assert!(term!(in Lists { 300 :: #{ListsTerm::Byte(1)} :: nil }).is_err());
}

#[test]
fn an_ill_typed_splice_is_refused_at_any_depth() {
    let wrong = ListsTerm::spin(ListsTerm::Int(1), ListsTerm::Int(2));
    assert!(term!(in Lists { (#wrong: N) }).is_err());
    let right = ListsTerm::spin(ListsTerm::Int(1), "two");
    assert_eq!(term!(in Lists { (#right: N) }).unwrap(), right);
}

#[test]
fn names_in_splices_agree_with_each_other_and_with_the_text() {
    signature! { Two { type A, B; op a -> A; op f(A, B) -> A; op over(B.A) -> A; op let<T>(T, T.A) -> A; } }
    let [x, y] = ["x", "y"].map(|name| TwoTerm::from(Var::new(name)));
    let (m, b) = (TwoTerm::from(Meta::new("M")), TwoTerm::from(Var::new("y").typed(TwoType::B)));
    let results = [
        (term!(in Two { f(#x, #y) }), true),
        (term!(in Two { f(#x, #x) }), false),
        (term!(in Two { f(#m, #m) }), false),
        (term!(in Two { f(#m, M) }), false),
        (term!(in Two { f(#b, #x) }), false),
        (term!(in Two { over(x. f(a, #x)) }), true),
        (term!(in Two { over(x. #x) }), false),
        (term!(in Two { let(a, x. #x) }), true),
        (term!(in Two { let(a, x. f(a, #x)) }), false),
        (term!(in Two { f(over(x. #x), #y) }), false),
        (term!(in Two { let(a, x. over(x. #x)) }), false),
        (term!(in Two { forall x: B. f(#x, #y) }), false),
        (term!(in Two { f(#{TwoTerm::over("x", &x)}, #y) }), false),
        (term!(in Two { f(#{TwoTerm::f(TwoTerm::over("x", TwoTerm::A), &y)}, #y) }), true),
    ];
    for (place, (result, is_well_typed)) in results.into_iter().enumerate() {
        assert_eq!(result.as_ref().is_ok(), is_well_typed, "case {place}");
        assert!(result.iter().all(|term| Two.type_of(term).is_ok()));
    }
}

#[test]
fn a_problem_keeps_its_name() {
    assert_eq!(problem!(first in Maps { exists X: Int; X =? 1; }).name(), Some("first"));
    let one = ListsTerm::Int(1);
    assert_eq!(
        problem!(second in Maps { exists X: Int; X =? #one; }).unwrap().name(),
        Some("second")
    );
}
