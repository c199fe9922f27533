//! The same job for the incremental solver, through its public interface.

use sos_macros::{signature, theory};
use sos_runtime::{Handle, MetaHandle, Solver, TypeHandle, View};

use super::{Type, Unifier};

signature! {
    pub Types {
        type Ty;
        op int, bool -> Ty;
        op list(Ty) -> Ty;
        op pair, fun(Ty, Ty) -> Ty;
    }
}

theory! {
    pub Syntactic for Types {}
}

pub struct Sos {
    pub(super) solver: Solver<Types>,
    ty: TypeHandle,
    int: Handle,
    bool: Handle,
    /// The unknowns that `view` has met, for their numbers.
    viewed: Vec<MetaHandle>,
}

impl Unifier for Sos {
    type Ty = Handle;

    fn new() -> Sos {
        let mut solver = Solver::new(&Syntactic);
        let ty = solver.ty(&TypesType::Ty).unwrap();
        let [int, bool] = [TypesOp::Int, TypesOp::Bool].map(|op| solver.op(op, &[]).unwrap());
        Sos { solver, ty, int, bool, viewed: Vec::new() }
    }

    fn fresh(&mut self) -> Handle {
        self.solver.fresh(self.ty).unwrap()
    }

    fn int(&mut self) -> Handle {
        self.int
    }

    fn bool(&mut self) -> Handle {
        self.bool
    }

    fn list(&mut self, item: Handle) -> Handle {
        self.solver.op(TypesOp::List, &[item]).unwrap()
    }

    fn pair(&mut self, left: Handle, right: Handle) -> Handle {
        self.solver.op(TypesOp::Pair, &[left, right]).unwrap()
    }

    fn fun(&mut self, from: Handle, to: Handle) -> Handle {
        self.solver.op(TypesOp::Fun, &[from, to]).unwrap()
    }

    fn unify(&mut self, &left: &Handle, &right: &Handle) -> bool {
        self.solver.unify(left, right).is_ok()
    }

    fn view(&mut self, &ty: &Handle) -> Type<Handle> {
        match self.solver.view(ty).unwrap() {
            View::Op(TypesOp::Int, _) => Type::Int,
            View::Op(TypesOp::Bool, _) => Type::Bool,
            View::Op(TypesOp::List, args) => Type::List(args[0]),
            View::Op(TypesOp::Pair, args) => Type::Pair(args[0], args[1]),
            View::Op(TypesOp::Fun, args) => Type::Fun(args[0], args[1]),
            View::Meta(meta, _) => {
                self.viewed.push(meta);
                Type::Unknown(self.viewed.iter().take_while(|&&met| met != meta).count() as u32)
            }
            _ => unreachable!("a type has no variables or literals"),
        }
    }
}
