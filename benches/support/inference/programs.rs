//! Seeded random programs that are well typed by construction.

use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
enum Type {
    Int,
    Bool,
    List(Rc<Type>),
    Pair(Rc<Type>, Rc<Type>),
    Fun(Rc<Type>, Rc<Type>),
}

/// A polymorphic constant, which gets new type variables at each use.
#[derive(Clone, Copy, Debug)]
pub enum Builtin {
    Nil,
    Cons,
    Map,
    Fold,
    First,
    Equal,
    Add,
}

#[derive(Debug)]
pub enum Expr {
    Int,
    Bool,
    /// A variable, counted from the outermost binder.
    Var(usize),
    Builtin(Builtin),
    Lambda(Box<Expr>),
    Apply(Box<[Expr; 2]>),
    Pair(Box<[Expr; 2]>),
    Let(Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
}

fn fun(from: &Type, to: &Type) -> Type {
    Type::Fun(from.clone().into(), to.clone().into())
}

fn list(item: &Type) -> Type {
    Type::List(item.clone().into())
}

struct Generator {
    random: fastrand::Rng,
    scope: Vec<Type>,
}

impl Generator {
    fn ty(&mut self, depth: u32) -> Type {
        match self.random.u32(..if depth == 0 { 2 } else { 5 }) {
            0 => Type::Int,
            1 => Type::Bool,
            2 => Type::List(self.ty(depth - 1).into()),
            3 => Type::Pair(self.ty(depth - 1).into(), self.ty(depth - 1).into()),
            _ => Type::Fun(self.ty(depth - 1).into(), self.ty(depth - 1).into()),
        }
    }

    fn under(&mut self, bound: &Type, ty: &Type, depth: u32) -> Expr {
        self.scope.push(bound.clone());
        let body = self.expr(ty, depth);
        self.scope.pop();
        body
    }

    fn call(&mut self, builtin: Builtin, types: &[&Type], depth: u32) -> Expr {
        let apply = |function, ty: &&Type| Expr::Apply([function, self.expr(ty, depth)].into());
        types.iter().fold(Expr::Builtin(builtin), apply)
    }

    /// A variable if there is one, and else the simplest value.
    fn leaf(&mut self, ty: &Type) -> Expr {
        let vars: Vec<_> = (0..self.scope.len()).filter(|&var| self.scope[var] == *ty).collect();
        match (self.random.choice(vars), ty) {
            (Some(var), _) => Expr::Var(var),
            (_, Type::Int) => Expr::Int,
            (_, Type::Bool) => Expr::Bool,
            (_, Type::List(_)) => Expr::Builtin(Builtin::Nil),
            (_, Type::Pair(a, b)) => Expr::Pair([self.leaf(a), self.leaf(b)].into()),
            (_, Type::Fun(a, b)) => Expr::Lambda(self.under(a, b, 0).into()),
        }
    }

    fn expr(&mut self, ty: &Type, depth: u32) -> Expr {
        let Some(d) = depth.checked_sub(1) else { return self.leaf(ty) };
        let other = &self.ty(2);
        match (self.random.u32(..10), ty) {
            (0 | 1, _) => Expr::Apply([self.expr(&fun(other, ty), d), self.expr(other, d)].into()),
            (2, _) => Expr::Let([self.expr(other, d), self.under(other, ty, d)].into()),
            (3, _) => Expr::If([&Type::Bool, ty, ty].map(|ty| self.expr(ty, d)).into()),
            (4, _) => self.call(Builtin::Fold, &[&fun(other, &fun(ty, ty)), ty, &list(other)], d),
            (5, _) => self.call(
                Builtin::First,
                &[&Type::Pair(ty.clone().into(), other.clone().into())],
                d,
            ),
            (_, Type::Int) => self.call(Builtin::Add, &[ty, ty], d),
            (_, Type::Bool) => self.call(Builtin::Equal, &[other, other], d),
            (6 | 7, Type::List(item)) => self.call(Builtin::Cons, &[item, ty], d),
            (_, Type::List(item)) => self.call(Builtin::Map, &[&fun(other, item), &list(other)], d),
            (_, Type::Pair(a, b)) => Expr::Pair([self.expr(a, d), self.expr(b, d)].into()),
            (_, Type::Fun(a, b)) => Expr::Lambda(self.under(a, b, d).into()),
        }
    }
}

/// The same definitions on every call.
pub fn program(definitions: usize) -> Vec<Expr> {
    let mut generator = Generator { random: fastrand::Rng::with_seed(2023), scope: Vec::new() };
    let definition = |_| {
        let ty = generator.ty(3);
        generator.expr(&ty, 5)
    };
    (0..definitions).map(definition).collect()
}
