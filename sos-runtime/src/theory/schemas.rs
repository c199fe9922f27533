//! Schemas as rules, and the class of theories that stay exact beside them.
//!
//! The rule of a schema has a slot of its own for its whole right side, which only a match fills.
//! So whatever reads shapes sees a rule that may give anything, and takes it for no law.

use std::collections::BTreeSet;
use std::sync::Arc;

use sos_kernel::{AxiomData, AxiomId, AxiomKind, Head, MetaId, OpId, Schema, SortId, TheoryData};
use sos_syntax::carried::{LiteralKind, literal_kind};

use super::{Direction, Families, Guarded, Rule, Slot, Tables};

/// The operators in the sides that an axiom matches on: the left one of a rule, and both of an equation.
fn matched(axiom: &AxiomData) -> Vec<OpId> {
    let sides = [axiom.left, axiom.written_right()];
    let count = match axiom.written_kind() {
        AxiomKind::Equation if sides[0] == sides[1] => 0,
        AxiomKind::Equation => 2,
        _ => 1,
    };
    let parts = axiom.terms.reachable(&sides[..count]).into_iter();
    parts.filter_map(|part| axiom.terms.op(part)).collect()
}

/// The sort of an operand or a computed literal.
fn sort_of(axiom: &AxiomData, meta: MetaId) -> SortId {
    match axiom.terms.head(axiom.metas[meta.index()].result) {
        Head::Sort(sort) => sort,
        _ => unreachable!("its type carries a value"),
    }
}

/// Whether a schema can be read as a rule from left to right.
pub(crate) fn runs_forward(axiom: &AxiomData) -> bool {
    let (left, right) = (axiom.left, axiom.written_right());
    axiom.written_kind() != AxiomKind::Equation
        || axiom.is_rule(left, right) && !axiom.terms.have_same_head(left, right)
}

/// Whether a schema takes one operator over leaves to a literal, and no other axiom matches on that
/// operator. Its instances then terminate and overlap nothing.
pub(crate) fn is_table(theory: &TheoryData, number: AxiomId) -> bool {
    let axiom = &theory.axioms[number];
    let (terms, Some(schema)) = (&axiom.terms, &axiom.schema) else { return false };
    let Some(op) = terms.op(axiom.left) else { return false };
    let gives_literal = match terms.head(schema.right) {
        Head::Meta(meta) => schema.conditions.is_literal(meta),
        head => matches!(head, Head::Literal(_)),
    };
    let mut others = AxiomId::all().zip(&theory.axioms).filter(|it| it.0 != number);
    gives_literal
        && runs_forward(axiom)
        && matched(axiom) == [op]
        && others.all(|(_, other)| !matched(other).contains(&op))
}

impl Tables {
    /// An axiom in one direction, whether it is plain or a schema.
    pub(crate) fn import_direction(&mut self, theory: &TheoryData, direction: Direction) -> Rule {
        let axiom = &theory.axioms[direction.axiom];
        let forward = self.import_axiom(&axiom.unguarded(), direction.axiom);
        let rule = if direction.reversed { forward.flipped() } else { forward };
        let Some(schema) = axiom.schema.clone() else { return rule };
        let result = MetaId::new(rule.slots.len());
        let computed = schema.conditions.computed.iter();
        let sorts = computed.map(|it| sort_of(axiom, it.0)).collect();
        let slot = Slot { params: Vec::new(), result: rule.ty };
        Rule {
            right: self.base.add(Head::Meta(result), &[]),
            slots: rule.slots.iter().cloned().chain([slot]).collect(),
            guarded: Some(Arc::new(Guarded { schema, right: rule.right, result, sorts })),
            ..rule
        }
    }

    /// Whether it computes literals that have no text. Those are ordered as one machine meets them.
    pub(crate) fn computes_rust_values(&self) -> bool {
        let is_other = |sort: &SortId| {
            let carried = self.data().signature.sorts[sort.index()].carries.as_deref();
            carried.map(literal_kind) == Some(LiteralKind::Other)
        };
        let guarded = self.mutations.iter().filter_map(|rule| rule.guarded.as_ref());
        self.has_schemas && guarded.flat_map(|it| &it.sorts).any(is_other)
    }

    /// Whether the finished tables decide the equalities of the schemas too.
    pub(super) fn admits_schemas(&self, families: &Families) -> bool {
        let theory = &**self.data();
        let in_rows = |number| families.rows.iter().any(|rows| rows.axioms.contains(number));
        let others = families.axioms.iter().filter(|number| !in_rows(number));
        let taken: BTreeSet<OpId> = others.flat_map(|&it| matched(&theory.axioms[it])).collect();
        let is_row = |op: &OpId| families.rows.iter().any(|rows| rows.tails.contains_key(op));
        let is_free = |op: &OpId| {
            let info = self.op(*op);
            info.law.is_none() || info.is_commutative() && !info.is_associative()
        };
        let is_admitted = |(number, axiom, schema): (AxiomId, &AxiomData, &Arc<Schema>)| {
            let (ops, root) = (matched(axiom), axiom.terms.op(axiom.left));
            // By eta, a term with a constructor at its root may equal a literal.
            let expands = |&(operand, _): &(MetaId, _)| {
                let sort = sort_of(axiom, operand);
                self.extension_of[sort.index()].is_some()
                    || self.lazy_extensions.iter().any(|it| it.0 == sort)
            };
            let is_rule = match schema.kind {
                _ if theory.not_confluent => false,
                AxiomKind::Equation => is_table(theory, number),
                AxiomKind::Rule => true,
                AxiomKind::DivergingRule => taken.is_empty(),
            };
            (families.axioms.contains(&number) || is_rule && root.as_ref().is_some_and(is_free))
                && ops.iter().all(|op| !taken.contains(op) && (is_free(op) || is_row(op)))
                && !schema.conditions.operands.iter().any(expands)
        };
        !self.has_singletons() && theory.schemas().all(is_admitted) && self.keeps_schemas_apart()
    }

    /// The analysis knows no schema. So what it has changed must not overlap one, nor any axiom
    /// that overlaps one in turn: the promise of `=>` covers those only as they are declared.
    fn keeps_schemas_apart(&self) -> bool {
        if self.completion.is_none() {
            return true;
        }
        let (mut kept, mut changed) = (Vec::new(), Vec::new());
        let outline = |it: &AxiomData| (it.kind, it.left, it.right);
        for (number, axiom) in self.data().axioms.iter().enumerate() {
            let declared = self.declared.axioms.get(number);
            if declared.is_some_and(|declared| outline(declared) == outline(axiom)) {
                kept.push(matched(axiom));
            } else {
                let rule = declared.filter(|declared| declared.kind != AxiomKind::Equation);
                changed.extend(rule.into_iter().chain([axiom]).flat_map(matched));
            }
        }
        let mut near: BTreeSet<OpId> =
            self.declared.schemas().flat_map(|it| matched(it.1)).collect();
        loop {
            let next = kept.extract_if(.., |ops| ops.iter().any(|op| near.contains(op)));
            let next: Vec<OpId> = next.flatten().collect();
            if next.is_empty() {
                return !changed.iter().any(|op| near.contains(op));
            }
            near.extend(next);
        }
    }
}
