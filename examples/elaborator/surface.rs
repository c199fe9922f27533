//! The language that programmers write, which is that of András Kovács's smalltt, and its parser.

use super::lexer::{Error, Token, fail};

/// The checker recurses as deep as a term is nested.
pub const MOST_DEPTH: usize = 100_000;

/// An expression, with its offset in the file.
#[derive(Debug)]
pub struct Expr<'a> {
    pub at: usize,
    pub kind: Box<Kind<'a>>,
}

#[derive(Debug)]
pub enum Kind<'a> {
    Name(&'a str),
    Universe,
    Hole,
    Lambda {
        var: &'a str,
        mode: Mode<'a>,
        ty: Option<Expr<'a>>,
        body: Expr<'a>,
    },
    Apply {
        function: Expr<'a>,
        mode: Mode<'a>,
        argument: Expr<'a>,
    },
    /// Each variable gets the type anew, in the scope of those before it.
    Pi {
        vars: Vec<&'a str>,
        mode: Mode<'a>,
        domain: Expr<'a>,
        range: Expr<'a>,
    },
    Let {
        var: &'a str,
        ty: Option<Expr<'a>>,
        value: Expr<'a>,
        body: Expr<'a>,
    },
}

/// How an argument is passed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode<'a> {
    Explicit,
    Implicit,
    Named(&'a str),
}

/// Without a value it is a postulate.
#[derive(Debug)]
pub struct Definition<'a> {
    pub name: Token<'a>,
    pub ty: Option<Expr<'a>>,
    pub value: Option<Expr<'a>>,
}

/// Parses the tokens of one definition, with its end.
pub fn parse<'a>(tokens: &[Token<'a>], may_postulate: bool) -> Result<Definition<'a>, Error> {
    let mut parser = Parser { tokens, depth: 0 };
    let name = tokens[0];
    parser.name()?;
    if parser.eat("[") {
        parser.name()?;
        parser.expect("]")?;
    }
    let (ty, mut value) = (parser.annotation()?, None);
    if !(may_postulate && ty.is_some() && parser.peek(0).is_empty()) {
        parser.expect("=")?;
        value = Some(parser.term()?);
    }
    match parser.peek(0) {
        "" => Ok(Definition { name, ty, value }),
        _ => parser.expected("the end of the definition"),
    }
}

fn expr(at: usize, kind: Kind<'_>) -> Expr<'_> {
    Expr { at, kind: Box::new(kind) }
}

struct Parser<'t, 'a> {
    /// The last is the end, which is never taken.
    tokens: &'t [Token<'a>],
    depth: usize,
}

impl<'a> Parser<'_, 'a> {
    fn peek(&self, ahead: usize) -> &'a str {
        self.tokens.get(ahead).map_or("", |token| token.text)
    }

    fn next(&mut self) -> Token<'a> {
        let token = self.tokens[0];
        self.tokens = &self.tokens[1..];
        token
    }

    fn eat(&mut self, text: &str) -> bool {
        (self.peek(0) == text).then(|| self.next()).is_some()
    }

    fn expected<T>(&self, what: &str) -> Result<T, Error> {
        match self.tokens[0] {
            Token { text: "", at } => fail(at, format!("expected {what}")),
            Token { text, at } => fail(at, format!("expected {what}, found `{text}`")),
        }
    }

    fn expect(&mut self, text: &str) -> Result<(), Error> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    fn name(&mut self) -> Result<&'a str, Error> {
        if self.tokens[0].is_name() { Ok(self.next().text) } else { self.expected("a name") }
    }

    fn var(&mut self) -> Result<&'a str, Error> {
        if self.eat("_") { Ok("_") } else { self.name() }
    }

    fn annotation(&mut self) -> Result<Option<Expr<'a>>, Error> {
        self.eat(":").then(|| self.term()).transpose()
    }

    fn arrow(&mut self) -> bool {
        self.eat("→") || self.eat("->")
    }

    fn descend(&mut self) -> Result<(), Error> {
        self.depth += 1;
        if self.depth > MOST_DEPTH {
            fail(self.tokens[0].at, "this is nested too deeply")
        } else {
            Ok(())
        }
    }

    fn term(&mut self) -> Result<Expr<'a>, Error> {
        let (at, depth) = (self.tokens[0].at, self.depth);
        self.descend()?;
        let term = if self.eat("let") {
            let (var, ty) = (self.name()?, self.annotation()?);
            self.expect("=")?;
            let value = self.term()?;
            self.expect(";")?;
            expr(at, Kind::Let { var, ty, value, body: self.term()? })
        } else if self.eat("λ") || self.eat("\\") {
            Expr { at, ..self.lambda()? }
        } else if self.is_at_binder() {
            self.pi()?
        } else {
            match (self.spine()?, self.arrow()) {
                (spine, false) => spine,
                (domain, true) => {
                    let (vars, mode) = (vec!["_"], Mode::Explicit);
                    expr(at, Kind::Pi { vars, mode, domain, range: self.term()? })
                }
            }
        };
        self.depth = depth;
        Ok(term)
    }

    fn lambda(&mut self) -> Result<Expr<'a>, Error> {
        self.descend()?;
        let (at, close) = (self.tokens[0].at, self.open());
        let mode = self.mode(close);
        let (var, mut ty) = (self.var()?, None);
        if let Some(close) = close {
            if close == ")" && self.peek(0) != ":" {
                return self.expected("`:`");
            }
            ty = if let Mode::Named(_) = mode { None } else { self.annotation()? };
            self.expect(close)?;
        }
        let body = if self.eat(".") { self.term()? } else { self.lambda()? };
        Ok(expr(at, Kind::Lambda { var, mode, ty, body }))
    }

    /// Takes an opening bracket, and gives the one that closes it.
    fn open(&mut self) -> Option<&'static str> {
        [("(", ")"), ("{", "}")].into_iter().find(|pair| self.eat(pair.0)).map(|pair| pair.1)
    }

    /// For what follows an opening bracket. It takes `name =`.
    fn mode(&mut self, close: Option<&str>) -> Mode<'a> {
        match close {
            Some("}") if self.tokens[0].is_name() && self.peek(1) == "=" => {
                Mode::Named([self.next(), self.next()][0].text)
            }
            Some("}") => Mode::Implicit,
            _ => Mode::Explicit,
        }
    }

    fn is_at_binder(&self) -> bool {
        let vars =
            || self.tokens[1..].iter().take_while(|it| it.is_name() || it.text == "_").count();
        self.peek(0) == "{" || self.peek(0) == "(" && vars() > 0 && self.peek(1 + vars()) == ":"
    }

    fn pi(&mut self) -> Result<Expr<'a>, Error> {
        let (at, close, mut vars) = (self.tokens[0].at, self.open().unwrap_or(")"), Vec::new());
        while vars.is_empty() || !matches!(self.peek(0), ":" | "}") {
            self.descend()?;
            vars.push(self.var()?);
        }
        let domain = self.annotation()?.unwrap_or_else(|| expr(at, Kind::Hole));
        self.expect(close)?;
        let range = match self.is_at_binder() {
            true => self.pi()?,
            false if self.arrow() => self.term()?,
            false => return self.expected("`→`"),
        };
        let mode = if close == "}" { Mode::Implicit } else { Mode::Explicit };
        Ok(expr(at, Kind::Pi { vars, mode, domain, range }))
    }

    fn spine(&mut self) -> Result<Expr<'a>, Error> {
        let mut function = self.atom()?;
        loop {
            let (mode, argument);
            if self.eat("{") {
                (mode, argument) = (self.mode(Some("}")), self.term()?);
                self.expect("}")?;
            } else if self.tokens[0].is_name() || matches!(self.peek(0), "U" | "_" | "(") {
                (mode, argument) = (Mode::Explicit, self.atom()?);
            } else {
                return Ok(function);
            }
            self.descend()?;
            function = expr(function.at, Kind::Apply { function, mode, argument });
        }
    }

    fn atom(&mut self) -> Result<Expr<'a>, Error> {
        if self.eat("(") {
            let inner = self.term()?;
            return self.expect(")").map(|()| inner);
        }
        let kind = match self.peek(0) {
            "U" => Kind::Universe,
            "_" => Kind::Hole,
            name if self.tokens[0].is_name() => Kind::Name(name),
            _ => return self.expected("a term"),
        };
        Ok(expr(self.next().at, kind))
    }
}
