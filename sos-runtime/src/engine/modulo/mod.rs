//! Unification modulo commutativity, associativity, units and the laws of Abelian groups.
//!
//! Each algorithm sees the operands of its operator as atoms, and leaves goals about them to the
//! other rules. That is how they combine with each other, with binders and with rewriting.

mod diophantine;
mod groups;
mod instances;
mod nielsen;
mod selection;
mod sums;
mod words;

pub(crate) use selection::{Selection, System};

use super::compile::Structure;
use super::machine::{Goal, Machine, Res, Tier};
use super::rewrite::{Form, Relation, Root};
use super::rules::{Price, Script};
use sos_kernel::{Cause, Head, MetaId, OpId, TermId, Terms};

/// A goal between two lists of operands of an associative operator.
struct Operands {
    goal: Goal,
    op: OpId,
    /// A side that has the operator at its root.
    model: TermId,
    left: Vec<TermId>,
    right: Vec<TermId>,
}

impl Machine<'_> {
    /// Handles a goal between head normal forms, if a structural law bears on it.
    pub(crate) fn simplify_modulo(&mut self, goal: Goal) -> Res<bool> {
        let theory = self.theory;
        if !theory.has_laws {
            return Ok(false);
        }
        let sides = [goal.left, goal.right];
        let heads = sides.map(|side| self.terms.head(side));
        for (side, head) in sides.into_iter().zip(heads) {
            if let Structure::Group(group) = theory.structure(head) {
                return self.solve_in_group(goal, group, side).map(|()| true);
            }
        }
        for (model, head) in sides.into_iter().zip(heads) {
            let Head::Op(op) = head else { continue };
            let info = theory.op(op);
            let may_collapse = info.unit.is_some() && !self.is_rigid(model);
            // A rule may still apply to the whole; narrowing comes first.
            let may_rewrite = |side| !self.is_rigid(side) && !self.is_irreducible(side);
            let waits =
                info.matched > 0 && (0..2).any(|i| heads[i] == head && may_rewrite(sides[i]));
            if info.structure == Structure::Free || waits || !(heads[0] == heads[1] || may_collapse)
            {
                continue;
            }
            for position in 0..if heads[0] == heads[1] { info.generics } else { 0 } {
                if !self.unify_types(
                    self.terms.arg(goal.left, position),
                    self.terms.arg(goal.right, position),
                ) {
                    return self.fail(Cause::Clash, goal);
                }
            }
            if info.structure == Structure::Commutative {
                return self.solve_commutative(goal).map(|()| true);
            }
            let operands = self.cancel(goal, op, model)?;
            return self.solve_operands(operands);
        }
        Ok(false)
    }

    fn solve_commutative(&mut self, goal: Goal) -> Res {
        let generics = self.generics(goal.left);
        let pair = |term| [self.terms.arg(term, generics), self.terms.arg(term, generics + 1)];
        let ([a, b], [c, d]) = (pair(goal.left), pair(goal.right));
        let mut orders = Vec::new();
        for (c, d) in [(c, d), (d, c)] {
            // The smaller pair often settles the matter alone.
            let mut pairs = [(a, c), (b, d)];
            pairs.sort_by_key(|&(s, t)| self.terms.size(s).min(self.terms.size(t)));
            let mut relation = self.compare(pairs[0].0, pairs[0].1)?;
            if relation == Relation::Unknown
                && self.terms.size(pairs[1].0).min(self.terms.size(pairs[1].1)) < Terms::LARGE
            {
                relation = self.compare(pairs[1].0, pairs[1].1)?;
            }
            let goals = [goal.child(a, c), goal.child(b, d)];
            // With one pair equal, the other order can only make all four equal.
            if relation == Relation::Equal {
                orders = vec![goals];
                break;
            }
            if relation != Relation::Apart {
                orders.push(goals);
            }
        }
        if orders.len() == 2
            && (self.compare(a, b)? == Relation::Equal || self.compare(c, d)? == Relation::Equal)
        {
            orders.pop();
        }
        match orders[..] {
            [] => self.fail(Cause::Clash, goal),
            [goals] => {
                self.note("commute", goal);
                self.state.work.extend(goals.into_iter().rev());
                Ok(())
            }
            _ => {
                let start = self.offers();
                orders.into_iter().for_each(|goals| {
                    self.offer_script(Script::new("commute", goals), Price::FREE)
                });
                self.park_on_all(goal, start, Tier::Open)
            }
        }
    }

    /// Whether an operand can be cancelled and counted. Beside a rule that may diverge, one that is
    /// not rigid may unfold into ever more operands, so that `M + a` equals `M`.
    fn is_countable(&self, op: OpId, operand: TermId) -> bool {
        self.theory.op(op).finite || self.is_rigid(operand)
    }

    /// Whether an operand is equated with any sum that the laws call for. A group's own method
    /// solves that equation, where narrowing the operand would only change variables.
    fn is_variable(&self, operand: TermId) -> bool {
        match self.form(operand) {
            Form::Flex(_) => true,
            Form::Stuck(_) => {
                matches!(self.theory.structure(self.terms.head(operand)), Structure::Group(_))
            }
            Form::Rigid => false,
        }
    }

    /// The normal operands of both sides, less those that cancel.
    fn cancel(&mut self, goal: Goal, op: OpId, model: TermId) -> Res<Operands> {
        let (mut left, mut right) =
            (self.normal_operands(op, goal.left)?, self.normal_operands(op, goal.right)?);
        if self.theory.op(op).structure == Structure::Sum {
            self.cancel_sorted(op, &mut left, &mut right);
        } else {
            for _ in 0..2 {
                while let (Some(&a), Some(&b)) = (left.last(), right.last())
                    && self.is_countable(op, a)
                    && self.equal(a, b)
                {
                    left.pop();
                    right.pop();
                }
                left.reverse();
                right.reverse();
            }
        }
        Ok(Operands { goal, op, model, left, right })
    }

    fn solve_operands(&mut self, mut operands: Operands) -> Res<bool> {
        if operands.left.len() > operands.right.len() {
            std::mem::swap(&mut operands.left, &mut operands.right);
        }
        let Operands { goal, op, model, ref left, ref right } = operands;
        let has_unit = self.theory.op(op).unit.is_some();
        if left.is_empty() {
            if !right.is_empty() && !has_unit {
                return self.fail(Cause::Clash, goal);
            }
            self.note("cancel", goal);
            for &operand in right.iter().rev() {
                let unit = self.join(op, model, &[]);
                self.push(goal.child(operand, unit));
            }
            return Ok(true);
        }
        if let [only] = left[..]
            && (right.len() == 1 || self.is_variable(only))
        {
            let rest = self.join(op, model, right);
            // A metavariable against a whole side is for the other rules, unless they sent it here.
            let was_flex = self.flex(goal.left).is_some();
            if was_flex
                && self.normal_operands(op, goal.right)?.len() == right.len()
                && right.len() > 1
            {
                return Ok(false);
            }
            self.note("cancel", goal);
            self.push(goal.child(only, rest));
            return Ok(true);
        }
        let is_word = self.theory.op(op).structure == Structure::Word;
        for (own, others) in [(left, right), (right, left)] {
            let mut looked_at = own.iter().take(if is_word { 1 } else { usize::MAX });
            if let Some(index) =
                looked_at.position(|&atom| !self.is_rigid(atom) && !self.is_variable(atom))
            {
                let mut own = own.clone();
                own.swap(0, index);
                let goal = self.rejoin(&operands, &own, others);
                return self
                    .narrow_at(goal, (own.len() > 1).then_some(self.generics(model)))
                    .map(|()| true);
            }
        }
        let info = self.theory.op(op);
        let counts = self.state.wants_one && info.finite && info.matched == 0;
        if is_word {
            self.solve_words(&operands)?;
        } else if !(counts && self.park_instance(&operands)?) {
            self.park_sums(&operands)?;
        }
        Ok(true)
    }

    /// A goal between parts of the two sides. No rule applies to a part if none does to the whole.
    fn rejoin(&mut self, operands: &Operands, left: &[TermId], right: &[TermId]) -> Goal {
        let Operands { goal, op, model, .. } = *operands;
        goal.child(self.join_irreducible(op, model, left), self.join_irreducible(op, model, right))
    }

    /// The parameters of a metavariable that have its own type, as values for it.
    fn projections(&mut self, meta: MetaId) -> Res<Vec<TermId>> {
        let mut values = Vec::new();
        for (place, ty) in (0..).zip(self.params(meta).into_iter().rev()) {
            if self.same(ty, self.meta(meta).result)? {
                values.push(self.var(place));
            }
        }
        Ok(values)
    }

    /// (imitate) for a sum or a word on the right, one rigid operand at a time: that operand is
    /// the instance of one operand of the value, or part of the instance of a spine.
    pub(crate) fn offer_first_operand(
        &mut self,
        goal: Goal,
        meta: MetaId,
        is_settled: bool,
    ) -> Res<bool> {
        let Head::Op(op) = self.terms.head(goal.right) else { return Ok(false) };
        let mut rest = self.operands(op, goal.right)?;
        let mut looked_at = rest.iter().take(if self.theory.op(op).structure == Structure::Word {
            1
        } else {
            usize::MAX
        });
        let Some(index) = looked_at.position(|&operand| self.is_rigid(operand)) else {
            return Ok(false);
        };
        let first = rest.remove(index);
        let (params, ty) = (self.params(meta), self.meta(meta).result);
        let split = |this: &mut Self| {
            let parts = [this.fresh_value(&params, ty), this.fresh_value(&params, ty)];
            (parts, this.join(op, goal.right, &parts))
        };
        let (parts, value) = split(self);
        let [head, tail] = parts.map(|part| self.at_args_of(part, goal.left));
        let goals = [
            goal.child(head, first),
            goal.child(tail, self.join_irreducible(op, goal.right, &rest)),
        ];
        self.offer_script(
            Script::new("imitate", goals).binding(meta, value),
            Price::operator(2).unless(is_settled),
        );

        let mut may_splice = !self.has_inert_args(goal.left)?;
        for position in 0..params.len() {
            let arg = self.whnf(self.terms.arg(goal.left, position))?;
            may_splice |= !self.is_rigid(arg) || self.terms.head(arg) == Head::Op(op);
        }
        if may_splice {
            let (_, value) = split(self);
            let instance = self.at_args_of(value, goal.left);
            // At other arguments the same value may be no spine, so this is said of one use only.
            let spine = self.terms.arg(instance, self.generics(instance));
            self.remember(spine, |memo| memo.root = Root::Projective);
            self.freeze(instance);
            self.offer_script(
                Script::new("imitate", [goal.child(instance, goal.right)]).binding(meta, value),
                Price::operator(2),
            );
        }
        Ok(true)
    }
}
