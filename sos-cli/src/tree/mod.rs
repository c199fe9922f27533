//! The search tree in words, for `--trace`, `--html` and `--dot`.

mod dot;
mod files;
mod html;

use std::collections::HashMap;
use std::fmt::Write;

use serde::Serialize;
use sos_runtime::engine::{NodeData, TreeData};
use sos_runtime::load::Problem;
use sos_syntax::print::Printer;

use crate::count;
pub use files::Drawings;

/// The constraints, or the bindings, that one node shows.
const LONGEST_LIST: usize = 32;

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
    parent: Option<u32>,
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
    if list.len() > LONGEST_LIST {
        let more = list.len() - LONGEST_LIST;
        list.truncate(LONGEST_LIST);
        list.push(format!("… and {more} more"));
    }
    list
}

impl Node {
    fn new(printer: &Printer<'_>, problem: &Problem, node: &NodeData) -> Node {
        let steps = node.steps.iter().map(|step| {
            let scene = printer.scene(&problem.data, &step.scene);
            Step {
                rule: step.rule,
                axiom: step.axiom.clone(),
                constraint: scene.pairs.into_iter().next(),
                bindings: shorten(scene.bindings),
            }
        });
        let (status, note) = match node.status {
            sos_runtime::engine::Status::Branch(choices) => {
                (Status::Branch, count(choices, "alternative"))
            }
            sos_runtime::engine::Status::Unifier(number) => {
                (Status::Unifier, format!("unifier {}", number + 1))
            }
            sos_runtime::engine::Status::Redundant => {
                (Status::Redundant, "adds nothing to another branch".into())
            }
            sos_runtime::engine::Status::DeadEnd(cause) => {
                (Status::DeadEnd, printer.cause(&problem.data, cause, &node.state))
            }
            sos_runtime::engine::Status::Cut => (Status::Cut, "cut by a limit".into()),
        };
        let constraints = shorten(printer.scene(&problem.data, &node.state).pairs);
        Node {
            parent: node.parent,
            cost: node.cost,
            steps: steps.collect(),
            constraints,
            status,
            note,
        }
    }
}

impl Tree {
    /// `unifiers` has the text of the unifier that each leaf gave.
    pub fn new(
        printer: &Printer<'_>,
        problem: &Problem,
        tree: &TreeData,
        unifiers: HashMap<u32, String>,
        outcome: String,
    ) -> Tree {
        let mut nodes: Vec<Node> =
            tree.nodes.iter().map(|node| Node::new(printer, problem, node)).collect();
        for (leaf, node) in (0..).zip(&mut nodes) {
            if let Some(unifier) = unifiers.get(&leaf) {
                node.note = format!("{}: {unifier}", node.note);
            }
        }
        let statement = printer.clone().abridged(400).problem(&problem.data);
        let lines = statement.lines().map(|line| line.chars().take(1_000).collect());
        let statement = shorten(lines.collect()).join("\n");
        Tree {
            problem: problem.data.name.clone(),
            statement,
            outcome,
            nodes,
            omitted: tree.omitted,
        }
    }

    /// For each node, whether a unifier lies at it or below it.
    fn successes(&self) -> Vec<bool> {
        let mut successes: Vec<bool> =
            self.nodes.iter().map(|node| node.status == Status::Unifier).collect();
        for (id, node) in self.nodes.iter().enumerate().rev() {
            if let Some(parent) = node.parent.filter(|_| successes[id]) {
                successes[parent as usize] = true;
            }
        }
        successes
    }
}

/// The nodes from the root to `leaf`.
pub fn path(printer: &Printer<'_>, problem: &Problem, tree: &TreeData, leaf: u32) -> Vec<Node> {
    let node = |id: u32| &tree.nodes[id as usize];
    let upward = std::iter::successors(Some(node(leaf)), |child| child.parent.map(node));
    let mut path: Vec<Node> =
        upward.map(|node| Node { parent: None, ..Node::new(printer, problem, node) }).collect();
    path.reverse();
    path
}

/// Each rule on a path, with the constraint that it acts on and the bindings that it makes.
pub fn derivation(path: &[Node]) -> String {
    let steps = || path.iter().flat_map(|node| &node.steps);
    let width = steps().map(|step| step.name().chars().count() + 2).max().unwrap_or(0);
    let mut out = String::new();
    for step in steps() {
        let mut label = format!("({})", step.name());
        for line in step.constraint.iter().chain(&step.bindings) {
            _ = writeln!(out, "{:width$}  {line}", std::mem::take(&mut label));
        }
        if !label.is_empty() {
            _ = writeln!(out, "{label}");
        }
    }
    out + "solved\n"
}
