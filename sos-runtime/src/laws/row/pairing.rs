//! Two open rows whose fields all commute: chooses which fields meet before it binds a tail.
//!
//! To bind a tail sooner would let two goals hand a field back and forth for ever.

use std::sync::Arc;

use super::sides::{Moves, Place, Side, after};
use crate::step::{Guess, Position, Price, RuleView, Subsets};
use crate::store::{Goal, Res};
use crate::theory::families::rows::Rows;

#[derive(Debug)]
pub(super) struct Pairing {
    pub(super) rows: Arc<Rows>,
    pub(super) sides: [Side; 2],
    /// The places of the first side's fields, unless a pair is chosen.
    pub(super) moves: Moves,
    /// The fields that may meet.
    pub(super) pairs: Vec<(usize, usize)>,
}

#[derive(Debug)]
struct Chosen {
    goal: Goal,
    pairing: Arc<Pairing>,
    chosen: Vec<(usize, usize)>,
}

impl Guess for Arc<Pairing> {
    fn rule(&self) -> &'static str {
        "commute"
    }

    fn take(&self, _: &mut RuleView, goal: Goal) -> Res<Option<Box<dyn Subsets>>> {
        Ok(Some(Box::new(Chosen { goal, pairing: Arc::clone(self), chosen: Vec::new() })))
    }
}

impl Subsets for Chosen {
    fn goal(&self) -> Goal {
        self.goal
    }

    fn price(&self) -> Price {
        Price::FREE
    }

    fn undecided(&self, at: Position) -> usize {
        self.pairing.pairs.len() - at.decided as usize
    }

    fn advance(
        &mut self,
        view: &mut RuleView,
        at: Position,
        includes: Option<bool>,
    ) -> Res<Option<Position>> {
        self.chosen.truncate(at.included as usize);
        let (pairs, mut next) = (&self.pairing.pairs, at.decided as usize);
        if let Some(includes) = includes {
            // Exclusion is tried first, and fields that meet give the smaller unifier.
            self.chosen.extend((!includes).then_some(pairs[next]));
            next += 1;
        }
        for (decided, pair) in (next as u32..).zip(&pairs[next..]) {
            view.spend(1 + self.chosen.len() / 16)?;
            if self.chosen.iter().all(|taken| taken.0 != pair.0 && taken.1 != pair.1) {
                return Ok(Some(Position { decided, included: self.chosen.len() as u32 }));
            }
        }
        Ok(None)
    }

    fn finish(&self, view: &mut RuleView) -> Res {
        let Pairing { rows, sides: [own, other], moves, .. } = &*self.pairing;
        let mut moves = moves.clone();
        self.chosen.iter().for_each(|&(field, place)| moves[field].1 = Place::Field(place));
        let goals = after(view, rows, self.goal, [own, other], &moves);
        view.push_all(goals);
        Ok(())
    }
}
