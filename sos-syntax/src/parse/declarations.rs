//! Declarations as written. Their terms and types are nodes of an [`Ast`](super::Ast).

use sos_kernel::{AxiomKind, Infix};

use super::{NodeId, Span, Symbol};

/// An identifier at one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name {
    /// Its text.
    pub symbol: Symbol,
    /// Its place.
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

/// `a::b::Name`
#[derive(Clone, Debug, Default)]
pub struct Path {
    /// From the outermost module to the name.
    pub segments: Vec<Name>,
    /// All of it.
    pub span: Span,
}

/// What comes before the body of a signature or a theory.
#[derive(Clone, Debug)]
pub struct Header {
    /// Those that the grammar leaves to Rust.
    pub attributes: Vec<Attribute>,
    /// Only a macro has one.
    pub visibility: Option<Span>,
    /// The name that it declares.
    pub name: Name,
}

/// A file, with each kind of declaration in the order of the source.
#[derive(Clone, Debug, Default)]
pub struct FileDecl {
    /// Each `signature`.
    pub signatures: Vec<SignatureDecl>,
    /// Each `theory`.
    pub theories: Vec<TheoryDecl>,
    /// Each `problem`.
    pub problems: Vec<ProblemDecl>,
    /// The signatures that lost a declaration to a syntax error.
    pub damaged: Vec<Symbol>,
}

/// `signature Name extends Parents { ... }`
#[derive(Clone, Debug)]
pub struct SignatureDecl {
    /// Its attributes and its name.
    pub header: Header,
    /// The parents.
    pub extends: Vec<Path>,
    /// Its own type constructors.
    pub types: Vec<TypeDecl>,
    /// Its own operators.
    pub ops: Vec<OpDecl>,
}

/// One type constructor.
#[derive(Clone, Debug)]
pub struct TypeDecl {
    /// Those that the grammar leaves to Rust.
    pub attributes: Vec<Attribute>,
    /// Its name.
    pub name: Name,
    /// Its parameters.
    pub generics: Vec<Name>,
    /// Its `#[infix]`, with the place of that.
    pub infix: Option<(Infix, Span)>,
    /// The Rust type after `=`.
    pub carries: Option<(String, Span)>,
}

/// One operator. Those that are declared together share their nodes.
#[derive(Clone, Debug)]
pub struct OpDecl {
    /// Those that the grammar leaves to Rust.
    pub attributes: Vec<Attribute>,
    /// Its name.
    pub name: Name,
    /// Its type parameters.
    pub generics: Vec<Name>,
    /// The types of its arguments.
    pub args: Vec<ArgDecl>,
    /// The type after `->`.
    pub result: NodeId,
    /// Its `#[infix]`, with the place of that.
    pub infix: Option<(Infix, Span)>,
    /// The place of its `#[brackets]`.
    pub brackets: Option<Span>,
}

/// `(A, B).C`
#[derive(Clone, Debug)]
pub struct ArgDecl {
    /// The types of the variables that it binds.
    pub binders: Vec<NodeId>,
    /// The type of their scope.
    pub body: NodeId,
}

/// `theory Name for Signature extends Parents { ... }`
#[derive(Clone, Debug)]
pub struct TheoryDecl {
    /// Its attributes and its name.
    pub header: Header,
    /// Whether it has `#[not_confluent]`.
    pub not_confluent: bool,
    /// The path after `for`.
    pub signature: Path,
    /// The parents.
    pub extends: Vec<Path>,
    /// Its own axioms.
    pub axioms: Vec<AxiomDecl>,
}

/// `name<generics>(metas): left = right`
#[derive(Clone, Debug)]
pub struct AxiomDecl {
    /// Those that the grammar leaves to Rust.
    pub attributes: Vec<Attribute>,
    /// The text of its doc comments.
    pub docs: String,
    /// Its name.
    pub name: Name,
    /// What its relation and its attributes promise.
    pub kind: AxiomKind,
    /// Its rigid type variables.
    pub generics: Vec<Name>,
    /// The metavariables that are not left to inference.
    pub metas: Vec<MetaDecl>,
    /// The left side.
    pub left: NodeId,
    /// The right side.
    pub right: NodeId,
    /// What follows `if`.
    pub guard: Option<ExpressionDecl>,
    /// What stands in each `#{...}` of the right side, with the number of its [splice](super::Node::Splice).
    pub computed: Vec<(u32, ExpressionDecl)>,
    /// From the name to the end of the right side, or of the guard.
    pub span: Span,
}

/// A guard, or what stands in `#{...}`.
#[derive(Clone, Debug)]
pub struct ExpressionDecl {
    /// In postfix order. Empty if only rustc can read it.
    pub(crate) parts: Vec<(Operation, Span)>,
    /// Those parts, as they are printed.
    pub(crate) text: String,
    /// It stands in a macro, so it may be any Rust expression.
    pub(crate) may_be_rust: bool,
    /// The names in it that may be metavariables.
    pub mentions: Vec<Name>,
    /// Its tokens.
    pub span: Span,
}

/// A part of an expression.
#[derive(Clone, Debug)]
pub(crate) enum Operation {
    Meta(Symbol),
    Constant(sos_kernel::Value),
    Truth(bool),
    Not,
    Negate,
    Binary(sos_kernel::Binary),
}

/// `name: [params]result`
#[derive(Clone, Debug)]
pub struct MetaDecl {
    /// Its name.
    pub name: Name,
    /// The types of its parameters.
    pub params: Vec<NodeId>,
    /// Its own type.
    pub result: NodeId,
}

/// `problem name in Theory { ... }`
#[derive(Clone, Debug, Default)]
pub struct ProblemDecl {
    /// A macro may leave it out.
    pub name: Option<Name>,
    /// The path after `in`.
    pub theory: Path,
    /// What each `exists` declares.
    pub metas: Vec<MetaDecl>,
    /// In the order of the source.
    pub constraints: Vec<ConstraintDecl>,
}

/// `forall vars. left =? right`
#[derive(Clone, Debug)]
pub struct ConstraintDecl {
    /// The variables with their types, outermost first.
    pub vars: Vec<(Name, NodeId)>,
    /// The left side.
    pub left: NodeId,
    /// The right side.
    pub right: NodeId,
}

/// `in path { exists metas; forall vars. root }`
#[derive(Clone, Debug)]
pub struct TermDecl {
    /// Its signature, or a theory for that.
    pub path: Path,
    /// The metavariables that are not left to inference.
    pub metas: Vec<MetaDecl>,
    /// The variables with their types, outermost first.
    pub vars: Vec<(Name, NodeId)>,
    /// The term itself.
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
pub(crate) struct AnswerDecl {
    pub bindings: Vec<BindingDecl>,
    pub shared: Vec<BindingDecl>,
}

/// `name[params] := body`
#[derive(Clone, Debug)]
pub(crate) struct BindingDecl {
    pub name: Name,
    pub params: Vec<Name>,
    pub body: NodeId,
}
