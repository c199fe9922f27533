//! Associativity as a lemma of a recursive definition, such as that of `append`.
//!
//! As a law it lets narrowing split a word again and again. As a rule it adds no infinite branch.

use sos_kernel::{AxiomData, AxiomKind, OpId};

use super::revision::Revision;
use super::{is_convergent, is_exact};
use crate::theory::{Direction, StatedLaws};

/// Makes a rule of the associativity of each word that has rules, where they stay convergent.
pub(super) fn as_rules(mut known: Revision) -> Revision {
    for (op, laws) in OpId::all().zip(StatedLaws::of(&known.theory).ops) {
        let recurs = |rule: &AxiomData| {
            let mut results = rule.terms.reachable(&[rule.right]).into_iter();
            rule.kind == AxiomKind::Rule
                && rule.terms.op(rule.left) == Some(op)
                && results.any(|part| rule.terms.op(part) == Some(op))
        };
        let Some(axiom) = laws.associativity.filter(|_| laws.commutativity.is_none()) else {
            continue;
        };
        let directed = |reversed| {
            let mut revision = known.clone();
            revision.direct(Direction { axiom, reversed }).ok()?;
            (is_exact(&revision.theory) && is_convergent(&revision.theory)).then_some(revision)
        };
        if known.theory.axioms.iter().any(recurs)
            && let Some(revision) = directed(false).or_else(|| directed(true))
        {
            known = revision;
        }
    }
    known
}
