//! The guesses of Boolean unification: which rigid atoms are equal, and which is in no value.
//!
//! They are those of Baader and Schulz's combination method, made one at a time and on demand.

use sos_kernel::{Cause, TermId};

use super::Boolean;
use super::diagram::{Diagrams, Node, ZERO};
use super::elimination::Equation;
use crate::laws::shared::projections;
use crate::rewrite::Form;
use crate::step::{Price, Reply, RuleView, Step, Transition};
use crate::store::{Context, Goal, Priority, Res};

/// A guessed value is a function of at most this many parameters.
const MOST_PARAMETERS: usize = 3;

/// For a stuck term inside another law's goal: the likely guesses, that it does not depend on one
/// of its atoms, and the paper's rules for the rest.
pub(super) fn offer_losses(
    view: &mut RuleView,
    law: &Boolean,
    goal: Goal,
    term: TermId,
    context: Context,
) -> Res {
    let (mut diagrams, nodes) = Diagrams::read(view, law, term, &[term])?;
    for atom in diagrams.support(nodes[0])? {
        if diagrams.view.has_unknowns(diagrams.atoms[atom]) {
            let (high, low) = diagrams.cases(nodes[0], atom)?;
            let same = Goal::new(diagrams.write(high)?, diagrams.write(low)?, context, goal.origin);
            diagrams.view.offer_guess(Transition::new("cancel", [same, goal]), Price::OPERATOR);
        }
    }
    view.offer_fallback();
    Ok(())
}

impl Equation<'_, '_> {
    pub(super) fn guess(&mut self) -> Res<Reply> {
        let (rigid, open) = self.by_form();
        let is_stuck =
            |&&atom: &&usize| matches!(self.diagrams.view.form(self.term(atom)), Form::Stuck(_));
        if let Some(&atom) = open.iter().rev().find(is_stuck) {
            return self.narrow(atom);
        }
        if !self.is_free
            || !(self.offer_one_atom(&rigid, &open)? || self.offer_largest(&rigid, &open)?)
        {
            self.offer_likely(&rigid, &open)?;
            self.diagrams.view.offer_fallback();
        }
        if !self.diagrams.view.has_offers() {
            return self.diagrams.view.fail(Cause::Clash, self.goal);
        }
        Ok(Reply::Step(Step::wait(self.goal, Priority::Open)))
    }

    /// The goal as `a·(f(0) xor f(1)) = f(0)`, in which the stuck atom `a` occurs once.
    fn narrow(&mut self, atom: usize) -> Res<Reply> {
        let diagrams = &mut self.diagrams;
        let (high, low) = diagrams.cases(self.function, atom)?;
        let change = diagrams.xor(high, low)?;
        let args = [diagrams.atoms[atom], diagrams.write(change)?];
        let left = diagrams.build(diagrams.law.algebra.roles.times, &args);
        Ok(Reply::Narrow(self.goal.child(left, diagrams.write(low)?), Some(diagrams.types.len())))
    }

    /// Offers that `atom` equals `term`, which then takes its place as `node`.
    fn offer_equal(&mut self, atom: usize, term: TermId, node: Node, price: Price) -> Res {
        let (high, low) = self.diagrams.cases(self.function, atom)?;
        let rest = self.diagrams.choose(node, high, low)?;
        let goals = [self.goal.child(term, self.term(atom)), self.zero_goal(rest)?];
        self.diagrams.view.offer_guess(Transition::new("cancel", goals), price);
        Ok(())
    }

    /// Covers the unifiers under which no value has one of these atoms: that atom equals another
    /// rigid one, or the equation holds whatever it is.
    fn offer_absent(&mut self, atoms: &[usize], rigid: &[usize], price: Price) -> Res {
        for (place, &atom) in atoms.iter().enumerate() {
            let rest = self.for_all(atom)?;
            if self.diagrams.test(rest).is_some() {
                let goal = self.zero_goal(rest)?;
                self.diagrams.view.offer_guess(Transition::new("cancel", [goal]), price);
            }
            for other in self.partners(atom, rigid)? {
                if !atoms[..place].contains(&other) {
                    let node = self.diagrams.atom(other);
                    self.offer_equal(atom, self.term(other), node, price)?;
                }
            }
        }
        Ok(())
    }

    /// Looks for a rigid atom that a value can have only once the atom has lost a variable.
    fn offer_one_atom(&mut self, rigid: &[usize], flex: &[usize]) -> Res<bool> {
        'atoms: for &atom in rigid {
            let (own, mut scopes) = (self.vars(atom), Vec::new());
            for &holder in flex {
                let mut scope = self.vars(holder);
                scope.retain(|var| own.contains(var));
                if !self.is_barred(atom, holder)? && !scopes.contains(&scope) {
                    if scope.len() == own.len() {
                        continue 'atoms;
                    }
                    scopes.push(scope);
                }
            }
            self.offer_absent(&[atom], rigid, Price::FREE)?;
            for scope in scopes {
                // The atom keeps its root, so that the rest does not take it for an unknown.
                let view = &mut *self.diagrams.view;
                let over = view.fresh_over(self.goal.context, &scope, &[], self.ty);
                let params = view.flex(over).map(|meta| view.params(meta)).unwrap_or_default();
                let root = view.imitation(self.diagrams.atoms[atom], &params);
                let new = view.at_args_of(root, over);
                let node = self.diagrams.add_atom(new);
                self.offer_equal(atom, new, node, Price::FREE)?;
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// If each unknown stands inside some rigid atom, the deepest of those is in no value.
    fn offer_largest(&mut self, rigid: &[usize], flex: &[usize]) -> Res<bool> {
        let mut containers = Vec::new();
        for &inner in flex {
            let mut found = None;
            for &atom in containers.iter().chain(rigid) {
                if found.is_none() && self.contains(atom, inner)? {
                    found = Some(atom);
                }
            }
            let Some(atom) = found else { return Ok(false) };
            containers.extend((!containers.contains(&atom)).then_some(atom));
        }
        self.offer_absent(&containers, rigid, Price::FREE).map(|()| true)
    }

    /// Guesses that do not cover: an atom is in no value, or a value is a function of its
    /// parameters of the algebra's type alone.
    fn offer_likely(&mut self, rigid: &[usize], flex: &[usize]) -> Res {
        let mut open = rigid.to_vec();
        open.retain(|&atom| self.diagrams.view.has_unknowns(self.diagrams.atoms[atom]));
        self.offer_absent(&open, rigid, Price::OPERATOR)?;
        let terms = flex.iter().map(|&atom| self.term(atom));
        let mut terms: Vec<_> =
            terms.filter(|&it| self.diagrams.view.terms.arity(it) > 0).collect();
        terms.sort_by_key(|&term| self.diagrams.view.pattern(term).is_some());
        let Some(meta) = terms.first().and_then(|&term| self.diagrams.view.flex(term)) else {
            return Ok(());
        };
        let mut params = projections(self.diagrams.view, meta)?;
        params.truncate(MOST_PARAMETERS);
        let mut cases = vec![ZERO; 1 << params.len()];
        for case in &mut cases {
            let new = self.diagrams.view.fresh_value(&[], self.ty);
            *case = self.diagrams.add_atom(new);
        }
        for param in params {
            self.diagrams.add_atom(param);
            let atom = self.diagrams.atoms.len() - 1;
            cases =
                cases.chunks(2).map(|pair| self.diagrams.node(atom, pair[0], pair[1])).collect();
        }
        let transition = Transition::new("project", [self.goal]);
        let transition = transition.binding(meta, self.diagrams.write(cases[0])?);
        self.diagrams.view.offer_guess(transition, Price::OPERATOR);
        Ok(())
    }
}
