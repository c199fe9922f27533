//! Narrowing on demand: (mutate) with just the rules that a stuck term waits for.
//!
//! With confluent rules, an instance of a stuck term either rewrites at its root by one of those
//! rules, or keeps its root for good. The last case is the alternative that *freezes* it.

use smallvec::SmallVec;

use super::{Choice, Price};
use crate::engine::compile::{OpInfo, Rule, Structure};
use crate::engine::machine::{Args, Context, Goal, Machine, Res, Tier, UNSET, if_fuelled};
use crate::engine::rewrite::{Form, Match, Matcher, Relation, Root};
use sos_kernel::{Cause, Head, TermId};

/// Ends a path in `State::sites`.
pub(super) const HERE: u32 = u32::MAX;

/// The rules that may apply to some instance of a term.
struct Candidates {
    rules: SmallVec<[(u32, Price); 6]>,
    /// The subterm that all of them wait for first.
    demand: Option<TermId>,
}

/// A part of a left side that must be unified with a subterm.
struct Condition {
    pattern: TermId,
    term: TermId,
    binders: u32,
    context: Context,
}

impl Machine<'_> {
    /// A goal whose left side is stuck.
    pub(crate) fn simplify_stuck(&mut self, goal: Goal) -> Res {
        if self.terms.head(goal.left) == self.terms.head(goal.right)
            && !self.is_rigid(goal.right)
            && self.compare(goal.left, goal.right)? == Relation::Equal
        {
            self.note("delete", goal);
            return Ok(());
        }
        self.narrow_at(goal, None)
    }

    /// Parks a goal with the ways to move its left side, or that side's child number `child`.
    pub(crate) fn narrow_at(&mut self, goal: Goal, child: Option<usize>) -> Res {
        let site = self.state.sites.len() as u32;
        let mut term = goal.left;
        let mut step = child
            .map(|position| (position, self.terms.arg(term, position)))
            .or(self.principal(term));
        // A destructor moves only if what it takes apart does.
        while let Some((position, inner)) = step {
            let inner = self.whnf(inner)?;
            match self.form(inner) {
                Form::Stuck(_) => {}
                Form::Flex(meta) => {
                    self.note("extensionality", goal);
                    let Some(extension) = self.extension(self.meta(meta).result) else { break };
                    self.expand_meta(meta, extension);
                    self.push(goal);
                    return Ok(());
                }
                Form::Rigid => break,
            }
            self.state.sites.push((term, position as u32));
            (term, step) = (inner, self.principal(inner));
        }
        let start = self.offers();
        if let Structure::Group(group) = self.theory.structure(self.terms.head(term)) {
            self.offer_inner_sum(goal, group, term, goal.context)?;
            return self.park_on_all(goal, start, Tier::Open);
        }
        let is_root = term == goal.left;
        let target =
            Some(self.terms.head(goal.right)).filter(|_| is_root && self.is_rigid(goal.right));
        let target = target.filter(|_| !self.is_constructed(goal.right));
        if target.is_some() && self.has_surplus(goal)? {
            return self.fail(Cause::Clash, goal);
        }
        if self.theory.info(self.terms.head(term)).is_some_and(OpInfo::rewrites_parts)
            && self.breaks_assumption()?
        {
            return self.fail(Cause::NoRule, goal);
        }
        let candidates = self.candidates(term, target)?;
        let may_stay = target.is_none_or(|head| head == self.terms.head(term));
        if candidates.rules.len() + usize::from(may_stay) < 2
            || !self.offer_innermost(site, term, &candidates)?
        {
            self.state.sites.push((term, HERE));
            self.offer_factors(site, term, target)?;
            for &(rule, price) in &candidates.rules {
                self.offer(Choice::Narrow { site, rule }, price);
            }
            if may_stay {
                self.offer(Choice::Freeze { site }, Price::FREE);
            }
        }
        if self.offers() == start {
            return self.fail(Cause::Clash, goal);
        }
        match self.form(goal.left) {
            Form::Stuck(Some(meta)) if self.is_rigid(goal.right) && child.is_none() => {
                self.park(goal, start, Tier::Open)?;
                self.state.watch(meta);
                Ok(())
            }
            _ => self.park_on_all(goal, start, Tier::Open),
        }
    }

    /// Whether no result of a rule can have the root `target`.
    pub(super) fn misses(&self, rule: &Rule, target: Option<Head>) -> bool {
        let result = self.theory.base.head(rule.right);
        self.theory.info(result).is_some_and(|info| info.stable && info.constructs.is_none())
            && target.is_some_and(|target| target != result)
    }

    /// The rules for `term`, less those whose result cannot have the root `target`.
    fn candidates(&mut self, term: TermId, target: Option<Head>) -> Res<Candidates> {
        let theory = self.theory;
        let mut found = Candidates { rules: SmallVec::new(), demand: None };
        let Some(info) = theory.info(self.terms.head(term)) else { return Ok(found) };
        let mut matcher = Matcher::default();
        // A word's own rules are offered factor by factor.
        let skips_rules = info.structure == Structure::Word || self.is_irreducible(term);
        let skipped = if skips_rules { info.matched } else { 0 };
        for (index, &number) in info.rules.iter().enumerate().skip(skipped) {
            let rule = &theory.rules[number as usize];
            if self.misses(rule, target) {
                continue;
            }
            let (demand, missing) = if index >= info.matched {
                (None, (0, 0))
            } else if if_fuelled(self.match_rule(rule, term, &mut matcher))? == Some(Match::No) {
                continue;
            } else {
                (matcher.demand.filter(|_| matcher.blocker.is_some()), matcher.missing)
            };
            found.demand = if found.rules.is_empty() {
                demand
            } else {
                demand.filter(|_| found.demand == demand)
            };
            let price = if missing.0 == 0 {
                Price(1, 0, missing.1)
            } else {
                Price(0, missing.0, missing.1)
            };
            found.rules.push((number, price));
        }
        Ok(found)
    }

    /// Offers the rules of the innermost stuck term that `term` waits for, if that waits for a
    /// pattern. Each such guess binds the pattern, where a guess at the root would only add goals.
    fn offer_innermost(&mut self, site: u32, term: TermId, outer: &Candidates) -> Res<bool> {
        let is_stuck = |this: &Self, term| matches!(this.form(term), Form::Stuck(Some(_)));
        let Some(mut inner) = outer.demand.filter(|&inner| is_stuck(self, inner)) else {
            return Ok(false);
        };
        let length = self.state.sites.len();
        self.state.sites.push((term, 0));
        while self.principal(inner).is_none() {
            let candidates = self.candidates(inner, None)?;
            match candidates.demand {
                Some(next) if is_stuck(self, next) => {
                    self.state.sites.push((std::mem::replace(&mut inner, next), 0))
                }
                Some(next) if self.pattern(next).is_some() => {
                    self.state.sites.push((inner, HERE));
                    for (rule, price) in candidates.rules {
                        self.offer(Choice::Unblock { term: inner, rule }, price);
                    }
                    self.offer(Choice::Freeze { site }, Price::FREE);
                    return Ok(true);
                }
                _ => break,
            }
        }
        self.state.sites.truncate(length);
        Ok(false)
    }

    pub(super) fn path(&self, site: u32) -> SmallVec<[(TermId, u32); 8]> {
        let steps = &self.state.sites[site as usize..];
        SmallVec::from_slice(&steps[..=steps.iter().position(|step| step.1 == HERE).unwrap_or(0)])
    }

    pub(super) fn freeze_site(&mut self, goal: Goal, site: u32) -> Res {
        for (term, position) in self.path(site) {
            if position == HERE {
                match self.terms.op(term).filter(|&op| self.theory.op(op).rewrites_parts()) {
                    Some(op) => self.freeze_operands(op, term)?,
                    None => self.freeze(term),
                }
            } else if matches!(self.memo(term).root, Root::StuckOn(_)) {
                self.remember(term, |memo| memo.root = Root::Unknown);
            }
        }
        self.push(goal);
        Ok(())
    }

    pub(super) fn narrow(&mut self, goal: Goal, site: u32, rule: u32) -> Res {
        let rule = &self.theory.rules[rule as usize];
        let Some(&(term, _)) = self.path(site).last() else { return Ok(()) };
        if self.theory.structure(self.terms.head(term)) == Structure::Sum && !rule.collapses {
            return self.narrow_sum(goal, site, rule, term);
        }
        let (slots, conditions) = self.overlap(goal, rule, term)?;
        let result = self.expand(rule.right, &slots, 0);
        let rest = self.replaced(goal, site, result);
        self.push(rest);
        self.state.work.extend(conditions.into_iter().rev());
        Ok(())
    }

    /// The goal with an equal term in the place of the one at `site`.
    pub(super) fn replaced(&mut self, goal: Goal, site: u32, mut side: TermId) -> Goal {
        for (parent, position) in self.path(site).into_iter().rev().skip(1) {
            side = self.with_arg(parent, position as usize, side);
            if let Some(op) = self.terms.op(parent).filter(|_| self.is_irreducible(parent)) {
                self.assume_irreducible(op, side);
            }
        }
        goal.child(side, goal.right)
    }

    pub(super) fn unblock(&mut self, goal: Goal, term: TermId, rule: u32) -> Res {
        let (_, conditions) = self.overlap(goal, &self.theory.rules[rule as usize], term)?;
        self.push(goal);
        self.state.work.extend(conditions.into_iter().rev());
        Ok(())
    }

    /// The slots and the goals that make `term` an instance of a rule's left side.
    fn overlap(
        &mut self,
        goal: Goal,
        rule: &Rule,
        term: TermId,
    ) -> Res<(Args, SmallVec<[Goal; 2]>)> {
        let mut slots = self.fresh_type_slots(rule);
        let mut conditions: SmallVec<[Condition; 2]> = SmallVec::new();
        let mut pending: SmallVec<[Condition; 4]> = SmallVec::new();
        pending.push(Condition { pattern: rule.left, term, binders: 0, context: goal.context });
        while let Some(mut part) = pending.pop() {
            let (head, is_root) = (self.terms.head(part.pattern), part.pattern == rule.left);
            if let Head::Meta(slot) = head {
                let is_empty = slots[slot.index()] == UNSET;
                match self.slot_value(part.pattern, part.term, part.binders).filter(|_| is_empty) {
                    Some(value) => slots[slot.index()] = value,
                    None => conditions.push(part),
                }
                continue;
            }
            if !is_root {
                part.term = if_fuelled(self.whnf(part.term))?.unwrap_or(part.term);
            }
            let has_head =
                self.terms.head(part.term) == head && (is_root || self.is_rigid(part.term));
            let generics = if has_head { self.generics(part.term) } else { 0 };
            for position in 0..generics {
                let ty = self.expand(self.terms.arg(part.pattern, position), &slots, 0);
                if !self.unify_types(ty, self.terms.arg(part.term, position)) {
                    return self.fail(Cause::Clash, goal);
                }
            }
            if !has_head || (self.theory.structure(head) != Structure::Free && !rule.collapses) {
                conditions.push(part);
                continue;
            }
            for position in (generics..self.terms.arity(part.term)).rev() {
                let (count, pattern) = self.terms.open(self.terms.arg(part.pattern, position));
                let term = self.terms.open(self.terms.arg(part.term, position)).1;
                let context = self.context_of_arg(part.context, part.term, position);
                pending.push(Condition { pattern, term, binders: part.binders + count, context });
            }
        }
        let mut goals = SmallVec::new();
        for Condition { pattern, mut term, binders, context } in conditions {
            // Rewriting makes no variable, so a slot needs only those of the subterm.
            let mut vars = self.free_vars(term);
            vars.retain(|var| var.checked_sub(binders).map(|outer| *var = outer).is_some());
            let mut parts: SmallVec<[TermId; 8]> = SmallVec::from_slice(&[pattern]);
            while let Some(part) = parts.pop() {
                match self.terms.head(part) {
                    Head::Meta(slot) => {
                        self.fill_slot(rule, &mut slots, slot.index(), goal.context, &vars)
                    }
                    _ => parts.extend(self.terms.args(part).iter().rev().copied()),
                }
            }
            let instance = self.expand(pattern, &slots, binders);
            if pattern == rule.left {
                // The first step at this root: before it, the two differ by commutativity alone.
                term =
                    self.terms.add(self.terms.head(term), &Args::from_slice(self.terms.args(term)));
                self.freeze(term);
                self.freeze(instance);
            }
            goals.push(Goal::new(term, instance, context, goal.origin));
        }
        Ok((slots, goals))
    }
}
