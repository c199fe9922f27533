//! The product's search tree, in the reference's terms.

use sos_runtime::PrintedBinding;
use sos_runtime::trace::{self, Status};

use super::{Limits, Solver, typed};
use crate::reference::term::{Term, Values};
use crate::reference::theory::Problem;
use crate::reference::typed::Reader;

/// A visited state. A parent comes before its children.
#[derive(Debug)]
pub struct State {
    pub parent: Option<usize>,
    pub cost: u64,
    /// The guess that leads here, except at the root, and the steps that follow without one.
    pub steps: Vec<Step>,
    /// The constraints that remain, or the one that fails.
    pub pairs: Vec<[Term; 2]>,
    pub end: End,
}

#[derive(Debug)]
pub struct Step {
    pub rule: &'static str,
    pub pairs: Vec<[Term; 2]>,
    pub bindings: Values,
}

#[derive(Debug, PartialEq, Eq)]
pub enum End {
    Alternatives(usize),
    Answer,
    Duplicate,
    Refuted(String),
    Cut,
}

impl Solver {
    /// Every state that the search visits. Terms are left out unless `with_terms` is set.
    pub fn tree(&self, problem: &Problem, limits: Limits, with_terms: bool) -> Option<Vec<State>> {
        let mut search = self.pose(problem)?.unifiers_with(limits.options().with_trace(usize::MAX));
        search.by_ref().for_each(drop);
        let reader = Reader { problem, style: self.style };
        let binding = |it: &PrintedBinding| reader.binding(it.meta(), it.params(), it.body());
        let pairs = |texts: Vec<String>| texts.iter().filter_map(|it| reader.pair(it)).collect();
        let step = |step: trace::Step<'_>| {
            let (constraint, bindings) =
                if with_terms { (step.constraint(), step.bindings()) } else { Default::default() };
            let bindings = bindings.iter().filter_map(binding).collect();
            Step { rule: step.rule(), pairs: pairs(Vec::from_iter(constraint)), bindings }
        };
        let state = |node: trace::Node<'_>| State {
            parent: node.parent().map(|parent| parent.index()),
            cost: node.cost(),
            steps: node.steps().into_iter().map(step).collect(),
            pairs: if with_terms { pairs(node.constraints()) } else { Vec::new() },
            end: match node.status() {
                Status::Branch(count) => End::Alternatives(count),
                Status::Unifier(_) => End::Answer,
                Status::Redundant => End::Duplicate,
                Status::DeadEnd(cause) => End::Refuted(format!("{cause:?}")),
                _ => End::Cut,
            },
        };
        Some(search.tree(typed())?.nodes().map(state).collect())
    }
}
