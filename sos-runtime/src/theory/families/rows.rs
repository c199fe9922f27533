//! Rows: operators that commute with themselves or with each other along one argument, the *tail*.

use std::collections::{BTreeMap, BTreeSet};

use sos_kernel::{AxiomData, AxiomId, AxiomKind, OpId, TermId, TheoryData};
use sos_syntax::print::is_at_particular_types;

use super::{left_side, shape};
use crate::theory::shapes::AxiomShape;
use crate::theory::{OpLaws, StatedLaws};

/// Operators that are connected by swaps, such as `f(A, g(B, R)) = g(B, f(A, R))`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rows {
    /// Each operator with the position of its tail, which counts the type arguments too.
    pub(crate) tails: BTreeMap<OpId, usize>,
    /// The axiom for each pair that commutes, in both orders.
    pub(crate) swaps: BTreeMap<(OpId, OpId), AxiomId>,
    /// The swaps, and the equations that follow from them at a glance.
    pub(crate) axioms: Vec<AxiomId>,
}

/// An operator with its tail's position.
type Member = (OpId, usize);

impl Rows {
    pub(crate) fn commute(&self, a: OpId, b: OpId) -> bool {
        self.swaps.contains_key(&(a, b))
    }

    /// Whether any two fields commute.
    pub(crate) fn is_multiset(&self) -> bool {
        self.swaps.len() == self.tails.len().pow(2)
    }

    /// The nodes of a row of an axiom, and what follows them.
    fn split(&self, axiom: &AxiomData, mut term: TermId) -> (Vec<TermId>, TermId) {
        let mut nodes = Vec::new();
        while let Some(&tail) = axiom.terms.op(term).and_then(|op| self.tails.get(&op)) {
            nodes.push(term);
            term = axiom.terms.arg(term, tail);
        }
        (nodes, term)
    }

    /// Whether swaps at the top take one side of an axiom to the other.
    fn implies(&self, axiom: &AxiomData) -> bool {
        let terms = &axiom.terms;
        let ((lefts, a), (mut rights, b)) =
            (self.split(axiom, axiom.left), self.split(axiom, axiom.right));
        let take = |&left: &TermId| {
            let op = terms.op(left)?;
            let is_same = |&right: &TermId| {
                let mut pairs = terms.args(left).iter().zip(terms.args(right)).enumerate();
                terms.op(right) == Some(op)
                    && pairs.all(|(at, (&s, &t))| at == self.tails[&op] || terms.equal(s, t))
            };
            let place = rights.iter().position(is_same)?;
            let passes = |&node: &TermId| terms.op(node).is_some_and(|it| self.commute(op, it));
            rights[..place].iter().all(passes).then(|| rights.remove(place))
        };
        lefts.iter().map(take).all(|taken| taken.is_some())
            && (rights.is_empty() && !lefts.is_empty() && terms.equal(a, b))
    }
}

pub(super) fn read(theory: &TheoryData, laws: &StatedLaws) -> Vec<Rows> {
    let mut found: Vec<Rows> = Vec::new();
    let mut spoiled = BTreeSet::new();
    for &number in &laws.general {
        let Some(pair) = swap(&shape(theory, number)) else { continue };
        let mut rows = Rows::default();
        for other in found.extract_if(.., |it| pair.iter().any(|m| it.tails.contains_key(&m.0))) {
            rows.tails.extend(other.tails);
            rows.swaps.extend(other.swaps);
        }
        for (op, tail) in pair {
            if *rows.tails.entry(op).or_insert(tail) != tail
                || laws.ops[op.index()] != OpLaws::default()
            {
                spoiled.insert(op);
            }
        }
        for key in [(pair[0].0, pair[1].0), (pair[1].0, pair[0].0)] {
            rows.swaps.entry(key).or_insert(number);
        }
        found.push(rows);
    }
    found.retain_mut(|rows| {
        let mut is_free = rows.tails.keys().all(|op| !spoiled.contains(op));
        for (number, axiom) in AxiomId::all().zip(&theory.axioms) {
            if axiom.kind == AxiomKind::Equation && rows.implies(axiom) {
                rows.axioms.push(number);
            } else if let Some(root) = left_side(axiom).and_then(|left| axiom.terms.op(left)) {
                // Such a rule would have to apply to any part of a row.
                is_free &= !rows.tails.contains_key(&root);
            }
        }
        is_free
    });
    found
}

/// The outer and the inner operator of a swap that holds for all arguments, at all types.
fn swap(shape: &AxiomShape) -> Option<[Member; 2]> {
    let AxiomShape { signature, axiom } = *shape;
    let terms = &axiom.terms;
    let (outer, args) = shape.op(axiom.left)?;
    let place = args.iter().position(|&arg| shape.unknown(arg).is_none())?;
    let (inner, others) = shape.op(args[place])?;
    let (first, mirrored) = shape.op(axiom.right)?;
    let other_place = mirrored.iter().position(|&arg| shape.unknown(arg).is_none())?;
    let leaves = args.iter().chain(others).filter(|&&arg| arg != args[place]);
    let leaves: BTreeSet<_> = leaves.map(|&leaf| shape.unknown(leaf)).collect::<Option<_>>()?;
    let members = [(outer, place), (inner, other_place)];
    let is_closed = |&(op, place): &Member| {
        let decl = &signature.ops[op.index()];
        signature.terms.equal(decl.args[place].body, decl.result)
            && decl.args.iter().all(|arg| arg.binders.is_empty())
    };
    if first != inner
        || leaves.len() + 1 != args.len() + others.len()
        || !members.iter().all(is_closed)
        || (outer == inner && place != other_place)
        || terms.op(mirrored[other_place]) != Some(outer)
    {
        return None;
    }
    let members = members.map(|(op, at)| (op, signature.ops[op.index()].generics.len() + at));
    let keys = [(outer, inner), (inner, outer)].map(|key| (key, AxiomId(0)));
    let alone = Rows { tails: members.into(), swaps: keys.into(), axioms: Vec::new() };
    (alone.implies(axiom) && !is_at_particular_types(signature, axiom)).then_some(members)
}
