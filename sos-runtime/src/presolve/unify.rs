//! First-order unification without a trail or an occurs check. The copy finds the cycles, all at once.

use rustc_hash::FxHashSet;
use sos_kernel::first_order::{self, Bindings, Merge, Pair, Unsolved};
use sos_kernel::{Head, MetaId, TermId, Terms};

use super::Input;
use crate::store::UNSET;

/// What is known of one metavariable. It is as large as its entry in an answer, which takes its place.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    /// Closed, or [`UNSET`]. Only a metavariable without parameters gets one here.
    pub(super) value: TermId,
    /// The constraint that bound it, until the copy has other uses for this.
    pub(super) state: u32,
}

/// A pair that needs more than (decompose) and (eliminate*).
pub(super) struct Stuck {
    pub(super) pair: Pair,
    pub(super) origin: u32,
    /// Variables beside those of its constraint may be in scope.
    pub(super) is_under_binder: bool,
}

/// The bindings, which may be cyclic, and the stuck pairs have the problem's unifiers.
pub(super) struct Unified {
    pub(super) slots: Vec<Slot>,
    pub(super) stuck: Vec<Stuck>,
    pub(super) work: usize,
    /// The constraints whose bindings another one has used, if that was asked for and is known.
    pub(super) relied_on: Option<FxHashSet<u32>>,
}

struct Unifier<'a> {
    input: Input<'a>,
    slots: Vec<Slot>,
    origin: u32,
    has_met_binder: bool,
    relied_on: Option<FxHashSet<u32>>,
    work: usize,
    /// The work of a problem that shares no subterm. Past it, `classes` are kept.
    unchecked: usize,
    /// A union-find forest over the nodes that have been decomposed, which also ends a walk round a cycle.
    classes: Vec<TermId>,
}

/// Without `may_split`, it gives up at the first stuck pair that can be no pattern.
pub(super) fn constraints(input: Input, may_split: bool, notes_uses: bool) -> Option<Unified> {
    let (problem, terms) = (input.problem, &input.problem.terms);
    let mut unifier = Unifier {
        input,
        slots: vec![Slot { value: UNSET, state: 0 }; problem.metas.len()],
        origin: 0,
        has_met_binder: false,
        relied_on: notes_uses.then(FxHashSet::default),
        work: 0,
        unchecked: terms.len(),
        classes: Vec::new(),
    };
    let (mut pending, mut stuck) = (Vec::new(), Vec::new());
    for (origin, constraint) in (0..).zip(&problem.constraints) {
        (unifier.origin, unifier.has_met_binder) = (origin, false);
        let mut next = Some((constraint.left, constraint.right));
        while let Some(pair) = next
            && let Err(unsolved) = unifier.run(terms, pair, &mut pending)
        {
            let pair = unsolved.pair();
            let is_type = |side| match terms.head(side) {
                Head::Meta(meta) => problem.metas[meta.index()].is_type(),
                head => matches!(head, Head::Sort(_)),
            };
            let is_flexible = terms.meta(pair.0).or(terms.meta(pair.1)).is_some();
            if is_type(pair.0) || !(may_split || is_flexible) {
                return None;
            }
            stuck.push(Stuck { pair, origin, is_under_binder: unifier.has_met_binder });
            next = pending.pop();
        }
    }
    let Unifier { slots, work, relied_on, classes, .. } = unifier;
    // A class does not say which constraint has made it.
    Some(Unified { slots, stuck, work, relied_on: relied_on.filter(|_| classes.is_empty()) })
}

impl Unifier<'_> {
    /// Apart from its caller, the loop can keep the arena's bounds in registers.
    #[inline(never)]
    fn run(&mut self, terms: &Terms, pair: Pair, pending: &mut Vec<Pair>) -> Result<(), Unsolved> {
        first_order::unify(terms, self, pair, pending)
    }

    /// Applies bindings at the root, and halves the path that it takes.
    #[inline(always)]
    fn head(&mut self, terms: &Terms, mut term: TermId) -> TermId {
        while let Some(meta) = terms.meta(term)
            && let value = self.slots[meta.index()].value
            && value != UNSET
        {
            if self.relied_on.is_some() {
                self.note_use(meta);
            }
            let further = terms.meta(value).map_or(UNSET, |next| self.slots[next.index()].value);
            if further == UNSET {
                return value;
            }
            (self.slots[meta.index()].value, term) = (further, further);
        }
        term
    }

    #[inline(never)]
    fn note_use(&mut self, meta: MetaId) {
        let origin = self.slots[meta.index()].state;
        if let Some(relied_on) = self.relied_on.as_mut().filter(|_| origin != self.origin) {
            relied_on.insert(origin);
        }
    }

    #[inline(always)]
    fn takes(&self, terms: &Terms, meta: MetaId, (flex, value): Pair) -> bool {
        terms.is_leaf(flex) && terms.loose(value) == 0 && !self.input.is_rigid(meta)
    }

    /// Puts two nodes in one class. False if they were.
    #[cold]
    fn join(&mut self, terms: &Terms, (left, right): Pair) -> bool {
        let classes = &mut self.classes;
        if classes.is_empty() {
            classes.extend(TermId::below(terms.len()));
        }
        let [left, right] = [left, right].map(|mut node| {
            while classes[node.index()] != node {
                classes[node.index()] = classes[classes[node.index()].index()];
                node = classes[node.index()];
            }
            node
        });
        classes[left.max(right).index()] = left.min(right);
        left != right
    }
}

impl Bindings for Unifier<'_> {
    #[inline(always)]
    fn resolve(&mut self, terms: &Terms, (left, right): Pair) -> Option<Pair> {
        self.work += 1;
        Some((self.head(terms, left), self.head(terms, right)))
    }

    #[inline(always)]
    fn bind(&mut self, terms: &Terms, (left, right): Pair) -> bool {
        let takes = |meta, pair| self.takes(terms, meta, pair);
        let (meta, value) = match (terms.meta(left), terms.meta(right)) {
            (Some(m), None) if takes(m, (left, right)) => (m, right),
            (Some(m), Some(n)) if m == n => return terms.is_leaf(left),
            // The younger one is bound, as in the store.
            (Some(m), Some(n)) if m < n && takes(n, (right, left)) => (n, left),
            (Some(m), Some(_)) if takes(m, (left, right)) => (m, right),
            (_, Some(n)) if takes(n, (right, left)) => (n, left),
            _ => return false,
        };
        self.slots[meta.index()] = Slot { value, state: self.origin };
        true
    }

    #[inline(always)]
    fn merge(&mut self, terms: &Terms, (left, right): Pair) -> Merge {
        if terms.is_leaf(left) {
            return Merge::Known;
        }
        let mut equal = 0;
        if let Some(op) = terms.op(left) {
            // The shortcuts decompose the first kind, and the paper's rules the second.
            let (theory, info) = (self.input.theory, self.input.theory.op(op));
            if !(info.plain || self.input.is_inert(op)) || !(theory.is_exact() || info.immutable) {
                return Merge::Refused;
            }
            self.has_met_binder |= info.binds;
            while equal < info.generics && terms.arg(left, equal) == terms.arg(right, equal) {
                equal += 1;
            }
        }
        if self.work > self.unchecked && !self.join(terms, (left, right)) {
            return Merge::Known;
        }
        Merge::DecomposeFrom(equal)
    }
}
