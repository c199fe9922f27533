//! One form for all terms that commutativity, associativity and units make equal.
//!
//! Sums and words nest to the right and hold no unit that a law can remove. Commutative arguments
//! are in the order of their ids.

use super::rewriter::{Rewriter, Rule, Step};
use crate::theory::shapes::OpLaws;
use sos_kernel::OpId;
use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{Id, Symbol};
use sos_kernel::stack::grow;

/// A longer spine is halved before it is sorted, so that sorting takes `n log n` steps.
const LONG_SUM: usize = 32;

impl Rewriter<'_> {
    pub(crate) fn laws_of(&self, term: Id) -> OpLaws {
        match self.table[term].symbol {
            Symbol::Op(op) => self.laws.ops[op.index()],
            _ => OpLaws::default(),
        }
    }

    /// The two arguments of a binary operator.
    pub(crate) fn operands(&self, term: Id) -> (Id, Id) {
        let children = &self.table[term].children;
        (children[children.len() - 2], children[children.len() - 1])
    }

    /// Whether `term` has the binary operator of `like` at its root, at the same types.
    pub(crate) fn is_like(&self, like: Id, term: Id) -> bool {
        let (a, b) = (&self.table[like], &self.table[term]);
        a.symbol == b.symbol && a.children.iter().rev().skip(2).eq(b.children.iter().rev().skip(2))
    }

    /// The operator of `like` with other arguments, which may be proofs.
    pub(crate) fn binary(&mut self, like: Id, left: Id, right: Id) -> Checked<Id> {
        let mut children = self.table[like].children.clone();
        children.truncate(children.len() - 2);
        children.extend([left, right]);
        self.table.add(self.table[like].symbol.clone(), &children)
    }

    pub(super) fn is_unit(&self, laws: OpLaws, term: Id) -> bool {
        let is = |unit: &(usize, OpId)| self.table[term].symbol == Symbol::Op(unit.1);
        laws.left_unit.iter().chain(&laws.right_unit).any(is)
    }

    pub(crate) fn canonical(&mut self, term: Id) -> Checked<Step> {
        if !self.has_laws || self.table[term].children.is_empty() {
            return Ok(Step::refl(term));
        }
        if let Some(&known) = self.canonical.get(&term) {
            return Ok(known);
        }
        self.tick()?;
        let mut step = Step::refl(term);
        while self.is_lopsided(step.to) {
            step = self.then(step, Self::pair_up)?;
        }
        step = self.then(step, |this, term| this.inside(term, |this, _, a| this.canonical(a)))?;
        step = self.then(step, Self::combine)?;
        self.canonical.insert(term, step);
        self.canonical.insert(step.to, Step::refl(step.to));
        Ok(step)
    }

    /// Whether a long spine of new nodes hangs to the left or the right of an associative root.
    fn is_lopsided(&self, term: Id) -> bool {
        let spine = |side: fn((Id, Id)) -> Id| {
            let next =
                |&node: &Id| Some(side(self.operands(node))).filter(|&n| self.is_new(term, n));
            std::iter::successors(Some(term), next).nth(LONG_SUM).is_some()
        };
        // A sum that is large through sharing would lose its sharing.
        self.laws_of(term).associativity.is_some()
            && self.table[term].size < u32::MAX
            && (spine(|pair| pair.0) || spine(|pair| pair.1))
    }

    fn is_new(&self, like: Id, term: Id) -> bool {
        self.is_like(like, term) && !self.canonical.contains_key(&term)
    }

    /// Halves the spines of `term`: `a + (b + rest)` becomes `(a + b) + rest`, all the way down.
    fn pair_up(&mut self, term: Id) -> Checked<Step> {
        let (left, right) = self.operands(term);
        let to_left = self.table[right].size > self.table[left].size;
        let heavy = if to_left { right } else { left };
        if !self.is_new(term, heavy) {
            // Nothing can be rotated here, so the spine is made canonical as it stands.
            return self.inside(term, |this, _, child| this.canonical(child));
        }
        self.pair_along(term, to_left)
    }

    fn pair_along(&mut self, term: Id, to_left: bool) -> Checked<Step> {
        let next = |this: &Self, term| {
            let (left, right) = this.operands(term);
            Some(if to_left { right } else { left }).filter(|&next| this.is_new(term, next))
        };
        if next(self, term).is_none() {
            return Ok(Step::refl(term));
        }
        let step = self.associate(term, !to_left)?;
        let Some(rest) = next(self, step.to) else { return Ok(step) };
        let inner = grow(|| self.pair_along(rest, to_left))?;
        let place = self.table[term].children.len() - if to_left { 1 } else { 2 };
        self.then(step, |this, term| this.at(term, place, inner))
    }

    /// The canonical form of a term whose children are canonical.
    fn combine(&mut self, term: Id) -> Checked<Step> {
        let laws = self.laws_of(term);
        if laws == OpLaws::default() {
            return Ok(Step::refl(term));
        }
        self.tick()?;
        let (left, right) = self.operands(term);
        let commutes = laws.commutativity.is_some();
        for (unit, here, there) in [(laws.left_unit, left, right), (laws.right_unit, right, left)] {
            let Some((axiom, unit)) = unit else { continue };
            if self.table[here].symbol == Symbol::Op(unit) {
                return self.drop_unit(term, axiom);
            }
            if commutes && self.table[there].symbol == Symbol::Op(unit) {
                let swapped = self.commute(term)?;
                return self.then(swapped, |this, term| this.drop_unit(term, axiom));
            }
        }
        if laws.associativity.is_none() {
            return if commutes && left > right {
                self.commute(term)
            } else {
                Ok(Step::refl(term))
            };
        }
        let first = |side| if self.is_like(term, side) { self.operands(side).0 } else { side };
        if commutes && first(left) > first(right) {
            let swapped = self.commute(term)?;
            return self.then(swapped, Self::combine);
        }
        let last = self.table[term].children.len() - 1;
        if self.is_like(term, left) {
            let step = self.associate(term, true)?;
            let rest = grow(|| self.combine(self.operands(step.to).1))?;
            let step = self.then(step, |this, term| this.at(term, last, rest))?;
            return if commutes { Ok(step) } else { self.then(step, Self::combine) };
        }
        // With a right unit alone, `a (e b)` is `(a e) b`.
        if let Some((axiom, unit)) = laws.right_unit
            && self.table[first(right)].symbol == Symbol::Op(unit)
        {
            let step = self.associate(term, false)?;
            let dropped = self.drop_unit(self.operands(step.to).0, axiom)?;
            return self.then(step, |this, term| this.at(term, last - 1, dropped));
        }
        Ok(Step::refl(term))
    }

    /// The reading of a law whose left side satisfies `test`.
    fn reading(&mut self, axiom: usize, test: impl Fn(&Self, Id) -> bool) -> Checked<Rule> {
        let (left, _) = self.sides(Rule { axiom, reversed: false })?;
        Ok(Rule { axiom, reversed: !test(self, left) })
    }

    fn unit_reading(&mut self, axiom: usize) -> Checked<Rule> {
        self.reading(axiom, |this, left| matches!(this.table[left].symbol, Symbol::Op(_)))
    }

    pub(super) fn commute(&mut self, term: Id) -> Checked<Step> {
        let axiom = self.laws_of(term).commutativity.expect("the operator commutes");
        self.apply_law(Rule { axiom, reversed: false }, term)
    }

    fn associate(&mut self, term: Id, to_right: bool) -> Checked<Step> {
        let axiom = self.laws_of(term).associativity.expect("the operator associates");
        let nests_left = |this: &Self, side| this.is_like(side, this.operands(side).0);
        let rule = self.reading(axiom, |this, left| nests_left(this, left) == to_right)?;
        self.apply_law(rule, term)
    }

    fn drop_unit(&mut self, term: Id, axiom: usize) -> Checked<Step> {
        let rule = self.unit_reading(axiom)?;
        self.apply_law(rule, term)
    }

    fn apply_law(&mut self, rule: Rule, term: Id) -> Checked<Step> {
        let mut values = vec![None; self.theory.axioms[rule.axiom].metas.len()];
        let (left, _) = self.sides(rule)?;
        self.read_off(left, term, &mut values);
        Ok(self.apply(rule, &values)?.1)
    }

    /// First-order matching, without laws.
    pub(super) fn read_off(&self, pattern: Id, term: Id, values: &mut [Option<Id>]) -> bool {
        let (p, t) = (&self.table[pattern], &self.table[term]);
        match p.symbol {
            _ if !p.has_metas => pattern == term,
            Symbol::Meta(meta) => *values[meta.index()].get_or_insert(term) == term,
            _ => {
                let mut pairs = p.children.iter().zip(&t.children);
                p.symbol == t.symbol && grow(|| pairs.all(|(&p, &t)| self.read_off(p, t, values)))
            }
        }
    }

    /// The unit that `axiom` gives to the operator of `like`, at its types.
    pub(super) fn unit_of(&mut self, like: Id, axiom: usize) -> Checked<Id> {
        let rule = self.unit_reading(axiom)?;
        let (side, unknown) = self.sides(rule)?;
        let mut values = vec![None; self.theory.axioms[axiom].metas.len()];
        let types = self.table[side].children.iter().zip(&self.table[like].children);
        for (&generic, &ty) in types.rev().skip(2) {
            self.read_off(generic, ty, &mut values);
        }
        let (left, right) = self.operands(side);
        self.table.substitute(if left == unknown { right } else { left }, &values)
    }
}
