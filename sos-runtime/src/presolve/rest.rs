//! What is left of a problem for the search, and the way back from what the search finds.

use std::sync::Arc;

use sos_kernel::{
    AnswerData, ConstraintData, Head, MetaDecl, MetaId, ProblemData, RefutationData, TermId, Terms,
};

use super::copy::{Copier, Left};

/// A problem over metavariables that the presolved values neither have nor mention. So its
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
}

impl Rest {
    /// `None` if a value mentions one of its unknowns.
    pub(super) fn new(copier: &mut Copier) -> Option<Rest> {
        let (whole, mut left) = (copier.input.problem, std::mem::take(&mut copier.left));
        left.sort_by_key(|it| it.origin);
        let constraints = left.iter().map(|it| constraint(copier, it));
        let mut constraints: Vec<ConstraintData> = constraints.collect::<Option<_>>()?;
        let mut roots: Vec<TermId> = constraints.iter_mut().flat_map(parts).map(|it| *it).collect();
        for meta in metas_under(&copier.to, roots.iter().copied()) {
            roots.extend(types(&mut declaration(copier, meta)?).map(|it| *it));
        }
        let ids = metas_under(&copier.to, roots.into_iter());
        let is_unknown = |meta| ids.binary_search(&meta).is_ok() && !copier.input.is_rigid(meta);
        if metas_under(&copier.to, copier.copied_values()).into_iter().any(is_unknown) {
            return None;
        }
        let metas = ids.iter().map(|&meta| declaration(copier, meta));
        let (mut metas, mut terms) = (metas.collect::<Option<Vec<_>>>()?, Terms::new());
        let roots = metas.iter_mut().flat_map(types).chain(constraints.iter_mut().flat_map(parts));
        let place = |meta| MetaId::new(ids.partition_point(|&id| id < meta));
        import(&mut terms, &copier.to, roots, place);
        let problem = Arc::new(ProblemData { terms, metas, constraints, ..ProblemData::default() });
        let origins = left.iter().map(|it| it.origin as usize).collect();
        Some(Rest { problem, ids, origins, own: whole.metas.len() })
    }

    /// The number in the whole problem of one of its constraints.
    pub(crate) fn origin(&self, constraint: usize) -> usize {
        self.origins[constraint]
    }

    fn id(&self, meta: MetaId) -> MetaId {
        let fresh = || MetaId::new(self.own + meta.index() - self.ids.len());
        self.ids.get(meta.index()).copied().unwrap_or_else(fresh)
    }

    /// The unifier of the whole problem, from the presolved values and a unifier of the rest.
    pub(crate) fn join(&self, mut whole: AnswerData, mut part: AnswerData) -> AnswerData {
        let values = part.bindings.iter_mut().flatten();
        let roots = values.chain(part.fresh.iter_mut().flat_map(types));
        let roots = roots.chain(part.remaining.iter_mut().flat_map(parts));
        import(&mut whole.terms, &part.terms, roots, |meta| self.id(meta));
        for (meta, value) in self.ids.iter().zip(part.bindings) {
            whole.bindings[meta.index()] = value;
        }
        let AnswerData { fresh, remaining, hides_types, .. } = part;
        AnswerData { fresh, remaining, hides_types, ..whole }
    }

    /// A refutation of the rest, in the terms of the whole problem.
    pub(crate) fn refutation(&self, mut data: RefutationData) -> RefutationData {
        data.constraint = self.origin(data.constraint);
        data.pair.pairs.iter_mut().for_each(|pair| pair.origin = self.origin(pair.origin));
        data.pair.metas.iter_mut().for_each(|(meta, _)| *meta = self.id(*meta));
        data
    }
}

fn types(meta: &mut MetaDecl) -> impl Iterator<Item = &mut TermId> {
    meta.params.iter_mut().chain([&mut meta.result])
}

fn parts(it: &mut ConstraintData) -> impl Iterator<Item = &mut TermId> {
    it.vars.iter_mut().map(|var| &mut var.1).chain([&mut it.ty, &mut it.left, &mut it.right])
}

/// Replaces each root by its copy in `to`.
fn import<'a>(
    to: &mut Terms,
    from: &Terms,
    roots: impl Iterator<Item = &'a mut TermId>,
    id: impl Fn(MetaId) -> MetaId,
) {
    let roots: Vec<&mut TermId> = roots.collect();
    let old: Vec<TermId> = roots.iter().map(|root| **root).collect();
    let new = to.import(from, &old, |to, meta, args| to.add(Head::Meta(id(meta)), args));
    roots.into_iter().zip(new).for_each(|(root, copy)| *root = copy);
}

/// The metavariables that `roots` reach, ascending.
fn metas_under(terms: &Terms, roots: impl Iterator<Item = TermId>) -> Vec<MetaId> {
    let (mut is_reached, mut metas) = (vec![false; terms.len()], Vec::new());
    roots.filter(|&root| root != TermId::KIND).for_each(|root| is_reached[root.index()] = true);
    for term in TermId::below(terms.len()).rev() {
        if is_reached[term.index()] && terms.has_metas(term) {
            metas.extend(terms.meta(term));
            terms.args(term).iter().for_each(|arg| is_reached[arg.index()] = true);
        }
    }
    metas.sort_unstable();
    metas.dedup();
    metas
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
