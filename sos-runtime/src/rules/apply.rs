//! Takes one alternative of a goal.

use super::decompose::decompose;
use super::flex_flex::{self, Holes};
use super::paper::{self, Mutation};
use super::spine::Spine;
use super::{bindings, narrow, pattern, spine};
use crate::step::{Choice, RuleView};
use crate::store::{Goal, Res};
use crate::theory::Confluent;

/// The rules in force on a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// The shortcuts. They lose nothing if the theory is exact, and are a guide otherwise.
    Shortcuts(Confluent),
    /// The paper's rules, before the guide has been given its turn.
    Undecided,
    /// The paper's rules.
    Paper,
}

/// What the guesses on a path leave for later ones, and for the answer.
#[derive(Debug, Default)]
pub(crate) struct Guessed {
    pub(crate) holes: Vec<Holes>,
    pub(crate) mutations: Vec<Mutation>,
}

/// Gives the spine that the choice begins, if any, which must be finished next.
pub(crate) fn apply(
    view: &mut RuleView,
    mode: Mode,
    guessed: &mut Guessed,
    choice: Choice,
    goal: Goal,
) -> Res<Option<Spine>> {
    let facing = |side: bool| if side { goal.swapped() } else { goal };
    match (choice, mode) {
        (Choice::Decompose, _) => decompose(view, goal)?,
        (Choice::Imitate, Mode::Shortcuts(confluent)) => {
            bindings::imitate(view, Some(confluent), goal)?
        }
        (Choice::Imitate, _) => bindings::imitate(view, None, goal)?,
        (Choice::Project { side, param }, _) => {
            bindings::project(view, facing(side), param as usize)?
        }
        (Choice::Eliminate { side, param }, _) => {
            if let Some(meta) = view.unbound(facing(side).left) {
                view.prune(meta, |position| position != param as usize);
            }
            view.push(goal);
        }
        (Choice::Identify, Mode::Shortcuts(_)) => flex_flex::identify(view, &guessed.holes, goal)?,
        (Choice::Identify, _) => paper::identify(view, goal)?,
        (Choice::Iterate { side, op }, _) => paper::iterate(view, facing(side), op),
        (Choice::Mutate { side, mutation }, _) => {
            guessed.mutations.push(paper::mutate(view, facing(side), mutation)?)
        }
        (Choice::Narrow { site, rule }, _) => narrow::narrow(view, goal, site, rule)?,
        (Choice::Unblock { term, rule }, _) => narrow::unblock(view, goal, term, rule)?,
        (Choice::Freeze { site }, _) => narrow::freeze_site(view, goal, site)?,
        (Choice::Abstract, _) => pattern::bind_rigid_part(view, goal)?,
        (Choice::Redex { side, rule }, _) => bindings::guess_redex(view, facing(side), rule)?,
        (Choice::Expand { extension }, _) => bindings::guess_extension(view, goal, extension)?,
        (Choice::Consume { param, frame }, _) => {
            let begun = spine::begin_spine(view, goal, param as usize);
            return begun.map(|begun| spine::extend_spine(view, begun, frame)).transpose();
        }
        (Choice::Wild { op }, _) => return Ok(spine::begin_wild(view, goal, op)),
        (Choice::Share { kind }, _) => {
            return flex_flex::share(view, &mut guessed.holes, goal, kind);
        }
        _ => unreachable!("{choice:?} is no rule's choice for a parked goal"),
    }
    Ok(None)
}
