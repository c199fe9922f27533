//! Rules on words, which rewrite one factor.

use std::sync::Arc;

use sos_kernel::{Cause, OpId, TermId};

use crate::laws::associative::{join_irreducible, join_normal, operands, slots_for};
use crate::step::{Guess, Price, RuleView, SiteId, Stuck, Subsets};
use crate::store::{Goal, Res};
use crate::theory::RuleId;

/// The operand in which a factor of a word begins or ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Border {
    operand: u32,
    /// Only a part of the operand's value is in the factor.
    splits: bool,
}

/// Rewrites a factor of the word at a site.
#[derive(Debug)]
struct Factor {
    site: SiteId,
    rule: RuleId,
    operands: Arc<[TermId]>,
    first: Border,
    last: Border,
}

/// Offers each factor of a word that a rule may rewrite.
pub(super) fn offer(
    view: &mut RuleView,
    op: OpId,
    rules: &[RuleId],
    Stuck { site, term, target, .. }: Stuck,
) -> Res {
    let theory = view.theory;
    if rules.is_empty() || view.is_irreducible(term) {
        return Ok(());
    }
    let operands: Arc<[TermId]> = operands(view, op, term)?.into();
    view.count_bytes(size_of_val(&operands[..]));
    for &number in rules {
        let rule = &theory.rules[number.index()];
        if rule.guarded.is_some() {
            view.offer_to_wait();
            continue;
        }
        let price = Price::instance(theory.templates[rule.left.index()]);
        let parts = theory.proper_parts(op, rule.left);
        let is_elastic = parts.iter().any(|&part| theory.is_elastic(part));
        let [firsts, lasts] =
            [parts[0], parts[parts.len() - 1]].map(|part| borders(view, op, &operands, part));
        for first in firsts {
            for &last in &lasts[lasts.partition_point(|it| it.operand <= first.operand)..] {
                let factor = &operands[first.operand as usize..=last.operand as usize];
                view.spend(factor.len())?;
                let rigid = factor.iter().filter(|&&operand| view.is_rigid(operand)).count();
                if !is_elastic && rigid > parts.len() {
                    break;
                }
                let is_whole = factor.len() == operands.len() && !first.splits && !last.splits;
                if !(is_whole && theory.misses(rule, target)) {
                    let operands = Arc::clone(&operands);
                    view.offer_guess(Factor { site, rule: number, operands, first, last }, price);
                }
            }
        }
    }
    Ok(())
}

/// Where a factor can have `part` of a left side at its end.
fn borders(view: &RuleView, op: OpId, operands: &[TermId], part: TermId) -> Vec<Border> {
    let mut borders = Vec::new();
    for (operand, &term) in (0..).zip(operands) {
        let ways: &[bool] = if !view.is_rigid(term) {
            // What is split off can be the unit.
            if view.theory.op(op).unit.is_some() { &[true] } else { &[false, true] }
        } else if view.theory.is_elastic(part) || view.terms.head(part) == view.terms.head(term) {
            &[false]
        } else {
            &[]
        };
        borders.extend(ways.iter().map(|&splits| Border { operand, splits }));
    }
    borders
}

impl Guess for Factor {
    fn rule(&self) -> &'static str {
        "narrow"
    }

    fn uses(&self) -> Option<RuleId> {
        Some(self.rule)
    }

    fn take(&self, view: &mut RuleView, goal: Goal) -> Res<Option<Box<dyn Subsets>>> {
        let Factor { site, first, last, .. } = *self;
        let (rule, term, mut before) =
            (view.theory.rule(self.rule), view.path(site).1, self.operands.to_vec());
        let Some(op) = view.terms.op(rule.left) else { return Ok(None) };
        let mut after = before.split_off(last.operand as usize + 1);
        let mut factor = before.split_off(first.operand as usize);
        let (slots, ty) = (slots_for(view, goal, rule, term)?, view.type_of(goal.context, term));
        let mut goals = Vec::new();
        let mut split = |view: &mut RuleView, operand: TermId| {
            let vars = view.free_vars(operand);
            let halves = [(); 2].map(|()| view.fresh_over(goal.context, &vars, &[], ty));
            let Some(word) = join_normal(view, op, term, &halves)? else {
                return view.fail(Cause::NoRule, goal);
            };
            view.rely_on(word);
            goals.push(goal.child(operand, word));
            Ok(halves)
        };
        if first.splits {
            let [outside, inside] = split(view, factor[0])?;
            before.push(outside);
            factor[0] = inside;
        }
        if let Some(end) = factor.last_mut().filter(|_| last.splits) {
            let [inside, outside] = split(view, *end)?;
            after.insert(0, outside);
            *end = inside;
        }
        let parts = view.theory.proper_parts(op, rule.left).into_iter();
        let parts: Vec<TermId> = parts.map(|part| view.expand(part, &slots, 0)).collect();
        // These two words serve this goal alone, and all their proper factors are irreducible.
        let [factor, left] = [factor, parts].map(|word| join_irreducible(view, op, term, &word));
        goals.push(goal.child(factor, left));
        before.push(view.expand(rule.right, &slots, 0));
        before.extend(after);
        let result = view.join(op, term, &before);
        goals.push(view.replaced(goal, site, result));
        view.push_all(goals);
        Ok(None)
    }
}
