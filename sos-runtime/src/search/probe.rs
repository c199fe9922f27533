//! Reaches the states that pruning looks at.
//!
//! A deep state may be too large to read. What holds of an ancestor holds of it too, so a second
//! cursor goes a short way down its path.

use std::sync::Arc;

use sos_kernel::model::Fuel;

use super::Search;
use super::cursor::{Allowance, Cursor};
use super::queue::StateId;
use crate::machine::Machine;
use crate::store::{Res, WORK_PER_STEP};

impl Machine {
    /// Has `read` look at the state, at the expense of `fuel`.
    pub(super) fn read_within<T>(
        &mut self,
        fuel: &mut Fuel,
        read: impl FnOnce(&mut Machine, &mut Fuel) -> Res<Option<T>>,
    ) -> Option<T> {
        let rules = self.fuel();
        let budget = self.store.budget();
        budget.fuel = rules;
        budget.allow(fuel.0.div_ceil(WORK_PER_STEP));
        let before = budget.work;
        let result = read(self, fuel);
        let budget = self.store.budget();
        budget.reason = None;
        fuel.spend((budget.work - before) as usize);
        result.ok().flatten()
    }
}

impl Search {
    /// The ancestor that stands for the last state, if that is deep. It sinks as the search goes on.
    pub(super) fn stand_in(&self, fuel: &mut Fuel) -> Option<StateId> {
        // About the cube root of the steps, as a model's work on a state can be quadratic.
        let bits = self.statistics.steps.max(1).ilog2();
        let reach = [6, 8, 10][bits as usize % 3] << (bits / 3) >> 2;
        fuel.spend(1 + reach as usize / 4)?;
        self.queue.ancestor_within(reach)
    }

    /// Reads an ancestor of the last state, or with `None` that state, where the cursor is.
    pub(super) fn read<T>(
        &mut self,
        ancestor: Option<StateId>,
        fuel: &mut Fuel,
        read: impl FnOnce(&mut Machine, &mut Fuel) -> Res<Option<T>>,
    ) -> Option<T> {
        let Some(ancestor) = ancestor else { return self.cursor.machine.read_within(fuel, read) };
        let memory = self.options.max_memory.saturating_sub(self.held());
        let allowance = Allowance { steps: u64::MAX, grace: 0, memory, deadline: self.deadline };
        let probe = self.pruner.probe.get_or_insert_with(|| {
            let (theory, problem) = (Arc::clone(&self.theory), Arc::clone(&self.problem));
            Box::new(Cursor::new(theory, problem, &self.options))
        });
        let before = probe.machine.store.budget().work;
        probe.enter(&self.queue, ancestor, &self.options, allowance)?;
        let replayed = probe.machine.store.budget().work - before;
        let found = probe.machine.read_within(fuel, read);
        self.charge(replayed);
        found
    }
}
