//! Writes a diagram as a small term in the user's operators.
//!
//! The term depends only on the function and the order of its atoms, and so does each subterm.

use smallvec::{SmallVec, smallvec};
use sos_kernel::{Head, OpId, TermId};

use super::diagram::{Diagrams, Node, ONE, Test, ZERO};
use crate::store::{Res, Root};
use crate::theory::families::boolean::Member;

/// A diagram with this many tests is written as it stands, without a search for factors.
const LARGE: usize = 64;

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

    fn shape(&mut self, node: Node, Test { atom, high, low }: Test) -> Res<Shape> {
        let (law, roles) = (self.law, self.law.algebra.roles);
        let (yes, no) = (self.node(atom, ONE, ZERO), self.node(atom, ZERO, ONE));
        let or = law.with_table(2, Member::OR);
        match (high, low, or) {
            (ZERO, ONE, _) => {
                let not = law.with_table(1, Member::NOT);
                return Ok(not.map_or((roles.plus, smallvec![yes, ONE]), |op| (op, smallvec![yes])));
            }
            (_, ZERO, _) => return Ok((roles.times, smallvec![high, yes])),
            (ZERO, ..) => return Ok((roles.times, smallvec![low, no])),
            (ONE, _, Some(or)) => return Ok((or, smallvec![low, yes])),
            (_, ONE, Some(or)) => return Ok((or, smallvec![high, no])),
            _ => {}
        }
        for (table, rest) in [(Member::XOR, low), (Member::IFF, high)] {
            if let Some(op) = law.with_table(2, table)
                && self.not(low)? == high
            {
                return Ok((op, smallvec![rest, yes]));
            }
        }
        let size = self.size(node)?;
        if size < LARGE {
            if let Some(shape) = self.factored(node, size, [high, low], or)? {
                return Ok(shape);
            }
            if let Some(xor) = law.with_table(2, Member::XOR) {
                let change = self.xor(high, low)?;
                let is_small = self.size(change)? <= self.size(high)?.max(self.size(low)?);
                if is_small && (or.is_none() || self.size(change)? < self.size(high)?) {
                    return Ok((xor, smallvec![low, self.node(atom, change, ZERO)]));
                }
            }
        }
        Ok((roles.plus, smallvec![self.node(atom, ZERO, low), self.node(atom, high, ZERO)]))
    }

    /// What both cases of the last atom share, beside a rest that is simpler than the whole.
    fn factored(
        &mut self,
        node: Node,
        size: usize,
        cases: [Node; 2],
        or: Option<OpId>,
    ) -> Res<Option<Shape>> {
        let (both, either) = (self.and(cases[0], cases[1])?, self.or(cases[0], cases[1])?);
        let ways =
            [(or, both, self.not(both)?), (Some(self.law.algebra.roles.times), either, either)];
        // If one case implies the other, the rest is a literal beside a function of earlier atoms.
        let is_monotone = or.is_some() && cases.contains(&both);
        let mut best: Option<(usize, Shape)> = None;
        for (op, shared, care) in ways {
            let Some(op) = op.filter(|_| shared > ONE) else { continue };
            let rest = self.simplify(node, care)?;
            let cost = self.size(shared)? + self.size(rest)?;
            if (is_monotone || cost <= size) && best.as_ref().is_none_or(|best| cost < best.0) {
                best = Some((cost, (op, smallvec![shared, rest])));
            }
        }
        Ok(best.map(|best| best.1))
    }
}
