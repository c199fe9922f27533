//! The kernel refuses altered proofs, unifiers and problems, and survives hostile ones.

use sos_kernel::proof::{Fresh, Id, Node, Proof, Refusal, Symbol, check};
use sos_kernel::{AxiomId, MetaId, OpId, SortId, TheoryData};

use super::random::{Rng, seeds};
use super::{ASSOC, BETA, COMM, XOR, problem, proof, theory};

const GOAL: &str = "exists M: [I]Fun<I, I>; forall y z: I. app(M[y], plus(z, a)) =? plus(y, z);";
const UNIFIER: &str = "M[y] := abs(x. plus(a, plus(x, y)))";

/// Writes proofs by hand.
struct Builder<'a> {
    theory: &'a TheoryData,
    proof: Proof,
}

impl<'a> Builder<'a> {
    fn new(theory: &'a TheoryData) -> Self {
        Builder { theory, proof: Proof::default() }
    }

    fn add(&mut self, symbol: Symbol, children: &[Id]) -> Id {
        self.proof.nodes.push(Node { symbol, children: children.to_vec() });
        Id::new(self.proof.nodes.len() - 1)
    }

    fn op(&mut self, name: &str, children: &[Id]) -> Id {
        let op = self.theory.signature.ops.iter().position(|op| op.name == name).unwrap();
        self.add(Symbol::Op(OpId::new(op)), children)
    }

    fn sort(&mut self, name: &str) -> Id {
        let sort = self.theory.signature.sorts.iter().position(|sort| sort.name == name).unwrap();
        self.add(Symbol::Sort(SortId::new(sort)), &[])
    }

    fn check(&self, body: &str, bindings: &[Option<Id>], root: Id) -> Result<(), Refusal> {
        let proof =
            Proof { bindings: bindings.to_vec(), constraints: vec![root], ..self.proof.clone() };
        check(self.theory, &problem(self.theory, body), &proof)
    }
}

#[test]
fn is_at_most_700_lines() {
    let directory = concat!(env!("CARGO_MANIFEST_DIR"), "/../sos-kernel/src/proof");
    let read = |entry: std::io::Result<std::fs::DirEntry>| std::fs::read_to_string(entry?.path());
    let source: String = std::fs::read_dir(directory).unwrap().map(|e| read(e).unwrap()).collect();
    assert!(source.lines().count() <= 700);
}

#[test]
fn refuses_every_change_to_one_node() {
    let theory = theory(&[BETA, COMM, ASSOC, XOR]);
    let problem = problem(&theory, GOAL);
    let original = proof(&theory, &problem, UNIFIER).unwrap();
    let symbols: Vec<Symbol> = original.nodes.iter().map(|node| node.symbol.clone()).collect();
    for (place, node) in original.nodes.iter().enumerate() {
        let mut changes = Vec::new();
        for symbol in &symbols {
            changes.push(Node { symbol: symbol.clone(), children: node.children.clone() });
        }
        let longer = [&node.children[..], &[Id(0)]].concat();
        changes.push(Node { symbol: node.symbol.clone(), children: longer });
        for child in 0..node.children.len() {
            for other in [Id(0), Id::new(place), Id(u32::MAX)] {
                changes.push(node.clone());
                changes.last_mut().unwrap().children[child] = other;
            }
        }
        for change in changes.into_iter().filter(|change| change != node) {
            let mut altered = original.clone();
            altered.nodes[place] = change;
            assert!(
                check(&theory, &problem, &altered).is_err(),
                "{:?} at {place}",
                altered.nodes[place]
            );
        }
    }
}

#[test]
fn refuses_another_unifier_problem_or_theory() {
    let theory = theory(&[BETA, COMM, ASSOC, XOR]);
    let mut goal = problem(&theory, GOAL);
    let original = proof(&theory, &goal, UNIFIER).unwrap();
    let values = Id::below(original.nodes.len()).map(Some).chain([None]);
    for value in values.filter(|&value| value != original.bindings[0]) {
        assert!(
            check(&theory, &goal, &Proof { bindings: vec![value], ..original.clone() }).is_err()
        );
    }
    let other = |body: &str| check(&theory, &problem(&theory, body), &original);
    assert_eq!(other(&GOAL.replace("plus(y, z)", "plus(z, y)")), Err(Refusal::OtherEquation(0)));
    assert!(matches!(other(&format!("{GOAL} a =? b;")), Err(Refusal::Malformed(_))));
    let weaker = super::theory(&[BETA, COMM, ASSOC, &XOR.replace("=> zero", "=> b")]);
    assert_eq!(check(&weaker, &goal, &original), Err(Refusal::BrokenChain));
    goal.metas[0].rigid = true;
    assert!(matches!(check(&theory, &goal, &original), Err(Refusal::Malformed(_))));
}

#[test]
fn no_mutation_proves_a_false_equation() {
    let theory = theory(&[BETA, COMM, ASSOC, XOR]);
    let original = proof(&theory, &problem(&theory, GOAL), UNIFIER).unwrap();
    // `M` cannot mention `y` here.
    let unsolvable = problem(&theory, &GOAL.replace("M[y]", "M[a]"));
    for seed in seeds(3000) {
        let (rng, mut altered) = (&mut Rng::new(seed), original.clone());
        for _ in 0..1 + rng.below(4) {
            let (place, number) =
                (rng.below(altered.nodes.len()), *rng.pick(&[0, 1, 2, 7, u32::MAX]));
            let node = &mut altered.nodes[place];
            match rng.below(4) {
                0 => node.children.iter_mut().for_each(|child| *child = Id::new(rng.below(place))),
                1 => node.children.truncate(rng.below(3)),
                2 => altered
                    .fresh
                    .push(Fresh { params: vec![Id(number)], result: Some(Id::new(place)) }),
                _ => {
                    let kinds = [
                        Symbol::Var,
                        |id| Symbol::Op(OpId(id)),
                        |id| Symbol::Meta(MetaId(id)),
                        Symbol::Bind,
                        |id| Symbol::Sort(SortId(id)),
                        |id| Symbol::Axiom(AxiomId(id)),
                    ];
                    node.symbol = rng.pick(&kinds)(number);
                }
            }
        }
        assert!(check(&theory, &unsolvable, &altered).is_err(), "seed {seed}");
    }
}

#[test]
fn a_value_must_be_closed_well_typed_and_idempotent() {
    let theory = theory(&["erase: g(X) => a;"]);
    let verdict = |make: &dyn Fn(&mut Builder) -> Id| {
        let mut builder = Builder::new(&theory);
        let value = make(&mut builder);
        let step = builder.add(Symbol::Axiom(AxiomId(0)), &[value]);
        builder.check("exists X: I; forall x: I. g(X) =? a;", &[Some(value)], step)
    };
    assert_eq!(verdict(&|builder| builder.op("b", &[])), Ok(()));
    assert_eq!(verdict(&|builder| builder.op("j", &[])), Err(Refusal::IllTyped));
    assert_eq!(verdict(&|builder| builder.sort("I")), Err(Refusal::IllTyped));
    assert_eq!(verdict(&|builder| builder.add(Symbol::Var(0), &[])), Err(Refusal::IllTyped));
    assert!(matches!(
        verdict(&|builder| builder.add(Symbol::Meta(MetaId(0)), &[])),
        Err(Refusal::Malformed(_))
    ));
}

#[test]
fn an_axiom_holds_at_its_own_type_only() {
    let theory = theory(&["trivial(X: J, Y: J): X = Y;"]);
    let mut builder = Builder::new(&theory);
    let (a, b) = (builder.op("a", &[]), builder.op("b", &[]));
    let step = builder.add(Symbol::Axiom(AxiomId(0)), &[a, b]);
    assert_eq!(builder.check("a =? b;", &[], step), Err(Refusal::IllTyped));
}

#[test]
fn a_middle_term_uses_only_variables_in_scope() {
    let theory = theory(&["one: absurd(X) = a; two: absurd(X) = b;"]);
    let mut builder = Builder::new(&theory);
    let x = builder.add(Symbol::Var(0), &[]);
    let (one, two) = (
        builder.add(Symbol::Axiom(AxiomId(0)), &[x]),
        builder.add(Symbol::Axiom(AxiomId(1)), &[x]),
    );
    let back = builder.add(Symbol::Symmetry, &[one]);
    let step = builder.add(Symbol::Transitivity, &[back, two]);
    assert_eq!(builder.check("forall x: Void. a =? b;", &[], step), Ok(()));
    assert_eq!(builder.check("forall x: I. a =? b;", &[], step), Err(Refusal::IllTyped));
    assert_eq!(builder.check("a =? b;", &[], step), Err(Refusal::IllTyped));
}

#[test]
fn a_shared_proof_is_checked_once() {
    let theory = theory(&["ab: a = b;"]);
    let mut builder = Builder::new(&theory);
    let step = builder.add(Symbol::Axiom(AxiomId(0)), &[]);
    let back = builder.add(Symbol::Symmetry, &[step]);
    let mut round = builder.add(Symbol::Transitivity, &[step, back]);
    for _ in 0..100_000 {
        round = builder.add(Symbol::Transitivity, &[round, round]);
    }
    assert_eq!(builder.check("a =? a;", &[], round), Ok(()));
}

#[test]
fn a_proof_that_explodes_is_refused() {
    // One shared open term, in two contexts at each of 64 levels.
    let theory = theory(&[]);
    let mut builder = Builder::new(&theory);
    let (i, j) = (builder.sort("I"), builder.sort("J"));
    let mut term = builder.add(Symbol::Var(64), &[]);
    for _ in 0..64 {
        let body = builder.add(Symbol::Bind(1), &[term]);
        let both = [(i, "a"), (j, "j")].map(|(ty, constant)| {
            let (function, argument) =
                (builder.op("abs", &[ty, i, body]), builder.op(constant, &[]));
            builder.op("app", &[ty, i, function, argument])
        });
        term = builder.op("f", &both);
    }
    let a = builder.op("a", &[]);
    assert_eq!(builder.check("exists M: [I]I; a =? a;", &[Some(term)], a), Err(Refusal::TooLarge));
}
