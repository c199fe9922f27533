//! Minimal mode: keeps the answers that are instances of no other.

use std::collections::VecDeque;
use std::time::Instant;

use sos_kernel::AnswerData;

use super::Search;
use super::profile::{Profile, roots_agree};
use super::queries::{has_unifier, instance_search};
use crate::options::{Options, Strategy};

/// The steps that one comparison may take, where it need not end. Two answers that it leaves
/// undecided both stay.
const STEPS_PER_PAIR: u64 = 2000;

#[derive(Debug)]
struct Entry {
    answer: AnswerData,
    profile: Option<Profile>,
    number: u64,
    /// The numbers of the answers of which it may be an instance, for all that is known.
    doubts: Vec<u64>,
}

#[derive(Debug, Default)]
pub(super) struct Kept {
    answers: VecDeque<Entry>,
    bytes: usize,
    count: u64,
    has_doubt: bool,
}

fn bytes(Entry { answer, doubts, .. }: &Entry) -> usize {
    size_of::<Entry>()
        + size_of_val(&doubts[..])
        + answer.terms.bytes()
        + size_of_val(&answer.fresh[..])
        + size_of_val(&answer.bindings[..])
}

impl Kept {
    pub(super) fn pop(&mut self) -> Option<AnswerData> {
        self.answers.pop_front().map(|entry| entry.answer)
    }

    /// Called once the last answer has come.
    pub(super) fn close(&mut self) {
        let is_kept =
            |number: &u64| self.answers.binary_search_by_key(number, |it| it.number).is_ok();
        self.has_doubt = self.answers.iter().any(|entry| entry.doubts.iter().any(is_kept));
    }

    /// Whether a comparison between two of the answers was left undecided.
    pub(super) fn has_doubt(&self) -> bool {
        self.has_doubt
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }
}

impl Search {
    pub(super) fn keep(&mut self, answer: AnswerData) {
        let tables = &self.theory.tables;
        let profile = tables
            .permutative()
            .and_then(|permutative| Profile::of(tables, permutative, &self.problem, &answer));
        let mut new = Entry { answer, profile, number: self.kept.count, doubts: Vec::new() };
        let mut answers = std::mem::take(&mut self.kept.answers);
        self.kept.count += 1;
        self.statistics.steps += answers.len() as u64 / 64;
        if !answers.iter().any(|known| self.is_redundant(&mut new, known)) {
            answers.retain_mut(|known| {
                self.kept.bytes -= bytes(known);
                let stays = !self.is_redundant(known, &new);
                self.kept.bytes += if stays { bytes(known) } else { 0 };
                stays
            });
            self.kept.bytes += bytes(&new);
            answers.push_back(new);
        }
        self.kept.answers = answers;
    }

    fn is_redundant(&mut self, special: &mut Entry, general: &Entry) -> bool {
        let is_instance = self.subsumes(general, special);
        special.doubts.extend(is_instance.is_none().then_some(general.number));
        is_instance == Some(true)
    }

    /// `None` is undecided.
    fn subsumes(&mut self, general: &Entry, special: &Entry) -> Option<bool> {
        let profiles = general.profile.as_ref().zip(special.profile.as_ref());
        let (general, special) = (&general.answer, &special.answer);
        if let decided @ Some(_) = profiles.and_then(|(a, b)| a.subsumes(b)) {
            return decided;
        }
        let tables = &self.theory.tables;
        if let Some((confluent, terminating)) = tables.confluent().zip(tables.terminating())
            && !roots_agree(tables, confluent, terminating, general, special)
        {
            return Some(false);
        }
        let is_conditional = !general.remaining.is_empty();
        if is_conditional || self.steps_left() == 0 || self.interruption().is_some() {
            return None;
        }
        // Under the structural laws alone, matching without parameters ends.
        let steps = match profiles {
            Some(_) => STEPS_PER_PAIR.max(self.steps_left() / 2),
            None => STEPS_PER_PAIR.max(general.terms.len() as u64),
        };
        let options = Options {
            strategy: Strategy::Default,
            max_steps: Some(steps.min(self.steps_left())),
            timeout: self
                .deadline
                .map(|deadline| deadline.saturating_duration_since(Instant::now())),
            threads: 1,
            timing: false,
            ..self.options.clone()
        };
        let mut search = instance_search(&self.theory, &self.problem, general, special, &options);
        let is_instance = has_unifier(&mut search).ok();
        self.statistics.steps += search.statistics.steps;
        is_instance
    }
}
