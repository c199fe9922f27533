//! Judgements that rest on the kernel, and not on the engine's word.

use std::sync::Arc;

use sos_kernel::{AnswerData, ConstraintData, Head, MetaDecl, MetaId, ProblemData, TermId, Terms};

use super::random::Case;
use crate::Options;
use crate::laws::Compiled;
use crate::search::Search;

/// Whether a unifier is an instance of one of some others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    /// The kernel has checked it.
    Covered,
    /// The engine says that it is not.
    Missed,
    Unknown,
}

/// The engine looks for the instance, and the kernel checks what it finds.
pub fn coverage(
    compiled: &Arc<Compiled>,
    case: &Case,
    answers: &[AnswerData],
    special: &AnswerData,
) -> Coverage {
    let mut open: Vec<_> =
        answers.iter().map(|general| Arc::new(matching(&case.problem, general, special))).collect();
    let mut verdict = Coverage::Missed;
    for steps in [30, 1500] {
        let options = Options::new().with_max_steps(steps).with_proofs(true);
        for problem in std::mem::take(&mut open) {
            let mut search = Search::new(compiled.clone(), problem.clone(), options.clone());
            match search.next() {
                Some(found) if super::prove(&case.theory, &problem, &found, &options).is_ok() => {
                    return Coverage::Covered;
                }
                Some(_) => verdict = Coverage::Unknown,
                None if search.outcome().is_some_and(|outcome| outcome.is_complete()) => {}
                None => open.push(problem),
            }
        }
    }
    if open.is_empty() { verdict } else { Coverage::Unknown }
}

/// The problem of making each value of `general` equal to that of `special`, which is rigid.
fn matching(problem: &ProblemData, general: &AnswerData, special: &AnswerData) -> ProblemData {
    let mut result = ProblemData::default();
    let lefts = values(&mut result, problem, general, false);
    let rights = values(&mut result, problem, special, true);
    for (number, (left, right)) in lefts.into_iter().zip(rights).enumerate() {
        let decl = &result.metas[number];
        if !decl.is_type() {
            let vars = decl.params.iter().map(|&ty| (String::new(), ty)).collect();
            result.constraints.push(ConstraintData { vars, ty: decl.result, left, right });
        }
    }
    result
}

/// Adds the metavariables of an answer to `into`, and gives the value of each of the problem's.
/// The declared types of the problem's metavariables must be ground.
fn values(
    into: &mut ProblemData,
    problem: &ProblemData,
    answer: &AnswerData,
    rigid: bool,
) -> Vec<TermId> {
    let first = into.metas.len() as u32;
    let rename = |terms: &mut Terms, meta: MetaId, args: &[TermId]| {
        terms.add(Head::Meta(MetaId(first + meta.0)), args)
    };
    let declared = problem.metas.iter().map(|decl| (&problem.terms, decl));
    for (from, decl) in declared.chain(answer.fresh.iter().map(|decl| (&answer.terms, decl))) {
        let params = into.terms.import(from, &decl.params, rename);
        let result = into.terms.import(from, &[decl.result], rename)[0];
        into.metas.push(MetaDecl { name: String::new(), params, result, rigid });
    }
    let value = |(meta, (decl, value)): (u32, (&MetaDecl, &Option<TermId>))| match *value {
        Some(value) => into.terms.import(&answer.terms, &[value], rename)[0],
        None => {
            let params: Vec<_> =
                (0..decl.params.len() as u32).rev().map(|i| into.terms.var(i)).collect();
            rename(&mut into.terms, MetaId(meta), &params)
        }
    };
    (0..).zip(problem.metas.iter().zip(&answer.bindings)).map(value).collect()
}
