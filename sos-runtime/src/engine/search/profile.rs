//! Quick tests that show one answer to be no instance of another, so that minimal mode need not search.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use crate::engine::compile::{Compiled, Structure};
use crate::ir::{AnswerData, Head, ProblemData, TermId};

/// How often a symbol occurs in each value, in eight bytes. Further values share the bytes.
type Counts = u64;

/// The top bit of each byte. A count must stay below it.
const TOPS: Counts = 0x8080_8080_8080_8080;

fn is_within(small: Counts, large: Counts) -> bool {
    ((large | TOPS) - small) & TOPS == TOPS
}

/// Where an answer's symbols occur. Laws neither copy nor drop a symbol, so in an instance the
/// counts of each are a sum of the counts of the metavariables whose values have it.
#[derive(Debug)]
pub(super) struct Profile {
    unknowns: Vec<Counts>,
    /// Those of every symbol, or `None` if a unit lets an unknown vanish.
    symbols: Option<Vec<Counts>>,
}

impl Profile {
    /// `None` where counting proves nothing: rules and parameters can copy and drop.
    pub(super) fn of(
        theory: &Compiled,
        problem: &ProblemData,
        answer: &AnswerData,
    ) -> Option<Profile> {
        let has_parameters =
            problem.metas.iter().chain(&answer.fresh).any(|decl| !decl.params.is_empty());
        let has_rules = theory
            .ops
            .iter()
            .any(|info| info.matched > 0 || matches!(info.structure, Structure::Group(_)));
        if !theory.exact || has_rules || has_parameters {
            return None;
        }
        let terms = &answer.terms;
        let add = |to: &mut Counts, counts: Counts| {
            *to += counts;
            (*to & TOPS == 0).then_some(())
        };
        let (mut nodes, mut symbols) = (vec![0; terms.len()], BTreeMap::new());
        for (meta, binding) in
            answer.bindings.iter().enumerate().filter(|&(meta, _)| !problem.metas[meta].is_type())
        {
            let counts = match binding {
                Some(value) => &mut nodes[value.index()],
                None => symbols.entry(Head::Meta(meta as u32)).or_default(),
            };
            add(counts, 1 << (meta % 8 * 8))?;
        }
        for term in (0..terms.len() as u32).rev().map(TermId) {
            let (head, counts) = (terms.head(term), nodes[term.index()]);
            let children = &terms.args(term)[theory.info(head).map_or(0, |info| info.generics)..];
            if children.is_empty() && counts != 0 {
                add(symbols.entry(head).or_default(), counts)?;
            }
            children.iter().try_for_each(|child| add(&mut nodes[child.index()], counts))?;
        }
        let is_unknown = |head: &Head| matches!(*head, Head::Meta(meta) if problem.metas.get(meta as usize).is_none_or(|decl| !decl.rigid));
        let unknowns =
            symbols.iter().filter(|entry| is_unknown(entry.0)).map(|entry| *entry.1).collect();
        let has_unit = theory.ops.iter().any(|info| info.unit.is_some());
        Some(Profile { unknowns, symbols: (!has_unit).then(|| symbols.into_values().collect()) })
    }

    pub(super) fn may_subsume(&self, special: &Profile) -> bool {
        let has_room = |symbols: &Vec<Counts>| {
            self.unknowns.iter().all(|&own| symbols.iter().any(|&counts| is_within(own, counts)))
        };
        let mut allowance = 256;
        special.symbols.as_ref().is_none_or(has_room)
            && special.unknowns.iter().all(|&counts| is_sum(counts, &self.unknowns, &mut allowance))
    }
}

/// Whether `counts` is a sum of `parts`, each taken any number of times. True once the allowance is spent.
fn is_sum(counts: Counts, parts: &[Counts], allowance: &mut u32) -> bool {
    *allowance = allowance.saturating_sub(1);
    counts == 0
        || *allowance == 0
        || (0..parts.len()).any(|i| {
            is_within(parts[i], counts) && is_sum(counts - parts[i], &parts[i..], allowance)
        })
}

/// Whether the roots that no instance of `general` can change are those of `special`.
pub(super) fn roots_agree(theory: &Compiled, general: &AnswerData, special: &AnswerData) -> bool {
    // Otherwise a value need not be in normal form.
    if !theory.exact || theory.diverges {
        return true;
    }
    let (patterns, subjects) = (&general.terms, &special.terms);
    let is_fixed = |head| {
        matches!(head, Head::Var(_) | Head::Bind(_))
            || theory.info(head).is_some_and(|info| info.stable && info.constructs.is_none())
    };
    let mut pending = SmallVec::<[(TermId, TermId); 8]>::new();
    for pair in general.bindings.iter().zip(&special.bindings) {
        match pair {
            (&Some(pattern), &Some(subject)) => pending.push((pattern, subject)),
            (&Some(pattern), None) if is_fixed(patterns.head(pattern)) => return false,
            _ => {}
        }
    }
    for _ in 0..256 {
        let Some((pattern, subject)) = pending.pop() else { break };
        let head = patterns.head(pattern);
        if is_fixed(head) && head != subjects.head(subject) {
            return false;
        }
        if is_fixed(head) && theory.structure(head) == Structure::Free {
            pending.extend(
                patterns.args(pattern).iter().copied().zip(subjects.args(subject).iter().copied()),
            );
        }
    }
    true
}
