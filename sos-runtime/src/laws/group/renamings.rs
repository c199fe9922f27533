//! The variables of the patterns in a sum, as in `M[x] + M[y] =? a + a + x + y`.

use std::collections::BTreeMap;

use smallvec::SmallVec;
use sos_kernel::TermId;

use super::Group;
use super::combination::{Combination, combine};
use crate::step::RuleView;
use crate::store::{Goal, Res};

/// Splits the value of a pattern by the variables of its summands, if `atoms = 0` allows that.
///
/// An atom that lacks a variable of the pattern has no summand with it. So the value is what the
/// atoms with all those variables call for, and a rest over the variables of each other atom. The
/// group must be free, and the new metavariables have fewer parameters, so this ends.
pub(super) fn separate(
    view: &mut RuleView,
    goal: Goal,
    group: Group,
    model: TermId,
    atoms: &Combination,
) -> Res<bool> {
    'patterns: for (index, &(flex, own)) in atoms.iter().enumerate() {
        let Some(pattern) = view.pattern(flex) else { continue };
        let reach = view.free_vars(flex);
        let (mut parts, mut rests) = (Combination::new(), Vec::<SmallVec<[u32; 8]>>::new());
        let (mut recurs, mut is_open, mut divides) = (false, false, true);
        view.spend(atoms.len())?;
        for (_, &(atom, times)) in atoms.iter().enumerate().filter(|it| it.0 != index) {
            let mut vars = view.free_vars(atom);
            vars.retain(|var| reach.contains(var));
            if vars.len() < reach.len() {
                recurs |= view.occurs(pattern.meta, atom);
                rests.push(vars);
                continue;
            }
            let Some(value) = view.clean_value(&pattern, atom, 0) else { continue 'patterns };
            parts.push((value, -(times / own)));
            is_open |= view.has_unknowns(atom);
            divides &= times % own == 0;
        }
        // Without unknowns, a remainder stays in the goal and refutes it.
        if !recurs || (is_open && !divides) {
            continue;
        }
        rests.sort_by_key(|vars| std::cmp::Reverse(vars.len()));
        view.spend(rests.len() * rests.len() / 8)?;
        for (place, vars) in rests.iter().enumerate() {
            if !rests[..place].iter().any(|wider| vars.iter().all(|var| wider.contains(var))) {
                let rest = view.fresh_over(goal.context, vars, &[], view.meta(pattern.meta).result);
                parts.extend(view.rename(&pattern, rest, 0).map(|value| (value, 1)));
            }
        }
        view.note("absorb", goal);
        let value = combine(view, group, model, &parts)?;
        view.bind(pattern.meta, value);
        view.push(goal);
        return Ok(true);
    }
    Ok(false)
}

/// A variable that one pattern alone has can cancel against nothing, so its value does without it.
pub(super) fn prune(view: &mut RuleView, goal: Goal, atoms: &Combination) -> bool {
    let mut owners = BTreeMap::<u32, usize>::new();
    for &(atom, _) in atoms {
        view.free_vars(atom).into_iter().for_each(|var| *owners.entry(var).or_default() += 1);
    }
    for &(atom, _) in atoms {
        let Some(pattern) = view.pattern(atom) else { continue };
        let mut keeps = vec![true; view.terms.arity(atom)];
        for var in view.free_vars(atom).into_iter().filter(|var| owners.get(var) == Some(&1)) {
            if let Some(place) = pattern.place(var) {
                keeps[view.terms.arity(atom) - 1 - place as usize] = false;
            }
        }
        if keeps.contains(&false) {
            view.note("prune", goal);
            view.prune(pattern.meta, |position| keeps[position]);
            view.push(goal);
            return true;
        }
    }
    false
}
