//! Says what each postponed goal waits for.

use sos_kernel::{ConstraintData, MetaId, TermId};

use super::Incremental;
use crate::outcome::StopReason;
use crate::rewrite::Form;
use crate::step::RuleView;
use crate::store::{GoalId, Priority, Res};

/// Why a constraint has been postponed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Delay {
    /// A rule cannot apply until more is known, as in `add(X, Y)`.
    Rule,
    /// A metavariable has arguments that are not distinct variables, as in `F[a]`.
    Arguments,
    /// A guard or a computed literal needs a value, as in `plus(X, 3)` under `plus(M, N) => #{M + N}`.
    Operand,
    /// There are several ways to go on, as for `X + Y =? a + b`.
    Choice,
    /// A limit cut the work on it short.
    Limit(StopReason),
}

#[derive(Debug)]
pub struct Waiting {
    pub origin: u32,
    pub pair: ConstraintData,
    pub delay: Delay,
    /// A binding of any of these wakes it.
    pub metas: Vec<MetaId>,
}

impl Incremental {
    /// Oldest first.
    pub fn waiting(&mut self) -> Vec<Waiting> {
        let mut goals = self.machine.store.open().to_vec();
        goals.sort_unstable();
        goals.into_iter().map(|goal| self.describe(goal)).collect()
    }

    fn describe(&mut self, id: GoalId) -> Waiting {
        let goal = self.machine.store.parked(id).goal;
        let mut metas = self.unsolved(&[goal.left, goal.right]);
        metas.retain(|&meta| self.machine.store.wakes(meta, id));
        let limit = self.stopped.binary_search_by_key(&id, |stopped| stopped.0).ok();
        let limit = limit.map(|place| Delay::Limit(self.stopped[place].1.clone()));
        let needs_operand = self.machine.store.parked(id).priority == Priority::Waiting;
        let mut view = self.begin();
        let delay = limit.or(needs_operand.then_some(Delay::Operand)).or_else(|| {
            let own = |side| view.with_fuel(0, |view| delay(view, side)).ok()??;
            [goal.left, goal.right].into_iter().find_map(own)
        });
        let delay = delay.unwrap_or(Delay::Choice);
        Waiting { origin: goal.origin, pair: view.constraint(goal), delay, metas }
    }
}

fn delay(view: &mut RuleView, side: TermId) -> Res<Option<Delay>> {
    let side = view.whnf(side)?;
    Ok(match view.form(side) {
        Form::Stuck(_) if !view.theory.has_law(view.terms.head(side)) => Some(Delay::Rule),
        Form::Flex(_) if view.pattern(side).is_none() => Some(Delay::Arguments),
        _ => None,
    })
}
