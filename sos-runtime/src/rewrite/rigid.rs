//! What no instance of a term can lose.

use rustc_hash::FxHashSet;
use sos_kernel::{Head, MetaId, OpId, TermId};

use super::compare::{FEW, Relation};
use super::{Form, Modulo};
use crate::store::{Res, Root, View, if_fuelled};
use crate::theory::{FrameId, Terminating};

/// No rule can be set off by putting a metavariable's arguments for the parameters of a normal
/// value. So the instance is normal, and keeps each argument that the value uses.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Inert(());

impl<'a, M: Modulo<'a>> View<'a, M> {
    /// Whether no instance of a head normal form loses any of its arguments. The structural laws
    /// erase nothing, so this also holds where a sum may still collapse.
    pub(crate) fn keeps_args(&self, term: TermId) -> bool {
        let has_laws_only = |op| {
            let info = self.theory.op(op);
            info.is_regular || (info.matched == 0 && info.unit.is_some())
        };
        self.is_rigid(term)
            || self.is_irreducible(term)
            || self.terms.op(term).is_some_and(has_laws_only)
    }

    /// Whether every instance of a head normal form has its root, or another of the same law. To any
    /// other law it is then one atom.
    pub(crate) fn keeps_law(&self, term: TermId) -> bool {
        let is_kept = |op| self.theory.op(op).never_collapses || self.memo(term).root == Root::Kept;
        self.is_rigid(term) || self.terms.op(term).is_some_and(is_kept)
    }

    /// Whether a head normal form must move before another law can tell what it is.
    pub(crate) fn is_unsettled(&self, term: TermId) -> bool {
        self.flex(term).is_none() && !self.keeps_law(term)
    }

    /// Whether every instance of a head normal form is larger than those of its arguments.
    pub(crate) fn guards_args(&self, term: TermId) -> bool {
        match self.theory.info(self.terms.head(term)).filter(|info| info.is_regular) {
            Some(info) => info.never_collapses,
            None => self.is_rigid(term),
        }
    }

    /// Whether `test` holds for a subterm that no instance can erase. It gets the subterm's head
    /// normal form, the binders above it, and whether a rigid root stands above it.
    pub(crate) fn has_rigid_part(
        &mut self,
        term: TermId,
        mut test: impl FnMut(&mut Self, TermId, u32, bool) -> Res<bool>,
    ) -> Res<bool> {
        let (mut pending, mut seen, mut count) = (vec![(term, 0, false)], FxHashSet::default(), 0);
        while let Some((part, depth, guarded)) = pending.pop() {
            self.tick()?;
            let Some(part) = if_fuelled(self.whnf(part))? else { continue };
            count += 1;
            if count > FEW && !seen.insert((part, depth, guarded)) {
                continue;
            }
            if test(self, part, depth, guarded)? {
                return Ok(true);
            }
            if self.keeps_args(part) {
                let (depth, guarded) =
                    (depth + self.terms.open(part).0, guarded || self.guards_args(part));
                pending.extend(
                    self.terms.args(part)[self.generics(part)..]
                        .iter()
                        .map(|&arg| (arg, depth, guarded)),
                );
            }
        }
        Ok(false)
    }

    /// Whether every instance of `term` has one of the loose variables that `sought` picks.
    pub(crate) fn has_rigid_var(
        &mut self,
        term: TermId,
        sought: &dyn Fn(u32) -> bool,
    ) -> Res<bool> {
        Ok(self.terms.loose(term) > 0
        && self.has_rigid_part(term, |this, part, depth, _| {
            Ok(matches!(this.terms.head(part), Head::Var(var) if var >= depth && sought(var - depth)))
        })?)
    }

    /// Whether every instance of `term` is larger than that of `meta`, or `at_least` as large.
    pub(crate) fn outgrows(
        &mut self,
        _: Terminating,
        term: TermId,
        meta: MetaId,
        at_least: bool,
    ) -> Res<bool> {
        self.has_rigid_part(term, |this, part, _, guarded| {
            Ok((guarded || at_least)
                && this.form(part) == Form::Flex(meta)
                && this.has_inert_args(part)?)
        })
    }

    /// The fixpoint oracle beyond patterns: whether, near its root, `term` has for good a proper part
    /// that is as large as `flex` in every instance.
    pub(crate) fn is_inside(&mut self, _: Terminating, flex: TermId, term: TermId) -> Res<bool> {
        let (mut allowance, mut is_found) = (FEW, false);
        self.has_rigid_part(term, |this, part, depth, guarded| {
            allowance -= 1;
            is_found = guarded
                && this.terms.head(part) == this.terms.head(flex)
                && this.is_as_large(part, depth, flex)?;
            Ok(is_found || allowance == 0)
        })?;
        Ok(is_found)
    }

    /// For two uses of one metavariable, the first under `depth` more binders. Equal arguments give
    /// equal instances. Among inert ones, none is smaller than an atom.
    fn is_as_large(&mut self, inner: TermId, depth: u32, outer: TermId) -> Res<bool> {
        let mut are_equal = true;
        for position in 0..self.terms.arity(outer) {
            let arg = self.whnf(self.terms.arg(outer, position))?;
            let moved = self.shift(arg, depth);
            if self.compare(moved, self.terms.arg(inner, position))? != Relation::Equal {
                if !self.is_rigid(arg) || self.terms.arity(arg) > self.generics(arg) {
                    return Ok(false);
                }
                are_equal = false;
            }
        }
        Ok(are_equal || (self.has_inert_args(outer)? && self.has_inert_args(inner)?))
    }

    /// Whether `term` is known to have a normal form without unknowns.
    pub(crate) fn is_settled(&mut self, term: TermId) -> Res<bool> {
        let is_open = self.may_have_unknowns(term, FEW);
        let may_diverge = self.theory.may_diverge() || !self.theory.is_exact();
        Ok(!is_open && (!may_diverge || self.with_fuel(0, |this| this.normalize(term))?.is_some()))
    }

    pub(crate) fn inert(&mut self, flex: TermId) -> Res<Option<Inert>> {
        Ok(self.has_inert_args(flex)?.then_some(Inert(())))
    }

    pub(crate) fn has_inert_args(&mut self, flex: TermId) -> Res<bool> {
        let Head::Meta(meta) = self.terms.head(flex) else { return Ok(false) };
        if !self.theory.wild.is_empty() {
            return Ok(self.pattern(flex).is_some());
        }
        for position in 0..if self.theory.frames.is_empty() { 0 } else { self.terms.arity(flex) } {
            let (arg, ty) = (self.terms.arg(flex, position), self.param_types(meta)[position]);
            let value = if_fuelled(self.whnf(arg))?;
            if FrameId::below(self.theory.frames.len()).any(|frame| self.sets_off(frame, value, ty))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a value of the type `ty` in a frame may be part of a redex. `None` is unknown.
    pub(crate) fn sets_off(&mut self, frame: FrameId, value: Option<TermId>, ty: TermId) -> bool {
        let frame = &self.theory.frames[frame.index()];
        value.is_none_or(|value| {
            !self.is_rigid(value) || frame.wants.contains(&self.terms.head(value))
        }) && self.may_unify(self.hole_type(frame.op, frame.position), true, ty)
    }

    pub(crate) fn hole_type(&self, op: OpId, position: usize) -> TermId {
        self.theory.decl(op).args[position - self.theory.op(op).generics].body
    }
}
