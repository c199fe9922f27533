//! Sets, whose union is associative, commutative and idempotent, and universe levels, which are
//! sets with a successor that distributes over the union.

use std::collections::BTreeSet;

use sos_kernel::{AxiomData, AxiomId, AxiomKind, Head, MetaId, OpId, TermId, TheoryData};
use sos_syntax::print::is_at_particular_types;

use super::{left_side, shape};
use crate::theory::shapes::AxiomShape;
use crate::theory::{OpLaws, Stated, StatedLaws};

const MOST_NODES: u32 = 256;

#[derive(Clone, Debug)]
pub(crate) struct Sets {
    pub(crate) union: OpId,
    /// Its axioms, of which the unit's may be a rule.
    pub(crate) stated: OpLaws,
    pub(crate) idempotence: AxiomId,
    pub(crate) successor: Option<Successor>,
    /// All those, and the axioms that follow from them at a glance.
    pub(crate) axioms: Vec<AxiomId>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Successor {
    pub(crate) op: OpId,
    /// `s(X + Y) = s(X) + s(Y)`
    pub(crate) distribution: AxiomId,
    /// That is a rule from right to left.
    pub(crate) is_factored: bool,
    /// `X + s(X) = s(X)`
    pub(crate) subsumption: Option<AxiomId>,
    /// `s(0) = 0`
    pub(crate) fixes_zero: Option<AxiomId>,
}

/// An atom, or `None` for the unit, under some successors.
pub(crate) type Element<T> = (Option<T>, u32);

impl Sets {
    pub(crate) fn zero(&self) -> Option<OpId> {
        self.stated.unit()
    }

    pub(crate) fn operators(&self) -> impl Iterator<Item = OpId> {
        [self.union].into_iter().chain(self.successor.map(|it| it.op))
    }

    /// Whether an atom at one level holds the same atom at the lower ones.
    pub(crate) fn is_cumulative(&self) -> bool {
        self.successor.is_some_and(|it| it.subsumption.is_some())
    }

    /// Whether `0`, `s(0)`, `s(s(0))` ... ascend. The highest that a term holds is its *height*.
    pub(crate) fn has_heights(&self) -> bool {
        self.zero().is_some() && self.successor.is_some_and(|it| it.fixes_zero.is_none())
    }

    /// Drops from sorted elements each that another one holds.
    pub(crate) fn absorb<T: Copy + PartialEq>(&self, elements: &mut Vec<Element<T>>) {
        let numerals = elements.iter().filter(|it| it.0.is_none()).map(|it| it.1).max();
        elements.retain(|element| element.0.is_some());
        elements.dedup_by(|later, earlier| {
            let is_held = later.0 == earlier.0 && (later.1 == earlier.1 || self.is_cumulative());
            earlier.1 = if is_held { later.1 } else { earlier.1 };
            is_held
        });
        let floor = elements.iter().map(|element| element.1).max().unwrap_or(0);
        let height = numerals.filter(|&height| height > floor && self.has_heights());
        elements.extend(height.map(|height| (None, height)));
    }

    /// The canonical form of a side. An atom is the first node of the axiom that is the same term.
    fn elements(&self, shape: &AxiomShape, side: TermId) -> Vec<Element<TermId>> {
        let (terms, mut elements, mut pending) = (&shape.axiom.terms, Vec::new(), vec![(side, 0)]);
        while let Some((term, level)) = pending.pop() {
            let step = self.operators().position(|own| terms.op(term) == Some(own));
            match (shape.op(term), step) {
                (Some((op, _)), _) if Some(op) == self.zero() => elements.push((None, level)),
                (Some((_, args)), Some(step)) => {
                    pending.extend(args.iter().map(|&arg| (arg, level + step as u32)))
                }
                _ => elements
                    .push((TermId::below(terms.len()).find(|&it| terms.equal(it, term)), level)),
            }
        }
        elements.sort_unstable();
        self.absorb(&mut elements);
        elements
    }
}

/// The axioms that hold at all types, each with its sides in both orders.
fn readings(
    theory: &TheoryData,
    op: OpId,
) -> impl Iterator<Item = (AxiomId, AxiomShape<'_>, TermId, TermId)> {
    let is_fit = move |&number: &AxiomId| {
        let axiom = &theory.axioms[number];
        [axiom.left, axiom.right].iter().any(|&side| axiom.terms.op(side) == Some(op))
            && axiom.kind != AxiomKind::DivergingRule
            && !is_at_particular_types(&theory.signature, axiom)
    };
    AxiomId::below(theory.axioms.len()).filter(is_fit).flat_map(move |number| {
        let (left, right) = (theory.axioms[number].left, theory.axioms[number].right);
        [(left, right), (right, left)].map(|(a, b)| (number, shape(theory, number), a, b))
    })
}

/// The unknown under one use of `op`.
fn under(shape: &AxiomShape, op: OpId, term: TermId) -> Option<MetaId> {
    let (_, &[arg]) = shape.op(term).filter(|root| root.0 == op)? else { return None };
    shape.unknown(arg)
}

fn successor(theory: &TheoryData, union: OpId, zero: Option<OpId>) -> Option<Successor> {
    let (op, distribution, is_factored) =
        readings(theory, union).find_map(|(number, shape, sum, raised)| {
            let (op, &[inner]) = shape.op(raised)? else { return None };
            let (a, b) =
                shape.binary(sum, sum).filter(|_| shape.axiom.terms.op(sum) == Some(union))?;
            let (x, y) = shape.binary(sum, inner)?;
            let [inside, outside] = [
                [shape.unknown(x)?, shape.unknown(y)?],
                [under(&shape, op, a)?, under(&shape, op, b)?],
            ];
            let (own, theirs) =
                (&shape.signature.ops[op.index()], &shape.signature.ops[union.index()]);
            let is_alike = own.generics.len() == theirs.generics.len()
                && shape.signature.terms.equal(own.result, theirs.result);
            let is_factored = shape.axiom.kind == AxiomKind::Rule && shape.axiom.left == sum;
            (is_alike && inside[0] != inside[1] && BTreeSet::from(inside) == outside.into())
                .then_some((op, number, is_factored))
        })?;
    let subsumption = readings(theory, op).find_map(|(number, shape, sum, raised)| {
        let x = Some(under(&shape, op, raised)?);
        let (a, b) = shape.binary(sum, sum).filter(|_| shape.axiom.terms.op(sum) == Some(union))?;
        let holds = |(a, b)| shape.unknown(a) == x && under(&shape, op, b) == x;
        (holds((a, b)) || holds((b, a))).then_some(number)
    });
    let fixes_zero = readings(theory, op).find_map(|(number, shape, raised, plain)| {
        let (_, &[arg]) = shape.op(raised).filter(|root| root.0 == op)? else { return None };
        (shape.constant(arg)? == zero? && shape.constant(plain) == zero).then_some(number)
    });
    Some(Successor { op, distribution, is_factored, subsumption, fixes_zero })
}

fn sets(theory: &TheoryData, laws: &StatedLaws, union: OpId) -> Option<Sets> {
    let mut stated = laws.ops[union.index()];
    stated.commutativity.and(stated.associativity)?;
    let mut idempotence = None;
    for (number, shape, left, right) in readings(theory, union) {
        match shape.law(left, right).filter(|law| law.0 == union).map(|law| law.1) {
            Some(Stated::LeftUnit(zero)) => _ = stated.left_unit.get_or_insert((number, zero)),
            Some(Stated::RightUnit(zero)) => _ = stated.right_unit.get_or_insert((number, zero)),
            _ => {}
        }
        if let Some((a, b)) = shape.binary(left, left)
            && shape
                .unknown(right)
                .is_some_and(|x| [a, b].map(|it| shape.unknown(it)) == [Some(x); 2])
        {
            idempotence.get_or_insert(number);
        }
    }
    let (idempotence, successor) = (idempotence?, successor(theory, union, stated.unit()));
    let mut sets = Sets { union, stated, idempotence, successor, axioms: Vec::new() };
    for (number, axiom) in AxiomId::all().zip(&theory.axioms) {
        let (shape, terms) = (shape(theory, number), &axiom.terms);
        let is_small = axiom.kind != AxiomKind::DivergingRule
            && terms.size(axiom.left).max(terms.size(axiom.right)) <= MOST_NODES;
        let form = |side| is_small.then(|| sets.elements(&shape, side));
        let is_own = |term| terms.op(term).is_some_and(|op| sets.operators().any(|own| own == op));
        if form(axiom.left).is_some_and(|left| Some(left) == form(axiom.right)) {
            sets.axioms.push(number);
        } else if let Some(left) = left_side(axiom)
            && (terms.reachable(&[left]).into_iter().any(is_own) || terms.op(left) == sets.zero())
        {
            // The law does not match, so rules that look into a set keep it a sum.
            return None;
        }
    }
    // Beside a rule that may diverge, one at this sort could make a set infinite.
    let sort = theory.signature.terms.head(theory.signature.ops[union.index()].result);
    let is_at_sort = |(number, axiom): (AxiomId, &AxiomData)| {
        let own = axiom.terms.head(axiom.ty);
        !sets.axioms.contains(&number)
            && left_side(axiom).is_some()
            && !matches!((own, sort), (Head::Sort(a), Head::Sort(b)) if a != b)
    };
    let diverges = theory.axioms.iter().any(|axiom| axiom.kind == AxiomKind::DivergingRule);
    (!diverges || !AxiomId::all().zip(&theory.axioms).any(is_at_sort)).then_some(sets)
}

/// `taken` are the operators of the other families.
pub(super) fn read(theory: &TheoryData, laws: &StatedLaws, taken: &[OpId]) -> Vec<Sets> {
    let all: Vec<Sets> =
        OpId::below(laws.ops.len()).filter_map(|union| sets(theory, laws, union)).collect();
    let users = |op| all.iter().filter(|sets| sets.operators().any(|own| own == op)).count();
    let is_apart = |sets: &&Sets| sets.operators().all(|op| !taken.contains(&op) && users(op) == 1);
    all.iter().filter(is_apart).cloned().collect()
}
