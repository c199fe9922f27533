//! Boolean algebras and rings.

use sos_kernel::{AxiomId, OpId, TheoryData};

#[derive(Clone, Debug)]
pub(crate) struct Algebra {
    pub(crate) operators: Vec<OpId>,
    pub(crate) axioms: Vec<AxiomId>,
}

pub(crate) fn read(_theory: &TheoryData) -> Vec<Algebra> {
    Vec::new()
}
