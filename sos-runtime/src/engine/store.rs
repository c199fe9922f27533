//! The incremental solver: it solves what needs no guess, and keeps the rest.

use std::sync::Arc;
use std::time::Instant;

use super::compile::Compiled;
use super::machine::{
    Checkpoint, Context, Engine, Exporter, Goal, Halt, Machine, Parked, Res, Tier, UNSET,
};
use super::rules::{Alternative, Choice};
use crate::{Options, StopReason, Strategy};
use sos_kernel::{
    AnswerData, AxiomKind, ConstraintData, Head, MetaId, ProblemData, RefutationData, TermId, Terms,
};

/// The steps by rules that may diverge, in one call.
const FUEL: u64 = 100_000;
/// A run of steps without alternatives that is longer than this may never end, and is undone.
const LONGEST_RUN: u32 = 10_000;

/// A point that a [`Store`] can return to.
#[derive(Clone, Copy, Debug)]
pub struct Snapshot(Checkpoint);

#[derive(Debug)]
pub struct Store {
    engine: Engine,
    options: Options,
    /// The goals that a limit made wait, by their ascending numbers in `State::parked`.
    stopped: Vec<(u32, StopReason)>,
}

impl Store {
    pub fn new(theory: Arc<Compiled>) -> Store {
        let options = Options::new();
        Store { engine: Engine::new(theory, &options), options, stopped: Vec::new() }
    }

    /// Sets the limits for each later call.
    pub fn set_options(&mut self, options: Options) {
        self.options = Options { strategy: Strategy::Default, ..options };
        self.engine.state.budget = super::machine::Budget::new(&self.options);
    }

    /// The machine, with a new budget.
    #[inline]
    fn begin(&mut self) -> Machine<'_> {
        let budget = &mut self.engine.state.budget;
        budget.deadline =
            self.options.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        budget.fuel = FUEL;
        budget.allow(self.options.step_limit());
        self.engine.machine()
    }

    /// The machine, for work that is bounded by the size of the state.
    fn unlimited(&mut self) -> Machine<'_> {
        self.engine.state.budget =
            super::machine::Budget::new(&Options::new().with_max_memory(usize::MAX));
        self.engine.machine()
    }

    #[inline]
    pub fn terms(&self) -> &Terms {
        &self.engine.terms
    }

    #[inline]
    pub fn terms_mut(&mut self) -> &mut Terms {
        &mut self.engine.terms
    }

    #[inline]
    pub fn fresh_meta(&mut self, params: &[TermId], result: TermId) -> MetaId {
        self.engine.state.fresh(params, result)
    }

    pub fn fresh_rigid(&mut self, params: &[TermId], result: TermId) -> MetaId {
        let meta = self.fresh_meta(params, result);
        self.engine.state.metas[meta.index()].rigid = true;
        meta
    }

    #[inline]
    pub fn meta_count(&self) -> u32 {
        self.engine.state.metas.len() as u32
    }

    #[inline]
    pub fn meta_params(&self, meta: MetaId) -> &[TermId] {
        self.engine.state.params(meta)
    }

    #[inline]
    pub fn meta_result(&self, meta: MetaId) -> TermId {
        self.engine.state.metas[meta.index()].result
    }

    /// The value, in which other metavariables may be bound in turn.
    #[inline]
    pub fn binding(&self, meta: MetaId) -> Option<TermId> {
        Some(self.engine.state.metas[meta.index()].value).filter(|&value| value != UNSET)
    }

    /// A type of the signature at these generics. A ground one keeps its id.
    #[inline]
    pub fn signature_type(&mut self, ty: TermId, generics: &[TermId]) -> TermId {
        self.engine.machine().expand(ty, generics, 0)
    }

    /// Changes nothing on failure.
    #[inline]
    pub fn unify_types(&mut self, a: TermId, b: TermId) -> bool {
        a == b
            || self
                .transact(
                    |machine| if machine.unify_types(a, b) { Ok(()) } else { Err(Halt::Fail) },
                )
                .is_ok()
    }

    /// Adds a constraint, and solves all that needs no guess. Changes nothing on failure.
    /// At a limit, the constraint is only postponed, and [`Store::stop_reason`] says so.
    #[inline]
    pub fn unify(
        &mut self,
        vars: &[TermId],
        _ty: TermId,
        left: TermId,
        right: TermId,
        origin: u32,
    ) -> Result<(), Box<RefutationData>> {
        self.transact(|machine| {
            let context = machine.extend(Context::EMPTY, vars);
            machine.push(Goal::new(left, right, context, origin));
            Ok(())
        })
    }

    /// Runs `add`, which gives the machine work, and does that work or undoes everything.
    #[inline]
    fn transact(&mut self, add: impl Fn(&mut Machine) -> Res) -> Result<(), Box<RefutationData>> {
        let mut machine = self.begin();
        let before = machine.checkpoint();
        let limit = match add(&mut machine)
            .and_then(|()| machine.solve_without_guessing(before.parked))
        {
            Ok(Run::Ended) if machine.state.parked.len() as u32 == before.parked => return Ok(()),
            Ok(Run::Ended) => None,
            Ok(Run::TooLong) => Some(StopReason::MaxSteps),
            Err(halt) => Some(machine.recover(halt, &before, &add)?),
        };
        self.note_stopped(before.parked, limit);
        Ok(())
    }

    /// Records which goals from number `first` on wait for `limit`, or for want of fuel.
    fn note_stopped(&mut self, first: u32, limit: Option<StopReason>) {
        let machine = self.engine.machine();
        for (number, parked) in (first..).zip(&machine.state.parked[first as usize..]) {
            let reason = match parked.tier {
                _ if !parked.is_open => None,
                Tier::Unfinished => limit.clone().or_else(|| Some(machine.out_of_fuel())),
                _ => limit.clone().filter(|_| machine.only_alternative(parked).is_some()),
            };
            self.stopped.extend(reason.map(|reason| (number, reason)));
        }
    }

    /// The limit behind the latest goal that still waits because of one.
    pub fn stop_reason(&self) -> Option<&StopReason> {
        let parked = &self.engine.state.parked;
        self.stopped.iter().rfind(|(goal, _)| parked[*goal as usize].is_open).map(|(_, why)| why)
    }

    /// The constraints that wait, oldest first, each with its origin.
    pub fn postponed(&mut self) -> Vec<(u32, ConstraintData)> {
        let mut machine = self.engine.machine();
        machine
            .open_goals()
            .into_iter()
            .map(|goal| (goal.origin, machine.constraint(goal)))
            .collect()
    }

    /// Applies the bindings at the root. At a limit it gives the term as it is, which is equal.
    #[inline]
    pub fn head(&mut self, term: TermId) -> TermId {
        let near = self.engine.state.near_head(&self.engine.terms, term);
        near.unwrap_or_else(|| self.begin().head(term).unwrap_or(term))
    }

    /// Applies all bindings. At a limit it gives the term as it is, which is equal.
    pub fn resolve(&mut self, term: TermId) -> TermId {
        self.begin().resolve(term).unwrap_or(term)
    }

    pub fn whnf(&mut self, term: TermId) -> Result<TermId, StopReason> {
        self.reduce(|machine| machine.whnf(term))
    }

    pub fn normalize(&mut self, term: TermId) -> Result<TermId, StopReason> {
        self.reduce(|machine| machine.normalize(term))
    }

    fn reduce(
        &mut self,
        how: impl FnOnce(&mut Machine) -> Res<TermId>,
    ) -> Result<TermId, StopReason> {
        let mut machine = self.begin();
        machine.state.budget.fuel = u64::MAX;
        let before = machine.checkpoint();
        how(&mut machine).map_err(|_| {
            machine.rollback(&before);
            machine.stop_reason()
        })
    }

    #[inline]
    pub fn snapshot(&mut self) -> Snapshot {
        Snapshot(self.engine.machine().checkpoint())
    }

    /// Returns to a snapshot that no earlier rollback has passed.
    #[inline]
    pub fn rollback(&mut self, snapshot: Snapshot) {
        self.engine.machine().rollback(&snapshot.0);
        while self.stopped.pop_if(|(goal, _)| *goal >= snapshot.0.parked).is_some() {}
    }

    /// The postponed constraints as a problem over the unbound metavariables that they or `wanted`
    /// reach, and the store's id for each of those.
    pub fn problem(&mut self, wanted: &[MetaId]) -> (ProblemData, Vec<MetaId>) {
        let mut exporter = Exporter::default();
        let parts = self.unlimited().scratch(|machine| {
            for &meta in wanted {
                let params = machine.identity(machine.meta(meta).arity as usize);
                let term = machine.terms.add(Head::Meta(meta), &params);
                exporter.export(machine, &[term])?;
            }
            let constraints = machine
                .open_goals()
                .into_iter()
                .map(|goal| exporter.constraint(machine, goal))
                .collect::<Res<_>>()?;
            Ok::<_, Halt>((constraints, exporter.declarations(machine)?))
        });
        self.set_options(self.options.clone());
        let (constraints, metas) =
            parts.expect("the state fits the arena's ids once, so it does twice");
        (
            ProblemData { terms: exporter.terms, metas, constraints, ..ProblemData::default() },
            exporter.met,
        )
    }

    /// Commits to an answer of [`Store::problem`]. Changes nothing on failure.
    pub fn adopt(
        &mut self,
        ids: &[MetaId],
        answer: &AnswerData,
    ) -> Result<(), Box<RefutationData>> {
        self.transact(|machine| {
            let first = machine.state.metas.len() as u32;
            let id = |meta: MetaId| {
                ids.get(meta.index())
                    .copied()
                    .unwrap_or_else(|| MetaId(first + meta.0 - ids.len() as u32))
            };
            machine.declare(&answer.terms, &answer.fresh, id);
            // The metavariables may have been bound since, so each value is a goal. Types go last, to be solved first.
            for is_type in [false, true] {
                for (&meta, value) in ids.iter().zip(&answer.bindings).rev() {
                    let Some(value) =
                        value.filter(|_| (machine.meta(meta).result == TermId::KIND) == is_type)
                    else {
                        continue;
                    };
                    let params = machine.params(meta);
                    let (context, args) =
                        (machine.extend(Context::EMPTY, &params), machine.identity(params.len()));
                    let own = machine.terms.add(Head::Meta(meta), &args);
                    let goal =
                        Goal::new(own, machine.import(&answer.terms, &[value], id)[0], context, 0);
                    match machine.meta(meta).value == UNSET
                        && machine.bind_checked(meta, goal.right)
                    {
                        true => {}
                        false => machine.push(goal),
                    }
                }
            }
            Ok(())
        })
    }
}

/// How a run of steps without alternatives came out.
enum Run {
    Ended,
    /// It passed [`LONGEST_RUN`], and was undone.
    TooLong,
}

impl Machine<'_> {
    fn open_goals(&self) -> Vec<Goal> {
        let mut open = self.state.open.clone();
        open.sort_unstable();
        open.into_iter().map(|goal| self.state.parked[goal as usize].goal).collect()
    }

    /// Undoes a transaction that failed or met a limit. After a limit, its goals wait unexamined.
    #[cold]
    fn recover(
        &mut self,
        halt: Halt,
        before: &Checkpoint,
        add: &dyn Fn(&mut Machine) -> Res,
    ) -> Result<StopReason, Box<RefutationData>> {
        let refutation = (halt == Halt::Fail).then(|| Box::new(self.refutation()));
        self.state.failure = None;
        self.rollback(before);
        if let Some(refutation) = refutation {
            return Err(refutation);
        }
        let limit = if halt == Halt::Fuel { self.out_of_fuel() } else { self.stop_reason() };
        add(self).ok();
        while let Some(goal) = self.state.work.pop().or_else(|| self.state.woken.pop()) {
            self.park_unfinished(goal).ok();
        }
        // Parking may have met the limit again, which no later call must take for its own.
        self.state.budget.reason = None;
        Ok(limit)
    }

    fn out_of_fuel(&self) -> StopReason {
        let last = self.theory.theory().axioms.get(self.state.budget.last_axiom);
        match last.filter(|axiom| axiom.kind == AxiomKind::DivergingRule) {
            Some(axiom) => StopReason::Rewriting {
                rule: axiom.name.clone(),
                limit: Box::new(StopReason::MaxSteps),
            },
            None => StopReason::MaxSteps,
        }
    }

    /// Simplifies, and takes the only alternative of each goal parked since number `first`.
    #[inline]
    fn solve_without_guessing(&mut self, first: u32) -> Res<Run> {
        self.propagate()?;
        if self.state.parked.len() as u32 == first {
            Ok(Run::Ended)
        } else {
            self.take_forced(first)
        }
    }

    /// The step that an open goal can take without a guess.
    fn only_alternative(&self, parked: &Parked) -> Option<Alternative> {
        // A small equation between sums may have one solution; a large one is left to the search.
        let may_be_forced =
            parked.tier == Tier::Forced || (parked.tier == Tier::Finite && parked.width <= 64);
        let alternative = self.state.alternatives[parked.alternatives.start as usize];
        // A step of (mutate) has no alternative only until the next one is due.
        let is_mutation = matches!(alternative.choice, Choice::Mutate { .. } | Choice::Paper);
        // The basis covers the guesses that are offered beside it.
        let is_basis = matches!(alternative.choice, Choice::Diophantine { .. });
        let is_only =
            parked.is_open && may_be_forced && (parked.alternatives.len() == 1 || is_basis);
        (is_only && !is_mutation).then_some(alternative)
    }

    fn take_forced(&mut self, first: u32) -> Res<Run> {
        let start = self.checkpoint();
        let mut next = first;
        while let Some(parked) = self.state.parked.get(next as usize) {
            if next - start.parked.min(next) > LONGEST_RUN {
                self.rollback(&start);
                return Ok(Run::TooLong);
            }
            if let Some(alternative) = self.only_alternative(parked) {
                let before = self.checkpoint();
                self.take(Some(next), alternative)?;
                if !self.finish_focus()? {
                    self.rollback(&before);
                }
            }
            next += 1;
        }
        Ok(Run::Ended)
    }

    /// Finishes the guess in progress, unless it comes to a choice.
    fn finish_focus(&mut self) -> Res<bool> {
        for _ in 0..64 {
            self.propagate()?;
            let Some(branch) = self.focused()? else { return Ok(true) };
            if branch.alternatives.len() > 1 {
                break;
            }
            self.take(None, self.state.alternatives[branch.alternatives.start as usize])?;
        }
        Ok(false)
    }
}
