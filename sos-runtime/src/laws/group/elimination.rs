//! Unification in exclusive-or and Abelian groups, by elimination.
//!
//! A goal is one linear combination of atoms that must be zero. A change of variables loses no
//! unifier, so patterns absorb whatever they can express. A rigid atom that none can hold must
//! cancel against another, and that is the only guess.

use sos_kernel::{Cause, MetaId, TermId};

use super::aliens::{self, is_atomic};
use super::combination::{Combination, combination, combine, weighted_sum, zero};
use super::equation::{Equation, offer_pair, zero_goal};
use super::guesses::{offer_guesses, offer_values};
use super::{Group, nested, renamings};
use crate::rewrite::Relation;
use crate::step::{Law, Price, Reply, RuleView, Step, Transition};
use crate::store::{Context, Goal, Priority, Res};

/// A change of variables that simplifies one sum can unsettle another, so that is risked only this
/// often for one unknown.
const MOST_ABSORPTIONS: u8 = 2;

/// What a pattern can take over from an equation.
struct Absorption {
    meta: MetaId,
    /// The atoms' values over the pattern's parameters, with their coefficients in its value.
    parts: Combination,
    /// The pattern has a unit coefficient, and takes all the other atoms.
    is_total: bool,
}

pub(super) fn solve(view: &mut RuleView, goal: Goal, group: Group, model: TermId) -> Res<Reply> {
    let atoms = weighted_sum(view, group, vec![(goal.left, 1), (goal.right, -1)])?;
    let equation = Equation { goal, group, model, atoms };
    view.note("cancel", goal);
    // Where some term has no head normal form, the group need not be free over its atoms.
    let is_free = view.theory.finite(group.plus).is_some()
        || equation.atoms.iter().all(|atom| !view.has_unknowns(atom.0));
    match equation.atoms[..] {
        [] => return Ok(Reply::Step(Step::Done)),
        [(atom, times)] if is_free || times.abs() == 1 => {
            let zero = zero(view, group, model);
            view.push(goal.child(atom, zero));
            return Ok(Reply::Step(Step::Done));
        }
        [(a, m), (b, n)] if (m == -n || group.inverse.is_none()) && (is_free || m.abs() == 1) => {
            view.push(goal.child(a, b));
            return Ok(Reply::Step(Step::Done));
        }
        _ => {}
    }
    if eliminate_in_group(view, &equation)? {
        return Ok(Reply::Step(Step::Done));
    }
    let atoms = &equation.atoms;
    if is_free && renamings::prune(view, goal, atoms) {
        return Ok(Reply::Step(Step::Done));
    }
    if let Some(stuck) = atoms.iter().position(|atom| view.is_unsettled(atom.0)) {
        let sign = atoms[stuck].1.signum();
        let mut rest: Combination =
            atoms.iter().map(|&(atom, times)| (atom, times * sign)).collect();
        rest[stuck].1 -= 1;
        let (rest, zero) = (combine(view, group, model, &rest)?, zero(view, group, model));
        let sum = view.join(group.plus, model, &[atoms[stuck].0, rest]);
        return Ok(Reply::Narrow(goal.child(sum, zero), Some(view.generics(sum))));
    }
    let is_nested = |view: &mut RuleView, at: usize| {
        view.flex(atoms[at].0).is_some() && !stands_alone(view, atoms, at)
    };
    if let Some(terminating) = view.theory.terminating()
        && (0..atoms.len()).any(|at| is_nested(view, at))
    {
        let whole = zero_goal(view, &equation, atoms)?;
        if let Some(reply) = nested::solve(view, terminating, whole)? {
            return Ok(reply);
        }
    }
    if !is_free || !offer_cancellations(view, &equation)? {
        if is_free && renamings::separate(view, goal, group, model, atoms)? {
            return Ok(Reply::Step(Step::Done));
        }
        offer_guesses(view, &equation)?;
    }
    if !view.has_offers() {
        return view.fail(Cause::Clash, goal);
    }
    Ok(Reply::Step(Step::wait(goal, Priority::Open)))
}

fn absorption(
    view: &mut RuleView,
    group: Group,
    atoms: &Combination,
    index: usize,
) -> Option<Absorption> {
    if is_atomic(view, group, atoms[index].0) {
        return None;
    }
    let (pattern, own) = (view.pattern(atoms[index].0)?, atoms[index].1);
    let mut parts = Combination::new();
    for (_, &(atom, times)) in
        atoms.iter().enumerate().filter(|&(other, atom)| other != index && atom.1 / own != 0)
    {
        parts.extend(view.clean_value(&pattern, atom, 0).map(|value| (value, -(times / own))));
    }
    let is_total = own.abs() == 1 && parts.len() + 1 == atoms.len();
    Some(Absorption { meta: pattern.meta, parts, is_total })
}

/// Whether the metavariable of atom number `index` occurs in no other atom.
fn stands_alone(view: &mut RuleView, atoms: &Combination, index: usize) -> bool {
    let meta = view.flex(atoms[index].0);
    meta.is_some_and(|meta| {
        (0..atoms.len()).all(|other| other == index || !view.occurs(meta, atoms[other].0))
    })
}

/// Solves for a pattern, or takes one step of Euclid's algorithm with it.
fn eliminate_in_group(view: &mut RuleView, equation: &Equation) -> Res<bool> {
    let Equation { goal, group, model, ref atoms } = *equation;
    let mut partial = None;
    for index in 0..atoms.len() {
        view.spend(atoms.len())?;
        let Some(absorption) = absorption(view, group, atoms, index) else { continue };
        if absorption.is_total {
            view.note("eliminate*", goal);
            let value = combine(view, group, model, &absorption.parts)?;
            view.bind(absorption.meta, value);
            return Ok(true);
        }
        let meta = absorption.meta;
        if partial.is_none()
            && !absorption.parts.is_empty()
            && (view.meta(meta).changes < MOST_ABSORPTIONS || !view.is_awaited(meta))
            && stands_alone(view, atoms, index)
        {
            partial = Some(absorption);
        }
    }
    let Some(Absorption { meta, mut parts, .. }) = partial else { return Ok(false) };
    view.note("absorb", goal);
    parts.push((view.successor(meta, view.is_awaited(meta)), 1));
    let value = combine(view, group, model, &parts)?;
    view.bind(meta, value);
    view.push(goal);
    Ok(true)
}

/// Offers alternatives that cover all unifiers, where one of four arguments shows that they do.
fn offer_cancellations(view: &mut RuleView, equation: &Equation) -> Res<bool> {
    let Equation { goal, group, model, ref atoms } = *equation;
    let (rigid, flex): (Vec<usize>, Vec<usize>) = (0..atoms.len())
        .partition(|&i| view.keeps_law(atoms[i].0) || is_atomic(view, group, atoms[i].0));
    let are_patterns = flex.iter().all(|&j| view.pattern(atoms[j].0).is_some());

    // A rigid atom cancels against another, or is a summand of a value that can hold it.
    for &a in &rigid {
        let mut holders = Vec::new();
        for &j in &flex {
            let reach = view.free_vars(atoms[j].0);
            let is_barred = (flex.len() == 1 && atoms[a].1 % atoms[j].1 != 0)
                || view.has_rigid_var(atoms[a].0, &|var| !reach.contains(&var))?;
            holders.extend((!is_barred).then_some(j));
        }
        if holders
            .iter()
            .all(|&j| are_patterns && atoms[j].1.abs() == 1 && stands_alone(view, atoms, j))
        {
            rigid.iter().try_for_each(|&b| offer_pair(view, equation, a, b))?;
            for j in holders {
                let (reach, mut vars) = (view.free_vars(atoms[j].0), view.free_vars(atoms[a].0));
                vars.retain(|var| reach.contains(var));
                let (mut rest, ty) = (atoms.clone(), view.type_of(goal.context, model));
                rest[a].0 = view.fresh_over(goal.context, &vars, &[], ty);
                // The new atom takes the place of the old one in the holder's value.
                let Some(Absorption { meta, mut parts, .. }) = absorption(view, group, &rest, j)
                else {
                    continue;
                };
                parts.push((view.fresh_value(&view.params(meta), ty), 1));
                let value = combine(view, group, model, &parts)?;
                let goals = [goal.child(rest[a].0, atoms[a].0), zero_goal(view, equation, &rest)?];
                view.offer_guess(
                    Transition::new("absorb", goals).binding(meta, value),
                    Price::FREE,
                );
            }
            return Ok(true);
        }
    }
    if !are_patterns {
        return Ok(false);
    }
    // If each value is smaller than some rigid atom, the largest of those is in no value.
    let mut loose = None;
    for meta in flex.iter().filter_map(|&j| view.flex(atoms[j].0)).collect::<Vec<_>>() {
        let mut is_bounded = false;
        if let Some(terminating) = view.theory.terminating() {
            for &a in &rigid {
                is_bounded = is_bounded || view.outgrows(terminating, atoms[a].0, meta, false)?;
            }
        }
        loose = loose.or((!is_bounded).then_some(meta));
    }
    let Some(loose) = loose else {
        for (index, &a) in rigid.iter().enumerate() {
            rigid[index + 1..].iter().try_for_each(|&b| offer_pair(view, equation, a, b))?;
        }
        return Ok(true);
    };
    // An occurrence inside an inner sum may cancel there.
    for &a in &rigid {
        if let Some((law, sum, context)) = inner_sum(view, atoms[a].0, loose, goal.context)? {
            return law.settle(view, goal, sum, context).map(|()| true);
        }
    }
    if !rigid.is_empty() || !(0..atoms.len()).all(|j| stands_alone(view, atoms, j)) {
        return Ok(false);
    }
    // Among patterns alone, each summand of one value is also a summand of another.
    let Some(pattern) = view.pattern(atoms[0].0) else { return Ok(false) };
    let mut parts = Combination::new();
    for &(other, _) in &atoms[1..] {
        let mut vars = view.free_vars(other);
        vars.retain(|var| pattern.place(*var).is_some());
        let part = view.fresh_over(goal.context, &vars, &[], view.meta(pattern.meta).result);
        parts.extend(view.rename(&pattern, part, 0).map(|value| (value, 1)));
    }
    if atoms.iter().any(|atom| atom.1.abs() != 1) {
        return Ok(false);
    }
    let value = combine(view, group, model, &parts)?;
    view.offer_guess(
        Transition::new("prune", [goal]).binding(pattern.meta, value),
        Price::OPERATOR,
    );
    Ok(true)
}

/// An outermost subterm with a law that can erase, in `term` that has `meta` and may still shrink.
fn inner_sum<'a>(
    view: &mut RuleView<'a>,
    term: TermId,
    meta: MetaId,
    context: Context,
) -> Res<Option<(&'a dyn Law, TermId, Context)>> {
    let mut pending = vec![(term, context)];
    while let Some((term, context)) = pending.pop() {
        view.tick()?;
        let term = view.whnf(term)?;
        if !view.occurs(meta, term) {
            continue;
        }
        if view.keeps_args(term) {
            for position in view.generics(term)..view.terms.arity(term) {
                let body = view.terms.open(view.terms.arg(term, position)).1;
                pending.push((body, view.context_of_arg(context, term, position)));
            }
        } else if let Some(law) =
            view.law(term).filter(|_| !view.theory.is_permutative(view.terms.head(term)))
        {
            return Ok(Some((law, term, context)));
        }
    }
    Ok(None)
}

/// Offers the ways to settle a stuck sum inside a goal: a change of variables that makes it
/// one metavariable, or else a cancellation in it, or none at all.
pub(super) fn offer_inner_sum(
    view: &mut RuleView,
    goal: Goal,
    group: Group,
    sum: TermId,
    context: Context,
) -> Res {
    let atoms = combination(view, group, sum)?;
    for index in 0..atoms.len() {
        if let Some(Absorption { meta, mut parts, is_total: true }) =
            absorption(view, group, &atoms, index)
            && view.meta(meta).changes < MOST_ABSORPTIONS
            && view.meta(meta).atomic_in == 0
        {
            parts.push((view.successor(meta, true), atoms[index].1));
            let value = combine(view, group, sum, &parts)?;
            view.offer_guess(
                Transition::new("absorb", [goal]).binding(meta, value),
                Price::OPERATOR,
            );
            return Ok(());
        }
    }
    let is_open = atoms.iter().any(|it| !view.keeps_law(it.0) && !is_atomic(view, group, it.0));
    if is_open
        && !view.keeps_law(sum)
        && aliens::bit(view, group) != 0
        && view.theory.terminating().is_some()
    {
        aliens::offer_roots(view, group, sum, &atoms, context);
        return Ok(());
    }
    view.offer_guess(Transition::new("freeze", [goal]).freezing(sum), Price::FREE);
    for (index, &(a, _)) in atoms.iter().enumerate() {
        for &(b, _) in &atoms[index + 1..] {
            if view.compare(a, b)? != Relation::Apart {
                view.offer_guess(
                    Transition::new("cancel", [Goal::new(a, b, context, goal.origin), goal]),
                    Price::OPERATOR,
                );
            }
        }
    }
    if is_open {
        offer_values(view, &Equation { goal, group, model: sum, atoms })?;
        view.offer_fallback();
    }
    Ok(())
}
