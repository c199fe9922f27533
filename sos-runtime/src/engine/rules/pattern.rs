//! (eliminate*), with the pattern and fixpoint oracles: one pass inverts the parameters, checks
//! scope and occurrences, and prunes.
//!
//! A variable or a cycle refutes only along a path that no instance can erase.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::engine::machine::{Args, Context, Goal, Machine, Res, UNSET};
use crate::engine::rewrite::Form;
use sos_kernel::{Cause, Head, MetaId, TermId, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Elimination {
    Solved,
    NotPattern,
    /// Some flexible or stuck subterms have a variable or an occurrence that a binding may remove.
    Partial,
    /// The metavariable occurs for good, but sizes prove nothing here.
    Cyclic,
}

/// The parameters of a metavariable that is applied to distinct variables.
pub(crate) struct Pattern {
    pub(crate) meta: MetaId,
    /// Each variable with its index in the metavariable's value, in the order of the variables.
    places: SmallVec<[(u32, u32); 8]>,
}

impl Pattern {
    #[inline]
    pub(crate) fn place(&self, var: u32) -> Option<u32> {
        match self.places.get(var as usize) {
            Some(&(known, place)) if known == var => Some(place),
            _ => self
                .places
                .binary_search_by_key(&var, |entry| entry.0)
                .ok()
                .map(|at| self.places[at].1),
        }
    }
}

struct Inversion {
    pattern: Pattern,
    goal: Goal,
    result: Elimination,
    /// Replace each doubtful subterm by a new metavariable, and add a goal for it.
    abstracts: bool,
    known: FxHashMap<(TermId, Above), TermId>,
}

/// What stands between the root and a subterm.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Above {
    context: Context,
    binders: u32,
    guarded: bool,
    finite: bool,
}

impl Machine<'_> {
    pub(crate) fn pattern(&mut self, flex: TermId) -> Option<Pattern> {
        let meta = self.flex(flex)?;
        let count = self.terms.arity(flex);
        let mut places = SmallVec::<[(u32, u32); 8]>::with_capacity(count);
        for place in 0..count {
            let arg = self.head(self.terms.arg(flex, count - 1 - place)).ok()?;
            let Head::Var(var) = self.terms.head(arg) else { return None };
            places.push((var, place as u32));
        }
        places.sort_unstable();
        places.windows(2).all(|pair| pair[0].0 != pair[1].0).then_some(Pattern { meta, places })
    }

    /// `term` over the pattern's parameters, if it has no other loose variable.
    pub(crate) fn rename(
        &mut self,
        pattern: &Pattern,
        term: TermId,
        binders: u32,
    ) -> Option<TermId> {
        let is_identity = |count: usize| {
            pattern
                .places
                .get(..count)
                .is_some_and(|first| (0..).zip(first).all(|(i, &p)| p == (i, i)))
        };
        if is_identity(self.terms.loose(term).saturating_sub(binders) as usize) {
            return Some(term);
        }
        let (mut escapes, before, first_var) = (false, self.terms.len(), self.theory.first_var);
        let renamed = self.terms.map_vars(term, |terms, var, under| {
            let index = if var < binders {
                Some(var)
            } else {
                pattern.place(var - binders).map(|p| p + binders)
            };
            escapes |= index.is_none();
            let index = index.unwrap_or(0) + under;
            if index < crate::engine::compile::SHARED_VARS {
                TermId(first_var + index)
            } else {
                terms.var(index)
            }
        });
        self.state.budget.work += (self.terms.len() - before) as u64;
        (!escapes).then_some(renamed)
    }

    /// The value that makes a pattern equal `term`, if nothing has to be reduced or pruned for it.
    pub(crate) fn clean_value(
        &mut self,
        pattern: &Pattern,
        term: TermId,
        binders: u32,
    ) -> Option<TermId> {
        let value = self.rename(pattern, term, binders)?;
        (!self.occurs(pattern.meta, value)).then_some(value)
    }

    /// (eliminate*) on either side of a goal that is in solved form. It is right in every theory.
    pub(crate) fn eliminate_as_it_stands(&mut self, goal: Goal) -> bool {
        let (left, right) = (self.flex(goal.left), self.flex(goal.right));
        let first = if left < right { goal.swapped() } else { goal };
        [first, first.swapped()].into_iter().any(|goal| {
            let Some(pattern) = self.pattern(goal.left) else { return false };
            let Some(value) = self.rename(&pattern, goal.right, 0) else { return false };
            self.note("eliminate*", goal);
            let is_bound = self.bind_checked(pattern.meta, value);
            if !is_bound {
                self.retract_note();
            }
            is_bound
        })
    }

    /// Solves or refutes a goal whose left side is a pattern, where that loses nothing.
    pub(crate) fn eliminate(&mut self, goal: Goal) -> Res<Elimination> {
        self.invert_goal(goal, false)
    }

    /// Binds a pattern to the rigid part of the other side: many imitations at once.
    pub(super) fn bind_rigid_part(&mut self, goal: Goal) -> Res {
        if self.invert_goal(goal, true)? != Elimination::Solved {
            self.push(goal);
        }
        Ok(())
    }

    fn invert_goal(&mut self, goal: Goal, abstracts: bool) -> Res<Elimination> {
        let Some(pattern) = self.pattern(goal.left) else { return Ok(Elimination::NotPattern) };
        let result = Elimination::Solved;
        let mut inversion =
            Inversion { pattern, goal, result, abstracts, known: FxHashMap::default() };
        let above = Above { context: goal.context, binders: 0, guarded: false, finite: true };
        let value = self.invert(goal.right, above, &mut inversion)?;
        if inversion.result == Elimination::Solved {
            self.note("eliminate*", goal);
            self.bind(inversion.pattern.meta, value);
        }
        Ok(inversion.result)
    }

    fn invert(&mut self, term: TermId, above: Above, inversion: &mut Inversion) -> Res<TermId> {
        if !self.terms.has_metas(term) && self.terms.loose(term) <= above.binders {
            return Ok(term);
        }
        self.tick()?;
        let resolved = self.head(term)?;
        let is_shared = resolved != term || self.terms.size(term) >= Terms::LARGE;
        if is_shared && let Some(&known) = inversion.known.get(&(resolved, above)) {
            return Ok(known);
        }
        let value = match self.with_fuel(0, |this| this.whnf(resolved))? {
            Some(reduct) => self.invert_form(reduct, above, inversion)?,
            None => match self.clean_value(&inversion.pattern, resolved, above.binders) {
                Some(value) => value,
                None => self
                    .whnf(resolved)
                    .and_then(|reduct| self.invert_form(reduct, above, inversion))?,
            },
        };
        if is_shared {
            inversion.known.insert((resolved, above), value);
        }
        Ok(value)
    }

    fn invert_form(
        &mut self,
        term: TermId,
        above: Above,
        inversion: &mut Inversion,
    ) -> Res<TermId> {
        let head = self.terms.head(term);
        if let Head::Var(var) = head {
            return match self.rename(&inversion.pattern, term, above.binders) {
                Some(renamed) => Ok(renamed),
                None => self.fail(Cause::Escape(var - above.binders), inversion.goal),
            };
        }
        if self.keeps_args(term) {
            let finite = above.finite
                && self.theory.info(head).map_or(!self.theory.diverges, |info| info.finite);
            let guarded = above.guarded || self.is_rigid(term);
            let mut args = Args::from_slice(self.terms.args(term));
            for position in self.generics(term)..args.len() {
                let (count, body) = self.terms.open(args[position]);
                let context = self.context_of_arg(above.context, term, position);
                let inner = Above { context, binders: above.binders + count, guarded, finite };
                let value = self.deeper(|this| this.invert(body, inner, inversion))?;
                if value != body {
                    args[position] = self.terms.bind(count, value);
                }
            }
            return Ok(if args[..] == *self.terms.args(term) {
                term
            } else {
                self.terms.add(head, &args)
            });
        }
        if let Some(value) = self.clean_value(&inversion.pattern, term, above.binders) {
            return Ok(value);
        }
        if self.form(term) == Form::Flex(inversion.pattern.meta) && above.guarded {
            // With inert arguments, an instance is at least as large as the value itself.
            if above.finite && self.has_inert_args(term)? {
                return self.fail(Cause::Cycle, inversion.goal);
            }
            inversion.result = Elimination::Cyclic;
            return Ok(term);
        }
        // Reducing inside may remove what is in the way.
        let fuel = self.state.budget.fuel;
        let term = self.with_fuel(fuel, |this| this.normalize(term))?.unwrap_or(term);
        if let Some(value) = self.clean_value(&inversion.pattern, term, above.binders) {
            return Ok(value);
        }
        if self.prune_for(term, above, inversion)? {
            return self.deeper(|this| this.invert(term, above, inversion));
        }
        if inversion.abstracts && above.guarded {
            return Ok(self.abstract_part(term, above, inversion));
        }
        if inversion.result == Elimination::Solved {
            inversion.result = Elimination::Partial;
        }
        Ok(term)
    }

    /// Prunes the parameters that a metavariable cannot use. It keeps every argument that it uses
    /// as long as they are all inert.
    fn prune_for(&mut self, term: TermId, above: Above, inversion: &Inversion) -> Res<bool> {
        let pattern = &inversion.pattern;
        let Some(meta) = self.flex(term).filter(|&meta| meta != pattern.meta) else {
            return Ok(false);
        };
        if !self.has_inert_args(term)? {
            return Ok(false);
        }
        let is_forbidden =
            |var: u32| var >= above.binders && pattern.place(var - above.binders).is_none();
        let mut keep = Vec::new();
        for position in 0..self.terms.arity(term) {
            let arg = self.terms.arg(term, position);
            let is_too_large =
                !self.theory.diverges && self.outgrows(arg, pattern.meta, above.guarded)?;
            keep.push(!is_too_large && !self.has_rigid_var(arg, &is_forbidden)?);
        }
        if keep.contains(&false) {
            self.note("prune", inversion.goal);
            self.prune(meta, |position| keep[position]);
        }
        Ok(self.meta(meta).value != UNSET)
    }

    fn abstract_part(&mut self, term: TermId, above: Above, inversion: &Inversion) -> TermId {
        let pattern = &inversion.pattern;
        let mut vars = self.free_vars(term);
        vars.retain(|var| *var < above.binders || pattern.place(*var - above.binders).is_some());
        let ty = self.type_of(above.context, term);
        let part = self.fresh_over(above.context, &vars, &[], ty);
        self.push(Goal::new(part, term, above.context, inversion.goal.origin));
        self.rename(pattern, part, above.binders).unwrap_or(part)
    }
}
