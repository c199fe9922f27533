//! An equation whose unknowns also stand in sums inside its atoms, where they may cancel.
//!
//! Take a unifier that makes no two rigid atoms of one sum equal, and the largest instance of any
//! of them. Nothing that large is left in any sum: the outer one is zero, and an inner one is part
//! of an atom. An unknown is *bounded* if its value cannot have such a summand either. If all are,
//! nothing cancels the largest atom, so there is no such unifier and some pair must be unified.
//! Until then, Euclid's algorithm on an innermost sum bounds one more unknown.

use std::any::Any;
use std::collections::BTreeSet;

use sos_kernel::{Cause, MetaId, TermId};

use super::Group;
use super::aliens::{self, is_atomic};
use super::combination::{Combination, combination, combine};
use crate::rewrite::{Form, Relation};
use crate::step::{Price, Reply, RuleView, SiteId, Step, Transition};
use crate::store::{Context, Goal, Priority, Res};
use crate::theory::Terminating;

/// The subterms that are looked at.
const MOST_NODES: usize = 2048;
/// A change of variables can unsettle another goal, which may change them back.
const MOST_CHANGES: u8 = 6;

/// A subterm with unknowns.
#[derive(Clone, Copy)]
struct Node {
    term: TermId,
    /// The node above it, and its place there.
    parent: Option<(usize, u32)>,
    context: Context,
    /// It is a summand, or a part of the sum above it.
    group: Option<Group>,
}

struct Sum {
    node: usize,
    group: Group,
    atoms: Combination,
}

#[derive(Default)]
struct Nesting {
    nodes: Vec<Node>,
    /// Outer ones first.
    sums: Vec<Sum>,
    bounded: BTreeSet<MetaId>,
    /// The unknowns that are one atom of some sum, and so no larger than the largest.
    atomic: BTreeSet<MetaId>,
    /// The subterms that a rule or another law may change.
    stuck: Vec<usize>,
}

fn group_at(view: &RuleView, term: TermId) -> Option<Group> {
    (view.law(term)? as &dyn Any).downcast_ref().copied()
}

impl Nesting {
    fn of(view: &mut RuleView, goal: Goal) -> Res<Option<Nesting>> {
        let root = Node { term: goal.left, parent: None, context: goal.context, group: None };
        let (mut found, mut next) = (Nesting { nodes: vec![root], ..Nesting::default() }, 0);
        while let Some(&node) = found.nodes.get(next) {
            view.tick()?;
            let own = group_at(view, node.term);
            let is_part = own.is_some() && own == node.group;
            let term = if is_part || next == 0 { node.term } else { view.whnf(node.term)? };
            let own = group_at(view, term);
            found.nodes[next].term = term;
            let descends = match (own, view.form(term)) {
                _ if is_part => true,
                (Some(group), _) if node.group.is_none() || view.keeps_law(term) => {
                    found.sums.push(Sum {
                        node: next,
                        group,
                        atoms: combination(view, group, term)?,
                    });
                    true
                }
                (_, Form::Flex(meta)) => {
                    if node.group.is_none() && view.pattern(term).is_some() {
                        found.bounded.insert(meta);
                    }
                    if node.group.is_some_and(|group| is_atomic(view, group, term)) {
                        found.atomic.insert(meta);
                    }
                    false
                }
                (_, Form::Stuck(_))
                    if !view.keeps_args(term) || node.group.is_some() && !view.keeps_law(term) =>
                {
                    found.stuck.push(next);
                    false
                }
                _ => true,
            };
            let group = own;
            for position in (view.generics(term)..view.terms.arity(term)).filter(|_| descends) {
                let arg = view.terms.arg(term, position);
                if view.has_unknowns(arg) {
                    let context = view.context_of_arg(node.context, term, position);
                    found.nodes.push(Node {
                        term: arg,
                        parent: Some((next, position as u32)),
                        context,
                        group,
                    });
                }
            }
            next += 1;
            if found.nodes.len() > MOST_NODES {
                return Ok(None);
            }
        }
        Ok(Some(found))
    }

    fn site(&self, view: &mut RuleView, node: usize) -> SiteId {
        let above = std::iter::successors(self.nodes[node].parent, |it| self.nodes[it.0].parent);
        let mut path: Vec<_> =
            above.map(|(parent, place)| (self.nodes[parent].term, place)).collect();
        path.reverse();
        view.site(&path, self.nodes[node].term)
    }

    /// Whether a summand is one that the largest atom may be.
    fn is_atom(&self, view: &mut RuleView, term: TermId) -> bool {
        view.keeps_law(term) || view.pattern(term).is_some_and(|it| self.atomic.contains(&it.meta))
    }

    /// The summands that are no atoms, and not known to be bounded.
    fn loose(&self, view: &mut RuleView, sum: &Sum) -> Combination {
        let is_loose = |atom: &&(TermId, i64)| {
            !self.is_atom(view, atom.0)
                && view.pattern(atom.0).is_none_or(|pattern| !self.bounded.contains(&pattern.meta))
        };
        sum.atoms.iter().filter(is_loose).copied().collect()
    }

    /// Bounds each unknown that is the last loose one of a sum, and can cancel none of its atoms.
    fn bound(&mut self, view: &mut RuleView) -> Res {
        loop {
            let before = self.bounded.len();
            for number in 0..self.sums.len() {
                let sum = &self.sums[number];
                view.spend(sum.atoms.len())?;
                if let [(atom, times)] = self.loose(view, sum)[..]
                    && let Some(pattern) = view.pattern(atom)
                    && sum.atoms.iter().all(|it| !self.is_atom(view, it.0) || it.1 % times != 0)
                {
                    self.bounded.insert(pattern.meta);
                }
            }
            if self.bounded.len() == before {
                return Ok(());
            }
        }
    }
}

/// One step on `goal`, a canonical sum against zero. `None` if the argument does not reach it.
pub(super) fn solve(view: &mut RuleView, _: Terminating, goal: Goal) -> Res<Option<Reply>> {
    let Some(mut nesting) = Nesting::of(view, goal)? else { return Ok(None) };
    nesting.bound(view)?;
    let Some(sum) = nesting.sums.iter().rfind(|sum| !nesting.loose(view, sum).is_empty()) else {
        return offer_pairs(view, goal, &nesting).map(Some);
    };
    let loose = nesting.loose(view, sum);
    for meta in
        loose.iter().filter_map(|atom| view.pattern(atom.0)).map(|it| it.meta).collect::<Vec<_>>()
    {
        let is_rival = |other: &&Sum| {
            other.group != sum.group && other.atoms.iter().any(|it| view.flex(it.0) == Some(meta))
        };
        if let Some(other) = nesting.sums.iter().find(is_rival)
            && aliens::offer_labels(view, meta, [sum.group, other.group])
        {
            return Ok(Some(Reply::Step(Step::wait(goal, Priority::Open))));
        }
    }
    if reduce(view, goal, &nesting, sum, &loose)? {
        return Ok(Some(Reply::Step(Step::Done)));
    }
    let is_in_the_way = |&node: &usize| {
        let Node { term, context, .. } = nesting.nodes[node];
        let holds = |&(atom, _): &(TermId, i64)| match view.flex(atom) {
            Some(meta) => view.occurs(meta, term),
            None => view.equal(atom, term),
        };
        context == goal.context && loose.iter().any(holds)
    };
    let stuck = nesting.stuck.iter().copied().find(is_in_the_way);
    Ok(stuck.map(|node| Reply::NarrowAt(goal, nesting.site(view, node))))
}

/// Lets the loose unknown with the least coefficient take what it can of its sum.
fn reduce(
    view: &mut RuleView,
    goal: Goal,
    nesting: &Nesting,
    sum: &Sum,
    loose: &Combination,
) -> Res<bool> {
    let Some(&(own, times)) = loose.iter().min_by_key(|atom| atom.1.abs()) else {
        return Ok(false);
    };
    let Some(pattern) = view.pattern(own) else { return Ok(false) };
    let mut parts = Combination::new();
    for &(atom, other) in sum.atoms.iter().filter(|atom| atom.0 != own && atom.1 / times != 0) {
        let Some(value) = view.clean_value(&pattern, atom, 0) else { return Ok(false) };
        parts.push((value, -(other / times)));
    }
    if parts.is_empty() || view.meta(pattern.meta).changes >= MOST_CHANGES {
        return Ok(false);
    }
    view.note("absorb", goal);
    parts.push((view.successor(pattern.meta, true), 1));
    let value = combine(view, sum.group, nesting.nodes[sum.node].term, &parts)?;
    view.bind(pattern.meta, value);
    view.push(goal);
    Ok(true)
}

fn offer_pairs(view: &mut RuleView, goal: Goal, nesting: &Nesting) -> Res<Reply> {
    for Sum { node, group, atoms } in &nesting.sums {
        let Node { term, context, .. } = nesting.nodes[*node];
        let rigid: Vec<usize> =
            (0..atoms.len()).filter(|&it| nesting.is_atom(view, atoms[it].0)).collect();
        for (place, &a) in rigid.iter().enumerate() {
            for &b in &rigid[place + 1..] {
                if view.compare(atoms[a].0, atoms[b].0)? != Relation::Apart {
                    let mut merged = atoms.clone();
                    merged[b].0 = merged[a].0;
                    let (merged, site) =
                        (combine(view, *group, term, &merged)?, nesting.site(view, *node));
                    let pair = Goal::new(atoms[a].0, atoms[b].0, context, goal.origin);
                    let goals = [pair, view.replaced(goal, site, merged)];
                    view.offer_guess(Transition::new("cancel", goals), Price::FREE);
                }
            }
        }
    }
    if !view.has_offers() {
        return view.fail(Cause::Clash, goal);
    }
    Ok(Reply::Step(Step::wait(goal, Priority::Open)))
}
