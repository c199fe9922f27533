//! Normalises once the values that no guess can change.
//!
//! Each answer normalises its own values, and a rollback forgets that work. So after a first answer
//! that took long, the later ones copy what was closed before the first guess.

use std::sync::Arc;

use sos_kernel::AnswerData;

use super::Search;
use super::cursor::Allowance;
use super::queue::{ROOT, StateId};

/// The steps of an answer from which its values are worth keeping.
const LEAST_STEPS: usize = 64;

impl Search {
    /// For the first answer, whose visit of `node` took `steps`.
    pub(super) fn keep_closed_values(
        &mut self,
        (node, steps): (StateId, u64),
        answer: &AnswerData,
        allowance: Allowance,
    ) {
        let tables = &self.theory.tables;
        if node == ROOT
            || steps < self.options.threshold(LEAST_STEPS) as u64
            || !tables.is_exact()
            || tables.terminating().is_none()
            || self.cursor.enter(&self.queue, ROOT, &self.options, allowance).is_none()
        {
            return;
        }
        let mut bindings = answer.bindings.clone();
        self.cursor.machine.retain_closed(&mut bindings);
        if bindings.iter().any(Option::is_some) {
            let closed =
                AnswerData { terms: answer.terms.clone(), bindings, ..AnswerData::default() };
            self.cursor.machine.closed = Some(Arc::new(closed));
            // The threads have worked ahead without them, and counted other steps.
            self.workers = Default::default();
        }
    }
}
