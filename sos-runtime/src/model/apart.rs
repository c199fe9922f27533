//! Axioms that have nothing to do with a problem, in a theory that is not exact.
//!
//! Take two groups of axioms that share no symbol. If one is orthogonal first-order rules,
//! its terms over infinitely many variables are a model. A power of any model of the other group is
//! as large, and solves no more. One carrier then serves both, so the first group can be left out.

use rustc_hash::FxHashSet;
use sos_kernel::model::{Equations, Fuel, Symbol};
use sos_kernel::{AxiomData, Head, TermId, Terms, TheoryData};

use crate::theory::shapes::orient;

/// For each axiom, whether a model can do without it.
pub(super) fn unrelated(
    theory: &TheoryData,
    problem: &Equations,
    fuel: &mut Fuel,
) -> Option<Vec<bool>> {
    let axioms = &theory.axioms;
    let symbols_of = |axiom| Some(Equations::of_axiom(&theory.signature, axiom, fuel)?.symbols());
    let symbols: Vec<Vec<(Symbol, usize)>> =
        axioms.iter().map(symbols_of).collect::<Option<_>>()?;
    let left = |axiom| orient(axiom).filter(|it| axiom.is_rule(it.0, it.1)).map(|it| it.0);
    let lefts: Vec<Option<TermId>> = axioms.iter().map(left).collect();
    let is_apart = (0..axioms.len()).map(|number| is_orthogonal(axioms, &lefts, number, fuel));
    let mut is_apart = is_apart.collect::<Option<Vec<bool>>>()?;
    let mut related: FxHashSet<Symbol> = problem.symbols().into_iter().map(|it| it.0).collect();
    loop {
        let before = related.len();
        for (symbols, is_apart) in symbols.iter().zip(&mut is_apart) {
            fuel.spend(symbols.len())?;
            *is_apart &= !symbols.iter().any(|symbol| related.contains(&symbol.0));
            if !*is_apart {
                related.extend(symbols.iter().map(|symbol| symbol.0.clone()));
            }
        }
        if related.len() == before {
            return Some(is_apart);
        }
    }
}

fn is_first_order(axiom: &AxiomData) -> bool {
    let parts = axiom.terms.reachable(&[axiom.left, axiom.right]);
    axiom.metas.iter().all(|meta| meta.params.is_empty())
        && !parts.into_iter().any(|part| matches!(axiom.terms.head(part), Head::Bind(_)))
}

/// Whether a left side repeats no metavariable, and no other overlaps a part of it.
fn is_orthogonal(
    axioms: &[AxiomData],
    lefts: &[Option<TermId>],
    own: usize,
    fuel: &mut Fuel,
) -> Option<bool> {
    let Some(left) = lefts[own].filter(|_| is_first_order(&axioms[own])) else {
        return Some(false);
    };
    let (axiom, terms) = (&axioms[own], &axioms[own].terms);
    let (mut parts, mut met, mut pending) = (Vec::new(), FxHashSet::default(), vec![left]);
    let mut is_linear = true;
    while let Some(part) = pending.pop() {
        fuel.spend(1)?;
        match terms.head(part) {
            Head::Meta(meta) => {
                is_linear &= axiom.metas[meta.index()].is_type() || met.insert(meta)
            }
            Head::Op(_) => parts.push(part),
            _ => {}
        }
        pending.extend(terms.args(part));
    }
    for (number, other) in axioms.iter().enumerate() {
        fuel.spend(1)?;
        let Some(pattern) = lefts[number] else { continue };
        for &part in parts.iter().filter(|&&part| number != own || part != left) {
            if may_overlap((terms, part), (&other.terms, pattern), fuel)? {
                return Some(false);
            }
        }
    }
    Some(is_linear)
}

/// False only if the two patterns have different operators at one place.
fn may_overlap(a: (&Terms, TermId), b: (&Terms, TermId), fuel: &mut Fuel) -> Option<bool> {
    let mut pending = vec![(a.1, b.1)];
    while let Some((left, right)) = pending.pop() {
        fuel.spend(1)?;
        match (a.0.op(left), b.0.op(right)) {
            (Some(one), Some(other)) if one != other => return Some(false),
            (Some(_), Some(_)) => {
                pending.extend(a.0.args(left).iter().copied().zip(b.0.args(right).iter().copied()))
            }
            _ => {}
        }
    }
    Some(true)
}
