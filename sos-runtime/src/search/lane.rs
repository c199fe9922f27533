//! A lane of its own for a long evaluation by rules that may diverge.
//!
//! Each refuelling has a price, so in the queue an evaluation would wait behind ever more detours,
//! and be replayed after each. If the outcome depends on it alone, it gets a share of the steps
//! instead. All that the outcome then depends on descends from it, and has a cursor of its own.

use std::sync::Arc;

use super::Search;
use super::cursor::Cursor;
use super::queue::{Child, StateId};

/// A state that runs out of fuel sooner stays in the queue.
const LEAST_STEPS: u64 = 8;

/// The steps after which an evaluation is suspected of never ending.
const TRUSTED_STEPS: u64 = 300_000;

#[derive(Debug, Default)]
pub(super) struct Lane {
    /// The latest state of the evaluation, and the steps that its visit may well take.
    state: Option<(StateId, u64)>,
    /// The steps of all its visits.
    steps: u64,
    /// What its fuel would have cost in the queue. Its descendants do not pay that either.
    discount: u64,
    /// The lane's cursor while the queue's is in use, and the other way round.
    spare: Option<Box<Cursor>>,
    pub(super) is_in_use: bool,
}

impl Lane {
    /// The steps that a state needs beyond the usual turn.
    #[inline]
    pub(super) fn extra_turn(&self, node: StateId) -> u64 {
        self.state.filter(|state| state.0 == node).map_or(0, |state| state.1)
    }
}

impl Search {
    /// Takes up the cursor that is near `node`.
    #[inline]
    pub(super) fn change_lane(&mut self, node: StateId) {
        let is_own = self.lane.state.is_some() && !self.queue.node(node).optional;
        if is_own != std::mem::replace(&mut self.lane.is_in_use, is_own) {
            let (theory, problem) = (Arc::clone(&self.theory), Arc::clone(&self.problem));
            let new = || Box::new(Cursor::new(theory, problem, &self.options));
            std::mem::swap(&mut self.cursor, self.lane.spare.get_or_insert_with(new));
            self.workers.forget_descendants();
        }
    }

    /// Queues the children of a state of this `cost`, whose visit took `steps`.
    #[inline]
    pub(super) fn queue_children(
        &mut self,
        node: StateId,
        cost: u64,
        children: &mut [Child],
        steps: u64,
    ) {
        let only_evaluates = self.out_of_fuel.is_some() && !self.queue.node(node).optional;
        let lane = &mut self.lane;
        if let [refuel, detours @ ..] = children
            && only_evaluates
            && (lane.is_in_use || steps >= LEAST_STEPS)
        {
            (lane.steps, lane.discount) = (lane.steps + steps, refuel.cost - cost);
            // A rule that the analysis has marked was written as an equation, to be searched with.
            let is_trusted = lane.steps < TRUSTED_STEPS && self.theory.tables.completion.is_none();
            let delay = if is_trusted { steps / 8 } else { steps.saturating_mul(3) };
            self.queue.push_children(node, detours);
            let next =
                self.queue.push_aside(node, refuel, self.statistics.steps.saturating_add(delay));
            (lane.state, lane.is_in_use) = (Some((next, steps.saturating_mul(16))), true);
            self.saturator.due = self.saturator.due.saturating_add(steps);
            return;
        }
        if lane.is_in_use {
            for child in children.iter_mut().filter(|child| !child.optional && child.cost > cost) {
                child.cost = child.cost.saturating_sub(lane.discount).max(cost + 1);
            }
        }
        self.queue.push_children(node, children);
    }
}
