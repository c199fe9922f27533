//! Levels, generalisation and freezing.

use std::sync::Arc;

use sos_kernel::MetaId;

use super::{Handle, MetaHandle, Solver};
use crate::incremental::Age;
use crate::{Error, Signature};

/// A term in which some metavariables stand for any value, from [`Solver::generalize`].
///
/// It is valid as long as a [`Handle`] that was made with it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Scheme {
    body: Handle,
    /// Ascending.
    metas: Option<Arc<[MetaId]>>,
}

impl Scheme {
    /// The term, with the metavariables that it was generalised over.
    pub fn body(&self) -> Handle {
        self.body
    }

    /// The number of metavariables that each instance has anew.
    pub fn arity(&self) -> usize {
        self.metas.as_ref().map_or(0, |metas| metas.len())
    }
}

/// The scheme whose only instance is the term itself.
impl From<Handle> for Scheme {
    fn from(body: Handle) -> Scheme {
        Scheme { body, metas: None }
    }
}

/// The levels that have been entered, as a tree. Level 0 is its root, and has no entry.
#[derive(Debug, Default)]
pub(super) struct Depths {
    entries: Vec<Depth>,
    current: u32,
}

#[derive(Clone, Copy, Debug, Default)]
struct Depth {
    age: Age,
    outer: u32,
    level: u32,
}

impl Depths {
    #[inline]
    pub(super) fn mark(&self) -> (u32, u32) {
        (self.entries.len() as u32, self.current)
    }

    #[inline]
    pub(super) fn restore(&mut self, (len, current): (u32, u32)) {
        self.entries.truncate(len as usize);
        self.current = current;
    }

    fn get(&self, place: u32) -> Depth {
        place.checked_sub(1).map(|place| self.entries[place as usize]).unwrap_or_default()
    }
}

impl<S: Signature> Solver<S> {
    /// Goes one level deeper, as for the right side of a `let`. See [`Solver::generalize`].
    pub fn enter_level(&mut self) {
        let (outer, level) = (self.depths.current, self.level() as u32 + 1);
        self.depths.entries.push(Depth { age: self.store.age(), outer, level });
        self.depths.current = self.depths.entries.len() as u32;
    }

    /// Goes one level back, and the metavariables of the level that it leaves with it. At level 0
    /// it does nothing.
    pub fn leave_level(&mut self) {
        self.depths.current = self.depths.get(self.depths.current).outer;
    }

    /// The number of levels that have been entered and not left.
    pub fn level(&self) -> usize {
        self.depths.get(self.depths.current).level as usize
    }

    /// The level at which `meta` was made, or the lowest of a metavariable whose value has it.
    pub fn level_of(&self, meta: MetaHandle) -> Result<usize, Error> {
        self.require_live(meta.epoch, "metavariable")?;
        let (oldest, mut depth) =
            (self.store.oldest_owner(meta.id), self.depths.get(self.depths.current));
        while oldest.0 < depth.age.metas {
            depth = self.depths.get(depth.outer);
        }
        Ok(depth.level as usize)
    }

    /// The metavariables of a term that have no value and are not frozen, each once, from the left.
    pub fn unsolved(&mut self, handle: Handle) -> Result<Vec<MetaHandle>, Error> {
        self.require_live(handle.epoch, "handle")?;
        let term = self.store.resolve(handle.term);
        Ok(self.store.unsolved(&[term]).into_iter().map(|id| self.meta_handle(id)).collect())
    }

    /// Quantifies the [unsolved](Solver::unsolved) metavariables of a term that are on the present
    /// level, but for those that a postponed constraint has. Call it before [`Solver::leave_level`].
    ///
    /// Its cost does not depend on what was made before the level was entered. An unknown type of
    /// the signature, from [`Solver::fresh_type`], is never quantified.
    ///
    /// ```
    /// use sos_runtime::{File, Scope, Signature, Solver};
    ///
    /// let file = File::parse("signature Types { type Ty; op int -> Ty; op fun(Ty, Ty) -> Ty; }
    ///                         theory Free for Types {}")?;
    /// let theory = file.theory("Free").unwrap();
    /// let term = |text| theory.signature().parse_term(text);
    /// let mut solver = Solver::new(theory);
    ///
    /// // fun x -> let constant = fun y -> x in ...
    /// solver.add(Scope::EMPTY, &term("fun(X, R)")?)?;
    /// solver.enter_level();
    /// let ty = solver.add(Scope::EMPTY, &term("fun(Y, X)")?)?;
    /// let constant = solver.generalize(ty)?;
    /// solver.leave_level();
    ///
    /// let (first, second) = (solver.instance(&constant)?, solver.instance(&constant)?);
    /// let [first, second] = [solver.unsolved(first)?, solver.unsolved(second)?];
    /// assert!(first[0] != second[0] && first[1] == second[1]);
    /// # Ok::<(), sos_runtime::Error>(())
    /// ```
    pub fn generalize(&mut self, handle: Handle) -> Result<Scheme, Error> {
        self.require_term(handle)?;
        let term = self.store.try_resolve(handle.term)?;
        let (age, unsolved) =
            (self.depths.get(self.depths.current).age, self.store.unsolved(&[term]));
        let mut metas = self.store.younger(age, unsolved);
        metas.sort_unstable();
        let body = self.handle(term, handle.ty, handle.scope);
        Ok(Scheme { body, metas: (!metas.is_empty()).then(|| metas.into()) })
    }

    /// The body of a scheme, with a new metavariable for each that is quantified.
    pub fn instance(&mut self, Scheme { body, metas }: &Scheme) -> Result<Handle, Error> {
        self.require_term(*body)?;
        let Some(metas) = metas else { return Ok(*body) };
        let term = self.store.renamed(body.term, metas);
        Ok(self.handle(term, body.ty, body.scope))
    }

    /// Makes constants of these metavariables, so that no later constraint can bind them. One that
    /// has a value keeps it.
    ///
    /// The constraints that waited for them go on, and may fail. The solver is then as it was.
    pub fn freeze(&mut self, metas: &[MetaHandle]) -> Result<(), Error> {
        metas.iter().try_for_each(|meta| self.require_live(meta.epoch, "metavariable"))?;
        let ids = Vec::from_iter(metas.iter().map(|meta| meta.id));
        self.store.freeze(&ids).map_err(|failed| self.refuted(*failed))
    }
}
