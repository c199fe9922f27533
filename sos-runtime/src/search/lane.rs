//! A lane of its own for a long evaluation by rules that may diverge.
//!
//! Each refuelling has a price, so in the queue an evaluation would wait behind ever more detours,
//! and be replayed after each. If the outcome depends on it alone, it gets a share of the steps
//! instead, and a cursor that stays where it is.

use std::sync::Arc;

use super::cursor::Cursor;
use super::queue::{Child, StateId};
use super::{FIRST_TURN, Search};

/// A state that runs out of fuel sooner stays in the queue.
const LEAST_STEPS: u64 = 8;

/// The steps after which an evaluation is suspected of never ending.
const TRUSTED_STEPS: u64 = 300_000;

#[derive(Debug, Default)]
pub(super) struct Lane {
    /// The state that waits in it, or was visited last.
    state: Option<StateId>,
    /// The steps that its visit may take, and those of all earlier ones.
    pub(super) turn: u64,
    steps: u64,
    /// The lane's cursor while the queue's is in use, and the other way round.
    spare: Option<Box<Cursor>>,
    is_in_use: bool,
}

impl Search {
    /// Takes up the cursor that is near `node`. Gives whether that is the lane's.
    #[inline]
    pub(super) fn change_lane(&mut self, node: StateId) -> bool {
        let (is_own, lane) = (self.lane.state == Some(node), &mut self.lane);
        if is_own != std::mem::replace(&mut lane.is_in_use, is_own) {
            let (theory, problem) = (Arc::clone(&self.theory), Arc::clone(&self.problem));
            let new = || Box::new(Cursor::new(theory, problem, &self.options));
            std::mem::swap(&mut self.cursor, lane.spare.get_or_insert_with(new));
            self.workers.forget_descendants();
        }
        is_own
    }

    /// Queues the children of a state whose visit took `steps`.
    #[inline]
    pub(super) fn queue_children(&mut self, node: StateId, children: &[Child], steps: u64) {
        let is_long = self.lane.is_in_use || steps >= LEAST_STEPS;
        let only_evaluates = self.out_of_fuel.is_some() && !self.queue.node(node).optional;
        let Some((refuel, detours)) = children.split_first().filter(|_| is_long && only_evaluates)
        else {
            return self.queue.push_children(node, children);
        };
        // A rule that the analysis has marked was written as an equation, to be searched with.
        let lane = &mut self.lane;
        lane.steps += steps;
        let is_trusted = lane.steps < TRUSTED_STEPS && self.theory.tables.completion.is_none();
        let delay = if is_trusted { steps / 8 } else { steps.saturating_mul(3) };
        self.queue.push_children(node, detours);
        lane.state =
            Some(self.queue.push_aside(node, refuel, self.statistics.steps.saturating_add(delay)));
        (lane.turn, lane.is_in_use) = (FIRST_TURN + 16 * steps, true);
        self.saturator.due = self.saturator.due.saturating_add(steps);
    }
}
