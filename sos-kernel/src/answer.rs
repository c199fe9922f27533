//! A unifier, as plain data.

use std::sync::Arc;

use super::{Completion, ConstraintData, MetaDecl, TermId, Terms};
use crate::AxiomId;
use crate::proof::Proof;

/// An idempotent substitution for the metavariables of one problem.
///
/// `Head::Meta(i)` is the problem's metavariable `i` if `i < bindings.len()`, and else
/// `fresh[i - bindings.len()]`. Fresh ones are numbered as they are met.
#[derive(Clone, Debug, Default)]
pub struct AnswerData {
    /// Subterms may be shared, and a value's size as a tree may be exponential.
    pub terms: Terms,
    /// For each of the problem's metavariables and type variables, its value if it has one.
    pub bindings: Vec<Option<TermId>>,
    /// Their names are empty.
    pub fresh: Vec<MetaDecl>,
    /// The flexible pairs that pre-unification left. Their variables' names are empty.
    pub remaining: Vec<ConstraintData>,
    /// Filled when proofs are requested, for an answer that rewriting alone may not confirm.
    /// Such an answer's `bindings` are the values that the hints speak of.
    pub hints: Vec<Hint>,
    /// Its proof, if it was found together with one.
    pub proof: Option<Arc<Proof>>,
    /// The rules that the solver derived from the theory's equations, for the prover.
    pub completion: Option<Arc<Completion>>,
    /// It prints without types, as no axiom and no earlier answer tells it apart by them.
    pub hides_types: bool,
    /// The leaf of the search tree that gave this answer, when the tree is recorded.
    pub leaf: Option<u32>,
}

/// A lemma `left = right`, by way of `left = near`, `near = far` and `far = right`.
///
/// The unifier is applied to all its terms. What the axiom does not give follows from earlier
/// hints, possibly under more binders, by congruence.
#[derive(Clone, Debug)]
pub struct Hint {
    /// The side that meets the axiom.
    pub left: TermId,
    /// The other side.
    pub right: TermId,
    /// `near = far` is an instance of this axiom, read right to left if `reversed`.
    pub axiom: AxiomId,
    /// Whether the axiom is read from right to left.
    pub reversed: bool,
    /// One for each of the axiom's `metas`. The innermost loose variables of a value are its
    /// parameters, and the others are those of `left` and `right`.
    pub values: Vec<TermId>,
}
