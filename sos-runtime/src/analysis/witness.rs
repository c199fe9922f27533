//! Decides whether steps from one term to another can be repeated for ever.
//!
//! Rewriting is closed under substitution and contexts. So if `t` rewrites to a term that holds an
//! instance of `t`, that instance rewrites in the same way, and so on. But an instance among the
//! parameters of a metavariable is there the next time only if the substitution keeps it.

use rustc_hash::FxHashSet;
use sos_kernel::MetaId;
use sos_kernel::proof::table::{Checked, Table};
use sos_kernel::proof::{Id, Symbol};

use super::rule_set::MAX_SIDE;
use crate::proof::{Prover, reachable};

/// The ways in which one subterm is tried as an instance.
const MATCHES: usize = 4;

/// A metavariable, and the place of one of its parameters.
type Parameter = (MetaId, usize);

/// Whether the canonical `end` holds an instance of `start` that no repetition erases.
/// The first step from `start` must lie outside all metavariables.
pub(super) fn repeats(prover: &mut Prover, start: Id, end: Id) -> Checked<bool> {
    // Narrowing can double a shared term at each step, and a pattern is read as a tree.
    if prover.table[start].size > MAX_SIDE {
        return Ok(false);
    }
    let parts = reachable(&prover.table, vec![end]);
    prover.table.spend(parts.len())?;
    for part in parts {
        for values in prover.instances(start, part, MATCHES)? {
            let erased = erased(prover, &values)?;
            if is_kept(&mut prover.table, end, &erased, |_, node, _| node == part)? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// The parameters that `values`, applied often enough, may drop.
fn erased(prover: &mut Prover, values: &[Option<Id>]) -> Checked<FxHashSet<Parameter>> {
    let mut erased = FxHashSet::default();
    loop {
        let before = erased.len();
        for ((meta, decl), &value) in MetaId::all().zip(&prover.metas).zip(values) {
            let Some(value) = value else { continue };
            for (index, place) in (0..).zip((0..decl.params.len()).rev()) {
                let is_it = |table: &Table, node, depth: u32| {
                    table[node].symbol == Symbol::Var(index + depth)
                };
                if !is_kept(&mut prover.table, value, &erased, is_it)? {
                    erased.insert((meta, place));
                }
            }
        }
        if erased.len() == before {
            return Ok(erased);
        }
    }
}

/// Whether a node of `root` outside the `erased` parameters passes `test`, given its binders.
fn is_kept(
    table: &mut Table,
    root: Id,
    erased: &FxHashSet<Parameter>,
    test: impl Fn(&Table, Id, u32) -> bool,
) -> Checked<bool> {
    let (mut pending, mut seen) = (vec![(root, 0)], FxHashSet::default());
    while let Some((node, depth)) = pending.pop() {
        table.spend(1)?;
        if test(table, node, depth) {
            return Ok(true);
        }
        for (place, &child) in table[node].children.iter().enumerate() {
            let next = match table[node].symbol {
                Symbol::Meta(meta) if erased.contains(&(meta, place)) => continue,
                Symbol::Bind(count) => (child, depth + count),
                _ => (child, depth),
            };
            pending.extend(seen.insert(next).then_some(next));
        }
    }
    Ok(false)
}
