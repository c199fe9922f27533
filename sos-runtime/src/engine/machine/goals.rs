//! Constraints, and the store of those that wait.

use std::ops::Range;

use super::metas::NO_WATCH;
use super::{Context, Machine, State, UNSET, Undo};
use sos_kernel::{MetaId, TermId};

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
    /// For two metavariables: what (iterate) has found them to share, in `State::slots`.
    pub(crate) slots: Option<u32>,
}

impl Goal {
    #[inline]
    pub(crate) fn new(left: TermId, right: TermId, context: Context, origin: u32) -> Goal {
        Goal { left, right, context, origin, direct: false, slots: None }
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

/// The order in which goals are selected; within a tier, the fewest alternatives go first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Tier {
    /// One alternative, so no guess.
    Forced,
    /// Reduction ran out of fuel.
    Unfinished,
    /// Every alternative shrinks the problem.
    Finite,
    Open,
    /// Metavariables on both sides, which always have a unifier.
    Flexible,
}

#[derive(Clone, Debug)]
pub(crate) struct Parked {
    pub(crate) goal: Goal,
    pub(crate) alternatives: Range<u32>,
    pub(crate) tier: Tier,
    /// An estimate of the number of branches that it leads to.
    pub(crate) width: u32,
    pub(crate) is_open: bool,
    /// Its place in `State::open`, now or when it last was there.
    position: u32,
}

/// One entry in the list of the goals that wait for a metavariable.
#[derive(Clone, Copy, Debug)]
pub(super) struct Watch {
    goal: u32,
    next: u32,
}

impl State {
    pub(crate) fn unpark(&mut self, goal: u32) -> Goal {
        let position = self.parked[goal as usize].position;
        self.open.swap_remove(position as usize);
        if let Some(&moved) = self.open.get(position as usize) {
            self.parked[moved as usize].position = position;
        }
        self.trail.push(Undo::Unpark(goal));
        let parked = &mut self.parked[goal as usize];
        parked.is_open = false;
        parked.goal
    }

    /// The inverse of [`State::unpark`].
    pub(super) fn reopen(&mut self, goal: u32) {
        let parked = &mut self.parked[goal as usize];
        parked.is_open = true;
        let (position, last) = (parked.position as usize, self.open.len());
        self.open.push(goal);
        self.open.swap(position, last);
        self.parked[self.open[last] as usize].position = last as u32;
    }

    pub(super) fn wake(&mut self, mut watch: u32) {
        while watch != NO_WATCH {
            let Watch { goal, next } = self.watches[watch as usize];
            if self.parked[goal as usize].is_open {
                let goal = self.unpark(goal);
                self.woken.push(goal);
            }
            watch = next;
        }
    }

    /// Whether a binding of `meta` would wake a goal.
    pub(crate) fn is_awaited(&self, meta: MetaId) -> bool {
        let first = self.watches.get(self.metas[meta.index()].watch as usize);
        std::iter::successors(first, |watch| self.watches.get(watch.next as usize))
            .any(|watch| self.parked[watch.goal as usize].is_open)
    }

    pub(crate) fn wake_all(&mut self) {
        while let Some(&goal) = self.open.last() {
            let goal = self.unpark(goal);
            self.woken.push(goal);
        }
    }

    /// Wakes the goal parked last once `meta` is bound.
    pub(crate) fn watch(&mut self, meta: MetaId) {
        let goal = self.parked.len() as u32 - 1;
        let entry = &mut self.metas[meta.index()];
        let next = entry.watch;
        let is_known = next != NO_WATCH && self.watches[next as usize].goal == goal;
        if entry.value == UNSET && !entry.rigid && !is_known {
            entry.watch = self.watches.len() as u32;
            self.watches.push(Watch { goal, next });
            self.trail.push(Undo::Watch(meta));
        }
    }

    /// The inverse of [`State::watch`].
    pub(super) fn unwatch(&mut self, meta: MetaId) {
        let watch = &mut self.metas[meta.index()].watch;
        *watch = self.watches[*watch as usize].next;
    }
}

impl Machine<'_> {
    #[inline]
    pub(crate) fn push(&mut self, goal: Goal) {
        self.state.work.push(goal);
    }

    pub(crate) fn store(&mut self, goal: Goal, alternatives: Range<u32>, tier: Tier, width: u32) {
        let state = &mut *self.state;
        let position = state.open.len() as u32;
        state.open.push(state.parked.len() as u32);
        state.parked.push(Parked { goal, alternatives, tier, width, is_open: true, position });
        state.trail.push(Undo::Park);
    }

    /// Wakes the goal parked last once any metavariable of `term` is bound.
    pub(crate) fn watch_all(&mut self, term: TermId) {
        self.any_meta(term, true, |state, meta| {
            state.watch(meta);
            false
        });
    }
}
