//! The scope and type checker: from syntax trees to the data that the engine reads.
//!
//! Inference takes near-linear time. It walks each term once to collect equations between types,
//! solves them by union-find, and looks for infinite types once at the end.

mod answer;
mod embedding;
mod equations;
mod inference;
mod infix;
mod literals;
mod lookalikes;
mod output;
mod schema;
mod signature;
mod template;
mod terms;
mod theory;
mod types;

use std::cell::OnceCell;

use inference::{Inference, Undeclared};
pub use lookalikes::warnings;
use rustc_hash::FxHashMap;
pub use signature::signature;
use sos_kernel::{
    AnswerData, ConstraintData, OpId, OpenTerm, ProblemData, SignatureData, SortId, TermId, Terms,
};
pub use template::{Hole, Part, PartId, Statement, Template, spliced_terms};
pub use theory::theory;

use crate::parse::{self, Ast, Diagnostic, Name, NodeId, ProblemDecl, Span, TermDecl, lex};

type Check<T> = Result<T, Diagnostic>;

/// Checks terms and problems against one signature.
#[derive(Debug)]
pub struct Checker<'s> {
    signature: &'s SignatureData,
    /// Operators and sorts, by name and by infix symbol. Trees built by number never need them.
    ops: OnceCell<FxHashMap<Box<str>, u32>>,
    sorts: OnceCell<FxHashMap<Box<str>, u32>>,
}

impl<'s> Checker<'s> {
    /// A checker for the terms of `signature`.
    pub fn new(signature: &'s SignatureData) -> Checker<'s> {
        Checker { signature, ops: OnceCell::new(), sorts: OnceCell::new() }
    }

    fn find_op(&self, name: &str) -> Option<OpId> {
        let ops = self.signature.ops.iter().map(|op| (&op.name, &op.infix));
        let with_brackets = || {
            let listed = (0..).zip(&self.signature.ops).filter(|(_, op)| op.brackets);
            let listed =
                listed.map(|(id, op)| (crate::parse::bracket_name(op.args.len()).into(), id));
            index(ops).into_iter().chain(listed).collect()
        };
        self.ops.get_or_init(with_brackets).get(name).copied().map(OpId)
    }

    fn find_sort(&self, name: &str) -> Option<SortId> {
        let sorts = self.signature.sorts.iter().map(|sort| (&sort.name, &sort.infix));
        self.sorts.get_or_init(|| index(sorts)).get(name).copied().map(SortId)
    }

    /// The table holds the declared metavariables, then the splices, then the open types.
    pub fn problem(&self, ast: &Ast, problem: &ProblemDecl) -> Check<ProblemData> {
        let mut inference = Inference::new(self, ast, Undeclared::Refuse);
        problem.metas.iter().try_for_each(|meta| inference.declare(meta))?;
        let mut contexts = Vec::with_capacity(problem.constraints.len());
        for constraint in &problem.constraints {
            let vars = inference.enter(&constraint.vars)?;
            let ty = inference.types.fresh();
            inference.term(constraint.left, ty)?;
            inference.term(constraint.right, ty)?;
            inference.leave(vars.len());
            contexts.push((vars, ty));
        }
        let mut output = inference.finish(|_| true)?;
        let roots = output.roots();
        let constraints = contexts.iter().zip(roots.chunks(2)).map(|((vars, ty), sides)| {
            let (vars, ty) = (output.vars(vars), output.ty(*ty));
            ConstraintData { vars, ty, left: sides[0], right: sides[1] }
        });
        let constraints = constraints.collect();
        let binders = output.binders();
        let (terms, metas) = output.into_tables();
        let name = problem.name.map_or("", |name| ast.text(name.symbol)).to_owned();
        Ok(ProblemData { name, terms, metas, constraints, binders })
    }

    /// Metavariables that are not declared are inferred, and follow the declared ones.
    pub fn term(&self, ast: &Ast, term: &TermDecl) -> Check<OpenTerm> {
        let mut inference = Inference::new(self, ast, Undeclared::Infer);
        term.metas.iter().try_for_each(|meta| inference.declare(meta))?;
        let vars = inference.enter(&term.vars)?;
        let ty = inference.types.fresh();
        inference.term(term.root, ty)?;
        let mut output = inference.finish(|_| true)?;
        let (root, vars, ty) = (output.roots()[0], output.vars(&vars), output.ty(ty));
        let (terms, metas) = output.into_tables();
        Ok(OpenTerm { terms, metas, vars, ty, root })
    }

    /// A type without unknowns.
    pub fn ty(&self, ast: &Ast, ty: NodeId) -> Check<(Terms, TermId)> {
        let mut types = types::Types::closed();
        let ty = types.lower(self, ast, ty)?;
        Ok((types.arena.terms, ty))
    }

    /// Reads `exists M: [A]B; forall x: A. t`, where both declarations may be left out.
    pub fn parse_term(&self, text: &str) -> Check<OpenTerm> {
        let (ast, term) = parse::parse_term_body(lex(text)?).into_result()?;
        self.term(&ast, &term)
    }

    /// Reads what stands between a problem's braces.
    pub fn parse_problem(&self, text: &str) -> Check<ProblemData> {
        let (ast, problem) = parse::parse_problem_body(lex(text)?).into_result()?;
        self.problem(&ast, &problem)
    }

    /// Reads a type without unknowns.
    pub fn parse_type(&self, text: &str) -> Check<(Terms, TermId)> {
        let (ast, ty) = parse::parse_type(lex(text)?).into_result()?;
        self.ty(&ast, ty)
    }

    /// Reads an idempotent substitution `M[z] := t, N := u`, as the printer writes it.
    /// Metavariables that the problem does not declare are fresh.
    pub fn parse_answer(&self, problem: &ProblemData, text: &str) -> Check<AnswerData> {
        let names: rustc_hash::FxHashSet<&str> = problem.metas.iter().map(|it| &*it.name).collect();
        let mut tokens = lex(text)?;
        tokens.join_numbered(|name| names.contains(name));
        let (ast, answer) = parse::parse_answer(tokens).into_result()?;
        answer::check(self, &ast, problem, &answer)
    }
}

fn index<'s>(
    entries: impl Iterator<Item = (&'s String, &'s Option<sos_kernel::Infix>)>,
) -> FxHashMap<Box<str>, u32> {
    let mut index = FxHashMap::default();
    for (id, (name, infix)) in (0..).zip(entries) {
        index.insert(name.as_str().into(), id);
        index.extend(infix.as_ref().map(|infix| (infix.symbol.as_str().into(), id)));
    }
    index
}

/// `no arguments`, `1 argument`, `2 arguments`
fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}

fn wrong_arity(span: Span, name: &str, noun: &str, takes: usize, given: usize) -> Diagnostic {
    let given = if given == 0 { "none".to_owned() } else { given.to_string() };
    Diagnostic::new(span, format!("`{name}` takes {}, but is given {given}", count(takes, noun)))
}

pub(crate) fn duplicate(ast: &Ast, what: &str, name: Name, first: Span) -> Diagnostic {
    let message = format!("the {what} `{}` is declared twice", ast.text(name.symbol));
    Diagnostic::new(name.span, message).with_related(first, "first declared here")
}
