//! Miller patterns: metavariables applied to distinct variables.

use smallvec::SmallVec;
use sos_kernel::{Head, MetaId, TermId, Terms};

use super::View;
use crate::theory::SHARED_VARS;

/// The parameters of a metavariable that is applied to distinct variables.
#[derive(Debug)]
pub(crate) struct Pattern {
    pub(crate) meta: MetaId,
    /// Each variable with its index in the metavariable's value, in the order of the variables.
    places: SmallVec<[(u32, u32); 8]>,
}

impl Pattern {
    /// `meta` at `args`, if those are distinct variables as they stand.
    pub(crate) fn of(meta: MetaId, terms: &Terms, args: &[TermId]) -> Option<Pattern> {
        let mut places = SmallVec::<[(u32, u32); 8]>::with_capacity(args.len());
        for (place, &arg) in (0..).zip(args.iter().rev()) {
            let Head::Var(var) = terms.head(arg) else { return None };
            places.push((var, place));
        }
        Pattern::sorted(meta, places)
    }

    #[inline]
    fn sorted(meta: MetaId, mut places: SmallVec<[(u32, u32); 8]>) -> Option<Pattern> {
        places.sort_unstable();
        places.windows(2).all(|pair| pair[0].0 != pair[1].0).then_some(Pattern { meta, places })
    }

    #[inline]
    pub(crate) fn place(&self, var: u32) -> Option<u32> {
        match self.places.get(var as usize) {
            Some(&(known, place)) if known == var => Some(place),
            _ => self
                .places
                .binary_search_by_key(&var, |entry| entry.0)
                .ok()
                .map(|at| self.places[at].1),
        }
    }
}

impl<X> View<'_, X> {
    pub(crate) fn pattern(&mut self, flex: TermId) -> Option<Pattern> {
        let meta = self.flex(flex)?;
        let count = self.terms.arity(flex);
        let mut places = SmallVec::<[(u32, u32); 8]>::with_capacity(count);
        for place in 0..count {
            let arg = self.head(self.terms.arg(flex, count - 1 - place)).ok()?;
            let Head::Var(var) = self.terms.head(arg) else { return None };
            places.push((var, place as u32));
        }
        Pattern::sorted(meta, places)
    }

    /// `term` over the pattern's parameters, if it has no other loose variable.
    pub(crate) fn rename(
        &mut self,
        pattern: &Pattern,
        term: TermId,
        binders: u32,
    ) -> Option<TermId> {
        let is_identity = |count: usize| {
            pattern
                .places
                .get(..count)
                .is_some_and(|first| (0..).zip(first).all(|(i, &p)| p == (i, i)))
        };
        if is_identity(self.terms.loose(term).saturating_sub(binders) as usize) {
            return Some(term);
        }
        let (mut escapes, before, first_var) = (false, self.terms.len(), self.theory.first_var);
        let renamed = self.terms.map_vars(term, |terms, var, under| {
            let index = if var < binders {
                Some(var)
            } else {
                pattern.place(var - binders).map(|p| p + binders)
            };
            escapes |= index.is_none();
            let index = index.unwrap_or(0) + under;
            if index < SHARED_VARS { TermId(first_var + index) } else { terms.var(index) }
        });
        self.state.budget.work += (self.terms.len() - before) as u64;
        if !escapes && self.may_bequeath(term) {
            self.inherit_all(renamed, term);
        }
        (!escapes).then_some(renamed)
    }

    /// The value that makes a pattern equal `term`, if nothing has to be reduced or pruned for it.
    pub(crate) fn clean_value(
        &mut self,
        pattern: &Pattern,
        term: TermId,
        binders: u32,
    ) -> Option<TermId> {
        let value = self.rename(pattern, term, binders)?;
        (!self.occurs(pattern.meta, value)).then_some(value)
    }
}
