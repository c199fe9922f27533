//! The priority queue. A state in it is only a parent and a choice.

use std::collections::BTreeMap;

pub(super) const ROOT: u32 = 0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub(super) parent: u32,
    pub(super) choice: u32,
    pub(super) depth: u32,
    /// It lies under an optional alternative, so the set can be complete without it.
    pub(super) optional: bool,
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
    current: Vec<u32>,
    later: BTreeMap<u64, Vec<u32>>,
    required: u64,
}

impl Queue {
    pub(super) fn new() -> Queue {
        let root = Node { parent: ROOT, choice: 0, depth: 0, optional: false };
        Queue {
            nodes: vec![root],
            cost: 0,
            current: vec![ROOT],
            later: BTreeMap::new(),
            required: 1,
        }
    }

    #[inline]
    pub(super) fn node(&self, node: u32) -> Node {
        self.nodes[node as usize]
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
    pub(super) fn upcoming(&self) -> impl Iterator<Item = u32> {
        self.current.iter().rev().copied()
    }

    pub(super) fn pop(&mut self) -> Option<(u32, u64)> {
        if self.current.is_empty() {
            (self.cost, self.current) = self.later.pop_first()?;
            self.current.reverse();
        }
        let node = self.current.pop()?;
        self.required -= u64::from(!self.node(node).optional);
        Some((node, self.cost))
    }

    pub(super) fn push_children(&mut self, parent: u32, children: &[Child]) {
        let (above, start) = (self.node(parent), self.current.len());
        for child in children {
            let (node, optional) = (self.nodes.len() as u32, above.optional || child.optional);
            self.nodes.push(Node {
                parent,
                choice: child.choice,
                depth: above.depth + 1,
                optional,
            });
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
