//! Moves one machine about the search tree: back along the trail, and forward by replaying choices.

use std::sync::Arc;
use std::time::Instant;

use smallvec::SmallVec;
use sos_kernel::{AnswerData, AxiomId, Cause, OpId, ProblemData};

use super::queue::{Child, Queue, ROOT, StateId};
use super::widen::widened;
use crate::fingerprint::{Fingerprint, fingerprint};
use crate::laws::Compiled;
use crate::machine::{Branch, Checkpoint, Machine};
use crate::options::Options;
use crate::outcome::StopReason;
use crate::step::Choice;
use crate::store::{Goal, Halt, Res, WORK_PER_STEP};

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
    /// It would branch, but has no unifier for this cause, or else none that is new.
    Dropped(Option<Cause>),
    /// It branches, but its children are held back.
    Suspended,
    Halted(StopReason),
}

#[derive(Debug)]
pub(super) struct Report {
    pub(super) visit: Visit,
    /// Replaying is not counted here, so these do not depend on where the cursor came from.
    pub(super) steps: u64,
    pub(super) memory: usize,
    /// The axiom that was rewriting, if the state only waits for more fuel.
    pub(super) out_of_fuel: Option<AxiomId>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Allowance {
    pub(super) steps: u64,
    /// Further steps, which only the evaluator may make.
    pub(super) grace: u64,
    pub(super) memory: usize,
    pub(super) deadline: Option<Instant>,
}

/// A state on the path from the root, with its alternatives.
#[derive(Debug)]
struct Ancestor {
    node: StateId,
    checkpoint: Checkpoint,
    branch: Branch,
    /// The choice that led to it, and the user's constraint that it branches on.
    choice: u32,
    origin: u32,
}

/// What one state on a path has branched on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Guessed {
    pub(super) origin: u32,
    /// The axiom that the path used there.
    pub(super) axiom: Option<AxiomId>,
    /// The operators at the roots of its goal.
    pub(super) roots: [Option<OpId>; 2],
}

#[derive(Debug)]
pub(super) struct Cursor {
    pub(super) machine: Machine,
    problem: Arc<ProblemData>,
    /// The problem's goals, and the state before any of them, once it is loaded.
    start: Option<(Vec<Goal>, Checkpoint)>,
    ancestors: Vec<Ancestor>,
    path: Vec<StateId>,
}

impl Cursor {
    pub(super) fn new(
        theory: Arc<Compiled>,
        problem: Arc<ProblemData>,
        options: &Options,
    ) -> Cursor {
        Cursor {
            machine: Machine::new(theory, options),
            problem,
            start: None,
            ancestors: Vec::new(),
            path: Vec::new(),
        }
    }

    /// Makes the ancestors end with the parent of `node`.
    pub(super) fn approach(
        &mut self,
        queue: &Queue,
        node: StateId,
        options: &Options,
        allowance: Allowance,
    ) -> Res {
        let budget = self.machine.store.budget();
        (budget.deadline, budget.memory) = (allowance.deadline, usize::MAX);
        budget.allow(u64::MAX);
        self.path.clear();
        let mut node = node;
        while node != ROOT {
            node = queue.node(node).parent;
            if self
                .ancestors
                .get(queue.node(node).depth as usize)
                .is_some_and(|ancestor| ancestor.node == node)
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

    /// Takes a choice of the ancestor above `depth`, and settles the state.
    pub(super) fn descend(
        &mut self,
        node: StateId,
        depth: u32,
        choice: u32,
        options: &Options,
    ) -> Res<Option<Branch>> {
        self.ancestors.truncate(depth as usize);
        let machine = &mut self.machine;
        if let Some(ancestor) = self.ancestors.last() {
            machine.rollback(&ancestor.checkpoint);
            machine.fill_up();
            let alternative =
                machine.alternatives(ancestor.branch.alternatives.clone())[choice as usize];
            machine.take(ancestor.branch.goal, alternative)?;
        } else {
            let (goals, checkpoint) = self
                .start
                .get_or_insert_with(|| (machine.load(&self.problem), machine.checkpoint()));
            machine.rollback(checkpoint);
            machine.view().push_all(goals.iter().copied());
        }
        let branch = machine.settle(options)?;
        if let Some(branch) = branch.clone() {
            let (checkpoint, origin) = (machine.checkpoint(), machine.origin());
            self.ancestors.push(Ancestor { node, checkpoint, branch, choice, origin });
        }
        Ok(branch)
    }

    /// Puts the machine in a state that is known to branch, unless the time runs out.
    pub(super) fn enter(
        &mut self,
        queue: &Queue,
        node: StateId,
        options: &Options,
        allowance: Allowance,
    ) -> Option<()> {
        let entry = queue.node(node);
        if self.ancestors.last().is_none_or(|last| last.node != node) {
            self.approach(queue, node, options, allowance).ok()?;
            self.descend(node, entry.depth, entry.choice, options).ok()?;
        }
        self.machine.rollback(&self.ancestors.last()?.checkpoint);
        self.machine.store.budget().memory = allowance.memory;
        Some(())
    }

    /// The last `count` guesses above `depth`.
    pub(super) fn guesses(&self, depth: usize, count: usize) -> Vec<Guessed> {
        let (machine, above) = (&self.machine, &self.ancestors[..depth.min(self.ancestors.len())]);
        let guess = |(place, ancestor): (usize, &Ancestor)| {
            let alternatives = machine.alternatives(ancestor.branch.alternatives.clone());
            let taken = above.get(place + 1).map(|next| alternatives[next.choice as usize].choice);
            let goal = ancestor.branch.goal.map(|goal| machine.store.parked(goal).goal);
            let sides = [goal.map(|goal| goal.left), goal.map(|goal| goal.right)];
            Guessed {
                origin: ancestor.origin,
                axiom: taken.and_then(|choice| machine.axiom_of(choice)),
                roots: sides.map(|side| machine.store.terms.op(side?)),
            }
        };
        above.iter().enumerate().rev().take(count).map(guess).collect()
    }

    pub(super) fn visit(
        &mut self,
        queue: &Queue,
        node: StateId,
        cost: u64,
        options: &Options,
        allowance: Allowance,
    ) -> Report {
        if self.approach(queue, node, options, allowance).is_err() {
            return Report {
                visit: Visit::Halted(self.machine.view().stop_reason()),
                steps: 0,
                memory: 0,
                out_of_fuel: None,
            };
        }
        let entry = queue.node(node);
        self.expand(node, (entry.depth, entry.choice), cost, options, allowance)
    }

    /// Visits the child at a depth and a choice, whose parent is the ancestor above it.
    pub(super) fn expand(
        &mut self,
        node: StateId,
        at: (u32, u32),
        cost: u64,
        options: &Options,
        allowance: Allowance,
    ) -> Report {
        let budget = self.machine.store.budget();
        (budget.memory, budget.grace) = (allowance.memory, allowance.grace * WORK_PER_STEP);
        budget.allow(allowance.steps);
        let before = budget.work;
        let visit = self.descend(node, at.0, at.1, options).and_then(|branch| match branch {
            Some(branch) => Ok(self.children(&branch, cost, options)),
            None => self.answer(options),
        });
        let machine = &mut self.machine;
        machine.store.budget().grace = 0;
        let visit = visit.unwrap_or_else(|halt| match halt {
            Halt::Fail => Visit::DeadEnd,
            _ => Visit::Halted(machine.view().stop_reason()),
        });
        let own =
            self.ancestors.get(at.0 as usize).map(|ancestor| ancestor.branch.alternatives.clone());
        let needs_fuel =
            own.is_some_and(|own| machine.alternatives(own)[0].choice == Choice::Refuel);
        let out_of_fuel = machine.store.budget().last_axiom.filter(|_| needs_fuel);
        let memory = machine.store.bytes() + size_of_val(&self.ancestors[..]);
        Report {
            visit,
            steps: 1 + (machine.store.budget().work - before) / WORK_PER_STEP,
            memory,
            out_of_fuel,
        }
    }

    fn answer(&mut self, options: &Options) -> Res<Visit> {
        let goals = self.start.as_ref().map_or(&[][..], |start| &start.0);
        let Some(mut answer) = self.machine.answer(goals, options.proofs)? else {
            return Ok(Visit::Redundant);
        };
        let has_rivals = self.machine.has_rivals();
        if has_rivals {
            answer = widened(self.machine.compiled(), &self.problem, answer);
        }
        let view = self.machine.view();
        let fingerprint =
            has_rivals.then(|| fingerprint(view.theory, &self.problem, &answer, view.terms));
        Ok(Visit::Answer(Box::new(Found { answer, fingerprint, is_incomparable: !has_rivals })))
    }

    fn children(&self, branch: &Branch, cost: u64, options: &Options) -> Visit {
        let (mut children, mut cut, mut measure) = (SmallVec::new(), None, None);
        for (choice, alternative) in
            (0..).zip(self.machine.alternatives(branch.alternatives.clone()))
        {
            if let Some(reason) = self.machine.cut(alternative, options) {
                cut = cut.or(Some(reason));
                continue;
            }
            let cost = self.machine.cost_of(alternative, cost, &mut measure, options);
            children.push(Child { choice, cost, optional: alternative.optional });
        }
        Visit::Branch(children, cut)
    }
}
