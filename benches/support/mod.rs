//! What the benchmarks share.

// Each benchmark uses a part.
#![allow(dead_code, unused_imports)]

pub mod command;
pub mod evaluation;
pub mod inference;
pub mod languages;
pub mod paper;
pub mod problems;
pub mod report;
