//! Proof steps of a group's own. Sums are merged in the order of their atoms, so that what cancels
//! is side by side, and a sum of `n` operands takes `n log n` steps.

use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{Id, Symbol};
use sos_kernel::stack::grow;
use sos_kernel::{AxiomId, TermId};

use super::Group;
use crate::laws::associative::{Merging, associate, justify_by};
use crate::laws::commutative::commute;
use crate::laws::unit::drop_unit;
use crate::rewrite::{Matcher, Proved, Task};
use crate::step::{Justifier, Law, Reply, RuleView};
use crate::store::{Goal, Res, Root};
use crate::theory::{Direction, OpLaws};

/// A group with the axioms that take each term to its canonical form.
#[derive(Clone, Copy, Debug)]
pub(super) struct ProvingGroup {
    pub(super) group: Group,
    /// Its unit is among them, even if that is a rule.
    pub(super) stated: OpLaws,
    /// `X + inverse(X) => 0`, or `X + X => 0`.
    pub(super) cancellation: AxiomId,
    pub(super) inverses: Option<Inverses>,
}

/// The axioms for the inverse of zero, of an inverse and of a sum.
#[derive(Clone, Copy, Debug)]
pub(super) struct Inverses {
    pub(super) of_zero: AxiomId,
    pub(super) of_inverse: AxiomId,
    pub(super) of_sum: AxiomId,
    /// `X / Y => X + zero / Y`, if the inverse is a division.
    pub(super) quotient: Option<AxiomId>,
}

impl ProvingGroup {
    /// The argument of an inverse.
    fn negated(&self, proofs: &Justifier, term: Id) -> Option<Id> {
        let (inverse, entry) = (self.group.inverse?, &proofs.table[term]);
        let is_division = self.inverses?.quotient.is_some();
        let is_inverse = entry.symbol == Symbol::Op(inverse)
            && (!is_division || self.is_zero(proofs, proofs.operands(term).0));
        entry.children.last().copied().filter(|_| is_inverse)
    }

    fn is_zero(&self, proofs: &Justifier, term: Id) -> bool {
        proofs.table[term].symbol == Symbol::Op(self.group.zero)
    }

    fn is_sum(&self, proofs: &Justifier, term: Id) -> bool {
        proofs.table[term].symbol == Symbol::Op(self.group.plus)
    }

    fn first(&self, proofs: &Justifier, term: Id) -> Id {
        if self.is_sum(proofs, term) { proofs.operands(term).0 } else { term }
    }

    fn are_opposite(&self, proofs: &Justifier, a: Id, b: Id) -> bool {
        self.key(proofs, a) == self.key(proofs, b) && (a != b || self.group.inverse.is_none())
    }

    /// Whether a sum is seen to be canonical, as those that the rewriter builds are.
    fn is_canonical(&self, proofs: &mut Justifier, mut term: Id) -> Checked<bool> {
        while self.is_sum(proofs, term) && !proofs.canonical.contains_key(&term) {
            proofs.tick()?;
            let (operand, rest) = proofs.operands(term);
            let next = self.first(proofs, rest);
            let is_in_order = proofs.precedes(self.key(proofs, operand), self.key(proofs, next))
                || (operand == next && self.group.inverse.is_some());
            if !is_in_order
                || self.is_sum(proofs, operand)
                || proofs.justify(operand)?.to != operand
                || self.is_zero(proofs, operand)
            {
                return Ok(false);
            }
            term = rest;
        }
        Ok(proofs.justify(term)?.to == term && !self.is_zero(proofs, term))
    }

    /// The canonical form of an inverse or a quotient whose arguments are canonical.
    fn negate(&self, proofs: &mut Justifier, term: Id) -> Checked<Proved> {
        if self.negated(proofs, term).is_none()
            && let Some(axiom) = self.inverses.and_then(|inverses| inverses.quotient)
        {
            let step = proofs.apply_law(axiom, term, |it, side| !self.is_sum(it, side))?;
            return proofs.then(step, Justifier::justify);
        }
        let axiom = match self.inverses.zip(self.negated(proofs, term)) {
            Some((inverses, arg)) if self.is_zero(proofs, arg) => inverses.of_zero,
            Some((inverses, arg)) if self.is_sum(proofs, arg) => inverses.of_sum,
            Some((inverses, arg)) if self.negated(proofs, arg).is_some() => inverses.of_inverse,
            _ => return Ok(Proved::refl(term)),
        };
        let step = proofs.apply_law(axiom, term, |it, side| self.negated(it, side).is_some())?;
        proofs.then(step, Justifier::justify)
    }

    /// Proves the sum of two opposite operands equal to zero.
    fn annihilate(&self, proofs: &mut Justifier, pair: Id) -> Checked<Proved> {
        let (left, _) = proofs.sides(Direction::forward(self.cancellation))?;
        let starts_negated = |sum| self.negated(proofs, proofs.operands(sum).0).is_some();
        let turned = match starts_negated(pair) == starts_negated(left) {
            true => None,
            false => commute(proofs, &self.stated, pair)?,
        };
        proofs.then(turned.unwrap_or(Proved::refl(pair)), |proofs, pair| {
            proofs.apply_law(self.cancellation, pair, |_, side| side == left)
        })
    }

    fn without_zero(&self, proofs: &mut Justifier, term: Id) -> Checked<Proved> {
        Ok(drop_unit(proofs, &self.stated, term)?.unwrap_or(Proved::refl(term)))
    }
}

impl Merging for ProvingGroup {
    fn key(&self, proofs: &Justifier, operand: Id) -> Id {
        self.negated(proofs, operand).unwrap_or(operand)
    }

    fn settle(&self, proofs: &mut Justifier, term: Id) -> Checked<Proved> {
        let (operand, rest) = proofs.operands(term);
        if !self.are_opposite(proofs, operand, self.first(proofs, rest)) {
            return self.without_zero(proofs, term);
        }
        if !self.is_sum(proofs, rest) {
            return self.annihilate(proofs, term);
        }
        let step = associate(proofs, &self.stated, term, false)?;
        let (pair, _) = proofs.operands(step.to);
        let zero = self.annihilate(proofs, pair)?;
        let place = proofs.table[term].children.len() - 2;
        let step = proofs.then(step, |proofs, term| proofs.at(term, place, zero))?;
        proofs.then(step, |proofs, term| self.without_zero(proofs, term))
    }
}

impl Law for ProvingGroup {
    fn contract(&self, view: &mut RuleView, term: TermId) -> Res<Root> {
        self.group.contract(view, term)
    }

    fn canonical(&self, view: &mut RuleView, term: TermId) -> Res<TermId> {
        self.group.canonical(view, term)
    }

    fn matches(&self, view: &mut RuleView, task: Task, matcher: &mut Matcher) -> Res<bool> {
        self.group.matches(view, task, matcher)
    }

    fn justify(&self, proofs: &mut Justifier, term: Id) -> Checked<Proved> {
        if !self.is_sum(proofs, term) {
            let step = proofs.canonical_args(term)?;
            return proofs.then(step, |proofs, term| self.negate(proofs, term));
        }
        if grow(|| self.is_canonical(proofs, term))? {
            return Ok(Proved::refl(term));
        }
        justify_by(proofs, &self.stated, self, term)
    }

    fn turn(&self, proofs: &mut Justifier, term: Id) -> Checked<Option<Proved>> {
        if self.is_sum(proofs, term) { commute(proofs, &self.stated, term) } else { Ok(None) }
    }

    fn unify(&self, view: &mut RuleView, goal: Goal, side: TermId) -> Res<Reply> {
        self.group.unify(view, goal, side)
    }
}
