//! Two metavariables: the decidable cases, then (identify) and (iterate) in one.
//!
//! The two values have a common context, and in each of its *holes* a pair of terms with equal
//! instances. At least one of the two is a spine, or both have the same root, which binds
//! a variable or has laws. So the search adds holes one by one, and then binds both metavariables
//! to a new one over their halves of the holes.

use sos_kernel::{Cause, Head, MetaId, OpId};

use super::pattern::{Elimination, eliminate};
use super::solid::{Hole, solid_holes};
use super::spine::{Spine, begin_spine, begin_wild, fits};
use crate::rewrite::{Form, Inert, Relation};
use crate::step::{Choice, Price, RuleView, Step, Transition};
use crate::store::{Args, Goal, HolesId, Priority, Res, if_fuelled};
use crate::theory::{Confluent, FrameId, RuleId, Syntactic};

/// The holes that have been guessed for two metavariables, as a linked list.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Holes {
    metas: (MetaId, MetaId),
    hole: Hole,
    /// Kinds never descend, so that each set of holes is tried in one order only.
    kind: u32,
    /// It began with a parameter that was a free hole already.
    was_free: bool,
    earlier: Option<HolesId>,
}

pub(super) fn flex_flex(
    view: &mut RuleView,
    confluent: Confluent,
    table: &[Holes],
    goal: Goal,
    left: MetaId,
    right: MetaId,
) -> Res<Step> {
    let guessed = goal.holes.filter(|&holes| table[holes.index()].metas == (left, right));
    let goal = Goal { holes: guessed, ..goal };
    let inert = match view.inert(goal.left)? {
        Some(_) => view.inert(goal.right)?,
        None => None,
    };
    let are_patterns = view.pattern(goal.left).is_some() && view.pattern(goal.right).is_some();
    let syntactic = inert.zip(view.theory.syntactic(are_patterns));
    if left == right
        && let Some((inert, syntactic)) = syntactic
    {
        return same_metavariable(view, inert, syntactic, goal, left);
    }
    for facing in [goal, goal.swapped()].into_iter().filter(|_| left != right) {
        let epoch = view.epoch();
        match eliminate(view, confluent, facing)? {
            Elimination::Solved => return Ok(Step::Done),
            _ if epoch != view.epoch() => {
                view.push(goal);
                return Ok(Step::Done);
            }
            Elimination::Partial => {
                if let Some(inert) = inert
                    && offer_pruning(view, inert, facing, facing.left != goal.left)?
                {
                    return Ok(Step::wait(goal, Priority::Flexible));
                }
            }
            _ => {}
        }
    }
    if let Some((inert, syntactic)) = syntactic
        && let Some(holes) = solid_holes(view, inert, syntactic, goal)?
    {
        view.note("solid", goal);
        bind_to_common(view, left, right, &holes);
        return Ok(Step::Done);
    }
    view.offer(Choice::Identify, Price::FREE);
    offer_holes(view, table, goal, inert)?;
    // A value that is one of its own holes is no instance of a common context around them.
    let args = [view.terms.args(goal.left), view.terms.args(goal.right)].concat();
    let is_nested = args.iter().any(|&arg| view.occurs(left, arg) || view.occurs(right, arg));
    if is_nested && goal.holes.is_none() {
        for (side, meta) in
            [(false, left), (true, right)].into_iter().take(if left == right { 1 } else { 2 })
        {
            for param in 0..view.meta(meta).arity {
                view.offer(Choice::Project { side, param }, Price::OPERATOR);
            }
        }
    }
    // Values without a normal form have no common context to find.
    if is_nested || (view.theory.may_diverge() && goal.holes.is_none()) {
        view.offer_fallback();
    }
    for rule in RuleId::below(if view.theory.may_diverge() { view.theory.rules.len() } else { 0 }) {
        for (side, meta) in
            [(false, left), (true, right)].into_iter().take(if left == right { 1 } else { 2 })
        {
            if let Some(price) = view.redex_price(rule, meta) {
                view.offer(
                    Choice::Redex { side, rule },
                    price.with_rewrites(Price::LAST_RESORT.rewrites),
                );
            }
        }
    }
    Ok(Step::wait(goal, Priority::Flexible))
}

/// One metavariable on both sides uses only parameters whose arguments are equal.
fn same_metavariable(
    view: &mut RuleView,
    _: Inert,
    _: Syntactic,
    goal: Goal,
    meta: MetaId,
) -> Res<Step> {
    let mut relations = Vec::new();
    for position in 0..view.terms.arity(goal.left) {
        relations.push(
            view.compare(
                view.terms.arg(goal.left, position),
                view.terms.arg(goal.right, position),
            )?,
        );
    }
    if relations.contains(&Relation::Apart) {
        view.note("eliminate", goal);
        view.prune(meta, |position| relations[position] != Relation::Apart);
        view.push(goal);
        return Ok(Step::Done);
    }
    let Some(position) = relations.iter().position(|&relation| relation == Relation::Unknown)
    else {
        return Ok(Step::Done);
    };
    let kept = view.terms.arg(goal.left, position);
    let rest = view.with_arg(goal.right, position, kept);
    let goals =
        [goal.child(kept, view.terms.arg(goal.right, position)), goal.child(goal.left, rest)];
    view.offer(Choice::Eliminate { side: false, param: position as u32 }, Price::FREE);
    view.offer_guess(Transition::new("decompose", goals), Price::OPERATOR);
    Ok(Step::wait(goal, Priority::Flexible))
}

/// A pattern against inert arguments: the other metavariable ignores the first argument that
/// is in the way, or the pattern can express that argument. `side` is where the pattern was.
fn offer_pruning(view: &mut RuleView, _: Inert, goal: Goal, side: bool) -> Res<bool> {
    let (Some(pattern), Form::Flex(other)) = (view.pattern(goal.left), view.form(goal.right))
    else {
        return Ok(false);
    };
    for position in 0..view.terms.arity(goal.right) {
        let arg = view.terms.arg(goal.right, position);
        if view.clean_value(&pattern, arg, 0).is_some() {
            continue;
        }
        let (occurs, terminating) = (view.occurs(pattern.meta, arg), view.theory.terminating());
        if occurs && terminating.is_none() {
            return Ok(false);
        }
        let param = position as u32;
        view.offer(Choice::Eliminate { side: !side, param }, Price::FREE);
        if occurs
            && let Some(terminating) = terminating
            && view.outgrows(terminating, arg, pattern.meta, true)?
        {
            view.offer(Choice::Project { side: !side, param }, Price::OPERATOR);
            return Ok(true);
        }
        let mut vars = view.free_vars(arg);
        vars.retain(|var| pattern.place(*var).is_some());
        let part = view.fresh_over(goal.context, &vars, &[], view.param_types(other)[position]);
        let rest = view.with_arg(goal.right, position, part);
        // The argument's goal comes second, or solving it would undo this step.
        view.offer_guess(
            Transition::new("iterate", [goal.child(goal.left, rest), goal.child(part, arg)]),
            Price::OPERATOR,
        );
        return Ok(true);
    }
    Ok(false)
}

/// The holes that add no constraint.
fn free_holes(view: &mut RuleView, goal: Goal, left: MetaId, right: MetaId) -> Res<Vec<Hole>> {
    let mut holes = Vec::new();
    let (count, other_count) = (view.terms.arity(goal.left), view.terms.arity(goal.right));
    for (is_left, facing, meta) in [(true, goal, right), (false, goal.swapped(), left)] {
        let Some(pattern) = view.pattern(facing.left).filter(|_| left != right) else {
            continue;
        };
        for position in 0..view.terms.arity(facing.right) {
            let arg = view.terms.arg(facing.right, position);
            if let Some(way) =
                view.clean_value(&pattern, arg, 0).filter(|_| !view.occurs(meta, arg))
            {
                let param = view.var((view.terms.arity(facing.right) - 1 - position) as u32);
                let (left, right) = if is_left { (way, param) } else { (param, way) };
                holes.push(Hole { left, right, ty: view.param_types(meta)[position] });
            }
        }
        return Ok(holes);
    }
    for i in 0..count {
        for j in if left == right { i..i + 1 } else { 0..other_count } {
            let (ty, other) = (view.param_types(left)[i], view.param_types(right)[j]);
            let (a, b) = (view.terms.arg(goal.left, i), view.terms.arg(goal.right, j));
            view.hold(holes.len())?;
            if view.same(ty, other)? && view.compare(a, b)? == Relation::Equal {
                holes.push(Hole {
                    left: view.var((count - 1 - i) as u32),
                    right: view.var((other_count - 1 - j) as u32),
                    ty,
                });
            }
        }
    }
    Ok(holes)
}

/// Whether a parameter of one side is in a free hole, and can be in no other.
fn is_covered(
    view: &mut RuleView,
    goal: Goal,
    free: &[Hole],
    side: usize,
    position: usize,
) -> bool {
    let sides = [goal.left, goal.right];
    let param = Head::Var((view.terms.arity(sides[side]) - 1 - position) as u32);
    free.iter().any(|hole| view.terms.head([hole.left, hole.right][side]) == param)
        && (view.flex(goal.left) == view.flex(goal.right)
            || view.pattern(sides[1 - side]).is_some())
}

/// Kinds are numbered: the parameters of both sides, then three for each operator, which is
/// wild on the left, wild on the right, or the root of both halves.
fn offer_holes(view: &mut RuleView, table: &[Holes], goal: Goal, inert: Option<Inert>) -> Res {
    let (theory, Form::Flex(left), Form::Flex(right)) =
        (view.theory, view.form(goal.left), view.form(goal.right))
    else {
        return Ok(());
    };
    let floor = goal.holes.map_or(0, |holes| table[holes.index()].kind);
    let free = free_holes(view, goal, left, right)?;
    let patterns = [view.pattern(goal.left).is_some(), view.pattern(goal.right).is_some()];
    // A spine on a pattern's side is a variable, which the other half then must project. One
    // value may be a spine at the arguments of either side alone.
    let is_sought = [left == right || !patterns[0] || patterns[1], !patterns[1]];
    let mut kinds = Vec::new();
    let mut kind = 0;
    for (side, flex, meta) in [(0, goal.left, left), (1, goal.right, right)] {
        let count = view.terms.arity(flex);
        for position in 0..count {
            let (value, ty) = (
                if_fuelled(view.whnf(view.terms.arg(flex, position)))?,
                view.param_types(meta)[position],
            );
            let is_done = is_covered(view, goal, &free, side, position);
            let is_neutral =
                value.is_some_and(|value| view.is_rigid(value) && !view.is_constructed(value));
            let has_frame = FrameId::below(theory.frames.len()).any(|frame| {
                let is_idle = is_done
                    && is_neutral
                    && theory.op(theory.frames[frame.index()].op).principal.is_some();
                !is_idle && fits(view, frame, value, ty)
            });
            let is_repeat = left == right && side == 1;
            if is_sought[side] && (!(is_done || is_repeat) || has_frame) {
                kinds.push((kind, Price::operator(1)));
            }
            kind += 1;
        }
    }
    for (op, info) in OpId::all().zip(&theory.ops) {
        let price = Price::operator(theory.decl(op).args.len()).with_rewrites(1);
        for (side, is_sought) in is_sought.into_iter().enumerate() {
            if is_sought && theory.wild.contains(&op) && !patterns[side] {
                kinds.push((kind + side as u32, price));
            }
        }
        if info.law.is_some() || (info.binds && (inert.is_none() || theory.has_laws)) {
            kinds.push((kind + 2, price));
        }
        kind += 3;
    }
    for (kind, price) in kinds.into_iter().filter(|&(kind, _)| kind >= floor) {
        view.offer(Choice::Share { kind }, price);
    }
    Ok(())
}

/// Guesses one more hole.
pub(super) fn share(
    view: &mut RuleView,
    table: &mut Vec<Holes>,
    goal: Goal,
    kind: u32,
) -> Res<Option<Spine>> {
    let (Form::Flex(left), Form::Flex(right)) = (view.form(goal.left), view.form(goal.right))
    else {
        return Ok(None);
    };
    let (count, other_count) = (view.meta(left).arity, view.meta(right).arity);
    let op_kind = kind.checked_sub(count + other_count).map(|rest| (OpId(rest / 3), rest % 3));
    let (params, other_params) = (view.params(left), view.params(right));
    let was_free = op_kind.is_none() && {
        let free = free_holes(view, goal, left, right)?;
        match kind.checked_sub(count) {
            None => is_covered(view, goal, &free, 0, kind as usize),
            Some(position) => is_covered(view, goal, &free, 1, position as usize),
        }
    };
    let (half, ty) = match op_kind {
        Some((op, 2)) => view.any_op(op, &params),
        _ => {
            let ty = view.fresh_type();
            (view.fresh_value(&params, ty), ty)
        }
    };
    let other = match op_kind {
        _ if left == right => half,
        Some((_, 2)) => view.imitation(half, &other_params),
        _ => view.fresh_value(&other_params, ty),
    };
    let holes = Holes {
        metas: (left, right),
        hole: Hole { left: half, right: other, ty },
        kind,
        was_free,
        earlier: goal.holes,
    };
    view.push(Goal { holes: Some(HolesId::new(table.len())), ..goal });
    view.count_bytes(size_of::<Holes>());
    table.push(holes);
    let own = goal.child(view.at_args_of(half, goal.left), view.at_args_of(other, goal.right));
    Ok(match op_kind {
        None if kind < count => begin_spine(view, own, kind as usize),
        None => begin_spine(view, own.swapped(), (kind - count) as usize),
        Some((op, 0)) => begin_wild(view, own, op),
        Some((op, 1)) => begin_wild(view, own.swapped(), op),
        Some((op, _)) => {
            if view.theory.op(op).is_permutative() {
                view.freeze(own.left);
                view.freeze(own.right);
            }
            view.push(own);
            None
        }
    })
}

pub(super) fn identify(view: &mut RuleView, table: &[Holes], goal: Goal) -> Res {
    let (Form::Flex(left), Form::Flex(right)) = (view.form(goal.left), view.form(goal.right))
    else {
        return Ok(());
    };

    let (mut holes, mut earlier) = (free_holes(view, goal, left, right)?, Vec::new());
    let (free, mut next) = (holes.len(), goal.holes);
    while let Some(guess) = next.map(|next| table[next.index()]) {
        let (hole, is_free) = (guess.hole, is_among(view, guess.hole, &holes[..free])?);
        let halves = [hole.left, hole.right];
        // The branch without this hole has the same unifiers, unless its own goal made it free.
        if (is_free && guess.was_free)
            || is_among(view, hole, &earlier)?
            || halves.iter().any(|&half| view.occurs(left, half) || view.occurs(right, half))
        {
            return view.fail(Cause::NoRule, goal);
        }
        holes.extend((!is_free).then_some(hole));
        earlier.push(hole);
        next = guess.earlier;
    }
    bind_to_common(view, left, right, &holes);
    Ok(())
}

fn is_among(view: &mut RuleView, hole: Hole, holes: &[Hole]) -> Res<bool> {
    for known in holes {
        if view.same(known.left, hole.left)? && view.same(known.right, hole.right)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn bind_to_common(view: &mut RuleView, left: MetaId, right: MetaId, holes: &[Hole]) {
    let types: Args = holes.iter().map(|hole| hole.ty).collect();
    let common = Head::Meta(view.fresh(&types, view.meta(left).result));
    let value = view.terms.add(common, &holes.iter().map(|hole| hole.left).collect::<Args>());
    view.bind(left, value);
    if left != right {
        let value = view.terms.add(common, &holes.iter().map(|hole| hole.right).collect::<Args>());
        view.bind(right, value);
    }
}
