//! Exclusive-or and Abelian groups, whose rules give way to arithmetic.

mod aliens;
mod axioms;
mod combination;
mod elimination;
mod equation;
mod guesses;
mod nested;
mod proofs;
mod renamings;

use sos_kernel::{Head, OpId, TermId};

pub(super) use self::axioms::{recognize, recognize_for_proofs};
use self::combination::{combination, combine};
use super::shared::{contract_to, with_normal_types};
use crate::rewrite::{Matcher, Task};
use crate::step::{Law, Reply, RuleView};
use crate::store::{Context, Goal, Res, Root};

/// An Abelian group, or exclusive-or if there is no inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Group {
    plus: OpId,
    zero: OpId,
    /// It may be a division, and the inverse of `X` is then `zero / X`.
    inverse: Option<OpId>,
}

impl Group {
    /// The operands of one of its operators, each as often as it counts if the whole counts `times`.
    fn signed(
        self,
        head: Head,
        args: &[TermId],
        times: i64,
    ) -> impl Iterator<Item = (TermId, i64)> {
        let negated = (head != Head::Op(self.plus)).then(|| args.len() - 1);
        let sign = move |place| if Some(place) == negated { -times } else { times };
        args.iter().enumerate().map(move |(place, &arg)| (arg, sign(place)))
    }
}

impl Law for Group {
    /// A head normal form in a group is canonical. Otherwise its root and its operands would say
    /// nothing about those of its normal form.
    fn contract(&self, view: &mut RuleView, term: TermId) -> Res<Root> {
        let group = *self;
        let combination = combination(view, group, term)?;
        let first_new = view.terms.len();
        let canonical = combine(view, group, term, &combination)?;
        let root = match combination[..] {
            [] | [(_, 1)] => return Ok(Root::Reduct(canonical)),
            _ if combination.iter().any(|&(atom, _)| view.has_unknowns(atom)) => {
                Root::StuckAt(view.epoch())
            }
            _ => Root::Rigid,
        };
        let canonical = if view.rebuilds(canonical, term, first_new) { term } else { canonical };
        Ok(contract_to(view, term, canonical, root))
    }

    fn canonical(&self, view: &mut RuleView, term: TermId) -> Res<TermId> {
        let model = with_normal_types(view, term)?;
        let combination = combination(view, *self, term)?;
        let first_new = view.terms.len();
        let canonical = combine(view, *self, model, &combination)?;
        Ok(if view.rebuilds(canonical, term, first_new) { term } else { canonical })
    }

    /// A group is recognised only if no left side names its operators.
    fn matches(&self, _: &mut RuleView, _: Task, matcher: &mut Matcher) -> Res<bool> {
        matcher.is_undecided = true;
        Ok(false)
    }

    fn unify(&self, view: &mut RuleView, goal: Goal, side: TermId) -> Res<Reply> {
        elimination::solve(view, goal, *self, side)
    }

    fn settle(&self, view: &mut RuleView, goal: Goal, term: TermId, context: Context) -> Res {
        elimination::offer_inner_sum(view, goal, *self, term, context)
    }
}
