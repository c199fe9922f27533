//! The converter from trees to an arena. It resolves names and keeps shared subterms shared.
//!
//! It knows no types: `typing` and the solver infer them, from the arena.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sos_kernel::stack::grow;
use sos_kernel::{Head, MetaId, OpId, SignatureData, SortId, TermId, Terms};

use super::names::Name;
use super::tree::{Field, FieldRef, Root, require_small};
use super::{Error, Meta, Sub, Tree, Var};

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

/// How much of a tree the arena keeps. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
pub(super) enum Detail {
    /// What equality sees.
    Bare,
    /// The names of binders.
    Binders,
    Ascriptions,
    /// The types that names and ascriptions state. The reader must check each node's arguments.
    Types,
}

#[derive(PartialEq, Eq, Hash)]
enum Key<'t> {
    Var(&'t Var),
    Meta(&'t Meta),
    Unknown(u32),
}

pub(super) type Types = SmallVec<[TermId; 2]>;

/// What a tree says of a node and the arena cannot hold: one binder, or the stated types.
struct Note<'t> {
    node: TermId,
    binder: Option<&'t Var>,
    types: Types,
}

/// Trees that live for `'t`, whose types are `Y`.
pub(super) struct Flat<'t, Y> {
    pub(super) terms: Terms,
    /// The given one, or that of the first operator, sort or literal.
    pub(super) signature: Option<&'t Arc<SignatureData>>,
    /// In order of first occurrence.
    pub(super) atoms: Vec<Atom<Y>>,
    /// What makes the trees malformed, or keeps them from standing together.
    pub(super) fault: Option<Error>,
    /// If present, free variables are loose and not atoms, and this holds their indices.
    pub(super) loose: Option<FxHashMap<&'t Var, u32>>,
    detail: Detail,
    ids: FxHashMap<Key<'t>, MetaId>,
    /// By ascending node.
    notes: Vec<Note<'t>>,
    /// Stands for each type argument of an operator. Nothing reads it.
    filler: Option<TermId>,
    levels: FxHashMap<&'t Var, u32>,
    depth: u32,
    /// Equal lists of binders get equal numbers, under which shared subterms are remembered.
    scope: u32,
    scopes: FxHashMap<(u32, &'t Var), u32>,
    seen: FxHashMap<(usize, u32), TermId>,
}

impl<'t, Y: Tree<Type = Y>> Flat<'t, Y> {
    pub(super) fn new(detail: Detail) -> Self {
        Flat {
            terms: Terms::new(),
            signature: None,
            atoms: Vec::new(),
            fault: None,
            loose: None,
            detail,
            ids: FxHashMap::default(),
            notes: Vec::new(),
            filler: None,
            levels: FxHashMap::default(),
            depth: 0,
            scope: 0,
            scopes: FxHashMap::default(),
            seen: FxHashMap::default(),
        }
    }

    /// For trees of `signature` whose types are to be checked.
    pub(super) fn written(signature: &'t Arc<SignatureData>) -> Self {
        Flat { signature: Some(signature), ..Flat::new(Detail::Types) }
    }

    /// Adds a tree for a reader that visits each occurrence of a shared subterm.
    pub(super) fn checked<T: Tree<Type = Y>>(&mut self, tree: &'t T) -> Result<TermId, Error> {
        let size = require_small(tree)?;
        if size > 1 && self.terms.is_empty() {
            // Room for the other side of a constraint too. Sharing may make the arena far smaller.
            self.terms = Terms::with_capacity((2 * size).clamp(32, 1 << 12));
        }
        let root = self.add(tree);
        self.fault.take().map_or(Ok(root), Err)
    }

    /// Runs `f` with `binders` as the innermost loose variables.
    pub(super) fn under<R>(
        &mut self,
        binders: impl IntoIterator<Item = &'t Var>,
        f: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let (depth, scope) = (self.depth, self.scope);
        let mut shadowed = SmallVec::<[_; 2]>::new();
        for var in binders {
            shadowed.push((var, self.levels.insert(var, self.depth)));
            self.depth += 1;
            let next = self.scopes.len() as u32 + 1;
            self.scope = *self.scopes.entry((self.scope, var)).or_insert(next);
        }
        let result = f(self);
        while let Some((var, level)) = shadowed.pop() {
            match level {
                Some(level) => self.levels.insert(var, level),
                None => self.levels.remove(var),
            };
        }
        (self.depth, self.scope) = (depth, scope);
        result
    }

    pub(super) fn add<T: Tree<Type = Y>>(&mut self, tree: &'t T) -> TermId {
        match &tree.disassemble() {
            &Root::Var(var) => {
                let types = self.types_of(&var.0);
                let head = match (self.levels.get(var), &mut self.loose) {
                    (Some(level), _) => Head::Var(self.depth - 1 - level),
                    (None, Some(loose)) => {
                        let next = loose.len() as u32;
                        Head::Var(self.depth + *loose.entry(var).or_insert(next))
                    }
                    (None, None) => Head::Meta(self.atom(Key::Var(var))),
                };
                self.noted(head, &[], types)
            }
            &Root::Meta(meta, params) => {
                let params: SmallVec<[_; 6]> = params.iter().map(|param| self.sub(param)).collect();
                let (id, types) = self.meta(meta);
                self.noted(Head::Meta(id), &params, types)
            }
            Root::Typed(term, _) if self.detail < Detail::Ascriptions => self.sub(term),
            &Root::Typed(term, ty) => {
                let (term, types) = (self.sub(term), self.types(std::slice::from_ref(ty)));
                self.atoms.push(Atom::Typed(ty.clone()));
                self.noted(Head::Meta(MetaId::new(self.atoms.len() - 1)), &[term], types)
            }
            &Root::Unknown(number) => {
                let id = self.atom(Key::Unknown(number));
                self.terms.add(Head::Meta(id), &[])
            }
            Root::Literal(signature, literal) => {
                self.meet(signature);
                self.terms.add_literal(literal)
            }
            Root::Op(signature, op, fields) => {
                self.meet(signature);
                let declared = &signature.ops[op.index()];
                let term = self.node(Head::Op(*op), declared.generics.len(), fields);
                if self.detail < Detail::Types {
                    let args = &self.terms.args(term)[declared.generics.len()..];
                    let binders = args.iter().map(|&arg| self.terms.open(arg).0 as usize);
                    let fits = binders.eq(declared.args.iter().map(|arg| arg.binders.len()));
                    self.require_fit(fits, &declared.name);
                }
                term
            }
            Root::Sort(signature, sort, fields) => {
                self.meet(signature);
                if self.detail < Detail::Types {
                    let declared = &signature.sorts[sort.index()];
                    self.require_fit(fields.len() == declared.generics.len(), &declared.name);
                }
                self.node(Head::Sort(*sort), 0, fields)
            }
        }
    }

    fn node<T: Tree<Type = Y>>(
        &mut self,
        head: Head,
        generics: usize,
        fields: &[FieldRef<'t, T>],
    ) -> TermId {
        let (mut args, mut first) = (SmallVec::<[TermId; 8]>::new(), 0);
        for _ in 0..generics {
            let filler = || self.terms.add(Head::Sort(SortId(0)), &[]);
            args.push(*self.filler.get_or_insert_with(filler));
        }
        for (place, field) in fields.iter().enumerate() {
            let &Field::Child(body) = field else { continue };
            args.push(match &fields[first..place] {
                [] => self.sub(body),
                binders => self.bind(binders, body),
            });
            first = place + 1;
        }
        self.terms.add(head, &args)
    }

    fn bind<T: Tree<Type = Y>>(&mut self, binders: &[FieldRef<'t, T>], body: &'t Sub<T>) -> TermId {
        let vars = binders.iter().filter_map(|field| match *field {
            Field::Binder(var) => Some(var),
            Field::Child(_) => None,
        });
        let body = self.under(vars.clone(), |flat| flat.sub(body));
        if self.detail == Detail::Bare {
            return self.terms.bind(binders.len() as u32, body);
        }
        let types: SmallVec<[Types; 2]> = vars.clone().map(|var| self.types_of(&var.0)).collect();
        let node = self.terms.bind(binders.len() as u32, body);
        self.notes.extend(vars.zip(types).map(|(var, types)| Note {
            node,
            binder: Some(var),
            types,
        }));
        node
    }

    fn sub<T: Tree<Type = Y>>(&mut self, sub: &'t Sub<T>) -> TermId {
        let Some(address) = sub.shared() else { return grow(|| self.add(&**sub)) };
        let key = (address, self.scope);
        if let Some(&known) = self.seen.get(&key) {
            return known;
        }
        let term = grow(|| self.add(&**sub));
        // Converting a small subterm again is quicker than remembering it.
        if self.terms.size(term) >= 16 {
            self.seen.insert(key, term);
        }
        term
    }

    /// Makes the next tree show its own signature, even through subterms that an earlier one has.
    pub(super) fn forget_sharing(&mut self) {
        self.seen.clear();
    }

    /// The atom of `meta`, and the types that it states.
    pub(super) fn meta(&mut self, meta: &'t Meta) -> (MetaId, Types) {
        (self.atom(Key::Meta(meta)), self.types_of(&meta.0))
    }

    fn atom(&mut self, key: Key<'t>) -> MetaId {
        *self.ids.entry(key).or_insert_with_key(|key| {
            self.atoms.push(match *key {
                Key::Var(var) => Atom::Var(var.clone()),
                Key::Meta(meta) => Atom::Meta(meta.clone()),
                Key::Unknown(number) => Atom::Unknown(number),
            });
            MetaId::new(self.atoms.len() - 1)
        })
    }

    fn types_of(&mut self, name: &'t Name) -> Types {
        if self.detail < Detail::Types {
            return Types::new();
        }
        match name.types() {
            Ok(types) => self.types(types),
            Err(fault) => {
                self.fault = Some(fault);
                Types::new()
            }
        }
    }

    fn types(&mut self, types: &'t [Y]) -> Types {
        let mut added = Types::new();
        for ty in if self.detail == Detail::Types { types } else { &[] } {
            self.fault = require_small(ty).err().or(self.fault.take());
            added.push(self.add(ty));
        }
        added
    }

    fn noted(&mut self, head: Head, args: &[TermId], types: Types) -> TermId {
        let node = self.terms.add(head, args);
        if !types.is_empty() {
            self.notes.push(Note { node, binder: None, types });
        }
        node
    }

    #[inline]
    fn meet(&mut self, signature: &'t Arc<SignatureData>) {
        let first = *self.signature.get_or_insert(signature);
        if !Arc::ptr_eq(first, signature) {
            self.fault = Some(foreign(signature, first));
        }
    }

    fn require_fit(&mut self, fits: bool, name: &str) {
        if !fits {
            self.fault = Some(Error::invalid(format!("`{name}` has the wrong arguments")));
        }
    }

    fn notes(&self, node: TermId) -> impl Iterator<Item = &Note<'t>> {
        let first = self.notes.partition_point(|note| note.node < node);
        self.notes[first..].iter().take_while(move |note| note.node == node)
    }

    /// The variables that a `Head::Bind` binds, each with the type that it states.
    pub(super) fn binders(&self, node: TermId) -> impl Iterator<Item = (&'t Var, Option<TermId>)> {
        self.notes(node).filter_map(|note| Some((note.binder?, note.types.last().copied())))
    }

    /// Each variable that is bound, with its `Head::Bind`.
    pub(super) fn all_binders(&self) -> impl Iterator<Item = (TermId, &'t Var)> {
        self.notes.iter().filter_map(|note| Some((note.node, note.binder?)))
    }

    /// The types that an ascription or one occurrence of a name states, that of the result last.
    pub(super) fn stated(&self, node: TermId) -> &[TermId] {
        self.notes(node).next().map_or(&[], |note| &note.types)
    }

    /// The children of a node with the root `op`, without the type arguments.
    pub(super) fn arguments(&self, op: OpId, node: TermId) -> &[TermId] {
        let generics = self.signature.map_or(0, |it| it.ops[op.index()].generics.len());
        &self.terms.args(node)[generics..]
    }
}

fn atoms_of<T: Tree>(tree: &T) -> impl Iterator<Item = Atom<T::Type>> {
    let mut flat = Flat::new(Detail::Bare);
    flat.add(tree);
    flat.atoms.into_iter()
}

/// [`Tree::free_vars`]
pub fn free_vars<T: Tree>(tree: &T) -> Vec<Var> {
    let var = |atom| if let Atom::Var(var) = atom { Some(var) } else { None };
    atoms_of(tree).filter_map(var).collect()
}

/// [`Tree::metas`]
pub fn metas<T: Tree>(tree: &T) -> Vec<Meta> {
    let meta = |atom| if let Atom::Meta(meta) = atom { Some(meta) } else { None };
    atoms_of(tree).filter_map(meta).collect()
}

#[cold]
fn foreign(found: &SignatureData, own: &SignatureData) -> Error {
    let (found, own) = (&found.name, &own.name);
    Error::invalid(match found == own {
        true => format!("this mixes two signatures named `{own}` that were loaded separately"),
        false => format!("this mixes the signatures `{own}` and `{found}`"),
    })
}
