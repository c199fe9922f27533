//! Problems, terms with a context, and substitutions.

use super::{Parse, Parser};
use crate::parse::tokens::Token;
use crate::parse::{
    AnswerDecl, BindingDecl, ConstraintDecl, MetaDecl, Name, NodeId, ProblemDecl, TermDecl,
};

impl Parser {
    /// A problem whose name may be left out.
    pub(super) fn problem(&mut self) -> Parse<ProblemDecl> {
        let name = if self.word_ahead(1) == Some("in") { Some(self.name("a name")?) } else { None };
        self.problem_named(name)
    }

    pub(super) fn problem_named(&mut self, name: Option<Name>) -> Parse<ProblemDecl> {
        self.expect_word("in")?;
        let theory = self.path("a theory")?;
        let mut problem = ProblemDecl { name, theory, ..ProblemDecl::default() };
        let known = self.errors.len();
        self.block(|parser| parser.problem_statement(&mut problem))?;
        if self.errors.len() > known {
            // They might use a metavariable whose declaration was lost.
            problem.constraints.clear();
        }
        Ok(problem)
    }

    /// `exists` and `forall` are also good names for operators, which no name can follow.
    fn eat_quantifier(&mut self, word: &str) -> bool {
        self.word_ahead(1).is_some() && self.eat_word(word)
    }

    pub(super) fn problem_statement(&mut self, problem: &mut ProblemDecl) -> Parse<()> {
        if self.eat_quantifier("exists") {
            problem.metas.extend(self.list(";", Parser::meta_declaration)?);
            return Ok(());
        }
        let vars = self.variables()?;
        let left = self.term()?;
        if !self.eat("=?") {
            return Err(self.missing_relation(left, "`=?`"));
        }
        let right = self.term()?;
        problem.constraints.push(ConstraintDecl { vars, left, right });
        if self.peek() == Token::End { Ok(()) } else { self.expect(";") }
    }

    pub(super) fn meta_declaration(&mut self) -> Parse<MetaDecl> {
        let name = self.upper("a metavariable")?;
        self.expect(":").map_err(|error| {
            error.with_help("each metavariable has its own type: `X: A, M: [A, B]C`")
        })?;
        let params = self.group(["[", "]"], Parser::ty)?;
        Ok(MetaDecl { name, params, result: self.ty()? })
    }

    /// The variables after `forall`, if it comes.
    fn variables(&mut self) -> Parse<Vec<(Name, NodeId)>> {
        let mut vars = Vec::new();
        if self.eat_quantifier("forall") {
            self.list(".", |parser| {
                let mut names = vec![parser.lower("a variable")?];
                while parser.word_ahead(0).is_some() {
                    names.push(parser.lower("a variable")?);
                }
                parser.expect(":").map_err(|error| {
                    error.with_help("variables have types: `forall x y: A, z: B.`")
                })?;
                let ty = parser.ty()?;
                vars.extend(names.into_iter().map(|name| (name, ty)));
                Ok(())
            })?;
        }
        Ok(vars)
    }

    pub(super) fn open_term(&mut self) -> Parse<TermDecl> {
        let mut metas = Vec::new();
        while self.eat_quantifier("exists") {
            metas.extend(self.list(";", Parser::meta_declaration)?);
        }
        let vars = self.variables()?;
        let root = self.typed_term()?;
        Ok(TermDecl { metas, vars, ..TermDecl::new(root) })
    }

    pub(super) fn answer(&mut self) -> Parse<AnswerDecl> {
        if self.eat("{}") {
            return Ok(AnswerDecl::default());
        }
        let bindings = self.bindings()?;
        let shared = if self.eat_word("where") { self.bindings()? } else { Vec::new() };
        Ok(AnswerDecl { bindings, shared })
    }

    fn bindings(&mut self) -> Parse<Vec<BindingDecl>> {
        let mut bindings = Vec::new();
        while self.peek() != Token::End && self.word_ahead(0) != Some("where") {
            let name = self.upper("a metavariable")?;
            let params = self.group(["[", "]"], |parser| parser.lower("a parameter"))?;
            self.expect(":=")?;
            bindings.push(BindingDecl { name, params, body: self.term()? });
            if !self.eat(",") {
                break;
            }
        }
        Ok(bindings)
    }
}
