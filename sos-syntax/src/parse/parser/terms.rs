//! Terms and types.

use sos_kernel::stack::grow;

use super::{Origin, Parse, Parser};
use crate::carried::help_for_rust_type;
use crate::parse::tokens::Token;
use crate::parse::{
    Diagnostic, MAX_DEPTH, Node, NodeId, Span, Symbol, bracket_name, is_capitalized, literal,
};

/// The symbols that end a term.
const RESERVED: [&str; 5] = ["=", "=>", "=?", ":", ":="];

/// Without a bound, each `>` that closes a deep type would read all those after it.
const LONGEST_SYMBOL: usize = 8;

pub(super) fn is_symbol_mark(mark: char) -> bool {
    matches!(
        mark,
        '+' | '-'
            | '*'
            | '/'
            | '%'
            | '^'
            | '&'
            | '|'
            | '<'
            | '>'
            | '='
            | '!'
            | '?'
            | '@'
            | '~'
            | ':'
    )
}

/// Refuses an infix symbol that a term could not use.
pub(super) fn check_symbol(symbol: &str, span: Span) -> Parse<()> {
    let fault = if RESERVED.contains(&symbol) {
        "the grammar uses it"
    } else if symbol.len() > 1 && symbol.ends_with('-') {
        "its last `-` would be read as the sign of a number"
    } else if symbol.len() > LONGEST_SYMBOL {
        "it has more than 8 characters"
    } else if symbol.contains("//") || symbol.contains("/*") {
        "it would start a comment"
    } else {
        return Ok(());
    };
    Err(Diagnostic::new(span, format!("`{symbol}` cannot be an infix symbol: {fault}"))
        .with_help("choose another symbol"))
}

#[cold]
pub(super) fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::new(span, format!("this is nested deeper than the limit of {MAX_DEPTH}"))
}

impl Parser {
    /// The symbol characters that come next with no space between them.
    pub(super) fn symbol_ahead(&self) -> String {
        let mut symbol = String::new();
        while let Token::Punct { mark, joint } = self.ahead(symbol.len())
            && is_symbol_mark(mark)
            && symbol.len() <= LONGEST_SYMBOL
        {
            symbol.push(mark);
            if !joint {
                break;
            }
        }
        let before_number = matches!(self.ahead(symbol.len()), Token::Literal(_));
        if before_number && symbol.len() > 1 && symbol.ends_with('-') {
            symbol.pop();
        }
        symbol
    }

    /// Operands with infix symbols between them, up to a symbol that `ends` the chain.
    fn chain(
        &mut self,
        operand: fn(&mut Parser) -> Parse<NodeId>,
        ends: fn(&str) -> bool,
    ) -> Parse<NodeId> {
        let start = self.span();
        if self.depth >= MAX_DEPTH {
            return Err(too_deep(start));
        }
        self.depth += 1;
        let first = grow(|| operand(self));
        let chain = match first {
            Ok(first) if self.mark_ahead(0).is_some_and(is_symbol_mark) => {
                grow(|| self.rest_of_chain(first, operand, ends))
            }
            single => single,
        };
        self.depth -= 1;
        chain
    }

    fn rest_of_chain(
        &mut self,
        first: NodeId,
        operand: fn(&mut Parser) -> Parse<NodeId>,
        ends: fn(&str) -> bool,
    ) -> Parse<NodeId> {
        let mut parts = vec![first];
        loop {
            let (symbol, start) = (self.symbol_ahead(), self.span());
            if symbol.is_empty() || RESERVED.contains(&&*symbol) || ends(&symbol) {
                break;
            }
            if parts.len() / 2 >= MAX_DEPTH as usize {
                return Err(too_deep(start));
            }
            self.at += symbol.len();
            let node = Node::Infix(self.ast.symbol(&symbol));
            parts.push(self.ast.add(node, &[], self.since(start)));
            parts.push(operand(self)?);
        }
        if parts.len() == 1 {
            return Ok(first);
        }
        let span = self.since(self.ast.span(first));
        self.group_fragments(&mut parts, span)?;
        Ok(self.ast.add(Node::Chain, &parts, span))
    }

    /// The error where a relation should follow `left`. `->` or `==` in its place was read as infix.
    #[cold]
    pub(super) fn missing_relation(&self, left: NodeId, what: &str) -> Diagnostic {
        let is_relation = |&&part: &&NodeId| match self.ast.node(part) {
            Node::Infix(symbol) => {
                ["->", "==", "==>", "?=", "=?=", "~"].contains(&self.ast.text(symbol))
            }
            _ => false,
        };
        match self.ast.children(left).iter().find(is_relation).filter(|_| self.sees(";")) {
            Some(&symbol) => {
                Diagnostic::new(self.ast.span(symbol), format!("expected {what} here"))
            }
            None => self.expected(what),
        }
    }

    fn applied(&mut self, node: Node, children: &[NodeId], head: Span) -> NodeId {
        let id = self.ast.add(node, children, head);
        self.ast.widen(id, self.since(head))
    }

    fn parenthesized(&mut self, inner: fn(&mut Parser) -> Parse<NodeId>) -> Parse<NodeId> {
        let start = self.span();
        self.expect("(")?;
        let id = inner(self)?;
        self.expect(")")?;
        Ok(self.ast.widen(id, self.since(start)))
    }

    pub(super) fn ty(&mut self) -> Parse<NodeId> {
        self.chain(Parser::type_operand, |symbol| symbol.starts_with(['<', '>']))
    }

    fn type_operand(&mut self) -> Parse<NodeId> {
        let start = self.span();
        match self.mark_ahead(0) {
            Some('(') => self.parenthesized(Parser::ty),
            Some('#') => self.splice(),
            _ if self.eat_word("_") => Ok(self.ast.add(Node::Infer, &[], start)),
            _ => {
                let help = self.word_ahead(0).and_then(help_for_rust_type);
                let name = self
                    .upper("a type")
                    .map_err(|error| Diagnostic { help: help.or(error.help), ..error })?;
                let args = self.group(["<", ">"], Parser::ty)?;
                Ok(self.applied(Node::Type(name.symbol), &args, start))
            }
        }
    }

    pub(super) fn term(&mut self) -> Parse<NodeId> {
        self.chain(Parser::term_operand, |_| false)
    }

    /// A term, and perhaps `:` and its type.
    pub(super) fn typed_term(&mut self) -> Parse<NodeId> {
        let term = self.term()?;
        if !self.eat(":") {
            return Ok(term);
        }
        let ty = self.ty()?;
        Ok(self.ast.add(Node::Typed, &[term, ty], self.since(self.ast.span(term))))
    }

    fn term_operand(&mut self) -> Parse<NodeId> {
        match self.peek() {
            Token::Ident(symbol) => self.application(symbol),
            Token::Punct { mark: '(', .. } => self.parenthesized(Parser::typed_term),
            Token::Punct { mark: '[', .. } => self.bracketed(),
            Token::Punct { mark: '#', .. } if self.computed.is_some() && self.sees("#{") => {
                self.computed_literal()
            }
            Token::Punct { mark: '#', .. } => self.splice(),
            _ => self.literal(),
        }
    }

    /// `[a, b]` or `[a, b, ..rest]`, as nested applications.
    fn bracketed(&mut self) -> Parse<NodeId> {
        let (start, mut items, mut rest) = (self.span(), Vec::new(), None);
        self.at += 1;
        while !self.sees("]") && rest.is_none() {
            if items.len() >= MAX_DEPTH as usize {
                return Err(too_deep(self.span()));
            }
            match self.eat("..") {
                true => rest = Some(self.term()?),
                false => items.push(self.term()?),
            }
            if !self.eat(",") && !self.sees("]") {
                return Err(self.expected(if rest.is_none() { "`,` or `]`" } else { "`]`" }));
            }
        }
        self.expect("]")?;
        let [nil, cons] = [0, 2].map(|arity| Node::Name(self.ast.symbol(bracket_name(arity))));
        let span = self.since(start);
        let rest = rest.unwrap_or_else(|| self.ast.add(nil, &[], span));
        Ok(items.into_iter().rfold(rest, |rest, item| self.ast.add(cons, &[item, rest], span)))
    }

    fn application(&mut self, symbol: Symbol) -> Parse<NodeId> {
        let head = self.span();
        self.at += 1;
        let is_meta = is_capitalized(self.ast.text(symbol));
        if self.mark_ahead(0) == Some(if is_meta { '(' } else { '[' }) {
            return Err(self.wrong_bracket(symbol, is_meta));
        }
        let (node, args) = if is_meta {
            (Node::Meta(symbol), self.group(["[", "]"], Parser::scoped))
        } else {
            (Node::Name(symbol), self.group(["(", ")"], Parser::scoped))
        };
        Ok(self.applied(node, &args?, head))
    }

    #[cold]
    fn wrong_bracket(&self, symbol: Symbol, is_meta: bool) -> Diagnostic {
        let name = self.ast.text(symbol);
        let (message, help) = if is_meta {
            (
                "is a metavariable, so its parameters go in `[` and `]`",
                "an operator's name does not start",
            )
        } else {
            (
                "is no metavariable, so its arguments go in `(` and `)`",
                "a metavariable's name starts",
            )
        };
        Diagnostic::new(self.span(), format!("`{name}` {message}"))
            .with_help(format!("{help} with an upper-case letter"))
    }

    fn scoped(&mut self) -> Parse<NodeId> {
        let count = (0..).take_while(|&ahead| matches!(self.ahead(ahead), Token::Ident(_))).count();
        if count == 0 || self.mark_ahead(count) != Some('.') {
            return self.term();
        }
        let start = self.span();
        let mut parts = Vec::with_capacity(count + 1);
        for _ in 0..count {
            let name = self.lower("a variable")?;
            parts.push(self.ast.add(Node::Var(name.symbol), &[], name.span));
        }
        self.at += 1;
        parts.push(self.term()?);
        if self.sees(".") {
            return Err(self
                .expected("`,` or `)`")
                .with_help("bind several variables as `x y. t`"));
        }
        Ok(self.ast.add(Node::Bind, &parts, self.since(start)))
    }

    fn literal(&mut self) -> Parse<NodeId> {
        let start = self.span();
        let negative = self.sees("-");
        let Token::Literal(source) = self.ahead(negative.into()) else {
            return Err(self.expected("a term"));
        };
        self.at += 1 + usize::from(negative);
        let span = self.since(start);
        let source = self.ast.text(source);
        let node = if literal::is_string(source) && !negative {
            literal::string(source).map(|value| Node::Text(self.ast.symbol(&value)))
        } else {
            let value = literal::integer(source, negative);
            value.map(|value| Node::Integer(self.ast.symbol(&value.to_string())))
        };
        let node = node.map_err(|message| Diagnostic::new(span, message))?;
        Ok(self.ast.add(node, &[], span))
    }

    /// `#name`, `#{expression}`, `#(expression)` or `#$fragment`
    fn splice(&mut self) -> Parse<NodeId> {
        let start = self.span();
        if self.origin == Origin::Text {
            let error = Diagnostic::new(start, "`#` splices a Rust value, so only macros have it");
            let help = "a computed literal stands for a term on the right side of an axiom";
            return Err(Diagnostic { help: self.sees("#{").then(|| help.to_owned()), ..error });
        }
        self.at += 1;
        let expression = self.span();
        if let Some(length) = self.fragment_length() {
            self.at += length;
        } else if self.sees("{") || self.sees("(") {
            self.skip_group()?;
        } else {
            self.name("a Rust variable or `{`")?;
        }
        Ok(self.ast.add_splice(self.since(expression), self.since(start)))
    }
}
