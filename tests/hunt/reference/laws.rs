//! Commutativity, associativity, two-sided units and permutations, and canonical forms modulo them.

use super::permutations::Permutations;
use super::term::{Head, Term, ops_of, type_vars_of};
use super::theory::{Axiom, Kind};
use super::types::Type;
use super::vocabulary::Op;

#[derive(Clone, Copy, Debug)]
pub struct Law {
    pub op: Op,
    pub commutative: bool,
    pub associative: bool,
    pub unit: Option<Op>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Commutative,
    Associative,
    /// The unit, and the argument that it stands in.
    Unit(Op, usize),
}

fn shape(axiom: &Axiom) -> Option<(Op, Shape)> {
    let (left, right, op) = (&axiom.left, &axiom.right, axiom.left.op()?);
    let [first, second] = &left.args[..] else { return None };
    let is_general = type_vars_of([left]).len() == op.declaration().generics;
    (axiom.kind == Kind::Equation && is_general && left.is_linear()).then_some(())?;
    let is_meta = |term: &Term| term.meta().is_some() && term.args.is_empty();
    let join = |left: &Term, right: &Term| axiom.left.with_args(vec![left.clone(), right.clone()]);
    if is_meta(first) && is_meta(second) {
        return (*right == join(second, first)).then_some((op, Shape::Commutative));
    }
    if first.op() == Some(op) && first.args.iter().all(is_meta) && is_meta(second) {
        let rotated = join(&first.args[0], &join(&first.args[1], second));
        return (*right == rotated).then_some((op, Shape::Associative));
    }
    let side = usize::from(first == right);
    let unit = left.args[side].op().filter(|_| left.args[side].args.is_empty())?;
    (is_meta(right) && left.args[1 - side] == *right).then_some((op, Shape::Unit(unit, side)))
}

#[derive(Clone, Debug, Default)]
pub struct Laws(pub Vec<Law>, pub Permutations);

impl Laws {
    /// The laws among some axioms, and the other axioms.
    pub fn separate(axioms: &[Axiom]) -> (Laws, Vec<Axiom>) {
        let shapes: Vec<_> = axioms.iter().filter_map(shape).collect();
        let (mut laws, mut others) = (Laws::default(), Vec::new());
        for &(op, _) in &shapes {
            let has = |shape| shapes.contains(&(op, shape));
            let (commutative, associative) = (has(Shape::Commutative), has(Shape::Associative));
            let unit = shapes.iter().find_map(|&(own, shape)| match shape {
                Shape::Unit(unit, side) if own == op => {
                    (commutative || has(Shape::Unit(unit, 1 - side))).then_some(unit)
                }
                _ => None,
            });
            if laws.of(op).is_none() && (commutative || associative || unit.is_some()) {
                laws.0.push(Law { op, commutative, associative, unit });
            }
        }
        for axiom in axioms {
            let is_law = shape(axiom).is_some_and(|(op, shape)| match shape {
                Shape::Unit(unit, _) => laws.of(op).is_some_and(|law| law.unit == Some(unit)),
                _ => true,
            });
            let is_free = || ops_of([&axiom.left]).iter().all(|&op| laws.of(op).is_none());
            if !(is_law || is_free() && laws.1.take(axiom)) {
                others.push(axiom.clone());
            }
        }
        (laws, others)
    }

    pub fn of(&self, op: Op) -> Option<Law> {
        self.0.iter().find(|law| law.op == op).copied()
    }

    pub fn at(&self, term: &Term) -> Option<Law> {
        self.of(term.op()?)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty() && self.1.axioms().next().is_none()
    }

    pub fn canonical(&self, term: &Term) -> Term {
        if self.is_empty() {
            return term.clone();
        }
        self.canonical_root(term.map_args(|arg| self.canonical(arg)))
    }

    /// The canonical form of a term whose arguments are canonical.
    pub fn canonical_root(&self, term: Term) -> Term {
        let Some(law) = self.at(&term) else { return self.1.canonical_root(term) };
        let mut operands = term.args.clone();
        if law.associative {
            operands = operands.iter().flat_map(|arg| law.operands(arg)).collect();
        }
        operands.retain(|operand| !law.is_unit(operand));
        if law.commutative {
            operands.sort();
        }
        law.join(&term.ty, &operands)
    }
}

impl Law {
    pub fn is_unit(&self, term: &Term) -> bool {
        self.unit.is_some() && term.op() == self.unit
    }

    /// The operands of a canonical term under an associative operator.
    pub fn operands(&self, mut term: &Term) -> Vec<Term> {
        let mut operands = Vec::new();
        while term.op() == Some(self.op) {
            operands.push(term.args[0].clone());
            term = &term.args[1];
        }
        if !self.is_unit(term) {
            operands.push(term.clone());
        }
        operands
    }

    pub fn join(&self, ty: &Type, operands: &[Term]) -> Term {
        let join = |right, left| Term::new(Head::Op(self.op), ty.clone(), vec![left, right]);
        operands.iter().rev().cloned().reduce(join).unwrap_or_else(|| {
            Term::new(Head::Op(self.unit.expect("an empty sum has a unit")), ty.clone(), Vec::new())
        })
    }
}
