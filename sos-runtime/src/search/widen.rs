//! Gives an answer its most general types.

use std::sync::Arc;

use sos_kernel::{AnswerData, MetaId, ProblemData};
use sos_syntax::print::generalized;

use crate::laws::Compiled;
use crate::machine::Machine;
use crate::options::Options;
use crate::store::Goal;

/// The steps of rewriting that one candidate is worth.
const STEPS: u64 = 100;

/// Iteration finds one answer at many types of its new parameters. Where the most general types
/// still give a unifier, that one stands for them all.
pub(super) fn widened(
    theory: &Arc<Compiled>,
    problem: &ProblemData,
    answer: AnswerData,
) -> AnswerData {
    let general = generalized(&theory.tables.data().signature, problem, &answer);
    general.filter(|general| normalizes_alike(theory, problem, general)).unwrap_or(answer)
}

/// Whether a little rewriting gives the sides of each constraint one normal form under `answer`.
pub(crate) fn normalizes_alike(
    theory: &Arc<Compiled>,
    problem: &ProblemData,
    answer: &AnswerData,
) -> bool {
    let mut machine = Machine::new(Arc::clone(theory), &Options::new());
    let goals = machine.load(problem);
    let budget = machine.store.budget();
    budget.fuel = u64::MAX;
    budget.allow(STEPS);
    let mut view = machine.view();
    view.declare(&answer.terms, &answer.fresh, |meta| meta);
    for (meta, value) in MetaId::all().zip(&answer.bindings) {
        for value in view.import(&answer.terms, value.as_slice(), |meta| meta) {
            view.bind(meta, value);
        }
    }
    goals.into_iter().all(|Goal { left, right, .. }| {
        view.normalize(left).is_ok_and(|a| view.normalize(right).is_ok_and(|b| view.equal(a, b)))
    })
}
