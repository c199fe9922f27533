//! Commutativity and associativity where they follow from an equation that no order can direct,
//! such as `X + (Y + Z) = Y + (X + Z)`.

use std::sync::Arc;

use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{Proof, Symbol};
use sos_kernel::{AxiomData, AxiomId, AxiomKind, TheoryData};

use super::derived::Equation;
use super::options;
use super::revision::Revision;
use super::rule_set::{is_linear, is_small, operators};
use crate::proof::Prover;
use crate::theory::StatedLaws;
use crate::theory::shapes::AxiomShape;

/// The work to search for the proof of one law.
const FUEL: u64 = 30_000;

/// Adds those that have a short proof, and says whether there were any.
pub(super) fn add(revision: &mut Revision) -> bool {
    let before = revision.derivations.len();
    for number in StatedLaws::of(&revision.theory).general {
        for associates in [false, true] {
            let theory = Arc::clone(&revision.theory);
            let axiom = &theory.axioms[number];
            let shape = AxiomShape { signature: &theory.signature, axiom };
            let is_sum = |side| shape.is_generic(side) && is_linear(axiom, side);
            let Some((a, b)) = shape.binary(axiom.left, axiom.left) else { continue };
            let (&[op], true) =
                (&operators(axiom, &[axiom.left, axiom.right])[..], is_small(axiom))
            else {
                continue;
            };
            let (decl, laws) =
                (&theory.signature.ops[op.index()], StatedLaws::of(&theory).ops[op.index()]);
            let is_closed = decl.args.iter().all(|arg| {
                arg.binders.is_empty() && theory.signature.terms.equal(arg.body, decl.result)
            });
            let is_wanted = match associates {
                false => laws.commutativity.is_none(),
                true => laws.commutativity.is_some() && laws.associativity.is_none(),
            };
            if is_wanted
                && is_closed
                && is_sum(axiom.left)
                && is_sum(axiom.right)
                && [a, b].iter().any(|&it| shape.binary(axiom.left, it).is_some())
                && let Ok(Some((law, derivation))) = prove(&theory, number, associates)
            {
                revision.add(AxiomData { kind: AxiomKind::Equation, ..law }, derivation);
            }
        }
    }
    revision.derivations.len() > before
}

/// A law for the operator of an axiom whose left side is a sum of three unknowns or more.
fn prove(
    theory: &Arc<TheoryData>,
    number: AxiomId,
    associates: bool,
) -> Checked<Option<(AxiomData, Proof)>> {
    let mut prover = Prover::by_axioms(theory, options());
    prover.table.fuel = FUEL;
    let source = Equation::of(&mut prover, number, &theory.axioms[number])?;
    let (like, mut leaves, mut pending) = (source.left, Vec::new(), vec![source.left]);
    while let Some(term) = pending.pop() {
        match prover.table[term].symbol {
            Symbol::Op(_) => pending.extend(<[_; 2]>::from(prover.operands(term))),
            _ => leaves.push(term),
        }
    }
    let [x, y, z, ..] = leaves[..] else { return Ok(None) };
    let (front, back) = (prover.binary(like, x, y)?, prover.binary(like, y, z)?);
    let sides = match associates {
        true => [prover.binary(like, front, z)?, prover.binary(like, x, back)?],
        false => [front, prover.binary(like, y, x)?],
    };
    let law = source.consequence(&mut prover, sides)?;
    law.map(|law| law.into_rule(&mut prover)).transpose()
}
