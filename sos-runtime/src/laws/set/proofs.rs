//! Proves a set equal to its canonical form: a sorted sum of elements, of which none holds another.

use rustc_hash::FxHashMap;
use sos_kernel::AxiomId;
use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{Id, Symbol};
use sos_kernel::stack::grow;

use crate::laws::associative;
use crate::laws::commutative::commute;
use crate::laws::unit::drop_unit;
use crate::rewrite::Proved;
use crate::step::Justifier;
use crate::theory::Direction;
use crate::theory::families::sets::{Element, Sets};

pub(super) fn is_union(proofs: &Justifier, sets: &Sets, term: Id) -> bool {
    proofs.table[term].symbol == Symbol::Op(sets.union)
}

/// The proof steps of one family.
struct Steps<'p, 'a> {
    proofs: &'p mut Justifier<'a>,
    sets: &'p Sets,
}

pub(super) fn justify(proofs: &mut Justifier, sets: &Sets, term: Id) -> Checked<Proved> {
    let step = match is_union(proofs, sets, term) {
        true => associative::justify(proofs, &sets.stated, term)?,
        false => proofs.canonical_args(term)?,
    };
    let mut steps = Steps { proofs, sets };
    let next = match steps.is_union(term) {
        true => steps.absorb(step.to)?,
        false => steps.distribute(step.to)?,
    };
    let step = steps.proofs.then(step, |_, _| Ok(next))?;
    if steps.proofs.table[next.proof].is_term {
        return Ok(step);
    }
    // What has changed may be out of order, or hold more.
    steps.proofs.then(step, |proofs, term| grow(|| proofs.justify(term)))
}

impl Steps<'_, '_> {
    fn is_union(&self, term: Id) -> bool {
        is_union(self.proofs, self.sets, term)
    }

    fn is_zero(&self, term: Id) -> bool {
        self.sets.zero().is_some_and(|zero| self.proofs.table[term].symbol == Symbol::Op(zero))
    }

    /// The argument of a successor.
    fn below(&self, term: Id) -> Option<Id> {
        let entry = &self.proofs.table[term];
        entry.children.last().copied().filter(|_| {
            self.sets.successor.is_some_and(|successor| entry.symbol == Symbol::Op(successor.op))
        })
    }

    fn element(&mut self, mut term: Id) -> Checked<Element<Id>> {
        let mut level = 0;
        while let Some(inner) = self.below(term) {
            (term, level) = (inner, level + 1);
        }
        self.proofs.table.spend(1 + level as usize / 8)?;
        Ok((Some(term).filter(|&atom| !self.is_zero(atom)), level))
    }

    fn then(
        &mut self,
        first: Proved,
        next: impl FnOnce(&mut Self, Id) -> Checked<Proved>,
    ) -> Checked<Proved> {
        self.proofs.tick()?;
        let second = grow(|| next(self, first.to))?;
        self.proofs.then(first, |_, _| Ok(second))
    }

    /// Rewrites the last argument, or the one before it.
    fn inside(
        &mut self,
        term: Id,
        is_last: bool,
        how: impl FnOnce(&mut Self, Id) -> Checked<Proved>,
    ) -> Checked<Proved> {
        let place = self.proofs.table[term].children.len() - if is_last { 1 } else { 2 };
        let step = self.then(Proved::refl(self.proofs.table[term].children[place]), how)?;
        self.proofs.at(term, place, step)
    }

    /// An axiom, from its side that has the root of `term`.
    fn apply(&mut self, axiom: AxiomId, term: Id) -> Checked<Proved> {
        let root = self.proofs.table[term].symbol.clone();
        self.proofs.apply_law(axiom, term, |proofs, side| proofs.table[side].symbol == root)
    }

    fn swap(&mut self, term: Id) -> Checked<Proved> {
        Ok(commute(self.proofs, &self.sets.stated, term)?.expect("a union commutes"))
    }

    fn associate(&mut self, term: Id, to_right: bool) -> Checked<Proved> {
        associative::associate(self.proofs, &self.sets.stated, term, to_right)
    }

    /// Pushes a successor into a sum. The axiom may turn the operands round.
    fn distribute(&mut self, term: Id) -> Checked<Proved> {
        let (Some(successor), Some(inner)) = (self.sets.successor, self.below(term)) else {
            return Ok(Proved::refl(term));
        };
        match successor.fixes_zero {
            Some(axiom) if self.is_zero(inner) => self.apply(axiom, term),
            _ if self.is_union(inner) => self.apply(successor.distribution, term),
            _ => Ok(Proved::refl(term)),
        }
    }

    /// Drops the repetitions from a sorted sum, or else one element that another holds.
    fn absorb(&mut self, term: Id) -> Checked<Proved> {
        let (mut list, mut rest) = (Vec::new(), term);
        while self.is_union(rest) {
            let first;
            (first, rest) = self.proofs.operands(rest);
            list.push(first);
        }
        list.push(rest);
        self.proofs.table.spend(list.len() / 8)?;
        if list.windows(2).any(|pair| pair[0] == pair[1]) {
            return self.dedup(term);
        }
        if self.sets.successor.is_none() {
            return Ok(Proved::refl(term));
        }
        let elements = list.iter().map(|&it| self.element(it)).collect::<Checked<Vec<_>>>()?;
        let mut known = FxHashMap::<Option<Id>, usize>::default();
        let mut pair = None;
        for (place, &(atom, level)) in elements.iter().enumerate() {
            let holds_it = |&other: &usize| other != place && elements[other].1 >= level;
            let other = match atom {
                None => (0..elements.len()).find(holds_it),
                Some(_) => known.insert(atom, place).filter(|_| self.sets.is_cumulative()),
            };
            pair = pair.or(other.map(|other| (other.min(place), other.max(place))));
        }
        pair.map_or(Ok(Proved::refl(term)), |(first, second)| self.merge_at(term, first, second))
    }

    fn dedup(&mut self, term: Id) -> Checked<Proved> {
        if !self.is_union(term) {
            return Ok(Proved::refl(term));
        }
        let step = self.inside(term, true, Self::dedup)?;
        let (first, rest) = self.proofs.operands(step.to);
        let next = if self.is_union(rest) { self.proofs.operands(rest).0 } else { rest };
        if first == next {
            self.then(step, |this, term| this.merge_at(term, 0, 1))
        } else {
            Ok(step)
        }
    }

    /// Brings the element at `place` to the front of a list.
    fn raise(&mut self, term: Id, place: usize) -> Checked<Proved> {
        if place == 0 {
            return Ok(Proved::refl(term));
        }
        let step = self.inside(term, true, |this, rest| this.raise(rest, place - 1))?;
        self.then(step, |this, term| {
            this.with_first_two(term, Self::swap).and_then(|step| {
                let is_nested = this.is_union(this.proofs.operands(step.to).0);
                if is_nested {
                    this.then(step, |this, term| this.associate(term, true))
                } else {
                    Ok(step)
                }
            })
        })
    }

    /// Rewrites the union of the first two elements of a list.
    fn with_first_two(
        &mut self,
        term: Id,
        how: fn(&mut Self, Id) -> Checked<Proved>,
    ) -> Checked<Proved> {
        if !self.is_union(self.proofs.operands(term).1) {
            return how(self, term);
        }
        let step = self.associate(term, false)?;
        self.then(step, |this, term| this.inside(term, false, how))
    }

    fn merge_at(&mut self, term: Id, first: usize, second: usize) -> Checked<Proved> {
        if first > 0 {
            return self
                .inside(term, true, |this, rest| this.merge_at(rest, first - 1, second - 1));
        }
        let step = self.inside(term, true, |this, rest| this.raise(rest, second - 1))?;
        self.then(step, |this, term| this.with_first_two(term, Self::merge))
    }

    /// Proves the union of two elements equal to the one that holds the other.
    fn merge(&mut self, term: Id) -> Checked<Proved> {
        let (a, b) = self.proofs.operands(term);
        if a == b {
            return self.apply(self.sets.idempotence, term);
        }
        if let Some(dropped) = drop_unit(self.proofs, &self.sets.stated, term)? {
            return Ok(dropped);
        }
        let successor = self.sets.successor.expect("different elements differ in their levels");
        let lower = match (self.below(a), self.below(b)) {
            (Some(_), Some(_)) => {
                let step = self.apply(successor.distribution, term)?;
                return self.then(step, |this, term| this.inside(term, true, Self::merge));
            }
            (_, Some(lower)) => lower,
            _ => return self.swap(term).and_then(|step| self.then(step, Self::merge)),
        };
        let subsumes = |this: &mut Self, term| {
            let axiom = successor.subsumption.expect("only then does an atom hold itself");
            let (left, right) = this.proofs.sides(Direction::forward(axiom))?;
            let sum = if this.is_union(left) { left } else { right };
            match this.below(this.proofs.operands(sum).1) {
                Some(_) => this.apply(axiom, term),
                None => this
                    .swap(term)
                    .and_then(|it| this.then(it, |this, term| this.apply(axiom, term))),
            }
        };
        if lower == a {
            return subsumes(self, term);
        }
        // With `b` as `s(t)`: `a + b` is `a + (t + b)`, and then `(a + t) + b` and `t + b`.
        let longer = self.proofs.binary(term, lower, b)?;
        let proof = subsumes(self, longer)?.proof;
        let back = Proved { proof: self.proofs.symmetry(proof)?, to: longer };
        let step = self.inside(term, true, |_, _| Ok(back))?;
        let step = self.then(step, |this, term| this.with_first_two(term, Self::merge))?;
        self.then(step, subsumes)
    }
}
