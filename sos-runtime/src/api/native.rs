//! What the Rust expressions in a `theory!` need at run time.

#![allow(missing_docs)]

use std::ops;
use std::sync::Arc;

use sos_kernel::{Function, TheoryData};

/// Gives each Rust expression of `theory` its function, from its `own` or from its `parents`.
pub(super) fn link(theory: &mut TheoryData, own: &[(&str, Function)], parents: &[&TheoryData]) {
    let inherited = parents.iter().flat_map(|parent| parent.schemas());
    let inherited = inherited.flat_map(|it| it.2.conditions.expressions());
    let inherited =
        inherited.filter_map(|it| Some((&*it.native.as_ref()?.key, it.native.as_ref()?.function?)));
    let known: Vec<_> = own.iter().copied().chain(inherited).collect();
    for schema in theory.axioms.iter_mut().filter_map(|axiom| axiom.schema.as_mut()) {
        let expressions = Arc::make_mut(schema).conditions.expressions_mut();
        for native in expressions.filter_map(|expression| expression.native.as_mut()) {
            native.function = known.iter().find(|it| it.0 == native.key).map(|it| it.1);
        }
    }
}

/// The operands of an arithmetic operator. Method lookup prefers [`Checked`], which integers have,
/// so that an overflow gives no value in an optimised build either.
pub struct Operands<A, B>(pub Option<(A, B)>);

impl<A, B> Operands<A, B> {
    fn take(&mut self) -> (A, B) {
        self.0.take().expect("the operator is applied once")
    }
}

macro_rules! arithmetic {
    ($($name:ident $trait:ident $plain:ident $checked:ident),*) => {
        pub trait Integer: Sized {
            $(fn $checked(self, other: Self) -> Option<Self>;)*
        }

        macro_rules! integer {
            ($ty:ty) => {
                impl Integer for $ty {
                    $(fn $checked(self, other: Self) -> Option<Self> {
                        <$ty>::$checked(self, other)
                    })*
                }
            };
        }

        pub trait Checked<T> {
            $(fn $name(self) -> T;)*
        }

        impl<T: Integer> Checked<T> for Operands<T, T> {
            $(fn $name(mut self) -> T {
                let (a, b) = self.take();
                // Unlike a panic, this prints nothing.
                a.$checked(b).unwrap_or_else(|| std::panic::resume_unwind(Box::new(())))
            })*
        }

        pub trait Unchecked<A, B> {
            $(fn $name(&mut self) -> A::Output where A: ops::$trait<B>;)*
        }

        impl<A, B> Unchecked<A, B> for Operands<A, B> {
            $(fn $name(&mut self) -> A::Output where A: ops::$trait<B> {
                let (a, b) = self.take();
                ops::$trait::$plain(a, b)
            })*
        }
    };
}

arithmetic! {
    sos_add Add add checked_add, sos_sub Sub sub checked_sub, sos_mul Mul mul checked_mul,
    sos_div Div div checked_div, sos_rem Rem rem checked_rem
}

macro_rules! integers {
    ($($ty:ty),*) => { $(integer!($ty);)* };
}

integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
