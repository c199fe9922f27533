//! What a signature's attributes do to its enums. `tests/serde.rs` has the feature `serde`.

use std::collections::BTreeSet;

use insta::assert_snapshot;
use sos_macros::{signature, term};

/// It has no order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Colour;

signature! {
    #[derive(Clone, std::fmt::Debug)]
    #[enum_attr(derive(Clone, std::fmt::Debug, PartialOrd, Ord))]
    Ordered {
        type T, List<A>, Int = i64, Letter = char;
        op leaf -> T;
        op int(Int) -> T;
        op letter(Letter) -> T;
        op all(T.T) -> T;
    }
}

#[test]
fn an_order_agrees_with_equality() {
    let terms = BTreeSet::from([
        term!(in Ordered { all(y. y) }),
        term!(in Ordered { int(10) }),
        OrderedTerm::letter(OrderedTerm::LetterLiteral('b')),
        term!(in Ordered { all(x. (x: T)) }),
        term!(in Ordered { Y }),
        term!(in Ordered { int(-2) }),
        OrderedTerm::letter(OrderedTerm::LetterLiteral('a')),
        term!(in Ordered { X }),
        term!(in Ordered { all(x. leaf) }),
    ]);
    assert_snapshot!(format!("{terms:?}"), @"{int(-2), int(10), letter('a'), letter('b'), all(x1. x1), all(x1. leaf), X, Y}");
    assert!(OrderedType::T < OrderedType::list(OrderedType::T) && OrderedOp::Leaf < OrderedOp::All);
}

#[test]
fn deep_and_shared_terms_are_ordered() {
    signature! { #[enum_attr(Term, derive(PartialOrd))] Trees { type T; op a, b -> T; op f(T, T) -> T; } }
    let tower = |leaf: TreesTerm| {
        (0..50_000).fold(leaf, |below: TreesTerm, _| {
            let shared = sos_runtime::Sub::new(below);
            TreesTerm::F(shared.clone(), shared)
        })
    };
    assert!(
        tower(TreesTerm::A) < tower(TreesTerm::B) && tower(TreesTerm::A) >= tower(TreesTerm::A)
    );
}

#[test]
fn a_carried_type_without_the_trait_is_no_error() {
    signature! { #[enum_attr(derive(PartialOrd, Ord))] Paint { type Colour = Colour; } }
    assert!(PaintType::Colour > PaintType::Unknown(0));
    assert_eq!(PaintTerm::Colour(Colour), PaintTerm::Colour(Colour));
}

#[test]
fn any_attribute_can_be_passed_on() {
    signature! {
        #[enum_attr(Op, repr(u64), derive(PartialOrd))]
        #[enum_attr(non_exhaustive)]
        Wide { type T; op a, b -> T; }
    }
    assert!(size_of::<WideOp>() == 8 && WideOp::A < WideOp::B);
}
