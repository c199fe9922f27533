//! Recognises an answer that has come before, up to renaming and the structural laws.
//!
//! Only a 128-bit hash of the renamed answer is kept, so that a million answers take little room.

use std::hash::{DefaultHasher, Hash, Hasher};

use xxhash_rust::xxh3::xxh3_128;

use crate::engine::compile::{Compiled, Structure};
use crate::ir::{AnswerData, Head, TermId, Terms};

fn mix(a: u128, b: u128) -> u128 {
    let mut bytes = [0; 32];
    bytes[..16].copy_from_slice(&a.to_le_bytes());
    bytes[16..].copy_from_slice(&b.to_le_bytes());
    xxh3_128(&bytes)
}

/// An answer's terms without their types.
struct Shape<'a> {
    theory: &'a Compiled,
    terms: &'a Terms,
}

impl Shape<'_> {
    fn children(&self, term: TermId) -> &[TermId] {
        &self.terms.args(term)
            [self.theory.info(self.terms.head(term)).map_or(0, |info| info.generics)..]
    }

    fn commutes(&self, term: TermId) -> bool {
        !matches!(self.theory.structure(self.terms.head(term)), Structure::Free | Structure::Word)
            && self.children(term).len() == 2
    }

    /// Whether `child` only continues the sum `term`.
    fn continues(&self, term: TermId, child: TermId) -> bool {
        let head = self.terms.head(term);
        self.terms.head(child) == head
            && self.commutes(term)
            && self.theory.structure(head) != Structure::Commutative
    }

    fn root(&self, term: TermId, names: &[u128]) -> u128 {
        let (tag, id) = match self.terms.head(term) {
            Head::Meta(meta) => return names[meta as usize] << 3,
            Head::Var(id) => (1, id.into()),
            Head::Op(id) => (2, id.into()),
            Head::Bind(id) => (3, id.into()),
            Head::Sort(id) => (4, id.into()),
            Head::Literal(id) => {
                let mut hasher = DefaultHasher::new();
                self.terms.literal(id).hash(&mut hasher);
                (5, hasher.finish())
            }
        };
        u128::from(id) << 3 | tag
    }

    /// The hash of each node, with `names` for the metavariables. A sum's is that of its operands added up.
    fn hashes(&self, names: &[u128]) -> Vec<u128> {
        let mut hashes: Vec<u128> = Vec::with_capacity(self.terms.len());
        for term in (0..self.terms.len() as u32).map(TermId) {
            let (root, children) = (self.root(term, names), self.children(term).iter());
            hashes.push(if self.commutes(term) {
                let part = |&child: &TermId| {
                    let hash = hashes[child.index()];
                    if self.continues(term, child) { hash } else { mix(root, hash) }
                };
                children.map(part).fold(0, u128::wrapping_add)
            } else {
                children.fold(root, |hash, child| mix(hash, hashes[child.index()]))
            });
        }
        hashes
    }

    /// A name for each metavariable that depends only on the places where it occurs.
    fn places(&self, roots: &[(u128, TermId)], hashes: &[u128], names: &mut [u128]) {
        let mut places = vec![0u128; self.terms.len()];
        roots.iter().for_each(|&(key, root)| {
            places[root.index()] = places[root.index()].wrapping_add(mix(key, 0))
        });
        for term in (0..self.terms.len() as u32).rev().map(TermId) {
            let place = places[term.index()];
            if let Head::Meta(meta) = self.terms.head(term) {
                names[meta as usize] = names[meta as usize].wrapping_add(place);
            }
            let is_inner = self.commutes(term);
            for (position, &child) in (0..).zip(self.children(term)) {
                let own = match self.continues(term, child) {
                    true => place,
                    false => mix(place, if is_inner { hashes[child.index()] } else { position }),
                };
                places[child.index()] = places[child.index()].wrapping_add(own);
            }
        }
    }
}

/// `arities` are those of the problem's metavariables.
pub(super) fn fingerprint(
    theory: &Compiled,
    answer: &AnswerData,
    arities: &[u32],
    is_type: impl Fn(usize) -> bool,
) -> u128 {
    let mut terms = answer.terms.clone();
    let mut roots = Vec::new();
    for (meta, &binding) in answer.bindings.iter().enumerate().filter(|&(meta, _)| !is_type(meta)) {
        let value = binding.unwrap_or_else(|| {
            let params: Vec<TermId> =
                (0..arities[meta]).rev().map(|index| terms.var(index)).collect();
            terms.add(Head::Meta(meta as u32), &params)
        });
        roots.push(value);
    }
    roots.extend(answer.remaining.iter().flat_map(|pair| [pair.left, pair.right]));
    let roots: Vec<(u128, TermId)> = (0..).zip(roots).collect();
    let shape = Shape { theory, terms: &terms };
    let mut names = vec![0; answer.bindings.len() + answer.fresh.len()];

    // Operands that commute are met in an order that does not depend on the old names. Where that
    // order has ties, two variants may differ; then one repeats, and none is lost.
    let mut order = Vec::new();
    if theory.has_commutative {
        shape.places(&roots, &shape.hashes(&names), &mut names);
        order = shape.hashes(&names);
        names.fill(0);
    }
    let (mut count, mut is_met) = (0, vec![false; terms.len()]);
    let mut pending: Vec<TermId> = roots.iter().rev().map(|root| root.1).collect();
    while let Some(term) = pending.pop() {
        if std::mem::replace(&mut is_met[term.index()], true) {
            continue;
        }
        if let Head::Meta(meta) = terms.head(term)
            && names[meta as usize] == 0
        {
            count += 1;
            names[meta as usize] = count;
        }
        let start = pending.len();
        pending.extend(shape.children(term).iter().rev());
        if shape.commutes(term) {
            while let Some(at) =
                (start..pending.len()).rev().take(2).find(|&at| shape.continues(term, pending[at]))
            {
                let inner = pending.swap_remove(at);
                pending.extend(shape.children(inner));
            }
            pending[start..].sort_by_key(|operand| order[operand.index()]);
        }
    }
    let hashes = shape.hashes(&names);
    roots.iter().fold(0, |hash, root| mix(hash, hashes[root.1.index()]))
}
