//! Families: axioms that a law takes as a whole, because they are no convergent rules.
//!
//! The solver, the prover and the analysis all see the theory without them, and the law in their place.

pub(crate) mod boolean;
pub(crate) mod rows;
pub(crate) mod sets;
pub(crate) mod shuffles;
pub(crate) mod singletons;

use std::borrow::Cow;

use sos_kernel::{AxiomData, AxiomId, AxiomKind, OpId, TermId, TheoryData};

use super::shapes::{AxiomShape, StatedLaws, orient};

/// The families of one theory. No two share an operator.
#[derive(Clone, Debug, Default)]
pub(crate) struct Families {
    /// The operators that get a law, without constants.
    pub(crate) operators: Vec<OpId>,
    /// The axioms that those laws stand for.
    pub(crate) axioms: Vec<AxiomId>,
    pub(crate) algebras: Vec<boolean::Algebra>,
    pub(crate) sets: Vec<sets::Sets>,
    pub(crate) rows: Vec<rows::Rows>,
    pub(crate) shuffles: Vec<shuffles::Shuffles>,
    pub(crate) singletons: Vec<singletons::Singleton>,
}

fn shape(theory: &TheoryData, number: AxiomId) -> AxiomShape<'_> {
    AxiomShape { signature: &theory.signature, axiom: &theory.axioms[number] }
}

/// The side that an axiom rewrites, if it has a direction.
fn left_side(axiom: &AxiomData) -> Option<TermId> {
    let is_empty = axiom.kind == AxiomKind::Equation && axiom.terms.equal(axiom.left, axiom.right);
    if is_empty { None } else { orient(axiom).map(|sides| sides.0) }
}

impl Families {
    pub(crate) fn of(theory: &TheoryData) -> Families {
        let mut found = Families { algebras: boolean::read(theory), ..Families::default() };
        for algebra in &found.algebras {
            found.operators.extend(&algebra.operators);
            found.axioms.extend(&algebra.axioms);
        }
        let laws = StatedLaws::of(theory);
        found.sets = sets::read(theory, &laws, &found.operators);
        for sets in &found.sets {
            found.operators.extend(sets.operators());
            found.axioms.extend(&sets.axioms);
        }
        found.rows = rows::read(theory, &laws);
        found.rows.retain(|rows| rows.tails.keys().all(|op| !found.operators.contains(op)));
        for rows in &found.rows {
            found.operators.extend(rows.tails.keys());
            found.axioms.extend(&rows.axioms);
        }
        found.shuffles = shuffles::read(theory, &laws, &found.operators);
        for shuffles in &found.shuffles {
            found.operators.push(shuffles.op);
            found.axioms.extend(&shuffles.axioms);
        }
        // Those readers see a schema as `left = left`, which follows from any law.
        found.axioms.retain(|&number| theory.axioms[number].schema.is_none());
        for rows in rows::read_scoped(theory, &laws, &found.operators) {
            found.operators.extend(rows.tails.keys());
            found.axioms.extend(&rows.axioms);
            found.rows.push(rows);
        }
        let axioms;
        (found.singletons, axioms) = singletons::read(theory);
        found.axioms.extend(axioms);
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
