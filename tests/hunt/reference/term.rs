//! Terms with de Bruijn indices, in which every node has its type.

use std::ops::Deref;
use std::rc::Rc;

use super::types::{Arity, Type, Types, lookup};
use super::vocabulary::Op;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Head {
    Var(usize),
    Op(Op),
    /// Binds one variable in its one argument. The node's type is the variable's.
    Bind,
    Meta(usize),
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node {
    pub head: Head,
    pub size: usize,
    pub args: Vec<Term>,
    pub ty: Type,
    /// One more than the highest free index.
    pub loose: usize,
    pub has_metas: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(Rc<Node>);

impl Deref for Term {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

/// Values of metavariables. In a value the last parameter has index 0, and indices beyond the
/// parameters are variables of the place where the substitution is used.
pub type Values = Vec<(usize, Term)>;

/// A subterm, the way to it, and the variables in scope there, outermost first.
#[derive(Clone, Debug)]
pub struct Position {
    pub path: Vec<usize>,
    pub scope: Vec<Type>,
    pub term: Term,
}

impl Term {
    pub fn new(head: Head, ty: Type, args: Vec<Term>) -> Term {
        let size = args.iter().fold(1usize, |size, arg| size.saturating_add(arg.size));
        let inner = args.iter().map(|arg| arg.loose).max().unwrap_or(0);
        let loose = match head {
            Head::Var(index) => index + 1,
            Head::Bind => inner.saturating_sub(1),
            _ => inner,
        };
        let has_metas = matches!(head, Head::Meta(_)) || args.iter().any(|arg| arg.has_metas);
        Term(Rc::new(Node { head, size, args, ty, loose, has_metas }))
    }

    pub fn var(index: usize, ty: Type) -> Term {
        Term::new(Head::Var(index), ty, Vec::new())
    }

    /// The variables of a scope, outermost first.
    pub fn vars(scope: &[Type]) -> Vec<Term> {
        (0..scope.len()).rev().zip(scope).map(|(index, ty)| Term::var(index, ty.clone())).collect()
    }

    /// A metavariable applied to its own parameters.
    pub fn identity(meta: usize, arity: &Arity) -> Term {
        Term::new(Head::Meta(meta), arity.result.clone(), Term::vars(&arity.params))
    }

    pub fn bind(binders: &[Type], body: Term) -> Term {
        binders.iter().rfold(body, |body, ty| Term::new(Head::Bind, ty.clone(), vec![body]))
    }

    pub fn op(&self) -> Option<Op> {
        if let Head::Op(op) = self.head { Some(op) } else { None }
    }

    pub fn meta(&self) -> Option<usize> {
        if let Head::Meta(meta) = self.head { Some(meta) } else { None }
    }

    /// The number of variables that the root binds.
    pub fn binds(&self) -> usize {
        usize::from(self.head == Head::Bind)
    }

    pub fn with_args(&self, args: Vec<Term>) -> Term {
        if args.iter().zip(&self.args).all(|(new, old)| Rc::ptr_eq(&new.0, &old.0)) {
            return self.clone();
        }
        Term::new(self.head, self.ty.clone(), args)
    }

    pub fn map_args(&self, map: impl FnMut(&Term) -> Term) -> Term {
        self.with_args(self.args.iter().map(map).collect())
    }

    pub fn try_map_args(&self, map: impl FnMut(&Term) -> Option<Term>) -> Option<Term> {
        Some(self.with_args(self.args.iter().map(map).collect::<Option<_>>()?))
    }

    pub fn map_types(&self, map: &mut impl FnMut(&Type) -> Type) -> Term {
        let args = self.args.iter().map(|arg| arg.map_types(map)).collect();
        Term::new(self.head, map(&self.ty), args)
    }

    pub fn with_types(&self, types: &Types) -> Term {
        if types.is_empty() { self.clone() } else { self.map_types(&mut |ty| ty.apply(types)) }
    }

    /// Replaces each free variable. `value` gets its index as seen from the root.
    fn map_free(&self, depth: usize, value: &impl Fn(usize, &Type) -> Term) -> Term {
        match self.head {
            _ if self.loose <= depth => self.clone(),
            Head::Var(index) => value(index - depth, &self.ty).shift(depth),
            _ => self.map_args(|arg| arg.map_free(depth + self.binds(), value)),
        }
    }

    pub fn shift(&self, by: usize) -> Term {
        if by == 0 {
            return self.clone();
        }
        self.map_free(0, &|index, ty| Term::var(index + by, ty.clone()))
    }

    /// Puts arguments for the parameters of a value that is used under `depth` binders.
    pub fn fill(&self, args: &[Term], depth: usize) -> Term {
        if args.is_empty() {
            return self.shift(depth);
        }
        self.map_free(0, &|index, ty| match index.checked_sub(args.len()) {
            None => args[args.len() - 1 - index].clone(),
            Some(outer) => Term::var(outer + depth, ty.clone()),
        })
    }

    /// The converse of [`Term::fill`], which takes every occurrence of an argument. It fails if one
    /// of the `depth` innermost variables is left.
    pub fn abstract_over(&self, args: &[Term], depth: usize) -> Option<Term> {
        if args.is_empty() && depth == 0 {
            return Some(self.clone());
        }
        self.abstract_under(args, depth, 0)
    }

    fn abstract_under(&self, args: &[Term], depth: usize, under: usize) -> Option<Term> {
        let is_here = |arg: &Term| arg.size == self.size && arg.shift(under) == *self;
        let var = |index| Term::var(index, self.ty.clone());
        match (args.iter().rev().position(is_here), self.head) {
            (Some(index), _) => Some(var(index + under)),
            (None, Head::Var(index)) if index >= under => {
                (index >= under + depth).then(|| var(index - depth + args.len()))
            }
            _ => self.try_map_args(|arg| arg.abstract_under(args, depth, under + self.binds())),
        }
    }

    pub fn substitute(&self, values: &Values) -> Term {
        self.substitute_under(values, 0)
    }

    pub fn substitute_under(&self, values: &Values, depth: usize) -> Term {
        if !self.has_metas {
            return self.clone();
        }
        let term = self.map_args(|arg| arg.substitute_under(values, depth + self.binds()));
        match self.meta().and_then(|meta| lookup(values, meta)) {
            Some(value) => value.fill(&term.args, depth),
            None => term,
        }
    }

    pub fn visit(&self, visit: &mut impl FnMut(&Term)) {
        visit(self);
        self.args.iter().for_each(|arg| arg.visit(visit));
    }

    pub fn any(&self, test: &impl Fn(&Term) -> bool) -> bool {
        test(self) || self.args.iter().any(|arg| arg.any(test))
    }

    /// Every occurrence of a metavariable, sorted.
    pub fn occurrences(&self) -> Vec<usize> {
        let mut metas = Vec::new();
        self.visit(&mut |term| metas.extend(term.meta()));
        metas.sort_unstable();
        metas
    }

    pub fn is_linear(&self) -> bool {
        self.occurrences().windows(2).all(|pair| pair[0] != pair[1])
    }

    /// Every subterm that is no binder, parents first.
    pub fn positions(&self, scope: &[Type]) -> Vec<Position> {
        fn walk(term: &Term, path: &mut Vec<usize>, scope: &[Type], all: &mut Vec<Position>) {
            let inner;
            let scope = if term.head == Head::Bind {
                inner = [scope, std::slice::from_ref(&term.ty)].concat();
                &inner
            } else {
                all.push(Position {
                    path: path.clone(),
                    scope: scope.to_vec(),
                    term: term.clone(),
                });
                scope
            };
            for (place, arg) in term.args.iter().enumerate() {
                path.push(place);
                walk(arg, path, scope, all);
                path.pop();
            }
        }
        let mut all = Vec::new();
        walk(self, &mut Vec::new(), scope, &mut all);
        all
    }

    pub fn replace(&self, path: &[usize], by: Term) -> Term {
        let Some((&first, rest)) = path.split_first() else { return by };
        let mut args = self.args.clone();
        args[first] = args[first].replace(rest, by);
        self.with_args(args)
    }
}

/// The metavariables of some terms, in order of first occurrence.
pub fn metas_of<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<(usize, Arity)> {
    let mut metas = Vec::new();
    for term in terms {
        term.visit(&mut |term| {
            if let Some(meta) = term.meta().filter(|&meta| lookup(&metas, meta).is_none()) {
                let params = term.args.iter().map(|arg| arg.ty.clone()).collect();
                metas.push((meta, Arity { params, result: term.ty.clone() }));
            }
        });
    }
    metas
}

pub fn ops_of<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<Op> {
    let mut ops = Vec::new();
    terms.into_iter().for_each(|term| term.visit(&mut |term| ops.extend(term.op())));
    ops.sort_unstable();
    ops.dedup();
    ops
}

pub fn type_vars_of<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<usize> {
    let mut vars = Vec::new();
    terms.into_iter().for_each(|term| term.visit(&mut |term| term.ty.collect_vars(&mut vars)));
    vars
}
