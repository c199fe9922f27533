//! What kept a search going until it stopped.

use std::collections::BTreeMap;

use sos_kernel::{AxiomId, AxiomKind, OpId};

use super::Search;
use super::cursor::Allowance;
use crate::outcome::{Outcome, StopReason};
use crate::theory::StatedLaws;

/// The guesses that are looked at, from the last state up.
const LAST_GUESSES: usize = 64;

/// What the last guesses of a search were about.
#[derive(Debug)]
pub(super) struct Blockage {
    pub(super) constraint: usize,
    /// The axioms that they used, the most frequent first.
    used: Vec<AxiomId>,
    /// The operators at the roots of their last goal.
    roots: Vec<OpId>,
}

/// How an axiom keeps a search from ending.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hindrance {
    /// It may diverge.
    Divergence,
    /// Rewriting with it did not end.
    Rewriting,
    /// The search kept using it.
    Narrowing,
    /// It makes an operator associative, and words can have infinitely many unifiers.
    Word,
}

/// The distinct items, the most frequent first.
fn by_frequency<T: Ord + Copy>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut counts = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_insert(0usize) += 1);
    let mut items: Vec<T> = counts.keys().copied().collect();
    items.sort_by_key(|item| !counts[item]);
    items
}

impl Search {
    /// Looks at the way to the last state, when the search stops.
    pub(super) fn find_blockage(&mut self, reason: &StopReason) -> Option<Blockage> {
        let last = self.last.filter(|_| !self.options.wants_one)?;
        let working_on = self.cursor.machine.origin();
        let allowance = Allowance { steps: 0, grace: 0, memory: 0, deadline: self.deadline };
        // With one thread the cursor is there. Past a deadline, any way down will do.
        _ = self.cursor.approach(&self.queue, last, &self.options, allowance);
        let guesses = self.cursor.guesses(self.queue.node(last).depth as usize, LAST_GUESSES);
        let is_one_visit = guesses.is_empty() || reason.rule().is_some() && self.was_halted;
        let most = by_frequency(guesses.iter().map(|guess| guess.origin)).first().copied();
        let origin = most.filter(|_| !is_one_visit).unwrap_or(working_on);
        let own = || guesses.iter().filter(|guess| guess.origin == origin);
        Some(Blockage {
            constraint: origin as usize,
            used: by_frequency(own().filter_map(|guess| guess.axiom)),
            roots: own().flat_map(|guess| guess.roots).flatten().collect(),
        })
    }

    /// For a search that has stopped: the constraint that kept it going, and the axiom to blame.
    pub fn obstacle(&self) -> Option<(usize, Option<(&str, Hindrance)>)> {
        let blockage = self.blockage.as_ref()?;
        let axioms = &self.theory.tables.data().axioms;
        let axiom = self.hindrance(blockage).map(|(axiom, kind)| (&*axioms[axiom].name, kind));
        Some((blockage.constraint, axiom))
    }

    fn hindrance(&self, blockage: &Blockage) -> Option<(AxiomId, Hindrance)> {
        let (theory, used) = (self.theory.tables.data(), || blockage.used.iter().copied());
        let all = || AxiomId::below(theory.axioms.len());
        let diverges =
            |&axiom: &AxiomId| theory.axioms[axiom].written_kind() == AxiomKind::DivergingRule;
        let rule = match &self.ending {
            Some(Outcome::Stopped(reason)) => reason.rule(),
            _ => None,
        };
        if let Some(axiom) = all().find(|&axiom| Some(&*theory.axioms[axiom].name) == rule) {
            let kind = if diverges(&axiom) { Hindrance::Divergence } else { Hindrance::Rewriting };
            return Some((axiom, kind));
        }
        let laws = StatedLaws::of(theory);
        let word = blockage.roots.iter().find_map(|op| {
            let laws = &laws.ops[op.index()];
            laws.associativity.filter(|_| laws.commutativity.is_none())
        });
        (used().chain(all()).find(diverges).map(|axiom| (axiom, Hindrance::Divergence)))
            .or(word.map(|axiom| (axiom, Hindrance::Word)))
            .or(used().next().map(|axiom| (axiom, Hindrance::Narrowing)))
    }
}
