//! `#[cfg]`, `#[cfg_attr]` and the attributes that are harmless.

use insta::assert_snapshot;
use sos_macros::{signature, term, theory};
use sos_runtime::Signature;
use sos_workspace::shared;

signature! {
    Switches {
        type T, #[cfg(not(test))] Gone = no::such::Type;
        #[cfg(test)]
        type Int = i64;
        #[cfg(not(test))]
        type Int = String;
        op a, #[cfg(any())] gone, b -> T;
        /// It may use what is left out.
        #[cfg(test)]
        #[cfg(all(test, not(test)))]
        op lose, drop(Gone) -> T;
        #[cfg_attr(test, infix(+, left, 6), doc = "A sum.")]
        #[cfg_attr(not(test), infix(*, left, 6))]
        #[cfg_attr(any(), no_such_attribute)]
        op add(T, T) -> T;
        #[allow(unused)]
        #[rustfmt::skip]
        #[deprecated]
        op int(Int) -> T;
    }
}

theory! {
    Rules for Switches {
        #[cfg(any(not(test), test))]
        pick: a + X => X;
        #[cfg(not(test))]
        pick: a + X => gone;
        #[cfg_attr(test, cfg_attr(test, cfg(not(test))))]
        nested: b => a;
        #[cfg_attr(test, may_diverge)]
        #[allow(clippy::all)]
        spin: int(N) => int(N) + b;
    }
}

#[test]
fn types_operators_and_axioms_follow_the_configuration() {
    assert_eq!(Rules.axiom_names().collect::<Vec<_>>(), ["pick", "spin"]);
    assert_eq!(Rules.normalize(&term!(in Switches { a + b })).unwrap(), SwitchesTerm::B);
    assert_snapshot!(term!(in Switches { add(int(1), b) }), @"int(1) + b");
    assert!(Switches.parse_term("gone").is_err());
    let (SwitchesOp::A | SwitchesOp::B | SwitchesOp::Add | SwitchesOp::Int) = SwitchesOp::A;
}

#[test]
fn what_is_left_out_is_not_inherited() {
    signature! { More extends Switches { type Gone; #[cfg(test)] op gone -> T; } }
    theory! { Further for More extends Rules { #[cfg(test)] nested: gone => b; } }
    assert_eq!(Further.axiom_names().collect::<Vec<_>>(), ["pick", "spin", "nested"]);
}

#[test]
fn a_parent_keeps_the_configuration_of_its_own_crate() {
    theory! { Mine for shared::Truth extends shared::Branching {} }
    assert_eq!(Mine.axiom_names().collect::<Vec<_>>(), ["then", "else"]);
}

#[test]
fn a_declaration_that_is_left_out_needs_nothing() {
    signature! { #[cfg(not(test))] Twin extends Missing {} }
    signature! { #[cfg(test)] #[cfg_attr(test, derive(PartialOrd))] Twin { type T; } }
    theory! { #[cfg(not(test))] Broken for Twin { bad: missing => missing; } }
    theory! { #[cfg_attr(test, not_confluent)] Guide for Switches { one: a => b; two: a => b + b; } }
    assert!(Twin <= Twin && Guide.axiom_names().len() == 2);
}

#[test]
fn conditions_pass_through_a_macro() {
    macro_rules! declare {
        ($condition:meta, #[$attribute:meta]) => {
            theory! {
                Passed for Switches {
                    #[cfg($condition)] kept: a => b;
                    #[cfg(not($condition))] lost: b => a;
                    #[$attribute] also_lost: b => a;
                }
            }
        };
    }
    declare!(all(test, test), #[cfg(not(test))]);
    assert_eq!(Passed.axiom_names().collect::<Vec<_>>(), ["kept"]);
}
