//! The steps of Boolean unification that need no guess.
//!
//! A goal says that one function of its atoms is zero. Boole's elimination solves that for a
//! pattern in any Boolean algebra. The other steps need the algebra to be free over its rigid atoms.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use sos_kernel::{Cause, MetaId, TermId, Terms};

use super::Boolean;
use super::diagram::{Diagrams, Node, ONE, ZERO};
use crate::laws::shared::can_hold;
use crate::rewrite::Relation;
use crate::step::{Reply, RuleView, Step};
use crate::store::{Goal, Res};

/// Among more unknowns than this, none is sought that the equation determines.
const FEW_UNKNOWNS: usize = 32;

/// Among more than this, those that stay free are renamed too. The new unknowns would otherwise come
/// after all of them, and in that order the diagrams of the answer may be exponential.
const FEW_NAMES: usize = 8;

pub(super) type Vars = SmallVec<[u32; 8]>;

/// The equation `function = 0`.
pub(super) struct Equation<'v, 'a> {
    pub(super) diagrams: Diagrams<'v, 'a>,
    pub(super) goal: Goal,
    pub(super) ty: TermId,
    pub(super) function: Node,
    /// The atoms that the function depends on, the last first.
    pub(super) support: Vec<usize>,
    /// Every instance is a function of finitely many rigid atoms, between which no law holds.
    pub(super) is_free: bool,
    /// The new unknown for each pattern that is still to be solved for.
    successors: BTreeMap<usize, TermId>,
    /// The values found so far. They are bound at the end, so that a refutation shows none.
    values: Vec<(MetaId, TermId)>,
}

pub(super) fn solve(view: &mut RuleView, law: &Boolean, goal: Goal, model: TermId) -> Res<Reply> {
    let (ty, finite) =
        (view.type_of(goal.context, model), view.theory.finite(law.algebra.roles.plus));
    let (mut diagrams, sides) = Diagrams::read(view, law, model, &[goal.left, goal.right])?;
    let given = diagrams.xor(sides[0], sides[1])?;
    let is_free =
        finite.is_some() || diagrams.atoms.iter().all(|&it| !diagrams.view.has_unknowns(it));
    let (support, successors, values) = Default::default();
    let mut equation =
        Equation { diagrams, goal, ty, function: given, support, is_free, successors, values };
    equation.diagrams.view.note("cancel", goal);
    loop {
        match equation.function {
            ZERO => break,
            ONE => return equation.diagrams.view.fail(Cause::Clash, goal),
            function => equation.support = equation.diagrams.support(function)?,
        }
        if !equation.eliminate()? && !equation.quantify()? {
            break;
        }
    }
    if equation.function == ZERO && equation.successors.len() > FEW_NAMES {
        equation.rename_rest();
    }
    for (meta, value) in std::mem::take(&mut equation.values) {
        equation.diagrams.view.note("eliminate*", goal);
        equation.diagrams.view.bind(meta, value);
    }
    if equation.function == ZERO
        || equation.split()?
        || equation.interpolate()?
        || equation.purify()?
        || equation.isolate()?
    {
        return Ok(Reply::Step(Step::Done));
    }
    if equation.function != given {
        equation.push(equation.function)?;
        return Ok(Reply::Step(Step::Done));
    }
    equation.guess()
}

impl Equation<'_, '_> {
    pub(super) fn term(&self, atom: usize) -> TermId {
        self.diagrams.atoms[atom]
    }

    pub(super) fn vars(&mut self, atom: usize) -> Vars {
        self.diagrams.view.free_vars(self.diagrams.atoms[atom])
    }

    /// The rigid atoms, and the others.
    pub(super) fn by_form(&self) -> (Vec<usize>, Vec<usize>) {
        self.support.iter().partition(|&&atom| self.diagrams.view.is_rigid(self.term(atom)))
    }

    pub(super) fn zero_goal(&mut self, function: Node) -> Res<Goal> {
        Ok(self.goal.child(self.diagrams.write(function)?, self.diagrams.write(ZERO)?))
    }

    pub(super) fn push(&mut self, function: Node) -> Res {
        let goal = self.zero_goal(function)?;
        self.diagrams.view.push(goal);
        Ok(())
    }

    /// Solves for a pattern that can hold all the other atoms.
    ///
    /// `f(X) = 0` says `f(0) ≤ X ≤ f(1)'`. So `X` is `f(0) + H·f(1)'`, and `f(0)·f(1) = 0` remains.
    /// Every unifier is an instance, with its own value of `X` for `H`.
    fn eliminate(&mut self) -> Res<bool> {
        let Equation { diagrams, support, function, successors, values, .. } = self;
        let is_inert = |terms: &Terms, it| {
            terms.loose(it) == 0 && (terms.arity(it) == 0 || !terms.has_metas(it))
        };
        let mut awkward = support.clone();
        awkward.retain(|&atom| !is_inert(diagrams.view.terms, diagrams.atoms[atom]));
        let mut chosen = None;
        for &atom in support.iter() {
            let Some(pattern) = diagrams.view.pattern(diagrams.atoms[atom]) else { continue };
            diagrams.view.spend(awkward.len())?;
            let mut others = awkward.iter().filter(|&&other| other != atom);
            if !others
                .all(|&it| diagrams.view.clean_value(&pattern, diagrams.atoms[it], 0).is_some())
            {
                continue;
            }
            let (high, low) = diagrams.cases(*function, atom)?;
            // One that needs no new unknown gives the smaller unifier.
            let is_determined = diagrams.or(high, low)? == ONE;
            if is_determined || chosen.is_none() {
                chosen = Some((atom, pattern, high, low, is_determined));
            }
            if is_determined || support.len() > FEW_UNKNOWNS {
                break;
            }
        }
        let Some((atom, pattern, high, low, is_determined)) = chosen else { return Ok(false) };
        if !is_determined {
            // They are made in the order of the old ones, which the answer then keeps.
            for &other in support.iter().rev() {
                let (view, term) = (&mut *diagrams.view, diagrams.atoms[other]);
                if let Some(meta) = view.flex(term).filter(|_| !successors.contains_key(&other)) {
                    let value = view.successor(meta, false);
                    successors.insert(other, view.at_args_of(value, term));
                }
            }
            diagrams.replace_atom(atom, successors[&atom]);
        }
        *function = diagrams.and(high, low)?;
        // The other unknowns will make the rest zero, so the bounds matter only there.
        let care = diagrams.not(*function)?;
        let mut value = diagrams.simplify(low, care)?;
        if !is_determined {
            let (excluded, own) = (diagrams.simplify(high, care)?, diagrams.atom(atom));
            let upper = diagrams.not(excluded)?;
            value = diagrams.choose(own, upper, value)?;
        }
        let value = diagrams.write(value)?;
        let value = diagrams.view.rename(&pattern, value, 0).expect("it can hold each atom");
        values.push((pattern.meta, value));
        Ok(true)
    }

    /// Gives its new unknown to each one without parameters that has not been solved for.
    fn rename_rest(&mut self) {
        let solved: FxHashSet<MetaId> = self.values.iter().map(|value| value.0).collect();
        for (&atom, &new) in &self.successors {
            let (term, view) = (self.diagrams.atoms[atom], &*self.diagrams.view);
            let is_free = |meta: &MetaId| term != new && !solved.contains(meta);
            let meta = view.flex(term).filter(|meta| view.terms.arity(term) == 0 && is_free(meta));
            self.values.extend(meta.map(|meta| (meta, new)));
        }
    }

    /// Whether no instance of the atom `holder` has that of the rigid `atom` for one of its atoms.
    pub(super) fn is_barred(&mut self, atom: usize, holder: usize) -> Res<bool> {
        let (outer, term) = (self.term(holder), self.term(atom));
        Ok(!can_hold(self.diagrams.view, outer, term)? || self.contains(atom, holder)?)
    }

    /// Whether every instance of the rigid `atom` has that of the pattern `inner` inside it.
    pub(super) fn contains(&mut self, atom: usize, inner: usize) -> Res<bool> {
        let (term, inner, view) = (self.term(atom), self.term(inner), &mut *self.diagrams.view);
        match view.pattern(inner).zip(view.theory.terminating()) {
            Some((pattern, terminating)) => view.outgrows(terminating, term, pattern.meta, false),
            None => Ok(false),
        }
    }

    /// The other rigid atoms that an instance may make equal to `atom`.
    pub(super) fn partners(&mut self, atom: usize, rigid: &[usize]) -> Res<Vec<usize>> {
        let (term, mut partners) = (self.term(atom), Vec::new());
        let has_metas = self.diagrams.view.terms.has_metas(term);
        for &other in rigid.iter().filter(|&&other| other != atom) {
            let (other_term, view) = (self.term(other), &mut *self.diagrams.view);
            if (has_metas || view.terms.has_metas(other_term))
                && view.compare(term, other_term)? != Relation::Apart
            {
                partners.push(other);
            }
        }
        Ok(partners)
    }

    /// The function that is zero if this one is, both where `atom` is true and where it is false.
    pub(super) fn for_all(&mut self, atom: usize) -> Res<Node> {
        let (high, low) = self.diagrams.cases(self.function, atom)?;
        self.diagrams.or(high, low)
    }

    /// Drops the rigid atoms that the instance of no other atom can have.
    fn quantify(&mut self) -> Res<bool> {
        let ((rigid, open), given) = (self.by_form(), self.function);
        'atoms: for &atom in rigid.iter().filter(|_| self.is_free).collect::<Vec<_>>() {
            for &holder in &open {
                if !self.is_barred(atom, holder)? {
                    continue 'atoms;
                }
            }
            self.diagrams.view.spend(rigid.len() / 16)?;
            if self.function > ONE && self.partners(atom, &rigid)?.is_empty() {
                self.function = self.for_all(atom)?;
            }
        }
        Ok(self.function != given)
    }

    /// Leaves to the other rules an atom that must be a constant, or two that must be equal.
    fn split(&mut self) -> Res<bool> {
        let Equation { diagrams, support, function, goal, .. } = self;
        let mut goals = Vec::new();
        for &atom in support.iter() {
            let (value, rest) = match diagrams.cases(*function, atom)? {
                (ONE, rest) => (ZERO, rest),
                (rest, ONE) => (ONE, rest),
                _ => continue,
            };
            goals.push(goal.child(diagrams.atoms[atom], diagrams.write(value)?));
            *function = rest;
        }
        if let (&[a, b], true) = (&support[..], goals.is_empty()) {
            let both = [diagrams.atom(a), diagrams.atom(b)];
            if diagrams.xor(both[0], both[1])? == *function {
                goals.push(goal.child(diagrams.atoms[b], diagrams.atoms[a]));
                *function = ZERO;
            }
        }
        if goals.is_empty() {
            return Ok(false);
        }
        self.push(self.function)?;
        self.diagrams.view.push_all(goals);
        Ok(true)
    }
}
