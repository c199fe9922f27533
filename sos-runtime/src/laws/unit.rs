//! Units: which ones are built into their words and sums, and how they match and vanish.

use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{Id, Symbol};
use sos_kernel::stack::grow;
use sos_kernel::{AxiomId, Head, OpId, TermId};

use super::commutative::{Commutative, commute, match_pairs, pair, sort};
use super::shared::model;
use crate::rewrite::{Matcher, Proved, Task};
use crate::step::{Justifier, Law, Laws, Reply, RuleView};
use crate::store::{Goal, Res};
use crate::theory::{Draft, OpLaws, Properties, Rule, Stated, Tables};

/// Builds in each unit that it can. Any other unit law becomes a rule.
pub(super) fn recognize(draft: &mut Draft, _: &mut Laws) {
    let Draft { tables, stated: all_laws, declared, rules, collapsing: narrowing, .. } = draft;
    let (mut plain, mut is_exact) = (Vec::new(), true);
    for (op, laws) in OpId::all().zip(all_laws.iter()) {
        let stated: Vec<(AxiomId, OpId)> =
            laws.left_unit.into_iter().chain(laws.right_unit).collect();
        let info = tables.op(op);
        let (is_associative, is_permutative) = (info.is_associative(), info.is_permutative());
        if stated.is_empty()
            && !tables.verbatim
            && let Some((unit, collapsing)) = unit_rules(tables, op, rules)
        {
            rules.retain(|rule| !tables.mentions(rule.left, op));
            narrowing.extend(build_in(tables, op, unit, collapsing));
            continue;
        }
        if stated.is_empty() || !is_permutative {
            continue;
        }
        let unit = stated[0].1;
        let mut collapsing: Vec<Rule> = Vec::new();
        for &(axiom, _) in &stated {
            let (known, theory) = (declared.get(axiom.index()).cloned(), tables.data().clone());
            let rule = known.unwrap_or_else(|| tables.import_axiom(&theory.axioms[axiom], axiom));
            let is_backwards = matches!(tables.base.head(rule.left), Head::Meta(_));
            collapsing.push(if is_backwards { rule.flipped() } else { rule });
        }
        let is_settled = stated.iter().all(|law| law.1 == unit)
            && rules.iter().all(|rule| tables.base.head(rule.left) != Head::Op(unit));
        if !is_associative {
            // As a rule the law loses nothing, unless another rule matches modulo it.
            is_exact &= is_settled && !rules.iter().any(|rule| tables.mentions(rule.left, op));
            plain.extend(collapsing);
        } else if is_settled
            && laws.unit().is_some()
            && rules.iter().all(|rule| {
                tables.base.op(rule.left) != Some(op) || keeps_root(tables, rule.left, all_laws)
            })
        {
            narrowing.extend(build_in(tables, op, unit, collapsing));
        } else {
            is_exact = false;
            plain.extend(collapsing);
        }
    }
    rules.extend(plain);
    if !is_exact {
        draft.give_up_exactness();
    }
}

/// Makes `unit` part of a word or a sum, and gives its law on both sides.
fn build_in(tables: &mut Tables, op: OpId, unit: OpId, mut collapsing: Vec<Rule>) -> Vec<Rule> {
    tables.ops[op.index()].unit = Some(unit);
    if collapsing.len() == 1 {
        let mut mirrored = collapsing[0].clone();
        let mut args = tables.base.args(mirrored.left).to_vec();
        args[tables.op(op).generics..].reverse();
        mirrored.left = tables.base.add(Head::Op(op), &args);
        collapsing.push(mirrored);
    }
    collapsing
}

/// The unit of a word or a sum that is stated by rules, and those rules. If no other rule names
/// the operator, none can tell that it then matches modulo the unit.
fn unit_rules(tables: &Tables, op: OpId, rules: &[Rule]) -> Option<(OpId, Vec<Rule>)> {
    let needed =
        match tables.op(op).law.filter(|law| law.associative && law.permutative)?.commutative {
            true => 1,
            false => 2,
        };
    let (mut units, mut sides) = (Vec::new(), [None, None]);
    for rule in rules.iter().filter(|rule| tables.mentions(rule.left, op)) {
        let (shape, left, right) = tables.as_written(rule);
        let (side, unit) = match shape.law(left, right).filter(|law| law.0 == op)?.1 {
            Stated::LeftUnit(unit) => (0, unit),
            Stated::RightUnit(unit) => (1, unit),
            _ => return None,
        };
        units.push(unit);
        sides[side] = Some(rule.clone());
    }
    let (unit, collapsing) = (*units.first()?, Vec::from_iter(sides.into_iter().flatten()));
    let is_settled = units.iter().all(|&other| other == unit)
        && rules.iter().all(|rule| tables.base.op(rule.left) != Some(unit));
    (is_settled && collapsing.len() >= needed).then_some((unit, collapsing))
}

/// Whether every instance of a template has its root, modulo the units.
fn keeps_root(tables: &Tables, template: TermId, laws: &[OpLaws]) -> bool {
    let Some(op) = tables.base.op(template) else { return tables.base.meta(template).is_none() };
    let Some(unit) = laws[op.index()].unit() else { return true };
    let is_solid = |&part: &TermId| {
        tables.base.op(part) != Some(unit) && grow(|| keeps_root(tables, part, laws))
    };
    tables.parts(op, template).into_iter().filter(is_solid).count() >= 2
}

/// Makes every unit count in matching. Tables in which nothing rewrites can afford that.
pub(super) fn recognize_all(draft: &mut Draft, laws: &mut Laws) {
    for (op, stated) in OpId::all().zip(draft.stated.clone()) {
        let Some((_, unit)) = stated.left_unit.or(stated.right_unit) else { continue };
        let info = &mut draft.tables.ops[op.index()];
        (info.unit, info.keeps_unit) = (Some(unit), stated.unit().is_none());
        if !info.is_associative() {
            let commutative = info.is_commutative();
            draft.describe(op, Properties { commutative, associative: false, permutative: true });
            laws[op.index()] = Some(Box::new(Unital { op, stated }));
        }
    }
}

/// Removes an argument that is a unit, if a law allows it.
pub(super) fn drop_unit(
    proofs: &mut Justifier,
    laws: &OpLaws,
    term: Id,
) -> Checked<Option<Proved>> {
    let (left, right) = proofs.operands(term);
    for (unit, here, there) in [(laws.left_unit, left, right), (laws.right_unit, right, left)] {
        let Some((axiom, unit)) = unit else { continue };
        let start = match [here, there].map(|arg| proofs.table[arg].symbol == Symbol::Op(unit)) {
            [true, _] => Some(Proved::refl(term)),
            [_, true] => commute(proofs, laws, term)?,
            _ => None,
        };
        if let Some(start) = start {
            let is_long = |it: &Justifier, side| matches!(it.table[side].symbol, Symbol::Op(_));
            return proofs.then(start, |it, term| it.apply_law(axiom, term, is_long)).map(Some);
        }
    }
    Ok(None)
}

/// An operator with a unit that is not associative. It matches terms whose units are dropped.
#[derive(Debug)]
struct Unital {
    op: OpId,
    stated: OpLaws,
}

impl Law for Unital {
    fn canonical(&self, view: &mut RuleView, term: TermId) -> Res<TermId> {
        match self.stated.commutativity {
            Some(_) => Commutative { op: self.op, stated: self.stated }.canonical(view, term),
            None => view.map_args(term, RuleView::normalize),
        }
    }

    fn matches(&self, view: &mut RuleView, task: Task, matcher: &mut Matcher) -> Res<bool> {
        let (term, Some(model)) = (task.1, model(view, self.op, task, matcher)) else {
            return Ok(false);
        };
        let mut pairs = Vec::from_iter((model == term).then(|| pair(view, term)));
        let mut unit = |(_, unit)| view.constant_like(unit, self.op, model);
        pairs.extend(self.stated.left_unit.map(|it| [unit(it), term]));
        pairs.extend(self.stated.right_unit.map(|it| [term, unit(it)]));
        if self.stated.commutativity.is_some() {
            pairs.extend(pairs.clone().into_iter().map(|[a, b]| [b, a]));
        }
        match_pairs(view, task, &pairs, matcher)
    }

    fn justify(&self, proofs: &mut Justifier, term: Id) -> Checked<Proved> {
        let step = proofs.canonical_args(term)?;
        proofs.then(step, |proofs, term| match drop_unit(proofs, &self.stated, term)? {
            Some(dropped) => Ok(dropped),
            None => sort(proofs, &self.stated, term),
        })
    }

    fn turn(&self, proofs: &mut Justifier, term: Id) -> Checked<Option<Proved>> {
        commute(proofs, &self.stated, term)
    }

    fn unify(&self, _: &mut RuleView, _: Goal, _: TermId) -> Res<Reply> {
        Ok(Reply::Pass)
    }
}
