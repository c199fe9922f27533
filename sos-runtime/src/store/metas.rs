//! Metavariables and their bindings, which are triangular and resolved on demand.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sos_kernel::{Head, MetaId, TermId, Terms};

use super::memo::Root;
use super::meta_table::Meta;
use super::{Args, Res, State, Store, UNSET, Undo, View};

impl State {
    /// [`View::head`] for at most two bindings without parameters, which builds nothing.
    #[inline(always)]
    pub(crate) fn near_head(&self, terms: &Terms, mut term: TermId) -> Option<TermId> {
        for _ in 0..3 {
            let Some(meta) = terms.meta(term) else { return Some(term) };
            match self.metas[meta].value {
                UNSET => return Some(term),
                value if terms.is_leaf(term) => term = value,
                _ => break,
            }
        }
        None
    }

    #[inline(always)]
    pub(crate) fn bind_checked(&mut self, terms: &Terms, meta: MetaId, value: TermId) -> bool {
        let is_acyclic = !terms.has_metas(value) || !self.occurs::<true>(terms, meta, value);
        if is_acyclic {
            self.set_value(terms, meta, value);
        }
        is_acyclic
    }

    #[inline(always)]
    fn set_value(&mut self, terms: &Terms, meta: MetaId, value: TermId) {
        let old = std::mem::replace(&mut self.metas[meta].value, value);
        debug_assert!(old == UNSET && terms.loose(value) <= self.metas.details(meta).arity);
        let is_plain = self.metas.is_plain(meta);
        self.trail.push(Undo::Bind(meta));
        self.registers.epoch = self.registers.epoch.wrapping_add(1);
        if !is_plain {
            self.wake(self.metas.details(meta).watch);
        }
    }
}

/// Results of [`View::resolve_with`] for bindings and large terms.
pub(crate) type Resolved = FxHashMap<TermId, TermId>;

impl Store {
    #[inline]
    pub(crate) fn meta_count(&self) -> usize {
        self.state.metas.len()
    }

    #[inline]
    pub(crate) fn meta(&self, meta: MetaId) -> Meta {
        self.state.metas.get(meta)
    }

    #[inline]
    pub(crate) fn param_types(&self, meta: MetaId) -> &[TermId] {
        self.state.metas.params(meta)
    }

    /// [`View::head`] where that builds nothing.
    #[inline]
    pub(crate) fn near_head(&self, term: TermId) -> Option<TermId> {
        self.state.near_head(&self.terms, term)
    }
}

impl<X> View<'_, X> {
    #[inline]
    pub(crate) fn fresh(&mut self, params: &[TermId], result: TermId) -> MetaId {
        self.state.metas.add(params, result)
    }

    /// A new metavariable that is never bound.
    pub(crate) fn fresh_rigid(&mut self, params: &[TermId], result: TermId) -> MetaId {
        let meta = self.fresh(params, result);
        self.state.metas.details_mut(meta).rigid = true;
        meta
    }

    /// Makes a constant of a metavariable that has no value, and wakes what waits for it.
    pub(crate) fn make_rigid(&mut self, meta: MetaId) {
        if self.is_open(meta) {
            let state = &mut *self.state;
            state.metas.details_mut(meta).rigid = true;
            state.trail.push(Undo::Rigid(meta));
            state.registers.epoch = state.registers.epoch.wrapping_add(1);
            state.wake(state.metas.details(meta).watch);
        }
    }

    /// Whether it may yet be bound.
    #[inline]
    pub(crate) fn is_open(&self, meta: MetaId) -> bool {
        self.meta(meta).value == UNSET && !self.meta(meta).rigid
    }

    /// Sets [`Meta::atomic_in`] for the metavariable of `flex`, which must be new.
    pub(crate) fn assume_atomic(&mut self, flex: TermId, groups: u16) {
        if let Some(meta) = self.flex(flex) {
            self.state.metas.details_mut(meta).atomic_in = groups;
            self.state.registers.assumes = true;
        }
    }

    /// The new metavariable that takes the place of `meta` in a change of variables.
    pub(crate) fn successor(&mut self, meta: MetaId, may_unsettle: bool) -> TermId {
        let value = self.fresh_value(&self.params(meta), self.meta(meta).result);
        if let Some(new) = self.flex(value) {
            let changes = self.meta(meta).changes.saturating_add(may_unsettle.into());
            self.state.metas.details_mut(new).changes = changes;
        }
        value
    }

    #[inline]
    pub(crate) fn param_types(&self, meta: MetaId) -> &[TermId] {
        self.state.metas.params(meta)
    }

    #[inline(always)]
    pub(crate) fn meta(&self, meta: MetaId) -> Meta {
        self.state.metas.get(meta)
    }

    pub(crate) fn params(&self, meta: MetaId) -> Args {
        Args::from_slice(self.state.metas.params(meta))
    }

    /// The metavariable at the root of a resolved term, if it can be bound.
    #[inline]
    pub(crate) fn flex(&self, term: TermId) -> Option<MetaId> {
        match self.terms.head(term) {
            Head::Meta(meta) if !self.meta(meta).rigid => Some(meta),
            _ => None,
        }
    }

    /// The metavariable at the root of a term, if it can be bound and has not been since.
    pub(crate) fn unbound(&self, term: TermId) -> Option<MetaId> {
        self.flex(term).filter(|&meta| self.meta(meta).value == UNSET)
    }

    /// Applies bindings at the root.
    #[inline]
    pub(crate) fn head(&mut self, term: TermId) -> Res<TermId> {
        match self.terms.head(term) {
            Head::Meta(meta) if self.meta(meta).value != UNSET => self.follow(term),
            _ => Ok(term),
        }
    }

    /// [`View::head`] for a type, which has no parameters to substitute and so meets no limit.
    #[inline]
    pub(crate) fn type_head(&mut self, ty: TermId) -> TermId {
        self.head(ty).unwrap_or(ty)
    }

    fn follow(&mut self, start: TermId) -> Res<TermId> {
        let (mut term, mut hops) = (start, 0);
        while let Head::Meta(meta) = self.terms.head(term) {
            let Meta { value, arity, .. } = self.meta(meta);
            if value == UNSET {
                break;
            }
            hops += 1;
            term = if arity == 0 || self.terms.loose(value) == 0 {
                value
            } else {
                self.unfold(term, value)?
            };
        }
        if hops > 2 {
            self.shorten(start, term);
        }
        Ok(term)
    }

    /// The value of a bound metavariable at the arguments of `term`.
    pub(super) fn unfold(&mut self, term: TermId, value: TermId) -> Res<TermId> {
        if let Root::Reduct(known) = self.memo(term).root {
            return Ok(known);
        }
        let instance = self.at_args_of(value, term);
        self.tick()?;
        if self.may_bequeath(value) && self.is_renaming(term) {
            self.inherit_all(instance, value);
        }
        self.remember(term, |memo| memo.root = Root::Reduct(instance));
        Ok(instance)
    }

    /// Whether the arguments of a metavariable are distinct variables as they stand.
    fn is_renaming(&self, term: TermId) -> bool {
        let mut heads: SmallVec<[Head; 8]> =
            self.terms.args(term).iter().map(|&arg| self.terms.head(arg)).collect();
        heads.sort_unstable();
        heads.iter().all(|head| matches!(head, Head::Var(_))) && heads.is_sorted_by(|a, b| a < b)
    }

    /// Path compression: points a chain of metavariables straight at its end.
    fn shorten(&mut self, mut term: TermId, end: TermId) {
        while let Head::Meta(meta) = self.terms.head(term)
            && term != end
        {
            let Meta { value, arity, .. } = self.meta(meta);
            if arity > 0 {
                self.remember(term, |memo| memo.root = Root::Reduct(end));
                return;
            }
            // The way up through the chain may come to lie on a lower level than both its ends.
            self.state.note_value(self.terms, meta, end);
            self.rebind(meta, end);
            term = value;
        }
    }

    /// Binds a metavariable that cannot occur in `value`.
    #[inline]
    pub(crate) fn bind(&mut self, meta: MetaId, value: TermId) {
        self.state.note_value(self.terms, meta, value);
        self.state.set_value(self.terms, meta, value);
    }

    /// Replaces a value by an equal one that reaches no further metavariable.
    pub(crate) fn rebind(&mut self, meta: MetaId, value: TermId) {
        let old = std::mem::replace(&mut self.state.metas[meta].value, value);
        self.state.trail.push(Undo::Rebind(meta));
        self.state.old_values.push(old);
    }

    /// Binds a metavariable unless it occurs in `value`.
    #[inline]
    pub(crate) fn bind_checked(&mut self, meta: MetaId, value: TermId) -> bool {
        self.state.bind_checked(self.terms, meta, value)
    }

    /// Whether `meta` occurs in `term` or in the bindings that it reaches.
    pub(crate) fn occurs(&mut self, meta: MetaId, term: TermId) -> bool {
        self.state.occurs::<false>(self.terms, meta, term)
    }

    /// Whether a binding can still change `term`.
    pub(crate) fn has_unknowns(&mut self, term: TermId) -> bool {
        self.may_have_unknowns(term, usize::MAX)
    }

    /// The same, but true once it has met this many metavariables.
    #[inline]
    pub(crate) fn may_have_unknowns(&mut self, term: TermId, mut allowance: usize) -> bool {
        self.terms.has_metas(term)
            && self.state.any_meta(self.terms, term, true, |state, meta| {
                let entry = state.metas.get(meta);
                allowance -= 1;
                allowance == 0 || (entry.value == UNSET && !entry.rigid)
            })
    }

    /// Applies all bindings. The result shares its subterms.
    pub(crate) fn resolve(&mut self, term: TermId) -> Res<TermId> {
        self.resolve_with(term, &mut Resolved::default())
    }

    pub(crate) fn resolve_with(&mut self, term: TermId, known: &mut Resolved) -> Res<TermId> {
        if term == TermId::KIND || !self.terms.has_metas(term) {
            return Ok(term);
        }
        self.tick()?;
        let value = match self.terms.head(term) {
            Head::Meta(meta) => self.resolved_value(meta),
            _ => UNSET,
        };
        if value == UNSET {
            if self.terms.size(term) >= Terms::LARGE {
                return self.resolve_once(term, known);
            }
            return self.map_args(term, |this, arg| this.resolve_with(arg, known));
        }
        let value = self.deeper(|this| this.resolve_once(value, known))?;
        if self.terms.loose(value) == 0 {
            return Ok(value);
        }
        let mut args = Args::from_slice(self.terms.args(term));
        for arg in &mut args {
            *arg = self.deeper(|this| this.resolve_with(*arg, known))?;
        }
        let mut instance = self.instantiate(value, &args, 0);
        self.spend(0)?;
        // Copies of one value at equal arguments would otherwise double at each level.
        if instance != value && self.terms.size(instance) >= 4 * Terms::LARGE {
            instance = self.terms.share_counted(&[value, instance], &mut self.state.budget.work)[1];
        }
        Ok(instance)
    }

    #[inline]
    fn resolved_value(&self, meta: MetaId) -> TermId {
        let body = self.state.resolves_definitions.then(|| self.definition(meta)).flatten();
        body.unwrap_or(self.state.metas[meta].value)
    }

    fn resolve_once(&mut self, term: TermId, known: &mut Resolved) -> Res<TermId> {
        if !self.terms.has_metas(term) {
            return Ok(term);
        }
        if let Some(&result) = known.get(&term) {
            return Ok(result);
        }
        let result = match self.terms.head(term) {
            Head::Meta(meta) if self.resolved_value(meta) != UNSET => {
                self.resolve_with(term, known)?
            }
            _ => self.map_args(term, |this, arg| this.resolve_with(arg, known))?,
        };
        known.insert(term, result);
        Ok(result)
    }

    /// Rebuilds `term` from `f` of each child, one level deeper. Keeps it if no child changes.
    #[inline]
    pub(crate) fn map_args(
        &mut self,
        term: TermId,
        mut f: impl FnMut(&mut Self, TermId) -> Res<TermId>,
    ) -> Res<TermId> {
        if self.terms.arity(term) == 0 {
            return Ok(term);
        }
        let mut args = Args::from_slice(self.terms.args(term));
        self.deeper(|this| {
            args.iter_mut().try_for_each(|arg| f(this, *arg).map(|new| *arg = new))
        })?;
        Ok(if args[..] == *self.terms.args(term) {
            term
        } else {
            self.terms.add(self.terms.head(term), &args)
        })
    }
}
