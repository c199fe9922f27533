//! The nodes that a solver makes once for its signature.

use sos_kernel::{Head, OpId, SignatureData, SortId, TermId};

use crate::Var;
use crate::incremental::Incremental;

/// The signature's types in the store, with one node for each sort without arguments.
pub(super) struct Table {
    pub(super) sorts: Vec<Option<TermId>>,
    /// For an operator without generics or binders: where its argument types are in `types`.
    /// Its result type follows them.
    pub(super) plain: Vec<Option<(u32, u32)>>,
    pub(super) types: Vec<TermId>,
    /// The one node for each such operator that has no arguments.
    pub(super) constants: Vec<Option<TermId>>,
    /// The name of a binder that has lost its own.
    pub(super) unnamed: Var,
}

impl Table {
    pub(super) fn new(signature: &SignatureData, store: &mut Incremental) -> Table {
        let mut sorts = vec![None; signature.sorts.len()];
        let (mut plain, mut types) = (Vec::new(), Vec::new());
        for op in &signature.ops {
            let is_plain =
                op.generics.is_empty() && op.args.iter().all(|arg| arg.binders.is_empty());
            plain.push(is_plain.then_some((types.len() as u32, op.args.len() as u32)));
            for ty in op.args.iter().map(|arg| arg.body).chain([op.result]).filter(|_| is_plain) {
                let own = store.signature_type(ty, &[]);
                types.push(match signature.terms.head(ty) {
                    Head::Sort(sort) if signature.terms.arity(ty) == 0 => {
                        *sorts[sort.index()].get_or_insert(own)
                    }
                    _ => own,
                });
            }
        }
        for ((id, sort), node) in SortId::all().zip(&signature.sorts).zip(&mut sorts) {
            if sort.generics.is_empty() {
                node.get_or_insert_with(|| store.terms_mut().add(Head::Sort(id), &[]));
            }
        }
        let constant = |(op, plain): (OpId, &Option<(u32, u32)>)| {
            matches!(plain, Some((_, 0))).then(|| store.terms_mut().add(Head::Op(op), &[]))
        };
        let constants = OpId::all().zip(&plain).map(constant).collect();
        Table { sorts, plain, types, constants, unnamed: Var::fresh("x") }
    }

    /// The argument types of an operator without generics or binders.
    #[inline]
    pub(super) fn plain(&self, op: OpId) -> Option<&[TermId]> {
        self.plain[op.index()].map(|(start, arity)| &self.types[start as usize..][..arity as usize])
    }
}
