//! A recursive-descent parser: its entry points, and its cursor over the tokens.

mod attributes;
mod expressions;
mod fragments;
mod items;
mod problems;
mod terms;

use super::tokens::Token;
use super::{
    AnswerDecl, Ast, Diagnostic, ExpressionDecl, FileDecl, MAX_DEPTH, MAX_ERRORS, Name, NodeId,
    Path, ProblemDecl, SignatureDecl, Span, TermDecl, TheoryDecl, Tokens, is_capitalized,
};

type Parse<T> = Result<T, Diagnostic>;

/// What the parser made of its input.
#[derive(Clone, Debug)]
pub struct Parsed<T> {
    /// The terms and types of the item.
    pub ast: Ast,
    /// Without the statements that have errors; `None` if the parser could not go on.
    pub item: Option<T>,
    /// The syntax errors.
    pub errors: Vec<Diagnostic>,
}

impl<T> Parsed<T> {
    /// The whole item, or the first error.
    pub fn into_result(self) -> Result<(Ast, T), Diagnostic> {
        match (self.errors.into_iter().next(), self.item) {
            (None, Some(item)) => Ok((self.ast, item)),
            (error, _) => Err(error.expect("an item is missing only after an error")),
        }
    }
}

/// A `.sos` file.
pub fn parse_file(tokens: Tokens) -> Parsed<FileDecl> {
    run(tokens, Origin::Text, |parser| Ok(parser.file()))
}

/// The body of `signature!`.
pub fn parse_signature(tokens: Tokens) -> Parsed<SignatureDecl> {
    run(tokens, Origin::Macro, |parser| {
        let attributes = parser.attributes()?;
        let visibility = parser.visibility()?;
        parser.signature(attributes, visibility)
    })
}

/// The body of `theory!`.
pub fn parse_theory(tokens: Tokens) -> Parsed<TheoryDecl> {
    run(tokens, Origin::Macro, |parser| {
        let attributes = parser.attributes()?;
        let visibility = parser.visibility()?;
        parser.theory(attributes, visibility)
    })
}

/// The body of `problem!`.
pub fn parse_problem(tokens: Tokens) -> Parsed<ProblemDecl> {
    run(tokens, Origin::Macro, Parser::problem)
}

/// The body of `term!`.
pub fn parse_term(tokens: Tokens) -> Parsed<TermDecl> {
    run(tokens, Origin::Macro, |parser| {
        parser.expect_word("in")?;
        let path = parser.path("a signature or a theory")?;
        parser.expect("{")?;
        let term = parser.open_term()?;
        parser.expect("}")?;
        Ok(TermDecl { path, ..term })
    })
}

/// What stands between the braces of `term!`, from a text.
pub fn parse_term_body(tokens: Tokens) -> Parsed<TermDecl> {
    run(tokens, Origin::Text, Parser::open_term)
}

pub(crate) fn parse_problem_body(tokens: Tokens) -> Parsed<ProblemDecl> {
    run(tokens, Origin::Text, |parser| {
        let mut problem = ProblemDecl::default();
        while parser.peek() != Token::End {
            parser.problem_statement(&mut problem)?;
        }
        Ok(problem)
    })
}

pub(crate) fn parse_type(tokens: Tokens) -> Parsed<NodeId> {
    run(tokens, Origin::Text, Parser::ty)
}

pub(crate) fn parse_answer(tokens: Tokens) -> Parsed<AnswerDecl> {
    run(tokens, Origin::Text, Parser::answer)
}

fn run<T>(tokens: Tokens, origin: Origin, rule: impl FnOnce(&mut Parser) -> Parse<T>) -> Parsed<T> {
    let Tokens { list, ast, fragments, docs } = tokens;
    let mut parser = Parser {
        tokens: list,
        fragments,
        docs,
        at: 0,
        ast,
        origin,
        depth: 0,
        computed: None,
        errors: Vec::new(),
    };
    let item = parser.check_brackets().and_then(|()| rule(&mut parser));
    let item = item.map_err(|error| parser.report(error)).ok();
    if parser.errors.is_empty() && parser.peek() != Token::End {
        parser.report(parser.expected("nothing more"));
    }
    Parsed { ast: parser.ast, item, errors: parser.errors }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Text,
    Macro,
}

struct Parser {
    tokens: Vec<(Token, Span)>,
    fragments: Vec<Span>,
    docs: Vec<(usize, String)>,
    at: usize,
    ast: Ast,
    origin: Origin,
    /// The terms and types that are open.
    depth: u32,
    /// On the right side of an axiom: its computed literals so far.
    computed: Option<Vec<(u32, ExpressionDecl)>>,
    errors: Vec<Diagnostic>,
}

impl Parser {
    fn ahead(&self, count: usize) -> Token {
        self.tokens.get(self.at + count).map_or(Token::End, |&(token, _)| token)
    }

    fn peek(&self) -> Token {
        self.ahead(0)
    }

    fn mark_ahead(&self, count: usize) -> Option<char> {
        match self.ahead(count) {
            Token::Punct { mark, .. } => Some(mark),
            _ => None,
        }
    }

    fn word_ahead(&self, count: usize) -> Option<&str> {
        match self.ahead(count) {
            Token::Ident(symbol) => Some(self.ast.text(symbol)),
            _ => None,
        }
    }

    /// The span of the next token; at the end, of the last.
    fn span(&self) -> Span {
        self.tokens.get(self.at).or(self.tokens.last()).map_or(Span::default(), |&(_, span)| span)
    }

    /// From `start` to the token last taken.
    fn since(&self, start: Span) -> Span {
        self.tokens[..self.at].last().map_or(start, |&(_, last)| start.to(last))
    }

    fn sees(&self, marks: &str) -> bool {
        marks.bytes().enumerate().all(|(index, mark)| self.mark_ahead(index) == Some(mark.into()))
    }

    fn eat(&mut self, marks: &str) -> bool {
        let seen = self.sees(marks);
        self.at += if seen { marks.len() } else { 0 };
        seen
    }

    fn expect(&mut self, marks: &str) -> Parse<()> {
        if self.eat(marks) { Ok(()) } else { Err(self.expected(&format!("`{marks}`"))) }
    }

    fn eat_word(&mut self, word: &str) -> bool {
        let seen = self.word_ahead(0) == Some(word);
        self.at += usize::from(seen);
        seen
    }

    fn expect_word(&mut self, word: &str) -> Parse<()> {
        if self.eat_word(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    #[cold]
    fn expected(&self, what: &str) -> Diagnostic {
        let (found, length) = match self.peek() {
            Token::End => {
                let message = format!("expected {what}, but the input ends");
                return Diagnostic::new(self.span(), message);
            }
            Token::Ident(text) | Token::Literal(text) => (self.ast.text(text).to_owned(), 1),
            Token::Punct { mark, .. } => match self.symbol_ahead() {
                symbol if symbol.is_empty() => (mark.to_string(), 1),
                symbol => (symbol.clone(), symbol.len()),
            },
        };
        let span = self.span().to(self.tokens[self.at + length - 1].1);
        let found: String = found.chars().take(60).collect();
        Diagnostic::new(span, format!("expected {what}, found `{found}`"))
    }

    fn report(&mut self, error: Diagnostic) {
        // An input that ends too soon fails each construct that is open.
        if self.errors.last().is_none_or(|last| last.span != error.span) {
            self.errors.push(error);
        }
        if self.errors.len() >= MAX_ERRORS {
            self.at = self.tokens.len();
        }
    }

    fn name(&mut self, what: &str) -> Parse<Name> {
        let Token::Ident(symbol) = self.peek() else { return Err(self.expected(what)) };
        let span = self.span();
        self.at += 1;
        Ok(Name { symbol, span })
    }

    /// A name that must, or must not, start with an upper-case letter.
    fn cased_name(&mut self, what: &str, capitalized: bool) -> Parse<Name> {
        if self.word_ahead(0).is_some_and(|word| is_capitalized(word) != capitalized) {
            let verb = if capitalized { "starts" } else { "does not start" };
            let help = format!("the name of {what} {verb} with an upper-case letter");
            return Err(self.expected(what).with_help(help));
        }
        self.name(what)
    }

    fn upper(&mut self, what: &str) -> Parse<Name> {
        self.cased_name(what, true)
    }

    fn lower(&mut self, what: &str) -> Parse<Name> {
        self.cased_name(what, false)
    }

    fn path(&mut self, what: &str) -> Parse<Path> {
        let start = self.span();
        self.eat("::");
        let mut segments = vec![self.name(what)?];
        while self.eat("::") {
            segments.push(self.name(what)?);
        }
        Ok(Path { segments, span: self.since(start) })
    }

    /// Items with commas between them and perhaps after them, and then `close`.
    fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Parser) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && !self.sees(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    /// A list between two brackets; empty if the first does not come.
    fn group<T>(
        &mut self,
        [open, close]: [&str; 2],
        item: impl FnMut(&mut Parser) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        if self.eat(open) { self.list(close, item) } else { Ok(Vec::new()) }
    }

    /// Refuses what is plainly too deep before any stack is spent on it.
    fn check_brackets(&self) -> Parse<()> {
        let mut depth = 0;
        for &(token, span) in &self.tokens {
            match token {
                Token::Punct { mark: '(' | '[', .. } if depth == MAX_DEPTH => {
                    return Err(terms::too_deep(span));
                }
                Token::Punct { mark: '(' | '[', .. } => depth += 1,
                Token::Punct { mark: ')' | ']', .. } => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
        Ok(())
    }

    /// The number of tokens in the group that opens here, or `None` if it never closes.
    fn group_length(&self) -> Option<usize> {
        let mut depth = 0usize;
        for (index, &(token, _)) in self.tokens[self.at..].iter().enumerate() {
            match token {
                Token::Punct { mark: '(' | '[' | '{', .. } => depth += 1,
                Token::Punct { mark: ')' | ']' | '}', .. } if depth <= 1 => return Some(index + 1),
                Token::Punct { mark: ')' | ']' | '}', .. } => depth -= 1,
                _ => {}
            }
        }
        None
    }

    fn skip_group(&mut self) -> Parse<()> {
        let unclosed = || Diagnostic::new(self.span(), "this bracket is never closed");
        self.at += self.group_length().ok_or_else(unclosed)?;
        Ok(())
    }

    /// Statements between braces. One with an error is reported and left out.
    fn block(&mut self, mut statement: impl FnMut(&mut Parser) -> Parse<()>) -> Parse<()> {
        let open = self.span();
        self.expect("{")?;
        let known = self.errors.len();
        while !self.eat("}") {
            if self.peek() == Token::End {
                if self.errors.len() == known {
                    self.report(Diagnostic::new(open, "this `{` is never closed"));
                }
                break;
            }
            let start = self.at;
            if let Err(error) = statement(self) {
                self.at = start;
                self.skip_statement();
                self.report(error);
            }
        }
        Ok(())
    }

    /// Goes past the next `;`, or up to the `}` that ends the block.
    fn skip_statement(&mut self) {
        let mut depth = 0usize;
        while self.peek() != Token::End && !(depth == 0 && self.sees("}")) {
            let mark = self.mark_ahead(0);
            self.at += 1;
            match mark {
                Some('{') => depth += 1,
                Some('}') => depth -= 1,
                Some(';') if depth == 0 => return,
                _ => {}
            }
        }
    }
}
