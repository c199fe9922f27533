//! Capture-avoiding substitution for variables and metavariables.

use std::fmt;

use rustc_hash::FxHashMap;
use sos_kernel::{Head, MetaId, Terms};

use super::flat::{Atom, Detail, Flat};
use super::raise::Raise;
use super::{Error, Meta, Signature, Var};

/// The value of a metavariable: a term over its parameters.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Binding<S: Signature> {
    /// The parameters.
    pub params: Vec<Var>,
    /// The term.
    pub body: S::Term,
}

impl<S: Signature> Binding<S> {
    /// The body with `args` for the parameters.
    pub fn at(&self, args: impl IntoIterator<Item = impl Into<S::Term>>) -> Result<S::Term, Error> {
        let meta = Meta::new("");
        let term = meta.at(args);
        Substitution::from_bindings([(meta, self.clone())]).apply(&term)
    }
}

/// Values for variables and metavariables, all put in at once.
///
/// No binder captures a free variable of a value. Types are not checked.
#[derive(Clone)]
pub struct Substitution<S: Signature> {
    entries: Vec<(Atom<S::Type>, Binding<S>)>,
    places: FxHashMap<Atom<S::Type>, usize>,
}

impl<S: Signature> Default for Substitution<S> {
    fn default() -> Self {
        Substitution { entries: Vec::new(), places: FxHashMap::default() }
    }
}

impl<S: Signature> Substitution<S> {
    /// The identity.
    pub fn new() -> Self {
        Self::default()
    }

    pub(super) fn from_bindings(bindings: impl IntoIterator<Item = (Meta, Binding<S>)>) -> Self {
        bindings
            .into_iter()
            .fold(Self::new(), |all, (meta, value)| all.with(Atom::Meta(meta), value))
    }

    fn with(mut self, atom: Atom<S::Type>, value: Binding<S>) -> Self {
        let place = *self.places.entry(atom.clone()).or_insert(self.entries.len());
        match self.entries.get_mut(place) {
            Some(entry) => entry.1 = value,
            None => self.entries.push((atom, value)),
        }
        self
    }

    /// Sets `var := value`.
    pub fn with_var(self, var: impl Into<Var>, value: impl Into<S::Term>) -> Self {
        self.with(Atom::Var(var.into()), Binding { params: Vec::new(), body: value.into() })
    }

    /// Sets `meta[params] := body`.
    pub fn with_meta(
        self,
        meta: impl Into<Meta>,
        params: impl IntoIterator<Item = Var>,
        body: impl Into<S::Term>,
    ) -> Self {
        let value = Binding { params: params.into_iter().collect(), body: body.into() };
        self.with(Atom::Meta(meta.into()), value)
    }

    /// The value of a metavariable.
    pub fn get(&self, meta: impl Into<Meta>) -> Option<&Binding<S>> {
        self.places.get(&Atom::Meta(meta.into())).map(|&place| &self.entries[place].1)
    }

    /// Each metavariable with its value, in the order in which they were set.
    pub fn metas(&self) -> impl Iterator<Item = (&Meta, &Binding<S>)> {
        self.entries.iter().filter_map(|(atom, value)| match atom {
            Atom::Meta(meta) => Some((meta, value)),
            _ => None,
        })
    }

    /// Whether it sets nothing.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// `term` with the values put in. It fails if a metavariable has the wrong number of parameters.
    pub fn apply(&self, term: &S::Term) -> Result<S::Term, Error> {
        self.apply_under(&[], term)
    }

    /// Leaves the variables `bound` alone, and keeps values from being confused with them.
    fn apply_under(&self, bound: &[Var], term: &S::Term) -> Result<S::Term, Error> {
        let mut flat = Flat::new(Detail::Ascriptions);
        let root = flat.under(bound, |flat| flat.add(term));
        let mut values = Vec::new();
        for id in 0..flat.atoms.len() {
            let value = self.places.get(&flat.atoms[id]).map(|&place| &self.entries[place].1);
            values.push(value.map(|Binding { params, body }| {
                (params.len(), flat.under(params, |flat| flat.add(body)))
            }));
        }
        flat.fault.take().map_or(Ok(()), Err)?;
        // The values are read from the copy, where they have the same ids.
        let (mut terms, mut misfit): (Terms, _) = (flat.terms.clone(), None);
        let root = terms.import(&flat.terms, &[root], |terms, id, args| match values[id.index()] {
            Some((arity, body)) if arity == args.len() => terms.instantiate(body, args, 0),
            value => {
                misfit = value.map(|(arity, _)| (arity, args.len())).or(misfit);
                terms.add(Head::Meta(id), args)
            }
        })[0];
        if let Some((takes, given)) = misfit {
            let message =
                format!("a metavariable's value has arity {takes}, but it is given {given}");
            return Err(Error::invalid(message));
        }
        let signature = flat.signature.cloned().unwrap_or_default();
        let atom = |id: MetaId| flat.atoms[id.index()].clone();
        Ok(Raise::new(&signature, &terms, &atom, bound).avoiding(&flat.atoms).tree(root))
    }

    /// The composition: applying it is applying `self`, and then `next`.
    pub fn then(&self, next: &Substitution<S>) -> Result<Substitution<S>, Error> {
        let mut composed = Substitution::new();
        for (atom, value) in &self.entries {
            // New parameters cannot capture a free variable of one of `next`'s values.
            let params: Vec<Var> = value.params.iter().map(|var| Var::fresh(var.name())).collect();
            let body = next.apply_under(&params, &value.at(params.iter().cloned())?)?;
            composed = composed.with(atom.clone(), Binding { params, body });
        }
        let untouched = next.entries.iter().filter(|(atom, _)| !self.places.contains_key(atom));
        Ok(untouched.fold(composed, |all, (atom, value)| all.with(atom.clone(), value.clone())))
    }
}

impl<S: Signature> fmt::Display for Substitution<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            return f.write_str("{}");
        }
        for (place, (atom, Binding { params, body })) in self.entries.iter().enumerate() {
            f.write_str(if place == 0 { "" } else { ", " })?;
            match atom {
                Atom::Meta(meta) if !params.is_empty() => write!(f, "{meta}{params:?}")?,
                Atom::Meta(meta) => write!(f, "{meta}")?,
                Atom::Var(var) => write!(f, "{var}")?,
                Atom::Typed(_) | Atom::Unknown(_) => unreachable!("only names are set"),
            }
            write!(f, " := {body}")?;
        }
        Ok(())
    }
}

impl<S: Signature> fmt::Debug for Substitution<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
