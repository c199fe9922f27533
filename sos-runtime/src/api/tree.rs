//! Terms and types as Rust enums.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sos_kernel::stack::{grow, grow_shallow};
use sos_kernel::{Literal, OpId, SignatureData, SortId};

use super::{Error, Meta, Var};

/// A child of a term or a type: a shared pointer that can be dropped at any depth.
///
/// It dereferences to the child, so `match &**child` goes one level down.
pub struct Sub<T>(Option<Arc<T>>);

impl<T> Sub<T> {
    /// Moves `tree` to the heap.
    pub fn new(tree: T) -> Sub<T> {
        Sub(Some(Arc::new(tree)))
    }

    /// The child's address, if a walk may meet it again.
    #[inline]
    pub(super) fn shared(&self) -> Option<usize> {
        self.0.as_ref().filter(|arc| Arc::strong_count(arc) > 1).map(|arc| Arc::as_ptr(arc).addr())
    }
}

impl<T> Deref for Sub<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_deref().expect("only `drop` takes the child")
    }
}

impl<T> AsRef<T> for Sub<T> {
    fn as_ref(&self) -> &T {
        self
    }
}

impl<T> Drop for Sub<T> {
    fn drop(&mut self) {
        grow_shallow(|| drop(self.0.take()));
    }
}

impl<T> Clone for Sub<T> {
    fn clone(&self) -> Self {
        Sub(self.0.clone())
    }
}

impl<T> From<T> for Sub<T> {
    fn from(tree: T) -> Self {
        Sub::new(tree)
    }
}

impl<T: PartialEq> PartialEq for Sub<T> {
    fn eq(&self, other: &Self) -> bool {
        grow(|| **self == **other)
    }
}

impl<T: Eq> Eq for Sub<T> {}

impl<T: Hash> Hash for Sub<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        grow(|| (**self).hash(state));
    }
}

impl<T: fmt::Display> fmt::Display for Sub<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        grow(|| (**self).fmt(f))
    }
}

impl<T: fmt::Debug> fmt::Debug for Sub<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        grow(|| (**self).fmt(f))
    }
}

/// What the terms and the types of every signature have in common.
///
/// A tree is plain data, and is type-checked where it is used. Cloning copies one node, `==` ignores
/// the names of bound variables, and no operation is limited by the stack. `signature!` implements
/// this trait; other implementations are not supported.
pub trait Tree: Clone + Eq + Hash + fmt::Display + fmt::Debug + Send + Sync + 'static {
    /// The types of the same signature.
    type Type: Tree<Type = Self::Type>;

    #[doc(hidden)]
    fn disassemble(&self) -> Root<'_, Self>;

    #[doc(hidden)]
    fn assemble(parts: Parts<'_, Self>) -> Self;

    /// The direct subterms, from left to right.
    fn children(&self) -> Vec<&Self> {
        let mut children = Vec::new();
        self.disassemble().for_each_child(|sub| children.push(&**sub));
        children
    }

    /// The same root and binders, over `f` of each direct subterm.
    fn map_children(&self, mut f: impl FnMut(&Self) -> Self) -> Self {
        let Ok(tree) = self.try_map_children(|child| Ok::<_, std::convert::Infallible>(f(child)));
        tree
    }

    /// The same as [`Tree::map_children`], but stops at the first error.
    fn try_map_children<E>(&self, mut f: impl FnMut(&Self) -> Result<Self, E>) -> Result<Self, E> {
        let mut map = |sub: &Sub<Self>| grow(|| f(sub)).map(Sub::new);
        Ok(Self::assemble(match self.disassemble() {
            Root::Var(_) | Root::Literal(..) | Root::Unknown(_) => return Ok(self.clone()),
            Root::Meta(meta, params) => {
                Parts::Meta(meta.clone(), params.iter().map(map).collect::<Result<_, E>>()?)
            }
            Root::Typed(term, ty) => Parts::Typed(map(term)?, ty.clone()),
            Root::Op(signature, OpId(id), fields) | Root::Sort(signature, SortId(id), fields) => {
                let mut mapped = FieldBuffer::new();
                for field in fields {
                    mapped.push(Some(match field {
                        Field::Binder(var) => Field::Binder(var.clone()),
                        Field::Child(sub) => Field::Child(map(sub)?),
                    }));
                }
                return Ok(Self::assemble(Parts::Node(signature, id, Fields::new(&mut mapped))));
            }
        }))
    }

    /// Its text with each variable's own name, where `Display` writes `x1` for a bound one.
    ///
    /// A name that is taken gets a number. A capitalised one is kept, so the text may not parse.
    fn to_named_string(&self) -> String;

    /// The variables that no binder captures, in order of first occurrence.
    fn free_vars(&self) -> Vec<Var>;

    /// The metavariables, each once.
    fn metas(&self) -> Vec<Meta>;
}

impl Var {
    /// The same variable, which must have this type wherever it occurs. Otherwise it is inferred.
    pub fn typed<Y: Tree<Type = Y>>(self, ty: Y) -> Var {
        Var(self.0.typed([ty]))
    }
}

impl Meta {
    /// The same metavariable with the type `[params]result`. Otherwise that is inferred.
    pub fn typed<Y: Tree<Type = Y>>(self, params: impl IntoIterator<Item = Y>, result: Y) -> Meta {
        Meta(self.0.typed(params.into_iter().chain([result])))
    }

    /// The term `self[params]`.
    pub fn at<T: Tree + From<Meta>>(&self, params: impl IntoIterator<Item = impl Into<T>>) -> T {
        let params = params.into_iter().map(|param| Sub::new(param.into())).collect();
        T::assemble(Parts::Meta(self.clone(), params))
    }
}

/// One field of an operator's variant. The binders of an argument precede it.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Field<V, C> {
    Binder(V),
    Child(C),
}

#[allow(missing_docs)]
pub type FieldRef<'a, T> = Field<&'a Var, &'a Sub<T>>;
#[allow(missing_docs)]
pub type FieldRefs<'a, T> = SmallVec<[FieldRef<'a, T>; 4]>;

/// The root of a tree.
#[allow(missing_docs)]
pub enum Root<'a, T: Tree> {
    Var(&'a Var),
    Meta(&'a Meta, &'a [Sub<T>]),
    Typed(&'a Sub<T>, &'a T::Type),
    Op(&'a Arc<SignatureData>, OpId, FieldRefs<'a, T>),
    Literal(&'a Arc<SignatureData>, Literal),
    Sort(&'a Arc<SignatureData>, SortId, FieldRefs<'a, T>),
    Unknown(u32),
}

impl<'a, T: Tree> Root<'a, T> {
    #[inline]
    pub(super) fn for_each_child(&self, mut f: impl FnMut(&'a Sub<T>)) {
        match self {
            Root::Var(_) | Root::Literal(..) | Root::Unknown(_) => {}
            Root::Meta(_, params) => params.iter().for_each(f),
            Root::Typed(term, _) => f(term),
            Root::Op(.., fields) | Root::Sort(.., fields) => {
                for field in fields {
                    if let Field::Child(sub) = field {
                        f(sub);
                    }
                }
            }
        }
    }
}

/// What a tree is made from. The callers give a term only a term's parts, and a type a type's.
#[allow(missing_docs)]
pub enum Parts<'a, T: Tree> {
    Var(Var),
    Meta(Meta, Vec<Sub<T>>),
    Typed(Sub<T>, T::Type),
    /// An operator or a sort.
    Node(&'a Arc<SignatureData>, u32, Fields<'a, T>),
    Literal(&'a Arc<SignatureData>, &'a Literal),
    Unknown(u32),
}

/// Holds the fields of a node until [`Fields`] hands them out.
pub(super) type FieldBuffer<T> = SmallVec<[Option<Field<Var, Sub<T>>>; 4]>;

/// The fields of a node, to be taken in order.
pub struct Fields<'a, T>(std::slice::IterMut<'a, Option<Field<Var, Sub<T>>>>);

#[allow(missing_docs)]
impl<'a, T> Fields<'a, T> {
    pub(super) fn new(fields: &'a mut [Option<Field<Var, Sub<T>>>]) -> Self {
        Fields(fields.iter_mut())
    }

    pub fn binder(&mut self) -> Var {
        let Some(Field::Binder(var)) = self.next() else { unreachable!("the node binds here") };
        var
    }

    pub fn child(&mut self) -> Sub<T> {
        let Some(Field::Child(sub)) = self.next() else { unreachable!("the node has a child") };
        sub
    }
}

impl<T> Iterator for Fields<'_, T> {
    type Item = Field<Var, Sub<T>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()?.take()
    }
}

/// The sort of `own` that the type `ty` is, if it has no arguments.
#[inline]
pub(super) fn plain_sort<Y: Tree>(own: &Arc<SignatureData>, ty: &Y) -> Option<SortId> {
    let Root::Sort(signature, sort, fields) = &ty.disassemble() else { return None };
    let is_plain = fields.is_empty() && signature.sorts[sort.index()].generics.is_empty();
    (Arc::ptr_eq(signature, own) && is_plain).then_some(*sort)
}

/// Type checking visits a shared subterm each time that it occurs, so it takes no more than this.
const MAX_NODES: u64 = 1 << 24;

/// A walk that visits each occurrence may take this many nodes before it asks [`require_small`].
pub(super) const UNCOUNTED: u64 = 1 << 16;

/// Gives the number of nodes.
pub(super) fn require_small<T: Tree>(tree: &T) -> Result<usize, Error> {
    let size = size(tree, &mut FxHashMap::default());
    if size <= MAX_NODES {
        return Ok(size as usize);
    }
    Err(Error::invalid(format!("written out, this would have more than {MAX_NODES} nodes")))
}

fn size<T: Tree>(tree: &T, seen: &mut FxHashMap<usize, u64>) -> u64 {
    let mut total = 1u64;
    tree.disassemble().for_each_child(|sub| {
        let key = sub.shared();
        let size = key.and_then(|key| seen.get(&key).copied()).unwrap_or_else(|| {
            let size = grow(|| size(&**sub, seen));
            // Counting a small subterm again is quicker than remembering it.
            if let Some(key) = key.filter(|_| size >= 16) {
                seen.insert(key, size);
            }
            size
        });
        total = total.saturating_add(size);
    });
    total
}
