//! What a rule or a law sees of the state, and what it gives back.
//!
//! A step looks at one goal. It solves it, replaces it by others, fails, or offers alternatives and
//! lets it wait. It cannot select or wake a goal, take a guess or roll back.
//!
//! One invariant makes `complete` a theorem: every unifier of a state is, up to the theory, a
//! unifier of the child of some alternative that is not optional.

mod alternative;
mod guess;
mod law;
mod offers;

use std::collections::VecDeque;

use sos_kernel::MetaId;

pub(crate) use self::alternative::{Alternative, Choice, GuessId, Price, SiteId};
pub(crate) use self::guess::{Guess, Listing, Position, Subsets, Transition};
pub(crate) use self::law::{Justifier, Law, Lawful, Laws, Reply, Stuck};
pub(crate) use self::offers::{Offers, OffersMark};
use crate::options::Options;
use crate::rewrite::Record;
use crate::store::{Goal, Priority, Res, Store, View};

/// A [`View`] that can also rewrite, ask the laws, and offer alternatives.
pub(crate) type RuleView<'a> = View<'a, Calculus<'a>>;

pub(crate) struct Calculus<'a> {
    laws: &'a Laws,
    offers: &'a mut Offers,
    records: Option<&'a mut VecDeque<Record>>,
    sorts_by_leaves: bool,
}

impl<'a> Calculus<'a> {
    #[inline]
    pub(crate) fn new(laws: &'a Laws, offers: &'a mut Offers) -> Calculus<'a> {
        Calculus { laws, offers, records: None, sorts_by_leaves: false }
    }

    pub(crate) fn recording(
        self,
        records: &'a mut VecDeque<Record>,
        sorts_by_leaves: bool,
    ) -> Calculus<'a> {
        Calculus { records: Some(records), sorts_by_leaves, ..self }
    }
}

impl RuleView<'_> {
    /// Runs `work` in a store of its own, so that it leaves no trace and costs no step.
    pub(crate) fn apart<T>(
        &self,
        steps: u64,
        work: impl FnOnce(&mut RuleView) -> Res<T>,
    ) -> Option<T> {
        let (mut store, mut offers) = (Store::new(self.theory, &Options::new()), Offers::default());
        store.budget().allow(steps);
        store.budget().fuel = steps;
        work(&mut store.view(self.theory, Calculus::new(self.above.laws, &mut offers))).ok()
    }
}

/// What a step has made of its goal, unless it has refuted it.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub(crate) enum Step {
    /// It is solved, or other goals have taken its place.
    Done,
    /// It needs one of the alternatives that the step has offered.
    Wait(Wait),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Wait {
    pub(crate) goal: Goal,
    pub(crate) priority: Priority,
    /// An estimate of the branches that it leads to, if its alternatives say little about that.
    pub(crate) width: Option<u32>,
    pub(crate) wake: Wake,
}

/// The bindings after which a goal's alternatives are out of date.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Wake {
    OnAny,
    On(MetaId),
    /// That of the left side's metavariable, or of one that its arguments wait for.
    OnArguments(MetaId),
}

impl Step {
    pub(crate) fn wait(goal: Goal, priority: Priority) -> Step {
        Step::Wait(Wait { goal, priority, width: None, wake: Wake::OnAny })
    }

    pub(crate) fn wait_for(goal: Goal, wake: Wake) -> Step {
        Step::Wait(Wait { goal, priority: Priority::Open, width: None, wake })
    }

    /// For a guess that opens about `width` branches.
    pub(crate) fn wait_wide(goal: Goal, priority: Priority, width: usize) -> Step {
        Step::Wait(Wait {
            goal,
            priority,
            width: Some(width.min(1 << 20) as u32),
            wake: Wake::OnAny,
        })
    }
}
