//! Derives the lemmas that show axioms to be those of a Boolean algebra.

use std::sync::Arc;

use sos_kernel::{Completion, TheoryData};

pub(super) fn lemmas(_theory: &Arc<TheoryData>) -> Option<Completion> {
    None
}
