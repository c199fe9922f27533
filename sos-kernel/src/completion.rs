//! Rules that say the same as a theory's equations.

use std::sync::Arc;

use super::TheoryData;
use crate::AxiomId;
use crate::proof::Proof;

/// A convergent form of a declared theory, with the proof of each rule that it adds.
#[derive(Debug)]
pub struct Completion {
    /// The declared axioms under their own numbers, then the derived ones. An axiom that later
    /// ones replace is emptied to `left = left`.
    pub theory: Arc<TheoryData>,
    /// For each derived axiom, its proof from the earlier ones as they were before any was emptied.
    /// `fresh` has the axiom's metavariables, then those that only the proof uses.
    pub derivations: Vec<Proof>,
}

impl Completion {
    /// The proof of an axiom, unless it is a declared one.
    pub fn derivation(&self, axiom: AxiomId) -> Option<&Proof> {
        let declared = self.theory.axioms.len() - self.derivations.len();
        self.derivations.get(axiom.index().checked_sub(declared)?)
    }
}
