//! Traces a failure back: to its places in the constraint, and to the constraints that led there.
//!
//! The solver's loops keep no history. It is all found afterwards, by following the bindings from
//! the sides of the constraint to the two nodes that failed.

use rustc_hash::FxHashSet;
use sos_kernel::{Head, MetaId, RefutationData, TermId};

use crate::step::RuleView;
use crate::store::{Change, UNSET};

/// The nodes that are looked at beyond the constraint's common part. A longer trace is cut short.
const MOST_WORK: usize = 1 << 16;

/// A refutation, with the way to it.
#[derive(Debug)]
pub struct Failed {
    pub data: RefutationData,
    /// On the left side of the constraint, and on the right.
    pub places: [Place; 2],
    /// Whether the left of the failing pair is on the right of the constraint.
    pub is_swapped: bool,
    /// Ascending.
    pub constraints: Vec<u32>,
}

#[derive(Debug, Default)]
pub struct Place {
    pub path: Vec<usize>,
    /// Where the path ends.
    pub node: Option<TermId>,
}

#[derive(Debug, Default)]
pub(super) struct History {
    /// Whether it notes bindings, and the sides of constraints that were not postponed.
    pub(super) is_kept: bool,
    /// By ascending constraint.
    sides: Vec<(u32, [TermId; 2])>,
    /// For each bound metavariable, the constraint that it was bound for, and its first value.
    bindings: Vec<Option<(u32, TermId)>>,
    /// Each constraint with the postponed ones that it woke, ascending.
    woken: Vec<(u32, u32)>,
}

impl History {
    pub(super) fn note_sides(&mut self, constraint: u32, sides: [TermId; 2]) {
        self.sides.push((constraint, sides));
    }

    /// `constraint` is `None` for changes that none asked for.
    pub(super) fn note(&mut self, constraint: Option<u32>, changes: impl Iterator<Item = Change>) {
        for change in changes {
            match change {
                Change::Bound(meta, value) => {
                    if self.bindings.len() <= meta.index() {
                        self.bindings.resize(meta.index() + 1, None);
                    }
                    self.bindings[meta.index()] = constraint.zip(Some(value));
                }
                Change::Woken(origin) => self.woken.extend(constraint.zip(Some(origin))),
            }
        }
    }

    /// Forgets the constraints from this number on.
    #[inline]
    pub(super) fn truncate(&mut self, count: u32) {
        while self.sides.pop_if(|entry| entry.0 >= count).is_some() {}
        while self.woken.pop_if(|entry| entry.0 >= count).is_some() {}
    }

    fn sides(&self, constraint: u32) -> Option<[TermId; 2]> {
        let place = self.sides.binary_search_by_key(&constraint, |entry| entry.0).ok()?;
        Some(self.sides[place].1)
    }

    /// For the failure that the store has just met. `latest` is the constraint that was being added.
    pub(super) fn explain(&self, view: &mut RuleView, latest: Option<u32>) -> Failed {
        let (data, goal) = (view.refutation(), view.failed_goal());
        let mut tracer = Tracer { history: self, view, work: 0, followed: Vec::new() };
        let origin = data.constraint as u32;
        let located = goal.zip(self.sides(origin));
        let (places, is_swapped) = located
            .map(|(goal, sides)| tracer.locate(sides, [goal.left, goal.right]))
            .unwrap_or_default();
        let mut constraints = tracer.causes();
        constraints.extend(latest.into_iter().chain(located.map(|_| origin)));
        constraints.sort_unstable();
        constraints.dedup();
        Failed { data, places, is_swapped, constraints }
    }
}

struct Tracer<'t, 'a> {
    history: &'t History,
    view: &'t mut RuleView<'a>,
    work: usize,
    /// The metavariables on the paths so far.
    followed: Vec<MetaId>,
}

/// The visits of a walk, each with the one above it and its position there.
struct Walk<T>(Vec<(T, Option<(usize, usize)>)>);

impl<T> Walk<T> {
    fn path(&self, visit: usize) -> Vec<usize> {
        let steps = std::iter::successors(self.0[visit].1, |&(above, _)| self.0[above].1);
        let mut path = Vec::from_iter(steps.map(|(_, position)| position));
        path.reverse();
        path
    }
}

impl Tracer<'_, '_> {
    /// The value at the root, if a constraint `before` this one gave it. `None` is after all.
    fn hop(&mut self, term: TermId, before: Option<u32>) -> Option<(MetaId, TermId)> {
        let meta = self.view.terms.meta(term).filter(|&it| self.view.meta(it).value != UNSET)?;
        let noted = self.history.bindings.get(meta.index()).copied().flatten();
        if before.is_some_and(|before| noted.is_none_or(|(by, _)| by >= before)) {
            return None;
        }
        let value = match noted {
            _ if !self.view.terms.is_leaf(term) => self.view.head(term).ok()?,
            // Path compression has changed the value since, and left out the steps between.
            Some((_, first)) if first.index() < self.view.terms.len() => first,
            _ => self.view.meta(meta).value,
        };
        Some((meta, value))
    }

    fn follow(&mut self, mut term: TermId) -> TermId {
        while let Some((_, value)) = self.hop(term, None) {
            term = value;
        }
        term
    }

    fn is(&self, node: TermId, sought: TermId) -> bool {
        let terms = &*self.view.terms;
        node == sought
            || terms.meta(node).is_some()
                && terms.is_leaf(node)
                && terms.have_same_head(node, sought)
    }

    fn arguments(&self, term: TermId) -> Vec<TermId> {
        let args = &self.view.terms.args(term)[self.view.generics(term)..];
        args.iter().map(|&arg| self.view.terms.open(arg).1).collect()
    }

    /// Goes down both sides together while no axiom can move their roots, and then down each alone.
    fn locate(&mut self, sides: [TermId; 2], failed: [TermId; 2]) -> ([Place; 2], bool) {
        let (mut walk, mut pending) = (Walk(vec![(sides, None)]), vec![0]);
        let (mut seen, mut best, mut best_rank) = (FxHashSet::default(), None, None);
        while let Some(visit) = pending.pop() {
            let [a, b] = walk.0[visit].0.map(|side| self.follow(side));
            if a == b || !seen.insert((a, b)) {
                continue;
            }
            let (head, theory) = (self.view.terms.head(a), self.view.theory);
            let is_free =
                matches!(head, Head::Op(op) if theory.op(op).stable && !theory.has_law(head));
            let is_failed = [[a, b], [b, a]].contains(&failed);
            if is_free && self.view.terms.head(b) == head && !is_failed {
                let pairs = self.arguments(a).into_iter().zip(self.arguments(b));
                for (position, (a, b)) in pairs.enumerate().rev() {
                    pending.push(walk.0.len());
                    walk.0.push(([a, b], Some((visit, position))));
                }
            } else if !self.view.same(a, b).unwrap_or(false) {
                for (is_swapped, sought) in [(false, failed), (true, [failed[1], failed[0]])] {
                    let rests = [self.find(a, sought[0], None), self.find(b, sought[1], None)];
                    let rank = (rests.iter().flatten().count(), is_failed && a == sought[0]);
                    if Some(rank) > best_rank {
                        (best, best_rank) = (Some((visit, rests, is_swapped)), Some(rank));
                    }
                }
                if is_failed {
                    break;
                }
            }
        }
        let Some((visit, rests, is_swapped)) = best else { return Default::default() };
        let places = [0, 1].map(|side| {
            let path = [walk.path(visit), rests[side].clone().unwrap_or_default()].concat();
            Place { node: Some(self.descend(sides[side], &path, None)), path }
        });
        (places, is_swapped)
    }

    /// The first path from `root` to `sought`.
    fn find(&mut self, root: TermId, sought: TermId, before: Option<u32>) -> Option<Vec<usize>> {
        let (mut walk, mut pending, mut seen) =
            (Walk(vec![(root, None)]), vec![0], FxHashSet::default());
        while let Some(visit) = pending.pop() {
            let mut term = walk.0[visit].0;
            while !self.is(term, sought)
                && let Some((_, value)) = self.hop(term, before)
            {
                (term, self.work) = (value, self.work + 1);
            }
            if self.is(term, sought) {
                return Some(walk.path(visit));
            }
            self.work += 1;
            if self.work < MOST_WORK && seen.insert(term) {
                for (position, arg) in self.arguments(term).into_iter().enumerate().rev() {
                    pending.push(walk.0.len());
                    walk.0.push((arg, Some((visit, position))));
                }
            }
        }
        None
    }

    /// The node at `path`. It notes the bindings on the way.
    fn descend(&mut self, mut term: TermId, path: &[usize], before: Option<u32>) -> TermId {
        for position in path.iter().map(Some).chain([None]) {
            while let Some((meta, value)) = self.hop(term, before) {
                self.followed.push(meta);
                term = value;
            }
            term = position.map_or(term, |&position| self.arguments(term)[position]);
        }
        term
    }

    /// The constraints behind the bindings that were followed, and behind those that they followed.
    fn causes(&mut self) -> Vec<u32> {
        let (mut causes, mut seen, history) = (Vec::new(), FxHashSet::default(), self.history);
        while let Some(meta) = self.followed.pop() {
            let noted = history.bindings.get(meta.index()).copied().flatten();
            let Some((constraint, value)) = noted.filter(|_| seen.insert(meta)) else { continue };
            let woken = &history.woken[history.woken.partition_point(|it| it.0 < constraint)..];
            let woken = woken.iter().take_while(|it| it.0 == constraint).map(|it| it.1);
            causes.extend(woken.chain([constraint]));
            let own = self.view.terms.add(Head::Meta(meta), &[]);
            for side in history.sides(constraint).into_iter().flatten() {
                for sought in [own, value] {
                    if let Some(path) = self.find(side, sought, Some(constraint)) {
                        self.descend(side, &path, Some(constraint));
                    }
                }
            }
        }
        causes
    }
}
