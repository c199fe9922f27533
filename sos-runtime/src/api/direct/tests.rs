//! Compares the direct route with the type checker, on random trees of which many are ill typed.

use fastrand::Rng;

use super::Direct;
use crate::api::typing::{Checked, CheckedProblem, Typing};
use crate::{
    DynArgument, DynSignature, DynTerm, DynType, File, Meta, Problem, Signature, Sub, Var,
};

const LANGUAGE: &str = "signature S {
    type I, J, Int = i64, List<A>;
    op a -> I; op j -> J; op f(I, I) -> I; op g(J) -> I; op int(Int) -> I;
    op all(I.I) -> I; op two((I, J).I, I) -> I; op id<A>(A) -> A; op nil -> List<I>;
}
theory Free for S {}";

struct Trees {
    signature: DynSignature,
    random: Rng,
    fresh: Var,
}

impl Trees {
    fn ty(&mut self) -> DynType {
        match self.random.choice(["I", "I", "I", "I", "I", "J", "List", "_"]).unwrap() {
            "_" => DynType::Unknown(0),
            name => self.signature.sort(name).unwrap().apply([]),
        }
    }

    fn var(&mut self) -> Var {
        let var = match self.random.choice(["x", "y", "z", "a_name_that_is_long", ""]).unwrap() {
            "" => self.fresh.clone(),
            name => Var::new(name),
        };
        if self.random.u8(..8) == 0 { var.typed(self.ty()) } else { var }
    }

    fn meta(&mut self, arity: usize) -> Meta {
        let mut meta = Meta::new(&format!("M{}", arity + 3 * self.random.usize(..2)));
        meta.0.stamp = u64::from(self.random.u8(..10) == 0);
        if self.random.u8(..6) > 0 {
            return meta;
        }
        meta.typed((0..arity).map(|_| self.ty()).collect::<Vec<_>>(), self.ty())
    }

    fn term(&mut self, depth: u32) -> DynTerm {
        let (signature, inner) = (self.signature.clone(), depth.saturating_sub(1));
        let op = |name| signature.op(name).unwrap();
        match self.random.u8(..if depth == 0 { 4 } else { 16 }) {
            0 => op("a").constant(),
            1 | 2 => self.var().into(),
            3 => self.meta(0).into(),
            4 => op("int").apply([signature.sort("Int").unwrap().integer(7).unwrap()]),
            5 => DynTerm::Typed(Sub::new(self.term(inner)), self.ty()),
            6..=8 => {
                let arity = self.random.usize(1..3);
                self.meta(arity).at((0..arity).map(|_| self.term(inner)).collect::<Vec<_>>())
            }
            _ => {
                let names = ["f", "f", "f", "all", "all", "two", "two", "g", "j", "id", "nil"];
                let op = op(self.random.choice(names).unwrap());
                let argument = |binders: usize| {
                    let binders = binders + usize::from(self.random.u8(..50) == 0);
                    let binders: Vec<Var> = (0..binders).map(|_| self.var()).collect();
                    DynArgument::from((binders, self.term(inner)))
                };
                op.apply(op.binders().map(argument).collect::<Vec<_>>())
            }
        }
    }
}

fn term_text(Checked { term, atoms, vars, binders }: Checked<DynType>) -> String {
    format!("{term:?} {atoms:?} {vars:?} {binders:?}")
}

fn problem_text(problem: CheckedProblem<DynType>) -> String {
    format!("{problem:?}")
}

#[test]
fn gives_what_the_type_checker_gives() {
    let file = File::parse(LANGUAGE).unwrap();
    let theory = file.theory("Free").unwrap();
    let (signature, mut taken) = (theory.signature(), [0; 2]);
    let mut trees =
        Trees { signature: signature.clone(), random: Rng::with_seed(1), fresh: Var::fresh("x") };
    for _ in 0..10_000 {
        let term = trees.term(4);
        if let Some(direct) = Direct::check(signature.data(), &term) {
            let checked = Typing::check(signature.data(), &term).unwrap();
            assert_eq!(term_text(direct), term_text(checked), "{term}");
            taken[0] += 1;
        }
        let mut builder = Problem::builder(theory);
        for _ in 0..trees.random.u8(..3) {
            builder = builder.exists(trees.meta(1), [trees.ty()], trees.ty());
        }
        for _ in 0..trees.random.u8(1..3) {
            builder = builder.equate(trees.term(2), trees.term(2));
        }
        if let Some(direct) = builder.direct() {
            assert_eq!(problem_text(direct), problem_text(builder.checked().unwrap()));
            taken[1] += 1;
        }
    }
    assert!(taken.iter().all(|count| (1000..9000).contains(count)), "{taken:?}");
}
