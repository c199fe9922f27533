//! The bindings that a flexible left side can be given at once.

use sos_kernel::{Cause, Head};

use super::decompose::decompose;
use super::spine::{begin_spine, close_spine, guess};
use crate::rewrite::Form;
use crate::step::RuleView;
use crate::store::{Context, Goal, Res};
use crate::theory::{Confluent, ExtensionId, RuleId};

/// (project)
pub(super) fn project(view: &mut RuleView, goal: Goal, param: usize) -> Res {
    begin_spine(view, goal, param).map_or(Ok(()), |spine| close_spine(view, spine))
}

/// (imitate). The shortcuts imitate destructors with what they take apart, and leave operands to their law.
pub(super) fn imitate(view: &mut RuleView, shortcuts: Option<Confluent>, goal: Goal) -> Res {
    let Form::Flex(meta) = view.form(goal.left) else { return Ok(()) };
    let params = view.params(meta);
    // A new metavariable under a destructor would expand again, so the whole spine is imitated.
    let (mut spine, mut head) = (Vec::new(), goal.right);
    while let Some((position, inner)) = view.principal(head).filter(|_| shortcuts.is_some()) {
        spine.push((head, position));
        head = view.whnf(inner)?;
    }
    let mut value = view.imitation(head, &params);
    let mut copies = vec![(value, head)];
    for (model, position) in spine.into_iter().rev() {
        if let Head::Op(op) = view.terms.head(model) {
            value = view.general_op(op, &view.type_args(model), &params, Some((position, value)));
            copies.push((value, model));
        }
    }
    view.bind(meta, value);
    // On this branch the roots stay, so both sides are taken apart at once.
    if shortcuts.is_none() || !view.theory.has_law(view.terms.head(head)) {
        for (copy, model) in copies.into_iter().rev() {
            let mut instance = view.at_args_of(copy, goal.left);
            if let Some((position, inner)) = view.principal(model).filter(|_| model != head) {
                instance = view.with_arg(instance, position, inner);
            }
            decompose(view, goal.child(instance, model))?;
        }
        return Ok(());
    }
    let instance = view.at_args_of(value, goal.left);
    view.freeze(instance);
    view.push(goal.child(instance, goal.right));
    Ok(())
}

pub(super) fn guess_redex(view: &mut RuleView, goal: Goal, rule: RuleId) -> Res {
    let Form::Flex(meta) = view.form(goal.left) else { return Ok(()) };
    let (rule, ty) = (&view.theory.rules[rule.index()], view.meta(meta).result);
    let context = view.extend(Context::EMPTY, &view.params(meta));
    let Some(slots) = view.fresh_slots(rule, context, ty) else {
        return view.fail(Cause::NoRule, goal);
    };
    let value = view.expand(rule.left, &slots, 0);
    guess(view, goal, value, ty)
}

pub(super) fn guess_extension(view: &mut RuleView, goal: Goal, extension: ExtensionId) -> Res {
    let Form::Flex(meta) = view.form(goal.left) else { return Ok(()) };
    let (value, ty) =
        view.any_op(view.theory.extensions[extension.index()].constructor, &view.params(meta));
    guess(view, goal, value, ty)
}
