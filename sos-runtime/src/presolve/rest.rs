//! What is left of a problem for the search, and the way back from what the search finds.

use std::sync::Arc;

use smallvec::SmallVec;
use sos_kernel::proof::{Id, Proof, Symbol};
use sos_kernel::{
    AnswerData, ConstraintData, Head, Hint, MetaDecl, MetaId, ProblemData, RefutationData, TermId,
    Terms,
};

use super::copy::{Copier, Leaving, Left};
use crate::store::Args;

/// In the proof of a joined answer, it stands for a constraint that is left to the prover.
pub(crate) const UNPROVED: Id = Id(u32::MAX);

/// A unifier of a [`Rest`].
#[derive(Debug)]
pub(crate) struct Part(AnswerData);

/// A problem over metavariables that the other values neither have nor mention. So its
/// unifiers are joined with those values as they are, and stay normal and idempotent.
#[derive(Debug)]
pub(crate) struct Rest {
    pub(crate) problem: Arc<ProblemData>,
    /// For each of its metavariables, the id in the whole problem. They ascend.
    ids: Vec<MetaId>,
    /// For each of its constraints, the one that it comes from.
    origins: Vec<usize>,
    /// The number of metavariables in the whole problem.
    own: usize,
    /// The number of constraints there, if each of its own is a whole one of them.
    whole_constraints: Option<usize>,
}

impl Rest {
    /// `None` if a value mentions one of its unknowns.
    pub(super) fn new(copier: &mut Copier) -> Option<Rest> {
        let (whole, mut left) = (copier.input.problem, std::mem::take(&mut copier.left));
        left.sort_by_key(|it| it.origin);
        let constraints = left.iter().map(|it| constraint(copier, it));
        let mut constraints: Vec<ConstraintData> = constraints.collect::<Option<_>>()?;
        let mut roots: Vec<TermId> = constraints.iter_mut().flat_map(parts).map(|it| *it).collect();
        for meta in metas_under(&copier.to, &roots) {
            roots.extend(types(&mut declaration(copier, meta)?).map(|it| *it));
        }
        let ids = metas_under(&copier.to, &roots);
        let is_unknown = |meta| ids.binary_search(&meta).is_ok() && !copier.input.is_rigid(meta);
        if mentions(copier, is_unknown) {
            return None;
        }
        let metas = ids.iter().map(|&meta| declaration(copier, meta));
        let metas = metas.collect::<Option<Vec<_>>>()?;
        let problem = renumbered(&copier.to, &ids, metas, constraints);
        let origins = left.iter().map(|it| it.origin as usize).collect();
        let is_whole = matches!(copier.leaving, Leaving::Constraints { .. });
        let whole_constraints = is_whole.then_some(whole.constraints.len());
        Some(Rest { problem, ids, origins, own: whole.metas.len(), whole_constraints })
    }

    /// These constraints, which share no unknown with the others.
    pub(super) fn of_constraints(whole: &ProblemData, origins: Vec<usize>) -> Rest {
        let mut constraints =
            Vec::from_iter(origins.iter().map(|&it| whole.constraints[it].clone()));
        let declaration = |meta: &MetaId| whole.metas[meta.index()].clone();
        let mut roots: Vec<TermId> = constraints.iter_mut().flat_map(parts).map(|it| *it).collect();
        for meta in metas_under(&whole.terms, &roots) {
            roots.extend(types(&mut declaration(&meta)).map(|it| *it));
        }
        let ids = metas_under(&whole.terms, &roots);
        let metas = ids.iter().map(declaration).collect();
        let problem = renumbered(&whole.terms, &ids, metas, constraints);
        let whole_constraints = Some(whole.constraints.len());
        Rest { problem, ids, origins, own: whole.metas.len(), whole_constraints }
    }

    /// The number in the whole problem of one of its constraints.
    pub(crate) fn origin(&self, constraint: usize) -> usize {
        self.origins[constraint]
    }

    /// The id of one of its metavariables in an answer that has `fresh` others before its own new ones.
    fn id(&self, meta: MetaId, fresh: usize) -> MetaId {
        let new = || MetaId::new(self.own + fresh + meta.index() - self.ids.len());
        self.ids.get(meta.index()).copied().unwrap_or_else(new)
    }

    /// Readies one of its unifiers for [`Rest::join`]. A proof that came with it is kept for the
    /// constraints that it fits, and the others are [`UNPROVED`].
    pub(crate) fn part(&self, mut answer: AnswerData) -> Part {
        answer.proof = answer.proof.zip(self.whole_constraints).map(|(proof, count)| {
            let mut proof = Arc::unwrap_or_clone(proof);
            for node in &mut proof.nodes {
                if let Symbol::Meta(meta) = &mut node.symbol {
                    *meta = self.id(*meta, 0);
                }
            }
            let (mut bindings, mut constraints) = (vec![None; self.own], vec![UNPROVED; count]);
            self.ids.iter().zip(proof.bindings).for_each(|(id, it)| bindings[id.index()] = it);
            self.origins.iter().zip(proof.constraints).for_each(|(&at, it)| constraints[at] = it);
            Arc::new(Proof { bindings, constraints, ..proof })
        });
        Part(answer)
    }

    /// The unifier of the whole problem, from the values of the other unknowns and a unifier of the rest.
    pub(crate) fn join(&self, mut whole: AnswerData, Part(part): &Part) -> AnswerData {
        let (from, fresh) = (&part.terms, whole.fresh.len());
        let (mut copies, mut args) = (SmallVec::<[TermId; 32]>::new(), Args::new());
        for term in TermId::below(from.len()) {
            args.clear();
            from.args(term).iter().for_each(|arg| args.push(copies[arg.index()]));
            copies.push(match from.head(term) {
                Head::Meta(meta) => whole.terms.add(Head::Meta(self.id(meta, fresh)), &args),
                Head::Literal(id) => whole.terms.add_literal(from.literal(id)),
                head => whole.terms.add(head, &args),
            });
        }
        for (meta, value) in self.ids.iter().zip(&part.bindings) {
            whole.bindings[meta.index()] = value.map(|value| copies[value.index()]);
        }
        whole.fresh.extend_from_slice(&part.fresh);
        whole.remaining.clone_from(&part.remaining);
        whole.hints.clone_from(&part.hints);
        let roots = whole.fresh[fresh..].iter_mut().flat_map(types);
        let roots = roots.chain(whole.remaining.iter_mut().flat_map(parts));
        let hinted = whole
            .hints
            .iter_mut()
            .flat_map(|Hint { left, right, values, .. }| values.iter_mut().chain([left, right]));
        let roots = roots.chain(hinted).filter(|root| **root != TermId::KIND);
        roots.for_each(|root| *root = copies[root.index()]);
        // A hint cites a declared axiom, which a completion may have emptied.
        whole.completion.take_if(|_| !part.hints.is_empty());
        (whole.proof, whole.hides_types) = (part.proof.clone(), part.hides_types);
        whole
    }

    /// A refutation of the rest, in the terms of the whole problem.
    pub(crate) fn refutation(&self, mut data: RefutationData) -> RefutationData {
        data.constraint = self.origin(data.constraint);
        data.pair.pairs.iter_mut().for_each(|pair| pair.origin = self.origin(pair.origin));
        data.pair.metas.iter_mut().for_each(|(meta, _)| *meta = self.id(*meta, 0));
        data
    }
}

fn types(meta: &mut MetaDecl) -> impl Iterator<Item = &mut TermId> {
    meta.params.iter_mut().chain([&mut meta.result])
}

fn parts(it: &mut ConstraintData) -> impl Iterator<Item = &mut TermId> {
    it.vars.iter_mut().map(|var| &mut var.1).chain([&mut it.ty, &mut it.left, &mut it.right])
}

/// A problem with an arena of its own, in which each metavariable has its place among `ids`.
fn renumbered(
    from: &Terms,
    ids: &[MetaId],
    mut metas: Vec<MetaDecl>,
    mut constraints: Vec<ConstraintData>,
) -> Arc<ProblemData> {
    let (mut terms, id) = (Terms::new(), |meta| MetaId::new(ids.partition_point(|&id| id < meta)));
    let roots = metas.iter_mut().flat_map(types).chain(constraints.iter_mut().flat_map(parts));
    let roots: Vec<&mut TermId> = roots.collect();
    let old: Vec<TermId> = roots.iter().map(|root| **root).collect();
    let new = terms.import(from, &old, |to, meta, args| to.add(Head::Meta(id(meta)), args));
    roots.into_iter().zip(new).for_each(|(root, copy)| *root = copy);
    Arc::new(ProblemData { terms, metas, constraints, ..ProblemData::default() })
}

/// The metavariables that `roots` reach, ascending.
fn metas_under(terms: &Terms, roots: &[TermId]) -> Vec<MetaId> {
    let roots = Vec::from_iter(roots.iter().copied().filter(|&root| root != TermId::KIND));
    let mut metas = Vec::from_iter(terms.reachable(&roots).iter().filter_map(|&it| terms.meta(it)));
    metas.sort_unstable();
    metas.dedup();
    metas
}

/// Whether a value has a metavariable that is sought.
fn mentions(copier: &Copier, is_sought: impl Fn(MetaId) -> bool) -> bool {
    let terms = &copier.to;
    let is_use = |term| terms.meta(term).is_some_and(&is_sought);
    let Some(first) = TermId::below(terms.len()).position(is_use) else { return false };
    // Children come first, so no earlier node has one.
    let mut has = Vec::with_capacity(terms.len() - first);
    let at = |has: &[bool], term: TermId| term.index().checked_sub(first).is_some_and(|it| has[it]);
    for term in (first..terms.len()).map(TermId::new) {
        has.push(is_use(term) || terms.args(term).iter().any(|&arg| at(&has, arg)));
    }
    copier.copied_values().any(|value| at(&has, value))
}

fn declaration(copier: &mut Copier, meta: MetaId) -> Option<MetaDecl> {
    let mut declaration = copier.input.problem.metas[meta.index()].clone();
    types(&mut declaration).try_for_each(|ty| copier.copy(*ty).map(|copy| *ty = copy))?;
    Some(declaration)
}

fn constraint(copier: &mut Copier, left: &Left) -> Option<ConstraintData> {
    let (problem, theory) = (copier.input.problem, copier.input.theory);
    let (mut vars, side) = (problem.constraints[left.origin as usize].vars.clone(), left.sides[0]);
    vars.iter_mut().try_for_each(|(_, ty)| copier.copy(*ty).map(|copy| *ty = copy))?;
    // A context is copied for each pair, which must not take for ever.
    copier.spend(vars.len())?;
    let ty = match copier.to.head(side) {
        Head::Var(index) => vars[vars.len() - 1 - index as usize].1,
        Head::Meta(meta) => copier.copy(problem.metas[meta.index()].result)?,
        Head::Literal(id) => copier.to.add(Head::Sort(copier.to.literal(id).sort), &[]),
        Head::Op(op) => {
            let generic = |to: &mut Terms, generic: MetaId, _: &[_]| to.arg(side, generic.index());
            copier.to.import(&theory.base, &[theory.decl(op).result], generic)[0]
        }
        Head::Bind(_) | Head::Sort(_) => return None,
    };
    Some(ConstraintData { vars, ty, left: side, right: left.sides[1] })
}
