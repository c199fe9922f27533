//! From an arena to trees with named binders. Shared subterms stay shared.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sos_kernel::stack::grow;
use sos_kernel::{Head, MetaDecl, MetaId, SignatureData, TermId, Terms};
use sos_syntax::print::BinderNames;

use super::flat::Atom;
use super::names::{Distinct, Name, stamp};
use super::tree::{Field, FieldBuffer, Fields, Parts};
use super::{Meta, Sub, Tree, Var};

/// From this size on, a subterm is built once for each depth at which it occurs.
const SHARED: u32 = 16;

/// The levels whose names are searched one by one.
const FEW: usize = 8;

pub(super) struct Raise<'a, T: Tree> {
    signature: &'a Arc<SignatureData>,
    terms: &'a Terms,
    atom: &'a dyn Fn(MetaId) -> Atom<T::Type>,
    /// The variable of each level. All binders of one level have the same, which allows sharing.
    levels: SmallVec<[Var; FEW]>,
    /// The binders in scope that have a name of their own instead, by ascending level.
    own: Vec<(u32, Var)>,
    context: u32,
    /// The texts that are taken, but for those of the levels from `reserved` on.
    names: Distinct,
    reserved: usize,
    /// The number in the last name that was made up for a binder.
    last_number: u32,
    /// The binders as they were written, from left to right, if they are known.
    written: Option<std::vec::IntoIter<Var>>,
    /// The user's names for binders, and whether the result prints them.
    hints: Option<&'a BinderNames>,
    is_shown: bool,
    seen: FxHashMap<(TermId, u32), Sub<T>>,
}

impl<'a, T: Tree> Raise<'a, T> {
    /// `context` has the loose variables, outermost first.
    pub(super) fn new(
        signature: &'a Arc<SignatureData>,
        terms: &'a Terms,
        atom: &'a dyn Fn(MetaId) -> Atom<T::Type>,
        context: &[Var],
    ) -> Self {
        Raise {
            signature,
            terms,
            atom,
            levels: context.into(),
            own: Vec::new(),
            context: context.len() as u32,
            names: Distinct::default(),
            reserved: 0,
            last_number: 0,
            written: None,
            hints: None,
            is_shown: false,
            seen: FxHashMap::default(),
        }
    }

    /// Keeps binders from having the names of these constants.
    pub(super) fn avoiding(mut self, atoms: &[Atom<T::Type>]) -> Self {
        for atom in atoms {
            if let Atom::Var(var) = atom {
                self.names.reserve(var.name());
            }
        }
        self
    }

    pub(super) fn with_binders(self, written: Vec<Var>) -> Self {
        Raise { written: Some(written.into_iter()), ..self }
    }

    /// Names binders as `hints` says. They are still fresh, so none captures.
    pub(super) fn with_hints(self, hints: &'a BinderNames) -> Self {
        Raise { hints: Some(hints), ..self }
    }

    /// If there are `hints`, the result has those names and also prints them.
    pub(super) fn showing(self, hints: Option<&'a BinderNames>) -> Self {
        Raise { hints, is_shown: hints.is_some(), ..self }
    }

    fn shown(&self, mut var: Var) -> Var {
        var.0.is_shown = self.is_shown;
        var
    }

    pub(super) fn tree(&mut self, term: TermId) -> T {
        self.node(term, self.context)
    }

    /// A metavariable's value, with its parameters. These have the `given` names, as far as they go.
    pub(super) fn value(
        &mut self,
        arity: usize,
        given: &[Option<Arc<str>>],
        body: TermId,
    ) -> (Vec<Var>, T) {
        let mut number = 0;
        for place in 0..arity {
            let var;
            (var, number) = match given.get(place) {
                Some(Some(name)) => (Var::fresh(&self.all_names().like(name)), number),
                _ => self.numbered(b'z', number),
            };
            self.levels.push(var);
        }
        (self.levels.to_vec(), self.node(body, arity as u32))
    }

    /// Every text that is taken.
    fn all_names(&mut self) -> &mut Distinct {
        self.levels[self.reserved..].iter().for_each(|var| _ = self.names.reserve(var.name()));
        self.reserved = self.levels.len();
        &mut self.names
    }

    /// A new variable named by `stem` and the first number after `last` that is free, and that.
    fn numbered(&mut self, stem: u8, mut last: u32) -> (Var, u32) {
        if self.context as usize > self.reserved + FEW {
            self.all_names();
        }
        // The other levels that are not reserved have earlier numbers, or another stem.
        let context = self.levels.get(self.reserved..self.context as usize).unwrap_or_default();
        loop {
            last += 1;
            let name = Name::numbered(stem, last, stamp());
            if !self.names.is_taken(&name) && !context.iter().any(|var| var.0.has_text_of(&name)) {
                return (Var(name), last);
            }
        }
    }

    /// The variable that all binders of this level have, unless they have a name of their own.
    fn level(&mut self, level: u32) -> Var {
        while self.levels.len() <= level as usize {
            let var;
            (var, self.last_number) = self.numbered(b'x', self.last_number);
            self.levels.push(var);
        }
        self.levels[level as usize].clone()
    }

    /// The variable at `place` of the binder `argument`, if it has a name of its own.
    fn own_binder(&mut self, argument: TermId, place: u32) -> Option<Var> {
        if let Some(written) = &mut self.written {
            return written.next();
        }
        // Nothing is shared below such a binder, so its size as a tree must be known.
        let hints = self.hints.filter(|_| self.terms.size(argument) < Terms::HUGE)?;
        let hint = hints.get(&argument)?.get(place as usize)?;
        Some(Var::fresh(&self.all_names().like(hint)))
    }

    fn node(&mut self, term: TermId, depth: u32) -> T {
        let (signature, terms) = (self.signature, self.terms);
        let args = terms.args(term);
        T::assemble(match terms.head(term) {
            Head::Var(index) => {
                let level = depth - 1 - index;
                Parts::Var(self.shown(
                    match self.own.binary_search_by_key(&level, |(level, _)| *level) {
                        Ok(place) => self.own[place].1.clone(),
                        Err(_) => self.levels[level as usize].clone(),
                    },
                ))
            }
            Head::Literal(id) => Parts::Literal(signature, terms.literal(id)),
            Head::Meta(id) => match (self.atom)(id) {
                Atom::Var(var) => Parts::Var(self.shown(var)),
                Atom::Unknown(number) => Parts::Unknown(number),
                Atom::Typed(ty) => Parts::Typed(self.sub(args[0], depth), ty),
                Atom::Meta(meta) => {
                    Parts::Meta(meta, args.iter().map(|&arg| self.sub(arg, depth)).collect())
                }
            },
            Head::Sort(sort) => return self.apply(sort.0, args, depth),
            Head::Op(op) => {
                return self.apply(op.0, &args[signature.ops[op.index()].generics.len()..], depth);
            }
            Head::Bind(_) => unreachable!("only an operator's argument binds"),
        })
    }

    fn apply(&mut self, head: u32, args: &[TermId], depth: u32) -> T {
        let mut fields = FieldBuffer::new();
        for &arg in args {
            let ((count, body), outer) = (self.terms.open(arg), self.own.len());
            for place in 0..count {
                let own = self.own_binder(arg, place);
                self.own.extend(own.clone().map(|var| (depth + place, var)));
                let var = own.unwrap_or_else(|| self.level(depth + place));
                fields.push(Some(Field::Binder(self.shown(var))));
            }
            fields.push(Some(Field::Child(self.sub(body, depth + count))));
            while self.own.len() > outer
                && let Some((_, var)) = self.own.pop()
            {
                self.names.release(var.name());
            }
        }
        T::assemble(Parts::Node(self.signature, head, Fields::new(&mut fields)))
    }

    fn sub(&mut self, term: TermId, depth: u32) -> Sub<T> {
        if self.terms.size(term) < SHARED {
            return Sub::new(self.node(term, depth));
        }
        let is_closed = self.terms.loose(term) == 0;
        let is_shared = self.written.is_none() && (is_closed || self.own.is_empty());
        let key = Some((term, if is_closed { 0 } else { depth })).filter(|_| is_shared);
        if let Some(known) = key.and_then(|key| self.seen.get(&key)) {
            return known.clone();
        }
        let sub = Sub::new(grow(|| self.node(term, depth)));
        self.seen.extend(key.map(|key| (key, sub.clone())));
        sub
    }
}

pub(super) fn ty<Y: Tree>(signature: &Arc<SignatureData>, terms: &Terms, ty: TermId) -> Y {
    Raise::new(signature, terms, &|id| Atom::Unknown(id.0), &[]).tree(ty)
}

/// The variables of a `forall`, each with its type.
pub(super) fn vars<Y: Tree<Type = Y>>(
    signature: &Arc<SignatureData>,
    terms: &Terms,
    declared: &[(String, TermId)],
) -> Vec<Var> {
    let mut names = Distinct::default();
    let var = |(name, of): &(String, TermId)| {
        let name = if name.is_empty() { names.numbered("x") } else { names.like(name) };
        Var::new(&name).typed(ty::<Y>(signature, terms, *of))
    };
    declared.iter().map(var).collect()
}

/// The metavariable with this name and the declared type, or the type variable `id`.
pub(super) fn atom<Y: Tree<Type = Y>>(
    signature: &Arc<SignatureData>,
    terms: &Terms,
    id: usize,
    declared: &MetaDecl,
    name: impl FnOnce() -> Name,
) -> Atom<Y> {
    if declared.is_type() {
        return Atom::Unknown(id as u32);
    }
    let params = declared.params.iter().map(|&param| ty::<Y>(signature, terms, param));
    Atom::Meta(Meta(name()).typed(params, ty(signature, terms, declared.result)))
}

/// The atoms of a table: those that are `known`, and else ones with the table's names.
pub(super) fn atoms<Y: Tree<Type = Y>>(
    signature: &Arc<SignatureData>,
    terms: &Terms,
    metas: &[MetaDecl],
    known: &[Option<Atom<Y>>],
) -> Vec<Atom<Y>> {
    let entry = |(id, meta): (usize, &MetaDecl)| {
        let known = known.get(id).cloned().flatten();
        known.unwrap_or_else(|| atom(signature, terms, id, meta, || Name::new(&meta.name, 0)))
    };
    metas.iter().enumerate().map(entry).collect()
}
