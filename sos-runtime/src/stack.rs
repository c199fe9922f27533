//! Recursion that cannot overflow the stack.

const RED_ZONE: usize = 256 << 10;
const SEGMENT: usize = 4 << 20;

/// Runs `f`, on a new stack segment if the current one is nearly full.
///
/// Every function that recurses over a term wraps its recursive part in this.
#[inline]
pub(crate) fn grow<R>(f: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(RED_ZONE, SEGMENT, f)
}
