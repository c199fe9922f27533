//! The trusted core: checks a proof in second-order equational logic (section 2.2 of the paper).
//!
//! It reads checked declarations and a [`Proof`], and has its own terms and substitution.
//! It calls nothing of the search, the rewriter or the oracles.

mod check;
pub mod table;

use std::fmt;

pub use check::check;

use crate::{AxiomId, Head, Literal, MetaId, OpId, SortId, TermId, Terms};

crate::id! {
    /// The place of a node in [`Proof::nodes`].
    pub struct Id;
}

/// A unifier, with a proof that it makes the sides of each constraint equal.
///
/// Types, terms and proofs are nodes of one table, so all three can be shared. A term proves that
/// it equals itself (refl), and a term with proofs for subterms is a proof by congruence.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Proof {
    /// A node's children come before it.
    pub nodes: Vec<Node>,
    /// The metavariables and type variables that follow the problem's own in numbering.
    pub fresh: Vec<Fresh>,
    /// The value of each of the problem's metavariables and type variables, if it has one.
    pub bindings: Vec<Option<Id>>,
    /// The proof of each constraint.
    pub constraints: Vec<Id>,
    /// The equations that are proved once, and cited at any values.
    pub lemmas: Vec<Lemma>,
}

/// A closed equation with its proof. Both have their own metavariables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lemma {
    /// The metavariables and type variables of the equation, then those that only its proof uses.
    /// They take the place of [`Proof::fresh`], and so follow the problem's own in numbering.
    pub metas: Vec<Fresh>,
    /// How many of them belong to the equation.
    pub stated: u32,
    /// The type of both sides.
    pub ty: Id,
    /// It comes before every node that cites the lemma.
    pub proof: Id,
}

impl Proof {
    /// The latest version of the saved form. A proof without lemmas is saved in version 1.
    pub const VERSION: u32 = 2;
}

/// A type, a term or a step of a proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    /// What stands at its root.
    pub symbol: Symbol,
    /// Its arguments or premises.
    pub children: Vec<Id>,
}

/// The type `[params]result` of a metavariable. A type variable has no `result`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fresh {
    /// The types of its parameters.
    pub params: Vec<Id>,
    /// The type of its instances.
    pub result: Option<Id>,
}

/// What can stand at the root of a [`Node`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// A de Bruijn index.
    Var(u32),
    /// An operator: one type for each generic, then the arguments.
    Op(OpId),
    /// A constant that carries a value.
    Literal(Box<Literal>),
    /// A metavariable with its parameters, or a type variable.
    Meta(MetaId),
    /// An argument that binds this many variables.
    Bind(u32),
    /// A type constructor.
    Sort(SortId),
    /// (axiom) and (subst): one value for each metavariable and type variable of the axiom.
    /// The innermost loose variables of a value are its parameters.
    Axiom(AxiomId),
    /// (subst) in one of [`Proof::lemmas`], with values as for an axiom.
    Lemma(u32),
    /// (sym)
    Symmetry,
    /// (trans)
    Transitivity,
}

impl Symbol {
    /// The root of a term or a type in an arena.
    pub fn of(terms: &Terms, term: TermId) -> Symbol {
        match terms.head(term) {
            Head::Var(index) => Symbol::Var(index),
            Head::Op(op) => Symbol::Op(op),
            Head::Literal(id) => Symbol::Literal(Box::new(terms.literal(id).clone())),
            Head::Meta(meta) => Symbol::Meta(meta),
            Head::Bind(count) => Symbol::Bind(count),
            Head::Sort(sort) => Symbol::Sort(sort),
        }
    }
}

/// Why the kernel does not accept a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// It is not a proof of the right form for this theory and problem.
    Malformed(&'static str),
    /// A term or a step does not have the type that its place needs.
    IllTyped,
    /// A step starts from another term than the one that the step before it gave.
    BrokenChain,
    /// The proof given for the constraint with this number proves something else.
    OtherEquation(usize),
    /// Checking it takes work out of all proportion to its size.
    TooLarge,
    /// A step uses an axiom at values that its guard or its computed literals exclude.
    NoInstance,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Refusal::Malformed(what) => write!(f, "the proof has {what}"),
            Refusal::IllTyped => f.write_str("the unifier or a step of the proof is ill typed"),
            Refusal::BrokenChain => f.write_str("two steps of the proof do not meet"),
            Refusal::OtherEquation(number) => {
                write!(f, "the proof is not about constraint {} under this unifier", number + 1)
            }
            Refusal::NoInstance => f.write_str("a step uses a schema where it does not hold"),
            Refusal::TooLarge => f.write_str("the proof takes too much work to check"),
        }
    }
}

impl std::error::Error for Refusal {}
