//! Signatures, theories and problems after checking.

use std::sync::Arc;

use super::{Head, TermId, Terms};

#[derive(Clone, Debug, Default)]
pub struct SignatureData {
    pub name: String,
    /// The operators' types. `Head::Meta(i)` is the operator's generic number `i`.
    pub terms: Terms,
    pub sorts: Vec<SortDecl>,
    pub ops: Vec<OpDecl>,
}

#[derive(Clone, Debug, Default)]
pub struct SortDecl {
    pub name: String,
    pub generics: Vec<String>,
    pub infix: Option<Infix>,
    /// The Rust type whose values are the literals of this sort, as written.
    pub carries: Option<String>,
}

#[derive(Clone, Debug)]
pub struct OpDecl {
    pub name: String,
    pub generics: Vec<String>,
    pub args: Vec<Argument>,
    pub result: TermId,
    pub infix: Option<Infix>,
}

/// The type `binders.body` of an operator's argument.
#[derive(Clone, Debug)]
pub struct Argument {
    pub binders: Vec<TermId>,
    pub body: TermId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Infix {
    pub symbol: String,
    /// A higher level binds tighter.
    pub precedence: u32,
    pub associativity: Associativity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    None,
}

/// A metavariable `name: [params]result`, or a type variable. Its id is its place in its table.
///
/// In a value for it, the last parameter is de Bruijn index 0, and no other variable is loose.
#[derive(Clone, Debug)]
pub struct MetaDecl {
    /// Empty for one that inference or the search made, until it is printed.
    pub name: String,
    pub params: Vec<TermId>,
    /// [`TermId::KIND`] for a type variable.
    pub result: TermId,
    /// A rigid one is never bound: it acts as a new free operator, or a new base type.
    pub rigid: bool,
}

impl MetaDecl {
    pub fn is_type(&self) -> bool {
        self.result == TermId::KIND
    }
}

#[derive(Clone, Debug)]
pub struct TheoryData {
    pub name: String,
    pub signature: Arc<SignatureData>,
    pub axioms: Vec<AxiomData>,
    pub not_confluent: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AxiomKind {
    /// `l = r`
    Equation,
    /// `l => r`
    Rule,
    /// `#[may_diverge] l => r`
    DivergingRule,
}

/// An axiom, with closed sides. It holds for all values of its metavariables and type variables.
#[derive(Clone, Debug)]
pub struct AxiomData {
    pub name: String,
    pub docs: String,
    pub kind: AxiomKind,
    pub terms: Terms,
    /// Declared or inferred. `rigid` has no meaning here.
    pub metas: Vec<MetaDecl>,
    pub ty: TermId,
    pub left: TermId,
    pub right: TermId,
    /// As in [`ProblemData::binders`].
    pub binders: Vec<(TermId, Vec<Arc<str>>)>,
}

impl AxiomData {
    /// Whether `left => right` is a rule: a Miller pattern with an operator at its root, which holds
    /// every metavariable and type variable of `right`.
    pub fn is_rule(&self, left: TermId, right: TermId) -> bool {
        let terms = &self.terms;
        let mut held = vec![false; self.metas.len()];
        for term in terms.reachable(&[left]) {
            if let Head::Meta(meta) = terms.head(term) {
                held[meta.index()] = true;
                let mut params: Vec<Head> =
                    terms.args(term).iter().map(|&a| terms.head(a)).collect();
                params.sort_unstable();
                params.dedup();
                if params.len() < terms.arity(term)
                    || params.iter().any(|p| !matches!(p, Head::Var(_)))
                {
                    return false;
                }
            }
        }
        matches!(terms.head(left), Head::Op(_))
            && terms.reachable(&[right]).into_iter().all(|term| match terms.head(term) {
                Head::Meta(meta) => held[meta.index()],
                _ => true,
            })
    }
}

#[derive(Clone, Debug, Default)]
pub struct ProblemData {
    pub name: String,
    pub terms: Terms,
    /// The declared metavariables, and a type variable for each type that inference left open.
    pub metas: Vec<MetaDecl>,
    pub constraints: Vec<ConstraintData>,
    /// The names that [`Head::Bind`] nodes were written with, where they are known. They serve
    /// only for printing.
    pub binders: Vec<(TermId, Vec<Arc<str>>)>,
}

/// `forall vars. left =? right`, where the last variable is de Bruijn index 0.
#[derive(Clone, Debug)]
pub struct ConstraintData {
    pub vars: Vec<(String, TermId)>,
    pub ty: TermId,
    pub left: TermId,
    pub right: TermId,
}

/// A typed term in a context of metavariables and variables.
#[derive(Clone, Debug)]
pub struct OpenTerm {
    pub terms: Terms,
    pub metas: Vec<MetaDecl>,
    pub vars: Vec<(String, TermId)>,
    pub ty: TermId,
    pub root: TermId,
}
