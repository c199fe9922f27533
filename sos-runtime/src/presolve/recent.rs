//! Most values are constants, or little more. Then a few nodes of the answer serve them all.

use sos_kernel::{TermId, Terms};

use crate::store::UNSET;

/// The size of the largest term that is kept.
const TINY: u32 = 8;
const PLACES: usize = 64;

/// Tiny terms without unknowns or loose variables, each with its copy. A later one may evict one.
pub(super) struct Recent([(TermId, TermId); PLACES]);

impl Recent {
    #[inline]
    pub(super) fn new() -> Recent {
        Recent([(UNSET, UNSET); PLACES])
    }

    /// The copy of a term that is equal to `term`.
    #[inline(always)]
    pub(super) fn find(&self, terms: &Terms, term: TermId) -> Option<TermId> {
        let (known, copy) = self.0[place(terms, term)?];
        let is_known = known != UNSET
            && terms.binds(term) == 0
            && terms.have_same_head(known, term)
            && (terms.is_leaf(term) || have_same_args(terms, known, term));
        is_known.then_some(copy)
    }

    #[inline(always)]
    pub(super) fn note(&mut self, terms: &Terms, term: TermId, copy: TermId) {
        if let Some(place) = place(terms, term) {
            self.0[place] = (term, copy);
        }
    }
}

#[inline(always)]
fn place(terms: &Terms, term: TermId) -> Option<usize> {
    if terms.has_metas(term) || terms.loose(term) > 0 || terms.size(term) > TINY {
        return None;
    }
    let last = match terms.is_leaf(term) {
        true => 0,
        false => terms.root_number(terms.arg(term, terms.arity(term) - 1)).wrapping_add(1),
    };
    Some(terms.root_number(term).wrapping_add(last.wrapping_mul(11)) as usize % PLACES)
}

#[inline(always)]
fn have_same_args(terms: &Terms, a: TermId, b: TermId) -> bool {
    terms.args(a).iter().zip(terms.args(b)).all(|(&a, &b)| {
        a == b || terms.have_same_head(a, b) && (terms.is_leaf(a) || are_same_below(terms, a, b))
    })
}

/// Two binders stay apart, as each is printed with the name that it was written with.
#[inline(never)]
fn are_same_below(terms: &Terms, a: TermId, b: TermId) -> bool {
    terms.binds(a) == 0 && have_same_args(terms, a, b)
}
