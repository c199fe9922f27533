//! The `$name`s of a `macro_rules!` stay in one piece.

use insta::assert_snapshot;
use sos_macros::{problem, signature, term, theory};
use sos_runtime::Signature;

signature! {
    Ring {
        type Int = i64, #[infix(+, left, 6)] Sum<A, B>, #[infix(*, left, 7)] Prod<A, B>;
        op a, b, c -> Int;
        op #[infix(+, left, 6)] add, #[infix(-, left, 6)] sub, #[infix(*, left, 7)] mul(Int, Int) -> Int;
        op all(Int.Int) -> Int;
    }
}

theory! { Free for Ring {} }

#[test]
fn in_a_term() {
    macro_rules! times_b {
        ($e:expr) => { term!(in Ring { $e * b }) };
    }
    macro_rules! nested {
        ($e:expr) => {
            times_b!(c - $e)
        };
    }
    macro_rules! tight {
        ($e:expr) => { term!(in Ring { $e-$e*$e }) };
    }
    assert_snapshot!(times_b!(a + b), @"(a + b) * b");
    assert_snapshot!(tight!(-1 - a), @"-1 - a - (-1 - a) * (-1 - a)");
    assert_snapshot!(nested!(a + b), @"(c - (a + b)) * b");
}

#[test]
fn in_a_problem() {
    macro_rules! solve {
        ($e:expr) => { problem!(in Free { exists X: Int; X * b =? $e * b; }) };
    }
    assert_snapshot!(solve!(a + b).unifiers().next().unwrap(), @"X := a + b");
}

#[test]
fn in_a_theory_and_those_that_extend_it() {
    macro_rules! declare {
        ($e:expr) => {
            theory! { Parent for Ring { #[cfg(test)] unfold: c => $e * b; } }
        };
    }
    declare!(a + b);
    theory! { Child for Ring extends Parent {} }
    assert_snapshot!(Child.normalize(&RingTerm::C).unwrap(), @"(a + b) * b");
}

#[test]
fn in_a_signature_and_those_that_extend_it() {
    macro_rules! declare {
        ($e:expr, $t:ty) => {
            signature! { Parent extends Ring { op left -> $e * Int; op right -> Int * $t; } }
        };
    }
    declare!(Int + Int, Int + Int);
    signature! { Child extends Parent {} }
    assert_snapshot!(Child.type_of(&term!(in Child { (left: (Int + Int) * Int) })).unwrap(), @"(Int + Int) * Int");
    assert_snapshot!(Child.type_of(&ChildTerm::Right).unwrap(), @"Int * (Int + Int)");
}

#[test]
fn in_a_splice() {
    macro_rules! splice {
        ($e:expr) => { term!(in Ring { #$e * #{ $e * 10 } + #($e * 100) }) };
    }
    macro_rules! nested {
        ($e:expr) => {
            splice!($e * 2)
        };
    }
    let one = 1_i64;
    assert_snapshot!(splice!(one + 2).unwrap(), @"3 * 30 + 300");
    assert_snapshot!(nested!(one + 2).unwrap(), @"6 * 60 + 600");
}

#[test]
fn where_parentheses_would_be_wrong() {
    macro_rules! declare {
        ($v:vis, $parent:path, $rust:ty, $sort:ty, $op:expr, $level:literal, $axiom:expr) => {
            signature! {
                $v Own extends $parent {
                    type Text = $rust, Bytes = Vec<$rust>, $sort;
                    #[infix(^, left, $level)] op $op(Text, Text) -> Text;
                }
            }
            theory! { $v Laws for Own { first: $axiom; second: $op(X, X) => X; } }
        };
    }
    declare!(, self::Ring, &'static str, List<A>, join, 3, X ^ Y = Y ^ X);
    assert_snapshot!(Laws.normalize(&term!(in Own { "a" ^ "a" })).unwrap(), @r#""a""#);
}
