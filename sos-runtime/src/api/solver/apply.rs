//! Applies operators and metavariables to well-typed arguments.

use sos_kernel::{Head, OpId, TermId};

use super::checks::wrong_count;
use super::table::Plain;
use super::{Children, Handle, MetaHandle, Solver, TypeHandle};
use crate::{Error, Signature};

impl<S: Signature> Solver<S> {
    #[inline]
    pub(super) fn handle(&self, term: TermId, ty: TermId, scope: u32) -> Handle {
        let scope = if scope == 0 || self.store.terms().loose(term) == 0 { 0 } else { scope };
        Handle { epoch: self.epoch, birth: self.birth(term), term, ty, scope, binds: 0 }
    }

    #[inline]
    pub(super) fn type_handle(&self, ty: TermId) -> TypeHandle {
        TypeHandle { epoch: self.epoch, birth: self.birth(ty), ty }
    }

    /// The node of a [`Plain`] operator without arguments.
    #[inline]
    pub(super) fn leaf(&mut self, op: OpId) -> TermId {
        match self.table.shares_constants {
            true => self.table.plain[op.index()].constant,
            false => self.store.terms_mut().add(Head::Op(op), &[]),
        }
    }

    /// The term `op(args)`. An argument with binders comes from [`Solver::bind`].
    #[inline(always)]
    pub fn op(&mut self, op: S::Op, args: &[Handle]) -> Result<Handle, Error> {
        let foreign = || Error::invalid("this operator is another signature's");
        let id = self.theory.signature().op_id(&op).ok_or_else(foreign)?;
        self.apply_op(id, args)
    }

    #[inline(always)]
    pub(super) fn apply_op(&mut self, op: OpId, args: &[Handle]) -> Result<Handle, Error> {
        if let Some(plain) = self.table.plain.get(op.index())
            && args.len() == plain.arity as usize
            && args.len() <= Plain::MOST
        {
            let (mut terms, mut misfits, mut scopes) = ([TermId::KIND; Plain::MOST], 0, 0);
            for ((arg, ty), term) in args.iter().zip(plain.args).zip(&mut terms) {
                self.require_live(arg.epoch, "handle")?;
                misfits |= (arg.ty.0 ^ ty.0) | arg.binds;
                scopes |= arg.scope;
                *term = arg.term;
            }
            if misfits == 0 {
                let (ty, terms) = (plain.result, &mut terms[..args.len()]);
                if args.is_empty() {
                    let term = self.leaf(op);
                    return Ok(self.handle(term, ty, 0));
                }
                let scope = if scopes == 0 { 0 } else { self.align(args, terms)? };
                let (term, epoch) = (self.store.terms_mut().add(Head::Op(op), terms), self.epoch);
                return Ok(Handle { epoch, birth: epoch, term, ty, scope, binds: 0 });
            }
        }
        self.apply_any_op(op, args)
    }

    #[inline(never)]
    fn apply_any_op(&mut self, op: OpId, args: &[Handle]) -> Result<Handle, Error> {
        let signature = std::sync::Arc::clone(self.theory.signature().data());
        let declared = &signature.ops[op.index()];
        let name = &declared.name;
        if args.len() != declared.args.len() {
            return Err(wrong_count(
                &format!("`{name}`"),
                "argument",
                declared.args.len(),
                args.len(),
            ));
        }
        self.attempt(|solver| {
            let mut children: Children =
                declared.generics.iter().map(|_| solver.fresh_type().ty).collect();
            for (number, (arg, expected)) in (1..).zip(args.iter().zip(&declared.args)) {
                solver.require_live(arg.epoch, "handle")?;
                let place = || format!("argument {number} of `{name}`");
                if arg.binds as usize != expected.binders.len() {
                    return Err(wrong_count(
                        &place(),
                        "binder",
                        expected.binders.len(),
                        arg.binds as usize,
                    ));
                }
                let mut scope = arg.scope;
                for &binder in expected.binders.iter().rev() {
                    let binder = solver.store.signature_type(binder, &children);
                    solver.require_type(binder, solver.scopes.ty(scope), || {
                        format!("a binder of {}", place())
                    })?;
                    scope = solver.scopes.outer(scope, 1);
                }
                let body = solver.store.signature_type(expected.body, &children);
                solver.require_type(body, arg.ty, place)?;
            }
            children.iter_mut().for_each(|ty| *ty = solver.store.head(*ty));
            let ty = solver.store.signature_type(declared.result, &children);
            children.extend(args.iter().map(|arg| arg.term));
            let scope = solver.align(args, &mut children[declared.generics.len()..])?;
            let term = solver.store.terms_mut().add(Head::Op(op), &children);
            Ok(solver.handle(term, solver.canonical(ty), scope))
        })
    }

    /// The node for `ty` that the quick checks compare with.
    #[inline]
    pub(super) fn canonical(&self, ty: TermId) -> TermId {
        match self.store.terms().head(ty) {
            Head::Sort(sort) => self.table.sorts[sort.index()].unwrap_or(ty),
            _ => ty,
        }
    }

    /// The term `meta[params]`.
    #[inline]
    pub fn meta(&mut self, meta: MetaHandle, params: &[Handle]) -> Result<Handle, Error> {
        self.require_live(meta.epoch, "metavariable")?;
        let types = Children::from_slice(self.store.meta_params(meta.id));
        self.with_values("this metavariable", &types, params, |solver| {
            let mut args = types.clone();
            let scope = solver.align(params, &mut args)?;
            let term = solver.store.terms_mut().add(Head::Meta(meta.id), &args);
            Ok(solver.noted(solver.handle(term, solver.store.meta_result(meta.id), scope)))
        })
    }
}
