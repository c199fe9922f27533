//! Solves what is syntactic in a problem where it lies, before any store or queue is made.
//!
//! It reads the problem's own arena, keeps eight bytes for each metavariable, and writes only the
//! answer. Each step keeps the set of unifiers, so what it cannot solve is a smaller problem, the
//! [`Rest`]. It refutes nothing: a clash or a cycle is left to the search, which can explain it.

mod apart;
mod copy;
mod recent;
mod rest;
mod unify;

use sos_kernel::{AnswerData, MetaId, OpId, ProblemData, TermId, Terms};

pub(crate) use self::apart::set_sum_apart;
use self::copy::{Copier, Leaving};
pub(crate) use self::rest::{Part, Rest, UNPROVED};
use self::unify::{Stuck, Unified};
use crate::options::{Options, Strategy};
use crate::store::{Pattern, WORK_PER_STEP};
use crate::theory::Tables;

/// A problem is split only if that takes this much work from the search.
const LEAST_GAIN: usize = 256;

/// The work for each node of the problem. Only a value that is renamed under shared binders takes more.
const WORK_PER_NODE: usize = 16;

/// A problem, with what is noted of it when it is read.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub(crate) theory: &'a Tables,
    pub(crate) problem: &'a ProblemData,
    /// Without a rigid one, the declarations of the metavariables need not be read.
    pub(crate) has_rigid: bool,
}

/// Each unifier of the problem is an instance of `answer` joined with a unifier of `rest`.
#[derive(Debug)]
pub(crate) struct Presolved {
    pub(crate) answer: AnswerData,
    pub(crate) rest: Option<Box<Rest>>,
    pub(crate) steps: u64,
    pub(crate) memory: usize,
}

impl Input<'_> {
    #[inline]
    fn is_rigid(&self, meta: MetaId) -> bool {
        self.has_rigid && self.problem.metas[meta.index()].rigid
    }

    /// Whether a use of `op` is a normal form once its arguments are.
    #[inline]
    fn is_inert(&self, op: OpId) -> bool {
        let info = self.theory.op(op);
        info.stable && info.law.is_none() && info.constructs.is_none()
    }

    /// The side of a pair that (eliminate*) would bind as it stands, and the other side.
    fn pattern(&self, (left, right): (TermId, TermId)) -> Option<(Pattern, TermId)> {
        let terms = &self.problem.terms;
        let rank = |side| (terms.meta(side).is_some(), terms.arity(side), terms.meta(side));
        let (first, second) = if rank(left) < rank(right) { (right, left) } else { (left, right) };
        [(first, second), (second, first)].into_iter().find_map(|(flex, other)| {
            let meta =
                terms.meta(flex).filter(|&it| terms.arity(flex) > 0 && !self.is_rigid(it))?;
            Some((Pattern::of(meta, terms, terms.args(flex))?, other))
        })
    }
}

/// `None` leaves the whole problem to the search, which also reports any limit that was met.
pub(crate) fn presolve(input: Input, options: &Options) -> Option<Presolved> {
    let Input { theory, problem, .. } = input;
    // With a sort of one value, even a variable may have another normal form.
    if options.strategy != Strategy::Default
        || theory.has_singletons()
        || theory.data().not_confluent
    {
        return None;
    }
    let least_gain = options.threshold(LEAST_GAIN);
    let may_split = problem.terms.len() >= least_gain;
    // Elsewhere an answer may need hints or a proof, and those must fit the constraints as posed.
    let splits_constraints = theory.is_exact() && theory.terminating().is_some();
    let Unified { slots, stuck, work, relied_on } =
        unify::constraints(input, may_split, may_split && !splits_constraints)?;
    let size = |side| problem.terms.size(side) as usize;
    let gain = stuck.iter().fold(work.saturating_sub(4 * stuck.len()), |gain, it| {
        let is_pattern = may_split && input.pattern(it.pair).is_some();
        gain + if is_pattern { size(it.pair.0) + size(it.pair.1) } else { 0 }
    });
    let most_work = WORK_PER_NODE * (problem.terms.len() + Terms::LARGE as usize);
    let leaving = match relied_on {
        _ if !may_split || gain < least_gain => Leaving::Nothing,
        _ if splits_constraints => Leaving::Pairs,
        Some(relied_on) => Leaving::Constraints { relied_on },
        None => Leaving::Nothing,
    };
    let mut copier = Copier::new(input, slots, leaving, most_work);
    copier.values(&problem.terms)?;
    if !stuck.is_empty() {
        patterns(input, &mut copier, &stuck)?;
    }
    let rest = if copier.left.is_empty() { None } else { Some(Box::new(Rest::new(&mut copier)?)) };
    let steps = 1 + (work + copier.work) as u64 / WORK_PER_STEP;
    let (terms, bindings) = copier.finish();
    let memory = terms.bytes() + size_of_val(&bindings[..]);
    let answer = AnswerData {
        terms,
        bindings,
        completion: theory.completion.clone(),
        hides_types: !theory.tells_types_apart,
        ..AnswerData::default()
    };
    let is_within_limits = steps < options.step_limit() && memory <= options.max_memory;
    is_within_limits.then_some(Presolved { answer, rest, steps, memory })
}

/// Binds each pattern whose metavariable occurs nowhere else, and leaves the other pairs.
fn patterns(input: Input, copier: &mut Copier, stuck: &[Stuck]) -> Option<()> {
    let mut solved = smallvec::SmallVec::<[_; 4]>::new();
    for stuck in stuck {
        let pattern = input.pattern(stuck.pair);
        match pattern.and_then(|(it, other)| Some((it.meta, copier.renamed(&it, other)?))) {
            Some((meta, value)) => solved.push((stuck, meta, value)),
            None => copier.leave(stuck)?,
        }
    }
    let mut kept = smallvec::SmallVec::<[_; 4]>::new();
    for (stuck, meta, value) in solved {
        match copier.is_mentioned(meta) {
            true => copier.leave(stuck)?,
            false => kept.push((meta, value)),
        }
    }
    // A pair that was left last may have brought in its whole constraint.
    kept.into_iter().try_for_each(|(meta, value)| copier.define(meta, value))
}
