//! Whether sums match at all, for a search that needs only one unifier.
//!
//! The basis solves one equation at a time, and most of its solutions fail in the next. Here the
//! equations that remain once the rigid operands have partners are solved together, by counting.

use rustc_hash::{FxHashMap, FxHashSet};
use sos_kernel::{Cause, MetaId, OpId, TermId};

use super::Plus;
use super::basis::{Basis, cancel};
use crate::laws::associative::Operands;
use crate::step::{Guess, Price, RuleView, Step, Subsets};
use crate::store::{Goal, Priority, Res};
use crate::theory::Finite;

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

/// Matches all the sums that wait at once. Where it cannot, the basis takes over.
#[derive(Debug)]
struct Count(Basis);

/// Offers to solve a goal, if it has a side without unknowns and one without rigid operands.
pub(super) fn offer(
    view: &mut RuleView,
    _: Finite,
    plus: Plus,
    operands: &Operands,
) -> Option<Step> {
    let [_, subject] = as_matching(view, operands)?;
    view.offer_guess(Count(Basis { plus, model: operands.model }), Price::FREE);
    Some(Step::wait_wide(operands.goal, Priority::Open, subject.len()))
}

/// The side with several operands and unknowns, and the side without unknowns.
fn as_matching<'o>(view: &mut RuleView, operands: &'o Operands) -> Option<[&'o [TermId]; 2]> {
    let Operands { left, right, .. } = operands;
    [[&left[..], right], [right, left]].into_iter().find(|[pattern, subject]| {
        pattern.len() > 1 && subject.iter().all(|&atom| !view.has_unknowns(atom))
    })
}

impl Guess for Count {
    fn rule(&self) -> &'static str {
        self.0.rule()
    }

    /// Solves a goal between unknowns and closed operands, with all the waiting goals like it.
    fn take(&self, view: &mut RuleView, goal: Goal) -> Res<Option<Box<dyn Subsets>>> {
        let op = self.0.plus.op;

        let goals: Vec<Goal> = std::iter::once(goal).chain(view.waiting()).collect();
        let (mut tally, mut others) = (Tally::default(), Vec::new());
        for (row, &member) in goals.iter().enumerate() {
            if !enter(view, &mut tally, op, member, row, goals.len())? {
                if row == 0 {
                    return self.0.take(view, goal);
                }
                others.extend([member.left, member.right]);
            }
        }
        if !give_away(view, &mut tally, view.theory.op(op).unit.is_some())? {
            return view.fail(Cause::Clash, goal);
        }
        // One solution is as good as another, unless some other goal can tell them apart.
        for &(meta, _) in &tally.unknowns {
            if others.iter().any(|&other| view.occurs(meta, other)) {
                return self.0.take(view, goal);
            }
        }
        let mut shares = vec![Vec::new(); tally.unknowns.len()];
        tally.gifts.iter().for_each(|&(atom, unknown)| shares[unknown].push(tally.atoms[atom]));
        for (&(meta, model), share) in tally.unknowns.iter().zip(&shares) {
            let value = view.join(op, model, share);
            view.bind(meta, value);
        }
        Ok(None)
    }
}

/// Adds a goal as equation number `row` of `rows`, if it has the form.
fn enter(
    view: &mut RuleView,
    tally: &mut Tally,
    op: OpId,
    goal: Goal,
    row: usize,
    rows: usize,
) -> Res<bool> {
    let sides = [goal.left, goal.right];
    let Some(model) = sides.into_iter().find(|&side| view.terms.op(side) == Some(op)) else {
        return Ok(false);
    };
    let operands = cancel(view, goal, op, model)?;
    let Some([pattern, subject]) = as_matching(view, &operands) else { return Ok(false) };
    let plain = |&part: &TermId| view.flex(part).filter(|_| view.terms.arity(part) == 0);
    let metas: Option<Vec<MetaId>> = pattern.iter().map(plain).collect();
    let Some(metas) = metas.filter(|_| subject.iter().all(|&it| view.terms.loose(it) == 0)) else {
        return Ok(false);
    };
    for meta in metas {
        view.spend(1 + tally.unknowns.len() / 8)?;
        let place = tally.unknowns.iter().position(|known| known.0 == meta).unwrap_or_else(|| {
            tally.unknowns.push((meta, model));
            tally.columns.push(vec![0; rows]);
            tally.unknowns.len() - 1
        });
        tally.columns[place][row] += 1;
    }
    for &atom in subject {
        view.spend(1 + tally.atoms.len() / 8)?;
        let place = tally.atoms.iter().position(|&it| view.equal(it, atom)).unwrap_or_else(|| {
            tally.atoms.push(atom);
            tally.supply.push(vec![0; rows]);
            tally.atoms.len() - 1
        });
        tally.supply[place][row] += 1;
    }
    Ok(true)
}

/// Gives every atom away. The atoms are independent, except that no unknown may go without.
fn give_away(view: &mut RuleView, tally: &mut Tally, has_unit: bool) -> Res<bool> {
    for atom in 0..tally.atoms.len() {
        if !is_spanned(view, tally, tally.supply[atom].clone())? {
            return Ok(false);
        }
    }
    if !has_unit && !give_one_each(view, tally, 0, &mut FxHashSet::default())? {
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
    view: &mut RuleView,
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
    view.spend(key.len())?;
    if failed.contains(&key) {
        return Ok(false);
    }
    for atom in 0..tally.atoms.len() {
        if let Some(rest) = minus(&tally.supply[atom], &tally.columns[unknown])
            && is_spanned(view, tally, rest.clone())?
        {
            let before = std::mem::replace(&mut tally.supply[atom], rest);
            if view.deeper(|view| give_one_each(view, tally, unknown + 1, failed))? {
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
fn is_spanned(view: &mut RuleView, tally: &mut Tally, counts: Counts) -> Res<bool> {
    let Some(row) = counts.iter().position(|&count| count > 0) else { return Ok(true) };
    if let Some(known) = tally.known.get(&counts) {
        return Ok(known.is_some());
    }
    view.hold(tally.known.len())?;
    let mut first = None;
    for unknown in 0..tally.columns.len() {
        view.tick()?;
        if tally.columns[unknown][row] > 0
            && let Some(rest) = minus(&counts, &tally.columns[unknown])
            && view.deeper(|view| is_spanned(view, tally, rest))?
        {
            first = Some(unknown);
            break;
        }
    }
    tally.known.insert(counts, first);
    Ok(first.is_some())
}
