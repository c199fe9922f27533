//! Changes to a theory or a problem that keep its unifiers.

use super::fragments::Fragment;
use super::terms::Generator;
use super::{Random, consequences, theories};
use crate::reference::rewrite::Rewriter;
use crate::reference::term::metas_of;
use crate::reference::theory::{Axiom, Kind, Problem, Theory};
use crate::reference::types::{Arity, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    Renamed,
    Reordered,
    UnrelatedAxiom,
    Lemma,
    Consequence,
    Definition,
    Equations,
    Swapped,
    IdleUnknown,
    Minimal,
    Paper,
}

impl Variant {
    /// So many of the first variants change the text of the theory.
    pub const CHANGING: usize = 7;
    pub const ALL: [Variant; 11] = {
        use Variant::*;
        [
            Renamed,
            Reordered,
            UnrelatedAxiom,
            Lemma,
            Consequence,
            Definition,
            Equations,
            Swapped,
            IdleUnknown,
            Minimal,
            Paper,
        ]
    };

    pub fn theory(self, random: &mut Random, theory: &Theory) -> Theory {
        let mut changed = theory.clone();
        match self {
            Variant::Reordered => {
                random.shuffle(&mut changed.ops);
                changed.axioms.reverse();
                changed.axioms.iter_mut().for_each(|axiom| axiom.is_turned = random.percent(50));
            }
            Variant::UnrelatedAxiom => {
                let axioms = random.one_of(&[
                    "other(other(X)) => other(X)",
                    "other(d) => d",
                    "beside(X, X) => X",
                    "beside(X, Y) = beside(Y, X)",
                    "beside(beside(X, Y), Z) = beside(X, beside(Y, Z))",
                    "beside(other(X), Y) = beside(other(Y), X)",
                ]);
                let fragment = Fragment { axioms: axioms.to_owned(), ..Fragment::default() };
                theories::add(&mut changed, &fragment);
            }
            Variant::Lemma => changed.axioms.extend((0..5).find_map(|_| lemma(random, theory))),
            Variant::Consequence => changed.axioms.extend(consequences::lemma(random, theory)),
            Variant::Definition => _ = consequences::define(random, &mut changed),
            _ => {}
        }
        changed
    }

    pub fn problem(self, problem: &Problem) -> Problem {
        let mut changed = problem.clone();
        match self {
            Variant::Reordered => {
                changed.metas.reverse();
                changed.constraints.reverse();
            }
            Variant::Swapped => changed.constraints.iter_mut().for_each(|it| it.sides.reverse()),
            Variant::IdleUnknown => {
                let arity = Arity { params: Vec::new(), result: Type::S };
                changed.metas.insert(0, (problem.next_meta(), arity));
            }
            _ => {}
        }
        changed
    }
}

/// An instance of an axiom, with its right side in normal form.
fn lemma(random: &mut Random, theory: &Theory) -> Option<Axiom> {
    let rewriter = Rewriter::new(theory);
    let axiom = random.pick(&rewriter.axioms).filter(|axiom| axiom.kind != Kind::Diverging)?;
    let metas = metas_of(axiom.sides());
    let (meta, arity) = random.pick(&metas)?;
    let size = random.between(1, 3);
    let value = Generator::new(random, theory).term(&arity.result, &arity.params, size)?;
    let values = vec![(*meta, value)];
    let instance = axiom.map(|side| side.substitute(&values));
    let lemma = Axiom { right: rewriter.normal(&instance.right)?, ..instance };
    (rewriter.laws().canonical(&lemma.left) != lemma.right).then_some(lemma)
}
