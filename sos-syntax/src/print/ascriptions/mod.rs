//! Finds the subterms whose types must be written out for a reader to infer all the others.
//!
//! It repeats the reader's inference, with the true type noted beside each unknown. An unknown
//! that stays open needs no word only if it is a type variable that occurs in no other.

mod general;

pub use general::generalized;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use sos_kernel::{AxiomData, Head, Literal, MetaDecl, MetaId, SignatureData, TermId, Terms, Value};

use super::sharing::{Sharing, shown};
use crate::carried::{LiteralKind, literal_kind};
use crate::classes::Classes;

/// The number of a printed term, and of a node in it, counted in the order of writing.
pub(super) type Place = (u32, u32);

/// Stands for the term's number where no term shows the value of a problem's type variable.
/// The node's number is then that of the variable.
pub(super) const APART: u32 = u32::MAX;

/// The head of a type that inference has yet to find.
const UNKNOWN: Head = Head::Meta(MetaId(u32::MAX));

type Types = SmallVec<[TermId; 4]>;

/// The types of a metavariable or a shared part: those of its parameters, then its own.
type Scheme = Vec<TermId>;

pub(super) struct Reader<'a> {
    signature: &'a SignatureData,
    sharing: Option<&'a Sharing>,
    /// The printed terms, then the types that inference builds.
    arena: Terms,
    classes: Classes,
    /// Each unknown's true type.
    truths: FxHashMap<TermId, TermId>,
    /// The unknowns that the reader knows all the same.
    told: Vec<TermId>,
    /// The type of each literal, and whether it is the one that the reader would assume.
    literals: Vec<(TermId, bool)>,
    metas: FxHashMap<MetaId, Scheme>,
    parts: Vec<Scheme>,
    /// The problem's type variables, with their unknowns.
    variables: Vec<(MetaId, TermId)>,
    subterms: Vec<(Place, TermId)>,
    /// Each node in the order of writing, with the unknowns for an operator's generics.
    nodes: Vec<(TermId, Types)>,
    roots: u32,
}

/// Whether the type of some term's place may leave a type inside it open.
pub(super) fn may_hide_types(signature: &SignatureData, terms: &Terms) -> bool {
    let mut nodes = TermId::below(terms.len());
    nodes.any(|term| match terms.head(term) {
        Head::Op(op) => !signature.ops[op.index()].generics.is_empty(),
        Head::Meta(_) => terms.args(term).iter().any(|&a| !matches!(terms.head(a), Head::Var(_))),
        _ => false,
    })
}

/// Whether an axiom holds at narrower types than its text alone would have.
pub fn is_at_particular_types(signature: &SignatureData, axiom: &AxiomData) -> bool {
    if let Some(known) = axiom.is_at_particular_types {
        return known;
    }
    if !may_hide_types(signature, &axiom.terms) {
        return false;
    }
    let mut reader = Reader::new(signature, &axiom.terms, None);
    reader.infer(0, &axiom.metas);
    let ty = reader.unknown(Some(axiom.ty));
    reader.term(&[], axiom.left, ty);
    reader.term(&[], axiom.written_right(), ty);
    !reader.finish().1.is_empty()
}

/// Whether a literal gets its sort where nothing else fixes one.
fn has_default_sort(signature: &SignatureData, literal: &Literal) -> bool {
    let fits = |sort: &sos_kernel::SortDecl| {
        matches!(
            (sort.carries.as_deref().map(literal_kind), &literal.value),
            (Some(LiteralKind::Integer { .. }), Value::Integer(_))
                | (Some(LiteralKind::Text), Value::Text(_))
        )
    };
    signature.sorts.iter().position(fits).is_none_or(|sort| sort == literal.sort.index())
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        signature: &'a SignatureData,
        terms: &Terms,
        sharing: Option<&'a Sharing>,
    ) -> Self {
        let mut reader = Reader {
            signature,
            sharing,
            arena: terms.clone(),
            classes: Classes::default(),
            truths: FxHashMap::default(),
            told: Vec::new(),
            literals: Vec::new(),
            metas: FxHashMap::default(),
            parts: Vec::new(),
            variables: Vec::new(),
            subterms: Vec::new(),
            nodes: Vec::new(),
            roots: 0,
        };
        for part in sharing.iter().flat_map(|sharing| &sharing.parts) {
            let scheme = (0..=part.loose.len()).map(|_| reader.unknown(None)).collect();
            reader.parts.push(scheme);
        }
        reader
    }

    /// One without a true type gets it from a term that it is the type of.
    pub(super) fn unknown(&mut self, truth: Option<TermId>) -> TermId {
        let unknown = self.arena.add(UNKNOWN, &[]);
        self.truths.extend(truth.map(|truth| (unknown, truth)));
        unknown
    }

    /// Declares a problem's metavariables, whose types the reader knows but for their variables.
    pub(super) fn declare(&mut self, from: &Terms, metas: &[MetaDecl], values: &[Option<TermId>]) {
        let mut unknowns = FxHashMap::default();
        for (id, _) in MetaId::all().zip(metas).filter(|(_, meta)| meta.is_type()) {
            let value = values.get(id.index()).copied().flatten();
            let truth = value.unwrap_or_else(|| self.arena.add(Head::Meta(id), &[]));
            let unknown = self.unknown(Some(truth));
            // Its name stands for it.
            self.told.extend(value.is_none().then_some(unknown));
            unknowns.insert(id, unknown);
            self.variables.push((id, unknown));
        }
        for (id, meta) in MetaId::all().zip(metas).filter(|(_, meta)| !meta.is_type()) {
            let types = [&meta.params[..], &[meta.result]].concat();
            self.metas.insert(id, self.arena.import(from, &types, |_, id, _| unknowns[&id]));
        }
    }

    /// Adds metavariables, numbered from `first`, whose types the reader must infer.
    pub(super) fn infer(&mut self, first: usize, metas: &[MetaDecl]) {
        for (id, meta) in (first..).map(MetaId::new).zip(metas).filter(|(_, meta)| !meta.is_type())
        {
            let types = meta.params.iter().chain([&meta.result]);
            let scheme = types.map(|&ty| self.unknown(Some(ty))).collect();
            self.metas.insert(id, scheme);
        }
    }

    /// Reads the next term, as the value of a declared metavariable.
    pub(super) fn value(&mut self, meta: MetaId, root: TermId) {
        let mut scope = self.metas[&meta].clone();
        let ty = scope.pop().expect("a scheme ends with the result");
        self.read(scope, root, ty, false);
    }

    /// Reads the next term, whose variables have types that are written out.
    pub(super) fn term(&mut self, vars: &[(String, TermId)], root: TermId, ty: TermId) {
        let scope: Vec<TermId> = vars.iter().map(|var| self.unknown(Some(var.1))).collect();
        self.told.extend(&scope);
        self.read(scope, root, ty, false);
    }

    fn read(&mut self, mut scope: Vec<TermId>, root: TermId, ty: TermId, defines: bool) {
        let signature = self.signature;
        // A subterm, its type, the variables around it, and the types of those that it binds.
        let mut pending = vec![(root, ty, scope.len(), Types::new())];
        let mut count = 0;
        while let Some((term, ty, depth, binders)) = pending.pop() {
            scope.truncate(depth);
            count += 1;
            self.nodes.push((term, Types::new()));
            let head = self.arena.head(term);
            if let Head::Bind(_) = head {
                scope.extend(binders);
                pending.push((self.arena.arg(term, 0), ty, scope.len(), Types::new()));
                continue;
            }
            self.subterms.push(((self.roots, count), ty));
            let variable = |index: u32| scope.iter().rev().nth(index as usize).copied();
            if let Some(sharing) = self.sharing.filter(|_| !defines || term != root)
                && let Some(number) = sharing.number(term)
            {
                let loose = sharing.parts[number as usize].loose.iter().rev();
                let given = loose.map(|&index| variable(index)).chain([Some(ty)]);
                for (given, own) in given.zip(self.parts[number as usize].clone()) {
                    self.unify(given.unwrap_or(own), own);
                }
                continue;
            }
            let args: Types = shown(signature, &self.arena, term).into();
            match head {
                Head::Var(index) => self.unify(ty, variable(index).unwrap_or(ty)),
                Head::Literal(id) => {
                    let literal = self.arena.literal(id).clone();
                    let sort = self.arena.add(Head::Sort(literal.sort), &[]);
                    let unknown = self.unknown(Some(sort));
                    self.literals.push((unknown, has_default_sort(signature, &literal)));
                    self.unify(ty, unknown);
                }
                Head::Meta(meta) => {
                    let scheme = self.metas.get(&meta).cloned();
                    let scheme = scheme
                        .unwrap_or_else(|| (0..=args.len()).map(|_| self.unknown(None)).collect());
                    self.unify(ty, scheme[scheme.len() - 1]);
                    let params = args.into_iter().zip(scheme).rev();
                    pending.extend(params.map(|(arg, ty)| (arg, ty, depth, Types::new())));
                }
                Head::Op(op) => {
                    let decl = &signature.ops[op.index()];
                    let generics: Types = (0..decl.generics.len())
                        .map(|place| self.unknown(Some(self.arena.arg(term, place))))
                        .collect();
                    let mut instance = |types: &[TermId]| {
                        self.arena.import(&signature.terms, types, |_, id, _| generics[id.index()])
                    };
                    for (&arg, declared) in args.iter().zip(&decl.args).rev() {
                        let binders = instance(&declared.binders).into();
                        pending.push((arg, instance(&[declared.body])[0], depth, binders));
                    }
                    let result = instance(&[decl.result])[0];
                    self.unify(ty, result);
                    *self.nodes.last_mut().expect("it was just added") = (term, generics);
                }
                Head::Bind(_) | Head::Sort(_) => {}
            }
        }
        self.roots += 1;
    }

    /// The terms are well typed, so this cannot fail.
    fn unify(&mut self, a: TermId, b: TermId) {
        let rank = |ty| (self.arena.head(ty) != UNKNOWN, self.truths.contains_key(&ty));
        _ = self.classes.unify(&self.arena, (a, b), rank);
    }

    /// The unknowns that are still open, and that the reader would get wrong.
    fn lost(&mut self) -> FxHashSet<TermId> {
        let mut open: FxHashSet<TermId> = self.truths.keys().copied().collect();
        open.retain(|&unknown| self.classes.find(unknown) == unknown);
        let mut uses: FxHashMap<MetaId, u32> = FxHashMap::default();
        let mut truths: FxHashMap<TermId, u32> = FxHashMap::default();
        open.iter().for_each(|unknown| *truths.entry(self.truths[unknown]).or_default() += 1);
        for (truth, count) in truths {
            for node in self.arena.reachable(&[truth]) {
                self.arena
                    .meta(node)
                    .into_iter()
                    .for_each(|id| *uses.entry(id).or_default() += count);
            }
        }
        open.retain(|unknown| self.arena.meta(self.truths[unknown]).is_none_or(|id| uses[&id] > 1));
        // The first literal of a class settles it.
        let mut settled = FxHashSet::default();
        for (unknown, is_default) in self.literals.clone() {
            let class = self.classes.find(unknown);
            if settled.insert(class) && is_default {
                open.remove(&class);
            }
        }
        open
    }

    /// Takes the unknowns of `ty` out of `lost`, and tells whether there were any.
    fn tell(
        &mut self,
        ty: TermId,
        lost: &mut FxHashSet<TermId>,
        seen: &mut FxHashSet<TermId>,
    ) -> bool {
        let (mut pending, before) = (vec![ty], lost.len());
        while let Some(ty) = pending.pop() {
            let ty = self.classes.find(ty);
            if seen.insert(ty) {
                lost.remove(&ty);
                pending.extend(self.arena.args(ty));
            }
        }
        lost.len() < before
    }

    /// The true type for one that inference built.
    fn truth(&mut self, ty: TermId, known: &mut FxHashMap<TermId, TermId>) -> TermId {
        let ty = self.classes.find(ty);
        if let Some(&truth) = self.truths.get(&ty).or(known.get(&ty)) {
            return truth;
        }
        known.insert(ty, ty);
        let mut args: Types = self.arena.args(ty).into();
        args.iter_mut().for_each(|arg| *arg = sos_kernel::stack::grow(|| self.truth(*arg, known)));
        let truth = self.arena.add(self.arena.head(ty), &args);
        known.insert(ty, truth);
        truth
    }

    /// Reads the shared parts, and gives the types to write, in order, with their arena.
    pub(super) fn finish(mut self) -> (Terms, Vec<(Place, TermId)>) {
        for (number, part) in self.sharing.into_iter().flat_map(|it| &it.parts).enumerate() {
            let scheme = self.parts[number].clone();
            let ty = scheme[part.loose.len()];
            let mut scope = vec![ty; part.loose.last().map_or(0, |&last| last as usize + 1)];
            for (&index, &param) in part.loose.iter().rev().zip(&scheme) {
                let level = scope.len() - 1 - index as usize;
                scope[level] = param;
            }
            self.read(scope, part.term, ty, true);
        }
        let (mut lost, mut seen) = (self.lost(), FxHashSet::default());
        for ty in std::mem::take(&mut self.told) {
            self.tell(ty, &mut lost, &mut seen);
        }
        let mut chosen = Vec::new();
        if !lost.is_empty() {
            let mut known = FxHashMap::default();
            for (place, ty) in std::mem::take(&mut self.subterms) {
                chosen.push((place, ty, self.truth(ty, &mut known)));
            }
            // Short types first.
            chosen.sort_by_key(|&(_, _, truth)| self.arena.size(truth));
            for (id, ty) in std::mem::take(&mut self.variables) {
                chosen.push(((APART, id.0), ty, self.truth(ty, &mut known)));
            }
            chosen.retain(|&(_, ty, _)| self.tell(ty, &mut lost, &mut seen));
            chosen.sort_unstable();
        }
        (self.arena, chosen.into_iter().map(|(place, _, truth)| (place, truth)).collect())
    }
}
