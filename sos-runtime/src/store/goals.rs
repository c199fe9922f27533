//! Constraints, and the store of those that wait.

use std::ops::Range;

use sos_kernel::{MetaId, TermId};

use super::types::Context;
use super::{State, Store, UNSET, Undo, View};

sos_kernel::id! {
    /// A goal that has been parked. Later ones have greater ids.
    pub(crate) struct GoalId;
    /// What (iterate) has found two metavariables to share.
    pub(crate) struct HolesId;
    pub(super) struct WatchId;
}

pub(super) const NO_WATCH: WatchId = WatchId(u32::MAX);

/// A constraint `left =? right` between terms of one type.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    pub(crate) left: TermId,
    pub(crate) right: TermId,
    pub(crate) context: Context,
    /// The user's constraint that it comes from.
    pub(crate) origin: u32,
    /// Under the paper's rules: no axiom is used at the root.
    pub(crate) direct: bool,
    pub(crate) holes: Option<HolesId>,
}

impl Goal {
    #[inline]
    pub(crate) fn new(left: TermId, right: TermId, context: Context, origin: u32) -> Goal {
        Goal { left, right, context, origin, direct: false, holes: None }
    }

    /// A new goal in the same context.
    #[inline]
    pub(crate) fn child(self, left: TermId, right: TermId) -> Goal {
        Goal::new(left, right, self.context, self.origin)
    }

    #[inline]
    pub(crate) fn swapped(self) -> Goal {
        Goal { left: self.right, right: self.left, ..self }
    }
}

/// The order in which goals are selected; within a priority, the fewest alternatives go first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Priority {
    /// One alternative, so no guess.
    Forced,
    /// Reduction ran out of fuel.
    Unfinished,
    /// Every alternative shrinks the problem.
    Finite,
    Open,
    /// A schema needs a literal, which another goal may yet give.
    Waiting,
    /// Metavariables on both sides, which always have a unifier.
    Flexible,
}

#[derive(Clone, Debug)]
pub(crate) struct Parked {
    pub(crate) goal: Goal,
    pub(crate) alternatives: Range<u32>,
    pub(crate) priority: Priority,
    /// An estimate of the number of branches that it leads to.
    pub(crate) width: u32,
    pub(crate) is_open: bool,
    /// Its place in `State::open`, now or when it last was there.
    position: u32,
}

/// One entry in the list of the goals that wait for a metavariable.
#[derive(Clone, Copy, Debug)]
pub(super) struct Watch {
    goal: GoalId,
    next: WatchId,
}

impl State {
    fn unpark(&mut self, goal: GoalId) -> Goal {
        let position = self.parked[goal.index()].position;
        self.open.swap_remove(position as usize);
        if let Some(&moved) = self.open.get(position as usize) {
            self.parked[moved.index()].position = position;
        }
        self.trail.push(Undo::Unpark(goal));
        let parked = &mut self.parked[goal.index()];
        parked.is_open = false;
        parked.goal
    }

    /// The inverse of [`State::unpark`].
    pub(super) fn reopen(&mut self, goal: GoalId) {
        let parked = &mut self.parked[goal.index()];
        parked.is_open = true;
        let (position, last) = (parked.position as usize, self.open.len());
        self.open.push(goal);
        self.open.swap(position, last);
        self.parked[self.open[last].index()].position = last as u32;
    }

    pub(super) fn wake(&mut self, mut watch: WatchId) {
        while watch != NO_WATCH {
            let Watch { goal, next } = self.watches[watch.index()];
            if self.parked[goal.index()].is_open {
                let goal = self.unpark(goal);
                self.woken.push(goal);
            }
            watch = next;
        }
    }

    /// Wakes the goal parked last once `meta` is bound.
    fn watch(&mut self, meta: MetaId) {
        let goal = GoalId::new(self.parked.len() - 1);
        let (entry, next) = (self.metas.get(meta), self.metas.details(meta).watch);
        let is_known = next != NO_WATCH && self.watches[next.index()].goal == goal;
        if entry.value == UNSET && !entry.rigid && !is_known {
            self.metas.details_mut(meta).watch = WatchId::new(self.watches.len());
            self.watches.push(Watch { goal, next });
            self.trail.push(Undo::Watch(meta));
        }
    }

    fn watchers(&self, meta: MetaId) -> impl Iterator<Item = GoalId> {
        let first = self.watches.get(self.metas.details(meta).watch.index());
        std::iter::successors(first, |it| self.watches.get(it.next.index())).map(|it| it.goal)
    }

    /// The inverse of [`State::watch`].
    pub(super) fn unwatch(&mut self, meta: MetaId) {
        let watch = &mut self.metas.details_mut(meta).watch;
        *watch = self.watches[watch.index()].next;
    }
}

impl Store {
    /// The next goal to simplify.
    #[inline]
    pub(crate) fn next_goal(&mut self) -> Option<Goal> {
        self.state.work.pop().or_else(|| self.state.woken.pop())
    }

    /// Takes out the goals that are yet to be simplified, so that a checkpoint can be made.
    pub(crate) fn set_work_aside(&mut self) -> [Vec<Goal>; 2] {
        [&mut self.state.work, &mut self.state.woken].map(std::mem::take)
    }

    pub(crate) fn resume_work(&mut self, [work, woken]: [Vec<Goal>; 2]) {
        (self.state.work, self.state.woken) = (work, woken);
    }

    pub(crate) fn open(&self) -> &[GoalId] {
        &self.state.open
    }

    /// The goals that wait, oldest first.
    pub(crate) fn open_goals(&self) -> Vec<Goal> {
        let mut open = self.state.open.clone();
        open.sort_unstable();
        open.into_iter().map(|goal| self.parked(goal).goal).collect()
    }

    #[inline]
    pub(crate) fn parked(&self, goal: GoalId) -> &Parked {
        &self.state.parked[goal.index()]
    }

    /// The id that the next goal to be parked will have.
    #[inline]
    pub(crate) fn next_parked(&self) -> GoalId {
        GoalId::new(self.state.parked.len())
    }

    pub(crate) fn park(
        &mut self,
        goal: Goal,
        alternatives: Range<u32>,
        priority: Priority,
        width: u32,
    ) {
        let state = &mut self.state;
        let position = state.open.len() as u32;
        state.open.push(GoalId::new(state.parked.len()));
        state.parked.push(Parked { goal, alternatives, priority, width, is_open: true, position });
        state.trail.push(Undo::Park);
    }

    pub(crate) fn unpark(&mut self, goal: GoalId) -> Goal {
        self.state.unpark(goal)
    }

    /// Has `goal`, if any, and all that wait simplified again.
    pub(crate) fn wake_all(&mut self, goal: Option<Goal>) {
        self.state.woken.extend(goal);
        while let Some(&goal) = self.state.open.last() {
            let goal = self.unpark(goal);
            self.state.woken.push(goal);
        }
    }

    /// Whether a binding of `meta` would wake `goal`.
    pub(crate) fn wakes(&self, meta: MetaId, goal: GoalId) -> bool {
        // Later goals come first.
        self.state.watchers(meta).find(|&it| it <= goal) == Some(goal)
    }

    /// Wakes the goal parked last once `meta` is bound.
    pub(crate) fn watch(&mut self, meta: MetaId) {
        self.state.watch(meta);
    }

    /// Wakes the goal parked last once any metavariable of `term` is bound.
    pub(crate) fn watch_all(&mut self, term: TermId) {
        self.state.any_meta(&self.terms, term, true, |state, meta| {
            state.watch(meta);
            false
        });
    }
}

impl<X> View<'_, X> {
    #[inline]
    pub(crate) fn push(&mut self, goal: Goal) {
        self.state.work.push(goal);
    }

    /// Adds goals, to be simplified in this order.
    #[inline]
    pub(crate) fn push_all(
        &mut self,
        goals: impl IntoIterator<Item = Goal, IntoIter: DoubleEndedIterator>,
    ) {
        self.state.work.extend(goals.into_iter().rev());
    }

    /// The other goals that wait.
    pub(crate) fn waiting(&self) -> impl DoubleEndedIterator<Item = Goal> + ExactSizeIterator {
        self.state.open.iter().map(|goal| self.state.parked[goal.index()].goal)
    }

    /// Whether a binding of `meta` would wake a goal.
    pub(crate) fn is_awaited(&self, meta: MetaId) -> bool {
        self.state.watchers(meta).any(|goal| self.state.parked[goal.index()].is_open)
    }
}
