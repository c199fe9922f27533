//! Makes metavariables, unknown types and constants.

use sos_kernel::{Head, TermId};

use super::{Children, Handle, MetaHandle, Scope, Solver, TypeHandle};
use crate::{Error, Signature, Var};

impl<S: Signature> Solver<S> {
    /// A type that later constraints will determine.
    pub fn fresh_type(&mut self) -> TypeHandle {
        let id = self.store.fresh_meta(&[], TermId::KIND);
        let ty = self.store.terms_mut().add(Head::Meta(id), &[]);
        self.type_handle(ty)
    }

    /// A new metavariable of type `[params]result`. [`Solver::meta`] applies it.
    #[inline]
    pub fn fresh_meta(
        &mut self,
        params: &[TypeHandle],
        result: TypeHandle,
    ) -> Result<MetaHandle, Error> {
        let mut types = Children::new();
        for param in params {
            self.require_live(param.epoch, "type")?;
            types.push(param.ty);
        }
        self.require_live(result.epoch, "type")?;
        Ok(MetaHandle { epoch: self.epoch, id: self.store.fresh_meta(&types, result.ty) })
    }

    /// A new metavariable without parameters, as a term.
    #[inline]
    pub fn fresh(&mut self, ty: TypeHandle) -> Result<Handle, Error> {
        self.require_live(ty.epoch, "type")?;
        Ok(self.fresh_of(ty.ty))
    }

    #[inline]
    pub(super) fn fresh_of(&mut self, ty: TermId) -> Handle {
        let id = self.store.fresh_meta(&[], ty);
        let term = self.store.terms_mut().add(Head::Meta(id), &[]);
        self.handle(term, ty, 0)
    }

    /// A hole: a new metavariable, applied to every variable of `scope`.
    pub fn fresh_in(&mut self, scope: Scope, ty: TypeHandle) -> Result<Handle, Error> {
        self.require_scope(scope)?;
        self.require_live(ty.epoch, "type")?;
        let mut types: Children =
            self.scopes.chain(scope.id).map(|id| self.scopes.ty(id)).collect();
        types.reverse();
        let id = self.store.fresh_meta(&types, ty.ty);
        let terms = self.store.terms_mut();
        let params: Children =
            (0..types.len() as u32).rev().map(|index| terms.var(index)).collect();
        let term = terms.add(Head::Meta(id), &params);
        Ok(self.noted(self.handle(term, ty.ty, scope.id)))
    }

    /// A new constant. Unlike a variable, it may occur in the value of any metavariable.
    ///
    /// In trees it is the free variable `name`. That name must not be a constant's already.
    pub fn constant(&mut self, name: impl Into<Var>, ty: TypeHandle) -> Result<Handle, Error> {
        self.require_live(ty.epoch, "type")?;
        let var = self.new_constant(name.into())?;
        let id = self.store.fresh_rigid(&[], ty.ty);
        self.constants.add(id, var.0);
        let term = self.store.terms_mut().add(Head::Meta(id), &[]);
        Ok(self.handle(term, ty.ty, 0))
    }

    pub(super) fn new_constant(&self, var: Var) -> Result<Var, Error> {
        match self.constants.id(&var.0) {
            Some(_) => Err(Error::invalid(format!("the constant `{var}` is declared twice"))),
            None => Ok(var),
        }
    }
}
