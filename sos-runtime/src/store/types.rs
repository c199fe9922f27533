//! Contexts, and the types of terms. Types are unified at once, so terms are always well typed.

use sos_kernel::{Head, TermId};

use super::{Args, View};
use crate::theory::{Extension, ExtensionId};

/// The types of the variables in scope, as a linked list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Context(u32);

impl Context {
    pub(crate) const EMPTY: Context = Context(u32::MAX);
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Scope {
    parent: Context,
    ty: TermId,
}

impl<'a, X> View<'a, X> {
    #[inline]
    pub(crate) fn extend(&mut self, mut context: Context, types: &[TermId]) -> Context {
        for &ty in types {
            self.state.scopes.push(Scope { parent: context, ty });
            context = Context(self.state.scopes.len() as u32 - 1);
        }
        context
    }

    /// The types of a context's variables, from index 0 up.
    pub(crate) fn var_types(&self, context: Context) -> impl Iterator<Item = TermId> {
        let scope = |context: Context| self.state.scopes.get(context.0 as usize);
        std::iter::successors(scope(context), move |inner| scope(inner.parent))
            .map(|scope| scope.ty)
    }

    /// The types of the variables with these ascending indices.
    pub(crate) fn types_of_vars(&mut self, context: Context, vars: &[u32]) -> Args {
        let reach = vars.last().map_or(0, |&last| last as usize + 1);
        self.state.budget.work += reach as u64;
        let all: Args = self.var_types(context).take(reach).collect();
        vars.iter().map(|&var| all[var as usize]).collect()
    }

    /// The context of child number `position` of `term`.
    pub(crate) fn context_of_arg(
        &mut self,
        mut context: Context,
        term: TermId,
        position: usize,
    ) -> Context {
        let Head::Op(op) = self.terms.head(term) else { return context };
        let info = self.theory.op(op);
        if info.binds && position >= info.generics {
            let generics = self.type_args(term);
            for &binder in &self.theory.decl(op).args[position - info.generics].binders {
                let ty = self.expand(binder, &generics, 0);
                context = self.extend(context, &[ty]);
            }
        }
        context
    }

    /// The number of a term's children that are types.
    #[inline]
    pub(crate) fn generics(&self, term: TermId) -> usize {
        self.theory.info(self.terms.head(term)).map_or(0, |info| info.generics)
    }

    pub(crate) fn type_args(&self, term: TermId) -> Args {
        Args::from_slice(&self.terms.args(term)[..self.generics(term)])
    }

    pub(crate) fn type_of(&mut self, context: Context, term: TermId) -> TermId {
        match self.terms.head(term) {
            Head::Var(index) => self.types_of_vars(context, &[index])[0],
            Head::Op(op) => self.expand(self.theory.decl(op).result, &self.type_args(term), 0),
            Head::Literal(id) => self.terms.add(Head::Sort(self.terms.literal(id).sort), &[]),
            Head::Meta(meta) => self.meta(meta).result,
            Head::Bind(_) | Head::Sort(_) => TermId::KIND,
        }
    }

    pub(crate) fn is_type(&self, term: TermId) -> bool {
        match self.terms.head(term) {
            Head::Meta(meta) => self.meta(meta).result == TermId::KIND,
            head => matches!(head, Head::Sort(_)),
        }
    }

    /// Whether a type variable occurs in resolved terms.
    pub(crate) fn has_unknown_types(&mut self, terms: &[TermId]) -> bool {
        let is_type = |state: &mut super::State, meta| state.metas[meta].result == TermId::KIND;
        terms.iter().any(|&term| self.state.any_meta(self.terms, term, false, is_type))
    }

    pub(crate) fn fresh_type(&mut self) -> TermId {
        let meta = self.state.metas.add(&[], TermId::KIND);
        self.terms.add(Head::Meta(meta), &[])
    }

    /// False only if two types cannot unify. With `is_template`, `a` is one of the base arena.
    pub(crate) fn may_unify(&mut self, a: TermId, is_template: bool, b: TermId) -> bool {
        self.may_unify_within(a, is_template, b, 4)
    }

    fn may_unify_within(&mut self, a: TermId, is_template: bool, b: TermId, depth: u32) -> bool {
        if is_template && matches!(self.terms.head(a), Head::Meta(_)) {
            return true;
        }
        let (a, b) = (self.type_head(a), self.type_head(b));
        if a == b || depth == 0 || self.flex(a).is_some() || self.flex(b).is_some() {
            return true;
        }
        self.terms.head(a) == self.terms.head(b)
            && (0..self.terms.arity(a)).all(|i| {
                self.may_unify_within(
                    self.terms.arg(a, i),
                    is_template,
                    self.terms.arg(b, i),
                    depth - 1,
                )
            })
    }

    /// The extension of a type whose values all have one shape.
    #[inline]
    pub(crate) fn extension(&mut self, ty: TermId) -> Option<&'a Extension> {
        if self.theory.extensions.is_empty() || ty == TermId::KIND {
            return None;
        }
        let ty = self.type_head(ty);
        let Head::Sort(sort) = self.terms.head(ty) else { return None };
        self.theory.extension_of[sort.index()].map(|number| &self.theory.extensions[number.index()])
    }

    /// The extension of a type that holds itself, whose values are expanded only on demand.
    pub(crate) fn lazy_extension(&mut self, ty: TermId) -> Option<ExtensionId> {
        let (all, ty) = (&self.theory.lazy_extensions, self.type_head(ty));
        all.iter().find(|(sort, _)| self.terms.head(ty) == Head::Sort(*sort)).map(|it| it.1)
    }
}
