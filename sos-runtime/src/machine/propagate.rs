//! Simplifies goals, and parks those that need a guess.

use sos_kernel::Cause;

use super::Machine;
use crate::options::Strategy;
use crate::rules::{self, Mode};
use crate::step::{Choice, Price, Step, Wait, Wake};
use crate::store::{Decomposed, Goal, Priority, Res, if_fuelled};
use crate::theory::Confluent;

impl Machine {
    /// Simplifies until every goal is solved or parked.
    pub(crate) fn propagate(&mut self) -> Res {
        let mut decomposed = Decomposed::new(self.theory(), &self.store.terms);
        while let Some(goal) = self.store.next_goal() {
            self.origin = goal.origin;
            let mut view = self.view();
            // No axiom is about types, and the rules are written for terms.
            if view.is_type(goal.left) {
                if !view.unify_types(goal.left, goal.right) {
                    return view.fail(Cause::Clash, goal);
                }
            } else if let Mode::Shortcuts(confluent) = self.path.mode {
                if let Some(goal) = self.view().first_order(goal, confluent, &mut decomposed)? {
                    self.simplify(confluent, goal, &mut decomposed)?;
                }
            } else {
                let beside_shortcuts = self.strategy == Strategy::Default;
                let step =
                    rules::paper_step(&mut self.view(), beside_shortcuts, goal, &mut decomposed)?;
                self.park(step)?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn simplify(&mut self, confluent: Confluent, goal: Goal, decomposed: &mut Decomposed) -> Res {
        if self.view().has_definitions() && self.decompose_folded(goal)? {
            return Ok(());
        }
        let (mut view, guessed, _) = self.parts();
        if let Some(step) =
            if_fuelled(rules::simplify(&mut view, confluent, &guessed.holes, goal, decomposed))?
        {
            return self.park(step);
        }
        self.offers.discard();
        let mut view = self.view();
        if view.theory.diverges_under_laws() && view.is_one_step_apart(goal.left, goal.right)? {
            view.note("normalize", goal);
            return Ok(());
        }
        self.park_unfinished(goal)
    }

    /// Sets aside a goal whose reduction ran out of fuel.
    pub(crate) fn park_unfinished(&mut self, goal: Goal) -> Res {
        let (refuels, mut view) = (self.path.refuels, self.view());
        let [left, right] = [goal.left, goal.right].map(|side| view.head(side).unwrap_or(side));
        view.offer(Choice::Refuel, Price::REFUEL);
        // Two terms without head normal forms can still be equal.
        if view.terms.head(left) == view.terms.head(right) {
            view.offer_optional(Choice::Decompose, Price::DETOUR);
        }
        if view.theory.is_exact() && refuels == 1 {
            view.offer_optional(Choice::Paper, Price::LAST_RESORT);
        }
        self.park(Step::wait(Goal { left, right, ..goal }, Priority::Unfinished))
    }

    /// Sets a goal that waits aside with its alternatives. It fails if none of them is needed.
    #[inline]
    fn park(&mut self, step: Step) -> Res {
        let Step::Wait(Wait { goal, priority, width, wake }) = step else {
            debug_assert!(!self.view().has_offers());
            return Ok(());
        };
        let alternatives = self.offers.close();
        let offered = self.offers.get(alternatives.clone());
        if offered.iter().all(|alternative| alternative.optional) {
            return self.view().fail(Cause::NoRule, goal);
        }
        let waits = offered.iter().any(|alternative| alternative.choice == Choice::Await);
        // A goal that can only wait comes last, as another may give what it waits for.
        let width = if waits && offered.len() == 1 { Some(u32::MAX) } else { width };
        let priority = match priority {
            Priority::Flexible if waits => priority,
            _ if waits => Priority::Waiting,
            _ if width.is_some() => priority,
            Priority::Open | Priority::Flexible if offered.len() == 1 => Priority::Forced,
            Priority::Open if offered.iter().all(|it| it.price == Price::FREE) => Priority::Finite,
            priority => priority,
        };
        self.store.park(goal, alternatives, priority, width.unwrap_or(offered.len() as u32));
        self.watch(goal, wake)
    }

    fn watch(&mut self, goal: Goal, wake: Wake) -> Res {
        match wake {
            Wake::OnAny => {
                [goal.left, goal.right].into_iter().for_each(|side| self.store.watch_all(side))
            }
            Wake::On(meta) => self.store.watch(meta),
            Wake::OnArguments(meta) => {
                self.store.watch(meta);
                for position in 0..self.store.terms.arity(goal.left) {
                    let mut view = self.view();
                    let arg = view.head(view.terms.arg(goal.left, position))?;
                    if let Some(blocker) = view.form(arg).blocker() {
                        self.store.watch(blocker);
                    }
                }
            }
        }
        Ok(())
    }
}
