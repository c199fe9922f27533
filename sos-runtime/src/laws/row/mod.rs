//! Rows: *fields* that may be swapped, before a tail.
//!
//! A field is an operator of the family with all its arguments but the tail. With one operator the
//! fields are a multiset. With several they are a trace, in which only some pairs commute.
//! So are fields with scoped labels, which commute only if those are different literals.

mod fields;
mod labels;
mod matching;
mod pairing;
mod proofs;
mod scoped;
mod sides;
mod unify;

use std::sync::Arc;

use sos_kernel::TermId;
use sos_kernel::proof::Id;
use sos_kernel::proof::table::Checked;

use super::shared::contract_to;
use crate::rewrite::{Matcher, Proved, Task};
use crate::step::{Justifier, Law, Laws, Reply, RuleView};
use crate::store::{Goal, Res, Root};
use crate::theory::families::rows::Rows;
use crate::theory::{Draft, Properties};

#[derive(Debug)]
struct Row(Arc<Rows>);

pub(super) fn recognize(draft: &mut Draft, laws: &mut Laws) {
    for rows in draft.families.rows.clone().into_iter().map(Arc::new) {
        // Several operators can change the root.
        let permutative = rows.tails.len() == 1;
        for &op in rows.tails.keys() {
            draft.describe(op, Properties { commutative: false, associative: false, permutative });
            draft.tables.has_commutative |= rows.commute(op, op);
            let info = &mut draft.tables.ops[op.index()];
            info.family = rows.tails.keys().next().copied();
            (info.is_regular, info.never_collapses) = (!permutative, !permutative);
            laws[op.index()] = Some(Box::new(Row(Arc::clone(&rows))));
        }
    }
}

impl Law for Row {
    /// With several operators a head normal form is canonical, so that its root says something.
    fn contract(&self, view: &mut RuleView, term: TermId) -> Res<Root> {
        if self.0.tails.len() == 1 {
            return Ok(Root::Rigid);
        }
        let (canonical, tail) = fields::canonical(view, &self.0, term)?;
        let root = if view.is_rigid(tail) { Root::Rigid } else { Root::StuckAt(view.epoch()) };
        Ok(contract_to(view, term, canonical, root))
    }

    fn canonical(&self, view: &mut RuleView, term: TermId) -> Res<TermId> {
        Ok(fields::canonical(view, &self.0, term)?.0)
    }

    fn matches(&self, view: &mut RuleView, task: Task, matcher: &mut Matcher) -> Res<bool> {
        matching::matches(view, &self.0, task, matcher)
    }

    fn justify(&self, proofs: &mut Justifier, term: Id) -> Checked<Proved> {
        proofs::justify(proofs, &self.0, term)
    }

    fn unify(&self, view: &mut RuleView, goal: Goal, _: TermId) -> Res<Reply> {
        match self.0.label {
            Some(position) => scoped::solve(view, &self.0, position, goal),
            None => unify::solve(view, &self.0, goal),
        }
    }
}
