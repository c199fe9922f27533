//! A last equation between sums, each subset of whose basis is a unifier as it stands.
//!
//! That is so if its operands are patterns of distinct metavariables, and rigid atoms that have
//! none of those and that no vector equates. The answers are then built straight from the vectors.
//!
//! None is an instance of another. Count one summand of the instance in each operand: that is a
//! vector of its subset, and also a sum of vectors of the general one. A minimal solution is no sum
//! of others, so the first subset lies in the second. Each further vector would have to vanish:
//! only a unit allows that, only without a rigid atom, and with a unit all subsets have those.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use sos_kernel::{Head, OpId, TermId, Terms};
use xxhash_rust::xxh3::xxh3_64;

use super::diophantine::Vector;
use super::script::{Column, Draft};
use super::writer::{Unknown, Writer};
use crate::step::RuleView;
use crate::store::{Context, Res};
use crate::theory::{Confluent, Finite};

/// An equation between sums of normal operands, with its basis.
pub(super) struct Equation<'e> {
    pub(super) op: OpId,
    /// A term with the operator's type arguments.
    pub(super) model: TermId,
    pub(super) context: Context,
    /// The operand of each column, and whether it is rigid.
    pub(super) atoms: Vec<(TermId, bool)>,
    pub(super) basis: &'e [Vector],
}

/// What is known of the answers of an equation in solved form.
#[derive(Debug)]
pub(super) struct Solved {
    pub(super) are_incomparable: bool,
    /// `None` if a value of the problem must be normalised again for each answer.
    pub(super) writer: Option<Writer>,
}

impl Solved {
    /// The first `own` metavariables are the problem's.
    pub(super) fn of(
        view: &mut RuleView,
        _: (Confluent, Finite),
        equation: &Equation,
        own: usize,
    ) -> Res<Option<Solved>> {
        let Equation { op, model, context, ref atoms, basis } = *equation;
        if view.theory.op(op).matched > 0 || view.theory.has_singletons() || view.has_assumptions()
        {
            return Ok(None);
        }
        let (mut draft, mut rigid, mut columns) = (Draft::default(), Vec::new(), Vec::new());
        for &(atom, is_rigid) in atoms {
            let atom = view.resolve(atom)?;
            if is_rigid {
                rigid.push(atom);
                columns.push(Column::Rigid(atom));
                continue;
            }
            let Some(pattern) = view.pattern(atom) else { return Ok(None) };
            if draft.places.insert(pattern.meta, draft.unknowns.len()).is_some() {
                return Ok(None);
            }
            columns.push(Column::Unknown(draft.unknowns.len()));
            let vars = view.terms.args(atom).iter().map(|&arg| view.terms.loose(arg) - 1).collect();
            draft.unknowns.push(Unknown { pattern, vars });
        }
        let parts = view.terms.reachable(&rigid);
        view.spend(parts.len() / 4)?;
        let metas = Vec::from_iter(parts.iter().filter_map(|&part| view.terms.meta(part)));
        if metas.iter().any(|meta| draft.places.contains_key(meta)) {
            return Ok(None);
        }
        for vector in basis {
            view.tick()?;
            if !draft.add_summand(view, context, &columns, vector) {
                return Ok(None);
            }
        }
        // An instance is one on the problem's metavariables, so it says nothing of the others.
        let are_incomparable = metas.iter().chain(draft.places.keys()).all(|it| it.index() < own)
            && !any_print_alike(view, &parts, &rigid);
        let writer = draft.finish(view, (context, model), own)?.map(Writer::new);
        Ok(Some(Solved { are_incomparable, writer }))
    }
}

/// Whether two `atoms` may differ only in their types. So would two answers, and the search must
/// see that to print them apart. `parts` are their subterms, children first.
fn any_print_alike(view: &RuleView, parts: &[TermId], atoms: &[TermId]) -> bool {
    fn hash(value: impl Hash) -> u64 {
        xxh3_64(&FxBuildHasher.hash_one(value).to_le_bytes())
    }
    if atoms.len() < 2 {
        return false;
    }
    let (terms, mut hashes): (&Terms, _) = (view.terms, FxHashMap::<TermId, u64>::default());
    for &part in parts {
        let root = match terms.head(part) {
            Head::Literal(id) => hash(&terms.literal(id).value),
            head => hash(head),
        };
        let children = terms.args(part)[view.generics(part)..].iter().map(|arg| hashes[arg]);
        let own = match view.theory.info(terms.head(part)).is_some_and(|it| it.law.is_some()) {
            // The types can change the order of the operands.
            true => children.fold(root, u64::wrapping_add),
            false => children.fold(root, |all, child| hash((all, child))),
        };
        hashes.insert(part, own);
    }
    let mut seen = FxHashSet::default();
    !atoms.iter().all(|atom| seen.insert(hashes[atom]))
}
