//! The classes of theories on which shortcuts are proved, as types.
//!
//! Only this module can make their values. A shortcut takes one as an argument, so it cannot be
//! called outside its class.

use sos_kernel::OpId;

use super::{OpInfo, Tables};

/// Equal terms have a common reduct, modulo the laws.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Confluent(());

impl Confluent {
    /// For the guide, which is optional: the paper's rules beside it cover what it loses.
    pub(crate) const ASSUMED_BY_THE_GUIDE: Confluent = Confluent(());
}

/// No rule may diverge, so values can be taken in normal form and have a size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Terminating(());

/// Every term of an operator's sort has a head normal form. So none equals a proper subterm of
/// itself through that root, and a sum has finitely many operands, which can be counted and cancelled.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Finite(());

/// Normal forms exist, and two that are equal are the same term.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Syntactic(());

/// Only the laws apply at some operators, and they copy or drop no leaf but a unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Permutative(());

impl Tables {
    pub(crate) fn confluent(&self) -> Option<Confluent> {
        self.exact.then_some(Confluent(()))
    }

    #[inline]
    pub(crate) fn terminating(&self) -> Option<Terminating> {
        (!self.diverges).then_some(Terminating(()))
    }

    #[inline]
    pub(crate) fn finite(&self, op: OpId) -> Option<Finite> {
        self.op(op).finite.then_some(Finite(()))
    }

    /// For the instances of normal values. At distinct variables, only commutativity can make two
    /// different ones equal.
    pub(crate) fn syntactic(&self, at_variables: bool) -> Option<Syntactic> {
        let has_laws = if at_variables { self.has_commutative } else { self.has_laws };
        (!has_laws && !self.diverges).then_some(Syntactic(()))
    }

    /// For terms that have no other operators than `ops`.
    pub(crate) fn permutative(&self, mut ops: impl Iterator<Item = OpId>) -> Option<Permutative> {
        let only_moves = |info: &OpInfo| info.only_moves() && (info.law.is_none() || info.finite);
        (self.exact && !self.has_singletons() && ops.all(|op| only_moves(self.op(op))))
            .then_some(Permutative(()))
    }

    #[inline]
    pub(crate) fn is_exact(&self) -> bool {
        self.exact
    }

    #[inline]
    pub(crate) fn may_diverge(&self) -> bool {
        self.diverges
    }

    /// Whether an operand may have no normal form, which a law would ask for.
    #[inline]
    pub(crate) fn diverges_under_laws(&self) -> bool {
        self.diverges && self.has_laws
    }
}
