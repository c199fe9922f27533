//! One step on a goal between sets.

use std::sync::Arc;

use sos_kernel::{Cause, TermId};

use super::elements::{Algebra, Element};
use super::matching;
use super::system::System;
use crate::rewrite::Relation;
use crate::step::{Price, Reply, RuleView, Step, Transition};
use crate::store::{Context, Goal, Priority, Res};

pub(super) fn solve(view: &mut RuleView, algebra: &Algebra, goal: Goal) -> Res<Reply> {
    let sides = [algebra.read(view, goal.left)?, algebra.read(view, goal.right)?];
    let system = System::of(view, algebra, [&sides[0], &sides[1]]);
    let is_same = |(a, b): (&Element, &Element)| {
        a.1 == b.1 && a.0.zip(b.0).map_or(a.0 == b.0, |(a, b)| view.equal(a, b))
    };
    if sides[0].len() == sides[1].len() && sides[0].iter().zip(&sides[1]).all(is_same) {
        view.note("delete", goal);
        return Ok(Reply::Step(Step::Done));
    }
    // An atom may be frozen in one place and still stuck in another.
    let is_stuck = |view: &RuleView, it: &Element| it.0.is_some_and(|it| view.is_unsettled(it));
    if !sides.iter().flatten().any(|it| is_stuck(view, it)) && system.is_lopsided(view) {
        return view.fail(Cause::Clash, goal);
    }
    if includes(view, algebra, goal, &sides[0], &sides[1])?
        || includes(view, algebra, goal, &sides[1], &sides[0])?
    {
        return Ok(Reply::Step(Step::Done));
    }
    for (own, goal) in sides.iter().zip([goal, goal.swapped()]) {
        // Only its value can say what a metavariable makes of such arguments.
        if view.flex(goal.left).is_some() && view.pattern(goal.left).is_none() {
            return Ok(Reply::Pass);
        }
        if let Some(place) = own.iter().position(|it| is_stuck(view, it)) {
            return narrow(view, algebra, goal, own, place);
        }
    }
    if view.wants_one()
        && let Some(step) = matching::offer(view, algebra, goal, &sides)?
    {
        return Ok(Reply::Step(step));
    }
    if algebra.sets.is_cumulative() {
        offer_merges(view, &system, goal, &sides)?;
    }
    let width = system.unknowns.len().pow(2) * (1 + usize::from(system.rigid.len() > 1));
    let price = Price::operator(2).unless(!may_recur(view, &system, goal));
    view.count_bytes(size_of_val(&system.rigid[..]) + size_of_val(&system.unknowns[..]));
    view.offer_guess(Arc::new(system), price);
    Ok(Reply::Step(Step::wait_wide(goal, Priority::Finite, width)))
}

/// Solves `X = X + t` by `X := t + Y`, which leaves the unknowns of `t` alone.
fn includes(
    view: &mut RuleView,
    algebra: &Algebra,
    goal: Goal,
    own: &[Element],
    other: &[Element],
) -> Res<bool> {
    let &[(Some(unknown), 0)] = own else { return Ok(false) };
    let is_own = |it: &Element| it.1 == 0 && it.0.is_some_and(|atom| view.equal(atom, unknown));
    let (Some(place), Some(pattern)) = (other.iter().position(is_own), view.pattern(unknown))
    else {
        return Ok(false);
    };
    let rest = algebra.join(view, &[&other[..place], &other[place + 1..]].concat())?;
    let Some(rest) = view.clean_value(&pattern, rest, 0) else { return Ok(false) };
    view.note("absorb", goal);
    let more = view.successor(pattern.meta, false);
    let value = algebra.union(view, &[rest, more]);
    view.bind(pattern.meta, value);
    Ok(true)
}

/// Has the stuck atom of one element narrowed.
fn narrow(
    view: &mut RuleView,
    algebra: &Algebra,
    goal: Goal,
    own: &[Element],
    place: usize,
) -> Res<Reply> {
    let mut rest = own.to_vec();
    let (Some(atom), level) = rest.remove(place) else { return Ok(Reply::Pass) };
    let (mut path, mut side) = (Vec::new(), atom);
    let first = view.generics(algebra.model) as u32;
    for _ in 0..level {
        side = algebra.raise(view, side, 1)?;
        path.push((side, first));
    }
    if !rest.is_empty() {
        let rest = algebra.join(view, &rest)?;
        side = algebra.union(view, &[side, rest]);
        path.push((side, first));
    }
    path.reverse();
    Ok(Reply::NarrowAt(goal.child(side, goal.right), view.site(&path, atom)))
}

/// With cumulative levels, what an atom needs depends on all its occurrences. So the cover takes
/// the rigid atoms for distinct, and each pair that may be equal is an alternative.
fn offer_merges(
    view: &mut RuleView,
    system: &System,
    goal: Goal,
    sides: &[Vec<Element>; 2],
) -> Res {
    for (place, a) in system.rigid.iter().enumerate() {
        if !view.has_unknowns(a.atom) {
            continue;
        }
        for (other, b) in system.rigid.iter().enumerate() {
            let is_new = other > place || (other < place && !view.has_unknowns(b.atom));
            if is_new && view.compare(a.atom, b.atom)? != Relation::Apart {
                let merge =
                    matching::merging(view, &system.algebra, goal, sides, [a.atom, b.atom])?;
                view.offer_guess(merge, Price::FREE);
            }
        }
    }
    Ok(())
}

/// Whether the goals that the cover leaves may be like this one: some unknown is not bound outright.
fn may_recur(view: &mut RuleView, system: &System, goal: Goal) -> bool {
    if !view.has_unknowns(goal.left) || !view.has_unknowns(goal.right) {
        return false;
    }
    let metas = system.unknowns.iter().map(|it| view.pattern(it.atom).map(|pattern| pattern.meta));
    let mut metas: Vec<_> = metas.collect();
    metas.sort_unstable();
    metas.first() == Some(&None) || metas.windows(2).any(|pair| pair[0] == pair[1])
}

/// Offers the ways for the stuck set `algebra.model` to stay one, or to lose an element. If it
/// becomes one atom or the unit, then its first two elements are equal or one is the unit.
pub(super) fn settle(view: &mut RuleView, algebra: &Algebra, goal: Goal, context: Context) -> Res {
    let elements = algebra.read(view, algebra.model)?;
    let (&[(Some(a), _), (Some(b), _), ..], None) = (&elements[..], algebra.sets.successor) else {
        view.offer_fallback();
        return Ok(());
    };
    view.offer_guess(Transition::new("freeze", [goal]).freezing(algebra.model), Price::FREE);
    let zero = algebra.sets.zero().map(|_| algebra.zero(view));
    let pairs: Vec<(TermId, TermId)> =
        zero.into_iter().flat_map(|zero| [(a, zero), (b, zero)]).collect();
    for (s, t) in [(a, b)].into_iter().chain(pairs) {
        if view.compare(s, t)? != Relation::Apart {
            let goals = [Goal::new(s, t, context, goal.origin), goal];
            view.offer_guess(Transition::new("cancel", goals), Price::OPERATOR);
        }
    }
    Ok(())
}
