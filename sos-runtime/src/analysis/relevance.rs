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
//!
//! After that, no term is left at a sort that no operator leads down to from those of the problem.
//! So the axioms at such a sort are out of reach as well, whatever their shape.

use std::sync::Arc;

use sos_kernel::{
    AxiomData, AxiomKind, Head, MetaId, OpDecl, OpId, ProblemData, SignatureData, TermId, Terms,
    TheoryData,
};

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
pub struct Islands {
    islands: Vec<Island>,
    /// False if the theory is taken whole for every problem.
    may_gain: bool,
}

impl Islands {
    /// None, if the theory as a `whole` has every shortcut already.
    pub fn of(theory: &TheoryData, whole: &Tables) -> Islands {
        let is_seed = |&axiom: &usize| match theory.axioms[axiom].kind {
            AxiomKind::Rule => false,
            AxiomKind::Equation => !whole.is_exact() || whole.completion.is_some(),
            AxiomKind::DivergingRule => true,
        };
        let seeds = Vec::from_iter((0..theory.axioms.len()).filter(is_seed));
        // An island is found by the sides of plain axioms.
        if theory.not_confluent
            || whole.has_schemas
            || seeds.len() > MOST_SEEDS
            || !is_hindered(whole)
        {
            return Islands::default();
        }
        let mut users = vec![Vec::new(); theory.signature.ops.len()];
        for (number, axiom) in theory.axioms.iter().enumerate() {
            let ops = parts(axiom).filter_map(|part| axiom.terms.op(part));
            ops.for_each(|op| users[op.index()].push(number));
        }
        let islands = seeds.into_iter().filter_map(|seed| Island::round(theory, &users, seed));
        let islands = Vec::from_iter(islands);
        Islands { may_gain: !islands.is_empty() || theory.signature.sorts.len() > 1, islands }
    }

    /// For each axiom, whether `problem` can do without it. `None` if it needs them all.
    pub fn beyond(&self, theory: &TheoryData, problem: &ProblemData) -> Option<Vec<bool>> {
        if !self.may_gain {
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
        let is_reached = reached_sorts(&theory.signature, problem);
        let is_apart = |it: &AxiomData| match (it.terms.head(it.ty), &is_reached) {
            (Head::Sort(sort), Some(is_reached)) => !is_reached[sort.index()],
            _ => false,
        };
        let mut is_beyond = Vec::from_iter(theory.axioms.iter().map(is_apart));
        for island in self.islands.iter().filter(|it| it.ops.iter().all(|op| !is_used[op.index()]))
        {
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

/// The sorts that the subterms of a value or a side can have. `None` is all of them.
fn reached_sorts(signature: &SignatureData, problem: &ProblemData) -> Option<Vec<bool>> {
    let sorts = |terms: &Terms, parts: Vec<TermId>| {
        let sort = |part| if let Head::Sort(sort) = terms.head(part) { Some(sort) } else { None };
        Vec::from_iter(parts.into_iter().filter_map(sort))
    };
    (!problem.metas.iter().any(|meta| meta.is_type())).then_some(())?;
    let (types, mut is_reached) = (&signature.terms, vec![false; signature.sorts.len()]);
    let mut pending = sorts(&problem.terms, TermId::below(problem.terms.len()).collect());
    while let Some(sort) = pending.pop() {
        if std::mem::replace(&mut is_reached[sort.index()], true) {
            continue;
        }
        let gives = |op: &&OpDecl| !matches!(types.head(op.result), Head::Sort(own) if own != sort);
        for op in signature.ops.iter().filter(gives) {
            let args = op.args.iter().flat_map(|arg| arg.binders.iter().chain([&arg.body]));
            let parts = types.reachable(&Vec::from_iter(args.copied()));
            // A generic of the result stands for a part of a type that has been reached.
            let result = types.reachable(&[op.result]);
            let is_known = |it: MetaId| result.iter().any(|&part| types.meta(part) == Some(it));
            parts.iter().filter_map(|&part| types.meta(part)).all(is_known).then_some(())?;
            pending.extend(sorts(types, parts));
        }
    }
    Some(is_reached)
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
    !theory.is_exact() || theory.may_diverge() || theory.has_singletons()
}

fn parts(axiom: &AxiomData) -> impl Iterator<Item = TermId> {
    axiom.terms.reachable(&[axiom.left, axiom.right]).into_iter()
}

fn binds(terms: &Terms, term: TermId) -> bool {
    terms.binds(term) > 0 || terms.meta(term).is_some() && !terms.is_leaf(term)
}
