//! Theories and problems.

use super::term::{Term, Values, metas_of};
use super::types::{Arity, Type, Types};
use super::vocabulary::Op;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Equation,
    Rule,
    Diverging,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Axiom {
    pub kind: Kind,
    pub left: Term,
    pub right: Term,
    /// Whether, as an equation, it is printed from right to left.
    pub is_turned: bool,
}

impl Axiom {
    pub fn new(kind: Kind, left: Term, right: Term) -> Axiom {
        Axiom { kind, left, right, is_turned: false }
    }

    pub fn sides(&self) -> [&Term; 2] {
        [&self.left, &self.right]
    }

    pub fn map(&self, map: impl Fn(&Term) -> Term) -> Axiom {
        Axiom { left: map(&self.left), right: map(&self.right), ..*self }
    }

    pub fn with_types(&self, types: &Types) -> Axiom {
        self.map(|side| side.with_types(types))
    }

    pub fn reversed(&self) -> Axiom {
        Axiom { left: self.right.clone(), right: self.left.clone(), ..*self }
    }

    /// Whether some metavariable occurs more often on the right.
    pub fn copies(&self) -> bool {
        let [left, right] = self.sides().map(Term::occurrences);
        let count = |metas: &[usize], meta| metas.iter().filter(|&other| other == meta).count();
        right.iter().any(|meta| count(&right, meta) > count(&left, meta))
    }

    /// Whether some metavariable occurs on the left alone.
    pub fn erases(&self) -> bool {
        let right = self.right.occurrences();
        self.left.occurrences().iter().any(|meta| !right.contains(meta))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Theory {
    pub ops: Vec<Op>,
    /// The types at which terms are generated.
    pub types: Vec<Type>,
    pub axioms: Vec<Axiom>,
}

/// `forall scope. left =? right`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constraint {
    pub scope: Vec<Type>,
    pub sides: [Term; 2],
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Problem {
    pub metas: Vec<(usize, Arity)>,
    pub constraints: Vec<Constraint>,
}

impl Problem {
    /// Declares the metavariables that occur.
    pub fn new(constraints: Vec<Constraint>) -> Problem {
        let metas = metas_of(constraints.iter().flat_map(|constraint| &constraint.sides));
        Problem { metas, constraints }
    }

    pub fn sides(&self) -> impl Iterator<Item = &Term> {
        self.constraints.iter().flat_map(|constraint| &constraint.sides)
    }

    pub fn size(&self) -> usize {
        self.sides().map(|side| side.size).sum()
    }

    /// The substitution that binds nothing.
    pub fn identity(&self) -> Values {
        self.metas.iter().map(|(meta, arity)| (*meta, Term::identity(*meta, arity))).collect()
    }

    /// A number above those of its metavariables.
    pub fn next_meta(&self) -> usize {
        self.metas.iter().map(|(meta, _)| meta + 1).max().unwrap_or(0)
    }
}
