//! What the benchmarks share.

// Each benchmark uses a part.
#![allow(dead_code)]

pub mod problems;
pub mod report;
pub mod trees;
