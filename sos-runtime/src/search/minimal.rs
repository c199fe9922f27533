//! Instances of answers: minimal mode keeps no answer that is one, and the search drops such states.

use std::collections::VecDeque;
use std::time::Instant;

use once_cell::sync::OnceCell;
use sos_kernel::AnswerData;
use sos_kernel::model::Fuel;

use super::Search;
use super::finding::Finding;
use super::leaves::Leaves;
use super::profile::{Profile, roots_agree};
use super::queries::{has_unifier, instance_search};
use super::queue::StateId;
use crate::model::Conduct;
use crate::options::{Options, Strategy};
use crate::store::WORK_PER_STEP;
use crate::theory::{Confluent, Terminating};

/// The steps that one comparison may take, where it need not end. Two answers that it leaves
/// undecided both stay.
const STEPS_PER_PAIR: u64 = 2000;

/// Up to this many answers are compared without a look at their leaves.
const FEW_ANSWERS: u64 = 4;

/// The steps for comparing a state with one answer.
const STEPS_PER_STATE: u64 = 200;

/// What it takes to start such a comparison.
const SETTING_UP: u64 = 4;

/// Outside minimal mode, this many of the first answers can cover a state, if they are small.
const MOST_EARLY: usize = 64;
const LARGEST_EARLY: usize = 1024;

#[derive(Debug)]
struct Entry {
    answer: AnswerData,
    profile: Option<Profile>,
    leaves: OnceCell<Option<Leaves>>,
    number: u64,
    /// The numbers of the answers of which it may be an instance, for all that is known.
    doubts: Vec<u64>,
}

#[derive(Debug, Default)]
pub(super) struct Kept {
    answers: VecDeque<Entry>,
    /// Outside minimal mode, copies of the first answers.
    early: Vec<AnswerData>,
    /// The same, once a state has been compared with them.
    copies: VecDeque<Entry>,
    conduct: OnceCell<Option<Conduct>>,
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

    fn known(&mut self, is_minimal: bool) -> &mut VecDeque<Entry> {
        if is_minimal { &mut self.answers } else { &mut self.copies }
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
    fn entry(&self, answer: AnswerData) -> Entry {
        let tables = &self.theory.tables;
        let profile = tables
            .permutative()
            .and_then(|permutative| Profile::of(tables, permutative, &self.problem, &answer));
        Entry {
            answer,
            profile,
            leaves: OnceCell::new(),
            number: self.kept.count,
            doubts: Vec::new(),
        }
    }

    /// Copies an answer that is about to be given out, if it may cover later states.
    pub(super) fn remember(&mut self, answer: &AnswerData) {
        let has_room = self.kept.early.len() + self.kept.copies.len() < MOST_EARLY;
        if has_room
            && answer.terms.len() <= LARGEST_EARLY
            && !self.queue.is_exhausted()
            && !self.pruner.is_off()
        {
            self.kept.bytes += size_of::<Entry>() + answer.terms.bytes();
            self.kept.early.push(answer.clone());
        }
    }

    /// Whether the bindings of a state are already an instance of an answer.
    pub(super) fn find_covering_answer(
        &mut self,
        ancestor: Option<StateId>,
        fuel: &mut Fuel,
    ) -> Option<Finding> {
        let terminating = self.theory.tables.terminating()?;
        for answer in std::mem::take(&mut self.kept.early) {
            let entry = self.entry(answer);
            self.kept.copies.push_back(entry);
        }
        let state = self.read(ancestor, fuel, |it, _| it.bindings(terminating).map(Some));
        let state = self.entry(state?);
        let known = std::mem::take(self.kept.known(self.options.minimal));
        let is_covered = known.iter().any(|answer| {
            if fuel.0 == 0 {
                return false;
            }
            let steps = STEPS_PER_STATE.min(fuel.0 / WORK_PER_STEP);
            let (is_instance, steps) = self.subsumes(answer, &state, Some(steps));
            fuel.spend(8 + (steps * WORK_PER_STEP) as usize);
            is_instance == Some(true) && answer.answer.remaining.is_empty()
        });
        *self.kept.known(self.options.minimal) = known;
        is_covered.then_some(Finding::Covered)
    }

    pub(super) fn keep(&mut self, answer: AnswerData) {
        let mut new = self.entry(answer);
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
        let (is_instance, steps) = self.subsumes(general, special, None);
        self.statistics.steps += steps;
        special.doubts.extend(is_instance.is_none().then_some(general.number));
        is_instance == Some(true)
    }

    fn leaves<'e>(
        &self,
        entry: &'e Entry,
        confluent: Confluent,
        terminating: Terminating,
    ) -> Option<&'e Leaves> {
        // A few comparisons do not pay for reading the axioms.
        (self.kept.count > FEW_ANSWERS || self.pruner.has_begun()).then_some(())?;
        let tables = &self.theory.tables;
        let conduct = self.kept.conduct.get_or_init(|| Conduct::of(tables, confluent, terminating));
        let (signature, conduct) = (&tables.data().signature, conduct.as_ref()?);
        entry
            .leaves
            .get_or_init(|| Leaves::of(signature, conduct, &self.problem, &entry.answer))
            .as_ref()
    }

    /// `None` is undecided. Gives the steps that it took too, of which `most` may set a limit.
    fn subsumes(&self, general: &Entry, special: &Entry, most: Option<u64>) -> (Option<bool>, u64) {
        let profiles = general.profile.as_ref().zip(special.profile.as_ref());
        let entries = (general, special);
        let (general, special) = (&general.answer, &special.answer);
        if let decided @ Some(_) = profiles.and_then(|(a, b)| a.subsumes(b)) {
            return (decided, 0);
        }
        let tables = &self.theory.tables;
        if let Some((confluent, terminating)) = tables.confluent().zip(tables.terminating()) {
            let leaves = |entry| self.leaves(entry, confluent, terminating);
            if !roots_agree(tables, confluent, terminating, general, special)
                || leaves(entries.0).zip(leaves(entries.1)).is_some_and(|(a, b)| !a.may_subsume(b))
            {
                return (Some(false), 0);
            }
        }
        let is_conditional = !general.remaining.is_empty();
        let steps_left = self.steps_left().min(most.unwrap_or(u64::MAX));
        if is_conditional || steps_left == 0 || self.interruption().is_some() {
            return (None, 0);
        }
        // Under the structural laws alone, matching without parameters ends.
        let steps = match profiles {
            Some(_) => STEPS_PER_PAIR.max(self.steps_left() / 2),
            None => STEPS_PER_PAIR.max(general.terms.len() as u64),
        };
        let options = Options {
            strategy: Strategy::Default,
            max_steps: Some(steps.min(steps_left)),
            timeout: self
                .deadline
                .map(|deadline| deadline.saturating_duration_since(Instant::now())),
            threads: 1,
            timing: false,
            ..self.options.clone()
        };
        let mut search = instance_search(&self.theory, &self.problem, general, special, &options);
        let is_instance = has_unifier(&mut search).ok();
        (is_instance, search.statistics.steps + most.map_or(0, |_| SETTING_UP))
    }
}
