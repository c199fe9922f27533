//! Matching modulo A and AU, by backtracking.

use sos_kernel::TermId;

use crate::laws::associative::{Whole, least_operands};
use crate::rewrite::Matcher;
use crate::step::RuleView;
use crate::store::Res;

pub(super) fn match_word(
    view: &mut RuleView,
    whole: Whole,
    parts: &[TermId],
    operands: &[TermId],
    matcher: &mut Matcher,
) -> Res<bool> {
    let Some((&part, rest)) = parts.split_first() else {
        return Ok(operands.is_empty() && view.match_modulo(matcher)?);
    };
    let Some(spare) = operands.len().checked_sub(least_operands(view, whole, rest)) else {
        return Ok(false);
    };
    let least = least_operands(view, whole, &[part]);
    let most = if view.theory.is_elastic(part) { spare } else { spare.min(1) };
    for length in if rest.is_empty() { least.max(operands.len()) } else { least }..=most {
        let (taken, left) = operands.split_at(length);
        // Building the prefix takes time, so first see that the next part has a chance.
        if let (Some(&next), Some(&operand)) = (rest.first(), left.first())
            && view.theory.info(view.terms.head(next)).is_some_and(|info| info.unit.is_none())
            && view.terms.head(next) != view.terms.head(operand)
            && view.terms.op(next) != view.theory.op(whole.op).unit
        {
            continue;
        }
        let value = view.join(whole.op, whole.term, taken);
        if view.attempt(part, value, whole.depth, matcher, |view, m| {
            match_word(view, whole, rest, left, m)
        })? {
            return Ok(true);
        }
    }
    Ok(false)
}
