//! Follows a known unifier down the search tree.
//!
//! A state admits the unifier if that is an instance of the state's bindings. This errs on the side
//! of admitting: (freeze) is an assumption that no binding shows.

use super::coverage::matching;
use super::{Case, Coverage, Judge};
use crate::product::Limits;
use crate::product::tree::{End, State};
use crate::reference::term::{Term, Values};
use crate::reference::theory::{Constraint, Problem};

fn compose(values: &Values, bindings: &Values) -> Values {
    values.iter().map(|(meta, value)| (*meta, value.substitute(bindings))).collect()
}

fn children(tree: &[State], parent: usize) -> impl Iterator<Item = usize> {
    (parent..tree.len()).filter(move |&state| tree[state].parent == Some(parent))
}

impl Judge {
    /// Whether no answer, and no state with work left, admits the witness.
    pub fn is_stranded(&self, case: &Case) -> bool {
        let tree = self.solver.tree(&case.problem, case.limits, true).filter(|it| !it.is_empty());
        let Some((tree, witness)) = tree.zip(case.witness.as_ref()) else { return false };
        let mut pending = vec![(0, case.problem.identity())];
        while let Some((number, before)) = pending.pop() {
            let state = &tree[number];
            let values =
                state.steps.iter().fold(before.clone(), |all, it| compose(&all, &it.bindings));
            if values.iter().any(|(_, value)| value.size > 200) {
                return false;
            }
            let answers = std::slice::from_ref(&values);
            let is_excluded = || self.coverage(&case.problem, answers, witness) == Coverage::Missed;
            match state.end {
                End::Refuted(_) => {}
                _ if values != before && is_excluded() => {}
                End::Alternatives(count) if children(&tree, number).count() == count => {
                    pending.extend(children(&tree, number).map(|child| (child, values.clone())));
                }
                _ => return false,
            }
        }
        true
    }

    /// Names the deepest step before which the witness is seen to solve the state, and after which
    /// it is not.
    pub fn blame(&self, case: &Case) -> Option<String> {
        let tree =
            self.solver.tree(&case.problem, case.limits, true).filter(|it| !it.is_empty())?;
        let mut deepest: Option<(Vec<&str>, String)> = None;
        let mut pending = vec![(0, case.problem.identity(), Vec::new())];
        'states: while let Some((number, mut values, mut path)) = pending.pop() {
            let state = &tree[number];
            let mut suspect = |path: &[&'static str], what: String| {
                if deepest.as_ref().is_none_or(|(known, _)| known.len() < path.len()) {
                    deepest = Some((path.to_vec(), what));
                }
            };
            for (place, step) in state.steps.iter().enumerate() {
                values = compose(&values, &step.bindings);
                let next = state.steps.get(place + 1).map_or(&state.pairs, |next| &next.pairs);
                if !self.solves(case, &values, next) {
                    // A wrong guess is no fault. If all are wrong, the parent is the suspect.
                    if place > 0 || number == 0 {
                        suspect(&[&path[..], &[step.rule]].concat(), format!("({})", step.rule));
                    }
                    continue 'states;
                }
                path.push(step.rule);
            }
            let guesses =
                children(&tree, number).filter_map(|it| Some(tree[it].steps.first()?.rule));
            let what = match &state.end {
                End::Alternatives(_) => {
                    let mut guesses: Vec<_> = guesses.collect();
                    guesses.dedup();
                    format!("the alternatives ({})", guesses.join(", "))
                }
                End::Refuted(cause) => format!("the refutation by {cause}"),
                End::Duplicate => "the test for duplicates".to_owned(),
                End::Answer => "the answer's final form, or the instance test".to_owned(),
                End::Cut => "a cut".to_owned(),
            };
            path.push("end");
            suspect(&path, what);
            pending.extend(children(&tree, number).map(|it| (it, values.clone(), path.clone())));
        }
        let (mut path, what) = deepest?;
        path.retain(|&rule| rule != "end");
        Some(format!("lost by {what}, on the path [{}]", path.join(", ")))
    }

    /// Whether some way to make `values` the witness is seen to solve the pairs.
    fn solves(&self, case: &Case, values: &Values, pairs: &[[Term; 2]]) -> bool {
        let Some(witness) = &case.witness else { return false };
        let run = self.solver.solve(&matching(&case.problem, values, witness), Limits::new(200, 8));
        run.iter().flat_map(|run| &run.answers).any(|found| {
            pairs.iter().all(|pair| {
                let [left, right] = pair.each_ref().map(|side| side.substitute(found));
                let matches = |pattern: &Term, term: &Term| {
                    let sides = [pattern.clone(), term.clone()];
                    self.rewriter.matches(&Problem::new(vec![Constraint { scope: vec![], sides }]))
                };
                self.rewriter.equal([&left, &right], 3) == Some(true)
                    || matches(&left, &right)
                    || matches(&right, &left)
            })
        })
    }
}
