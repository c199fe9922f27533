//! Records the search tree. A second machine replays each state with a log, so a search that is
//! not traced pays nothing, and one that is traced is the same search.

use rustc_hash::FxHashMap;

use super::cursor::{Allowance, Cursor, Visit};
use super::queue::{Queue, ROOT};
use crate::Options;
use crate::engine::machine::{Exporter, Goal, Halt, Machine, Res};
use crate::engine::rules::{Branch, Choice};
use crate::engine::{NodeData, Status, StepData, TreeData};
use sos_kernel::{MetaId, Pair, Scene};

/// The steps, and the constraints or bindings, that one node shows at most.
const MOST_STEPS: usize = 200;
const MOST_PAIRS: usize = 32;

/// The steps taken since the last guess.
#[derive(Debug, Default)]
pub(crate) struct Log {
    steps: Vec<StepData>,
    /// The step whose bindings are still being made.
    open: Option<OpenStep>,
}

#[derive(Debug)]
struct OpenStep {
    rule: &'static str,
    axiom: Option<usize>,
    exporter: Exporter,
    pairs: Vec<Pair>,
    trail: usize,
}

impl Machine<'_> {
    /// Logs that a rule is about to act on a goal.
    #[inline]
    pub(crate) fn note(&mut self, rule: &'static str, goal: Goal) {
        if self.state.log.is_some() {
            self.open_step(rule, None, Some(goal));
        }
    }

    /// Forgets the last note, as its rule did not apply after all.
    #[inline]
    pub(crate) fn retract_note(&mut self) {
        if let Some(log) = &mut self.state.log {
            log.open = None;
        }
    }

    #[inline]
    pub(crate) fn note_choice(&mut self, choice: Choice, goal: Option<Goal>) {
        if self.state.log.is_none() {
            return;
        }
        let theory = self.theory;
        let axiom = match choice {
            Choice::Mutate { mutation, .. } => Some(theory.mutations[mutation as usize].axiom),
            Choice::Narrow { rule, .. }
            | Choice::NarrowFactor { rule, .. }
            | Choice::Unblock { rule, .. }
            | Choice::Redex { rule, .. } => Some(theory.rules[rule as usize].axiom),
            _ => None,
        };
        let rule = match choice {
            Choice::Paper => "paper",
            Choice::Guide => "guide",
            Choice::Refuel => "normalize",
            Choice::Script(script) => self.state.scripts[script as usize].rule,
            Choice::Decompose => "decompose",
            Choice::Imitate | Choice::Abstract => "imitate",
            Choice::Project { .. } | Choice::Close => "project",
            Choice::Eliminate { .. } => "eliminate",
            Choice::Identify => "identify",
            Choice::Iterate { .. } | Choice::Share { .. } => "iterate",
            Choice::Mutate { .. } => "mutate",
            Choice::Narrow { .. } | Choice::NarrowFactor { .. } | Choice::Unblock { .. } => {
                "narrow"
            }
            Choice::Freeze { .. } => "freeze",
            Choice::Redex { .. } => "redex",
            Choice::Expand { .. } => "extensionality",
            Choice::Consume { .. } | Choice::Wild { .. } | Choice::Extend { .. } => "frame",
            Choice::Diophantine { .. } | Choice::Count { .. } => "diophantine",
            Choice::Include => "include",
            Choice::Exclude => "exclude",
        };
        self.open_step(rule, axiom, goal);
    }

    #[cold]
    fn open_step(&mut self, rule: &'static str, axiom: Option<usize>, goal: Option<Goal>) {
        self.close_step();
        if self.state.log.as_ref().is_some_and(|log| log.steps.len() < MOST_STEPS) {
            let mut exporter = Exporter::default();
            let pairs = goal
                .and_then(|goal| self.scratch(|this| exporter.pair(this, goal)).ok())
                .into_iter()
                .collect();
            let open = OpenStep { rule, axiom, exporter, pairs, trail: self.trail_len() };
            self.state.log.get_or_insert_default().open = Some(open);
        }
    }

    fn close_step(&mut self) {
        let Some(open) = self.state.log.as_mut().and_then(|log| log.open.take()) else { return };
        let OpenStep { rule, axiom, mut exporter, pairs, trail } = open;
        let scene = self.scratch(|this| {
            let mut bindings = Vec::new();
            let is_term = |&meta: &MetaId| this.meta(meta).result != sos_kernel::TermId::KIND;
            for meta in this
                .bound_since(trail)
                .into_iter()
                .filter(is_term)
                .take(MOST_PAIRS)
                .collect::<Vec<_>>()
            {
                bindings.push((
                    exporter.meta(meta),
                    exporter.export(this, &[this.meta(meta).value])?[0],
                ));
            }
            exporter.scene(this, pairs, bindings)
        });
        if let Some(log) = &mut self.state.log {
            let axiom = axiom.map(|axiom| self.theory.theory().axioms[axiom].name.clone());
            log.steps.push(StepData { rule, axiom, scene: scene.unwrap_or_default() });
        }
    }

    /// The goals that remain, the selected one first.
    fn remaining(&mut self, branch: Option<&Branch>) -> Res<Scene> {
        let selected = branch.and_then(|branch| branch.goal);
        let others = self.state.open.iter().copied().filter(|&goal| Some(goal) != selected);
        let parked =
            selected.into_iter().chain(others).map(|goal| self.state.parked[goal as usize].goal);
        let goals: Vec<Goal> =
            self.state.registers.focus.goal().into_iter().chain(parked).take(MOST_PAIRS).collect();
        let mut exporter = Exporter::default();
        let pairs = goals.into_iter().map(|goal| exporter.pair(self, goal)).collect::<Res<_>>()?;
        exporter.scene(self, pairs, Vec::new())
    }
}

#[derive(Debug)]
pub(super) struct Tracer {
    cursor: Cursor,
    tree: TreeData,
    max_nodes: usize,
    /// The place in the tree of each recorded state that has children.
    places: FxHashMap<u32, u32>,
    /// The costs of the states with children that are not recorded.
    costs: FxHashMap<u32, u64>,
}

impl Tracer {
    pub(super) fn new(cursor: Cursor, max_nodes: usize) -> Tracer {
        Tracer {
            cursor,
            tree: TreeData::default(),
            max_nodes,
            places: FxHashMap::default(),
            costs: FxHashMap::default(),
        }
    }

    pub(super) fn tree(&self) -> &TreeData {
        &self.tree
    }

    /// Marks a leaf as the source of the unifier with this number.
    pub(super) fn credit(&mut self, leaf: u32, number: u64) {
        self.tree.nodes[leaf as usize].status = Status::Unifier(number);
    }

    /// Records a visit, with its ancestors, if there is room or it gave an answer.
    pub(super) fn record(
        &mut self,
        queue: &Queue,
        node: u32,
        cost: u64,
        visit: &Visit,
        options: &Options,
        allowance: Allowance,
    ) -> Option<u32> {
        if self.tree.nodes.len() >= self.max_nodes.max(1) && !matches!(visit, Visit::Answer(_)) {
            self.tree.omitted += 1;
            if matches!(visit, Visit::Branch(..)) {
                self.costs.insert(node, cost);
            }
            return None;
        }
        let mut path = vec![(node, cost)];
        while let Some(&(child, _)) = path.last()
            && child != ROOT
            && let Some(cost) = self.costs.remove(&queue.node(child).parent)
        {
            self.tree.omitted -= 1;
            path.push((queue.node(child).parent, cost));
        }
        for (own, cost) in path.into_iter().rev() {
            let parent = (own != ROOT).then(|| self.places[&queue.node(own).parent]);
            let mut data = NodeData {
                parent,
                cost,
                steps: Vec::new(),
                state: Scene::default(),
                status: Status::Cut,
            };
            let is_halted = own == node && matches!(visit, Visit::Halted(_));
            if !is_halted && self.cursor.approach(queue, own, options, allowance).is_ok() {
                self.replay(queue, own, options, &mut data);
            }
            if own == node && matches!(visit, Visit::Branch(children, _) if children.is_empty()) {
                data.status = Status::Cut;
            }
            self.places.insert(own, self.tree.nodes.len() as u32);
            self.tree.nodes.push(data);
        }
        Some(self.tree.nodes.len() as u32 - 1)
    }

    fn replay(&mut self, queue: &Queue, node: u32, options: &Options, data: &mut NodeData) {
        self.cursor.engine.state.log = Some(Box::default());
        let result =
            self.cursor.descend(node, queue.node(node).depth, queue.node(node).choice, options);
        let mut machine = self.cursor.engine.machine();
        machine.close_step();
        data.steps = machine.state.log.take().map_or_else(Vec::new, |log| log.steps);
        match result {
            Ok(branch) => {
                data.state =
                    machine.scratch(|this| this.remaining(branch.as_ref())).unwrap_or_default();
                data.status = branch.map_or(Status::Redundant, |branch| {
                    Status::Branch(branch.alternatives.len() as u32)
                });
            }
            Err(Halt::Fail) => {
                let refutation = machine.refutation();
                (data.state, data.status) = (refutation.pair, Status::DeadEnd(refutation.cause));
            }
            Err(Halt::Fuel | Halt::Limit) => {}
        }
    }
}
