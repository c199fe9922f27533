//! A discrimination tree over keys. A leaf splits only when it is full, so the tails of keys take
//! no nodes.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::ids::Ids;
use super::key::{Frozen, Key, Place, Symbol};

/// A leaf with more entries splits, unless their keys end there.
const FULL: usize = 4;
const FIRST_RIGID: Symbol = Symbol::Rigid { hash: 0, arity: 0 };

/// It has entries or edges, never both.
#[derive(Clone, Debug, Default)]
struct Node {
    entries: Ids,
    edges: BTreeMap<Symbol, usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Tree {
    /// The root comes first.
    nodes: Vec<Node>,
    unused: Vec<usize>,
}

impl Default for Tree {
    fn default() -> Tree {
        Tree { nodes: vec![Node::default()], unused: Vec::new() }
    }
}

impl Tree {
    /// `keys` has the key of each entry, the new one included.
    pub(super) fn insert(&mut self, id: u64, keys: &FxHashMap<u64, Key>) {
        let mut node = 0;
        for (depth, &symbol) in keys[&id].symbols.iter().enumerate() {
            let Node { entries, edges } = &mut self.nodes[node];
            if edges.is_empty() && entries.len() < FULL {
                break;
            }
            // No key is a prefix of another, so these go on too.
            for other in std::mem::take(entries).iter() {
                let child = self.child(node, keys[&other].symbols[depth]);
                self.nodes[child].entries.push(other);
            }
            node = self.child(node, symbol);
        }
        self.nodes[node].entries.push(id);
    }

    fn child(&mut self, parent: usize, symbol: Symbol) -> usize {
        if let Some(&child) = self.nodes[parent].edges.get(&symbol) {
            return child;
        }
        let child = self.unused.pop().unwrap_or_else(|| {
            self.nodes.push(Node::default());
            self.nodes.len() - 1
        });
        self.nodes[parent].edges.insert(symbol, child);
        child
    }

    pub(super) fn remove(&mut self, id: u64, key: &Key) {
        let (mut node, mut way) = (0, Vec::new());
        for symbol in &key.symbols {
            let Some(&child) = self.nodes[node].edges.get(symbol) else { break };
            way.push((std::mem::replace(&mut node, child), symbol));
        }
        self.nodes[node].entries.remove(id);
        while self.nodes[node].entries.len() == 0
            && self.nodes[node].edges.is_empty()
            && let Some((parent, symbol)) = way.pop()
        {
            self.nodes[node] = Node::default();
            self.unused.push(std::mem::replace(&mut node, parent));
            self.nodes[parent].edges.remove(symbol);
        }
    }

    /// Every entry that fits and some others, possibly repeated. `None` if that takes more edges
    /// and entries than `allowance`.
    pub(super) fn find(&self, query: &Key, frozen: Frozen, allowance: usize) -> Option<Vec<u64>> {
        let root = Task::Whole(query.root(frozen == Frozen::Query));
        let mut walk = Walk { tasks: vec![(root, 0)], pending: vec![(0, 0)], allowance };
        let mut found = Vec::new();
        while let Some((node, task)) = walk.pending.pop() {
            let Node { entries, edges } = &self.nodes[node];
            walk.allowance = walk.allowance.checked_sub(entries.len())?;
            found.extend(entries.iter());
            if !edges.is_empty() {
                walk.branch(edges, task, frozen == Frozen::Entry)?;
            }
        }
        Some(found)
    }
}

/// What the next subtree of an entry must fit.
#[derive(Clone, Copy)]
enum Task<'a> {
    Anything,
    Whole(Place<'a>),
    /// Some operand of this bag.
    Operand(Place<'a>),
}

struct Walk<'a> {
    /// Each with the one that follows it.
    tasks: Vec<(Task<'a>, usize)>,
    /// Nodes, each with its first task.
    pending: Vec<(usize, usize)>,
    allowance: usize,
}

impl<'a> Walk<'a> {
    fn branch(
        &mut self,
        edges: &BTreeMap<Symbol, usize>,
        task: usize,
        is_frozen: bool,
    ) -> Option<()> {
        let (task, rest) = self.tasks[task];
        let places: SmallVec<[Place; 4]> = match task {
            Task::Anything => SmallVec::new(),
            Task::Whole(place) => SmallVec::from_slice(&[place]),
            Task::Operand(bag) => bag.children().collect(),
        };
        let all = |task, symbol: Symbol| std::iter::repeat_n(task, symbol.arity());
        if places.is_empty() || places.iter().any(|it| it.is_wild() || it.may_collapse()) {
            let mut edges = edges.iter();
            return edges.try_for_each(|(&it, &to)| self.follow(to, all(Task::Anything, it), rest));
        }
        for (&symbol, &child) in edges.range(..FIRST_RIGID) {
            if let Symbol::Bag { op, has_unit, .. } = symbol {
                for &place in &places {
                    if place.bag() == Some(op) {
                        self.follow(child, all(Task::Operand(place), symbol), rest)?;
                    } else if has_unit {
                        self.follow(child, all(Task::Whole(place), symbol), rest)?;
                    }
                }
            } else if symbol.is_wild(is_frozen) {
                self.follow(child, std::iter::empty(), rest)?;
            }
        }
        for place in places.into_iter().filter(|place| place.symbol() >= FIRST_RIGID) {
            if let Some(&child) = edges.get(&place.symbol()) {
                self.follow(child, place.children().map(Task::Whole), rest)?;
            }
        }
        Some(())
    }

    /// Goes on at `node` with `tasks`, and then with `rest`.
    fn follow(
        &mut self,
        node: usize,
        tasks: impl Iterator<Item = Task<'a>>,
        rest: usize,
    ) -> Option<()> {
        self.allowance = self.allowance.checked_sub(1)?;
        let first = self.tasks.len();
        self.tasks.extend(tasks.zip(first + 1..));
        match self.tasks[first..].last_mut() {
            Some(last) => {
                last.1 = rest;
                self.pending.push((node, first));
            }
            None => self.pending.push((node, rest)),
        }
        Some(())
    }
}
