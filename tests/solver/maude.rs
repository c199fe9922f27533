//! Minimal sets of unifiers, compared in size with Maude's.
//!
//! Needs `maude` on the path: `cargo test --test solver -- --ignored maude`.

use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;
use sos_runtime::{File, Options};

/// `f` is free, `ap` is commutative, `plus` is AC, and `times` is AC with the unit `e`.
const THEORY: &str = "signature S { type I; op a, b, e -> I; op g(I) -> I; op f, ap, plus, times(I, I) -> I; }
    theory T for S {
        ap: ap(X, Y) = ap(Y, X);
        plus_comm: plus(X, Y) = plus(Y, X); plus_assoc: plus(plus(X, Y), Z) = plus(X, plus(Y, Z));
        times_comm: times(X, Y) = times(Y, X); times_assoc: times(X, times(Y, Z)) = times(times(X, Y), Z);
        unit: times(e, X) = X;
    }";
const MODULE: &str = "fmod T is sort I . ops a b e : -> I . op g : I -> I . op f : I I -> I .
    op ap : I I -> I [comm] . op plus : I I -> I [assoc comm] .
    op times : I I -> I [assoc comm id: e] . vars W X Y Z : I . endfm\n";

fn pick<'a>(rng: &mut Rng, items: &[&'a str]) -> &'a str {
    items[rng.u32(..items.len() as u32) as usize]
}

fn term(rng: &mut Rng, ops: &[&str], leaves: u32) -> String {
    if rng.u32(..100) < 8 {
        return format!("g({})", term(rng, ops, leaves));
    }
    if leaves == 1 {
        return pick(rng, &["W", "X", "Y", "Z", "W", "X", "Y", "Z", "a", "a", "b", "e"]).to_owned();
    }
    let left = 1 + rng.u32(..leaves - 1);
    format!("{}({}, {})", pick(rng, ops), term(rng, ops, left), term(rng, ops, leaves - left))
}

fn equation(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let all = ["f", "ap", "plus", "plus", "times", "times"];
    let root = pick(rng, &all);
    let ops = [root, root, pick(rng, &all), pick(rng, &all)];
    let leaves = [1 + rng.u32(..2), 1 + rng.u32(..2), 1 + rng.u32(..2), 1 + rng.u32(..2)];
    let [a, b, c, d] = leaves.map(|leaves| term(rng, &ops, leaves));
    let other = if rng.u32(..100) < 85 { root } else { pick(rng, &all) };
    format!("{root}({a}, {b}) =? {other}({c}, {d})")
}

/// Two equations between sums with a unit. Most of their unifiers are instances of a few.
fn system(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let mut sum = || {
        let leaves = 2 + rng.u32(..3);
        term(rng, &["times"], leaves)
    };
    format!("{} =? {}; {} =? {}", sum(), sum(), sum(), sum())
}

/// The number of unifiers that `irredundant unify` gives for each equation.
fn counts(equations: &[String]) -> Vec<usize> {
    let mut maude = Command::new("maude")
        .args(["-no-banner", "-no-prelude", "-no-wrap", "-batch"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("this test needs `maude` on the path");
    let command =
        |system: &String| format!("irredundant unify {} .\n", system.replace(';', " /\\"));
    let commands: Vec<_> = equations.iter().map(command).collect();
    let (script, mut input) = (MODULE.to_owned() + &commands.concat(), maude.stdin.take().unwrap());
    let writer = std::thread::spawn(move || input.write_all(script.as_bytes()).unwrap());
    let output = String::from_utf8(maude.wait_with_output().unwrap().stdout).unwrap();
    writer.join().unwrap();
    let count = |reply: &str| reply.lines().filter(|line| line.starts_with("Unifier ")).count();
    output.split("irredundant unify in T").skip(1).map(count).collect()
}

#[test]
#[ignore = "needs maude"]
fn minimal_sets_are_as_large_as_in_maude() {
    let equations: Vec<String> = (0..1000).map(equation).chain((0..300).map(system)).collect();
    let expected = counts(&equations);
    assert_eq!(expected.len(), equations.len(), "Maude must answer each command");
    let file = File::parse(THEORY).unwrap();
    let options = Options::new().with_minimal(true).with_proofs(true);
    let mut failures = Vec::new();
    for (equation, &count) in equations.iter().zip(&expected) {
        let body = format!("exists W: I, X: I, Y: I, Z: I; {equation};");
        let mut search =
            file.theories()[0].parse_problem(&body).unwrap().unifiers_with(options.clone());
        let proofs = search.by_ref().map(|unifier| unifier.proof().map_err(|it| it.to_string()));
        let found = proofs.collect::<Result<Vec<_>, _>>().map(|proofs| proofs.len());
        if found != Ok(count) || !search.is_minimal() || !search.is_complete() {
            failures
                .push(format!("{equation}: Maude {count}, sos {found:?} {:?}", search.outcome()));
        }
    }
    let solvable = expected.iter().filter(|&&count| count > 0).count();
    println!("{solvable} solvable, {} unifiers", expected.iter().sum::<usize>());
    failures.sort_by_key(String::len);
    assert!(failures.is_empty(), "{} differ:\n{}", failures.len(), failures.join("\n"));
    assert!(solvable * 4 >= expected.len(), "too few problems have a unifier");
}
