//! A solver's failures and postponed constraints, as data.

use std::any::Any;
use std::sync::Arc;

use super::{Cause, Error, Signature, Var};

/// What a caller has given to `Solver::set_tag`.
pub(super) type Tag = Arc<dyn Any + Send + Sync>;

/// Why a [`Solver`](crate::Solver) refused a constraint, from [`Error::failure`].
///
/// ```
/// use sos_runtime::{Cause, DynSignature, File, Signature, Solver};
///
/// let file = File::parse("signature Types { type Ty; op int, bool -> Ty; op list(Ty) -> Ty; }
///                         theory Free for Types {}")?;
/// let theory = file.theory("Free").unwrap();
/// let term = |text| theory.signature().parse_term(text);
/// let mut solver = Solver::new(theory);
///
/// solver.set_tag("line 1");
/// solver.unify_terms(&term("X")?, &term("list(int)")?)?;
/// solver.set_tag("line 2");
/// let error = solver.unify_terms(&term("X")?, &term("list(bool)")?).unwrap_err();
///
/// let failure = error.failure::<DynSignature>().unwrap();
/// assert_eq!(failure.cause(), Cause::Clash);
/// assert_eq!((failure.left().term(), failure.left().path()), (&term("int")?, &[0][..]));
/// assert_eq!(failure.left().tag(), Some(&"line 1"));
/// assert_eq!(Vec::from_iter(failure.tags::<&str>()), [&"line 1", &"line 2"]);
/// # Ok::<(), sos_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Failure<S: Signature> {
    pub(super) cause: Cause,
    pub(super) vars: Vec<Var>,
    pub(super) sides: [Side<S>; 2],
    pub(super) constraints: Vec<usize>,
    pub(super) tags: Vec<Tag>,
}

/// One of the two subterms of a [`Failure`].
#[derive(Clone, Debug)]
pub struct Side<S: Signature> {
    pub(super) term: S::Term,
    pub(super) path: Vec<usize>,
    pub(super) tag: Option<Tag>,
}

impl Error {
    /// The subterms that a [`Solver`](crate::Solver) for the signature `S` could not make equal.
    pub fn failure<S: Signature>(&self) -> Option<&Failure<S>> {
        self.details()?.downcast_ref()
    }
}

impl<S: Signature> Failure<S> {
    /// Its kind.
    pub fn cause(&self) -> Cause {
        self.cause
    }

    /// The subterm from the left side of [the constraint that fails](crate::Refutation::constraint).
    pub fn left(&self) -> &Side<S> {
        &self.sides[0]
    }

    /// The subterm from its right side.
    pub fn right(&self) -> &Side<S> {
        &self.sides[1]
    }

    /// The variables in scope of both subterms, outermost first.
    pub fn vars(&self) -> &[Var] {
        &self.vars
    }

    /// The numbers of the constraints that led there, ascending: the one that was refused, a
    /// postponed one that it woke, and those whose bindings lie on the way to the two subterms.
    ///
    /// Bindings count from the first call of [`Solver::set_tag`](crate::Solver::set_tag) on.
    pub fn constraints(&self) -> &[usize] {
        &self.constraints
    }

    /// The tags of those constraints that have one of the type `T`, in the same order.
    pub fn tags<T: Any>(&self) -> impl Iterator<Item = &T> {
        self.tags.iter().filter_map(|tag| tag.downcast_ref())
    }
}

impl<S: Signature> Side<S> {
    /// The subterm, under the bindings as they stood at the failure.
    pub fn term(&self) -> &S::Term {
        &self.term
    }

    /// The arguments, counted from 0, that lead to it from its side of the constraint under the
    /// same bindings. If the axioms made it, the path ends at the subterm that they started from.
    /// Under a law, one that is shared is found at its first place.
    pub fn path(&self) -> &[usize] {
        &self.path
    }

    /// The tag that was set when the node at the end of the path was built, if it is a `T`.
    pub fn tag<T: Any>(&self) -> Option<&T> {
        self.tag.as_ref()?.downcast_ref()
    }
}
