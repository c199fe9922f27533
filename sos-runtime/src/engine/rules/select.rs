//! Selects the goal to branch on, and takes one of its alternatives.

use std::ops::Range;

use super::{Alternative, Choice, Price, Spine};
use crate::engine::machine::{Goal, Halt, Lane, Machine, Res, Tier};
use crate::engine::modulo::Selection;
use crate::{Measure, Options, StopReason, Strategy};
use sos_kernel::{Cause, MetaId};

/// A guess in progress, which is finished before any other goal is selected.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Focus {
    None,
    Spine(Spine),
    Selection(Selection),
}

impl Focus {
    pub(crate) fn goal(&self) -> Option<Goal> {
        match self {
            Focus::None => None,
            Focus::Spine(spine) => Some(spine.goal),
            Focus::Selection(selection) => Some(selection.goal),
        }
    }
}

/// The alternatives of a state.
#[derive(Clone, Debug)]
pub(crate) struct Branch {
    /// The parked goal that they belong to.
    pub(crate) goal: Option<u32>,
    pub(crate) alternatives: Range<u32>,
}

/// The steps by rules that may diverge, before a state returns to the queue.
const FUEL: u64 = 48;
/// The guesses with a price but no alternative that are made without returning to the queue.
const FORCED_RUN: u32 = 24;
/// The steps by rules that may diverge, after which a path that never ran out of fuel is suspected
/// of unfolding two equal terms for ever.
const MANY_UNFOLDINGS: u32 = 128;

impl Machine<'_> {
    /// The fuel for one state: four times more for each time that its path ran out.
    pub(crate) fn ration(&self) -> u64 {
        FUEL << (2 * self.state.registers.refuels).min(56)
    }

    /// Does all that needs no guess. Gives the alternatives, or `None` for a solved state.
    pub(crate) fn settle(&mut self, options: &Options) -> Res<Option<Branch>> {
        let mut run = 0;
        self.state.budget.fuel = self.ration();
        loop {
            self.propagate()?;
            let Some(mut branch) = self.select(options.preunify)? else { return Ok(None) };
            let only = self.state.alternatives[branch.alternatives.start as usize];
            let is_forced = branch.alternatives.len() == 1 && only.choice != Choice::Refuel;
            if is_forced && run < FORCED_RUN && self.cut(&only, options).is_none() {
                run += u32::from(self.price(&only) != Price::FREE);
                self.take(branch.goal, only)?;
                continue;
            }
            if self.state.registers.lane == Lane::Undecided {
                let start = self.offers();
                self.offer_optional(Choice::Guide, Price::FREE);
                self.offer(Choice::Paper, Price(2, 0, 0));
                branch = Branch { goal: None, alternatives: start..self.offers() };
            }
            if branch.goal.is_some() && self.unfolds_too_long() {
                let (start, own) = (self.offers(), &branch.alternatives);
                self.state.alternatives.extend_from_within(own.start as usize..own.end as usize);
                self.offer_optional(Choice::Paper, Price(6, 0, 0));
                self.state.registers.unfoldings = None;
                branch.alternatives = start..self.offers();
            }
            self.state.registers.branched = true;
            self.state.registers.owes = run > 0;
            return Ok(Some(branch));
        }
    }

    /// A path that runs out of fuel is offered the paper's rules there.
    fn unfolds_too_long(&self) -> bool {
        let registers = &self.state.registers;
        self.theory.exact
            && registers.lane == Lane::Shortcuts
            && registers.refuels == 0
            && registers.unfoldings >= Some(MANY_UNFOLDINGS)
    }

    /// The alternatives of the guess in progress, if there is one.
    pub(crate) fn focused(&mut self) -> Res<Option<Branch>> {
        let start = self.offers();
        let focus = self.state.registers.focus;
        let goal = match focus {
            Focus::None => return Ok(None),
            Focus::Spine(spine) if self.flex_side(spine.goal, false).is_none() => {
                // Solving another goal has bound the metavariable, so the spine is not needed.
                self.state.registers.focus = Focus::None;
                self.push(spine.goal);
                self.propagate()?;
                return Ok(None);
            }
            Focus::Spine(spine) => self.offer_spine(spine).map(|()| spine.goal)?,
            Focus::Selection(selection) => self.offer_selection(selection),
        };
        if self.offers() == start {
            return self.fail(Cause::NoRule, goal);
        }
        Ok(Some(Branch { goal: None, alternatives: start..self.offers() }))
    }

    fn select(&mut self, preunify: bool) -> Res<Option<Branch>> {
        if let Some(branch) = self.focused()? {
            return Ok(Some(branch));
        }
        let mut best: Option<(Tier, u32, u32)> = None;
        let mut looked_at = 0;
        for &goal in self.state.open.iter().rev() {
            let parked = &self.state.parked[goal as usize];
            let rank = (parked.tier, parked.width, goal);
            best = Some(best.map_or(rank, |best| best.min(rank)));
            looked_at += 1;
            // Any order will do among goals that shrink the problem, so a long list is not searched.
            if parked.tier == Tier::Forced || (parked.tier == Tier::Finite && looked_at > 64) {
                break;
            }
        }
        // A long run of free guesses may be one goal that recurs, so the oldest has its turn.
        if self.state.registers.credit == 0 {
            looked_at += self.state.open.len();
            let ranks = self.state.open.iter().map(|&goal| {
                let parked = &self.state.parked[goal as usize];
                (parked.tier, parked.width, goal)
            });
            best = ranks.min_by_key(|&(tier, _, goal)| (tier == Tier::Flexible, goal));
        }
        self.spend(looked_at)?;
        Ok(best.filter(|best| !(preunify && best.0 == Tier::Flexible)).map(|(_, _, goal)| Branch {
            goal: Some(goal),
            alternatives: self.state.parked[goal as usize].alternatives.clone(),
        }))
    }

    /// The measure of the current state.
    pub(crate) fn measure(&self) -> Measure {
        let goals =
            self.state.open.iter().take(256).map(|&goal| self.state.parked[goal as usize].goal);
        let nodes: u32 =
            goals.map(|goal| self.terms.size(goal.left) + self.terms.size(goal.right)).sum();
        // A finer unit would scatter neighbouring states over many costs, and each jump is a replay.
        Measure { size: nodes / 32, ..self.state.registers.spent }
    }

    /// Which of the pragmatic counts a guess adds to: mutations, growing bindings, bindings.
    fn counts(choice: Choice) -> [bool; 3] {
        let grows = matches!(choice, Choice::Imitate | Choice::Identify);
        let binds = grows || matches!(choice, Choice::Project { .. } | Choice::Eliminate { .. });
        [matches!(choice, Choice::Mutate { .. }), grows, binds]
    }

    /// Why the pragmatic strategy refuses an alternative, if it does.
    pub(crate) fn cut(&self, alternative: &Alternative, options: &Options) -> Option<StopReason> {
        if options.strategy != Strategy::Pragmatic {
            return None;
        }
        let limits = [
            (options.max_mutations, StopReason::MaxMutations),
            (options.max_growing_bindings, StopReason::MaxGrowingBindings),
            (options.max_bindings, StopReason::MaxBindings),
        ];
        let (counts, made) = (Self::counts(alternative.choice), self.state.registers.guesses);
        let reached = limits
            .into_iter()
            .enumerate()
            .find(|(kind, limit)| counts[*kind] && made[*kind] >= limit.0);
        let iterates = matches!(alternative.choice, Choice::Iterate { .. });
        reached.map(|(_, limit)| limit.1).or(iterates.then_some(StopReason::NoIterate))
    }

    /// The metavariable on one side of a goal, with its term.
    pub(crate) fn flex_side(
        &mut self,
        goal: Goal,
        side: bool,
    ) -> Option<(MetaId, sos_kernel::TermId)> {
        let term = if side { goal.right } else { goal.left };
        let meta = self
            .flex(term)
            .filter(|&meta| self.meta(meta).value == crate::engine::machine::UNSET)?;
        Some((meta, term))
    }

    /// What a guess adds to the measure. One without a price must shrink a measure of its own, or
    /// else the path's credit. So only finitely many states have any one cost, whatever the rules do.
    pub(crate) fn price(&self, &Alternative { choice, price, .. }: &Alternative) -> Price {
        let is_paid = price.is_progress() || choice.has_own_measure();
        if is_paid || self.state.registers.credit > 0 { price } else { Price(0, 1, price.2) }
    }

    /// The well-founded measure that a free guess shrinks, unless it matches a term without unknowns.
    fn slack(&self) -> (u32, usize) {
        let undecided = match self.state.registers.focus {
            Focus::Selection(selection) => self.undecided_vectors(selection),
            _ => 0,
        };
        (self.state.registers.credit, undecided)
    }

    /// Whether a guess takes apart a right side that has no unknown.
    fn is_matching(&mut self, goal: Option<Goal>) -> bool {
        let work = self.state.budget.work;
        let is_ground = goal.is_some_and(|goal| !self.has_unknowns(goal.right));
        // Steps are counted alike with and without assertions.
        self.state.budget.work = work;
        is_ground
    }

    /// Takes an alternative of a parked goal, or of the guess in progress.
    pub(crate) fn take(&mut self, parked: Option<u32>, alternative: Alternative) -> Res {
        self.tick()?;
        let (choice, price, slack) = (alternative.choice, self.price(&alternative), self.slack());
        let registers = &mut self.state.registers;
        if price.is_progress() {
            registers.credit = self.state.full_credit;
        } else if !choice.has_own_measure() {
            registers.credit -= 1;
        }
        registers.spent = registers.spent.plus(price);
        for (made, counts) in registers.guesses.iter_mut().zip(Self::counts(choice)) {
            *made += u32::from(counts);
        }
        let goal = match (parked, registers.focus) {
            (Some(parked), _) => Some(self.state.unpark(parked)),
            (None, Focus::Spine(spine)) => Some(spine.goal),
            (None, _) => None,
        };
        self.note_choice(choice, goal);
        let result = match (choice, goal) {
            (Choice::Paper | Choice::Guide, _) => {
                self.state.registers.lane =
                    if choice == Choice::Paper { Lane::Paper } else { Lane::Shortcuts };
                self.state.woken.extend(goal);
                self.state.wake_all();
                Ok(())
            }
            (Choice::Include | Choice::Exclude, _) => self.choose_vector(choice == Choice::Include),
            (_, Some(goal)) => self.apply(choice, goal),
            (_, None) => unreachable!("only a change of lane or a basis vector has no goal"),
        };
        debug_assert!(
            result.is_err()
                || price.is_progress()
                || self.slack() < slack
                || self.is_matching(goal),
            "{choice:?} is free, but shrinks nothing"
        );
        match (result, goal) {
            // The guess was not made, so the goal stands as it did.
            (Err(Halt::Fuel), Some(goal)) => self.park_unfinished(goal),
            (result, _) => result,
        }
    }

    fn apply(&mut self, choice: Choice, goal: Goal) -> Res {
        let facing = |side: bool| if side { goal.swapped() } else { goal };
        match choice {
            Choice::Refuel => {
                self.state.registers.refuels += 1;
                self.state.wake_all();
                self.push(goal);
            }
            Choice::Script(script) => self.run_script(script),
            Choice::Decompose => self.decompose(goal)?,
            Choice::Imitate => self.imitate(goal)?,
            Choice::Project { side, param } => self.project(facing(side), param as usize)?,
            Choice::Eliminate { side, param } => {
                if let Some((meta, _)) = self.flex_side(goal, side) {
                    self.prune(meta, |position| position != param as usize);
                }
                self.push(goal);
            }
            Choice::Identify => self.identify(goal)?,
            Choice::Iterate { side, op } => self.iterate(facing(side), op),
            Choice::Mutate { side, mutation } => self.mutate(facing(side), mutation)?,
            Choice::Narrow { site, rule } => self.narrow(goal, site, rule)?,
            Choice::NarrowFactor { site, rule, first, last } => {
                self.narrow_factor(goal, site, rule, [first, last])?
            }
            Choice::Unblock { term, rule } => self.unblock(goal, term, rule)?,
            Choice::Freeze { site } => self.freeze_site(goal, site)?,
            Choice::Abstract => self.bind_rigid_part(goal)?,
            Choice::Redex { side, rule } => self.guess_redex(facing(side), rule)?,
            Choice::Expand { extension } => self.guess_extension(goal, extension)?,
            Choice::Consume { param, frame } => self.consume(goal, param as usize, frame)?,
            Choice::Wild { op } => self.begin_wild(goal, op),
            Choice::Extend { frame } => self.extend_spine(frame)?,
            Choice::Close => self.close_spine()?,
            Choice::Share { kind } => self.share(goal, kind)?,
            Choice::Diophantine { side } => self.begin_selection(goal, side)?,
            Choice::Count { side } => self.count_operands(goal, side)?,
            Choice::Paper | Choice::Guide | Choice::Include | Choice::Exclude => {}
        }
        Ok(())
    }
}

impl Measure {
    pub(crate) fn plus(self, price: Price) -> Measure {
        Measure {
            rewrites: self.rewrites.saturating_add(price.0.into()),
            operators: self.operators.saturating_add(price.1.into()),
            metavariables: self.metavariables.saturating_add(price.2.into()),
            size: self.size,
        }
    }
}
