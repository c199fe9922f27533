//! The structural laws, each in a module of its own behind [`Law`].
//!
//! To add one, write its module and put its `recognize` in [`LAWS`].

mod associative;
mod boolean;
mod commutative;
mod group;
mod index;
mod row;
mod set;
mod shared;
mod shuffle;
mod sum;
mod unit;
mod word;

use std::sync::Arc;

use sos_kernel::TheoryData;

use crate::step::Laws;
use crate::theory::{Analysis, Draft, Rule, Tables};

/// Takes its axioms out of the draft, and gives their operators its law. A later one sees what the
/// earlier ones found, and may replace it.
type Recognizer = fn(&mut Draft, &mut Laws);

/// The laws of the solver.
const LAWS: &[Recognizer] = &[
    commutative::recognize,
    word::recognize,
    sum::recognize,
    group::recognize,
    unit::recognize,
    boolean::recognize,
    set::recognize,
    row::recognize,
    shuffle::recognize,
];

/// Those with proof steps of their own. The prover and the analysis follow the axioms of the others.
const PROVING: &[Recognizer] = &[
    commutative::recognize,
    word::recognize,
    sum::recognize,
    group::recognize_for_proofs,
    boolean::recognize,
    set::recognize,
    row::recognize,
    shuffle::recognize,
];

/// A theory with everything that the solver derives from it.
#[derive(Debug)]
pub struct Compiled {
    pub(crate) tables: Tables,
    pub(crate) laws: Arc<Laws>,
}

impl Compiled {
    pub fn new(declared: &Arc<TheoryData>, analysis: &Analysis) -> Compiled {
        let draft = Draft::new(declared, analysis);
        Compiled::build(draft, LAWS.iter(), |draft, extend| draft.finish(extend))
    }

    /// For a solver, which makes no guess. A search would lose its eta-short answers.
    pub fn expanding_on_demand(declared: &Arc<TheoryData>, analysis: &Analysis) -> Compiled {
        let draft = Draft { expands_on_demand: true, ..Draft::new(declared, analysis) };
        Compiled::build(draft, LAWS.iter(), |draft, extend| draft.finish(extend))
    }

    /// Tables that rewrite by the very rules of a [verbatim](Draft::verbatim) draft.
    pub(crate) fn for_reducing(draft: Draft) -> Compiled {
        let units: Recognizer = unit::recognize;
        Compiled::build(draft, PROVING.iter().chain([&units]), |draft, extend| draft.finish(extend))
    }

    /// Tables that only match those rules and the `detours`, modulo every stated law.
    pub(crate) fn for_matching(draft: Draft, detours: Vec<Rule>) -> Compiled {
        let units: Recognizer = unit::recognize_all;
        Compiled::build(draft, PROVING.iter().chain([&units]), |draft, extend| {
            draft.finish_for_matching(detours, extend)
        })
    }

    fn build<'r>(
        mut draft: Draft,
        recognizers: impl Iterator<Item = &'r Recognizer>,
        finish: impl FnOnce(Draft, &mut dyn FnMut(&mut Tables, Rule) -> Vec<Rule>) -> Tables,
    ) -> Compiled {
        let mut laws: Box<Laws> = draft.stated.iter().map(|_| None).collect();
        recognizers.for_each(|recognize| recognize(&mut draft, &mut laws));
        let tables = finish(draft, &mut |tables, rule| match tables
            .base
            .op(rule.left)
            .and_then(|op| laws[op.index()].as_mut())
        {
            Some(law) => law.extend(tables, rule),
            None => vec![rule],
        });
        laws.iter_mut().flatten().for_each(|law| law.prepare(&tables));
        Compiled { tables, laws: laws.into() }
    }
}
