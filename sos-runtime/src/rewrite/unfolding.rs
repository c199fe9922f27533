//! Shows terms equal that have no normal form, by one step of a rule that may diverge.
//!
//! Under a law, operands are compared in normal form. That never ends for `w` against `a + w`.

use sos_kernel::{TermId, Terms};

use super::Modulo;
use super::matching::{Match, Matcher};
use crate::store::{Res, View};

impl<'a, M: Modulo<'a>> View<'a, M> {
    /// Whether at most one such step makes two small terms the same, modulo C and A.
    pub(crate) fn is_one_step_apart(&mut self, left: TermId, right: TermId) -> Res<bool> {
        let sides = self.resolve_all(&[left, right])?;
        if sides.iter().any(|&side| self.terms.size(side) >= Terms::LARGE) {
            return Ok(false);
        }
        let forms = [self.rearranged(sides[0])?, self.rearranged(sides[1])?];
        for (side, other) in [(sides[0], forms[1]), (sides[1], forms[0])] {
            for reduct in [side].into_iter().chain(self.unfoldings(side)?) {
                let form = self.rearranged(reduct)?;
                if self.equal(form, other) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The results of one step, anywhere in a small term.
    fn unfoldings(&mut self, term: TermId) -> Res<Vec<TermId>> {
        let (theory, mut reducts) = (self.theory, Vec::new());
        let own = self.terms.op(term).into_iter().flat_map(|op| theory.rules_at(op));
        for rule in own.filter(|it| it.diverges) {
            let mut matcher = Matcher::default();
            if self.with_fuel(0, |this| this.match_rule(rule, term, &mut matcher))?
                == Some(Match::Yes)
            {
                reducts.push(self.expand(rule.right, &matcher.slots, 0));
            }
        }
        for position in self.generics(term)..self.terms.arity(term) {
            self.tick()?;
            for inner in self.deeper(|this| this.unfoldings(this.terms.arg(term, position)))? {
                reducts.push(self.with_arg(term, position, inner));
            }
        }
        Ok(reducts)
    }

    /// The term with its operands in order and nested to the right. Nothing is rewritten.
    fn rearranged(&mut self, term: TermId) -> Res<TermId> {
        self.tick()?;
        let term = self.map_args(term, Self::rearranged)?;
        let (head, generics) = (self.terms.head(term), self.generics(term));
        let Some(op) = self.terms.op(term) else { return Ok(term) };
        let (commutes, associates) =
            (self.theory.op(op).is_commutative(), self.theory.op(op).is_associative());
        if !commutes && !associates {
            return Ok(term);
        }
        let (mut operands, mut pending) = (Vec::new(), vec![term]);
        while let Some(part) = pending.pop() {
            self.tick()?;
            if part == term || (self.terms.head(part) == head && associates) {
                pending.extend(self.terms.args(part)[generics..].iter().rev());
            } else {
                operands.push(part);
            }
        }
        if commutes {
            operands.sort_by(|&a, &b| self.order(a, b));
        }
        Ok(self.join(op, term, &operands))
    }
}
