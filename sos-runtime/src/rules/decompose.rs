//! (decompose), and the expansion by type that makes it apply.

use sos_kernel::{Cause, Head, MetaId, TermId};

use crate::step::RuleView;
use crate::store::{Goal, Res};
use crate::theory::Extension;

/// (decompose), for two terms with one root.
pub(super) fn decompose(view: &mut RuleView, goal: Goal) -> Res {
    let Goal { left, right, .. } = goal;
    let generics = view.generics(left);
    for position in 0..generics {
        if !view.unify_types(view.terms.arg(left, position), view.terms.arg(right, position)) {
            return view.fail(Cause::Clash, goal);
        }
    }
    for position in (generics..view.terms.arity(left)).rev() {
        let body = |term| view.terms.open(view.terms.arg(term, position)).1;
        let (s, t) = (body(left), body(right));
        let context = view.context_of_arg(goal.context, left, position);
        view.push(Goal::new(s, t, context, goal.origin));
    }
    Ok(())
}

/// Binds a metavariable to the one shape that values of its type have.
pub(super) fn expand_meta(view: &mut RuleView, meta: MetaId, extension: &Extension) {
    let generics = view.generics_at(extension.constructor, view.meta(meta).result);
    let value = view.general_op(extension.constructor, &generics, &view.params(meta), None);
    view.bind(meta, value);
}

/// Lets a metavariable take the fields of a tuple in place of the tuple.
pub(super) fn flatten_params(view: &mut RuleView, goal: Goal, flex: TermId) -> Res<bool> {
    let Some(meta) = view.flex(flex).filter(|_| !view.theory.extensions.is_empty()) else {
        return Ok(false);
    };
    for position in 0..view.terms.arity(flex) {
        let tuple = view.head(view.terms.arg(flex, position))?;
        if !view.is_constructed(tuple)
            || view.theory.info(view.terms.head(tuple)).is_some_and(|i| i.binds)
        {
            continue;
        }
        view.note("extensionality", goal);
        let (mut params, generics) = (view.params(meta), view.generics(tuple));
        let mut args = view.identity(params.len());
        let expanded = view.eta_expand(args.remove(position), tuple);
        params.remove(position);
        for field in (generics..view.terms.arity(expanded)).rev() {
            let field = view.terms.arg(expanded, field);
            args.insert(position, field);
            params.insert(position, view.type_of(goal.context, field));
        }
        let flat = view.fresh(&params, view.meta(meta).result);
        let value = view.terms.add(Head::Meta(flat), &args);
        view.bind(meta, value);
        view.push(goal);
        return Ok(true);
    }
    Ok(false)
}
