//! Signatures, theories and problems after checking.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Head, TermId, Terms};
use crate::{AxiomId, Conditions, OpId};

/// A language, with all that it inherits.
#[derive(Clone, Debug, Default)]
pub struct SignatureData {
    /// As declared.
    pub name: String,
    /// The operators' types. `Head::Meta(i)` is the operator's generic number `i`.
    pub terms: Terms,
    /// By [`SortId`](crate::SortId).
    pub sorts: Vec<SortDecl>,
    /// By [`OpId`].
    pub ops: Vec<OpDecl>,
}

/// A type constructor.
#[derive(Clone, Debug, Default)]
pub struct SortDecl {
    /// As declared.
    pub name: String,
    /// The names of its parameters.
    pub generics: Vec<String>,
    /// Its notation, if it is written between its arguments.
    pub infix: Option<Infix>,
    /// The Rust type whose values are the literals of this sort, as written.
    pub carries: Option<String>,
}

/// An operator. Its types are nodes of [`SignatureData::terms`].
#[derive(Clone, Debug)]
pub struct OpDecl {
    /// As declared.
    pub name: String,
    /// The names of its type parameters.
    pub generics: Vec<String>,
    /// Without the type arguments.
    pub args: Vec<Argument>,
    /// The type of its applications.
    pub result: TermId,
    /// Its notation, if it is written between its arguments.
    pub infix: Option<Infix>,
    /// It is written in brackets: as `[]` if it has no arguments, and else as `[first, ..rest]`.
    pub brackets: bool,
}

impl SignatureData {
    /// The operators that are written in brackets: the empty list, and the one that adds an item.
    pub fn list_ops(&self) -> Option<[OpId; 2]> {
        let find = |arity| self.ops.iter().position(|op| op.brackets && op.args.len() == arity);
        Some([find(0)?, find(2)?].map(OpId::new))
    }
}

/// The type `binders.body` of an operator's argument.
#[derive(Clone, Debug)]
pub struct Argument {
    /// The types of the bound variables, outermost first.
    pub binders: Vec<TermId>,
    /// The type of the term under them.
    pub body: TermId,
}

/// A binary notation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Infix {
    /// What stands between the operands.
    pub symbol: String,
    /// A higher level binds tighter.
    pub precedence: u32,
    /// How a chain of one level is read.
    pub associativity: Associativity,
}

/// How `a + b + c` is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    /// As `(a + b) + c`.
    Left,
    /// As `a + (b + c)`.
    Right,
    /// It is an error.
    None,
}

/// A metavariable `name: [params]result`, or a type variable. Its id is its place in its table.
///
/// In a value for it, the last parameter is de Bruijn index 0, and no other variable is loose.
#[derive(Clone, Debug)]
pub struct MetaDecl {
    /// Empty for one that inference or the search made, until it is printed.
    pub name: String,
    /// The types of its parameters, outermost first.
    pub params: Vec<TermId>,
    /// [`TermId::KIND`] for a type variable.
    pub result: TermId,
    /// A rigid one is never bound: it acts as a new free operator, or a new base type.
    pub rigid: bool,
}

impl MetaDecl {
    /// Whether it is a type variable.
    pub fn is_type(&self) -> bool {
        self.result == TermId::KIND
    }
}

/// A signature with axioms.
#[derive(Clone, Debug)]
pub struct TheoryData {
    /// As declared.
    pub name: String,
    /// The language of its axioms.
    pub signature: Arc<SignatureData>,
    /// By [`AxiomId`](crate::AxiomId), the inherited ones first.
    pub axioms: Vec<AxiomData>,
    /// Its rules make no promise of confluence.
    pub not_confluent: bool,
}

impl TheoryData {
    /// The axioms that have a guard or a computed literal.
    pub fn schemas(&self) -> impl Iterator<Item = (AxiomId, &AxiomData, &Arc<Schema>)> + Clone {
        let all = AxiomId::all().zip(&self.axioms);
        all.filter_map(|(number, axiom)| Some((number, axiom, axiom.schema.as_ref()?)))
    }

    /// Whether there is one.
    pub fn has_schemas(&self) -> bool {
        self.schemas().next().is_some()
    }
}

/// What an axiom promises beside its equation.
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
    /// As declared.
    pub name: String,
    /// Its doc comment.
    pub docs: String,
    /// How it is written.
    pub kind: AxiomKind,
    /// The arena of its sides and types.
    pub terms: Terms,
    /// Declared or inferred. `rigid` has no meaning here.
    pub metas: Vec<MetaDecl>,
    /// The type of both sides.
    pub ty: TermId,
    /// The side that a rule rewrites.
    pub left: TermId,
    /// The side that a rule gives.
    pub right: TermId,
    /// As in [`ProblemData::binders`].
    pub binders: Vec<(TermId, Vec<Arc<str>>)>,
    /// Whether its types are less general than its sides allow, if that has been worked out.
    pub is_at_particular_types: Option<bool>,
    /// If there is one, the fields above say only `left = left`. So code that does not ask for it
    /// cannot use an instance that its conditions exclude.
    pub schema: Option<Arc<Schema>>,
}

/// What an axiom with a guard or a computed literal says of its left side.
#[derive(Clone, Debug)]
pub struct Schema {
    /// How it is written.
    pub kind: AxiomKind,
    /// The other side, with a metavariable for each computed literal.
    pub right: TermId,
    /// The instances that hold.
    pub conditions: Conditions,
}

impl std::ops::Index<AxiomId> for Vec<AxiomData> {
    type Output = AxiomData;

    fn index(&self, axiom: AxiomId) -> &AxiomData {
        &self[axiom.index()]
    }
}

impl AxiomData {
    /// How it is written, even if it is a schema.
    pub fn written_kind(&self) -> AxiomKind {
        self.schema.as_ref().map_or(self.kind, |schema| schema.kind)
    }

    /// Its right side as it is written, even if it is a schema.
    pub fn written_right(&self) -> TermId {
        self.schema.as_ref().map_or(self.right, |schema| schema.right)
    }

    /// The axiom as it is written, but without conditions: to print it or read its shape, as it
    /// need not hold. A computed literal is a metavariable that is named after its expression.
    pub fn unguarded(&self) -> Cow<'_, AxiomData> {
        let Some(schema) = &self.schema else { return Cow::Borrowed(self) };
        let (kind, right) = (schema.kind, schema.right);
        let mut plain = AxiomData { kind, right, schema: None, ..self.clone() };
        for (meta, expression) in &schema.conditions.computed {
            plain.metas[meta.index()].name = format!("#{{{}}}", expression.text);
        }
        Cow::Owned(plain)
    }

    /// Whether `left => right` is a rule: a Miller pattern with an operator at its root, which holds
    /// every metavariable and type variable of `right` that is not computed.
    pub fn is_rule(&self, left: TermId, right: TermId) -> bool {
        let terms = &self.terms;
        let mut held = vec![false; self.metas.len()];
        let computed = self.schema.iter().flat_map(|schema| &schema.conditions.computed);
        computed.for_each(|(meta, _)| held[meta.index()] = true);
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

/// Constraints, with the metavariables that they share.
#[derive(Clone, Debug, Default)]
pub struct ProblemData {
    /// As declared, or empty.
    pub name: String,
    /// The arena of its terms and types.
    pub terms: Terms,
    /// The declared metavariables, and a type variable for each type that inference left open.
    pub metas: Vec<MetaDecl>,
    /// All must hold.
    pub constraints: Vec<ConstraintData>,
    /// The names that [`Head::Bind`] nodes were written with, where they are known. They serve
    /// only for printing.
    pub binders: Vec<(TermId, Vec<Arc<str>>)>,
}

/// `forall vars. left =? right`, where the last variable is de Bruijn index 0.
#[derive(Clone, Debug)]
pub struct ConstraintData {
    /// The name and the type of each variable, outermost first.
    pub vars: Vec<(String, TermId)>,
    /// The type of both sides.
    pub ty: TermId,
    /// One side.
    pub left: TermId,
    /// The other side.
    pub right: TermId,
}

/// A typed term in a context of metavariables and variables.
#[derive(Clone, Debug)]
pub struct OpenTerm {
    /// The arena of the term and its types.
    pub terms: Terms,
    /// By [`MetaId`](crate::MetaId).
    pub metas: Vec<MetaDecl>,
    /// As in [`ConstraintData::vars`].
    pub vars: Vec<(String, TermId)>,
    /// Its type.
    pub ty: TermId,
    /// The term.
    pub root: TermId,
}
