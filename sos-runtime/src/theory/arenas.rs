//! Keeps used copies of a large base arena, so that a call does not pay for every rule of the theory.

use std::sync::Mutex;

use sos_kernel::Terms;

use super::Tables;

/// The nodes from which on a copy takes longer than a small call.
const LARGE: usize = 1024;
const MOST_SPARES: usize = 4;

#[derive(Debug, Default)]
pub(super) struct Spares(Mutex<Vec<Terms>>);

impl Tables {
    #[inline]
    pub(crate) fn is_large(&self) -> bool {
        self.base.len() >= LARGE
    }

    /// An arena that holds just the base.
    #[inline]
    pub(crate) fn arena(&self) -> Terms {
        let spare = || self.spares.0.try_lock().ok()?.pop();
        self.is_large().then(spare).flatten().unwrap_or_else(|| self.base.clone())
    }

    /// Takes back one of [`Tables::arena`], unless it has grown to hold much more memory.
    #[inline]
    pub(crate) fn recycle(&self, arena: &mut Terms) {
        if self.is_large()
            && (self.base.len()..=4 * self.base.len()).contains(&arena.capacity())
            && let Ok(mut spares) = self.spares.0.try_lock()
            && spares.len() < MOST_SPARES
        {
            arena.reset(&self.base);
            spares.push(std::mem::take(arena));
        }
    }
}
