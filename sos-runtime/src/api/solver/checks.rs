//! What the solver requires of the handles that it is given.

use sos_kernel::TermId;

use super::{Handle, Scope, Solver};
use crate::api::raise;
use crate::{Error, Signature};

#[cold]
pub(super) fn wrong_count(name: &str, noun: &str, takes: usize, given: usize) -> Error {
    let plural = if takes == 1 { "" } else { "s" };
    Error::invalid(format!("{name} takes {takes} {noun}{plural}, but is given {given}"))
}

impl<S: Signature> Solver<S> {
    #[inline]
    pub(super) fn require_term(&self, handle: Handle) -> Result<(), Error> {
        self.require_live(handle.epoch, "handle")?;
        if handle.binds == 0 {
            return Ok(());
        }
        Err(Error::invalid("expected a term, found an argument with binders"))
    }

    #[inline]
    pub(super) fn require_scope(&self, scope: Scope) -> Result<(), Error> {
        if scope.id == 0 { Ok(()) } else { self.require_live(scope.epoch, "scope") }
    }

    #[inline]
    pub(super) fn require_type(
        &mut self,
        expected: TermId,
        found: TermId,
        place: impl FnOnce() -> String,
    ) -> Result<(), Error> {
        if self.store.unify_types(expected, found) {
            return Ok(());
        }
        let [expected, found] = [expected, found].map(|ty| self.store.resolve(ty));
        let (signature, terms) = (self.theory.signature().data(), self.store.terms());
        let both = [expected, found].map(|ty| raise::ty::<S::Type>(signature, terms, ty));
        let [expected, found] = &both;
        Err(Error::invalid(format!(
            "type mismatch in {}: expected `{expected}`, found `{found}`",
            place()
        )))
    }

    /// Runs `f` once `values` are known to be terms of these types.
    #[inline]
    pub(super) fn with_values(
        &mut self,
        what: &str,
        types: &[TermId],
        values: &[Handle],
        f: impl FnOnce(&mut Self) -> Result<Handle, Error>,
    ) -> Result<Handle, Error> {
        if types.len() != values.len() {
            return Err(wrong_count(what, "parameter", types.len(), values.len()));
        }
        values.iter().try_for_each(|&value| self.require_term(value))?;
        if types.iter().zip(values).all(|(&ty, value)| ty == value.ty) {
            return f(self);
        }
        self.attempt(|solver| {
            for (number, (&ty, value)) in (1..).zip(types.iter().zip(values)) {
                solver.require_type(ty, value.ty, || format!("parameter {number} of {what}"))?;
            }
            f(solver)
        })
    }
}
