//! One signature inside another. Declarations correspond by name, and must agree.

use rustc_hash::FxHashMap;
use sos_kernel::{Head, Literal, OpDecl, OpId, SignatureData, SortDecl, SortId, TermId, Terms};

/// The numbers that a signature's sorts and operators have in one that extends it.
#[derive(Clone, Debug, Default)]
pub(super) struct Embedding {
    pub(super) sorts: Vec<SortId>,
    pub(super) ops: Vec<OpId>,
}

pub(super) fn same_sort(left: &SortDecl, right: &SortDecl) -> bool {
    left.generics.len() == right.generics.len() && left.carries == right.carries
}

/// Whether two operators of one arena have the same type, up to the names of generics.
pub(super) fn same_op(terms: &Terms, left: &OpDecl, right: &OpDecl) -> bool {
    let shape =
        |op: &OpDecl| -> Vec<usize> { op.args.iter().map(|arg| arg.binders.len()).collect() };
    left.generics.len() == right.generics.len()
        && shape(left) == shape(right)
        && types_of(left).zip(types_of(right)).all(|(left, right)| terms.equal(left, right))
}

fn types_of(op: &OpDecl) -> impl Iterator<Item = TermId> {
    let args = op.args.iter().flat_map(|arg| arg.binders.iter().copied().chain([arg.body]));
    args.chain([op.result])
}

impl Embedding {
    /// The error names the first declaration that is missing or differs.
    pub(super) fn new(from: &SignatureData, into: &SignatureData) -> Result<Embedding, String> {
        let missing = |what, name: &str| format!("`{}` has no {what} `{name}`", into.name);
        let differs = |what, name: &str| {
            format!("the {what} `{name}` differs between `{}` and `{}`", from.name, into.name)
        };
        let mut embedding = Embedding::default();
        let sorts: FxHashMap<&str, SortId> =
            into.sorts.iter().map(|s| &*s.name).zip(SortId::all()).collect();
        for sort in &from.sorts {
            let id = *sorts.get(&*sort.name).ok_or_else(|| missing("type", &sort.name))?;
            if !same_sort(sort, &into.sorts[id.index()]) {
                return Err(differs("type", &sort.name));
            }
            embedding.sorts.push(id);
        }
        let mut terms = into.terms.clone();
        let moved = embedding.import_ops(from, &mut terms);
        let ops: FxHashMap<&str, OpId> =
            into.ops.iter().map(|op| &*op.name).zip(OpId::all()).collect();
        for op in moved {
            let id = *ops.get(&*op.name).ok_or_else(|| missing("operator", &op.name))?;
            if !same_op(&terms, &op, &into.ops[id.index()]) {
                return Err(differs("operator", &op.name));
            }
            embedding.ops.push(id);
        }
        Ok(embedding)
    }

    /// A copy of the arena with the larger signature's numbers. Each node keeps its id.
    pub(super) fn terms(&self, from: &Terms) -> Terms {
        let mut terms = Terms::with_capacity(from.len());
        self.append(from, &mut terms);
        terms
    }

    /// The operators of `from`, with their types copied to `terms`. It needs only `self.sorts`.
    pub(super) fn import_ops(&self, from: &SignatureData, terms: &mut Terms) -> Vec<OpDecl> {
        let offset = self.append(&from.terms, terms);
        let mut ops = from.ops.clone();
        for op in &mut ops {
            let args =
                op.args.iter_mut().flat_map(|arg| arg.binders.iter_mut().chain([&mut arg.body]));
            args.chain([&mut op.result]).for_each(|ty| ty.0 += offset);
        }
        ops
    }

    /// Copies every node, and gives the amount by which their ids grow.
    fn append(&self, from: &Terms, terms: &mut Terms) -> u32 {
        let offset = terms.len() as u32;
        let mut args = Vec::new();
        for node in TermId::below(from.len()) {
            args.clear();
            args.extend(from.args(node).iter().map(|arg| TermId(arg.0 + offset)));
            match from.head(node) {
                Head::Sort(sort) => terms.add(Head::Sort(self.sorts[sort.index()]), &args),
                Head::Op(op) => terms.add(Head::Op(self.ops[op.index()]), &args),
                Head::Literal(id) => {
                    let Literal { sort, value } = from.literal(id).clone();
                    terms.add_literal(&Literal { sort: self.sorts[sort.index()], value })
                }
                head => terms.add(head, &args),
            };
        }
        offset
    }
}
