//! The front end of sos: from text or tokens to checked declarations, and back to text.
//!
//! It is a part of `sos-runtime` and `sos-macros`, which pin its version. Depend on those crates:
//! the items here may change in any release.

pub mod carried;
pub mod check;
mod classes;
pub mod load;
pub mod parse;
pub mod print;
