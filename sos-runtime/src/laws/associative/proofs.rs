//! Proves a sum or a word equal to its canonical form, which nests to the right and holds no unit
//! that a law can remove. The operands of a sum are in order.

use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{Id, Symbol};
use sos_kernel::stack::grow;

use crate::laws::commutative::commute;
use crate::laws::unit::drop_unit;
use crate::rewrite::Proved;
use crate::step::Justifier;
use crate::theory::OpLaws;

/// A longer spine is halved before it is sorted, so that sorting takes `n log n` steps.
const LONG_SUM: usize = 32;

/// What a law adds to the merging of sorted sums.
pub(in crate::laws) trait Merging {
    /// The term by which an operand is sorted.
    fn key(&self, _proofs: &Justifier, operand: Id) -> Id {
        operand
    }

    /// The canonical form of one operand before a canonical sum that has no earlier one.
    fn settle(&self, _proofs: &mut Justifier, term: Id) -> Checked<Proved> {
        Ok(Proved::refl(term))
    }
}

impl Merging for () {}

pub(in crate::laws) fn justify(proofs: &mut Justifier, laws: &OpLaws, term: Id) -> Checked<Proved> {
    justify_by(proofs, laws, &(), term)
}

pub(in crate::laws) fn justify_by(
    proofs: &mut Justifier,
    laws: &OpLaws,
    merging: &dyn Merging,
    term: Id,
) -> Checked<Proved> {
    let mut step = Proved::refl(term);
    // A sum that is large through sharing would lose its sharing.
    while proofs.table[step.to].size < u32::MAX
        && let Some(to_left) = long_spine(proofs, step.to)
    {
        step = proofs.then(step, |proofs, term| pair_up(proofs, laws, term, to_left))?;
    }
    step = proofs.then(step, Justifier::canonical_args)?;
    proofs.then(step, |proofs, term| combine(proofs, laws, merging, term))
}

/// The argument on one side, if it has the same root and is not yet known to be canonical.
fn next(proofs: &Justifier, term: Id, on_right: bool) -> Option<Id> {
    let (left, right) = proofs.operands(term);
    Some(if on_right { right } else { left })
        .filter(|&next| proofs.is_like(term, next) && !proofs.canonical.contains_key(&next))
}

/// Whether the heavier argument is the right one, if it starts a long spine.
fn long_spine(proofs: &Justifier, term: Id) -> Option<bool> {
    let spine = |side| std::iter::successors(Some(term), move |&node| next(proofs, node, side));
    let (left, right) = proofs.operands(term);
    let on_right = proofs.table[right].size > proofs.table[left].size;
    let is_long = [false, true].into_iter().any(|side| spine(side).nth(LONG_SUM).is_some());
    (is_long && next(proofs, term, on_right).is_some()).then_some(on_right)
}

/// Halves a spine: `a + (b + rest)` becomes `(a + b) + rest`, all the way down.
fn pair_up(proofs: &mut Justifier, laws: &OpLaws, term: Id, to_left: bool) -> Checked<Proved> {
    if next(proofs, term, to_left).is_none() {
        return Ok(Proved::refl(term));
    }
    let step = associate(proofs, laws, term, !to_left)?;
    let Some(rest) = next(proofs, step.to, to_left) else { return Ok(step) };
    let inner = grow(|| pair_up(proofs, laws, rest, to_left))?;
    let place = proofs.table[term].children.len() - if to_left { 1 } else { 2 };
    proofs.then(step, |proofs, term| proofs.at(term, place, inner))
}

/// The canonical form of a term whose arguments are canonical.
fn combine(
    proofs: &mut Justifier,
    laws: &OpLaws,
    merging: &dyn Merging,
    term: Id,
) -> Checked<Proved> {
    proofs.tick()?;
    if let Some(dropped) = drop_unit(proofs, laws, term)? {
        return Ok(dropped);
    }
    let (left, right) = proofs.operands(term);
    let first = |side| if proofs.is_like(term, side) { proofs.operands(side).0 } else { side };
    let (firsts, last) = ([left, right].map(first), proofs.table[term].children.len() - 1);
    let again = |proofs: &mut Justifier, term| combine(proofs, laws, merging, term);
    let keys = firsts.map(|first| merging.key(proofs, first));
    // One more of the first operand goes in front, not behind all the others.
    let is_one_more = keys[0] == keys[1] && firsts[1] == right && firsts[0] != left;
    if laws.commutativity.is_some()
        && (is_one_more || proofs.precedes(keys[1], keys[0]))
        && let Some(swapped) = commute(proofs, laws, term)?
    {
        return proofs.then(swapped, again);
    }
    if proofs.is_like(term, left) {
        let step = associate(proofs, laws, term, true)?;
        let (_, rest) = proofs.operands(step.to);
        let rest = grow(|| combine(proofs, laws, merging, rest))?;
        let step = proofs.then(step, |proofs, term| proofs.at(term, last, rest))?;
        return match laws.commutativity {
            Some(_) => proofs.then(step, |proofs, term| merging.settle(proofs, term)),
            None => proofs.then(step, again),
        };
    }
    // With a right unit alone, `a (e b)` is `(a e) b`.
    if laws.right_unit.is_some_and(|unit| proofs.table[firsts[1]].symbol == Symbol::Op(unit.1)) {
        let step = associate(proofs, laws, term, false)?;
        let (start, _) = proofs.operands(step.to);
        let dropped = combine(proofs, laws, merging, start)?;
        return proofs.then(step, |proofs, term| proofs.at(term, last - 1, dropped));
    }
    merging.settle(proofs, term)
}

pub(in crate::laws) fn associate(
    proofs: &mut Justifier,
    laws: &OpLaws,
    term: Id,
    to_right: bool,
) -> Checked<Proved> {
    let axiom = laws.associativity.expect("the operator associates");
    proofs.apply_law(axiom, term, |it, side| it.is_like(side, it.operands(side).0) == to_right)
}
