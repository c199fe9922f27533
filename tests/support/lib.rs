//! Code shared by the integration tests and the benchmarks.

pub mod round_trip;
pub mod shared;
