//! What a [`Solver`](super::Solver) hands out.
//!
//! Each carries the epoch in which it was made. Epochs are unique across solvers, and a rollback
//! ends those that it undoes, so a stale handle is always recognised.

use std::hash::{Hash, Hasher};
use std::ops::Deref;

use smallvec::SmallVec;
use sos_kernel::{MetaId, TermId};

use crate::{Signature, Var};

/// A well-typed term in a [`Solver`](crate::Solver), or an operator's argument with its binders.
///
/// It is valid until a rollback to a snapshot that was taken before the handle was obtained.
///
/// `==` compares nodes, as for pointers, and no binding changes it. An argument from
/// [`Solver::view`](crate::Solver::view) equals the handle that the term was built from, unless it had
/// to be moved under more binders. Two terms that were built apart may look alike and yet differ.
#[derive(Clone, Copy, Debug)]
pub struct Handle {
    pub(super) epoch: u64,
    /// The epoch of its node, which tells it from one that had its id before a rollback.
    pub(super) birth: u64,
    pub(super) term: TermId,
    pub(super) ty: TermId,
    /// The scope of its loose variables, 0 if there are none. For an argument, that of its body.
    pub(super) scope: u32,
    /// The number of variables that it binds.
    pub(super) binds: u32,
}

/// A type in a [`Solver`](crate::Solver). `==` compares nodes, as for a [`Handle`].
#[derive(Clone, Copy, Debug)]
pub struct TypeHandle {
    pub(super) epoch: u64,
    pub(super) birth: u64,
    pub(super) ty: TermId,
}

/// Epochs differ between runs, so a hash leaves them out, and a map keeps one order.
macro_rules! identity {
    ($handle:ident: $birth:ident, $($field:ident),*) => {
        impl PartialEq for $handle {
            fn eq(&self, other: &Self) -> bool {
                self.$birth == other.$birth $(&& self.$field == other.$field)*
            }
        }

        impl Eq for $handle {}

        impl Hash for $handle {
            fn hash<H: Hasher>(&self, state: &mut H) {
                $(self.$field.hash(state);)*
            }
        }
    };
}

identity!(Handle: birth, term, scope);
identity!(TypeHandle: birth, ty);
identity!(MetaHandle: epoch, id);
identity!(Scope: epoch, id);

/// A metavariable of a [`Solver`](crate::Solver). It is valid as long as the metavariable exists.
#[derive(Clone, Copy, Debug)]
pub struct MetaHandle {
    pub(super) epoch: u64,
    pub(super) id: MetaId,
}

/// A list of typed variables in a [`Solver`](crate::Solver), each inside those before it.
#[derive(Clone, Copy, Debug)]
pub struct Scope {
    pub(super) epoch: u64,
    pub(super) id: u32,
}

impl Scope {
    /// The scope without variables, which every solver has.
    pub const EMPTY: Scope = Scope { epoch: 0, id: 0 };
}

/// A state that a [`Solver`](crate::Solver) can return to, any number of times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Snapshot(pub(super) u64);

/// The root of a term, from [`Solver::view`](crate::Solver::view).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum View<S: Signature> {
    /// An operator with its arguments.
    Op(S::Op, Arguments),
    /// A metavariable without a value, with its parameters.
    Meta(MetaHandle, Arguments),
    /// A variable or a constant.
    Var(Var),
    /// A literal.
    Literal(S::Term),
}

/// A short list of handles. It dereferences to a slice.
#[derive(Clone, Debug, Default)]
pub struct Arguments(pub(super) SmallVec<[Handle; 3]>);

impl Deref for Arguments {
    type Target = [Handle];

    #[inline]
    fn deref(&self) -> &[Handle] {
        &self.0
    }
}
