//! Families: axioms that a law takes as a whole, because they are no convergent rules.
//!
//! The solver, the prover and the analysis all see the theory without them, and the law in their place.

pub(crate) mod boolean;

use std::borrow::Cow;

use sos_kernel::{AxiomId, AxiomKind, OpId, TheoryData};

/// The families of one theory. No two share an operator.
#[derive(Clone, Debug, Default)]
pub(crate) struct Families {
    /// The operators that get a law, without constants.
    pub(crate) operators: Vec<OpId>,
    /// The axioms that those laws stand for.
    pub(crate) axioms: Vec<AxiomId>,
    pub(crate) algebras: Vec<boolean::Algebra>,
}

impl Families {
    pub(crate) fn of(theory: &TheoryData) -> Families {
        let mut found = Families { algebras: boolean::read(theory), ..Families::default() };
        for algebra in &found.algebras {
            found.operators.extend(&algebra.operators);
            found.axioms.extend(&algebra.axioms);
        }
        found
    }

    /// The theory without their axioms. The others keep their numbers.
    pub(crate) fn rest<'t>(&self, theory: &'t TheoryData) -> Cow<'t, TheoryData> {
        let mut rest = Cow::Borrowed(theory);
        for &number in &self.axioms {
            let axiom = &mut rest.to_mut().axioms[number.index()];
            (axiom.kind, axiom.right) = (AxiomKind::Equation, axiom.left);
        }
        rest
    }
}
