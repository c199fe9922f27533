//! The names that a solver's metavariables and constants have in trees.

use sos_kernel::MetaId;

use crate::api::name_table::NameTable;
use crate::api::names::Name;

/// Names and ids, both ways. They are added in the order of their ids.
pub(super) struct Named {
    ids: NameTable<Name, MetaId>,
    /// For each id, its place in `ids`. One that is stale points at another id, or past the end.
    places: Vec<u32>,
}

impl Named {
    pub(super) fn new() -> Named {
        Named { ids: NameTable::new(), places: Vec::new() }
    }

    #[inline]
    pub(super) fn add(&mut self, id: MetaId, name: Name) {
        if self.places.len() <= id.index() {
            self.places.resize(id.index() + 64, u32::MAX);
        }
        self.places[id.index()] = self.ids.len() as u32;
        self.ids.push(name, id);
    }

    #[inline]
    pub(super) fn id(&self, name: &Name) -> Option<MetaId> {
        self.ids.get(name).copied()
    }

    #[inline]
    pub(super) fn name(&self, id: MetaId) -> Option<&Name> {
        let (name, own) = self.ids.entries().get(*self.places.get(id.index())? as usize)?;
        (*own == id).then_some(name)
    }

    /// Forgets the ids from `count` on.
    #[inline]
    pub(super) fn truncate(&mut self, count: u32) {
        self.ids.pop_while(|id| id.0 >= count);
    }
}
