//! Looks for a branch that goes on for ever at no cost, and so starves its siblings.

use super::{Case, Coverage, Judge};
use crate::product::{Limits, Run};

/// The step limits at which the search is looked at, and how long its free run must be by then.
const STAGES: [(u64, usize); 3] = [(160, 4), (1000, 7), (8000, 12)];
const LARGEST_VALUE: usize = 5;

/// The cost at which a search ended, and the most guesses at that cost on one path.
struct Plateau {
    cost: u64,
    depth: usize,
    rule: &'static str,
}

impl Judge {
    pub(super) fn starvation(&self, case: &Case, run: &Run) -> Option<String> {
        let witness = case.witness.as_ref()?;
        let is_tiny = witness.iter().all(|(_, value)| value.size <= LARGEST_VALUE);
        (is_tiny && run.outcome == "max-steps").then_some(())?;
        let mut last: Option<Plateau> = None;
        for (steps, least) in STAGES {
            let next = self.plateau(case, Limits { steps, ..case.limits })?;
            // A free run of a finite length stops growing, or gives way to a higher cost.
            let grew = |last: Plateau| {
                (last.cost == next.cost || steps < STAGES[2].0) && 2 * next.depth >= 3 * last.depth
            };
            (next.depth >= least && last.is_none_or(grew)).then_some(())?;
            last = Some(next);
        }
        let (Plateau { cost, depth, rule }, steps) = (last?, STAGES[2].0);
        let run = self.solver.solve(&case.problem, Limits { steps, ..case.limits })?;
        (self.coverage(&case.problem, &run.answers, witness) != Coverage::Covered).then(|| {
            format!(
                "after {steps} steps, {depth} guesses in a row at cost {cost}, the last with ({rule})"
            )
        })
    }

    fn plateau(&self, case: &Case, limits: Limits) -> Option<Plateau> {
        let tree = self.solver.tree(&case.problem, limits, false)?;
        let mut plateau = Plateau { cost: tree.last()?.cost, depth: 0, rule: "" };
        let mut depths = Vec::new();
        for state in &tree {
            let mut rules = state.steps.iter().map(|step| step.rule);
            // The choice of a subset of a Diophantine basis is long, but finite.
            let rule = rules.rfind(|&rule| !matches!(rule, "include" | "exclude"));
            let parent = state.parent.filter(|&parent| tree[parent].cost == plateau.cost);
            let depth = parent.map_or(0, |parent| depths[parent] + usize::from(rule.is_some()));
            depths.push(depth);
            if let Some(rule) = rule.filter(|_| depth > plateau.depth) {
                (plateau.depth, plateau.rule) = (depth, rule);
            }
        }
        Some(plateau)
    }
}
