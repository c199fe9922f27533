//! Brings in new unknowns where no pattern of an equation can be solved for. None loses a unifier.

use std::collections::BTreeMap;

use sos_kernel::stack::grow;
use sos_kernel::{Head, MetaId, TermId};

use super::diagram::{Node, ONE, ZERO};
use super::elimination::{Equation, Vars};
use crate::rewrite::Form;
use crate::store::{Args, Context, Res, Root};

/// A term in which a new unknown stands for a part.
struct Named {
    pure: TermId,
    name: TermId,
    part: TermId,
    /// That of the name and the part, which has this many variables more than the term's.
    context: Context,
    binders: u32,
}

impl Equation<'_, '_> {
    /// Separates the atoms that alone have some variable, for scopes that are not nested.
    ///
    /// The function is a sum of products `a·b`, with those atoms in `a` only. By Craig's theorem
    /// `a·b = 0` just if `a ≤ Z` and `Z·b = 0`, for some `Z` over the variables that both have.
    /// Each new goal has fewer variables.
    pub(super) fn interpolate(&mut self) -> Res<bool> {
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
            let mut next = BTreeMap::new();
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

    /// Names a stuck term of this type inside a rigid atom, which may or may not lose an unknown of the
    /// equation. The atom then has the new unknown for good, and the equation says what that is.
    pub(super) fn purify(&mut self) -> Res<bool> {
        let (rigid, open) = self.by_form();
        let flex = open.iter().filter_map(|&atom| self.diagrams.view.flex(self.term(atom)));
        let metas: Vec<_> = flex.collect();
        for atom in rigid {
            let Some(found) = self.extract(self.term(atom), self.goal.context, &metas)? else {
                continue;
            };
            let diagrams = &mut self.diagrams;
            diagrams.replace_atom(atom, found.pure);
            // The equation moves under the binders of the part.
            for &other in &self.support {
                diagrams.atoms[other] = diagrams.view.shift(diagrams.atoms[other], found.binders);
            }
            self.goal.context = found.context;
            // The new goal reads the part as a function of its own atoms.
            let (name, part) = (diagrams.add_atom(found.name), diagrams.add_atom(found.part));
            let difference = diagrams.xor(name, part)?;
            let function = diagrams.or(self.function, difference)?;
            return self.push(function).map(|()| true);
        }
        Ok(false)
    }

    /// The first such part of a rigid term that has one of the `metas`.
    fn extract(&mut self, term: TermId, outer: Context, metas: &[MetaId]) -> Res<Option<Named>> {
        for position in self.diagrams.view.generics(term)..self.diagrams.view.terms.arity(term) {
            let view = &mut *self.diagrams.view;
            let (binders, body) = view.terms.open(view.terms.arg(term, position));
            let part = view.whnf(body)?;
            view.spend(metas.len())?;
            if !metas.iter().any(|&meta| view.occurs(meta, part)) {
                continue;
            }
            let context = view.context_of_arg(outer, term, position);
            let ty = view.type_of(context, part);
            let found = if matches!(view.form(part), Form::Stuck(_)) && view.same(ty, self.ty)? {
                let vars = view.free_vars(part);
                let name = view.fresh_over(context, &vars, &[], ty);
                Some(Named { pure: name, name, part, context, binders: 0 })
            } else if view.keeps_args(part) {
                grow(|| self.extract(part, context, metas))?
            } else {
                None
            };
            if let Some(found) = found {
                let view = &mut *self.diagrams.view;
                let arg = view.terms.bind(binders, found.pure);
                let (pure, root) = (view.with_arg(term, position, arg), view.memo(term).root);
                if matches!(root, Root::Frozen | Root::Irreducible) {
                    view.assume(pure, root);
                }
                return Ok(Some(Named { pure, binders: found.binders + binders, ..found }));
            }
        }
        Ok(None)
    }

    /// Puts a pattern in the place of an unknown `M[xs, ts]`, where `ts` has no variables but `xs`.
    ///
    /// `M[xs, zs] := H[xs, zs] xor H[xs, ts] xor Z[xs]` makes that atom `Z[xs]`, and loses no value.
    /// It is done only if `Z` can then be solved for.
    pub(super) fn isolate(&mut self) -> Res<bool> {
        'atoms: for atom in self.support.clone() {
            let (term, vars) = (self.term(atom), self.vars(atom));
            let view = &mut *self.diagrams.view;
            let Some(meta) = view.flex(term).filter(|_| view.pattern(term).is_none()) else {
                continue;
            };
            let args = Args::from_slice(view.terms.args(term));
            let place =
                |var| args.iter().rev().position(|&it| view.terms.head(it) == Head::Var(var));
            let places: Option<Vec<usize>> = vars.iter().rev().map(|&var| place(var)).collect();
            let Some(places) = places.filter(|_| !args.iter().any(|&it| view.occurs(meta, it)))
            else {
                continue;
            };
            for &other in self.support.iter().filter(|&&other| other != atom) {
                let other = self.diagrams.atoms[other];
                if view.occurs(meta, other)
                    || view.free_vars(other).iter().any(|it| !vars.contains(it))
                {
                    continue 'atoms;
                }
            }
            let (name, rest) = (
                view.fresh_over(self.goal.context, &vars, &[], self.ty),
                view.successor(meta, false),
            );
            let pattern = view.pattern(name).expect("its arguments are distinct variables");
            let params: Args = places.into_iter().map(|place| view.var(place as u32)).collect();
            let mut value = self.diagrams.add_atom(rest);
            for part in [self.diagrams.view.at_args_of(rest, term), name] {
                let view = &mut *self.diagrams.view;
                let part = view.rename(&pattern, part, 0).expect("it has no other variables");
                let part = view.instantiate(part, &params, 0);
                let part = self.diagrams.add_atom(part);
                value = self.diagrams.xor(value, part)?;
            }
            let value = self.diagrams.write(value)?;
            self.diagrams.view.note("absorb", self.goal);
            self.diagrams.view.bind(meta, value);
            self.diagrams.replace_atom(atom, name);
            return self.push(self.function).map(|()| true);
        }
        Ok(false)
    }
}
