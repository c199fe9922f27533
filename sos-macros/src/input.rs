//! A macro's tokens, numbered, so that the shared parser's places lead back to Rust's spans.

use proc_macro2::{Delimiter, Group, Ident, Punct, Spacing, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use sos_syntax::parse::{Attribute, Diagnostic, Parsed, Span, Tokens};

enum Token {
    Leaf(TokenTree),
    /// With the number of the token that closes it.
    Open(Group, char, usize),
    Close(proc_macro2::Span, char),
}

impl Token {
    fn detach(&mut self) {
        if let Token::Leaf(TokenTree::Punct(punct)) = self
            && punct.as_char() != '\''
        {
            let span = punct.span();
            *punct = Punct::new(punct.as_char(), Spacing::Alone);
            punct.set_span(span);
        }
    }
}

pub struct Input {
    tokens: Vec<Token>,
    /// The groups without delimiters, which the `$name`s of a `macro_rules!` leave. Inner ones first.
    fragments: Vec<(Span, Group)>,
}

impl Input {
    pub fn new(stream: TokenStream) -> Input {
        let (mut tokens, mut fragments) = (Vec::new(), Vec::new());
        let mut open = vec![(stream.into_iter(), None)];
        while let Some((trees, _)) = open.last_mut() {
            match trees.next() {
                Some(TokenTree::Group(group)) => {
                    open.push((group.stream().into_iter(), Some((tokens.len(), group.clone()))));
                    tokens.extend(marks(&group).map(|(mark, _)| Token::Open(group, mark, 0)));
                }
                Some(leaf) => tokens.push(Token::Leaf(leaf)),
                None => {
                    let Some((_, Some((start, group)))) = open.pop() else { break };
                    let here = tokens.len();
                    if let Some((_, mark)) = marks(&group) {
                        if let Token::Open(.., close) = &mut tokens[start] {
                            *close = here;
                        }
                        tokens.push(Token::Close(group.span_close(), mark));
                    } else if start < here {
                        // No symbol reaches into a fragment or out of it.
                        start
                            .checked_sub(1)
                            .into_iter()
                            .chain([here - 1])
                            .for_each(|at| tokens[at].detach());
                        fragments.push((Span::new(start as u32, here as u32), group));
                    }
                }
            }
        }
        Input { tokens, fragments }
    }

    pub fn parse<T>(&self, parser: fn(Tokens) -> Parsed<T>) -> Parsed<T> {
        let mut tokens = Tokens::new();
        for (number, token) in (0..).zip(&self.tokens) {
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
        self.fragments.iter().for_each(|(span, _)| tokens.fragment(*span));
        parser(tokens)
    }

    /// Rust's span of a token. Past the end, that of the last.
    pub fn span(&self, number: u32) -> proc_macro2::Span {
        match self.tokens.get(number as usize).or(self.tokens.last()) {
            Some(Token::Leaf(leaf)) => leaf.span(),
            Some(Token::Open(group, ..)) => group.span_open(),
            Some(Token::Close(span, _)) => *span,
            None => proc_macro2::Span::call_site(),
        }
    }

    pub fn ident(&self, span: Span) -> Ident {
        match &self.tokens[span.start as usize] {
            Token::Leaf(TokenTree::Ident(ident)) => ident.clone(),
            _ => unreachable!("the parser took this token for a name"),
        }
    }

    /// The tokens of a range in which the delimiters are balanced.
    pub fn stream(&self, span: Span) -> TokenStream {
        let (mut trees, mut place) = (Vec::new(), span.start as usize);
        while place < span.end as usize {
            match &self.tokens[place] {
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

    /// The same, with each fragment in it that `is_operand` put in parentheses.
    pub fn grouped(&self, span: Span, is_operand: &dyn Fn(&TokenStream) -> bool) -> TokenStream {
        let (mut stream, mut place) = (TokenStream::new(), span.start);
        while place < span.end {
            let fragment = self.fragments.iter().rfind(|(own, group)| {
                own.start == place
                    && span.contains(*own)
                    && *own != span
                    && is_operand(&group.stream())
            });
            let end = match (fragment, &self.tokens[place as usize]) {
                (Some((own, _)), _) => own.end,
                (None, Token::Open(.., close)) => *close as u32 + 1,
                (None, _) => place + 1,
            };
            let part = Span::new(std::mem::replace(&mut place, end), end);
            stream.extend(match fragment {
                Some(_) => {
                    let inside = self.grouped(part, is_operand);
                    quote!((#inside))
                }
                None => self.stream(part),
            });
        }
        stream
    }

    /// The Rust expression of a splice, without its brackets. It is handed on untouched, since
    /// rustc forgets the grouping of a fragment that a macro has rebuilt.
    pub fn expression(&self, span: Span) -> TokenStream {
        match (&self.tokens[span.start as usize], self.fragments.iter().find(|it| it.0 == span)) {
            (Token::Open(group, '(' | '{', close), _) if close + 1 == span.end as usize => {
                group.stream()
            }
            (_, Some((_, fragment))) => fragment.stream(),
            _ => self.stream(span),
        }
    }

    /// The attributes that `keep` accepts by name.
    pub fn attributes(&self, all: &[Attribute], keep: impl Fn(&str) -> bool) -> TokenStream {
        all.iter().filter(|it| keep(&it.name)).map(|it| self.stream(it.span)).collect()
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

    /// A warning at the diagnostic's first token. A stable macro can raise no lint but this one.
    ///
    /// No `deny` around it makes it an error, as it concerns programs that once had none.
    pub fn warning(&self, diagnostic: &Diagnostic, allowed: TokenStream) -> TokenStream {
        let note = diagnostic.to_string();
        let name = Ident::new("sos_warning", self.span(diagnostic.span.start));
        quote! {
            #[warn(warnings, deprecated)]
            #allowed
            const _: () = {
                #[deprecated(note = #note)]
                #[allow(non_upper_case_globals)]
                const #name: () = ();
                #name
            };
        }
    }

    /// The `#[allow]`s among `attributes`.
    pub fn allowed(&self, attributes: &[Attribute]) -> TokenStream {
        self.attributes(attributes, |name| name == "allow")
    }

    pub fn errors<'a>(&self, all: impl IntoIterator<Item = &'a Diagnostic>) -> TokenStream {
        let mut all: Vec<&Diagnostic> = all.into_iter().collect();
        all.sort_by_key(|diagnostic| diagnostic.span.start);
        all.into_iter().map(|diagnostic| self.error(diagnostic)).collect()
    }
}

fn marks(group: &Group) -> Option<(char, char)> {
    match group.delimiter() {
        Delimiter::Parenthesis => Some(('(', ')')),
        Delimiter::Bracket => Some(('[', ']')),
        Delimiter::Brace => Some(('{', '}')),
        Delimiter::None => None,
    }
}

fn word(tree: &TokenTree) -> String {
    let text = tree.to_string();
    if text == "$crate" { "crate".to_owned() } else { text }
}
