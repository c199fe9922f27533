//! Whether sums match at all, for a search that needs only one unifier.
//!
//! The basis solves one equation at a time, and most of its solutions fail in the next. Here rigid
//! operands find their partners first. The equations that remain are solved together, by counting.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Operands;
use crate::engine::machine::{Goal, Machine, Res, Tier};
use crate::engine::rewrite::Relation;
use crate::engine::rules::{Choice, Price, Script};
use sos_kernel::{Cause, MetaId, OpId, TermId};

/// How often an operand occurs in each equation.
type Counts = Vec<u32>;

/// Equations between sums of unknowns and sums of closed terms without any.
#[derive(Default)]
struct Tally {
    /// Each unknown with a sum that has its type arguments.
    unknowns: Vec<(MetaId, TermId)>,
    columns: Vec<Counts>,
    atoms: Vec<TermId>,
    /// What is still to be given away of each atom.
    supply: Vec<Counts>,
    /// The atom and the unknown of each gift.
    gifts: Vec<(usize, usize)>,
    /// For counts that have been looked at, a column that begins a sum of columns with these counts.
    known: FxHashMap<Counts, Option<usize>>,
}

fn minus(counts: &Counts, column: &Counts) -> Option<Counts> {
    counts.iter().zip(column).map(|(count, taken)| count.checked_sub(*taken)).collect()
}

impl Machine<'_> {
    /// Parks a goal that has a side without unknowns. False if it has none.
    pub(super) fn park_instance(&mut self, operands: &Operands) -> Res<bool> {
        let Some([pattern, subject]) = self.as_matching(operands) else { return Ok(false) };
        let (goal, start) = (operands.goal, self.offers());
        let Some(index) = pattern.iter().position(|&part| self.is_rigid(part)) else {
            self.offer(Choice::Count { side: operands.model != goal.left }, Price::FREE);
            self.store(goal, start..self.offers(), Tier::Open, subject.len() as u32);
            self.watch_all(goal.left);
            self.watch_all(goal.right);
            return Ok(true);
        };
        let without = |list: &[TermId], index: usize| [&list[..index], &list[index + 1..]].concat();
        let has_room = subject.len() > 1 || self.theory.op(operands.op).unit.is_some();
        for (place, &atom) in subject.iter().enumerate().filter(|_| has_room) {
            let is_new = place == 0 || !self.equal(subject[place - 1], atom);
            if is_new && self.compare(pattern[index], atom)? != Relation::Apart {
                let rest =
                    self.rejoin(operands, &without(pattern, index), &without(subject, place));
                let goals = [goal.child(pattern[index], atom), rest];
                self.offer_script(Script::new("decompose", goals), Price::FREE);
            }
        }
        self.park_on_all(goal, start, Tier::Open).map(|()| true)
    }

    /// The side with several operands and unknowns, and the side without unknowns.
    fn as_matching<'o>(&mut self, operands: &'o Operands) -> Option<[&'o [TermId]; 2]> {
        let Operands { left, right, .. } = operands;
        [[&left[..], right], [right, left]].into_iter().find(|[pattern, subject]| {
            pattern.len() > 1 && subject.iter().all(|&atom| !self.has_unknowns(atom))
        })
    }

    /// Solves a goal between unknowns and closed operands, with all the waiting goals like it.
    pub(crate) fn count_operands(&mut self, goal: Goal, side: bool) -> Res {
        let Some(op) = self.terms.op(if side { goal.right } else { goal.left }) else {
            return self.fail(Cause::NoRule, goal);
        };
        let waiting = self.state.open.iter().map(|&open| self.state.parked[open as usize].goal);
        let goals: Vec<Goal> = std::iter::once(goal).chain(waiting).collect();
        let (mut tally, mut others) = (Tally::default(), Vec::new());
        for (row, &member) in goals.iter().enumerate() {
            if !self.enter(&mut tally, op, member, row, goals.len())? {
                if row == 0 {
                    return self.begin_selection(goal, side);
                }
                others.extend([member.left, member.right]);
            }
        }
        if !self.give_away(&mut tally, self.theory.op(op).unit.is_some())? {
            return self.fail(Cause::Clash, goal);
        }
        // One solution is as good as another, unless some other goal can tell them apart.
        for &(meta, _) in &tally.unknowns {
            if others.iter().any(|&other| self.occurs(meta, other)) {
                return self.begin_selection(goal, side);
            }
        }
        let mut shares = vec![Vec::new(); tally.unknowns.len()];
        tally.gifts.iter().for_each(|&(atom, unknown)| shares[unknown].push(tally.atoms[atom]));
        for (&(meta, model), share) in tally.unknowns.iter().zip(&shares) {
            let value = self.join(op, model, share);
            self.bind(meta, value);
        }
        Ok(())
    }

    /// Adds a goal as equation number `row` of `rows`, if it has the form.
    fn enter(
        &mut self,
        tally: &mut Tally,
        op: OpId,
        goal: Goal,
        row: usize,
        rows: usize,
    ) -> Res<bool> {
        let sides = [goal.left, goal.right];
        let Some(model) = sides.into_iter().find(|&side| self.terms.op(side) == Some(op)) else {
            return Ok(false);
        };
        let operands = self.cancel(goal, op, model)?;
        let Some([pattern, subject]) = self.as_matching(&operands) else { return Ok(false) };
        let plain = |&part: &TermId| self.flex(part).filter(|_| self.terms.arity(part) == 0);
        let metas: Option<Vec<MetaId>> = pattern.iter().map(plain).collect();
        let Some(metas) = metas.filter(|_| subject.iter().all(|&it| self.terms.loose(it) == 0))
        else {
            return Ok(false);
        };
        for meta in metas {
            self.spend(1 + tally.unknowns.len() / 8)?;
            let place =
                tally.unknowns.iter().position(|known| known.0 == meta).unwrap_or_else(|| {
                    tally.unknowns.push((meta, model));
                    tally.columns.push(vec![0; rows]);
                    tally.unknowns.len() - 1
                });
            tally.columns[place][row] += 1;
        }
        for &atom in subject {
            self.spend(1 + tally.atoms.len() / 8)?;
            let place =
                tally.atoms.iter().position(|&it| self.equal(it, atom)).unwrap_or_else(|| {
                    tally.atoms.push(atom);
                    tally.supply.push(vec![0; rows]);
                    tally.atoms.len() - 1
                });
            tally.supply[place][row] += 1;
        }
        Ok(true)
    }

    /// Gives every atom away. The atoms are independent, except that no unknown may go without.
    fn give_away(&mut self, tally: &mut Tally, has_unit: bool) -> Res<bool> {
        for atom in 0..tally.atoms.len() {
            if !self.is_spanned(tally, tally.supply[atom].clone())? {
                return Ok(false);
            }
        }
        if !has_unit && !self.give_one_each(tally, 0, &mut FxHashSet::default())? {
            return Ok(false);
        }
        for (atom, mut counts) in std::mem::take(&mut tally.supply).into_iter().enumerate() {
            while let Some(&Some(unknown)) = tally.known.get(&counts)
                && let Some(rest) = minus(&counts, &tally.columns[unknown])
            {
                tally.gifts.push((atom, unknown));
                counts = rest;
            }
        }
        Ok(true)
    }

    /// Gives an atom to each unknown from `unknown` on, so that the rest can still be given away.
    fn give_one_each(
        &mut self,
        tally: &mut Tally,
        unknown: usize,
        failed: &mut FxHashSet<Vec<Counts>>,
    ) -> Res<bool> {
        if unknown == tally.unknowns.len() {
            return Ok(true);
        }
        // Atoms with the same counts are interchangeable.
        let mut key = tally.supply.clone();
        key.sort_unstable();
        self.spend(key.len())?;
        if failed.contains(&key) {
            return Ok(false);
        }
        for atom in 0..tally.atoms.len() {
            if let Some(rest) = minus(&tally.supply[atom], &tally.columns[unknown])
                && self.is_spanned(tally, rest.clone())?
            {
                let before = std::mem::replace(&mut tally.supply[atom], rest);
                if self.deeper(|this| this.give_one_each(tally, unknown + 1, failed))? {
                    tally.gifts.push((atom, unknown));
                    return Ok(true);
                }
                tally.supply[atom] = before;
            }
        }
        failed.insert(key);
        Ok(false)
    }

    /// Whether `counts` is a sum of the unknowns' columns, each taken any number of times.
    fn is_spanned(&mut self, tally: &mut Tally, counts: Counts) -> Res<bool> {
        let Some(row) = counts.iter().position(|&count| count > 0) else { return Ok(true) };
        if let Some(known) = tally.known.get(&counts) {
            return Ok(known.is_some());
        }
        self.hold(tally.known.len())?;
        let mut first = None;
        for unknown in 0..tally.columns.len() {
            self.tick()?;
            if tally.columns[unknown][row] > 0
                && let Some(rest) = minus(&counts, &tally.columns[unknown])
                && self.deeper(|this| this.is_spanned(tally, rest))?
            {
                first = Some(unknown);
                break;
            }
        }
        tally.known.insert(counts, first);
        Ok(first.is_some())
    }
}
