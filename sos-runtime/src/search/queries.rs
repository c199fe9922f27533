//! Normal forms, equality and subsumption.

use std::sync::Arc;

use sos_kernel::stack::reserve;
use sos_kernel::{
    AnswerData, ConstraintData, Head, MetaDecl, MetaId, OpenTerm, ProblemData, TermId, Terms,
};

use super::Search;
use crate::laws::Compiled;
use crate::machine::Machine;
use crate::options::Options;
use crate::outcome::{Outcome, StopReason};

/// The normal form: eta-short, and canonical modulo the structural laws.
///
/// It stays in the arena where it was computed, with the metavariables of `term`.
pub fn normalize(
    theory: &Arc<Compiled>,
    term: &OpenTerm,
    options: &Options,
) -> Result<(Terms, TermId), StopReason> {
    let mut machine = Machine::new(Arc::clone(theory), options);
    let budget = machine.store.budget();
    budget.start_clock(options.timeout);
    budget.fuel = u64::MAX;
    budget.allow(options.step_limit());
    let mut view = machine.view();
    view.declare(&term.terms, &term.metas, |meta| meta);
    let root = view.import(&term.terms, &[term.root], |meta| meta)[0];
    let normal = reserve(|| view.normalize(root)).map_err(|_| view.stop_reason())?;
    Ok((std::mem::take(view.terms), normal))
}

/// Whether the constraints hold as they stand, with no term metavariable bound. `Err` is unknown.
pub fn equal(
    theory: &Arc<Compiled>,
    problem: &ProblemData,
    options: &Options,
) -> Result<bool, StopReason> {
    let mut problem = problem.clone();
    problem.metas.iter_mut().for_each(|meta| meta.rigid |= !meta.is_type());
    has_unifier(&mut existence_search(theory, problem, options))
}

/// Whether the problem has a unifier. `Err` is unknown.
pub fn is_solvable(
    theory: &Arc<Compiled>,
    problem: ProblemData,
    options: &Options,
) -> Result<bool, StopReason> {
    has_unifier(&mut existence_search(theory, problem, options))
}

/// Whether `special` is an instance of `general`. `Err` is unknown.
pub fn subsumes(
    theory: &Arc<Compiled>,
    problem: &ProblemData,
    general: &AnswerData,
    special: &AnswerData,
    options: &Options,
) -> Result<bool, StopReason> {
    has_unifier(&mut instance_search(theory, problem, general, special, options))
}

pub(super) fn has_unifier(search: &mut Search) -> Result<bool, StopReason> {
    match (search.next(), search.outcome()) {
        (None, Some(Outcome::Stopped(reason))) => Err(reason.clone()),
        (answer, _) => Ok(answer.is_some()),
    }
}

/// A search that only asks whether there is a unifier. Flexible pairs always have one.
fn existence_search(theory: &Arc<Compiled>, problem: ProblemData, options: &Options) -> Search {
    let options = Options {
        preunify: true,
        wants_one: true,
        minimal: false,
        proofs: false,
        trace: None,
        progress: None,
        max_unifiers: None,
        ..options.clone()
    };
    Search::new(Arc::clone(theory), Arc::new(problem), options)
}

/// Matches the values of `general` against those of `special`, whose metavariables are rigid.
pub(super) fn instance_search(
    theory: &Arc<Compiled>,
    problem: &ProblemData,
    general: &AnswerData,
    special: &AnswerData,
    options: &Options,
) -> Search {
    let mut matching = ProblemData::default();
    let subjects = adopt(&mut matching, problem, special, true);
    let patterns = adopt(&mut matching, problem, general, false);
    // Types come first, so that the terms are well typed when they meet.
    for is_type in [true, false] {
        for meta in
            (0..problem.metas.len()).filter(|&meta| problem.metas[meta].is_type() == is_type)
        {
            let decl = &matching.metas[meta];
            let vars = decl.params.iter().map(|&ty| (String::new(), ty)).collect();
            matching.constraints.push(ConstraintData {
                vars,
                ty: decl.result,
                left: patterns[meta],
                right: subjects[meta],
            });
        }
    }
    existence_search(theory, matching, options)
}

/// Adds a copy of an answer's metavariables to `to`, and gives its value for each of the problem's.
fn adopt(
    to: &mut ProblemData,
    problem: &ProblemData,
    answer: &AnswerData,
    rigid: bool,
) -> Vec<TermId> {
    let offset = to.metas.len() as u32;
    // The problem's rigid metavariables are constants, which both copies share.
    let id = |meta: MetaId| {
        if problem.metas.get(meta.index()).is_some_and(|decl| decl.rigid) {
            meta
        } else {
            MetaId(offset + meta.0)
        }
    };
    let rename = |terms: &mut Terms, meta, args: &[TermId]| terms.add(Head::Meta(id(meta)), args);
    let bound: Vec<TermId> = answer.bindings.iter().flatten().copied().collect();
    let mut bound = to.terms.import(&answer.terms, &bound, rename).into_iter();
    let value = |(meta, (decl, binding)): (MetaId, (&MetaDecl, &Option<TermId>))| {
        binding.and_then(|_| bound.next()).unwrap_or_else(|| {
            let params: Vec<TermId> =
                (0..decl.params.len() as u32).rev().map(|index| to.terms.var(index)).collect();
            rename(&mut to.terms, meta, &params)
        })
    };
    let values: Vec<TermId> =
        MetaId::all().zip(problem.metas.iter().zip(&answer.bindings)).map(value).collect();
    for (index, decl) in problem.metas.iter().chain(&answer.fresh).enumerate() {
        let types = [&decl.params[..], &[decl.result]].concat();
        let mut params = match index < problem.metas.len() {
            true => {
                to.terms.import(&problem.terms, &types, |_, variable, _| values[variable.index()])
            }
            false => to.terms.import(&answer.terms, &types, rename),
        };
        let result = params.pop().unwrap_or(TermId::KIND);
        to.metas.push(MetaDecl { name: String::new(), params, result, rigid });
    }
    values
}
