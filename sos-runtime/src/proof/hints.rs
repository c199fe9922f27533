//! Lemmas, for the answers that (mutate) found and that rewriting alone may not confirm.

use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{Id, Symbol};
use sos_kernel::stack::grow;
use sos_kernel::{Hint, Terms};

use super::prover::{Joined, Prover};
use crate::rewrite::Proved;
use crate::theory::Direction;

/// The most work spent on one gap in a hint. A hint that fails is left out.
const HINT_FUEL: u64 = 1 << 20;

type Fallback<'f, 'a> = &'f dyn Fn(&mut Prover<'a>, Id, Id) -> Checked<Option<Id>>;

impl<'a> Prover<'a> {
    /// Proves a hint and keeps it.
    pub(super) fn learn(&mut self, from: &Terms, hint: &Hint) -> Checked<()> {
        let ends = self.table.import(from, &[hint.left, hint.right])?;
        let (left, right) = (ends[0], ends[1]);
        let values: Vec<_> = self.table.import(from, &hint.values)?.into_iter().map(Some).collect();
        let (near, Proved { proof: middle, to: far }) =
            self.apply(Direction { axiom: hint.axiom, reversed: hint.reversed }, &values, None)?;
        let Some(first) = self.close_gap(left, near)? else { return Ok(()) };
        let Some(last) = self.close_gap(right, far)? else { return Ok(()) };
        let proof = self.meet(first, middle, last)?;
        let back = self.symmetry(proof)?;
        self.above.lemmas.push((left, Proved { proof, to: right }));
        self.above.lemmas.push((right, Proved { proof: back, to: left }));
        Ok(())
    }

    fn close_gap(&mut self, left: Id, right: Id) -> Checked<Option<Id>> {
        Ok(self.within(HINT_FUEL, |this| this.equate(left, right))?.flatten())
    }

    /// The lemmas that start from `term`, perhaps under more binders.
    pub(super) fn lemmas_at(&mut self, term: Id) -> Checked<Vec<Proved>> {
        let mut found = Vec::new();
        for lemma in self.above.lemmas.clone() {
            let by = self.table[term].loose.saturating_sub(self.table[lemma.0].loose);
            if let Some(step) = self.moved(lemma, term, by)? {
                found.push(self.then(step, Self::canonical)?);
            }
        }
        Ok(found)
    }

    /// The lemma under `by` more binders, if it then starts from `term`.
    fn moved(&mut self, (left, step): (Id, Proved), term: Id, by: u32) -> Checked<Option<Proved>> {
        if self.table[left].size != self.table[term].size
            || self.table.instantiate(left, &[], by)? != term
        {
            return Ok(None);
        }
        let proof = self.shift(step.proof, by, 0, &mut Default::default())?;
        Ok(Some(Proved { proof, to: self.table.instantiate(step.to, &[], by)? }))
    }

    /// Moves a proof under more binders.
    pub(super) fn shift(
        &mut self,
        proof: Id,
        by: u32,
        depth: u32,
        seen: &mut rustc_hash::FxHashMap<(Id, u32), Id>,
    ) -> Checked<Id> {
        if by == 0 || self.table[proof].loose <= depth {
            return Ok(proof);
        }
        if let Some(&known) = seen.get(&(proof, depth)) {
            return Ok(known);
        }
        let (mut symbol, mut children) =
            (self.table[proof].symbol.clone(), self.table[proof].children.clone());
        for (place, child) in children.iter_mut().enumerate() {
            let bound = self.binders(&symbol, place);
            *child = grow(|| self.shift(*child, by, depth + bound, seen))?;
        }
        if let Symbol::Var(index) = &mut symbol {
            *index += by;
        }
        let result = self.table.add(symbol, &children)?;
        seen.insert((proof, depth), result);
        Ok(result)
    }

    /// A proof from lemmas and congruence, with `fallback` for the pairs that those leave.
    pub(super) fn congruent(
        &mut self,
        left: Id,
        right: Id,
        joined: &mut Joined,
        fallback: Fallback<'_, 'a>,
    ) -> Checked<Option<Id>> {
        if left == right {
            return Ok(Some(left));
        }
        if let Some(&known) = joined.get(&(left, right)) {
            return Ok(known);
        }
        self.tick()?;
        for lemma in self.above.lemmas.clone() {
            let loose = |a: Id, b: Id| self.table[a].loose.max(self.table[b].loose);
            let by = loose(left, right).saturating_sub(loose(lemma.0, lemma.1.to));
            if self.table[lemma.1.to].size == self.table[right].size
                && let Some(step) = self.moved(lemma, left, by)?.filter(|step| step.to == right)
            {
                return Ok(Some(step.proof));
            }
        }
        let mut result =
            self.descend(left, right, |this, a, b| this.congruent(a, b, joined, fallback))?;
        if result.is_none() && !matches!(self.table[left].symbol, Symbol::Bind(_)) {
            result = fallback(self, left, right)?;
        }
        joined.insert((left, right), result);
        Ok(result)
    }
}
