//! The grammar that files and macros share: tokens, syntax trees and the parser.
//!
//! The parser needs no signature. It leaves infix chains flat, for the checker to resolve.

mod ast;
mod declarations;
mod diagnostic;
mod lexer;
mod literal;
mod parser;
mod tokens;

pub use ast::{Ast, Node, NodeId, Symbol};
pub(crate) use declarations::{AnswerDecl, BindingDecl, Operation};
pub use declarations::{
    ArgDecl, Attribute, AxiomDecl, ConstraintDecl, ExpressionDecl, FileDecl, Header, MetaDecl,
    Name, OpDecl, Path, ProblemDecl, SignatureDecl, TermDecl, TheoryDecl, TypeDecl,
};
pub use diagnostic::{Diagnostic, Span, nearest};
pub use lexer::lex;
pub use parser::{
    Parsed, parse_file, parse_problem, parse_signature, parse_term, parse_term_body, parse_theory,
};
pub(crate) use parser::{parse_answer, parse_problem_body, parse_type};
pub use tokens::Tokens;
pub(crate) use tokens::composed;

/// The most bytes that a text may have.
pub const MAX_BYTES: usize = 64 << 20;
/// What the parser calls the operators that are written in brackets, by their number of arguments.
pub(crate) fn bracket_name(arity: usize) -> &'static str {
    if arity == 0 { "[]" } else { "[_, .._]" }
}

/// How deep a term or a type may nest in a text, and how long an infix chain may be.
pub const MAX_DEPTH: u32 = 500_000;
/// The number of errors after which parser and checker give up.
pub const MAX_ERRORS: usize = 500;

/// Whether `name` names a type or a metavariable, and not an operator or a variable. A solver's
/// metavariables are `?1`, `?2` and so on.
pub(crate) fn is_capitalized(name: &str) -> bool {
    name.starts_with(|first: char| first.is_uppercase() || first == '?')
}

/// Whether `name` is one identifier token.
pub fn is_identifier(name: &str) -> bool {
    name.starts_with(lexer::starts_identifier) && name.chars().all(unicode_ident::is_xid_continue)
}
