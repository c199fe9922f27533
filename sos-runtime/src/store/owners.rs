//! Walks up from a metavariable to those whose values reach it.
//!
//! That gives its level without any cost to a binding. A mention outlives an argument that a value
//! drops, so a level may be too low, and never too high.

use rustc_hash::FxHashSet;
use sos_kernel::MetaId;

use super::Store;
use super::mentions::Vertex;

impl Store {
    fn owners(&self, vertex: Vertex) -> impl Iterator<Item = Vertex> {
        let mentions = &self.state.graph.mentions;
        let last = mentions.get(self.state.mention_of(vertex).index());
        std::iter::successors(last, |it| mentions.get(it.earlier.index())).map(|it| it.owner)
    }

    pub(crate) fn oldest_owner(&self, meta: MetaId) -> MetaId {
        let (mut oldest, mut pending, mut seen) = (meta, vec![meta.into()], FxHashSet::default());
        while let Some(vertex) = pending.pop() {
            oldest = Vertex::meta(vertex).map_or(oldest, |owner| owner.min(oldest));
            pending.extend(self.owners(vertex).filter(|&owner| seen.insert(owner)));
        }
        oldest
    }

    /// Keeps those that no metavariable below `first` is or reaches. It meets each owner once.
    pub(crate) fn retain_unowned(&self, metas: &mut Vec<MetaId>, first: MetaId) {
        let is_old = |vertex: Vertex| vertex.meta().is_some_and(|meta| meta < first);
        let mut pending = Vec::from_iter(metas.iter().map(|&meta| Vertex::from(meta)));
        let (mut seen, mut edges) = (FxHashSet::from_iter(pending.iter().copied()), Vec::new());
        let mut old = Vec::new();
        while let Some(vertex) = pending.pop() {
            if is_old(vertex) {
                old.push(vertex);
                continue;
            }
            for owner in self.owners(vertex) {
                edges.push((owner, vertex));
                pending.extend(seen.insert(owner).then_some(owner));
            }
        }
        edges.sort_unstable();
        while let Some(owner) = old.pop() {
            if seen.remove(&owner) {
                let own = &edges[edges.partition_point(|edge| edge.0 < owner)..];
                old.extend(own.iter().take_while(|edge| edge.0 == owner).map(|edge| edge.1));
            }
        }
        metas.retain(|&meta| seen.contains(&meta.into()));
    }
}
