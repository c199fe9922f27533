//! Matching modulo AC and ACU, by backtracking.

use sos_kernel::{Head, OpId, TermId};

use crate::laws::associative::{Whole, least_operands, normal_operands, whole};
use crate::rewrite::{Matcher, Task};
use crate::step::RuleView;
use crate::store::{Res, UNSET};

pub(super) fn matches(
    view: &mut RuleView,
    op: OpId,
    task: Task,
    matcher: &mut Matcher,
) -> Res<bool> {
    let Some((whole, [mut parts, operands])) = whole(view, op, task, matcher)? else {
        return Ok(false);
    };
    // Operators first, then repeated slots: both leave few choices.
    let heads: Vec<Head> = parts.iter().map(|&part| view.terms.head(part)).collect();
    view.spend(parts.len() * parts.len() / 256)?;
    parts.sort_by_cached_key(|&part| {
        let head = view.terms.head(part);
        (
            view.theory.is_elastic(part),
            matches!(head, Head::Meta(_)),
            usize::MAX - heads.iter().filter(|&&h| h == head).count(),
        )
    });
    match_sum(view, whole, &parts, &operands, matcher)
}

fn match_sum(
    view: &mut RuleView,
    whole: Whole,
    parts: &[TermId],
    operands: &[TermId],
    matcher: &mut Matcher,
) -> Res<bool> {
    let Some((&part, rest)) = parts.split_first() else {
        return Ok(operands.is_empty() && view.match_modulo(matcher)?);
    };
    view.spend(operands.len())?;
    if !view.theory.is_elastic(part) {
        for (index, &operand) in operands.iter().enumerate() {
            if index > 0 && view.equal(operands[index - 1], operand) {
                continue;
            }
            let next = |view: &mut RuleView, m: &mut Matcher| {
                match_sum(
                    view,
                    whole,
                    rest,
                    &[&operands[..index], &operands[index + 1..]].concat(),
                    m,
                )
            };
            if view.attempt(part, operand, whole.depth, matcher, next)? {
                return Ok(true);
            }
        }
        return Ok(false);
    }
    let slot = view.terms.meta(part);
    if slot.is_some_and(|slot| matcher.slots[slot.index()] != UNSET) {
        let value = view.expand(part, &matcher.slots, whole.depth);
        let value = view.whnf(value)?;
        let mut left = operands.to_vec();
        for operand in normal_operands(view, whole.op, value)? {
            let Some(index) = left.iter().position(|&other| view.equal(other, operand)) else {
                return Ok(false);
            };
            left.remove(index);
        }
        return view.deeper(|view| match_sum(view, whole, rest, &left, matcher));
    }
    // A slot that stands here n times can take a summand only if that stands here n times.
    let times = 1 + rest.iter().filter(|&&other| view.equal(other, part)).count();
    let mut supply = Vec::new();
    let runs: Vec<&[TermId]> = operands.chunk_by(|&a, &b| view.equal(a, b)).collect();
    for run in &runs {
        let fits = slot.is_none() || view.slot_value(part, run[0], whole.depth).is_some();
        supply.push(if fits { run.len() / times } else { 0 });
    }
    let takes_all = times == parts.len();
    let mut counts = if takes_all { supply.clone() } else { vec![0; runs.len()] };
    let spare = operands.len().saturating_sub(least_operands(view, whole, rest));
    let sizes = least_operands(view, whole, &[part])..=spare;
    loop {
        view.tick()?;
        if sizes.contains(&counts.iter().sum()) {
            let (mut taken, mut left) = (Vec::new(), Vec::new());
            for (run, &count) in runs.iter().zip(&counts) {
                taken.extend(&run[..count]);
                left.extend(&run[count..]);
            }
            let value = view.join(whole.op, whole.term, &taken);
            if view.attempt(part, value, whole.depth, matcher, |view, m| {
                match_sum(view, whole, rest, &left, m)
            })? {
                return Ok(true);
            }
        }
        let Some(digit) = (0..counts.len()).find(|&digit| counts[digit] < supply[digit]) else {
            return Ok(false);
        };
        counts[..digit].fill(0);
        counts[digit] += 1;
    }
}
