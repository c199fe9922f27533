//! Unification in exclusive-or and Abelian groups, by elimination.
//!
//! A goal is one linear combination of atoms that must be zero. A change of variables loses no
//! unifier, so patterns absorb whatever they can express. A rigid atom that none can hold must
//! cancel against another, and that is the only guess.

use crate::engine::compile::{Group, Structure};
use crate::engine::machine::{Context, Goal, Machine, Res, Tier};
use crate::engine::rewrite::{Combination, Form, Relation};
use crate::engine::rules::{Price, Script};
use sos_kernel::{Cause, Head, MetaId, TermId};

/// A change of variables that simplifies one sum can unsettle another, so that is risked only this
/// often for one unknown.
const MOST_ABSORPTIONS: u8 = 2;

/// The equation `atoms = 0`.
struct Equation {
    goal: Goal,
    group: Group,
    /// A term with the group's type arguments.
    model: TermId,
    atoms: Combination,
}

/// What a pattern can take over from an equation.
struct Absorption {
    meta: MetaId,
    /// The atoms' values over the pattern's parameters, with their coefficients in its value.
    parts: Combination,
    /// The pattern has a unit coefficient, and takes all the other atoms.
    is_total: bool,
}

impl Machine<'_> {
    pub(super) fn solve_in_group(&mut self, goal: Goal, group: Group, model: TermId) -> Res {
        let atoms = self.weighted_sum(group, vec![(goal.left, 1), (goal.right, -1)])?;
        let equation = Equation { goal, group, model, atoms };
        self.note("cancel", goal);
        // Where some term has no head normal form, the group need not be free over its atoms.
        let is_free = self.theory.op(group.plus).finite
            || equation.atoms.iter().all(|atom| !self.has_unknowns(atom.0));
        match equation.atoms[..] {
            [] => return Ok(()),
            [(atom, times)] if is_free || times.abs() == 1 => {
                let zero = self.join(group.plus, model, &[]);
                self.push(goal.child(atom, zero));
                return Ok(());
            }
            [(a, m), (b, n)]
                if (m == -n || group.inverse.is_none()) && (is_free || m.abs() == 1) =>
            {
                self.push(goal.child(a, b));
                return Ok(());
            }
            _ => {}
        }
        if self.eliminate_in_group(&equation)? {
            return Ok(());
        }
        let atoms = &equation.atoms;
        if let Some(stuck) =
            atoms.iter().position(|atom| matches!(self.form(atom.0), Form::Stuck(_)))
        {
            let sign = atoms[stuck].1.signum();
            let mut rest: Combination =
                atoms.iter().map(|&(atom, times)| (atom, times * sign)).collect();
            rest[stuck].1 -= 1;
            let (rest, zero) =
                (self.combine(group, model, &rest)?, self.join(group.plus, model, &[]));
            let sum = self.join(group.plus, model, &[atoms[stuck].0, rest]);
            return self.narrow_at(goal.child(sum, zero), Some(self.generics(sum)));
        }
        let start = self.offers();
        if !is_free || !self.offer_cancellations(&equation)? {
            self.offer_guesses(&equation)?;
        }
        if self.offers() == start {
            return self.fail(Cause::Clash, goal);
        }
        self.park_on_all(goal, start, Tier::Open)
    }

    fn absorption(&mut self, atoms: &Combination, index: usize) -> Option<Absorption> {
        let (pattern, own) = (self.pattern(atoms[index].0)?, atoms[index].1);
        let mut parts = Combination::new();
        for (_, &(atom, times)) in
            atoms.iter().enumerate().filter(|&(other, atom)| other != index && atom.1 / own != 0)
        {
            parts.extend(self.clean_value(&pattern, atom, 0).map(|value| (value, -(times / own))));
        }
        let is_total = own.abs() == 1 && parts.len() + 1 == atoms.len();
        Some(Absorption { meta: pattern.meta, parts, is_total })
    }

    /// Whether the metavariable of atom number `index` occurs in no other atom.
    fn stands_alone(&mut self, atoms: &Combination, index: usize) -> bool {
        let meta = self.flex(atoms[index].0);
        meta.is_some_and(|meta| {
            (0..atoms.len()).all(|other| other == index || !self.occurs(meta, atoms[other].0))
        })
    }

    /// Solves for a pattern, or takes one step of Euclid's algorithm with it.
    fn eliminate_in_group(&mut self, equation: &Equation) -> Res<bool> {
        let Equation { goal, group, model, ref atoms } = *equation;
        let mut partial = None;
        for index in 0..atoms.len() {
            self.spend(atoms.len())?;
            let Some(absorption) = self.absorption(atoms, index) else { continue };
            if absorption.is_total {
                self.note("eliminate*", goal);
                let value = self.combine(group, model, &absorption.parts)?;
                self.bind(absorption.meta, value);
                return Ok(true);
            }
            let meta = absorption.meta;
            if partial.is_none()
                && !absorption.parts.is_empty()
                && (self.meta(meta).absorptions < MOST_ABSORPTIONS || !self.state.is_awaited(meta))
                && self.stands_alone(atoms, index)
            {
                partial = Some(absorption);
            }
        }
        let Some(Absorption { meta, mut parts, .. }) = partial else { return Ok(false) };
        self.note("absorb", goal);
        parts.push((self.successor(meta, self.state.is_awaited(meta)), 1));
        let value = self.combine(group, model, &parts)?;
        self.bind(meta, value);
        self.push(goal);
        Ok(true)
    }

    /// The new metavariable that takes the place of `meta` in a change of variables.
    fn successor(&mut self, meta: MetaId, may_unsettle: bool) -> TermId {
        let value = self.fresh_value(&self.params(meta), self.meta(meta).result);
        if let Some(new) = self.flex(value) {
            self.state.metas[new.index()].absorptions =
                self.meta(meta).absorptions + u8::from(may_unsettle);
        }
        value
    }

    fn zero_goal(&mut self, equation: &Equation, atoms: &Combination) -> Res<Goal> {
        let Equation { goal, group, model, .. } = *equation;
        Ok(goal.child(self.combine(group, model, atoms)?, self.join(group.plus, model, &[])))
    }

    /// Offers to unify two rigid atoms.
    fn offer_pair(&mut self, equation: &Equation, a: usize, b: usize) -> Res {
        let mut atoms = equation.atoms.clone();
        if a != b && self.compare(atoms[a].0, atoms[b].0)? != Relation::Apart {
            let pair = equation.goal.child(atoms[a].0, atoms[b].0);
            atoms[b].0 = atoms[a].0;
            let rest = self.zero_goal(equation, &atoms)?;
            self.offer_script(Script::new("cancel", [pair, rest]), Price::FREE);
        }
        Ok(())
    }

    /// Offers alternatives that cover all unifiers, where one of four arguments shows that they do.
    fn offer_cancellations(&mut self, equation: &Equation) -> Res<bool> {
        let Equation { goal, group, model, ref atoms } = *equation;
        let (rigid, flex): (Vec<usize>, Vec<usize>) =
            (0..atoms.len()).partition(|&i| self.is_rigid(atoms[i].0));
        let are_patterns = flex.iter().all(|&j| self.pattern(atoms[j].0).is_some());
        let is_finite = !self.theory.diverges;
        // A rigid atom cancels against another, or is a summand of a value that can hold it.
        for &a in &rigid {
            let mut holders = Vec::new();
            for &j in &flex {
                let reach = self.free_vars(atoms[j].0);
                let is_barred = (flex.len() == 1 && atoms[a].1 % atoms[j].1 != 0)
                    || self.has_rigid_var(atoms[a].0, &|var| !reach.contains(&var))?;
                holders.extend((!is_barred).then_some(j));
            }
            if holders
                .iter()
                .all(|&j| are_patterns && atoms[j].1.abs() == 1 && self.stands_alone(atoms, j))
            {
                rigid.iter().try_for_each(|&b| self.offer_pair(equation, a, b))?;
                for j in holders {
                    let (reach, mut vars) =
                        (self.free_vars(atoms[j].0), self.free_vars(atoms[a].0));
                    vars.retain(|var| reach.contains(var));
                    let (mut rest, ty) = (atoms.clone(), self.type_of(goal.context, model));
                    rest[a].0 = self.fresh_over(goal.context, &vars, &[], ty);
                    // The new atom takes the place of the old one in the holder's value.
                    let Some(Absorption { meta, mut parts, .. }) = self.absorption(&rest, j) else {
                        continue;
                    };
                    parts.push((self.fresh_value(&self.params(meta), ty), 1));
                    let value = self.combine(group, model, &parts)?;
                    let goals =
                        [goal.child(rest[a].0, atoms[a].0), self.zero_goal(equation, &rest)?];
                    self.offer_script(
                        Script::new("absorb", goals).binding(meta, value),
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
        for meta in flex.iter().filter_map(|&j| self.flex(atoms[j].0)).collect::<Vec<_>>() {
            let mut is_bounded = false;
            for &a in &rigid {
                is_bounded = is_bounded || (is_finite && self.outgrows(atoms[a].0, meta, false)?);
            }
            loose = loose.or((!is_bounded).then_some(meta));
        }
        let Some(loose) = loose else {
            for (index, &a) in rigid.iter().enumerate() {
                rigid[index + 1..].iter().try_for_each(|&b| self.offer_pair(equation, a, b))?;
            }
            return Ok(true);
        };
        // An occurrence inside an inner sum may cancel there.
        for &a in &rigid {
            if let Some((sum, inner, context)) = self.inner_sum(atoms[a].0, loose, goal.context)? {
                return self.offer_inner_sum(goal, inner, sum, context).map(|()| true);
            }
        }
        if !rigid.is_empty() || !(0..atoms.len()).all(|j| self.stands_alone(atoms, j)) {
            return Ok(false);
        }
        // Among patterns alone, each summand of one value is also a summand of another.
        let Some(pattern) = self.pattern(atoms[0].0) else { return Ok(false) };
        let mut parts = Combination::new();
        for &(other, _) in &atoms[1..] {
            let mut vars = self.free_vars(other);
            vars.retain(|var| pattern.place(*var).is_some());
            let part = self.fresh_over(goal.context, &vars, &[], self.meta(pattern.meta).result);
            parts.extend(self.rename(&pattern, part, 0).map(|value| (value, 1)));
        }
        if atoms.iter().any(|atom| atom.1.abs() != 1) {
            return Ok(false);
        }
        let value = self.combine(group, model, &parts)?;
        self.offer_script(
            Script::new("prune", [goal]).binding(pattern.meta, value),
            Price::OPERATOR,
        );
        Ok(true)
    }

    /// An outermost sum of a group in `term` that has `meta` and may still shrink.
    fn inner_sum(
        &mut self,
        term: TermId,
        meta: MetaId,
        context: Context,
    ) -> Res<Option<(TermId, Group, Context)>> {
        let mut pending = vec![(term, context)];
        while let Some((term, context)) = pending.pop() {
            self.tick()?;
            let term = self.whnf(term)?;
            if !self.occurs(meta, term) {
                continue;
            }
            if self.keeps_args(term) {
                for position in self.generics(term)..self.terms.arity(term) {
                    let body = self.terms.open(self.terms.arg(term, position)).1;
                    pending.push((body, self.context_of_arg(context, term, position)));
                }
            } else if let Structure::Group(group) = self.theory.structure(self.terms.head(term)) {
                return Ok(Some((term, group, context)));
            }
        }
        Ok(None)
    }

    /// Offers the ways to settle a stuck sum inside a goal: a change of variables that makes it
    /// one metavariable, or else a cancellation in it, or none at all.
    pub(crate) fn offer_inner_sum(
        &mut self,
        goal: Goal,
        group: Group,
        sum: TermId,
        context: Context,
    ) -> Res {
        let atoms = self.combination(group, sum)?;
        for index in 0..atoms.len() {
            if let Some(Absorption { meta, mut parts, is_total: true }) =
                self.absorption(&atoms, index)
                && self.meta(meta).absorptions < MOST_ABSORPTIONS
            {
                parts.push((self.successor(meta, true), atoms[index].1));
                let value = self.combine(group, sum, &parts)?;
                self.offer_script(
                    Script::new("absorb", [goal]).binding(meta, value),
                    Price::OPERATOR,
                );
                return Ok(());
            }
        }
        self.offer_script(
            Script { frozen: Some(sum), ..Script::new("freeze", [goal]) },
            Price::FREE,
        );
        for (index, &(a, _)) in atoms.iter().enumerate() {
            for &(b, _) in &atoms[index + 1..] {
                if self.compare(a, b)? != Relation::Apart {
                    self.offer_script(
                        Script::new("cancel", [Goal::new(a, b, context, goal.origin), goal]),
                        Price::OPERATOR,
                    );
                }
            }
        }
        if atoms.iter().any(|atom| !self.is_rigid(atom.0)) {
            self.offer_values(&Equation { goal, group, model: sum, atoms })?;
            self.offer_fallback();
        }
        Ok(())
    }

    fn offer_values(&mut self, equation: &Equation) -> Res {
        let mut metas: Vec<MetaId> =
            equation.atoms.iter().filter_map(|atom| self.flex(atom.0)).collect();
        metas.sort_unstable();
        metas.dedup();
        metas.into_iter().try_for_each(|meta| self.offer_summands(equation, meta))
    }

    /// Guesses a value one summand at a time: a parameter, or the root of a rigid atom.
    fn offer_summands(&mut self, equation: &Equation, meta: MetaId) -> Res {
        let Equation { goal, group, model, ref atoms } = *equation;
        let (params, ty) = (self.params(meta), self.meta(meta).result);
        let mut summands: Vec<_> =
            self.projections(meta)?.into_iter().map(|value| ("project", value, 0)).collect();
        for &(atom, _) in atoms {
            let head = self.terms.head(atom);
            self.spend(summands.len())?;
            let is_new = summands.iter().all(|known| self.terms.head(known.1) != head);
            if is_new && self.is_rigid(atom) && !matches!(head, Head::Var(_)) {
                let operands = self.terms.arity(atom) - self.generics(atom);
                summands.push(("imitate", self.imitation(atom, &params), operands));
            }
        }
        for &(rule, value, operands) in &summands {
            let script = Script::new(rule, [goal]).binding(meta, value);
            self.offer_script(script, Price::operator(operands));
        }
        let zero = self.join(group.plus, model, &[]);
        self.offer_script(Script::new("imitate", [goal]).binding(meta, zero), Price::OPERATOR);
        for (rule, summand, operands) in summands {
            for times in [1].into_iter().chain(group.inverse.map(|_| -1)) {
                let parts = [(summand, times), (self.fresh_value(&params, ty), 1)];
                let script =
                    Script::new(rule, [goal]).binding(meta, self.combine(group, model, &parts)?);
                self.offer_script(script, Price(0, 2, Price::operator(operands + 1).2));
            }
        }
        Ok(())
    }

    /// The likely unifiers of an equation that elimination cannot decide, and the paper's rules for the rest.
    fn offer_guesses(&mut self, equation: &Equation) -> Res {
        let Equation { goal, group, model, ref atoms } = *equation;
        let first = (0..atoms.len()).find(|&i| self.is_rigid(atoms[i].0)).unwrap_or(0);
        for other in (0..atoms.len()).filter(|&other| other != first) {
            let (flex, times) = atoms[other];
            match self
                .flex(flex)
                .filter(|_| self.is_rigid(atoms[first].0) && atoms[first].1 % times == 0)
            {
                None => self.offer_pair(equation, first, other)?,
                Some(meta) => {
                    let (params, ty) = (self.params(meta), self.meta(meta).result);
                    let (part, remainder) =
                        (self.fresh_value(&params, ty), self.fresh_value(&params, ty));
                    let value = self.combine(
                        group,
                        model,
                        &[(part, -atoms[first].1 / times), (remainder, 1)],
                    )?;
                    let mut rest = atoms.clone();
                    rest[other].0 = self.at_args_of(remainder, flex);
                    rest.remove(first);
                    let goals = [
                        goal.child(self.at_args_of(part, flex), atoms[first].0),
                        self.zero_goal(equation, &rest)?,
                    ];
                    self.offer_script(
                        Script::new("imitate", goals).binding(meta, value),
                        Price::operator(2),
                    );
                }
            }
        }
        self.offer_values(equation)?;
        if let Some(meta) = self.flex(goal.left).filter(|_| self.theory.diverges) {
            self.offer_redexes(meta, 0);
        }
        self.offer_fallback();
        Ok(())
    }
}
