//! Unifies rows with scoped labels, after Leijen: the first field with a label is the first with that
//! label on the other side, or else is in that side's tail. So literal labels leave no choice.

use rustc_hash::FxHashMap;
use sos_kernel::{Cause, LiteralId};

use super::labels::Label;
use super::sides::{Moves, Place, Side, after};
use super::unify::{may_recur, sides};
use crate::rewrite::Relation;
use crate::step::{Price, Reply, RuleView, Step, Transition};
use crate::store::{Goal, Priority, Res};
use crate::theory::families::rows::Rows;

/// A side with the label of each field.
type Labelled<'s> = (&'s Side, &'s [Label]);

pub(super) fn solve(view: &mut RuleView, rows: &Rows, position: usize, goal: Goal) -> Res<Reply> {
    let Some(([left, right], is_finite)) = sides(view, rows, goal)? else { return Ok(Reply::Pass) };
    let mut labels = |side: &Side| -> Res<Vec<Label>> {
        side.fields.iter().map(|field| Label::of(view, field.args[position])).collect()
    };
    let (lefts, rights) = (labels(&left)?, labels(&right)?);
    let both = [(&left, &lefts[..]), (&right, &rights[..])];
    for [own, other] in [both, [both[1], both[0]]] {
        view.spend(lefts.len() + rights.len())?;
        let Some(mut moves) = forced(own.1, other) else { return view.fail(Cause::Clash, goal) };
        if moves.is_empty() && comes_first(view, position, own, other)? {
            moves.push((0, Place::Field(0)));
        }
        if moves.is_empty() {
            continue;
        }
        view.note("commute", goal);
        let goals = after(view, rows, goal, [own.0, other.0], &moves);
        let recurs = moves.iter().any(|it| it.1 == Place::Tail) && may_recur(view, own.0, other.0);
        if recurs || !is_finite {
            view.offer_guess(Transition::new("commute", goals), Price::OPERATOR);
            return Ok(Reply::Step(Step::wait(goal, Priority::Open)));
        }
        view.push_all(goals);
        return Ok(Reply::Step(Step::Done));
    }
    guess_label(view, rows, position, goal, both)
}

/// The places of the fields before the first label that is no literal, as far as they are certain.
/// `None` if one has no place.
fn forced(own: &[Label], (other, labels): Labelled) -> Option<Moves> {
    let known = labels.iter().take_while(|label| label.literal().is_some()).count();
    let mut places = FxHashMap::<Option<LiteralId>, Vec<usize>>::default();
    (0..known).rev().for_each(|at| places.entry(labels[at].literal()).or_default().push(at));
    let mut moves = Moves::new();
    for (number, label) in own.iter().map_while(|label| label.literal()).enumerate() {
        match (places.get_mut(&Some(label)).and_then(Vec::pop), labels.get(known)) {
            (Some(place), _) => moves.push((number, Place::Field(place))),
            (None, None) if other.is_open => moves.push((number, Place::Tail)),
            (None, Some(Label::Unknown)) => {}
            (None, _) => return None,
        }
    }
    Some(moves)
}

/// Whether the first fields must meet: nothing can pass one of them, or their labels are equal.
fn comes_first(view: &mut RuleView, position: usize, own: Labelled, other: Labelled) -> Res<bool> {
    let [a, b] = [own, other].map(|side| side.0.fields[0].args[position]);
    Ok(own.1[0] == Label::Barrier
        || own.1.len() == 1 && !own.0.is_open
        || view.compare(a, b)? == Relation::Equal)
}

/// Where an unknown label keeps every field from its place.
fn guess_label(
    view: &mut RuleView,
    rows: &Rows,
    position: usize,
    goal: Goal,
    both: [Labelled; 2],
) -> Res<Reply> {
    // Each label is one of those of a closed row.
    for [own, other] in [both, [both[1], both[0]]] {
        let unknown = own.1.iter().position(|&label| label == Label::Unknown);
        let is_known = !other.0.is_open && other.1.iter().all(|label| label.literal().is_some());
        let Some(unknown) = unknown.filter(|_| is_known) else { continue };
        let label = view.whnf(own.0.fields[unknown].args[position])?;
        if view.pattern(label).is_none() {
            continue;
        }
        let mut seen = rustc_hash::FxHashSet::default();
        for (field, _) in
            other.0.fields.iter().zip(other.1).filter(|it| seen.insert(it.1.literal()))
        {
            let goals = [goal.child(label, field.args[position]), goal];
            view.offer_guess(Transition::new("commute", goals), Price::FREE);
        }
        return Ok(Reply::Step(Step::wait(goal, Priority::Open)));
    }
    let goals = after(view, rows, goal, both.map(|side| side.0), &[(0, Place::Field(0))]);
    view.offer_guess(Transition::new("decompose", goals), Price::FREE);
    view.offer_to_wait();
    Ok(Reply::Step(Step::wait(goal, Priority::Open)))
}
