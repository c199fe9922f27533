//! Decides which units are built into their words and sums.

use super::{Compiled, Rule, Structure};
use crate::laws::{Law, OpLaws};
use sos_kernel::stack::grow;
use sos_kernel::{Head, OpId, TermId};

impl Compiled {
    /// Builds in each unit that it can, and gives the rules that narrow with those of words and
    /// sums. Any other unit law joins `rules`.
    pub(super) fn read_units(
        &mut self,
        all_laws: &[OpLaws],
        declared: &[Rule],
        rules: &mut Vec<Rule>,
    ) -> Vec<Rule> {
        let mut narrowing = Vec::new();
        let mut plain = Vec::new();
        for (op, laws) in OpId::all().zip(all_laws) {
            let stated: Vec<(usize, OpId)> =
                laws.left_unit.into_iter().chain(laws.right_unit).collect();
            let structure = self.op(op).structure;
            if stated.is_empty()
                && let Some((unit, collapsing)) = self.unit_rules(op, rules)
            {
                rules.retain(|rule| !self.mentions(rule.left, op));
                narrowing.extend(self.build_in(op, unit, collapsing));
                continue;
            }
            if stated.is_empty() || matches!(structure, Structure::Group(_)) {
                continue;
            }
            let unit = stated[0].1;
            let mut collapsing: Vec<Rule> = Vec::new();
            for &(axiom, _) in &stated {
                let rule = declared[axiom].clone();
                let is_backwards = matches!(self.base.head(rule.left), Head::Meta(_));
                collapsing.push(if is_backwards { rule.flipped() } else { rule });
            }
            let is_settled = stated.iter().all(|law| law.1 == unit)
                && rules.iter().all(|rule| self.base.head(rule.left) != Head::Op(unit));
            if !matches!(structure, Structure::Word | Structure::Sum) {
                // As a rule the law loses nothing, unless another rule matches modulo it.
                self.exact &= is_settled && !rules.iter().any(|rule| self.mentions(rule.left, op));
                plain.extend(collapsing);
            } else if is_settled
                && laws.unit().is_some()
                && rules.iter().all(|rule| {
                    self.base.op(rule.left) != Some(op) || self.keeps_root(rule.left, all_laws)
                })
            {
                narrowing.extend(self.build_in(op, unit, collapsing));
            } else {
                self.exact = false;
                plain.extend(collapsing);
            }
        }
        rules.extend(plain);
        narrowing
    }

    /// Makes `unit` part of a word or a sum, and gives its law on both sides.
    fn build_in(&mut self, op: OpId, unit: OpId, mut collapsing: Vec<Rule>) -> Vec<Rule> {
        self.ops[op.index()].unit = Some(unit);
        if collapsing.len() == 1 {
            let mut mirrored = collapsing[0].clone();
            let mut args = self.base.args(mirrored.left).to_vec();
            args[self.op(op).generics..].reverse();
            mirrored.left = self.base.add(Head::Op(op), &args);
            collapsing.push(mirrored);
        }
        collapsing
    }

    /// The unit of a word or a sum that is stated by rules, and those rules. If no other rule names
    /// the operator, none can tell that it then matches modulo the unit.
    fn unit_rules(&self, op: OpId, rules: &[Rule]) -> Option<(OpId, Vec<Rule>)> {
        let needed = match self.op(op).structure {
            Structure::Sum => 1,
            Structure::Word => 2,
            _ => return None,
        };
        let (mut units, mut sides) = (Vec::new(), [None, None]);
        for rule in rules.iter().filter(|rule| self.mentions(rule.left, op)) {
            let (shape, left, right) = self.as_written(rule);
            let (side, unit) = match shape.law(left, right).filter(|law| law.0 == op)?.1 {
                Law::LeftUnit(unit) => (0, unit),
                Law::RightUnit(unit) => (1, unit),
                _ => return None,
            };
            units.push(unit);
            sides[side] = Some(rule.clone());
        }
        let (unit, collapsing) = (*units.first()?, Vec::from_iter(sides.into_iter().flatten()));
        let is_settled = units.iter().all(|&other| other == unit)
            && rules.iter().all(|rule| self.base.op(rule.left) != Some(unit));
        (is_settled && collapsing.len() >= needed).then_some((unit, collapsing))
    }

    /// Whether every instance of a template has its root, modulo the units.
    fn keeps_root(&self, template: TermId, laws: &[OpLaws]) -> bool {
        let Some(op) = self.base.op(template) else { return self.base.meta(template).is_none() };
        let Some(unit) = laws[op.index()].unit() else { return true };
        let is_solid = |&part: &TermId| {
            self.base.op(part) != Some(unit) && grow(|| self.keeps_root(part, laws))
        };
        self.parts(op, template).into_iter().filter(is_solid).count() >= 2
    }
}
