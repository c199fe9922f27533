//! Shuffles: equations that only permute the unknowns of a term, which does not overlap itself.
//!
//! An example is `exp(exp(g, X), Y) = exp(exp(g, Y), X)`. No step inside such a term changes its
//! *skeleton*, so two instances are equal exactly if some permutation makes their holes equal.

use std::collections::{BTreeMap, BTreeSet};

use sos_kernel::stack::grow;
use sos_kernel::{AxiomData, AxiomId, Head, MetaId, OpId, TermId, TheoryData};
use sos_syntax::print::is_at_particular_types;

use super::{left_side, shape};
use crate::theory::{OpLaws, StatedLaws};

/// The orders of six holes.
const MOST_PERMUTATIONS: usize = 720;
const MOST_NODES: u32 = 64;

/// The shuffles of one skeleton.
#[derive(Clone, Debug)]
pub(crate) struct Shuffles {
    pub(crate) op: OpId,
    /// The skeleton is the left side of the first.
    pub(crate) axioms: Vec<AxiomId>,
    /// The group that they generate, the identity first. Each says which hole a hole gets its term from.
    pub(crate) permutations: Vec<Vec<usize>>,
}

/// The heads of a side from the root down, with `None` for a hole, and the unknowns in the holes.
type Outline = (Vec<Option<OpId>>, Vec<MetaId>);

/// An axiom, its skeleton and its permutation.
type Shuffle = (AxiomId, Vec<Option<OpId>>, Vec<usize>);

fn outline(theory: &TheoryData, number: AxiomId, side: TermId) -> Option<Outline> {
    let (shape, mut found, mut pending) = (shape(theory, number), Outline::default(), vec![side]);
    let terms = &shape.axiom.terms;
    let types = |term| Some(&terms.args(term)[..terms.arity(term) - shape.op(term)?.1.len()]);
    let outer = types(shape.axiom.left)?;
    while let Some(term) = pending.pop() {
        if let Some(meta) = shape.unknown(term) {
            found.0.push(None);
            found.1.push(meta);
            continue;
        }
        let (op, args) = shape.op(term)?;
        // With one list of types throughout, a permutation leaves the types alone.
        let own = types(term)?;
        if own.len() > outer.len() || !own.iter().zip(outer).all(|(&a, &b)| terms.equal(a, b)) {
            return None;
        }
        found.0.push(Some(op));
        pending.extend(args.iter().rev());
    }
    Some(found)
}

/// The skeleton of a shuffle, and its permutation.
fn shuffle(theory: &TheoryData, number: AxiomId) -> Option<(Vec<Option<OpId>>, Vec<usize>)> {
    let axiom = &theory.axioms[number];
    if axiom.terms.size(axiom.left).max(axiom.terms.size(axiom.right)) > MOST_NODES {
        return None;
    }
    let (left, right) =
        (outline(theory, number, axiom.left)?, outline(theory, number, axiom.right)?);
    let places = right.1.iter().map(|meta| left.1.iter().position(|other| other == meta));
    let places: Vec<usize> = places.collect::<Option<_>>()?;
    let is_linear = BTreeSet::from_iter(&places).len() == left.1.len();
    (left.0 == right.0 && is_linear && !is_at_particular_types(&theory.signature, axiom))
        .then_some((left.0, places))
}

/// Whether two linear terms may have a common instance.
fn may_overlap((a, s): (&AxiomData, TermId), (b, t): (&AxiomData, TermId)) -> bool {
    match (a.terms.head(s), b.terms.head(t)) {
        (Head::Op(f), Head::Op(g)) => {
            let mut pairs = a.terms.args(s).iter().zip(b.terms.args(t));
            f == g && pairs.all(|(&s, &t)| grow(|| may_overlap((a, s), (b, t))))
        }
        _ => true,
    }
}

fn generated(generators: &[Vec<usize>]) -> Option<Vec<Vec<usize>>> {
    let (mut group, mut next) = (vec![Vec::from_iter(0..generators[0].len())], 0);
    let mut known = BTreeSet::from_iter(group.clone());
    while let Some(element) = group.get(next).cloned().filter(|_| next <= MOST_PERMUTATIONS) {
        for generator in generators {
            let product: Vec<usize> = generator.iter().map(|&place| element[place]).collect();
            group.extend(known.insert(product.clone()).then_some(product));
        }
        next += 1;
    }
    (group.len() <= MOST_PERMUTATIONS).then_some(group)
}

/// `taken` are the operators of the other families.
pub(super) fn read(theory: &TheoryData, laws: &StatedLaws, taken: &[OpId]) -> Vec<Shuffles> {
    let mut by_root = BTreeMap::<OpId, Vec<_>>::new();
    for &number in &laws.general {
        if let Some((skeleton, places)) = shuffle(theory, number)
            && let Some(op) = skeleton[0]
        {
            by_root.entry(op).or_default().push((number, skeleton, places));
        }
    }
    let sides: Vec<(&AxiomData, TermId)> = (by_root.values().flatten())
        .map(|shuffle| (&theory.axioms[shuffle.0], theory.axioms[shuffle.0].left))
        .collect();
    let is_lawless = |op: OpId| laws.ops[op.index()] == OpLaws::default() && !taken.contains(&op);
    let has_rule = |op| {
        theory.axioms.iter().any(|it| left_side(it).and_then(|left| it.terms.op(left)) == Some(op))
    };
    let family = |(&op, all): (&OpId, &Vec<Shuffle>)| {
        let (axiom, skeleton) = (&theory.axioms[all[0].0], &all[0].1);
        let mut inner = axiom.terms.reachable(axiom.terms.args(axiom.left)).into_iter();
        let is_fixed = inner.all(|part| {
            axiom.terms.op(part).is_none_or(|op| {
                is_lawless(op)
                    && !has_rule(op)
                    && !sides.iter().any(|&side| may_overlap((axiom, part), side))
            })
        });
        if !is_lawless(op) || !is_fixed || all.iter().any(|shuffle| shuffle.1 != *skeleton) {
            return None;
        }
        let permutations = generated(&Vec::from_iter(all.iter().map(|it| it.2.clone())))?;
        Some(Shuffles { op, axioms: all.iter().map(|shuffle| shuffle.0).collect(), permutations })
    };
    by_root.iter().filter_map(family).collect()
}
