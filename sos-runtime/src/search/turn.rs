//! How long one visit may take before its state goes back to the queue.

use super::Search;
use super::queue::StateId;

/// The steps of a state's first turn, if others wait. Each later turn is four times as long.
const FIRST_TURN: u64 = 8192;

/// How often a state that is alone is put back, if rules were derived. Their normal forms can be
/// huge where a short proof from the axioms, or a small model, settles the problem.
const INTERRUPTIONS: u8 = 2;

/// The steps that a turn is longer by for the evaluator, which builds no normal forms of sums.
/// Only a state that is alone gets them.
const GRACE: u64 = 1 << 17;

pub(super) struct Turn {
    pub(super) steps: u64,
    pub(super) grace: u64,
    /// It would be cut even if no other state waited.
    pub(super) is_interrupted: bool,
}

impl Search {
    /// For the state just taken from the queue.
    #[inline]
    pub(super) fn turn(&self, node: StateId) -> Turn {
        let (entry, is_alone) = (self.queue.node(node), self.queue.is_empty());
        let is_interrupted = entry.deferrals < INTERRUPTIONS && self.has_derived_rules();
        let steps = match is_alone && !is_interrupted {
            true => u64::MAX,
            false => (FIRST_TURN << (2 * u32::from(entry.deferrals)).min(40))
                .saturating_add(self.lane.extra_turn(node)),
        };
        Turn { steps, grace: if is_alone { GRACE } else { 0 }, is_interrupted }
    }
}
