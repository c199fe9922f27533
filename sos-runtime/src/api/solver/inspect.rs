//! Reads terms, bindings and postponed constraints out of the solver.

use std::sync::Arc;

use smallvec::SmallVec;
use sos_kernel::{ConstraintData, Head, MetaId, OpId, ProblemData, TermId};

use super::{Arguments, Handle, MetaHandle, Solver, TypeHandle, View};
use crate::api::flat::Atom;
use crate::api::name_table::NameTable;
use crate::api::names::{Distinct, Meta, Name, Var};
use crate::api::raise::{self, Raise};
use crate::api::tree::Parts;
use crate::{Binding, Constraint, Error, Signature, Tree};

impl<S: Signature> Solver<S> {
    /// What metavariable `id` is in a tree. One without a name is `?id`, stamped with its epoch.
    #[inline]
    pub(super) fn atom(&self, id: MetaId) -> Atom<S::Type> {
        match self.constants.name(id) {
            Some(name) => Atom::Var(Var(name.clone())),
            None if self.store.meta_result(id) == TermId::KIND => Atom::Unknown(id.0),
            None => Atom::Meta(self.meta_named(id)),
        }
    }

    #[inline(always)]
    fn meta_named(&self, id: MetaId) -> Meta {
        match self.metas.name(id) {
            Some(name) => Meta(name.clone()),
            None => Meta(Name::numbered(b'?', id.0, self.meta_handle(id).epoch)),
        }
    }

    /// The variables of `scope`, outermost first. One that is shadowed is made distinct.
    pub(super) fn context(&self, scope: u32) -> Vec<Var> {
        let (mut seen, mut vars) = (NameTable::new(), Vec::new());
        for var in self.scopes.chain(scope).map(|scope| self.scopes.var(scope)) {
            let is_taken = seen.place(&var.0).is_some() || self.constants.id(&var.0).is_some();
            vars.push(if is_taken { Var::fresh(var.name()) } else { var.clone() });
            seen.push(&var.0, ());
        }
        vars.reverse();
        vars
    }

    /// The `count` variables around `parts` of a constraint, outermost first.
    pub(super) fn pair_context(
        &self,
        constraint: usize,
        count: usize,
        parts: &[TermId],
    ) -> Vec<Var> {
        let mut vars = self.context(self.constraints.get(constraint).copied().unwrap_or(0));
        let mut inner = self.inner_names(constraint, parts, count.saturating_sub(vars.len()));
        inner.reverse();
        let mut taken = Distinct::default();
        if !inner.is_empty() {
            vars.iter().for_each(|var| _ = taken.reserve(var.name()));
        }
        let name = |level| inner.pop().map_or_else(|| format!("x{level}"), |own| taken.like(&own));
        vars.extend((vars.len() + 1..=count).map(name).map(|name| Var::fresh(&name)));
        vars.truncate(count);
        vars
    }

    /// Has `f` raise `results`, which are resolved terms, each with the term that it came from.
    fn raise<R>(
        &self,
        context: &[Var],
        results: &[(TermId, Option<TermId>)],
        f: impl FnOnce(&mut Raise<'_, S::Term>) -> R,
    ) -> R {
        let (signature, atom) = (self.theory.signature().data(), |id| self.atom(id));
        let names = self.binder_names(self.store.terms(), results);
        f(&mut Raise::new(signature, self.store.terms(), &atom, context).showing(names.as_ref()))
    }

    /// Gives the postponed constraints, as the store has exported them, the user's names.
    pub(super) fn name_problem(&mut self, problem: &mut ProblemData) {
        let mut results = Vec::new();
        for ((origin, pair), own) in self.store.postponed().iter().zip(&mut problem.constraints) {
            let vars =
                self.pair_context(*origin as usize, own.vars.len(), &[pair.left, pair.right]);
            own.vars.iter_mut().zip(vars).for_each(|(own, var)| own.0 = var.name().to_owned());
            results.extend([(own.left, Some(pair.left)), (own.right, Some(pair.right))]);
        }
        problem.binders.extend(self.binder_names(&problem.terms, &results).unwrap_or_default());
    }

    /// The root of a term under the present bindings. No axiom is applied: see [`Solver::whnf`].
    #[inline]
    pub fn view(&mut self, handle: Handle) -> Result<View<S>, Error> {
        self.require_term(handle)?;
        let term = self.store.head(handle.term);
        let (terms, mut args) = (self.store.terms(), Arguments::default());
        Ok(match terms.head(term) {
            Head::Op(op) => {
                match self.table.plain(op) {
                    Some(types) => {
                        let arg = |(&arg, &ty)| self.handle(arg, ty, handle.scope);
                        args.0.extend(terms.args(term).iter().zip(types).map(arg));
                    }
                    None => args = self.arguments(op, term, handle.scope),
                }
                View::Op(self.theory.signature().op_at(op), args)
            }
            Head::Meta(id) => match self.constants.name(id) {
                Some(constant) => View::Var(Var(constant.clone())),
                None => {
                    let params = terms.args(term).iter().zip(self.store.meta_params(id));
                    args.0.extend(params.map(|(&arg, &ty)| self.handle(arg, ty, handle.scope)));
                    View::Meta(self.meta_handle(id), args)
                }
            },
            Head::Var(index) => {
                View::Var(self.scopes.var(self.scopes.outer(handle.scope, index)).clone())
            }
            Head::Literal(id) => {
                let parts = Parts::Literal(self.theory.signature().data(), terms.literal(id));
                View::Literal(S::Term::assemble(parts))
            }
            Head::Bind(_) | Head::Sort(_) => unreachable!("the handle is a term"),
        })
    }

    fn arguments(&mut self, op: OpId, term: TermId, outer: u32) -> Arguments {
        let signature = Arc::clone(self.theory.signature().data());
        let declared = &signature.ops[op.index()];
        let children = SmallVec::<[TermId; 8]>::from_slice(self.store.terms().args(term));
        let (generics, args) = children.split_at(declared.generics.len());
        let argument = |(&term, declared): (&TermId, &sos_kernel::Argument)| {
            let ty = self.store.signature_type(declared.body, generics);
            let ty = self.canonical(ty);
            if declared.binders.is_empty() {
                return self.handle(term, ty, outer);
            }
            let scope =
                declared.binders.iter().enumerate().fold(outer, |scope, (place, &binder)| {
                    let binder = self.store.signature_type(binder, generics);
                    self.scopes.extend(scope, self.binder_var(term, place), self.canonical(binder))
                });
            Handle { scope, binds: declared.binders.len() as u32, ..self.handle(term, ty, 0) }
        };
        Arguments(args.iter().zip(&declared.args).map(argument).collect())
    }

    /// Rewrites until no rule applies at the root, as far as the present bindings allow.
    pub fn whnf(&mut self, handle: Handle) -> Result<Handle, Error> {
        self.require_term(handle)?;
        let term = self.store.whnf(handle.term)?;
        self.carry_names(handle.term, term);
        Ok(self.handle(term, handle.ty, handle.scope))
    }

    /// The normal form under the present bindings.
    pub fn normalize(&mut self, handle: Handle) -> Result<Handle, Error> {
        self.require_term(handle)?;
        let term = self.store.normalize(handle.term)?;
        self.carry_names(handle.term, term);
        Ok(self.handle(term, handle.ty, handle.scope))
    }

    /// The term as a tree, with the present bindings applied. Shared subterms stay shared.
    pub fn term(&mut self, handle: Handle) -> Result<S::Term, Error> {
        self.require_term(handle)?;
        let (term, terms) = (handle.term, self.store.terms());
        // This is how a program gets each new unknown for its trees.
        if let Some(id) = terms.meta(term).filter(|&id| self.store.binding(id).is_none())
            && terms.arity(term) == 0
            && self.constants.name(id).is_none()
        {
            return Ok(self.meta_named(id).into());
        }
        let term = self.store.resolve(handle.term);
        Ok(self.raise(&self.context(handle.scope), &[(term, Some(handle.term))], |raise| {
            raise.tree(term)
        }))
    }

    /// The type of a term, or of an argument's body.
    pub fn type_of(&self, handle: Handle) -> Result<TypeHandle, Error> {
        self.require_live(handle.epoch, "handle")?;
        Ok(TypeHandle { epoch: handle.epoch, ..self.type_handle(handle.ty) })
    }

    /// The type as a tree, as far as it is determined.
    pub fn resolve_type(&mut self, ty: TypeHandle) -> Result<S::Type, Error> {
        self.require_live(ty.epoch, "type")?;
        let ty = self.store.resolve(ty.ty);
        Ok(raise::ty(self.theory.signature().data(), self.store.terms(), ty))
    }

    /// The present value of a metavariable, with all bindings applied.
    pub fn binding(&mut self, meta: MetaHandle) -> Result<Option<Binding<S>>, Error> {
        self.require_live(meta.epoch, "metavariable")?;
        let Some(bound) = self.store.binding(meta.id) else { return Ok(None) };
        let (value, arity) = (self.store.resolve(bound), self.store.meta_params(meta.id).len());
        let names = self.user_names.as_ref().map_or(&[][..], |names| names.params(meta.id));
        let (params, body) =
            self.raise(&[], &[(value, Some(bound))], |raise| raise.value(arity, names, value));
        Ok(Some(Binding { params, body }))
    }

    /// What waits for a guess or for more information, oldest first, each with the number of the
    /// constraint that it is part of.
    pub fn postponed(&mut self) -> Vec<(usize, Constraint<S>)> {
        let pairs = self.store.postponed().into_iter();
        pairs
            .map(|(origin, pair)| (origin as usize, self.raise_constraint(origin, &pair)))
            .collect()
    }

    pub(super) fn raise_constraint(&mut self, origin: u32, pair: &ConstraintData) -> Constraint<S> {
        let sides = [pair.left, pair.right].map(|side| self.store.resolve(side));
        let vars = self.pair_context(origin as usize, pair.vars.len(), &[pair.left, pair.right]);
        let results = [(sides[0], Some(pair.left)), (sides[1], Some(pair.right))];
        let [left, right] = self.raise(&vars, &results, |raise| sides.map(|side| raise.tree(side)));
        Constraint { vars, left, right }
    }
}
