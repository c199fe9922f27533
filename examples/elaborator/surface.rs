//! The language that programmers write, and its parser.

/// An expression, with implicit arguments and holes left out.
#[derive(Debug)]
pub enum Expr {
    Name(String),
    Type,
    Hole,
    Lambda(String, Box<Expr>),
    Apply(Box<Expr>, Box<Expr>),
    /// `(x : A) -> B`, or `{x : A} -> B` if it is implicit.
    Pi {
        implicit: bool,
        name: String,
        domain: Box<Expr>,
        range: Box<Expr>,
    },
}

/// `name : type`, which is a postulate, or `name : type = value`.
#[derive(Debug)]
pub struct Declaration {
    pub name: String,
    pub ty: Expr,
    pub value: Option<Expr>,
}

/// Parses one line.
pub fn parse(line: &str) -> Result<Declaration, String> {
    let spaced = ["->", "(", ")", "{", "}", ":", "=", "\\", "."]
        .iter()
        .fold(line.to_owned(), |text, mark| text.replace(mark, &format!(" {mark} ")));
    let mut parser = Parser { tokens: &spaced.split_whitespace().collect::<Vec<_>>() };
    let name = parser.name()?;
    parser.expect(":")?;
    let ty = parser.expr()?;
    let value = if parser.eat("=") { Some(parser.expr()?) } else { None };
    match parser.tokens.first() {
        Some(token) => Err(format!("unexpected `{token}`")),
        None => Ok(Declaration { name, ty, value }),
    }
}

struct Parser<'a> {
    tokens: &'a [&'a str],
}

impl Parser<'_> {
    fn eat(&mut self, token: &str) -> bool {
        let found = self.tokens.first().is_some_and(|next| *next == token);
        self.tokens = &self.tokens[usize::from(found)..];
        found
    }

    fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.eat(token) { Ok(()) } else { Err(format!("expected `{token}`")) }
    }

    fn at_name(&self) -> bool {
        self.tokens
            .first()
            .is_some_and(|token| token.starts_with(|c: char| c.is_alphabetic() || c == '_'))
    }

    fn name(&mut self) -> Result<String, String> {
        let (name, rest) =
            self.tokens.split_first().filter(|_| self.at_name()).ok_or("expected a name")?;
        self.tokens = rest;
        Ok((*name).to_owned())
    }

    fn expr(&mut self) -> Result<Expr, String> {
        if self.eat("\\") {
            let name = self.name()?;
            self.expect(".")?;
            return Ok(Expr::Lambda(name, Box::new(self.expr()?)));
        }
        let (implicit, name, domain);
        if let [open @ ("(" | "{"), bound, ":", rest @ ..] = self.tokens {
            (implicit, name, self.tokens) = (*open == "{", (*bound).to_owned(), rest);
            domain = self.expr()?;
            self.expect(if implicit { "}" } else { ")" })?;
            self.expect("->")?;
        } else {
            (implicit, name, domain) = (false, "_".to_owned(), self.application()?);
            if !self.eat("->") {
                return Ok(domain);
            }
        }
        Ok(Expr::Pi { implicit, name, domain: Box::new(domain), range: Box::new(self.expr()?) })
    }

    fn application(&mut self) -> Result<Expr, String> {
        let mut function = self.atom()?;
        while self.at_name() || self.tokens.starts_with(&["("]) {
            function = Expr::Apply(Box::new(function), Box::new(self.atom()?));
        }
        Ok(function)
    }

    fn atom(&mut self) -> Result<Expr, String> {
        if self.eat("(") {
            let inner = self.expr()?;
            return self.expect(")").map(|()| inner);
        }
        Ok(match self.name()?.as_str() {
            "Type" => Expr::Type,
            "_" => Expr::Hole,
            name => Expr::Name(name.to_owned()),
        })
    }
}
