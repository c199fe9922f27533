//! A goal of a group, as one linear combination that must be zero.

use sos_kernel::TermId;

use super::Group;
use super::combination::{Combination, combine, zero};
use crate::rewrite::Relation;
use crate::step::{Price, RuleView, Transition};
use crate::store::{Goal, Res};

/// The equation `atoms = 0`.
pub(super) struct Equation {
    pub(super) goal: Goal,
    pub(super) group: Group,
    /// A term with the group's type arguments.
    pub(super) model: TermId,
    pub(super) atoms: Combination,
}

pub(super) fn zero_goal(
    view: &mut RuleView,
    equation: &Equation,
    atoms: &Combination,
) -> Res<Goal> {
    let Equation { goal, group, model, .. } = *equation;
    Ok(goal.child(combine(view, group, model, atoms)?, zero(view, group, model)))
}

/// Offers to unify two rigid atoms.
pub(super) fn offer_pair(view: &mut RuleView, equation: &Equation, a: usize, b: usize) -> Res {
    let mut atoms = equation.atoms.clone();
    if a != b && view.compare(atoms[a].0, atoms[b].0)? != Relation::Apart {
        let pair = equation.goal.child(atoms[a].0, atoms[b].0);
        atoms[b].0 = atoms[a].0;
        let rest = zero_goal(view, equation, &atoms)?;
        view.offer_guess(Transition::new("cancel", [pair, rest]), Price::FREE);
    }
    Ok(())
}
