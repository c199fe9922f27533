//! The paper's procedure, with the corrections that the algorithm's documentation lists.
//!
//! It assumes nothing about the axioms but the confluence that `=>` promises.

use super::simplify::Decomposed;
use super::{Alternative, Choice, Price};
use crate::Strategy;
use crate::engine::machine::{Args, Goal, Lane, Machine, Res, Tier};
use sos_kernel::{Cause, Head, MetaId, OpId, TermId};

/// How many times dearer the paper's rules are where they run beside the shortcuts.
const MARKUP: u16 = 3;

/// One use of (mutate), kept so that an answer can say why it unifies.
#[derive(Clone, Debug)]
pub(crate) struct Mutation {
    pub(crate) goal: Goal,
    /// Its place in `Compiled::mutations`.
    pub(crate) rule: u32,
    pub(crate) slots: Args,
    /// The bytes that it and the earlier ones take.
    pub(crate) bytes_so_far: usize,
}

impl Machine<'_> {
    pub(super) fn paper_step(&mut self, goal: Goal, decomposed: &mut Decomposed) -> Res {
        let (left, right) = (self.head(goal.left)?, self.head(goal.right)?);
        // (eliminate*) gives a value that is right only up to the theory, so it may have another root.
        let direct = goal.direct && (left, right) == (goal.left, goal.right);
        let mut goal = Goal { left, right, direct, slots: None, ..goal };
        let theory = self.theory;
        // Normal forms would undo a mutation by an equation, so they need a theory of rules alone.
        if theory.has_rules_only && theory.oriented && !goal.direct {
            let normal = Goal {
                left: self.normalize(goal.left)?,
                right: self.normalize(goal.right)?,
                ..goal
            };
            if self.state.log.is_some()
                && !self.scratch(|this| {
                    Ok(this.same(normal.left, goal.left)? && this.same(normal.right, goal.right)?)
                })?
            {
                self.note("normalize", goal);
            }
            goal = normal;
        }
        self.tick()?;
        let (head, other) = (self.terms.head(goal.left), self.terms.head(goal.right));
        let has_no_root_step = goal.direct
            || (self.is_immutable(goal, goal.left) && self.is_immutable(goal, goal.right));
        if has_no_root_step && self.flex(goal.left).is_none() && self.flex(goal.right).is_none() {
            if head != other {
                return self.fail(Cause::Clash, goal);
            }
            self.note("decompose", goal);
            let is_done =
                goal.left == goal.right || decomposed.repeats(goal.left, goal.right, self.terms);
            return if is_done { Ok(()) } else { self.decompose(goal) };
        }
        if self.same(goal.left, goal.right)? {
            self.note("delete", goal);
            return Ok(());
        }
        if self.eliminate_as_it_stands(goal) {
            return Ok(());
        }
        if self.flex(goal.left).is_none() && self.flex(goal.right).is_some() {
            goal = goal.swapped();
        }
        let resolved = Goal { right: self.resolve(goal.right)?, ..goal };
        if self.flex(goal.left).is_some() && self.eliminate_as_it_stands(resolved) {
            return Ok(());
        }
        if self.state.strategy == Strategy::Default {
            self.refute_along_immutable_path(resolved)?;
        }
        let start = self.offers();
        self.offer_bindings(goal);
        let is_flexible = self.flex(goal.right).is_some();
        if self.terms.head(goal.left) == self.terms.head(goal.right) {
            self.offer(Choice::Decompose, Price::OPERATOR.unless(!is_flexible));
        }
        if !goal.direct {
            // The first step at the root can be sought from either end, unless rules run one way only.
            let near = self.flex(goal.left).is_some() && !is_flexible;
            self.offer_mutations(goal, near, true);
            if theory.oriented {
                self.offer_mutations(goal, !near, false);
            }
        }
        // These rules branch far more than the shortcuts, and at equal prices would take all the steps.
        if self.state.strategy == Strategy::Default {
            for Alternative { price, .. } in &mut self.state.alternatives[start as usize..] {
                let [rewrites, operators, metas] =
                    [price.0, price.1, price.2].map(|part| part.saturating_mul(MARKUP));
                *price = Price(rewrites, operators, metas);
            }
        }
        self.park_on_all(goal, start, if is_flexible { Tier::Flexible } else { Tier::Open })
    }

    /// Whether no axiom applies at the root of a term that is no metavariable.
    fn is_immutable(&mut self, goal: Goal, term: TermId) -> bool {
        let theory = self.theory;
        if let Head::Op(op) = self.terms.head(term) {
            return theory.op(op).immutable;
        }
        let collapses = theory
            .mutations
            .iter()
            .filter(|rule| !matches!(theory.base.head(rule.left), Head::Op(_)));
        collapses.clone().all(|rule| {
            let ty = self.type_of(goal.context, term);
            !self.may_unify(rule.ty, true, ty)
                && !matches!(theory.base.head(rule.left), Head::Literal(_))
        })
    }

    /// The fixpoint oracle for any theory: a pattern cannot equal a term that has it, or a variable
    /// out of its reach, under operators that no axiom changes or produces.
    fn refute_along_immutable_path(&mut self, goal: Goal) -> Res {
        let Some(pattern) = self.pattern(goal.left) else { return Ok(()) };
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending = vec![(goal.right, goal.context, 0, true)];
        while let Some((term, context, binders, mut is_finite)) = pending.pop() {
            self.tick()?;
            let here = Goal { context, ..goal };
            if self.flex(term) == Some(pattern.meta)
                && term != goal.right
                && is_finite
                && self.pattern(term).is_some()
            {
                return self.fail(Cause::Cycle, goal);
            }
            if self.flex(term).is_some()
                || !seen.insert((term, binders))
                || !self.is_immutable(here, term)
            {
                continue;
            }
            if let Head::Var(var) = self.terms.head(term)
                && var >= binders
                && pattern.place(var - binders).is_none()
            {
                return self.fail(Cause::Escape(var - binders), goal);
            }
            let (theory, ty) = (self.theory, self.type_of(context, term));
            // A rule that runs one way only can produce this root without changing it.
            is_finite &= !theory.oriented
                || theory.mutations.iter().all(|rule| !self.may_unify(rule.ty, true, ty));
            for position in self.generics(term)..self.terms.arity(term) {
                let (count, body) = self.terms.open(self.terms.arg(term, position));
                pending.push((
                    body,
                    self.context_of_arg(context, term, position),
                    binders + count,
                    is_finite,
                ));
            }
        }
        Ok(())
    }

    fn offer_bindings(&mut self, goal: Goal) {
        let Some(left) = self.flex(goal.left) else { return };
        let right = self.flex(goal.right);
        for (side, meta) in [(false, Some(left)), (true, right.filter(|&right| right != left))] {
            let Some(meta) = meta else { continue };
            for (param, ty) in (0..).zip(self.params(meta)) {
                if self.may_unify(ty, false, self.meta(meta).result) {
                    self.offer(Choice::Project { side, param }, Price::OPERATOR);
                }
                if right == Some(left) {
                    self.offer(Choice::Eliminate { side, param }, Price(0, 0, 1));
                }
            }
            // Without parameters there is nothing to combine.
            let iterates = right.is_some() && self.meta(meta).arity > 0;
            for op in OpId::below(if iterates { self.theory.ops.len() } else { 0 }) {
                self.offer(
                    Choice::Iterate { side, op },
                    Price(1, 1, 1 + self.theory.decl(op).args.len() as u16),
                );
            }
        }
        match right {
            Some(right) if right != left => {
                self.offer(Choice::Identify, Price::OPERATOR);
                for (side, meta) in [(false, left), (true, right)] {
                    for param in 0..self.meta(meta).arity {
                        self.offer(Choice::Eliminate { side, param }, Price(0, 0, 1));
                    }
                }
            }
            None if !matches!(self.terms.head(goal.right), Head::Var(_)) => {
                self.offer(
                    Choice::Imitate,
                    Price::operator(self.terms.arity(goal.right) - self.generics(goal.right)),
                );
            }
            _ => {}
        }
    }

    fn offer_mutations(&mut self, goal: Goal, side: bool, is_near: bool) {
        let (theory, term) = (self.theory, if side { goal.right } else { goal.left });
        let (head, ty) = (self.terms.head(term), self.type_of(goal.context, term));
        let is_flex = self.flex(term).is_some();
        // A pattern's normal value stays normal.
        let is_normal = theory.has_rules_only && self.pattern(term).is_some();
        for (mutation, rule) in (0..).zip(&theory.mutations) {
            let root = theory.base.head(rule.left);
            let collapses = matches!(root, Head::Meta(_));
            if !is_normal
                && (root == head || collapses || is_flex)
                && self.may_unify(rule.ty, true, ty)
            {
                let template = theory.templates[rule.left.index()];
                let price = Price(
                    1 + u16::from(collapses) + u16::from(is_flex && !is_near),
                    0,
                    template.slots / 2,
                );
                self.offer(Choice::Mutate { side, mutation }, price);
            }
        }
    }

    /// (mutate) at the left side, as the first step at the root.
    pub(super) fn mutate(&mut self, goal: Goal, number: u32) -> Res {
        let rule = &self.theory.mutations[number as usize];
        let ty = self.type_of(goal.context, goal.left);
        let Some(slots) = self.fresh_slots(rule, goal.context, ty) else {
            return self.fail(Cause::NoRule, goal);
        };
        let (near, far) = (self.expand(rule.left, &slots, 0), self.expand(rule.right, &slots, 0));
        self.push(goal.child(far, goal.right));
        self.push(Goal { direct: true, ..goal.child(goal.left, near) });
        let earlier = self.state.mutations.last().map_or(0, |last| last.bytes_so_far);
        let bytes_so_far = earlier + size_of::<Mutation>() + size_of_val(&slots[..]);
        self.state.mutations.push(Mutation { goal, rule: number, slots, bytes_so_far });
        Ok(())
    }

    /// The identification binding, and then (decompose).
    pub(super) fn identify_as_in_paper(&mut self, goal: Goal, left: MetaId, right: MetaId) -> Res {
        let (own, others) = (self.params(left), self.params(right));
        let common =
            Head::Meta(self.state.fresh(&[&own[..], &others].concat(), self.meta(left).result));
        let mut args = self.identity(own.len());
        args.extend(others.iter().map(|&ty| self.fresh_value(&own, ty)));
        let value = self.terms.add(common, &args);
        self.bind(left, value);
        let mut args: Args = own.iter().map(|&ty| self.fresh_value(&others, ty)).collect();
        args.extend(self.identity(others.len()));
        let value = self.terms.add(common, &args);
        self.bind(right, value);
        let goal = goal.child(self.head(goal.left)?, self.head(goal.right)?);
        self.decompose(goal)
    }

    /// The iteration binding, for the left side.
    pub(super) fn iterate(&mut self, goal: Goal, op: OpId) {
        debug_assert!(self.state.registers.lane != Lane::Shortcuts);
        let Some(meta) = self.flex(goal.left) else { return };
        let mut params = self.params(meta);
        let (extra, ty) = self.any_op(op, &params);
        let mut args = self.identity(params.len());
        args.push(extra);
        params.push(ty);
        let longer = self.state.fresh(&params, self.meta(meta).result);
        let value = self.terms.add(Head::Meta(longer), &args);
        self.bind(meta, value);
        self.push(goal);
    }
}
