//! Completes a proof that was found for a part of the problem.

use rustc_hash::FxHashSet;
use sos_kernel::MetaId;
use sos_kernel::proof::{Fresh, Id, Node, Proof, Symbol};

use crate::presolve::UNPROVED;

/// `others` has all the values, and proves the constraints that are [`UNPROVED`] in `known`.
pub(super) fn completed(known: &Proof, others: Proof) -> Proof {
    let (own, mut ids, mut proof) = (known.bindings.len(), shared(known, &others), known.clone());
    let moved = |id: Id| Id::new(known.nodes.len() + id.index());
    for (id, Fresh { params, result }) in ids.iter_mut().zip(others.fresh) {
        id.get_or_insert_with(|| {
            let params = params.into_iter().map(moved).collect();
            proof.fresh.push(Fresh { params, result: result.map(moved) });
            MetaId::new(own + proof.fresh.len() - 1)
        });
    }
    for Node { mut symbol, children } in others.nodes {
        if let Symbol::Meta(meta) = &mut symbol {
            *meta = meta.index().checked_sub(own).and_then(|place| ids[place]).unwrap_or(*meta);
        }
        proof.nodes.push(Node { symbol, children: children.into_iter().map(moved).collect() });
    }
    proof.bindings = others.bindings.into_iter().map(|value| value.map(moved)).collect();
    let gaps = proof.constraints.iter_mut().filter(|id| **id == UNPROVED);
    gaps.zip(others.constraints).for_each(|(gap, id)| *gap = moved(id));
    proof
}

/// For each fresh metavariable of `others`, the one that has its places in the values of `known`.
fn shared(known: &Proof, others: &Proof) -> Vec<Option<MetaId>> {
    let (own, mut ids, mut seen) =
        (known.bindings.len(), vec![None; others.fresh.len()], FxHashSet::default());
    let values = others.bindings.iter().zip(&known.bindings);
    let mut pending = Vec::from_iter(values.filter_map(|(&a, &b)| a.zip(b)));
    while let Some((a, b)) = pending.pop() {
        if !seen.insert(a) {
            continue;
        }
        let (a, b) = (&others.nodes[a.index()], &known.nodes[b.index()]);
        pending.extend(a.children.iter().copied().zip(b.children.iter().copied()));
        if let (&Symbol::Meta(a), &Symbol::Meta(b)) = (&a.symbol, &b.symbol)
            && a.min(b).index() >= own
        {
            ids[a.index() - own] = Some(b);
            let (a, b) = (&others.fresh[a.index() - own], &known.fresh[b.index() - own]);
            pending.extend(a.params.iter().copied().zip(b.params.iter().copied()));
            pending.extend(a.result.zip(b.result));
        }
    }
    ids
}
