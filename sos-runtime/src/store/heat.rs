//! Decides when the rewriter hands over to the evaluator, which is quicker but costs more to start.
//!
//! It goes by counts that a log does not add to, so a replay and a trace decide alike.

use super::{Budget, Handover, View};

impl<X> View<'_, X> {
    /// The rewriting after which the evaluator is tried.
    #[inline]
    pub(crate) fn patience(&self) -> u64 {
        self.state.budget.patience.into()
    }

    /// What may be saved up for short runs.
    #[inline]
    fn most_heat(&self) -> i64 {
        8 * self.patience() as i64
    }

    /// All the rewriting so far.
    #[inline]
    pub(crate) fn rewritten(&self) -> u64 {
        self.state.budget.rewritten
    }

    /// Counts a rewrite step that has built about this many nodes.
    #[inline]
    pub(crate) fn warm_up(&mut self, nodes: usize) {
        self.state.budget.rewritten += nodes as u64;
        self.state.registers.heat =
            (self.state.registers.heat + nodes as i64).min(self.most_heat());
    }

    /// Whether there has been so much rewriting since the last checkpoint that there is likely more.
    #[inline]
    pub(crate) fn is_hot(&self) -> bool {
        self.state.registers.heat >= self.patience() as i64
    }

    /// Leaves the next comparison or normal form to the evaluator.
    pub(crate) fn heat_up(&mut self) {
        self.state.registers.heat = self.state.registers.heat.max(self.patience() as i64);
    }

    /// Leaves the next step to the rewriter.
    pub(crate) fn cool_down(&mut self) {
        self.state.registers.heat = self.state.registers.heat.min(self.patience() as i64 - 1);
    }

    /// Takes a run's work on steps, and its other work. So runs that gain nothing stay a small
    /// share of the whole.
    pub(crate) fn weigh_evaluation(&mut self, steps: u64, overhead: u64) {
        let gain = 16 * steps as i64 - (overhead * self.patience() / 256) as i64;
        self.state.registers.heat = (self.state.registers.heat + gain).min(self.most_heat());
    }

    /// For a reduction that begins now.
    #[inline]
    pub(crate) fn first_handover(&self) -> Handover {
        let deepest = self.state.budget.depth.saturating_add(self.patience() as usize);
        Handover { due: self.rewritten() + self.patience(), deepest: Some(deepest) }
    }

    /// Whether the outermost reduction is due to hand over.
    #[inline]
    pub(crate) fn is_overdue(&self) -> bool {
        let Budget { handover, rewritten, depth, .. } = self.state.budget;
        handover.is_some_and(|it| rewritten > it.due || it.deepest.is_some_and(|most| depth > most))
    }

    /// That of the outermost reduction, unless the evaluator could not get from there to here.
    #[inline]
    pub(crate) fn handover(&mut self) -> &mut Option<Handover> {
        &mut self.state.budget.handover
    }
}
