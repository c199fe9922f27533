//! What a search can tell about itself: why it failed, and the tree that it walked.

use super::{MetaDecl, TermId, Terms};

/// Why a problem fails before any guess is made.
#[derive(Clone, Debug)]
pub struct RefutationData {
    /// The number of the user's constraint that the failing pair comes from.
    pub constraint: usize,
    pub cause: Cause,
    pub pair: Scene,
}

/// Why a pair has no unifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The roots differ, and no axiom can change that.
    Clash,
    /// The left side is a metavariable that occurs in the right side.
    Cycle,
    /// The left side is a metavariable that cannot mention this variable of the right side,
    /// given as a de Bruijn index.
    Escape(u32),
    /// No rule of the procedure applies.
    NoRule,
}

/// Terms taken from one state of the solver, with their own table of metavariables.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub terms: Terms,
    /// `Head::Meta(i)` is `metas[i].1`. The number is the solver's id for it: ids below the size
    /// of the problem's table are the problem's, and others stay the same along one path.
    pub metas: Vec<(u32, MetaDecl)>,
    pub pairs: Vec<Pair>,
    /// Metavariables, as places in `metas`, with their values.
    pub bindings: Vec<(u32, TermId)>,
}

/// `left =? right` under `depth` variables. The outermost are the `forall` variables of the
/// user's constraint number `origin`.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    pub origin: usize,
    pub depth: u32,
    pub left: TermId,
    pub right: TermId,
}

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
