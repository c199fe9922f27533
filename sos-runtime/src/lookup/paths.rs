//! A path index: for each place and symbol, the entries that have it there.
//!
//! The operands of a bag count as standing at the bag's own place. So an entry that fits a query
//! has each rigid symbol of the query at its place, or a wildcard there or above.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::ids::Ids;
use super::key::{Frozen, Key, Place, Symbol};

/// The hash of the way to a place, with or without the symbol there. A collision only adds entries.
type Path = u64;

#[derive(Clone, Debug, Default)]
pub(super) struct Paths(FxHashMap<Path, Ids>);

fn extend(path: Path, step: u64) -> Path {
    xxh3_64_with_seed(&step.to_le_bytes(), path)
}

/// `None` for a bag.
fn with_symbol(path: Path, symbol: Symbol) -> Option<Path> {
    match symbol {
        Symbol::Unknown => Some(extend(path, 1)),
        Symbol::Meta => Some(extend(path, 2)),
        Symbol::Bag { .. } => None,
        Symbol::Rigid { hash, .. } => Some(extend(path, hash)),
    }
}

/// Calls `visit` from the root down with each cell that is no bag, its place without and with its
/// symbol, and what the call for the cell above it gave.
fn walk<T: Copy>(root: Place, first: T, mut visit: impl FnMut(Symbol, Path, Path, T) -> T) {
    let mut pending = SmallVec::<[_; 16]>::new();
    pending.push((root, 0, first));
    while let Some((place, path, above)) = pending.pop() {
        let Some(own) = with_symbol(path, place.symbol()) else {
            pending.extend(place.children().map(|operand| (operand, path, above)));
            continue;
        };
        let above = visit(place.symbol(), path, own, above);
        pending.extend((0..).zip(place.children()).map(|(at, it)| (it, extend(own, at), above)));
    }
}

impl Paths {
    pub(super) fn insert(&mut self, id: u64, key: &Key) {
        walk(key.root(false), (), |_, _, own, ()| self.0.entry(own).or_default().push(id));
    }

    pub(super) fn remove(&mut self, id: u64, key: &Key) {
        walk(key.root(false), (), |_, _, own, ()| {
            if let Entry::Occupied(mut ids) = self.0.entry(own) {
                ids.get_mut().remove(id);
                if ids.get().len() == 0 {
                    ids.remove();
                }
            }
        });
    }

    /// The shortest lists, for one symbol of the query, that hold every entry that fits.
    pub(super) fn rarest(&self, query: &Key, frozen: Frozen) -> Vec<&Ids> {
        let wild = [Symbol::Unknown, Symbol::Meta];
        let wild = wild.into_iter().filter(|symbol| symbol.is_wild(frozen == Frozen::Entry));
        // Each list, with the one before it on its path. A chain is its last link and its entries.
        let mut links: Vec<(&Ids, Option<usize>)> = Vec::new();
        let mut add = |(last, count): (Option<usize>, usize), path| {
            let Some(ids) = self.0.get(&path) else { return (last, count) };
            links.push((ids, last));
            (Some(links.len() - 1), count + ids.len())
        };
        let mut best = (None, usize::MAX);
        walk(query.root(false), (None, 0), |symbol, path, own, above| {
            if !matches!(symbol, Symbol::Rigid { .. }) {
                return above;
            }
            let wildcards = wild.clone().filter_map(|wild| with_symbol(path, wild));
            let above = wildcards.fold(above, &mut add);
            best = std::cmp::min_by_key(best, add(above, own), |chain| chain.1);
            above
        });
        std::iter::successors(best.0, |&link| links[link].1).map(|link| links[link].0).collect()
    }
}
