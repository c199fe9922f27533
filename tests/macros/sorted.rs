//! Terms whose sorts rustc checks. `ui/sorts.rs` has what it refuses.

use insta::assert_snapshot;
use lang_sorted::*;
use sos_macros::{problem, signature, term, theory};
use sos_runtime::{ErrorKind, Meta, Problem, Signature, Sort, Sorted, SortedMeta, Var};

signature! {
    Lang extends sos::Stlc, sos::Naturals, sos::Products {
        type Bool, List<A>, Int = i64, Byte = u8, Text = String, Letter = char;
        op true, false -> Bool;
        op if<A>(Bool, A, A) -> A;
        op nil<A> -> List<A>;
        op cons<A>(A, List<A>) -> List<A>;
        op entry(Text, Int, Letter) -> Bool;
    }
}

theory! { Run for Lang extends sos::BetaEta, sos::Recursion, sos::Projections {} }

fn twice<A: Sort<Signature = Lang>>() -> Sorted<Fun<Fun<A, A>, Fun<A, A>>> {
    abs(|f| abs(|x| app(&f, app(&f, x))))
}

#[test]
fn generics_and_binders() {
    let two: Sorted<Nat> = app(app(twice(), abs(succ)), zero());
    assert_snapshot!(two, @"app(app(abs(x1. abs(x2. app(x1, app(x1, x2)))), abs(x1. succ(x1))), zero)");
    let doubled = rec(&two, zero(), |_, below| succ(succ(below)));
    assert_eq!(Run.normalize(&doubled).unwrap(), *succ(succ(succ(succ(zero())))));
    assert_snapshot!(Lang.type_of(&twice::<Bool>()).unwrap(), @"(Bool -> Bool) -> Bool -> Bool");
}

#[test]
fn a_term_has_the_sort_that_rustc_sees() {
    assert_eq!(Lang.type_of(&nil::<List<Nat>>()).unwrap(), <List<List<Nat>>>::ty());
    assert_eq!(*cons(zero(), nil()), term!(in Lang { cons(zero, nil) }));

    let checked = Sorted::<List<Bool>>::check(LangTerm::Nil).unwrap();
    assert_snapshot!(Lang.type_of(&checked).unwrap(), @"List<Bool>");
    assert!(matches!(Sorted::<Nat>::check(LangTerm::Zero).unwrap().into_term(), LangTerm::Zero));
    assert_eq!(Sorted::<Bool>::check(LangTerm::Zero).unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn literals_are_rust_values() {
    assert_snapshot!(entry("width", -3, 'w'), @r#"entry("width", -3, 'w')"#);
    assert_snapshot!(Lang.type_of(&pair(Sorted::<Byte>::literal(1), Sorted::<Int>::literal(1))).unwrap(), @"Prod<Byte, Int>");
}

#[test]
fn variables_and_metavariables() {
    let (m, y) = (SortedMeta::<(Nat, Bool), Nat>::new("M"), Sorted::<Nat>::var("y"));
    let (left, right) = (abs(|b| m.at(&y, b)), abs(|b| r#if(b, &y, zero())));
    let problem = Problem::builder(&Run).equate(&*left, &*right).build().unwrap();
    let unifier = problem.unifiers().next().unwrap();
    assert_snapshot!(unifier, @"M[z1, z2] := if(z2, z1, zero)");
    assert!(unifier.get(&m).is_some());

    // rustc does not see names.
    let torn = pair(Sorted::<Nat>::meta("X"), Sorted::<Bool>::meta("X"));
    assert!(Lang.type_of(&torn).is_err());
}

#[test]
fn sorted_and_plain_splices_mix() {
    let (one, list, plain) = (succ(zero()), cons(zero(), nil()), LangTerm::Zero);
    assert_snapshot!(term!(in Lang { cons(#one, #list) }).unwrap(), @"cons(succ(zero), cons(zero, nil))");
    assert_snapshot!(term!(in Lang { pair(#{&one}, #plain) }).unwrap(), @"pair(succ(zero), zero)");
    assert!(term!(in Lang { cons(#{LangTerm::True}, #list) }).is_err());
    let problem = problem!(in Run { exists X: Nat; succ(X) =? #one; }).unwrap();
    assert_snapshot!(problem.unifiers().next().unwrap(), @"X := zero");
}

#[test]
fn plain_splices_need_no_more_annotations_than_before() {
    struct Mine;
    impl From<Mine> for LangTerm {
        fn from(_: Mine) -> LangTerm {
            LangTerm::True
        }
    }
    let wrap = |inner| term!(in Lang { pair(#inner, fst(#{Meta::new("P")})) });
    assert_snapshot!(wrap(Var::new("v")).unwrap(), @"pair(v, fst(P))");
    assert_snapshot!(term!(in Lang { #{Mine} }).unwrap(), @"true");
    assert_snapshot!(term!(in Lang { #{term!(in Lang { succ(#{LangTerm::Zero}) }).unwrap()} }).unwrap(), @"succ(zero)");
}

/// Each has the name that its signature's module would have.
mod crowded {
    sos_macros::signature! { pub(super) One { type T; op a -> T; } }
    pub(super) mod one_sorted {
        pub(crate) const MINE: bool = true;
    }

    pub(super) mod inner {
        sos_macros::signature! {
            pub(in super::super) Two {
                type Self, Sorted, Sort<Self>, Option<Sorted>, Two;
                op self<Self, SelfType>(Self.SelfType) -> Sort<Self>;
                op apply, child, ty(Self) -> Two;
                op crate<Unused> -> Self;
            }
        }
    }
}

#[test]
fn a_users_name_takes_precedence() {
    use crowded::inner::two_sorted::{child, crate_, self_};
    assert!(std::hint::black_box(crowded::one_sorted::MINE));
    assert_snapshot!(crowded::OneTerm::A, @"a");
    assert_snapshot!(self_(child), @"self(x1. child(x1))");
    assert_snapshot!(child(crate_()), @"child(crate)");
}

#[test]
fn a_signature_in_a_function_has_its_module() {
    signature! { LocalUI { type T; op leaf -> T; op node(T, T) -> T; } }
    use local_ui_sorted::{leaf, node};
    assert_eq!(*node(leaf(), leaf()), term!(in LocalUI { node(leaf, #{leaf()}) }).unwrap());
}

#[test]
fn another_crates_carried_types_have_their_literals() {
    signature! { Heir extends sos_workspace::shared::Carrying { op all(Int, Text, Letter) -> Int; } }
    assert_snapshot!(heir_sorted::all(1, "two", Sorted::literal('3')), @r#"all(1, "two", '3')"#);
}

#[test]
fn the_names_in_sorted_splices_must_agree() {
    let (x, m) = (Sorted::<Bool>::var("x"), Sorted::<Bool>::meta("M"));
    let applied = SortedMeta::<(Nat,), Bool>::new("M").at(zero());
    let checked = Sorted::<Bool>::check(Var::new("x").into()).unwrap();
    let deep = fst(pair(&x, nil::<Nat>()));
    for ill_typed in [
        term!(in Lang { forall x: Nat. pair(x, #x) }),
        term!(in Lang { abs(x. pair(succ(x), #x)) }),
        term!(in Lang { abs(x. pair(succ(x), #checked)) }),
        term!(in Lang { abs(x. pair(succ(x), #{&deep})) }),
        term!(in Lang { pair(succ(M), #m) }),
        term!(in Lang { pair(#m, #applied) }),
        term!(in Lang { pair(#x, #{Sorted::<Nat>::var("x")}) }),
    ] {
        assert_eq!(ill_typed.unwrap_err().kind(), ErrorKind::Invalid);
    }
    let captured = term!(in Lang { abs(x. #deep) }).unwrap();
    assert_snapshot!(Lang.type_of(&captured).unwrap(), @"Bool -> Bool");
}
