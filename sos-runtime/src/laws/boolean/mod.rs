//! Boolean algebras and rings.

use crate::step::Laws;
use crate::theory::Draft;

pub(super) fn recognize(_draft: &mut Draft, _laws: &mut Laws) {}
