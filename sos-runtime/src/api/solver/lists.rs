//! Lists in brackets, to and from slices of handles.

use sos_kernel::OpId;

use super::{Handle, Solver, View};
use crate::{Error, Signature};

impl<S: Signature> Solver<S> {
    fn list_ops(&self) -> Result<[OpId; 2], Error> {
        self.table.list_ops.ok_or_else(|| Error::invalid("this signature has no lists in brackets"))
    }

    /// The term `[items]`, in a signature that extends `sos::Lists`. As with [`Solver::build`], an
    /// error comes where the result is used.
    pub fn list(&mut self, items: &[Handle]) -> Handle {
        let built = self.list_ops().and_then(|[nil, cons]| {
            let empty = self.apply_op(nil, &[])?;
            items.iter().try_rfold(empty, |rest, &item| self.apply_op(cons, &[item, rest]))
        });
        self.deferring(built)
    }

    /// The items of a list under the present bindings, and the rest unless that is `[]`. As with
    /// [`Solver::view`], no axiom is applied.
    pub fn items(&mut self, mut list: Handle) -> Result<(Vec<Handle>, Option<Handle>), Error> {
        let ([nil, cons], mut items) = (self.list_ops()?, Vec::new());
        while let View::Op(op, args) = self.view(list)? {
            match self.theory.signature().op_id(&op) {
                Some(op) if op == nil => return Ok((items, None)),
                Some(op) if op == cons => items.push(args[0]),
                _ => break,
            }
            list = args[1];
        }
        Ok((items, Some(list)))
    }
}
