//! Files, signatures and theories.

use sos_kernel::AxiomKind;

use super::attributes::Attributes;
use super::{Parse, Parser};
use crate::parse::tokens::Token;
use crate::parse::{
    ArgDecl, AxiomDecl, Diagnostic, FileDecl, Header, Name, OpDecl, Path, SignatureDecl, Span,
    TheoryDecl, TypeDecl,
};

/// Operators that are declared together each get a copy of their type.
const MAX_COPIED_TOKENS: usize = 10_000_000;
const ITEMS: [&str; 3] = ["signature", "theory", "problem"];

impl Parser {
    pub(super) fn file(&mut self) -> FileDecl {
        let mut file = FileDecl::default();
        while self.peek() != Token::End {
            let start = self.at;
            if let Err(error) = self.item(&mut file) {
                self.at = self.at.max(start + 1);
                self.skip_item();
                self.report(error);
            }
        }
        file
    }

    /// Goes up to the next keyword that follows a `}`.
    fn skip_item(&mut self) {
        while self.peek() != Token::End {
            let closed = self.sees("}");
            self.at += 1;
            if closed && (self.sees("#[") || self.word_ahead(0).is_some_and(|w| ITEMS.contains(&w)))
            {
                return;
            }
        }
    }

    fn item(&mut self, file: &mut FileDecl) -> Parse<()> {
        let attributes = self.attributes()?;
        if self.eat_word("signature") {
            let known = self.errors.len();
            let signature = self.signature(attributes, None)?;
            if self.errors.len() > known {
                file.damaged.push(signature.header.name.symbol);
            }
            file.signatures.push(signature);
        } else if self.eat_word("theory") {
            file.theories.push(self.theory(attributes, None)?);
        } else if self.eat_word("problem") {
            attributes.finish()?;
            let name = self.name("the problem's name")?;
            file.problems.push(self.problem_named(Some(name))?);
        } else {
            let error = self.expected("`signature`, `theory` or `problem`");
            return Err(error.with_nearest(self.word_ahead(0).unwrap_or_default(), ITEMS));
        }
        Ok(())
    }

    fn extends(&mut self, what: &str) -> Parse<Vec<Path>> {
        let mut parents = Vec::new();
        let mut more = self.eat_word("extends");
        while more {
            parents.push(self.path(what)?);
            more = self.eat(",") && !self.sees("{");
        }
        Ok(parents)
    }

    fn generics(&mut self) -> Parse<Vec<Name>> {
        self.group(["<", ">"], |parser| parser.upper("a generic"))
    }

    pub(super) fn signature(
        &mut self,
        attributes: Attributes,
        visibility: Option<Span>,
    ) -> Parse<SignatureDecl> {
        let name = self.upper("a signature")?;
        let header = Header { attributes: attributes.finish()?, visibility, name };
        let extends = self.extends("a signature")?;
        let (mut types, mut ops) = (Vec::new(), Vec::new());
        self.block(|parser| {
            let shared = parser.attributes()?;
            if parser.eat_word("type") {
                types.extend(parser.type_declaration(&shared)?);
                while parser.eat(",") && !parser.sees(";") {
                    types.extend(parser.type_declaration(&shared)?);
                }
            } else if parser.eat_word("op") {
                parser.op_declarations(&shared, &mut ops)?;
            } else {
                return Err(parser.expected("`type`, `op` or `}`"));
            }
            parser.expect(";")
        })?;
        Ok(SignatureDecl { header, extends, types, ops })
    }

    fn type_declaration(&mut self, shared: &Attributes) -> Parse<Option<TypeDecl>> {
        let mut attributes = self.more_attributes(shared.clone())?;
        let infix = attributes.infix.take();
        let name = self.upper("a type")?;
        let generics = self.generics()?;
        let carries = if self.eat("=") { Some(self.rust_type()?) } else { None };
        let (is_enabled, attributes) = (!attributes.is_disabled, attributes.finish()?);
        Ok(is_enabled.then_some(TypeDecl { attributes, name, generics, infix, carries }))
    }

    /// The tokens up to a `,` or `;` outside brackets, as text.
    fn rust_type(&mut self) -> Parse<(String, Span)> {
        let start = self.span();
        let (mut text, mut depth) = (String::new(), 0usize);
        loop {
            match self.peek() {
                Token::End | Token::Punct { mark: '}', .. } => break,
                Token::Punct { mark: ',' | ';', .. } if depth == 0 => break,
                Token::Punct { mark, .. } => {
                    match mark {
                        '<' | '(' | '[' => depth += 1,
                        '>' if text.ends_with('-') => {}
                        '>' | ')' | ']' => depth = depth.saturating_sub(1),
                        _ => {}
                    }
                    text.push(mark);
                }
                Token::Ident(word) | Token::Literal(word) => {
                    if text.ends_with(unicode_ident::is_xid_continue) {
                        text.push(' ');
                    }
                    text.push_str(self.ast.text(word));
                }
            }
            self.at += 1;
        }
        if text.is_empty() {
            return Err(self.expected("a Rust type such as `i64` or `String`"));
        }
        Ok((text, self.since(start)))
    }

    fn op_declarations(&mut self, shared: &Attributes, ops: &mut Vec<OpDecl>) -> Parse<()> {
        let mut names = Vec::new();
        loop {
            let mut attributes = self.more_attributes(shared.clone())?;
            let notation = (attributes.infix.take(), attributes.brackets.take());
            let is_enabled = !attributes.is_disabled;
            let named = (attributes.finish()?, self.lower("an operator")?, notation);
            names.extend(is_enabled.then_some(named));
            if !self.eat(",") || self.sees("<") || self.sees("(") || self.sees("->") {
                break;
            }
        }
        let (first, start) = (self.at, self.span());
        let generics = self.generics()?;
        let args = self.group(["(", ")"], Parser::argument_type)?;
        self.expect("->").map_err(|error| {
            error.with_help("an operator has a result type: `op name(A, B) -> C;`")
        })?;
        let result = self.ty()?;
        if names.len().saturating_sub(1).saturating_mul(self.at - first) > MAX_COPIED_TOKENS {
            let message = format!(
                "repeating this type for each operator passes the limit of {MAX_COPIED_TOKENS} tokens"
            );
            return Err(Diagnostic::new(self.since(start), message));
        }
        ops.extend(names.into_iter().map(|(attributes, name, (infix, brackets))| {
            let (generics, args) = (generics.clone(), args.clone());
            OpDecl { attributes, name, generics, args, result, infix, brackets }
        }));
        Ok(())
    }

    fn argument_type(&mut self) -> Parse<ArgDecl> {
        let lists_binders = self.sees("(")
            && self.group_length().is_some_and(|length| self.mark_ahead(length) == Some('.'));
        let binders =
            if lists_binders { self.group(["(", ")"], Parser::ty)? } else { vec![self.ty()?] };
        if !self.eat(".") {
            return Ok(ArgDecl { body: binders[0], binders: Vec::new() });
        }
        let body = self.ty()?;
        if self.sees(".") {
            let help = "write several binders as `(A, B).C`";
            return Err(self.expected("`,` or `)`").with_help(help));
        }
        Ok(ArgDecl { binders, body })
    }

    pub(super) fn theory(
        &mut self,
        mut attributes: Attributes,
        visibility: Option<Span>,
    ) -> Parse<TheoryDecl> {
        let not_confluent = attributes.not_confluent.take().is_some();
        let name = self.upper("a theory")?;
        let header = Header { attributes: attributes.finish()?, visibility, name };
        self.expect_word("for").map_err(|error| {
            error
                .with_help("a theory names its signature first: `Name for Signature extends Other`")
        })?;
        let signature = self.path("a signature")?;
        let extends = self.extends("a theory")?;
        let mut axioms = Vec::new();
        self.block(|parser| parser.axiom().map(|axiom| axioms.extend(axiom)))?;
        Ok(TheoryDecl { header, not_confluent, signature, extends, axioms })
    }

    fn axiom(&mut self) -> Parse<Option<AxiomDecl>> {
        let first = self.at;
        let mut attributes = self.attributes()?;
        let (start, docs) = (self.at, self.docs_since(first));
        let unnamed = |error: Diagnostic| {
            let help = "an axiom starts with its name: `name: left = right;`";
            error.with_help(help)
        };
        let name = self.lower("an axiom").map_err(unnamed)?;
        let generics = self.generics()?;
        if self.sees("(") && self.group_length().is_some_and(|n| self.mark_ahead(n) != Some(':')) {
            self.skip_group()?;
            let span = self.since(self.tokens[start].1);
            return Err(unnamed(Diagnostic::new(span, "expected the axiom's name and `:`")));
        }
        let metas = self.group(["(", ")"], Parser::meta_declaration)?;
        self.expect(":").map_err(unnamed)?;
        let left = self.term()?;
        let kind = if self.eat("=>") {
            attributes.may_diverge.take().map_or(AxiomKind::Rule, |_| AxiomKind::DivergingRule)
        } else if !self.sees("=?") && self.eat("=") {
            AxiomKind::Equation
        } else {
            return Err(self.missing_relation(left, "`=` or `=>`"));
        };
        self.computed = Some(Vec::new());
        let (right, computed) = (self.term(), self.computed.take().unwrap_or_default());
        let (right, guard) = (right?, self.guard()?);
        let span = self.since(name.span);
        self.expect(";")?;
        let (is_enabled, attributes) = (!attributes.is_disabled, attributes.finish()?);
        let axiom = AxiomDecl {
            attributes,
            docs,
            name,
            kind,
            generics,
            metas,
            left,
            right,
            guard,
            computed,
            span,
        };
        Ok(is_enabled.then_some(axiom))
    }
}
