//! Rows: operators that commute with themselves or with each other along one argument, the *tail*.

use std::collections::{BTreeMap, BTreeSet};

use sos_kernel::{AxiomData, AxiomId, AxiomKind, Binary, Instruction, OpId, TermId, TheoryData};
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
    /// For one operator whose fields commute only if this argument has two different literals:
    /// its position among those beside the tail.
    pub(crate) label: Option<usize>,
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

/// Rows with scoped labels, on operators that are not `taken` and have no other axiom at their root.
pub(super) fn read_scoped(theory: &TheoryData, laws: &StatedLaws, taken: &[OpId]) -> Vec<Rows> {
    let mut found = BTreeMap::<OpId, Rows>::new();
    for (number, axiom, _) in theory.schemas() {
        let Some(((op, tail), label)) = scoped_swap(theory, axiom) else { continue };
        let rows = found.entry(op).or_insert_with(|| Rows {
            tails: [(op, tail)].into(),
            swaps: [((op, op), number)].into(),
            axioms: Vec::new(),
            label: Some(label),
        });
        rows.axioms
            .extend((rows.tails[&op] == tail && rows.label == Some(label)).then_some(number));
    }
    found.retain(|op, rows| {
        let has_root = |axiom: &AxiomData| {
            let left = axiom.schema.as_ref().map_or_else(|| left_side(axiom), |_| Some(axiom.left));
            left.and_then(|left| axiom.terms.op(left)) == Some(*op)
        };
        let mut all = AxiomId::all().zip(&theory.axioms);
        !taken.contains(op)
            && laws.ops[op.index()] == OpLaws::default()
            && all.all(|(number, axiom)| rows.axioms.contains(&number) || !has_root(axiom))
    });
    found.into_values().collect()
}

/// The operator of a swap whose guard says just that two labels differ, and their position.
fn scoped_swap(theory: &TheoryData, axiom: &AxiomData) -> Option<(Member, usize)> {
    use Instruction::{Binary as Apply, Not, Operand};
    let schema = axiom.schema.as_ref().filter(|schema| schema.kind == AxiomKind::Equation)?;
    let conditions = Some(&schema.conditions).filter(|it| it.computed.is_empty())?;
    let ([Operand(a), Operand(b), Apply(Binary::Ne, _)]
    | [Operand(a), Operand(b), Apply(Binary::Eq, _), Not]) = conditions.guard.as_ref()?.code[..]
    else {
        return None;
    };
    let shape = AxiomShape { signature: &theory.signature, axiom: &axiom.unguarded() };
    let [member @ (_, tail), _] = swap(&shape).filter(|[outer, inner]| outer == inner)?;
    let [a, b] = [a, b].map(|place| Some(conditions.operands[place as usize].0));
    let terms = &axiom.terms;
    let pairs = terms.args(axiom.left).iter().zip(terms.args(terms.arg(axiom.left, tail)));
    let position = pairs
        .map(|(&outer, &inner)| (terms.meta(outer), terms.meta(inner)))
        .position(|pair| pair == (a, b) || pair == (b, a))?;
    (conditions.operands.len() == 2).then_some((member, position - usize::from(position > tail)))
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
    let alone = Rows { tails: members.into(), swaps: keys.into(), ..Rows::default() };
    (alone.implies(axiom) && !is_at_particular_types(signature, axiom)).then_some(members)
}
