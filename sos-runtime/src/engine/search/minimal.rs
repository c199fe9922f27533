//! Minimal mode: keeps the answers that are instances of no other.

use std::collections::VecDeque;
use std::time::Instant;

use super::Search;
use super::profile::{Profile, roots_agree};
use crate::engine::queries::instance_search;
use crate::ir::AnswerData;
use crate::{Options, Strategy};

/// The steps that one comparison may take. Two answers that it leaves undecided both stay.
const STEPS_PER_PAIR: u64 = 2000;

#[derive(Debug)]
struct Entry {
    answer: AnswerData,
    profile: Option<Profile>,
}

#[derive(Debug, Default)]
pub(super) struct Kept {
    answers: VecDeque<Entry>,
    bytes: usize,
}

fn bytes(Entry { answer, .. }: &Entry) -> usize {
    size_of::<Entry>()
        + answer.terms.bytes()
        + size_of_val(&answer.fresh[..])
        + size_of_val(&answer.bindings[..])
}

impl Kept {
    pub(super) fn pop(&mut self) -> Option<AnswerData> {
        self.answers.pop_front().map(|entry| entry.answer)
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }
}

impl Search {
    pub(super) fn keep(&mut self, answer: AnswerData) {
        let answer = Entry { profile: Profile::of(&self.theory, &self.problem, &answer), answer };
        let mut answers = std::mem::take(&mut self.kept.answers);
        self.statistics.steps += answers.len() as u64 / 64;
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

    fn subsumes(&mut self, general: &Entry, special: &Entry) -> bool {
        if general
            .profile
            .as_ref()
            .zip(special.profile.as_ref())
            .is_some_and(|(a, b)| !a.may_subsume(b))
        {
            return false;
        }
        let (general, special) = (&general.answer, &special.answer);
        let is_conditional = !general.remaining.is_empty();
        if is_conditional
            || !roots_agree(&self.theory, general, special)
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
