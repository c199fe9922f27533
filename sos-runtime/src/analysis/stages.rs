//! Puts the analysis together: definitions, lemmas, the families, and rules for the rest.

use std::sync::Arc;

use sos_kernel::{Completion, TheoryData};

use super::definitions::{self, Definition};
use super::revision::Revision;
use super::{boolean, hidden_laws, is_exact, lemmas, parts, regrouping};
use crate::theory::{Analysis, Families};

/// Adds axioms that follow from those of a theory, or gives `None` if it has none to add.
type Stage = fn(&Arc<TheoryData>) -> Option<Completion>;

/// The stages before the families are read.
const LEMMAS: &[Stage] = &[boolean::lemmas];

/// The work of all the completions for one theory.
const FUEL: u64 = 6_000_000;
/// The ways in which the axioms are read as definitions.
const READINGS: usize = 3;

pub(super) fn analyse(declared: &Arc<TheoryData>) -> Analysis {
    let mut known = Revision::of(declared);
    add_lemmas(&mut known);
    if !declared.not_confluent
        && let Some(exact) = exact_form(&known)
    {
        known = regrouping::as_rules(exact);
        lemmas::drop_subsumed(&mut known);
    }
    let Revision { theory, derivations } = known;
    let is_changed = !Arc::ptr_eq(&theory, declared);
    let completion = is_changed.then(|| Arc::new(Completion { theory, derivations }));
    Analysis { completion }
}

fn add_lemmas(revision: &mut Revision) {
    for stage in LEMMAS {
        if let Some(more) = stage(&revision.theory) {
            revision.extend(more);
        }
    }
}

/// The same equalities, from confluent rules and laws alone.
fn exact_form(known: &Revision) -> Option<Revision> {
    if is_exact(&known.theory) {
        return Some(known.clone());
    }
    let (mut banned, mut fuel) = (Families::of(&known.theory).operators, FUEL);
    for _ in 0..READINGS {
        let definitions = definitions::find(&known.theory, &banned);
        if let Some(exact) = with_definitions(known, &definitions, &mut fuel) {
            return Some(exact);
        }
        // Unfolding those may have hidden what the other axioms say.
        let before = banned.len();
        banned.extend(definitions.iter().filter(|it| it.is_used).map(|it| it.op));
        if banned.len() == before {
            break;
        }
    }
    None
}

fn with_definitions(
    known: &Revision,
    definitions: &[Definition],
    fuel: &mut u64,
) -> Option<Revision> {
    let mut core = known.clone();
    if !definitions.is_empty() {
        definitions::unfold(&mut core, definitions).ok()?;
        add_lemmas(&mut core);
    }
    lemmas::drop_joined(&mut core);
    if hidden_laws::add(&mut core) {
        lemmas::drop_joined(&mut core);
    }
    let mut finish = |core: &Revision| {
        let mut done = parts::as_rules(core, fuel)?;
        definitions::restore(&mut done, &known.theory, definitions).ok()?;
        is_exact(&done.theory).then_some(done)
    };
    finish(&core).or_else(|| lemmas::drop_provable(&mut core).then(|| finish(&core))?)
}
