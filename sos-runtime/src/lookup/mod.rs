//! Finds, among many terms, those that may match or unify with a given one.
//!
//! Each term has a [`Key`], and [`Key::fits`] alone says which entries are candidates. A
//! discrimination tree and a path index only spare it most of the entries. The tree is slow where
//! the query has a wildcard early on, and the paths where each symbol of the query is common.

mod ids;
mod key;
mod paths;
mod reading;
mod syntactic;
mod tree;

use rustc_hash::FxHashMap;

pub(crate) use self::key::{Frozen, Key};
use self::paths::Paths;
pub(crate) use self::reading::Reading;
pub(crate) use self::syntactic::{Comparer, Side};
use self::tree::Tree;

/// Keys under numbers that the caller gives in ascending order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Index {
    keys: FxHashMap<u64, Key>,
    tree: Tree,
    paths: Paths,
}

impl Index {
    pub(crate) fn insert(&mut self, id: u64, key: Key) {
        self.paths.insert(id, &key);
        self.keys.insert(id, key);
        self.tree.insert(id, &self.keys);
    }

    pub(crate) fn remove(&mut self, id: u64) {
        if let Some(key) = self.keys.remove(&id) {
            self.paths.remove(id, &key);
            self.tree.remove(id, &key);
        }
    }

    /// The entries whose keys fit, ascending.
    pub(crate) fn candidates(&self, query: &Key, frozen: Frozen) -> Vec<u64> {
        let mut ids = self.shortlist(query, frozen);
        ids.retain(|id| self.keys[id].fits(query, frozen));
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    /// The tree may work for as long as the rarest path would take.
    fn shortlist(&self, query: &Key, frozen: Frozen) -> Vec<u64> {
        let lists = self.paths.rarest(query, frozen);
        let allowance = lists.iter().map(|ids| ids.len()).sum();
        let by_path = || lists.iter().flat_map(|ids| ids.iter()).collect();
        self.tree.find(query, frozen, allowance).unwrap_or_else(by_path)
    }
}

#[cfg(test)]
mod tests;
