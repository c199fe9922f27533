//! The transition rules. Those that need no guess run at once; the rest become alternatives.
//!
//! One invariant makes `complete` a theorem: every unifier of a state is, up to the theory, a
//! unifier of the child of some alternative that is not optional.

mod alternative;
mod flex_flex;
mod flex_rigid;
mod narrow;
mod narrow_parts;
mod paper;
mod pattern;
mod plain_run;
mod select;
mod simplify;
mod solid;

pub(crate) use alternative::{Alternative, Choice, Price, Script};
pub(crate) use flex_flex::Slots;
pub(crate) use flex_rigid::Spine;
pub(crate) use paper::Mutation;
pub(crate) use pattern::Elimination;
pub(crate) use select::{Branch, Focus};
