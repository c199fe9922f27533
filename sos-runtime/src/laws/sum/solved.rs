//! A last equation between sums, each subset of whose basis is a unifier as it stands.
//!
//! That is so if its operands are patterns of distinct metavariables, and rigid atoms that have
//! none of those and that no vector equates. The answers are then built straight from the vectors.
//!
//! None is an instance of another. Count one summand of the instance in each operand: that is a
//! vector of its subset, and also a sum of vectors of the general one. A minimal solution is no sum
//! of others, so the first subset lies in the second. Each further vector would have to vanish:
//! only a unit allows that, only without a rigid atom, and with a unit all subsets have those.
//!
//! That needs no finite sort. The instance is a normal form and no rule applies at a sum, so what
//! it puts for a summand of the general answer has a normal form too, which can be counted.

use sos_kernel::{OpId, TermId};

use super::diophantine::Vector;
use super::script::{Column, Draft};
use super::writer::{Unknown, Writer};
use crate::fingerprint::any_print_alike;
use crate::step::RuleView;
use crate::store::{Context, Res};
use crate::theory::Confluent;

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
        _: Confluent,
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
        // The search must see answers that differ only in their types, to print them apart.
        let are_incomparable = metas.iter().chain(draft.places.keys()).all(|it| it.index() < own)
            && !any_print_alike(view.theory, view.terms, &rigid);
        let writer = draft.finish(view, (context, model), own)?.map(Writer::new);
        Ok(Some(Solved { are_incomparable, writer }))
    }
}
