//! The solver on problems with known answers, and at its limits.

mod expectations;
mod limits;
mod maude;
