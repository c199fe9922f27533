//! A sum in solved form, beside constraints that need a guess and share no unknown with it.
//!
//! The search is then for the others alone, and each of its answers is joined with each of the sum's.
//! The unknowns are disjoint, so the joined answers cover all unifiers, and one is an instance of another
//! only if both halves are. The sum's are finitely many and incomparable: so each of the others'
//! gets its turn, and only those are hashed and compared.

use std::sync::Arc;

use sos_kernel::{AnswerData, ProblemData};

use super::Search;
use super::cursor::{Allowance, Cursor, Visit};
use super::queue::UNQUEUED;
use crate::options::Strategy;
use crate::outcome::{Outcome, StopReason};
use crate::presolve::{Part, Rest, set_sum_apart};

/// The steps that may be lost: those before the first guess, or before the sum's first answer.
const TRIAL: u64 = 1024;

/// The depth of a state, and the choice that leads to it.
type Place = (u32, u32);

/// Goes through the subsets of the sum, depth first and as often as it is asked to.
#[derive(Debug)]
struct Walk {
    cursor: Cursor,
    /// The children of the root, and the states that this round has yet to visit, next one last.
    top: Vec<Place>,
    pending: Vec<Place>,
}

#[derive(Debug)]
pub(super) struct Product {
    walk: Walk,
    rest: Rest,
    /// The answer of the rest that this round joins.
    part: Option<Part>,
    /// This round began within the default step limit, which then only bounds the way to each answer.
    is_exempt: bool,
    visits: u32,
    /// Why a round was not finished.
    cut: Option<StopReason>,
}

impl Search {
    /// Called when the root has branched. If it gives true, the search begins again without the sum.
    pub(super) fn set_sum_apart(&mut self) -> bool {
        let (tables, options) = (&self.theory.tables, &self.options);
        let is_due = options.strategy == Strategy::Default
            && tables.is_exact()
            && !options.wants_one
            && self.tracer.is_none()
            && self.product.is_none()
            && self.last.is_none()
            && self.statistics.steps < TRIAL
            && !self.cursor.machine.has_incomparable_answers();
        let parts = is_due.then(|| set_sum_apart(tables, &self.problem, options)).flatten();
        let Some((walk, rest)) = parts.and_then(|(sum, rest)| Some((self.walk(sum)?, rest))) else {
            return false;
        };
        let (theory, problem) = (Arc::clone(&self.theory), Arc::clone(&rest.problem));
        let product = Product { walk, rest, part: None, is_exempt: false, visits: 0, cut: None };
        *self = Search {
            product: Some(Box::new(product)),
            statistics: self.statistics,
            deadline: self.deadline,
            ..Search::new(theory, problem, self.options.clone())
        };
        true
    }

    /// `None` unless the answers of `sum` are written from a basis, and one comes soon.
    fn walk(&mut self, sum: ProblemData) -> Option<Walk> {
        let cursor = Cursor::new(Arc::clone(&self.theory), Arc::new(sum), &self.options);
        let mut walk = Walk { cursor, top: Vec::new(), pending: vec![(0, 0)] };
        // A trial that fails leaves the search most of its steps.
        let end = self.statistics.steps + TRIAL.min(self.steps_left() / 4);
        let memory = self.options.max_memory.saturating_sub(self.statistics.memory);
        while !walk.pending.is_empty() && self.statistics.steps < end {
            let allowance =
                Allowance { steps: end - self.statistics.steps, grace: 0, memory, deadline: None };
            let (steps, answer) = self.advance(&mut walk, allowance);
            self.statistics.steps = end.min(self.statistics.steps + steps);
            let answer = answer.ok().filter(|_| walk.cursor.machine.writes_all_answers())?;
            if walk.top.is_empty() {
                walk.top.clone_from(&walk.pending);
            }
            if answer.is_some() {
                walk.pending.clear();
                return Some(walk);
            }
        }
        None
    }

    /// Visits the next state of the walk, and gives the steps that it took.
    fn advance(
        &self,
        walk: &mut Walk,
        allowance: Allowance,
    ) -> (u64, Result<Option<AnswerData>, StopReason>) {
        let Some(place) = walk.pending.pop() else { return (0, Ok(None)) };
        let report = walk.cursor.expand(UNQUEUED, place, 0, &self.options, allowance);
        let answer = match report.visit {
            Visit::Answer(found) => Ok(Some(found.answer)),
            Visit::Halted(reason) => Err(reason),
            Visit::Branch(children, _) => {
                walk.pending.extend(children.iter().rev().map(|it| (place.0 + 1, it.choice)));
                Ok(None)
            }
            _ => Ok(None),
        };
        (report.steps, answer)
    }

    /// The next answer of the whole problem.
    pub(super) fn multiply(&mut self) -> Option<AnswerData> {
        if let Some(mut product) = self.product.take() {
            let answer = self.go_on(&mut product, false);
            self.product = Some(product);
            if answer.is_some() {
                return answer;
            }
        }
        loop {
            let part = self.produce();
            let Some(mut product) = self.product.take() else { return part };
            product.part = part.map(|part| product.rest.part(part));
            let answer = if product.part.is_some() {
                product.walk.pending.clone_from(&product.walk.top);
                product.is_exempt = self.options.max_steps.is_none() && self.steps_left() > 0;
                self.go_on(&mut product, true)
            } else {
                self.conclude(&mut product);
                None
            };
            self.product = Some(product);
            if answer.is_some() || self.outcome.is_some() {
                return answer;
            }
        }
    }

    /// The next answer of this round. The first comes whatever the limits: minimal mode gives out
    /// its answers after it has met one.
    fn go_on(&mut self, product: &mut Product, is_first: bool) -> Option<AnswerData> {
        let allowance = Allowance { steps: u64::MAX, grace: 0, memory: usize::MAX, deadline: None };
        let mut spent = 0;
        while !product.walk.pending.is_empty() {
            let steps_left = match product.is_exempt {
                true => self.options.step_limit().saturating_sub(spent),
                false => self.steps_left(),
            };
            product.visits = product.visits.wrapping_add(1);
            let limit = match () {
                () if is_first => None,
                () if self.is_full() => Some(StopReason::MaxUnifiers),
                () if steps_left == 0 => Some(StopReason::MaxSteps),
                () => product.visits.is_multiple_of(8).then(|| self.interruption()).flatten(),
            };
            let (steps, answer) = match limit {
                Some(reason) => (0, Err(reason)),
                None => self.advance(&mut product.walk, allowance),
            };
            spent += steps;
            // The default limit does not count a set that is known to be finite.
            if product.is_exempt && self.queue.is_exhausted() {
                self.listing_steps += steps;
                self.statistics.steps += steps;
            } else {
                self.statistics.steps += steps.min(self.steps_left());
            }
            self.report_progress();
            match answer {
                Ok(None) => {}
                Ok(Some(answer)) => return Some(product.rest.join(answer, product.part.as_ref()?)),
                Err(reason) => {
                    product.cut.get_or_insert(reason);
                    product.walk.pending.clear();
                }
            }
        }
        None
    }

    /// Puts what the search has to say of its end in the terms of the whole problem.
    fn conclude(&mut self, Product { rest, cut, .. }: &mut Product) {
        if let Some(reason) = cut.take().filter(|_| self.outcome == Some(Outcome::Complete)) {
            self.outcome = Some(Outcome::Stopped(reason));
        }
        self.refutation = self.refutation.take().map(|data| rest.refutation(data));
        self.blockage.iter_mut().for_each(|it| it.constraint = rest.origin(it.constraint));
        // A model that was found for a part does not speak of the whole.
        self.pruner.models.refuting = None;
    }
}
