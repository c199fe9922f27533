//! (delete), (normalize) and (decompose) on values, for as long as no other rule is needed.

use sos_kernel::{Head, OpId, TermId};

use super::evaluator::Evaluator;
use super::heap::{Kind, Value};
use crate::store::{Args, Goal, Res, UNSET};

/// The fuel that is kept back, so that it seldom runs out in the middle of a pair.
const RESERVE: u64 = 4096;

/// A pair that waits. Its values are among the roots.
#[derive(Clone, Copy)]
struct Pending {
    /// The variables that have been opened above it.
    depth: u32,
    /// For two closures: their operator and position. Its types are the roots before them.
    binder: Option<(OpId, u32)>,
}

pub(super) enum Compared {
    /// The goals that are left, in the order in which they are to be solved.
    Left(Vec<Goal>),
    /// Fuel ran out inside the pair with this number.
    Starved(u64),
}

struct Comparison {
    goal: Goal,
    pending: Vec<Pending>,
    /// The type of each variable that is open.
    vars: Vec<TermId>,
}

impl<X> Evaluator<'_, '_, X> {
    /// Takes a goal apart, depth first, up to the first pair that needs another rule or to pair
    /// number `last`.
    pub(super) fn compare(&mut self, goal: Goal, last: u64) -> Res<Compared> {
        let sides = [goal.left, goal.right].map(|side| self.import(side));
        self.roots.extend(sides);
        let pending = vec![Pending { depth: 0, binder: None }];
        let mut comparison = Comparison { goal, pending, vars: Vec::new() };
        let reserve = RESERVE.min(self.full_fuel / 2);
        for number in 0..last {
            if comparison.pending.is_empty() || self.machine.fuel < reserve {
                break;
            }
            self.tick()?;
            if !self.advance(&mut comparison)? {
                // The sides may have been the same, and are now reduced by different amounts.
                if self.is_halted && self.full_fuel > 0 {
                    return Ok(Compared::Starved(number));
                }
                break;
            }
        }
        if self.machine.fuel < reserve || last != u64::MAX {
            self.suspend();
        }
        self.remaining(comparison).map(Compared::Left)
    }

    /// Solves or decomposes the next pair, or else gives false.
    #[inline]
    fn advance(&mut self, comparison: &mut Comparison) -> Res<bool> {
        let depth = self.open_pair(comparison)?;
        let at = self.roots.len() - 2;
        let heap = &self.machine.heap;
        let (left, right) = (heap.follow(self.roots[at]), heap.follow(self.roots[at + 1]));
        if left != right && !self.are_same_terms(left, right) {
            // Binding first leaves alone a term that may have no normal form.
            if self.is_unknown(right) {
                return Ok(false);
            }
            let written = self.stored(left).filter(|_| self.view.theory.may_diverge());
            for side in [at, at + 1] {
                let value = self.force(self.roots[side])?;
                self.roots[side] = value;
                if self.machine.heap.header(value).kind() != Kind::Rigid {
                    // If the other side has no head normal form, the two may be decomposed as written.
                    if let Some(term) = written.filter(|_| side == at) {
                        let constant = self.program.constant(term);
                        self.roots[at] = self.machine.heap.add(Kind::Term, constant.0, &[]);
                    }
                    return Ok(false);
                }
            }
            return self.decompose(comparison, depth);
        }
        self.roots.truncate(at);
        comparison.pending.pop();
        Ok(true)
    }

    fn are_same_terms(&mut self, left: Value, right: Value) -> bool {
        let terms = self.stored(left).zip(self.stored(right));
        self.view.theory.may_diverge() && terms.is_some_and(|(a, b)| self.view.equal(a, b))
    }

    /// The term of the store that an object is, if it has not been looked at.
    #[inline]
    pub(super) fn stored(&self, value: Value) -> Option<TermId> {
        let heap = &self.machine.heap;
        let is_term = heap.header(value).kind() == Kind::Term;
        is_term.then(|| self.program.constants[heap.data(value) as usize])
    }

    #[inline]
    fn is_unknown(&self, value: Value) -> bool {
        let meta = self.stored(value).and_then(|term| self.view.flex(term));
        self.machine.heap.header(value).kind() == Kind::Open
            || meta.is_some_and(|meta| self.view.meta(meta).value == UNSET)
    }

    /// Replaces the next pair, of rigid nodes, by the pairs of their children.
    #[inline]
    fn decompose(&mut self, comparison: &mut Comparison, depth: u32) -> Res<bool> {
        let at = self.roots.len() - 2;
        let (left, right) = (self.roots[at], self.roots[at + 1]);
        let symbol = self.machine.heap.symbol(left);
        if symbol != self.machine.heap.symbol(right) {
            return Ok(false);
        }
        let generics = symbol.op().map_or(0, |op| self.view.theory.op(op).generics);
        for position in 0..generics {
            let (a, b) =
                (self.machine.heap.field(left, position), self.machine.heap.field(right, position));
            if a != b && !self.unify_types(a, b)? {
                return Ok(false);
            }
        }
        self.roots.truncate(at);
        comparison.pending.pop();
        let heap = &mut self.machine.heap;
        let arity = heap.fields(left).len();
        // No value is a part of itself, so a pair that comes again is solved or waits.
        let is_shared = arity > generics && heap.visit(left) & heap.visit(right);
        if left == right || is_shared && self.found.insert((left, right), (UNSET, false)).is_some()
        {
            return Ok(true);
        }
        for position in (generics..arity).rev() {
            let (a, b) = (heap.field(left, position), heap.field(right, position));
            let (a, b, mut binder) = (heap.follow(a), heap.follow(b), None);
            let is_leaf = |it| heap.header(it).is_node() && heap.header(it).fields() == 0;
            if a == b || is_leaf(a) && is_leaf(b) && heap.symbol(a) == heap.symbol(b) {
                continue;
            }
            if heap.header(a).kind() == Kind::Closure {
                self.roots.extend(heap.fields(left).take(generics));
                binder = symbol.op().map(|op| (op, (position - generics) as u32));
            }
            self.roots.extend([a, b]);
            comparison.pending.push(Pending { depth, binder });
        }
        Ok(true)
    }

    #[inline(never)]
    fn unify_types(&mut self, a: Value, b: Value) -> Res<bool> {
        let (a, b) = (self.quote_type(a)?, self.quote_type(b)?);
        let is_base =
            self.view.terms.arity(a) == 0 && matches!(self.view.terms.head(a), Head::Sort(_));
        Ok(is_base && self.view.terms.have_same_head(a, b) || self.view.unify_types(a, b))
    }

    #[inline]
    fn quote_type(&mut self, ty: Value) -> Res<TermId> {
        ty.number().map_or_else(|| self.quote(ty, 0, false), |number| Ok(TermId(number)))
    }

    /// Goes under the binders of the next pair, if it has any. Gives its depth.
    #[inline(always)]
    fn open_pair(&mut self, Comparison { pending, vars, .. }: &mut Comparison) -> Res<u32> {
        let last = pending.len() - 1;
        let Pending { depth, binder: Some((op, position)) } = pending[last] else {
            return Ok(pending[last].depth);
        };
        let (theory, at) = (self.view.theory, self.roots.len() - 2);
        let first = at - theory.op(op).generics;
        let generics =
            (first..at).map(|at| self.quote_type(self.roots[at])).collect::<Res<Args>>()?;
        vars.truncate(depth as usize);
        for &ty in &theory.decl(op).args[position as usize].binders {
            vars.push(self.view.expand(ty, &generics, 0));
        }
        let bodies = [at, at + 1].map(|at| self.open(self.roots[at], depth).0);
        self.roots.truncate(first);
        self.roots.extend(bodies);
        pending[last] = Pending { depth: vars.len() as u32, binder: None };
        Ok(vars.len() as u32)
    }

    /// The pairs that wait, as goals.
    fn remaining(&mut self, mut comparison: Comparison) -> Res<Vec<Goal>> {
        let (goal, mut goals) = (comparison.goal, Vec::new());
        // The contexts at each depth, for as long as the variables stay the same.
        let mut contexts = vec![goal.context];
        while let Some(next) = comparison.pending.last() {
            contexts.truncate(next.depth as usize + 1);
            let depth = self.open_pair(&mut comparison)?;
            for &ty in &comparison.vars[contexts.len() - 1..depth as usize] {
                contexts.push(self.view.extend(contexts[contexts.len() - 1], &[ty]));
            }
            let at = self.roots.len() - 2;
            let left = self.quote(self.roots[at], depth, false)?;
            let right = self.quote(self.roots[at + 1], depth, false)?;
            goals.push(Goal::new(left, right, contexts[depth as usize], goal.origin));
            self.roots.truncate(at);
            comparison.pending.pop();
        }
        Ok(goals)
    }
}
