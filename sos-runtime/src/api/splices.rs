//! Has rustc check the sort of each spliced [`Sorted`] against its place.
//!
//! The macro writes the sort of each place as a `PhantomData`. A splice that is no `Sorted` fits
//! every place here, and is checked when the program runs.

#![allow(missing_docs)]

use std::convert::Infallible;
use std::marker::PhantomData;

use super::sorted::{Sort, Sorted};
use super::template::Splice;
use super::{Signature, Tree};

/// A signature's sort number `SORT` as a Rust type. `Args` is a tuple of places.
pub trait HasSort<const SORT: u32, Args> {
    type Sort;
}

#[inline]
pub fn place<S: HasSort<SORT, Args>, const SORT: u32, Args>(_: Args) -> PhantomData<S::Sort> {
    PhantomData
}

/// A place whose sort is left to the splices. Given `|never| match never {}`, rustc has a type to
/// fall back on if none of them decides it.
#[inline]
pub fn open_place<T>(_: fn(Infallible) -> T) -> PhantomData<T> {
    PhantomData
}

pub struct Unsorted;
pub struct OfSort<T>(PhantomData<T>);

/// A value that can be spliced as a term `T`, with what rustc knows of its sort.
///
/// The implementations do not overlap only because a `Sorted` is not `Into<T>`.
#[diagnostic::on_unimplemented(message = "`{Self}` cannot be spliced as a `{T}`")]
pub trait Spliced<T: Tree, Known> {
    fn splice(self) -> Splice<T>;
}

impl<T: Tree, V: Into<T>> Spliced<T, Unsorted> for V {
    #[inline]
    fn splice(self) -> Splice<T> {
        Splice::Term(self.into())
    }
}

#[diagnostic::do_not_recommend]
impl<T: Tree, A: Sort<Signature: Signature<Term = T>>> Spliced<T, OfSort<A>> for Sorted<A> {
    #[inline]
    fn splice(self) -> Splice<T> {
        match self.has_names {
            true => Splice::Named(self.into_term()),
            false => Splice::Sorted(self.into_term()),
        }
    }
}

#[diagnostic::do_not_recommend]
impl<T: Tree, A: Sort<Signature: Signature<Term = T>>> Spliced<T, OfSort<A>> for &Sorted<A> {
    #[inline]
    fn splice(self) -> Splice<T> {
        Spliced::<T, OfSort<A>>::splice(Sorted::clone(self))
    }
}

/// It is the value that implements this, so that rustc blames the value.
#[diagnostic::on_unimplemented(
    message = "expected a splice of the sort `{Place}`, found `{Self}`",
    label = "this has another sort"
)]
pub trait Fits<Known, Place> {}

#[diagnostic::do_not_recommend]
impl<V, Place> Fits<Unsorted, Place> for V {}
#[diagnostic::do_not_recommend]
impl<V, Place> Fits<OfSort<Place>, Place> for V {}

#[inline]
pub fn splice<T: Tree, V, Known, Place>(_: PhantomData<Place>, value: V) -> Splice<T>
where
    V: Spliced<T, Known> + Fits<Known, Place>,
{
    value.splice()
}

/// For a place whose sort is too large to write as a Rust type.
pub fn unsorted_splice<T: Tree, Known>(value: impl Spliced<T, Known>) -> Splice<T> {
    match value.splice() {
        Splice::Sorted(term) | Splice::Named(term) => Splice::Term(term),
        splice => splice,
    }
}
