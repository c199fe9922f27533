//! Reads declarations, axioms and printed unifiers, and infers their types.

use super::term::{Head, Term, Values, type_vars_of};
use super::theory::{Axiom, Kind, Problem};
use super::types::{Arity, Type, lookup, sort_named};
use super::vocabulary::Op;

/// The number of generics, the arguments and the result of `<A>(A.S, A) -> A`.
pub fn declaration(text: &str) -> Option<(usize, Vec<Arity>, Type)> {
    let mut parser = Parser::new(text);
    parser.list("<", ">", Parser::ty)?;
    let args = parser.list("(", ")", |parser| {
        let mut params = parser.list("(", ")", Parser::ty)?;
        if params.is_empty() {
            params.push(parser.ty()?);
        }
        let result = if parser.eat(".") { parser.ty()? } else { params.pop()? };
        Some(Arity { params, result })
    })?;
    parser.expect("->")?;
    let result = parser.ty()?;
    Some((parser.generics.len(), args, result))
}

pub fn ty(text: &str) -> Option<Type> {
    Parser::new(text).ty()
}

/// `left = right`, `left => right`, or `left ~> right` for a rule that may diverge.
pub fn axiom(text: &str) -> Option<Axiom> {
    let mut parser = Parser::new(text);
    let left = parser.term()?;
    let kinds = [("=>", Kind::Rule), ("~>", Kind::Diverging), ("=", Kind::Equation)];
    let (_, kind) = kinds.into_iter().find(|(arrow, _)| parser.eat(arrow))?;
    let right = parser.term_of(&left.ty)?;
    Some(Axiom::new(kind, left, right).map(|side| parser.resolve_term(side)))
}

/// Axioms between semicolons, which must be well formed.
pub fn axioms(text: &str) -> Vec<Axiom> {
    let items = text.split(';').filter(|item| !item.trim().is_empty());
    items.map(|item| axiom(item).unwrap_or_else(|| panic!("no axiom: {item}"))).collect()
}

/// The value of each of the problem's metavariables, unless the text leaves a type open.
pub fn unifier(text: &str, problem: &Problem, name: impl Fn(usize) -> String) -> Option<Values> {
    let mut parser = Parser::new(text);
    parser.metas =
        problem.metas.iter().map(|(id, arity)| (name(*id), *id, arity.clone())).collect();
    let mut values = problem.identity();
    let declared = problem.metas.iter().flat_map(|(_, arity)| &arity.params);
    let mut open = type_vars_of(values.iter().map(|(_, value)| value));
    declared.for_each(|param| param.collect_vars(&mut open));
    open.is_empty().then_some(())?;
    while !parser.eat("{}") && !parser.rest.is_empty() {
        let name = parser.word()?;
        let place = parser.metas.iter().position(|meta| meta.0 == name)?;
        let arity = &problem.metas.get(place)?.1;
        let params = parser.list("[", "]", Parser::word)?;
        parser.scope = params.into_iter().zip(arity.params.iter().cloned()).collect();
        parser.expect(":=")?;
        values[place].1 = parser.term_of(&arity.result)?;
        parser.eat(",");
    }
    values.iter_mut().for_each(|(_, value)| *value = parser.resolve_term(value));
    type_vars_of(values.iter().map(|(_, value)| value)).is_empty().then_some(values)
}

#[derive(Default)]
pub(super) struct Parser<'a> {
    rest: &'a str,
    scope: Vec<(&'a str, Type)>,
    metas: Vec<(String, usize, Arity)>,
    generics: Vec<(&'a str, Type)>,
    type_vars: usize,
    solved: Vec<(usize, Type)>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Parser { rest: text.trim(), ..Parser::default() }
    }

    pub(super) fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    pub(super) fn expect(&mut self, token: &str) -> Option<()> {
        self.eat(token).then_some(())
    }

    pub(super) fn word(&mut self) -> Option<&'a str> {
        let end = self.rest.find(|c: char| !c.is_alphanumeric() && c != '_');
        let word = &self.rest[..end.unwrap_or(self.rest.len())];
        (!word.is_empty() && self.eat(word)).then_some(word)
    }

    /// Items between brackets, or none if there is no bracket.
    pub(super) fn list<T>(
        &mut self,
        open: &str,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut items = Vec::new();
        if self.eat(open) {
            while !self.eat(close) {
                items.push(item(self)?);
                self.eat(",");
            }
        }
        Some(items)
    }

    fn fresh(&mut self) -> Type {
        self.type_vars += 1;
        Type::Var(self.type_vars - 1)
    }

    fn ty(&mut self) -> Option<Type> {
        let name = self.word()?;
        if let Some(sort) = sort_named(name) {
            return Some(Type::Sort(sort, self.list("<", ">", Self::ty)?));
        }
        if let Some((_, ty)) = self.generics.iter().find(|known| known.0 == name && name != "_") {
            return Some(ty.clone());
        }
        let ty = self.fresh();
        self.generics.push((name, ty.clone()));
        Some(ty)
    }

    fn resolve(&self, ty: &Type) -> Type {
        ty.map_vars(&mut |var| {
            lookup(&self.solved, var).map_or(Type::Var(var), |ty| self.resolve(ty))
        })
    }

    fn resolve_term(&self, term: &Term) -> Term {
        if self.solved.is_empty() {
            return term.clone();
        }
        term.map_types(&mut |ty| self.resolve(ty))
    }

    fn unify(&mut self, left: &Type, right: &Type) -> Option<()> {
        match (self.resolve(left), self.resolve(right)) {
            (left, right) if left == right => Some(()),
            (Type::Var(var), ty) | (ty, Type::Var(var)) => {
                let mut vars = Vec::new();
                ty.collect_vars(&mut vars);
                (!vars.contains(&var)).then(|| self.solved.push((var, ty)))
            }
            (Type::Sort(sort, lefts), Type::Sort(other, rights)) => {
                (sort == other).then_some(())?;
                lefts.iter().zip(&rights).try_for_each(|(left, right)| self.unify(left, right))
            }
        }
    }

    fn term_of(&mut self, ty: &Type) -> Option<Term> {
        let term = self.term()?;
        self.unify(&term.ty, ty).map(|()| term)
    }

    fn term(&mut self) -> Option<Term> {
        if self.eat("(") {
            let term = self.term()?;
            if self.eat(":") {
                let ty = self.ty()?;
                self.unify(&term.ty, &ty)?;
            }
            return self.expect(")").map(|()| term);
        }
        let name = self.word()?;
        if name.starts_with(char::is_uppercase) {
            return self.meta(name);
        }
        match self.scope.iter().rev().enumerate().find(|(_, var)| var.0 == name) {
            Some((index, (_, ty))) => Some(Term::var(index, ty.clone())),
            None => self.operation(Op::find(name.trim_start_matches('_'))?),
        }
    }

    fn meta(&mut self, name: &str) -> Option<Term> {
        let args = self.list("[", "]", Self::term)?;
        if self.metas.iter().all(|meta| meta.0 != name) {
            let id = self.metas.iter().map(|meta| meta.1 + 1).max().unwrap_or(0);
            let params = args.iter().map(|arg| arg.ty.clone()).collect();
            let arity = Arity { params, result: self.fresh() };
            self.metas.push((name.to_owned(), id, arity));
        }
        let (_, id, arity) = self.metas.iter().find(|meta| meta.0 == name)?.clone();
        (args.len() == arity.params.len()).then_some(())?;
        args.iter().zip(&arity.params).try_for_each(|(arg, param)| self.unify(&arg.ty, param))?;
        Some(Term::new(Head::Meta(id), arity.result, args))
    }

    fn operation(&mut self, op: Op) -> Option<Term> {
        let declaration = op.declaration();
        let types = (0..declaration.generics).map(|generic| (generic, self.fresh())).collect();
        let mut expected = declaration.args.iter();
        let args = self.list("(", ")", |parser| {
            let arity = expected.next()?.apply(&types);
            for param in &arity.params {
                let name = parser.word()?;
                parser.scope.push((name, param.clone()));
            }
            parser.eat(".");
            let body = parser.term_of(&arity.result)?;
            parser.scope.truncate(parser.scope.len() - arity.params.len());
            Some(Term::bind(&arity.params, body))
        })?;
        let ty = declaration.result.apply(&types);
        expected.next().is_none().then(|| Term::new(Head::Op(op), ty, args))
    }
}
