//! Sums: an operator that is associative and commutative, with or without a unit.

mod basis;
mod bounds;
mod counting;
mod diophantine;
mod goals;
mod matching;
mod narrowing;
mod pairing;
mod script;
mod solved;
mod writer;

use sos_kernel::proof::Id;
use sos_kernel::proof::table::Checked;
use sos_kernel::{MetaId, OpId, TermId};

use super::associative::{self, Persistence};
use super::commutative::commute;
use super::shared::{install, takes_goal};
use crate::rewrite::{Matcher, Proved, Task};
use crate::step::{Justifier, Law, Laws, Reply, RuleView, Stuck};
use crate::store::{Goal, Res, Root};
use crate::theory::{Draft, OpLaws, Properties, Rule, Tables};

#[derive(Debug)]
struct Sum {
    plus: Plus,
    stated: OpLaws,
    persistence: Option<Persistence>,
}

/// The operator of a sum.
#[derive(Clone, Copy, Debug)]
struct Plus {
    op: OpId,
    /// How often one operand can stand in a normal sum.
    most_repeats: Option<u32>,
}

pub(super) fn recognize(draft: &mut Draft, laws: &mut Laws) {
    let properties = Properties { commutative: true, associative: true, permutative: true };
    install(draft, laws, properties, |op, stated| Sum {
        stated,
        plus: Plus { op, most_repeats: None },
        persistence: None,
    });
}

impl Law for Sum {
    fn extend(&mut self, tables: &mut Tables, rule: Rule) -> Vec<Rule> {
        let parts = tables.parts(self.plus.op, rule.left);
        let has_rest = parts.into_iter().any(|part| associative::takes_rest(tables, &rule, part));
        associative::extended(tables, self.plus.op, rule, [false, !has_rest])
    }

    fn prepare(&mut self, tables: &Tables) {
        let op = self.plus.op;
        self.persistence = Persistence::of(tables, op);
        self.plus.most_repeats = tables
            .terminating()
            .and_then(|terminating| narrowing::most_repeats(tables, terminating, op));
    }

    fn contract(&self, view: &mut RuleView, term: TermId) -> Res<Root> {
        associative::collapse(view, self.plus.op, term)
    }

    fn canonical(&self, view: &mut RuleView, term: TermId) -> Res<TermId> {
        associative::canonical(view, self.plus.op, term)
    }

    fn imitate(
        &self,
        view: &mut RuleView,
        goal: Goal,
        meta: MetaId,
        is_settled: bool,
    ) -> Res<bool> {
        associative::offer_first_operand(view, goal, meta, is_settled)
    }

    fn freeze(&self, view: &mut RuleView, term: TermId) -> Res {
        associative::freeze(view, self.plus.op, term)
    }

    fn matches(&self, view: &mut RuleView, task: Task, matcher: &mut Matcher) -> Res<bool> {
        matching::matches(view, self.plus.op, task, matcher)
    }

    fn justify(&self, proofs: &mut Justifier, term: Id) -> Checked<Proved> {
        associative::justify(proofs, &self.stated, term)
    }

    fn turn(&self, proofs: &mut Justifier, term: Id) -> Checked<Option<Proved>> {
        commute(proofs, &self.stated, term)
    }

    fn unify(&self, view: &mut RuleView, goal: Goal, side: TermId) -> Res<Reply> {
        let Sum { plus, .. } = *self;
        if !takes_goal(view, plus.op, goal, side)? {
            return Ok(Reply::Pass);
        }
        let mut operands = basis::cancel(view, goal, plus.op, side)?;
        if let Some(reply) = associative::simplify(view, &mut operands)? {
            return Ok(reply);
        }
        let has_no_rules = view.theory.op(plus.op).matched == 0;
        if let Some(finite) = view.theory.finite(plus.op).filter(|_| has_no_rules) {
            if let Some(step) = pairing::offer(view, finite, &operands)? {
                return Ok(Reply::Step(step));
            }
            if view.wants_one()
                && let Some(step) = counting::offer(view, finite, plus, &operands)
            {
                return Ok(Reply::Step(step));
            }
        }
        goals::offer(view, plus, &operands).map(Reply::Step)
    }

    fn narrow(&self, view: &mut RuleView, stuck: Stuck) -> Res {
        associative::refute(view, self.plus.op, self.persistence.as_ref(), stuck)?;
        narrowing::offer(view, self.plus, stuck)
    }
}
