//! The tree that a search walked, and the derivation of each unifier.
//!
//! Tracing changes neither the unifiers nor their order. The rules that a search takes, and so the
//! shape of its tree, may change between releases.
//!
//! ```
//! use sos_runtime::trace::Status;
//! use sos_runtime::{File, Notation, Options};
//!
//! let file = File::parse(
//!     "signature L { type I; op a -> I; }
//!      theory Free for L {}
//!      problem p in Free { exists M: [I]I; M[a] =? a; }",
//! )?;
//! let mut search = file.problems()[0].unifiers_with(Options::new().with_trace(100));
//! let unifiers: Vec<_> = search.by_ref().collect();
//! let tree = search.tree(Notation::new()).unwrap();
//!
//! let root = tree.node(0).unwrap();
//! assert_eq!((root.status(), root.constraints()), (Status::Branch(2), vec!["M[a] =? a".into()]));
//!
//! for unifier in &unifiers {
//!     let leaf = tree.node(unifier.leaf().unwrap()).unwrap();
//!     assert_eq!(leaf.steps()[0].bindings()[0].to_string(), unifier.to_string());
//!     println!("{}", leaf.derivation());
//! }
//! # Ok::<(), sos_runtime::Error>(())
//! ```

use std::fmt::{self, Write};

use sos_kernel::ProblemData;
use sos_syntax::print::{PrintedBinding, Printer};

use super::Cause;
use crate::search;
use crate::search::{NodeData, TreeData};
use crate::store::StepData;

/// The recorded states of a search, from [`Unifiers::tree`](crate::Unifiers::tree).
#[derive(Clone, Debug)]
pub struct SearchTree<'a> {
    printer: Printer<'a>,
    problem: &'a ProblemData,
    data: &'a TreeData,
}

impl<'a> SearchTree<'a> {
    pub(super) fn new(printer: Printer<'a>, problem: &'a ProblemData, data: &'a TreeData) -> Self {
        SearchTree { printer, problem, data }
    }

    /// The nodes by their indices. The root is 0, and a parent precedes its children.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node<'_>> {
        (0..self.data.nodes.len()).map(|index| Node { tree: self, index })
    }

    /// The node with this index, such as [`Unifier::leaf`](crate::Unifier::leaf).
    pub fn node(&self, index: usize) -> Option<Node<'_>> {
        (index < self.data.nodes.len()).then_some(Node { tree: self, index })
    }

    /// The number of states that were visited but not recorded.
    pub fn omitted(&self) -> u64 {
        self.data.omitted
    }
}

/// One state of a search. Its terms are printed when they are asked for.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a SearchTree<'a>,
    index: usize,
}

/// What became of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It has this many alternatives. Those without a node were not visited or not recorded.
    Branch(usize),
    /// It gave the unifier with this number, counted from 0.
    Unifier(u64),
    /// Its unifiers repeat others or are instances of them.
    Redundant,
    /// It has no unifier. [`Node::failure`] says why in words.
    DeadEnd(Cause),
    /// A limit cut it.
    Cut,
}

impl<'a> Node<'a> {
    fn data(&self) -> &'a NodeData {
        &self.tree.data.nodes[self.index]
    }

    /// Its place among [`SearchTree::nodes`].
    pub fn index(&self) -> usize {
        self.index
    }

    /// The state in which the guess was made that leads here. The root has none.
    pub fn parent(&self) -> Option<Node<'a>> {
        self.tree.node(self.data().parent? as usize)
    }

    /// The nodes from the root to this one.
    pub fn path(&self) -> Vec<Node<'a>> {
        let mut path: Vec<_> = std::iter::successors(Some(*self), Node::parent).collect();
        path.reverse();
        path
    }

    /// Its cost in the queue.
    pub fn cost(&self) -> u64 {
        self.data().cost
    }

    /// What became of it.
    pub fn status(&self) -> Status {
        match self.data().status {
            search::Status::Branch(alternatives) => Status::Branch(alternatives as usize),
            search::Status::Unifier(number) => Status::Unifier(number),
            search::Status::Redundant => Status::Redundant,
            search::Status::DeadEnd(cause) => Status::DeadEnd(Cause::of(cause)),
            search::Status::Cut => Status::Cut,
        }
    }

    /// The guess that leads here, except at the root, and then the steps that needed no guess.
    /// The first 200 are kept.
    pub fn steps(&self) -> Vec<Step<'a>> {
        self.data().steps.iter().map(|data| Step { tree: self.tree, data }).collect()
    }

    /// The first 32 constraints that remain, the selected one first. At a dead end, the one that fails.
    pub fn constraints(&self) -> Vec<String> {
        self.tree.printer.scene_pairs(self.tree.problem, &self.data().state)
    }

    /// Why it has no unifier, if it is a dead end.
    pub fn failure(&self) -> Option<String> {
        let search::Status::DeadEnd(cause) = self.data().status else { return None };
        Some(self.tree.printer.cause(self.tree.problem, cause, &self.data().state))
    }

    /// Each step from the root to here: its rule, and beside that its constraint and its bindings,
    /// each on a line.
    pub fn derivation(&self) -> String {
        let steps: Vec<Step<'_>> = self.path().iter().flat_map(Node::steps).collect();
        let width = steps.iter().map(|step| step.to_string().chars().count()).max().unwrap_or(0);
        let mut out = String::new();
        for step in steps {
            let mut label = step.to_string();
            let bindings = step.bindings().into_iter().map(|binding| binding.to_string());
            for line in step.constraint().into_iter().chain(bindings) {
                _ = writeln!(out, "{:width$}  {line}", std::mem::take(&mut label));
            }
            if !label.is_empty() {
                _ = writeln!(out, "{label}");
            }
        }
        out
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut f = f.debug_struct("Node");
        f.field("index", &self.index).field("status", &self.status()).finish_non_exhaustive()
    }
}

/// One application of a rule.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    tree: &'a SearchTree<'a>,
    data: &'a StepData,
}

impl<'a> Step<'a> {
    /// The rule's name in the paper, such as `imitate`, or the name of a shortcut.
    pub fn rule(&self) -> &'static str {
        self.data.rule
    }

    /// The name of the axiom that it used.
    pub fn axiom(&self) -> Option<&'a str> {
        self.data.axiom.as_deref()
    }

    /// The constraint that it acted on, as `left =? right`.
    pub fn constraint(&self) -> Option<String> {
        self.tree.printer.scene_pairs(self.tree.problem, &self.data.scene).into_iter().next()
    }

    /// The first 32 bindings that it made. A metavariable keeps its name along a path.
    pub fn bindings(&self) -> Vec<PrintedBinding> {
        self.tree.printer.scene_bindings(self.tree.problem, &self.data.scene)
    }
}

/// `(imitate)`, `(mutate beta)`
impl fmt::Display for Step<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.axiom() {
            Some(axiom) => write!(f, "({} {axiom})", self.rule()),
            None => write!(f, "({})", self.rule()),
        }
    }
}

impl fmt::Debug for Step<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
