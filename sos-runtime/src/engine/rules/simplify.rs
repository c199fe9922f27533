//! The steps that need no guess: (delete), (decompose), (eliminate*), (normalize) and expansion.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Choice, Elimination, Price};
use crate::engine::compile::{Extension, Structure};
use crate::engine::machine::{Goal, Halt, Lane, Machine, Res, Tier};
use crate::engine::rewrite::{Form, Relation};
use sos_kernel::{Cause, Head, MetaId, TermId, Terms};

/// Keeps shared subterms from being decomposed once for each path to them. It remembers nothing
/// until more pairs have come by than a problem without sharing could have.
pub(super) struct Decomposed {
    /// The pairs that may still come by unremembered.
    unchecked: usize,
    /// The nodes up to this size go by their structure, as each unfolding of a metavariable makes
    /// new ones. It is zero if there are rules: one that loops can bring a pair back below itself,
    /// where it is not solved yet.
    small: u32,
    seen: FxHashMap<(u64, u64), (TermId, TermId)>,
}

impl Decomposed {
    #[inline]
    pub(super) fn repeats(&mut self, left: TermId, right: TermId, terms: &Terms) -> bool {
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

impl Machine<'_> {
    /// Simplifies until every goal is solved or parked.
    pub(crate) fn propagate(&mut self) -> Res {
        let mut decomposed = Decomposed {
            unchecked: self.terms.len(),
            small: if self.theory.rules.is_empty() { 32 } else { 0 },
            seen: FxHashMap::default(),
        };
        while let Some(goal) = self.state.work.pop().or_else(|| self.state.woken.pop()) {
            let result = match self.state.registers.lane {
                Lane::Shortcuts => self.first_order(goal, &mut decomposed),
                Lane::Undecided | Lane::Paper => self.paper_step(goal, &mut decomposed),
            };
            result?;
        }
        Ok(())
    }

    /// The first-order oracle: follows free operators and binds unknowns without parameters, which
    /// is right in any exact theory. It hands every other pair on.
    #[inline]
    fn first_order(&mut self, mut goal: Goal, decomposed: &mut Decomposed) -> Res {
        loop {
            if self.state.log.is_none() {
                match self.state.plain_run(self.theory, self.terms, goal, decomposed) {
                    Some(next) => goal = next,
                    None => return self.spend(0),
                }
            }
            self.tick()?;
            let (left, right) = (self.head(goal.left)?, self.head(goal.right)?);
            if left == right {
                return Ok(());
            }
            (goal.left, goal.right) = (left, right);
            let (meta, value) = match (self.terms.head(left), self.terms.head(right)) {
                (Head::Op(f), Head::Op(g))
                    if f == g && self.theory.op(f).plain && self.theory.op(f).generics == 0 =>
                {
                    self.note("decompose", goal);
                    let (lefts, rights) = (self.terms.args(left), self.terms.args(right));
                    if lefts.is_empty() || decomposed.repeats(left, right, self.terms) {
                        return Ok(());
                    }
                    for position in (1..lefts.len()).rev() {
                        self.state.work.push(goal.child(lefts[position], rights[position]));
                    }
                    goal = goal.child(lefts[0], rights[0]);
                    continue;
                }
                // The younger one is bound, so that answers keep the problem's own names.
                (Head::Meta(m), Head::Meta(n)) if m < n => (n, left),
                (Head::Meta(m), _) => (m, right),
                (_, Head::Meta(n)) => (n, left),
                _ => return self.simplify_or_wait(goal, decomposed),
            };
            let entry = self.meta(meta);
            if entry.arity == 0 && !entry.rigid && self.terms.loose(value) == 0 {
                self.note("eliminate*", goal);
                if self.bind_checked(meta, value) {
                    return Ok(());
                }
                self.retract_note();
            }
            return self.simplify_or_wait(goal, decomposed);
        }
    }

    #[inline(never)]
    fn simplify_or_wait(&mut self, goal: Goal, decomposed: &mut Decomposed) -> Res {
        let offered = self.offers();
        match self.simplify(goal, decomposed) {
            Err(Halt::Fuel) => {
                self.state.alternatives.truncate(offered as usize);
                let may_unfold = self.theory.diverges && self.theory.has_laws;
                if may_unfold && self.is_one_step_apart(goal.left, goal.right)? {
                    self.note("normalize", goal);
                    return Ok(());
                }
                self.park_unfinished(goal)
            }
            result => result,
        }
    }

    /// Sets aside a goal whose reduction ran out of fuel.
    pub(crate) fn park_unfinished(&mut self, goal: Goal) -> Res {
        let [left, right] = [goal.left, goal.right].map(|side| self.head(side).unwrap_or(side));
        let goal = Goal { left, right, ..goal };
        let start = self.offers();
        self.offer(Choice::Refuel, Price(4, 0, 0));
        // Two terms without head normal forms can still be equal.
        if self.terms.head(goal.left) == self.terms.head(goal.right) {
            self.offer_optional(Choice::Decompose, Price(2, 0, 0));
        }
        if self.theory.exact && self.state.registers.refuels == 1 {
            self.offer_optional(Choice::Paper, Price(6, 0, 0));
        }
        self.park_on_all(goal, start, Tier::Unfinished)
    }

    fn simplify(&mut self, goal: Goal, decomposed: &mut Decomposed) -> Res {
        // Binding first leaves alone a term that may have no normal form.
        if self.eliminate_as_it_stands(goal) {
            return Ok(());
        }
        let Some((left, right)) = self.whnf_both(goal.left, goal.right)?.filter(|(a, b)| a != b)
        else {
            self.note("delete", goal);
            return Ok(());
        };
        if (left, right) != (goal.left, goal.right) {
            self.note("normalize", goal);
            self.push(Goal { left, right, ..goal });
            return Ok(());
        }
        let forms = (self.form(left), self.form(right));
        let is_swapped = match forms {
            (Form::Flex(_), _) => false,
            (_, Form::Flex(_)) => true,
            (left, right) => left == Form::Rigid && right != Form::Rigid,
        };
        let (goal, forms) =
            if is_swapped { (goal.swapped(), (forms.1, forms.0)) } else { (goal, forms) };
        if let Form::Flex(meta) = forms.0 {
            return self.simplify_flex(goal, meta, forms.1);
        }
        if self.is_constructed(left) != self.is_constructed(right) {
            self.note("extensionality", goal);
            let goal = if self.is_constructed(goal.left) { goal } else { goal.swapped() };
            let expanded = self.eta_expand(goal.right, goal.left);
            return self.decompose(goal.child(goal.left, expanded));
        }
        if self.simplify_modulo(goal)? {
            return Ok(());
        }
        if forms.0 != Form::Rigid {
            return self.simplify_stuck(goal);
        }
        if self.terms.head(left) != self.terms.head(right) {
            return self.fail(Cause::Clash, goal);
        }
        self.note("decompose", goal);
        if decomposed.repeats(left, right, self.terms) { Ok(()) } else { self.decompose(goal) }
    }

    /// (decompose), for two terms with one root.
    pub(crate) fn decompose(&mut self, goal: Goal) -> Res {
        let Goal { left, right, .. } = goal;
        let generics = self.generics(left);
        for position in 0..generics {
            if !self.unify_types(self.terms.arg(left, position), self.terms.arg(right, position)) {
                return self.fail(Cause::Clash, goal);
            }
        }
        for position in (generics..self.terms.arity(left)).rev() {
            let body = |term| self.terms.open(self.terms.arg(term, position)).1;
            let (s, t) = (body(left), body(right));
            let context = self.context_of_arg(goal.context, left, position);
            self.push(Goal::new(s, t, context, goal.origin));
        }
        Ok(())
    }

    /// A goal with `meta` at the root of its left side.
    fn simplify_flex(&mut self, goal: Goal, meta: MetaId, other: Form) -> Res {
        let is_own = other == Form::Flex(meta) || self.is_constructed(goal.right);
        if is_own && self.compare(goal.left, goal.right)? == Relation::Equal {
            self.note("delete", goal);
            return Ok(());
        }
        let tidy =
            Goal { left: self.tidy_args(goal.left)?, right: self.tidy_args(goal.right)?, ..goal };
        if (tidy.left, tidy.right) != (goal.left, goal.right) {
            self.push(tidy);
            return Ok(());
        }
        if let Some(extension) = self.extension(self.meta(meta).result) {
            self.note("extensionality", goal);
            self.expand_meta(meta, extension);
            self.push(goal);
            return Ok(());
        }
        if self.flatten_params(goal, goal.left)? || self.flatten_params(goal, goal.right)? {
            return Ok(());
        }
        if let Form::Flex(other) = other {
            return self.flex_flex(goal, meta, other);
        }
        let elimination = self.eliminate(goal)?;
        if elimination == Elimination::Solved
            || (other != Form::Rigid && self.simplify_modulo(goal)?)
        {
            return Ok(());
        }
        if other != Form::Rigid {
            return self.simplify_stuck(goal.swapped());
        }
        if elimination == Elimination::Partial {
            let start = self.offers();
            self.offer(Choice::Abstract, Price::OPERATOR);
            // Abstraction would move the cycle into a sum, where no redex closes it.
            if self.theory.diverges && self.theory.has_laws && self.occurs(meta, goal.right) {
                self.offer_redexes(meta, 0);
            }
            return self.park_on_all(goal, start, Tier::Open);
        }
        if matches!(self.theory.structure(self.terms.head(goal.right)), Structure::Group(_))
            && self.simplify_modulo(goal)?
        {
            return Ok(());
        }
        self.flex_rigid(goal, meta, elimination == Elimination::Cyclic)
    }

    /// Replaces the arguments of a metavariable that reduce or eta-contract to variables.
    fn tidy_args(&mut self, term: TermId) -> Res<TermId> {
        if self.flex(term).is_none() {
            return Ok(term);
        }
        self.map_args(term, |this, arg| {
            let reduce = |this: &mut Self| {
                let reduct = this.whnf(arg)?;
                if this.is_constructed(reduct) { this.normalize(reduct) } else { Ok(reduct) }
            };
            let reduct = this.with_fuel(this.state.budget.fuel.min(8), reduce)?;
            Ok(reduct
                .filter(|&reduct| matches!(this.terms.head(reduct), Head::Var(_)))
                .unwrap_or(arg))
        })
    }

    /// Binds a metavariable to the one shape that values of its type have.
    pub(crate) fn expand_meta(&mut self, meta: MetaId, extension: &Extension) {
        let generics = self.generics_at(extension.constructor, self.meta(meta).result);
        let value = self.general_op(extension.constructor, &generics, &self.params(meta), None);
        self.bind(meta, value);
    }

    /// Lets a metavariable take the fields of a tuple in place of the tuple.
    fn flatten_params(&mut self, goal: Goal, flex: TermId) -> Res<bool> {
        let Some(meta) = self.flex(flex).filter(|_| !self.theory.extensions.is_empty()) else {
            return Ok(false);
        };
        for position in 0..self.terms.arity(flex) {
            let tuple = self.head(self.terms.arg(flex, position))?;
            if !self.is_constructed(tuple)
                || self.theory.info(self.terms.head(tuple)).is_some_and(|i| i.binds)
            {
                continue;
            }
            self.note("extensionality", goal);
            let (mut params, generics) = (self.params(meta), self.generics(tuple));
            let mut args = self.identity(params.len());
            let expanded = self.eta_expand(args.remove(position), tuple);
            params.remove(position);
            for field in (generics..self.terms.arity(expanded)).rev() {
                let field = self.terms.arg(expanded, field);
                args.insert(position, field);
                params.insert(position, self.type_of(goal.context, field));
            }
            let flat = self.state.fresh(&params, self.meta(meta).result);
            let value = self.terms.add(Head::Meta(flat), &args);
            self.bind(meta, value);
            self.push(goal);
            return Ok(true);
        }
        Ok(false)
    }
}
