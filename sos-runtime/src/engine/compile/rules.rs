//! Sorts the axioms into structural laws, rules and general equations.

use std::sync::Arc;

use super::{Compiled, Rule, Slot, Structure};
use crate::laws::{Laws, OpLaws, Shape, orient};
use sos_kernel::{AxiomKind, Head, MetaId, OpId, TermId, TheoryData};

impl Compiled {
    /// The paper's rules use the axioms as they are declared, even where a completion is known.
    /// Gives each axiom as it is written.
    pub(super) fn read_mutations(&mut self, theory: &TheoryData) -> Vec<Rule> {
        let mut declared = Vec::new();
        self.has_rules_only = !theory.not_confluent
            && theory.axioms.iter().all(|axiom| axiom.kind == AxiomKind::Rule);
        for (number, axiom) in theory.axioms.iter().enumerate() {
            let forward = self.import_axiom(theory, number);
            if axiom.kind == AxiomKind::Equation || theory.not_confluent {
                self.mutations.extend([forward.clone(), forward.flipped()]);
            } else {
                self.mutations.push(forward.clone());
                self.oriented = true;
            }
            declared.push(forward);
        }
        declared
    }

    pub(super) fn read_axioms(&mut self, declared: &[Rule], orients: bool) {
        let theory = Arc::clone(&self.theory);
        let Laws { ops: laws, general } = Laws::of(&theory);
        self.exact = !theory.not_confluent && (general.is_empty() || orients);
        for (info, laws) in self.ops.iter_mut().zip(&laws) {
            info.structure = match (laws.associativity, laws.commutativity) {
                (None, None) => Structure::Free,
                (None, Some(_)) => Structure::Commutative,
                (Some(_), None) => Structure::Word,
                (Some(_), Some(_)) => Structure::Sum,
            };
            self.has_commutative |= laws.commutativity.is_some();
            self.has_laws |= *laws != OpLaws::default();
        }

        let mut rules = Vec::new();
        for (number, axiom) in theory.axioms.iter().enumerate() {
            self.diverges |= axiom.kind == AxiomKind::DivergingRule;
            if (axiom.kind != AxiomKind::Equation || general.contains(&number))
                && let Some((_, _, reversed)) = orient(axiom)
            {
                let known = declared.get(number).cloned();
                let forward = known.unwrap_or_else(|| self.import_axiom(&theory, number));
                rules.push(if reversed { forward.flipped() } else { forward });
            }
        }

        self.find_groups(&laws, &mut rules);
        let units = self.read_units(&laws, declared, &mut rules);
        self.find_extensions(&mut rules);
        // A rule with a plain left side is cheaper to try, and needs less of its arguments.
        rules.sort_by_cached_key(|rule| self.is_wild(rule));
        for mut rule in rules {
            // Nothing promises that a guide terminates.
            rule.diverges |= !self.exact;
            if let Some(op) = self.base.op(rule.left)
                && self.op(op).structure == Structure::Word
            {
                self.ops[op.index()].unextended.push(self.rules.len() as u32);
                self.rules.push(rule.clone());
            }
            for variant in self.with_extensions(rule) {
                self.add_rule(variant);
            }
        }
        self.ops.iter_mut().for_each(|info| info.matched = info.rules.len());
        units.into_iter().for_each(|rule| self.add_rule(Rule { collapses: true, ..rule }));
    }

    fn add_rule(&mut self, rule: Rule) {
        if let Head::Op(op) = self.base.head(rule.left) {
            self.ops[op.index()].rules.push(self.rules.len() as u32);
            self.rules.push(rule);
        }
    }

    fn import_axiom(&mut self, theory: &TheoryData, number: usize) -> Rule {
        let axiom = &theory.axioms[number];
        let mut copy = |roots: &[TermId]| {
            self.base.import(&axiom.terms, roots, |to, slot, args| to.add(Head::Meta(slot), args))
        };
        let slots = axiom.metas.iter();
        let slots = slots.map(|m| Slot { params: copy(&m.params), result: copy(&[m.result])[0] });
        let slots = slots.collect();
        let parts = copy(&[axiom.left, axiom.right, axiom.ty]);
        Rule {
            axiom: number,
            reversed: false,
            left: parts[0],
            right: parts[1],
            ty: parts[2],
            slots,
            diverges: axiom.kind == AxiomKind::DivergingRule,
            collapses: false,
        }
    }

    /// A rule's axiom, and its sides there in the direction of the rule.
    pub(super) fn as_written(&self, rule: &Rule) -> (Shape<'_>, TermId, TermId) {
        let axiom = &self.theory.axioms[rule.axiom];
        let shape = Shape { signature: &self.theory.signature, axiom };
        if rule.reversed {
            (shape, axiom.right, axiom.left)
        } else {
            (shape, axiom.left, axiom.right)
        }
    }

    pub(super) fn mentions(&self, template: TermId, op: OpId) -> bool {
        self.holds(template, Head::Op(op))
    }

    pub(crate) fn holds(&self, template: TermId, head: Head) -> bool {
        self.base.reachable(&[template]).into_iter().any(|part| self.base.head(part) == head)
    }

    /// Whether an operand of a left side may stand for several operands, or for none: it is a slot,
    /// or it may collapse to one.
    pub(crate) fn is_elastic(&self, part: TermId) -> bool {
        let head = self.base.head(part);
        matches!(head, Head::Meta(_)) || self.info(head).is_some_and(|info| info.unit.is_some())
    }

    /// [`Compiled::parts`] without the unit.
    pub(crate) fn proper_parts(&self, op: OpId, template: TermId) -> Vec<TermId> {
        let mut parts = self.parts(op, template);
        parts.retain(|&part| self.op(op).unit.is_none_or(|unit| self.base.op(part) != Some(unit)));
        parts
    }

    /// The operands of nested uses of `op` in a template, in order.
    pub(crate) fn parts(&self, op: OpId, template: TermId) -> Vec<TermId> {
        let (mut parts, mut pending) = (Vec::new(), vec![template]);
        while let Some(part) = pending.pop() {
            if self.base.head(part) == Head::Op(op) {
                pending.extend(self.base.args(part)[self.op(op).generics..].iter().rev());
            } else {
                parts.push(part);
            }
        }
        parts
    }

    /// The rule, and the variants of it that apply to part of a sum or a word.
    fn with_extensions(&mut self, rule: Rule) -> Vec<Rule> {
        let Head::Op(op) = self.base.head(rule.left) else { return Vec::new() };
        let (structure, has_unit) = (self.op(op).structure, self.op(op).unit.is_some());
        if !matches!(structure, Structure::Word | Structure::Sum) {
            return vec![rule];
        }
        let parts = self.parts(op, rule.left);
        let all = self.base.reachable(&[rule.left]);
        let takes_rest = |&part: &TermId| {
            let head = self.base.head(part);
            matches!(head, Head::Meta(_))
                && all.iter().filter(|&&t| self.base.head(t) == head).count() == 1
        };
        let open_ends = match structure {
            Structure::Sum => [false, !parts.iter().any(takes_rest)],
            _ => [!takes_rest(&parts[0]), !takes_rest(&parts[parts.len() - 1])],
        };
        let mut variants = vec![rule];
        for (end, _) in open_ends.into_iter().enumerate().filter(|&(_, open)| open) {
            let longer: Vec<Rule> = variants.iter().map(|v| self.lengthen(v, op, end)).collect();
            if has_unit {
                variants.clear();
            }
            variants.extend(longer);
        }
        variants
    }

    /// Puts a new slot before (`end` is 0) or after both sides.
    fn lengthen(&mut self, rule: &Rule, op: OpId, end: usize) -> Rule {
        let mut longer = rule.clone();
        let rest = self.base.add(Head::Meta(MetaId::new(rule.slots.len())), &[]);
        longer.slots.push(Slot { params: Vec::new(), result: rule.ty });
        let types = self.base.args(rule.left)[..self.op(op).generics].to_vec();
        for side in [&mut longer.left, &mut longer.right] {
            let operands = if end == 0 { [rest, *side] } else { [*side, rest] };
            *side = self.base.add(Head::Op(op), &[&types[..], &operands].concat());
        }
        longer
    }
}

impl Rule {
    pub(super) fn flipped(&self) -> Rule {
        Rule { left: self.right, right: self.left, reversed: !self.reversed, ..self.clone() }
    }
}
