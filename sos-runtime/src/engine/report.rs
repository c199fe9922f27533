//! The tree that a search walked.

use sos_kernel::{Cause, Scene};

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

/// One application of a rule.
#[derive(Clone, Debug)]
pub struct StepData {
    /// The rule's name in the paper, such as `imitate`, or the shortcut's name.
    pub rule: &'static str,
    /// The axiom that it used.
    pub axiom: Option<String>,
    /// The pair that it acted on, if any, and the bindings that it made.
    pub scene: Scene,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It has this many alternatives. Those without a node were never visited or not recorded.
    Branch(u32),
    /// It gave the unifier with this number, counted from 0.
    Unifier(u64),
    /// It gave a unifier that repeats another or is an instance of one.
    Redundant,
    DeadEnd(Cause),
    /// A limit cut it.
    Cut,
}
