//! Constraints taken from one state of a search, and why one has no unifier.

use crate::{MetaDecl, MetaId, TermId, Terms};

/// Why a problem fails before any guess is made.
#[derive(Clone, Debug)]
pub struct RefutationData {
    /// The number of the user's constraint that the failing pair comes from.
    pub constraint: usize,
    /// Why the pair fails.
    pub cause: Cause,
    /// The failing pair.
    pub pair: Scene,
}

/// Why a pair has no unifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The roots differ, and no axiom can change that.
    Clash,
    /// The left side is a metavariable that occurs in the right side.
    Cycle,
    /// The left side is a metavariable that cannot mention this variable of the right side,
    /// given as a de Bruijn index.
    Escape(u32),
    /// No rule of the procedure applies.
    NoRule,
    /// The state that it belongs to has no solution in a model of the axioms.
    Model,
}

/// Terms taken from one state of the solver, with their own table of metavariables.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    /// The arena of its terms and types.
    pub terms: Terms,
    /// `Head::Meta(i)` is `metas[i].1`. The number is the solver's id for it: ids below the size
    /// of the problem's table are the problem's, and others stay the same along one path.
    pub metas: Vec<(MetaId, MetaDecl)>,
    /// The constraints that it shows.
    pub pairs: Vec<Pair>,
    /// Metavariables, as places in `metas`, with their values.
    pub bindings: Vec<(MetaId, TermId)>,
}

/// `left =? right` under `depth` variables. The outermost are the `forall` variables of the
/// user's constraint number `origin`.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    /// The number of the user's constraint that it comes from.
    pub origin: usize,
    /// The number of variables in scope.
    pub depth: u32,
    /// One side.
    pub left: TermId,
    /// The other side.
    pub right: TermId,
}
