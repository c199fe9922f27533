//! Rules on sums.

use sos_kernel::{MetaId, OpId};

use super::Plus;
use super::basis::overlap;
use crate::laws::associative::slots_for;
use crate::rewrite::Matcher;
use crate::step::{Guess, RuleView, SiteId, Stuck, Subsets};
use crate::store::{Goal, Res};
use crate::theory::{Rule, RuleId, Tables, Terminating};

/// Rewrites the sum at a site by an extended rule.
#[derive(Debug)]
struct Overlap {
    plus: Plus,
    site: SiteId,
    rule: RuleId,
}

/// Offers each rule that may apply to some instance of a stuck sum.
pub(super) fn offer(
    view: &mut RuleView,
    plus: Plus,
    Stuck { site, term, target, .. }: Stuck,
) -> Res {
    let (theory, mut matcher) = (view.theory, Matcher::default());
    let info = theory.op(plus.op);
    for &rule in &info.rules[..if view.is_irreducible(term) { 0 } else { info.matched }] {
        if !theory.misses(theory.rule(rule), target)
            && let Some(price) = view.narrowing_price(theory.rule(rule), term, &mut matcher)?
        {
            view.offer_guess(Overlap { plus, site, rule }, price);
        }
    }
    Ok(())
}

impl Guess for Overlap {
    fn rule(&self) -> &'static str {
        "narrow"
    }

    fn uses(&self) -> Option<RuleId> {
        Some(self.rule)
    }

    /// The basis is fixed before any slot can be bound.
    fn take(&self, view: &mut RuleView, goal: Goal) -> Res<Option<Box<dyn Subsets>>> {
        let (theory, term) = (view.theory, view.path(self.site).1);
        let rule = theory.rule(self.rule);
        let slots = slots_for(view, goal, rule, term)?;
        let parts = theory.proper_parts(self.plus.op, rule.left).into_iter();
        let parts =
            parts.map(|part| (view.expand(part, &slots, 0), !theory.is_elastic(part))).collect();
        let system = overlap(view, self.plus, goal, term, parts)?;
        let result = view.expand(rule.right, &slots, 0);
        let rest = view.replaced(goal, self.site, result);
        view.push(rest);
        Ok(Some(system))
    }
}

/// How often one operand can stand in a normal sum: once under `X + X => 0`.
pub(super) fn most_repeats(tables: &Tables, _: Terminating, op: OpId) -> Option<u32> {
    let info = tables.op(op);
    let repeats = |rule: &Rule| {
        let parts = tables.proper_parts(op, rule.left);
        let slots: Vec<MetaId> =
            parts.iter().map(|&it| tables.base.meta(it)).collect::<Option<_>>()?;
        let is_repeated = slots.len() > 1 && slots.iter().all(|&slot| slot == slots[0]);
        (is_repeated && info.generics == 0 && rule.guarded.is_none())
            .then(|| slots.len() as u32 - 1)
    };
    tables.rules_at(op).filter_map(repeats).min()
}
