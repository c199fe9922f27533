//! Instances of answers: minimal mode keeps no answer that is one, and the search drops such states.

use std::collections::VecDeque;
use std::time::Instant;

use once_cell::sync::OnceCell;
use sos_kernel::model::Fuel;
use sos_kernel::{AnswerData, TermId};

use super::Search;
use super::features::Features;
use super::finding::Finding;
use super::index::Index;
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

/// From this many answers on, an index finds those that are worth a comparison.
const MANY_ANSWERS: usize = 32;

/// The quick comparisons, or the nodes of the index, that count as one step.
const GLANCES_PER_STEP: u64 = 64;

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

/// An index finds only the more general answers. So a new answer is compared with the old ones at
/// once, and those are compared with all the new ones together, in a sweep.
#[derive(Debug)]
struct Indexed {
    index: Index,
    /// The number of the first answer since the last sweep.
    first_new: u64,
    /// The next sweep is due at this many answers, or once so few steps are left.
    due: (usize, u64),
}

#[derive(Debug, Default)]
pub(super) struct Kept {
    answers: VecDeque<Entry>,
    indexed: Option<Box<Indexed>>,
    glances: u64,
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

/// Where the answer with this number is, if it is still kept.
fn place(answers: &VecDeque<Entry>, number: u64) -> Option<usize> {
    answers.binary_search_by_key(&number, |entry| entry.number).ok()
}

impl Kept {
    pub(super) fn pop(&mut self) -> Option<AnswerData> {
        self.answers.pop_front().map(|entry| entry.answer)
    }

    fn known(&mut self, is_minimal: bool) -> &mut VecDeque<Entry> {
        if is_minimal { &mut self.answers } else { &mut self.copies }
    }

    /// Whether a comparison between two of the answers was left undecided.
    pub(super) fn has_doubt(&self) -> bool {
        self.has_doubt
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes + self.indexed.as_ref().map_or(0, |indexed| indexed.index.bytes())
    }
}

impl Search {
    fn entry(&self, answer: AnswerData) -> Entry {
        let tables = &self.theory.tables;
        let ops = TermId::below(answer.terms.len()).filter_map(|term| answer.terms.op(term));
        let profile = tables
            .permutative(ops)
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
        let new = self.entry(answer);
        let mut answers = std::mem::take(&mut self.kept.answers);
        self.kept.count += 1;
        self.kept.indexed = match self.kept.indexed.take() {
            Some(mut indexed) => {
                self.keep_indexed(new, &mut answers, &mut indexed);
                Some(indexed)
            }
            None => {
                self.keep_compared(new, &mut answers);
                self.index(&answers)
            }
        };
        self.kept.answers = answers;
    }

    /// Called once the last answer has come.
    pub(super) fn close_kept(&mut self) {
        let mut answers = std::mem::take(&mut self.kept.answers);
        let indexed = self.kept.indexed.take();
        let is_swept = indexed.is_none_or(|mut indexed| self.sweep(&mut answers, &mut indexed));
        let mut doubts = answers.iter().flat_map(|entry| &entry.doubts);
        self.kept.has_doubt = !is_swept || doubts.any(|&it| place(&answers, it).is_some());
        self.kept.answers = answers;
    }

    fn keep_compared(&mut self, mut new: Entry, answers: &mut VecDeque<Entry>) {
        self.statistics.steps += answers.len() as u64 / GLANCES_PER_STEP;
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
    }

    /// An index of the answers, if it pays.
    fn index(&mut self, answers: &VecDeque<Entry>) -> Option<Box<Indexed>> {
        (answers.len() >= MANY_ANSWERS && self.theory.tables.is_exact()).then_some(())?;
        let mut index = Index::new();
        answers.iter().for_each(|entry| index.insert(entry.number, self.features(entry).as_ref()));
        let (first_new, due) = (self.kept.count, self.next_sweep(answers));
        Some(Box::new(Indexed { index, first_new, due }))
    }

    /// The last sweep should be short, as no step may be left for it.
    fn next_sweep(&self, answers: &VecDeque<Entry>) -> (usize, u64) {
        (4 * answers.len(), self.steps_left() / 4)
    }

    fn features(&mut self, entry: &Entry) -> Option<Features> {
        let tables = &self.theory.tables;
        self.kept.glances += entry.answer.terms.len() as u64 / 2;
        Features::of(tables, tables.confluent()?, &self.problem, &entry.answer)
    }

    /// Whether `special` is an instance of one of the `answers` from the number `first` on.
    fn is_instance(
        &mut self,
        (special, features): (&mut Entry, Option<&Features>),
        (answers, index): (&VecDeque<Entry>, &Index),
        first: u64,
    ) -> bool {
        let numbers = match features {
            Some(features) => index.candidates(features, first, &mut self.kept.glances),
            None => answers.iter().map(|entry| entry.number).filter(|&it| it >= first).collect(),
        };
        self.kept.glances += numbers.len() as u64;
        self.statistics.steps += (self.kept.glances / GLANCES_PER_STEP).min(self.steps_left());
        self.kept.glances %= GLANCES_PER_STEP;
        let mut places = numbers.into_iter().filter_map(|number| place(answers, number));
        places.any(|place| self.is_redundant(special, &answers[place]))
    }

    fn keep_indexed(&mut self, mut new: Entry, answers: &mut VecDeque<Entry>, it: &mut Indexed) {
        let features = self.features(&new);
        if self.is_instance((&mut new, features.as_ref()), (answers, &it.index), 0) {
            return;
        }
        it.index.insert(new.number, features.as_ref());
        self.kept.bytes += bytes(&new);
        answers.push_back(new);
        if answers.len() >= it.due.0 || self.steps_left() < it.due.1 {
            self.sweep(answers, it);
        }
    }

    /// Drops the instances of the answers that are new since the last sweep. False if it was interrupted.
    fn sweep(&mut self, answers: &mut VecDeque<Entry>, indexed: &mut Indexed) -> bool {
        let mut kept = VecDeque::with_capacity(answers.len());
        while answers.back().is_some_and(|last| last.number >= indexed.first_new) {
            if self.interruption().is_some() {
                kept.append(answers);
                *answers = kept;
                return false;
            }
            let Some(mut entry) = answers.pop_front() else { break };
            self.kept.bytes -= bytes(&entry);
            let (features, first) =
                (self.features(&entry), indexed.first_new.max(entry.number + 1));
            if !self.is_instance((&mut entry, features.as_ref()), (answers, &indexed.index), first)
            {
                self.kept.bytes += bytes(&entry);
                kept.push_back(entry);
            }
        }
        kept.append(answers);
        *answers = kept;
        (indexed.first_new, indexed.due) = (self.kept.count, self.next_sweep(answers));
        true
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
