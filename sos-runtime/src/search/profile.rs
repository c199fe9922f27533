//! Quick tests of whether one answer is an instance of another, so that minimal mode need not search.

use std::collections::{BTreeMap, BTreeSet};

use smallvec::SmallVec;
use sos_kernel::stack::grow;
use sos_kernel::{AnswerData, Head, MetaDecl, MetaId, OpId, ProblemData, TermId};

use crate::theory::{Confluent, Permutative, Tables, Terminating};

/// How often a symbol occurs in each value, in eight bytes. Further values share the bytes.
type Counts = u64;

/// The top bit of each byte. A count must stay below it.
const TOPS: Counts = 0x8080_8080_8080_8080;

fn is_within(small: Counts, large: Counts) -> bool {
    ((large | TOPS) - small) & TOPS == TOPS
}

/// The sums that one comparison may try.
const ALLOWANCE: u32 = 4096;

/// Where an answer's leaves occur. Laws neither copy nor drop one, but for a unit. So what an
/// instance has more of each is a sum of the counts of the metavariables whose values have it.
#[derive(Debug)]
pub(super) struct Profile {
    unknowns: Vec<Counts>,
    /// In order. Literals and bound variables all count as `Head::Var(0)`.
    constants: Vec<(Head, Counts)>,
    /// The units of its operators.
    units: Vec<Head>,
    /// Where the counts say all there is about the values, the one AC operator that they may have.
    flat: Option<Option<OpId>>,
}

impl Profile {
    /// `None` where counting proves nothing: parameters can copy and drop.
    pub(super) fn of(
        theory: &Tables,
        _: Permutative,
        problem: &ProblemData,
        answer: &AnswerData,
    ) -> Option<Profile> {
        let metas = || problem.metas.iter().chain(&answer.fresh);
        if metas().any(|decl| !decl.params.is_empty()) {
            return None;
        }
        let terms = &answer.terms;
        let add = |to: &mut Counts, counts: Counts| {
            *to += counts;
            (*to & TOPS == 0).then_some(())
        };
        let (mut nodes, mut leaves) = (vec![0; terms.len()], BTreeMap::new());
        for (meta, binding) in
            answer.bindings.iter().enumerate().filter(|&(meta, _)| !problem.metas[meta].is_type())
        {
            let counts = match binding {
                Some(value) => &mut nodes[value.index()],
                None => leaves.entry(Head::Meta(MetaId::new(meta))).or_default(),
            };
            add(counts, 1 << (meta % 8 * 8))?;
        }
        let mut is_flat = problem.metas.len() <= 8
            && answer.remaining.is_empty()
            && !metas().any(MetaDecl::is_type);
        let mut operators = BTreeSet::new();
        for term in TermId::below(terms.len()).rev() {
            let (head, counts) = (terms.head(term), nodes[term.index()]);
            if counts == 0 {
                continue;
            }
            let generics = theory.info(head).map_or(0, |info| info.generics);
            let is_named = matches!(head, Head::Op(_) | Head::Meta(_));
            is_flat &= is_named && generics == 0;
            match &terms.args(term)[generics..] {
                [] => add(
                    leaves.entry(if is_named { head } else { Head::Var(0) }).or_default(),
                    counts,
                )?,
                children => {
                    operators.extend(terms.op(term));
                    children.iter().try_for_each(|child| add(&mut nodes[child.index()], counts))?
                }
            }
        }
        let is_unknown = |leaf: &(Head, Counts)| matches!(leaf.0, Head::Meta(meta) if problem.metas.get(meta.index()).is_none_or(|decl| !decl.rigid));
        let (unknowns, constants): (Vec<_>, _) = leaves.into_iter().partition(is_unknown);
        is_flat &= operators.len() < 2
            && operators
                .iter()
                .all(|&op| theory.op(op).is_commutative() && theory.op(op).is_associative());
        Some(Profile {
            unknowns: unknowns.into_iter().map(|leaf| leaf.1).collect(),
            constants,
            units: operators.iter().filter_map(|&op| theory.op(op).unit.map(Head::Op)).collect(),
            flat: is_flat.then(|| operators.first().copied()),
        })
    }

    /// Whether `special` is an instance, if counting decides that.
    pub(super) fn subsumes(&self, special: &Profile) -> Option<bool> {
        let mut supply = SmallVec::<[Counts; 24]>::from_slice(&special.unknowns);
        let of = |profile: &Profile, head| {
            let found = profile.constants.binary_search_by_key(&head, |leaf| leaf.0);
            found.map_or(0, |place| profile.constants[place].1)
        };
        let stays = |leaf: &&(Head, Counts)| !self.units.contains(&leaf.0);
        if !self.constants.iter().filter(stays).all(|leaf| is_within(leaf.1, of(special, leaf.0))) {
            return Some(false);
        }
        supply.extend(special.constants.iter().filter(stays).map(|leaf| leaf.1 - of(self, leaf.0)));
        // Without a unit no unknown can vanish.
        let needy = if self.units.is_empty() { &self.unknowns[..] } else { &[] };
        let mut allowance = ALLOWANCE;
        let fits = needy.iter().all(|&own| supply.iter().any(|&counts| is_within(own, counts)))
            && supply.iter().all(|&counts| is_sum(counts, &self.unknowns, &mut allowance))
            && self.feeds(needy, &mut supply, &mut allowance);
        let is_exact = allowance > 0
            && self
                .flat
                .zip(special.flat)
                .is_some_and(|(a, b)| a.is_none() || b.is_none() || a == b);
        (!fits || is_exact).then_some(fits)
    }

    /// Whether each of `needy` can take a leaf, and leave sums. True once the allowance is spent.
    fn feeds(&self, needy: &[Counts], supply: &mut [Counts], allowance: &mut u32) -> bool {
        let Some((&own, others)) = needy.split_first().filter(|_| *allowance > 0) else {
            return true;
        };
        (0..supply.len()).any(|leaf| {
            if !is_within(own, supply[leaf]) {
                return false;
            }
            supply[leaf] -= own;
            let fits = is_sum(supply[leaf], &self.unknowns, allowance)
                && grow(|| self.feeds(others, supply, allowance));
            supply[leaf] += own;
            fits
        })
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
pub(super) fn roots_agree(
    theory: &Tables,
    _: Confluent,
    _: Terminating,
    general: &AnswerData,
    special: &AnswerData,
) -> bool {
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
        if is_fixed(head) && !theory.has_law(head) {
            pending.extend(
                patterns.args(pattern).iter().copied().zip(subjects.args(subject).iter().copied()),
            );
        }
    }
    true
}
