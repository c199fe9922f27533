//! Declarations as written. Their terms and types are nodes of an [`Ast`](super::Ast).

use super::{NodeId, Span, Symbol};
use sos_kernel::{AxiomKind, Infix};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

/// An attribute that is Rust's and not ours, such as a doc comment.
#[derive(Clone, Debug)]
pub struct Attribute {
    /// Its first identifier.
    pub name: String,
    /// From `#` to `]`.
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Path {
    pub segments: Vec<Name>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Header {
    pub attributes: Vec<Attribute>,
    pub visibility: Option<Span>,
    pub name: Name,
}

#[derive(Clone, Debug, Default)]
pub struct FileDecl {
    pub signatures: Vec<SignatureDecl>,
    pub theories: Vec<TheoryDecl>,
    pub problems: Vec<ProblemDecl>,
    /// The signatures that lost a declaration to a syntax error.
    pub damaged: Vec<Symbol>,
}

#[derive(Clone, Debug)]
pub struct SignatureDecl {
    pub header: Header,
    pub extends: Vec<Path>,
    pub types: Vec<TypeDecl>,
    pub ops: Vec<OpDecl>,
}

#[derive(Clone, Debug)]
pub struct TypeDecl {
    pub attributes: Vec<Attribute>,
    pub name: Name,
    pub generics: Vec<Name>,
    pub infix: Option<(Infix, Span)>,
    /// The Rust type after `=`.
    pub carries: Option<(String, Span)>,
}

/// One operator. Those that are declared together share their nodes.
#[derive(Clone, Debug)]
pub struct OpDecl {
    pub attributes: Vec<Attribute>,
    pub name: Name,
    pub generics: Vec<Name>,
    pub args: Vec<ArgDecl>,
    pub result: NodeId,
    pub infix: Option<(Infix, Span)>,
}

#[derive(Clone, Debug)]
pub struct ArgDecl {
    pub binders: Vec<NodeId>,
    pub body: NodeId,
}

#[derive(Clone, Debug)]
pub struct TheoryDecl {
    pub header: Header,
    pub not_confluent: bool,
    pub signature: Path,
    pub extends: Vec<Path>,
    pub axioms: Vec<AxiomDecl>,
}

#[derive(Clone, Debug)]
pub struct AxiomDecl {
    pub attributes: Vec<Attribute>,
    /// The text of its doc comments.
    pub docs: String,
    pub name: Name,
    pub kind: AxiomKind,
    pub generics: Vec<Name>,
    pub metas: Vec<MetaDecl>,
    pub left: NodeId,
    pub right: NodeId,
    /// From the name to the end of the right side.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct MetaDecl {
    pub name: Name,
    pub params: Vec<NodeId>,
    pub result: NodeId,
}

#[derive(Clone, Debug, Default)]
pub struct ProblemDecl {
    pub name: Option<Name>,
    pub theory: Path,
    pub metas: Vec<MetaDecl>,
    pub constraints: Vec<ConstraintDecl>,
}

#[derive(Clone, Debug)]
pub struct ConstraintDecl {
    pub vars: Vec<(Name, NodeId)>,
    pub left: NodeId,
    pub right: NodeId,
}

#[derive(Clone, Debug)]
pub struct TermDecl {
    pub path: Path,
    pub metas: Vec<MetaDecl>,
    pub vars: Vec<(Name, NodeId)>,
    pub root: NodeId,
}

impl TermDecl {
    /// A term that declares nothing.
    pub fn new(root: NodeId) -> TermDecl {
        TermDecl { path: Path::default(), metas: Vec::new(), vars: Vec::new(), root }
    }
}

/// A substitution, and the shared parts that follow its `where`.
#[derive(Clone, Debug, Default)]
pub struct AnswerDecl {
    pub bindings: Vec<BindingDecl>,
    pub shared: Vec<BindingDecl>,
}

/// `name[params] := body`
#[derive(Clone, Debug)]
pub struct BindingDecl {
    pub name: Name,
    pub params: Vec<Name>,
    pub body: NodeId,
}
