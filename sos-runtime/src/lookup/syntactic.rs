//! Confirms a candidate by first-order unification, where that settles it.
//!
//! A syntactic unifier unifies in any theory. A failure counts only between free terms.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use sos_kernel::first_order::{self, Bindings, Merge, Pair, Unsolved};
use sos_kernel::{Head, MetaId, OpenTerm, TermId, Terms};

use super::key::Frozen;
use super::reading::is_exact;
use crate::theory::Tables;

/// The work for each node of the two terms. Sharing can need more, and is left to the solver.
const WORK: usize = 16;

/// What a metavariable stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Type,
    /// One without parameters that can be bound.
    Unknown,
    Variable,
    Other,
}

/// A checked term, whose free variables have names of the type `N`.
#[derive(Clone, Debug)]
pub(crate) struct Side<N> {
    terms: Terms,
    root: TermId,
    ty: TermId,
    roles: Box<[Role]>,
    /// Each with its metavariable and its type.
    variables: Box<[(N, MetaId, TermId)]>,
    /// It equals another such term only as it is written, in every instance.
    is_free: bool,
}

impl<N> Side<N> {
    /// `variables` has, by metavariable, the free variable that it stands for.
    pub(crate) fn new(tables: &Tables, term: OpenTerm, variables: Vec<Option<N>>) -> Side<N> {
        let OpenTerm { terms, metas, ty, root, .. } = term;
        let roles = metas.iter().zip(&variables).map(|(meta, variable)| match variable {
            Some(_) => Role::Variable,
            None if meta.is_type() => Role::Type,
            None if meta.params.is_empty() => Role::Unknown,
            None => Role::Other,
        });
        let roles: Box<[Role]> = roles.collect();
        let mut ops = TermId::below(terms.len()).filter_map(|node| tables.info(terms.head(node)));
        let is_free = is_exact(tables)
            && !tables.has_singletons()
            && !roles.contains(&Role::Other)
            && ops.all(|info| info.stable && info.law.is_none() && info.constructs.is_none());
        let named = MetaId::all().zip(variables);
        let variables = named.filter_map(|(id, name)| Some((name?, id, metas[id.index()].result)));
        Side { terms, root, ty, roles, variables: variables.collect(), is_free }
    }
}

/// Compares one query with entries, each of which it copies into the query's arena for a moment.
pub(crate) struct Comparer<N> {
    query: Side<N>,
    variables: FxHashMap<N, (MetaId, TermId)>,
    frozen: Frozen,
    values: Values,
    pending: Vec<Pair>,
}

impl<N: Clone + Eq + Hash> Comparer<N> {
    pub(crate) fn new(tables: &Tables, query: Side<N>, frozen: Frozen) -> Comparer<N> {
        let variables = query.variables.iter().map(|(name, id, ty)| (name.clone(), (*id, *ty)));
        let values = Values {
            hides_variables: frozen == Frozen::Neither,
            has_cycles: tables.terminating().is_none(),
            ..Values::default()
        };
        Comparer { variables: variables.collect(), query, frozen, values, pending: Vec::new() }
    }

    /// Whether instances of the two are equal, or `None` if only the solver can tell.
    pub(crate) fn compare(&mut self, entry: &Side<N>) -> Option<bool> {
        let Comparer { query, values, pending, .. } = self;
        let (mark, offset) = (query.terms.mark(), query.roles.len());
        values.metas.clear();
        for (side, frozen) in [(&*query, Frozen::Query), (entry, Frozen::Entry)] {
            values.metas.extend(side.roles.iter().map(|&role| match role {
                Role::Unknown if self.frozen == frozen => (Role::Other, None),
                role => (role, None),
            }));
        }
        // The free variables that both have are one, and so have one type.
        let mut ids: Vec<MetaId> = (offset..values.metas.len()).map(MetaId::new).collect();
        let (mut own, mut theirs) = (vec![query.root, query.ty], vec![entry.root, entry.ty]);
        for (name, id, ty) in &entry.variables {
            if let Some(&(shared, shared_ty)) = self.variables.get(name) {
                ids[id.index()] = shared;
                own.push(shared_ty);
                theirs.push(*ty);
            }
        }
        let theirs = query.terms.import(&entry.terms, &theirs, |terms, meta, args| {
            terms.add(Head::Meta(ids[meta.index()]), args)
        });
        pending.clear();
        pending.extend(own.into_iter().zip(theirs));
        (values.work, values.is_doubtful) = (WORK * query.terms.len(), false);
        let first = pending.pop()?;
        let answer = match first_order::unify(&query.terms, values, first, pending) {
            Ok(()) => Some(true),
            Err(Unsolved::Stuck(_)) if !values.is_doubtful => {
                (query.is_free && entry.is_free).then_some(false)
            }
            Err(_) => None,
        };
        query.terms.truncate(mark);
        answer
    }
}

#[derive(Default)]
struct Values {
    metas: Vec<(Role, Option<TermId>)>,
    /// No value may mention a free variable.
    hides_variables: bool,
    /// Where a rule diverges, a term may equal a proper part of itself.
    has_cycles: bool,
    work: usize,
    /// The failure refutes nothing.
    is_doubtful: bool,
    pending: Vec<TermId>,
}

impl Values {
    fn head(&mut self, terms: &Terms, mut term: TermId) -> Option<TermId> {
        loop {
            self.work = self.work.checked_sub(1)?;
            match terms.meta(term).and_then(|meta| self.metas[meta.index()].1) {
                Some(value) => term = value,
                None => return Some(term),
            }
        }
    }

    fn flexible(&self, terms: &Terms, term: TermId) -> Option<MetaId> {
        terms.meta(term).filter(|it| matches!(self.metas[it.index()].0, Role::Type | Role::Unknown))
    }

    /// Whether `meta` can have this closed value, or `None` if that is in doubt.
    fn admits(&mut self, terms: &Terms, meta: MetaId, value: TermId) -> Option<bool> {
        self.pending.clear();
        self.pending.push(value);
        while let Some(part) = self.pending.pop() {
            let part = self.head(terms, part)?;
            match terms.meta(part) {
                Some(other) if other == meta => return (!self.has_cycles).then_some(false),
                Some(it) if self.hides_variables && self.metas[it.index()].0 == Role::Variable => {
                    return Some(false);
                }
                _ => {
                    self.pending.extend(terms.args(part).iter().filter(|&&it| terms.has_metas(it)))
                }
            }
        }
        Some(true)
    }
}

impl Bindings for Values {
    fn resolve(&mut self, terms: &Terms, (left, right): Pair) -> Option<Pair> {
        Some((self.head(terms, left)?, self.head(terms, right)?))
    }

    fn bind(&mut self, terms: &Terms, (left, right): Pair) -> bool {
        if terms.have_same_head(left, right) {
            return terms.equal(left, right);
        }
        let (meta, value) = match (self.flexible(terms, left), self.flexible(terms, right)) {
            (Some(meta), _) => (meta, right),
            (_, Some(meta)) => (meta, left),
            (None, None) => return false,
        };
        let admits =
            if terms.loose(value) > 0 { Some(false) } else { self.admits(terms, meta, value) };
        self.is_doubtful = admits.is_none();
        self.metas[meta.index()].1 = Some(value);
        admits == Some(true)
    }

    fn merge(&mut self, _: &Terms, _: Pair) -> Merge {
        Merge::Decompose
    }
}
