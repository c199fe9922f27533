//! The way from a problem to its answers: the presolver first, and a search for what that leaves.

use std::sync::Arc;
use std::time::{Duration, Instant};

use sos_kernel::{AnswerData, RefutationData};

use super::{Problem, Signature};
use crate::presolve::{Presolved, Rest, presolve};
use crate::search::Search;
use crate::{Options, Outcome, Statistics};

pub(super) struct Solving {
    options: Options,
    stage: Stage,
    /// The work outside the search.
    spent: Statistics,
}

enum Stage {
    New,
    /// The only answer has been given.
    Solved,
    /// And the next has been asked for.
    Ended,
    Searching(Box<Search>),
    /// The search is for the rest, whose answers are joined with the presolved values.
    Split(Box<Search>, Box<Rest>, Option<Box<AnswerData>>),
}

impl Solving {
    pub(super) fn new<S: Signature>(problem: &Problem<S>, options: Options) -> Solving {
        // A trace shows each step on the problem as it was posed.
        let is_searched = options.trace.is_some() || options.max_unifiers == Some(0);
        let mut solving = Solving { options, stage: Stage::New, spent: Statistics::default() };
        if is_searched {
            solving.stage = Stage::Searching(solving.start(problem, None));
        }
        solving
    }

    /// A search within what is left of the limits.
    fn start<S: Signature>(&self, problem: &Problem<S>, rest: Option<&Rest>) -> Box<Search> {
        let mut options = self.options.clone();
        options.timeout = options.timeout.map(|time| time.saturating_sub(self.spent.elapsed));
        options.max_steps = options.max_steps.map(|steps| steps - self.spent.steps);
        options.max_memory -= self.spent.memory;
        let data = rest.map_or(problem.data(), |rest| &rest.problem);
        Box::new(Search::new(
            Arc::clone(problem.compiled(options.strategy)),
            Arc::clone(data),
            options,
        ))
    }

    /// Some targets have no clock.
    fn timed<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let start = self.options.is_timed().then(Instant::now);
        let result = work(self);
        self.spent.elapsed += start.map_or(Duration::ZERO, |start| start.elapsed());
        result
    }

    pub(super) fn next<S: Signature>(&mut self, problem: &Problem<S>) -> Option<AnswerData> {
        if let Stage::New = self.stage {
            // The first use of a theory analyses it, which is no part of solving.
            let input = problem.input();
            let presolved = self.timed(|this| presolve(input, &this.options));
            // Its time is linear, so the search can be left to say that it was too long.
            let is_stopped = self.options.cancel.as_ref().is_some_and(|it| it.is_cancelled())
                || self.options.timeout.is_some_and(|timeout| self.spent.elapsed >= timeout);
            let Some(Presolved { answer, rest, steps, memory }) = presolved.filter(|_| !is_stopped)
            else {
                self.stage = Stage::Searching(self.start(problem, None));
                return self.next(problem);
            };
            (self.spent.steps, self.spent.memory) = (steps, memory);
            let Some(rest) = rest else {
                (self.stage, self.spent.unifiers) = (Stage::Solved, 1);
                return Some(answer);
            };
            let search = self.timed(|this| this.start(problem, Some(&rest)));
            self.stage = Stage::Split(search, rest, Some(Box::new(answer)));
        }
        match &mut self.stage {
            Stage::Searching(search) => search.next(),
            Stage::Split(search, ..) => {
                let part = search.next()?;
                self.timed(|this| this.join(problem, part))
            }
            Stage::New | Stage::Solved | Stage::Ended => {
                self.stage = Stage::Ended;
                None
            }
        }
    }

    fn join<S: Signature>(&mut self, problem: &Problem<S>, part: AnswerData) -> Option<AnswerData> {
        let Stage::Split(search, rest, kept) = &mut self.stage else { return Some(part) };
        // A search that has not branched is unlikely to need the values after its first answer.
        let Statistics { states, unifiers, .. } = search.statistics();
        let values = if (states, unifiers) == (1, 1) { kept.take() } else { kept.clone() };
        let values = values.map(|values| *values).unwrap_or_else(|| {
            let again = presolve(problem.input(), &self.options).expect("it is deterministic");
            (**kept.insert(Box::new(again.answer))).clone()
        });
        Some(rest.join(values, &rest.part(part)))
    }

    pub(super) fn search(&self) -> Option<&Search> {
        match &self.stage {
            Stage::Searching(search) | Stage::Split(search, ..) => Some(search),
            Stage::New | Stage::Solved | Stage::Ended => None,
        }
    }

    /// The problem of the search, if that is not the whole.
    pub(super) fn rest(&self) -> Option<&Rest> {
        match &self.stage {
            Stage::Split(_, rest, _) => Some(rest),
            _ => None,
        }
    }

    pub(super) fn outcome(&self) -> Option<&Outcome> {
        match self.stage {
            Stage::Ended => Some(&Outcome::Complete),
            _ => self.search()?.outcome(),
        }
    }

    pub(super) fn is_minimal(&self) -> bool {
        match self.stage {
            Stage::Ended => self.options.minimal,
            _ => self.search().is_some_and(Search::is_minimal),
        }
    }

    pub(super) fn statistics(&self) -> Statistics {
        let Some(search) = self.search() else { return Statistics { states: 1, ..self.spent } };
        let mut statistics = search.statistics();
        statistics.steps = statistics.steps.saturating_add(self.spent.steps);
        statistics.memory += self.spent.memory;
        statistics.elapsed += self.spent.elapsed;
        statistics
    }

    pub(super) fn refutation(&self) -> Option<RefutationData> {
        let data = self.search()?.refutation()?.clone();
        Some(match self.rest() {
            Some(rest) => rest.refutation(data),
            None => data,
        })
    }
}
