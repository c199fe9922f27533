//! Finds the shortcut for a goal, after the steps that need no guess: (delete), (eliminate*) and (normalize).

use sos_kernel::{Cause, Head, MetaId, TermId};

use super::decompose::{decompose, expand_meta, flatten_params};
use super::flex_flex::{Holes, flex_flex};
use super::flex_rigid::flex_rigid;
use super::narrow::{narrow_at, narrow_site, simplify_stuck};
use super::pattern::{Elimination, eliminate, eliminate_as_it_stands};
use super::singletons;
use crate::rewrite::{Form, Relation};
use crate::step::{Choice, Price, Reply, RuleView, Step};
use crate::store::{Decomposed, Goal, Priority, Res};
use crate::theory::Confluent;

/// One step on a goal that the first-order oracle has left.
pub(crate) fn simplify(
    view: &mut RuleView,
    confluent: Confluent,
    holes: &[Holes],
    goal: Goal,
    decomposed: &mut Decomposed,
) -> Res<Step> {
    if view.theory.has_singletons()
        && let Some(step) = singletons::collapse(view, goal)?
    {
        return Ok(step);
    }
    // Binding first leaves alone a term that may have no normal form.
    if eliminate_as_it_stands(view, goal) {
        return Ok(Step::Done);
    }
    if view.is_worth_evaluating(goal) {
        view.note("normalize", goal);
        return view.evaluate_goal(confluent, goal).map(|()| Step::Done);
    }
    let Some((left, right)) = view.whnf_both(goal.left, goal.right)?.filter(|(a, b)| a != b) else {
        view.note("delete", goal);
        return Ok(Step::Done);
    };
    if (left, right) != (goal.left, goal.right) {
        view.note("normalize", goal);
        view.push(Goal { left, right, ..goal });
        return Ok(Step::Done);
    }
    let forms = (view.form(left), view.form(right));
    let is_swapped = match forms {
        (Form::Flex(_), _) => false,
        (_, Form::Flex(_)) => true,
        (left, right) => left == Form::Rigid && right != Form::Rigid,
    };
    let (goal, forms) =
        if is_swapped { (goal.swapped(), (forms.1, forms.0)) } else { (goal, forms) };
    if let Form::Flex(meta) = forms.0 {
        return simplify_flex(view, confluent, holes, goal, meta, forms.1);
    }
    if view.is_constructed(left) != view.is_constructed(right) {
        view.note("extensionality", goal);
        let goal = if view.is_constructed(goal.left) { goal } else { goal.swapped() };
        let expanded = view.eta_expand(goal.right, goal.left);
        return decompose(view, goal.child(goal.left, expanded)).map(|()| Step::Done);
    }
    if let Some(step) = modulo(view, confluent, goal)? {
        return Ok(step);
    }
    if forms.0 != Form::Rigid {
        return simplify_stuck(view, confluent, goal);
    }
    if view.terms.head(left) != view.terms.head(right) {
        return view.fail(Cause::Clash, goal);
    }
    view.note("decompose", goal);
    if !decomposed.repeats(left, right, view.terms) {
        decompose(view, goal)?;
    }
    Ok(Step::Done)
}

/// A goal with `meta` at the root of its left side.
fn simplify_flex(
    view: &mut RuleView,
    confluent: Confluent,
    holes: &[Holes],
    goal: Goal,
    meta: MetaId,
    other: Form,
) -> Res<Step> {
    let is_own = other == Form::Flex(meta) || view.is_constructed(goal.right);
    if is_own && view.compare(goal.left, goal.right)? == Relation::Equal {
        view.note("delete", goal);
        return Ok(Step::Done);
    }
    let tidy =
        Goal { left: tidy_args(view, goal.left)?, right: tidy_args(view, goal.right)?, ..goal };
    if (tidy.left, tidy.right) != (goal.left, goal.right) {
        view.push(tidy);
        return Ok(Step::Done);
    }
    if let Some(extension) = view.extension(view.meta(meta).result) {
        view.note("extensionality", goal);
        expand_meta(view, meta, extension);
        view.push(goal);
        return Ok(Step::Done);
    }
    if flatten_params(view, goal, goal.left)? || flatten_params(view, goal, goal.right)? {
        return Ok(Step::Done);
    }
    if let Form::Flex(other) = other {
        return flex_flex(view, confluent, holes, goal, meta, other);
    }
    let elimination = eliminate(view, confluent, goal)?;
    if elimination == Elimination::Solved {
        return Ok(Step::Done);
    }
    if other != Form::Rigid {
        return match modulo(view, confluent, goal)? {
            Some(step) => Ok(step),
            None => simplify_stuck(view, confluent, goal.swapped()),
        };
    }
    if elimination == Elimination::Partial
        && view.guards_args(goal.right)
        && view.keeps_args(goal.right)
    {
        view.offer(Choice::Abstract, Price::OPERATOR);
        // Abstraction would move the cycle into a sum, where no redex closes it.
        if view.theory.diverges_under_laws() && view.occurs(meta, goal.right) {
            view.offer_redexes(meta, 0);
        }
        return Ok(Step::wait(goal, Priority::Open));
    }
    if !view.theory.is_permutative(view.terms.head(goal.right))
        && let Some(step) = modulo(view, confluent, goal)?
    {
        return Ok(step);
    }
    flex_rigid(view, confluent, goal, meta, elimination == Elimination::Cyclic)
}

/// Lets the laws at the roots of a goal between head normal forms take it. One that is not
/// permutative comes first, as no other method is right for its terms.
fn modulo(view: &mut RuleView, confluent: Confluent, goal: Goal) -> Res<Option<Step>> {
    if !view.theory.has_laws {
        return Ok(None);
    }
    let mut sides = [goal.left, goal.right];
    sides.sort_by_key(|&side| view.theory.is_permutative(view.terms.head(side)));
    for side in sides {
        match view.law(side).map_or(Ok(Reply::Pass), |law| law.unify(view, goal, side))? {
            Reply::Pass => {}
            Reply::Step(step) => return Ok(Some(step)),
            Reply::Narrow(goal, child) => return narrow_at(view, confluent, goal, child).map(Some),
            Reply::NarrowAt(goal, site) => {
                return narrow_site(view, confluent, goal, site).map(Some);
            }
        }
    }
    Ok(None)
}

/// Replaces the arguments of a metavariable that reduce or eta-contract to variables.
fn tidy_args(view: &mut RuleView, term: TermId) -> Res<TermId> {
    if view.flex(term).is_none() {
        return Ok(term);
    }
    view.map_args(term, |view, arg| {
        let reduce = |view: &mut RuleView| {
            let reduct = view.whnf(arg)?;
            if view.is_constructed(reduct) { view.normalize(reduct) } else { Ok(reduct) }
        };
        let reduct = view.with_fuel(view.fuel().min(8), reduce)?;
        Ok(reduct.filter(|&reduct| matches!(view.terms.head(reduct), Head::Var(_))).unwrap_or(arg))
    })
}
