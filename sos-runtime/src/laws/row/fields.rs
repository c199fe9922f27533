//! Reads nested operators as a list of fields, and builds them again.

use std::collections::{BTreeMap, BTreeSet};

use sos_kernel::{Head, OpId, TermId};

use super::labels::{self, Label};
use crate::step::RuleView;
use crate::store::{Args, Res};
use crate::theory::families::rows::Rows;

#[derive(Clone, Debug)]
pub(super) struct Field {
    pub(super) op: OpId,
    /// Its types and arguments, without the tail.
    pub(super) args: Args,
}

impl AsRef<[TermId]> for Field {
    fn as_ref(&self) -> &[TermId] {
        &self.args
    }
}

/// The field at the root of a term as it stands, and its tail.
pub(super) fn first(view: &RuleView, rows: &Rows, term: TermId) -> Option<(Field, TermId)> {
    let op = view.terms.op(term)?;
    let mut args = Args::from_slice(view.terms.args(term));
    let tail = args.remove(*rows.tails.get(&op)?);
    Some((Field { op, args }, tail))
}

/// The fields, and the head normal form that follows them.
pub(super) fn read(view: &mut RuleView, rows: &Rows, term: TermId) -> Res<(Vec<Field>, TermId)> {
    let (mut fields, mut tail) = (Vec::new(), term);
    loop {
        view.hold(fields.len())?;
        tail = view.head(tail)?;
        if view.terms.op(tail).is_none_or(|op| !rows.tails.contains_key(&op)) {
            tail = view.whnf(tail)?;
        }
        let Some((field, rest)) = first(view, rows, tail) else { return Ok((fields, tail)) };
        fields.push(field);
        tail = rest;
    }
}

pub(super) fn join<'f>(
    view: &mut RuleView,
    rows: &Rows,
    fields: impl IntoIterator<Item = &'f Field, IntoIter: DoubleEndedIterator>,
    tail: TermId,
) -> TermId {
    fields.into_iter().rfold(tail, |tail, field| {
        view.count(1);
        let mut args = field.args.clone();
        args.insert(rows.tails[&field.op], tail);
        view.terms.add(Head::Op(field.op), &args)
    })
}

/// Foata's layers: for each field, the longest chain of earlier ones that it cannot pass.
pub(super) fn layers(rows: &Rows, ops: impl Iterator<Item = OpId>) -> Vec<usize> {
    let mut last = BTreeMap::<OpId, usize>::new();
    let layer = |op| {
        let blockers = last.iter().filter(|&(&other, _)| !rows.commute(op, other));
        let layer = blockers.map(|(_, layer)| layer + 1).max().unwrap_or(0);
        last.insert(op, layer);
        layer
    };
    ops.map(layer).collect()
}

/// The normal form, which is `term` itself if that is normal, and its tail.
pub(super) fn canonical(view: &mut RuleView, rows: &Rows, term: TermId) -> Res<(TermId, TermId)> {
    let (mut fields, tail) = read(view, rows, term)?;
    for arg in fields.iter_mut().flat_map(|field| &mut field.args) {
        *arg = view.deeper(|view| view.normalize(*arg))?;
    }
    let tail = view.deeper(|view| view.normalize(tail))?;
    let (sorted, first_new) = (sorted(view, rows, &fields), view.terms.len());
    let canonical = join(view, rows, sorted, tail);
    Ok((if view.rebuilds(canonical, term, first_new) { term } else { canonical }, tail))
}

/// Normal fields in the canonical order.
fn sorted<'f>(view: &mut RuleView, rows: &Rows, fields: &'f [Field]) -> Vec<&'f Field> {
    if let Some(position) = rows.label {
        let key = |field: &Field| match view.terms.head(field.args[position]) {
            Head::Literal(id) => Some(labels::key(view.terms.literal(id), id.0)),
            _ => None,
        };
        let order = labels::order(&Vec::from_iter(fields.iter().map(key)));
        return order.into_iter().map(|place| &fields[place]).collect();
    }
    let layers = layers(rows, fields.iter().map(|field| field.op));
    let mut sorted: Vec<(usize, &Field)> = layers.into_iter().zip(fields).collect();
    sorted.sort_by(|(i, a), (j, b)| {
        let pairs = a.args.iter().zip(&b.args);
        pairs
            .fold((i, a.op).cmp(&(j, b.op)), |order, (&s, &t)| order.then_with(|| view.order(s, t)))
    });
    sorted.into_iter().map(|entry| entry.1).collect()
}

/// The places of the fields of `op` that can be moved to the front.
pub(super) fn fronts(
    view: &mut RuleView,
    rows: &Rows,
    fields: &[Field],
    op: OpId,
) -> Res<Vec<usize>> {
    if let Some(position) = rows.label {
        let (mut places, mut seen) = (Vec::new(), BTreeSet::new());
        for (place, field) in fields.iter().enumerate() {
            let Some(label) = Label::of(view, field.args[position])?.literal() else {
                places.extend((place == 0).then_some(place));
                break;
            };
            places.extend(seen.insert(label).then_some(place));
        }
        return Ok(places);
    }
    let blocker = fields.iter().position(|field| !rows.commute(op, field.op));
    let reach = blocker.map_or(fields.len(), |place| place + 1);
    Ok((0..reach).filter(|&place| fields[place].op == op).collect())
}
