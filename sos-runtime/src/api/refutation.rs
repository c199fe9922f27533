//! The reason for a problem that only pruning has shown to have no unifier.

use sos_kernel::model::{self as kernel, Equations, Fuel};
use sos_kernel::stack::reserve;
use sos_kernel::{ProblemData, TheoryData};

use super::{Model, Problem, Refutation, Signature};
use crate::model::certificate;

/// The work of finding out which constraints a model refutes.
const BLAMING: u64 = 1 << 22;

/// Constraints that a model refutes together. Within the fuel, none of them can be left out.
fn core(theory: &TheoryData, problem: &ProblemData, model: &kernel::Model) -> Vec<usize> {
    let (mut kept, fuel) = ((0..problem.constraints.len()).collect::<Vec<_>>(), &mut Fuel(BLAMING));
    let Some(mut equations) = Equations::of_problem(&theory.signature, problem, fuel) else {
        return kept;
    };
    for place in (0..kept.len()).rev() {
        let pair = equations.pairs.remove(place);
        match model.refutes(&equations, fuel) {
            Some(true) => _ = kept.remove(place),
            Some(false) => equations.pairs.insert(place, pair),
            None => break,
        }
    }
    kept
}

/// The reason for a problem without a unifier, if a model gives one. The search may have `found` one.
pub(super) fn by_model<S: Signature>(
    problem: &Problem<S>,
    found: Option<&kernel::Model>,
) -> Option<Refutation> {
    let (theory, problem) = (&**problem.theory().data(), &**problem.data());
    let certified = reserve(|| certificate(theory, problem, found));
    let model = certified.as_ref().or(found)?;
    let (core, shown) = (core(theory, problem, model), Model::new(theory, problem, model));
    let others: Vec<String> = core.iter().skip(1).map(|number| (number + 1).to_string()).collect();
    let beside = match others.len() {
        0 => String::new(),
        1 => format!(" and solve constraint {}", others[0]),
        _ => format!(" and solve constraints {}", others.join(", ")),
    };
    let axioms = if certified.is_some() { "the axioms" } else { "the axioms that can apply" };
    let explanation =
        format!("no values make the sides equal{beside} in a model of {axioms}: {shown}");
    let constraint = core.first().copied().unwrap_or(0);
    Some(Refutation::in_model(constraint, explanation, certified.map(|_| shown)))
}
