//! Constants that stand for closed terms. Unlike a binding, one is unfolded only by rewriting.

use sos_kernel::{MetaId, TermId};

use super::{Res, Undo, View};

#[derive(Clone, Copy, Debug)]
pub(super) struct Definition {
    pub(super) body: TermId,
    /// The first node that may mention it.
    pub(super) first_node: u32,
    pub(super) is_opaque: bool,
    /// A bit for each length of a spine: whether it has been tested, and is injective.
    tested: u16,
    injective: u16,
    /// The `State::opacity` of those tests.
    opacity: u32,
}

/// The spines that [`View::injectivity`] has room for are shorter than this.
pub(crate) const LONGEST_SPINE: usize = u16::BITS as usize;

impl<X> View<'_, X> {
    /// A new constant that equals `body`, which has no unknown and no variable but the parameters.
    pub(crate) fn define(&mut self, params: &[TermId], result: TermId, body: TermId) -> MetaId {
        let (meta, first_node) = (self.fresh_rigid(params, result), self.terms.len() as u32);
        let (is_opaque, tested, injective, opacity) = Default::default();
        let definition = Definition { body, first_node, is_opaque, tested, injective, opacity };
        self.state.metas.define(meta, definition);
        meta
    }

    #[inline]
    pub(crate) fn has_definitions(&self) -> bool {
        self.state.metas.has_definitions()
    }

    /// What a constant unfolds to.
    #[inline]
    pub(crate) fn definition(&self, meta: MetaId) -> Option<TermId> {
        self.state.metas.definition(meta).filter(|it| !it.is_opaque).map(|it| it.body)
    }

    #[inline]
    pub(crate) fn is_folded(&self, term: TermId) -> bool {
        self.terms.meta(term).is_some_and(|meta| self.definition(meta).is_some())
    }

    /// Applies bindings and definitions at the root.
    #[inline]
    pub(crate) fn unfolded(&mut self, term: TermId) -> Res<TermId> {
        let term = self.head(term)?;
        if self.is_folded(term) { self.unfold_all(term) } else { Ok(term) }
    }

    fn unfold_all(&mut self, mut term: TermId) -> Res<TermId> {
        while let Some(body) = self.terms.meta(term).and_then(|meta| self.definition(meta)) {
            self.tick()?;
            term = if self.terms.loose(body) == 0 { body } else { self.unfold(term, body)? };
            term = self.head(term)?;
        }
        Ok(term)
    }

    /// False if it is no definition.
    pub(crate) fn make_opaque(&mut self, meta: MetaId) -> bool {
        let state = &mut *self.state;
        let Some(definition) = state.metas.definition_mut(meta) else { return false };
        if !std::mem::replace(&mut definition.is_opaque, true) {
            // A reduct may have looked through it.
            state.memos.truncate(definition.first_node as usize);
            state.trail.push(Undo::Opaque(meta));
            state.opacity += 1;
        }
        true
    }

    /// Whether equal uses of a definition under so many destructors have equal arguments, if known.
    pub(crate) fn injectivity(&self, meta: MetaId, spine: usize) -> Option<bool> {
        let own =
            self.state.metas.definition(meta).filter(|it| it.opacity == self.state.opacity)?;
        (own.tested >> spine & 1 == 1).then_some(own.injective >> spine & 1 == 1)
    }

    /// It follows from the definitions alone, so a rollback keeps it.
    pub(crate) fn note_injectivity(&mut self, meta: MetaId, spine: usize, is_injective: bool) {
        let opacity = self.state.opacity;
        let Some(own) = self.state.metas.definition_mut(meta) else { return };
        if own.opacity != opacity {
            (own.tested, own.injective, own.opacity) = (0, 0, opacity);
        }
        own.tested |= 1 << spine;
        own.injective |= u16::from(is_injective) << spine;
    }

    /// Runs `f` with each definition taken for a binding by [`View::resolve`].
    pub(crate) fn resolving_definitions<R>(&mut self, f: impl FnOnce(&mut Self) -> R) -> R {
        self.state.resolves_definitions = true;
        let result = f(self);
        self.state.resolves_definitions = false;
        result
    }
}
