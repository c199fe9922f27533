//! Drops the states that have nothing to add, so that a search can end.
//!
//! Each test has an account. The search pays a share of its steps into it, and a test that drops a
//! state earns more than it spent. So a test that never helps costs little, and a short search nothing.

use rustc_hash::FxHashMap;
use sos_kernel::Cause;
use sos_kernel::model::Fuel;

use super::Search;
use super::cursor::{Allowance, Cursor, Visit};
use super::finding::Finding;
use super::models::Models;
use super::queue::StateId;
use super::repeats::Repeats;
use crate::options::{Options, Strategy};
use crate::store::WORK_PER_STEP;

/// The steps before the first payment. Each later one comes after twice as many.
const FIRST_ROUND: u64 = 512;

/// Each test is paid this fraction of the steps, and at least [`LEAST_PAY`].
const SHARE: u64 = 64;
const LEAST_PAY: u64 = 32;

/// The model finders get few turns at a problem that has not branched, so each counts this often.
const UNBRANCHED_PAY: u64 = 16;
/// What a test earns for a state that it drops, as a multiple of what it spent on it.
const REWARD: u64 = 6;

/// The work that each test may do.
#[derive(Clone, Copy, Debug, Default)]
struct Accounts {
    models: u64,
    repeats: u64,
    answers: u64,
}

#[derive(Debug)]
pub(super) struct Pruner {
    pub(super) models: Models,
    pub(super) repeats: Repeats,
    pub(super) probe: Option<Box<Cursor>>,
    /// What models and what answers have shown, in this round, of ancestors that stand in for states.
    verdicts: FxHashMap<(StateId, Finding), Option<Finding>>,
    accounts: Accounts,
    next_round: u64,
    /// No test can run before this step.
    pub(super) next_look: u64,
    /// Some state was dropped.
    pub(super) has_pruned: bool,
}

impl Pruner {
    pub(super) fn new(options: &Options) -> Pruner {
        // The paper's strategies are the reference.
        let is_on = options.strategy == Strategy::Default;
        Pruner {
            models: Models::default(),
            repeats: Repeats::default(),
            probe: None,
            verdicts: FxHashMap::default(),
            accounts: Accounts::default(),
            next_round: FIRST_ROUND,
            next_look: if is_on { FIRST_ROUND } else { u64::MAX },
            has_pruned: false,
        }
    }

    pub(super) fn has_begun(&self) -> bool {
        self.next_round > FIRST_ROUND
    }

    pub(super) fn is_off(&self) -> bool {
        self.next_look == u64::MAX
    }

    pub(super) fn bytes(&self) -> usize {
        self.repeats.bytes()
    }
}

impl Search {
    /// Looks at a state that has just branched, and gives what is left of its visit.
    pub(super) fn prune(&mut self, node: StateId, visit: Visit, allowance: Allowance) -> Visit {
        let steps = self.statistics.steps;
        if steps >= self.pruner.next_round {
            let pay = LEAST_PAY.max(steps / 2 / SHARE).saturating_mul(WORK_PER_STEP);
            let Accounts { models, repeats, answers } = self.pruner.accounts;
            let [models, repeats, answers] = [models, repeats, answers].map(|it| it.max(pay));
            self.pruner.accounts = Accounts { models, repeats, answers };
            // A search that keeps finding unifiers is not stuck.
            if self.last_answer.is_none_or(|last| last < steps / 2) {
                let reading = self.pruner.models.pay(steps);
                self.pruner.accounts.models = models.max(reading);
            }
            self.pruner.verdicts.clear();
            self.pruner.next_round = steps.saturating_mul(2);
            self.pruner.next_look = steps;
        }
        let finding = self.examine(node, allowance);
        let Accounts { models, repeats, answers } = self.pruner.accounts;
        if models == 0 && repeats == 0 && answers == 0 && !self.pruner.is_off() {
            self.pruner.next_look = self.pruner.next_round;
        }
        let Some(finding) = finding else { return visit };
        self.pruner.has_pruned = true;
        self.workers.forget_descendants();
        match (finding, visit) {
            (Finding::Hopeless | Finding::Refuted, _) => Visit::Dropped(Some(Cause::Model)),
            (Finding::Recurs(ancestor), Visit::Branch(children, None)) => {
                self.pruner.repeats.suspend(ancestor, node, children);
                Visit::Suspended
            }
            (Finding::Recurs(_), visit) => visit,
            (Finding::Covered, _) => Visit::Dropped(None),
        }
    }

    /// Seeks a model for a problem that has not even branched.
    pub(super) fn refute_problem(&mut self) {
        self.pruner.models.pay(UNBRANCHED_PAY * self.statistics.steps);
        self.pruner.has_pruned |= self.find_model(None).is_some();
    }

    fn examine(&mut self, node: StateId, allowance: Allowance) -> Option<Finding> {
        // Under the paper's rules a search seldom ends, whatever is dropped.
        if !self.theory.tables.is_exact() {
            self.pruner.accounts = Accounts::default();
            return self.find_model(None);
        }
        if self.queue.node(node).optional {
            return None;
        }
        self.cursor.enter(&self.queue, node, &self.options, allowance)?;
        // Once it has a unifier, no model refutes it, and no answer covers another.
        if self.cursor.machine.has_incomparable_answers() && self.last_answer.is_some() {
            self.pruner.next_look = u64::MAX;
            return None;
        }
        let refute = |this: &mut Search, fuel: &mut Fuel| {
            this.pruner.models.is_of_use().then_some(())?;
            this.here_or_above(Finding::Refuted, Search::refute_in_models, fuel)
        };
        let cover = |this: &mut Search, fuel: &mut Fuel| {
            this.last_answer?;
            this.here_or_above(Finding::Covered, Search::find_covering_answer, fuel)
        };
        self.test(|it| &mut it.models, refute)
            .or_else(|| self.test(|it| &mut it.repeats, |this, fuel| this.find_repeat(node, fuel)))
            .or_else(|| self.test(|it| &mut it.answers, cover))
    }

    /// Tests for something that a state inherits: its stand-in, once in a round, and then itself.
    fn here_or_above(
        &mut self,
        sought: Finding,
        test: fn(&mut Search, Option<StateId>, &mut Fuel) -> Option<Finding>,
        fuel: &mut Fuel,
    ) -> Option<Finding> {
        let above = self.stand_in(fuel).and_then(|ancestor| {
            let known = self.pruner.verdicts.get(&(ancestor, sought)).copied();
            let verdict = known.unwrap_or_else(|| test(self, Some(ancestor), fuel));
            self.pruner.verdicts.insert((ancestor, sought), verdict);
            verdict
        });
        above.or_else(|| test(self, None, fuel))
    }

    /// Runs a test at the expense of its account. One that has nothing to do empties it.
    fn test(
        &mut self,
        account: fn(&mut Accounts) -> &mut u64,
        test: impl FnOnce(&mut Search, &mut Fuel) -> Option<Finding>,
    ) -> Option<Finding> {
        let balance = *account(&mut self.pruner.accounts);
        let given = self.affordable(balance);
        if given == 0 {
            return None;
        }
        let mut fuel = Fuel(given);
        let finding = test(self, &mut fuel);
        let spent = given - fuel.0;
        self.charge(spent);
        let reward = if finding.is_some() { REWARD * spent.max(WORK_PER_STEP) } else { 0 };
        let left = if spent == 0 { 0 } else { fuel.0.saturating_sub(WORK_PER_STEP / 4) };
        *account(&mut self.pruner.accounts) = left + reward;
        finding
    }

    /// As much of this work as the step limit allows, and as leaves the clock a look now and then.
    pub(super) fn affordable(&self, work: u64) -> u64 {
        work.min(self.steps_left().saturating_mul(WORK_PER_STEP)).min(1 << 22)
    }

    pub(super) fn charge(&mut self, work: u64) {
        self.statistics.steps += work.div_ceil(WORK_PER_STEP).min(self.steps_left());
    }
}
