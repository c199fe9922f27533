//! Refutes the problem, or one state, in a model of the axioms.

use sos_kernel::model::{Equations, Fuel, Model};

use super::Search;
use super::finding::Finding;
use super::queue::StateId;
use crate::model::{Axioms, find_counting, find_finite};
use crate::store::WORK_PER_STEP;

/// The models that each state is tried in.
const MOST_MODELS: usize = 6;

/// The steps after which finite models are sought too.
const FIRST_FINITE: u64 = 4096;

#[derive(Debug, Default)]
pub(super) struct Models {
    /// The axioms and the problem, once they have been read.
    read: Option<(Axioms, Equations)>,
    /// The one that last refuted a state comes first.
    known: Vec<Model>,
    /// One in which the whole problem has no solution.
    pub(super) refuting: Option<Model>,
    /// The work that the finders may do.
    counting: u64,
    finite: u64,
    rounds: u32,
}

impl Models {
    /// Gives the finders their share of a search that has made this many steps. Reading a state for
    /// them is worth the work that it returns.
    pub(super) fn pay(&mut self, steps: u64) -> u64 {
        let share =
            |early: u64, late: u64| (steps / early).min(512).max(steps / late) * WORK_PER_STEP;
        self.counting = share(6, 96);
        self.finite = if steps < FIRST_FINITE { 0 } else { share(24, 64) };
        self.rounds += 1;
        self.counting
    }

    pub(super) fn is_of_use(&self) -> bool {
        !self.known.is_empty() || self.is_due()
    }

    fn is_due(&self) -> bool {
        self.counting > 0 || self.finite > 0
    }
}

impl Search {
    /// Tries a state in the models so far, and looks for another if that is due.
    pub(super) fn refute_in_models(
        &mut self,
        ancestor: Option<StateId>,
        fuel: &mut Fuel,
    ) -> Option<Finding> {
        let state = self.read(ancestor, fuel, |machine, fuel| machine.equations(fuel));
        let models = &mut self.pruner.models;
        let refutes = |model: &Model| {
            state.as_ref().is_some_and(|state| model.refutes(state, fuel) == Some(true))
        };
        let Some(place) = models.known.iter().position(refutes) else {
            // The ancestor may have unifiers, so every third round seeks a model for the state itself.
            let waits = ancestor.is_some() && models.rounds.is_multiple_of(3);
            return if waits { None } else { self.find_model(state.as_ref()) };
        };
        models.known[..=place].rotate_right(1);
        Some(Finding::Refuted)
    }

    /// Looks for a model that refutes the problem, or else `state`.
    pub(super) fn find_model(&mut self, state: Option<&Equations>) -> Option<Finding> {
        if !self.pruner.models.is_due() {
            return None;
        }
        let Models { counting, finite, .. } = self.pruner.models;
        let given = [counting, finite].map(|work| self.affordable(work));
        let mut fuel = given.map(Fuel);
        let finding = self.run_finders(state, &mut fuel);
        self.charge(given[0] + given[1] - fuel[0].0 - fuel[1].0);
        // After a success, the next state may need another model.
        let left = fuel.map(|fuel| if finding.is_some() { fuel.0 } else { 0 });
        [self.pruner.models.counting, self.pruner.models.finite] = left;
        finding
    }

    fn run_finders(
        &mut self,
        state: Option<&Equations>,
        [counting, finite]: &mut [Fuel; 2],
    ) -> Option<Finding> {
        let (theory, models) = (&self.theory.tables, &mut self.pruner.models);
        if models.read.is_none() {
            let problem = Equations::of_problem(&theory.data().signature, &self.problem, counting)?;
            models.read = Some((Axioms::of(theory, &problem, counting)?, problem));
        }
        let (axioms, problem) = models.read.as_ref()?;
        let problem = Some(problem).filter(|_| self.last_answer.is_none());
        let targets: Vec<&Equations> = problem.into_iter().chain(state).collect();
        let turn = *targets.get(models.rounds as usize % targets.len().max(1))?;
        let model = find_counting(axioms, &targets, counting)
            .or_else(|| find_finite(axioms, turn, finite))?;
        // The finder has done as much for one of them.
        let refutes = |target| model.refutes(target, &mut Fuel(1 << 20)) == Some(true);
        if problem.is_some_and(refutes) {
            models.refuting = Some(model);
            return Some(Finding::Hopeless);
        }
        let finding = state.is_some_and(refutes).then_some(Finding::Refuted);
        models.known.truncate(MOST_MODELS - 1);
        models.known.insert(0, model);
        finding
    }
}
