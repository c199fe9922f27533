//! The methods that take trees.

use sos_kernel::stack::grow_shallow;
use sos_kernel::{MetaId, TermId};

use super::intake::{Intake, Stop, Taken};
use super::{Handle, Mark, MetaHandle, Scope, Solver, TypeHandle};
use crate::api::flat::Flat;
use crate::api::tree::Root;
use crate::{Error, Meta, Signature, Tree};

impl<S: Signature> Solver<S> {
    /// Takes in a type. Each `Unknown` in it is a new [`Solver::fresh_type`].
    pub fn ty(&mut self, ty: &S::Type) -> Result<TypeHandle, Error> {
        match self.attempt(|solver| solver.take_type(ty)) {
            Ok(ty) => Ok(self.type_handle(ty)),
            Err(stop) => self.require_well_formed(&[ty]).and(Err(explain(stop))),
        }
    }

    /// Takes in a term, whose free variables are those of `scope` or constants.
    ///
    /// A metavariable is made when its name is first met. After an error, the solver is as it was.
    pub fn add(&mut self, scope: Scope, term: &S::Term) -> Result<Handle, Error> {
        self.require_scope(scope)?;
        let mark = self.mark();
        Ok(self.take(&[term], Some(scope.id), &mark)?[0])
    }

    /// The same as [`Solver::unify`] for trees, and for all values of their free variables.
    pub fn unify_terms(&mut self, left: &S::Term, right: &S::Term) -> Result<(), Error> {
        let mark = self.mark();
        let [left, right] = self.take(&[left, right], None, &mark)?;
        self.constrain(left, right).inspect_err(|_| self.restore(mark))
    }

    /// `term` with the present bindings applied. It changes nothing in the solver.
    pub fn apply(&mut self, term: &S::Term) -> Result<S::Term, Error> {
        let mark = self.mark();
        let [handle] = self.take(&[term], None, &mark)?;
        let applied = self.term(handle);
        self.restore(mark);
        applied
    }

    /// The solver's metavariable that a tree names so, if there is one.
    pub fn find_meta(&self, meta: impl Into<Meta>) -> Option<MetaHandle> {
        self.meta_id(&meta.into()).map(|id| self.meta_handle(id))
    }

    #[inline]
    pub(super) fn meta_id(&self, meta: &Meta) -> Option<MetaId> {
        let Some(id) = meta.0.number().map(MetaId) else { return self.metas.id(&meta.0) };
        (id.0 < self.store.meta_count() && self.meta_handle(id).epoch == meta.0.stamp).then_some(id)
    }

    /// Takes in terms of one type, in `scope` or else in a new scope of their free variables.
    /// After an error, the solver is back at `mark`.
    #[inline]
    fn take<const N: usize>(
        &mut self,
        terms: &[&S::Term; N],
        scope: Option<u32>,
        mark: &Mark,
    ) -> Result<[Handle; N], Error> {
        let mut handles = [self.handle(TermId::KIND, TermId::KIND, 0); N];
        // Looking for free variables takes a walk, which is tried first if the last one found any.
        let seeks = scope.is_none() && self.had_free_variables;
        match grow_shallow(|| self.walk(terms, scope.unwrap_or(0), seeks, true, &mut handles)) {
            Ok(()) => Ok(handles),
            Err(stop) => self.take_again(terms, scope, mark, stop, &mut handles).map(|()| handles),
        }
    }

    #[cold]
    fn take_again(
        &mut self,
        terms: &[&S::Term],
        scope: Option<u32>,
        mark: &Mark,
        stop: Stop,
        handles: &mut [Handle],
    ) -> Result<(), Error> {
        self.restore(*mark);
        let (seeks, scope) = (scope.is_none(), scope.unwrap_or(0));
        if seeks
            && matches!(stop, Stop::Unbound(_))
            && self.attempt(|solver| solver.walk(terms, scope, true, true, handles)).is_ok()
        {
            return Ok(());
        }
        // An error names the fault of form, or else the innermost place where types disagree.
        self.require_well_formed(terms)?;
        self.attempt(|solver| solver.walk(terms, scope, seeks, false, handles)).map_err(explain)
    }

    fn walk(
        &mut self,
        terms: &[&S::Term],
        scope: u32,
        seeks_free_variables: bool,
        expects: bool,
        handles: &mut [Handle],
    ) -> Taken<()> {
        let mut intake = Intake::new(self, terms, scope, expects);
        if seeks_free_variables {
            intake.enter_free(terms)?;
            intake.solver.had_free_variables = intake.scope != scope;
        }
        // A name that may be new takes its type from the other side.
        let mut expected = None;
        if let [left, right] = terms
            && matches!(left.disassemble(), Root::Meta(meta, _) if meta.0.stamp == 0 && !meta.0.has_types())
            && let Root::Op(signature, op, fields) = &right.disassemble()
            && let Some(first) = intake.places(signature, *op, fields.len())?
        {
            expected = Some(intake.solver.table.places[first + fields.len()].ty);
        }
        for (term, handle) in terms.iter().zip(&mut *handles) {
            let taken = intake.term(term, expected)?;
            *handle = intake.handle(taken);
            expected =
                Some(taken.ty).filter(|&ty| expects && !intake.solver.store.terms().has_metas(ty));
        }
        if let [left, right] = handles {
            intake.solver.require_type(left.ty, right.ty, || "the right side".to_owned())?;
        }
        Ok(())
    }

    /// Refuses trees that are too large, or have parts of another signature.
    #[cold]
    fn require_well_formed<T: Tree<Type = S::Type>>(&self, trees: &[&T]) -> Result<(), Error> {
        let mut flat = Flat::written(&self.table.signature);
        trees.iter().try_for_each(|tree| flat.checked(*tree).map(drop))
    }
}

fn explain(stop: Stop) -> Error {
    match stop {
        Stop::Unbound(var) => Error::invalid(format!("unknown variable `{var}`")),
        Stop::Misfit => Error::invalid("this is malformed"),
        Stop::Error(error) => error,
    }
}
