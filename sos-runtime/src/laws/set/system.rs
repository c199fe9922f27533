//! An equation between sets, as occurrences of unknowns and of rigid atoms.

use sos_kernel::TermId;

use super::elements::{Algebra, Element};
use crate::step::RuleView;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Left,
    Right,
    Both,
}

impl Side {
    /// The side of what is at these levels on the left and on the right, and its level. A lower
    /// occurrence says nothing.
    pub(super) fn of(left: Option<u32>, right: Option<u32>) -> (Side, u32) {
        let side = [Side::Right, Side::Both, Side::Left][(left.cmp(&right) as i8 + 1) as usize];
        (side, left.max(right).unwrap_or(0))
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Occurrence {
    pub(super) atom: TermId,
    pub(super) level: u32,
    pub(super) side: Side,
}

#[derive(Debug)]
pub(super) struct System {
    pub(super) algebra: Algebra,
    /// One unknown at several levels counts as several, unless levels are cumulative.
    pub(super) unknowns: Vec<Occurrence>,
    pub(super) rigid: Vec<Occurrence>,
    /// The height of the rigid elements of each side.
    pub(super) heights: [Option<u32>; 2],
}

impl System {
    pub(super) fn of(view: &mut RuleView, algebra: &Algebra, sides: [&[Element]; 2]) -> System {
        let (mut all, mut heights) = (Vec::new(), [algebra.sets.zero().map(|_| 0); 2]);
        for (side, elements) in sides.into_iter().enumerate() {
            for &(atom, level) in elements {
                if atom.is_none_or(|atom| view.keeps_law(atom)) {
                    heights[side] = heights[side].max(Some(level));
                }
                all.extend(atom.map(|atom| (atom, level, side)));
            }
        }
        all.sort_by(|a, b| view.order(a.0, b.0).then(a.1.cmp(&b.1)));
        let is_cumulative = algebra.sets.is_cumulative();
        let runs = all.chunk_by(|a, b| (is_cumulative || a.1 == b.1) && view.equal(a.0, b.0));
        let occurrence = |run: &[(TermId, u32, usize)]| {
            let level = |side| run.iter().find(|entry| entry.2 == side).map(|entry| entry.1);
            let (side, level) = Side::of(level(0), level(1));
            Occurrence { atom: run[0].0, level, side }
        };
        let all: Vec<Occurrence> = runs.map(occurrence).collect();
        let (rigid, unknowns) = all.into_iter().partition(|it| view.keeps_law(it.atom));
        System { algebra: algebra.clone(), unknowns, rigid, heights }
    }

    /// Whether one side is higher or lower than the other in every instance, as in `s(X) = X`.
    pub(super) fn is_lopsided(&self, view: &mut RuleView) -> bool {
        if self.algebra.sets.successor.is_none_or(|it| it.fixes_zero.is_some()) {
            return false;
        }
        let runs = self.unknowns.chunk_by(|a, b| view.equal(a.atom, b.atom));
        let (bottoms, tops): (Vec<&Occurrence>, Vec<&Occurrence>) =
            runs.map(|run| (&run[0], &run[run.len() - 1])).unzip();
        let trails = |ends: &[&Occurrence], side| {
            ends.iter().all(|it| it.side != side && it.side != Side::Both)
        };
        // Without a unit or a higher level to hold it, the lowest element counts as the highest does.
        let has_floor = !self.algebra.sets.is_cumulative();
        let highest = tops.iter().map(|top| Some(top.level)).chain(self.heights).max().flatten();
        [Side::Left, Side::Right].into_iter().zip(self.heights).any(|(side, height)| {
            (height < highest && trails(&tops, side))
                || (height.is_none() && has_floor && trails(&bottoms, side))
        })
    }
}
