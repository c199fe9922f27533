//! Sets and universe levels. A term is a set of *elements*: atoms, each under some successors.

mod cover;
mod elements;
mod matching;
mod proofs;
mod system;
mod unify;
mod vectors;

use std::sync::Arc;

use sos_kernel::proof::Id;
use sos_kernel::proof::table::Checked;
use sos_kernel::{MetaId, TermId};

use self::elements::Algebra;
use super::commutative::commute;
use super::shared::{contract_to, with_normal_types};
use crate::rewrite::{Matcher, Proved, Task};
use crate::step::{Choice, Justifier, Law, Laws, Price, Reply, RuleView};
use crate::store::{Context, Goal, Res, Root};
use crate::theory::families::sets::Sets;
use crate::theory::{Draft, Properties};

#[derive(Debug)]
struct Set(Arc<Sets>);

pub(super) fn recognize(draft: &mut Draft, laws: &mut Laws) {
    for sets in draft.families.sets.clone().into_iter().map(Arc::new) {
        for op in sets.operators() {
            let is_union = op == sets.union;
            let properties =
                Properties { commutative: is_union, associative: is_union, permutative: false };
            draft.describe(op, properties);
            let info = &mut draft.tables.ops[op.index()];
            (info.family, info.is_regular) = (Some(sets.union), true);
            laws[op.index()] = Some(Box::new(Set(Arc::clone(&sets))));
        }
    }
}

impl Set {
    fn at(&self, model: TermId) -> Algebra {
        Algebra { sets: Arc::clone(&self.0), model }
    }
}

impl Law for Set {
    /// A head normal form is canonical, as in a group.
    fn contract(&self, view: &mut RuleView, term: TermId) -> Res<Root> {
        let algebra = self.at(term);
        let elements = algebra.read(view, term)?;
        let first_new = view.terms.len();
        let canonical = algebra.join(view, &elements)?;
        let mut atoms = elements.iter().filter_map(|element| element.0);
        let root = match elements[..] {
            [] | [(_, 0)] => return Ok(Root::Reduct(canonical)),
            _ if atoms.any(|atom| view.has_unknowns(atom)) => Root::StuckAt(view.epoch()),
            _ => Root::Rigid,
        };
        let canonical = if view.rebuilds(canonical, term, first_new) { term } else { canonical };
        Ok(contract_to(view, term, canonical, root))
    }

    fn canonical(&self, view: &mut RuleView, term: TermId) -> Res<TermId> {
        let algebra = self.at(with_normal_types(view, term)?);
        let elements = algebra.read(view, term)?;
        let first_new = view.terms.len();
        let canonical = algebra.join(view, &elements)?;
        Ok(if view.rebuilds(canonical, term, first_new) { term } else { canonical })
    }

    /// Sets are recognised only if no left side names their operators.
    fn matches(&self, _: &mut RuleView, _: Task, matcher: &mut Matcher) -> Res<bool> {
        matcher.is_undecided = true;
        Ok(false)
    }

    fn justify(&self, proofs: &mut Justifier, term: Id) -> Checked<Proved> {
        proofs::justify(proofs, &self.0, term)
    }

    fn turn(&self, proofs: &mut Justifier, term: Id) -> Checked<Option<Proved>> {
        match proofs::is_union(proofs, &self.0, term) {
            true => commute(proofs, &self.0.stated, term),
            false => Ok(None),
        }
    }

    fn unify(&self, view: &mut RuleView, goal: Goal, side: TermId) -> Res<Reply> {
        unify::solve(view, &self.at(side), goal)
    }

    /// An operand of a union may be all of it, so this shrinks nothing and is never free.
    fn imitate(&self, view: &mut RuleView, _: Goal, _: MetaId, _: bool) -> Res<bool> {
        view.offer(Choice::Imitate, Price::operator(2));
        Ok(true)
    }

    fn settle(&self, view: &mut RuleView, goal: Goal, term: TermId, context: Context) -> Res {
        unify::settle(view, &self.at(term), goal, context)
    }
}
