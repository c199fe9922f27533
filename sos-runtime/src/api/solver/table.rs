//! The nodes that a solver makes once for its signature.

use std::sync::Arc;

use sos_kernel::{Head, OpId, SignatureData, SortId, TermId};

use crate::Var;
use crate::incremental::Incremental;

/// The signature's types in the store, with one node for each sort without arguments.
pub(super) struct Table {
    pub(super) signature: Arc<SignatureData>,
    pub(super) sorts: Vec<Option<TermId>>,
    /// By operator.
    pub(super) plain: Vec<Plain>,
    /// For an operator without generics: where the fields of its trees are in `places`, and their
    /// number. Its result follows them.
    fields: Vec<Option<(u32, u32)>>,
    pub(super) places: Vec<Place>,
    /// The name of a binder that has lost its own.
    pub(super) unnamed: Var,
    /// False once there are tags, which tell the uses of a constant apart.
    pub(super) shares_constants: bool,
    pub(super) list_ops: Option<[OpId; 2]>,
}

/// An operator with few arguments, and without generics or binders.
#[derive(Clone, Copy)]
pub(super) struct Plain {
    /// Above [`Plain::MOST`] for any other operator.
    pub(super) arity: u32,
    pub(super) args: [TermId; Plain::MOST],
    pub(super) result: TermId,
    /// Its one node, if it has no arguments.
    pub(super) constant: TermId,
}

impl Plain {
    pub(super) const MOST: usize = 6;

    const NONE: Plain = Plain {
        arity: u32::MAX,
        args: [TermId::KIND; Plain::MOST],
        result: TermId::KIND,
        constant: TermId::KIND,
    };
}

/// A binder, an argument or a result.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) ty: TermId,
    pub(super) is_binder: bool,
}

impl Table {
    pub(super) fn new(signature: &Arc<SignatureData>, store: &mut Incremental) -> Table {
        let mut sorts = vec![None; signature.sorts.len()];
        let (mut fields, mut places) = (Vec::new(), Vec::new());
        let mut plain = vec![Plain::NONE; signature.ops.len()];
        for ((id, op), plain) in OpId::all().zip(&signature.ops).zip(&mut plain) {
            if !op.generics.is_empty() {
                fields.push(None);
                continue;
            }
            let first = places.len();
            let args = op.args.iter().flat_map(|arg| {
                arg.binders.iter().map(|&ty| (ty, true)).chain([(arg.body, false)])
            });
            for (declared, is_binder) in args.chain([(op.result, false)]) {
                let own = store.signature_type(declared, &[]);
                let ty = match signature.terms.head(declared) {
                    Head::Sort(sort) if signature.terms.arity(declared) == 0 => {
                        *sorts[sort.index()].get_or_insert(own)
                    }
                    _ => own,
                };
                places.push(Place { ty, is_binder });
            }
            let count = places.len() - first - 1;
            fields.push(Some((first as u32, count as u32)));
            if count == op.args.len() && count <= Plain::MOST {
                (plain.arity, plain.result) = (count as u32, places[first + count].ty);
                plain.args.iter_mut().zip(&places[first..]).for_each(|(ty, place)| *ty = place.ty);
            }
            if count == 0 {
                plain.constant = store.terms_mut().add(Head::Op(id), &[]);
            }
        }
        for ((id, sort), node) in SortId::all().zip(&signature.sorts).zip(&mut sorts) {
            if sort.generics.is_empty() {
                node.get_or_insert_with(|| store.terms_mut().add(Head::Sort(id), &[]));
            }
        }
        let (list_ops, unnamed) = (signature.list_ops(), Var::fresh("x"));
        let signature = Arc::clone(signature);
        Table { signature, sorts, plain, fields, places, unnamed, shares_constants: true, list_ops }
    }

    /// Where the places of `op` start, if it has no generics and takes this many fields.
    #[inline]
    pub(super) fn places_of(&self, op: OpId, fields: usize) -> Option<usize> {
        let (first, count) = self.fields[op.index()]?;
        (count as usize == fields).then_some(first as usize)
    }

    /// The argument types of a [`Plain`] operator.
    #[inline]
    pub(super) fn plain(&self, op: OpId) -> Option<&[TermId]> {
        let plain = &self.plain[op.index()];
        plain.args.get(..plain.arity as usize)
    }
}
