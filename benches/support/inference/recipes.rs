//! The same job through the typed constructors that build in the solver.

use sos_runtime::Handle;
use sos_runtime::recipe::unknown;

use super::solver::types_sorted::{Ty, recipes};
use super::{Sos, Type, Unifier};

pub struct Recipes(Sos);

impl Unifier for Recipes {
    type Ty = Handle;

    fn new() -> Recipes {
        Recipes(Sos::new())
    }

    fn fresh(&mut self) -> Handle {
        self.0.solver.build(unknown::<Ty>())
    }

    fn int(&mut self) -> Handle {
        self.0.solver.build(recipes::int())
    }

    fn bool(&mut self) -> Handle {
        self.0.solver.build(recipes::bool())
    }

    fn list(&mut self, item: Handle) -> Handle {
        self.0.solver.build(recipes::list(item))
    }

    fn pair(&mut self, left: Handle, right: Handle) -> Handle {
        self.0.solver.build(recipes::pair(left, right))
    }

    fn fun(&mut self, from: Handle, to: Handle) -> Handle {
        self.0.solver.build(recipes::fun(from, to))
    }

    fn unify(&mut self, left: &Handle, right: &Handle) -> bool {
        self.0.unify(left, right)
    }

    fn view(&mut self, ty: &Handle) -> Type<Handle> {
        self.0.view(ty)
    }
}
