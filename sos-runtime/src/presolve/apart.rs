//! Finds the constraints around a long sum, if they share no unknown with the others.

use sos_kernel::{ConstraintData, MetaId, ProblemData, TermId};

use super::Rest;
use crate::options::Options;
use crate::theory::Tables;

/// The unknown operands times the uses of the operator. A smaller sum has too few unifiers to pay.
const LEAST_WEIGHT: usize = 12;

/// A union-find forest over the constraints, the metavariables and the nodes.
struct Groups(Vec<usize>);

impl Groups {
    fn find(&mut self, mut place: usize) -> usize {
        while self.0[place] != place {
            self.0[place] = self.0[self.0[place]];
            place = self.0[place];
        }
        place
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b);
    }
}

/// The problem with only the group of constraints that has the longest sums, and the others.
pub(crate) fn set_sum_apart(
    theory: &Tables,
    problem: &ProblemData,
    options: &Options,
) -> Option<(ProblemData, Rest)> {
    (theory.has_commutative && problem.constraints.len() > 1).then_some(())?;
    let groups = groups(problem);
    let (mut totals, counts) = (vec![[0; 2]; groups.len()], counts(theory, problem));
    for (constraint, &group) in problem.constraints.iter().zip(&groups) {
        for side in [constraint.left, constraint.right] {
            totals[group] = added(totals[group], counts[side.index()]);
        }
    }
    let weight = |group: usize| usize::from(totals[group][0]) * usize::from(totals[group][1]);
    let longest = (0..groups.len()).max_by_key(|&group| weight(group))?;
    let (own, others): (Vec<_>, Vec<_>) = (0..groups.len()).partition(|&it| groups[it] == longest);
    if weight(longest) < options.threshold(LEAST_WEIGHT).max(1) || others.is_empty() {
        return None;
    }
    let constraints = own.into_iter().map(|it| problem.constraints[it].clone()).collect();
    let (terms, metas) = (problem.terms.clone(), problem.metas.clone());
    let sum = ProblemData { terms, metas, constraints, ..ProblemData::default() };
    Some((sum, Rest::of_constraints(problem, others)))
}

fn added(a: [u16; 2], b: [u16; 2]) -> [u16; 2] {
    [a[0].saturating_add(b[0]), a[1].saturating_add(b[1])]
}

/// For each node, the uses in it of sums without rules, and their operands that are metavariables.
fn counts(theory: &Tables, ProblemData { terms, .. }: &ProblemData) -> Vec<[u16; 2]> {
    let mut counts = Vec::with_capacity(terms.len());
    for term in TermId::below(terms.len()) {
        let info = theory.info(terms.head(term));
        let sum = info.filter(|it| it.is_commutative() && it.is_associative() && it.only_moves());
        let own = sum.map_or([0; 2], |info| {
            let operands = terms.args(term)[info.generics..].iter();
            [1, operands.filter(|&&it| terms.meta(it).is_some()).count() as u16]
        });
        counts.push(terms.args(term).iter().fold(own, |all, arg| added(all, counts[arg.index()])));
    }
    counts
}

/// For each constraint, the first that it is linked with by unknowns. A type variable is one too.
fn groups(ProblemData { terms, metas, constraints, .. }: &ProblemData) -> Vec<usize> {
    // The constraints come first, so that one of them is the root of its tree.
    let meta_at = |meta: MetaId| constraints.len() + meta.index();
    let node_at = |term: TermId| constraints.len() + metas.len() + term.index();
    let is_open = |term: &TermId| *term != TermId::KIND && terms.has_metas(*term);
    let mut groups = Groups((0..constraints.len() + metas.len() + terms.len()).collect());
    for term in TermId::below(terms.len()).filter(is_open) {
        let args = terms.args(term).iter().copied().filter(is_open).map(node_at);
        args.chain(terms.meta(term).map(meta_at)).for_each(|it| groups.join(node_at(term), it));
    }
    for (meta, declaration) in MetaId::all().zip(metas) {
        let types = declaration.params.iter().copied().chain([declaration.result]);
        types.filter(is_open).for_each(|ty| groups.join(meta_at(meta), node_at(ty)));
    }
    for (place, ConstraintData { vars, ty, left, right }) in constraints.iter().enumerate() {
        let parts = vars.iter().map(|var| var.1).chain([*ty, *left, *right]);
        parts.filter(is_open).for_each(|part| groups.join(place, node_at(part)));
    }
    (0..constraints.len()).map(|place| groups.find(place)).collect()
}
