//! Tells whether the types in a left side need to be matched.

use rustc_hash::{FxHashMap, FxHashSet};
use sos_kernel::first_order::{Bindings, Merge, Pair, unify};
use sos_kernel::{Head, MetaId, TermId, Terms};

use super::Tables;

/// Types for the generics in a left side, from its operators alone.
#[derive(Default)]
struct Inferred {
    values: FxHashMap<MetaId, TermId>,
    merged: FxHashSet<Pair>,
    /// No variable may be bound any more, so unification only compares.
    is_final: bool,
}

impl Inferred {
    fn head(&self, terms: &Terms, mut ty: TermId) -> TermId {
        while let Some(&value) = terms.meta(ty).and_then(|meta| self.values.get(&meta)) {
            ty = value;
        }
        ty
    }
}

impl Bindings for Inferred {
    fn resolve(&mut self, terms: &Terms, (left, right): Pair) -> Option<Pair> {
        Some((self.head(terms, left), self.head(terms, right)))
    }

    // The left side is well typed, so no binding makes a cycle.
    fn bind(&mut self, terms: &Terms, (left, right): Pair) -> bool {
        let (meta, value) = if terms.meta(left).is_some() { (left, right) } else { (right, left) };
        if !self.is_final {
            self.values.extend(terms.meta(meta).map(|meta| (meta, value)));
        }
        !self.is_final
    }

    fn merge(&mut self, _: &Terms, pair: Pair) -> Merge {
        if self.merged.insert(pair) { Merge::Decompose } else { Merge::Known }
    }
}

impl Tables {
    /// Whether every well-typed term with the operators of a linear left side has an instance of
    /// its types. That is so if they are the most general that those operators allow.
    pub(super) fn has_principal_types(&self, left: TermId) -> bool {
        let (base, mut terms, mut inferred) = (&self.base, Terms::new(), Inferred::default());
        let (mut pending, mut stated) = (vec![(left, None)], Vec::new());
        while let Some((part, expected)) = pending.pop() {
            let result = match base.head(part) {
                Head::Op(op) => {
                    let (decl, first) = (self.decl(op), stated.len());
                    for &ty in &base.args(part)[..decl.generics.len()] {
                        stated.push((ty, terms.add(Head::Meta(MetaId::new(stated.len())), &[])));
                    }
                    let types = decl.args.iter().map(|arg| arg.body).chain([decl.result]);
                    let types = types.collect::<Vec<_>>();
                    let types = terms.import(base, &types, |_, it, _| stated[first + it.index()].1);
                    let args = base.args(part)[decl.generics.len()..].iter().zip(&types);
                    pending.extend(args.map(|(&arg, &ty)| (arg, Some(ty))));
                    types[decl.args.len()]
                }
                Head::Literal(literal) => terms.add(Head::Sort(base.literal(literal).sort), &[]),
                _ => continue,
            };
            let pair = (result, expected.unwrap_or(result));
            if unify(&terms, &mut inferred, pair, &mut Vec::new()).is_err() {
                return false;
            }
        }
        // The stated types must match the inferred ones.
        inferred.is_final = true;
        let mut known = FxHashMap::default();
        while let Some((ty, own)) = stated.pop() {
            let own = inferred.head(&terms, own);
            let key = base.meta(ty).ok_or(ty);
            if let Some(earlier) = known.insert(key, own) {
                if unify(&terms, &mut inferred, (earlier, own), &mut Vec::new()).is_err() {
                    return false;
                }
            } else if key.is_err() {
                if base.head(ty) != terms.head(own) {
                    return false;
                }
                stated.extend(base.args(ty).iter().copied().zip(terms.args(own).iter().copied()));
            }
        }
        true
    }
}
