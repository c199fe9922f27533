//! The macros: what they refuse, and where what they generate works.

#![deny(warnings, missing_docs)]
#![allow(uncommon_codepoints)]

mod conditions;
mod derives;
mod fragments;
mod released;
mod sorted;
mod tables;

use insta::assert_snapshot;
use sos_macros::{problem, signature, term, theory};

#[test]
fn mistakes_are_compile_errors() {
    trybuild::TestCases::new().compile_fail("tests/macros/ui/*.rs");
}

/// Declarations beside items whose names generated code might use.
pub mod crowded {
    use sos_macros::{signature, theory};

    /// A user's own.
    pub struct Term;
    /// A user's own.
    pub struct Result;
    /// A user's own.
    pub struct Option;
    /// A user's own.
    pub struct Vec;

    signature! {
        /// The simply typed lambda calculus.
        pub Stlc {
            /// Two base types, and functions.
            type S, T, Fun<A, B>;
            /// Abstraction.
            op abs<A, B>(A.B) -> Fun<A, B>;
            op app<A, B>(Fun<A, B>, A) -> B;
        }
    }

    theory! {
        pub BetaEta for Stlc {
            /// Substitution.
            beta<A, B>(M: [A]B, N: A): app(abs(x. M[x]), N) => M[N];
            eta: abs(x. app(M, x)) => M;
        }
    }
}

/// Generated code needs no prelude, and a result may be dropped.
#[no_implicit_prelude]
mod bare {
    ::sos_macros::signature! {
        #[enum_attr(derive(PartialOrd, Ord))]
        Core { type L<A>, Letter = char, Text = &'static str; op one<A>(A) -> L<A>; }
    }

    #[::core::prelude::v1::test]
    fn works_without_a_prelude() {
        ::sos_macros::term!(in Core { one("dropped") });
        let list = ::sos_macros::term!(in Core { one(#{"kept"}) }).unwrap();
        ::core::assert!(list == *core_sorted::one::<core_sorted::Text>("kept"));
    }
}

#[test]
fn works_across_modules_and_under_other_names() {
    use crowded::{BetaEta as Lambda, Stlc as Language};
    let problem = problem! {
        in Lambda {
            exists M: [Fun<S, T>, Fun<Fun<S, T>, T>]T;
            forall g: Fun<S, T>, y: S. M[g, abs(x. app(x, y))] =? app(g, y);
        }
    };
    assert_snapshot!(problem.unifiers().next().unwrap(), @"M[z1, z2] := app(z2, z1)");

    theory! { Beta for Language { beta: app(abs(x. M[x]), N) => M[N]; } }
    let expanded = term!(in crowded::Stlc { forall f: Fun<S, T>. abs(x. app(f, x)) });
    assert_eq!(Beta.normalize(&expanded).unwrap(), expanded);
    assert_eq!(Lambda.normalize(&expanded).unwrap().to_string(), "f");
}

#[test]
fn extends_another_crates_declarations_inside_a_function() {
    use sos_workspace::shared;
    signature! { Both extends shared::Truth, sos::Products { op not(Bool) -> Bool; } }
    theory! { Run for Both extends shared::Branching, sos::Projections { not: not(B) => if(B, false, true); } }
    let problem = problem!(in Run { exists B: Bool; not(fst(pair(B, B))) =? true; });
    assert_snapshot!(problem.unifiers().next().unwrap(), @"B := false");
}

#[test]
fn every_ready_made_theory_can_be_extended() {
    signature! { Typed extends sos::Stlc, sos::Products, sos::Sums, sos::Naturals, sos::Monads, sos::Logic {} }
    theory! {
        All for Typed extends sos::BetaEta, sos::SurjectivePairs, sos::Cases, sos::Recursion, sos::MonadLaws, sos::NegationNormalForm {}
    }
    let program = term!(in Typed { bind(pure(inl(zero)), s. case(s, n. pure(rec(succ(n), true, m r. not(r))), b. pure(b))) });
    assert_snapshot!(All.normalize(&program).unwrap(), @"pure(false)");

    signature! { Untyped extends sos::LambdaMu {} }
    theory! { Control for Untyped extends sos::MuReduction, sos::UntypedBetaEta {} }
    let jump = term!(in Untyped { forall f: Tm. mu(a. named(a, abs(x. app(f, x)))) });
    assert_snapshot!(Control.normalize(&jump).unwrap(), @"f");

    signature! { Kinds extends sos::Rows, sos::Sets, sos::Levels, sos::Booleans, sos::Units, sos::Messages { op metre -> Unit; } }
    theory! {
        Laws for Kinds extends sos::UnorderedRows, sos::FiniteSets, sos::UniverseLevels, sos::BooleanAlgebra, sos::UnitsOfMeasure,
            sos::Pairing, sos::Ciphers, sos::Signatures, sos::ExclusiveOr, sos::DiffieHellman {}
    }
    let parts: Vec<String> = Laws.recognized().iter().map(|part| part.kind().to_string()).collect();
    assert_snapshot!(parts.join("; "), @"an Abelian group; exclusive-or; an Abelian group; a Boolean algebra; sets; levels; rows; rules with finitely many variants");
    let problem = problem!(in Laws {
        exists R: Row<Level>, L: Level, B: Bool, U: Unit;
        extend(lsucc(L), R) =? extend(lzero, extend(lmax(lsucc(lzero), lzero), empty));
        single(not(B)) =? union(single(true), nothing);
        per(U, metre) =? metre;
    });
    let answer = problem.unifiers().next().unwrap();
    assert_snapshot!(answer, @"R := extend(lzero, empty), L := lzero, B := false, U := times(metre, metre)");
    assert!(answer.proof().is_ok());
}

#[test]
fn keywords_and_unicode_are_names() {
    signature! {
        Odd {
            type Größe, Type;
            op self, crate, super, var, meta, new -> Größe;
            op fn(Größe.Größe) -> Type;
            op λ, match(Größe) -> Größe;
        }
    }
    theory! { Rules for Odd { type: match(λ(X)) => X; loop: λ(self) => crate; where: match(crate) => self; } }
    let normal = Rules.normalize(&term!(in Odd { fn(let. match(λ(match(var)))) })).unwrap();
    assert_snapshot!(normal, @"fn(x1. match(var))");
}

#[test]
fn a_name_may_start_no_identifier_once_its_underscore_is_gone() {
    signature! { Signs { type T; op _ा, _1, __, á, a_́ -> T; op _ि(T) -> T; } }
    assert_eq!(term!(in Signs { _ि(_ा) }), SignsTerm::_ि(SignsTerm::Opा));
    assert_eq!(term!(in Signs { _1 }), SignsTerm::Op1);
    assert_eq!(term!(in Signs { a_́ }), SignsTerm::ÁOp);
}

/// Programs spell these names, so they stay as first released, acronyms and digits included.
#[test]
fn generated_names_are_those_of_the_first_release() {
    signature! {
        Names {
            type T, NonEmpty<A>, HTTPRequest<A>, Vec2D<A>, Two_Words<A>, Vecℕ<A>, ΟΔΟΣ<A>;
            op flat_map, parseHTML, to_2d, x1y, _inner__gap_, a·b -> T;
        }
    }
    use NamesOp::*;
    assert_snapshot!(format!("{:?}", [FlatMap, ParseHTML, To2d, X1y, InnerGap, A·b]), @"[FlatMap, ParseHTML, To2d, X1y, InnerGap, A·b]");
    let inner = NamesType::two_words(NamesType::T);
    let ty = NamesType::non_empty(NamesType::httprequest(NamesType::vec2d(inner)));
    assert_snapshot!(NamesType::οδοσ(NamesType::vec_ℕ(ty)), @"ΟΔΟΣ<Vecℕ<NonEmpty<HTTPRequest<Vec2D<Two_Words<T>>>>>>");
}

#[test]
fn infix_literals_and_splices() {
    signature! {
        Sums {
            type Int = i64, Text = String;
            #[infix(+, left, 6)]
            op add(Int, Int) -> Int;
            #[infix(*, left, 7)]
            op mul(Int, Int) -> Int;
            op length(Text) -> Int;
        }
    }
    theory! { Units for Sums { add: X + 0 => X; mul: X * 1 => X; } }
    let (count, inner) = (-3_i64, term!(in Sums { length("a\"b") + 0 }));
    let spliced = term!(in Sums { (#inner + #count) * 1 * 2 }).unwrap();
    assert_snapshot!(Units.normalize(&spliced).unwrap(), @r#"(length("a\"b") + -3) * 2"#);
    let text = SumsTerm::from("four".to_owned());
    assert!(term!(in Sums { 1 + #text }).is_err());
}
