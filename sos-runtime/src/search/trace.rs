//! Records the search tree. A second machine replays each state with a log, so a search that is
//! not traced pays nothing, and one that is traced is the same search.

use rustc_hash::FxHashMap;
use sos_kernel::{Cause, Scene};

use super::cursor::{Allowance, Cursor, Visit};
use super::queue::{Queue, ROOT, StateId};
use crate::options::Options;
use crate::store::{Halt, StepData};

/// The recorded part of a search tree. Node 0 is the root, and a parent precedes its children.
#[derive(Clone, Debug, Default)]
pub struct TreeData {
    pub nodes: Vec<NodeData>,
    /// The states that were visited but not recorded.
    pub omitted: u64,
}

#[derive(Clone, Debug)]
pub struct NodeData {
    pub parent: Option<u32>,
    pub cost: u64,
    /// The guess that leads here, except at the root, and then the steps that needed no guess.
    pub steps: Vec<StepData>,
    /// The constraints that remain, the selected one first. At a dead end, the failing pair.
    pub state: Scene,
    pub status: Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It has this many alternatives. Those without a node were never visited or not recorded.
    Branch(u32),
    /// It gave the unifier with this number, counted from 0.
    Unifier(u64),
    /// Its unifiers repeat others or are instances of them.
    Redundant,
    DeadEnd(Cause),
    /// A limit cut it.
    Cut,
}

#[derive(Debug)]
pub(super) struct Tracer {
    cursor: Cursor,
    tree: TreeData,
    max_nodes: usize,
    /// The place in the tree of each recorded state that has children.
    places: FxHashMap<StateId, u32>,
    /// The costs of the states with children that are not recorded.
    costs: FxHashMap<StateId, u64>,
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
    pub(super) fn mark_unifier(&mut self, leaf: u32, number: u64) {
        self.tree.nodes[leaf as usize].status = Status::Unifier(number);
    }

    /// Records a visit, with its ancestors, if there is room or it gave an answer.
    pub(super) fn record(
        &mut self,
        queue: &Queue,
        node: StateId,
        cost: u64,
        visit: &Visit,
        options: &Options,
        allowance: Allowance,
    ) -> Option<u32> {
        if self.tree.nodes.len() >= self.max_nodes.max(1) && !matches!(visit, Visit::Answer(_)) {
            self.tree.omitted += 1;
            if matches!(visit, Visit::Branch(..) | Visit::Suspended) {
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
            if let (true, &Visit::Dropped(cause)) = (own == node, visit) {
                data.status = cause.map_or(Status::Redundant, Status::DeadEnd);
            }
            self.places.insert(own, self.tree.nodes.len() as u32);
            self.tree.nodes.push(data);
        }
        Some(self.tree.nodes.len() as u32 - 1)
    }

    fn replay(&mut self, queue: &Queue, node: StateId, options: &Options, data: &mut NodeData) {
        self.cursor.machine.view().start_log();
        let result =
            self.cursor.descend(node, queue.node(node).depth, queue.node(node).choice, options);
        let machine = &mut self.cursor.machine;
        data.steps = machine.view().finish_log();
        match result {
            Ok(branch) => {
                data.state = machine.remaining(branch.as_ref()).unwrap_or_default();
                data.status = branch.map_or(Status::Redundant, |branch| {
                    Status::Branch(branch.alternatives.len() as u32)
                });
            }
            Err(Halt::Fail) => {
                let refutation = machine.view().refutation();
                (data.state, data.status) = (refutation.pair, Status::DeadEnd(refutation.cause));
            }
            Err(Halt::Fuel | Halt::Limit | Halt::Handover) => {}
        }
    }
}
