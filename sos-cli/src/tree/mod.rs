//! The search tree in words, for `--trace`, `--html` and `--dot`.

mod dot;
mod files;
mod html;

use std::collections::HashMap;

pub use files::Drawings;
use serde::Serialize;
use sos_runtime::Notation;
use sos_runtime::trace::{self, SearchTree};

use crate::{Problem, count};

/// The bytes of a term, and the lines of a problem, that a drawing shows.
pub const LONGEST_TERM: usize = 400;
const LONGEST_PROBLEM: usize = 32;

#[derive(Serialize)]
pub struct Tree {
    problem: String,
    statement: String,
    outcome: String,
    /// The root is first, and a parent precedes its children.
    nodes: Vec<Node>,
    omitted: u64,
}

#[derive(Serialize)]
pub struct Node {
    #[serde(skip_serializing_if = "Option::is_none")]
    parent: Option<usize>,
    cost: u64,
    /// The guess that leads here, except at the root, and then the steps that needed no guess.
    steps: Vec<Step>,
    constraints: Vec<String>,
    status: Status,
    /// The status in words.
    note: String,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Status {
    Branch,
    Unifier,
    Redundant,
    DeadEnd,
    Cut,
}

#[derive(Serialize)]
struct Step {
    rule: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    axiom: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    constraint: Option<String>,
    bindings: Vec<String>,
}

impl Step {
    /// `imitate`, `mutate beta`
    fn name(&self) -> String {
        self.axiom.iter().fold(self.rule.to_owned(), |rule, axiom| format!("{rule} {axiom}"))
    }
}

fn shorten(mut list: Vec<String>) -> Vec<String> {
    if list.len() > LONGEST_PROBLEM {
        let more = list.len() - LONGEST_PROBLEM;
        list.truncate(LONGEST_PROBLEM);
        list.push(format!("… and {more} more"));
    }
    list
}

impl Node {
    fn new(node: trace::Node<'_>) -> Node {
        let step = |step: trace::Step<'_>| Step {
            rule: step.rule(),
            axiom: step.axiom().map(str::to_owned),
            constraint: step.constraint(),
            bindings: step.bindings().iter().map(ToString::to_string).collect(),
        };
        let (status, note) = match node.status() {
            trace::Status::Branch(choices) => (Status::Branch, count(choices, "alternative")),
            trace::Status::Unifier(number) => (Status::Unifier, format!("unifier {}", number + 1)),
            trace::Status::Redundant => {
                (Status::Redundant, "adds nothing to another branch".into())
            }
            trace::Status::DeadEnd(_) => (Status::DeadEnd, node.failure().unwrap_or_default()),
            _ => (Status::Cut, "cut by a limit".into()),
        };
        Node {
            parent: node.parent().map(|parent| parent.index()),
            cost: node.cost(),
            steps: node.steps().into_iter().map(step).collect(),
            constraints: node.constraints(),
            status,
            note,
        }
    }
}

impl Tree {
    /// `unifiers` has the text of the unifier that each leaf gave.
    pub fn new(
        problem: &Problem,
        notation: Notation,
        tree: &SearchTree<'_>,
        unifiers: HashMap<usize, String>,
        outcome: String,
    ) -> Tree {
        let mut nodes: Vec<Node> = tree.nodes().map(Node::new).collect();
        for (leaf, unifier) in unifiers {
            nodes[leaf].note += &format!(": {unifier}");
        }
        let statement = problem.print(notation.with_max_bytes(LONGEST_TERM));
        let lines = statement.lines().map(|line| line.chars().take(1_000).collect());
        let statement = shorten(lines.collect()).join("\n");
        let problem = problem.name().unwrap_or_default().to_owned();
        Tree { problem, statement, outcome, nodes, omitted: tree.omitted() }
    }

    /// For each node, whether a unifier lies at it or below it.
    fn successes(&self) -> Vec<bool> {
        let mut successes: Vec<bool> =
            self.nodes.iter().map(|node| node.status == Status::Unifier).collect();
        for (id, node) in self.nodes.iter().enumerate().rev() {
            if let Some(parent) = node.parent.filter(|_| successes[id]) {
                successes[parent] = true;
            }
        }
        successes
    }
}

/// The nodes from the root to `leaf`.
pub fn path(leaf: trace::Node<'_>) -> Vec<Node> {
    leaf.path().into_iter().map(|node| Node { parent: None, ..Node::new(node) }).collect()
}
