//! Types trees whose types are all sorts without arguments, with no syntax tree or equations.
//!
//! It gives what the type checker would, node for node. `None` leaves the trees to that, which
//! alone knows generics and words errors.

mod output;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sos_kernel::stack::grow;
use sos_kernel::{Head, Literal, MetaId, OpDecl, SignatureData, SortId, TermId, Value};
use sos_syntax::carried::{LiteralKind, literal_kind};

use super::name_table::NameTable;
use super::names::Name;
use super::tree::{Field, FieldRef, Root, UNCOUNTED, plain_sort, require_small};
use super::typing::{Checked, Typing};
use super::{Error, Meta, Tree, Var};

/// A sort's number, or past those, a type that is still to be found.
type Ty = u32;

/// The terms in postfix order. They are built once all free variables and types are known.
enum Code<'t> {
    Node(Head, u32),
    /// A free variable of the statement, under this many others.
    Free {
        place: u32,
        depth: u32,
    },
    /// One of the variables of the next `Head::Bind`.
    Binder(&'t Var),
    Literal(Box<Literal>),
}

struct Declared<'t> {
    meta: &'t Meta,
    /// Those of the parameters, then that of the result.
    types: SmallVec<[Ty; 4]>,
    /// Whether the result names it as the trees do, and not with the type that was found.
    is_kept: bool,
}

/// The variables of a term or a constraint, outermost first, its type, and where its code ends.
struct Statement<'t> {
    vars: Vec<(&'t Var, Ty)>,
    free: u32,
    ty: Ty,
    end: usize,
}

pub(super) struct Direct<'t, T: Tree> {
    signature: &'t Arc<SignatureData>,
    /// Metavariables that stand for literals whose sort is to be inferred.
    pub(super) literals: Option<&'t FxHashMap<Meta, Value>>,
    /// For each type past the sorts: itself, or an earlier one that it equals.
    links: SmallVec<[Ty; 16]>,
    metas: NameTable<&'t Name, Declared<'t>>,
    bound: NameTable<&'t Name, (&'t Var, Ty)>,
    free: NameTable<&'t Name, (&'t Var, Ty)>,
    /// From left to right.
    binders: Vec<&'t Var>,
    code: Vec<Code<'t>>,
    statements: SmallVec<[Statement<'t>; 1]>,
    /// The tree that is being read, until its size is known to be within the limit.
    uncounted: Option<&'t T>,
}

/// Types one term, with the type checker if need be.
pub(super) fn check<T: Tree>(
    signature: &Arc<SignatureData>,
    tree: &T,
) -> Result<Checked<T::Type>, Error> {
    Direct::check(signature, tree).map_or_else(|| Typing::check(signature, tree), Ok)
}

impl<'t, T: Tree> Direct<'t, T> {
    pub(super) fn new(signature: &'t Arc<SignatureData>) -> Self {
        Direct {
            signature,
            literals: None,
            links: SmallVec::new(),
            metas: NameTable::new(),
            bound: NameTable::new(),
            free: NameTable::new(),
            binders: Vec::new(),
            code: Vec::with_capacity(32),
            statements: SmallVec::new(),
            uncounted: None,
        }
    }

    /// Declares a metavariable, which the result has as it is given if it `is_kept`.
    pub(super) fn declare(&mut self, meta: &'t Meta, is_kept: bool) -> Option<()> {
        self.metas.place(&meta.0).is_none().then_some(())?;
        self.add_meta(meta, meta.0.types::<T::Type>().ok()?.len().saturating_sub(1), is_kept)
    }

    /// Declares variables of one type, for the next statement.
    pub(super) fn forall(&mut self, vars: &'t [Var], ty: &T::Type) -> Option<()> {
        let ty = plain_sort(self.signature, ty)?.0;
        vars.iter().try_for_each(|var| self.enter(var, ty, 0))
    }

    /// Adds a term, or the two sides of a constraint.
    pub(super) fn state(&mut self, sides: impl IntoIterator<Item = &'t T>) -> Option<()> {
        let ty = self.fresh();
        for side in sides {
            self.uncounted = Some(side);
            self.term(side, ty)?;
        }
        let vars = self.free.entries().iter().chain(self.bound.entries()).map(|entry| entry.1);
        let (free, end) = (self.free.len() as u32, self.code.len());
        self.statements.push(Statement { vars: vars.collect(), free, ty, end });
        self.free.truncate(0);
        self.bound.truncate(0);
        Some(())
    }

    fn sorts(&self) -> Ty {
        self.signature.sorts.len() as Ty
    }

    fn fresh(&mut self) -> Ty {
        let ty = self.sorts() + self.links.len() as Ty;
        self.links.push(ty);
        ty
    }

    /// It halves the path on its way.
    #[inline]
    fn find(&mut self, mut ty: Ty) -> Ty {
        let sorts = self.sorts();
        let next = |links: &[Ty], ty: Ty| ty.checked_sub(sorts).map_or(ty, |at| links[at as usize]);
        while next(&self.links, ty) != ty {
            let after = next(&self.links, next(&self.links, ty));
            self.links[(ty - sorts) as usize] = after;
            ty = after;
        }
        ty
    }

    #[inline]
    fn equate(&mut self, a: Ty, b: Ty) -> Option<()> {
        if a != b {
            let (a, b) = (self.find(a), self.find(b));
            if a != b {
                let later = a.max(b).checked_sub(self.sorts())?;
                self.links[later as usize] = a.min(b);
            }
        }
        Some(())
    }

    /// One of the signature's types.
    #[inline]
    fn declared(&self, ty: TermId) -> Option<Ty> {
        let terms = &self.signature.terms;
        let Head::Sort(sort) = terms.head(ty) else { return None };
        (terms.arity(ty) == 0).then_some(sort.0)
    }

    #[inline]
    fn stated(&self, name: &Name) -> Option<SmallVec<[Ty; 4]>> {
        let mut types = SmallVec::new();
        for ty in name.types::<T::Type>().ok()? {
            types.push(plain_sort(self.signature, ty)?.0);
        }
        Some(types)
    }

    fn add_meta(&mut self, meta: &'t Meta, arity: usize, is_kept: bool) -> Option<()> {
        let mut types = self.stated(&meta.0)?;
        if types.is_empty() {
            (0..=arity).for_each(|_| types.push(self.fresh()));
        }
        self.metas.push(&meta.0, Declared { meta, types, is_kept });
        Some(())
    }

    /// It must differ from the variables of its binder, which start at `first`.
    fn enter(&mut self, var: &'t Var, ty: Ty, first: usize) -> Option<()> {
        self.stated(&var.0)?;
        let is_new = self.bound.len() == first || self.bound.place(&var.0) < Some(first);
        is_new.then(|| self.bound.push(&var.0, (var, ty)))
    }

    fn term(&mut self, tree: &'t T, expected: Ty) -> Option<()> {
        if self.code.len() as u64 > UNCOUNTED
            && let Some(root) = self.uncounted.take()
        {
            require_small(root).ok()?;
        }
        let own = self.signature;
        let code = match tree.disassemble() {
            Root::Op(signature, op, ref fields) if Arc::ptr_eq(signature, own) => {
                let declared = &own.ops[op.index()];
                declared.generics.is_empty().then_some(())?;
                self.equate(expected, self.declared(declared.result)?)?;
                if !(fields.is_empty() && declared.args.is_empty()) {
                    grow(|| self.arguments(declared, fields))?;
                }
                Code::Node(Head::Op(op), declared.args.len() as u32)
            }
            Root::Var(var) => self.var(var, expected)?,
            Root::Meta(meta, params) => match self.literals.and_then(|all| all.get(meta)) {
                Some(value) => self.literal(value, expected)?,
                None => {
                    let place = self.metas.place(&meta.0).or_else(|| {
                        self.add_meta(meta, params.len(), true).map(|()| self.metas.len() - 1)
                    })?;
                    let stated = self.stated(&meta.0)?;
                    let types =
                        SmallVec::<[Ty; 4]>::from_slice(&self.metas.entries()[place].1.types);
                    let fits = |types: &[Ty]| types.len() == params.len() + 1;
                    (fits(&types) && (stated.is_empty() || fits(&stated))).then_some(())?;
                    types.iter().zip(&stated).try_for_each(|(&a, &b)| self.equate(a, b))?;
                    self.equate(expected, types[params.len()])?;
                    for (param, &ty) in params.iter().zip(&types) {
                        grow(|| self.term(param, ty))?;
                    }
                    Code::Node(Head::Meta(MetaId::new(place)), params.len() as u32)
                }
            },
            Root::Typed(term, ty) => {
                self.equate(expected, plain_sort(own, ty)?.0)?;
                return grow(|| self.term(term, expected));
            }
            Root::Literal(signature, literal) if Arc::ptr_eq(signature, own) => {
                self.equate(expected, literal.sort.0)?;
                Code::Literal(Box::new(literal))
            }
            _ => return None,
        };
        self.code.push(code);
        Some(())
    }

    #[inline]
    fn arguments(&mut self, op: &OpDecl, fields: &[FieldRef<'t, T>]) -> Option<()> {
        let (mut fields, outer) = (fields.iter(), self.bound.len());
        for arg in &op.args {
            for &ty in &arg.binders {
                let &Field::Binder(var) = fields.next()? else { return None };
                self.enter(var, self.declared(ty)?, outer)?;
                self.binders.push(var);
            }
            let &Field::Child(body) = fields.next()? else { return None };
            self.term(body, self.declared(arg.body)?)?;
            if !arg.binders.is_empty() {
                let vars = self.bound.entries()[outer..].iter().map(|(_, (var, _))| *var);
                self.code.extend(vars.map(Code::Binder));
                self.code.push(Code::Node(Head::Bind(arg.binders.len() as u32), 1));
                self.bound.truncate(outer);
            }
        }
        fields.next().is_none().then_some(())
    }

    fn var(&mut self, var: &'t Var, expected: Ty) -> Option<Code<'t>> {
        if let Some(&stated) = self.stated(&var.0)?.last() {
            self.equate(expected, stated)?;
        }
        let depth = self.bound.len() as u32;
        if let Some(level) = self.bound.place(&var.0) {
            self.equate(expected, self.bound.entries()[level].1.1)?;
            return Some(Code::Node(Head::Var(depth - 1 - level as u32), 0));
        }
        let place = self.free.place(&var.0).unwrap_or_else(|| {
            self.free.push(&var.0, (var, expected));
            self.free.len() - 1
        });
        self.equate(expected, self.free.entries()[place].1.1)?;
        Some(Code::Free { place: place as u32, depth })
    }

    /// A literal whose place must have told its sort by now.
    fn literal(&mut self, value: &Value, expected: Ty) -> Option<Code<'t>> {
        let sort = SortId(self.find(expected));
        let fits = match (
            literal_kind(self.signature.sorts.get(sort.index())?.carries.as_deref()?),
            value,
        ) {
            (LiteralKind::Integer { min, max }, Value::Integer(value)) => {
                (min..=max).contains(value)
            }
            (LiteralKind::Text, Value::Text(_)) => true,
            _ => false,
        };
        fits.then(|| Code::Literal(Box::new(Literal { sort, value: value.clone() })))
    }
}

#[cfg(test)]
mod tests;
