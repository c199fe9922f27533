//! Axioms that change no unifier: definitions and true lemmas.

use super::terms::Generator;
use super::{Random, theories};
use crate::reference::parse;
use crate::reference::rewrite::Rewriter;
use crate::reference::term::{metas_of, type_vars_of};
use crate::reference::theory::{Axiom, Kind, Theory};
use crate::reference::types::{Arity, Type};

/// Defines a new operator, if one is left.
pub fn define(random: &mut Random, theory: &mut Theory) -> Option<()> {
    let heads = ["def2(X, Y) = a", "def2(X, Y) = a", "def1(X) = a", "def0 = a"];
    let left = parse::axiom(random.one_of(&heads))?.left;
    let op = left.op().filter(|op| !theory.ops.contains(op))?;
    let kind = random.one_of(&[Kind::Equation, Kind::Equation, Kind::Rule]);
    let shapes = theories::shapes(&Rewriter::new(theory));
    let mut generator = Generator::new(random, theory);
    (generator.metas, generator.meta_rate) = (metas_of([&left]), 85);
    (generator.shapes, generator.shape_rate) = (&shapes, 30);
    let size = generator.random.between(2, 5);
    let right = generator.term(&Type::S, &[], size).filter(|right| right.size <= 8)?;
    theory.ops.push(op);
    theory.axioms.push(Axiom::new(kind, left, right));
    Some(())
}

/// An equation that follows: a well-known one, or a term with metavariables and its normal form.
pub fn lemma(random: &mut Random, theory: &Theory) -> Option<Axiom> {
    let rewriter = Rewriter::new(theory);
    let famous: Vec<_> = rewriter.named.iter().flat_map(|named| &named.lemmas).collect();
    let shapes = theories::shapes(&rewriter);
    let attempt = |_| {
        if let Some(&lemma) = random.pick(&famous).filter(|_| random.percent(60)) {
            return (rewriter.equal(lemma.sides(), 0) == Some(true)).then(|| lemma.clone());
        }
        let mut generator = Generator::new(random, theory);
        let arity = |result| Arity { params: Vec::new(), result };
        generator.metas = (0..3).map(|meta| (meta, arity(generator.ty()))).collect();
        (generator.meta_rate, generator.shapes, generator.shape_rate) = (85, &shapes, 50);
        let (shape, size) = (generator.random.pick(&shapes)?, generator.random.between(2, 6));
        let left = generator.instance(shape, None, &[], size).filter(|left| left.size <= 12)?;
        let right = rewriter.normal(&left).filter(|right| right.size <= 12)?;
        let is_proper = left != right && type_vars_of([&left, &right]).is_empty();
        is_proper.then(|| Axiom::new(Kind::Equation, left, right))
    };
    (0..6).find_map(attempt)
}
