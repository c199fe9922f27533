//! Copies proofs and terms out of the kernel's table.

use rustc_hash::FxHashMap;
use sos_kernel::proof::table::Table;
use sos_kernel::proof::{Fresh, Id, Node, Proof, Symbol};
use sos_kernel::stack::grow;
use sos_kernel::{Head, MetaDecl, TermId, Terms};

use crate::store::Args;

/// Fills `proof`, whose ids are those of `table`, with the nodes that it reaches.
pub(crate) fn extract(table: &Table, mut proof: Proof) -> Proof {
    let types =
        proof.fresh.iter_mut().flat_map(|Fresh { params, result }| params.iter_mut().chain(result));
    let roots: Vec<&mut Id> =
        proof.bindings.iter_mut().flatten().chain(types).chain(&mut proof.constraints).collect();
    let mut places = FxHashMap::default();
    for id in reachable(table, roots.iter().map(|root| **root).collect()) {
        let children = table[id].children.iter().map(|child| places[child]).collect();
        places.insert(id, Id::new(proof.nodes.len()));
        proof.nodes.push(Node { symbol: table[id].symbol.clone(), children });
    }
    roots.into_iter().for_each(|root| *root = places[root]);
    proof
}

/// Each node that `pending` reaches, once, children first.
pub(crate) fn reachable(table: &Table, mut pending: Vec<Id>) -> Vec<Id> {
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(id) = pending.pop() {
        if seen.insert(id) {
            pending.extend(&table[id].children);
        }
    }
    let mut order: Vec<Id> = seen.into_iter().collect();
    order.sort_unstable();
    order
}

/// Copies a term into an arena that already has these `copies`.
pub(super) fn copy(
    table: &Table,
    id: Id,
    terms: &mut Terms,
    copies: &mut FxHashMap<Id, TermId>,
) -> TermId {
    if let Some(&known) = copies.get(&id) {
        return known;
    }
    let children = table[id].children.iter();
    let args: Args = grow(|| children.map(|&child| copy(table, child, terms, copies)).collect());
    let term = match table[id].symbol {
        Symbol::Var(index) => terms.var(index),
        Symbol::Op(op) => terms.add(Head::Op(op), &args),
        Symbol::Literal(ref literal) => terms.add_literal(literal),
        Symbol::Meta(meta) => terms.add(Head::Meta(meta), &args),
        Symbol::Bind(count) => terms.add(Head::Bind(count), &args),
        Symbol::Sort(sort) => terms.add(Head::Sort(sort), &args),
        _ => unreachable!("only terms are exported"),
    };
    copies.insert(id, term);
    term
}

/// Copies terms into an arena of their own.
pub(super) fn export(table: &Table, roots: &[Id]) -> (Terms, Vec<TermId>) {
    let (mut terms, mut copies) = Default::default();
    let roots = roots.iter().map(|&root| copy(table, root, &mut terms, &mut copies)).collect();
    (terms, roots)
}

/// The same, with the declarations of these metavariables, which get no names.
pub(crate) fn export_with(
    table: &Table,
    roots: &[Id],
    metas: &[Fresh],
) -> (Terms, Vec<TermId>, Vec<MetaDecl>) {
    let types = metas.iter().flat_map(|meta| meta.params.iter().chain(&meta.result));
    let (terms, mut copies) =
        export(table, &roots.iter().chain(types).copied().collect::<Vec<_>>());
    let mut types = copies.split_off(roots.len()).into_iter();
    let decl = |meta: &Fresh| MetaDecl {
        name: String::new(),
        params: types.by_ref().take(meta.params.len()).collect(),
        result: meta.result.and_then(|_| types.next()).unwrap_or(TermId::KIND),
        rigid: false,
    };
    (terms, copies, metas.iter().map(decl).collect())
}
