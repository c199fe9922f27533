//! What is known or assumed about each node.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sos_kernel::{MetaId, TermId, Terms};

use super::{UNSET, Undo, View};
use crate::theory::Tables;

/// What is known about the root of a node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Root {
    #[default]
    Unknown,
    /// No instance rewrites at the root.
    Rigid,
    /// The branch assumes that the instance keeps its root once its arguments are normal.
    Frozen,
    /// The same for a sum or a word, except that its unit may still collapse it.
    Irreducible,
    /// The branch assumes that a term of a law keeps a root of that law, whatever cancels in it.
    Kept,
    /// The branch assumes that this use of a metavariable takes a parameter apart.
    Projective,
    Reduct(TermId),
    /// The evaluator has reduced it once, and not kept the result.
    Evaluated,
    /// A rule waits for this metavariable alone.
    StuckOn(MetaId),
    /// Rules wait for several things, as of this epoch.
    StuckAt(u32),
    /// It needs fuel to go on, as of this epoch.
    Starved(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Memo {
    pub(crate) root: Root,
    /// The normal form as of `epoch`.
    pub(crate) normal: TermId,
    pub(crate) epoch: u32,
}

impl Default for Memo {
    fn default() -> Memo {
        Memo { root: Root::Unknown, normal: UNSET, epoch: 0 }
    }
}

/// The memo of each node.
#[derive(Debug, Default)]
pub(super) struct Memos {
    /// Those from node number `first` on. The nodes of a large theory are left out, as few are ever met.
    list: Vec<Memo>,
    first: usize,
    earlier: FxHashMap<TermId, Memo>,
}

impl Memos {
    pub(super) fn new(theory: &Tables) -> Memos {
        Memos { first: if theory.is_large() { theory.base.len() } else { 0 }, ..Memos::default() }
    }

    #[inline]
    fn get(&self, term: TermId) -> Option<&Memo> {
        match term.index().checked_sub(self.first) {
            Some(index) => self.list.get(index),
            None => self.earlier.get(&term),
        }
    }

    /// If the list must grow, it does so for an arena of this many nodes.
    #[inline]
    pub(super) fn entry(&mut self, term: TermId, nodes: usize) -> &mut Memo {
        let Some(index) = term.index().checked_sub(self.first) else {
            return self.earlier.entry(term).or_default();
        };
        if self.list.len() <= index {
            self.list.resize(nodes - self.first, Memo::default());
        }
        &mut self.list[index]
    }

    #[inline]
    pub(super) fn truncate(&mut self, nodes: usize) {
        self.list.truncate(nodes - self.first);
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.list[..])
    }
}

impl<X> View<'_, X> {
    #[inline]
    pub(crate) fn memo(&self, term: TermId) -> Memo {
        self.state.memos.get(term).copied().unwrap_or_default()
    }

    #[inline]
    pub(crate) fn remember(&mut self, term: TermId, change: impl FnOnce(&mut Memo)) {
        let state = &mut *self.state;
        let memo = state.memos.entry(term, self.terms.len());
        if term.0 < state.fence {
            state.trail.push(Undo::Memo(term));
            state.old_memos.push(*memo);
        }
        change(memo);
    }

    /// The normal form of `term`, if that is known.
    #[inline]
    pub(crate) fn normal_form(&self, term: TermId) -> Option<TermId> {
        let Memo { normal, epoch, .. } = self.memo(term);
        (normal != UNSET && (epoch == self.epoch() || !self.terms.has_metas(normal)))
            .then_some(normal)
    }

    /// Changes with each binding and each freeze.
    #[inline]
    pub(crate) fn epoch(&self) -> u32 {
        self.state.registers.epoch
    }

    /// Assumes something of the root of a term, on this branch.
    pub(crate) fn assume(&mut self, term: TermId, root: Root) {
        self.remember(term, |memo| memo.root = root);
        self.state.registers.assumes = true;
    }

    /// Assumes, on this branch, that no instance of a stuck term rewrites at the root.
    pub(crate) fn freeze(&mut self, term: TermId) {
        self.settle_root(term, Root::Frozen);
    }

    /// Assumes, on this branch, what becomes of a stuck term, which may let others move.
    pub(crate) fn settle_root(&mut self, term: TermId, root: Root) {
        self.assume(term, root);
        self.state.registers.epoch = self.state.registers.epoch.wrapping_add(1);
    }

    /// Gives a copy, whose arguments are equal up to renaming, the frozen root of `term`.
    pub(crate) fn inherit(&mut self, copy: TermId, term: TermId) {
        let is_local = |op| !self.theory.op(op).is_associative() && self.theory.op(op).matched > 0;
        if self.memo(term).root == Root::Frozen && self.terms.op(term).is_some_and(is_local) {
            self.assume(copy, Root::Frozen);
        }
    }

    /// The same for all parts of a small term and of its copy under other variables.
    pub(super) fn inherit_all(&mut self, copy: TermId, term: TermId) {
        let mut pending = SmallVec::<[_; 8]>::from_slice(&[(copy, term)]);
        while let Some((copy, term)) = pending.pop() {
            if copy != term && self.terms.meta(term).is_none() {
                self.inherit(copy, term);
                let pairs = self.terms.args(copy).iter().zip(self.terms.args(term));
                pending.extend(pairs.map(|(&copy, &term)| (copy, term)));
            }
        }
    }

    /// Whether a term is small, and may have frozen parts that are worth [`View::inherit_all`].
    #[inline]
    pub(super) fn may_bequeath(&self, term: TermId) -> bool {
        !self.state.normal_forms.is_empty() && self.terms.size(term) < Terms::LARGE
    }

    /// Assumes, on this branch, that every instance of `term` is a normal form.
    pub(crate) fn assume_normal(&mut self, term: TermId) {
        self.state.normal_forms.push(term);
    }

    /// Assumes, on this branch, that no open type turns out to have just one value.
    pub(crate) fn leave_types_open(&mut self) {
        (self.state.registers.leaves_types_open, self.state.registers.assumes) = (true, true);
    }

    pub(crate) fn leaves_types_open(&self) -> bool {
        self.state.registers.leaves_types_open
    }

    /// Whether the branch assumes anything beside its goals.
    pub(crate) fn has_assumptions(&self) -> bool {
        self.state.registers.assumes || !self.state.normal_forms.is_empty()
    }

    pub(crate) fn assumed_normal(&self) -> &[TermId] {
        &self.state.normal_forms
    }
}
