//! A macro's tokens, numbered, so that the shared parser's places lead back to Rust's spans.

use proc_macro2::{Delimiter, Group, Ident, Spacing, TokenStream, TokenTree};
use quote::quote_spanned;
use sos_runtime::syntax::{Attribute, Diagnostic, Parsed, Span, Tokens};

enum Token {
    Leaf(TokenTree),
    /// With the number of the token that closes it.
    Open(Group, char, usize),
    Close(proc_macro2::Span, char),
}

pub struct Input(Vec<Token>);

impl Input {
    pub fn new(stream: TokenStream) -> Input {
        let mut tokens = Vec::new();
        let mut open = vec![(stream.into_iter(), None)];
        while let Some((trees, opener)) = open.last_mut() {
            match trees.next() {
                Some(TokenTree::Group(group)) => {
                    let marks = match group.delimiter() {
                        Delimiter::Parenthesis => Some(('(', ')')),
                        Delimiter::Bracket => Some(('[', ']')),
                        Delimiter::Brace => Some(('{', '}')),
                        Delimiter::None => None,
                    };
                    let opener = marks.map(|(_, close)| (tokens.len(), group.span_close(), close));
                    open.push((group.stream().into_iter(), opener));
                    tokens.extend(marks.map(|(mark, _)| Token::Open(group, mark, 0)));
                }
                Some(leaf) => tokens.push(Token::Leaf(leaf)),
                None => {
                    if let Some((place, span, mark)) = *opener {
                        let here = tokens.len();
                        if let Token::Open(.., close) = &mut tokens[place] {
                            *close = here;
                        }
                        tokens.push(Token::Close(span, mark));
                    }
                    open.pop();
                }
            }
        }
        Input(tokens)
    }

    pub fn parse<T>(&self, parser: fn(Tokens) -> Parsed<T>) -> Parsed<T> {
        let mut tokens = Tokens::new();
        for (number, token) in (0..).zip(&self.0) {
            let span = Span::new(number, number + 1);
            match token {
                Token::Leaf(TokenTree::Punct(punct)) => {
                    tokens.punct(punct.as_char(), punct.spacing() == Spacing::Joint, span);
                }
                Token::Leaf(TokenTree::Literal(literal)) => {
                    // A `$value:literal` brings its sign along.
                    let text = literal.to_string();
                    if text.starts_with('-') {
                        tokens.punct('-', false, span);
                    }
                    tokens.literal(text.trim_start_matches('-'), span);
                }
                Token::Leaf(ident) => tokens.ident(&word(ident), span),
                Token::Open(_, mark, _) | Token::Close(_, mark) => tokens.punct(*mark, false, span),
            }
        }
        parser(tokens)
    }

    pub fn all(&self) -> Span {
        Span::new(0, self.0.len() as u32)
    }

    /// Rust's span of a token. Past the end, that of the last.
    pub fn span(&self, number: u32) -> proc_macro2::Span {
        match self.0.get(number as usize).or(self.0.last()) {
            Some(Token::Leaf(leaf)) => leaf.span(),
            Some(Token::Open(group, ..)) => group.span_open(),
            Some(Token::Close(span, _)) => *span,
            None => proc_macro2::Span::call_site(),
        }
    }

    pub fn ident(&self, span: Span) -> Ident {
        match &self.0[span.start as usize] {
            Token::Leaf(TokenTree::Ident(ident)) => ident.clone(),
            _ => unreachable!("the parser took this token for a name"),
        }
    }

    /// The tokens of a range in which the delimiters are balanced.
    pub fn stream(&self, span: Span) -> TokenStream {
        let (mut trees, mut place) = (Vec::new(), span.start as usize);
        while place < span.end as usize {
            match &self.0[place] {
                Token::Leaf(leaf) => trees.push(leaf.clone()),
                Token::Open(group, _, close) => {
                    trees.push(group.clone().into());
                    place = *close;
                }
                Token::Close(..) => {}
            }
            place += 1;
        }
        trees.into_iter().collect()
    }

    /// The attributes that `keep` accepts by name.
    pub fn attributes(&self, all: &[Attribute], keep: impl Fn(&str) -> bool) -> TokenStream {
        all.iter().filter(|it| keep(&it.name)).map(|it| self.stream(it.span)).collect()
    }

    /// A text that lexes to the tokens of `span`, with `filler` for each of the `holes`.
    pub fn text(&self, span: Span, holes: &[Span], filler: &str) -> String {
        let (mut text, mut place) = (String::new(), span.start);
        let mut holes: Vec<Span> =
            holes.iter().copied().filter(|hole| hole.start >= place).collect();
        holes.sort_by_key(|hole| std::cmp::Reverse(hole.start));
        while place < span.end {
            if let Some(hole) = holes.pop_if(|hole| hole.start <= place) {
                text.push_str(filler);
                place = place.max(hole.end);
                continue;
            }
            match &self.0[place as usize] {
                Token::Leaf(TokenTree::Punct(punct)) => text.push(punct.as_char()),
                Token::Leaf(leaf) => text.push_str(&word(leaf)),
                Token::Open(_, mark, _) | Token::Close(_, mark) => text.push(*mark),
            }
            place += 1;
            let is_joint = match (&self.0[place as usize - 1], self.0.get(place as usize)) {
                // `/` before `/` or `*` would start a comment.
                (
                    Token::Leaf(TokenTree::Punct(punct)),
                    Some(Token::Leaf(TokenTree::Punct(next))),
                ) => {
                    let is_comment = punct.as_char() == '/' && "/*".contains(next.as_char());
                    punct.spacing() == Spacing::Joint && !is_comment
                }
                (Token::Leaf(TokenTree::Punct(punct)), _) => punct.as_char() == '\'',
                _ => false,
            };
            if !is_joint {
                text.push(' ');
            }
        }
        text
    }

    /// A compile error that underlines the diagnostic's tokens.
    pub fn error(&self, diagnostic: &Diagnostic) -> TokenStream {
        let Span { start, end } = diagnostic.span;
        let (first, last) = (self.span(start), self.span(end.saturating_sub(1).max(start)));
        // rustc joins the spans of the path and of the braces, which a stable macro cannot do.
        let message = diagnostic.to_string();
        let mut error = quote_spanned!(first=> ::core::compile_error!);
        error.extend(quote_spanned!(last=> { #message }));
        error
    }

    pub fn errors<'a>(&self, all: impl IntoIterator<Item = &'a Diagnostic>) -> TokenStream {
        let mut all: Vec<&Diagnostic> = all.into_iter().collect();
        all.sort_by_key(|diagnostic| diagnostic.span.start);
        all.into_iter().map(|diagnostic| self.error(diagnostic)).collect()
    }
}

fn word(tree: &TokenTree) -> String {
    let text = tree.to_string();
    if text == "$crate" { "crate".to_owned() } else { text }
}
