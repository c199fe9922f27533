//! The incremental solver: it solves what needs no guess, and keeps the rest.

mod blame;
mod unknowns;
mod waiting;

use std::sync::Arc;

use sos_kernel::{
    AnswerData, AxiomKind, Cause, ConstraintData, Head, MetaId, ProblemData, TermId, Terms,
};

pub use self::blame::Failed;
use self::blame::History;
pub use self::unknowns::Age;
pub use self::waiting::{Delay, Waiting};
use crate::laws::Compiled;
use crate::machine::{Checkpoint, Machine};
use crate::options::{Options, Strategy};
use crate::outcome::StopReason;
use crate::step::{Alternative, Choice, RuleView};
use crate::store::{Budget, Context, Exporter, Goal, GoalId, Halt, Priority, Res, UNSET};

/// The steps by rules that may diverge, in one call with the default limit on steps.
const FUEL: u64 = 100_000;

/// So the evaluator, whose steps are cheap, has fuel for a second or two.
const MILEAGE: u32 = 9;

/// A run of steps without alternatives that is longer than this may never end, and is undone.
const LONGEST_RUN: u32 = 10_000;

/// A point that an [`Incremental`] can return to.
#[derive(Clone, Copy, Debug)]
pub struct Snapshot(Checkpoint);

#[derive(Debug)]
pub struct Incremental {
    machine: Machine,
    options: Options,
    /// The goals that a limit made wait, oldest first.
    stopped: Vec<(GoalId, StopReason)>,
    history: History,
}

/// The number of a constraint, and its sides.
type Stated = (u32, [TermId; 2]);

/// How a run of steps without alternatives came out.
enum Run {
    Ended,
    /// It passed [`LONGEST_RUN`], and was undone.
    TooLong,
}

impl Incremental {
    pub fn new(theory: Arc<Compiled>) -> Incremental {
        let options = Options::new();
        let (machine, history) = (Machine::new(theory, &options), History::default());
        Incremental { machine, options, stopped: Vec::new(), history }
    }

    /// From now on, a failure names the constraints behind the bindings that led to it.
    #[inline]
    pub fn keep_history(&mut self) {
        self.history.is_kept = true;
    }

    /// Sets the limits for each later call.
    pub fn set_options(&mut self, options: Options) {
        self.options = Options { strategy: Strategy::Default, ..options };
        *self.machine.store.budget() = Budget::new(&self.options);
    }

    /// The state, with a new budget.
    #[inline]
    fn begin(&mut self) -> RuleView<'_> {
        let budget = self.machine.store.budget();
        budget.start_clock(self.options.timeout);
        let share = self.options.max_steps.map_or(1, |steps| steps / Options::DEFAULT_MAX_STEPS);
        (budget.fuel, budget.mileage) = (FUEL.saturating_mul(share.max(1)), MILEAGE);
        budget.allow(self.options.step_limit());
        self.machine.view()
    }

    #[inline]
    pub fn terms(&self) -> &Terms {
        &self.machine.store.terms
    }

    #[inline]
    pub fn terms_mut(&mut self) -> &mut Terms {
        &mut self.machine.store.terms
    }

    #[inline(always)]
    pub fn fresh_meta(&mut self, params: &[TermId], result: TermId) -> MetaId {
        self.machine.view().fresh(params, result)
    }

    pub fn fresh_rigid(&mut self, params: &[TermId], result: TermId) -> MetaId {
        self.machine.view().fresh_rigid(params, result)
    }

    pub fn define(&mut self, params: &[TermId], result: TermId, body: TermId) -> MetaId {
        self.machine.view().define(params, result, body)
    }

    /// False if it is no definition.
    pub fn make_opaque(&mut self, meta: MetaId) -> bool {
        self.machine.view().make_opaque(meta)
    }

    pub fn is_exact(&self) -> bool {
        self.machine.theory().is_exact()
    }

    #[inline]
    pub fn meta_count(&self) -> u32 {
        self.machine.store.meta_count() as u32
    }

    #[inline]
    pub fn meta_params(&self, meta: MetaId) -> &[TermId] {
        self.machine.store.param_types(meta)
    }

    #[inline]
    pub fn meta_result(&self, meta: MetaId) -> TermId {
        self.machine.store.meta(meta).result
    }

    /// The value, in which other metavariables may be bound in turn.
    #[inline]
    pub fn binding(&self, meta: MetaId) -> Option<TermId> {
        Some(self.machine.store.meta(meta).value).filter(|&value| value != UNSET)
    }

    /// A type of the signature at these generics. A ground one keeps its id.
    #[inline]
    pub fn signature_type(&mut self, ty: TermId, generics: &[TermId]) -> TermId {
        self.machine.view().expand(ty, generics, 0)
    }

    /// Changes nothing on failure.
    #[inline]
    pub fn unify_types(&mut self, a: TermId, b: TermId) -> bool {
        a == b || self.unify_distinct_types(a, b)
    }

    fn unify_distinct_types(&mut self, a: TermId, b: TermId) -> bool {
        let (a, b) = (self.head(a), self.head(b));
        let unify = |view: &mut RuleView| match view.unify_types(a, b) {
            true => Ok(()),
            false => view.fail(Cause::Clash, Goal::new(a, b, Context::EMPTY, 0)),
        };
        a == b || self.transact(None, unify).is_ok()
    }

    /// Adds a constraint, and solves all that needs no guess. Changes nothing on failure.
    /// At a limit, the constraint is only postponed, and [`Incremental::stop_reason`] says so.
    #[inline]
    pub fn unify(
        &mut self,
        vars: &[TermId],
        sides @ [left, right]: [TermId; 2],
        origin: u32,
    ) -> Result<(), Box<Failed>> {
        self.transact(Some((origin, sides)), |view| {
            let context = view.extend(Context::EMPTY, vars);
            view.push(Goal::new(left, right, context, origin));
            Ok(())
        })
    }

    /// Runs `add`, which adds goals or bindings, and does the work that follows or undoes everything.
    #[inline]
    fn transact(
        &mut self,
        constraint: Option<Stated>,
        add: impl Fn(&mut RuleView) -> Res,
    ) -> Result<(), Box<Failed>> {
        let before = self.machine.checkpoint();
        let first = before.next_parked();
        let limit = match add(&mut self.begin()).and_then(|()| self.machine.propagate()) {
            Ok(()) if self.machine.store.next_parked() == first && !self.history.is_kept => {
                return Ok(());
            }
            added => match added.and_then(|()| self.take_forced(first)) {
                Ok(Run::Ended) => None,
                Ok(Run::TooLong) => Some(StopReason::MaxSteps),
                Err(halt) => Some(self.recover(halt, &before, constraint, &add)?),
            },
        };
        self.note_stopped(first, limit);
        self.note_history(&before, constraint);
        Ok(())
    }

    fn note_history(&mut self, before: &Checkpoint, constraint: Option<Stated>) {
        constraint.into_iter().for_each(|(number, sides)| self.history.note_sides(number, sides));
        if self.history.is_kept {
            self.history.note(constraint.map(|it| it.0), self.machine.changes_since(before));
        }
    }

    /// Records which goals from `first` on wait for `limit`, or for want of fuel.
    fn note_stopped(&mut self, first: GoalId, limit: Option<StopReason>) {
        for goal in (first.0..self.machine.store.next_parked().0).map(GoalId) {
            let parked = self.machine.store.parked(goal);
            let reason = match parked.priority {
                _ if !parked.is_open => None,
                Priority::Unfinished => limit.clone().or_else(|| Some(self.out_of_fuel())),
                _ => limit.clone().filter(|_| self.only_alternative(goal).is_some()),
            };
            self.stopped.extend(reason.map(|reason| (goal, reason)));
        }
    }

    /// The limit behind the latest goal that still waits because of one.
    pub fn stop_reason(&self) -> Option<&StopReason> {
        self.stopped
            .iter()
            .rfind(|(goal, _)| self.machine.store.parked(*goal).is_open)
            .map(|(_, why)| why)
    }

    /// The constraints that wait, oldest first, each with its origin.
    pub fn postponed(&mut self) -> Vec<(u32, ConstraintData)> {
        let (goals, mut view) = (self.machine.store.open_goals(), self.machine.view());
        goals.into_iter().map(|goal| (goal.origin, view.constraint(goal))).collect()
    }

    /// Applies the bindings at the root. At a limit it gives the term as it is, which is equal.
    #[inline]
    pub fn head(&mut self, term: TermId) -> TermId {
        let near = self.machine.store.near_head(term);
        near.unwrap_or_else(|| self.begin().head(term).unwrap_or(term))
    }

    /// Applies all bindings. At a limit it gives the term as it is, which is equal.
    pub fn resolve(&mut self, term: TermId) -> TermId {
        self.try_resolve(term).unwrap_or(term)
    }

    pub fn try_resolve(&mut self, term: TermId) -> Result<TermId, StopReason> {
        let mut view = self.begin();
        view.resolve(term).map_err(|_| view.stop_reason())
    }

    pub fn whnf(&mut self, term: TermId) -> Result<TermId, StopReason> {
        self.reduce(|view| view.whnf(term))
    }

    pub fn normalize(&mut self, term: TermId) -> Result<TermId, StopReason> {
        self.reduce(|view| view.normalize(term))
    }

    fn reduce(
        &mut self,
        how: impl FnOnce(&mut RuleView) -> Res<TermId>,
    ) -> Result<TermId, StopReason> {
        let before = self.machine.checkpoint();
        let reduct = self.begin().with_fuel(u64::MAX, how);
        reduct.ok().flatten().ok_or_else(|| {
            self.machine.rollback(&before);
            self.machine.view().stop_reason()
        })
    }

    #[inline]
    pub fn snapshot(&mut self) -> Snapshot {
        Snapshot(self.machine.checkpoint())
    }

    /// Gives up every snapshot, and the memory that it took to return to them.
    #[inline]
    pub fn commit(&mut self) {
        self.machine.store.commit();
    }

    /// Returns to a snapshot that no earlier rollback has passed, with this many constraints.
    #[inline]
    pub fn rollback(&mut self, snapshot: Snapshot, constraints: u32) {
        self.history.truncate(constraints);
        self.machine.rollback(&snapshot.0);
        while self.stopped.pop_if(|(goal, _)| *goal >= snapshot.0.next_parked()).is_some() {}
    }

    /// The postponed constraints as a problem over the unbound metavariables that they or `wanted`
    /// reach, and the store's id for each of those.
    pub fn problem(&mut self, wanted: &[MetaId]) -> (ProblemData, Vec<MetaId>) {
        let (mut exporter, goals) = (Exporter::default(), self.machine.store.open_goals());
        // The work is bounded by the size of the state.
        *self.machine.store.budget() = Budget::new(&Options::new().with_max_memory(usize::MAX));
        let export = |view: &mut RuleView| {
            for &meta in wanted {
                let params = view.identity(view.meta(meta).arity as usize);
                let term = view.terms.add(Head::Meta(meta), &params);
                exporter.export(view, &[term])?;
            }
            let constraints = goals
                .into_iter()
                .map(|goal| exporter.constraint(view, goal))
                .collect::<Res<_>>()?;
            Ok::<_, Halt>((constraints, exporter.declarations(view)?))
        };
        let parts = self.machine.view().scratch(|view| view.resolving_definitions(export));
        self.set_options(self.options.clone());
        let (constraints, metas) =
            parts.expect("the state fits the arena's ids once, so it does twice");
        (
            ProblemData { terms: exporter.terms, metas, constraints, ..ProblemData::default() },
            exporter.met,
        )
    }

    /// Commits to an answer of [`Incremental::problem`]. Changes nothing on failure.
    pub fn adopt(&mut self, ids: &[MetaId], answer: &AnswerData) -> Result<(), Box<Failed>> {
        let first = self.meta_count();
        self.transact(None, |view| {
            let id = |meta: MetaId| {
                ids.get(meta.index())
                    .copied()
                    .unwrap_or_else(|| MetaId(first + meta.0 - ids.len() as u32))
            };
            view.declare(&answer.terms, &answer.fresh, id);
            // The metavariables may have been bound since, so each value is a goal. Types go last, to be solved first.
            for is_type in [false, true] {
                for (&meta, value) in ids.iter().zip(&answer.bindings).rev() {
                    let Some(value) =
                        value.filter(|_| (view.meta(meta).result == TermId::KIND) == is_type)
                    else {
                        continue;
                    };
                    let params = view.params(meta);
                    let (context, args) =
                        (view.extend(Context::EMPTY, &params), view.identity(params.len()));
                    let own = view.terms.add(Head::Meta(meta), &args);
                    let goal =
                        Goal::new(own, view.import(&answer.terms, &[value], id)[0], context, 0);
                    match view.meta(meta).value == UNSET && view.bind_checked(meta, goal.right) {
                        true => {}
                        false => view.push(goal),
                    }
                }
            }
            Ok(())
        })
    }

    /// Undoes a transaction that failed or met a limit. After a limit, its goals wait unexamined.
    #[cold]
    fn recover(
        &mut self,
        halt: Halt,
        before: &Checkpoint,
        constraint: Option<Stated>,
        add: &dyn Fn(&mut RuleView) -> Res,
    ) -> Result<StopReason, Box<Failed>> {
        if halt == Halt::Fail {
            let number = constraint.map(|it| it.0);
            self.note_history(before, constraint);
            let failed = self.history.explain(&mut self.machine.view(), number);
            number.into_iter().for_each(|number| self.history.truncate(number));
            self.machine.rollback(before);
            return Err(Box::new(failed));
        }
        self.machine.rollback(before);
        let limit =
            if halt == Halt::Fuel { self.out_of_fuel() } else { self.machine.view().stop_reason() };
        add(&mut self.machine.view()).ok();
        while let Some(goal) = self.machine.store.next_goal() {
            self.machine.park_unfinished(goal).ok();
        }
        // Parking may have met the limit again, which no later call must take for its own.
        self.machine.store.budget().reason = None;
        Ok(limit)
    }

    fn out_of_fuel(&mut self) -> StopReason {
        let (last, theory) = (self.machine.store.budget().last_axiom, self.machine.theory());
        match last.filter(|axiom| {
            theory.data().axioms[axiom.index()].written_kind() == AxiomKind::DivergingRule
        }) {
            Some(axiom) => theory.blame(axiom, StopReason::MaxSteps),
            None => StopReason::MaxSteps,
        }
    }

    /// The step that an open goal can take without a guess.
    fn only_alternative(&self, goal: GoalId) -> Option<Alternative> {
        let parked = self.machine.store.parked(goal);
        // A law's narrow guess may have one outcome; a wide one is left to the search.
        let may_be_forced = parked.priority == Priority::Forced
            || (parked.priority == Priority::Finite && parked.width <= 64);
        let (first, others) =
            self.machine.alternatives(parked.alternatives.clone()).split_first()?;
        // A step of (mutate) has no alternative only until the next one is due.
        let is_mutation = matches!(first.choice, Choice::Mutate { .. } | Choice::Paper);
        let is_only = parked.is_open && may_be_forced && others.iter().all(|other| other.optional);
        (is_only && !is_mutation).then_some(*first)
    }

    /// Takes the only alternative of each goal parked since `first`.
    fn take_forced(&mut self, first: GoalId) -> Res<Run> {
        let (start, mut next) = (self.machine.checkpoint(), first);
        while next < self.machine.store.next_parked() {
            if next.0.saturating_sub(start.next_parked().0) > LONGEST_RUN {
                self.machine.rollback(&start);
                return Ok(Run::TooLong);
            }
            if let Some(alternative) = self.only_alternative(next) {
                let before = self.machine.checkpoint();
                self.machine.take(Some(next), alternative)?;
                if !self.finish_focus()? {
                    self.machine.rollback(&before);
                }
            }
            next.0 += 1;
        }
        Ok(Run::Ended)
    }

    /// Finishes the guess in progress, unless it comes to a choice.
    fn finish_focus(&mut self) -> Res<bool> {
        for _ in 0..64 {
            self.machine.propagate()?;
            let Some(branch) = self.machine.focused()? else { return Ok(true) };
            let [only] = *self.machine.alternatives(branch.alternatives) else { break };
            self.machine.take(None, only)?;
        }
        Ok(false)
    }
}
