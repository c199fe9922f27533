//! Code shared by the integration tests and the benchmarks.

pub mod round_trip;
pub mod shared;

#[cfg(doctest)]
#[doc = include_str!("../../docs/tutorial.md")]
struct Tutorial;

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;
