//! Narrowing on demand: (mutate) with just the rules that a stuck term waits for.
//!
//! With confluent rules, an instance of a stuck term either rewrites at its root by one of those
//! rules, or keeps its root for good. The last case is the alternative that *freezes* it.

use smallvec::SmallVec;
use sos_kernel::{Cause, Head, TermId};

use super::decompose::expand_meta;
use super::inversion::invert;
use crate::rewrite::{Form, Matcher, Relation};
use crate::step::{Choice, Price, RuleView, SiteId, Step, Stuck, Wake};
use crate::store::{Args, Context, Goal, Priority, Res, Root, UNSET, if_fuelled};
use crate::theory::{Confluent, OpInfo, Rule, RuleId, Terminating};

/// The rules that may apply to some instance of a term.
struct Candidates {
    rules: SmallVec<[(RuleId, Price); 6]>,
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

/// Each node above a subterm, with the argument that leads on.
type Path = SmallVec<[(TermId, u32); 8]>;

/// A goal whose left side is stuck.
pub(super) fn simplify_stuck(view: &mut RuleView, confluent: Confluent, goal: Goal) -> Res<Step> {
    if view.terms.head(goal.left) == view.terms.head(goal.right)
        && !view.is_rigid(goal.right)
        && view.compare(goal.left, goal.right)? == Relation::Equal
    {
        view.note("delete", goal);
        return Ok(Step::Done);
    }
    if invert(view, confluent, goal)? {
        return Ok(Step::Done);
    }
    narrow_at(view, confluent, goal, None)
}

/// Offers the ways to move the left side, or that side's child number `child`.
pub(super) fn narrow_at(
    view: &mut RuleView,
    _: Confluent,
    goal: Goal,
    child: Option<usize>,
) -> Res<Step> {
    narrow_below(view, goal, (Path::new(), goal.left), child)
}

/// Offers the ways to move the subterm at `site`.
pub(super) fn narrow_site(
    view: &mut RuleView,
    _: Confluent,
    goal: Goal,
    site: SiteId,
) -> Res<Step> {
    narrow_below(view, goal, view.path(site), None)
}

/// The class in which a rule is only applied to normal arguments.
fn innermost(view: &RuleView) -> Option<Terminating> {
    view.theory.terminating().filter(|_| view.theory.is_exact())
}

fn narrow_below(
    view: &mut RuleView,
    goal: Goal,
    (mut path, mut term): (Path, TermId),
    child: Option<usize>,
) -> Res<Step> {
    if let Some(terminating) = innermost(view)
        && view.has_redex_in_normal_form(terminating)?
    {
        return view.fail(Cause::NoRule, goal);
    }
    let is_whole = path.is_empty() && child.is_none();
    let mut step =
        child.map(|position| (position, view.terms.arg(term, position))).or(view.principal(term));
    // A destructor moves only if what it takes apart does.
    while let Some((position, inner)) = step {
        let inner = view.whnf(inner)?;
        match view.form(inner) {
            Form::Stuck(_) => {}
            Form::Flex(meta) => {
                view.note("extensionality", goal);
                let (theory, ty) = (view.theory, view.meta(meta).result);
                let lazy = view.lazy_extension(ty).map(|it| &theory.extensions[it.index()]);
                let Some(extension) = view.extension(ty).or(lazy) else { break };
                expand_meta(view, meta, extension);
                view.push(goal);
                return Ok(Step::Done);
            }
            Form::Rigid => break,
        }
        path.push((term, position as u32));
        (term, step) = (inner, view.principal(inner));
    }
    let law = view.law(term);
    if let Some(law) = law.filter(|_| !view.theory.is_permutative(view.terms.head(term))) {
        law.settle(view, goal, term, goal.context)?;
        return Ok(Step::wait(goal, Priority::Open));
    }
    let is_root = term == goal.left;
    let target = Some(view.terms.head(goal.right)).filter(|_| is_root && view.is_rigid(goal.right));
    let target = target.filter(|_| !view.is_constructed(goal.right));
    let site = view.site(&path, term);
    if let Some(law) = law {
        law.narrow(view, Stuck { goal, site, term, target })?;
    }
    let candidates = candidates(view, term, target)?;
    let may_stay = target.is_none_or(|head| head == view.terms.head(term));
    if candidates.rules.len() + usize::from(may_stay) < 2
        || !offer_innermost(view, path, term, &candidates)?
    {
        for &(rule, price) in &candidates.rules {
            view.offer(Choice::Narrow { site, rule }, price);
        }
        if may_stay {
            view.offer(Choice::Freeze { site }, Price::FREE);
        }
    }
    if !view.has_offers() {
        return view.fail(Cause::Clash, goal);
    }
    match view.form(goal.left) {
        Form::Stuck(Some(meta)) if view.is_rigid(goal.right) && is_whole => {
            Ok(Step::wait_for(goal, Wake::On(meta)))
        }
        _ => Ok(Step::wait(goal, Priority::Open)),
    }
}

/// The rules for `term`, less those whose result cannot have the root `target`.
fn candidates(view: &mut RuleView, term: TermId, target: Option<Head>) -> Res<Candidates> {
    let theory = view.theory;
    let mut found = Candidates { rules: SmallVec::new(), demand: None };
    let Some(info) = theory.info(view.terms.head(term)) else { return Ok(found) };
    let mut matcher = Matcher::default();
    // The law offers the rules that apply to parts.
    let skipped = if info.rewrites_parts() { info.matched } else { 0 };
    for (index, &number) in info.rules.iter().enumerate().skip(skipped) {
        let rule = theory.rule(number);
        if theory.misses(rule, target) {
            continue;
        }
        let (demand, price) = if index >= info.matched {
            (None, Price::FREE.with_rewrites(1))
        } else if let Some(price) = view.narrowing_price(rule, term, &mut matcher)? {
            (matcher.demand.filter(|_| matcher.blocker.is_some()), price)
        } else {
            continue;
        };
        found.demand =
            if found.rules.is_empty() { demand } else { demand.filter(|_| found.demand == demand) };

        found.rules.push((number, price));
    }
    Ok(found)
}

/// Offers the rules of the innermost stuck term that `term` waits for, if that waits for a
/// pattern. Each such guess binds the pattern, where a guess at the root would only add goals.
fn offer_innermost(
    view: &mut RuleView,
    mut path: Path,
    term: TermId,
    outer: &Candidates,
) -> Res<bool> {
    let is_stuck = |view: &RuleView, term| matches!(view.form(term), Form::Stuck(Some(_)));
    let Some(mut inner) = outer.demand.filter(|&inner| is_stuck(view, inner)) else {
        return Ok(false);
    };
    path.push((term, 0));
    while view.principal(inner).is_none() {
        let candidates = candidates(view, inner, None)?;
        match candidates.demand {
            Some(next) if is_stuck(view, next) => {
                path.push((std::mem::replace(&mut inner, next), 0))
            }
            Some(next) if view.pattern(next).is_some() => {
                let site = view.site(&path, inner);
                for (rule, price) in candidates.rules {
                    view.offer(Choice::Unblock { term: inner, rule }, price);
                }
                view.offer(Choice::Freeze { site }, Price::FREE);
                return Ok(true);
            }
            _ => break,
        }
    }

    Ok(false)
}

pub(super) fn freeze_site(view: &mut RuleView, goal: Goal, site: SiteId) -> Res {
    let (above, term) = view.path(site);
    for (node, _) in above {
        if matches!(view.memo(node).root, Root::StuckOn(_)) {
            view.remember(node, |memo| memo.root = Root::Unknown);
        }
    }
    match view.law(term) {
        Some(law) => law.freeze(view, term)?,
        None => view.freeze(term),
    }
    if view.theory.info(view.terms.head(term)).is_some_and(has_local_rules) {
        view.assume_normal(term);
    }
    view.push(goal);
    Ok(())
}

pub(super) fn narrow(view: &mut RuleView, goal: Goal, site: SiteId, rule: RuleId) -> Res {
    let (rule, term) = (view.theory.rule(rule), view.path(site).1);
    let (slots, conditions) = overlap(view, goal, rule, term)?;
    let result = view.expand(rule.right, &slots, 0);
    let rest = view.replaced(goal, site, result);
    view.push(rest);
    view.push_all(conditions);
    Ok(())
}

pub(super) fn unblock(view: &mut RuleView, goal: Goal, term: TermId, rule: RuleId) -> Res {
    let (_, conditions) = overlap(view, goal, view.theory.rule(rule), term)?;
    view.push(goal);
    view.push_all(conditions);
    Ok(())
}

/// Whether its rules look at one node, and nothing else changes that root.
fn has_local_rules(info: &OpInfo) -> bool {
    info.matched > 0 && !info.is_associative() && info.principal.is_none()
}

/// The first step at a root can wait until the arguments are normal. So no rule applies to the
/// operators that a left side has below its root, and they are never narrowed in turn.
fn freeze_arguments(
    view: &mut RuleView,
    _: Terminating,
    rule: &Rule,
    pattern: TermId,
    instance: TermId,
) {
    let mut pending = SmallVec::<[_; 8]>::from_slice(&[(pattern, instance)]);
    while let Some((pattern, instance)) = pending.pop() {
        if pattern == instance || view.terms.meta(pattern).is_some() {
            continue;
        }
        let info = view.theory.info(view.terms.head(pattern));
        if pattern != rule.left && info.is_some_and(has_local_rules) {
            view.assume(instance, Root::Frozen);
            view.assume_normal(instance);
        }
        let parts = view.terms.args(pattern).iter().zip(view.terms.args(instance));
        pending.extend(parts.map(|(&pattern, &instance)| (pattern, instance)));
    }
}

/// The slots and the goals that make `term` an instance of a rule's left side.
fn overlap(
    view: &mut RuleView,
    goal: Goal,
    rule: &Rule,
    term: TermId,
) -> Res<(Args, SmallVec<[Goal; 2]>)> {
    let mut slots = view.fresh_type_slots(rule);
    let mut conditions: SmallVec<[Condition; 2]> = SmallVec::new();
    let mut pending: SmallVec<[Condition; 4]> = SmallVec::new();
    pending.push(Condition { pattern: rule.left, term, binders: 0, context: goal.context });
    while let Some(mut part) = pending.pop() {
        let (head, is_root) = (view.terms.head(part.pattern), part.pattern == rule.left);
        if let Head::Meta(slot) = head {
            let is_empty = slots[slot.index()] == UNSET;
            match view.slot_value(part.pattern, part.term, part.binders).filter(|_| is_empty) {
                Some(value) => slots[slot.index()] = value,
                None => conditions.push(part),
            }
            continue;
        }
        if !is_root {
            part.term = if_fuelled(view.whnf(part.term))?.unwrap_or(part.term);
        }
        let has_head = view.terms.head(part.term) == head && (is_root || view.is_rigid(part.term));
        let generics = if has_head { view.generics(part.term) } else { 0 };
        for position in 0..generics {
            let ty = view.expand(view.terms.arg(part.pattern, position), &slots, 0);
            if !view.unify_types(ty, view.terms.arg(part.term, position)) {
                return view.fail(Cause::Clash, goal);
            }
        }
        if !has_head || (view.theory.has_law(head) && !rule.collapses) {
            conditions.push(part);
            continue;
        }
        for position in (generics..view.terms.arity(part.term)).rev() {
            let (count, pattern) = view.terms.open(view.terms.arg(part.pattern, position));
            let term = view.terms.open(view.terms.arg(part.term, position)).1;
            let context = view.context_of_arg(part.context, part.term, position);
            pending.push(Condition { pattern, term, binders: part.binders + count, context });
        }
    }
    let mut goals = SmallVec::new();
    for Condition { pattern, mut term, binders, context } in conditions {
        // Rewriting makes no variable, so a slot needs only those of the subterm.
        let mut vars = view.free_vars(term);
        vars.retain(|var| var.checked_sub(binders).map(|outer| *var = outer).is_some());
        let mut parts: SmallVec<[TermId; 8]> = SmallVec::from_slice(&[pattern]);
        while let Some(part) = parts.pop() {
            match view.terms.head(part) {
                Head::Meta(slot) => {
                    view.fill_slot(rule, &mut slots, slot.index(), goal.context, &vars)
                }
                _ => parts.extend(view.terms.args(part).iter().rev().copied()),
            }
        }
        let instance = view.expand(pattern, &slots, binders);
        // Under eta no constructor is rigid, so a redex around one would never be seen for certain.
        if let Some(terminating) = innermost(view).filter(|_| !view.theory.has_eta_rule) {
            freeze_arguments(view, terminating, rule, pattern, instance);
        }
        if pattern == rule.left {
            // The first step at this root: before it, the two differ by commutativity alone.
            term = view.terms.add(view.terms.head(term), &Args::from_slice(view.terms.args(term)));
            view.freeze(term);
            view.freeze(instance);
        }
        goals.push(Goal::new(term, instance, context, goal.origin));
    }
    Ok((slots, goals))
}
