//! The unifiers of an equation between sets: one choice for each rigid atom, and some generators.
//!
//! All is chosen before any unknown is bound, so that the equation is gone after one step.

use std::sync::Arc;

use sos_kernel::{Cause, TermId};

use super::elements::Element;
use super::system::{Occurrence, Side, System};
use super::vectors::{Maxima, Vector, generators, sparse};
use crate::laws::index::Index;
use crate::laws::shared::{advance, can_hold};
use crate::rewrite::Relation;
use crate::step::{Guess, Position, Price, RuleView, Subsets};
use crate::store::{Goal, Res};

/// What some unknowns are given.
#[derive(Clone, Copy, Debug)]
enum Gift {
    Atom(TermId),
    Zero,
    /// A new unknown.
    Shared,
}

/// One thing that a unifier may do.
#[derive(Debug, Default)]
struct Part {
    /// Parts of one group stand together.
    group: usize,
    /// The parts that are chosen from a group have one class. `None` is a class of its own.
    class: Option<Side>,
    /// Its group needs a part, and it is the last.
    is_last_chance: bool,
    gifts: Vec<(Gift, Vector)>,
    /// Two rigid occurrences that it unifies.
    pair: Option<(usize, usize)>,
}

#[derive(Debug)]
struct Cover {
    goal: Goal,
    system: Arc<System>,
    parts: Vec<Part>,
    chosen: Vec<usize>,
    /// For each unknown that may not be empty, the last part that gives it something.
    last_gifts: Vec<Option<usize>>,
}

/// Adds a group. False if it needs a part and has none.
fn add_group(parts: &mut Vec<Part>, mut group: Vec<Part>, is_needed: bool) -> bool {
    let (number, has_parts) = (parts.len(), !group.is_empty());
    group.iter_mut().for_each(|part| part.group = number);
    group.last_mut().into_iter().for_each(|last| last.is_last_chance = is_needed);
    parts.extend(group);
    has_parts || !is_needed
}

fn giving(gift: Gift, vector: Vector) -> Part {
    Part { gifts: vec![(gift, vector)], ..Part::default() }
}

/// [`can_hold`], as a unit of work.
fn may_get(view: &mut RuleView, unknown: TermId, atom: TermId) -> Res<bool> {
    view.tick()?;
    can_hold(view, unknown, atom)
}

/// The parts for a rigid occurrence, where levels are independent. One that a single side has is
/// an atom of the other side, or is in unknowns there. The generators add it to any others.
fn placements(view: &mut RuleView, system: &System, index: &Index, own: usize) -> Res<Vec<Part>> {
    let (Occurrence { atom, level, side }, mut parts) = (system.rigid[own], Vec::new());
    if side != Side::Both {
        for other in index.candidates(view, &[atom])?.into_iter().map(|entry| entry as usize) {
            let theirs = system.rigid[other];
            if theirs.side != side
                && theirs.level == level
                && view.compare(atom, theirs.atom)? != Relation::Apart
            {
                parts.push(Part { pair: Some((own, other)), ..Part::default() });
            }
        }
    }
    for (number, unknown) in system.unknowns.iter().enumerate() {
        if unknown.side != side && unknown.level <= level && may_get(view, unknown.atom, atom)? {
            let part =
                giving(Gift::Atom(atom), Vector::from_slice(&[(number, level - unknown.level)]));
            parts.push(Part { class: Some(unknown.side).filter(|&it| it != Side::Both), ..part });
        }
    }
    Ok(parts)
}

/// `None` if some atom has no place.
fn parts(view: &mut RuleView, system: &System) -> Res<Option<Vec<Part>>> {
    let (System { algebra, unknowns, rigid, heights }, mut parts) = (system, Vec::new());
    let sets = &algebra.sets;
    let generators = generators(view, unknowns, sets.is_cumulative())?;
    let maxima = |own, holders, is_height| Maxima {
        unknowns,
        generators: &generators,
        own,
        holders,
        is_height,
    };
    let atoms: Vec<[TermId; 1]> = rigid.iter().map(|it| [it.atom]).collect();
    let index = Index::of(view, &atoms)?;
    for (number, &Occurrence { atom, level, side }) in rigid.iter().enumerate() {
        let group = if sets.is_cumulative() {
            let holders = unknowns.iter().map(|it| may_get(view, it.atom, atom));
            let bases = maxima((side, level), holders.collect::<Res<_>>()?, false).bases(view)?;
            bases.iter().map(|base| giving(Gift::Atom(atom), sparse(base))).collect()
        } else {
            placements(view, system, &index, number)?
        };
        if !add_group(&mut parts, group, sets.is_cumulative() || side != Side::Both) {
            return Ok(None);
        }
    }
    let shared = |generator: &Vector| (Gift::Shared, generator.clone());
    if sets.has_heights() {
        // A generator raises the heights, so these say which ones can be had for nothing.
        let maxima = maxima(Side::of(heights[0], heights[1]), vec![true; unknowns.len()], true);
        let part = |base| {
            let mut part = giving(Gift::Zero, sparse(base));
            part.gifts.extend(maxima.allowed(base).map(shared));
            part
        };
        let group = maxima.bases(view)?.iter().map(part).collect();
        return Ok(add_group(&mut parts, group, true).then_some(parts));
    }
    for generator in &generators {
        // A new unknown loses nothing if it can be empty, or can be its owner's whole value.
        let is_needed = sets.zero().is_some() || generator.len() == 1;
        add_group(&mut parts, vec![giving(Gift::Shared, generator.clone())], is_needed);
    }
    Ok(Some(parts))
}

impl Guess for Arc<System> {
    fn rule(&self) -> &'static str {
        "cover"
    }

    fn take(&self, view: &mut RuleView, goal: Goal) -> Res<Option<Box<dyn Subsets>>> {
        let Some(parts) = parts(view, self)? else { return view.fail(Cause::Clash, goal) };
        let mut last_gifts = vec![None; self.unknowns.len()];
        if self.algebra.sets.zero().is_none() {
            for (number, part) in parts.iter().enumerate() {
                part.unknowns().for_each(|unknown| last_gifts[unknown] = Some(number));
            }
            if last_gifts.contains(&None) {
                return view.fail(Cause::Clash, goal);
            }
        }
        view.count_bytes(parts.len() * 2 * size_of::<Part>());
        Ok(Some(Box::new(Cover {
            goal,
            system: Arc::clone(self),
            parts,
            chosen: Vec::new(),
            last_gifts,
        })))
    }
}

impl Part {
    fn unknowns(&self) -> impl Iterator<Item = usize> {
        self.gifts.iter().flat_map(|gift| &gift.1).map(|entry| entry.0)
    }
}

impl Cover {
    /// Whether a part may be left out, and whether it may be taken.
    fn freedom(&self, view: &mut RuleView, number: usize) -> (bool, bool) {
        let (part, chosen) = (&self.parts[number], self.chosen.iter().map(|&it| &self.parts[it]));
        let sibling = chosen.clone().next_back().filter(|last| last.group == part.group);
        let mut may_take = sibling.is_none_or(|it| it.class.is_some() && it.class == part.class);
        if let Some((own, other)) = part.pair {
            view.count(self.chosen.len() / 16);
            // An atom that others have been unified with needs no partner but the first of them.
            let first = chosen.clone().find_map(|it| it.pair.filter(|pair| pair.1 == own));
            may_take &= first.is_none_or(|pair| pair.0 == other);
        }
        let starves = |unknown: usize| {
            self.last_gifts[unknown] == Some(number)
                && chosen.clone().all(|other| other.unknowns().all(|it| it != unknown))
        };
        let is_needed = (part.is_last_chance && sibling.is_none()) || part.unknowns().any(starves);
        (!is_needed, may_take)
    }

    /// A new unknown, over the variables that all of `atoms` have.
    fn shared(&self, view: &mut RuleView, mut atoms: impl Iterator<Item = TermId>) -> TermId {
        let mut vars = atoms.next().map(|first| view.free_vars(first)).unwrap_or_default();
        for atom in atoms {
            let reach = view.free_vars(atom);
            vars.retain(|var| reach.contains(var));
        }
        let ty = view.type_of(self.goal.context, self.system.algebra.model);
        view.fresh_over(self.goal.context, &vars, &[], ty)
    }
}

impl Subsets for Cover {
    fn goal(&self) -> Goal {
        self.goal
    }

    fn price(&self) -> Price {
        Price::FREE
    }

    fn undecided(&self, at: Position) -> usize {
        self.parts.len() - at.decided as usize
    }

    fn advance(
        &mut self,
        view: &mut RuleView,
        at: Position,
        includes: Option<bool>,
    ) -> Res<Option<Position>> {
        self.chosen.truncate(at.included as usize);
        let include = |this: &mut Self, part: u32| this.chosen.push(part as usize);
        advance(view, self, (at, includes), include, |it, view, part| {
            it.freedom(view, part as usize)
        })
    }

    fn finish(&self, view: &mut RuleView) -> Res {
        let (System { algebra, unknowns, rigid, .. }, goal) = (&*self.system, self.goal);
        let (mut values, mut later) = (vec![Vec::<Element>::new(); unknowns.len()], Vec::new());
        for part in self.chosen.iter().map(|&number| &self.parts[number]) {
            later.extend(part.pair.map(|(a, b)| goal.child(rigid[a].atom, rigid[b].atom)));
            for (gift, vector) in &part.gifts {
                let atom = match *gift {
                    Gift::Atom(atom) => Some(atom),
                    Gift::Zero => None,
                    Gift::Shared => {
                        Some(self.shared(view, vector.iter().map(|it| unknowns[it.0].atom)))
                    }
                };
                for &(number, level) in vector {
                    let (unknown, mut atom) = (unknowns[number].atom, atom);
                    // An atom that a pattern cannot take as it stands would bring this goal back.
                    if let (Some(pattern), Some(whole)) = (view.pattern(unknown), atom)
                        && view.clean_value(&pattern, whole, 0).is_none()
                    {
                        let part = self.shared(view, [whole, unknown].into_iter());
                        later.push(goal.child(part, whole));
                        atom = Some(part);
                    }
                    values[number].push((atom, level));
                }
            }
        }
        let mut goals = Vec::new();
        for (unknown, value) in unknowns.iter().zip(values) {
            let value = algebra.tidy(view, value);
            goals.push(goal.child(unknown.atom, algebra.join(view, &value)?));
        }
        view.push_all([goals, later].concat());
        Ok(())
    }
}
