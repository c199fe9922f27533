//! Attributes and visibility.

use sos_kernel::{Associativity, Infix};

use super::terms::{check_symbol, is_symbol_mark};
use super::{Origin, Parse, Parser};
use crate::parse::tokens::Token;
use crate::parse::{Attribute, Diagnostic, Span, literal};

const OURS: [&str; 4] = ["brackets", "infix", "may_diverge", "not_confluent"];
/// Rust's attributes, and its tools' namespaces, that cannot change a meaning.
const HARMLESS: [&str; 10] = [
    "doc",
    "allow",
    "expect",
    "warn",
    "deny",
    "forbid",
    "deprecated",
    "rustfmt",
    "clippy",
    "rust_analyzer",
];

const ONLY_OURS: &str = "there are `brackets`, `infix`, `may_diverge` and `not_confluent`";

/// The attributes before a declaration. It takes those of ours that it understands.
#[derive(Clone, Default)]
pub(super) struct Attributes {
    pub(super) infix: Option<(Infix, Span)>,
    pub(super) brackets: Option<Span>,
    pub(super) may_diverge: Option<Span>,
    pub(super) not_confluent: Option<Span>,
    /// The macros put `#[cfg(false)]` in the place of each condition that does not hold.
    pub(super) is_disabled: bool,
    foreign: Vec<Attribute>,
}

impl Attribute {
    /// A warning for each attribute of a type, an operator or an axiom that a macro ignores.
    pub fn warnings<'a>(all: impl Iterator<Item = &'a Attribute>) -> Vec<Diagnostic> {
        let mut idle: Vec<_> = all.filter(|it| !HARMLESS.contains(&&*it.name)).collect();
        // One before a list stands on each of its names.
        idle.sort_by_key(|it| it.span.start);
        idle.dedup_by_key(|it| it.span.start);
        let warning = |Attribute { name, span }: &Attribute| {
            Diagnostic::new(*span, format!("`#[{name}]` means nothing here")).with_help(ONLY_OURS)
        };
        idle.into_iter().map(warning).collect()
    }
}

impl Attributes {
    /// Rust's attributes, provided that none of ours is left.
    pub(super) fn finish(self) -> Parse<Vec<Attribute>> {
        let misplaced = [
            (self.infix.map(|(_, span)| span), "`#[infix]` belongs on a type or an operator"),
            (self.brackets, "`#[brackets]` belongs on an operator"),
            (self.may_diverge, "`#[may_diverge]` belongs on a `=>` rule"),
            (self.not_confluent, "`#[not_confluent]` belongs on a theory"),
        ];
        match misplaced.into_iter().find_map(|(span, message)| Some((span?, message))) {
            Some((span, message)) => Err(Diagnostic::new(span, message)),
            None => Ok(self.foreign),
        }
    }
}

impl Parser {
    pub(super) fn attributes(&mut self) -> Parse<Attributes> {
        self.more_attributes(Attributes::default())
    }

    pub(super) fn more_attributes(&mut self, mut found: Attributes) -> Parse<Attributes> {
        while self.sees("#[") {
            let start = self.span();
            let name = self.word_ahead(2).unwrap_or_default().to_owned();
            if !OURS.contains(&&*name) {
                self.at += 1;
                let is_false = name == "cfg"
                    && self.word_ahead(3) == Some("false")
                    && self.group_length() == Some(6);
                self.skip_group()?;
                if is_false && self.origin == Origin::Macro {
                    found.is_disabled = true;
                } else {
                    found.foreign.push(self.foreign_attribute(name, start)?);
                }
                continue;
            }
            self.at += 3;
            let infix = if name == "infix" { Some(self.infix()?) } else { None };
            self.expect("]")?;
            let span = self.since(start);
            let repeated = match infix {
                Some(infix) => found.infix.replace((infix, span)).is_some(),
                None if name == "brackets" => found.brackets.replace(span).is_some(),
                None if name == "may_diverge" => found.may_diverge.replace(span).is_some(),
                None => found.not_confluent.replace(span).is_some(),
            };
            if repeated {
                return Err(Diagnostic::new(span, format!("`#[{name}]` is given twice")));
            }
        }
        Ok(found)
    }

    /// The doc comments and each `#[doc = "text"]` among the attributes from token `first` on.
    pub(super) fn docs_since(&self, first: usize) -> String {
        let comments = &self.docs[self.docs.partition_point(|(place, _)| *place < first)..];
        let mut docs: Vec<_> = comments.iter().take_while(|it| it.0 <= self.at).cloned().collect();
        for (place, tokens) in (first..).zip(self.tokens[first..self.at].windows(4)) {
            if let [
                Token::Punct { mark: '[', .. },
                Token::Ident(name),
                Token::Punct { mark: '=', .. },
                Token::Literal(text),
            ] = [0, 1, 2, 3].map(|ahead| tokens[ahead].0)
                && self.ast.text(name) == "doc"
            {
                docs.extend(literal::string(self.ast.text(text)).ok().map(|text| (place, text)));
            }
        }
        docs.sort_by_key(|(place, _)| *place);
        let lines = docs.iter().flat_map(|(_, text)| text.split('\n'));
        let lines: Vec<_> =
            lines.map(|line| line.strip_prefix(' ').unwrap_or(line).trim_end()).collect();
        lines.join("\n").trim_matches('\n').to_owned()
    }

    /// A macro leaves other attributes to Rust. A file ignores those that cannot change a meaning.
    fn foreign_attribute(&self, name: String, start: Span) -> Parse<Attribute> {
        let attribute = Attribute { name, span: self.since(start) };
        let (name, is_text) = (&*attribute.name, self.origin == Origin::Text);
        if name == "cfg" || name == "cfg_attr" {
            let (fault, help) = match is_text {
                true => (
                    "needs a crate's configuration, so only macros have it",
                    "remove it, or comment the declaration out",
                ),
                false => (
                    "is malformed",
                    "write `#[cfg(condition)]` or `#[cfg_attr(condition, attribute)]`",
                ),
            };
            return Err(
                Diagnostic::new(attribute.span, format!("`#[{name}]` {fault}")).with_help(help)
            );
        }
        let error = Diagnostic::new(attribute.span, format!("unknown attribute `{name}`"));
        let error = error.with_nearest(name, OURS);
        if error.help.is_some() || (is_text && !HARMLESS.contains(&name)) {
            return Err(error.or_help(ONLY_OURS));
        }
        Ok(attribute)
    }

    /// `(symbol, associativity, level)`
    fn infix(&mut self) -> Parse<Infix> {
        self.infix_arguments().map_err(|error| {
            error.or_help(
                "write a symbol, `left`, `right` or `none`, and a level: `#[infix(+, left, 6)]`",
            )
        })
    }

    fn infix_arguments(&mut self) -> Parse<Infix> {
        self.expect("(")?;
        let start = self.span();
        let mut symbol = String::new();
        while let Some(mark) = self.mark_ahead(0).filter(|&mark| is_symbol_mark(mark)) {
            symbol.push(mark);
            self.at += 1;
        }
        if symbol.is_empty() {
            return Err(self.expected("a symbol made of `+ - * / % ^ & | < > = ! ? @ ~ :`"));
        }
        check_symbol(&symbol, self.since(start))?;
        self.expect(",")?;
        let associativity = match self.word_ahead(0) {
            Some("left") => Associativity::Left,
            Some("right") => Associativity::Right,
            Some("none") => Associativity::None,
            _ => return Err(self.expected("`left`, `right` or `none`")),
        };
        self.at += 1;
        self.expect(",")?;
        let level = match self.peek() {
            Token::Literal(text) => self.ast.text(text).parse().ok(),
            _ => None,
        };
        let precedence = level.ok_or_else(|| self.expected("a level such as `6`"))?;
        self.at += 1;
        self.eat(",");
        self.expect(")")?;
        Ok(Infix { symbol, precedence, associativity })
    }

    pub(super) fn visibility(&mut self) -> Parse<Option<Span>> {
        let start = self.span();
        if !self.eat_word("pub") {
            return Ok(None);
        }
        if self.sees("(") {
            self.skip_group()?;
        }
        Ok(Some(self.since(start)))
    }
}
