//! The incremental solver.

mod apply;
mod binders;
mod build;
mod checks;
mod definitions;
mod handles;
mod inspect;
mod intake;
mod keep;
mod lists;
mod named;
mod reports;
mod schemes;
mod scopes;
mod table;
mod trees;
mod unknowns;
mod user_names;

use std::fmt;
use std::sync::Arc;

pub use handles::{Arguments, Handle, MetaHandle, Scope, Snapshot, TypeHandle, View};
use named::Named;
pub use reports::Postponed;
use reports::Tagged;
use rustc_hash::FxHashMap;
use schemes::Depths;
pub use schemes::Scheme;
use scopes::Scopes;
use smallvec::SmallVec;
use sos_kernel::{MetaId, TermId};
use table::Table;
use user_names::UserNames;

use super::names::stamp;
use super::problem::Posed;
use super::{Error, ErrorKind, Problem, Signature, Theory, Unifier};
use crate::incremental::Incremental;
use crate::{Options, StopReason};

type Children = SmallVec<[TermId; 8]>;

/// Takes constraints one at a time, solves all that needs no guess, and keeps the rest postponed.
///
/// The cost of a step does not depend on the constraints that are already solved, and a snapshot
/// costs a few words. Terms are given either as trees, to [`Solver::unify_terms`], or as
/// [`Handle`]s, which are built in place without allocation.
///
/// ```
/// use sos_runtime::{File, Signature, Solver};
///
/// let file = File::parse("signature Trees { type T; op leaf -> T; op node(T, T) -> T; }
///                         theory Free for Trees {}")?;
/// let theory = file.theory("Free").unwrap();
/// let term = |text| theory.signature().parse_term(text);
///
/// let mut solver = Solver::new(theory);
/// solver.unify_terms(&term("X")?, &term("node(Y, Y)")?)?;
/// let before = solver.snapshot();
/// solver.unify_terms(&term("Y")?, &term("leaf")?)?;
/// assert_eq!(solver.apply(&term("X")?)?.to_string(), "node(leaf, leaf)");
/// solver.rollback(before)?;
/// assert_eq!(solver.apply(&term("X")?)?.to_string(), "node(Y, Y)");
/// # Ok::<(), sos_runtime::Error>(())
/// ```
pub struct Solver<S: Signature> {
    theory: Theory<S>,
    store: Incremental,
    table: Table,
    scopes: Scopes,
    /// The epoch of the last level.
    epoch: u64,
    /// The start, and each live snapshot. Ids and epochs ascend.
    levels: Vec<Level>,
    /// The scope of each constraint.
    constraints: Vec<u32>,
    metas: Named,
    constants: Named,
    /// Only the speed of a call depends on it.
    had_free_variables: bool,
    user_names: Option<Box<UserNames>>,
    /// What went wrong in each handle that [`Solver::build`] could not make, by its epoch.
    faults: FxHashMap<u64, Error>,
    depths: Depths,
    tags: Vec<Tagged>,
}

struct Level {
    id: u64,
    /// What is made after the snapshot and before the next belongs to this epoch.
    epoch: u64,
    mark: Mark,
}

#[derive(Clone, Copy)]
struct Mark {
    store: crate::incremental::Snapshot,
    nodes: u32,
    metas: u32,
    scopes: usize,
    constraints: usize,
    depths: (u32, u32),
    tags: u32,
}

#[cold]
fn stale(what: &str) -> Error {
    let text = format!("this {what} is another solver's, or a rollback has undone it");
    Error::new(ErrorKind::Stale, text)
}

impl<S: Signature> Solver<S> {
    /// A solver without metavariables or constraints.
    pub fn new(theory: &Theory<S>) -> Solver<S> {
        let mut store = Incremental::new(Arc::clone(theory.incremental()));
        let table = Table::new(theory.signature().data(), &mut store);
        let (epoch, metas) = (stamp(), store.meta_count());
        let (scopes, constraints, nodes, depths, tags) = Default::default();
        let mark =
            Mark { store: store.snapshot(), nodes, metas, scopes, constraints, depths, tags };
        Solver {
            theory: theory.clone(),
            store,
            table,
            scopes: Scopes::default(),
            epoch,
            levels: vec![Level { id: epoch, epoch, mark }],
            constraints: Vec::new(),
            metas: Named::new(),
            constants: Named::new(),
            had_free_variables: false,
            user_names: None,
            faults: FxHashMap::default(),
            depths: Depths::default(),
            tags: Vec::new(),
        }
    }

    /// Its theory.
    pub fn theory(&self) -> &Theory<S> {
        &self.theory
    }

    /// Sets the limits of each later call. A constraint that reaches one is postponed, and
    /// [`Solver::stop_reason`] says so.
    ///
    /// While [`Options::with_user_names`] is set, the solver keeps the names of the binders and
    /// parameters that it is given. Its trees and errors then have and print those names.
    ///
    /// ```
    /// use sos_runtime::{File, Options, Signature, Solver};
    ///
    /// let theory = File::library().theory("UntypedBeta").unwrap();
    /// let term = |text| theory.signature().parse_term(text);
    /// let mut solver = Solver::new(theory);
    /// solver.set_options(Options::new().with_user_names(true));
    /// solver.unify_terms(&term("abs(f. M[f])")?, &term("abs(f. abs(arg. app(f, arg)))")?)?;
    /// let value = solver.binding(solver.find_meta("M").unwrap())?.unwrap();
    /// assert_eq!(format!("{:?}: {}", value.params, value.body), "[f]: abs(arg. app(f, arg))");
    /// # Ok::<(), sos_runtime::Error>(())
    /// ```
    pub fn set_options(&mut self, options: Options) {
        let known = self.user_names.take();
        self.user_names = options.keeps_user_names().then(|| known.unwrap_or_default());
        self.store.set_options(options);
    }

    #[inline]
    fn require_live(&self, epoch: u64, what: &str) -> Result<(), Error> {
        let is_live = epoch == self.epoch || epoch == self.levels[0].epoch || self.is_live(epoch);
        if is_live { Ok(()) } else { Err(self.fault(epoch, what)) }
    }

    #[cold]
    fn fault(&self, epoch: u64, what: &str) -> Error {
        self.faults.get(&epoch).cloned().unwrap_or_else(|| stale(what))
    }

    fn is_live(&self, epoch: u64) -> bool {
        self.levels.binary_search_by_key(&epoch, |level| level.epoch).is_ok()
    }

    #[inline]
    fn meta_handle(&self, id: MetaId) -> MetaHandle {
        if self.levels.last().is_some_and(|last| last.mark.metas <= id.0) {
            return MetaHandle { epoch: self.epoch, id };
        }
        let level = self.levels.partition_point(|level| level.mark.metas <= id.0);
        MetaHandle { epoch: self.levels[level - 1].epoch, id }
    }

    /// The epoch in which a node was made.
    #[inline]
    fn birth(&self, node: TermId) -> u64 {
        if self.levels.last().is_some_and(|last| last.mark.nodes <= node.0) {
            return self.epoch;
        }
        self.levels[self.levels.partition_point(|level| level.mark.nodes <= node.0) - 1].epoch
    }

    #[inline]
    fn mark(&mut self) -> Mark {
        Mark {
            store: self.store.snapshot(),
            nodes: self.store.terms().len() as u32,
            metas: self.store.meta_count(),
            scopes: self.scopes.len(),
            constraints: self.constraints.len(),
            depths: self.depths.mark(),
            tags: self.tags.len() as u32,
        }
    }

    #[inline]
    fn restore(&mut self, mark: Mark) {
        self.store.rollback(mark.store, mark.constraints as u32);
        self.depths.restore(mark.depths);
        self.tags.truncate(mark.tags as usize);
        self.scopes.truncate(mark.scopes);
        self.constraints.truncate(mark.constraints);
        if let Some(names) = &mut self.user_names {
            names.truncate(self.store.terms().len(), self.store.meta_count(), mark.constraints);
        }
        self.metas.truncate(mark.metas);
        self.constants.truncate(mark.metas);
    }

    /// Runs `f`, which must hand out nothing before it fails, and undoes it if it does.
    fn attempt<R, E>(&mut self, f: impl FnOnce(&mut Self) -> Result<R, E>) -> Result<R, E> {
        let mark = self.mark();
        f(self).inspect_err(|_| self.restore(mark))
    }

    /// Remembers the present state.
    #[inline]
    pub fn snapshot(&mut self) -> Snapshot {
        let mark = self.mark();
        self.epoch = stamp();
        self.levels.push(Level { id: self.epoch, epoch: self.epoch, mark });
        Snapshot(self.epoch)
    }

    /// Undoes everything since `snapshot`: constraints, bindings, metavariables, handles and later
    /// snapshots.
    #[inline]
    pub fn rollback(&mut self, snapshot: Snapshot) -> Result<(), Error> {
        let place = self.place_of(snapshot)?;
        self.levels.truncate(place + 1);
        self.epoch = stamp();
        self.levels[place].epoch = self.epoch;
        self.restore(self.levels[place].mark);
        Ok(())
    }

    #[inline]
    fn place_of(&self, snapshot: Snapshot) -> Result<usize, Error> {
        let place = self.levels.binary_search_by_key(&snapshot.0, |level| level.id);
        place.map_err(|_| stale("snapshot"))
    }

    /// Adds the constraint `left =? right`, for all values of the variables in scope.
    ///
    /// It solves what needs no guess, also among the postponed constraints. `Ok` means only that no
    /// contradiction has shown so far: [`Solver::stop_reason`] tells whether a limit cut the work
    /// short. After an error, the solver is as it was before.
    #[inline]
    pub fn unify(&mut self, left: Handle, right: Handle) -> Result<(), Error> {
        self.require_term(left)?;
        self.require_term(right)?;
        if left.ty == right.ty {
            return self.constrain(left, right);
        }
        self.attempt(|solver| {
            solver.require_type(left.ty, right.ty, || "the right side".to_owned())?;
            solver.constrain(left, right)
        })
    }

    #[inline]
    fn constrain(&mut self, left: Handle, right: Handle) -> Result<(), Error> {
        let (mut sides, mut scope) = ([left.term, right.term], 0);
        let mut vars = SmallVec::<[TermId; 8]>::new();
        if left.scope | right.scope != 0 {
            scope = self.align(&[left, right], &mut sides)?;
            vars.extend(self.scopes.chain(scope).map(|scope| self.scopes.ty(scope)));
            vars.reverse();
        }
        let origin = self.constraints.len() as u32;
        if let Some(names) = &mut self.user_names {
            names.note_sides(self.constraints.len(), sides);
        }
        self.constraints.push(scope);
        self.store.unify(&vars, sides, origin).map_err(|failed| {
            let error = self.refuted(*failed);
            self.constraints.pop();
            error
        })?;
        // No caller undoes a constraint that was taken, so only a snapshot could.
        if self.levels.len() == 1 {
            self.store.commit();
        }
        Ok(())
    }

    /// The limit that left a postponed constraint unfinished, or `None` if each of them waits only
    /// for a guess or for more information. Of several limits it gives the latest.
    ///
    /// [`Solver::unify`], [`Solver::adopt`] and all else that binds give `Ok` at a limit, and keep
    /// the constraint. The reason stands until a later binding lets that constraint finish, or a
    /// rollback undoes it. A search of [`Solver::problem`] takes it up under its own limits.
    ///
    /// Besides the limits of [`Solver::set_options`], one call has limits on its steps by
    /// `#[may_diverge]` rules, which grows with [`Options::with_max_steps`], and on a run of bindings that may never end. These count as
    /// [`StopReason::MaxSteps`].
    ///
    /// ```
    /// use sos_runtime::{File, Signature, Solver};
    ///
    /// let theory = File::library().theory("UntypedBeta").unwrap();
    /// let term = |text| theory.signature().parse_term(text);
    /// let omega = term("app(abs(x. app(x, x)), abs(x. app(x, x)))")?;
    ///
    /// let mut solver = Solver::new(theory);
    /// solver.unify_terms(&omega, &term("abs(x. x)")?)?;
    /// assert_eq!(solver.stop_reason().and_then(|reason| reason.rule()), Some("beta"));
    /// # Ok::<(), sos_runtime::Error>(())
    /// ```
    pub fn stop_reason(&self) -> Option<&StopReason> {
        self.store.stop_reason()
    }

    /// The number of constraints added so far, which is the number that the next will have.
    pub fn constraint_count(&self) -> usize {
        self.constraints.len()
    }

    /// The postponed constraints as a problem to search, which changes nothing here.
    ///
    /// Its metavariables are those without a value that these constraints mention.
    pub fn problem(&mut self) -> Problem<S> {
        let (mut data, ids) = self.store.problem(&[]);
        let mut names = super::names::Distinct::default();
        let atoms: Vec<_> = ids.iter().map(|&id| self.atom(id)).collect();
        for (declared, atom) in data.metas.iter_mut().zip(&atoms) {
            declared.name = atom.name().map(|name| names.like(name)).unwrap_or_default();
        }
        if self.user_names.is_some() {
            self.name_problem(&mut data);
        }
        Problem::posed(&self.theory, (data, atoms), Some(Posed { epoch: self.epoch, ids }))
    }

    /// Commits to a unifier of [`Solver::problem`]. After an error, the solver is as it was before.
    ///
    /// As with [`Solver::unify`], [`Solver::stop_reason`] tells whether a limit cut the work short.
    pub fn adopt(&mut self, unifier: &Unifier<S>) -> Result<(), Error> {
        let posed = unifier.problem.0.posed.as_ref().ok_or_else(|| stale("unifier"))?;
        self.require_live(posed.epoch, "unifier")?;
        let adopted = self.store.adopt(&posed.ids, &unifier.answer);
        adopted.map_err(|failed| self.refuted(*failed))
    }
}

impl<S: Signature> fmt::Debug for Solver<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut f = f.debug_struct("Solver");
        f.field("theory", &self.theory).field("constraints", &self.constraints.len());
        f.finish_non_exhaustive()
    }
}
