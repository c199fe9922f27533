//! What a guess costs, and which ones the pragmatic strategy refuses.

use super::{Focus, Machine};
use crate::options::{Measure, Options, Strategy};
use crate::outcome::StopReason;
use crate::step::{Alternative, Choice, Price};
use crate::store::Goal;

/// Which of the pragmatic counts a guess adds to: mutations, growing bindings, bindings.
fn counts(choice: Choice) -> [bool; 3] {
    let grows = matches!(choice, Choice::Imitate | Choice::Identify);
    let binds = grows || matches!(choice, Choice::Project { .. } | Choice::Eliminate { .. });
    [matches!(choice, Choice::Mutate { .. }), grows, binds]
}

impl Machine {
    /// The measure of the current state.
    fn measure(&self) -> Measure {
        let goals = self.store.open().iter().take(256).map(|&goal| self.store.parked(goal).goal);
        let nodes: u32 = goals
            .map(|goal| self.store.terms.size(goal.left) + self.store.terms.size(goal.right))
            .sum();
        // A finer unit would scatter neighbouring states over many costs, and each jump is a replay.
        Measure { size: nodes / 32, ..self.path.spent }
    }

    /// Why an alternative is not taken: it waits, or the pragmatic strategy refuses it.
    pub(crate) fn cut(&self, alternative: &Alternative, options: &Options) -> Option<StopReason> {
        if alternative.choice == Choice::Await {
            return Some(StopReason::UnknownOperand);
        }
        if options.strategy != Strategy::Pragmatic {
            return None;
        }
        let limits = [
            (options.max_mutations, StopReason::MaxMutations),
            (options.max_growing_bindings, StopReason::MaxGrowingBindings),
            (options.max_bindings, StopReason::MaxBindings),
        ];
        let (counts, made) = (counts(alternative.choice), self.path.guesses);
        let reached = limits
            .into_iter()
            .enumerate()
            .find(|(kind, limit)| counts[*kind] && made[*kind] >= limit.0);
        let iterates = matches!(alternative.choice, Choice::Iterate { .. });
        reached.map(|(_, limit)| limit.1).or(iterates.then_some(StopReason::NoIterate))
    }

    /// The free guesses of a law branch, and each unfolding can bring more of them, so it halves the credit.
    pub(super) fn credit(&self) -> u32 {
        let unfoldings = if self.theory().diverges_under_laws() {
            self.store.unfoldings() - self.path.unfoldings
        } else {
            0
        };
        self.path.credit.checked_shr(unfoldings.min(32) as u32).unwrap_or(0)
    }

    /// What a guess adds to the measure. One without a price must shrink a measure of its own, or
    /// else the path's credit. So only finitely many states have any one cost, whatever the rules do.
    pub(super) fn price(&self, &Alternative { choice, price, .. }: &Alternative) -> Price {
        let is_paid = price.is_progress() || choice.has_own_measure();
        if is_paid || self.credit() > 0 { price } else { Price { operators: 1, ..price } }
    }

    /// The cost of the child of an alternative, if the state has this `cost`. `measure` saves the
    /// state's own from one call to the next.
    pub(crate) fn cost_of(
        &self,
        alternative: &Alternative,
        cost: u64,
        measure: &mut Option<Measure>,
        options: &Options,
    ) -> u64 {
        match self.price(alternative) {
            Price::FREE if !self.path.is_cost_stale => cost,
            price => cost
                .max(options.cost(&price.added_to(*measure.get_or_insert_with(|| self.measure())))),
        }
    }

    /// Adds a guess to what the path has spent, and gives its price.
    pub(super) fn pay(&mut self, alternative: &Alternative) -> Price {
        let (choice, price) = (alternative.choice, self.price(alternative));
        self.path.credit = match price.is_progress() {
            true => self.full_credit,
            false => self.credit() - u32::from(!choice.has_own_measure()),
        };
        self.path.unfoldings = self.store.unfoldings();
        self.path.spent = price.added_to(self.path.spent);
        for (made, counts) in self.path.guesses.iter_mut().zip(counts(choice)) {
            *made += u32::from(counts);
        }
        price
    }

    /// The well-founded measure that a free guess shrinks, unless it matches a term without unknowns.
    pub(super) fn slack(&self) -> (u32, usize) {
        let undecided = match (self.path.focus, self.subsets.last()) {
            (Focus::Subset(at), Some(subsets)) => subsets.undecided(at),
            _ => 0,
        };
        (self.credit(), undecided)
    }

    /// Whether a guess takes apart a right side that has no unknown.
    pub(super) fn is_matching(&mut self, goal: Option<Goal>) -> bool {
        let work = self.store.budget().work;
        let is_ground = goal.is_some_and(|goal| !self.view().has_unknowns(goal.right));
        // Steps are counted alike with and without assertions.
        self.store.budget().work = work;
        is_ground
    }
}
