//! Guards and computed literals.

use sos_kernel::stack::grow;
use sos_kernel::{Binary, Value};

use super::terms::too_deep;
use super::{Origin, Parse, Parser};
use crate::parse::tokens::Token;
use crate::parse::{
    Diagnostic, ExpressionDecl, MAX_DEPTH, Name, NodeId, Operation, Span, is_capitalized, literal,
};

const COMPARISON: u8 = 3;

/// With Rust's levels. No symbol comes before one that it begins.
const OPERATORS: [(&str, Binary, u8); 13] = [
    ("||", Binary::Or, 1),
    ("&&", Binary::And, 2),
    ("==", Binary::Eq, COMPARISON),
    ("!=", Binary::Ne, COMPARISON),
    ("<=", Binary::Le, COMPARISON),
    (">=", Binary::Ge, COMPARISON),
    ("<", Binary::Lt, COMPARISON),
    (">", Binary::Gt, COMPARISON),
    ("+", Binary::Add, 4),
    ("-", Binary::Sub, 4),
    ("*", Binary::Mul, 5),
    ("/", Binary::Div, 5),
    ("%", Binary::Rem, 5),
];

const GRAMMAR: &str = "in a file, an expression has metavariables, literals, `+ - * / %`, comparisons, `&& || !` and parentheses";

impl Parser {
    /// `if` and an expression up to the end of the axiom, if they come next.
    pub(super) fn guard(&mut self) -> Parse<Option<ExpressionDecl>> {
        if !self.eat_word("if") {
            return Ok(None);
        }
        let start = self.at;
        while self.peek() != Token::End && !self.sees(";") && !self.sees("}") {
            match self.mark_ahead(0) {
                Some('(' | '[' | '{') => self.skip_group()?,
                _ => self.at += 1,
            }
        }
        let end = std::mem::replace(&mut self.at, start);
        self.expression(end).map(Some)
    }

    /// `#{expression}`
    pub(super) fn computed_literal(&mut self) -> Parse<NodeId> {
        let (start, inside) = (self.span(), self.at + 2);
        self.at += 1;
        self.skip_group()?;
        let end = std::mem::replace(&mut self.at, inside) - 1;
        let expression = self.expression(end)?;
        self.expect("}")?;
        let number = self.ast.splices().len() as u32;
        let node = self.ast.add_splice(expression.span, self.since(start));
        self.computed.get_or_insert_default().push((number, expression));
        Ok(node)
    }

    /// The tokens up to `end`.
    fn expression(&mut self, end: usize) -> Parse<ExpressionDecl> {
        if self.at == end {
            return Err(self.expected("an expression"));
        }
        let mut found = ExpressionDecl {
            parts: Vec::new(),
            text: String::new(),
            may_be_rust: self.origin == Origin::Macro,
            mentions: self.mentions(end),
            span: self.span().to(self.tokens[end - 1].1),
        };
        match self.whole(end, &mut found) {
            Err(_) if found.may_be_rust => found.parts.clear(),
            result => result.map_err(|error| error.or_help(GRAMMAR))?,
        }
        self.at = end;
        Ok(found)
    }

    /// The upper-case names up to `end` that are no field and no part of a path, and those that a
    /// format string captures.
    fn mentions(&mut self, end: usize) -> Vec<Name> {
        let mut found = Vec::new();
        for at in self.at..end {
            let pair = |at: usize, marks: &str| {
                let is = |at: usize, it| matches!(self.tokens.get(at), Some((Token::Punct { mark, .. }, _)) if *mark == it);
                marks.chars().zip(at..).all(|(mark, at)| is(at, mark))
            };
            match self.tokens[at] {
                (Token::Ident(symbol), span) if is_capitalized(self.ast.text(symbol)) => {
                    let is_field = pair(at - 1, ".") && !pair(at - 2, "..");
                    if !is_field && !pair(at - 2, "::") && !pair(at + 1, "::") {
                        found.push(Name { symbol, span });
                    }
                }
                (Token::Literal(source), span) if self.origin == Origin::Macro => {
                    let source = self.ast.text(source).replace("{{", "");
                    let names =
                        source.split('{').skip(1).filter_map(|it| it.split_once(['}', ':']));
                    let symbols = names.filter_map(|(name, _)| self.ast.find_symbol(name));
                    found.extend(symbols.map(|symbol| Name { symbol, span }));
                }
                _ => {}
            }
        }
        found
    }

    fn whole(&mut self, end: usize, found: &mut ExpressionDecl) -> Parse<()> {
        self.operations(end, 1, found)?;
        if self.at == end { Ok(()) } else { Err(self.expected("an operator")) }
    }

    fn operator(&self, end: usize) -> Option<(&'static str, Binary, u8)> {
        let is_joint = matches!(self.peek(), Token::Punct { joint: true, .. });
        let is_next = |symbol: &str| self.sees(symbol) && (is_joint || symbol.len() == 1);
        OPERATORS.into_iter().find(|it| self.at + it.0.len() <= end && is_next(it.0))
    }

    /// Operands with operators of at least the level `least` between them.
    fn operations(&mut self, end: usize, least: u8, found: &mut ExpressionDecl) -> Parse<()> {
        let (start, mut last) = (self.span(), 0);
        self.operand(end, found)?;
        while let Some((symbol, operator, level)) = self.operator(end).filter(|it| it.2 >= least) {
            if (std::mem::replace(&mut last, level), level) == (COMPARISON, COMPARISON) {
                let error = Diagnostic::new(self.span(), "comparisons cannot be chained");
                return Err(error.with_help("join them with `&&`"));
            }
            self.at += symbol.len();
            found.text.extend([" ", symbol, " "]);
            self.operations(end, level + 1, found)?;
            found.parts.push((Operation::Binary(operator), self.since(start)));
        }
        Ok(())
    }

    fn operand(&mut self, end: usize, found: &mut ExpressionDecl) -> Parse<()> {
        if self.depth >= MAX_DEPTH {
            return Err(too_deep(self.span()));
        }
        self.depth += 1;
        let result = grow(|| match self.take_fragment(found.span) {
            Some(end) => {
                found.text.push('(');
                self.whole(end, found).map(|()| found.text.push(')'))
            }
            None => self.simple_operand(end, found),
        });
        self.depth -= 1;
        result
    }

    /// The end of a fragment that starts here, has an operator and is less than the `whole`. It is
    /// read as if in parentheses, and only once.
    fn take_fragment(&mut self, whole: Span) -> Option<usize> {
        let start = self.span().start;
        let is_part = |it: &Span| whole.contains(*it) && *it != whole;
        let place = (self.fragments.iter())
            .rposition(|it| it.start == start && it.end > start + 2 && is_part(it))?;
        let fragment = self.fragments.remove(place);
        Some(
            self.at
                + self.tokens[self.at..].iter().take_while(|it| fragment.contains(it.1)).count(),
        )
    }

    fn simple_operand(&mut self, end: usize, found: &mut ExpressionDecl) -> Parse<()> {
        let start = self.span();
        let is_negative = self.sees("-") && matches!(self.ahead(1), Token::Literal(_));
        let part = match self.ahead(is_negative.into()) {
            _ if self.at >= end => return Err(self.expected("an operand")),
            Token::Literal(source) => {
                self.at += 1 + usize::from(is_negative);
                let source = self.ast.text(source);
                found.text.extend([if is_negative { "-" } else { "" }, source]);
                let value = match literal::is_string(source) && !is_negative {
                    true => literal::string(source).map(|text| Value::Text(text.into())),
                    false => literal::integer(source, is_negative).map(Value::Integer),
                };
                Operation::Constant(value.map_err(|it| Diagnostic::new(self.since(start), it))?)
            }
            Token::Ident(symbol) => {
                let part = match self.ast.text(symbol) {
                    "true" => Operation::Truth(true),
                    "false" => Operation::Truth(false),
                    name if is_capitalized(name) => Operation::Meta(symbol),
                    _ => return Err(self.expected("a metavariable or a literal")),
                };
                found.text.push_str(self.ast.text(symbol));
                self.at += 1;
                part
            }
            Token::Punct { mark: mark @ ('!' | '-'), .. } => {
                found.text.push(mark);
                self.at += 1;
                self.operand(end, found)?;
                if mark == '!' { Operation::Not } else { Operation::Negate }
            }
            Token::Punct { mark: '(', .. } => {
                found.text.push('(');
                self.at += 1;
                self.operations(end, 1, found)?;
                found.text.push(')');
                return self.expect(")");
            }
            _ => return Err(self.expected("an operand")),
        };
        found.parts.push((part, self.since(start)));
        Ok(())
    }
}
