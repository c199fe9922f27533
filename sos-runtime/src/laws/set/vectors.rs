//! Where one atom can stand in the values of the unknowns.
//!
//! An equation between sets holds if it holds for each atom alone. The solutions for an atom that
//! the equation does not name are the unions of shifted *generators*. Those for another atom are
//! one of finitely many *bases*, joined with such a union.

use smallvec::SmallVec;

use super::system::{Occurrence, Side};
use crate::step::RuleView;
use crate::store::Res;

/// Some unknowns, each with the level at which its value has the atom.
pub(super) type Vector = SmallVec<[(usize, u32); 3]>;

/// The same with an entry for every unknown.
type Levels = Vec<Option<u32>>;

fn fits(generator: &Vector, levels: &Levels) -> bool {
    generator.iter().all(|&(unknown, level)| levels[unknown] >= Some(level))
}

/// The largest union of shifted generators that stays within cumulative `levels`.
fn span<'v>(generators: impl Iterator<Item = &'v Vector>, levels: &Levels) -> Levels {
    let mut spanned = vec![None; levels.len()];
    for generator in generators.filter(|generator| fits(generator, levels)) {
        let room = generator.iter().filter_map(|&(unknown, level)| Some(levels[unknown]? - level));
        let shift = room.min().unwrap_or(0);
        for &(unknown, level) in generator {
            spanned[unknown] = spanned[unknown].max(Some(level + shift));
        }
    }
    spanned
}

/// An unknown of both sides needs no partner, and any other needs one that faces it. Where levels
/// are cumulative, one more unknown can lie below those.
pub(super) fn generators(
    view: &mut RuleView,
    unknowns: &[Occurrence],
    is_cumulative: bool,
) -> Res<Vec<Vector>> {
    let (mut found, mut tops) = (Vec::new(), Vec::new());
    for (i, a) in unknowns.iter().enumerate() {
        for (j, b) in unknowns.iter().enumerate().skip(i) {
            view.hold(found.len())?;
            if (a.side != b.side) || (i == j && a.side == Side::Both) {
                let top = a.level.max(b.level);
                let mut vector = Vector::from_slice(&[(i, top - a.level), (j, top - b.level)]);
                vector.dedup();
                found.push(vector);
                tops.push(top);
            }
        }
    }
    for (pair, &top) in tops.iter().enumerate().filter(|_| is_cumulative) {
        for (third, lower) in unknowns.iter().enumerate() {
            for level in 0..top.saturating_sub(lower.level) {
                view.spend(found.len())?;
                let mut levels = vec![None; unknowns.len()];
                found[pair].iter().for_each(|&(unknown, level)| levels[unknown] = Some(level));
                if levels[third].replace(level).is_none() && span(found.iter(), &levels) != levels {
                    found.push(found[pair].iter().copied().chain([(third, level)]).collect());
                }
            }
        }
    }
    Ok(found)
}

/// One atom's equation between maxima.
pub(super) struct Maxima<'s> {
    pub(super) unknowns: &'s [Occurrence],
    pub(super) generators: &'s [Vector],
    /// Where the equation has the atom.
    pub(super) own: (Side, u32),
    /// The unknowns whose values can have it.
    pub(super) holders: Vec<bool>,
    /// It is the unit, which every value has.
    pub(super) is_height: bool,
}

impl Maxima<'_> {
    fn holds(&self, levels: &Levels) -> bool {
        let reached = self.unknowns.iter().zip(levels);
        let reached = reached.filter_map(|(it, level)| Some((it.side, it.level + (*level)?)));
        let top = |side| {
            let all = reached.clone().chain([self.own]);
            all.filter(|entry| entry.0 == side || entry.0 == Side::Both).map(|entry| entry.1).max()
        };
        top(Side::Left) == top(Side::Right)
    }

    /// The generators whose own heights a solution for the heights allows.
    pub(super) fn allowed(&self, levels: &Levels) -> impl Iterator<Item = &Vector> {
        self.generators.iter().filter(|generator| fits(generator, levels))
    }

    /// Whether a smaller solution and the generators are seen to give this one.
    fn is_reducible(&self, levels: &Levels) -> bool {
        let spanned = span(self.generators.iter(), levels);
        let covered =
            (0..levels.len()).filter(|&it| levels[it].is_some() && spanned[it] == levels[it]);
        let reach =
            |unknown: usize| levels[unknown].map(|level| level + self.unknowns[unknown].level);
        let top = (0..levels.len()).map(reach).max().flatten();
        let at_top: Vec<usize> = covered.clone().filter(|&unknown| reach(unknown) == top).collect();
        let mut groups = covered.map(|unknown| vec![unknown]).chain([at_top]);
        groups.any(|group| {
            [1, u32::MAX].into_iter().any(|by| {
                let mut lower = levels.clone();
                for &unknown in &group {
                    lower[unknown] = levels[unknown].and_then(|level| level.checked_sub(by));
                    lower[unknown] = lower[unknown].or(self.is_height.then_some(0));
                }
                let keeps = || self.allowed(&lower).count() == self.allowed(levels).count();
                lower != *levels && self.holds(&lower) && (!self.is_height || keeps())
            })
        })
    }

    /// The bases. To cut a solution off at the equation's highest level leaves a solution, and
    /// the generators give the rest.
    pub(super) fn bases(&self, view: &mut RuleView) -> Res<Vec<Levels>> {
        let bound = self.unknowns.iter().map(|it| it.level).fold(self.own.1, u32::max);
        let least = self.is_height.then_some(0);
        let (mut found, mut levels) = (Vec::new(), vec![least; self.unknowns.len()]);
        loop {
            view.hold(found.len())?;
            if self.holds(&levels) {
                view.spend(levels.len() * self.generators.len() / 4)?;
                found.extend((!self.is_reducible(&levels)).then(|| levels.clone()));
            }
            let can_rise = |&unknown: &usize| {
                self.holders[unknown]
                    && levels[unknown] < Some(bound - self.unknowns[unknown].level)
            };
            let Some(digit) = (0..levels.len()).find(can_rise) else { return Ok(found) };
            levels[..digit].fill(least);
            levels[digit] = Some(levels[digit].map_or(0, |level| level + 1));
        }
    }
}

pub(super) fn sparse(levels: &Levels) -> Vector {
    levels.iter().enumerate().filter_map(|(unknown, level)| Some((unknown, (*level)?))).collect()
}
