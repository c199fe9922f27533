//! Puts the analysis together: lemmas that show a family, the families, and rules for the rest.

use std::sync::Arc;

use sos_kernel::{AxiomData, AxiomKind, Completion, TheoryData};

use super::boolean;
use crate::theory::shapes::orient;
use crate::theory::{Analysis, Families, StatedLaws};

/// Adds axioms that follow from those of a theory, or gives `None` if it has none to add.
type Stage = fn(&Arc<TheoryData>) -> Option<Completion>;

/// The stages before the families are read.
const LEMMAS: &[Stage] = &[boolean::lemmas];

/// `as_rules` analyses what the families leave.
pub(super) fn analyse(
    declared: &Arc<TheoryData>,
    as_rules: fn(&Arc<TheoryData>) -> Analysis,
) -> Analysis {
    let mut known = Completion { theory: Arc::clone(declared), derivations: Vec::new() };
    for stage in LEMMAS {
        if let Some(Completion { theory, derivations }) = stage(&known.theory) {
            known.theory = theory;
            known.derivations.extend(derivations);
        }
    }
    let families = Families::of(&known.theory);
    let rest = match families.axioms.is_empty() {
        true => Arc::clone(&known.theory),
        false => Arc::new(families.rest(&known.theory).into_owned()),
    };
    let Analysis { mut orients, completion } = as_rules(&rest);
    // Critical pairs that were computed without a law say nothing of rules that match modulo it.
    let is_apart = |theory: &TheoryData| {
        let matches_family = |axiom: &AxiomData| {
            let is_empty = axiom.kind == AxiomKind::Equation && axiom.left == axiom.right;
            let left = orient(axiom).filter(|_| !is_empty).map(|sides| sides.0);
            let mut parts = axiom.terms.reachable(left.as_slice()).into_iter();
            parts.any(|it| axiom.terms.op(it).is_some_and(|op| families.operators.contains(&op)))
        };
        families.operators.is_empty() || !theory.axioms.iter().any(matches_family)
    };
    if let Some(done) = completion.filter(|done| is_apart(&done.theory)) {
        let mut theory = TheoryData::clone(&done.theory);
        for &number in &families.axioms {
            theory.axioms[number.index()] = known.theory.axioms[number].clone();
        }
        known.theory = Arc::new(theory);
        known.derivations.extend(done.derivations.iter().cloned());
    } else {
        orients &= StatedLaws::of(&rest).general.is_empty() || is_apart(&rest);
    }
    let is_changed = !Arc::ptr_eq(&known.theory, declared);
    Analysis { orients, completion: is_changed.then(|| Arc::new(known)) }
}
