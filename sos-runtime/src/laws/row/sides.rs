//! The sides of a goal between rows, and the goals that are left once some fields have their places.

use sos_kernel::TermId;

use super::fields::{Field, join};
use crate::step::RuleView;
use crate::store::Goal;
use crate::theory::families::rows::Rows;

#[derive(Clone, Debug)]
pub(super) struct Side {
    pub(super) fields: Vec<Field>,
    pub(super) tail: TermId,
    /// The tail may hold more fields than the other side's.
    pub(super) is_open: bool,
}

/// Where a field of one side is on the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Field(usize),
    Tail,
}

/// Fields of one side, in order, with their places.
pub(super) type Moves = Vec<(usize, Place)>;

/// The goals that put some fields of `own` in their places.
pub(super) fn after(
    view: &mut RuleView,
    rows: &Rows,
    goal: Goal,
    [own, other]: [&Side; 2],
    moves: &[(usize, Place)],
) -> Vec<Goal> {
    let (mut goals, mut in_tail) = (Vec::new(), Vec::new());
    let mut stays = [own, other].map(|side| vec![true; side.fields.len()]);
    for &(number, place) in moves {
        stays[0][number] = false;
        let Place::Field(place) = place else {
            in_tail.push(&own.fields[number]);
            continue;
        };
        stays[1][place] = false;
        let pairs = own.fields[number].args.iter().zip(&other.fields[place].args);
        goals.extend(pairs.filter(|(a, b)| a != b).map(|(&a, &b)| goal.child(a, b)));
    }
    let [mut lefts, rights] = [0, 1].map(|index| {
        let fields = [own, other][index].fields.iter().zip(&stays[index]);
        fields.filter(|entry| *entry.1).map(|entry| entry.0).collect::<Vec<_>>()
    });
    let mut tail = other.tail;
    if rights.is_empty() {
        lefts.splice(..0, in_tail);
    } else if !in_tail.is_empty() {
        let (vars, ty) = (view.free_vars(tail), view.type_of(goal.context, tail));
        tail = view.fresh_over(goal.context, &vars, &[], ty);
        goals.insert(0, goal.child(other.tail, join(view, rows, in_tail, tail)));
    }
    let rest = goal.child(join(view, rows, lefts, own.tail), join(view, rows, rights, tail));
    // Tails are bound before the fields can change them.
    let is_split = tail != other.tail;
    goals.insert(usize::from(is_split), rest);
    goals
}
