//! The occurs check, over triangular bindings.
//!
//! It searches down from the value and up from the metavariable in turn, so it costs as much as the
//! shorter way. Either alone is quadratic on some chain of bindings.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use sos_kernel::{MetaId, TermId, Terms};

use super::{State, UNSET, Undo};

sos_kernel::id! {
    pub(super) struct MentionId;
}

pub(super) const NO_MENTION: MentionId = MentionId(u32::MAX);

/// The metavariables that each direction may meet in its first turn.
const FIRST_TURN: u32 = 32;

/// A binding in which a metavariable occurs, and the mention before it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mention {
    owner: MetaId,
    pub(super) earlier: MentionId,
}

/// What a term holds, without a look through bindings.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Met {
    Unbound,
    Bound,
    Owner,
}

impl State {
    /// Whether `meta` occurs in `term` or in the bindings that it reaches. With `BINDS`, the term is
    /// about to become its value.
    #[inline]
    pub(super) fn occurs<const BINDS: bool>(
        &mut self,
        terms: &Terms,
        meta: MetaId,
        term: TermId,
    ) -> bool {
        match self.scan::<BINDS>(terms, meta, term) {
            Met::Unbound => false,
            Met::Bound => {
                self.metas[meta.index()].mention != NO_MENTION && self.reaches(terms, term, meta)
            }
            Met::Owner => true,
        }
    }

    /// Meets the metavariables of `term`. With `BINDS`, it notes that `owner` mentions them.
    #[inline]
    pub(super) fn scan<const BINDS: bool>(
        &mut self,
        terms: &Terms,
        owner: MetaId,
        term: TermId,
    ) -> Met {
        // Most values are one metavariable.
        if let Some(meta) = terms.meta(term)
            && self.metas[meta.index()].arity == 0
        {
            self.budget.work += 1;
            return self.meet::<BINDS>(owner, meta);
        }
        if terms.size(term) < Terms::LARGE {
            // Its frames are a quarter of the usual size.
            return Terms::with_stack(terms.size(term) / 4, || {
                self.scan_small::<BINDS>(terms, owner, term)
            });
        }
        let mut met = Met::Unbound;
        self.any_meta(terms, term, false, |this, meta| {
            met = met.max(this.meet::<BINDS>(owner, meta));
            met == Met::Owner
        });
        met
    }

    /// For a term that is too small to be deep, or to be worth remembering its shared parts.
    fn scan_small<const BINDS: bool>(&mut self, terms: &Terms, owner: MetaId, term: TermId) -> Met {
        self.budget.work += 1;
        let mut met = terms.meta(term).map_or(Met::Unbound, |meta| self.meet::<BINDS>(owner, meta));
        for &arg in terms.args(term) {
            if terms.has_metas(arg) {
                met = met.max(self.scan_small::<BINDS>(terms, owner, arg));
            }
        }
        met
    }

    #[inline(always)]
    fn meet<const BINDS: bool>(&mut self, owner: MetaId, meta: MetaId) -> Met {
        if meta == owner {
            return Met::Owner;
        }
        let entry = &mut self.metas[meta.index()];
        if BINDS && self.mentions.get(entry.mention.index()).is_none_or(|last| last.owner != owner)
        {
            self.mentions.push(Mention { owner, earlier: entry.mention });
            entry.mention = MentionId::new(self.mentions.len() - 1);
            self.trail.push(Undo::Mention(meta));
        }
        if entry.value == UNSET { Met::Unbound } else { Met::Bound }
    }

    fn reaches(&mut self, terms: &Terms, term: TermId, sought: MetaId) -> bool {
        let mut turn = FIRST_TURN;
        loop {
            let (mut left, mut is_found) = (turn, false);
            let is_cut = self.any_meta(terms, term, true, |_, meta| {
                (left, is_found) = (left - 1, meta == sought);
                is_found || left == 0
            });
            if is_found || !is_cut {
                return is_found;
            }
            // Mentions outlive a refused binding and a dropped argument, so they only rule out.
            if let Some(walk) = self.mark_owners(sought, turn)
                && !self.any_meta(terms, term, false, |this, meta| {
                    this.metas[meta.index()].walk == walk
                })
            {
                return false;
            }
            turn = turn.saturating_mul(4);
        }
    }

    /// Marks the metavariables whose bindings reach `meta`, unless that takes more than `turn` mentions.
    fn mark_owners(&mut self, meta: MetaId, turn: u32) -> Option<u32> {
        let (walk, mut left) = (self.new_walk(), turn);
        let mut pending =
            SmallVec::<[MentionId; 16]>::from_slice(&[self.metas[meta.index()].mention]);
        while let Some(mention) = pending.pop() {
            let Some(&Mention { owner, earlier }) = self.mentions.get(mention.index()) else {
                continue;
            };
            left = left.checked_sub(1)?;
            self.budget.work += 1;
            pending.push(earlier);
            let entry = &mut self.metas[owner.index()];
            if std::mem::replace(&mut entry.walk, walk) != walk {
                pending.push(entry.mention);
            }
        }
        Some(walk)
    }

    #[inline]
    pub(super) fn any_meta(
        &mut self,
        terms: &Terms,
        term: TermId,
        through: bool,
        mut test: impl FnMut(&mut State, MetaId) -> bool,
    ) -> bool {
        let walk = if through { self.new_walk() } else { 0 };
        let mut seen: Option<FxHashSet<TermId>> = None;
        let mut pending: SmallVec<[TermId; 16]> = SmallVec::new();
        let mut next = Some(term);
        while let Some(term) = next {
            self.budget.work += 1;
            if terms.size(term) < Terms::LARGE || seen.get_or_insert_default().insert(term) {
                if let Some(meta) = terms.meta(term) {
                    if test(self, meta) {
                        return true;
                    }
                    let entry = &mut self.metas[meta.index()];
                    if through && entry.value != UNSET && entry.walk != walk {
                        entry.walk = walk;
                        pending.push(entry.value);
                    }
                }
                for &arg in terms.args(term) {
                    if terms.has_metas(arg) {
                        pending.push(arg);
                    }
                }
            }
            next = pending.pop();
        }
        false
    }

    /// A number that no metavariable is marked with.
    fn new_walk(&mut self) -> u32 {
        self.walk += 1;
        if self.walk as u32 == 0 {
            self.metas.iter_mut().for_each(|meta| meta.walk = 0);
            self.walk += 1;
        }
        self.walk as u32
    }
}
