//! Which axioms are read as a Boolean algebra, and its unifiers against truth tables.

use std::collections::BTreeSet;
use std::sync::Arc;

use sos_kernel::TheoryData;

use super::{load, problem, proof};
use crate::theory::Families;
use crate::{File, Options};

const SIGNATURE: &str = "signature S {
    type B;
    op o, l, p, q -> B;
    op n, minus(B) -> B;
    #[infix(+, left, 5)] op plus(B, B) -> B;
    #[infix(*, left, 6)] op times(B, B) -> B;
}";

const COMMUTATIVE: &str = "X + Y = Y + X; X * Y = Y * X";
const ASSOCIATIVE: &str = "(X + Y) + Z = X + (Y + Z); (X * Y) * Z = X * (Y * Z)";
const UNITS: &str = "X + o = X; X * l = X";
const COMPLEMENTS: &str = "X + n(X) = l; X * n(X) = o";
const ABSORPTION: &str = "X + X * Y = X; X * (X + Y) = X";
const OVER_PLUS: &str = "X * (Y + Z) = X * Y + X * Z";
const OVER_TIMES: &str = "X + Y * Z = (X + Y) * (X + Z)";
const DE_MORGAN: &str = "n(n(X)) = X; n(X + Y) = n(X) * n(Y)";
const IDEMPOTENT: &str = "X * X = X";
const INVERSE: &str = "X + minus(X) = o";

const POSTULATES: &[&str] = &[COMMUTATIVE, UNITS, COMPLEMENTS, OVER_PLUS, OVER_TIMES];
const RING: &[&str] = &[COMMUTATIVE, ASSOCIATIVE, UNITS, OVER_PLUS, IDEMPOTENT, "X + X = o"];

/// With `turn`, the axioms are in the opposite order, and each has its sides swapped.
fn text(groups: &[&str], turn: bool) -> String {
    let mut axioms: Vec<&str> = groups.iter().flat_map(|group| group.split("; ")).collect();
    if turn {
        axioms.reverse();
    }
    let axioms = axioms.iter().enumerate().map(|(number, axiom)| {
        let (left, right) = axiom.split_once(" = ").unwrap();
        let (left, right) = if turn { (right, left) } else { (left, right) };
        format!("a{number}: {left} = {right};")
    });
    format!("{SIGNATURE} theory T for S {{ {} }}", axioms.collect::<String>())
}

fn theory(groups: &[&str], turn: bool) -> Arc<TheoryData> {
    load(&text(groups, turn)).unwrap().theories[0].clone()
}

#[test]
fn the_usual_axioms_are_recognised_and_give_proofs() {
    let forms: &[&[&str]] = &[
        POSTULATES,
        &[COMMUTATIVE, ASSOCIATIVE, ABSORPTION, COMPLEMENTS, OVER_PLUS],
        &[COMMUTATIVE, ASSOCIATIVE, ABSORPTION, COMPLEMENTS, OVER_TIMES, DE_MORGAN],
        &[COMMUTATIVE, ASSOCIATIVE, UNITS, COMPLEMENTS, OVER_PLUS, "X + X = X"],
        &[COMMUTATIVE, UNITS, OVER_PLUS, DE_MORGAN, "X + n(X) = l; n(o) = l"],
        &[
            "X + Y = Y + X; (X + Y) + Z = X + (Y + Z); n(n(X) + Y) + n(n(X) + n(Y)) = X",
            "X * Y = n(n(X) + n(Y)); X + n(X) = l; n(l) = o",
        ],
        RING,
        &[COMMUTATIVE, ASSOCIATIVE, UNITS, OVER_PLUS, IDEMPOTENT, INVERSE, "n(X) = l + X"],
        &[
            "X + Y = Y + X; (X + Y) * Z = X * Z + Y * Z",
            ASSOCIATIVE,
            UNITS,
            OVER_PLUS,
            IDEMPOTENT,
            INVERSE,
        ],
    ];
    for (form, turn) in forms.iter().flat_map(|form| [(form, false), (form, true)]) {
        let theory = theory(form, turn);
        assert_eq!(Families::of(&theory).axioms.len(), theory.axioms.len(), "{form:?}");
        let problem = problem(&theory, "exists X: B; (p + X) * (X + p) =? q * q + p * l;");
        assert!(proof(&theory, &problem, "X := q").is_ok(), "{form:?}");
    }
}

#[test]
fn weaker_and_stronger_axioms_are_not() {
    let forms: &[&[&str]] = &[
        &[COMMUTATIVE, ASSOCIATIVE, UNITS, ABSORPTION, OVER_PLUS],
        &[COMMUTATIVE, ASSOCIATIVE, UNITS, ABSORPTION, OVER_PLUS, DE_MORGAN],
        &[COMMUTATIVE, ASSOCIATIVE, UNITS, ABSORPTION, COMPLEMENTS, DE_MORGAN],
        &[COMMUTATIVE, ASSOCIATIVE, UNITS, COMPLEMENTS, OVER_PLUS],
        &[COMMUTATIVE, ASSOCIATIVE, UNITS, OVER_PLUS, INVERSE],
        &[COMMUTATIVE, ASSOCIATIVE, OVER_PLUS, IDEMPOTENT, "X + o = X; X + X = o; l + o = l"],
        &[POSTULATES, &["n(X) = X"]].concat(),
        &[POSTULATES, &["p * q = o"]].concat(),
        &[RING, &["o = l"]].concat(),
    ];
    for form in forms {
        assert!(Families::of(&theory(form, false)).algebras.is_empty(), "{form:?}");
    }
}

/// The value of a printed term.
fn evaluate(term: &str, is_ring: bool, leaf: &dyn Fn(&str) -> bool) -> bool {
    let (term, value) = (term.trim(), |part| evaluate(part, is_ring, leaf));
    let split = |sign| {
        let depth = |at| term[..at].matches('(').count() - term[..at].matches(')').count();
        let (at, _) = term.match_indices(sign).find(|found| depth(found.0) == 0)?;
        Some((value(&term[..at]), value(&term[at + 1..])))
    };
    if let Some((a, b)) = split('+') {
        return if is_ring { a ^ b } else { a | b };
    }
    match (split('*'), term.split_once('(')) {
        (Some((a, b)), _) => a & b,
        (None, Some((op, rest))) => (op == "n") ^ value(&rest[..rest.len() - 1]),
        (None, None) => term == "l" || (term != "o" && leaf(term)),
    }
}

/// Every function of `p`, `X` and `Y`, equated to zero.
#[test]
fn each_unifier_has_just_the_solutions_of_the_truth_table() {
    for (form, is_ring) in [(POSTULATES, false), (RING, true)] {
        let literal = |name: &str, is_true: bool| match (is_true, is_ring) {
            (true, _) => name.to_owned(),
            (false, true) => format!("({name} + l)"),
            (false, false) => format!("n({name})"),
        };
        let row = |row: u32| {
            let [x, y, p] = [("X", 1), ("Y", 2), ("p", 4)].map(|it| literal(it.0, row & it.1 != 0));
            format!(" + {x} * {y} * {p}")
        };
        let problems = (0..256).map(|table: u32| {
            let sum: String = (0..8).filter(|it| table >> it & 1 == 1).map(row).collect();
            format!("problem t{table} in T {{ exists X: B, Y: B; o {sum} =? o; }}")
        });
        let file = File::parse(&(text(form, false) + &problems.collect::<String>())).unwrap();
        for (table, problem) in file.problems().iter().enumerate() {
            let mut search = problem.unifiers_with(Options::new());
            let answers: Vec<_> = search.by_ref().map(|answer| answer.to_string()).collect();
            assert!(search.outcome().unwrap().is_complete());
            let solutions =
                [0, 4].map(|p| BTreeSet::from_iter((0..4).filter(|it| table >> (p + it) & 1 == 0)));
            assert_eq!(answers.len(), usize::from(solutions.iter().all(|it| !it.is_empty())));
            for (answer, p) in answers.iter().flat_map(|it| [(it, false), (it, true)]) {
                let instance = |free: u32| {
                    let place =
                        |name: &str| ["X", "Y", "H1", "H2"].iter().position(|&it| it == name);
                    let leaf = |name: &str| place(name).map_or(p, |it| free >> it & 1 == 1);
                    let [x, y] = ["X", "Y"].map(|name| {
                        let body = answer
                            .split(", ")
                            .find_map(|it| it.strip_prefix(name)?.strip_prefix(" := "));
                        evaluate(body.unwrap_or(name), is_ring, &leaf)
                    });
                    usize::from(x) + 2 * usize::from(y)
                };
                assert_eq!(BTreeSet::from_iter((0..16).map(instance)), solutions[usize::from(p)]);
            }
        }
    }
}
