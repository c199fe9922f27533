//! Finds the free variables of trees. An index counts those after it, so all must be known first.

use sos_kernel::TermId;
use sos_kernel::stack::grow;

use super::{Intake, Taken};
use crate::api::name_table::NameTable;
use crate::api::names::Name;
use crate::api::tree::{Field, Root};
use crate::{Signature, Tree, Var};

/// In order of first occurrence, each with a type that is expected of it.
type Free<'t> = NameTable<&'t Name, (&'t Var, Option<TermId>)>;

impl<'t, S: Signature> Intake<'_, 't, S> {
    /// Adds to the scope the free variables of `roots` that are no constants.
    pub(in crate::api::solver) fn enter_free(&mut self, roots: &[&'t S::Term]) -> Taken<()> {
        let mut free = Free::new();
        roots.iter().try_for_each(|root| self.find_free(root, None, &mut free))?;
        free.entries().iter().try_for_each(|&(_, (var, ty))| self.enter(var, ty).map(drop))
    }

    fn find_free(
        &mut self,
        tree: &'t S::Term,
        expected: Option<TermId>,
        free: &mut Free<'t>,
    ) -> Taken<()> {
        self.count(1)?;
        match &tree.disassemble() {
            &Root::Var(var) if self.bound.place(&var.0).is_none() => {
                if let Some((_, known)) = free.get_mut(&var.0) {
                    *known = known.or(expected);
                } else if self.solver.constants.id(&var.0).is_none() {
                    free.push(&var.0, (var, expected));
                }
                Ok(())
            }
            Root::Meta(_, params) => {
                params.iter().try_for_each(|param| grow(|| self.find_free(param, None, free)))
            }
            Root::Typed(term, _) => grow(|| self.find_free(term, expected, free)),
            Root::Op(signature, op, fields) if !fields.is_empty() => grow(|| {
                let (first, outer) = (self.places(signature, *op, fields.len())?, self.bound.len());
                for (place, field) in fields.iter().enumerate() {
                    match *field {
                        Field::Binder(var) => self.bound.push(&var.0, 0),
                        Field::Child(body) => {
                            let ty = first.map(|first| self.solver.table.places[first + place].ty);
                            self.find_free(body, ty, free)?;
                            self.bound.truncate(outer);
                        }
                    }
                }
                Ok(())
            }),
            _ => Ok(()),
        }
    }
}
