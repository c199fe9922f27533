//! Commutativity alone: both orders, unless one is refuted or implied.

use sos_kernel::proof::Id;
use sos_kernel::proof::table::Checked;
use sos_kernel::{Cause, OpId, TermId, Terms};

use super::shared::{install, takes_goal};
use crate::rewrite::{Matcher, Proved, Relation, Task};
use crate::step::{Justifier, Law, Laws, Price, Reply, RuleView, Step, Transition};
use crate::store::{Goal, Priority, Res};
use crate::theory::{Draft, OpLaws, Properties};

#[derive(Debug)]
pub(super) struct Commutative {
    pub(super) op: OpId,
    pub(super) stated: OpLaws,
}

pub(super) fn recognize(draft: &mut Draft, laws: &mut Laws) {
    let properties = Properties { commutative: true, associative: false, permutative: true };
    install(draft, laws, properties, |op, stated| Commutative { op, stated });
}

pub(super) fn pair(view: &RuleView, term: TermId) -> [TermId; 2] {
    [0, 1].map(|index| view.terms.arg(term, view.generics(term) + index))
}

/// Matches the two arguments of a task's pattern with each of `pairs` in turn.
pub(super) fn match_pairs(
    view: &mut RuleView,
    (pattern, _, depth): Task,
    pairs: &[[TermId; 2]],
    matcher: &mut Matcher,
) -> Res<bool> {
    let [p, q] = pair(view, pattern);
    for &[a, b] in pairs {
        if view.attempt(p, a, depth, matcher, |view, m| {
            view.attempt(q, b, depth, m, RuleView::match_modulo)
        })? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Swaps the arguments, if the operator commutes.
pub(super) fn commute(
    proofs: &mut Justifier,
    stated: &OpLaws,
    term: Id,
) -> Checked<Option<Proved>> {
    stated.commutativity.map(|axiom| proofs.apply_law(axiom, term, |_, _| true)).transpose()
}

/// Puts canonical arguments in order, if the operator commutes.
pub(super) fn sort(proofs: &mut Justifier, stated: &OpLaws, term: Id) -> Checked<Proved> {
    let (left, right) = proofs.operands(term);
    let swapped = if proofs.precedes(right, left) { commute(proofs, stated, term)? } else { None };
    Ok(swapped.unwrap_or(Proved::refl(term)))
}

impl Law for Commutative {
    fn canonical(&self, view: &mut RuleView, term: TermId) -> Res<TermId> {
        let term = view.map_args(term, RuleView::normalize)?;
        let [a, b] = pair(view, term);
        Ok(if view.order(a, b).is_gt() { view.join(self.op, term, &[b, a]) } else { term })
    }

    fn matches(&self, view: &mut RuleView, task: Task, matcher: &mut Matcher) -> Res<bool> {
        let [a, b] = pair(view, task.1);
        match_pairs(view, task, &[[a, b], [b, a]], matcher)
    }

    fn justify(&self, proofs: &mut Justifier, term: Id) -> Checked<Proved> {
        let step = proofs.canonical_args(term)?;
        proofs.then(step, |proofs, term| sort(proofs, &self.stated, term))
    }

    fn turn(&self, proofs: &mut Justifier, term: Id) -> Checked<Option<Proved>> {
        commute(proofs, &self.stated, term)
    }

    fn unify(&self, view: &mut RuleView, goal: Goal, side: TermId) -> Res<Reply> {
        if !takes_goal(view, self.op, goal, side)? {
            return Ok(Reply::Pass);
        }
        solve(view, goal).map(Reply::Step)
    }
}

fn solve(view: &mut RuleView, goal: Goal) -> Res<Step> {
    let ([a, b], [c, d]) = (pair(view, goal.left), pair(view, goal.right));
    let mut orders = Vec::new();
    for (c, d) in [(c, d), (d, c)] {
        // The smaller pair often settles the matter alone.
        let mut pairs = [(a, c), (b, d)];
        pairs.sort_by_key(|&(s, t)| view.terms.size(s).min(view.terms.size(t)));
        let mut relation = view.compare(pairs[0].0, pairs[0].1)?;
        if relation == Relation::Unknown
            && view.terms.size(pairs[1].0).min(view.terms.size(pairs[1].1)) < Terms::LARGE
        {
            relation = view.compare(pairs[1].0, pairs[1].1)?;
        }
        let goals = [goal.child(a, c), goal.child(b, d)];
        // With one pair equal, the other order can only make all four equal.
        if relation == Relation::Equal {
            orders = vec![goals];
            break;
        }
        if relation != Relation::Apart {
            orders.push(goals);
        }
    }
    if orders.len() == 2
        && (view.compare(a, b)? == Relation::Equal || view.compare(c, d)? == Relation::Equal)
    {
        orders.pop();
    }
    match orders[..] {
        [] => view.fail(Cause::Clash, goal),
        [goals] => {
            view.note("commute", goal);
            view.push_all(goals);
            Ok(Step::Done)
        }
        _ => {
            orders
                .into_iter()
                .for_each(|goals| view.offer_guess(Transition::new("commute", goals), Price::FREE));
            Ok(Step::wait(goal, Priority::Open))
        }
    }
}
