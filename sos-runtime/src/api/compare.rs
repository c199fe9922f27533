//! Equality, hashing and order of trees, up to ascriptions and the names of bound variables.

#![allow(missing_docs)]

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashSet, FxHasher};
use sos_kernel::{Head, Literal, TermId, Terms, Value};

use super::Tree;
use super::flat::{Atom, Detail, Flat};

pub fn equal<T: Tree>(left: &T, right: &T) -> bool {
    let mut flat = Flat::new(Detail::Bare);
    let left = flat.add(left);
    let signature = flat.signature.take();
    flat.forget_sharing();
    let right = flat.add(right);
    signature.map(Arc::as_ptr) == flat.signature.map(Arc::as_ptr) && flat.terms.equal(left, right)
}

/// A hash that agrees with [`equal`].
pub fn hash<T: Tree>(tree: &T, state: &mut impl Hasher) {
    let mut flat = Flat::new(Detail::Bare);
    let root = flat.add(tree);
    let mut hashes: Vec<u64> = Vec::with_capacity(flat.terms.len());
    for term in TermId::below(flat.terms.len()) {
        let mut hasher = FxHasher::default();
        match flat.terms.head(term) {
            Head::Meta(id) => flat.atoms[id.index()].hash(&mut hasher),
            Head::Literal(id) => flat.terms.literal(id).hash(&mut hasher),
            head => head.hash(&mut hasher),
        }
        flat.terms.args(term).iter().for_each(|arg| hasher.write_u64(hashes[arg.index()]));
        hashes.push(hasher.finish());
    }
    state.write_u64(hashes[root.index()]);
}

/// The lexicographic order on two trees of one signature. It agrees with [`equal`].
///
/// `carried` orders two literals of one sort that are neither integers nor strings.
pub fn order<T: Tree>(
    left: &T,
    right: &T,
    carried: fn(&Literal, &Literal) -> Option<Ordering>,
) -> Option<Ordering> {
    let mut flat = Flat::new(Detail::Bare);
    let mut pending = vec![(flat.add(left), flat.add(right))];
    let (terms, mut seen) = (&flat.terms, FxHashSet::default());
    while let Some((left, right)) = pending.pop() {
        let roots = match (terms.head(left), terms.head(right)) {
            (left, right) if left == right => Ordering::Equal,
            (Head::Meta(a), Head::Meta(b)) => {
                rank(&flat.atoms[a.index()]).cmp(&rank(&flat.atoms[b.index()]))
            }
            (Head::Literal(a), Head::Literal(b)) => {
                let (a, b) = (terms.literal(a), terms.literal(b));
                match (&a.value, &b.value) {
                    _ if a.sort != b.sort => a.sort.cmp(&b.sort),
                    (Value::Integer(a), Value::Integer(b)) => a.cmp(b),
                    (Value::Text(a), Value::Text(b)) => a.cmp(b),
                    _ => carried(a, b)?,
                }
            }
            (left, right) => left.cmp(&right),
        };
        let order = roots.then(terms.arity(left).cmp(&terms.arity(right)));
        if order.is_ne() {
            return Some(order);
        }
        if terms.size(left) < Terms::LARGE || seen.insert((left, right)) {
            let args = terms.args(left).iter().copied().zip(terms.args(right).iter().copied());
            pending.extend(args.rev());
        }
    }
    Some(Ordering::Equal)
}

fn rank<Y>(atom: &Atom<Y>) -> (u8, &str, u64) {
    match atom {
        Atom::Var(var) => (0, var.name(), var.0.stamp),
        Atom::Meta(meta) => (1, meta.name(), meta.0.stamp),
        Atom::Unknown(number) => (2, "", u64::from(*number)),
        Atom::Typed(_) => unreachable!("a bare arena has no ascriptions"),
    }
}
