//! What pruning can find out about a state.

use super::queue::StateId;

/// Why a state need not branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Finding {
    /// The whole problem has no unifier.
    Hopeless,
    /// The state has none.
    Refuted,
    /// An answer or another state has all its unifiers.
    Covered,
    /// It has none unless this ancestor has one elsewhere.
    Recurs(StateId),
}
