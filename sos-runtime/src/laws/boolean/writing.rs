//! Writes a diagram as a small term in the user's operators.
//!
//! The term depends only on the function and the order of its atoms, and so does each subterm.

use smallvec::{SmallVec, smallvec};
use sos_kernel::{Head, OpId, TermId};

use super::diagram::{Diagrams, Node, ONE, Test, ZERO};
use crate::store::{Res, Root};
use crate::theory::families::boolean::Member;

/// A diagram with this many tests is written as it stands, without a search for factors.
const LARGE: usize = 160;
/// With fewer than this, each atom is tried as the first to take out.
const SMALL: usize = 24;

/// An operator over simpler functions.
type Shape = (OpId, SmallVec<[Node; 2]>);

impl Diagrams<'_, '_> {
    pub(super) fn write(&mut self, node: Node) -> Res<TermId> {
        Ok(self.write_part(node)?.0)
    }

    /// An operator of the algebra over terms.
    pub(super) fn build(&mut self, op: OpId, args: &[TermId]) -> TermId {
        let mut all = self.types.clone();
        all.extend_from_slice(args);
        self.view.terms.add(Head::Op(op), &all)
    }

    /// The term, and whether an atom of it has unknowns.
    fn write_part(&mut self, node: Node) -> Res<(TermId, bool)> {
        if let Some(&known) = self.written.get(&node) {
            return Ok(known);
        }
        let roles = self.law.algebra.roles;
        let result = match self.test(node) {
            None => (self.build(if node == ONE { roles.one } else { roles.zero }, &[]), false),
            Some(Test { atom, high: ONE, low: ZERO }) => {
                (self.atoms[atom], self.view.has_unknowns(self.atoms[atom]))
            }
            Some(test) => self.deeper(|this| {
                let (op, parts) = this.shape(node, test)?;
                let (mut args, mut is_open) = (SmallVec::<[_; 2]>::new(), false);
                for part in parts {
                    let (arg, has_unknowns) = this.write_part(part)?;
                    args.push(arg);
                    is_open |= has_unknowns;
                }
                let term = this.build(op, &args);
                if this.marks_canonical {
                    let is_stuck = is_open || this.has_open_types();
                    let root =
                        if is_stuck { Root::StuckAt(this.view.epoch()) } else { Root::Rigid };
                    this.view.remember(term, |memo| memo.root = root);
                }
                Ok((term, is_open))
            })?,
        };
        self.written.insert(node, result);
        Ok(result)
    }

    fn has_open_types(&mut self) -> bool {
        self.types.iter().any(|&ty| self.view.has_unknowns(ty))
    }

    fn size(&mut self, node: Node) -> Res<usize> {
        Ok(self.tests_of(node, LARGE)?.len())
    }

    /// The atom to take out first, with its cases: one that has a constant case, or the one
    /// with the smallest cases. Of equals it is the last, so that `p & q` keeps its order.
    fn pivot(&mut self, node: Node, last: Test) -> Res<Test> {
        let rank = |it: Test| if it.high.min(it.low) > ONE { 2 } else { it.high.min(it.low).0 };
        if rank(last) == 0 || self.tests_of(node, SMALL)?.len() == SMALL {
            return Ok(last);
        }
        let mut best = ((u32::MAX, 0), last);
        for atom in self.support(node)? {
            let (high, low) = self.cases(node, atom)?;
            let test = Test { atom, high, low };
            let cost = if rank(test) < 2 { 0 } else { self.size(high)? + self.size(low)? };
            best = if (rank(test), cost) < best.0 { ((rank(test), cost), test) } else { best };
        }
        Ok(best.1)
    }

    /// Each part has fewer atoms, or as many and a constant case, which is then taken out.
    fn shape(&mut self, node: Node, last: Test) -> Res<Shape> {
        let (law, roles) = (self.law, self.law.algebra.roles);
        let test @ Test { atom, high, low } = self.pivot(node, last)?;
        let (yes, no) = (self.node(atom, ONE, ZERO), self.node(atom, ZERO, ONE));
        let or = law.with_table(2, Member::OR);
        let in_order = |rest, literal| match atom == last.atom {
            true => smallvec![rest, literal],
            false => smallvec![literal, rest],
        };
        match (high, low, or) {
            (ZERO, ONE, _) => {
                let not = law.with_table(1, Member::NOT).map(|op| (op, smallvec![yes]));
                return Ok(not.unwrap_or((roles.plus, smallvec![yes, ONE])));
            }
            (_, ZERO, _) => return Ok((roles.times, in_order(high, yes))),
            (ZERO, ..) => return Ok((roles.times, in_order(low, no))),
            (ONE, _, Some(or)) => return Ok((or, in_order(low, yes))),
            (_, ONE, Some(or)) => return Ok((or, in_order(high, no))),
            _ => {}
        }
        for (table, rest) in [(Member::XOR, low), (Member::IFF, high)] {
            if let Some(op) = law.with_table(2, table)
                && self.not(low)? == high
            {
                return Ok((op, in_order(rest, yes)));
            }
        }
        if self.size(node)? < LARGE {
            if let Some(shape) = self.factored(node, test, or)? {
                return Ok(shape);
            }
            if let Some(xor) = law.with_table(2, Member::XOR).filter(|_| or.is_none()) {
                let change = self.xor(high, low)?;
                if self.size(change)? <= self.size(high)?.max(self.size(low)?) {
                    return Ok((xor, smallvec![low, self.and(yes, change)?]));
                }
            }
        }
        Ok((roles.plus, smallvec![self.and(no, low)?, self.and(yes, high)?]))
    }

    /// What both cases of an atom share, beside a rest that is simpler than the whole.
    fn factored(&mut self, node: Node, test: Test, or: Option<OpId>) -> Res<Option<Shape>> {
        let (both, either) = (self.and(test.high, test.low)?, self.or(test.high, test.low)?);
        let times = self.law.algebra.roles.times;
        let (atom, atoms) = (self.atom(test.atom), self.support(node)?.len());
        // If one case implies the other, the rest has a constant case.
        let is_monotone = or.is_some() && [test.high, test.low].contains(&both);
        let mut best: Option<(usize, Shape)> = None;
        for (op, shared, care) in [(or, both, self.not(both)?), (Some(times), either, either)] {
            let Some(op) = op.filter(|_| shared > ONE) else { continue };
            let (high, low) = (self.simplify(test.high, care)?, self.simplify(test.low, care)?);
            let rest = self.choose(atom, high, low)?;
            let cost = self.size(shared)? + self.size(rest)?;
            let is_simpler = (is_monotone && high.min(low) <= ONE)
                || (cost <= self.size(node)? && self.support(rest)?.len() < atoms);
            if is_simpler && best.as_ref().is_none_or(|best| cost < best.0) {
                best = Some((cost, (op, smallvec![shared, rest])));
            }
        }
        Ok(best.map(|best| best.1))
    }
}
