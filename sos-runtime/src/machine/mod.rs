//! Drives the rules on one store: it simplifies, parks and selects goals, and takes alternatives.
//!
//! It knows no rule's reasons and no law, and does not decide which alternative is taken.

mod answer;
mod folded;
mod price;
mod propagate;
mod reading;
mod select;
mod take;

use std::ops::Range;
use std::sync::Arc;

use sos_kernel::{AnswerData, ProblemData};

pub(crate) use self::select::Branch;
use crate::laws::Compiled;
use crate::options::{Measure, Options, Strategy};
use crate::rules::{Guessed, Mode, Spine};
use crate::step::{
    Alternative, Calculus, Listing, Offers, OffersMark, Position, RuleView, Subsets,
};
use crate::store;
use crate::store::{Goal, GoalId, Store};
use crate::theory::Tables;

/// A run of free guesses may have one for each node of the problem, and this many more.
const LEAST_CREDIT: u32 = 8;

/// A guess in progress, which is finished before any other goal is selected.
#[derive(Clone, Copy, Debug)]
enum Focus {
    None,
    Spine(Spine),
    /// The last of `Machine::subsets`.
    Subset(Position),
}

/// What has happened on the way to a state.
#[derive(Clone, Copy, Debug)]
struct Path {
    mode: Mode,
    focus: Focus,
    spent: Measure,
    /// How often it has been given more fuel.
    refuels: u32,
    /// Guessed mutations, growing bindings and bindings, for the pragmatic limits.
    guesses: [u32; 3],
    has_branched: bool,
    /// The guesses that may still be free before one has a price, as of `unfoldings`.
    credit: u32,
    unfoldings: u64,
    /// Guesses with a price were made since the state left the queue.
    is_cost_stale: bool,
    /// Of the last subsets. Their answers count as incomparable only if the problem has no others.
    listing: Listing,
}

/// A point to roll back to. No work may be pending there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Checkpoint {
    store: store::Checkpoint,
    offers: OffersMark,
    path: Path,
    holes: u32,
    mutations: u32,
    subsets: u32,
}

impl Checkpoint {
    /// The first goal to be parked after it.
    #[inline]
    pub(crate) fn next_parked(&self) -> GoalId {
        self.store.next_parked()
    }
}

#[derive(Debug)]
pub(crate) struct Machine {
    theory: Arc<Compiled>,
    pub(crate) store: Store,
    offers: Offers,
    guessed: Guessed,
    subsets: Vec<Box<dyn Subsets>>,
    path: Path,
    strategy: Strategy,
    /// This many of the first metavariables are the problem's own.
    own_metas: usize,
    /// The credit after a guess with a price.
    full_credit: u32,
    /// The user's constraint behind the goal that was last simplified or selected.
    origin: u32,
    /// The normal values that were closed before the first guess, once an answer has had them.
    pub(crate) closed: Option<Arc<AnswerData>>,
}

impl Drop for Machine {
    fn drop(&mut self) {
        self.theory.tables.recycle(&mut self.store.terms);
    }
}

impl Machine {
    pub(crate) fn new(theory: Arc<Compiled>, options: &Options) -> Machine {
        let mode = match options.strategy {
            Strategy::Default => theory.tables.confluent().map_or(Mode::Undecided, Mode::Shortcuts),
            Strategy::Paper | Strategy::Pragmatic => Mode::Paper,
        };
        let path = Path {
            mode,
            focus: Focus::None,
            spent: Measure::default(),
            refuels: 0,
            guesses: [0; 3],
            has_branched: false,
            credit: 0,
            unfoldings: 0,
            is_cost_stale: false,
            listing: Listing::default(),
        };
        Machine {
            store: Store::new(&theory.tables, options),
            theory,
            offers: Offers::new(options.wants_one),
            guessed: Guessed::default(),
            subsets: Vec::new(),
            path,
            strategy: options.strategy,
            own_metas: 0,
            full_credit: 0,
            origin: 0,
            closed: None,
        }
    }

    /// Declares the metavariables of a problem, as the first ones, and gives its goals.
    pub(crate) fn load(&mut self, problem: &ProblemData) -> Vec<Goal> {
        self.own_metas = problem.metas.len();
        self.full_credit = LEAST_CREDIT.saturating_add(problem.terms.len() as u32);
        self.path.credit = self.full_credit;
        let mut view = self.view();
        view.declare(&problem.terms, &problem.metas, |meta| meta);
        view.import_goals(&problem.terms, &problem.constraints, |meta| meta)
    }

    pub(crate) fn compiled(&self) -> &Arc<Compiled> {
        &self.theory
    }

    #[inline]
    pub(crate) fn theory(&self) -> &Tables {
        &self.theory.tables
    }

    #[inline]
    pub(crate) fn view(&mut self) -> RuleView<'_> {
        self.parts().0
    }

    #[inline]
    fn parts(&mut self) -> (RuleView<'_>, &mut Guessed, &mut Vec<Box<dyn Subsets>>) {
        let calculus = Calculus::new(&self.theory.laws, &mut self.offers);
        (self.store.view(&self.theory.tables, calculus), &mut self.guessed, &mut self.subsets)
    }

    #[inline]
    pub(crate) fn alternatives(&self, range: Range<u32>) -> &[Alternative] {
        self.offers.get(range)
    }

    pub(crate) fn origin(&self) -> u32 {
        self.origin
    }

    /// Whether all answers of the problem come from one list, in which none is an instance of another.
    pub(crate) fn has_incomparable_answers(&self) -> bool {
        self.path.listing.are_incomparable
    }

    /// Whether those answers are also written, so that each state below takes a short time.
    pub(crate) fn writes_all_answers(&self) -> bool {
        self.path.listing.are_incomparable && self.path.listing.writes_answers
    }

    #[inline]
    pub(crate) fn checkpoint(&mut self) -> Checkpoint {
        Checkpoint {
            store: self.store.checkpoint(),
            offers: self.offers.mark(),
            path: self.path,
            holes: self.guessed.holes.len() as u32,
            mutations: self.guessed.mutations.len() as u32,
            subsets: self.subsets.len() as u32,
        }
    }

    pub(crate) fn changes_since(&self, since: &Checkpoint) -> impl Iterator<Item = store::Change> {
        self.store.changes_since(&since.store)
    }

    pub(crate) fn rollback(&mut self, to: &Checkpoint) {
        self.store.rollback(&to.store);
        self.offers.truncate(to.offers);
        self.path = to.path;
        self.guessed.holes.truncate(to.holes as usize);
        self.guessed.mutations.truncate(to.mutations as usize);
        self.subsets.truncate(to.subsets as usize);
    }
}
