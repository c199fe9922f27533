//! Whether sets match at all, for a search that needs only one unifier.
//!
//! Rigid atoms find their partners first. Then each unknown takes all that every equation allows
//! it: if any values solve the equations, those largest ones do.

use std::collections::BTreeMap;
use std::sync::Arc;

use sos_kernel::{Cause, MetaId, TermId};

use super::elements::{Algebra, Element};
use super::system::System;
use crate::rewrite::Relation;
use crate::step::{Guess, Price, RuleView, Step, Subsets, Transition};
use crate::store::{Goal, Priority, Res};

#[derive(Debug)]
struct Largest(Algebra);

/// The side that has unknowns, and the other if it has none.
fn as_matching<'e>(
    view: &mut RuleView,
    sides: &'e [Vec<Element>; 2],
) -> Option<[&'e [Element]; 2]> {
    let is_open = |side: &[Element], view: &mut RuleView| {
        side.iter().filter_map(|element| element.0).any(|atom| view.has_unknowns(atom))
    };
    match [is_open(&sides[0], view), is_open(&sides[1], view)] {
        [true, false] => Some([&sides[0], &sides[1]]),
        [false, true] => Some([&sides[1], &sides[0]]),
        _ => None,
    }
}

/// Unifies two atoms, and puts the second in the place of the first.
pub(super) fn merging(
    view: &mut RuleView,
    algebra: &Algebra,
    goal: Goal,
    sides: &[Vec<Element>; 2],
    [a, b]: [TermId; 2],
) -> Res<Transition> {
    let mut merged = |side: &[Element]| {
        let put = |&(atom, level): &Element| {
            (atom.map(|it| if view.equal(it, a) { b } else { it }), level)
        };
        let elements: Vec<Element> = side.iter().map(put).collect();
        algebra.join(view, &elements)
    };
    let rest = goal.child(merged(&sides[0])?, merged(&sides[1])?);
    Ok(Transition::new("decompose", [goal.child(a, b), rest]))
}

pub(super) fn offer(
    view: &mut RuleView,
    algebra: &Algebra,
    goal: Goal,
    sides: &[Vec<Element>; 2],
) -> Res<Option<Step>> {
    let Some([pattern, subject]) = as_matching(view, sides) else { return Ok(None) };
    let mut atoms = pattern.iter().filter_map(|element| element.0);
    let Some(atom) = atoms.find(|&atom| view.keeps_law(atom) && view.has_unknowns(atom)) else {
        view.offer_guess(Largest(algebra.clone()), Price::FREE);
        return Ok(Some(Step::wait_wide(goal, Priority::Open, usize::MAX)));
    };
    for partner in subject.iter().filter_map(|element| element.0) {
        if view.compare(atom, partner)? != Relation::Apart {
            let merge = merging(view, algebra, goal, sides, [atom, partner])?;
            view.offer_guess(merge, Price::FREE);
        }
    }
    Ok(Some(Step::wait(goal, Priority::Open)))
}

/// For each unknown, its algebra and the elements that it may have, over its parameters.
type Bounds = BTreeMap<MetaId, (Algebra, Vec<Element>)>;

impl Largest {
    /// Adds what a goal allows its unknowns. False if it is no matching of patterns, and `None` if
    /// the subject is too low for one of them.
    fn bound(&self, view: &mut RuleView, goal: Goal, bounds: &mut Bounds) -> Res<Option<bool>> {
        let Some(model) = [goal.left, goal.right].into_iter().find(|&it| self.0.is_own(view, it))
        else {
            return Ok(Some(false));
        };
        let algebra = Algebra { model, ..self.0.clone() };
        let sides = [algebra.read(view, goal.left)?, algebra.read(view, goal.right)?];
        let Some([pattern, subject]) = as_matching(view, &sides) else { return Ok(Some(false)) };
        let open = pattern.iter().filter_map(|&(atom, level)| Some((atom?, level)));
        let open: Vec<_> = open.filter(|it| view.has_unknowns(it.0)).collect();
        let patterns = open.iter().map(|&(atom, level)| Some((view.pattern(atom)?, level)));
        let Some(patterns) = patterns.collect::<Option<Vec<_>>>() else { return Ok(Some(false)) };
        let (sets, height) = (&algebra.sets, subject.iter().map(|it| it.1).max().unwrap_or(0));
        for (pattern, offset) in patterns {
            let mut allowed = Vec::new();
            for &(atom, level) in subject.iter().filter(|element| element.1 >= offset) {
                if let Some(value) = atom.and_then(|atom| view.rename(&pattern, atom, 0)) {
                    allowed.push((Some(view.normalize(value)?), level - offset));
                }
            }
            if sets.has_heights() {
                let Some(height) = height.checked_sub(offset) else { return Ok(None) };
                allowed.push((None, height));
            }
            if let Some((_, known)) = bounds.get(&pattern.meta) {
                view.spend(known.len() * allowed.len() / 4)?;
                allowed.retain_mut(|(atom, level)| {
                    let is_loose = atom.is_none() || sets.is_cumulative();
                    let other = known.iter().find(|other| {
                        (is_loose || other.1 == *level)
                            && atom.zip(other.0).map_or(*atom == other.0, |(a, b)| view.equal(a, b))
                    });
                    other.map(|other| *level = other.1.min(*level)).is_some()
                });
            }
            bounds.insert(pattern.meta, (algebra.clone(), allowed));
        }
        Ok(Some(true))
    }
}

impl Guess for Largest {
    fn rule(&self) -> &'static str {
        "cover"
    }

    fn take(&self, view: &mut RuleView, goal: Goal) -> Res<Option<Box<dyn Subsets>>> {
        let (mut bounds, mut others, mut is_plain) = (Bounds::new(), Vec::new(), true);
        for (row, member) in
            [goal].into_iter().chain(view.waiting()).enumerate().collect::<Vec<_>>()
        {
            match self.bound(view, member, &mut bounds)? {
                None => return view.fail(Cause::Clash, member),
                Some(true) => {}
                Some(false) => {
                    is_plain &= row > 0;
                    others.extend([member.left, member.right]);
                }
            }
        }
        // Some other goal may want a smaller value.
        if !is_plain
            || bounds.keys().any(|&meta| others.iter().any(|&other| view.occurs(meta, other)))
        {
            let sides = [self.0.read(view, goal.left)?, self.0.read(view, goal.right)?];
            return Arc::new(System::of(view, &self.0, [&sides[0], &sides[1]])).take(view, goal);
        }
        for (meta, (algebra, elements)) in bounds {
            if elements.is_empty() && algebra.sets.zero().is_none() {
                return view.fail(Cause::Clash, goal);
            }
            let value = algebra.join(view, &elements)?;
            view.bind(meta, value);
        }
        view.push(goal);
        Ok(None)
    }
}
