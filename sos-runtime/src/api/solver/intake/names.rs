//! Finds the variables, constants and metavariables that a tree names.

use rustc_hash::FxHashMap;
use sos_kernel::stack::grow;
use sos_kernel::{Head, MetaId, TermId};

use super::{Handles, Intake, Stop, Taken, Typed};
use crate::api::solver::{Children, Handle, stale};
use crate::{Error, Meta, Signature, Sub, Var};

/// The variables of the given scope that are searched one by one.
const NEAR: usize = 8;

impl<'t, S: Signature> Intake<'_, 't, S> {
    /// The type of a name that states none.
    #[inline]
    pub(super) fn new_type(&mut self, expected: Option<TermId>) -> TermId {
        let Some(expected) = expected else { return self.solver.fresh_type().ty };
        // Results show the numbers of unknowns, which must not depend on how a type was found.
        self.solver.store.fresh_meta(&[], TermId::KIND);
        expected
    }

    #[inline]
    pub(super) fn var(&mut self, var: &Var) -> Taken {
        let own = self.bound.get(&var.0).copied().or_else(|| self.find_given(var));
        let solver = &mut *self.solver;
        let (head, ty) = match own {
            Some(own) => {
                let index = solver.scopes.depth(self.scope) - solver.scopes.depth(own);
                (Head::Var(index), solver.scopes.ty(own))
            }
            None => {
                let id = solver.constants.id(&var.0);
                let id = id.ok_or_else(|| Stop::Unbound(Box::new(var.clone())))?;
                (Head::Meta(id), solver.store.meta_result(id))
            }
        };
        if let Some(stated) = var.0.types()?.last() {
            let stated = solver.take_type(stated)?;
            solver.require_type(ty, stated, || format!("the type of `{var}`"))?;
        }
        Ok(Typed { term: solver.store.terms_mut().add(head, &[]), ty })
    }

    /// The innermost scope that ends with `var`, of the given one and those that it extends.
    fn find_given(&mut self, var: &Var) -> Option<u32> {
        let scopes = &self.solver.scopes;
        let mut chain = scopes.chain(self.given);
        if let Some(near) = chain.by_ref().take(NEAR).find(|&scope| scopes.var(scope) == var) {
            return Some(near);
        }
        let outside = chain.next()?;
        let (far, rest) =
            &mut **self.far.get_or_insert_with(|| Box::new((FxHashMap::default(), outside)));
        far.get(var).copied().or_else(|| {
            scopes.chain(*rest).find(|&scope| {
                far.entry(scopes.var(scope).clone()).or_insert(scope);
                *rest = scopes.outer(scope, 1);
                scopes.var(scope) == var
            })
        })
    }

    /// A metavariable that has no parameters here.
    #[inline(never)]
    pub(super) fn plain_meta(&mut self, meta: &Meta, expected: Option<TermId>) -> Taken {
        let types = meta.0.types()?;
        let stated = if let [only] = types { self.solver.plain_type(only) } else { None };
        if stated.is_none() && !types.is_empty() {
            return self.meta(meta, &[], expected);
        }
        let id = match self.solver.meta_id(meta) {
            Some(known) => {
                let store = &self.solver.store;
                if !store.meta_params(known).is_empty()
                    || stated.is_some_and(|ty| ty != store.meta_result(known))
                {
                    return self.meta(meta, &[], expected);
                }
                known
            }
            None => {
                let ty = stated.unwrap_or_else(|| self.new_type(expected));
                self.declare(meta, &[], ty)?
            }
        };
        let store = &mut self.solver.store;
        Ok(Typed { term: store.terms_mut().add(Head::Meta(id), &[]), ty: store.meta_result(id) })
    }

    #[inline(never)]
    pub(super) fn meta(
        &mut self,
        meta: &Meta,
        params: &'t [Sub<S::Term>],
        expected: Option<TermId>,
    ) -> Taken {
        let (mut args, mut found, mut stated) = (Children::new(), Children::new(), Children::new());
        for param in params {
            let Typed { term, ty } = grow(|| self.sub(param, None))?;
            args.push(term);
            found.push(ty);
        }
        for ty in meta.0.types()? {
            stated.push(self.solver.take_type(ty)?);
        }
        let id = match (self.solver.meta_id(meta), stated.split_last()) {
            (Some(known), None) => known,
            (Some(known), Some(_)) => self.require_stated(meta, known, &stated)?,
            (None, Some((&result, params))) => self.declare(meta, params, result)?,
            (None, None) => {
                let result = self.new_type(expected);
                self.declare(meta, &found, result)?
            }
        };
        if !self.solver.store.meta_params(id).iter().eq(&found) || self.solver.user_names.is_some()
        {
            let param = |(&term, &ty)| self.handle(Typed { term, ty });
            let params: Handles = args.iter().zip(&found).map(param).collect();
            let Handle { term, ty, .. } = self.solver.meta(self.solver.meta_handle(id), &params)?;
            return Ok(Typed { term, ty });
        }
        let store = &mut self.solver.store;
        Ok(Typed { term: store.terms_mut().add(Head::Meta(id), &args), ty: store.meta_result(id) })
    }

    #[inline]
    fn declare(&mut self, meta: &Meta, params: &[TermId], result: TermId) -> Taken<MetaId> {
        if meta.0.number().is_some() {
            return Err(stale("metavariable").into());
        }
        let id = self.solver.store.fresh_meta(params, result);
        self.solver.metas.add(id, meta.0.clone());
        Ok(id)
    }

    /// Holds the metavariable `id` to the types that one occurrence states, that of the result last.
    fn require_stated(&mut self, meta: &Meta, id: MetaId, stated: &[TermId]) -> Taken<MetaId> {
        let solver = &mut *self.solver;
        if stated.len() != solver.store.meta_params(id).len() + 1 {
            return Err(Error::invalid(format!("`{meta}` has two numbers of parameters")).into());
        }
        for (place, &stated) in stated.iter().enumerate() {
            let own = solver.store.meta_params(id).get(place).copied();
            let own = own.unwrap_or(solver.store.meta_result(id));
            solver.require_type(own, stated, || format!("the type of `{meta}`"))?;
        }
        Ok(id)
    }
}
