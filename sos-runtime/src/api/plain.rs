//! A quick test that spares most spliced terms the type checker. It allocates nothing.

use std::sync::Arc;

use smallvec::SmallVec;
use sos_kernel::stack::grow;
use sos_kernel::{Head, OpDecl, SignatureData, SortId, TermId};

use super::names::Name;
use super::tree::{Field, FieldRef, Root, plain_sort};
use super::{Tree, Var};

/// A term with more nodes, which sharing can make of any size, or with more names is left to the
/// type checker.
const MOST_NODES: u32 = 1 << 20;
const MOST_NAMES: usize = 8;

/// Accepts only well-typed terms without generics and parameters, whose names agree on their sorts.
pub(super) struct PlainCheck<'a> {
    signature: &'a Arc<SignatureData>,
    /// The names around the terms, in ascending order, each with its sort if that is plain.
    around: &'a [(String, Option<SortId>)],
    bound: SmallVec<[(&'a Var, SortId); MOST_NAMES]>,
    free: SmallVec<[(&'a Name, SortId); MOST_NAMES]>,
    nodes: u32,
}

impl<'a> PlainCheck<'a> {
    #[inline]
    pub(super) fn new(
        signature: &'a Arc<SignatureData>,
        around: &'a [(String, Option<SortId>)],
    ) -> Self {
        PlainCheck { signature, around, bound: SmallVec::new(), free: SmallVec::new(), nodes: 0 }
    }

    pub(super) fn has_sort<T: Tree>(&mut self, term: &'a T, sort: SortId) -> bool {
        let own = self.signature;
        self.nodes += 1;
        match &term.disassemble() {
            Root::Op(signature, op, fields) if Arc::ptr_eq(signature, own) => {
                let declared = &own.ops[op.index()];
                self.nodes < MOST_NODES
                    && self.sort(declared.result) == Some(sort)
                    && grow(|| self.has_arguments(declared, fields)) == Some(true)
            }
            Root::Literal(signature, literal) => {
                Arc::ptr_eq(signature, own) && literal.sort == sort
            }
            &Root::Var(var) if self.may_state::<T>(&var.0, sort) => {
                match self.bound.iter().rfind(|(bound, _)| *bound == var) {
                    Some(&(_, bound)) => bound == sort,
                    None => self.is_free_at(&var.0, sort),
                }
            }
            &Root::Meta(meta, []) => {
                self.may_state::<T>(&meta.0, sort) && self.is_free_at(&meta.0, sort)
            }
            _ => false,
        }
    }

    #[inline]
    fn sort(&self, ty: TermId) -> Option<SortId> {
        let terms = &self.signature.terms;
        let Head::Sort(sort) = terms.head(ty) else { return None };
        (terms.arity(ty) == 0).then_some(sort)
    }

    fn has_arguments<T: Tree>(
        &mut self,
        op: &OpDecl,
        mut fields: &[FieldRef<'a, T>],
    ) -> Option<bool> {
        for arg in &op.args {
            let (sort, depth) = (self.sort(arg.body)?, self.bound.len());
            let body;
            (body, fields) = match (&arg.binders[..], fields) {
                ([], &[Field::Child(body), ref rest @ ..]) => (body, rest),
                (&[ty], &[Field::Binder(var), Field::Child(body), ref rest @ ..])
                    if depth < MOST_NAMES =>
                {
                    self.bound.push((var, self.sort(ty)?));
                    (body, rest)
                }
                _ => return None,
            };
            self.has_sort(&**body, sort).then_some(())?;
            self.bound.truncate(depth);
        }
        Some(fields.is_empty())
    }

    /// Whether `name` states no type but `sort`.
    fn may_state<T: Tree>(&self, name: &Name, sort: SortId) -> bool {
        match name.types::<T::Type>() {
            Ok([]) => true,
            Ok([ty]) => plain_sort(self.signature, ty) == Some(sort),
            _ => false,
        }
    }

    /// It asks one sort of all names with one text, captured or not, which is more than is needed.
    fn is_free_at(&mut self, name: &'a Name, sort: SortId) -> bool {
        if let Ok(place) = self.around.binary_search_by(|(text, _)| (**text).cmp(name.text())) {
            return self.around[place].1 == Some(sort);
        }
        if let Some(&(_, known)) = self.free.iter().find(|(known, _)| *known == name) {
            return known == sort;
        }
        let has_room = self.free.len() < MOST_NAMES;
        self.free.extend(has_room.then_some((name, sort)));
        has_room
    }
}
