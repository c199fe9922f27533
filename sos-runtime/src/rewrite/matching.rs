//! Matches a rule's left side, reducing only the subterms that it looks at.

use std::sync::Arc;

use smallvec::SmallVec;
use sos_kernel::{Head, MetaId, TermId};

use super::compare::Relation;
use super::schemas::Instance;
use super::{Form, Modulo};
use crate::store::{Args, Res, UNSET, View};
use crate::theory::{Guarded, Rule};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Match {
    Yes,
    /// No instance of the term matches.
    No,
    /// Some instance may match.
    Blocked,
}

/// A part of a left side, the term that it must match, and the rule's binders above both.
pub(crate) type Task = (TermId, TermId, u32);

#[derive(Debug, Default)]
pub(crate) struct Matcher {
    pub(crate) slots: Args,
    /// The parts whose roots have laws. They need backtracking, so they come last.
    pub(crate) modulo: SmallVec<[Task; 2]>,
    blocks: u32,
    /// The one metavariable that the match waits for.
    pub(crate) blocker: Option<MetaId>,
    /// The first subterm that the match waits for, unless it is under a binder.
    pub(crate) demand: Option<TermId>,
    /// The operators and slots in the parts that wait.
    pub(crate) missing: (u16, u16),
    /// A stuck subterm was matched as it stands. An instance may rewrite it and fill slots otherwise.
    pub(crate) is_provisional: bool,
    /// Backtracking left a way that was blocked, not refuted.
    pub(crate) is_undecided: bool,
    /// The conditions of a schema that is matched modulo laws, where each way must meet them.
    guarded: Option<Arc<Guarded>>,
    /// If every match is sought: those found so far, and how many are enough.
    found: Option<Box<(Vec<Args>, usize)>>,
}

impl Matcher {
    /// Takes a finished match. False asks for the next one.
    #[inline]
    fn accept(&mut self) -> bool {
        let Some((found, wanted)) = self.found.as_deref_mut() else { return true };
        found.push(self.slots.clone());
        found.len() >= *wanted
    }
}

impl<'a, M: Modulo<'a>> View<'a, M> {
    /// Matches at the root of `term`, which has the rule's operator.
    #[inline]
    pub(crate) fn match_rule(
        &mut self,
        rule: &Rule,
        term: TermId,
        matcher: &mut Matcher,
    ) -> Res<Match> {
        self.tick()?;
        if rule.slots.len() <= 8 {
            matcher.slots = Args::from_buf_and_len([UNSET; 8], rule.slots.len());
        } else {
            matcher.slots = Args::from_elem(UNSET, rule.slots.len());
        }
        matcher.modulo.clear();
        (matcher.blocks, matcher.blocker, matcher.demand, matcher.missing) =
            (0, None, None, (0, 0));
        (matcher.is_provisional, matcher.is_undecided) = (false, false);
        if self.theory.has_law(self.terms.head(term)) {
            matcher.modulo.push((rule.left, term, 0));
        } else if !self.match_args(rule.left, term, 0, matcher)? {
            return Ok(Match::No);
        }
        if matcher.blocks == 0 && !matcher.modulo.is_empty() {
            let tasks = matcher.modulo.clone();
            matcher.guarded.clone_from(&rule.guarded);
            if !self.match_modulo(matcher)? {
                let open = tasks.iter().find(|task| self.may_change(task, &matcher.slots));
                let is_doubtful = matcher.is_provisional || matcher.is_undecided;
                let Some(&(pattern, ..)) = open.or(tasks.first().filter(|_| is_doubtful)) else {
                    return Ok(Match::No);
                };
                matcher.blocks = 0;
                self.block(pattern, None, None, matcher);
            }
        } else if let Some(guarded) = rule.guarded.as_ref().filter(|_| matcher.blocks == 0) {
            match self.instance(guarded, &matcher.slots)? {
                Instance::Is(slots) => matcher.slots = slots,
                Instance::Never if !matcher.is_provisional => return Ok(Match::No),
                Instance::Never => self.block(rule.left, None, None, matcher),
                Instance::Waits(blocker) => {
                    let blocker = blocker.filter(|_| !matcher.is_provisional);
                    self.block(rule.left, blocker, None, matcher)
                }
            }
        }
        Ok(if matcher.blocks == 0 { Match::Yes } else { Match::Blocked })
    }

    /// Up to `wanted` ways to fill the slots, and whether those are all. A `term` with another root
    /// than the rule's must come with its type.
    pub(crate) fn all_matches(
        &mut self,
        rule: &Rule,
        (term, ty): (TermId, Option<TermId>),
        wanted: usize,
    ) -> Res<(Vec<Args>, bool)> {
        let slots = Args::from_elem(UNSET, rule.slots.len());
        let matcher = &mut Matcher { slots, guarded: rule.guarded.clone(), ..Matcher::default() };
        for (pattern, term) in ty.map(|ty| (rule.ty, ty)).into_iter().chain([(rule.left, term)]) {
            if !self.match_part(pattern, term, 0, matcher)? || matcher.blocks > 0 {
                return Ok((Vec::new(), matcher.blocks == 0));
            }
        }
        matcher.found = Some(Box::new((Vec::new(), wanted)));
        let has_more = self.match_modulo(matcher)? || matcher.is_undecided;
        Ok((matcher.found.take().unwrap_or_default().0, !has_more))
    }

    /// Whether a binding can change a task's term, or a slot that was filled outside it.
    fn may_change(&mut self, &(pattern, term, _): &Task, slots: &[TermId]) -> bool {
        let theory = self.theory;
        self.has_unknowns(term)
            || MetaId::all().zip(slots).any(|(slot, &value)| {
                value != UNSET
                    && self.has_unknowns(value)
                    && theory.holds(pattern, Head::Meta(slot))
            })
    }

    fn block(
        &self,
        pattern: TermId,
        blocker: Option<MetaId>,
        demand: Option<TermId>,
        matcher: &mut Matcher,
    ) {
        if matcher.blocks == 0 {
            (matcher.blocker, matcher.demand) = (blocker, demand);
        } else if matcher.blocker != blocker {
            matcher.blocker = None;
        }
        matcher.blocks += 1;
        let template = self.theory.templates[pattern.index()];
        matcher.missing.0 = matcher.missing.0.saturating_add(template.operators);
        matcher.missing.1 = matcher.missing.1.saturating_add(template.slots);
    }

    #[inline]
    fn match_args(
        &mut self,
        pattern: TermId,
        term: TermId,
        depth: u32,
        matcher: &mut Matcher,
    ) -> Res<bool> {
        for (position, &part) in self.theory.base.args(pattern).iter().enumerate() {
            let arg = self.terms.arg(term, position);
            let matches = match self.theory.base.head(part) {
                Head::Meta(slot) if depth == 0 && matcher.slots[slot.index()] == UNSET => {
                    matcher.slots[slot.index()] = arg;
                    true
                }
                _ => self.deeper(|this| this.match_part(part, arg, depth, matcher))?,
            };
            if !matches {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// False if no instance matches. True with a new block in `matcher` if that is undecided.
    fn match_part(
        &mut self,
        pattern: TermId,
        term: TermId,
        depth: u32,
        matcher: &mut Matcher,
    ) -> Res<bool> {
        let head = self.theory.base.head(pattern);
        match head {
            Head::Meta(slot) => {
                return self.match_slot(pattern, slot.index(), term, depth, matcher);
            }
            Head::Bind(count) => return self.match_args(pattern, term, depth + count, matcher),
            _ => {}
        }
        self.tick()?;
        let term = self.whnf(term)?;
        if matches!(head, Head::Var(_)) && self.is_only_value(term)? {
            return Ok(true);
        }
        let (form, has_head) = (self.form(term), self.terms.head(term) == head);
        if let Some(info) = self.theory.info(head)
            && info.law.is_some()
            && (has_head || info.unit.is_some() || info.never_collapses)
        {
            matcher.is_provisional |= matches!(form, Form::Stuck(_)) && !self.keeps_args(term);
            matcher.modulo.push((pattern, term, depth));
            return Ok(true);
        }
        if form == Form::Rigid {
            return Ok(has_head && self.match_args(pattern, term, depth, matcher)?);
        }
        // Rules may overlap, so a stuck subterm can match as it stands.
        if has_head {
            let before = (
                matcher.blocks,
                matcher.blocker,
                matcher.demand,
                matcher.missing,
                matcher.modulo.len(),
            );
            let slots = matcher.slots.clone();
            if self.match_args(pattern, term, depth, matcher)? && matcher.blocks == before.0 {
                matcher.is_provisional = true;
                return Ok(true);
            }
            matcher.slots = slots;
            let same_blocker = matcher.blocks == before.0 || matcher.blocker == form.blocker();
            (matcher.blocks, matcher.blocker, matcher.demand, matcher.missing) =
                (before.0, before.1, before.2, before.3);
            matcher.modulo.truncate(before.4);
            self.block(
                pattern,
                form.blocker().filter(|_| same_blocker),
                (depth == 0).then_some(term),
                matcher,
            );
        } else if matches!(head, Head::Var(var) if !self.free_vars(term).contains(&var)) {
            return Ok(false);
        } else {
            self.block(pattern, form.blocker(), (depth == 0).then_some(term), matcher);
        }
        Ok(true)
    }

    fn match_slot(
        &mut self,
        pattern: TermId,
        slot: usize,
        term: TermId,
        depth: u32,
        matcher: &mut Matcher,
    ) -> Res<bool> {
        let value = match self.slot_value(pattern, term, depth) {
            Some(value) => value,
            None => {
                let base = &self.theory.base;
                let is_forbidden = |var| {
                    var < depth
                        && base.args(pattern).iter().all(|&a| base.head(a) != Head::Var(var))
                };
                if self.has_rigid_var(term, &is_forbidden)? {
                    return Ok(false);
                }
                let normal = self.normalize(term)?;
                let Some(value) = self.slot_value(pattern, normal, depth) else {
                    self.block(pattern, None, None, matcher);
                    return Ok(self.has_unknowns(normal));
                };
                value
            }
        };
        if matcher.slots[slot] == UNSET {
            matcher.slots[slot] = value;
            return Ok(true);
        }
        match self.compare(matcher.slots[slot], value)? {
            Relation::Equal => {}
            Relation::Apart if !matcher.is_provisional => return Ok(false),
            _ => self.block(pattern, None, None, matcher),
        }
        Ok(true)
    }

    /// The value that makes the slot `pattern` equal `term`, unless a variable would escape.
    pub(crate) fn slot_value(
        &mut self,
        pattern: TermId,
        term: TermId,
        depth: u32,
    ) -> Option<TermId> {
        let base = &self.theory.base;
        let (params, count) = (base.args(pattern), base.arity(pattern) as u32);
        let place = |var| params.iter().rev().position(|&param| base.head(param) == Head::Var(var));
        if count == depth && (0..depth).all(|var| place(var) == Some(var as usize)) {
            return Some(term);
        }
        let (mut escapes, before) = (false, self.terms.len());
        let value = self.terms.map_vars(term, |terms, var, under| {
            let index =
                if var < depth { place(var).map(|p| p as u32) } else { Some(var - depth + count) };
            escapes |= index.is_none();
            terms.var(index.unwrap_or(0) + under)
        });
        self.count(self.terms.len() - before);
        (!escapes).then_some(value)
    }

    /// Solves the parts in `matcher.modulo`. Metavariables of the term count as constants.
    pub(crate) fn match_modulo(&mut self, matcher: &mut Matcher) -> Res<bool> {
        let Some((pattern, term, depth)) = matcher.modulo.pop() else {
            return match matcher.guarded.clone() {
                Some(guarded) => self.accept_instance(&guarded, matcher),
                None => Ok(matcher.accept()),
            };
        };
        let Head::Op(op) = self.terms.head(pattern) else { return Ok(false) };
        let generics = self.theory.op(op).generics;
        if self.terms.head(term) == Head::Op(op) {
            for position in 0..generics {
                let (part, ty) =
                    (self.terms.arg(pattern, position), self.terms.arg(term, position));
                if !self.match_part(part, ty, depth, matcher)? || matcher.blocks > 0 {
                    matcher.is_undecided |= matcher.blocks > 0;
                    return Ok(false);
                }
            }
        }
        M::matches(self, op, (pattern, term, depth), matcher)
    }

    /// [`Matcher::accept`], if the match is an instance of the schema.
    fn accept_instance(&mut self, guarded: &Guarded, matcher: &mut Matcher) -> Res<bool> {
        let instance = self.instance(guarded, &matcher.slots)?;
        matcher.is_undecided |= matches!(instance, Instance::Waits(_));
        let Instance::Is(slots) = instance else { return Ok(false) };
        let before = std::mem::replace(&mut matcher.slots, slots);
        let is_enough = matcher.accept();
        if !is_enough {
            matcher.slots = before;
        }
        Ok(is_enough)
    }

    /// Matches one part and goes on with `next`; restores `matcher` if either fails.
    pub(crate) fn attempt(
        &mut self,
        pattern: TermId,
        term: TermId,
        depth: u32,
        matcher: &mut Matcher,
        next: impl FnOnce(&mut Self, &mut Matcher) -> Res<bool>,
    ) -> Res<bool> {
        self.tick()?;
        let (slots, modulo) = (matcher.slots.clone(), matcher.modulo.clone());
        let matches = self.match_part(pattern, term, depth, matcher)?
            && matcher.blocks == 0
            && self.deeper(|this| next(this, matcher))?;
        if !matches {
            matcher.is_undecided |= matcher.blocks > 0;
            (matcher.slots, matcher.modulo, matcher.blocks) = (slots, modulo, 0);
        }
        Ok(matches)
    }
}
