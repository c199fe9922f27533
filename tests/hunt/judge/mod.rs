//! Decides whether one search told the truth.

mod coverage;
mod descent;
mod fairness;

use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

pub use self::coverage::Coverage;
use crate::generate::{Random, theories};
use crate::product::{Limits, Run, Solver};
use crate::reference::print::Style;
use crate::reference::promise;
use crate::reference::rewrite::Rewriter;
use crate::reference::term::Values;
use crate::reference::theory::{Kind, Problem, Theory};

/// How far the reference looks for a derivation where normal forms do not tell.
pub const EFFORT: usize = 12;
/// The terms on which a promise is tested before a finding counts.
const PROMISE_TESTS: usize = 1500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The search is `complete`, and a unifier is an instance of no answer.
    Lost,
    /// The search stopped, but nothing that is left of it can reach a unifier.
    Stranded,
    /// An answer does not unify.
    Unsound,
    /// Within its limits, the prover gives up on an answer, or the kernel refuses the proof.
    Unproved,
    /// The search goes ever deeper at one cost, and never reaches a tiny unifier.
    Unfair,
    Memory,
    Time,
    Panic,
}

/// A problem, how it is searched, and a closed unifier if the fault needs one.
#[derive(Clone, Debug)]
pub struct Case {
    pub problem: Problem,
    pub limits: Limits,
    pub witness: Option<Values>,
}

/// One theory, as the reference and the product see it.
pub struct Judge {
    pub theory: Theory,
    pub rewriter: Rewriter,
    pub solver: Solver,
    keeps_promise: OnceCell<bool>,
}

/// Runs `work`, and gives the message of a panic.
pub fn caught<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload.downcast_ref::<&str>().map(|text| text.to_string());
        text.or_else(|| payload.downcast_ref::<String>().cloned()).unwrap_or_default()
    })
}

impl Judge {
    /// `None` if the product refuses the theory.
    pub fn new(theory: Theory, style: Style) -> Option<Judge> {
        let (rewriter, solver) = (Rewriter::new(&theory), Solver::new(&theory, style)?);
        Some(Judge { theory, rewriter, solver, keeps_promise: OnceCell::new() })
    }

    /// Searches afresh, and describes the fault if it shows.
    pub fn shows(&self, fault: Fault, case: &Case) -> Option<String> {
        let Case { problem, limits, witness } = case;
        let run = match caught(|| self.solver.solve(problem, *limits)) {
            Ok(run) => run?,
            Err(message) => return (fault == Fault::Panic).then_some(message),
        };
        let Run { statistics, outcome, .. } = run;
        match fault {
            Fault::Lost => {
                let witness = witness.as_ref().filter(|_| run.is_complete())?;
                (self.coverage(problem, &run.answers, witness) == Coverage::Missed).then(|| {
                    let print = |answer| self.solver.style.unifier(problem, answer);
                    let answers: Vec<_> = run.answers.iter().map(print).collect();
                    format!("complete with {} answers: {}", answers.len(), answers.join(" | "))
                })
            }
            Fault::Stranded => self
                .is_stranded(case)
                .then(|| format!("{outcome}, and no state admits the unifier")),
            Fault::Unsound => {
                let number = (0..run.answers.len())
                    .find(|&it| self.is_sound(case, &run, it) == Some(false))?;
                let answer = self.solver.style.unifier(problem, &run.answers[number]);
                Some(format!("the answer {answer} does not unify"))
            }
            Fault::Unproved => self.solver.unproved(problem, *limits),
            Fault::Unfair => self.starvation(case, &run),
            Fault::Memory => is_large(&run)
                .then(|| format!("{} bytes for {} steps", statistics.memory, statistics.steps)),
            Fault::Time => {
                let again = || self.solver.solve(problem, *limits).is_some_and(|run| is_slow(&run));
                (is_slow(&run) && again())
                    .then(|| format!("{:?} for {} steps", statistics.elapsed, statistics.steps))
            }
            Fault::Panic => caught(|| self.solver.unproved(problem, *limits)).err(),
        }
    }

    /// Whether an answer unifies, by the reference or else by the kernel.
    pub fn is_sound(&self, case: &Case, run: &Run, number: usize) -> Option<bool> {
        let verdict = self.rewriter.unifies(&case.problem, &run.answers[number], 3);
        // Proofs are dear, so only a refutation and the first answers get one.
        let needs_proof = verdict == Some(false) || (verdict.is_none() && number < 2);
        if needs_proof && self.solver.proves(&case.problem, case.limits, number) {
            return Some(true);
        }
        verdict
    }

    /// Whether the promise of `=>` survives the terms of this case, and many random ones.
    pub fn is_owed(&self, case: &Case) -> bool {
        let rules = Rewriter::new(&theories::rules_of(&self.theory));
        let instance_is_fine = |witness: &Values| {
            let mut sides = case.problem.sides().map(|side| side.substitute(witness));
            let is_joined = self.rewriter.unifies(&case.problem, witness, EFFORT);
            let must_join =
                !self.rewriter.has(Kind::Equation) && !self.rewriter.has(Kind::Diverging);
            is_joined.unwrap_or(!must_join) && !sides.any(|it| promise::is_broken_by(&rules, &it))
        };
        let test = || theories::keeps_promise(&mut Random::new(0, 0), &self.theory, PROMISE_TESTS);
        case.witness.iter().all(instance_is_fine) && *self.keeps_promise.get_or_init(test)
    }
}

/// A step stands for 128 units of work, so these allow hundreds of times what it should take.
pub fn is_large(run: &Run) -> bool {
    run.statistics.memory as u64 > (2 << 20) + (32 << 10) * run.statistics.steps
}

pub fn is_slow(run: &Run) -> bool {
    run.statistics.elapsed > Duration::from_micros(300_000 + 1000 * run.statistics.steps)
}
