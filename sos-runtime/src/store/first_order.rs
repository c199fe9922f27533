//! The first-order oracle: it follows free operators, and binds unknowns without parameters.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use sos_kernel::first_order::{self, Bindings, Merge, Pair, Unsolved};
use sos_kernel::{Head, MetaId, TermId, Terms};

use super::goals::Goal;
use super::{Res, State, View};
use crate::theory::{Confluent, Tables};

/// The pairs of types that are compared before they are remembered, as they may be shared.
const FEW_TYPES: usize = 64;
/// The pairs in one run, so that the caller looks at its limits often enough.
const LONGEST: u32 = 1 << 14;

/// Keeps shared subterms from being decomposed once for each path to them. It remembers nothing
/// until more pairs have come by than a problem without sharing could have.
#[derive(Default)]
pub(crate) struct Decomposed {
    /// The pairs that may still come by unremembered.
    unchecked: usize,
    /// The nodes up to this size go by their structure, as each unfolding of a metavariable makes
    /// new ones. It is zero if there are rules: one that loops can bring a pair back below itself,
    /// where it is not solved yet.
    small: u32,
    seen: FxHashMap<(u64, u64), (TermId, TermId)>,
}

impl Decomposed {
    pub(crate) fn new(theory: &Tables, terms: &Terms) -> Decomposed {
        let small = if theory.rules.is_empty() { 32 } else { 0 };
        Decomposed { unchecked: terms.len(), small, seen: FxHashMap::default() }
    }

    fn for_types() -> Decomposed {
        Decomposed { unchecked: FEW_TYPES, ..Decomposed::default() }
    }

    #[inline]
    pub(crate) fn repeats(&mut self, left: TermId, right: TermId, terms: &Terms) -> bool {
        self.unchecked = self.unchecked.saturating_sub(1);
        self.unchecked == 0 && self.is_known(left, right, terms)
    }

    #[cold]
    fn is_known(&mut self, left: TermId, right: TermId, terms: &Terms) -> bool {
        let key = (self.key(left, terms), self.key(right, terms));
        self.seen
            .insert(key, (left, right))
            .is_some_and(|old| terms.equal(old.0, left) && terms.equal(old.1, right))
    }

    fn key(&self, term: TermId, terms: &Terms) -> u64 {
        if terms.size(term) > self.small {
            return term.0.into();
        }
        let root = FxBuildHasher.hash_one(terms.head(term));
        terms
            .args(term)
            .iter()
            .fold(root, |key, &arg| FxBuildHasher.hash_one((key, self.key(arg, terms))))
    }
}

impl<X> View<'_, X> {
    /// Takes the steps on `goal` and its parts that are right in any confluent theory. It gives the
    /// first pair that needs another rule, with the later ones on the work list.
    #[inline]
    pub(crate) fn first_order(
        &mut self,
        mut goal: Goal,
        _: Confluent,
        decomposed: &mut Decomposed,
    ) -> Res<Option<Goal>> {
        loop {
            // A log shows each step, so it has a run for each.
            let mut most = LONGEST;
            if self.is_logging() {
                (goal.left, goal.right, most) = (self.head(goal.left)?, self.head(goal.right)?, 1);
                let binds = self.terms.meta(goal.left).or(self.terms.meta(goal.right)).is_some();
                if goal.left != goal.right {
                    self.note(if binds { "eliminate*" } else { "decompose" }, goal);
                }
            }
            let run =
                self.state.run(self.theory, self.terms, (goal.left, goal.right), most, decomposed);
            self.count(run.steps as usize);
            let Some(pair) = run.unsolved else { return self.spend(0).map(|()| None) };
            if run.steps > 0 {
                let later =
                    self.state.pending.drain(..).map(|(left, right)| goal.child(left, right));
                self.state.work.extend(later);
                goal = goal.child(pair.0, pair.1);
            }
            self.spend(usize::from(!run.is_paused))?;
            (goal.left, goal.right) = (self.head(pair.0)?, self.head(pair.1)?);
            if !run.is_paused {
                self.retract_note();
                return Ok(Some(goal));
            }
        }
    }

    /// On failure some bindings may remain.
    pub(crate) fn unify_types(&mut self, a: TermId, b: TermId) -> bool {
        if a == b {
            return true;
        }
        let (mut pair, mut decomposed) = ((a, b), Decomposed::for_types());
        loop {
            match self.state.run(self.theory, self.terms, pair, LONGEST, &mut decomposed) {
                Run { unsolved: Some((a, b)), is_paused: true, .. } => {
                    pair = (self.type_head(a), self.type_head(b))
                }
                Run { unsolved, .. } => {
                    self.state.pending.clear();
                    return unsolved.is_none();
                }
            }
        }
    }
}

/// How far a run has come. What lies past the unsolved pair is in `State::pending`.
struct Run {
    steps: u32,
    unsolved: Option<Pair>,
    /// It can go on once the pair's bindings are applied, and the limits looked at.
    is_paused: bool,
}

/// The store as a substitution. It builds no term, which keeps the loop tight.
struct Triangular<'a> {
    theory: &'a Tables,
    state: &'a mut State,
    decomposed: &'a mut Decomposed,
    steps: u32,
    most_steps: u32,
    /// Occurs checks count as work too.
    most_work: u64,
}

impl State {
    #[inline(never)]
    fn run(
        &mut self,
        theory: &Tables,
        terms: &Terms,
        pair: Pair,
        most_steps: u32,
        decomposed: &mut Decomposed,
    ) -> Run {
        let (mut pending, most_work) =
            (std::mem::take(&mut self.pending), self.budget.work + u64::from(LONGEST));
        let mut bindings =
            Triangular { theory, state: self, decomposed, steps: 0, most_steps, most_work };
        let unsolved = first_order::unify(terms, &mut bindings, pair, &mut pending).err();
        let is_paused = matches!(unsolved, Some(Unsolved::Unresolved(_)));
        let steps = bindings.steps - u32::from(unsolved.is_some() && !is_paused);
        self.pending = pending;
        Run { steps, unsolved: unsolved.map(Unsolved::pair), is_paused }
    }
}

impl Triangular<'_> {
    /// False also where it would take more than one run.
    #[inline(never)]
    fn unify_types(&mut self, terms: &Terms, (a, b): Pair) -> bool {
        if let Some((a, b)) = self.state.near_head(terms, a).zip(self.state.near_head(terms, b))
            && (a == b || terms.is_leaf(a) && terms.have_same_head(a, b))
        {
            return true;
        }
        let run = self.state.run(self.theory, terms, (a, b), LONGEST, &mut Decomposed::for_types());
        self.state.pending.clear();
        self.state.budget.work += u64::from(run.steps);
        if self.state.budget.work >= self.most_work {
            self.most_steps = self.steps;
        }
        run.unsolved.is_none()
    }
}

impl Bindings for Triangular<'_> {
    #[inline(always)]
    fn resolve(&mut self, terms: &Terms, (left, right): Pair) -> Option<Pair> {
        if self.steps == self.most_steps {
            return None;
        }
        let pair = (self.state.near_head(terms, left)?, self.state.near_head(terms, right)?);
        self.steps += 1;
        Some(pair)
    }

    #[inline(always)]
    fn bind(&mut self, terms: &Terms, (left, right): Pair) -> bool {
        let entry = |meta: MetaId| self.state.metas.get(meta);
        let (meta, value) = match (terms.meta(left), terms.meta(right)) {
            (Some(m), Some(n)) if m == n => {
                let is_constant = entry(m).rigid && terms.is_leaf(left);
                return entry(m).result == TermId::KIND
                    || is_constant && self.state.metas.has_definitions();
            }
            // The younger one is bound, so that answers keep the problem's own names.
            (Some(m), Some(n)) if (m < n || entry(m).rigid) && !entry(n).rigid => (n, left),
            (Some(m), _) => (m, right),
            (_, Some(n)) => (n, left),
            (None, None) => return false,
        };
        let is_open =
            self.state.metas.is_plain(meta) || entry(meta).arity == 0 && !entry(meta).rigid;
        let is_bound =
            is_open && terms.loose(value) == 0 && self.state.bind_checked(terms, meta, value);
        if terms.has_metas(value) && self.state.budget.work >= self.most_work {
            self.most_steps = self.steps;
        }
        is_bound
    }

    #[inline(always)]
    fn merge(&mut self, terms: &Terms, (left, right): Pair) -> Merge {
        let generics = match terms.op(left).map(|op| self.theory.op(op)) {
            Some(info) if info.plain => info.generics,
            None if matches!(terms.head(left), Head::Sort(_)) => 0,
            _ => return Merge::Refused,
        };
        // Types that clash are left to (decompose), which blames the terms that have them.
        for position in 0..generics {
            let (a, b) = (terms.arg(left, position), terms.arg(right, position));
            if a != b && !self.unify_types(terms, (a, b)) {
                return Merge::Refused;
            }
        }
        if terms.arity(left) == generics || self.decomposed.repeats(left, right, terms) {
            return Merge::Known;
        }
        Merge::DecomposeFrom(generics)
    }
}
