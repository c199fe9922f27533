//! The same job with types as trees, from the constructors that `signature!` generates.

use sos_runtime::{Meta, Solver, Sorted, TypeHandle};

use super::solver::{Syntactic, Types, TypesTerm, TypesType, types_sorted as sorted};
use super::{Type, Unifier};

/// Builds each type as a tree. Unless it `SOLVES`, it leaves the equations alone.
pub struct Enums<const SOLVES: bool> {
    solver: Solver<Types>,
    ty: TypeHandle,
    /// The unknowns that `view` has met, for their numbers.
    viewed: Vec<Meta>,
}

impl<const SOLVES: bool> Unifier for Enums<SOLVES> {
    type Ty = TypesTerm;

    fn new() -> Self {
        let mut solver = Solver::new(&Syntactic);
        Enums { ty: solver.ty(&TypesType::Ty).unwrap(), solver, viewed: Vec::new() }
    }

    fn fresh(&mut self) -> TypesTerm {
        let unknown = self.solver.fresh(self.ty).unwrap();
        self.solver.term(unknown).unwrap()
    }

    fn int(&mut self) -> TypesTerm {
        TypesTerm::Int
    }

    fn bool(&mut self) -> TypesTerm {
        TypesTerm::Bool
    }

    fn list(&mut self, item: TypesTerm) -> TypesTerm {
        TypesTerm::list(item)
    }

    fn pair(&mut self, left: TypesTerm, right: TypesTerm) -> TypesTerm {
        TypesTerm::pair(left, right)
    }

    fn fun(&mut self, from: TypesTerm, to: TypesTerm) -> TypesTerm {
        TypesTerm::fun(from, to)
    }

    fn unify(&mut self, left: &TypesTerm, right: &TypesTerm) -> bool {
        let (left, right) = std::hint::black_box((left, right));
        !SOLVES || self.solver.unify_terms(left, right).is_ok()
    }

    fn view(&mut self, ty: &TypesTerm) -> Type<TypesTerm> {
        match self.solver.apply(ty).unwrap() {
            TypesTerm::Int => Type::Int,
            TypesTerm::Bool => Type::Bool,
            TypesTerm::List(item) => Type::List(item.into()),
            TypesTerm::Pair(a, b) => Type::Pair(a.into(), b.into()),
            TypesTerm::Fun(a, b) => Type::Fun(a.into(), b.into()),
            TypesTerm::Meta(meta, _) => {
                self.viewed.push(meta.clone());
                Type::Unknown(self.viewed.iter().take_while(|&met| *met != meta).count() as u32)
            }
            _ => unreachable!("a type has no variables or ascriptions"),
        }
    }
}

/// Builds each type as a sorted term, and names the unknowns itself.
pub struct Sorts {
    enums: Enums<true>,
    unknowns: u32,
}

type Ty = Sorted<sorted::Ty>;

impl Unifier for Sorts {
    type Ty = Ty;

    fn new() -> Sorts {
        Sorts { enums: Enums::new(), unknowns: 0 }
    }

    fn fresh(&mut self) -> Ty {
        self.unknowns += 1;
        Sorted::meta(&format!("T{}", self.unknowns))
    }

    fn int(&mut self) -> Ty {
        sorted::int()
    }

    fn bool(&mut self) -> Ty {
        sorted::bool()
    }

    fn list(&mut self, item: Ty) -> Ty {
        sorted::list(item)
    }

    fn pair(&mut self, left: Ty, right: Ty) -> Ty {
        sorted::pair(left, right)
    }

    fn fun(&mut self, from: Ty, to: Ty) -> Ty {
        sorted::fun(from, to)
    }

    fn unify(&mut self, left: &Ty, right: &Ty) -> bool {
        self.enums.unify(left, right)
    }

    fn view(&mut self, ty: &Ty) -> Type<Ty> {
        let sorted = |term| Sorted::check(term).unwrap();
        match self.enums.view(ty) {
            Type::Unknown(number) => Type::Unknown(number),
            Type::Int => Type::Int,
            Type::Bool => Type::Bool,
            Type::List(item) => Type::List(sorted(item)),
            Type::Pair(a, b) => Type::Pair(sorted(a), sorted(b)),
            Type::Fun(a, b) => Type::Fun(sorted(a), sorted(b)),
        }
    }
}
