//! Knuth and Bendix's completion, modulo commutativity and AC: turns plain equations into rules.
//!
//! Each new rule has a proof, so the rules say no more than the axioms. The result counts only if
//! it is proved convergent and joins every axiom, so nothing here can lose a unifier.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use sos_kernel::proof::table::{Checked, Table};
use sos_kernel::proof::{Proof, Refusal};
use sos_kernel::{AxiomData, AxiomId, AxiomKind, Head, TheoryData};

use super::derived::Equation;
use super::direction::{Choice, Director, Roles};
use super::overlaps::{self, Overlap, fuel_for, laws_alone};
use super::path_order::PathOrder;
use super::revision::{Revision, is_removed};
use super::rule_set::{RuleSet, is_linear, operators};
use super::{joins_all_pairs, options, skeleton};
use crate::laws::Compiled;
use crate::proof::Prover;
use crate::theory::{Direction, OpLaws};

/// Completion seldom ends once it has needed more work, more rules or larger rules than these.
const FUEL: u64 = 1_000_000;
const MAX_DERIVED: usize = 48;
const MAX_GROWTH: u32 = 12;
/// Each new rule is compared with all others, so a larger theory would take long.
const MAX_AXIOMS: usize = 100;
const MAX_UNIFIERS: u64 = 32;
const MAX_STEPS: u64 = 500;
/// The runs that choose their own order. Each reverses one more choice.
const FREE_RUNS: usize = 3;

/// A convergent form of the theory, if one of a few runs gives it within `fuel`. Its order has the
/// operators of `ascending` in that precedence.
pub(super) fn complete(
    declared: &Arc<TheoryData>,
    ascending: &[usize],
    fuel: &mut u64,
) -> Option<Revision> {
    let set = RuleSet::of(declared);
    let is_fit = |axiom: &AxiomData| {
        axiom.kind != AxiomKind::DivergingRule && skeleton::sides(&set, axiom).is_some()
    };
    if declared.axioms.len() > MAX_AXIOMS || !declared.axioms.iter().all(is_fit) {
        return None;
    }
    let mut run = |plan: Plan| {
        let share = match plan.reversed {
            _ if plan.is_fixed => FUEL.min(*fuel),
            [] => (2 * FUEL).min(fuel.saturating_sub(FUEL)),
            _ => FUEL.min(fuel.saturating_sub(FUEL)),
        };
        let mut completer = Completer::new(&set, plan, share);
        let (before, ends) = (completer.table.fuel, completer.run().is_ok());
        *fuel -= before.saturating_sub(completer.table.fuel);
        let Completer { rules, director, .. } = completer;
        // The director has kept one order in which all the rules decrease.
        let is_done = ends
            && covers(&set, &rules.theory, plan.may_turn) == Ok(true)
            && joins_all_pairs(&RuleSet::of(&rules.theory));
        if is_done { Ok(rules) } else { Err(director.suspect()) }
    };
    // Beside a cancellation, rules on sums are likely those of a group, whose law takes their place.
    let cancels = declared.axioms.iter().any(|axiom| {
        let AxiomData { terms, left, right, .. } = axiom;
        [(*left, *right), (*right, *left)].into_iter().any(|(sum, value)| {
            let is_sum = terms.op(sum).is_some_and(|op| is_sum(&set.laws.ops[op.index()]));
            is_sum
                && !is_linear(axiom, sum)
                && terms.size(value) < terms.size(sum)
                && terms.op(value).is_some()
        })
    });
    let turns: &[bool] = match set.axioms().any(|rule| matches_sum(&set, rule)) {
        false => &[false],
        true if cancels => &[true, false],
        true => &[false, true],
    };
    for &may_turn in turns {
        let mut reversed = Vec::new();
        for _ in 0..FREE_RUNS {
            match run(Plan {
                precedence: ascending,
                is_fixed: false,
                reversed: &reversed,
                may_turn,
            }) {
                Ok(rules) => return Some(rules),
                Err(Some(choice)) => reversed.push(choice),
                Err(None) => break,
            }
        }
    }
    let plan = |precedence| Plan { precedence, is_fixed: true, reversed: &[], may_turn: false };
    precedences(declared)
        .iter()
        .filter(|_| ascending.is_empty())
        .find_map(|precedence| run(plan(precedence)).ok())
}

/// How one run gives the equations their directions.
#[derive(Clone, Copy)]
struct Plan<'a> {
    /// Lowest first.
    precedence: &'a [usize],
    /// The precedence has every operator, and arguments compare from the left.
    is_fixed: bool,
    reversed: &'a [Choice],
    /// A `=>` rule on sums may run the other way, as Lankford's for groups fit no path order.
    may_turn: bool,
}

fn is_sum(laws: &OpLaws) -> bool {
    laws.commutativity.and(laws.associativity).is_some()
}

fn matches_sum(set: &RuleSet, rule: &AxiomData) -> bool {
    set.matches_on(rule, is_sum)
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
fn covers(declared: &RuleSet, completed: &Arc<TheoryData>, may_turn: bool) -> Checked<bool> {
    let mut prover = Prover::new(completed, options());
    prover.table.fuel = FUEL;
    for (number, axiom) in AxiomId::all().zip(&declared.theory.axioms) {
        let Equation { left, right, is_directed, .. } = Equation::of(&mut prover, number, axiom)?;
        let normal = prover.normal_form(left)?;
        let is_turned = is_directed && normal == prover.canonical(left)?.to;
        if is_turned && !(may_turn && matches_sum(declared, axiom))
            || normal != prover.normal_form(right)?
        {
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
    /// The rules that are still to be superposed, after the size of the equations that go first.
    pairs: BTreeSet<(u32, AxiomId, AxiomId)>,
}

impl Pending {
    fn push(&mut self, table: &Table, equation: Equation) {
        self.count += 1;
        self.equations.insert((equation.size(table), self.count), equation);
    }
}

struct Completer<'a> {
    declared: &'a RuleSet<'a>,
    may_turn: bool,
    /// Each new rule is superposed at once.
    is_eager: bool,
    rules: Revision,
    director: Director,
    /// Holds the terms and proofs of `pending`, and the fuel.
    table: Table,
    pending: Pending,
}

impl<'a> Completer<'a> {
    /// Keeps commutativity, and associativity beside it, as no order gives them a direction.
    fn new(declared: &'a RuleSet<'a>, plan: Plan, fuel: u64) -> Self {
        let keep = |&OpLaws { commutativity, associativity, .. }: &OpLaws| OpLaws {
            commutativity,
            associativity: commutativity.and(associativity),
            ..OpLaws::default()
        };
        let laws: Vec<OpLaws> = declared.laws.ops.iter().map(keep).collect();
        let kept: Vec<AxiomId> =
            laws.iter().flat_map(|it| [it.commutativity, it.associativity]).flatten().collect();
        let mut rules = Revision::of(declared.theory);
        let all = AxiomId::below(declared.theory.axioms.len());
        all.filter(|number| !kept.contains(number)).for_each(|number| rules.remove(number));
        let mut order = PathOrder::new(&laws, 0);
        order.ascend(plan.precedence);
        if plan.is_fixed {
            order.compare_from_left();
        }
        let director = Director::new(Roles::of(declared.theory, &laws), order, plan.reversed);
        let (mut table, pending) = (Table::default(), Pending::default());
        table.fuel = fuel;
        let (may_turn, is_eager) = (plan.may_turn, plan.is_fixed);
        Completer { declared, may_turn, is_eager, rules, director, table, pending }
    }

    /// Lends the table to a prover with the current rules.
    fn rewriting<T>(&mut self, f: impl FnOnce(&mut Prover, &mut Pending, &mut Director) -> T) -> T {
        let mut prover = Prover::new(&self.rules.theory, options());
        prover.table = std::mem::take(&mut self.table);
        let result = f(&mut prover, &mut self.pending, &mut self.director);
        self.table = prover.table;
        result
    }

    fn run(&mut self) -> Checked<()> {
        let (declared, may_turn, mut largest) = (self.declared, self.may_turn, 0);
        self.rewriting(|prover, pending, _| {
            for (number, axiom) in AxiomId::all().zip(&declared.theory.axioms) {
                let mut equation = Equation::of(prover, number, axiom)?;
                equation.is_directed &= !(may_turn && matches_sum(declared, axiom));
                largest = largest.max(equation.size(&prover.table));
                pending.push(&prover.table, equation);
            }
            Ok(())
        })?;
        let size = |rule: &AxiomData| rule.terms.size(rule.left) + rule.terms.size(rule.right);
        let laws = laws_alone(&RuleSet::of(&self.rules.theory), true);
        while let Some((rule, derivation)) =
            self.rewriting(|prover, pending, director| next_rule(prover, pending, director, &laws))?
        {
            if size(&rule) > largest + MAX_GROWTH
                || self.rules.derivations.len() >= declared.theory.axioms.len() + MAX_DERIVED
            {
                self.director.blame(operators(&rule, &[rule.left, rule.right]));
                return Err(Refusal::TooLarge);
            }
            let newest = self.rules.add(rule, derivation);
            for axiom in self.rewriting(|prover, pending, _| retire(prover, pending, newest))? {
                self.rules.remove(axiom);
                self.director.retire(axiom);
            }
            let axioms = &self.rules.theory.axioms;
            for other in RuleSet::of(&self.rules.theory).rules {
                let delay = size(&axioms[newest]) + size(&axioms[other]);
                self.pending.pairs.insert((if self.is_eager { 0 } else { delay }, newest, other));
            }
        }
        Ok(())
    }
}

/// The smallest equation that is not joinable, as a rule. One without a direction is an error.
fn next_rule(
    prover: &mut Prover,
    pending: &mut Pending,
    director: &mut Director,
    laws: &Arc<Compiled>,
) -> Checked<Option<(AxiomData, Proof)>> {
    let set = RuleSet::of(prover.theory);
    let mut undirected = Vec::new();
    while let Some(equation) = next_equation(prover, pending, laws)? {
        let Some(equation) = equation.normalized(prover)? else { continue };
        let forward = equation.clone().into_rule(prover)?;
        let (reversed, work) = director.direct(&set, &forward.0, equation.is_directed);
        prover.table.spend(work)?;
        if let Some(reversed) = reversed {
            // The new rule may join them.
            undirected.into_iter().for_each(|later| pending.push(&prover.table, later));
            let rule = if reversed { equation.turned(prover)?.into_rule(prover)? } else { forward };
            return Ok(Some(rule));
        }
        if undirected.is_empty() {
            director.blame(operators(&forward.0, &[forward.0.left, forward.0.right]));
        }
        undirected.push(equation);
    }
    if undirected.is_empty() { Ok(None) } else { Err(Refusal::TooLarge) }
}

/// Two rules are superposed once no equation is smaller than both together. Most of those that
/// would take long have been retired by then.
fn next_equation(
    prover: &mut Prover,
    pending: &mut Pending,
    laws: &Arc<Compiled>,
) -> Checked<Option<Equation>> {
    while let Some(&(delay, newer, older)) = pending.pairs.first()
        && pending.equations.first_key_value().is_none_or(|(&(size, _), _)| delay < size)
    {
        pending.pairs.pop_first();
        if [newer, older].iter().all(|&rule| !is_removed(&prover.theory.axioms[rule])) {
            superpose(prover, pending, [newer, older], laws)?;
        }
    }
    Ok(pending.equations.pop_first().map(|entry| entry.1))
}

/// The older rules that the newest one rewrites. They become equations again.
fn retire(prover: &mut Prover, pending: &mut Pending, newest: AxiomId) -> Checked<Vec<AxiomId>> {
    let (theory, mut retired) = (prover.theory, Vec::new());
    prover.restrict(|axiom| axiom == newest, true);
    for axiom in RuleSet::of(theory).rules.into_iter().filter(|&axiom| axiom != newest) {
        let mut equation = Equation::of(prover, axiom, &theory.axioms[axiom])?;
        for side in [equation.left, equation.right] {
            if prover.normal_form(side)? != prover.canonical(side)?.to {
                retired.push(axiom);
                equation.is_directed = side != equation.left;
                pending.push(&prover.table, equation);
                break;
            }
        }
    }
    Ok(retired)
}

/// Adds the critical pairs of two rules.
fn superpose(
    prover: &mut Prover,
    pending: &mut Pending,
    [newer, older]: [AxiomId; 2],
    laws: &Arc<Compiled>,
) -> Checked<()> {
    for (outer, inner) in
        [(newer, older), (older, newer)].into_iter().skip(usize::from(newer == older))
    {
        let (root, _) = prover.sides(Direction::forward(outer))?;
        let (left, _) = prover.sides(Direction::forward(inner))?;
        for position in overlaps::positions(prover, root) {
            // Both orders give the same pairs at the root.
            if position.path.is_empty() && outer != newer {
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
