//! Prepares a sum or a word for matching.

use sos_kernel::{OpId, TermId};

use super::operands::normal_operands;
use crate::laws::shared::model;
use crate::rewrite::{Matcher, Task};
use crate::step::RuleView;
use crate::store::Res;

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
    let model = model(view, op, (pattern, term, depth), matcher);
    Ok(model.map(|term| (Whole { op, term, depth }, [parts, operands])))
}

pub(in crate::laws) fn least_operands(view: &RuleView, whole: Whole, parts: &[TermId]) -> usize {
    let Some(unit) = view.theory.op(whole.op).unit else { return parts.len() };
    let may_vanish = |part| view.theory.is_elastic(part) || view.terms.op(part) == Some(unit);
    parts.iter().filter(|&&part| !may_vanish(part)).count()
}
