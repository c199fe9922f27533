//! Single steps, from the rewriter's matches.
//!
//! A match counts only if the instance of the rule and the term have one canonical form, and that
//! also proves the step.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{Id, Symbol};
use sos_kernel::stack::grow;
use sos_kernel::{AxiomId, Head, OpId};

use super::bridge::{Bridge, Rate};
use super::export::export_with;
use super::prover::Prover;
use crate::laws::Compiled;
use crate::rewrite::Proved;
use crate::store::Args;
use crate::theory::{Draft, Rule, Tables};

/// The most steps by one rule at one place, and the most matches that are tried for each.
const STEPS: usize = 16;
const MATCHES_PER_STEP: usize = 8;
/// What a match costs beside the work that is counted to find and confirm it.
const FUEL_PER_MATCH: usize = 16;

/// The steps that are sought.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Steps {
    /// One by a rule, at the root.
    First,
    /// Those by rules.
    Rules,
    /// Those too that give the term back, unless they need no more than a unit to match.
    Idle,
    /// Those by rules, by equations in both directions, and by lemmas.
    Detours,
}

impl Prover<'_> {
    /// The single steps from a canonical term, to canonical terms.
    pub(crate) fn steps(&mut self, term: Id, kind: Steps) -> Checked<Vec<Proved>> {
        let new = || Bridge::new(self.above.system.matching(), self.options);
        let mut bridge = self.above.matcher.take().unwrap_or_else(new);
        let compiled = Arc::clone(&bridge.compiled);
        let tables = &compiled.tables;
        // A left side may lose its root to a unit.
        let collapses = |&op: &OpId| tables.op(op).unit.is_some();
        let collapsing: Vec<OpId> = OpId::below(tables.ops.len()).filter(collapses).collect();
        let steps = self.steps_in(&mut bridge, (tables, &collapsing), term, kind);
        self.above.matcher = Some(bridge);
        steps
    }

    fn steps_in(
        &mut self,
        bridge: &mut Bridge,
        (tables, collapsing): (&Tables, &[OpId]),
        term: Id,
        kind: Steps,
    ) -> Checked<Vec<Proved>> {
        self.tick()?;
        let own = if let Symbol::Op(op) = self.table[term].symbol { Some(op) } else { None };
        let roots = own.into_iter().chain(collapsing.iter().copied().filter(|&op| Some(op) != own));
        let rules = roots.flat_map(|op| &tables.op(op).rules).map(|&rule| tables.rule(rule));
        let (mut found, mut detours) = (Vec::new(), &[][..]);
        if kind == Steps::Detours {
            (found, detours) = (self.lemmas_at(term)?, &tables.mutations);
        }
        for rule in rules.chain(detours) {
            self.add_steps(bridge, (tables, rule), term, kind, &mut found)?;
            if kind == Steps::First && !found.is_empty() {
                break;
            }
        }
        for (place, child) in self.table[term].children.clone().into_iter().enumerate() {
            if kind != Steps::First && !matches!(self.table[child].symbol, Symbol::Sort(_)) {
                for step in grow(|| self.steps_in(bridge, (tables, collapsing), child, kind))? {
                    let step = self.at(term, place, step)?;
                    found.push(self.then(step, Self::canonical)?);
                }
            }
        }
        Ok(found)
    }

    fn add_steps(
        &mut self,
        bridge: &mut Bridge,
        (tables, rule): (&Tables, &Rule),
        term: Id,
        kind: Steps,
        found: &mut Vec<Proved>,
    ) -> Checked<()> {
        let wanted = if kind == Steps::First { 1 } else { STEPS };
        let has_unit =
            |part| tables.info(tables.base.head(part)).is_some_and(|it| it.unit.is_some());
        let keeps_idle =
            kind == Steps::Idle && !tables.base.reachable(&[rule.left]).into_iter().any(has_unit);
        let enough = found.len() + wanted;
        for slots in self.matches(bridge, rule, term, wanted * MATCHES_PER_STEP)? {
            if found.len() == enough {
                self.above.has_skipped = true;
                break;
            }
            let (declared, values) = (self.metas.len(), bridge.values(&mut self.table, &slots)?);
            let (from, step) = self.apply_extended((tables, rule), rule.left, &values, None)?;
            let (start, step) = (self.canonical(from)?, self.then(step, Self::canonical)?);
            let is_new = found.iter().all(|other| other.to != step.to);
            if start.to == term && (step.to != term || keeps_idle) && is_new {
                let back = self.symmetry(start.proof)?;
                found.push(Proved { proof: self.transitivity(back, step.proof)?, to: step.to });
            } else {
                self.metas.truncate(declared);
            }
        }
        Ok(())
    }

    fn matches(
        &mut self,
        bridge: &mut Bridge,
        rule: &Rule,
        id: Id,
        most: usize,
    ) -> Checked<Vec<Args>> {
        let (term, mut ty) = (bridge.term(&mut self.table, id)?, None);
        let root = bridge.store.terms.head(rule.left);
        if root != bridge.store.terms.head(term) || matches!(root, Head::Meta(_)) {
            let is_elastic = bridge.compiled.tables.is_elastic(rule.left);
            let Some(found) = (if is_elastic { self.type_of(id)? } else { None }) else {
                return Ok(Vec::new());
            };
            ty = Some(bridge.term(&mut self.table, found)?);
        }
        let (found, is_all) =
            bridge.run(self, Rate::Full, |view| view.all_matches(rule, (term, ty), most))?;
        self.table.spend(found.len() * FUEL_PER_MATCH)?;
        self.above.has_skipped |= !is_all;
        Ok(found)
    }

    /// Some substitutions for all the metavariables of `pattern` that make it the canonical `term`,
    /// or a part of its sum or word. Both have an operator at the root.
    pub(crate) fn instances(
        &mut self,
        pattern: Id,
        term: Id,
        most: usize,
    ) -> Checked<Vec<Vec<Option<Id>>>> {
        let mut found = Vec::new();
        let (Symbol::Op(op), root) = (self.table[pattern].symbol.clone(), &self.table[term].symbol)
        else {
            return Ok(found);
        };
        if *root != Symbol::Op(op) {
            return Ok(found);
        }
        let mut bridge = match self.above.pattern.take() {
            Some((known, bridge)) if known == pattern => bridge,
            _ => self.matcher_for(pattern)?,
        };
        let compiled = Arc::clone(&bridge.compiled);
        let tables = &compiled.tables;
        for rule in tables.op(op).rules.iter().map(|&rule| tables.rule(rule)) {
            for slots in self.matches(&mut bridge, rule, term, most)? {
                let values = bridge.values(&mut self.table, &slots)?;
                let mut metas = tables.base.reachable(&[rule.left]).into_iter();
                // One that matching left open might not fit the types of the others.
                if metas.any(|it| tables.base.meta(it).is_some_and(|m| values[m.index()].is_none()))
                {
                    continue;
                }
                let instance = self.instance(&tables.base, rule.left, &values)?;
                found.extend((self.canonical(instance)?.to == term).then_some(values));
            }
        }
        self.above.pattern = Some((pattern, bridge));
        Ok(found)
    }

    /// A matcher whose one rule has `pattern` for both sides.
    fn matcher_for(&mut self, pattern: Id) -> Checked<Box<Bridge>> {
        self.table.spend(self.table[pattern].size as usize)?;
        let ty = self.type_of(pattern)?.expect("it is no variable");
        let (terms, roots, metas) = export_with(&self.table, &[pattern, ty], &self.metas);
        let mut draft = Draft::verbatim(self.theory, &self.above.system.laws);
        let parts = [roots[0], roots[0], roots[1]];
        draft.rules.push(draft.tables.import_rule(&terms, &metas, parts, AxiomId(0)));
        Ok(Bridge::new(&Arc::new(Compiled::for_matching(draft, Vec::new())), self.options))
    }

    /// Grows the sets of terms that each side reaches, small and near ones first, until they meet.
    pub(crate) fn search(&mut self, left: Id, right: Id, kind: Steps) -> Checked<Option<Id>> {
        let mut seen = [FxHashMap::default(), FxHashMap::default()];
        let mut queues = [BinaryHeap::new(), BinaryHeap::new()];
        let mut fresh = vec![(0, 0, self.canonical(left)?), (1, 0, self.canonical(right)?)];
        for turn in 0usize.. {
            for (side, distance, step) in fresh.drain(..) {
                if seen[side].contains_key(&step.to) {
                    continue;
                }
                seen[side].insert(step.to, step.proof);
                if let (Some(&a), Some(&b)) = (seen[0].get(&step.to), seen[1].get(&step.to)) {
                    return self.meet(a, step.to, b).map(Some);
                }
                let cost = u64::from(self.table[step.to].size) + distance;
                queues[side].push(Reverse((cost, distance, step.to)));
            }
            let side = if queues[turn % 2].is_empty() { 1 - turn % 2 } else { turn % 2 };
            let Some(Reverse((_, distance, term))) = queues[side].pop() else { break };
            let here = Proved { proof: seen[side][&term], to: term };
            for step in self.steps(term, kind)? {
                if !seen[side].contains_key(&step.to) {
                    fresh.push((side, distance + 1, self.then(here, |_, _| Ok(step))?));
                }
            }
        }
        Ok(None)
    }
}
