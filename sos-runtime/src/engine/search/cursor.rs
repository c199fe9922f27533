//! Moves one machine about the search tree: back along the trail, and forward by replaying choices.

use std::sync::Arc;
use std::time::Instant;

use smallvec::SmallVec;

use super::fingerprint::Fingerprint;
use super::queue::{Child, Queue, ROOT};
use crate::engine::compile::Compiled;
use crate::engine::machine::{Checkpoint, Engine, Goal, Halt, Res, WORK_PER_STEP};
use crate::engine::rules::{Branch, Choice, Price};
use crate::{Options, StopReason};
use sos_kernel::{AnswerData, ProblemData, RefutationData};

/// The node of a frame that the queue does not know yet.
pub(super) const UNQUEUED: u32 = u32::MAX;
/// A run of free guesses may have one for each node of the problem, and this many more.
const LEAST_CREDIT: u32 = 8;

#[derive(Debug)]
pub(super) struct Found {
    pub(super) answer: AnswerData,
    /// `None` where no other answer can repeat it.
    pub(super) fingerprint: Option<Fingerprint>,
    /// No answer of the problem is an instance of another.
    pub(super) is_incomparable: bool,
}

#[derive(Debug)]
pub(super) enum Visit {
    DeadEnd,
    Redundant,
    Answer(Box<Found>),
    /// The children, and why one was left out.
    Branch(SmallVec<[Child; 4]>, Option<StopReason>),
    Halted(StopReason),
}

#[derive(Debug)]
pub(super) struct Report {
    pub(super) visit: Visit,
    /// Replaying is not counted here, so these do not depend on where the cursor came from.
    pub(super) steps: u64,
    pub(super) memory: usize,
    /// The axiom that was rewriting, if the state only waits for more fuel.
    pub(super) starved: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Allowance {
    pub(super) steps: u64,
    pub(super) memory: usize,
    pub(super) deadline: Option<Instant>,
}

/// A state on the path from the root, with its alternatives.
#[derive(Debug)]
struct Frame {
    node: u32,
    checkpoint: Checkpoint,
    branch: Branch,
}

#[derive(Debug)]
pub(super) struct Cursor {
    pub(super) engine: Engine,
    problem: Arc<ProblemData>,
    /// The problem's goals, and the state before any of them, once it is loaded.
    start: Option<(Vec<Goal>, Checkpoint)>,
    frames: Vec<Frame>,
    path: Vec<u32>,
}

impl Cursor {
    pub(super) fn new(
        theory: Arc<Compiled>,
        problem: Arc<ProblemData>,
        options: &Options,
    ) -> Cursor {
        Cursor {
            engine: Engine::new(theory, options),
            problem,
            start: None,
            frames: Vec::new(),
            path: Vec::new(),
        }
    }

    /// Makes the frames end with the parent of `node`.
    pub(super) fn approach(
        &mut self,
        queue: &Queue,
        node: u32,
        options: &Options,
        allowance: Allowance,
    ) -> Res {
        let budget = &mut self.engine.state.budget;
        (budget.deadline, budget.memory) = (allowance.deadline, usize::MAX);
        budget.allow(u64::MAX);
        self.path.clear();
        let mut node = node;
        while node != ROOT {
            node = queue.node(node).parent;
            if self
                .frames
                .get(queue.node(node).depth as usize)
                .is_some_and(|frame| frame.node == node)
            {
                break;
            }
            self.path.push(node);
        }
        while let Some(node) = self.path.pop() {
            let entry = queue.node(node);
            let branch = self.descend(node, entry.depth, entry.choice, options)?;
            debug_assert!(branch.is_some(), "a replay must branch where the first visit did");
        }
        Ok(())
    }

    /// Takes a choice of the frame above `depth`, and settles the state.
    pub(super) fn descend(
        &mut self,
        node: u32,
        depth: u32,
        choice: u32,
        options: &Options,
    ) -> Res<Option<Branch>> {
        self.frames.truncate(depth as usize);
        let mut machine = self.engine.machine();
        if let Some(frame) = self.frames.last() {
            machine.rollback(&frame.checkpoint);
            machine.state.budget.fuel = machine.ration();
            let alternative =
                machine.state.alternatives[(frame.branch.alternatives.start + choice) as usize];
            machine.take(frame.branch.goal, alternative)?;
        } else {
            let problem = &self.problem;
            let (goals, checkpoint) = self.start.get_or_insert_with(|| {
                machine.declare(&problem.terms, &problem.metas, |meta| meta);
                machine.state.own_metas = problem.metas.len() as u32;
                machine.state.full_credit = LEAST_CREDIT.saturating_add(problem.terms.len() as u32);
                machine.state.registers.credit = machine.state.full_credit;
                (
                    machine.import_goals(&problem.terms, &problem.constraints, |meta| meta),
                    machine.checkpoint(),
                )
            });
            machine.rollback(checkpoint);
            machine.state.work.extend(goals.iter().rev());
        }
        let branch = machine.settle(options)?;
        if let Some(branch) = branch.clone() {
            self.frames.push(Frame { node, checkpoint: machine.checkpoint(), branch });
        }
        Ok(branch)
    }

    pub(super) fn visit(
        &mut self,
        queue: &Queue,
        node: u32,
        cost: u64,
        options: &Options,
        allowance: Allowance,
    ) -> Report {
        if self.approach(queue, node, options, allowance).is_err() {
            return Report {
                visit: Visit::Halted(self.engine.machine().stop_reason()),
                steps: 0,
                memory: 0,
                starved: None,
            };
        }
        let entry = queue.node(node);
        self.expand(node, (entry.depth, entry.choice), cost, options, allowance)
    }

    /// Visits the child at a depth and a choice, whose parent is the frame above it.
    pub(super) fn expand(
        &mut self,
        node: u32,
        at: (u32, u32),
        cost: u64,
        options: &Options,
        allowance: Allowance,
    ) -> Report {
        let budget = &mut self.engine.state.budget;
        budget.memory = allowance.memory;
        budget.allow(allowance.steps);
        let before = budget.work;
        let visit = self.descend(node, at.0, at.1, options).and_then(|branch| match branch {
            Some(branch) => Ok(self.children(&branch, cost, options)),
            None => {
                let goals = self.start.as_ref().map_or(&[][..], |start| &start.0);
                let found = self.engine.machine().answer(&self.problem, goals, options)?;
                Ok(found.map_or(Visit::Redundant, |found| Visit::Answer(Box::new(found))))
            }
        });
        let mut machine = self.engine.machine();
        let visit = visit.unwrap_or_else(|halt| match halt {
            Halt::Fail => Visit::DeadEnd,
            Halt::Fuel | Halt::Limit => Visit::Halted(machine.stop_reason()),
        });
        let first =
            self.frames.get(at.0 as usize).map(|frame| frame.branch.alternatives.start as usize);
        let is_starved =
            first.is_some_and(|first| machine.state.alternatives[first].choice == Choice::Refuel);
        let starved = is_starved.then_some(machine.state.budget.last_axiom);
        let memory = machine.bytes() + size_of_val(&self.frames[..]);
        Report {
            visit,
            steps: 1 + (machine.state.budget.work - before) / WORK_PER_STEP,
            memory,
            starved,
        }
    }

    fn children(&mut self, branch: &Branch, cost: u64, options: &Options) -> Visit {
        let machine = self.engine.machine();
        let (mut children, mut cut, mut measure) = (SmallVec::new(), None, None);
        for (choice, index) in (0..).zip(branch.alternatives.clone()) {
            let alternative = &machine.state.alternatives[index as usize];
            if let Some(reason) = machine.cut(alternative, options) {
                cut = cut.or(Some(reason));
                continue;
            }
            let cost = match machine.price(alternative) {
                Price::FREE if !machine.state.registers.owes => cost,
                price => cost.max(
                    options.cost(&measure.get_or_insert_with(|| machine.measure()).plus(price)),
                ),
            };
            children.push(Child { choice, cost, optional: alternative.optional });
        }
        Visit::Branch(children, cut)
    }

    /// Why the state just visited failed.
    pub(super) fn refutation(&mut self) -> Option<RefutationData> {
        Some(self.engine.machine().refutation())
    }
}
