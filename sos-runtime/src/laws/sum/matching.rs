//! Matching modulo AC and ACU, by backtracking: operators first, then what is known, then what is shared.

use sos_kernel::{Head, OpId, TermId};

use super::bounds::count_in;
use crate::laws::associative::{Whole, least_operands, normal_operands, whole};
use crate::rewrite::{Matcher, Task};
use crate::step::RuleView;
use crate::store::{Res, UNSET};

/// The parts of a shorter sum are quicker to try than to rule out.
const MANY: usize = 6;

pub(super) fn matches(
    view: &mut RuleView,
    op: OpId,
    task: Task,
    matcher: &mut Matcher,
) -> Res<bool> {
    let Some((whole, [mut parts, operands])) = whole(view, op, task, matcher)? else {
        return Ok(false);
    };
    if operands.len() >= MANY {
        if !has_enough(view, whole, &parts, &operands) {
            return Ok(false);
        }
        // A sum with one open slot has no choice, and may fill a slot of this one.
        if open_slots(view, op, task.0, matcher) > 1
            && let Some(place) = matcher.modulo.iter().position(|other| {
                view.terms.op(other.0) == Some(op) && open_slots(view, op, other.0, matcher) <= 1
            })
        {
            let other = std::mem::replace(&mut matcher.modulo[place], task);
            matcher.modulo.push(other);
            return view.deeper(|view| view.match_modulo(matcher));
        }
    }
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

/// Whether there is an operand with the root of each part that has one.
fn has_enough(view: &RuleView, whole: Whole, parts: &[TermId], operands: &[TermId]) -> bool {
    let count =
        |list: &[TermId], head| list.iter().filter(|&&it| view.terms.head(it) == head).count();
    let mut heads = parts.iter().map(|&part| view.terms.head(part));
    operands.len() >= least_operands(view, whole, parts)
        && (!operands.iter().all(|&operand| view.is_rigid(operand))
            || heads.all(|head| {
                !matches!(head, Head::Op(_))
                    || view.theory.has_law(head)
                    || count(parts, head) <= count(operands, head)
            }))
}

fn is_filled(view: &RuleView, part: TermId, matcher: &Matcher) -> bool {
    view.terms.meta(part).is_some_and(|slot| matcher.slots[slot.index()] != UNSET)
}

/// The distinct parts of a sum in a left side that can still take any number of operands.
fn open_slots(view: &RuleView, op: OpId, pattern: TermId, matcher: &Matcher) -> usize {
    let mut parts = view.theory.parts(op, pattern);
    parts.retain(|&part| view.theory.is_elastic(part) && !is_filled(view, part, matcher));
    parts.sort_unstable_by_key(|&part| view.terms.head(part));
    parts.dedup_by_key(|part| view.terms.head(*part));
    parts.len()
}

/// Lowers what a slot may take of each run to what the sums that are still to be matched have.
fn share(
    view: &mut RuleView,
    whole: Whole,
    slot: TermId,
    (runs, supply): (&[&[TermId]], &mut [usize]),
    matcher: &Matcher,
) -> Res {
    for &(pattern, term, depth) in &matcher.modulo {
        if view.terms.op(pattern) != Some(whole.op) || depth != whole.depth {
            continue;
        }
        let parts = view.theory.parts(whole.op, pattern);
        let times = parts.into_iter().filter(|&part| view.equal(part, slot)).count();
        if times == 0 {
            continue;
        }
        let operands = normal_operands(view, whole.op, term)?;
        for (run, supply) in runs.iter().zip(&mut *supply) {
            *supply = (count_in(view, &operands, run[0]) / times).min(*supply);
        }
    }
    Ok(())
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
    if !is_filled(view, part, matcher)
        && let Some(place) = rest.iter().position(|&other| is_filled(view, other, matcher))
    {
        let mut parts = parts.to_vec();
        parts[..=place + 1].rotate_right(1);
        return match_sum(view, whole, &parts, operands, matcher);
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
    if slot.is_some() && operands.len() >= MANY {
        share(view, whole, part, (&runs, &mut supply), matcher)?;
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
