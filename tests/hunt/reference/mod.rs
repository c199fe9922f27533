//! A naive account of terms and of equality, which shares no code with the product.
//!
//! Where it says "equal" it has a derivation. Where it says "different" it relies on [`promise`].

mod algebra;
mod catalogue;
pub mod laws;
pub mod matching;
pub mod named;
pub mod parse;
mod permutations;
pub mod print;
pub mod promise;
pub mod rewrite;
pub mod term;
pub mod theory;
pub mod typed;
pub mod types;
pub mod vocabulary;
