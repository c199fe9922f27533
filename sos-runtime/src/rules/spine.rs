//! Spines: a parameter or a wild operator, in a chain of frames.
//!
//! They are built from the parameter outward, one frame to a guess, and types and heads cut them off.

use sos_kernel::{Cause, Head, MetaId, OpId, TermId};

use crate::rewrite::Form;
use crate::step::{Choice, Price, RuleView};
use crate::store::{Goal, Res, if_fuelled};
use crate::theory::{FrameId, RuleId};

/// A value in the making, for the metavariable on the left of `goal`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spine {
    pub(crate) goal: Goal,
    body: TermId,
    ty: TermId,
    /// It is a wild operator, or a parameter, in no frame yet.
    is_bare: bool,
}

/// Whether a spine with this value may go on in a frame. A destructor need not reduce.
pub(super) fn fits(view: &mut RuleView, frame: FrameId, value: Option<TermId>, ty: TermId) -> bool {
    let is_destructor = view.theory.op(view.theory.frames[frame.index()].op).principal.is_some();
    let value = value.filter(|_| !is_destructor);
    let wants = &view.theory.frames[frame.index()].wants;
    view.sets_off(frame, value, ty)
        && value.is_none_or(|value| wants.iter().any(|&root| may_get_root(view, value, root)))
}

/// Whether an instance of a head normal form may have this root. It keeps its own, or gets
/// that of a rule's result.
fn may_get_root(view: &RuleView, value: TermId, root: Head) -> bool {
    let (theory, own) = (view.theory, view.terms.head(value));
    let misses = |&rule: &RuleId| theory.misses(theory.rule(rule), Some(root));
    own == root
        || !theory.info(own).is_some_and(|info| info.law.is_none() && info.rules.iter().all(misses))
}

/// Whether a value, in any destructors, may equal the head normal `target`.
fn may_reach(view: &mut RuleView, value: Option<TermId>, target: TermId) -> Res<bool> {
    let Some(value) = value.filter(|&value| view.is_rigid(value) && view.is_rigid(target)) else {
        return Ok(true);
    };
    let (head, target) = (view.spine_head(value)?, view.spine_head(target)?);
    Ok(view.is_constructed(value)
        || view.is_constructed(target)
        || view.terms.head(head) == view.terms.head(target))
}

/// Whether a value may be the whole instance of the left side.
fn may_close(
    view: &mut RuleView,
    goal: Goal,
    meta: MetaId,
    value: Option<TermId>,
    ty: TermId,
) -> Res<bool> {
    let clashes = value.is_some_and(|value| {
        view.is_rigid(value)
            && view.is_rigid(goal.right)
            && !view.is_constructed(value)
            && view.terms.head(value) != view.terms.head(goal.right)
    });
    Ok(!clashes
        && view.may_unify(ty, false, view.meta(meta).result)
        && may_reach(view, value, goal.right)?)
}

/// Offers each way to begin a spine for the left side.
pub(super) fn offer_spines(view: &mut RuleView, goal: Goal, meta: MetaId, is_settled: bool) -> Res {
    let theory = view.theory;
    for position in 0..view.terms.arity(goal.left) {
        let (arg, ty) = (view.terms.arg(goal.left, position), view.param_types(meta)[position]);
        let (value, param) = (if_fuelled(view.whnf(arg))?, position as u32);
        if may_close(view, goal, meta, value, ty)? {
            let is_rigid = value.is_some_and(|value| view.is_rigid(value));
            view.offer(
                Choice::Project { side: false, param },
                Price::OPERATOR.unless(is_settled && is_rigid),
            );
        }
        for frame in FrameId::below(theory.frames.len()) {
            if let Some(price) = frame_price(view, goal, frame, value, ty, is_settled)? {
                let price =
                    Price { operators: price.operators + u16::from(price != Price::FREE), ..price };
                view.offer(Choice::Consume { param, frame }, price);
            }
        }
    }
    if !theory.wild.is_empty() && view.pattern(goal.left).is_none() {
        for &op in &theory.wild {
            view.offer(
                Choice::Wild { op },
                Price::operator(theory.decl(op).args.len()).with_rewrites(1),
            );
        }
    }
    Ok(())
}

/// The price of putting a spine in a frame, if that can lead anywhere.
fn frame_price(
    view: &mut RuleView,
    goal: Goal,
    frame: FrameId,
    value: Option<TermId>,
    ty: TermId,
    is_settled: bool,
) -> Res<Option<Price>> {
    if !fits(view, frame, value, ty) {
        return Ok(None);
    }
    let price =
        Price::operator(view.theory.decl(view.theory.frames[frame.index()].op).args.len() - 1);
    if view.sets_off(frame, value, ty) {
        return Ok(Some(price));
    }
    // A neutral spine only retraces the other side, as an imitation does.
    let is_finite = is_settled && view.extension(ty).is_some();
    Ok(may_reach(view, value, goal.right)?.then_some(price.unless(is_finite)))
}

/// Offers to end a spine, and each frame that it may go on in.
pub(crate) fn offer_spine(view: &mut RuleView, spine: Spine) -> Res {
    let Spine { goal, body, ty, is_bare } = spine;
    let Form::Flex(meta) = view.form(goal.left) else { return Ok(()) };
    let root = view.theory.info(view.terms.head(body));
    // Where every value has a normal form, only that is sought.
    if view.theory.terminating().is_some()
        && view.theory.is_permutative(view.terms.head(body))
        && view.with_fuel(0, |view| view.whnf(body))? != Some(body)
    {
        return Ok(());
    }
    let instance = view.at_args_of(body, goal.left);
    let value = if_fuelled(view.whnf(instance))?;
    // Unless the last frame is a destructor or reduces, an imitation gives the same value.
    let is_idle = value == Some(instance)
        && view.is_rigid(instance)
        && root.is_some_and(|info| info.principal.is_none());
    let expands = view.extension(ty).is_some() && !is_bare;
    if !is_idle && !expands && if_fuelled(may_close(view, goal, meta, value, ty))? != Some(false) {
        view.offer(Choice::Close, Price::FREE);
    }
    let is_settled = view.is_rigid(goal.right)
        && !view.theory.extensions.is_empty()
        && view.is_settled(goal.right)?;
    for frame in FrameId::below(view.theory.frames.len()) {
        let price = if_fuelled(frame_price(view, goal, frame, value, ty, is_settled))?;
        if let Some(price) = price.unwrap_or(Some(Price::OPERATOR)) {
            view.offer(Choice::Extend { frame }, price);
        }
    }
    Ok(())
}

/// Begins a spine with a parameter of the left side.
pub(super) fn begin_spine(view: &mut RuleView, goal: Goal, param: usize) -> Option<Spine> {
    let meta = view.flex(goal.left)?;
    let (body, ty) =
        (view.var(view.meta(meta).arity - 1 - param as u32), view.param_types(meta)[param]);
    Some(Spine { goal, body, ty, is_bare: true })
}

pub(super) fn begin_wild(view: &mut RuleView, goal: Goal, op: OpId) -> Option<Spine> {
    let meta = view.flex(goal.left)?;
    let (body, ty) = view.any_op(op, &view.params(meta));
    Some(Spine { goal, body, ty, is_bare: true })
}

pub(crate) fn extend_spine(view: &mut RuleView, spine: Spine, frame: FrameId) -> Res<Spine> {
    let Spine { goal, body, ty, .. } = spine;
    let Form::Flex(meta) = view.form(goal.left) else { return Ok(spine) };
    let frame = &view.theory.frames[frame.index()];
    let generics = view.fresh_generics(frame.op);
    let hole = view.expand(view.hole_type(frame.op, frame.position), &generics, 0);
    if !view.unify_types(hole, ty) {
        return view.fail(Cause::NoRule, goal);
    }
    let body =
        view.general_op(frame.op, &generics, &view.params(meta), Some((frame.position, body)));
    let ty = view.expand(view.theory.decl(frame.op).result, &generics, 0);
    Ok(Spine { goal, body, ty, is_bare: false })
}

pub(crate) fn close_spine(view: &mut RuleView, spine: Spine) -> Res {
    guess(view, spine.goal, spine.body, spine.ty)
}

/// Binds the left side to a value of the type `ty`, and returns to the goal.
pub(super) fn guess(view: &mut RuleView, goal: Goal, value: TermId, ty: TermId) -> Res {
    let Form::Flex(meta) = view.form(goal.left) else { return Ok(()) };
    if !view.unify_types(ty, view.meta(meta).result) {
        return view.fail(Cause::NoRule, goal);
    }
    view.bind(meta, value);
    // A guess gives the value's own root, so the goal can stay direct.
    let left = if goal.direct { view.at_args_of(value, goal.left) } else { goal.left };
    view.push(Goal { left, ..goal });
    Ok(())
}
