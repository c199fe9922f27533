//! Looks for models of the axioms in which constraints have no solution.
//!
//! The finders only guess. The kernel decides whether an axiom holds and what a model refutes.

mod apart;
mod axioms;
mod conduct;
mod counting;
mod finite;

use sos_kernel::model::{Equations, Fuel, Model, check};
use sos_kernel::{ProblemData, TheoryData};

pub(crate) use self::axioms::Axioms;
pub(crate) use self::conduct::Conduct;
pub(crate) use self::counting::find as find_counting;
pub(crate) use self::finite::find as find_finite;

/// The work that each finder gets for a certificate.
const CERTIFYING: u64 = 1 << 20;

/// A model that the kernel accepts for the declared axioms: `known`, or else a new one.
pub(crate) fn certificate(
    theory: &TheoryData,
    problem: &ProblemData,
    known: Option<&Model>,
) -> Option<Model> {
    let is_accepted = |model: &Model| check(theory, problem, model).is_ok();
    if let Some(known) = known.filter(|known| is_accepted(known)) {
        return Some(known.clone());
    }
    let fuel = &mut Fuel(CERTIFYING);
    let axioms = Axioms::all(theory, &[], fuel)?;
    let target = Equations::of_problem(&theory.signature, problem, fuel)?;
    find_counting(&axioms, &[&target], fuel)
        .or_else(|| find_finite(&axioms, &target, &mut Fuel(CERTIFYING)))
        .filter(is_accepted)
}
