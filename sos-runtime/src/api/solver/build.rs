//! Builds well-typed terms in the solver's arena.

use smallvec::SmallVec;

use super::{Handle, MetaHandle, Scope, Solver, TypeHandle};
use crate::api::flat::Atom;
use crate::api::raise;
use crate::engine::Store;
use crate::{Error, Signature, Var};
use sos_kernel::{Head, OpId, SignatureData, SortId, TermId};

type Children = SmallVec<[TermId; 8]>;

/// The signature's types in the store, with one node for each sort without arguments.
pub(super) struct Table {
    pub(super) sorts: Vec<Option<TermId>>,
    /// For an operator without generics or binders: where its argument types are in `types`.
    /// Its result type follows them.
    plain: Vec<Option<(u32, u32)>>,
    types: Vec<TermId>,
    /// The one node for each such operator that has no arguments.
    constants: Vec<Option<TermId>>,
    /// The name of a binder that has lost its own.
    pub(super) unnamed: Var,
}

impl Table {
    pub(super) fn new(signature: &SignatureData, store: &mut Store) -> Table {
        let mut sorts = vec![None; signature.sorts.len()];
        let (mut plain, mut types) = (Vec::new(), Vec::new());
        for op in &signature.ops {
            let is_plain =
                op.generics.is_empty() && op.args.iter().all(|arg| arg.binders.is_empty());
            plain.push(is_plain.then_some((types.len() as u32, op.args.len() as u32)));
            for ty in op.args.iter().map(|arg| arg.body).chain([op.result]).filter(|_| is_plain) {
                let own = store.signature_type(ty, &[]);
                types.push(match signature.terms.head(ty) {
                    Head::Sort(sort) if signature.terms.arity(ty) == 0 => {
                        *sorts[sort.index()].get_or_insert(own)
                    }
                    _ => own,
                });
            }
        }
        for ((id, sort), node) in SortId::all().zip(&signature.sorts).zip(&mut sorts) {
            if sort.generics.is_empty() {
                node.get_or_insert_with(|| store.terms_mut().add(Head::Sort(id), &[]));
            }
        }
        let constant = |(op, plain): (OpId, &Option<(u32, u32)>)| {
            matches!(plain, Some((_, 0))).then(|| store.terms_mut().add(Head::Op(op), &[]))
        };
        let constants = OpId::all().zip(&plain).map(constant).collect();
        Table { sorts, plain, types, constants, unnamed: Var::fresh("x") }
    }

    /// The argument types of an operator without generics or binders.
    #[inline]
    pub(super) fn plain(&self, op: OpId) -> Option<&[TermId]> {
        self.plain[op.index()].map(|(start, arity)| &self.types[start as usize..][..arity as usize])
    }
}

#[cold]
fn wrong_count(name: &str, noun: &str, takes: usize, given: usize) -> Error {
    let plural = if takes == 1 { "" } else { "s" };
    Error::invalid(format!("{name} takes {takes} {noun}{plural}, but is given {given}"))
}

impl<S: Signature> Solver<S> {
    #[inline]
    pub(super) fn handle(&self, term: TermId, ty: TermId, scope: u32) -> Handle {
        let scope = if scope == 0 || self.store.terms().loose(term) == 0 { 0 } else { scope };
        Handle { epoch: self.epoch, term, ty, scope, binds: 0 }
    }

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

    /// The innermost scope that `handle` needs, and its term there. Its own binders stay.
    fn tighten(&mut self, handle: Handle) -> (u32, TermId) {
        let Some(&unused) = self.store.terms().free_vars(handle.term).first() else {
            return (0, handle.term);
        };
        let terms = self.store.terms_mut();
        let term =
            terms.map_vars(handle.term, |terms, index, depth| terms.var(index - unused + depth));
        (self.scopes.outer(handle.scope, handle.binds + unused), term)
    }

    /// Finds one scope for all `handles`, and puts each one's term in that scope into `terms`.
    #[inline(never)]
    pub(super) fn align(&mut self, handles: &[Handle], terms: &mut [TermId]) -> Result<u32, Error> {
        let mut scopes = SmallVec::<[u32; 8]>::new();
        for (handle, term) in handles.iter().zip(&mut *terms) {
            *term = handle.term;
            scopes.push(match handle.binds {
                0 => handle.scope,
                _ if self.store.terms().loose(handle.term) == 0 => 0,
                binds => self.scopes.outer(handle.scope, binds),
            });
        }
        let join = |solver: &Self, scopes: &[u32]| {
            scopes.iter().try_fold(0, |all, &scope| solver.scopes.join(all, scope))
        };
        let mut common = join(self, &scopes);
        if common.is_none() {
            for (place, &handle) in handles.iter().enumerate() {
                (scopes[place], terms[place]) = self.tighten(handle);
            }
            common = join(self, &scopes);
        }
        let apart = || Error::invalid("these terms use variables that are in no scope together");
        let common = common.ok_or_else(apart)?;
        for (term, &scope) in terms.iter_mut().zip(&scopes) {
            if scope != common && scope != 0 {
                let by = self.scopes.depth(common) - self.scopes.depth(scope);
                let terms = self.store.terms_mut();
                *term = match terms.head(*term) {
                    Head::Var(index) => terms.var(index + by),
                    _ => terms.shift(*term, by),
                };
            }
        }
        Ok(common)
    }

    /// A type that later constraints will determine.
    pub fn fresh_type(&mut self) -> TypeHandle {
        let id = self.store.fresh_meta(&[], TermId::KIND);
        TypeHandle { epoch: self.epoch, ty: self.store.terms_mut().add(Head::Meta(id), &[]) }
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
        let id = self.store.fresh_meta(&[], ty.ty);
        let term = self.store.terms_mut().add(Head::Meta(id), &[]);
        Ok(self.handle(term, ty.ty, 0))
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
        Ok(self.handle(term, ty.ty, scope.id))
    }

    /// A new constant. Unlike a variable, it may occur in the value of any metavariable.
    ///
    /// In trees it is the free variable `name`. That name must not be a constant's already.
    pub fn constant(&mut self, name: impl Into<Var>, ty: TypeHandle) -> Result<Handle, Error> {
        self.require_live(ty.epoch, "type")?;
        let var = name.into();
        if self.ids.contains_key(&Atom::Var(var.clone())) {
            return Err(Error::invalid(format!("the constant `{var}` is declared twice")));
        }
        let id = self.store.fresh_rigid(&[], ty.ty);
        self.name(id, Atom::Var(var));
        let term = self.store.terms_mut().add(Head::Meta(id), &[]);
        Ok(self.handle(term, ty.ty, 0))
    }

    /// `scope` with one more variable, and that variable as a term.
    #[inline]
    pub fn extend(
        &mut self,
        scope: Scope,
        name: impl Into<Var>,
        ty: TypeHandle,
    ) -> Result<(Scope, Handle), Error> {
        self.require_scope(scope)?;
        self.require_live(ty.epoch, "type")?;
        let id = self.scopes.extend(scope.id, name.into(), ty.ty);
        let term = self.store.terms_mut().var(0);
        Ok((Scope { epoch: self.epoch, id }, self.handle(term, ty.ty, id)))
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
        const MOST: usize = 6;
        if let Some((start, arity)) = self.table.plain[op.index()]
            && args.len() == arity as usize
            && args.len() <= MOST
        {
            let types = &self.table.types[start as usize..][..=args.len()];
            let (mut terms, mut fits, mut scopes) = ([TermId::KIND; MOST], true, 0);
            for ((arg, &ty), term) in args.iter().zip(types).zip(&mut terms) {
                self.require_live(arg.epoch, "handle")?;
                fits &= arg.ty == ty && arg.binds == 0;
                scopes |= arg.scope;
                *term = arg.term;
            }
            if fits {
                let (ty, terms) = (types[args.len()], &mut terms[..args.len()]);
                let scope = if scopes == 0 { 0 } else { self.align(args, terms)? };
                let known = if args.is_empty() { self.table.constants[op.index()] } else { None };
                let term = known.unwrap_or_else(|| self.store.terms_mut().add(Head::Op(op), terms));
                return Ok(Handle { epoch: self.epoch, term, ty, scope, binds: 0 });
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
            Ok(solver.handle(term, solver.store.meta_result(meta.id), scope))
        })
    }

    /// Runs `f` once `values` are known to be terms of these types.
    #[inline]
    fn with_values(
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

    /// The argument `vars. body`. The variables come from [`Solver::extend`], each made in the scope
    /// of the one before, and `body` uses no variable that was made inside the last.
    pub fn bind(&mut self, vars: &[Handle], body: Handle) -> Result<Handle, Error> {
        self.require_term(body)?;
        let mut inner = None;
        for &var in vars {
            self.require_term(var)?;
            let Head::Var(index) = self.store.terms().head(var.term) else {
                return Err(Error::invalid("only a variable can be bound"));
            };
            let scope = self.scopes.outer(var.scope, index);
            if inner.replace(scope).is_some_and(|outer| outer != self.scopes.outer(scope, 1)) {
                return Err(Error::invalid(
                    "each binder must be made directly inside the one before",
                ));
            }
        }
        let Some(inner) = inner else { return Ok(body) };
        let (scope, term) = match self.scopes.join(body.scope, inner) == Some(inner) {
            true => (body.scope, body.term),
            false => self.tighten(body),
        };
        if self.scopes.join(scope, inner) != Some(inner) {
            let var = self.scopes.var(scope);
            return Err(Error::invalid(format!("the variable `{var}` is used outside its scope")));
        }
        let (by, binds) = (self.scopes.depth(inner) - self.scopes.depth(scope), vars.len() as u32);
        let terms = self.store.terms_mut();
        let term = terms.shift(term, by);
        Ok(Handle {
            epoch: self.epoch,
            term: terms.bind(binds, term),
            ty: body.ty,
            scope: inner,
            binds,
        })
    }

    /// The body of an argument, with `values` for the variables that it binds.
    pub fn instantiate(&mut self, argument: Handle, values: &[Handle]) -> Result<Handle, Error> {
        self.require_live(argument.epoch, "handle")?;
        let binders = self.scopes.chain(argument.scope).take(argument.binds as usize);
        let mut types: Children = binders.map(|scope| self.scopes.ty(scope)).collect();
        types.reverse();
        self.with_values("this argument", &types, values, |solver| {
            let all: SmallVec<[Handle; 4]> = [argument].iter().chain(values).copied().collect();
            let mut aligned: Children = all.iter().map(|handle| handle.term).collect();
            let scope = solver.align(&all, &mut aligned)?;
            let terms = solver.store.terms_mut();
            let term = terms.instantiate(terms.open(aligned[0]).1, &aligned[1..], 0);
            Ok(solver.handle(term, argument.ty, scope))
        })
    }
}
