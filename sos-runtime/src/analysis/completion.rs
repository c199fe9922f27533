//! Knuth and Bendix's completion, modulo commutativity and AC: turns plain equations into rules.
//!
//! Each new rule has a proof, so the rules say no more than the axioms. The result counts only if
//! it is proved convergent and joins every axiom, so nothing here can lose a unifier.

use std::collections::BTreeMap;
use std::sync::Arc;

use sos_kernel::proof::table::{Checked, Table};
use sos_kernel::proof::{Proof, Refusal};
use sos_kernel::{AxiomData, AxiomId, AxiomKind, Completion, Head, TheoryData};

use super::derived::Equation;
use super::overlaps::{self, Overlap, fuel_for, laws_alone};
use super::rule_set::RuleSet;
use super::{is_convergent, options, termination};
use crate::laws::Compiled;
use crate::proof::Prover;
use crate::theory::Direction;
use crate::theory::shapes::StatedLaws;

/// Completion seldom ends once it has needed more work, more rules or larger rules than these.
const FUEL: u64 = 1_000_000;
const MAX_DERIVED: usize = 48;
const MAX_GROWTH: u32 = 12;
/// Each new rule is compared with all others, so a larger theory would take long.
const MAX_AXIOMS: usize = 100;
const MAX_UNIFIERS: u64 = 32;
const MAX_STEPS: u64 = 500;

/// A convergent form of the theory, if one of a few path orders gives it quickly.
pub(crate) fn complete(declared: &Arc<TheoryData>) -> Option<Completion> {
    let set = RuleSet::of(declared);
    let is_fit = |axiom: &AxiomData| {
        axiom.kind != AxiomKind::DivergingRule && termination::has_skeleton(&set, axiom)
    };
    if declared.not_confluent
        || declared.axioms.len() > MAX_AXIOMS
        || !declared.axioms.iter().all(is_fit)
    {
        return None;
    }
    precedences(declared).into_iter().find_map(|precedence| {
        let mut completer = Completer::new(declared, precedence);
        completer.run().ok()?;
        let theory = completer.theory;
        (covers(declared, &theory).ok()? && is_convergent(&theory))
            .then_some(Completion { theory, derivations: completer.derivations })
    })
}

/// Orders of the operators that the axioms use, lowest first. Constants are below the others, and
/// an inverse must be above its product.
fn precedences(theory: &TheoryData) -> Vec<Vec<usize>> {
    let mut used = vec![false; theory.signature.ops.len()];
    for axiom in &theory.axioms {
        for term in axiom.terms.reachable(&[axiom.left, axiom.right]) {
            if let Head::Op(op) = axiom.terms.head(term) {
                used[op.index()] = true;
            }
        }
    }
    let mut found = Vec::new();
    for (unary_on_top, reversed) in [(true, false), (true, true), (false, false), (false, true)] {
        let mut ops: Vec<usize> = (0..used.len()).filter(|&op| used[op]).collect();
        if reversed {
            ops.reverse();
        }
        ops.sort_by_key(|&op| match theory.signature.ops[op].args.len() {
            1 if unary_on_top => usize::MAX,
            arity => arity,
        });
        if !found.contains(&ops) {
            found.push(ops);
        }
    }
    found
}

/// Whether the rules join each declared axiom, and rewrite whatever a declared rule does.
fn covers(declared: &TheoryData, completed: &Arc<TheoryData>) -> Checked<bool> {
    let mut prover = Prover::new(completed, options());
    prover.table.fuel = FUEL;
    for (number, axiom) in AxiomId::all().zip(&declared.axioms) {
        let Equation { left, right, .. } = Equation::of(&mut prover, number, axiom)?;
        let normal = prover.normal_form(left)?;
        let is_turned = axiom.kind == AxiomKind::Rule && normal == prover.canonical(left)?.to;
        if is_turned || normal != prover.normal_form(right)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The equations that wait for a direction, smallest first, and oldest first among those.
#[derive(Default)]
struct Pending {
    equations: BTreeMap<(u32, usize), Equation>,
    count: usize,
}

impl Pending {
    fn push(&mut self, table: &Table, equation: Equation) {
        self.count += 1;
        self.equations.insert((equation.size(table), self.count), equation);
    }
}

struct Completer<'a> {
    declared: &'a TheoryData,
    theory: Arc<TheoryData>,
    derivations: Vec<Proof>,
    precedence: Vec<usize>,
    /// Holds the terms and proofs of `pending`, and the fuel.
    table: Table,
    pending: Pending,
}

impl<'a> Completer<'a> {
    /// Keeps commutativity, and associativity beside it, as no order gives them a direction.
    fn new(declared: &'a TheoryData, precedence: Vec<usize>) -> Self {
        let laws = StatedLaws::of(declared).ops;
        let commutative = laws.iter().filter(|laws| laws.commutativity.is_some());
        let kept: Vec<AxiomId> = commutative
            .flat_map(|laws| [laws.commutativity, laws.associativity])
            .flatten()
            .collect();
        let mut theory = declared.clone();
        for (number, axiom) in AxiomId::all().zip(&mut theory.axioms) {
            if !kept.contains(&number) {
                empty(axiom);
            }
        }
        let mut table = Table::default();
        table.fuel = FUEL;
        let (derivations, pending) = Default::default();
        Completer { declared, theory: Arc::new(theory), derivations, precedence, table, pending }
    }

    /// Lends the table to a prover with the current rules.
    fn rewriting<T>(&mut self, f: impl FnOnce(&mut Prover, &mut Pending) -> T) -> T {
        let mut prover = Prover::new(&self.theory, options());
        prover.table = std::mem::take(&mut self.table);
        let result = f(&mut prover, &mut self.pending);
        self.table = prover.table;
        result
    }

    fn run(&mut self) -> Checked<()> {
        let (declared, precedence) = (self.declared, self.precedence.clone());
        let mut largest = 0;
        self.rewriting(|prover, pending| {
            for (number, axiom) in AxiomId::all().zip(&declared.axioms) {
                let equation = Equation::of(prover, number, axiom)?;
                largest = largest.max(equation.size(&prover.table));
                pending.push(&prover.table, equation);
            }
            Ok(())
        })?;
        let laws = laws_alone(&RuleSet::of(&self.theory), true);
        while let Some((rule, derivation)) =
            self.rewriting(|prover, pending| next_rule(prover, pending, &precedence))?
        {
            let size = rule.terms.size(rule.left) + rule.terms.size(rule.right);
            if size > largest + MAX_GROWTH
                || self.derivations.len() >= declared.axioms.len() + MAX_DERIVED
            {
                return Err(Refusal::TooLarge);
            }
            let newest = AxiomId::new(self.theory.axioms.len());
            Arc::make_mut(&mut self.theory).axioms.push(rule);
            self.derivations.push(derivation);
            for axiom in self.rewriting(|prover, pending| retire(prover, pending, newest))? {
                empty(&mut Arc::make_mut(&mut self.theory).axioms[axiom.index()]);
            }
            self.rewriting(|prover, pending| superpose(prover, pending, newest, &laws))?;
        }
        Ok(())
    }
}

fn empty(axiom: &mut AxiomData) {
    (axiom.kind, axiom.right) = (AxiomKind::Equation, axiom.left);
}

/// The smallest equation that is not joinable, as a rule. One without a direction is an error.
fn next_rule(
    prover: &mut Prover,
    pending: &mut Pending,
    precedence: &[usize],
) -> Checked<Option<(AxiomData, Proof)>> {
    let set = RuleSet::of(prover.theory);
    let mut undirected = Vec::new();
    while let Some((_, equation)) = pending.equations.pop_first() {
        let Some(equation) = equation.normalized(prover)? else { continue };
        for candidate in [equation.clone(), equation.clone().turned(prover)?] {
            let (rule, derivation) = candidate.into_rule(prover)?;
            if rule.is_rule(rule.left, rule.right)
                && termination::decreases(&set, precedence, &rule)
            {
                // The new rule may join them.
                undirected.into_iter().for_each(|later| pending.push(&prover.table, later));
                return Ok(Some((rule, derivation)));
            }
        }
        undirected.push(equation);
    }
    if undirected.is_empty() { Ok(None) } else { Err(Refusal::TooLarge) }
}

/// The older rules that the newest one rewrites. They become equations again.
fn retire(prover: &mut Prover, pending: &mut Pending, newest: AxiomId) -> Checked<Vec<AxiomId>> {
    let (theory, mut retired) = (prover.theory, Vec::new());
    prover.restrict(|axiom| axiom == newest, true);
    for axiom in RuleSet::of(theory).rules.into_iter().filter(|&axiom| axiom != newest) {
        let equation = Equation::of(prover, axiom, &theory.axioms[axiom])?;
        for side in [equation.left, equation.right] {
            if prover.normal_form(side)? != prover.canonical(side)?.to {
                retired.push(axiom);
                pending.push(&prover.table, equation);
                break;
            }
        }
    }
    Ok(retired)
}

/// Adds the critical pairs of the newest rule with each rule.
fn superpose(
    prover: &mut Prover,
    pending: &mut Pending,
    newest: AxiomId,
    laws: &Arc<Compiled>,
) -> Checked<()> {
    let rules = RuleSet::of(prover.theory).rules;
    let both_ways = |&other: &AxiomId| {
        [(newest, other), (other, newest)].into_iter().skip(usize::from(other == newest))
    };
    for (outer, inner) in rules.iter().flat_map(both_ways) {
        let (root, _) = prover.sides(Direction::forward(outer))?;
        let (left, _) = prover.sides(Direction::forward(inner))?;
        for position in overlaps::positions(prover, root) {
            // Both orders give the same pairs at the root.
            if position.path.is_empty() && outer != newest {
                continue;
            }
            for (first, second) in overlaps::variants(prover, root, &position, left) {
                let found =
                    overlaps::overlap(prover, (outer, first), &position.path, (inner, second))?;
                if let Some(overlap) = found {
                    add_pairs(prover, pending, overlap, outer, laws)?;
                }
            }
        }
    }
    Ok(())
}

fn add_pairs(
    prover: &mut Prover,
    pending: &mut Pending,
    overlap: Overlap,
    outer: AxiomId,
    laws: &Arc<Compiled>,
) -> Checked<()> {
    let mut search = overlap.search(laws, MAX_UNIFIERS, MAX_STEPS);
    for answer in search.by_ref() {
        let [peak, first, second] = overlap.instance(prover, &answer)?;
        if prover.normal_form(first)? != prover.normal_form(second)?
            && let Some(equation) = Equation::of_peak(prover, peak, [first, second], outer)?
        {
            pending.push(&prover.table, equation);
        }
    }
    prover.table.spend(fuel_for(&search))
}
