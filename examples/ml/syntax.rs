//! The source language, and its parser.

use std::ops::Range;

/// The checker recurses as deep as an expression is nested.
pub const MOST_DEPTH: usize = 20_000;
const LARGEST_POWER: i32 = 100;
const KEYWORDS: [&str; 7] = ["let", "rec", "in", "fun", "if", "then", "else"];
/// From the loosest to the tightest.
const OPERATORS: [&[&str]; 5] = [&[";"], &["==", "<"], &["++"], &["+", "-"], &["*", "/"]];

/// In bytes.
pub type Span = Range<usize>;

/// A message, and more places that it concerns.
pub struct Error {
    pub span: Span,
    pub message: String,
    pub notes: Vec<(Span, String)>,
}

pub fn fail<T>(span: &Span, message: impl Into<String>) -> Result<T, Error> {
    Err(Error { span: span.clone(), message: message.into(), notes: Vec::new() })
}

pub struct Expr<'a> {
    pub span: Span,
    pub kind: Box<Kind<'a>>,
}

pub enum Kind<'a> {
    Name(&'a str),
    /// `9.8<m/s^2>`: each base unit with its power.
    Number(Vec<(&'a str, i32)>),
    Text,
    /// Any other number of names than one takes a tuple apart.
    Fun(Vec<&'a str>, Expr<'a>),
    Apply(Expr<'a>, Expr<'a>),
    Let(Binding<'a>, Expr<'a>),
    If(Expr<'a>, Expr<'a>, Expr<'a>),
    Tuple(Vec<Expr<'a>>),
    Array(Vec<Expr<'a>>),
    /// `{x = 1, y = 2 | rest}`
    Record(Vec<(&'a str, Expr<'a>)>, Option<Expr<'a>>),
    /// `point.x`
    Select(Expr<'a>, &'a str),
    /// `point \ x`, which uncovers an older field `x`.
    Remove(Expr<'a>, &'a str),
}

pub struct Binding<'a> {
    pub name: &'a str,
    pub is_recursive: bool,
    pub value: Expr<'a>,
}

pub fn parse(source: &str) -> Result<Vec<Binding<'_>>, Error> {
    let start = source.len() - source.trim_start_matches('\u{feff}').len();
    let mut parser = Parser { source, token: start..start, end: start, depth: 0 };
    parser.advance();
    let mut bindings = Vec::new();
    while !parser.peek().is_empty() {
        parser.expect("let")?;
        bindings.push(parser.binding()?);
    }
    Ok(bindings)
}

struct Parser<'a> {
    source: &'a str,
    token: Span,
    /// Of the token before.
    end: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a str {
        &self.source[self.token.clone()]
    }

    fn advance(&mut self) -> &'a str {
        let (taken, mut rest) = (self.peek(), self.source[self.token.end..].trim_start());
        while rest.starts_with("--") {
            rest = rest[rest.find('\n').unwrap_or(rest.len())..].trim_start();
        }
        let run = |holds: fn(char) -> bool| rest.find(|it| !holds(it)).unwrap_or(rest.len());
        let length = match rest.chars().next() {
            None => 0,
            Some('"') => rest[1..].find('"').map_or(1, |inside| inside + 2),
            Some('0'..='9') => run(|it| it.is_ascii_digit() || it == '.'),
            Some(it) if it.is_alphabetic() || it == '_' => {
                run(|it| it.is_alphanumeric() || it == '_')
            }
            Some(_) if ["->", "==", "++"].iter().any(|it| rest.starts_with(it)) => 2,
            Some(other) => other.len_utf8(),
        };
        let start = self.source.len() - rest.len();
        (self.end, self.token) = (self.token.end, start..start + length);
        taken
    }

    fn eat(&mut self, text: &str) -> bool {
        (self.peek() == text).then(|| self.advance()).is_some()
    }

    fn expected<T>(&self, what: &str) -> Result<T, Error> {
        match self.peek() {
            "" => fail(&(self.end..self.end), format!("expected {what}, but the file ends")),
            found => fail(&self.token, format!("expected {what}, found `{found}`")),
        }
    }

    fn expect(&mut self, text: &str) -> Result<(), Error> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    fn is_at_name(&self) -> bool {
        self.peek().starts_with(|it: char| it.is_alphabetic() || it == '_')
            && !KEYWORDS.contains(&self.peek())
    }

    fn name(&mut self) -> Result<&'a str, Error> {
        if self.is_at_name() { Ok(self.advance()) } else { self.expected("a name") }
    }

    /// Items with commas between them, up to one of `ends`.
    fn list<T>(
        &mut self,
        ends: &[&str],
        item: fn(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut items = Vec::new();
        while !ends.contains(&self.peek()) && (items.is_empty() || self.eat(",")) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn node(&self, start: usize, kind: Kind<'a>) -> Expr<'a> {
        Expr { span: start..self.end, kind: Box::new(kind) }
    }

    fn descend(&mut self) -> Result<(), Error> {
        self.depth += 1;
        if self.depth > MOST_DEPTH {
            fail(&self.token, "this is nested too deeply")
        } else {
            Ok(())
        }
    }

    fn binding(&mut self) -> Result<Binding<'a>, Error> {
        let (is_recursive, name, depth) = (self.eat("rec"), self.name()?, self.depth);
        let value = self.function("=")?;
        self.depth = depth;
        Ok(Binding { name, is_recursive, value })
    }

    /// Parameters, `separator` and a body.
    fn function(&mut self, separator: &str) -> Result<Expr<'a>, Error> {
        let start = self.token.start;
        self.descend()?;
        let names = if self.eat("(") {
            let names = self.list(&[")"], Self::name)?;
            self.expect(")").map(|()| names)?
        } else if self.is_at_name() {
            vec![self.advance()]
        } else {
            return self.expect(separator).and_then(|()| self.expr());
        };
        let body = self.function(separator)?;
        Ok(self.node(start, Kind::Fun(names, body)))
    }

    fn expr(&mut self) -> Result<Expr<'a>, Error> {
        let depth = self.depth;
        self.descend()?;
        self.operation(0).inspect(|_| self.depth = depth)
    }

    fn operation(&mut self, level: usize) -> Result<Expr<'a>, Error> {
        let Some(symbols) = OPERATORS.get(level) else { return self.operand() };
        let (start, mut left) = (self.token.start, self.operation(level + 1)?);
        while symbols.contains(&self.peek()) {
            self.descend()?;
            let (at, symbol) = (self.token.start, self.advance());
            let half = self.node(start, Kind::Apply(self.node(at, Kind::Name(symbol)), left));
            let right = self.operation(level + 1)?;
            left = self.node(start, Kind::Apply(half, right));
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expr<'a>, Error> {
        let start = self.token.start;
        let kind = if self.eat("fun") {
            return self.function("->").map(|it| Expr { span: start..self.end, ..it });
        } else if self.eat("let") {
            let binding = self.binding()?;
            Kind::Let(binding, self.expect("in").and_then(|()| self.expr())?)
        } else if self.eat("if") {
            let test = self.expr()?;
            let yes = self.expect("then").and_then(|()| self.expr())?;
            Kind::If(test, yes, self.expect("else").and_then(|()| self.expr())?)
        } else {
            let Some(mut function) = self.atom()? else { return self.expected("an expression") };
            while let Some(argument) = self.atom()? {
                self.descend()?;
                function = self.node(start, Kind::Apply(function, argument));
            }
            return Ok(function);
        };
        Ok(self.node(start, kind))
    }

    /// With the fields that are selected or removed after it.
    fn atom(&mut self) -> Result<Option<Expr<'a>>, Error> {
        let (start, text) = (self.token.start, self.peek());
        let kind = match text.chars().next() {
            _ if self.is_at_name() => Kind::Name(self.advance()),
            Some('"') if text.len() == 1 => return fail(&self.token, "this text has no end"),
            Some('"') => (self.advance(), Kind::Text).1,
            Some('0'..='9') => self.number()?,
            Some('(') => self.enclosed(")", |mut items| match items.len() {
                1 => *items.remove(0).kind,
                _ => Kind::Tuple(items),
            })?,
            Some('[') => self.enclosed("]", Kind::Array)?,
            Some('{') => self.record()?,
            _ => return Ok(None),
        };
        let mut atom = self.node(start, kind);
        while let "." | "\\" = self.peek() {
            self.descend()?;
            let access = if self.advance() == "." { Kind::Select } else { Kind::Remove };
            let kind = access(atom, self.name()?);
            atom = self.node(start, kind);
        }
        Ok(Some(atom))
    }

    fn enclosed(
        &mut self,
        close: &str,
        kind: fn(Vec<Expr<'a>>) -> Kind<'a>,
    ) -> Result<Kind<'a>, Error> {
        self.advance();
        let items = self.list(&[close], Self::expr)?;
        self.expect(close).map(|()| kind(items))
    }

    fn record(&mut self) -> Result<Kind<'a>, Error> {
        self.advance();
        let field = |it: &mut Self| Ok((it.name()?, it.expect("=").and_then(|()| it.expr())?));
        let fields = self.list(&["}"], field)?;
        let rest = self.eat("|").then(|| self.expr()).transpose()?;
        self.expect("}").map(|()| Kind::Record(fields, rest))
    }

    /// A `<` starts a unit only right after the digits.
    fn number(&mut self) -> Result<Kind<'a>, Error> {
        if self.peek().parse::<f64>().is_err() {
            return self.expected("a number");
        }
        self.advance();
        let (mut powers, mut sign) = (Vec::new(), 1);
        let mut has_more = self.token.start == self.end && self.eat("<");
        while has_more {
            if !self.eat("1") {
                let (name, mut power) = (self.name()?, 1);
                if self.eat("^") {
                    let found = self.peek().parse().ok().filter(|&it| it <= LARGEST_POWER);
                    power = found.map_or_else(|| self.expected("a power up to 100"), Ok)?;
                    self.advance();
                }
                powers.push((name, sign * power));
            }
            sign = if self.peek() == "/" { -1 } else { 1 };
            has_more = self.eat("*") || self.eat("/") || self.expect(">").map(|()| false)?;
        }
        Ok(Kind::Number(powers))
    }
}
