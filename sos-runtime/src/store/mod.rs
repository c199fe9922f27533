//! Terms, metavariables and constraints, with a trail to undo changes and a budget for work.
//!
//! A search keeps no copy of a state. It returns to one by rolling back to a common ancestor and
//! making the same choices again, so everything here must be a function of the choices made.

mod budget;
mod build;
mod definitions;
mod export;
mod first_order;
mod goals;
mod heat;
mod log;
mod memo;
mod mentions;
mod meta_table;
mod metas;
mod occurs;
mod owners;
mod patterns;
mod types;

use smallvec::SmallVec;
use sos_kernel::{Cause, Head, Literal, LiteralId, Mark, MetaId, TermId, Terms, Value};

pub(crate) use self::budget::{Budget, Handover, WORK_PER_STEP, if_fuelled};
pub(crate) use self::definitions::LONGEST_SPINE;
pub(crate) use self::export::Exporter;
pub(crate) use self::first_order::Decomposed;
pub(crate) use self::goals::{Goal, GoalId, HolesId, Parked, Priority};
pub use self::log::StepData;
pub(crate) use self::memo::Root;
pub(crate) use self::patterns::Pattern;
pub(crate) use self::types::Context;
use crate::options::Options;
use crate::theory::Tables;

pub(crate) type Args = SmallVec<[TermId; 8]>;

/// An empty slot or an unbound metavariable's value.
pub(crate) const UNSET: TermId = TermId(u32::MAX - 1);

/// Why a computation did not finish.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// The state has no unifier; [`View::refutation`] says why.
    Fail,
    /// Rules that may diverge have used up their share.
    Fuel,
    /// A limit of the search was reached; `Budget::reason` says which.
    Limit,
    /// A reduction has taken long. Only the outermost one sees this, and calls the evaluator.
    Handover,
}

pub(crate) type Res<T = ()> = Result<T, Halt>;

/// The part of the state that is small enough to copy.
#[derive(Clone, Copy, Debug, Default)]
struct Registers {
    /// Counts bindings and freezes, after which a stuck term may move.
    epoch: u32,
    /// Some node is frozen or taken for irreducible.
    assumes: bool,
    /// Each open type is taken to have several values.
    leaves_types_open: bool,
    /// The steps by rules that may diverge.
    unfoldings: u64,
    /// The bytes that guesses hold outside the store.
    held: usize,
    /// The rewriting since the last checkpoint, less what the evaluator has wasted.
    heat: i64,
    /// What occurs checks have spent beyond their first turns, since the last long one.
    searched: u32,
}

/// Eight bytes, as every binding leaves one. What was overwritten is in `old_values` and `old_memos`.
#[derive(Clone, Copy, Debug)]
enum Undo {
    Bind(MetaId),
    Rebind(MetaId),
    Rigid(MetaId),
    Opaque(MetaId),
    Mention(mentions::Vertex),
    Lift(mentions::Vertex),
    Node,
    Watch(MetaId),
    Memo(TermId),
    Park,
    Unpark(GoalId),
    Literal(LiteralId),
}

/// What the trail tells the store's owner.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Change {
    Bound(MetaId, TermId),
    /// A goal with this origin has been taken up again.
    Woken(u32),
}

/// A point to roll back to. No work may be pending there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Checkpoint {
    mark: Mark,
    registers: Registers,
    trail: u32,
    metas: meta_table::Extent,
    scopes: u32,
    parked: u32,
    watches: u32,
    normal_forms: u32,
}

impl Checkpoint {
    /// The first goal to be parked after it.
    #[inline]
    pub(crate) fn next_parked(&self) -> GoalId {
        GoalId(self.parked)
    }
}

#[derive(Debug, Default)]
struct State {
    registers: Registers,
    budget: Budget,
    failure: Option<(Cause, Goal)>,
    log: Option<Box<log::Log>>,
    /// The goals to simplify, next one last, and those woken since.
    work: Vec<Goal>,
    woken: Vec<Goal>,
    /// The pairs that the first-order oracle has yet to look at. Empty between its calls.
    pending: Vec<(TermId, TermId)>,
    /// The goals that wait for a guess or a binding.
    open: Vec<GoalId>,
    parked: Vec<Parked>,
    /// The terms that the branch assumes to be normal forms.
    normal_forms: Vec<TermId>,
    metas: meta_table::MetaTable,
    graph: mentions::Graph,
    scopes: Vec<types::Scope>,
    watches: Vec<goals::Watch>,
    memos: memo::Memos,
    trail: Vec<Undo>,
    old_values: Vec<TermId>,
    old_memos: Vec<memo::Memo>,
    /// Nodes from here on are younger than every checkpoint, so their memos need no trail.
    fence: u32,
    /// The number of the current walk over bindings.
    walk: u64,
    /// Counts the changes to which definitions are opaque.
    opacity: u32,
    resolves_definitions: bool,
}

/// The state, for its owner, who alone selects and parks goals, sets limits and rolls back.
#[derive(Debug)]
pub(crate) struct Store {
    pub(crate) terms: Terms,
    state: State,
}

/// The state, for a step: it can read and build terms, bind metavariables, and add goals.
///
/// The layers above add to it through `X`. This one is generic, and so cannot reach them.
pub(crate) struct View<'a, X> {
    pub(crate) theory: &'a Tables,
    pub(crate) terms: &'a mut Terms,
    state: &'a mut State,
    pub(crate) above: X,
}

impl Store {
    pub(crate) fn new(theory: &Tables, options: &Options) -> Store {
        Store {
            terms: theory.arena(),
            state: State {
                budget: Budget::new(options),
                memos: memo::Memos::new(theory),
                ..State::default()
            },
        }
    }

    #[inline]
    pub(crate) fn view<'a, X>(&'a mut self, theory: &'a Tables, above: X) -> View<'a, X> {
        View { theory, terms: &mut self.terms, state: &mut self.state, above }
    }

    #[inline]
    pub(crate) fn budget(&mut self) -> &mut Budget {
        &mut self.state.budget
    }

    /// The steps by rules that may diverge, on the way to this state.
    pub(crate) fn unfoldings(&self) -> u64 {
        self.state.registers.unfoldings
    }

    #[inline]
    pub(crate) fn checkpoint(&mut self) -> Checkpoint {
        self.state.registers.heat = 0;
        self.state.checkpoint(&self.terms)
    }

    /// No checkpoint that was made before may be used again.
    #[inline]
    pub(crate) fn commit(&mut self) {
        self.state.trail.clear();
        self.state.old_values.clear();
        self.state.old_memos.clear();
    }

    pub(crate) fn changes_since(
        &self,
        since: &Checkpoint,
    ) -> impl Iterator<Item = Change> + use<'_> {
        self.state.trail[since.trail as usize..].iter().filter_map(|&undo| match undo {
            Undo::Bind(meta) => Some(Change::Bound(meta, self.state.metas[meta].value)),
            Undo::Unpark(goal) => Some(Change::Woken(self.parked(goal).goal.origin)),
            _ => None,
        })
    }

    pub(crate) fn rollback(&mut self, to: &Checkpoint) {
        self.state.work.clear();
        self.state.woken.clear();
        self.state.rewind(&mut self.terms, to);
    }

    pub(crate) fn bytes(&self) -> usize {
        self.terms.bytes() + self.state.bytes()
    }
}

impl<X> View<'_, X> {
    /// Runs `f`, which adds no goal, and forgets all that it built.
    pub(crate) fn scratch<R>(&mut self, f: impl FnOnce(&mut Self) -> R) -> R {
        let (fence, before) = (self.state.fence, self.state.checkpoint(self.terms));
        let result = f(self);
        self.state.rewind(self.terms, &before);
        self.state.fence = fence;
        result
    }

    /// The node for a literal that has been computed. Operands are ordered by their numbers, so a
    /// new number is on the trail: it must not depend on the states that were visited before.
    pub(crate) fn computed(&mut self, literal: &Literal) -> TermId {
        let (known, term) = (self.terms.literal_count(), self.terms.add_literal(literal));
        if let Head::Literal(id) = self.terms.head(term)
            && id.index() >= known
        {
            self.state.trail.push(Undo::Literal(id));
            let text = if let Value::Text(text) = &literal.value { text.len() } else { 0 };
            self.count_bytes(3 * size_of::<Literal>() + text);
        }
        term
    }

    /// The goal of the last [`View::fail`].
    pub(crate) fn failed_goal(&self) -> Option<Goal> {
        self.state.failure.map(|(_, goal)| goal)
    }

    #[cold]
    pub(crate) fn fail<T>(&mut self, cause: Cause, goal: Goal) -> Res<T> {
        self.state.failure = Some((cause, goal));
        Err(Halt::Fail)
    }
}

impl State {
    #[inline]
    fn checkpoint(&mut self, terms: &Terms) -> Checkpoint {
        self.fence = terms.len() as u32;
        Checkpoint {
            mark: terms.mark(),
            registers: self.registers,
            trail: self.trail.len() as u32,
            metas: self.metas.extent(),
            scopes: self.scopes.len() as u32,
            parked: self.parked.len() as u32,
            watches: self.watches.len() as u32,

            normal_forms: self.normal_forms.len() as u32,
        }
    }

    fn rewind(&mut self, terms: &mut Terms, to: &Checkpoint) {
        while self.trail.len() > to.trail as usize {
            match self.trail.pop() {
                Some(Undo::Bind(meta)) => self.metas[meta].value = UNSET,
                Some(Undo::Rebind(meta)) => {
                    self.metas[meta].value = self.old_values.pop().unwrap_or(UNSET)
                }
                Some(Undo::Rigid(meta)) => self.metas.details_mut(meta).rigid = false,
                Some(Undo::Opaque(meta)) => {
                    self.metas.definition_mut(meta).into_iter().for_each(|it| it.is_opaque = false);
                    self.opacity += 1;
                }
                Some(Undo::Mention(vertex)) => self.unmention(vertex),
                Some(Undo::Lift(vertex)) => self.graph.lower(vertex),
                Some(Undo::Node) => self.graph.pop_node(),
                Some(Undo::Watch(meta)) => self.unwatch(meta),
                Some(Undo::Memo(term)) => {
                    *self.memos.entry(term, terms.len()) = self.old_memos.pop().unwrap_or_default()
                }
                Some(Undo::Park) => _ = self.open.pop(),
                Some(Undo::Unpark(goal)) => self.reopen(goal),
                Some(Undo::Literal(id)) => terms.forget_literal(id),
                None => {}
            }
        }
        terms.truncate(to.mark);
        self.fence = terms.len() as u32;
        self.memos.truncate(terms.len());
        self.registers = to.registers;
        self.metas.truncate(to.metas);
        self.scopes.truncate(to.scopes as usize);
        self.parked.truncate(to.parked as usize);
        self.watches.truncate(to.watches as usize);

        self.normal_forms.truncate(to.normal_forms as usize);
    }

    /// The bytes that it takes, without the terms.
    fn bytes(&self) -> usize {
        self.registers.held
            + self.memos.bytes()
            + size_of_val(&self.trail[..])
            + size_of_val(&self.old_memos[..])
            + self.metas.bytes()
            + self.graph.bytes()
            + size_of_val(&self.work[..])
            + size_of_val(&self.scopes[..])
            + size_of_val(&self.parked[..])
            + size_of_val(&self.watches[..])
            + size_of_val(&self.woken[..])
            + size_of_val(&self.open[..])
            + size_of_val(&self.old_values[..])
            + size_of_val(&self.normal_forms[..])
    }
}
