//! The solver on problems with known answers, and at its limits.

mod evaluation;
mod expectations;
mod limits;
mod maude;
mod relevance;
mod schemas;
mod sums;
