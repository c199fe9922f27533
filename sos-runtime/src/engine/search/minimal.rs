//! Minimal mode: keeps the answers that are instances of no other.

use std::collections::VecDeque;
use std::time::Instant;

use super::Search;
use crate::engine::queries::{instance_search, may_subsume};
use crate::ir::AnswerData;
use crate::{Options, Strategy};

/// The steps that one comparison may take. Two answers that it leaves undecided both stay.
const STEPS_PER_PAIR: u64 = 2000;

#[derive(Debug, Default)]
pub(super) struct Kept {
    answers: VecDeque<AnswerData>,
    bytes: usize,
}

fn bytes(answer: &AnswerData) -> usize {
    size_of::<AnswerData>()
        + answer.terms.bytes()
        + size_of_val(&answer.fresh[..])
        + size_of_val(&answer.bindings[..])
}

impl Kept {
    pub(super) fn pop(&mut self) -> Option<AnswerData> {
        self.answers.pop_front()
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }
}

impl Search {
    pub(super) fn keep(&mut self, answer: AnswerData) {
        let mut answers = std::mem::take(&mut self.kept.answers);
        self.statistics.steps += answers.len() as u64 / 16;
        if !answers.iter().any(|known| self.subsumes(known, &answer)) {
            answers.retain(|known| {
                let is_redundant = self.subsumes(&answer, known);
                self.kept.bytes -= if is_redundant { bytes(known) } else { 0 };
                !is_redundant
            });
            self.kept.bytes += bytes(&answer);
            answers.push_back(answer);
        }
        self.kept.answers = answers;
    }

    fn subsumes(&mut self, general: &AnswerData, special: &AnswerData) -> bool {
        let is_conditional = !general.remaining.is_empty();
        if is_conditional
            || !may_subsume(&self.theory, general, special)
            || self.steps_left() == 0
            || self.interruption().is_some()
        {
            return false;
        }
        let options = Options {
            strategy: Strategy::Default,
            max_steps: Some(STEPS_PER_PAIR.max(general.terms.len() as u64).min(self.steps_left())),
            timeout: self
                .deadline
                .map(|deadline| deadline.saturating_duration_since(Instant::now())),
            threads: 1,
            ..self.options.clone()
        };
        let mut search = instance_search(&self.theory, &self.problem, general, special, &options);
        let is_instance = search.next().is_some();
        self.statistics.steps += search.statistics.steps;
        is_instance
    }
}
