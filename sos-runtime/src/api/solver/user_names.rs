//! The names of binders and parameters, which a solver keeps under [`Options::with_user_names`].
//!
//! [`Options::with_user_names`]: crate::Options::with_user_names

use std::collections::BTreeMap;
use std::sync::Arc;

use sos_kernel::{Head, MetaId, TermId, Terms};
use sos_syntax::print::BinderNames;

use super::{Handle, Solver};
use crate::api::binder_names::Written;
use crate::{Signature, Var};

#[derive(Default)]
pub(super) struct UserNames {
    binders: BinderNames,
    /// The variables that each metavariable was first applied to.
    params: BTreeMap<MetaId, Vec<Option<Arc<str>>>>,
    /// The sides of each constraint, by its number.
    sides: BTreeMap<usize, [TermId; 2]>,
}

impl UserNames {
    /// Forgets what a rollback to these counts has undone.
    #[cold]
    pub(super) fn truncate(&mut self, terms: usize, metas: u32, constraints: usize) {
        self.binders.split_off(&TermId::new(terms));
        self.params.split_off(&MetaId(metas));
        self.sides.split_off(&constraints);
    }

    pub(super) fn note_sides(&mut self, constraint: usize, sides: [TermId; 2]) {
        self.sides.insert(constraint, sides);
    }

    pub(super) fn params(&self, meta: MetaId) -> &[Option<Arc<str>>] {
        self.params.get(&meta).map_or(&[], Vec::as_slice)
    }
}

impl<S: Signature> Solver<S> {
    /// Notes the names in a new binder, or in a new application of a metavariable.
    #[inline]
    pub(super) fn noted(&mut self, handle: Handle) -> Handle {
        if self.user_names.is_some() {
            self.note(handle);
        }
        handle
    }

    #[cold]
    fn note(&mut self, Handle { term, scope, .. }: Handle) {
        let (Some(names), terms) = (&mut self.user_names, self.store.terms()) else { return };
        let name = |index| Arc::from(self.scopes.var(self.scopes.outer(scope, index)).name());
        match terms.head(term) {
            Head::Bind(count) => {
                _ = names.binders.insert(term, (0..count).rev().map(name).collect())
            }
            Head::Meta(meta) if terms.arity(term) > 0 => {
                let params = names.params.entry(meta).or_default();
                params.resize(terms.arity(term), None);
                for (param, &arg) in params.iter_mut().zip(terms.args(term)) {
                    if let Head::Var(index) = terms.head(arg) {
                        param.get_or_insert_with(|| name(index));
                    }
                }
            }
            _ => {}
        }
    }

    fn written<R>(&self, f: impl FnOnce(&Written<'_>, &UserNames) -> R) -> Option<R> {
        let (names, value) = (self.user_names.as_deref()?, |meta| self.store.binding(meta));
        Some(f(
            &Written { terms: self.store.terms(), binders: &names.binders, value: &value },
            names,
        ))
    }

    /// The names of the binders in `results`, each with the term of the store that it came from.
    pub(super) fn binder_names(
        &self,
        terms: &Terms,
        results: &[(TermId, Option<TermId>)],
    ) -> Option<BinderNames> {
        self.written(|written, _| written.recover(terms, results))
    }

    /// Gives the binders of `result` their names for good, while `origin` is known.
    #[inline]
    pub(super) fn carry_names(&mut self, origin: TermId, result: TermId) {
        if self.user_names.is_some() && result != origin {
            let found = self.binder_names(self.store.terms(), &[(result, Some(origin))]);
            if let Some((names, found)) = self.user_names.as_mut().zip(found) {
                names.binders.extend(found);
            }
        }
    }

    /// The variable at `place` of `binder`, which stands in a term that is being taken apart.
    pub(super) fn binder_var(&self, binder: TermId, place: usize) -> Var {
        let named = self.written(|written, names| match names.binders.get(&binder) {
            Some(known) => known.get(place).cloned(),
            None => written
                .recover(written.terms, &[(binder, None)])
                .remove(&binder)?
                .get(place)
                .cloned(),
        });
        named.flatten().map_or_else(|| self.table.unnamed.clone(), |name| Var::fresh(&name))
    }

    /// The names of the `count` binders of a constraint that the engine has gone under to reach
    /// `parts`, or none.
    pub(super) fn inner_names(
        &self,
        constraint: usize,
        parts: &[TermId],
        count: usize,
    ) -> Vec<Arc<str>> {
        let names = self.written(|written, names| {
            Some(written.around(names.sides.get(&constraint)?, parts, count))
        });
        names.flatten().unwrap_or_default()
    }
}
