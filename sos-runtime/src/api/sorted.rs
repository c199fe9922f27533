//! Terms whose sort is a Rust type, so that rustc checks how they are put together.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ops::Deref;

use super::names::{Meta, Var};
use super::tree::{Field, Fields, Parts, Root};
use super::{Error, Signature, Sub, Tree};

pub(super) type TermOf<T> = <<T as Sort>::Signature as Signature>::Term;

/// A type of a language, as a Rust type.
///
/// `signature!` declares one for each `type`; other implementations are not supported.
pub trait Sort: Sized + 'static {
    /// The signature that declares it.
    type Signature: Signature + Default;

    /// The Rust type of its literals, or [`Infallible`](std::convert::Infallible) if it has none.
    type Value;

    #[doc(hidden)]
    fn literal(value: Self::Value) -> <Self::Signature as Signature>::Term;

    /// The same type as a value.
    fn ty() -> <Self::Signature as Signature>::Type;
}

/// A term of the sort `T`. It dereferences to the signature's enum of terms.
///
/// For a signature `Name`, `signature!` declares a module `name_sorted` with the sorts, and with
/// a function for each operator that takes and gives these terms. The macro shows an example.
///
/// rustc does not see names. That all uses of one free variable or metavariable agree on its sort
/// is checked where the term is used, as for any tree.
pub struct Sorted<T: Sort> {
    term: TermOf<T>,
    /// Whether it may hold a name that another term has at another sort, which rustc cannot see.
    pub(super) has_names: bool,
    sort: PhantomData<fn() -> T>,
}

impl<T: Sort> Sorted<T> {
    /// A literal, from the Rust value that it carries.
    pub fn literal(value: T::Value) -> Self {
        Sorted { has_names: false, ..trust(T::literal(value)) }
    }

    /// A variable of this sort.
    pub fn var(name: impl Into<Var>) -> Self {
        trust(Var(name.into().0.typed_as::<T, _, _>(|| [T::ty()])).into())
    }

    /// A metavariable of this sort, without parameters. [`SortedMeta`] has parameters.
    pub fn meta(name: impl Into<Meta>) -> Self {
        trust(Meta(name.into().0.typed_as::<T, _, _>(|| [T::ty()])).into())
    }

    /// `term`, if it can have this sort. One whose type is more general gets an ascription.
    pub fn check(term: TermOf<T>) -> Result<Self, Error> {
        let signature = T::Signature::default();
        if signature.type_of(&term)? == T::ty() {
            return Ok(trust(term));
        }
        let ascribed = ascribe(trust(term));
        signature.type_of(&ascribed).map(|_| ascribed)
    }

    /// The term, without its sort.
    pub fn into_term(self) -> <T::Signature as Signature>::Term {
        self.term
    }
}

impl<T: Sort> Deref for Sorted<T> {
    type Target = <T::Signature as Signature>::Term;

    fn deref(&self) -> &Self::Target {
        &self.term
    }
}

impl<T: Sort> Clone for Sorted<T> {
    fn clone(&self) -> Self {
        Sorted { term: self.term.clone(), ..*self }
    }
}

impl<T: Sort> PartialEq for Sorted<T> {
    fn eq(&self, other: &Self) -> bool {
        self.term == other.term
    }
}

impl<T: Sort> Eq for Sorted<T> {}

impl<T: Sort> Hash for Sorted<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.term.hash(state);
    }
}

impl<T: Sort> fmt::Display for Sorted<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.term, f)
    }
}

impl<T: Sort> fmt::Debug for Sorted<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.term, f)
    }
}

/// What can stand where a term of the sort `T` is expected: such a term, a reference to one, or a
/// Rust value that the sort carries. One that is no integer, string, `bool` or `char` needs
/// [`Sorted::literal`].
#[diagnostic::on_unimplemented(
    message = "expected a term of the sort `{T}`, found `{Self}`",
    label = "this has another sort"
)]
pub trait IntoSorted<T: Sort> {
    /// The term.
    fn into_sorted(self) -> Sorted<T>;
}

#[diagnostic::do_not_recommend]
impl<T: Sort> IntoSorted<T> for Sorted<T> {
    fn into_sorted(self) -> Sorted<T> {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<T: Sort> IntoSorted<T> for &Sorted<T> {
    fn into_sorted(self) -> Sorted<T> {
        self.clone()
    }
}

/// A metavariable of the sort `T`, whose parameters have the sorts in the tuple `P`, up to six.
pub struct SortedMeta<P, T> {
    meta: Meta,
    sorts: PhantomData<fn(P) -> T>,
}

impl<P, T> SortedMeta<P, T> {
    /// The metavariable of this name.
    pub fn new(name: impl Into<Meta>) -> Self {
        SortedMeta { meta: name.into(), sorts: PhantomData }
    }
}

impl<P, T> Clone for SortedMeta<P, T> {
    fn clone(&self) -> Self {
        SortedMeta::new(&self.meta)
    }
}

impl<P, T> fmt::Debug for SortedMeta<P, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.meta, f)
    }
}

impl<P, T> From<&SortedMeta<P, T>> for Meta {
    fn from(sorted: &SortedMeta<P, T>) -> Meta {
        sorted.meta.clone()
    }
}

macro_rules! arities {
    ($(($($param:ident: $sort:ident),+))*) => {$(
        impl<T: Sort, $($sort: Sort<Signature = T::Signature>),+> SortedMeta<($($sort,)+), T> {
            /// The term `self[params]`.
            pub fn at(&self, $($param: impl IntoSorted<$sort>),+) -> Sorted<T> {
                let meta = Meta(self.meta.0.clone().typed_as::<Self, _, _>(|| [$($sort::ty(),)+ T::ty()]));
                trust(meta.at([$($param.into_sorted().term),+]))
            }
        }
    )*};
}

arities! {
    (a: A)
    (a: A, b: B)
    (a: A, b: B, c: C)
    (a: A, b: B, c: C, d: D)
    (a: A, b: B, c: C, d: D, e: E)
    (a: A, b: B, c: C, d: D, e: E, f: F)
}

// The rest is what the generated constructors are made of.

/// A field, and whether it has names.
type Slot<T> = (Option<Field<Var, Sub<TermOf<T>>>>, bool);

#[inline]
fn trust<T: Sort>(term: TermOf<T>) -> Sorted<T> {
    Sorted { term, has_names: true, sort: PhantomData }
}

/// The variable of a binder, which no other binder can capture.
pub fn bound<T: Sort>() -> Sorted<T> {
    Sorted { has_names: false, ..Sorted::var(Var::fresh("x")) }
}

/// The field for a variable from [`bound`].
pub fn binder<T: Sort>(bound: &Sorted<T>) -> Slot<T> {
    let Root::Var(var) = bound.disassemble() else { unreachable!("`bound` gives a variable") };
    (Some(Field::Binder(var.clone())), false)
}

/// The field for an argument or its body.
#[inline]
pub fn child<T: Sort>(term: impl IntoSorted<T>) -> Slot<T> {
    let Sorted { term, has_names, .. } = term.into_sorted();
    (Some(Field::Child(Sub::new(term))), has_names)
}

/// The operator with this number, whose result has the sort `T`.
#[inline]
pub fn apply<T: Sort, const N: usize>(op: u32, slots: [Slot<T>; N]) -> Sorted<T> {
    let (signature, has_names) = (T::Signature::default(), slots.iter().any(|slot| slot.1));
    let mut fields = slots.map(|slot| slot.0);
    let term = Tree::assemble(Parts::Node(signature.data(), op, Fields::new(&mut fields)));
    Sorted { has_names, ..trust(term) }
}

/// States the sort in the term, for an operator whose arguments do not determine it.
pub fn ascribe<T: Sort>(term: Sorted<T>) -> Sorted<T> {
    Sorted { term: Tree::assemble(Parts::Typed(Sub::new(term.term), T::ty())), ..term }
}
