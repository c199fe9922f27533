//! Typed constructors that build in a [`Solver`], with no allocation and no `Result` at each node.
//!
//! For a signature `Name`, `signature!` declares a module `name_sorted::recipes` with a function for
//! each operator. It takes [`Part`]s and gives a [`Recipe`], which [`Solver::build`] turns into a
//! [`Handle`]. rustc checks the number of arguments, and the sorts of nested recipes and literals.
//! The documentation of `signature!` has an example.

use std::fmt;
use std::marker::PhantomData;

use sos_kernel::OpId;

use super::{Handle, IntoSorted, Scope, Signature, Solver, Sort, Sorted};

/// A term of the sort `T` that [`Solver::build`] has yet to make.
#[must_use = "a recipe makes nothing until `Solver::build` is given it"]
#[derive(Clone, Copy)]
pub struct Recipe<T, F>(F, PhantomData<fn() -> T>);

/// Stands for a sort with a generic in it. The solver checks those when it builds.
#[derive(Clone, Copy, Debug)]
pub enum Inferred {}

/// What can stand in a [`Recipe`] where the sort `T` is expected: a recipe, a [`Handle`], a
/// [`Sorted`] term, or an integer, string, `bool` or `char` that the sort carries.
///
/// Other implementations are not supported.
#[diagnostic::on_unimplemented(
    message = "expected a handle or a recipe of the sort `{T}`, found `{Self}`",
    label = "this has another sort"
)]
pub trait Part<S: Signature, T> {
    #[doc(hidden)]
    fn make(self, solver: &mut Solver<S>) -> Handle;
}

impl<S: Signature> Solver<S> {
    /// Makes the term that `recipe` describes.
    ///
    /// Only a [`Handle`] in it can be wrong: stale, of another sort, or out of scope. The result
    /// then stands for that error, and each method that is given it returns the error.
    #[inline(always)]
    pub fn build<T>(&mut self, recipe: Recipe<T, impl FnOnce(&mut Self) -> Handle>) -> Handle {
        (recipe.0)(self)
    }
}

/// A new metavariable without parameters.
#[inline(always)]
pub fn unknown<T: Sort>() -> Recipe<T, impl FnOnce(&mut Solver<T::Signature>) -> Handle + Copy> {
    recipe(|solver: &mut Solver<T::Signature>| {
        let made = solver.unknown_of(&T::ty());
        solver.deferring(made)
    })
}

/// The literal that carries `value`.
pub fn literal<T: Sort>(
    value: T::Value,
) -> Recipe<T, impl FnOnce(&mut Solver<T::Signature>) -> Handle> {
    recipe(|solver: &mut Solver<T::Signature>| {
        Part::<_, T>::make(Sorted::<T>::literal(value), solver)
    })
}

/// The argument `vars. body`, as [`Solver::bind`] makes it.
pub fn bind<S: Signature, T, const N: usize>(
    vars: [Handle; N],
    body: impl Part<S, T>,
) -> impl Part<S, T> {
    Bound(vars, body)
}

struct Bound<B, const N: usize>([Handle; N], B);

impl<S: Signature, T, B: Part<S, T>, const N: usize> Part<S, T> for Bound<B, N> {
    fn make(self, solver: &mut Solver<S>) -> Handle {
        let body = self.1.make(solver);
        let argument = solver.bind(&self.0, body);
        solver.deferring(argument)
    }
}

impl<S: Signature, T> Part<S, T> for Handle {
    #[inline(always)]
    fn make(self, _: &mut Solver<S>) -> Handle {
        self
    }
}

macro_rules! recipes {
    ($([$($bounds:tt)*] $own:ty => $expected:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<S: Signature, F: FnOnce(&mut Solver<S>) -> Handle, $($bounds)*> Part<S, $expected>
            for Recipe<$own, F>
        {
            #[inline(always)]
            fn make(self, solver: &mut Solver<S>) -> Handle {
                solver.build(self)
            }
        }
    )*};
}

recipes!([T] T => T, [T: Sort] T => Inferred, [T: Sort] Inferred => T);

macro_rules! values {
    ($($value:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Sort> Part<T::Signature, T> for $value
        where
            Self: IntoSorted<T>,
        {
            fn make(self, solver: &mut Solver<T::Signature>) -> Handle {
                let made = solver.add(Scope::EMPTY, &self.into_sorted());
                solver.deferring(made)
            }
        }
    )*};
}

values!(Sorted<T>, &Sorted<T>, &str, String, bool, char);
values!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

impl<T, F> fmt::Debug for Recipe<T, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recipe").finish_non_exhaustive()
    }
}

// The rest is what the generated constructors are made of.

#[inline(always)]
fn recipe<T, F>(make: F) -> Recipe<T, F> {
    Recipe(make, PhantomData)
}

/// The operator with this number, over what `args` makes.
#[doc(hidden)]
#[inline(always)]
pub fn __node<S: Signature, T, const N: usize>(
    op: u32,
    args: impl FnOnce(&mut Solver<S>) -> [Handle; N],
) -> Recipe<T, impl FnOnce(&mut Solver<S>) -> Handle> {
    recipe(move |solver: &mut Solver<S>| {
        let args = args(solver);
        solver.node(OpId(op), &args)
    })
}
