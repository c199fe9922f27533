//! The solver's one mutable state, with a trail to undo it.
//!
//! A search keeps no copy of a state. It returns to one by rolling back to a common ancestor and
//! making the same choices again, so everything here must be a function of the choices made.

mod budget;
mod build;
mod export;
mod goals;
mod metas;
mod occurs;
mod types;

use std::sync::Arc;

pub(crate) use budget::{Budget, WORK_PER_STEP, if_fuelled};
pub(crate) use export::Exporter;
pub(crate) use goals::{Goal, Parked, Tier};
pub(crate) use metas::Meta;
use smallvec::SmallVec;
pub(crate) use types::Context;

use super::compile::Compiled;
use super::modulo::System;
use super::rewrite::Memo;
use super::rules::{Alternative, Focus, Mutation, Script, Slots};
use super::search::Log;
use crate::{Measure, Options, Strategy};
use sos_kernel::{Cause, Mark, MetaId, TermId, Terms};

pub(crate) type Args = SmallVec<[TermId; 8]>;

/// An empty slot or an unbound metavariable's value.
pub(crate) const UNSET: TermId = TermId(u32::MAX - 1);

/// Why a computation did not finish.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// The state has no unifier; `State::failure` says why.
    Fail,
    /// Rules that may diverge have used up their share.
    Fuel,
    /// A limit of the search was reached; `Budget::reason` says which.
    Limit,
}

pub(crate) type Res<T = ()> = Result<T, Halt>;

/// The rules in force on a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lane {
    /// The shortcuts. They lose nothing if the theory is exact, and are a guide otherwise.
    Shortcuts,
    /// The paper's rules, before the guide has been given its turn.
    Undecided,
    /// The paper's rules.
    Paper,
}

/// The part of the state that is small enough to copy.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Registers {
    pub(crate) lane: Lane,
    pub(crate) focus: Focus,
    pub(crate) spent: Measure,
    /// Counts bindings and freezes, after which a stuck term may move.
    pub(crate) epoch: u32,
    /// How often this path has been given more fuel.
    pub(crate) refuels: u32,
    /// The steps by rules that may diverge, until the paper's rules have been offered on this path.
    pub(crate) unfoldings: Option<u32>,
    /// Guessed mutations, growing bindings and bindings, for the pragmatic limits.
    pub(crate) guesses: [u32; 3],
    pub(crate) branched: bool,
    /// Some node is frozen or taken for irreducible.
    pub(crate) assumes: bool,
    /// The guesses that may still be free, before one has a price.
    pub(crate) credit: u32,
    /// Guesses with a price were made since the state left the queue, so its cost is out of date.
    pub(crate) owes: bool,
    /// The problem is one equation between sums of unknowns, whose answers are incomparable.
    pub(crate) elementary: bool,
}

/// Eight bytes, as every binding leaves one. What was overwritten is in `old_values` and `old_memos`.
#[derive(Clone, Copy, Debug)]
enum Undo {
    Bind(MetaId),
    Rebind(MetaId),
    Mention(MetaId),
    Watch(MetaId),
    Memo(TermId),
    Park,
    Unpark(u32),
    Include(u32),
}

/// A point to roll back to. No work may be pending there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Checkpoint {
    mark: Mark,
    registers: Registers,
    trail: u32,
    metas: u32,
    params: u32,
    scopes: u32,
    pub(crate) parked: u32,
    watches: u32,
    alternatives: u32,
    scripts: u32,
    sites: u32,
    slots: u32,
    systems: u32,
    mutations: u32,
    normal_sums: u32,
}

#[derive(Debug)]
pub(crate) struct State {
    pub(crate) registers: Registers,
    pub(crate) strategy: Strategy,
    /// The search only asks whether there is a unifier, so a step need keep just one.
    pub(crate) wants_one: bool,
    /// The metavariables below this are the problem's own.
    pub(crate) own_metas: u32,
    /// The credit after a guess with a price.
    pub(crate) full_credit: u32,
    pub(crate) budget: Budget,
    pub(crate) failure: Option<(Cause, Goal)>,
    pub(crate) log: Option<Box<Log>>,
    /// The goals to simplify, next one last, and those woken since.
    pub(crate) work: Vec<Goal>,
    pub(crate) woken: Vec<Goal>,
    /// The goals that wait for a guess or a binding, as places in `parked`.
    pub(crate) open: Vec<u32>,
    pub(crate) parked: Vec<Parked>,
    pub(crate) alternatives: Vec<Alternative>,
    pub(crate) scripts: Vec<Script>,
    /// Paths from the side of a goal to a stuck subterm: a node and an argument at each step.
    pub(crate) sites: Vec<(TermId, u32)>,
    pub(crate) slots: Vec<Slots>,
    pub(crate) systems: Vec<System>,
    pub(crate) mutations: Vec<Mutation>,
    /// The sums and words that the branch assumes to be normal forms.
    pub(crate) normal_sums: Vec<TermId>,
    pub(crate) metas: Vec<Meta>,
    params: Vec<TermId>,
    mentions: Vec<occurs::Mention>,
    scopes: Vec<types::Scope>,
    watches: Vec<goals::Watch>,
    memos: Vec<Memo>,
    trail: Vec<Undo>,
    old_values: Vec<TermId>,
    old_memos: Vec<Memo>,
    /// Nodes from here on are younger than every checkpoint, so their memos need no trail.
    fence: u32,
    /// The number of the current walk over bindings.
    walk: u64,
}

/// Owns what a [`Machine`] works on.
#[derive(Debug)]
pub(crate) struct Engine {
    pub(crate) theory: Arc<Compiled>,
    pub(crate) terms: Terms,
    pub(crate) state: State,
}

impl Engine {
    pub(crate) fn new(theory: Arc<Compiled>, options: &Options) -> Engine {
        let lane = match options.strategy {
            Strategy::Default if theory.exact => Lane::Shortcuts,
            Strategy::Default => Lane::Undecided,
            Strategy::Paper | Strategy::Pragmatic => Lane::Paper,
        };
        let state = State {
            registers: Registers {
                lane,
                focus: Focus::None,
                spent: Measure::default(),
                epoch: 0,
                refuels: 0,
                unfoldings: Some(0),
                guesses: [0; 3],
                branched: false,
                assumes: false,
                credit: 0,
                owes: false,
                elementary: false,
            },
            strategy: options.strategy,
            wants_one: options.wants_one,
            own_metas: 0,
            full_credit: 0,
            budget: Budget::new(options),
            failure: None,
            log: None,
            work: Vec::new(),
            woken: Vec::new(),
            open: Vec::new(),
            parked: Vec::new(),
            alternatives: Vec::new(),
            scripts: Vec::new(),
            sites: Vec::new(),
            slots: Vec::new(),
            systems: Vec::new(),
            mutations: Vec::new(),
            normal_sums: Vec::new(),
            metas: Vec::new(),
            params: Vec::new(),
            mentions: Vec::new(),
            scopes: Vec::new(),
            watches: Vec::new(),
            memos: Vec::new(),
            trail: Vec::new(),
            old_values: Vec::new(),
            old_memos: Vec::new(),
            fence: 0,
            walk: 0,
        };
        Engine { terms: theory.base.clone(), theory, state }
    }

    #[inline]
    pub(crate) fn machine(&mut self) -> Machine<'_> {
        Machine { theory: &self.theory, terms: &mut self.terms, state: &mut self.state }
    }
}

/// An [`Engine`] at work. The theory is borrowed apart, so it can be read while terms are built.
pub(crate) struct Machine<'a> {
    pub(crate) theory: &'a Compiled,
    pub(crate) terms: &'a mut Terms,
    pub(crate) state: &'a mut State,
}

impl Machine<'_> {
    #[inline]
    pub(crate) fn checkpoint(&mut self) -> Checkpoint {
        let state = &mut *self.state;
        state.fence = self.terms.len() as u32;
        Checkpoint {
            mark: self.terms.mark(),
            registers: state.registers,
            trail: state.trail.len() as u32,
            metas: state.metas.len() as u32,
            params: state.params.len() as u32,
            scopes: state.scopes.len() as u32,
            parked: state.parked.len() as u32,
            watches: state.watches.len() as u32,
            alternatives: state.alternatives.len() as u32,
            scripts: state.scripts.len() as u32,
            sites: state.sites.len() as u32,
            slots: state.slots.len() as u32,
            systems: state.systems.len() as u32,
            mutations: state.mutations.len() as u32,
            normal_sums: state.normal_sums.len() as u32,
        }
    }

    pub(crate) fn rollback(&mut self, to: &Checkpoint) {
        self.state.work.clear();
        self.state.woken.clear();
        self.rewind(to);
    }

    /// Runs `f`, which adds no goal, and forgets all that it built.
    pub(crate) fn scratch<R>(&mut self, f: impl FnOnce(&mut Self) -> R) -> R {
        let (fence, before) = (self.state.fence, self.checkpoint());
        let result = f(self);
        self.rewind(&before);
        self.state.fence = fence;
        result
    }

    fn rewind(&mut self, to: &Checkpoint) {
        let state = &mut *self.state;
        while state.trail.len() > to.trail as usize {
            match state.trail.pop() {
                Some(Undo::Bind(meta)) => state.metas[meta.index()].value = UNSET,
                Some(Undo::Rebind(meta)) => {
                    state.metas[meta.index()].value = state.old_values.pop().unwrap_or(UNSET)
                }
                Some(Undo::Mention(meta)) => {
                    state.metas[meta.index()].mention =
                        state.mentions.pop().map_or(occurs::NO_MENTION, |last| last.earlier);
                }
                Some(Undo::Watch(meta)) => state.unwatch(meta),
                Some(Undo::Memo(term)) => {
                    state.memos[term.index()] = state.old_memos.pop().unwrap_or_default()
                }
                Some(Undo::Park) => _ = state.open.pop(),
                Some(Undo::Unpark(goal)) => state.reopen(goal),
                Some(Undo::Include(system)) => state.systems[system as usize].exclude_last(),
                None => {}
            }
        }
        self.terms.truncate(to.mark);
        state.fence = self.terms.len() as u32;
        state.memos.truncate(self.terms.len());
        state.registers = to.registers;
        state.metas.truncate(to.metas as usize);
        state.params.truncate(to.params as usize);
        state.scopes.truncate(to.scopes as usize);
        state.parked.truncate(to.parked as usize);
        state.watches.truncate(to.watches as usize);
        state.alternatives.truncate(to.alternatives as usize);
        state.scripts.truncate(to.scripts as usize);
        state.sites.truncate(to.sites as usize);
        state.slots.truncate(to.slots as usize);
        state.systems.truncate(to.systems as usize);
        state.mutations.truncate(to.mutations as usize);
        state.normal_sums.truncate(to.normal_sums as usize);
    }

    #[inline]
    pub(crate) fn memo(&self, term: TermId) -> Memo {
        self.state.memos.get(term.index()).copied().unwrap_or_default()
    }

    #[inline]
    pub(crate) fn remember(&mut self, term: TermId, change: impl FnOnce(&mut Memo)) {
        let state = &mut *self.state;
        if state.memos.len() <= term.index() {
            state.memos.resize(self.terms.len(), Memo::default());
        }
        let memo = &mut state.memos[term.index()];
        if term.0 < state.fence {
            state.trail.push(Undo::Memo(term));
            state.old_memos.push(*memo);
        }
        change(memo);
    }

    /// Notes that a system of sums took one more basis vector.
    pub(crate) fn trail_inclusion(&mut self, system: u32) {
        self.state.trail.push(Undo::Include(system));
    }

    pub(crate) fn trail_len(&self) -> usize {
        self.state.trail.len()
    }

    /// The metavariables bound since the trail had this length.
    pub(crate) fn bound_since(&self, length: usize) -> Vec<MetaId> {
        let bound = self.state.trail[length..].iter().filter_map(|undo| match undo {
            Undo::Bind(meta) => Some(*meta),
            _ => None,
        });
        bound.collect()
    }

    #[cold]
    pub(crate) fn fail<T>(&mut self, cause: Cause, goal: Goal) -> Res<T> {
        self.state.failure = Some((cause, goal));
        Err(Halt::Fail)
    }

    /// The bytes that the state takes.
    pub(crate) fn bytes(&self) -> usize {
        let state = &*self.state;
        self.terms.bytes()
            + size_of_val(&state.memos[..])
            + size_of_val(&state.trail[..])
            + size_of_val(&state.old_memos[..])
            + size_of_val(&state.metas[..])
            + size_of_val(&state.params[..])
            + size_of_val(&state.mentions[..])
            + size_of_val(&state.work[..])
            + size_of_val(&state.scopes[..])
            + size_of_val(&state.parked[..])
            + size_of_val(&state.watches[..])
            + size_of_val(&state.scripts[..])
            + size_of_val(&state.alternatives[..])
            + size_of_val(&state.woken[..])
            + size_of_val(&state.open[..])
            + size_of_val(&state.old_values[..])
            + size_of_val(&state.sites[..])
            + size_of_val(&state.slots[..])
            + size_of_val(&state.normal_sums[..])
            + state.systems.last().map_or(0, System::bytes_so_far)
            + state.mutations.last().map_or(0, |mutation| mutation.bytes_so_far)
    }
}
