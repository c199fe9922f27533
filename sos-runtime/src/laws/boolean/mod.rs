//! Boolean algebras and rings, whose axioms give way to decision diagrams.

mod diagram;
mod elimination;
mod guesses;
mod proofs;
mod reading;
mod separation;
mod writing;

use std::sync::{Arc, OnceLock};

use sos_kernel::proof::Id;
use sos_kernel::proof::table::Checked;
use sos_kernel::{OpId, TermId};

use self::diagram::Diagrams;
use crate::rewrite::{Matcher, Proved, Task};
use crate::step::{Justifier, Law, Laws, Reply, RuleView};
use crate::store::{Context, Goal, Res, Root};
use crate::theory::families::boolean::{Algebra, Lemmas, Member};
use crate::theory::{Draft, Properties, Rule};

#[derive(Debug)]
struct Boolean {
    algebra: Algebra,
    /// Derived for the first proof.
    lemmas: OnceLock<Checked<Lemmas>>,
}

pub(super) fn recognize(draft: &mut Draft, laws: &mut Laws) {
    for algebra in draft.families.algebras.clone() {
        // An equation may have been oriented so that it rewrites a term of the algebra.
        let base = &draft.tables.base;
        let interferes = |rule: &Rule| {
            algebra.members.iter().any(|member| base.op(rule.left) == Some(member.op))
                || algebra.operators.iter().any(|&op| draft.tables.mentions(rule.left, op))
        };
        let count = draft.rules.len();
        let kept: Vec<Rule> =
            draft.rules.iter().filter(|rule| !interferes(rule)).cloned().collect();
        if kept.len() < count {
            draft.rules = kept;
            draft.give_up_exactness();
        }
        let law = Arc::new(Boolean { algebra, lemmas: OnceLock::new() });
        for &op in &law.algebra.operators {
            let is_sum = op == law.algebra.roles.plus || op == law.algebra.roles.times;
            draft.describe(
                op,
                Properties { commutative: is_sum, associative: is_sum, permutative: false },
            );
            laws[op.index()] = Some(Box::new(Arc::clone(&law)));
        }
    }
}

impl Boolean {
    fn member(&self, op: Option<OpId>) -> Option<Member> {
        self.algebra.members.iter().copied().find(|member| Some(member.op) == op)
    }

    /// The first operator with this truth table.
    fn with_table(&self, arity: usize, table: u64) -> Option<OpId> {
        let mut members = self.algebra.members.iter();
        members.find(|member| (member.arity, member.table) == (arity, table)).map(|it| it.op)
    }
}

impl Law for Arc<Boolean> {
    /// A head normal form is canonical, so it depends on each atom that it shows.
    fn contract(&self, view: &mut RuleView, term: TermId) -> Res<Root> {
        let (mut diagrams, nodes) = Diagrams::read(view, self, term, &[term])?;
        diagrams.marks_canonical = true;
        let canonical = diagrams.write(nodes[0])?;
        let is_kept = view.equal(canonical, term);
        Ok(if is_kept { view.memo(canonical).root } else { Root::Reduct(canonical) })
    }

    fn canonical(&self, _: &mut RuleView, term: TermId) -> Res<TermId> {
        Ok(term)
    }

    /// No left side names its operators.
    fn matches(&self, _: &mut RuleView, _: Task, matcher: &mut Matcher) -> Res<bool> {
        matcher.is_undecided = true;
        Ok(false)
    }

    fn justify(&self, proofs: &mut Justifier, term: Id) -> Checked<Proved> {
        match self.lemmas.get_or_init(|| Lemmas::of(proofs.theory, &self.algebra)) {
            Ok(lemmas) => proofs::justify(proofs, self, lemmas, term),
            Err(_) => proofs.canonical_args(term),
        }
    }

    fn unify(&self, view: &mut RuleView, goal: Goal, side: TermId) -> Res<Reply> {
        elimination::solve(view, self, goal, side)
    }

    fn settle(&self, view: &mut RuleView, goal: Goal, term: TermId, context: Context) -> Res {
        guesses::offer_losses(view, self, goal, term, context)
    }
}
