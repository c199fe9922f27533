//! Trees in an arena, without type checking: to compare, hash, print and substitute.
//!
//! Shared subterms stay shared.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHasher};

use super::names::Distinct;
use super::tree::{FieldRefs, Shape, arguments};
use super::{Meta, Sub, Tree, Var};
use sos_kernel::stack::grow;
use sos_kernel::{Head, MetaDecl, MetaId, SignatureData, SortId, TermId, Terms};
use sos_syntax::print::Printer;

/// What a `Head::Meta` stands for in a tree.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Atom<Y> {
    /// A free variable that is held as a constant.
    Var(Var),
    Meta(Meta),
    /// The ascription of this type to the one parameter.
    Typed(Y),
    Unknown(u32),
}

impl<Y> Atom<Y> {
    pub(super) fn name(&self) -> Option<&str> {
        match self {
            Atom::Var(var) => Some(var.name()),
            Atom::Meta(meta) => Some(meta.name()),
            Atom::Typed(_) | Atom::Unknown(_) => None,
        }
    }
}

pub(super) struct Flat<T: Tree> {
    pub(super) terms: Terms,
    /// That of the first operator, sort or literal.
    pub(super) signature: Option<Arc<SignatureData>>,
    pub(super) atoms: Vec<Atom<T::Type>>,
    ids: FxHashMap<Atom<T::Type>, MetaId>,
    /// What makes a tree of a loaded signature malformed. Generated enums cannot be.
    pub(super) fault: Option<String>,
    /// If present, free variables are loose and not atoms, and this holds their indices.
    loose: Option<FxHashMap<Var, u32>>,
    keeps_ascriptions: bool,
    levels: FxHashMap<Var, u32>,
    depth: u32,
    /// Equal lists of binders get equal numbers, under which shared subterms are remembered.
    scope: u32,
    scopes: FxHashMap<(u32, Var), u32>,
    seen: FxHashMap<(usize, u32), TermId>,
}

impl<T: Tree> Flat<T> {
    pub(super) fn new(keeps_ascriptions: bool) -> Self {
        Flat {
            terms: Terms::new(),
            signature: None,
            atoms: Vec::new(),
            ids: FxHashMap::default(),
            fault: None,
            loose: None,
            keeps_ascriptions,
            levels: FxHashMap::default(),
            depth: 0,
            scope: 0,
            scopes: FxHashMap::default(),
            seen: FxHashMap::default(),
        }
    }

    pub(super) fn atoms_of(tree: &T) -> Vec<Atom<T::Type>> {
        let mut flat = Flat::new(false);
        flat.add(tree);
        flat.atoms
    }

    /// Adds `body`, in which `binders` are the innermost loose variables.
    pub(super) fn under(
        &mut self,
        binders: &[&Var],
        f: impl FnOnce(&mut Self) -> TermId,
    ) -> TermId {
        let (depth, scope) = (self.depth, self.scope);
        let mut shadowed = Vec::new();
        for &var in binders {
            shadowed.push(self.levels.insert(var.clone(), self.depth));
            self.depth += 1;
            let next = self.scopes.len() as u32 + 1;
            self.scope = *self.scopes.entry((self.scope, var.clone())).or_insert(next);
        }
        let body = f(self);
        for (&var, level) in binders.iter().zip(shadowed).rev() {
            match level {
                Some(level) => self.levels.insert(var.clone(), level),
                None => self.levels.remove(var),
            };
        }
        (self.depth, self.scope) = (depth, scope);
        body
    }

    pub(super) fn add(&mut self, tree: &T) -> TermId {
        match tree.shape() {
            Shape::Var(var) => match (self.levels.get(var), &mut self.loose) {
                (Some(level), _) => self.terms.var(self.depth - 1 - level),
                (None, Some(loose)) => {
                    let next = loose.len() as u32;
                    self.terms.var(self.depth + *loose.entry(var.clone()).or_insert(next))
                }
                (None, None) => self.atom(Atom::Var(var.clone()), &[]),
            },
            Shape::Meta(meta, params) => {
                let params: Vec<TermId> = params.iter().map(|param| self.sub(param)).collect();
                self.atom(Atom::Meta(meta.clone()), &params)
            }
            Shape::Typed(term, ty) => match (self.sub(term), self.keeps_ascriptions) {
                (term, true) => self.atom(Atom::Typed(ty.clone()), &[term]),
                (term, false) => term,
            },
            Shape::Unknown(number) => self.atom(Atom::Unknown(number), &[]),
            Shape::Literal(signature, literal) => {
                self.meet(signature);
                self.terms.add_literal(&literal)
            }
            Shape::Op(signature, op, fields) => {
                self.meet(signature);
                let declared = &signature.ops[op.index()];
                let binders = arguments(&fields).map(|(binders, _)| binders.len());
                if !binders.eq(declared.args.iter().map(|arg| arg.binders.len())) {
                    self.fault = Some(format!("`{}` has the wrong arguments", declared.name));
                }
                // Nothing reads the type arguments, but they must be there.
                let types =
                    declared.generics.iter().map(|_| self.terms.add(Head::Sort(SortId(0)), &[]));
                let types = types.collect();
                self.node(Head::Op(op), types, &fields)
            }
            Shape::Sort(signature, sort, fields) => {
                self.meet(signature);
                let declared = &signature.sorts[sort.index()];
                if fields.len() != declared.generics.len() {
                    self.fault = Some(format!("`{}` has the wrong arguments", declared.name));
                }
                self.node(Head::Sort(sort), Vec::new(), &fields)
            }
        }
    }

    fn node(&mut self, head: Head, mut args: Vec<TermId>, fields: &FieldRefs<'_, T>) -> TermId {
        for (binders, body) in arguments(fields) {
            let body = self.under(&binders, |flat| flat.sub(body));
            args.push(self.terms.bind(binders.len() as u32, body));
        }
        self.terms.add(head, &args)
    }

    fn sub(&mut self, sub: &Sub<T>) -> TermId {
        let key = sub.shared().map(|address| (address, self.scope));
        if let Some(&known) = key.and_then(|key| self.seen.get(&key)) {
            return known;
        }
        let term = grow(|| self.add(sub));
        self.seen.extend(key.zip(Some(term)));
        term
    }

    fn atom(&mut self, atom: Atom<T::Type>, params: &[TermId]) -> TermId {
        let id = *self.ids.entry(atom).or_insert_with_key(|atom| {
            self.atoms.push(atom.clone());
            MetaId::new(self.atoms.len() - 1)
        });
        self.terms.add(Head::Meta(id), params)
    }

    fn meet(&mut self, signature: &Arc<SignatureData>) {
        let first = self.signature.get_or_insert_with(|| Arc::clone(signature));
        if !Arc::ptr_eq(first, signature) {
            self.fault = Some(super::signature::foreign(signature, first).to_string());
        }
    }
}

/// Equality up to ascriptions and the names of bound variables.
pub fn equal<T: Tree>(left: &T, right: &T) -> bool {
    let mut flat = Flat::new(false);
    let left = flat.add(left);
    let signature = flat.signature.take();
    flat.seen.clear();
    let right = flat.add(right);
    signature.as_ref().map(Arc::as_ptr) == flat.signature.as_ref().map(Arc::as_ptr)
        && flat.terms.equal(left, right)
}

/// A hash that agrees with [`equal`].
pub fn hash<T: Tree>(tree: &T, state: &mut impl Hasher) {
    let mut flat = Flat::new(false);
    let root = flat.add(tree);
    let mut hashes: Vec<u64> = Vec::with_capacity(flat.terms.len());
    for term in TermId::below(flat.terms.len()) {
        let mut hasher = FxHasher::default();
        match flat.terms.head(term) {
            Head::Meta(id) => flat.atoms[id.index()].hash(&mut hasher),
            Head::Literal(id) => flat.terms.literal(id).hash(&mut hasher),
            head => head.hash(&mut hasher),
        }
        flat.terms.args(term).iter().for_each(|arg| hasher.write_u64(hashes[arg.index()]));
        hashes.push(hasher.finish());
    }
    state.write_u64(hashes[root.index()]);
}

/// Prints a term or a type as the parser reads it.
pub fn display<T: Tree>(tree: &T, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let mut flat = Flat { loose: Some(FxHashMap::default()), ..Flat::new(false) };
    let root = flat.add(tree);
    if let Some(fault) = flat.fault {
        return write!(f, "<malformed: {fault}>");
    }
    let loose = flat.loose.unwrap_or_default();
    let mut vars = vec![(String::new(), root); loose.len()];
    for (var, &index) in &loose {
        vars[loose.len() - 1 - index as usize].0 = var.name().to_owned();
    }
    let mut names = Distinct::default();
    let declare = |atom: &Atom<T::Type>| {
        let (name, result) = match atom {
            Atom::Meta(meta) => (names.like(meta.name()), root),
            _ => (String::new(), TermId::KIND),
        };
        MetaDecl { name, params: Vec::new(), result, rigid: false }
    };
    let metas: Vec<MetaDecl> = flat.atoms.iter().map(declare).collect();
    let signature = flat.signature.unwrap_or_default();
    let printer = Printer::new(&signature);
    f.pad(&match tree.shape() {
        Shape::Sort(..) | Shape::Unknown(_) => printer.ty(&flat.terms, &metas, root),
        _ => printer.term(&flat.terms, &metas, &vars, root),
    })
}
