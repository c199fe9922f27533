//! Finds, for a unifier, a proof that the kernel accepts.
//!
//! The rewriter does the matching and the reduction, and the laws give their own proof steps.
//! Nothing here is trusted.

mod bridge;
mod chain;
mod derived;
mod export;
mod hints;
mod join;
mod prover;
mod replay;
mod singletons;
mod splice;
mod steps;
mod system;

use std::fmt;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{self as kernel, Proof, Refusal};
use sos_kernel::stack::reserve;
use sos_kernel::{AnswerData, ProblemData, TheoryData};

pub use self::chain::render;
pub(crate) use self::export::{export_with, extract, reachable};
use self::prover::Knowledge;
pub(crate) use self::prover::Prover;
pub(crate) use self::steps::Steps;
use self::system::System;
use crate::options::Options;
use crate::outcome::StopReason;
use crate::presolve::UNPROVED;

/// Why a unifier has no proof.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProofError {
    /// A limit was reached first.
    Stopped(StopReason),
    /// No way was found to make the sides of this constraint equal.
    NotFound {
        /// The constraint's number, from 0.
        constraint: usize,
    },
    /// The kernel refused the unifier or the proof.
    Refused(Refusal),
}

impl fmt::Display for ProofError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            ProofError::Stopped(reason) => write!(f, "no proof yet: {reason}"),
            ProofError::NotFound { constraint } => {
                write!(f, "found no proof of constraint {}", constraint + 1)
            }
            ProofError::Refused(refusal) => refusal.fmt(f),
        }
    }
}

impl std::error::Error for ProofError {}

/// What the proofs in one theory share.
#[derive(Default)]
pub struct Systems {
    declared: OnceLock<Arc<System>>,
    completed: OnceLock<Arc<System>>,
}

/// Proves that `answer` unifies `problem`. The result has passed [`kernel::check`].
pub fn prove(
    systems: &Systems,
    theory: &Arc<TheoryData>,
    problem: &ProblemData,
    answer: &AnswerData,
    options: &Options,
) -> Result<Proof, ProofError> {
    if let Some(proof) = answer.proof.as_ref().filter(|it| !it.constraints.contains(&UNPROVED)) {
        kernel::check(theory, problem, proof).map_err(ProofError::Refused)?;
        return Ok(Proof::clone(proof));
    }
    reserve(|| {
        let (rules, system) = match &answer.completion {
            Some(completion) => (&completion.theory, &systems.completed),
            None => (theory, &systems.declared),
        };
        let system = system.get_or_init(|| Arc::new(System::for_unifiers(rules)));
        let mut prover = Prover::with(rules, options, Knowledge::of(Arc::clone(system)));
        prover.sorts_as_rewriter = system.matches_sums;
        let proof = match build(&mut prover, problem, answer) {
            Ok(Ok(proof)) => match &answer.proof {
                Some(known) => splice::completed(known, proof),
                None => proof,
            },
            Ok(Err(constraint)) => return Err(ProofError::NotFound { constraint }),
            Err(_) => {
                return Err(ProofError::Stopped(prover.stopped.unwrap_or(StopReason::MaxSteps)));
            }
        };
        drop(prover);
        kernel::check(theory, problem, &proof).map_err(ProofError::Refused)?;
        Ok(proof)
    })
}

/// The proof of the constraints that came without one, or the number of one that has none.
fn build(
    prover: &mut Prover,
    problem: &ProblemData,
    answer: &AnswerData,
) -> Checked<Result<Proof, usize>> {
    let values = prover.adopt(problem, answer)?;
    for hint in &answer.hints {
        prover.learn(&answer.terms, hint)?;
    }
    let mut constraints = Vec::new();
    for (number, goal) in problem.constraints.iter().enumerate() {
        if answer.proof.as_ref().is_some_and(|known| known.constraints[number] != UNPROVED) {
            continue;
        }
        let sides = prover.table.import(&problem.terms, &[goal.left, goal.right])?;
        let left = prover.table.substitute(sides[0], &values)?;
        let right = prover.table.substitute(sides[1], &values)?;
        let ty = prover.instance(&problem.terms, goal.ty, &values)?;
        match prover.equate_at(ty, left, right)? {
            Some(proof) => constraints.push(proof),
            None => return Ok(Err(number)),
        }
    }
    if let Some(completion) = &answer.completion {
        let mut seen = FxHashMap::default();
        for proof in &mut constraints {
            *proof = prover.unfold(*proof, completion, &mut seen)?;
        }
    }
    let fresh = prover.metas[problem.metas.len()..].to_vec();
    Ok(Ok(extract(
        &prover.table,
        Proof { fresh, bindings: values, constraints, ..Proof::default() },
    )))
}
