//! Counts work, and stops it at the limits.

use std::time::{Duration, Instant};

use smallvec::SmallVec;
use sos_kernel::stack::reserve;
use sos_kernel::{AxiomId, TermId};

use super::{Halt, Res, View};
use crate::options::{Cancel, Options};
use crate::outcome::StopReason;

/// The units of work that count as one step.
pub(crate) const WORK_PER_STEP: u64 = 128;

/// The units of work between two looks at the clock.
const CHECK_EVERY: u64 = 2048;

/// Ids have 32 bits, so no cap may let the arena outgrow them.
const MOST_BYTES: usize = (u32::MAX as usize).saturating_mul(2);

/// No node takes less.
const NODE_BYTES: usize = 16;

/// A generous size for the stack that one level of recursion takes.
const FRAME_BYTES: usize = 1024;

/// About the time that it takes to leave one level, and to give its stack back to the system.
const FRAME_TIME: Duration = Duration::from_nanos(150);

/// A limit is blamed on a rule once this many rewrite steps came without a guess between them.
const RUNAWAY: u64 = 1000;

/// When a reduction is to be left to the evaluator.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Handover {
    /// An amount of [rewriting](View::rewritten).
    pub(crate) due: u64,
    /// The first time, it is also due at this depth of recursion.
    pub(crate) deepest: Option<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Budget {
    pub(crate) work: u64,
    next_check: u64,
    work_limit: u64,
    /// The work that the evaluator's steps may add to that limit.
    pub(crate) grace: u64,
    pub(crate) deadline: Option<Instant>,
    /// The bytes that the store may take.
    pub(crate) memory: usize,
    cancel: Option<Cancel>,
    /// The steps left to rules that may diverge.
    pub(crate) fuel: u64,
    /// The evaluator's steps that one unit of it pays for, as a power of two.
    pub(crate) mileage: u32,
    /// The nodes that rewrite steps have built.
    pub(super) rewritten: u64,
    pub(super) patience: u32,
    pub(super) handover: Option<Handover>,
    pub(super) depth: usize,
    /// The rewrite steps since the work began, and the axiom of the last one.
    rewrites: u64,
    pub(crate) last_axiom: Option<AxiomId>,
    pub(crate) reason: Option<StopReason>,
}

impl Budget {
    pub(crate) fn new(options: &Options) -> Budget {
        Budget {
            next_check: CHECK_EVERY,
            work_limit: u64::MAX,
            memory: options.max_memory,
            patience: options.patience,
            cancel: options.cancel.clone(),
            ..Budget::default()
        }
    }

    /// Lets the work from now on take this long. Without a timeout, the clock is not read.
    #[inline]
    pub(crate) fn start_clock(&mut self, timeout: Option<Duration>) {
        self.deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    }

    /// Begins a piece of work that may take this many steps.
    #[inline]
    pub(crate) fn allow(&mut self, steps: u64) {
        self.work_limit = self.work.saturating_add(steps.saturating_mul(WORK_PER_STEP));
        self.next_check = self.work_limit.min(self.work + CHECK_EVERY);
        self.rewrites = 0;
    }

    /// The limit on time that has been reached, if any.
    pub(crate) fn interruption(&self) -> Option<StopReason> {
        if self.cancel.as_ref().is_some_and(Cancel::is_cancelled) {
            return Some(StopReason::Cancelled);
        }
        let back = || Instant::now() + FRAME_TIME * self.depth as u32;
        self.deadline.filter(|&deadline| back() >= deadline).map(|_| StopReason::Timeout)
    }
}

impl<X> View<'_, X> {
    /// The work so far.
    #[inline]
    pub(crate) fn work(&self) -> u64 {
        self.state.budget.work
    }

    /// Counts work, and leaves it to the next unit to meet a limit.
    #[inline]
    pub(crate) fn count(&mut self, work: usize) {
        self.state.budget.work += work as u64;
    }

    /// Counts memory that is held outside the store until this state is rolled back.
    #[inline]
    pub(crate) fn count_bytes(&mut self, bytes: usize) {
        self.state.registers.held += bytes;
    }

    /// The steps left to rules that may diverge.
    #[inline]
    pub(crate) fn fuel(&self) -> u64 {
        self.state.budget.fuel
    }

    /// Pays for one more entry of a list that shared subterms can make exponentially long.
    #[inline]
    pub(crate) fn hold(&mut self, length: usize) -> Res {
        if length % 4096 == 4095 { self.check_limits(length * 64) } else { self.tick() }
    }

    /// Looks at the limits if that is due, or if `bytes` outside the store may be too many.
    pub(crate) fn spend_holding(&mut self, bytes: usize) -> Res {
        let budget = &self.state.budget;
        let is_due = budget.work >= budget.next_check || bytes > budget.memory;
        if is_due { self.check_limits(bytes) } else { Ok(()) }
    }

    #[inline]
    pub(crate) fn tick(&mut self) -> Res {
        self.spend(1)
    }

    #[inline]
    pub(crate) fn spend(&mut self, work: usize) -> Res {
        let budget = &mut self.state.budget;
        budget.work += work as u64;
        if budget.work >= budget.next_check { self.check_limits(0) } else { Ok(()) }
    }

    /// Syntactic equality as the terms stand. Like every walk over a large term, it counts as work.
    pub(crate) fn equal(&mut self, left: TermId, right: TermId) -> bool {
        self.terms.equal_counted(left, right, &mut self.state.budget.work)
    }

    pub(crate) fn free_vars(&mut self, term: TermId) -> SmallVec<[u32; 8]> {
        self.terms.free_vars_counted(term, &mut self.state.budget.work)
    }

    /// Substitutes for the parameters of `body`. Past a limit the result means nothing, and the
    /// next unit of work fails.
    pub(crate) fn instantiate(&mut self, body: TermId, args: &[TermId], outer: u32) -> TermId {
        let (budget, before) = (&mut self.state.budget, self.terms.len());
        let work_left = usize::try_from(budget.work_limit.saturating_sub(budget.work));
        let room = before.saturating_add(work_left.unwrap_or(usize::MAX));
        let room = room.min(budget.memory.min(MOST_BYTES) / NODE_BYTES);
        let instance = self.terms.instantiate_within(body, args, outer, room);
        budget.work += (self.terms.len() - before) as u64;
        if self.terms.len() > room {
            budget.next_check = 0;
        }
        instance
    }

    pub(crate) fn shift(&mut self, term: TermId, by: u32) -> TermId {
        let before = self.terms.len();
        let shifted = self.terms.shift(term, by);
        self.state.budget.work += (self.terms.len() - before) as u64;
        shifted
    }

    /// Checks every limit, with `extra` bytes held outside the store.
    #[cold]
    pub(crate) fn check_limits(&mut self, extra: usize) -> Res {
        let is_full = self.terms.bytes() > MOST_BYTES;
        let bytes =
            (self.terms.bytes() + self.state.bytes() + self.state.budget.depth * FRAME_BYTES)
                .saturating_add(extra);
        let budget = &mut self.state.budget;
        budget.next_check = budget.work_limit.min(budget.work + CHECK_EVERY);
        let limit = if budget.work >= budget.work_limit {
            StopReason::MaxSteps
        } else if bytes > budget.memory || is_full {
            StopReason::MaxMemory
        } else if let Some(reason) = budget.interruption() {
            reason
        } else {
            return Ok(());
        };
        // A caller that cannot pass the error on leaves it to the next unit of work.
        budget.next_check = 0;
        let is_runaway = budget.rewrites >= RUNAWAY && limit != StopReason::Cancelled;
        budget.reason = Some(match budget.last_axiom.filter(|_| is_runaway) {
            Some(axiom) => self.theory.blame(axiom, limit),
            None => limit,
        });
        Err(Halt::Limit)
    }

    /// The limit behind the last [`Halt::Limit`].
    pub(crate) fn stop_reason(&mut self) -> StopReason {
        self.state.budget.reason.take().unwrap_or(StopReason::MaxSteps)
    }

    /// Pays for one rewrite step.
    #[inline]
    pub(crate) fn count_rewrite(&mut self, axiom: AxiomId, diverges: bool) -> Res {
        let budget = &mut self.state.budget;
        budget.last_axiom = Some(axiom);
        if diverges {
            budget.fuel = budget.fuel.checked_sub(1).ok_or(Halt::Fuel)?;
            self.state.registers.unfoldings += 1;
        }
        budget.rewrites += 1;
        Ok(())
    }

    /// Counts the work of the evaluator's steps.
    pub(crate) fn count_evaluation(&mut self, work: u64) {
        let budget = &mut self.state.budget;
        let free = work.min(budget.grace);
        budget.grace -= free;
        budget.work_limit = budget.work_limit.saturating_add(free);
        budget.work += work;
    }

    /// Notes steps that the evaluator has made, in case a limit is to be blamed on them.
    pub(crate) fn note_rewrites(&mut self, last: Option<AxiomId>, count: u64) {
        let budget = &mut self.state.budget;
        (budget.last_axiom, budget.rewrites) =
            (last.or(budget.last_axiom), budget.rewrites + count);
    }

    /// The steps by rules that may diverge that the evaluator can make.
    pub(crate) fn evaluation_fuel(&self) -> u64 {
        self.fuel().saturating_mul(1 << self.state.budget.mileage)
    }

    pub(crate) fn burn_evaluation_fuel(&mut self, steps: u64) {
        self.state.budget.fuel -= steps.div_ceil(1 << self.state.budget.mileage);
        self.state.registers.unfoldings += steps;
    }

    /// Runs `f` with its own supply of fuel. `None` means that it ran out.
    pub(crate) fn with_fuel<T>(
        &mut self,
        fuel: u64,
        f: impl FnOnce(&mut Self) -> Res<T>,
    ) -> Res<Option<T>> {
        let saved = std::mem::replace(&mut self.state.budget.fuel, fuel);
        let result = f(self);
        self.state.budget.fuel = saved;
        if_fuelled(result)
    }

    /// One level of recursion over a term. The first two are left to the caller's stack.
    #[inline]
    pub(crate) fn deeper<T>(&mut self, f: impl FnOnce(&mut Self) -> T) -> T {
        self.state.budget.depth += 1;
        let result = if self.state.budget.depth % 8 == 3 { reserve(|| f(self)) } else { f(self) };
        self.state.budget.depth -= 1;
        result
    }
}

/// Turns running out of fuel into `None`.
#[inline]
pub(crate) fn if_fuelled<T>(result: Res<T>) -> Res<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Halt::Fuel) => Ok(None),
        Err(halt) => Err(halt),
    }
}
