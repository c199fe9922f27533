//! What a term needs from its environment. A closure captures just that, and so keeps no more alive.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sos_kernel::{Head, MetaId, TermId, Terms};

use crate::store::{Res, UNSET, View};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Name {
    /// A loose variable.
    Var(u32),
    /// A slot of the rule that the term is a part of.
    Slot(MetaId),
    /// A number for each entry into the nearest binder. Under one number, a shared subterm is one thunk.
    Activation,
}

#[derive(Default)]
pub(super) struct Names {
    /// For each open term, its names in order, and whether several nodes have it as a child.
    known: FxHashMap<TermId, (Rc<[Name]>, bool)>,
    pub(super) bytes: usize,
}

impl<X> View<'_, X> {
    /// Whether a term is a part of a rule that only [`View::expand`] can make a term of.
    #[inline]
    pub(super) fn is_template(&self, term: TermId) -> bool {
        self.theory.templates.get(term.index()).is_some_and(|template| !template.shared)
    }

    /// Whether a term means the same in every environment.
    pub(super) fn is_constant(&self, term: TermId) -> bool {
        self.terms.loose(term) == 0 && !self.is_template(term)
    }

    /// The value of a metavariable at the root, if its arguments are just its parameters.
    pub(super) fn value_in_place(&self, term: TermId) -> Option<TermId> {
        let meta = self.terms.meta(term).filter(|_| !self.is_template(term))?;
        Some(self.meta(meta).value).filter(|&value| value != UNSET && self.has_own_params(term))
    }

    pub(super) fn has_own_params(&self, term: TermId) -> bool {
        let mut args = (0..).zip(self.terms.args(term).iter().rev());
        args.all(|(index, &arg)| self.terms.head(arg) == Head::Var(index))
    }
}

impl Names {
    pub(super) fn of<X>(&mut self, view: &mut View<X>, term: TermId) -> Res<Rc<[Name]>> {
        match self.known.get(&term) {
            Some((names, _)) => Ok(Rc::clone(names)),
            None => self.gather(view, term),
        }
    }

    /// Whether a thunk for each use of an open term could take exponential time.
    pub(super) fn is_shared(&self, term: TermId) -> bool {
        let known = self.known.get(&term);
        known
            .is_some_and(|(names, is_shared)| *is_shared && names.last() == Some(&Name::Activation))
    }

    fn gather<X>(&mut self, view: &mut View<X>, term: TermId) -> Res<Rc<[Name]>> {
        let (mut names, mut binders, is_template) = (Vec::new(), 0, view.is_template(term));
        match view.terms.head(term) {
            Head::Var(index) => names.push(Name::Var(index)),
            Head::Meta(slot) if is_template => names.push(Name::Slot(slot)),
            Head::Bind(count) => binders = count,
            _ => {}
        }
        let value = view.value_in_place(term);
        if value.is_some() || !is_template && view.terms.size(term) >= Terms::LARGE {
            names.push(Name::Activation);
        }
        for position in 0..view.terms.arity(term) + usize::from(value.is_some()) {
            let child = view.terms.args(term).get(position).copied().or(value);
            let Some(child) = child.filter(|&child| !view.is_constant(child)) else { continue };
            match self.known.get_mut(&child) {
                Some((own, is_shared)) => {
                    *is_shared = true;
                    names.extend_from_slice(own);
                }
                None => names.extend_from_slice(&view.deeper(|view| self.gather(view, child))?),
            }
        }
        view.spend(1 + names.len() / 4)?;
        if binders > 0 {
            names = names.into_iter().filter_map(|name| name.outside(binders)).collect();
        }
        names.sort();
        names.dedup();
        let names: Rc<[Name]> = names.into();
        self.bytes += 48 + size_of_val(&*names);
        if self.known.len() % 256 == 255 {
            view.check_limits(self.bytes)?;
        }
        self.known.insert(term, (Rc::clone(&names), false));
        Ok(names)
    }
}

impl Name {
    /// What it is called outside this many binders, unless it is theirs.
    pub(super) fn outside(self, binders: u32) -> Option<Name> {
        match self {
            Name::Var(index) => index.checked_sub(binders).map(Name::Var),
            Name::Activation if binders > 0 => None,
            name => Some(name),
        }
    }
}
