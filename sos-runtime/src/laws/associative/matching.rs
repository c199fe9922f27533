//! Prepares a sum or a word for matching.

use sos_kernel::{Head, OpId, TermId};

use super::operands::normal_operands;
use crate::rewrite::{Matcher, Task};
use crate::step::RuleView;
use crate::store::{Res, UNSET};

/// A sum or a word being matched.
#[derive(Clone, Copy)]
pub(in crate::laws) struct Whole {
    pub(in crate::laws) op: OpId,
    pub(in crate::laws) term: TermId,
    pub(in crate::laws) depth: u32,
}

/// A task's term with the parts of its pattern and its normal operands. `None` is undecided.
pub(in crate::laws) fn whole(
    view: &mut RuleView,
    op: OpId,
    (pattern, term, depth): Task,
    matcher: &mut Matcher,
) -> Res<Option<(Whole, [Vec<TermId>; 2])>> {
    let operands = normal_operands(view, op, term)?;
    let parts = view.theory.proper_parts(op, pattern);
    // A term that matches by collapsing has no type arguments to copy; the slots have them.
    let model = match view.terms.head(term) == Head::Op(op) {
        true => term,
        false => {
            let types = view.type_args(pattern);
            let is_unknown = |t: TermId| matches!(view.terms.head(t), Head::Meta(s) if matcher.slots[s.index()] == UNSET);
            if view.terms.reachable(&types).into_iter().any(is_unknown) {
                matcher.is_undecided = true;
                return Ok(None);
            }
            let mut args: Vec<TermId> =
                types.iter().map(|&ty| view.expand(ty, &matcher.slots, 0)).collect();
            args.extend([term, term]);
            view.terms.add(Head::Op(op), &args)
        }
    };
    Ok(Some((Whole { op, term: model, depth }, [parts, operands])))
}

pub(in crate::laws) fn least_operands(view: &RuleView, whole: Whole, parts: &[TermId]) -> usize {
    let has_unit = view.theory.op(whole.op).unit.is_some();
    parts.iter().filter(|&&part| !has_unit || !view.theory.is_elastic(part)).count()
}
