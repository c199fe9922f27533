//! What several laws need.

use sos_kernel::{Cause, Head, MetaId, OpId, TermId};

use crate::rewrite::{Matcher, Task};
use crate::step::{Law, Laws, Position, RuleView, Subsets};
use crate::store::{Goal, Res, Root, UNSET};
use crate::theory::{Draft, OpLaws, Properties};

/// Gives a permutative law to each operator of which just these axioms are stated.
pub(super) fn install<L: Law + 'static>(
    draft: &mut Draft,
    laws: &mut Laws,
    properties: Properties,
    law: impl Fn(OpId, OpLaws) -> L,
) {
    for op in OpId::below(laws.len()) {
        let stated = draft.stated[op.index()];
        if stated.commutativity.is_some() == properties.commutative
            && stated.associativity.is_some() == properties.associative
        {
            draft.describe(op, properties);
            laws[op.index()] = Some(Box::new(law(op, stated)));
        }
    }
}

/// Whether the permutative law of `op`, which is at the root of `side`, decides what comes of a
/// goal. If so, the types of the sides are unified.
pub(super) fn takes_goal(view: &mut RuleView, op: OpId, goal: Goal, side: TermId) -> Res<bool> {
    let (info, sides) = (view.theory.op(op), [goal.left, goal.right]);
    let is_own = sides.map(|side| view.terms.op(side) == Some(op));
    // A rule may still apply to the whole; narrowing comes first.
    let may_rewrite = |side| !view.is_rigid(side) && !view.is_irreducible(side);
    if info.matched > 0 && (0..2).any(|i| is_own[i] && may_rewrite(sides[i])) {
        return Ok(false);
    }
    if is_own != [true; 2] {
        return Ok(info.unit.is_some() && !view.is_rigid(side));
    }
    for position in 0..info.generics {
        if !view
            .unify_types(view.terms.arg(goal.left, position), view.terms.arg(goal.right, position))
        {
            return view.fail(Cause::Clash, goal);
        }
    }
    Ok(true)
}

/// `term` with its type arguments in normal form.
pub(super) fn with_normal_types(view: &mut RuleView, term: TermId) -> Res<TermId> {
    let mut model = term;
    for position in 0..view.generics(term) {
        let ty = view.normalize(view.terms.arg(term, position))?;
        model = view.with_arg(model, position, ty);
    }
    Ok(model)
}

/// The parameters of a metavariable that have its own type, as values for it.
pub(super) fn projections(view: &mut RuleView, meta: MetaId) -> Res<Vec<TermId>> {
    let mut values = Vec::new();
    for (place, ty) in (0..).zip(view.params(meta).into_iter().rev()) {
        if view.same(ty, view.meta(meta).result)? {
            values.push(view.var(place));
        }
    }
    Ok(values)
}

/// A use of `op` at the types of a task. `None` is undecided.
pub(super) fn model(
    view: &mut RuleView,
    op: OpId,
    (pattern, term, _): Task,
    matcher: &mut Matcher,
) -> Option<TermId> {
    if view.terms.op(term) == Some(op) {
        return Some(term);
    }
    // A term that matches by collapsing has no type arguments to copy; the slots have them.
    let types = view.type_args(pattern);
    let is_unset = |ty| view.terms.meta(ty).is_some_and(|it| matcher.slots[it.index()] == UNSET);
    if view.terms.reachable(&types).into_iter().any(is_unset) {
        matcher.is_undecided = true;
        return None;
    }
    let mut args: Vec<_> = types.iter().map(|&ty| view.expand(ty, &matcher.slots, 0)).collect();
    args.extend([term, term]);
    Some(view.terms.add(Head::Op(op), &args))
}

/// The step of a law whose head normal forms are canonical: `term` has the status `root` if it is
/// `canonical` itself, and else reduces to that.
pub(super) fn contract_to(
    view: &mut RuleView,
    term: TermId,
    canonical: TermId,
    root: Root,
) -> Root {
    if canonical == term {
        return root;
    }
    view.remember(canonical, |memo| memo.root = root);
    Root::Reduct(canonical)
}

/// Whether the instance of `holder` can have that of `atom` in it, for all that their variables say.
pub(super) fn can_hold(view: &mut RuleView, holder: TermId, atom: TermId) -> Res<bool> {
    let reach = view.free_vars(holder);
    Ok(!view.has_rigid_var(atom, &|var| !reach.contains(&var))?)
}

/// [`Subsets::advance`] from `at`, where all that was included later is forgotten. `freedom` says
/// whether an element may be left out, and whether it may be taken.
pub(super) fn advance<S: Subsets>(
    view: &mut RuleView,
    subsets: &mut S,
    (mut at, mut includes): (Position, Option<bool>),
    include: impl Fn(&mut S, u32),
    freedom: impl Fn(&S, &mut RuleView, u32) -> (bool, bool),
) -> Res<Option<Position>> {
    loop {
        if includes == Some(true) {
            include(subsets, at.decided);
            at.included += 1;
        }
        at.decided += u32::from(includes.is_some());
        view.tick()?;
        if subsets.undecided(at) == 0 {
            return Ok(None);
        }
        includes = match freedom(subsets, view, at.decided) {
            (true, true) => return Ok(Some(at)),
            (false, false) => return view.fail(Cause::NoRule, subsets.goal()),
            (_, must) => Some(must),
        };
    }
}
