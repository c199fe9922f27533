//! Finds the axioms that a problem cannot reach, so that they do not cost it the shortcuts.
//!
//! Take some operators, and the axioms that mention them. If both sides of each of those have one
//! of the operators at the root, they form an *island*: a term with such a root keeps one for ever,
//! and no other axiom can tell which. So replacing each outermost such term by a variable for its
//! class turns a proof into one without the island, and a unifier into one that is as general.
//!
//! That needs a replacement that commutes with substitution. Without unknowns, one variable of each
//! type will do for all classes. Otherwise nothing may bind, and the operators that neither the
//! problem nor the other axioms mention are replaced too.

use std::sync::Arc;

use sos_kernel::{AxiomData, AxiomKind, Head, OpId, ProblemData, TermId, Terms, TheoryData};

use super::revision::Revision;
use super::{analyse, check, is_exact};
use crate::laws::Compiled;
use crate::theory::Tables;

/// Finding islands is quadratic, so a theory with more equations than this is taken whole.
const MOST_SEEDS: usize = 256;

#[derive(Debug)]
struct Island {
    ops: Vec<OpId>,
    axioms: Vec<usize>,
}

/// The smallest island round each equation and each rule that may diverge.
#[derive(Debug, Default)]
pub struct Islands(Vec<Island>);

impl Islands {
    /// None, if the theory as a `whole` has every shortcut already.
    pub fn of(theory: &TheoryData, whole: &Tables) -> Islands {
        let is_seed = |&axiom: &usize| match theory.axioms[axiom].kind {
            AxiomKind::Rule => false,
            AxiomKind::Equation => !whole.is_exact() || whole.completion.is_some(),
            AxiomKind::DivergingRule => true,
        };
        let seeds = Vec::from_iter((0..theory.axioms.len()).filter(is_seed));
        if theory.not_confluent || seeds.len() > MOST_SEEDS || !is_hindered(whole) {
            return Islands::default();
        }
        let mut users = vec![Vec::new(); theory.signature.ops.len()];
        for (number, axiom) in theory.axioms.iter().enumerate() {
            let ops = heads(axiom).filter_map(operator);
            ops.for_each(|op| users[op.index()].push(number));
        }
        Islands(seeds.into_iter().filter_map(|seed| Island::round(theory, &users, seed)).collect())
    }

    /// For each axiom, whether `problem` can do without it. `None` if it needs them all.
    pub fn beyond(&self, theory: &TheoryData, problem: &ProblemData) -> Option<Vec<bool>> {
        if self.0.is_empty() {
            return None;
        }
        let (mut is_used, terms) = (vec![false; theory.signature.ops.len()], &problem.terms);
        let (mut has_unknowns, mut has_binders) = (false, false);
        for term in TermId::below(terms.len()) {
            terms.op(term).into_iter().for_each(|op| is_used[op.index()] = true);
            let meta = terms.meta(term).map(|meta| &problem.metas[meta.index()]);
            has_unknowns |= meta.is_some_and(|meta| !meta.rigid && !meta.is_type());
            has_binders |= binds(terms, term);
        }
        let mut is_beyond = vec![false; theory.axioms.len()];
        for island in self.0.iter().filter(|it| it.ops.iter().all(|op| !is_used[op.index()])) {
            island.axioms.iter().for_each(|&axiom| is_beyond[axiom] = true);
        }
        let mut kept = theory.axioms.iter().zip(&is_beyond).filter(|it| !it.1).map(|it| it.0);
        let axiom_binds = |it: &AxiomData| parts(it).any(|part| binds(&it.terms, part));
        let substitutes = has_unknowns && (has_binders || kept.any(axiom_binds));
        (is_beyond.contains(&true) && !substitutes).then_some(is_beyond)
    }
}

impl Island {
    /// `users` has the axioms that mention each operator.
    fn round(theory: &TheoryData, users: &[Vec<usize>], seed: usize) -> Option<Island> {
        let (mut has_op, mut has_axiom) =
            (vec![false; users.len()], vec![false; theory.axioms.len()]);
        let (mut island, mut pending) =
            (Island { ops: Vec::new(), axioms: Vec::new() }, vec![seed]);
        while let Some(number) = pending.pop() {
            if std::mem::replace(&mut has_axiom[number], true) {
                continue;
            }
            island.axioms.push(number);
            let axiom = &theory.axioms[number];
            for side in [axiom.left, axiom.right] {
                let op = axiom.terms.op(side)?;
                if !std::mem::replace(&mut has_op[op.index()], true) {
                    island.ops.push(op);
                    pending.extend(&users[op.index()]);
                }
            }
        }
        Some(island)
    }
}

/// The theory without the axioms that are `beyond` a problem, if that is exact as it is written and
/// has more shortcuts than the `whole`. The others keep their numbers, so proofs cite the same ones.
pub fn within(theory: &Arc<TheoryData>, whole: &Tables, beyond: &[bool]) -> Option<Arc<Compiled>> {
    let mut part = Revision::of(theory);
    let numbers = sos_kernel::AxiomId::all().zip(beyond);
    numbers.filter(|it| *it.1).for_each(|(number, _)| part.remove(number));
    let part = part.theory;
    // Beside an equation, the promise of the rules has not been checked.
    if !is_exact(&part) || !whole.is_exact() && !check(&part).faults.is_empty() {
        return None;
    }
    let analysis = Some(analyse(&part)).filter(|it| it.completion.is_none())?;
    let part = Compiled::new(&part, &analysis);
    (!whole.is_exact() || !is_hindered(&part.tables)).then(|| Arc::new(part))
}

fn is_hindered(theory: &Tables) -> bool {
    !theory.is_exact() || theory.may_diverge()
}

fn parts(axiom: &AxiomData) -> impl Iterator<Item = TermId> {
    axiom.terms.reachable(&[axiom.left, axiom.right]).into_iter()
}

fn heads(axiom: &AxiomData) -> impl Iterator<Item = Head> {
    parts(axiom).map(|part| axiom.terms.head(part))
}

fn operator(head: Head) -> Option<OpId> {
    if let Head::Op(op) = head { Some(op) } else { None }
}

fn binds(terms: &Terms, term: TermId) -> bool {
    terms.binds(term) > 0 || terms.meta(term).is_some() && !terms.is_leaf(term)
}
