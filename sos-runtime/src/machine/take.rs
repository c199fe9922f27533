//! Takes one alternative.

use std::sync::Arc;

use sos_kernel::AxiomId;

use super::{Focus, Machine};
use crate::rules::{self, Mode};
use crate::step::{Alternative, Choice, Position, Subsets};
use crate::store::{Goal, GoalId, Halt, Res};
use crate::theory::Confluent;

impl Machine {
    /// Takes an alternative of a parked goal, or of the guess in progress.
    pub(crate) fn take(&mut self, parked: Option<GoalId>, alternative: Alternative) -> Res {
        self.view().tick()?;
        let (choice, slack) = (alternative.choice, cfg!(debug_assertions).then(|| self.slack()));
        let price = self.pay(&alternative);
        let goal = match (parked, self.path.focus) {
            (Some(parked), _) => Some(self.store.unpark(parked)),
            (None, Focus::Spine(spine)) => Some(spine.goal),
            (None, _) => None,
        };
        if self.view().is_logging() {
            self.note(choice, goal);
        }
        let result = self.apply(choice, goal).map(|focus| self.path.focus = focus);
        debug_assert!(
            result.is_err()
                || price.is_progress()
                || Some(self.slack()) < slack
                || self.is_matching(goal),
            "{choice:?} is free, but shrinks nothing"
        );
        match (result, goal) {
            // The guess was not made, so the goal stands as it did.
            (Err(Halt::Fuel), Some(goal)) => self.park_unfinished(goal),
            (result, _) => result,
        }
    }

    /// Gives the guess that is then in progress.
    fn apply(&mut self, choice: Choice, goal: Option<Goal>) -> Res<Focus> {
        match (choice, goal, self.path.focus) {
            (Choice::Paper | Choice::Guide, ..) => {
                let guide = Mode::Shortcuts(Confluent::ASSUMED_BY_THE_GUIDE);
                self.path.mode = if choice == Choice::Paper { Mode::Paper } else { guide };
                self.store.wake_all(goal);
            }
            (Choice::Refuel, Some(goal), _) => {
                self.path.refuels += 1;
                self.store.wake_all(None);
                self.view().push(goal);
            }
            (Choice::Guess(guess), Some(goal), _) => {
                let guess = Arc::clone(self.offers.guess(guess));
                if let Some(subsets) = guess.take(&mut self.view(), goal)? {
                    return self.begin(subsets);
                }
            }
            (_, _, Focus::Subset(at)) => return self.decide(at, Some(choice == Choice::Include)),
            (Choice::Extend { frame }, _, Focus::Spine(spine)) => {
                return rules::extend_spine(&mut self.view(), spine, frame).map(Focus::Spine);
            }
            (_, _, Focus::Spine(spine)) => rules::close_spine(&mut self.view(), spine)?,
            (_, goal, Focus::None) => {
                let goal = goal.expect("only a change of mode has neither a goal nor a focus");
                let (mode, (mut view, guessed, _)) = (self.path.mode, self.parts());
                return Ok(rules::apply(&mut view, mode, guessed, choice, goal)?
                    .map_or(Focus::None, Focus::Spine));
            }
        }
        Ok(Focus::None)
    }

    /// Starts on the choice of a subset.
    fn begin(&mut self, subsets: Box<dyn Subsets>) -> Res<Focus> {
        self.subsets.push(subsets);
        let focus = self.decide(Position::default(), None)?;
        let (path, own, (mut view, _, subsets)) = (self.path, self.own_metas, self.parts());
        // One answer does not pay for the preparations, and a machine without a problem gives none.
        if let (Focus::Subset(_), Mode::Shortcuts(_)) = (focus, path.mode)
            && let Some(subsets) = subsets.last_mut().filter(|_| own > 0 && !view.wants_one())
        {
            self.path.listing = subsets.list(&mut view, own)?;
            self.path.listing.are_incomparable &= !path.has_branched;
        }
        Ok(focus)
    }

    /// Goes on with the subset in progress.
    fn decide(&mut self, at: Position, includes: Option<bool>) -> Res<Focus> {
        let (listing, (mut view, _, subsets)) = (self.path.listing, self.parts());
        let subsets = subsets.last_mut().expect("a subset is in progress");
        if let Some(next) = subsets.advance(&mut view, at, includes)? {
            return Ok(Focus::Subset(next));
        }
        // An answer that is written needs no bindings, but a trace shows them.
        if !listing.writes_answers || view.is_logging() {
            subsets.finish(&mut view)?;
        }
        Ok(Focus::None)
    }

    /// The axiom that a guess uses.
    pub(crate) fn axiom_of(&self, choice: Choice) -> Option<AxiomId> {
        let theory = self.theory();
        match choice {
            Choice::Mutate { mutation, .. } => Some(theory.mutations[mutation.index()].axiom),
            Choice::Narrow { rule, .. }
            | Choice::Unblock { rule, .. }
            | Choice::Redex { rule, .. } => Some(theory.rule(rule).axiom),
            Choice::Guess(guess) => {
                self.offers.guess(guess).uses().map(|rule| theory.rule(rule).axiom)
            }
            _ => None,
        }
    }

    #[cold]
    fn note(&mut self, choice: Choice, goal: Option<Goal>) {
        let axiom = self.axiom_of(choice);
        let rule = match choice {
            Choice::Paper => "paper",
            Choice::Guide => "guide",
            Choice::Await => "wait",
            Choice::Refuel => "normalize",
            Choice::Guess(guess) => self.offers.guess(guess).rule(),
            Choice::Decompose => "decompose",
            Choice::Imitate | Choice::Abstract => "imitate",
            Choice::Project { .. } | Choice::Close => "project",
            Choice::Eliminate { .. } => "eliminate",
            Choice::Identify => "identify",
            Choice::Iterate { .. } | Choice::Share { .. } => "iterate",
            Choice::Mutate { .. } => "mutate",
            Choice::Narrow { .. } | Choice::Unblock { .. } => "narrow",
            Choice::Freeze { .. } => "freeze",
            Choice::Redex { .. } => "redex",
            Choice::Expand { .. } => "extensionality",
            Choice::Consume { .. } | Choice::Wild { .. } | Choice::Extend { .. } => "frame",

            Choice::Include => "include",
            Choice::Exclude => "exclude",
        };
        self.view().open_step(rule, axiom, goal);
    }
}
