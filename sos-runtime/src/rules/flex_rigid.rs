//! A metavariable against a rigid term: (imitate), (project), and generalised Huet projection.
//!
//! The metavariable's normal value either has the other side's root, or is a spine. Against a term
//! without unknowns, imitation and projection shrink the problem and cost nothing: that is the
//! oracle for second-order matching.

use sos_kernel::{Cause, Head, MetaId};

use super::spine::offer_spines;
use crate::step::{Choice, Price, RuleView, Step, Wake};
use crate::store::{Goal, Res, Root};
use crate::theory::{Confluent, ExtensionId};

pub(super) fn flex_rigid(
    view: &mut RuleView,
    _: Confluent,
    goal: Goal,
    meta: MetaId,
    is_cyclic: bool,
) -> Res<Step> {
    let theory = view.theory;
    let is_settled = view.is_settled(goal.right)?;
    if !is_settled
        && let Some(terminating) = theory.terminating()
        && view.is_inside(terminating, goal.left, goal.right)?
    {
        return view.fail(Cause::Cycle, goal);
    }
    offer_spines(view, goal, meta, is_settled)?;
    let head = view.spine_head(goal.right)?;
    let is_projective = view.memo(goal.left).root == Root::Projective;
    let may_imitate = !is_projective && !matches!(view.terms.head(head), Head::Var(_));
    let law = view.law(goal.right);
    if may_imitate && !law.map_or(Ok(false), |law| law.imitate(view, goal, meta, is_settled))? {
        let operands = view.terms.arity(goal.right) - view.generics(goal.right);
        let price = Price::operator(operands + 4 * usize::from(is_cyclic));
        view.offer(Choice::Imitate, price.unless(is_settled));
    }
    let result = view.type_head(view.meta(meta).result);
    // The type may turn out to be a tuple, whose fields each have their own way to be written.
    if view.flex(result).is_some()
        && !theory.extensions.is_empty()
        && (theory.extensions.iter().any(|it| it.is_tuple) || view.inert(goal.left)?.is_none())
    {
        for extension in ExtensionId::below(theory.extensions.len()) {
            view.offer(Choice::Expand { extension }, Price::operator(1).with_rewrites(1));
        }
    }
    // The instance of a function may contract to any root.
    if let Some(extension) = view.lazy_extension(result)
        && view.inert(goal.left)?.is_none()
    {
        view.offer(Choice::Expand { extension }, Price::operator(1).with_rewrites(1));
    }
    // Reducing a value without a normal form step by step would never reach it.
    if theory.may_diverge() && !is_settled && !is_projective {
        let recurs = is_cyclic || view.occurs(meta, goal.right);
        let penalty = if is_cyclic {
            0
        } else if recurs {
            3
        } else {
            6
        };
        view.offer_redexes(meta, penalty);
        // Other rules may take the value out of a redex, as `snd` does out of a stream.
        let result = view.meta(meta).result;
        let mut others = theory.rules.iter().filter(|rule| !rule.diverges && !rule.collapses);
        if is_cyclic
            && !view.has_had_last_resort()
            && others.any(|rule| view.may_unify(rule.ty, true, result))
        {
            view.offer_last_resort();
        }
    }
    if !view.has_offers() {
        return view.fail(Cause::Clash, goal);
    }
    Ok(Step::wait_for(goal, if is_cyclic { Wake::OnAny } else { Wake::OnArguments(meta) }))
}
