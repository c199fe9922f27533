//! Guesses that carry themselves out, so that a law can bring its own.

use std::fmt::Debug;

use smallvec::SmallVec;
use sos_kernel::{AnswerData, MetaId, TermId};

use super::RuleView;
use super::alternative::Price;
use crate::store::{Goal, Res};
use crate::theory::RuleId;

/// An alternative with all that it needs to be taken.
pub(crate) trait Guess: Debug + Send + Sync {
    /// The rule's name in a trace.
    fn rule(&self) -> &'static str;

    /// The rewrite rule that it uses.
    fn uses(&self) -> Option<RuleId> {
        None
    }

    /// Replaces `goal`. What it gives is chosen from before any other goal is selected.
    fn take(&self, view: &mut RuleView, goal: Goal) -> Res<Option<Box<dyn Subsets>>>;
}

/// How far the choice of a subset has come.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Position {
    pub(crate) decided: u32,
    pub(crate) included: u32,
}

/// Alternatives that are too many to list: the subsets of a list, one element to a guess.
///
/// It is not on the trail. A search only returns to positions on the way to the present one, so
/// each call forgets what was included past the position that it is given.
pub(crate) trait Subsets: Debug + Send + Sync {
    fn goal(&self) -> Goal;

    /// The price of including an element.
    fn price(&self) -> Price;

    fn undecided(&self, at: Position) -> usize;

    /// Includes or excludes the next element if told which, and goes on for as long as there is no
    /// choice. `None` means that all are decided.
    fn advance(
        &mut self,
        view: &mut RuleView,
        at: Position,
        includes: Option<bool>,
    ) -> Res<Option<Position>>;

    /// Replaces the goal by those of the subset that has been decided.
    fn finish(&self, view: &mut RuleView) -> Res;

    /// What it can say of the answers below it, before any subset is finished. The first `own`
    /// metavariables are the problem's.
    fn list(&mut self, _view: &mut RuleView, _own: usize) -> Res<Listing> {
        Ok(Listing::default())
    }

    /// The answer for the subset that has been decided, if it [writes them](Listing::writes_answers).
    fn answer(&mut self, _view: &mut RuleView) -> Res<AnswerData> {
        unreachable!("it writes no answers")
    }
}

/// What is known where each subset leaves nothing to solve.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Listing {
    /// No subset's answer is an instance of another's, or prints like it.
    pub(crate) are_incomparable: bool,
    /// [`Subsets::answer`] takes the place of [`Subsets::finish`].
    pub(crate) writes_answers: bool,
}

/// A guess spelled out in advance: what it binds and freezes, and the goals that replace its own.
#[derive(Debug)]
pub(crate) struct Transition {
    rule: &'static str,
    binding: Option<(MetaId, TermId)>,
    frozen: Option<TermId>,
    normal: Option<TermId>,
    goals: SmallVec<[Goal; 2]>,
}

impl Transition {
    pub(crate) fn new(rule: &'static str, goals: impl IntoIterator<Item = Goal>) -> Transition {
        Transition {
            rule,
            binding: None,
            frozen: None,
            normal: None,
            goals: goals.into_iter().collect(),
        }
    }

    pub(crate) fn binding(self, meta: MetaId, value: TermId) -> Transition {
        Transition { binding: Some((meta, value)), ..self }
    }

    pub(crate) fn freezing(self, term: TermId) -> Transition {
        Transition { frozen: Some(term), ..self }
    }

    /// It takes `term` for a normal form.
    pub(crate) fn relying_on(self, term: TermId) -> Transition {
        Transition { normal: Some(term), ..self }
    }
}

impl Guess for Transition {
    fn rule(&self) -> &'static str {
        self.rule
    }

    fn take(&self, view: &mut RuleView, _: Goal) -> Res<Option<Box<dyn Subsets>>> {
        if let Some((meta, value)) = self.binding {
            view.bind(meta, value);
        }
        if let Some(term) = self.frozen {
            view.freeze(term);
        }
        if let Some(term) = self.normal {
            view.rely_on(term);
        }
        view.push_all(self.goals.iter().copied());
        Ok(None)
    }
}
