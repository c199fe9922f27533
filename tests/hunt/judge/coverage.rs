//! Whether a closed unifier is an instance of an answer.

use super::{EFFORT, Judge};
use crate::product::Limits;
use crate::reference::term::Values;
use crate::reference::theory::{Constraint, Problem};
use crate::reference::types::lookup;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    /// The reference found the instance, or confirmed the solver's.
    Covered,
    /// For each answer the solver claims that there is no instance.
    Missed,
    Undecided,
}

/// The problem of making each value of `general` equal to that of `witness`.
pub fn matching(problem: &Problem, general: &Values, witness: &Values) -> Problem {
    let constraints = problem.metas.iter().filter_map(|(meta, arity)| {
        let sides = [lookup(general, *meta)?.clone(), lookup(witness, *meta)?.clone()];
        Some(Constraint { scope: arity.params.clone(), sides })
    });
    Problem::new(constraints.collect())
}

impl Judge {
    /// Whether matching modulo the laws shows an instance.
    pub fn plainly_covers(&self, problem: &Problem, answers: &[Values], witness: &Values) -> bool {
        answers.iter().any(|answer| self.rewriter.matches(&matching(problem, answer, witness)))
    }

    pub fn coverage(&self, problem: &Problem, answers: &[Values], witness: &Values) -> Coverage {
        if self.plainly_covers(problem, answers, witness) {
            return Coverage::Covered;
        }
        let mut open: Vec<_> = answers.iter().map(|it| matching(problem, it, witness)).collect();
        let mut verdict = Coverage::Missed;
        for steps in [30, 300] {
            for matching in std::mem::take(&mut open) {
                let run = self.solver.solve(&matching, Limits::new(steps, 1));
                match run.as_ref().map(|run| (run.answers.first(), run.is_complete())) {
                    Some((Some(found), _)) => match self.rewriter.unifies(&matching, found, EFFORT)
                    {
                        Some(true) => return Coverage::Covered,
                        _ => verdict = Coverage::Undecided,
                    },
                    Some((None, true)) => {}
                    _ => open.push(matching),
                }
            }
        }
        if open.is_empty() { verdict } else { Coverage::Undecided }
    }
}
