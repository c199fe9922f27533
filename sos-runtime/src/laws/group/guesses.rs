//! Likely unifiers of an equation that elimination cannot decide.

use sos_kernel::{Head, MetaId};

use super::combination::{combine, zero};
use super::equation::{Equation, offer_pair, zero_goal};
use crate::laws::shared::projections;
use crate::step::{Price, RuleView, Transition};
use crate::store::Res;

pub(super) fn offer_values(view: &mut RuleView, equation: &Equation) -> Res {
    let mut metas: Vec<MetaId> =
        equation.atoms.iter().filter_map(|atom| view.flex(atom.0)).collect();
    metas.sort_unstable();
    metas.dedup();
    metas.into_iter().try_for_each(|meta| offer_summands(view, equation, meta))
}

/// Guesses a value one summand at a time: a parameter, or the root of a rigid atom.
fn offer_summands(view: &mut RuleView, equation: &Equation, meta: MetaId) -> Res {
    let Equation { goal, group, model, ref atoms } = *equation;
    let (params, ty) = (view.params(meta), view.meta(meta).result);
    let mut summands: Vec<_> =
        projections(view, meta)?.into_iter().map(|value| ("project", value, 0)).collect();
    for &(atom, _) in atoms {
        let head = view.terms.head(atom);
        view.spend(summands.len())?;
        let is_new = summands.iter().all(|known| view.terms.head(known.1) != head);
        if is_new && view.is_rigid(atom) && !matches!(head, Head::Var(_)) {
            let operands = view.terms.arity(atom) - view.generics(atom);
            summands.push(("imitate", view.imitation(atom, &params), operands));
        }
    }
    for &(rule, value, operands) in &summands {
        let transition = Transition::new(rule, [goal]).binding(meta, value);
        view.offer_guess(transition, Price::operator(operands));
    }
    let zero = zero(view, group, model);
    view.offer_guess(Transition::new("imitate", [goal]).binding(meta, zero), Price::OPERATOR);
    for (rule, summand, operands) in summands {
        for times in [1].into_iter().chain(group.inverse.map(|_| -1)) {
            let parts = [(summand, times), (view.fresh_value(&params, ty), 1)];
            let transition =
                Transition::new(rule, [goal]).binding(meta, combine(view, group, model, &parts)?);
            view.offer_guess(transition, Price { operators: 2, ..Price::operator(operands + 1) });
        }
    }
    Ok(())
}

/// The likely unifiers of an equation that elimination cannot decide, and the paper's rules for the rest.
pub(super) fn offer_guesses(view: &mut RuleView, equation: &Equation) -> Res {
    let Equation { goal, group, model, ref atoms } = *equation;
    let first = (0..atoms.len()).find(|&i| view.is_rigid(atoms[i].0)).unwrap_or(0);
    for other in (0..atoms.len()).filter(|&other| other != first) {
        let (flex, times) = atoms[other];
        match view
            .flex(flex)
            .filter(|_| view.is_rigid(atoms[first].0) && atoms[first].1 % times == 0)
        {
            None => offer_pair(view, equation, first, other)?,
            Some(meta) => {
                let (params, ty) = (view.params(meta), view.meta(meta).result);
                let (part, remainder) =
                    (view.fresh_value(&params, ty), view.fresh_value(&params, ty));
                let value = combine(
                    view,
                    group,
                    model,
                    &[(part, -atoms[first].1 / times), (remainder, 1)],
                )?;
                let mut rest = atoms.clone();
                rest[other].0 = view.at_args_of(remainder, flex);
                rest.remove(first);
                let goals = [
                    goal.child(view.at_args_of(part, flex), atoms[first].0),
                    zero_goal(view, equation, &rest)?,
                ];
                view.offer_guess(
                    Transition::new("imitate", goals).binding(meta, value),
                    Price::operator(2),
                );
            }
        }
    }
    offer_values(view, equation)?;
    if let Some(meta) = view.flex(goal.left).filter(|_| view.theory.may_diverge()) {
        view.offer_redexes(meta, 0);
    }
    view.offer_fallback();
    Ok(())
}
