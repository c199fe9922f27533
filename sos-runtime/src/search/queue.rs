//! The priority queue. A state in it is only a parent and a choice.

use std::collections::{BTreeMap, BTreeSet};

sos_kernel::id! {
/// A state that has been queued.
pub(super) struct StateId;
}

pub(super) const ROOT: StateId = StateId(0);
/// A state that the queue does not know.
pub(super) const UNQUEUED: StateId = StateId(u32::MAX);

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub(super) parent: StateId,
    pub(super) choice: u32,
    pub(super) depth: u32,
    /// It lies under an optional alternative, so the set can be complete without it.
    pub(super) optional: bool,
    /// How often its visit was too long for its turn.
    pub(super) deferrals: u8,
    /// What its visit took, and so what replaying it takes.
    steps: u16,
}

impl Node {
    fn new(parent: StateId, choice: u32, depth: u32, optional: bool) -> Node {
        Node { parent, choice, depth, optional, deferrals: 0, steps: 0 }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Child {
    pub(super) choice: u32,
    /// Never below the parent's.
    pub(super) cost: u64,
    pub(super) optional: bool,
}

/// States of one cost are taken in the order in which they were queued, each with its descendants
/// of that cost, depth first. So the next state is usually close to the last.
#[derive(Debug)]
pub(super) struct Queue {
    nodes: Vec<Node>,
    cost: u64,
    /// The states of the current cost, next one last.
    current: Vec<StateId>,
    later: BTreeMap<u64, Vec<StateId>>,
    /// The states that wait for another turn, each after the step at which that is due.
    deferred: BTreeSet<(u64, StateId)>,
    /// A state that comes before all others from this step on.
    aside: Option<(u64, StateId)>,
    /// The way from the root to the state taken last.
    path: Vec<StateId>,
    required: u64,
}

impl Queue {
    pub(super) fn new() -> Queue {
        Queue {
            nodes: vec![Node::new(ROOT, 0, 0, false)],
            cost: 0,
            current: vec![ROOT],
            later: BTreeMap::new(),
            deferred: BTreeSet::new(),
            aside: None,
            path: Vec::new(),
            required: 1,
        }
    }

    #[inline]
    pub(super) fn node(&self, node: StateId) -> Node {
        self.nodes[node.index()]
    }

    pub(super) fn states(&self) -> u64 {
        self.nodes.len() as u64
    }

    /// Counts the room that a growing vector keeps, and is huge before ids could run out.
    pub(super) fn bytes(&self) -> usize {
        if self.nodes.len() > 3 << 30 {
            usize::MAX / 2
        } else {
            self.nodes.len() * (size_of::<Node>() + 8)
        }
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.required == 0
    }

    /// The states of the current cost, in the order in which they will be taken.
    pub(super) fn upcoming(&self) -> impl Iterator<Item = StateId> {
        self.current.iter().rev().copied()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.aside.is_none() && self.has_no_other()
    }

    fn has_no_other(&self) -> bool {
        self.current.is_empty() && self.later.is_empty() && self.deferred.is_empty()
    }

    /// Puts back a state that was just taken, until the search has made `due` steps.
    pub(super) fn defer(&mut self, node: StateId, due: u64) {
        let entry = &mut self.nodes[node.index()];
        entry.deferrals = entry.deferrals.saturating_add(1);
        self.required += u64::from(!entry.optional);
        self.deferred.insert((due, node));
    }

    /// Notes the steps of a visit. Gives those that one cursor replays to come there from the last.
    pub(super) fn record(&mut self, node: StateId, steps: u64) -> u64 {
        self.nodes[node.index()].steps = u16::try_from(steps).unwrap_or(u16::MAX);
        let depth = self.node(node).depth as usize;
        self.path.resize(depth, UNQUEUED);
        let (mut above, mut replayed) = (node, 0);
        for known in self.path.iter_mut().rev() {
            above = self.nodes[above.index()].parent;
            if std::mem::replace(known, above) == above {
                break;
            }
            replayed += u64::from(self.nodes[above.index()].steps);
        }
        self.path.push(node);
        replayed
    }

    /// The deepest ancestor of the state taken last that is within this many steps of the root,
    /// or else the first. `None` if the state itself is that near.
    pub(super) fn ancestor_within(&self, steps: u64) -> Option<StateId> {
        let mut taken = 0;
        let beyond = self.path.iter().skip(1).position(|&node| {
            taken += u64::from(self.node(node).steps);
            taken > steps
        })?;
        self.path.split_last()?.1.get(beyond.max(1)).copied()
    }

    /// The next state and its cost, once the search has made `steps` steps.
    pub(super) fn pop(&mut self, steps: u64) -> Option<(StateId, u64)> {
        if self.aside.is_some_and(|(due, _)| due <= steps || self.has_no_other()) {
            self.current.extend(self.aside.take().map(|(_, node)| node));
        } else if self.current.is_empty() {
            if self.deferred.first().is_some_and(|next| next.0 <= steps || self.later.is_empty()) {
                self.current.extend(self.deferred.pop_first().map(|(_, node)| node));
            } else {
                (self.cost, self.current) = self.later.pop_first()?;
                self.current.reverse();
            }
        }
        let node = self.current.pop()?;
        self.required -= u64::from(!self.node(node).optional);
        Some((node, self.cost))
    }

    /// Queues children that were held back. They come after the states of the current cost.
    pub(super) fn push_late_children(
        &mut self,
        parent: StateId,
        mut children: impl AsMut<[Child]>,
    ) {
        let least = self.cost.saturating_add(1);
        children.as_mut().iter_mut().for_each(|child| child.cost = child.cost.max(least));
        self.push_children(parent, children.as_mut());
    }

    /// Queues the one state that the outcome depends on, for step `due` whatever its cost.
    pub(super) fn push_aside(&mut self, parent: StateId, child: &Child, due: u64) -> StateId {
        self.push_children(parent, &[Child { cost: self.cost, ..*child }]);
        self.aside = self.current.pop().map(|node| (due, node));
        StateId::new(self.nodes.len() - 1)
    }

    pub(super) fn push_children(&mut self, parent: StateId, children: &[Child]) {
        let (above, start) = (self.node(parent), self.current.len());
        for child in children {
            let (node, optional) =
                (StateId::new(self.nodes.len()), above.optional || child.optional);
            self.nodes.push(Node::new(parent, child.choice, above.depth + 1, optional));
            self.required += u64::from(!optional);
            if child.cost == self.cost {
                self.current.push(node);
            } else {
                self.later.entry(child.cost).or_default().push(node);
            }
        }
        self.current[start..].reverse();
    }
}
