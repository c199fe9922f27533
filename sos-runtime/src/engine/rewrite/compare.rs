//! Questions about terms that need no guess: equality, and what no instance can lose.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Form;
use crate::engine::compile::Structure;
use crate::engine::machine::{Machine, Res, if_fuelled};
use sos_kernel::{Head, MetaId, TermId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    /// Equal modulo the theory.
    Equal,
    /// No instances are equal.
    Apart,
    Unknown,
}

/// After this many nodes, a walk remembers those that it has met, as they may be shared.
const FEW: usize = 200;

#[derive(Default)]
struct Compared {
    count: usize,
    known: FxHashMap<(TermId, TermId), Relation>,
}

impl Machine<'_> {
    /// Syntactic equality once the bindings are applied.
    pub(crate) fn same(&mut self, left: TermId, right: TermId) -> Res<bool> {
        let (mut pending, mut seen, mut count) =
            (smallvec::SmallVec::<[_; 16]>::new(), FxHashSet::default(), 0);
        pending.push((left, right));
        while let Some((a, b)) = pending.pop() {
            self.tick()?;
            let (a, b) = (self.head(a)?, self.head(b)?);
            count += 1;
            if a == b || (count > FEW && !seen.insert((a, b))) {
                continue;
            }
            if self.terms.head(a) != self.terms.head(b) {
                return Ok(false);
            }
            pending.extend(
                self.terms.args(a).iter().copied().zip(self.terms.args(b).iter().copied()).rev(),
            );
        }
        Ok(true)
    }

    /// The head normal forms of two terms, or `None` if they are seen to be the same.
    ///
    /// That is looked at before any step that may diverge, as neither term need have such a form.
    #[inline]
    pub(crate) fn whnf_both(&mut self, a: TermId, b: TermId) -> Res<Option<(TermId, TermId)>> {
        let both = |this: &mut Self| Ok((this.whnf(a)?, this.whnf(b)?));
        if self.theory.diverges || !self.theory.exact {
            if let Some(pair) = self.with_fuel(0, both)? {
                // Under a law the operands are normalised next.
                let has_law = self.theory.structure(self.terms.head(pair.0)) != Structure::Free;
                let is_same = has_law && self.theory.diverges && self.same(pair.0, pair.1)?;
                return Ok((!is_same).then_some(pair));
            }
            if self.same(a, b)? {
                return Ok(None);
            }
        }
        both(self).map(Some)
    }

    /// Compares lazily, from the root down.
    pub(crate) fn compare(&mut self, a: TermId, b: TermId) -> Res<Relation> {
        Ok(if_fuelled(self.relate(a, b, &mut Compared::default()))?.unwrap_or(Relation::Unknown))
    }

    fn relate(&mut self, a: TermId, b: TermId, compared: &mut Compared) -> Res<Relation> {
        self.tick()?;
        let Some((mut a, mut b)) = self.whnf_both(a, b)?.filter(|(a, b)| a != b) else {
            return Ok(Relation::Equal);
        };
        let key = (a, b);
        compared.count += 1;
        if let Some(&known) = compared.known.get(&key) {
            return Ok(known);
        }
        match (self.is_constructed(a), self.is_constructed(b)) {
            (true, false) => b = self.eta_expand(b, a),
            (false, true) => a = self.eta_expand(a, b),
            _ => {}
        }
        let are_rigid = self.is_rigid(a) && self.is_rigid(b);
        let differ = if are_rigid { Relation::Apart } else { Relation::Unknown };
        let mut relation = Relation::Equal;
        if self.terms.head(a) != self.terms.head(b) {
            relation = differ;
        } else if self.theory.structure(self.terms.head(a)) != Structure::Free {
            let (a, b) = (self.normalize(a)?, self.normalize(b)?);
            if !self.equal(a, b) {
                let is_open = self.has_unknowns(a) || self.has_unknowns(b);
                relation = if is_open { Relation::Unknown } else { Relation::Apart };
            }
        } else {
            for position in 0..self.terms.arity(a) {
                let (s, t) = (self.terms.arg(a, position), self.terms.arg(b, position));
                match self.deeper(|this| this.relate(s, t, compared))? {
                    Relation::Equal => {}
                    Relation::Unknown if are_rigid => relation = Relation::Unknown,
                    _ => {
                        relation = differ;
                        break;
                    }
                }
            }
        }
        if compared.count > FEW {
            compared.known.insert(key, relation);
        }
        Ok(relation)
    }

    /// Whether no instance of a head normal form loses any of its arguments. The structural laws
    /// erase nothing, so this also holds where a sum may still collapse.
    pub(crate) fn keeps_args(&self, term: TermId) -> bool {
        let has_laws_only =
            |op| self.theory.op(op).matched == 0 && self.theory.op(op).unit.is_some();
        self.is_rigid(term)
            || self.is_irreducible(term)
            || self.terms.op(term).is_some_and(has_laws_only)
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
                    (depth + self.terms.open(part).0, guarded || self.is_rigid(part));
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
    /// It proves nothing unless all terms have normal forms.
    pub(crate) fn outgrows(&mut self, term: TermId, meta: MetaId, at_least: bool) -> Res<bool> {
        self.has_rigid_part(term, |this, part, _, guarded| {
            Ok((guarded || at_least)
                && this.form(part) == Form::Flex(meta)
                && this.has_inert_args(part)?)
        })
    }

    /// The fixpoint oracle beyond patterns: whether, near its root, `term` has for good a proper part
    /// that is as large as `flex` in every instance. It proves nothing unless all terms have normal forms.
    pub(crate) fn is_inside(&mut self, flex: TermId, term: TermId) -> Res<bool> {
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
        let mut allowance = FEW;
        let is_open = self.terms.has_metas(term)
            && self.any_meta(term, true, |state, meta| {
                let entry = &state.metas[meta.index()];
                allowance -= 1;
                allowance == 0 || (entry.value == crate::engine::machine::UNSET && !entry.rigid)
            });
        let may_diverge = self.theory.diverges || !self.theory.exact;
        Ok(!is_open && (!may_diverge || self.with_fuel(0, |this| this.normalize(term))?.is_some()))
    }
}
