//! The table of metavariables. Most have no parameters and nothing waits for them, so those take
//! sixteen bytes: a large first-order problem waits mostly for this memory.

use std::ops::{Index, IndexMut};

use sos_kernel::{MetaId, TermId};

use super::UNSET;
use super::definitions::Definition;
use super::goals::{NO_WATCH, WatchId};
use super::mentions::{MentionId, NO_MENTION};

/// All that a step may know of a metavariable.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Meta {
    pub(crate) value: TermId,
    pub(crate) result: TermId,
    pub(crate) arity: u32,
    pub(crate) rigid: bool,
    /// The changes of variables that led to it, and may have unsettled another goal.
    pub(crate) changes: u8,
    /// The groups, a bit for each, of which the branch takes its value for a single atom.
    pub(crate) atomic_in: u16,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) value: TermId,
    pub(super) result: TermId,
    /// The latest vertex that it occurs in.
    pub(super) mention: MentionId,
    /// A place in `MetaTable::details`, or past its end.
    details: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Details {
    owner: MetaId,
    first_param: u32,
    /// A place in `MetaTable::definitions`, or past its end.
    definition: u32,
    pub(super) arity: u32,
    /// The latest goal that waits for it.
    pub(super) watch: WatchId,
    pub(super) rigid: bool,
    pub(super) changes: u8,
    pub(super) atomic_in: u16,
}

const NO_DETAILS: u32 = u32::MAX;

const PLAIN: Details = Details {
    owner: MetaId(0),
    first_param: 0,
    definition: u32::MAX,
    arity: 0,
    watch: NO_WATCH,
    rigid: false,
    changes: 0,
    atomic_in: 0,
};

#[derive(Debug, Default)]
pub(super) struct MetaTable {
    entries: Vec<Entry>,
    details: Vec<Details>,
    params: Vec<TermId>,
    definitions: Vec<Definition>,
}

/// The extent of a table, to cut it back to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    entries: u32,
    details: u32,
    params: u32,
    definitions: u32,
}

impl MetaTable {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline(always)]
    pub(super) fn add(&mut self, params: &[TermId], result: TermId) -> MetaId {
        let (owner, mut details) = (MetaId::new(self.entries.len()), NO_DETAILS);
        if !params.is_empty() {
            details = self.details.len() as u32;
            let (first_param, arity) = (self.params.len() as u32, params.len() as u32);
            self.details.push(Details { owner, first_param, arity, ..PLAIN });
            self.params.extend(params.iter().copied());
        }
        self.entries.push(Entry { value: UNSET, result, mention: NO_MENTION, details });
        owner
    }

    #[inline(always)]
    pub(super) fn get(&self, meta: MetaId) -> Meta {
        let Entry { value, result, .. } = self[meta];
        let Details { arity, rigid, changes, atomic_in, .. } = *self.details(meta);
        Meta { value, result, arity, rigid, changes, atomic_in }
    }

    /// True only if it has no parameters, can be bound, and wakes nothing.
    #[inline(always)]
    pub(super) fn is_plain(&self, meta: MetaId) -> bool {
        self[meta].details == NO_DETAILS
    }

    #[inline(always)]
    pub(super) fn details(&self, meta: MetaId) -> &Details {
        self.details.get(self[meta].details as usize).unwrap_or(&PLAIN)
    }

    /// Whoever changes those of an older metavariable must see to the trail.
    pub(super) fn details_mut(&mut self, owner: MetaId) -> &mut Details {
        let place = &mut self.entries[owner.index()].details;
        if *place == NO_DETAILS {
            *place = self.details.len() as u32;
            self.details.push(Details { owner, ..PLAIN });
        }
        &mut self.details[*place as usize]
    }

    #[inline]
    pub(super) fn params(&self, meta: MetaId) -> &[TermId] {
        let details = self.details(meta);
        &self.params[details.first_param as usize..][..details.arity as usize]
    }

    /// For the latest metavariable.
    pub(super) fn define(&mut self, meta: MetaId, definition: Definition) {
        self.details_mut(meta).definition = self.definitions.len() as u32;
        self.definitions.push(definition);
    }

    #[inline]
    pub(super) fn has_definitions(&self) -> bool {
        !self.definitions.is_empty()
    }

    #[inline]
    pub(super) fn definition(&self, meta: MetaId) -> Option<&Definition> {
        self.has_definitions().then_some(())?;
        self.definitions.get(self.details(meta).definition as usize)
    }

    pub(super) fn definition_mut(&mut self, meta: MetaId) -> Option<&mut Definition> {
        let place = self.details(meta).definition as usize;
        self.definitions.get_mut(place)
    }

    #[inline]
    pub(super) fn extent(&self) -> Extent {
        let [entries, details, params] =
            [self.entries.len(), self.details.len(), self.params.len()].map(|len| len as u32);
        Extent { entries, details, params, definitions: self.definitions.len() as u32 }
    }

    #[inline]
    pub(super) fn truncate(&mut self, to: Extent) {
        self.entries.truncate(to.entries as usize);
        self.params.truncate(to.params as usize);
        self.definitions.truncate(to.definitions as usize);
        for Details { owner, .. } in self.details.drain(to.details as usize..) {
            if let Some(entry) = self.entries.get_mut(owner.index()) {
                entry.details = NO_DETAILS;
            }
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
            + size_of_val(&self.details[..])
            + size_of_val(&self.params[..])
    }
}

impl Index<MetaId> for MetaTable {
    type Output = Entry;

    #[inline(always)]
    fn index(&self, meta: MetaId) -> &Entry {
        &self.entries[meta.index()]
    }
}

impl IndexMut<MetaId> for MetaTable {
    #[inline(always)]
    fn index_mut(&mut self, meta: MetaId) -> &mut Entry {
        &mut self.entries[meta.index()]
    }
}
