//! Rust's tokens, flat: a group is its two delimiters and what lies between them.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::{Ast, Span, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Ident(Symbol),
    /// `joint` if the next token is punctuation with no space before it.
    Punct {
        mark: char,
        joint: bool,
    },
    /// The source text of a literal.
    Literal(Symbol),
    End,
}

/// A name as the parser reads it.
pub(crate) fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect() }
}

/// The parser's input, from [`lex`](super::lex) or from a macro.
#[derive(Clone, Debug, Default)]
pub struct Tokens {
    pub(super) list: Vec<(Token, Span)>,
    pub(super) ast: Ast,
    pub(super) fragments: Vec<Span>,
    /// The doc comments of a text, each with the place of the token after it. They may stand
    /// anywhere, so they are no tokens.
    pub(super) docs: Vec<(usize, String)>,
}

impl Tokens {
    /// No tokens yet.
    pub fn new() -> Tokens {
        Tokens::default()
    }

    /// As in Rust, `r#` is no part of a name, and accents are composed.
    pub fn ident(&mut self, text: &str, span: Span) {
        let text = text.strip_prefix("r#").unwrap_or(text);
        let symbol = self.ast.symbol(&composed(text));
        self.list.push((Token::Ident(symbol), span));
    }

    /// Makes one name of each `?` and the number right after it, if that name `is_known`.
    pub(crate) fn join_numbered(&mut self, is_known: impl Fn(&str) -> bool) {
        let Tokens { list, ast, .. } = self;
        list.dedup_by(|next, mark| {
            let (Token::Punct { mark: '?', .. }, Token::Literal(number)) = (mark.0, next.0) else {
                return false;
            };
            let name = format!("?{}", ast.text(number));
            let is_name = mark.1.end == next.1.start && is_known(&name);
            if is_name {
                *mark = (Token::Ident(ast.symbol(&name)), Span::new(mark.1.start, next.1.end));
            }
            is_name
        });
    }

    /// One punctuation character or delimiter.
    pub fn punct(&mut self, mark: char, joint: bool, span: Span) {
        self.list.push((Token::Punct { mark, joint }, span));
    }

    /// Marks the tokens that one `$name` of a `macro_rules!` stands for, the inner ones first.
    pub fn fragment(&mut self, span: Span) {
        self.fragments.push(span);
    }

    /// Keeps a comment, which is given with its marks, if it is an outer doc comment.
    pub(super) fn comment(&mut self, comment: &str) {
        let line = comment.strip_prefix("///").filter(|text| !text.starts_with('/'));
        let block = || {
            comment.strip_prefix("/**").filter(|text| !text.starts_with('*'))?.strip_suffix("*/")
        };
        self.docs.extend(line.or_else(block).map(|text| (self.list.len(), text.to_owned())));
    }

    /// An integer or a string, as it is written.
    pub fn literal(&mut self, source: &str, span: Span) {
        self.list.push((Token::Literal(self.ast.symbol(source)), span));
    }
}
