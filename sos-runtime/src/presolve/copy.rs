//! Copies values into the answer with the bindings applied, each once.
//!
//! The same walk is the occurs check and the test for normal forms. A binding that fails either is
//! undone, and left to the search as an equation.

use rustc_hash::{FxHashMap, FxHashSet};
use sos_kernel::{Head, MetaId, TermId, Terms};

use super::Input;
use super::recent::Recent;
use super::unify::{Slot, Stuck};
use crate::store::{Pattern, UNSET};

/// The states of a bound metavariable: its value is being copied; and has led back to it; is a copy.
const OPEN: u32 = u32::MAX - 2;
const CYCLIC: u32 = u32::MAX - 1;
const COPIED: u32 = u32::MAX;

/// The states of one that is not bound, after 0: a pattern may define it; a copy has it.
const CLAIMED: u32 = 1;
const MENTIONED: u32 = 2;

/// An equation for the search. Its sides are copies.
pub(super) struct Left {
    pub(super) sides: [TermId; 2],
    pub(super) origin: u32,
}

/// What may be left to the search.
pub(super) enum Leaving {
    Nothing,
    Pairs,
    /// Only whole constraints, so that the sides of each other one become the same term. So no
    /// binding can be undone that comes from a constraint on which another has relied.
    Constraints {
        relied_on: FxHashSet<u32>,
    },
}

/// A copy in the making, with [`Copier::flaws`] as of its start.
#[derive(Clone, Copy)]
enum Frame {
    Node { term: TermId, next: u32, flaws: u32 },
    Value { meta: MetaId, origin: u32, flaws: u32 },
}

pub(super) struct Copier<'a> {
    pub(super) input: Input<'a>,
    from: &'a Terms,
    pub(super) to: Terms,
    slots: Vec<Slot>,
    pub(super) leaving: Leaving,
    pub(super) left: Vec<Left>,
    /// The constraints that are left whole.
    whole: FxHashSet<u32>,
    /// Counts the operators that may need normalising, and the variables that escape.
    flaws: u32,
    pub(super) work: usize,
    most_work: usize,
    frames: Vec<Frame>,
    children: Vec<TermId>,
    recent: Recent,
    /// The copy of a large node and whether it has a flaw, once the work shows that nodes are shared.
    known: FxHashMap<Key, (TermId, bool)>,
}

/// A node, and for one that is renamed, the pattern's metavariable and the binders above.
type Key = (TermId, Option<(MetaId, u32)>);

impl<'a> Copier<'a> {
    #[inline]
    pub(super) fn new(
        input: Input<'a>,
        slots: Vec<Slot>,
        leaving: Leaving,
        most_work: usize,
    ) -> Self {
        let from = &input.problem.terms;
        let (left, whole, known) = Default::default();
        let (frames, children) = (Vec::with_capacity(16), Vec::with_capacity(16));
        Copier {
            input,
            from,
            to: Terms::for_parts_of(from),
            slots,
            leaving,
            left,
            whole,
            flaws: 0,
            work: 0,
            most_work,
            frames,
            children,
            recent: Recent::new(),
            known,
        }
    }

    /// Copies the value of each bound metavariable.
    #[inline(never)]
    pub(super) fn values(&mut self, from: &Terms) -> Option<()> {
        for meta in MetaId::below(self.slots.len()) {
            let Slot { value, state: origin } = self.slots[meta.index()];
            if value == UNSET || origin == COPIED {
                continue;
            }
            if let Some(copy) = self.recent.find(from, value) {
                self.slots[meta.index()] = Slot { value: copy, state: COPIED };
                continue;
            }
            let flaws = self.flaws;
            self.slots[meta.index()].state = OPEN;
            let copy = self.walk(from, value, None)?;
            self.close(meta, copy, origin, flaws)?;
        }
        if let Leaving::Constraints { .. } = self.leaving {
            std::mem::take(&mut self.left).iter().try_for_each(|it| self.leave_whole(it.origin))?;
        }
        Some(())
    }

    /// `term` over the parameters of `pattern`, if that is a normal value and its first.
    pub(super) fn renamed(&mut self, pattern: &Pattern, term: TermId) -> Option<TermId> {
        let (flaws, state) = (self.flaws, &mut self.slots[pattern.meta.index()].state);
        (*state == 0).then(|| *state = CLAIMED)?;
        self.walk(self.from, term, Some(pattern)).filter(|_| self.flaws == flaws)
    }

    pub(super) fn is_mentioned(&self, meta: MetaId) -> bool {
        self.slots[meta.index()].state == MENTIONED
    }

    /// Binds a metavariable to a copy, unless some copy has it.
    pub(super) fn define(&mut self, meta: MetaId, value: TermId) -> Option<()> {
        (!self.is_mentioned(meta)).then(|| self.slots[meta.index()] = Slot { value, state: COPIED })
    }

    /// Leaves a pair to the search. Under a binder its context is not known, so all its constraint goes.
    pub(super) fn leave(&mut self, stuck: &Stuck) -> Option<()> {
        match self.leaving {
            Leaving::Nothing => None,
            Leaving::Pairs if !stuck.is_under_binder => self.leave_pair(stuck.pair, stuck.origin),
            _ => self.leave_whole(stuck.origin),
        }
    }

    fn leave_whole(&mut self, origin: u32) -> Option<()> {
        let constraint = &self.input.problem.constraints[origin as usize];
        match self.whole.insert(origin) {
            true => self.leave_pair((constraint.left, constraint.right), origin),
            false => Some(()),
        }
    }

    fn leave_pair(&mut self, pair: (TermId, TermId), origin: u32) -> Option<()> {
        let sides = [self.copy(pair.0)?, self.copy(pair.1)?];
        self.left.push(Left { sides, origin });
        Some(())
    }

    pub(super) fn copy(&mut self, term: TermId) -> Option<TermId> {
        if term == TermId::KIND { Some(term) } else { self.walk(self.from, term, None) }
    }

    #[inline]
    pub(super) fn spend(&mut self, work: usize) -> Option<()> {
        self.work += work;
        (self.work < self.most_work).then_some(())
    }

    pub(super) fn copied_values(&self) -> impl Iterator<Item = TermId> {
        self.slots.iter().map(|slot| slot.value).filter(|&value| value != UNSET)
    }

    #[inline]
    pub(super) fn finish(mut self) -> (Terms, Vec<Option<TermId>>) {
        self.to.shrink();
        let binding = |slot: Slot| Some(slot.value).filter(|&value| value != UNSET);
        (self.to, self.slots.into_iter().map(binding).collect())
    }

    /// Ends the copy of a value. Gives what stands for the metavariable from now on.
    #[inline(always)]
    fn close(&mut self, meta: MetaId, copy: TermId, origin: u32, flaws: u32) -> Option<TermId> {
        let slot = &mut self.slots[meta.index()];
        if self.flaws != flaws || slot.state == CYCLIC {
            self.flaws = flaws;
            return self.unbind(meta, copy, origin);
        }
        *slot = Slot { value: copy, state: COPIED };
        Some(copy)
    }

    #[cold]
    fn unbind(&mut self, meta: MetaId, copy: TermId, origin: u32) -> Option<TermId> {
        match &self.leaving {
            Leaving::Nothing => return None,
            Leaving::Constraints { relied_on } if relied_on.contains(&origin) => return None,
            _ => {}
        }
        self.slots[meta.index()] = Slot { value: UNSET, state: MENTIONED };
        let own = self.to.add(Head::Meta(meta), &[]);
        self.left.push(Left { sides: [own, copy], origin });
        Some(own)
    }

    /// Where a node is remembered, if it is.
    #[inline(always)]
    fn key(&self, term: TermId, pattern: Option<&Pattern>, depth: u32) -> Option<Key> {
        (self.work > self.from.len() && self.from.size(term) > 4).then(|| {
            (term, pattern.filter(|_| self.from.loose(term) > depth).map(|it| (it.meta, depth)))
        })
    }

    /// It keeps its own stack, since a new page of the thread's costs as much as a hundred nodes.
    #[inline(never)]
    fn walk(
        &mut self,
        from: &Terms,
        mut term: TermId,
        pattern: Option<&Pattern>,
    ) -> Option<TermId> {
        let mut depth = 0;
        // A walk that gave up has left its frames.
        self.frames.clear();
        loop {
            let mut copy = 'copied: {
                if let Some(meta) = from.meta(term) {
                    match &mut self.slots[meta.index()] {
                        Slot { value, state: COPIED } => break 'copied *value,
                        Slot { value: UNSET, state } => *state = MENTIONED,
                        Slot { state: state @ (OPEN | CYCLIC), .. } => *state = CYCLIC,
                        Slot { value, state } => {
                            self.frames.push(Frame::Value {
                                meta,
                                origin: *state,
                                flaws: self.flaws,
                            });
                            (term, *state) = (*value, OPEN);
                            break 'copied UNSET;
                        }
                    }
                }
                self.open(from, &mut term, pattern, &mut depth)?
            };
            while copy != UNSET {
                match self.frames.last_mut() {
                    None => return Some(copy),
                    Some(&mut Frame::Value { meta, origin, flaws }) => {
                        copy = self.close(meta, copy, origin, flaws)?;
                    }
                    Some(&mut Frame::Node { term: node, ref mut next, flaws }) => {
                        self.children.push(copy);
                        let args = from.args(node);
                        if let Some(&arg) = args.get(*next as usize) {
                            (term, *next) = (arg, *next + 1);
                            break;
                        }
                        let first = self.children.len() - args.len();
                        copy = self.to.add_like(from, node, &self.children[first..]);
                        self.children.truncate(first);
                        depth -= from.binds(node);
                        if let Some(key) = self.key(node, pattern, depth) {
                            self.known.insert(key, (copy, self.flaws != flaws));
                        }
                        if self.flaws == flaws {
                            self.recent.note(from, node, copy);
                        }
                    }
                }
                self.frames.pop();
            }
        }
    }

    /// The copy of a node that is no bound metavariable, or [`UNSET`] after a move to its first child.
    #[inline(always)]
    fn open(
        &mut self,
        from: &Terms,
        at: &mut TermId,
        pattern: Option<&Pattern>,
        depth: &mut u32,
    ) -> Option<TermId> {
        let (term, flaws) = (*at, self.flaws);
        if let Some(copy) = self.recent.find(from, term) {
            return Some(copy);
        }
        let is_active = from.op(term).is_some_and(|op| !self.input.is_inert(op));
        let Some(&first) = from.args(term).first() else {
            if let Some((pattern, var)) = pattern.zip(from.loose(term).checked_sub(*depth + 1)) {
                let place = pattern.place(var);
                self.flaws = flaws.wrapping_add(place.is_none().into());
                return Some(self.to.var(place.unwrap_or(0) + *depth));
            }
            let copy = self.to.add_like(from, term, &[]);
            match is_active {
                true => self.flaws = flaws.wrapping_add(1),
                false => self.recent.note(from, term, copy),
            }
            return Some(copy);
        };
        if let Some(key) = self.key(term, pattern, *depth)
            && let Some(&(copy, has_flaw)) = self.known.get(&key)
        {
            self.flaws = flaws.wrapping_add(has_flaw.into());
            return Some(copy);
        }
        self.spend(from.arity(term))?;
        self.flaws = flaws.wrapping_add(is_active.into());
        self.frames.push(Frame::Node { term, next: 1, flaws });
        (*at, *depth) = (first, *depth + from.binds(term));
        Some(UNSET)
    }
}
