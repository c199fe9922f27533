//! What a search does, and how far it may go.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::Statistics;

/// Which rules a search uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// The paper's rules, replaced by shortcuts wherever those lose no unifier.
    #[default]
    Default,
    /// The paper's rules alone: complete and slow, the reference for the default.
    Paper,
    /// The paper's pragmatic variant: no (iterate), and limits on mutations and bindings.
    Pragmatic,
}

/// The four parts of the paper's measure, as estimated for one state of the search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Measure {
    /// The rewrite steps guessed so far.
    pub rewrites: u32,
    /// The operators and projections put into the unifier so far, and those sure to follow.
    pub operators: u32,
    /// The metavariables made so far.
    pub metavariables: u32,
    /// The size of the constraints that remain, in units of 32 nodes.
    pub size: u32,
}

/// The cost of a state as a weighted sum of its [`Measure`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Weights {
    rewrites: u32,
    operators: u32,
    metavariables: u32,
    size: u32,
}

impl Weights {
    /// The weight of each part. The search is fair if `rewrites` and `operators` are positive.
    pub const fn new(rewrites: u32, operators: u32, metavariables: u32, size: u32) -> Self {
        Weights { rewrites, operators, metavariables, size }
    }

    /// The weighted sum.
    pub fn cost(&self, measure: &Measure) -> u64 {
        let part = |weight: u32, count: u32| u64::from(weight) * u64::from(count);
        part(self.rewrites, measure.rewrites)
            .saturating_add(part(self.operators, measure.operators))
            .saturating_add(part(self.metavariables, measure.metavariables))
            .saturating_add(part(self.size, measure.size))
    }
}

impl Default for Weights {
    fn default() -> Self {
        Weights::new(16, 8, 2, 1)
    }
}

/// Stops searches from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A flag that is not yet raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends each search that holds this flag with [`StopReason::Cancelled`](crate::StopReason).
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Cancel::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// A function that the user supplied.
pub(crate) struct Callback<F: ?Sized>(pub(crate) Arc<F>);

impl<F: ?Sized> Clone for Callback<F> {
    fn clone(&self) -> Self {
        Callback(Arc::clone(&self.0))
    }
}

impl<F: ?Sized> fmt::Debug for Callback<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<function>")
    }
}

type CostFn = dyn Fn(&Measure) -> u64 + Send + Sync;
type ProgressFn = dyn Fn(&Statistics) + Send + Sync;

/// The strategy, the order and the limits of a search.
///
/// The defaults bound steps and memory but not time, so a search ends, and ends the same way on
/// every machine.
///
/// ```
/// use sos_runtime::{Options, Strategy};
///
/// let options = Options::new().with_strategy(Strategy::Paper).with_max_steps(10_000);
/// ```
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) strategy: Strategy,
    pub(crate) max_unifiers: Option<u64>,
    pub(crate) max_steps: Option<u64>,
    pub(crate) timeout: Option<Duration>,
    pub(crate) timing: bool,
    pub(crate) max_memory: usize,
    pub(crate) max_mutations: u32,
    pub(crate) max_growing_bindings: u32,
    pub(crate) max_bindings: u32,
    pub(crate) minimal: bool,
    pub(crate) preunify: bool,
    pub(crate) wants_one: bool,
    pub(crate) proofs: bool,
    pub(crate) trace: Option<usize>,
    pub(crate) user_names: Option<bool>,
    pub(crate) threads: usize,
    /// The rewriting, in nodes built, after which the evaluator is tried. Only tests change it.
    pub(crate) patience: u32,
    pub(crate) weights: Weights,
    pub(crate) cost: Option<Callback<CostFn>>,
    pub(crate) progress: Option<Callback<ProgressFn>>,
    pub(crate) cancel: Option<Cancel>,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            strategy: Strategy::Default,
            max_unifiers: None,
            max_steps: None,
            timeout: None,
            timing: false,
            max_memory: Self::DEFAULT_MAX_MEMORY,
            max_mutations: 4,
            max_growing_bindings: 6,
            max_bindings: 16,
            minimal: false,
            preunify: false,
            wants_one: false,
            proofs: false,
            trace: None,
            user_names: None,
            threads: 1,
            patience: Self::PATIENCE,
            weights: Weights::default(),
            cost: None,
            progress: None,
            cancel: None,
        }
    }
}

impl Options {
    /// The step limit where neither a step limit nor a timeout is given. Listing the unifiers of
    /// one last equation between sums, a finite set, does not count against it.
    pub const DEFAULT_MAX_STEPS: u64 = 500_000;
    const PATIENCE: u32 = 1024;
    /// The default cap on a search's memory, in bytes.
    pub const DEFAULT_MAX_MEMORY: usize = 1 << 30;

    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the rules.
    pub fn with_strategy(self, strategy: Strategy) -> Self {
        Options { strategy, ..self }
    }

    /// Stops after this many unifiers.
    pub fn with_max_unifiers(self, count: u64) -> Self {
        Options { max_unifiers: Some(count), ..self }
    }

    /// Stops after this many steps. A step is one state taken from the queue, or a fixed
    /// amount of rewriting.
    ///
    /// Where ordered completion runs beside the search, it gets as many again.
    pub fn with_max_steps(self, steps: u64) -> Self {
        Options { max_steps: Some(steps), ..self }
    }

    /// Stops after this much time spent solving. It replaces the default step limit.
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Options { timeout: Some(timeout), ..self }
    }

    /// Measures [`Statistics::elapsed`], as a timeout or a progress report does too. Without any of
    /// the three the clock is never read, since some targets have none.
    pub fn with_timing(self, timing: bool) -> Self {
        Options { timing, ..self }
    }

    pub(crate) fn is_timed(&self) -> bool {
        self.timing || self.timeout.is_some() || self.progress.is_some()
    }

    /// Caps the bytes that terms, queue and remembered answers take. A state that outgrows the cap
    /// is dropped and the others go on, but the outcome is then not complete.
    pub fn with_max_memory(self, bytes: usize) -> Self {
        Options { max_memory: bytes, ..self }
    }

    /// For [`Strategy::Pragmatic`]: the uses of (mutate) on one path. The default is 4.
    pub fn with_max_mutations(self, count: u32) -> Self {
        Options { max_mutations: count, ..self }
    }

    /// For [`Strategy::Pragmatic`]: the bindings on one path that do not shrink the problem,
    /// which are imitations and identifications. The default is 6.
    pub fn with_max_growing_bindings(self, count: u32) -> Self {
        Options { max_growing_bindings: count, ..self }
    }

    /// For [`Strategy::Pragmatic`]: all guessed bindings on one path. The default is 16.
    pub fn with_max_bindings(self, count: u32) -> Self {
        Options { max_bindings: count, ..self }
    }

    /// Waits for the search to end, and leaves out unifiers that are instances of others.
    /// [`Unifiers::is_minimal`](crate::Unifiers::is_minimal) says whether every pair was decided.
    pub fn with_minimal(self, minimal: bool) -> Self {
        Options { minimal, ..self }
    }

    /// Keeps with each unifier the axioms that were guessed for it, which
    /// [`Unifier::proof`](crate::Unifier::proof) may need under plain equations.
    pub fn with_proofs(self, proofs: bool) -> Self {
        Options { proofs, ..self }
    }

    /// Records the first `max_nodes` nodes of the search tree, and the path to each unifier.
    /// [`Unifiers::tree`](crate::Unifiers::tree) gives them.
    pub fn with_trace(self, max_nodes: usize) -> Self {
        Options { trace: Some(max_nodes), ..self }
    }

    /// Prints unifiers, refutations, traces and proofs with the names that you wrote for binders,
    /// parameters and a [`Solver`](crate::Solver)'s constants, in place of `x1` and `z1`. A name that
    /// could capture or be misread is still replaced.
    pub fn with_user_names(self, user_names: bool) -> Self {
        Options { user_names: Some(user_names), ..self }
    }

    /// Searches on this many threads. The unifiers and their order stay the same.
    pub fn with_threads(self, threads: usize) -> Self {
        Options { threads: threads.max(1), ..self }
    }

    /// Orders the queue by these weights.
    pub fn with_weights(self, weights: Weights) -> Self {
        Options { weights, cost: None, ..self }
    }

    /// Orders the queue by this cost, lowest first. The search is fair if the cost grows without
    /// bound in both `rewrites` and `operators`.
    pub fn with_cost(self, cost: impl Fn(&Measure) -> u64 + Send + Sync + 'static) -> Self {
        Options { cost: Some(Callback(Arc::new(cost))), ..self }
    }

    /// Calls `report` every few thousand steps.
    pub fn with_progress(self, report: impl Fn(&Statistics) + Send + Sync + 'static) -> Self {
        Options { progress: Some(Callback(Arc::new(report))), ..self }
    }

    /// Stops once `cancel` is raised.
    pub fn with_cancel(self, cancel: Cancel) -> Self {
        Options { cancel: Some(cancel), ..self }
    }

    pub(crate) fn keeps_user_names(&self) -> bool {
        self.user_names == Some(true)
    }

    #[inline]
    pub(crate) fn step_limit(&self) -> u64 {
        match (self.max_steps, self.timeout) {
            (Some(steps), _) => steps,
            (None, Some(_)) => u64::MAX,
            (None, None) => Self::DEFAULT_MAX_STEPS,
        }
    }

    /// The size from which a shortcut pays. It shrinks with the patience, so that tests reach it.
    pub(crate) fn threshold(&self, size: usize) -> usize {
        size * self.patience.min(Self::PATIENCE) as usize / Self::PATIENCE as usize
    }

    pub(crate) fn cost(&self, measure: &Measure) -> u64 {
        self.cost.as_ref().map_or_else(|| self.weights.cost(measure), |cost| cost.0(measure))
    }
}
