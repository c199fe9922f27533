//! The steps of Boolean unification that need no guess.
//!
//! A goal says that one function of its atoms is zero. Boole's elimination solves that for a
//! pattern in any Boolean algebra. The other steps need the algebra to be free over its rigid atoms.

use smallvec::SmallVec;
use sos_kernel::{Cause, TermId};

use super::Boolean;
use super::diagram::{Diagrams, Node, ONE, ZERO};
use crate::rewrite::{Form, Relation};
use crate::step::{Reply, RuleView, Step};
use crate::store::{Goal, Res, Root};

/// Among more unknowns than this, none is sought that the equation determines.
const FEW_UNKNOWNS: usize = 32;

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
}

pub(super) fn solve(view: &mut RuleView, law: &Boolean, goal: Goal, model: TermId) -> Res<Reply> {
    let (ty, finite) =
        (view.type_of(goal.context, model), view.theory.finite(law.algebra.roles.plus));
    let (mut diagrams, sides) = Diagrams::read(view, law, model, &[goal.left, goal.right])?;
    let given = diagrams.xor(sides[0], sides[1])?;
    let is_free =
        finite.is_some() || diagrams.atoms.iter().all(|&it| !diagrams.view.has_unknowns(it));
    let mut equation =
        Equation { diagrams, goal, ty, function: given, support: Vec::new(), is_free };
    equation.diagrams.view.note("cancel", goal);
    loop {
        match equation.function {
            ZERO => return Ok(Reply::Step(Step::Done)),
            ONE => return equation.diagrams.view.fail(Cause::Clash, goal),
            function => equation.support = equation.diagrams.support(function)?,
        }
        if !equation.eliminate()? && !equation.quantify()? {
            break;
        }
    }
    if equation.split()? || equation.interpolate()? || equation.purify()? {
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

    fn push(&mut self, function: Node) -> Res {
        let goal = self.zero_goal(function)?;
        self.diagrams.view.push(goal);
        Ok(())
    }

    /// Solves for a pattern that can hold all the other atoms.
    ///
    /// `f(X) = 0` says `f(0) ≤ X ≤ f(1)'`. So `X` is `f(0) + H·f(1)'`, and `f(0)·f(1) = 0` remains.
    /// Every unifier is an instance, with its own value of `X` for `H`.
    fn eliminate(&mut self) -> Res<bool> {
        let Equation { diagrams, support, function, goal, .. } = self;
        let is_inert = |terms: &sos_kernel::Terms, it| {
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
            let new = diagrams.view.successor(pattern.meta, false);
            let new = diagrams.view.at_args_of(new, diagrams.atoms[atom]);
            diagrams.replace_atom(atom, new);
        }
        let (upper, own) = (diagrams.choose(high, low, ONE)?, diagrams.atom(atom));
        let value = diagrams.choose(own, upper, low)?;
        let value = diagrams.write(value)?;
        let value = diagrams.view.rename(&pattern, value, 0).expect("it can hold each atom");
        diagrams.view.note("eliminate*", *goal);
        diagrams.view.bind(pattern.meta, value);
        *function = diagrams.and(high, low)?;
        Ok(true)
    }

    /// Whether no instance of the atom `holder` has that of the rigid `atom` for one of its atoms.
    pub(super) fn is_barred(&mut self, atom: usize, holder: usize) -> Res<bool> {
        let (reach, term) = (self.vars(holder), self.term(atom));
        Ok(self.diagrams.view.has_rigid_var(term, &|var| !reach.contains(&var))?
            || self.contains(atom, holder)?)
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

    /// Separates the atoms that alone have some variable, for scopes that are not nested.
    ///
    /// The function is a sum of products `a·b`, with those atoms in `a` only. By Craig's theorem
    /// `a·b = 0` just if `a ≤ Z` and `Z·b = 0`, for some `Z` over the variables that both have.
    /// Each new goal has fewer variables.
    fn interpolate(&mut self) -> Res<bool> {
        let support = self.support.clone();
        let vars: Vec<Vars> = support.iter().map(|&atom| self.vars(atom)).collect();
        let within = |a: &Vars, b: &Vars| a.iter().all(|var| b.contains(var));
        for (scope, &atom) in vars.iter().zip(&support) {
            if !self.is_free || scope.is_empty() || self.diagrams.view.is_rigid(self.term(atom)) {
                continue;
            }
            self.diagrams.view.spend(vars.len())?;
            let outside: Vec<&Vars> = vars.iter().filter(|own| !within(own, scope)).collect();
            let mut shared = scope.clone();
            shared.retain(|var| outside.iter().any(|own| own.contains(var)));
            if outside.is_empty() || shared.len() == scope.len() {
                continue;
            }
            let private = vars.iter().zip(&support);
            let private = private.filter(|(own, _)| within(own, scope) && !within(own, &shared));
            let products = self.products(private.map(|(_, &atom)| atom))?;
            let (diagrams, mut inner, mut outer) = (&mut self.diagrams, ZERO, ZERO);
            for (mut rest, own) in products {
                if rest != ONE {
                    let new = diagrams.view.fresh_over(self.goal.context, &shared, &[], self.ty);
                    let bound = diagrams.add_atom(new);
                    let part = diagrams.and(bound, rest)?;
                    (outer, rest) = (diagrams.or(outer, part)?, diagrams.not(bound)?);
                }
                let part = diagrams.and(own, rest)?;
                inner = diagrams.or(inner, part)?;
            }
            self.push(outer)?;
            return self.push(inner).map(|()| true);
        }
        Ok(false)
    }

    /// Each function but zero that values for these atoms leave, and the condition that they do.
    fn products(&mut self, atoms: impl Iterator<Item = usize>) -> Res<Vec<(Node, Node)>> {
        let (diagrams, mut products) = (&mut self.diagrams, vec![(self.function, ONE)]);
        for atom in atoms {
            let mut next = std::collections::BTreeMap::new();
            for (rest, condition) in products {
                diagrams.view.hold(next.len())?;
                let (high, low) = diagrams.cases(rest, atom)?;
                for (rest, yes, no) in [(high, ONE, ZERO), (low, ZERO, ONE)] {
                    let (literal, known) =
                        (diagrams.node(atom, yes, no), next.entry(rest).or_insert(ZERO));
                    let case = diagrams.and(condition, literal)?;
                    *known = diagrams.or(*known, case)?;
                }
            }
            products = next.into_iter().filter(|product| product.0 != ZERO).collect();
        }
        Ok(products)
    }

    /// Names a term of the algebra inside a rigid atom, which may or may not lose an unknown of the
    /// equation. The atom then has the new unknown for good, and the equation says what that is.
    fn purify(&mut self) -> Res<bool> {
        let (rigid, open) = self.by_form();
        let flex = open.iter().filter_map(|&atom| self.diagrams.view.flex(self.term(atom)));
        let metas: Vec<_> = flex.collect();
        for atom in rigid {
            let Some((pure, name, inner)) = self.extract(self.term(atom), &metas)? else {
                continue;
            };
            let diagrams = &mut self.diagrams;
            diagrams.replace_atom(atom, pure);
            // The term is read as a function again with the new goal.
            let (name, inner) = (diagrams.add_atom(name), diagrams.add_atom(inner));
            let difference = diagrams.xor(name, inner)?;
            let function = diagrams.or(self.function, difference)?;
            return self.push(function).map(|()| true);
        }
        Ok(false)
    }

    /// The rigid `term` with a new unknown for one such part, that unknown, and the part.
    fn extract(
        &mut self,
        term: TermId,
        metas: &[sos_kernel::MetaId],
    ) -> Res<Option<(TermId, TermId, TermId)>> {
        for position in self.diagrams.view.generics(term)..self.diagrams.view.terms.arity(term) {
            let Diagrams { view, law, .. } = &mut self.diagrams;
            let arg = view.whnf(view.terms.arg(term, position))?;
            view.spend(metas.len())?;
            if view.terms.open(arg).0 > 0 || !metas.iter().any(|&meta| view.occurs(meta, arg)) {
                continue;
            }
            let ty = view.type_of(self.goal.context, arg);
            let found = if matches!(view.form(arg), Form::Stuck(_))
                && law.member(view.terms.op(arg)).is_some()
                && view.same(ty, self.ty)?
            {
                let vars = view.free_vars(arg);
                let name = view.fresh_over(self.goal.context, &vars, &[], ty);
                Some((name, name, arg))
            } else if view.keeps_args(arg) {
                sos_kernel::stack::grow(|| self.extract(arg, metas))?
            } else {
                None
            };
            if let Some((part, name, inner)) = found {
                let view = &mut *self.diagrams.view;
                let (pure, root) = (view.with_arg(term, position, part), view.memo(term).root);
                if matches!(root, Root::Frozen | Root::Irreducible) {
                    view.assume(pure, root);
                }
                return Ok(Some((pure, name, inner)));
            }
        }
        Ok(None)
    }
}
