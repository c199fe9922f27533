//! Lists, copies and freezes the metavariables that have no value.

use rustc_hash::{FxHashMap, FxHashSet};
use sos_kernel::stack::grow;
use sos_kernel::{Head, MetaId, TermId, Terms};

use super::{Failed, Incremental, Snapshot};
use crate::store::{Change, GoalId, UNSET};

/// The point at which a level was entered. All that is made later is on that level or a deeper
/// one, unless something older has come to mention it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Age {
    pub metas: u32,
    goals: u32,
}

impl Incremental {
    pub fn age(&self) -> Age {
        Age { metas: self.meta_count(), goals: self.machine.store.next_parked().0 }
    }

    /// The unknown terms that `terms` reach, from left to right. Each is listed once.
    pub fn unsolved(&self, terms: &[TermId]) -> Vec<MetaId> {
        self.open_metas(terms, false)
    }

    /// The same, perhaps with the unknown types.
    pub fn open_metas(&self, terms: &[TermId], with_types: bool) -> Vec<MetaId> {
        let (store, mut found) = (&self.machine.store, Vec::new());
        let (mut metas, mut nodes) = (FxHashSet::default(), FxHashSet::default());
        let mut pending = Vec::from_iter(terms.iter().rev().copied());
        while let Some(term) = pending.pop() {
            let is_repeat = store.terms.size(term) >= Terms::LARGE && !nodes.insert(term);
            if is_repeat || !store.terms.has_metas(term) {
                continue;
            }
            pending.extend(store.terms.args(term).iter().rev());
            let Some(meta) = store.terms.meta(term).filter(|&it| metas.insert(it)) else {
                continue;
            };
            match store.meta(meta) {
                entry if entry.value != UNSET => pending.push(entry.value),
                entry if entry.rigid || entry.result == TermId::KIND && !with_types => {}
                _ => found.push(meta),
            }
        }
        found
    }

    /// The oldest metavariable whose value reaches `meta`, or that itself.
    pub fn oldest_owner(&self, meta: MetaId) -> MetaId {
        self.machine.store.oldest_owner(meta)
    }

    /// Those of `metas` that nothing from before `age` reaches, and no postponed constraint.
    pub fn younger(&mut self, age: Age, mut metas: Vec<MetaId>) -> Vec<MetaId> {
        let store = &self.machine.store;
        store.retain_unowned(&mut metas, MetaId(age.metas));
        // An older goal has only what older metavariables reach.
        let goals = (age.goals..store.next_parked().0).map(|goal| store.parked(GoalId(goal)));
        let sides = goals.filter(|it| it.is_open).flat_map(|it| [it.goal.left, it.goal.right]);
        let held = FxHashSet::from_iter(self.unsolved(&Vec::from_iter(sides)));
        metas.retain(|meta| !held.contains(meta));
        metas
    }

    /// A copy of a resolved term, with a new metavariable for each of `metas`, which ascend.
    pub fn renamed(&mut self, term: TermId, metas: &[MetaId]) -> TermId {
        let first = self.meta_count();
        for &meta in metas {
            let params = self.meta_params(meta).to_vec();
            self.fresh_meta(&params, self.meta_result(meta));
        }
        let new = |meta| metas.binary_search(&meta).ok().map(|place| MetaId(first + place as u32));
        rename(self.terms_mut(), term, &new, &mut FxHashMap::default())
    }

    /// Whether one of the first `count` metavariables is a type that was bound since `snapshot`.
    pub fn has_bound_older_type(&self, snapshot: Snapshot, count: u32) -> bool {
        let is_older_type = |meta: MetaId| meta.0 < count && self.meta_result(meta) == TermId::KIND;
        let mut changes = self.machine.changes_since(&snapshot.0);
        changes.any(|change| matches!(change, Change::Bound(meta, _) if is_older_type(meta)))
    }

    /// Makes constants of `metas`, and goes on with what waited for them. Changes nothing on failure.
    pub fn freeze(&mut self, metas: &[MetaId]) -> Result<(), Box<Failed>> {
        self.transact(None, |view| {
            metas.iter().for_each(|&meta| view.make_rigid(meta));
            Ok(())
        })
    }
}

fn rename(
    terms: &mut Terms,
    term: TermId,
    new: &impl Fn(MetaId) -> Option<MetaId>,
    seen: &mut FxHashMap<TermId, TermId>,
) -> TermId {
    if !terms.has_metas(term) {
        return term;
    }
    let is_large = terms.size(term) >= Terms::LARGE;
    if is_large && let Some(&known) = seen.get(&term) {
        return known;
    }
    let mut copy = grow(|| terms.map_args(term, |terms, arg| rename(terms, arg, new, seen)));
    if let Some(meta) = terms.meta(term).and_then(new) {
        let args = terms.args(copy).to_vec();
        copy = terms.add(Head::Meta(meta), &args);
    }
    if is_large {
        seen.insert(term, copy);
    }
    copy
}
