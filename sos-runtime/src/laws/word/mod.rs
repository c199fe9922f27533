//! Words: an operator that is associative, with or without a unit.

mod factors;
mod levi;
mod matching;
mod nielsen;

use sos_kernel::proof::Id;
use sos_kernel::proof::table::Checked;
use sos_kernel::{MetaId, OpId, TermId};

use super::associative::{self, Persistence};
use super::shared::{install, takes_goal};
use crate::rewrite::{Matcher, Proved, Task};
use crate::step::{Justifier, Law, Laws, Reply, RuleView, Stuck};
use crate::store::{Goal, Res, Root};
use crate::theory::{Draft, OpLaws, Properties, Rule, RuleId, Tables};

#[derive(Debug)]
struct Word {
    op: OpId,
    stated: OpLaws,
    /// Its rules as they were before any was extended.
    unextended: Vec<RuleId>,
    persistence: Option<Persistence>,
}

pub(super) fn recognize(draft: &mut Draft, laws: &mut Laws) {
    let properties = Properties { commutative: false, associative: true, permutative: true };
    install(draft, laws, properties, |op, stated| Word {
        op,
        stated,
        unextended: Vec::new(),
        persistence: None,
    });
}

impl Law for Word {
    fn extend(&mut self, tables: &mut Tables, rule: Rule) -> Vec<Rule> {
        self.unextended.push(tables.keep_rule(rule.clone()));
        let parts = tables.parts(self.op, rule.left);
        let open_ends = [parts[0], parts[parts.len() - 1]]
            .map(|end| !associative::takes_rest(tables, &rule, end));
        associative::extended(tables, self.op, rule, open_ends)
    }

    fn prepare(&mut self, tables: &Tables) {
        self.persistence = Persistence::of(tables, self.op);
    }

    fn contract(&self, view: &mut RuleView, term: TermId) -> Res<Root> {
        associative::collapse(view, self.op, term)
    }

    fn canonical(&self, view: &mut RuleView, term: TermId) -> Res<TermId> {
        associative::canonical(view, self.op, term)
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
        associative::freeze(view, self.op, term)
    }

    fn matches(&self, view: &mut RuleView, task: Task, matcher: &mut Matcher) -> Res<bool> {
        let Some((whole, [parts, operands])) = associative::whole(view, self.op, task, matcher)?
        else {
            return Ok(false);
        };
        matching::match_word(view, whole, &parts, &operands, matcher)
    }

    fn justify(&self, proofs: &mut Justifier, term: Id) -> Checked<Proved> {
        associative::justify(proofs, &self.stated, term)
    }

    fn unify(&self, view: &mut RuleView, goal: Goal, side: TermId) -> Res<Reply> {
        if !takes_goal(view, self.op, goal, side)? {
            return Ok(Reply::Pass);
        }
        let mut operands = levi::cancel(view, goal, self.op, side)?;
        match associative::simplify(view, &mut operands)? {
            Some(reply) => Ok(reply),
            None => levi::solve(view, &operands).map(Reply::Step),
        }
    }

    fn narrow(&self, view: &mut RuleView, stuck: Stuck) -> Res {
        associative::refute(view, self.op, self.persistence.as_ref(), stuck)?;
        factors::offer(view, self.op, &self.unextended, stuck)
    }
}
