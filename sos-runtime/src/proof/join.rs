//! Proves two terms equal, by strategies that take turns with ever more fuel.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::Order;
use super::rewriter::{Rewriter, Step};
use sos_kernel::proof::table::{Checked, Ids};
use sos_kernel::proof::{Id, Symbol};
use sos_kernel::stack::grow;

const FIRST_FUEL: u64 = 1 << 12;

#[derive(Clone, Copy)]
enum Strategy {
    /// Congruence and earlier lemmas alone.
    Congruence,
    Normalize(Order),
    /// Head reduction and descent, for terms that may have no normal form.
    Lazy,
    /// Congruence and lemmas as far as they go, and all strategies for what is left.
    Parts,
    /// A search for a common reduct; with `true`, equations also run against their direction.
    Search(bool),
}

/// What is known of pairs of terms. A pair that is being joined counts as failed, which ends cycles.
pub(super) type Joined = FxHashMap<(Id, Id), Option<Id>>;

impl Rewriter<'_> {
    /// A proof of `left = right`. `None` means that every strategy has run its course.
    pub(crate) fn equate(&mut self, left: Id, right: Id) -> Checked<Option<Id>> {
        self.take_turns(left, right, true)
    }

    fn take_turns(&mut self, left: Id, right: Id, in_parts: bool) -> Checked<Option<Id>> {
        let mut strategies = vec![
            Strategy::Congruence,
            Strategy::Normalize(Order::Outermost),
            Strategy::Lazy,
            Strategy::Normalize(Order::Innermost),
        ];
        strategies.extend(in_parts.then_some(Strategy::Parts));
        strategies.push(Strategy::Search(false));
        if !self.detours.is_empty() || !self.lemmas.is_empty() {
            strategies.push(Strategy::Search(true));
        }
        let mut fuel = FIRST_FUEL;
        while !strategies.is_empty() {
            for (rank, strategy) in std::mem::take(&mut strategies).into_iter().enumerate() {
                // The first strategy still running is the likeliest, so it gets the most.
                let share = if rank == 0 { fuel.saturating_mul(8) } else { fuel };
                match self.within(share, |this| this.attempt(strategy, left, right))? {
                    Some(Some(proof)) => return Ok(Some(proof)),
                    Some(None) => {}
                    None => strategies.push(strategy),
                }
            }
            fuel = fuel.saturating_mul(4);
        }
        Ok(None)
    }

    fn attempt(&mut self, strategy: Strategy, left: Id, right: Id) -> Checked<Option<Id>> {
        let joined = &mut Joined::default();
        match strategy {
            Strategy::Congruence => self.congruent(left, right, joined, &|_, _, _| Ok(None)),
            Strategy::Parts => self.congruent(left, right, joined, &|this, a, b| {
                if (a, b) == (left, right) {
                    return Ok(None);
                }
                let share = this.table.fuel / 2;
                this.within(share, |this| this.take_turns(a, b, false))?
                    .ok_or(sos_kernel::proof::Refusal::TooLarge)
            }),
            Strategy::Normalize(order) => {
                let (a, b) = (self.reduce(left, order)?, self.reduce(right, order)?);
                let middle = self.congruent(a.to, b.to, joined, &|_, _, _| Ok(None))?;
                middle.map(|middle| self.meet(a.proof, middle, b.proof)).transpose()
            }
            Strategy::Lazy => self.lazily(left, right, joined),
            Strategy::Search(detours) => self.search(left, right, detours),
        }
    }

    /// Congruence, if the roots agree and `prove` proves each pair of arguments.
    pub(super) fn descend(
        &mut self,
        left: Id,
        right: Id,
        mut prove: impl FnMut(&mut Self, Id, Id) -> Checked<Option<Id>>,
    ) -> Checked<Option<Id>> {
        let symbol = self.table[left].symbol.clone();
        let (lefts, rights) =
            (self.table[left].children.clone(), self.table[right].children.clone());
        let types = match symbol {
            Symbol::Op(op) => self.theory.signature.ops[op.index()].generics.len(),
            _ => 0,
        };
        if symbol != self.table[right].symbol || lefts[..types] != rights[..types] {
            return Ok(None);
        }
        let mut proofs = Ids::new();
        for (a, b) in lefts.into_iter().zip(rights) {
            let Some(proof) = grow(|| prove(self, a, b))? else { return Ok(None) };
            proofs.push(proof);
        }
        self.table.add(symbol, &proofs).map(Some)
    }

    /// Reduces both heads in step until the sides meet or stop, and then descends.
    fn lazily(&mut self, left: Id, right: Id, joined: &mut Joined) -> Checked<Option<Id>> {
        if left == right {
            return Ok(Some(left));
        }
        if let Some(&known) = joined.get(&(left, right)) {
            return Ok(known);
        }
        joined.insert((left, right), None);
        let mut ends = [self.canonical(left)?, self.canonical(right)?];
        let mut seen = ends.map(|end| FxHashMap::from_iter([(end.to, end.proof)]));
        let mut moving = [true; 2];
        let result = 'run: loop {
            for side in 0..2 {
                self.tick()?;
                let at = ends[side].to;
                if let (Some(&a), Some(&b)) = (seen[0].get(&at), seen[1].get(&at)) {
                    break 'run Some(self.meet(a, at, b)?);
                }
                let next = if moving[side] { self.head_step(at)? } else { None };
                match next.filter(|next| !seen[side].contains_key(&next.to)) {
                    Some(next) => {
                        ends[side] = self.then(ends[side], |_, _| Ok(next))?;
                        seen[side].insert(next.to, ends[side].proof);
                    }
                    None => moving[side] = false,
                }
            }
            if moving == [false; 2] {
                let [a, b] = ends;
                let mut middle =
                    self.descend(a.to, b.to, |this, a, b| this.lazily(a, b, joined))?;
                if middle.is_none() && self.laws_of(a.to).commutativity.is_some() {
                    let swapped = self.commute(a.to)?;
                    let rest = self.descend(swapped.to, b.to, |t, a, b| t.lazily(a, b, joined))?;
                    middle = rest.map(|rest| self.transitivity(swapped.proof, rest)).transpose()?;
                }
                break middle.map(|middle| self.meet(a.proof, middle, b.proof)).transpose()?;
            }
        };
        joined.insert((left, right), result);
        Ok(result)
    }

    /// Grows the sets of terms that each side reaches, small and near ones first, until they meet.
    pub(crate) fn search(&mut self, left: Id, right: Id, detours: bool) -> Checked<Option<Id>> {
        let mut seen = [FxHashMap::default(), FxHashMap::default()];
        let mut queues = [BinaryHeap::new(), BinaryHeap::new()];
        let mut fresh = vec![(0, 0, self.canonical(left)?), (1, 0, self.canonical(right)?)];
        for turn in 0usize.. {
            for (side, distance, step) in fresh.drain(..) {
                if seen[side].contains_key(&step.to) {
                    continue;
                }
                seen[side].insert(step.to, step.proof);
                if let (Some(&a), Some(&b)) = (seen[0].get(&step.to), seen[1].get(&step.to)) {
                    return self.meet(a, step.to, b).map(Some);
                }
                let cost = u64::from(self.table[step.to].size) + distance;
                queues[side].push(Reverse((cost, distance, step.to)));
            }
            let side = if queues[turn % 2].is_empty() { 1 - turn % 2 } else { turn % 2 };
            let Some(Reverse((_, distance, term))) = queues[side].pop() else { break };
            let here = Step { proof: seen[side][&term], to: term };
            for step in self.reducts(term, detours)? {
                if !seen[side].contains_key(&step.to) {
                    fresh.push((side, distance + 1, self.then(here, |_, _| Ok(step))?));
                }
            }
        }
        Ok(None)
    }
}
