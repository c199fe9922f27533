//! Builds types in the store.

use std::sync::Arc;

use sos_kernel::stack::grow;
use sos_kernel::{Head, SignatureData, TermId};

use super::{Stop, Taken};
use crate::api::solver::{Children, Solver};
use crate::api::tree::{Field, Root, plain_sort, require_small};
use crate::{Error, Signature, Tree};

impl<S: Signature> Solver<S> {
    #[inline]
    pub(super) fn require_own(&self, signature: &Arc<SignatureData>) -> Taken<()> {
        if Arc::ptr_eq(signature, &self.table.signature) { Ok(()) } else { Err(Stop::Misfit) }
    }

    #[inline]
    pub(in crate::api::solver) fn plain_type(&self, ty: &S::Type) -> Option<TermId> {
        self.table.sorts[plain_sort(&self.table.signature, ty)?.index()]
    }

    #[inline]
    pub(in crate::api::solver) fn take_type(&mut self, ty: &S::Type) -> Taken<TermId> {
        if let Some(known) = self.plain_type(ty) {
            return Ok(known);
        }
        require_small(ty)?;
        self.take_small_type(ty)
    }

    fn take_small_type(&mut self, ty: &S::Type) -> Taken<TermId> {
        let Root::Sort(signature, sort, fields) = &ty.disassemble() else {
            return Ok(self.fresh_type().ty);
        };
        self.require_own(signature)?;
        let declared = &signature.sorts[sort.index()];
        if fields.len() != declared.generics.len() {
            return Err(
                Error::invalid(format!("`{}` has the wrong arguments", declared.name)).into()
            );
        }
        if let Some(known) = self.table.sorts[sort.index()] {
            return Ok(known);
        }
        let mut args = Children::new();
        for field in fields {
            let Field::Child(arg) = field else { unreachable!("a type binds nothing") };
            args.push(grow(|| self.take_small_type(arg))?);
        }
        Ok(self.store.terms_mut().add(Head::Sort(*sort), &args))
    }
}
