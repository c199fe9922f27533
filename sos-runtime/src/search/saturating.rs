//! Lets [ordered completion](crate::saturation) take turns with the queue.
//!
//! It can only add an answer, so the outcome rests on the queue alone. It has steps of its own, as
//! many as the limit gives the queue, so it takes none that an answer would have needed.

use std::sync::Arc;

use sos_kernel::ProblemData;

use super::Search;
use super::cursor::Found;
use crate::fingerprint::fingerprint;
use crate::options::{Options, Strategy};
use crate::saturation::Saturation;
use crate::theory::Tables;

/// The queue's steps before the first turn, in a theory that is not exact and in one that is.
const FIRST_TURN: u64 = 128;
const FIRST_EXACT_TURN: u64 = 1024;
/// The same in an exact theory, for a problem that narrowing suits.
const LATE_TURN: u64 = 16_384;
/// Its work before its share shrinks there.
const TRIAL: u64 = 40_000_000;
/// The work that takes about as long as a step of the queue.
const WORK_PER_STEP: u64 = 256;

#[derive(Debug)]
pub(super) struct Saturator {
    saturation: Option<Box<Saturation>>,
    /// The step of the queue at which its next turn is due.
    pub(super) due: u64,
    work: u64,
    /// It takes the unknowns for constants.
    seeks_identity: bool,
    pub(super) bytes: usize,
}

impl Saturator {
    pub(super) fn new(theory: &Tables, options: &Options) -> Saturator {
        let due = match options.strategy {
            Strategy::Default if !theory.is_exact() => FIRST_TURN,
            // It knows no schema, so its answers would not be in normal form.
            _ if theory.has_schemas => u64::MAX,
            Strategy::Default if !theory.mutations.is_empty() => FIRST_EXACT_TURN,
            _ => u64::MAX,
        };
        Saturator { saturation: None, due, work: 0, seeks_identity: false, bytes: 0 }
    }

    fn stop(&mut self) {
        (self.saturation, self.due, self.bytes) = (None, u64::MAX, 0);
    }
}

impl Search {
    /// Its work for each eight units of the queue's. At 0 it waits, and at `None` it is of no use.
    fn share(&self, saturation: &Saturation) -> Option<u64> {
        let (tables, is_new) = (&self.theory.tables, self.saturator.work < TRIAL);
        let (is_ground, is_first_order) = (saturation.is_ground(), saturation.is_first_order());
        if !tables.is_exact() {
            return Some(match () {
                () if self.saturator.seeks_identity => 1,
                () if is_ground => 192,
                () if is_first_order => 48,
                () => 24,
            });
        }
        let is_hard = match is_ground {
            true => tables.may_diverge() || self.has_derived_rules(),
            false => is_first_order && (tables.may_diverge() || saturation.has_contexts()),
        };
        // The analysis may unfold an equation for ever that the paper's rules would leave alone.
        let is_late = !(is_hard || tables.may_diverge() && self.has_derived_rules());
        (is_hard || !is_ground).then_some(match () {
            () if is_hard && !is_ground => 48,
            () if is_late && self.statistics.steps < LATE_TURN => 0,
            // The queue is good at these, so it soon gets nearly all the time back.
            () if is_new => 8,
            () => 1,
        })
    }

    /// The saturation that is to go on. Once there is a unifier, all that it can still do for the
    /// search is to end it, by the identity. In an exact theory the queue finds that first.
    fn resume(&mut self) -> Option<Box<Saturation>> {
        let (tables, saturator) = (&self.theory.tables, &mut self.saturator);
        if self.last_answer.is_some() && !saturator.seeks_identity {
            (!tables.is_exact()).then_some(())?;
            let mut problem = ProblemData::clone(&self.problem);
            problem.metas.iter_mut().for_each(|meta| meta.rigid = true);
            saturator.seeks_identity = true;
            return Saturation::new(&tables.declared, &Arc::new(problem)).map(Box::new);
        }
        let begin = || Saturation::new(&tables.declared, &self.problem).map(Box::new);
        saturator.saturation.take().or_else(begin)
    }

    /// Gives it one turn.
    #[cold]
    pub(super) fn saturate(&mut self) -> Option<Found> {
        let Some((share, mut saturation)) =
            self.resume().and_then(|it| Some((self.share(&it)?, it)))
        else {
            self.saturator.stop();
            return None;
        };
        let (before, saturator) = (self.saturator.work, &mut self.saturator);
        if share == 0 {
            (saturator.saturation, saturator.due) = (Some(saturation), LATE_TURN);
            return None;
        }
        let answer = saturation.advance(&mut saturator.work);
        saturator.due += (8 * (saturator.work - before)).div_ceil(share * WORK_PER_STEP);
        saturator.bytes = saturation.bytes();
        if saturation.is_exhausted()
            || saturator.work / WORK_PER_STEP >= self.options.step_limit()
            || saturator.bytes > self.options.max_memory / 2
        {
            saturator.stop();
        } else {
            saturator.saturation = Some(saturation);
        }
        let (mut answer, view) = (answer?, self.cursor.machine.view());
        answer.hides_types = !view.theory.tells_types_apart;
        let fingerprint = Some(fingerprint(view.theory, &self.problem, &answer, view.terms));
        Some(Found { answer, fingerprint, is_incomparable: false })
    }
}
