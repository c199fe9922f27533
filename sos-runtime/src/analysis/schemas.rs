//! Keeps schemas from the analysis, which reasons about plain axioms alone.

use std::sync::Arc;

use sos_kernel::{AxiomKind, Completion, TheoryData};

use super::rule_set::operators;
use crate::theory::Analysis;

/// The theory with each schema emptied. What follows from it follows from the whole.
pub(super) fn plain_part(theory: &Arc<TheoryData>) -> Arc<TheoryData> {
    let mut plain = Arc::clone(theory);
    for (number, ..) in theory.schemas() {
        Arc::make_mut(&mut plain).axioms[number.index()].schema = None;
    }
    plain
}

/// The `analysis` of the plain part, with the schemas of the `declared` theory in their places.
pub(crate) fn restored(declared: &TheoryData, analysis: Analysis) -> Analysis {
    let Some(completion) = analysis.completion.as_ref().filter(|_| declared.has_schemas()) else {
        return analysis;
    };
    let mut theory = TheoryData::clone(&completion.theory);
    declared.schemas().for_each(|it| theory.axioms[it.0.index()] = it.1.clone());
    let (theory, derivations) = (Arc::new(theory), completion.derivations.clone());
    Analysis { completion: Some(Arc::new(Completion { theory, derivations })), ..analysis }
}

/// Whether a schema may apply inside a critical pair of the plain axioms.
pub(super) fn may_join_pairs(theory: &TheoryData) -> bool {
    let plain = theory.axioms.iter().filter(|axiom| axiom.schema.is_none());
    let ops = Vec::from_iter(plain.flat_map(|axiom| operators(axiom, &[axiom.left, axiom.right])));
    theory.schemas().any(|(_, axiom, schema)| {
        let is_equation = schema.kind == AxiomKind::Equation;
        let mut sides = [axiom.left].into_iter().chain(is_equation.then_some(schema.right));
        sides.any(|side| axiom.terms.op(side).is_none_or(|root| ops.contains(&root)))
    })
}
