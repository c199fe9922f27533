//! The evaluator: call by need with closures and shared thunks, in a heap that is reclaimed.
//!
//! The rewriter hands it what has taken long. It applies the rules that a decision tree decides,
//! and gives back terms that those steps lead to. What it cannot judge it leaves *open*: an unknown,
//! a law, any other rule, or a step for which there is no fuel. The rewriter then goes on from there.

mod code;
mod compare;
mod compile;
mod evaluator;
mod heap;
mod import;
mod interpret;
mod names;
mod program;
mod quote;

use sos_kernel::TermId;

use self::compare::Compared;
use self::evaluator::Evaluator;
use crate::store::{Goal, Res, View};
use crate::theory::Confluent;

/// About the work that it takes to start a run and to end it.
const SETUP: u64 = 24;

impl<'a, X> View<'a, X> {
    /// A reduct of `term`, which is its head normal form unless something was left open.
    pub(crate) fn evaluate_root(&mut self, term: TermId) -> Res<TermId> {
        let reduct = self.evaluate(|evaluator| {
            let value = evaluator.import(term);
            let value = evaluator.force(value)?;
            evaluator.quote(value, 0, false)
        });
        // However dear it was to read back, that is a reason to compare or normalise on values.
        self.heat_up();
        reduct
    }

    /// The same for the normal form.
    pub(crate) fn evaluate_fully(&mut self, term: TermId) -> Res<TermId> {
        self.evaluate(|evaluator| {
            evaluator.marks_normal_forms = true;
            let value = evaluator.import(term);
            evaluator.quote(value, 0, true)
        })
    }

    /// Replaces a goal by what is left of it once the rigid roots of its sides are taken off.
    pub(crate) fn evaluate_goal(&mut self, _: Confluent, goal: Goal) -> Res {
        let mut last = u64::MAX;
        loop {
            let compared = self.evaluate(|evaluator| {
                let compared = evaluator.compare(goal, last)?;
                if let Compared::Starved(_) = compared {
                    // The run is repeated, and only that one counts.
                    evaluator.machine.fuel = evaluator.full_fuel;
                    evaluator.loaded.clear();
                }
                Ok(compared)
            })?;
            match compared {
                Compared::Starved(number) => last = number,
                Compared::Left(goals) => {
                    if !goals.is_empty() {
                        self.cool_down();
                    }
                    self.push_all(goals);
                    return Ok(());
                }
            }
        }
    }

    /// Whether the evaluator alone takes both sides of a goal to the same term.
    pub(crate) fn evaluates_alike(&mut self, goal: Goal) -> Res<bool> {
        let compared = self.evaluate(|evaluator| evaluator.compare(goal, u64::MAX))?;
        Ok(matches!(compared, Compared::Left(goals) if goals.is_empty()))
    }

    fn evaluate<T>(&mut self, run: impl FnOnce(&mut Evaluator<'_, 'a, X>) -> Res<T>) -> Res<T> {
        let before = self.work();
        let mut evaluator = Evaluator::new(self);
        let result = run(&mut evaluator).and_then(|it| evaluator.write_back().map(|()| it));
        evaluator.finish();
        let own = evaluator.useful_work();
        self.count(SETUP as usize);
        self.weigh_evaluation(own, self.work() - before - own);
        result
    }
}
