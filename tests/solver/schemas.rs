//! Random problems under guards and computed literals, against a naive evaluator on every small
//! closed substitution.

use std::fmt;

use fastrand::Rng;
use sos_runtime::{File, Options, Signature, Solver};

const THEORY: &str = r#"
signature S {
    type Int = i8, Key = String, Row;
    op c -> Int;
    op add, div, max(Int, Int) -> Int;
    op key -> Key;
    op end -> Row;
    op with(Key, Int, Row) -> Row;
}
theory T for S {
    add: add(M, N) => #{M + N};
    div: div(M, N) => #{M / N};
    left: max(M, N) => M if M >= N;
    right: max(M, N) => N if !(M >= N);
    swap: with(K, A, with(L, B, R)) = with(L, B, with(K, A, R)) if K != L;
}"#;

#[derive(Clone, PartialEq)]
enum Term {
    Int(i8),
    Key(char),
    Meta(&'static str),
    Op(&'static str, Vec<Term>),
}

use Term::{Int, Key, Meta, Op};

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Int(value) => write!(f, "{value}"),
            Key(name) => write!(f, "\"{name}\""),
            Meta(name) => f.write_str(name),
            Op(name, args) if args.is_empty() => f.write_str(name),
            Op(name, args) => {
                write!(f, "{name}({})", Vec::from_iter(args.iter().map(Term::to_string)).join(", "))
            }
        }
    }
}

type Values = Vec<(&'static str, Term)>;

fn normal(term: &Term, values: &Values) -> Term {
    let (name, args) = match term {
        Meta(name) => return normal(&values.iter().find(|it| it.0 == *name).unwrap().1, values),
        Op(name, args) => (*name, Vec::from_iter(args.iter().map(|arg| normal(arg, values)))),
        literal => return literal.clone(),
    };
    let reduct = match (name, &args[..]) {
        ("add", &[Int(m), Int(n)]) => m.checked_add(n).map(Int),
        ("div", &[Int(m), Int(n)]) => m.checked_div(n).map(Int),
        ("max", &[Int(m), Int(n)]) => Some(Int(m.max(n))),
        ("with", [Key(k), a, Op("with", next)]) if matches!(next[0], Key(l) if l < *k) => {
            let inner = normal(&with(Key(*k), a.clone(), next[2].clone()), values);
            Some(with(next[0].clone(), next[1].clone(), inner))
        }
        _ => None,
    };
    reduct.unwrap_or(Op(name, args))
}

fn with(key: Term, value: Term, rest: Term) -> Term {
    Op("with", vec![key, value, rest])
}

/// Labels and operands are unknown only if the problem `may_wait`.
fn int(rng: &mut Rng, may_wait: bool, depth: u32) -> Term {
    match rng.u32(..12) {
        0..3 if depth < 2 => {
            let args = vec![int(rng, may_wait, depth + 1), int(rng, may_wait, depth + 1)];
            Op(["add", "div", "max"][rng.usize(..3)], args)
        }
        3..7 if may_wait || depth == 0 && rng.bool() => Meta(if may_wait { "X" } else { "Y" }),
        7 => [Int(127), Op("c", vec![])][rng.usize(..2)].clone(),
        _ => Int(rng.i8(0..2)),
    }
}

fn row(rng: &mut Rng, may_wait: bool) -> Term {
    let tail = [Meta("R"), Meta("Q"), Op("end", vec![])][rng.usize(..3)].clone();
    (0..rng.u32(..4)).fold(tail, |rest, _| {
        let key = match rng.u32(..12) {
            0..4 if may_wait => Meta("K"),
            4 => Op("key", vec![]),
            _ => Key(rng.char('a'..='b')),
        };
        with(key, int(rng, may_wait, 0), rest)
    })
}

fn substitutions(may_wait: bool) -> Vec<Values> {
    let keys = vec![Key('a'), Key('b'), Key('c'), Op("key", vec![])];
    let mut rows = vec![Op("end", vec![])];
    for (key, value) in [(0, 0), (0, 1), (1, 0), (1, 1), (3, 0)] {
        rows.push(with(keys[key].clone(), Int(value), rows[0].clone()));
    }
    rows.extend([1, 4].map(|rest| with(Key('b'), Int(0), rows[rest].clone())));
    let ints = vec![Int(0), Int(1), Int(2), Op("c", vec![])];
    let mut domains =
        vec![("R", rows.clone()), ("Q", rows), (if may_wait { "X" } else { "Y" }, ints)];
    domains.extend(may_wait.then_some(("K", keys)));
    domains.into_iter().fold(vec![Vec::new()], |all, (name, domain)| {
        let longer = |known: &Values, value: &Term| [&known[..], &[(name, value.clone())]].concat();
        all.iter().flat_map(|known| domain.iter().map(|value| longer(known, value))).collect()
    })
}

#[test]
fn unifiers_are_proved_and_complete_sets_cover_every_small_solution() {
    let file = File::parse(THEORY).unwrap();
    let (theory, all) = (&file.theories()[0], [false, true].map(substitutions));
    let (mut covered, mut refuted, mut stopped) = (0, 0, 0);
    for seed in 0..1500 {
        let (rng, may_wait) = (&mut Rng::with_seed(seed), seed % 2 == 1);
        let pairs =
            Vec::from_iter((0..1 + seed / 2 % 3 / 2).map(|_| [(); 2].map(|()| row(rng, may_wait))));
        let text =
            String::from_iter(pairs.iter().map(|[left, right]| format!("{left} =? {right};")));
        let unknowns = if may_wait { "X: Int, K: Key" } else { "Y: Int" };
        let problem =
            theory.parse_problem(&format!("exists R: Row, Q: Row, {unknowns}; {text}")).unwrap();
        let solves =
            |values: &&Values| pairs.iter().all(|[a, b]| normal(a, values) == normal(b, values));
        let solutions = Vec::from_iter(all[usize::from(may_wait)].iter().filter(solves));

        let mut solver = Solver::new(theory);
        let parse = |term: &Term| theory.signature().parse_term(&format!("({term}: Row)")).unwrap();
        let fails = pairs.iter().any(|[a, b]| solver.unify_terms(&parse(a), &parse(b)).is_err());
        assert!(!fails || solutions.is_empty(), "{text}");
        assert!(fails || may_wait || solver.postponed().is_empty(), "{text}");

        let mut search =
            problem.unifiers_with(Options::new().with_max_steps(2000).with_proofs(true));
        let answers = Vec::from_iter(search.by_ref());
        answers.iter().for_each(|answer| assert!(answer.proof().is_ok(), "{text} {answer}"));
        assert!(may_wait || search.is_complete() && answers.len() == usize::from(!fails), "{text}");
        if !search.is_complete() {
            stopped += 1;
            continue;
        }
        refuted += usize::from(answers.is_empty());
        for values in solutions.iter().step_by(1 + solutions.len() / 8) {
            let parts =
                Vec::from_iter(values.iter().map(|(name, value)| format!("{name} := {value}")));
            let wanted = problem.parse_unifier(&parts.join(", ")).unwrap();
            assert!(
                answers.iter().any(|it| it.subsumes(&wanted).unwrap_or(true)),
                "{text} {wanted}"
            );
            covered += 1;
        }
    }
    assert!(covered > 1000 && refuted > 300 && stopped > 20, "{covered} {refuted} {stopped}");
}

#[test]
fn a_schema_that_meets_other_axioms_refutes_nothing() {
    for axioms in [
        "turn: add(X, Y) = add(Y, X); group: add(add(X, Y), Z) = add(X, add(Y, Z));",
        "unit: add(X, 0) = X;",
        "shift: add(X, c) = add(c, add(X, 1)); twice: add(X, X) = c;",
    ] {
        let text = format!("{THEORY} theory Wider for S extends T {{ {axioms} }}");
        let file = File::parse(&text).unwrap();
        let problem = file.theories()[1].parse_problem("exists X: Int; add(X, 1) =? 3;").unwrap();
        // Long enough for a model to be sought.
        let mut search = problem.unifiers_with(Options::new().with_max_steps(1500));
        assert!(search.by_ref().count() > 0 || !search.is_complete(), "{axioms}");
    }
}
