//! Makes the terms that [recipes](crate::recipe) describe.

use sos_kernel::{OpId, TermId};

use super::{Handle, Solver};
use crate::api::names::stamp;
use crate::{Error, Signature};

impl<S: Signature> Solver<S> {
    /// A handle that is never live, and gives the error at each use.
    #[inline(always)]
    pub(in crate::api) fn deferring(&mut self, built: Result<Handle, Error>) -> Handle {
        built.unwrap_or_else(|error| self.faulty(error))
    }

    #[cold]
    fn faulty(&mut self, error: Error) -> Handle {
        let epoch = stamp();
        self.faults.insert(epoch, error);
        Handle { epoch, birth: epoch, term: TermId::KIND, ty: TermId::KIND, scope: 0, binds: 0 }
    }

    #[inline(always)]
    pub(in crate::api) fn node(&mut self, op: OpId, args: &[Handle]) -> Handle {
        let built = self.apply_op(op, args);
        self.deferring(built)
    }

    /// A new metavariable of this type, as a term.
    #[inline]
    pub(in crate::api) fn unknown_of(&mut self, ty: &S::Type) -> Result<Handle, Error> {
        match self.plain_type(ty) {
            Some(ty) => Ok(self.fresh_of(ty)),
            None => self.ty(ty).map(|ty| self.fresh_of(ty.ty)),
        }
    }
}
