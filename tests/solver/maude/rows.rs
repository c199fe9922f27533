//! Rows, which Maude has as sums in which sorts allow just one tail.

use fastrand::Rng;

use super::{Comparison, pick};

const THEORY: &str = "signature S {
        type Ty, Field, Row; op int, bool -> Ty; op rec(Row) -> Ty; op x, y, z(Ty) -> Field;
        op nil -> Row; op ext(Field, Row) -> Row;
    }
    theory T for S { swap: ext(F, ext(G, R)) = ext(G, ext(F, R)); }";
const MODULE: &str = "fmod T is sorts Ty Field Fields Row Any . subsort Field < Fields .
    subsorts Fields Row < Any . ops int bool : -> Ty . op rec : Row -> Ty .
    ops x y z : Ty -> Field . op nil : -> Row . op ext : Any Any -> Any [assoc comm] .
    op ext : Fields Fields -> Fields [ditto] . op ext : Fields Row -> Row [ditto] .
    vars A B : Ty . vars F G : Field . vars R Q P : Row . endfm\n";

fn row(rng: &mut Rng, most: u32) -> String {
    let mut text = pick(rng, &["R", "Q", "P", "R", "Q", "nil"]).to_owned();
    for _ in 0..rng.u32(most / 2..=most) {
        let ty = match rng.u32(..8) {
            0 if most > 1 => format!("rec({})", row(rng, 1)),
            _ => pick(rng, &["A", "B", "int", "bool"]).to_owned(),
        };
        let field = match rng.u32(..6) {
            0 => pick(rng, &["F", "G"]).to_owned(),
            _ => format!("{}({ty})", pick(rng, &["x", "y", "z"])),
        };
        text = format!("ext({field}, {text})");
    }
    text
}

fn problem(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let (count, most) = if seed.is_multiple_of(3) { (2, 2) } else { (1, 3) };
    let equations = (0..count).map(|_| format!("{} =? {}", row(rng, most), row(rng, most)));
    equations.collect::<Vec<_>>().join("; ")
}

#[test]
#[ignore = "needs maude"]
fn rows_agree_with_maude() {
    Comparison {
        name: "rows",
        theory: THEORY,
        unknowns: "A: Ty, B: Ty, F: Field, G: Field, R: Row, Q: Row, P: Row",
        module: MODULE,
        command: "irredundant unify",
    }
    .run(&(0..500).map(problem).collect::<Vec<_>>());
}
