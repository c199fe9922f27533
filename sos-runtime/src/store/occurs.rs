//! The occurs check, over triangular bindings.
//!
//! It searches down from the value and up from the metavariable in turn, so it costs as much as the
//! shorter way. Either alone is quadratic on some chain of bindings.
//!
//! Where both ways are long, it lifts all that lies below the value to a higher level, and later
//! searches stay within one level. After Bender, Fineman, Gilbert and Tarjan's incremental cycle
//! detection, `m` mentions then take `O(m^1.5)` work at worst, as each level needs `√m` of them.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use sos_kernel::{MetaId, TermId, Terms};

use super::mentions::{Mention, MentionId, Met, NO_MENTION, Vertex};
use super::{State, UNSET};

/// The vertices that each direction may meet in its first turn.
const FIRST_TURN: u32 = 8;

/// A search that is shorter than this never makes a new level.
const LEAST_LAST_TURN: u32 = 64;

/// How a walk goes on from a vertex. It looks at a metavariable's arguments unless it stops.
enum Next {
    Stop,
    Enter,
    Pass,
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
        if !terms.has_metas(term) {
            return false;
        }
        let met = self.scan::<BINDS>(terms, meta.into(), term);
        if met == Met::Owner {
            return true;
        }
        self.lift(terms, term, self.graph.level(meta.into()));
        met == Met::Bound
            && self.metas[meta].mention != NO_MENTION
            && self.reaches(terms, term, meta.into())
    }

    /// Notes a value of `meta`, in which it cannot occur.
    #[inline]
    pub(super) fn note_value(&mut self, terms: &Terms, meta: MetaId, value: TermId) {
        if terms.has_metas(value) {
            self.scan::<true>(terms, meta.into(), value);
            self.lift(terms, value, self.graph.level(meta.into()));
        }
    }

    /// Gives at least this level to all that `term` reaches.
    #[inline]
    fn lift(&mut self, terms: &Terms, term: TermId, level: u32) {
        if level > 0 {
            self.lift_walk(terms, term, level);
        }
    }

    #[cold]
    fn lift_walk(&mut self, terms: &Terms, term: TermId, level: u32) {
        self.walk_down(terms, term, |this, vertex| {
            if this.graph.level(vertex) >= level {
                return Next::Pass;
            }
            this.raise(vertex, level);
            Next::Enter
        });
    }

    /// `term` has been lifted to the level of `sought`, so any way between them stays on that level.
    fn reaches(&mut self, terms: &Terms, term: TermId, sought: Vertex) -> bool {
        let (mut turn, level) = (FIRST_TURN, self.graph.level(sought));
        loop {
            if let Some(is_found) = self.search_down(terms, term, sought, turn) {
                return is_found;
            }
            let last_turn = LEAST_LAST_TURN.max(self.graph.mentions.len().isqrt() as u32);
            // Many searches of middling length pay for a long one, whose lift may end them.
            if self.registers.searched >= last_turn {
                (turn, self.registers.searched) = (last_turn, 0);
            }
            // Mentions outlive a refused binding and a dropped argument, so they only rule out.
            if let Some(walk) = self.mark_owners(sought, turn)
                && !self.walk_down(terms, term, |this, vertex| {
                    if this.is_marked(vertex, walk) { Next::Stop } else { Next::Pass }
                })
            {
                return false;
            }
            if turn == last_turn {
                self.lift(terms, term, level + 1);
                return self.graph.level(sought) > level;
            }
            self.registers.searched += turn;
            turn = last_turn.min(4 * turn);
        }
    }

    /// Whether `term` reaches `sought`, unless that takes more than `turn` vertices.
    fn search_down(
        &mut self,
        terms: &Terms,
        term: TermId,
        sought: Vertex,
        turn: u32,
    ) -> Option<bool> {
        let (walk, level) = (self.new_walk(), self.graph.level(sought));
        let (mut left, mut is_found) = (turn, false);
        let is_cut = self.walk_down(terms, term, |this, vertex| {
            (left, is_found) = (left - 1, vertex == sought);
            match () {
                () if is_found || left == 0 => Next::Stop,
                () if this.graph.level(vertex) <= level && this.mark(vertex, walk) => Next::Enter,
                () => Next::Pass,
            }
        });
        (is_found || !is_cut).then_some(is_found)
    }

    /// Marks the vertices on the level of `sought` that reach it, unless that takes more than
    /// `turn` mentions.
    fn mark_owners(&mut self, sought: Vertex, turn: u32) -> Option<u32> {
        let (walk, level, mut left) = (self.new_walk(), self.graph.level(sought), turn);
        let mut pending = SmallVec::<[MentionId; 16]>::from_slice(&[*self.last_mention(sought)]);
        while let Some(mention) = pending.pop() {
            let Some(&Mention { owner, earlier }) = self.graph.mentions.get(mention.index()) else {
                continue;
            };
            left = left.checked_sub(1)?;
            self.budget.work += 1;
            pending.push(earlier);
            if self.graph.level(owner) == level && self.mark(owner, walk) {
                pending.push(*self.last_mention(owner));
            }
        }
        Some(walk)
    }

    /// Meets the vertices of `term`, and those below the ones that it enters. True if it was stopped.
    #[inline]
    fn walk_down(
        &mut self,
        terms: &Terms,
        term: TermId,
        mut meet: impl FnMut(&mut State, Vertex) -> Next,
    ) -> bool {
        let mut pending = SmallVec::<[TermId; 16]>::from_slice(&[term]);
        while let Some(term) = pending.pop() {
            self.budget.work += 1;
            if terms.size(term) >= Terms::LARGE {
                let vertex = self.vertex_of(terms, term);
                match meet(self, vertex) {
                    Next::Stop => return true,
                    Next::Enter => {}
                    Next::Pass => continue,
                }
            }
            if let Some(meta) = terms.meta(term) {
                match (meet(self, meta.into()), self.metas[meta].value) {
                    (Next::Stop, _) => return true,
                    (Next::Enter, value) if value != UNSET && terms.has_metas(value) => {
                        pending.push(value)
                    }
                    _ => {}
                }
            }
            pending.extend(terms.args(term).iter().copied().filter(|&arg| terms.has_metas(arg)));
        }
        false
    }

    /// Whether `test` holds of a metavariable in `term`, or with `through`, in the bindings it reaches.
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
                    let value = self.metas[meta].value;
                    if through && value != UNSET && self.mark(meta.into(), walk) {
                        pending.push(value);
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
}
