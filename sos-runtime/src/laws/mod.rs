//! The structural laws, each in a module of its own behind [`Law`].
//!
//! To add one, write its module and put its `recognize` in [`LAWS`].

mod associative;
mod commutative;
mod group;
mod shared;
mod sum;
mod unit;
mod word;

use std::fmt::Debug;
use std::sync::Arc;

use sos_kernel::TheoryData;

use crate::step::Laws;
use crate::theory::{Analysis, Draft, Tables};

/// Each takes its axioms out of the draft, and gives their operators its law. A later one sees
/// what the earlier ones found, and may replace it.
const LAWS: &[fn(&mut Draft, &mut Laws)] =
    &[commutative::recognize, word::recognize, sum::recognize, group::recognize, unit::recognize];

/// A theory with everything that the solver derives from it.
#[derive(Debug)]
pub struct Compiled {
    pub(crate) tables: Tables,
    pub(crate) laws: Box<Laws>,
}

impl Compiled {
    pub fn new(declared: &Arc<TheoryData>, analysis: &Analysis) -> Compiled {
        let mut draft = Draft::new(declared, analysis);
        let mut laws: Box<Laws> = declared.signature.ops.iter().map(|_| None).collect();
        LAWS.iter().for_each(|recognize| recognize(&mut draft, &mut laws));
        let tables = draft.finish(|tables, rule| {
            match tables.base.op(rule.left).and_then(|op| laws[op.index()].as_mut()) {
                Some(law) => law.extend(tables, rule),
                None => vec![rule],
            }
        });
        laws.iter_mut().flatten().for_each(|law| law.prepare(&tables));
        Compiled { tables, laws }
    }
}
