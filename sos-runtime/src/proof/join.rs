//! Proves two terms equal, by strategies that take turns with ever more fuel.

use rustc_hash::FxHashMap;
use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{Id, Refusal};

use super::prover::{Joined, Prover};
use super::steps::Steps;

const FIRST_FUEL: u64 = 1 << 12;

#[derive(Clone, Copy)]
enum Strategy {
    /// Congruence and earlier lemmas alone.
    Congruence,
    Normalize,
    /// Head reduction and descent, for terms that may have no normal form.
    Lazy,
    /// Congruence and lemmas as far as they go, and all strategies for what is left.
    Parts,
    /// A search for a common reduct, by these steps.
    Search(Steps),
}

impl Prover<'_> {
    /// A proof of `left = right`. `None` means that every strategy has run its course.
    pub(crate) fn equate(&mut self, left: Id, right: Id) -> Checked<Option<Id>> {
        self.take_turns(left, right, true)
    }

    fn take_turns(&mut self, left: Id, right: Id, in_parts: bool) -> Checked<Option<Id>> {
        let mut strategies = vec![Strategy::Congruence, Strategy::Normalize, Strategy::Lazy];
        strategies.extend(in_parts.then_some(Strategy::Parts));
        strategies.push(Strategy::Search(Steps::Rules));
        if !self.above.system.detours.is_empty() || !self.above.lemmas.is_empty() {
            strategies.push(Strategy::Search(Steps::Detours));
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
                this.within(share, |this| this.take_turns(a, b, false))?.ok_or(Refusal::TooLarge)
            }),
            Strategy::Normalize => {
                let (a, b) = (self.normalize(left)?, self.normalize(right)?);
                let middle = self.congruent(a.to, b.to, joined, &|_, _, _| Ok(None))?;
                middle.map(|middle| self.meet(a.proof, middle, b.proof)).transpose()
            }
            Strategy::Lazy => {
                let mut gave_up = false;
                let proof = self.lazily(left, right, joined, &mut gave_up)?;
                if proof.is_none() && gave_up { Err(Refusal::TooLarge) } else { Ok(proof) }
            }
            Strategy::Search(kind) => self.search(left, right, kind),
        }
    }

    /// Reduces both heads in step until the sides meet or stop, and then descends. A side also
    /// stops where one step takes too long, which sets `gave_up`.
    fn lazily(
        &mut self,
        left: Id,
        right: Id,
        joined: &mut Joined,
        gave_up: &mut bool,
    ) -> Checked<Option<Id>> {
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
                if !moving[side] {
                    continue;
                }
                let next = self.within(self.table.fuel / 2, |this| this.head_step(at))?;
                *gave_up |= next.is_none();
                match next.flatten().filter(|next| !seen[side].contains_key(&next.to)) {
                    Some(next) => {
                        ends[side] = self.then(ends[side], |_, _| Ok(next))?;
                        seen[side].insert(next.to, ends[side].proof);
                    }
                    None => moving[side] = false,
                }
            }
            if moving == [false; 2] {
                let [a, b] = ends;
                let middle = self
                    .descend_modulo(a.to, b.to, |this, a, b| this.lazily(a, b, joined, gave_up))?;
                break middle.map(|middle| self.meet(a.proof, middle, b.proof)).transpose()?;
            }
        };
        joined.insert((left, right), result);
        Ok(result)
    }
}
