//! Takes trees into the solver.

use std::sync::Arc;

use smallvec::SmallVec;
use sos_kernel::stack::grow;
use sos_kernel::{Head, MetaId, TermId};

use super::{Children, Handle, MetaHandle, Scope, Solver, TypeHandle, stale};
use crate::api::flat::{Atom, Flat};
use crate::api::tree::plain_sort;
use crate::{Error, Meta, Signature, Var};

type Handles = SmallVec<[Handle; 4]>;

/// Converted trees on their way into the store, which gives them their types.
struct Intake<'t, Y> {
    flat: Flat<'t, Y>,
    /// For each atom that is a variable of the scope, the scope that it ends. Otherwise 0.
    scopes: SmallVec<[u32; 8]>,
}

impl<S: Signature> Solver<S> {
    pub(super) fn name(&mut self, id: MetaId, name: Atom<S::Type>) {
        self.ids.insert(name.clone(), id);
        self.names.insert(id, name);
        self.named.push(id);
    }

    /// Takes in a type. Each `Unknown` in it is a new [`Solver::fresh_type`].
    pub fn ty(&mut self, ty: &S::Type) -> Result<TypeHandle, Error> {
        if let Some(sort) = plain_sort(self.theory.signature().data(), ty)
            && let Some(ty) = self.table.sorts[sort.index()]
        {
            return Ok(TypeHandle { ty, epoch: self.epoch });
        }
        let signature = Arc::clone(self.theory.signature().data());
        let mut flat = Flat::written(&signature);
        let root = flat.checked(ty)?;
        Ok(TypeHandle { ty: self.take_type(&flat, root)?, epoch: self.epoch })
    }

    fn take_type(&mut self, flat: &Flat<'_, S::Type>, ty: TermId) -> Result<TermId, Error> {
        let Head::Sort(sort) = flat.terms.head(ty) else { return Ok(self.fresh_type().ty) };
        let declared = &self.theory.signature().data().sorts[sort.index()];
        if flat.terms.arity(ty) != declared.generics.len() {
            return Err(Error::invalid(format!("`{}` has the wrong arguments", declared.name)));
        }
        if let Some(known) = self.table.sorts[sort.index()] {
            return Ok(known);
        }
        let args = grow(|| self.take_types(flat, flat.terms.args(ty)))?;
        Ok(self.store.terms_mut().add(Head::Sort(sort), &args))
    }

    fn take_types(&mut self, flat: &Flat<'_, S::Type>, all: &[TermId]) -> Result<Children, Error> {
        all.iter().map(|&ty| self.take_type(flat, ty)).collect()
    }

    /// Takes in a term, whose free variables are those of `scope` or constants.
    ///
    /// A metavariable is made when its name is first met. After an error, the solver is as it was.
    pub fn add(&mut self, scope: Scope, term: &S::Term) -> Result<Handle, Error> {
        self.require_scope(scope)?;
        let signature = Arc::clone(self.theory.signature().data());
        let mut flat = Flat::written(&signature);
        let root = flat.checked(term)?;
        let mut scopes = SmallVec::from_elem(0, flat.atoms.len());
        let mut unplaced = flat.atoms.iter().filter(|atom| matches!(atom, Atom::Var(_))).count();
        let mut chain = self.scopes.chain(scope.id);
        while let Some(scope) = chain.next().filter(|_| unplaced > 0) {
            if let Some(atom) = flat.find_var(self.scopes.var(scope))
                && scopes[atom.index()] == 0
            {
                (scopes[atom.index()], unplaced) = (scope, unplaced - 1);
            }
        }
        drop(chain);
        let intake = Intake { flat, scopes };
        self.attempt(|solver| solver.take(&intake, root, scope.id))
    }

    /// The same as [`Solver::unify`] for trees, and for all values of their free variables.
    pub fn unify_terms(&mut self, left: &S::Term, right: &S::Term) -> Result<(), Error> {
        self.attempt(|solver| {
            let sides = solver.take_closed(&[left, right])?;
            solver.unify(sides[0], sides[1])
        })
    }

    /// `term` with the present bindings applied. It changes nothing in the solver.
    pub fn apply(&mut self, term: &S::Term) -> Result<S::Term, Error> {
        let mark = self.mark();
        let applied = self.take_closed(&[term]).and_then(|handles| self.term(handles[0]));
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

    /// Takes in `terms`, in a new scope of their free variables.
    fn take_closed(&mut self, terms: &[&S::Term]) -> Result<Handles, Error> {
        let signature = Arc::clone(self.theory.signature().data());
        let mut flat = Flat::written(&signature);
        let roots: Children =
            terms.iter().map(|term| flat.checked(*term)).collect::<Result<_, _>>()?;
        let (mut scope, mut scopes) = (0, SmallVec::from_elem(0, flat.atoms.len()));
        for (atom, own) in flat.atoms.iter().zip(&mut scopes) {
            if let Atom::Var(var) = atom
                && !self.ids.contains_key(atom)
            {
                let ty = match var.0.types()?.last() {
                    Some(ty) => self.ty(ty)?,
                    None => self.fresh_type(),
                };
                scope = self.scopes.extend(scope, var.clone(), ty.ty);
                *own = scope;
            }
        }
        let intake = Intake { flat, scopes };
        roots.iter().map(|&root| self.take(&intake, root, scope)).collect()
    }

    fn take_meta(
        &mut self,
        meta: &Meta,
        mut types: Children,
        params: &[Handle],
    ) -> Result<MetaHandle, Error> {
        if let Some(known) = self.find_meta(meta) {
            if types.is_empty() {
                return Ok(known);
            }
            let own =
                [self.store.meta_params(known.id), &[self.store.meta_result(known.id)]].concat();
            if types.len() != own.len() {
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
    fn take(
        &mut self,
        intake: &Intake<'_, S::Type>,
        term: TermId,
        scope: u32,
    ) -> Result<Handle, Error> {
        let flat = &intake.flat;
        let take_all = |solver: &mut Self, args: &[TermId]| {
            let mut handles = Handles::new();
            for &arg in args {
                handles.push(grow(|| solver.take(intake, arg, scope))?);
            }
            Ok::<_, Error>(handles)
        };
        let args = flat.terms.args(term);
        match flat.terms.head(term) {
            Head::Op(op) => {
                let args = take_all(self, flat.arguments(op, term))?;
                self.apply_op(op, &args)
            }
            Head::Bind(_) => {
                let (mut inner, mut vars) =
                    (Scope { epoch: self.epoch, id: scope }, Handles::new());
                for (binder, stated) in flat.binders(term) {
                    let ty = match stated {
                        Some(ty) => self.take_type(flat, ty)?,
                        None => self.fresh_type().ty,
                    };
                    let var;
                    (inner, var) =
                        self.extend(inner, binder, TypeHandle { epoch: self.epoch, ty })?;
                    vars.push(var);
                }
                let body = self.take(intake, args[0], inner.id)?;
                self.bind(&vars, body)
            }
            Head::Var(index) => self.take_var(flat, term, self.scopes.outer(scope, index), scope),
            Head::Literal(id) => {
                let literal = flat.terms.literal(id);
                let ty = self.table.sorts[literal.sort.index()].expect("a literal's sort is plain");
                let term = self.store.terms_mut().add_literal(literal);
                Ok(self.handle(term, ty, 0))
            }
            Head::Meta(id) => match (&flat.atoms[id.index()], intake.scopes[id.index()]) {
                (constant @ Atom::Var(var), 0) => {
                    let unknown = || Error::invalid(format!("unknown variable `{var}`"));
                    let id = *self.ids.get(constant).ok_or_else(unknown)?;
                    let ty = self.store.meta_result(id);
                    self.require_stated(flat, term, ty, |_| var.clone())?;
                    let term = self.store.terms_mut().add(Head::Meta(id), &[]);
                    Ok(self.handle(term, ty, 0))
                }
                (Atom::Var(_), own) => self.take_var(flat, term, own, scope),
                (Atom::Meta(meta), _) => {
                    let params = take_all(self, args)?;
                    let types = self.take_types(flat, flat.stated(term))?;
                    let meta = self.take_meta(meta, types, &params)?;
                    self.meta(meta, &params)
                }
                (Atom::Typed(_), _) => {
                    let inner = take_all(self, args)?[0];
                    let ty = self.take_type(flat, flat.stated(term)[0])?;
                    self.require_type(ty, inner.ty, || "an ascription".to_owned())?;
                    Ok(inner)
                }
                (Atom::Unknown(_), _) => unreachable!("a term is no type"),
            },
            Head::Sort(_) => unreachable!("a term is no type"),
        }
    }

    /// The variable that ends the scope `own`, as it is seen from `scope`.
    fn take_var(
        &mut self,
        flat: &Flat<'_, S::Type>,
        term: TermId,
        own: u32,
        scope: u32,
    ) -> Result<Handle, Error> {
        let ty = self.scopes.ty(own);
        self.require_stated(flat, term, ty, |solver| solver.scopes.var(own).clone())?;
        let index = self.scopes.depth(scope) - self.scopes.depth(own);
        let term = self.store.terms_mut().var(index);
        Ok(self.handle(term, ty, scope))
    }

    /// Holds a variable of type `ty` to the type that its occurrence `term` states, if any.
    fn require_stated(
        &mut self,
        flat: &Flat<'_, S::Type>,
        term: TermId,
        ty: TermId,
        var: impl FnOnce(&Self) -> Var,
    ) -> Result<(), Error> {
        let Some(&stated) = flat.stated(term).last() else { return Ok(()) };
        let (stated, var) = (self.take_type(flat, stated)?, var(self));
        self.require_type(ty, stated, || format!("the type of `{var}`"))
    }
}

/// The number of a metavariable that a solver made without a name.
fn unnamed_id(meta: &Meta) -> Option<MetaId> {
    meta.name().strip_prefix('?').filter(|_| meta.0.stamp != 0)?.parse().ok().map(MetaId)
}
