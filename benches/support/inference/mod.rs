//! Type inference for a small functional language, over any of several unifiers.

mod baseline;
mod programs;
mod recipes;
mod solver;
mod trees;

pub use baseline::Baseline;
use programs::Builtin;
pub use programs::{Expr, program};
pub use recipes::Recipes;
pub use solver::Sos;
pub use trees::{Enums, Sorts};

/// The definitions in the program of the measurements.
pub const DEFINITIONS: usize = 1_000;

#[derive(Clone, Copy, Debug)]
pub enum Type<T> {
    Unknown(u32),
    Int,
    Bool,
    List(T),
    Pair(T, T),
    Fun(T, T),
}

/// First-order unification with the occurs check.
pub trait Unifier {
    type Ty: Clone;

    fn new() -> Self;
    fn fresh(&mut self) -> Self::Ty;
    fn int(&mut self) -> Self::Ty;
    fn bool(&mut self) -> Self::Ty;
    fn list(&mut self, item: Self::Ty) -> Self::Ty;
    fn pair(&mut self, left: Self::Ty, right: Self::Ty) -> Self::Ty;
    fn fun(&mut self, from: Self::Ty, to: Self::Ty) -> Self::Ty;
    fn unify(&mut self, left: &Self::Ty, right: &Self::Ty) -> bool;
    fn view(&mut self, ty: &Self::Ty) -> Type<Self::Ty>;
}

/// Does nothing, to time the walk over the program alone.
pub struct Idle;

impl Unifier for Idle {
    type Ty = ();

    fn new() -> Idle {
        Idle
    }

    fn fresh(&mut self) {}
    fn int(&mut self) {}
    fn bool(&mut self) {}
    fn list(&mut self, _: ()) {}
    fn pair(&mut self, _: (), _: ()) {}
    fn fun(&mut self, _: (), _: ()) {}

    fn unify(&mut self, _: &(), _: &()) -> bool {
        true
    }

    fn view(&mut self, _: &()) -> Type<()> {
        Type::Unknown(0)
    }
}

pub struct Inference<U: Unifier> {
    unifier: U,
    scope: Vec<U::Ty>,
    types: Vec<U::Ty>,
    pub equations: u64,
}

impl<U: Unifier> Inference<U> {
    /// Infers the type of each definition, all in one new unifier.
    pub fn run(program: &[Expr]) -> Self {
        let mut this =
            Inference { unifier: U::new(), scope: Vec::new(), types: Vec::new(), equations: 0 };
        this.types = program.iter().map(|definition| this.infer(definition)).collect();
        this
    }

    fn equate(&mut self, left: &U::Ty, right: &U::Ty) {
        self.equations += 1;
        assert!(self.unifier.unify(left, right), "the program is well typed");
    }

    fn under(&mut self, bound: U::Ty, body: &Expr) -> U::Ty {
        self.scope.push(bound);
        let ty = self.infer(body);
        self.scope.pop();
        ty
    }

    fn infer(&mut self, expr: &Expr) -> U::Ty {
        match expr {
            Expr::Int => self.unifier.int(),
            Expr::Bool => self.unifier.bool(),
            Expr::Var(var) => self.scope[*var].clone(),
            Expr::Builtin(builtin) => instance(&mut self.unifier, *builtin),
            Expr::Lambda(body) => {
                let from = self.unifier.fresh();
                let to = self.under(from.clone(), body);
                self.unifier.fun(from, to)
            }
            Expr::Apply(parts) => {
                let (function, argument) = (self.infer(&parts[0]), self.infer(&parts[1]));
                let result = self.unifier.fresh();
                let expected = self.unifier.fun(argument, result.clone());
                self.equate(&function, &expected);
                result
            }
            Expr::Pair(parts) => {
                let (left, right) = (self.infer(&parts[0]), self.infer(&parts[1]));
                self.unifier.pair(left, right)
            }
            Expr::Let(parts) => {
                let bound = self.infer(&parts[0]);
                self.under(bound, &parts[1])
            }
            Expr::If(parts) => {
                let (test, bool) = (self.infer(&parts[0]), self.unifier.bool());
                self.equate(&test, &bool);
                let (yes, no) = (self.infer(&parts[1]), self.infer(&parts[2]));
                self.equate(&yes, &no);
                yes
            }
        }
    }

    /// The principal types, with unknowns numbered as they are met.
    fn principal_types(mut self) -> Vec<String> {
        self.types.iter().map(|ty| show(&mut self.unifier, ty, &mut Vec::new())).collect()
    }
}

fn curried<U: Unifier, const N: usize>(u: &mut U, from: [U::Ty; N], to: U::Ty) -> U::Ty {
    from.into_iter().rev().fold(to, |to, from| u.fun(from, to))
}

fn instance<U: Unifier>(u: &mut U, builtin: Builtin) -> U::Ty {
    match builtin {
        Builtin::Add => {
            let int = u.int();
            curried(u, [int.clone(), int.clone()], int)
        }
        Builtin::Equal => {
            let (a, bool) = (u.fresh(), u.bool());
            curried(u, [a.clone(), a], bool)
        }
        Builtin::Nil => {
            let a = u.fresh();
            u.list(a)
        }
        Builtin::Cons => {
            let a = u.fresh();
            let list = u.list(a.clone());
            curried(u, [a, list.clone()], list)
        }
        Builtin::First => {
            let (a, b) = (u.fresh(), u.fresh());
            let pair = u.pair(a.clone(), b);
            u.fun(pair, a)
        }
        Builtin::Map => {
            let (a, b) = (u.fresh(), u.fresh());
            let (from, to) = ([u.fun(a.clone(), b.clone()), u.list(a)], u.list(b));
            curried(u, from, to)
        }
        Builtin::Fold => {
            let (a, b) = (u.fresh(), u.fresh());
            let from = [curried(u, [a.clone(), b.clone()], b.clone()), b.clone(), u.list(a)];
            curried(u, from, b)
        }
    }
}

fn show<U: Unifier>(u: &mut U, ty: &U::Ty, met: &mut Vec<u32>) -> String {
    match u.view(ty) {
        Type::Unknown(id) => {
            met.push(id);
            format!("?{}", met.iter().take_while(|&&other| other != id).count())
        }
        Type::Int => "int".into(),
        Type::Bool => "bool".into(),
        Type::List(item) => format!("[{}]", show(u, &item, met)),
        Type::Pair(a, b) => format!("({}, {})", show(u, &a, met), show(u, &b, met)),
        Type::Fun(a, b) => format!("({} -> {})", show(u, &a, met), show(u, &b, met)),
    }
}

fn refuses_a_cycle<U: Unifier>() -> bool {
    let mut u = U::new();
    let (a, b) = (u.fresh(), u.fresh());
    let (list_a, list_b) = (u.list(a.clone()), u.list(b.clone()));
    u.unify(&a, &list_b) && !u.unify(&b, &list_a)
}

/// Panics unless `U` checks occurrences, and infers the same types as the baseline.
pub fn check<U: Unifier>(program: &[Expr]) {
    assert!(refuses_a_cycle::<U>() && refuses_a_cycle::<Baseline>());
    let ours = Inference::<U>::run(program).principal_types();
    assert_eq!(ours, Inference::<Baseline>::run(program).principal_types());
}
