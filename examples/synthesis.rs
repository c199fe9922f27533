//! Program synthesis from examples: each example is a constraint on an unknown function.

use sos_macros::{signature, theory};
use sos_runtime::{Error, Meta, Problem};

signature! {
    /// Numbers and lists of them, each with a loop.
    pub Data {
        type Nat, List;
        op zero -> Nat;
        op succ(Nat) -> Nat;
        op nil -> List;
        op cons(Nat, List) -> List;
        op repeat(Nat, Nat, Nat.Nat) -> Nat;
        op fold<A>(List, A, (Nat, A).A) -> A;
    }
}

theory! {
    /// How the loops run.
    pub Run for Data {
        repeat_zero: repeat(zero, Z, r. F[r]) => Z;
        repeat_succ: repeat(succ(N), Z, r. F[r]) => F[repeat(N, Z, r. F[r])];
        fold_nil: fold(nil, Z, x r. F[x, r]) => Z;
        fold_cons: fold(cons(X, L), Z, x r. F[x, r]) => F[X, fold(L, Z, x r. F[x, r])];
    }
}

fn number(value: u32) -> DataTerm {
    (0..value).fold(DataTerm::Zero, |smaller, _| DataTerm::succ(smaller))
}

fn list(values: &[u32]) -> DataTerm {
    values.iter().rfold(DataTerm::Nil, |tail, &value| DataTerm::cons(number(value), tail))
}

/// The cheapest function that agrees with the examples, and what it makes of one more input.
fn learn(
    name: &str,
    examples: Vec<(DataTerm, DataTerm)>,
    unseen: DataTerm,
) -> Result<String, Error> {
    let function = Meta::new(name);
    let call = |input: DataTerm| -> DataTerm { function.at([input]) };
    let mut problem = Problem::builder(&Run);
    for (input, output) in examples {
        problem = problem.equate(call(input), output);
    }
    let Some(program) = problem.build()?.unifiers().next() else {
        return Ok(format!("{name}: no program found\n"));
    };
    let result = Run.normalize(&program.apply(&call(unseen.clone()))?)?;
    Ok(format!("{program}\n  {} = {result}\n", call(unseen)))
}

fn report() -> Result<String, Error> {
    let double = [(0, 0), (1, 2), (2, 4)].map(|(x, y)| (number(x), number(y)));
    let sum = [(&[][..], 0), (&[0], 0), (&[3], 3), (&[2, 1], 3), (&[1, 0, 1], 2)]
        .map(|(x, y)| (list(x), number(y)));
    let increment =
        [(&[][..], &[][..]), (&[2], &[3]), (&[0, 1], &[1, 2])].map(|(x, y)| (list(x), list(y)));
    Ok([
        learn("Double", double.into(), number(3))?,
        learn("Sum", sum.into(), list(&[1, 1, 1, 2]))?,
        learn("Increment", increment.into(), list(&[1, 0, 0]))?,
    ]
    .concat())
}

fn main() -> Result<(), Error> {
    print!("{}", report()?);
    Ok(())
}

#[test]
fn snapshot() {
    insta::assert_snapshot!(report().unwrap());
}
