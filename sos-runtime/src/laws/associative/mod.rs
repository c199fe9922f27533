//! What sums and words have in common: nested binary nodes that stand for a list of operands.

mod goals;
mod matching;
mod narrowing;
mod operands;
mod proofs;

pub(super) use self::goals::{
    Operands, cancel_sorted, is_countable, is_variable, offer_first_operand, rejoin, simplify,
};
pub(super) use self::matching::{Whole, least_operands, whole};
pub(super) use self::narrowing::{Persistence, extended, freeze, refute, slots_for, takes_rest};
pub(super) use self::operands::{
    canonical, collapse, join_irreducible, join_normal, normal_operands, operands,
};
pub(super) use self::proofs::{Merging, associate, justify, justify_by};
