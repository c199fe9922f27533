//! The best-first search, as a lazy iterator.

mod closed;
mod cursor;
mod features;
mod finding;
mod index;
mod lane;
mod leaves;
mod minimal;
mod models;
mod obstacle;
mod parallel;
mod probe;
mod product;
mod profile;
mod pruning;
mod queries;
mod queue;
mod repeats;
mod saturating;
mod trace;
mod turn;
pub(crate) mod widen;

use std::sync::Arc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;
use sos_kernel::model::Model;
use sos_kernel::stack::reserve;
use sos_kernel::{AnswerData, AxiomId, ProblemData, RefutationData};

use self::cursor::{Allowance, Cursor, Found, Visit};
use self::lane::Lane;
use self::minimal::Kept;
use self::obstacle::Blockage;
pub use self::obstacle::Hindrance;
use self::parallel::Workers;
use self::product::Product;
use self::pruning::Pruner;
pub use self::queries::{equal, is_solvable, normalize, subsumes};
use self::queue::{Queue, ROOT, StateId};
use self::saturating::Saturator;
use self::trace::Tracer;
pub use self::trace::{NodeData, Status, TreeData};
use self::turn::Turn;
use crate::fingerprint::{Fingerprint, fingerprint};
use crate::laws::Compiled;
use crate::options::{Options, Strategy};
use crate::outcome::{Outcome, Statistics, StopReason};

/// The steps between two reports of progress.
const REPORT_EVERY: u64 = 4096;

/// Replayed steps count at this fraction, so that the step limit bounds the time of a deep search.
const REPLAYS_PER_STEP: u64 = 32;

/// The unifiers of one problem, cheapest first.
#[derive(Debug)]
pub struct Search {
    theory: Arc<Compiled>,
    problem: Arc<ProblemData>,
    options: Options,
    cursor: Cursor,
    queue: Queue,
    workers: Workers,
    lane: Lane,
    pruner: Pruner,
    saturator: Saturator,
    tracer: Option<Tracer>,
    /// A sum that has been set apart. `problem` is then what stands beside it.
    product: Option<Box<Product>>,
    /// The fingerprints of the answers so far.
    seen: FxHashSet<u128>,
    /// In minimal mode, the answers that no other has subsumed.
    kept: Kept,
    deadline: Option<Instant>,
    next_report: u64,
    /// The steps that went into listing a finite set, which the default limit does not count.
    listing_steps: u64,
    /// The axiom that ran out of fuel, if no other state is left that the outcome depends on.
    out_of_fuel: Option<AxiomId>,
    /// The rule that kept on rewriting in the last state that was put back for taking too long.
    deferred_rule: Option<String>,
    /// An answer was the identity, of which every unifier is an instance.
    is_covered: bool,
    /// The step at which the last new answer came.
    last_answer: Option<u64>,
    /// The last state that was visited, and whether a limit cut that visit.
    last: Option<StateId>,
    was_halted: bool,
    blockage: Option<Blockage>,
    /// Why some path was not followed.
    cut: Option<StopReason>,
    /// How the walk over the tree ended. Answers may still be waiting in `kept`.
    ending: Option<Outcome>,
    outcome: Option<Outcome>,
    refutation: Option<RefutationData>,
    statistics: Statistics,
}

impl Search {
    pub fn new(theory: Arc<Compiled>, problem: Arc<ProblemData>, options: Options) -> Search {
        let cursor = || Cursor::new(Arc::clone(&theory), Arc::clone(&problem), &options);
        Search {
            cursor: cursor(),
            tracer: options.trace.map(|max_nodes| Tracer::new(cursor(), max_nodes)),
            product: None,
            queue: Queue::new(),
            workers: Workers::default(),
            lane: Lane::default(),
            seen: FxHashSet::default(),
            kept: Kept::default(),
            deadline: None,
            next_report: REPORT_EVERY,
            listing_steps: 0,
            cut: theory.tables.data().not_confluent.then_some(StopReason::NotConfluent),
            ending: None,
            out_of_fuel: None,
            deferred_rule: None,
            is_covered: false,
            last_answer: None,
            last: None,
            was_halted: false,
            blockage: None,
            pruner: Pruner::new(&options),
            saturator: Saturator::new(&theory.tables, &options),
            outcome: None,
            refutation: None,
            statistics: Statistics::default(),
            theory,
            problem,
            options,
        }
    }

    /// How the search ended, once the iterator has.
    pub fn outcome(&self) -> Option<&Outcome> {
        self.outcome.as_ref()
    }

    /// Whether the search has ended in minimal mode, and no answer is an instance of another.
    pub fn is_minimal(&self) -> bool {
        self.options.minimal && self.outcome.is_some() && !self.kept.has_doubt()
    }

    pub fn statistics(&self) -> Statistics {
        Statistics { states: self.queue.states(), ..self.statistics }
    }

    /// Why the problem has no unifier, if that showed before any guess.
    pub fn refutation(&self) -> Option<&RefutationData> {
        self.refutation.as_ref()
    }

    /// If only pruning has shown that there is no unifier: the model that did it alone, if any.
    pub fn pruned_to_nothing(&self) -> Option<Option<&Model>> {
        let is_empty = self.outcome == Some(Outcome::Complete) && self.last_answer.is_none();
        (is_empty && self.pruner.has_pruned).then_some(self.pruner.models.refuting.as_ref())
    }

    pub fn tree(&self) -> Option<&TreeData> {
        self.tracer.as_ref().map(Tracer::tree)
    }

    fn has_derived_rules(&self) -> bool {
        self.options.strategy == Strategy::Default && self.theory.tables.completion.is_some()
    }

    /// Whether the paper's rules have had to wait, and so no longer cover what the guide may find.
    fn relies_on_guide(&self) -> bool {
        let tables = &self.theory.tables;
        tables.has_schemas && !tables.is_exact() && self.cut.is_some() && !self.queue.is_empty()
    }

    fn is_full(&self) -> bool {
        self.options.max_unifiers.is_some_and(|most| self.statistics.unifiers >= most)
    }

    /// The bytes held outside the machine.
    fn held(&self) -> usize {
        let seen = self.seen.capacity() * 2 * size_of::<u128>();
        self.queue.bytes() + seen + self.kept.bytes() + self.pruner.bytes() + self.saturator.bytes
    }

    fn steps_left(&self) -> u64 {
        self.options.step_limit().saturating_sub(self.statistics.steps - self.listing_steps)
    }

    fn interruption(&self) -> Option<StopReason> {
        if self.options.cancel.as_ref().is_some_and(|cancel| cancel.is_cancelled()) {
            return Some(StopReason::Cancelled);
        }
        self.deadline.filter(|&deadline| Instant::now() >= deadline).map(|_| StopReason::Timeout)
    }

    /// Visits states until one gives a new answer.
    fn find(&mut self, streams: bool) -> Result<Found, Outcome> {
        let mut visits = 0u32;
        loop {
            if self.is_covered || self.pruner.models.refuting.is_some() {
                let is_promised = !self.theory.tables.data().not_confluent;
                return Err(if is_promised {
                    Outcome::Complete
                } else {
                    Outcome::Stopped(StopReason::NotConfluent)
                });
            }
            if self.queue.is_exhausted() && !self.relies_on_guide() {
                return Err(self.cut.take().map_or(Outcome::Complete, Outcome::Stopped));
            }
            let limit = match () {
                () if streams && self.is_full() => Some(StopReason::MaxUnifiers),
                () if self.steps_left() == 0 => Some(StopReason::MaxSteps),
                () if self.held() > self.options.max_memory => Some(StopReason::MaxMemory),
                () => visits.is_multiple_of(8).then(|| self.interruption()).flatten(),
            };
            if let Some(reason) = limit {
                return Err(Outcome::Stopped(reason));
            }
            visits = visits.wrapping_add(1);
            if self.statistics.steps >= self.saturator.due {
                // A turn is long, so the clock is read after each.
                visits = 0;
                if let Some(mut found) = self.saturate()
                    && self.is_new(&mut found)
                {
                    self.note_answer(&found);
                    return Ok(found);
                }
            } else if let Some(found) = self.step().map_err(Outcome::Stopped)? {
                return Ok(found);
            }
        }
    }

    fn step(&mut self) -> Result<Option<Found>, StopReason> {
        let Some((node, cost)) = self.queue.pop(self.statistics.steps) else { return Ok(None) };
        let (held, steps_left) = (self.held(), self.steps_left());
        self.change_lane(node);
        let Turn { steps: turn, grace, is_interrupted } = self.turn(node);
        let allowance = Allowance {
            steps: steps_left.min(turn),
            grace: grace.min(steps_left.saturating_sub(turn)),
            memory: self.options.max_memory.saturating_sub(held),
            deadline: self.deadline,
        };
        let report = match self.look_ahead(node, cost, allowance) {
            Some(report) => report,
            None => self.cursor.visit(&self.queue, node, cost, &self.options, allowance),
        };
        let steps = report.steps + self.queue.record(node, report.steps) / REPLAYS_PER_STEP;
        self.statistics.steps = self.statistics.steps.saturating_add(steps.min(steps_left));
        self.statistics.memory = held + report.memory;
        self.report_progress();
        if node == ROOT && matches!(report.visit, Visit::Branch(..)) && self.set_sum_apart() {
            return Ok(None);
        }
        (self.last, self.was_halted) = (Some(node), matches!(report.visit, Visit::Halted(_)));
        if !self.queue.node(node).optional && !self.was_halted {
            self.out_of_fuel = report.out_of_fuel.filter(|_| self.queue.is_exhausted());
        }
        let mut visit = match report.visit {
            // One long visit must not keep the other states from theirs.
            Visit::Halted(reason)
                if *reason.limit() == StopReason::MaxSteps && turn < steps_left =>
            {
                self.queue.defer(node, self.statistics.steps.saturating_add(turn));
                self.deferred_rule = reason.rule().map(str::to_owned);
                if is_interrupted && node == ROOT {
                    self.refute_problem();
                }
                return Ok(None);
            }
            Visit::Branch(..) if report.memory > allowance.memory => {
                Visit::Halted(StopReason::MaxMemory)
            }
            visit @ Visit::Branch(..) if self.statistics.steps >= self.pruner.next_look => {
                self.prune(node, visit, allowance)
            }
            visit => visit,
        };
        if self.queue.node(node).deferrals > 0 {
            self.deferred_rule = None;
        }
        if let Visit::Answer(found) = &mut visit
            && !self.is_new(found)
        {
            visit = Visit::Redundant;
        }
        let leaf = self.tracer.as_mut().and_then(|tracer| {
            tracer.record(&self.queue, node, cost, &visit, &self.options, allowance)
        });
        if matches!(visit, Visit::Answer(_) | Visit::Redundant | Visit::Dropped(None)) {
            self.note_fruit(node);
        }
        match visit {
            // Only this state is too large.
            Visit::Halted(reason) if *reason.limit() == StopReason::MaxMemory => {
                if !self.queue.node(node).optional {
                    self.cut.get_or_insert(reason);
                }
            }
            Visit::Halted(reason) => return Err(reason),
            Visit::Answer(mut found) => {
                if found.is_incomparable && self.options.max_steps.is_none() {
                    self.listing_steps = self.statistics.steps;
                }
                found.answer.leaf = leaf;
                if self.last_answer.is_none() {
                    self.keep_closed_values((node, report.steps), &found.answer, allowance);
                }
                self.note_answer(&found);
                return Ok(Some(*found));
            }
            Visit::Branch(mut children, cut) => {
                self.queue_children(node, cost, &mut children, report.steps);
                // What an optional state waits for, its siblings cover.
                let is_covered =
                    self.queue.node(node).optional && cut == Some(StopReason::UnknownOperand);
                self.cut = self.cut.take().or(cut.filter(|_| !is_covered));
            }
            Visit::DeadEnd if node == ROOT => {
                self.refutation = Some(self.cursor.machine.view().refutation())
            }
            Visit::DeadEnd | Visit::Redundant | Visit::Dropped(_) | Visit::Suspended => {}
        }
        Ok(None)
    }

    fn report_progress(&mut self) {
        if self.statistics.steps >= self.next_report {
            self.next_report = self.statistics.steps + REPORT_EVERY;
            if let Some(progress) = &self.options.progress {
                progress.0(&self.statistics());
            }
        }
    }

    fn is_new(&mut self, found: &mut Found) -> bool {
        // Ordered completion has come first, with an answer that is none of the list's.
        if found.is_incomparable && !self.seen.is_empty() {
            let view = self.cursor.machine.view();
            let own = fingerprint(view.theory, &self.problem, &found.answer, view.terms);
            (found.fingerprint, found.is_incomparable) = (Some(own), false);
        }
        let Some(Fingerprint { whole, untyped }) = found.fingerprint else { return true };
        let is_new = self.seen.insert(whole);
        if is_new && untyped.is_some_and(|untyped| !self.seen.insert(untyped)) {
            found.answer.hides_types = false;
        }
        is_new
    }

    fn note_answer(&mut self, Found { answer, is_incomparable, .. }: &Found) {
        self.is_covered =
            answer.remaining.is_empty() && answer.bindings.iter().all(Option::is_none);
        self.last_answer = Some(self.statistics.steps);
        if !self.options.minimal && !is_incomparable {
            self.remember(answer);
        }
    }

    fn blame(&self, outcome: Outcome) -> Outcome {
        let out_of_fuel = self
            .out_of_fuel
            .map(|axiom| self.theory.tables.data().axioms[axiom.index()].name.clone());
        match (outcome, out_of_fuel.or(self.deferred_rule.clone())) {
            (
                Outcome::Stopped(
                    limit @ (StopReason::MaxSteps | StopReason::MaxMemory | StopReason::Timeout),
                ),
                Some(rule),
            ) => Outcome::Stopped(StopReason::Rewriting { rule, limit: Box::new(limit) }),
            (outcome, _) => outcome,
        }
    }

    fn produce(&mut self) -> Option<AnswerData> {
        while self.ending.is_none() {
            match self.find(!self.options.minimal) {
                Ok(found) if !self.options.minimal => return Some(found.answer),
                Ok(found) if found.is_incomparable && !self.is_full() => return Some(found.answer),
                Ok(found) if found.is_incomparable => {
                    self.ending = Some(Outcome::Stopped(StopReason::MaxUnifiers))
                }
                Ok(found) => self.keep(found.answer),
                Err(outcome) => {
                    let outcome = self.blame(outcome);
                    if let Outcome::Stopped(reason) = &outcome {
                        self.blockage = self.find_blockage(reason);
                    }
                    self.ending = Some(outcome);
                    self.close_kept();
                }
            }
        }
        let next = self.kept.pop();
        if next.is_some() && !self.is_full() {
            return next;
        }
        let is_cut_short = next.is_some() && self.ending == Some(Outcome::Complete);
        self.outcome = if is_cut_short {
            Some(Outcome::Stopped(StopReason::MaxUnifiers))
        } else {
            self.ending.clone()
        };
        None
    }
}

impl Iterator for Search {
    type Item = AnswerData;

    fn next(&mut self) -> Option<AnswerData> {
        if self.outcome.is_some() {
            return None;
        }
        // Some targets have no clock.
        let start = self.options.is_timed().then(Instant::now);
        let time_left =
            self.options.timeout.map(|timeout| timeout.saturating_sub(self.statistics.elapsed));
        self.deadline = start.zip(time_left).and_then(|(start, left)| start.checked_add(left));
        let answer = reserve(|| self.multiply());
        if let Some(answer) = &answer {
            if let (Some(tracer), Some(leaf)) = (&mut self.tracer, answer.leaf) {
                tracer.mark_unifier(leaf, self.statistics.unifiers);
            }
            self.statistics.unifiers += 1;
        }
        self.statistics.elapsed += start.map_or(Duration::ZERO, |start| start.elapsed());
        answer
    }
}

impl std::iter::FusedIterator for Search {}
