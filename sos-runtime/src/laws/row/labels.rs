//! Scoped labels. A field passes only those with another literal, so any other label is a barrier.

use sos_kernel::{Head, Literal, LiteralId, TermId, Value};

use crate::step::RuleView;
use crate::store::Res;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Label {
    Literal(LiteralId),
    /// No instance of it is a literal.
    Barrier,
    Unknown,
}

impl Label {
    pub(super) fn of(view: &mut RuleView, term: TermId) -> Res<Label> {
        let term = view.whnf(term)?;
        Ok(match view.terms.head(term) {
            Head::Literal(id) => Label::Literal(id),
            _ if view.is_rigid(term) => Label::Barrier,
            _ => Label::Unknown,
        })
    }

    pub(super) fn literal(self) -> Option<LiteralId> {
        if let Label::Literal(id) = self { Some(id) } else { None }
    }
}

/// Orders labels by their values where it can, and else by a number that equal ones share.
pub(super) fn key(literal: &Literal, number: u32) -> (i128, &str) {
    match &literal.value {
        Value::Integer(value) => (*value, ""),
        Value::Text(text) => (0, text),
        Value::Other(_) => (number.into(), ""),
    }
}

/// The places of the fields in the canonical order, from the key of each literal label.
pub(super) fn order<K: Ord>(keys: &[Option<K>]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..keys.len()).collect();
    let runs = order.split_mut(|&place| keys[place].is_none());
    runs.for_each(|run| run.sort_by_key(|&place| &keys[place]));
    order
}
