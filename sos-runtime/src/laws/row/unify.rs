//! Unifies rows, after Rémy: a field that can come first on one side is a field that can come
//! first on the other, or is in that side's tail. All fields that leave no choice go in one step.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use sos_kernel::{Cause, MetaId, OpId, TermId};

use super::fields::{Field, join, read};
use super::pairing::Pairing;
use super::sides::{Moves, Place, Side, after};
use crate::laws::index::Index;
use crate::laws::shared::projections;
use crate::rewrite::Relation;
use crate::step::{Price, Reply, RuleView, Step, Transition};
use crate::store::{Goal, Priority, Res};
use crate::theory::families::rows::Rows;

/// Fields, each with its possible places.
type Choices = Vec<(usize, Vec<Place>)>;

/// The sides of a goal, the shorter first, and whether their sort is finite. `None` leaves the goal
/// to the other rules.
pub(super) fn sides(
    view: &mut RuleView,
    rows: &Rows,
    goal: Goal,
) -> Res<Option<([Side; 2], bool)>> {
    let side = |view: &mut RuleView, term| {
        read(view, rows, term).map(|(fields, tail)| Side {
            fields,
            tail,
            is_open: !view.is_rigid(tail),
        })
    };
    let (mut left, mut right) = (side(view, goal.left)?, side(view, goal.right)?);
    if left.fields.len() > right.fields.len() {
        std::mem::swap(&mut left, &mut right);
    }
    if left.fields.is_empty() && rows.tails.len() == 1 {
        return Ok(None);
    }
    // A row is finite, so a common tail cancels.
    let is_finite = rows.tails.keys().all(|&op| view.theory.finite(op).is_some());
    if is_finite && left.is_open && view.compare(left.tail, right.tail)? == Relation::Equal {
        (left.is_open, right.is_open) = (false, false);
    }
    if !has_room(&left, &right) || !has_room(&right, &left) {
        return view.fail(Cause::Clash, goal);
    }
    Ok(Some(([left, right], is_finite)))
}

pub(super) fn solve(view: &mut RuleView, rows: &Arc<Rows>, goal: Goal) -> Res<Reply> {
    let Some(([left, right], is_finite)) = sides(view, rows, goal)? else { return Ok(Reply::Pass) };
    if left.fields.is_empty() {
        return against_a_tail(view, rows, goal, left.tail, &right);
    }
    let mut narrowest: Option<(bool, usize, Vec<Place>)> = None;
    for (is_swapped, own, other) in [(false, &left, &right), (true, &right, &left)] {
        let (moves, choices) = forced(view, rows, goal, own, other)?;
        if rows.is_multiset() && own.is_open && other.is_open && !choices.is_empty() {
            let price = Price::OPERATOR.unless(is_finite && !may_recur(view, own, other));
            let sides = [own.clone(), other.clone()];
            let pairing = pairing(rows, sides, moves, choices);
            let width = pairing.pairs.len().saturating_mul(128);
            view.count_bytes(size_of_val(&pairing.pairs[..]) + pairing.moves.len() * 128);
            view.offer_guess(Arc::new(pairing), price);
            return Ok(Reply::Step(Step::wait_wide(goal, Priority::Open, width)));
        }
        if !moves.is_empty() {
            view.note("commute", goal);
            let goals = after(view, rows, goal, [own, other], &moves);
            let recurs = moves.iter().any(|it| it.1 == Place::Tail) && may_recur(view, own, other);
            if recurs || !is_finite {
                view.offer_guess(Transition::new("commute", goals), Price::OPERATOR);
                return Ok(Reply::Step(Step::wait(goal, Priority::Open)));
            }
            view.push_all(goals);
            return Ok(Reply::Step(Step::Done));
        }
        if let Some((field, places)) = choices.into_iter().min_by_key(|choice| choice.1.len())
            && narrowest.as_ref().is_none_or(|known| places.len() < known.2.len())
        {
            narrowest = Some((is_swapped, field, places));
        }
    }
    let (is_swapped, field, places) = narrowest.expect("a first field is forced or has a choice");
    let sides = if is_swapped { [&right, &left] } else { [&left, &right] };
    for place in distinct(view, sides[1], &places)? {
        let goals = after(view, rows, goal, sides, &[(field, place)]);
        view.spend(0)?;
        view.offer_guess(Transition::new("commute", goals), Price::FREE);
    }
    Ok(Reply::Step(Step::wait(goal, Priority::Open)))
}

/// Whether `other` can have as many fields of each operator as `own` shows.
fn has_room(own: &Side, other: &Side) -> bool {
    let mut room = BTreeMap::<OpId, isize>::new();
    other.fields.iter().for_each(|field| *room.entry(field.op).or_default() += 1);
    own.fields.iter().for_each(|field| *room.entry(field.op).or_default() -= 1);
    other.is_open || room.values().all(|&room| room >= 0)
}

/// Whether a field that goes into the other tail may come back in one's own.
pub(super) fn may_recur(view: &mut RuleView, own: &Side, other: &Side) -> bool {
    let meta = view.pattern(other.tail).map(|pattern| pattern.meta);
    meta.is_none_or(|meta| view.occurs(meta, own.tail))
}

fn relate(view: &mut RuleView, a: &Field, b: &Field) -> Res<Relation> {
    let mut relation = Relation::Equal;
    for (&a, &b) in a.args.iter().zip(&b.args) {
        match view.compare(a, b)? {
            Relation::Equal => {}
            Relation::Unknown => relation = Relation::Unknown,
            Relation::Apart => return Ok(Relation::Apart),
        }
    }
    Ok(relation)
}

/// The fields of `own` that have one place, and those that can come first and have more.
fn forced(
    view: &mut RuleView,
    rows: &Rows,
    goal: Goal,
    own: &Side,
    other: &Side,
) -> Res<(Moves, Choices)> {
    let mut by_op = BTreeMap::<OpId, Vec<usize>>::new();
    (other.fields.iter().enumerate()).for_each(|(at, it)| by_op.entry(it.op).or_default().push(at));
    let mut left: BTreeMap<OpId, BTreeSet<usize>> =
        by_op.iter().map(|(&op, places)| (op, places.iter().copied().collect())).collect();
    let mut indexes = BTreeMap::new();
    for (&op, places) in by_op.iter().filter(|&(&op, _)| rows.commute(op, op)) {
        let fields: Vec<&Field> = places.iter().map(|&place| &other.fields[place]).collect();
        indexes.insert(op, Index::of(view, &fields)?);
    }
    let (mut moves, mut choices, mut skipped) = (Moves::new(), Choices::new(), BTreeSet::new());
    for (number, field) in own.fields.iter().enumerate() {
        view.spend(left.len() + skipped.len())?;
        let op = field.op;
        if !skipped.iter().all(|&earlier| rows.commute(op, earlier)) {
            skipped.insert(op);
            continue;
        }
        let blockers = left.iter().filter(|&(&it, _)| !rows.commute(op, it));
        let barrier = blockers.filter_map(|(_, places)| places.first().copied()).min();
        let candidates: Vec<usize> = match indexes.get(&op) {
            Some(index) => {
                let entries = index.candidates(view, &field.args)?.into_iter();
                entries.map(|entry| by_op[&op][entry as usize]).collect()
            }
            None => barrier.filter(|&it| other.fields[it].op == op).into_iter().collect(),
        };
        let (mut places, mut is_there) = (Vec::new(), false);
        for place in candidates {
            if barrier.is_some_and(|barrier| place > barrier) || !left[&op].contains(&place) {
                continue;
            }
            match relate(view, field, &other.fields[place])? {
                Relation::Apart => {}
                Relation::Unknown => places.push(Place::Field(place)),
                // Equal fields cancel.
                Relation::Equal => (places, is_there) = (vec![Place::Field(place)], true),
            }
            if is_there {
                break;
            }
        }
        places.extend((other.is_open && barrier.is_none() && !is_there).then_some(Place::Tail));
        match places[..] {
            [] => return view.fail(Cause::Clash, goal),
            [place] => {
                if let (Place::Field(place), Some(left)) = (place, left.get_mut(&op)) {
                    left.remove(&place);
                }
                moves.push((number, place));
            }
            _ => {
                choices.push((number, places));
                skipped.insert(op);
            }
        }
    }
    Ok((moves, choices))
}

fn pairing(rows: &Arc<Rows>, sides: [Side; 2], forced: Moves, choices: Choices) -> Pairing {
    let mut moves: Moves = (0..sides[0].fields.len()).map(|field| (field, Place::Tail)).collect();
    let mut is_taken = vec![false; sides[1].fields.len()];
    for (field, place) in forced {
        moves[field].1 = place;
        if let Place::Field(place) = place {
            is_taken[place] = true;
        }
    }
    let mut pairs = Vec::new();
    for (field, places) in choices {
        pairs.extend(places.into_iter().filter_map(|place| match place {
            Place::Field(place) if !is_taken[place] => Some((field, place)),
            _ => None,
        }));
    }
    Pairing { rows: Arc::clone(rows), sides, moves, pairs }
}

/// Less each field that repeats the one before it.
fn distinct(view: &mut RuleView, side: &Side, places: &[Place]) -> Res<Vec<Place>> {
    let mut kept = Vec::new();
    for &place in places {
        if let (Some(&Place::Field(a)), Place::Field(b)) = (kept.last(), place)
            && relate(view, &side.fields[a], &side.fields[b])? == Relation::Equal
        {
            continue;
        }
        kept.push(place);
    }
    Ok(kept)
}

/// A tail that is not rigid against a row of several operators, which the other rules left.
fn against_a_tail(
    view: &mut RuleView,
    rows: &Rows,
    goal: Goal,
    tail: TermId,
    row: &Side,
) -> Res<Reply> {
    let whole = join(view, rows, &row.fields, row.tail);
    let Some(meta) = view.flex(tail) else {
        return Ok(Reply::Narrow(goal.child(tail, whole), None));
    };
    let (params, ty) = (view.params(meta), view.meta(meta).result);
    let goal = goal.child(tail, whole);
    let field = &row.fields[0];
    if view.pattern(tail).is_some() {
        // Its value can be taken to begin with any field that can come first.
        let value = any_field(view, field, meta);
        view.offer_guess(Transition::new("imitate", [goal]).binding(meta, value), Price::OPERATOR);
        return Ok(Reply::Step(Step::wait(goal, Priority::Open)));
    }
    let is_simple = view.theory.frames.is_empty()
        && view.theory.wild.iter().all(|op| rows.tails.contains_key(op))
        && view.theory.extensions.is_empty()
        && (params.iter().chain([&ty])).all(|&ty| !view.terms.has_metas(ty))
        && rows.tails.keys().all(|&op| view.theory.op(op).generics == 0);
    if !is_simple {
        return Ok(Reply::Pass);
    }
    // Nothing rewrites, so the value is a parameter or begins with some field.
    for value in projections(view, meta)? {
        view.offer_guess(Transition::new("project", [goal]).binding(meta, value), Price::OPERATOR);
    }
    for &op in rows.tails.keys() {
        let value = view.general_op(op, &[], &params, None);
        view.offer_guess(Transition::new("imitate", [goal]).binding(meta, value), Price::OPERATOR);
    }
    Ok(Reply::Step(Step::wait(goal, Priority::Open)))
}

/// The operator of `field`, at its types, over new metavariables.
fn any_field(view: &mut RuleView, field: &Field, meta: MetaId) -> TermId {
    let types = &field.args[..view.theory.op(field.op).generics];
    view.general_op(field.op, types, &view.params(meta), None)
}
