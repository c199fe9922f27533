//! Takes trees into the solver.

use rustc_hash::FxHashMap;

use super::{Handle, MetaHandle, Scope, Solver, TypeHandle, stale};
use crate::api::flat::Atom;
use crate::api::signature::require_own;
use crate::api::tree::{Field, Shape, arguments, require_small};
use crate::{Error, Meta, Signature, Tree, Var};
use sos_kernel::stack::grow;
use sos_kernel::{Head, MetaId, TermId};

/// For each name, the scopes that bind it, innermost last.
type Visible = FxHashMap<Var, Vec<u32>>;

impl<S: Signature> Solver<S> {
    pub(super) fn name(&mut self, id: MetaId, name: Atom<S::Type>) {
        self.ids.insert(name.clone(), id);
        self.names.insert(id, name);
        self.named.push(id);
    }

    /// Takes in a type. Each `Unknown` in it is a new [`Solver::fresh_type`].
    pub fn ty(&mut self, ty: &S::Type) -> Result<TypeHandle, Error> {
        require_small(ty)?;
        Ok(TypeHandle { ty: self.take_type(ty)?, epoch: self.epoch })
    }

    fn take_type(&mut self, ty: &S::Type) -> Result<TermId, Error> {
        let Shape::Sort(signature, sort, fields) = ty.shape() else {
            return Ok(self.fresh_type().ty);
        };
        require_own(signature, self.theory.signature().data())?;
        let declared = &signature.sorts[sort.index()];
        if fields.len() != declared.generics.len() {
            return Err(Error::invalid(format!("`{}` has the wrong arguments", declared.name)));
        }
        let args = arguments(&fields).map(|(_, arg)| grow(|| self.take_type(arg)));
        let args = args.collect::<Result<Vec<_>, _>>()?;
        let known = self.table.sorts[sort.index()];
        Ok(known.unwrap_or_else(|| self.store.terms_mut().add(Head::Sort(sort), &args)))
    }

    /// Takes in a term, whose free variables are those of `scope` or constants.
    ///
    /// A metavariable is made when its name is first met. After an error, the solver is as it was.
    pub fn add(&mut self, scope: Scope, term: &S::Term) -> Result<Handle, Error> {
        self.require_scope(scope)?;
        require_small(term)?;
        let mut visible = Visible::default();
        for scope in self.scopes.chain(scope.id) {
            visible.entry(self.scopes.var(scope).clone()).or_insert_with(|| vec![scope]);
        }
        self.attempt(|solver| solver.take(term, scope.id, &mut visible))
    }

    /// The same as [`Solver::unify`] for trees, and for all values of their free variables.
    pub fn unify_terms(&mut self, left: &S::Term, right: &S::Term) -> Result<(), Error> {
        self.attempt(|solver| {
            let scope = solver.close(&[left, right])?;
            let (left, right) = (solver.add(scope, left)?, solver.add(scope, right)?);
            solver.unify(left, right)
        })
    }

    /// `term` with the present bindings applied. It changes nothing in the solver.
    pub fn apply(&mut self, term: &S::Term) -> Result<S::Term, Error> {
        let mark = self.mark();
        let handle = self.close(&[term]).and_then(|scope| self.add(scope, term));
        let applied = handle.and_then(|handle| self.term(handle));
        self.restore(mark);
        applied
    }

    /// The solver's metavariable that a tree names so, if there is one.
    pub fn find_meta(&self, meta: impl Into<Meta>) -> Option<MetaHandle> {
        let meta = meta.into();
        let Some(id) = unnamed_id(&meta) else {
            return self.ids.get(&Atom::Meta(meta)).map(|&id| self.meta_handle(id));
        };
        let handle = (id.0 < self.store.meta_count()).then(|| self.meta_handle(id));
        handle.filter(|handle| handle.epoch == meta.0.stamp)
    }

    /// A scope of the free variables of `terms`.
    fn close(&mut self, terms: &[&S::Term]) -> Result<Scope, Error> {
        let (mut scope, mut seen) = (Scope::EMPTY, rustc_hash::FxHashSet::default());
        for term in terms {
            require_small(*term)?;
            for var in term.free_vars() {
                if !self.ids.contains_key(&Atom::Var(var.clone())) && seen.insert(var.clone()) {
                    let ty = self.declared_type(&var)?;
                    scope = self.extend(scope, var, ty)?.0;
                }
            }
        }
        Ok(scope)
    }

    fn declared_type(&mut self, var: &Var) -> Result<TypeHandle, Error> {
        match var.0.types()?.last() {
            Some(ty) => self.ty(ty),
            None => Ok(self.fresh_type()),
        }
    }

    fn take_meta(&mut self, meta: &Meta, params: &[Handle]) -> Result<MetaHandle, Error> {
        let declared = meta.0.types()?.iter().map(|ty| Ok(self.ty(ty)?.ty));
        let mut types = declared.collect::<Result<Vec<TermId>, Error>>()?;
        if let Some(known) = self.find_meta(meta) {
            let own =
                [self.store.meta_params(known.id), &[self.store.meta_result(known.id)]].concat();
            if !types.is_empty() && types.len() != own.len() {
                return Err(Error::invalid(format!("`{meta}` has two numbers of parameters")));
            }
            for (own, stated) in own.into_iter().zip(types) {
                self.require_type(own, stated, || format!("the type of `{meta}`"))?;
            }
            return Ok(known);
        }
        if unnamed_id(meta).is_some() {
            return Err(stale("metavariable"));
        }
        let result = types.pop().unwrap_or_else(|| {
            types.extend(params.iter().map(|param| param.ty));
            self.fresh_type().ty
        });
        let id = self.store.fresh_meta(&types, result);
        self.name(id, Atom::Meta(meta.clone()));
        Ok(self.meta_handle(id))
    }

    /// Every subterm is built in the scope where it stands, so nothing is shifted.
    fn take(&mut self, term: &S::Term, scope: u32, visible: &mut Visible) -> Result<Handle, Error> {
        match term.shape() {
            Shape::Var(var) => {
                let (head, ty) = if let Some(&own) = visible.get(var).and_then(|all| all.last()) {
                    (
                        Head::Var(self.scopes.depth(scope) - self.scopes.depth(own)),
                        self.scopes.ty(own),
                    )
                } else if let Some(&id) = self.ids.get(&Atom::Var(var.clone())) {
                    (Head::Meta(id), self.store.meta_result(id))
                } else {
                    return Err(Error::invalid(format!("unknown variable `{var}`")));
                };
                if let Some(stated) = var.0.types()?.last() {
                    let stated = self.ty(stated)?.ty;
                    self.require_type(ty, stated, || format!("the type of `{var}`"))?;
                }
                let term = self.store.terms_mut().add(head, &[]);
                Ok(self.handle(term, ty, scope))
            }
            Shape::Meta(meta, params) => {
                let params = params.iter().map(|param| grow(|| self.take(param, scope, visible)));
                let params = params.collect::<Result<Vec<_>, _>>()?;
                let meta = self.take_meta(meta, &params)?;
                self.meta(meta, &params)
            }
            Shape::Typed(term, ty) => {
                let (term, ty) = (grow(|| self.take(term, scope, visible))?, self.ty(ty)?.ty);
                self.require_type(ty, term.ty, || "an ascription".to_owned())?;
                Ok(term)
            }
            Shape::Literal(signature, literal) => {
                require_own(signature, self.theory.signature().data())?;
                let ty = self.table.sorts[literal.sort.index()].expect("a literal's sort is plain");
                let term = self.store.terms_mut().add_literal(&literal);
                Ok(self.handle(term, ty, 0))
            }
            Shape::Op(signature, op, fields) => {
                require_own(signature, self.theory.signature().data())?;
                let args = self.take_arguments(&fields, scope, visible)?;
                self.apply_op(op, &args)
            }
            Shape::Sort(..) | Shape::Unknown(_) => unreachable!("a term is no type"),
        }
    }

    fn take_arguments(
        &mut self,
        fields: &[Field<&Var, &crate::Sub<S::Term>>],
        scope: u32,
        visible: &mut Visible,
    ) -> Result<Vec<Handle>, Error> {
        let mut args = Vec::with_capacity(fields.len());
        for (binders, body) in arguments(fields) {
            let (mut inner, mut vars) = (Scope { epoch: self.epoch, id: scope }, Vec::new());
            for &binder in &binders {
                let ty = self.declared_type(binder)?;
                let var;
                (inner, var) = self.extend(inner, binder, ty)?;
                vars.push(var);
                visible.entry(binder.clone()).or_default().push(inner.id);
            }
            let body = grow(|| self.take(body, inner.id, visible))?;
            for &binder in &binders {
                visible.get_mut(binder).and_then(Vec::pop);
            }
            args.push(self.bind(&vars, body)?);
        }
        Ok(args)
    }
}

/// The number of a metavariable that a solver made without a name.
fn unnamed_id(meta: &Meta) -> Option<MetaId> {
    meta.name().strip_prefix('?').filter(|_| meta.0.stamp != 0)?.parse().ok().map(MetaId)
}
