//! Selects the goal to branch on.

use std::ops::Range;

use sos_kernel::{Cause, Scene};

use super::{Focus, Machine};
use crate::options::Options;
use crate::rules::{self, Mode};
use crate::step::{Choice, Price};
use crate::store::{Exporter, Goal, GoalId, Priority, Res};

/// The alternatives of a state.
#[derive(Clone, Debug)]
pub(crate) struct Branch {
    /// The parked goal that they belong to.
    pub(crate) goal: Option<GoalId>,
    pub(crate) alternatives: Range<u32>,
}

/// The steps by rules that may diverge, before a state returns to the queue.
const FUEL: u64 = 48;

/// The refuellings after which the fuel grows more slowly.
const QUICK_REFUELS: u32 = 7;

/// From the second refuelling on, the evaluator gets 2^4 steps for one, as they take no longer.
const MILEAGE: u32 = 4;

/// The guesses with a price but no alternative that are made without returning to the queue.
const FORCED_RUN: u32 = 24;

/// Such a run also ends once its goal has become this many times larger.
const GROWTH: u32 = 4;

/// The steps by rules that may diverge, after which a path that never ran out of fuel is suspected
/// of unfolding two equal terms for ever.
const MANY_UNFOLDINGS: u64 = 128;

/// The goals that a trace shows of one state at most.
const MOST_SHOWN: usize = 32;

impl Machine {
    /// The fuel for one state: four times more for each time that its path ran out. Once a visit
    /// takes a good part of a second it grows slowly, so that other states still have their turns.
    pub(crate) fn fuel(&self) -> u64 {
        let late = self.path.refuels.saturating_sub(QUICK_REFUELS);
        FUEL << (2 * (self.path.refuels - late) + late / 2).min(56)
    }

    /// Gives the state its fuel.
    pub(crate) fn fill_up(&mut self) {
        let (fuel, mileage) = (self.fuel(), if self.path.refuels < 2 { 0 } else { MILEAGE });
        let budget = self.store.budget();
        (budget.fuel, budget.mileage) = (fuel, mileage);
    }

    /// Does all that needs no guess. Gives the alternatives, or `None` for a solved state.
    pub(crate) fn settle(&mut self, options: &Options) -> Res<Option<Branch>> {
        let (mut run, mut first_size) = (0, None);
        self.fill_up();
        loop {
            self.propagate()?;
            let Some(mut branch) = self.select(options.preunify)? else { return Ok(None) };
            if let [only] = *self.offers.get(branch.alternatives.clone())
                && only.choice != Choice::Refuel
                && run < FORCED_RUN
                && (run == 0 || !self.has_outgrown(&branch, &mut first_size))
                && self.cut(&only, options).is_none()
            {
                run += u32::from(self.price(&only) != Price::FREE);
                self.take(branch.goal, only)?;
                continue;
            }
            if self.path.mode == Mode::Undecided {
                self.view().offer_optional(Choice::Guide, Price::FREE);
                self.view().offer(Choice::Paper, Price::DETOUR);
                branch = Branch { goal: None, alternatives: self.offers.close() };
            }
            if branch.goal.is_some() && self.unfolds_too_long() {
                self.offers.repeat(branch.alternatives);
                self.view().offer_last_resort();
                branch.alternatives = self.offers.close();
            }
            (self.path.has_branched, self.path.is_cost_stale) = (true, run > 0);
            return Ok(Some(branch));
        }
    }

    /// A goal that doubles with each guess must go back to the queue, where it can be pruned.
    fn has_outgrown(&self, branch: &Branch, first_size: &mut Option<u32>) -> bool {
        let Some(goal) = branch.goal.map(|goal| self.store.parked(goal).goal) else { return false };
        let size = self.store.terms.size(goal.left) + self.store.terms.size(goal.right);
        size > GROWTH * (*first_size.get_or_insert(size) + FORCED_RUN)
    }

    /// A path that runs out of fuel is offered the paper's rules there.
    fn unfolds_too_long(&mut self) -> bool {
        self.store.unfoldings() >= MANY_UNFOLDINGS
            && self.theory().is_exact()
            && matches!(self.path.mode, Mode::Shortcuts(_))
            && self.path.refuels == 0
            && !self.view().has_had_last_resort()
    }

    /// The goal of the guess in progress.
    pub(super) fn focused_goal(&self) -> Option<Goal> {
        match self.path.focus {
            Focus::None => None,
            Focus::Spine(spine) => Some(spine.goal),
            Focus::Subset(_) => self.subsets.last().map(|subsets| subsets.goal()),
        }
    }

    /// The alternatives of the guess in progress, if there is one.
    pub(crate) fn focused(&mut self) -> Res<Option<Branch>> {
        let Some(goal) = self.focused_goal() else { return Ok(None) };
        self.origin = goal.origin;
        let (focus, (mut view, _, subsets)) = (self.path.focus, self.parts());
        match (focus, subsets.last()) {
            (Focus::Subset(_), Some(subsets)) => {
                view.offer(Choice::Exclude, Price::FREE);
                view.offer(Choice::Include, subsets.price());
            }
            (Focus::Spine(spine), _) if view.unbound(goal.left).is_some() => {
                rules::offer_spine(&mut view, spine)?
            }
            // Solving another goal has bound the metavariable, so the spine is not needed.
            _ => {
                view.push(goal);
                self.path.focus = Focus::None;
                return self.propagate().map(|()| None);
            }
        }
        if !view.has_offers() {
            return view.fail(Cause::NoRule, goal);
        }
        Ok(Some(Branch { goal: None, alternatives: self.offers.close() }))
    }

    fn select(&mut self, preunify: bool) -> Res<Option<Branch>> {
        if let Some(branch) = self.focused()? {
            return Ok(Some(branch));
        }
        let mut best: Option<(Priority, u32, GoalId)> = None;
        let mut looked_at = 0;
        for &goal in self.store.open().iter().rev() {
            let parked = self.store.parked(goal);
            let rank = (parked.priority, parked.width, goal);
            best = Some(best.map_or(rank, |best| best.min(rank)));
            looked_at += 1;
            // Any order will do among goals that shrink the problem, so a long list is not searched.
            if parked.priority == Priority::Forced
                || (parked.priority == Priority::Finite && looked_at > 64)
            {
                break;
            }
        }
        // A long run of free guesses may be one goal that recurs, so the oldest has its turn.
        if self.credit() == 0 {
            looked_at += self.store.open().len();
            let ranks = self.store.open().iter().map(|&goal| {
                let parked = self.store.parked(goal);
                (parked.priority, parked.width, goal)
            });
            best = ranks.min_by_key(|&(priority, width, goal)| {
                (priority.max(Priority::Open), width == u32::MAX, goal)
            });
        }
        self.view().spend(looked_at)?;
        Ok(best.filter(|best| !(preunify && best.0 == Priority::Flexible)).map(|(_, _, goal)| {
            self.origin = self.store.parked(goal).goal.origin;
            Branch { goal: Some(goal), alternatives: self.store.parked(goal).alternatives.clone() }
        }))
    }

    /// The goals that remain, the selected one first.
    pub(crate) fn remaining(&mut self, branch: Option<&Branch>) -> Res<Scene> {
        let selected = branch.and_then(|branch| branch.goal);
        let others = self.store.open().iter().copied().filter(|&goal| Some(goal) != selected);
        let parked = selected.into_iter().chain(others).map(|goal| self.store.parked(goal).goal);
        let goals: Vec<Goal> =
            self.focused_goal().into_iter().chain(parked).take(MOST_SHOWN).collect();
        self.view().scratch(|view| {
            let mut exporter = Exporter::default();
            let pairs =
                goals.into_iter().map(|goal| exporter.pair(view, goal)).collect::<Res<_>>()?;
            exporter.scene(view, pairs, Vec::new())
        })
    }
}
