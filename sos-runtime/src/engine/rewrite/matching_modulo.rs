//! Matching modulo commutativity, associativity and units, by backtracking.

use super::matching::Matcher;
use crate::engine::compile::Structure;
use crate::engine::machine::{Machine, Res, UNSET};
use sos_kernel::{Head, OpId, TermId};

/// A sum or a word being matched.
#[derive(Clone, Copy)]
struct Whole {
    op: OpId,
    term: TermId,
    depth: u32,
}

impl Machine<'_> {
    /// Solves the parts in `matcher.modulo`. Metavariables of the term count as constants.
    pub(super) fn match_modulo(&mut self, matcher: &mut Matcher) -> Res<bool> {
        let Some((pattern, term, depth)) = matcher.modulo.pop() else { return Ok(true) };
        let Head::Op(op) = self.terms.head(pattern) else { return Ok(false) };
        let generics = self.theory.op(op).generics;
        if self.terms.head(term) == Head::Op(op) {
            for position in 0..generics {
                let (part, ty) =
                    (self.terms.arg(pattern, position), self.terms.arg(term, position));
                if !self.match_part(part, ty, depth, matcher)? || matcher.blocks > 0 {
                    matcher.is_undecided |= matcher.blocks > 0;
                    return Ok(false);
                }
            }
        }
        if self.theory.op(op).structure == Structure::Commutative {
            let part = |this: &Self, of, index| this.terms.arg(of, generics + index);
            for first in 0..2 {
                let (p, q) = (part(self, pattern, 0), part(self, pattern, 1));
                let (a, b) = (part(self, term, first), part(self, term, 1 - first));
                let second = |this: &mut Self, m: &mut Matcher| {
                    this.attempt(q, b, depth, m, Self::match_modulo)
                };
                if self.attempt(p, a, depth, matcher, second)? {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        let operands = self.normal_operands(op, term)?;
        let mut parts = self.theory.proper_parts(op, pattern);
        // A term that matches by collapsing has no type arguments to copy; the slots have them.
        let model = match self.terms.head(term) == Head::Op(op) {
            true => term,
            false => {
                let types = self.type_args(pattern);
                let is_unknown = |t: TermId| matches!(self.terms.head(t), Head::Meta(s) if matcher.slots[s.index()] == UNSET);
                if self.terms.reachable(&types).into_iter().any(is_unknown) {
                    matcher.is_undecided = true;
                    return Ok(false);
                }
                let mut args: Vec<TermId> =
                    types.iter().map(|&ty| self.expand(ty, &matcher.slots, 0)).collect();
                args.extend([term, term]);
                self.terms.add(Head::Op(op), &args)
            }
        };
        let whole = Whole { op, term: model, depth };
        if self.theory.op(op).structure == Structure::Word {
            return self.match_word(whole, &parts, &operands, matcher);
        }
        // Operators first, then repeated slots: both leave few choices.
        let heads: Vec<Head> = parts.iter().map(|&part| self.terms.head(part)).collect();
        parts.sort_by_key(|&part| {
            let head = self.terms.head(part);
            (
                self.theory.is_elastic(part),
                matches!(head, Head::Meta(_)),
                usize::MAX - heads.iter().filter(|&&h| h == head).count(),
            )
        });
        self.match_sum(whole, &parts, &operands, matcher)
    }

    /// Matches one part and goes on with `next`; restores `matcher` if either fails.
    fn attempt(
        &mut self,
        pattern: TermId,
        term: TermId,
        depth: u32,
        matcher: &mut Matcher,
        next: impl FnOnce(&mut Self, &mut Matcher) -> Res<bool>,
    ) -> Res<bool> {
        self.tick()?;
        let (slots, modulo) = (matcher.slots.clone(), matcher.modulo.clone());
        let matches = self.match_part(pattern, term, depth, matcher)?
            && matcher.blocks == 0
            && self.deeper(|this| next(this, matcher))?;
        if !matches {
            matcher.is_undecided |= matcher.blocks > 0;
            (matcher.slots, matcher.modulo, matcher.blocks) = (slots, modulo, 0);
        }
        Ok(matches)
    }

    fn least_operands(&self, whole: Whole, parts: &[TermId]) -> usize {
        let has_unit = self.theory.op(whole.op).unit.is_some();
        parts.iter().filter(|&&part| !has_unit || !self.theory.is_elastic(part)).count()
    }

    fn match_word(
        &mut self,
        whole: Whole,
        parts: &[TermId],
        operands: &[TermId],
        matcher: &mut Matcher,
    ) -> Res<bool> {
        let Some((&part, rest)) = parts.split_first() else {
            return Ok(operands.is_empty() && self.match_modulo(matcher)?);
        };
        let Some(spare) = operands.len().checked_sub(self.least_operands(whole, rest)) else {
            return Ok(false);
        };
        let least = self.least_operands(whole, &[part]);
        let most = if self.theory.is_elastic(part) { spare } else { spare.min(1) };
        for length in if rest.is_empty() { least.max(operands.len()) } else { least }..=most {
            let (taken, left) = operands.split_at(length);
            // Building the prefix takes time, so first see that the next part has a chance.
            if let (Some(&next), Some(&operand)) = (rest.first(), left.first())
                && self.theory.info(self.terms.head(next)).is_some_and(|info| info.unit.is_none())
                && self.terms.head(next) != self.terms.head(operand)
            {
                continue;
            }
            let value = self.join(whole.op, whole.term, taken);
            if self.attempt(part, value, whole.depth, matcher, |this, m| {
                this.match_word(whole, rest, left, m)
            })? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn match_sum(
        &mut self,
        whole: Whole,
        parts: &[TermId],
        operands: &[TermId],
        matcher: &mut Matcher,
    ) -> Res<bool> {
        let Some((&part, rest)) = parts.split_first() else {
            return Ok(operands.is_empty() && self.match_modulo(matcher)?);
        };
        self.spend(operands.len())?;
        if !self.theory.is_elastic(part) {
            for (index, &operand) in operands.iter().enumerate() {
                if index > 0 && self.equal(operands[index - 1], operand) {
                    continue;
                }
                let next = |this: &mut Self, m: &mut Matcher| {
                    this.match_sum(
                        whole,
                        rest,
                        &[&operands[..index], &operands[index + 1..]].concat(),
                        m,
                    )
                };
                if self.attempt(part, operand, whole.depth, matcher, next)? {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        let slot = self.terms.meta(part);
        if slot.is_some_and(|slot| matcher.slots[slot.index()] != UNSET) {
            let value = self.expand(part, &matcher.slots, whole.depth);
            let value = self.whnf(value)?;
            let mut left = operands.to_vec();
            for operand in self.normal_operands(whole.op, value)? {
                let Some(index) = left.iter().position(|&other| self.equal(other, operand)) else {
                    return Ok(false);
                };
                left.remove(index);
            }
            return self.deeper(|this| this.match_sum(whole, rest, &left, matcher));
        }
        // A slot that stands here n times can take a summand only if that stands here n times.
        let times = 1 + rest.iter().filter(|&&other| self.equal(other, part)).count();
        let mut supply = Vec::new();
        let runs: Vec<&[TermId]> = operands.chunk_by(|&a, &b| self.equal(a, b)).collect();
        for run in &runs {
            let fits = slot.is_none() || self.slot_value(part, run[0], whole.depth).is_some();
            supply.push(if fits { run.len() / times } else { 0 });
        }
        let takes_all = times == parts.len();
        let mut counts = if takes_all { supply.clone() } else { vec![0; runs.len()] };
        let spare = operands.len().saturating_sub(self.least_operands(whole, rest));
        let sizes = self.least_operands(whole, &[part])..=spare;
        loop {
            self.tick()?;
            if sizes.contains(&counts.iter().sum()) {
                let (mut taken, mut left) = (Vec::new(), Vec::new());
                for (run, &count) in runs.iter().zip(&counts) {
                    taken.extend(&run[..count]);
                    left.extend(&run[count..]);
                }
                let value = self.join(whole.op, whole.term, &taken);
                if self.attempt(part, value, whole.depth, matcher, |this, m| {
                    this.match_sum(whole, rest, &left, m)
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
}
