//! Writes theories and problems in the language of `.sos` files.

use std::collections::BTreeSet;

use super::term::{Head, Term, Values, metas_of, type_vars_of};
use super::theory::{Axiom, Kind, Problem, Theory};
use super::types::{Arity, SORTS, Type, lookup, sort_name};
use super::vocabulary::Op;

/// Choices of spelling, none of which changes the unifiers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Style {
    /// Other names for operators, metavariables and variables.
    pub renamed: bool,
    /// `=` for every `=>`.
    pub equations: bool,
}

fn list(open: &str, items: impl IntoIterator<Item = String>, close: &str) -> String {
    let items: Vec<String> = items.into_iter().collect();
    if items.is_empty() { String::new() } else { [open, &items.join(", "), close].concat() }
}

/// A variable that is not among the `generics` is left to inference.
fn ty(of: &Type, generics: &[usize]) -> String {
    match of {
        Type::Var(var) if generics.contains(var) => format!("A{var}"),
        Type::Var(_) => "_".to_owned(),
        Type::Sort(sort, args) => {
            sort_name(*sort).to_owned() + &list("<", args.iter().map(|arg| ty(arg, generics)), ">")
        }
    }
}

impl Style {
    pub fn meta(self, meta: usize) -> String {
        if self.renamed { format!("U{}", 99_999 - meta) } else { format!("M{meta}") }
    }

    fn var(self, level: usize) -> String {
        format!("{}{level}", if self.renamed { 'z' } else { 'x' })
    }

    fn op(self, op: Op) -> String {
        [if self.renamed && !op.is_literal() { "_" } else { "" }, &op.declaration().name].concat()
    }

    fn term(self, term: &Term, depth: usize, generics: &[usize]) -> String {
        let args = term.args.iter().map(|arg| self.term(arg, depth + term.binds(), generics));
        match term.head {
            Head::Var(index) => self.var(depth - 1 - index),
            Head::Bind if term.args[0].head == Head::Bind => self.var(depth) + &list(" ", args, ""),
            Head::Bind => self.var(depth) + &list(". ", args, ""),
            Head::Meta(meta) => self.meta(meta) + &list("[", args, "]"),
            Head::Op(op) => {
                let text = self.op(op) + &list("(", args, ")");
                if op.declaration().needs_ascription {
                    format!("({text}: {})", ty(&term.ty, generics))
                } else {
                    text
                }
            }
        }
    }

    fn declare(self, (meta, arity): &(usize, Arity), generics: &[usize]) -> String {
        let params = list("[", arity.params.iter().map(|param| ty(param, generics)), "]");
        format!("{}: {params}{}", self.meta(*meta), ty(&arity.result, generics))
    }

    fn axiom(self, number: usize, axiom: &Axiom) -> String {
        let generics = type_vars_of(axiom.sides());
        let (mark, arrow) = match if self.equations { Kind::Equation } else { axiom.kind } {
            Kind::Equation => ("", "="),
            Kind::Rule => ("", "=>"),
            Kind::Diverging => ("#[may_diverge] ", "=>"),
        };
        let metas = metas_of(axiom.sides());
        let head = list("<", generics.iter().map(|var| format!("A{var}")), ">")
            + &list("(", metas.iter().map(|meta| self.declare(meta, &generics)), ")");
        let mut sides = axiom.sides().map(|side| self.term(side, 0, &generics));
        if axiom.is_turned && arrow == "=" {
            sides.reverse();
        }
        let [left, right] = sides;
        format!("    {mark}ax{number}{head}: {left} {arrow} {right};\n")
    }

    /// The signature `Ops` and the theory `Axioms`.
    pub fn theory(self, theory: &Theory) -> String {
        let mut sorts = BTreeSet::from([0]);
        let mut note = |ty: &Type| {
            ty.visit(&mut |ty| {
                if let Type::Sort(sort, _) = ty {
                    sorts.insert(*sort);
                }
            });
        };
        theory.types.iter().for_each(&mut note);
        let sides = theory.axioms.iter().flat_map(Axiom::sides);
        sides.for_each(|side| side.visit(&mut |term| note(&term.ty)));
        let mut ops = String::new();
        for &op in &theory.ops {
            let declaration = op.declaration();
            note(&declaration.result);
            declaration.args.iter().for_each(|arg| note(&arg.result));
            if !op.is_literal() {
                ops += &format!("    op {}{};\n", self.op(op), declaration.text);
            }
        }
        let sorts = list("    type ", sorts.iter().map(|&sort| SORTS[sort].to_owned()), ";\n");
        let axioms: String =
            theory.axioms.iter().enumerate().map(|(n, axiom)| self.axiom(n, axiom)).collect();
        format!("signature Ops {{\n{sorts}{ops}}}\ntheory Axioms for Ops {{\n{axioms}}}\n")
    }

    /// What stands between a problem's braces.
    pub fn problem(self, problem: &Problem) -> String {
        let metas = problem.metas.iter().map(|meta| self.declare(meta, &[]));
        let mut text = list("    exists ", metas, ";\n");
        for constraint in &problem.constraints {
            let var = |(level, of)| format!("{}: {}", self.var(level), ty(of, &[]));
            let scope = list("forall ", constraint.scope.iter().enumerate().map(var), ". ");
            let [left, right] = constraint
                .sides
                .each_ref()
                .map(|side| self.term(side, constraint.scope.len(), &[]));
            text += &format!("    {scope}{left} =? {right};\n");
        }
        text
    }

    pub fn unifier(self, problem: &Problem, values: &Values) -> String {
        let binding = |(meta, arity): &(usize, Arity)| {
            let params = list("[", (0..arity.params.len()).map(|level| self.var(level)), "]");
            let body = self.term(lookup(values, *meta)?, arity.params.len(), &[]);
            Some(format!("{}{params} := {body}", self.meta(*meta)))
        };
        let text = list("", problem.metas.iter().filter_map(binding), "");
        if text.is_empty() { "{}".to_owned() } else { text }
    }
}
