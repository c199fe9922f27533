//! Long lists of unifiers of sums, and the minimal sets among many answers.

use std::ops::RangeInclusive;

use fastrand::Rng;
use sos_runtime::__private::with_patience;
use sos_runtime::{DynSignature, File, Options, Outcome, Problem, StopReason, Unifier};

type Answer = Unifier<DynSignature>;

/// `plus` is AC, `times` is AC with the unit `e`, `mix` is commutative, `seq` is associative, and
/// `k` has a rule.
const THEORY: &str = "signature S {
        type I, J, Bag<A>;
        op a, b, c, e -> I; op j -> J; op g, k(I) -> I; op all(I.I) -> I;
        op f, mix, seq, times(I, I) -> I; #[infix(+, left, 6)] op plus(I, I) -> I;
        op none<A> -> Bag<A>; op join<A>(Bag<A>, Bag<A>) -> Bag<A>; op size<A>(Bag<A>) -> I;
    }
    theory T for S {
        c1: X + Y = Y + X; a1: (X + Y) + Z = X + (Y + Z);
        c2: times(X, Y) = times(Y, X); a2: times(times(X, Y), Z) = times(X, times(Y, Z));
        unit: times(X, e) = X;
        c3: mix(X, Y) = mix(Y, X); a3: seq(seq(X, Y), Z) = seq(X, seq(Y, Z));
        c4: join(X, Y) = join(Y, X); a4: join(join(X, Y), Z) = join(X, join(Y, Z));
        twice: k(k(X)) => X;
    }";
const UNKNOWNS: &str = "X: I, Y: I, Z: I, W: I, A: I, B: I, C: I, D: I, P: I, Q: I,
    M: [I, I]I, N: [I, I]I, O: [I]I, K: [I]I, L: [I]I, F: [I]I, G: [I]I";

fn parse(file: &File, constraints: &str) -> Problem<DynSignature> {
    file.theories()[0].parse_problem(&format!("exists {UNKNOWNS}; {constraints};")).unwrap()
}

fn pick<'a>(rng: &mut Rng, items: &[&'a str]) -> &'a str {
    items[rng.u32(..items.len() as u32) as usize]
}

fn sum(rng: &mut Rng, op: &str, operands: &[&str], length: RangeInclusive<u32>) -> String {
    let first = pick(rng, operands).to_owned();
    (1..rng.u32(length)).fold(first, |sum, _| format!("{op}({sum}, {})", pick(rng, operands)))
}

/// One equation between sums, in solved form or nearly, beside one that needs no guess.
fn last_sum(rng: &mut Rng) -> String {
    let op = pick(rng, &["plus", "plus", "times"]);
    let (binders, left, right): (_, &[&str], &[&str]) = match rng.u32(..3) {
        0 => (
            "forall x: I, y: I. ",
            &["M[x, y]", "M[x, y]", "O[y]", "X", "x", "a"],
            &["N[y, x]", "N[y, x]", "K[x]", "A", "y", "g(x)", "g(L[y])", "all(z. f(z, x))"],
        ),
        _ => (
            "",
            &["X", "X", "Y", "Y", "Z", "a", "g(P)", "g(b)"],
            &["A", "A", "B", "B", "b", "c", "f(Q, a)", "mix(a, b)", "f(X, X)", "g(Q)"],
        ),
    };
    let others = [
        "W =? f(a, k(D))",
        "W =? X",
        "W =? f(g(X), all(z. f(z, A)))",
        "W =? X + g(A + Y) + a",
        "W =? times(X, times(c, B))",
        "W =? k(X)",
        "W =? mix(A, X)",
        "X =? C + D",
        "forall u: I, v: I. L[u] =? K[v]",
    ];
    let (left, right) = (sum(rng, op, left, 2..=3), sum(rng, op, right, 2..=3));
    format!("{binders}{left} =? {right}; {}", pick(rng, &others))
}

fn assert_incomparable(answers: &[Answer], text: &str) {
    for (place, general) in answers.iter().enumerate() {
        for special in answers[..place].iter().chain(&answers[place + 1..]) {
            assert!(!general.subsumes(special).unwrap(), "{text}: {general} subsumes {special}");
        }
    }
}

fn minimal(problem: &Problem<DynSignature>, text: &str) -> Vec<Answer> {
    let mut search = problem.unifiers_with(Options::new().with_minimal(true).with_proofs(true));
    let answers = search.by_ref().collect();
    assert!(search.is_complete() && search.is_minimal(), "{text}: {:?}", search.outcome());
    answers
}

/// A pair that waits keeps the sum from being the last goal, and a pre-unifier leaves it alone.
#[test]
fn a_last_sum_has_the_unifiers_of_one_that_is_not_last() {
    let (file, mut compared) = (File::parse(THEORY).unwrap(), 0);
    for seed in 0..400 {
        let text = last_sum(&mut Rng::with_seed(seed));
        let problem = parse(&file, &text);
        let listed = minimal(&problem, &text);
        if listed.len() > 30 {
            continue;
        }
        assert_incomparable(&listed, &text);
        listed.iter().for_each(|answer| _ = answer.proof().expect(&text));
        let mut search = parse(&file, &format!("{text}; F[a] =? G[b]")).pre_unifiers();
        for answer in search.by_ref() {
            let printed = answer.to_string();
            let wanted = problem.parse_unifier(printed.split_once(" if ").unwrap().0).unwrap();
            assert!(listed.iter().any(|it| it.subsumes(&wanted).unwrap()), "{text}: {wanted}");
            compared += 1;
        }
        assert!(search.is_complete(), "{text}");
    }
    assert!(compared > 500, "{compared}");
}

#[test]
fn a_long_list_takes_few_steps_beside_what_is_unrelated() {
    let file = File::parse(THEORY).unwrap();
    for (text, count) in [
        ("X + Y + Z + W =? A + B + C + D", 41_503),
        ("P =? f(a, k(Q)); g(X + Y + Z + W) =? g(A + B + C + D)", 41_503),
        ("X + Y + Z + W =? A + B + C + a; P =? g(X + b)", 9_704),
        ("forall x: I. O[x] + K[x] + X + Y =? L[x] + A + B + g(Q)", 9_704),
    ] {
        let mut search = parse(&file, text).unifiers_with(Options::new().with_minimal(true));
        let found = search.by_ref().count() as u64;
        assert!(search.is_complete() && search.is_minimal(), "{text}");
        assert!(search.statistics().steps < 3 * count, "{text}");
        assert_eq!(found, count, "{text}");
    }
}

#[test]
fn answers_that_differ_only_in_types_print_apart() {
    let file = File::parse(THEORY).unwrap();
    let problem = parse(&file, "X + Y =? size((none : Bag<I>)) + size((none : Bag<J>))");
    let printed = Vec::from_iter(problem.unifiers().map(|answer| answer.to_string()));
    assert!(matches!(&printed[..], [first, second] if first != second), "{printed:?}");
}

#[test]
fn a_generic_sum_keeps_its_types() {
    let file = File::parse(THEORY).unwrap();
    let text = "exists X: Bag<J>, Y: Bag<J>, A: Bag<J>, B: Bag<J>, P: I;
        join(X, Y) =? join(A, join(B, none)); P =? size(join(X, A));";
    let answers = minimal(&file.theories()[0].parse_problem(text).unwrap(), text);
    answers.iter().for_each(|answer| _ = answer.proof().unwrap());
    assert_incomparable(&answers, text);
    assert_eq!(answers.len(), 16);
}

/// Equations whose unifiers are many, and often instances of each other.
fn redundant(rng: &mut Rng) -> String {
    let op = pick(rng, &["plus", "plus", "times"]);
    let left = sum(rng, op, &["X", "Y", "Z", "a", "g(P)", "g(a)", "mix(P, b)"], 3..=4);
    let right = sum(rng, op, &["A", "B", "C", "b", "g(Q)", "g(X)", "mix(Q, a)"], 3..=4);
    let values = ["B", "Z", "a", "g(Q)", "times(C, a)", "seq(b, C)", "k(B)", "all(z. O[z])", "e"];
    let (u, v) = (pick(rng, &["X", "Y", "A", "P"]), pick(rng, &values));
    // One order of these operands equates `u` and `v` too, and may come first.
    let (s, t) = if rng.bool() { (u, v) } else { (v, u) };
    let others = ["Q =? Q", "K[a] =? f(a, Q)", "times(W, X) =? times(Q, a)", "L[a] =? k(X)"];
    let other = pick(rng, &others);
    format!("{left} =? {right}; mix(f(W, {u}), f(W, {v})) =? mix(f(D, {s}), f(D, {t})); {other}")
}

#[test]
fn the_index_misses_no_instance() {
    let (file, mut sets, mut dropped) = (File::parse(THEORY).unwrap(), 0, 0);
    for seed in 0..400 {
        let text = redundant(&mut Rng::with_seed(seed));
        let problem = parse(&file, &text);
        let mut search = problem.unifiers_with(Options::new().with_max_steps(3000));
        let all = search.by_ref().count();
        if !search.is_complete() || !(40..200).contains(&all) {
            continue;
        }
        let answers = minimal(&problem, &text);
        if (36..90).contains(&answers.len()) && answers.len() < all {
            assert_incomparable(&answers, &text);
            (sets, dropped) = (sets + 1, dropped + all - answers.len());
        }
    }
    assert!(sets >= 10 && dropped >= 100, "{sets} sets, {dropped} instances");
}

#[test]
fn a_large_minimal_set_takes_few_steps_for_each_answer() {
    let file = File::parse(THEORY).unwrap();
    for (text, count) in [
        // Each sum has an unknown of the other constraint, and so is not set apart.
        ("mix(P, Q) =? mix(a, b); X + Y + Z + W =? A + B + C + P", 2 * 9_704),
        (
            "mix(P, Q) =? mix(a, b); D =? f(P, X); X + Y + Z =? a + b + c + g(a) + g(b) + g(c) + f(a, b) + e",
            2 * 5_796,
        ),
    ] {
        let mut search = parse(&file, text).unifiers_with(Options::new().with_minimal(true));
        assert_eq!(search.by_ref().count() as u64, count, "{text}");
        assert!(search.is_complete() && search.is_minimal(), "{text}");
        assert!(search.statistics().steps < 8 * count, "{text}: {:?}", search.statistics());
    }
}

#[test]
fn a_listed_answer_that_another_branch_gave_comes_once() {
    let file = File::parse(THEORY).unwrap();
    let constraints = "forall x y: I. A + y + Z =? y + Y + F[x]; A + a =? times(W, a) + Z";
    let mut answers: Vec<_> =
        parse(&file, constraints).unifiers().map(|it| it.to_string()).collect();
    let count = answers.len();
    answers.sort();
    answers.dedup();
    assert!(count > 40 && answers.len() == count, "{} of {count}", answers.len());
}

/// `THEORY` with a rule that can make a sum infinite.
fn diverging() -> File {
    let rule = "twice: k(k(X)) => X;";
    let rules = format!("{rule} #[may_diverge] grow: spin => a + a + spin;");
    File::parse(&THEORY.replace("op a,", "op spin, a,").replace(rule, &rules)).unwrap()
}

#[test]
fn a_rule_that_may_diverge_leaves_the_list_as_it_is() {
    let files = [File::parse(THEORY).unwrap(), diverging()];
    for text in [
        "X + Y + Z =? A + B + C",
        "X + Y + g(P) =? A + B + a",
        "X + X + Y =? A + B + C",
        "X + Y + a + a =? A + A + A + B",
        "times(X, times(X, Y)) =? times(A, times(B, a))",
    ] {
        let [plain, beside] = files.each_ref().map(|file| {
            let mut search = parse(file, text).unifiers_with(Options::new().with_minimal(true));
            let printed = Vec::from_iter(search.by_ref().map(|it| it.to_string()));
            (printed, search.is_complete() && search.is_minimal(), search.statistics().steps)
        });
        assert!(beside.1 && beside == plain, "{text}: {beside:?}");
    }
}

#[test]
fn an_infinite_sum_is_not_halved() {
    let problem = parse(&diverging(), "X + X =? A + A");
    let known = problem.parse_unifier("X := spin, A := a + spin").unwrap();
    known.proof().unwrap();
    let mut search = problem.unifiers_with(Options::new().with_max_steps(500));
    assert!(search.by_ref().count() > 0 && !search.is_complete());
}

#[test]
fn a_sum_that_is_set_apart_has_the_same_unifiers() {
    let others = [
        "F[a] =? f(a, a)",
        "forall u: I. F[u] + G[u] =? u + g(u) + c",
        "times(F[a], a) =? times(a, b)",
        "mix(F[a], G[b]) =? mix(b, k(a))",
        "forall u: I. F[u] + a =? G[u] + b",
        "F[a] + G[a] =? a + b; G[a] =? mix(F[b], F[c])",
    ];
    let (file, mut compared) = (File::parse(THEORY).unwrap(), 0);
    for seed in 0..240 {
        let rng = &mut Rng::with_seed(seed);
        let text = format!("{}; {}", last_sum(rng), pick(rng, &others));
        let (problem, options) = (parse(&file, &text), Options::new().with_max_steps(2_000));
        let options = options.with_minimal(seed % 2 == 0);
        let [mut own, mut plain] = [with_patience(options.clone(), 1), options.with_trace(1)]
            .map(|options| problem.unifiers_with(options));
        let [found, expected]: [Vec<_>; 2] = [&mut own, &mut plain].map(Iterator::collect);
        if !plain.is_complete() || expected.len() > 30 {
            continue;
        }
        assert!(own.is_complete(), "{text}");
        found.iter().for_each(|answer| _ = answer.proof().expect(&text));
        for one in &expected {
            assert!(found.iter().any(|it| it.subsumes(one).unwrap()), "{text}: {one}");
            compared += 1;
        }
        if own.is_minimal() {
            assert_incomparable(&found, &text);
        }
    }
    assert!(compared > 500, "{compared}");
}

#[test]
fn an_independent_guess_adds_no_step_to_an_answer() {
    for file in [File::parse(THEORY).unwrap(), diverging()] {
        for other in ["P + Q =? a + b", "mix(P, Q) =? mix(a, b)", "F[a] =? g(a)"] {
            let text = format!("X + Y + Z + W =? A + B + C + a; {other}");
            let mut search = parse(&file, &text).unifiers_with(Options::new().with_minimal(true));
            assert_eq!(search.by_ref().count(), 2 * 9_704, "{text}");
            assert!(search.is_complete() && search.is_minimal(), "{text}");
            let statistics = search.statistics();
            assert!(statistics.steps < 4 * 9_704 + 100 && statistics.memory < 100_000, "{text}");
        }
    }
}

#[test]
fn a_sum_that_is_set_apart_keeps_to_the_limits() {
    let problem = parse(&File::parse(THEORY).unwrap(), "X + Y + Z =? A + B; P + Q =? a + b");
    for (is_minimal, most) in [false, true].into_iter().flat_map(|it| (1..52).map(move |n| (it, n)))
    {
        let options = Options::new().with_minimal(is_minimal);
        let mut search = problem.unifiers_with(options.clone().with_max_unifiers(most));
        assert_eq!(search.by_ref().count() as u64, most.min(50));
        // With the last answer, dead ends may still wait.
        assert!(most == 50 || search.is_complete() == (most > 50), "{most}");
        let mut search = problem.unifiers_with(options.with_max_steps(3 * most));
        assert!(search.by_ref().count() == 50 || !search.is_complete(), "{most}");
        assert!(search.statistics().steps <= 3 * most);
    }
}

#[test]
fn what_stands_beside_a_sum_keeps_its_number_and_its_turns() {
    let file = File::parse(THEORY).unwrap();
    let problem = parse(&file, "X + Y + Z =? A + B; seq(P, a) =? seq(a, P)");
    let mut search = problem.unifiers_with(Options::new().with_max_steps(1_000));
    let last = search.by_ref().last().unwrap().to_string();
    assert!(last.contains("P := seq(a, seq(a, seq(a"), "{last}");
    assert_eq!(search.outcome(), Some(&Outcome::Stopped(StopReason::MaxSteps)));
    assert_eq!(search.obstacle().unwrap().constraint(), 1);
}

#[test]
fn repeats_on_both_sides_soon_give_a_unifier_beside_a_rule_that_may_diverge() {
    let options = Options::new().with_max_steps(2_000);
    assert!(parse(&diverging(), "X + X + X =? Y + Y").unifiers_with(options).next().is_some());
}
