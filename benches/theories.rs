//! Large problems in the theories of type checkers: `cargo bench --bench theories [-- NAME..]`.
//!
//! Each is read from text and solved with the default options, as `sos solve --all` does. It prints
//! Markdown, and fails on a wrong outcome or a missed target.

mod support;

use std::hint::black_box;
use std::process::ExitCode;
use std::time::Duration;

use sos_runtime::{File, Options, Outcome};
use support::problems::nested;
use support::report::{Filter, count, header, row, time, timed, times, verdict};

const TARGET: Duration = Duration::from_millis(100);
const ROUNDS: usize = 5;
/// Ends a search that has gone astray.
const PATIENCE: Duration = Duration::from_secs(20);

const AC: &str = "commute: X + Y = Y + X; associate: (X + Y) + Z = X + (Y + Z);";
const ROWS: &str = "swap: ext(F, ext(G, R)) = ext(G, ext(F, R));";
const RECORDS: &str = "swap: field(K, V, field(L, W, R)) = field(L, W, field(K, V, R));";
const SETS: &str = "repeat: X + X = X; empty: X + zero = X;";
const PRODUCTS: &str = "turn: X * Y = Y * X; regroup: (X * Y) * Z = X * (Y * Z);";
const RING: &str = "unit: X + zero => X; cancel: X + X => zero; all: X * one => X;
    none: X * zero => zero; square: X * X => X; spread: X * (Y + Z) => X * Y + X * Z;";
const ALGEBRA: &str = "unit: X + zero = X; all: X * one = X; either: X + neg(X) = one;
    never: X * neg(X) = zero; spread: X * (Y + Z) = X * Y + X * Z;
    dual: X + Y * Z = (X + Y) * (X + Z);";
const UNITS: &str = "unit: X * one = X; cancel: X * neg(X) = one; divide: X / Y = X * neg(Y);";

struct Case {
    name: &'static str,
    title: &'static str,
    axioms: &'static [&'static str],
    /// The constraint at some size. `cI` is a constant, `lI` a label, and a capital an unknown.
    constraint: fn(usize) -> String,
    size: usize,
    /// The size of the complete set.
    unifiers: usize,
    /// Whether the clock covers the proofs too.
    is_proved: bool,
}

const fn case(
    (name, title): (&'static str, &'static str),
    axioms: &'static [&'static str],
    (size, unifiers): (usize, usize),
    constraint: fn(usize) -> String,
) -> Case {
    Case { name, title, axioms, constraint, size, unifiers, is_proved: false }
}

/// Another order of `0..size`, unless `size` is a multiple of this prime.
fn shuffled(place: usize, size: usize) -> usize {
    (place * 7_919 + 3) % size
}

fn joined(op: &str, size: usize, operand: impl Fn(usize) -> String) -> String {
    (0..size).map(operand).collect::<Vec<_>>().join(op)
}

/// A row of unknown types against one of known types, in another order.
fn rows(size: usize, [left, right]: [&str; 2]) -> String {
    let left = nested(size, |i| format!("ext(l{i}(X{i}), "), left);
    let right = nested(size, |i| format!("ext(l{}(c{}), ", shuffled(i, size), i % 7), right);
    format!("{left} =? {right}")
}

fn effects(size: usize, rest: &str, more: &str) -> String {
    let left = joined(" + ", size, |i| format!("c{i}"));
    format!(
        "{left} + {rest} =? {} + {more}",
        joined(" + ", size, |i| format!("c{}", shuffled(i, size)))
    )
}

fn conjunction(size: usize) -> String {
    joined(" * ", size, |i| format!("X{i}"))
}

fn power(base: &str, size: usize) -> String {
    joined(" * ", size, |_| base.into())
}

/// `l0(X0) + .. + rest` against the same labels in another order, with known types.
fn record(size: usize, rest: &str, more: &str) -> String {
    let left = joined(" + ", size, |i| format!("l{i}(X{i})"));
    let right = joined(" + ", size, |i| format!("l{}(c{})", shuffled(i, size), i % 7));
    format!("{left}{rest} =? {right}{more}")
}

/// Two products with a common factor of `size` constants, against a pattern that takes it out.
fn factor(size: usize, pattern: &str) -> String {
    let common = joined(" * ", size, |i| format!("c{i}"));
    format!("{pattern} =? {common} * l0(one) + l1(one) * {common}")
}

const CASES: [Case; 17] = [
    case(("rows", "Row of 1,000 fields in another order"), &[ROWS], (1_000, 1), |size| {
        rows(size, ["zero", "zero"])
    }),
    case(
        ("rows-open", "The same with known types and two unknown tails"),
        &[ROWS],
        (1_000, 1),
        |size| {
            // With unknown types, each field could also go into the other tail.
            let field = |i| format!("ext(l{i}(c{}), ", i % 7);
            let other = nested(size, |i| field(shuffled(i, size)), "ext(zero, Q)");
            format!("{} =? {other}", nested(size, field, "ext(one, R)"))
        },
    ),
    case(("rows-clash", "The same with one tail under two labels"), &[ROWS], (1_000, 0), |size| {
        rows(size, ["ext(one, R)", "ext(zero, R)"])
    }),
    case(("rows-labels", "The same with labels as arguments"), &[RECORDS], (1_000, 1), |size| {
        let left = nested(size, |i| format!("field(c{i}, X{i}, "), "R");
        let right = nested(size, |i| format!("field(c{}, one, ", shuffled(i, size)), "zero");
        format!("{left} =? {right}")
    }),
    case(
        ("sets", "200 effects against an unknown rest and one of them"),
        &[AC, SETS],
        (200, 2),
        |size| format!("R + c0 =? {}", joined(" + ", size, |i| format!("c{}", shuffled(i, size)))),
    ),
    case(
        ("sets-both", "200 effects and an unknown rest, on both sides"),
        &[AC, SETS],
        (200, 1),
        |size| {
            let side = |from| joined(" + ", size, |i| format!("c{}", from + shuffled(i, size)));
            format!("{} + R =? {} + Q", side(0), side(size))
        },
    ),
    case(
        ("sets-least", "An unknown that holds at least 200 effects"),
        &[AC, SETS],
        (200, 1),
        |size| format!("{} + R =? R", joined(" + ", size, |i| format!("c{i}"))),
    ),
    case(
        ("sets-clash", "200 effects, a rest, and one effect too many"),
        &[AC, SETS],
        (200, 0),
        |size| effects(size, "one + R", "c0"),
    ),
    case(
        ("boolean", "Boolean ring: 20 unknowns conjoined, against a constant"),
        &[AC, PRODUCTS, RING],
        (20, 1),
        |size| format!("{} =? c0", conjunction(size)),
    ),
    case(
        ("boolean-algebra", "The same in a Boolean algebra"),
        &[AC, PRODUCTS, ALGEBRA],
        (20, 1),
        |size| format!("{} =? c0", conjunction(size)),
    ),
    case(
        ("boolean-near", "The same with constants on both sides"),
        &[AC, PRODUCTS, ALGEBRA],
        (20, 1),
        |size| format!("{} + c0 * c1 =? c0 + neg(c2)", conjunction(size)),
    ),
    Case {
        is_proved: true,
        ..case(
            ("units", "A unit to the 100th power, with its proof"),
            &[PRODUCTS, UNITS],
            (100, 1),
            |size| format!("{} =? {}", power("X", size), power("c0", size)),
        )
    },
    Case {
        is_proved: true,
        ..case(
            ("units-near", "The same for a quotient of two units"),
            &[PRODUCTS, UNITS],
            (100, 1),
            |size| format!("{} =? {}", power("(X / c1)", size), power("(c0 / c2)", size)),
        )
    },
    case(("factor", "AC matching: a common factor of 20"), &[AC, PRODUCTS], (20, 1), |size| {
        factor(size, "X * l0(Y) + X * l1(Z)")
    }),
    case(("factor-near", "The same with one unknown cofactor"), &[AC, PRODUCTS], (20, 1), |size| {
        factor(size, "X * Y + X * l1(Z)")
    }),
    case(("record", "AC matching: a record of 1,000 fields"), &[AC], (1_000, 1), |size| {
        record(size, "", "")
    }),
    case(("record-open", "The same with an unknown rest"), &[AC], (1_000, 1), |size| {
        record(size, " + R", " + one + zero")
    }),
];

impl Case {
    /// The `.sos` file, which declares just the constants, labels and unknowns that occur.
    fn text(&self, size: usize) -> String {
        let constraint = (self.constraint)(size);
        let mut words: Vec<_> = constraint.split(|it: char| !it.is_alphanumeric()).collect();
        words.sort_unstable();
        words.dedup();
        let (mut ops, mut unknowns) = (String::new(), String::new());
        for word in words {
            match word.as_bytes() {
                [b'c', b'0'..=b'9', ..] => ops += &format!("op {word} -> I;\n"),
                [b'l', b'0'..=b'9', ..] => ops += &format!("op {word}(I) -> I;\n"),
                [b'A'..=b'Z', ..] => unknowns += &format!("exists {word}: I;\n"),
                _ => {}
            }
        }
        format!(
            "signature Ops {{
                type I;
                op zero, one -> I;
                op neg(I) -> I;
                op ext(I, I) -> I;
                op field(I, I, I) -> I;
                #[infix(+, left, 6)] op add(I, I) -> I;
                #[infix(*, left, 7)] op mul(I, I) -> I;
                #[infix(/, left, 7)] op div(I, I) -> I;
                {ops}
            }}
            theory Axioms for Ops {{ {} }}
            problem large in Axioms {{ {unknowns} {constraint}; }}",
            self.axioms.concat()
        )
    }

    /// The least times to read and to solve. Each round reads afresh, so no cache is warm.
    fn measure(&self, size: usize) -> Result<[Duration; 2], String> {
        let (text, mut least) = (self.text(size), [Duration::MAX; 2]);
        let options = Options::new().with_timeout(PATIENCE).with_proofs(self.is_proved);
        for _ in 0..ROUNDS {
            let (file, reading) = timed(|| File::parse(&text));
            let file = file.map_err(|error| error.to_string())?;
            let (found, solving) = timed(|| {
                let mut search = file.problems()[0].unifiers_with(options.clone());
                let mut found = 0;
                for unifier in search.by_ref().map(black_box) {
                    if self.is_proved {
                        unifier.proof().map_err(|error| error.to_string())?;
                    }
                    found += 1;
                }
                Ok::<_, String>((found, search.outcome().cloned()))
            });
            let found = found?;
            if found != (self.unifiers, Some(Outcome::Complete)) {
                return Err(format!("expected all of {} unifiers, got {found:?}", self.unifiers));
            }
            least = [least[0].min(reading), least[1].min(solving)];
        }
        Ok(least)
    }

    fn run(&self, size: usize, faults: &mut Vec<String>) -> Option<[Duration; 2]> {
        self.measure(size).map_err(|why| faults.push(format!("{}: {why}", self.name))).ok()
    }
}

fn sizes(filter: &Filter, faults: &mut Vec<String>) {
    header(&["Problem", "Unifiers", "Read and check", "Solve", "Under 100 ms"]);
    for case in CASES.iter().filter(|case| filter.selects(case.name)) {
        let measured = case.run(case.size, faults);
        let is_met = measured.map(|[_, solving]| solving < TARGET);
        if is_met == Some(false) {
            faults.push(format!("{}: misses the target", case.name));
        }
        let [read, solve] = measured.map_or(["-"; 2].map(String::from), |both| both.map(time));
        let unifiers = count(case.unifiers as u64);
        row(&[case.title, &unifiers, &read, &solve, is_met.map_or("**failed**", verdict)]);
    }
}

/// Quadratic time would grow a hundredfold. Sorting and caches may account for a factor of two.
fn growth(faults: &mut Vec<String>) {
    header(&["Fields in the row", "Solve", "Growth", "Near-linear"]);
    let mut previous = None;
    for size in [100, 1_000, 10_000] {
        let Some([_, solving]) = CASES[0].run(size, faults) else { return };
        let ratio = previous.replace(solving).map(|before| solving.div_duration_f64(before));
        let is_met = ratio.map(|ratio| ratio <= 20.0);
        if is_met == Some(false) {
            faults.push(format!("growth: the time is not near-linear at {size} fields"));
        }
        let ratio = ratio.map_or("-".into(), times);
        row(&[&count(size as u64), &time(solving), &ratio, is_met.map_or("-", verdict)]);
    }
}

fn main() -> ExitCode {
    let filter = Filter::from_args(&[&CASES.map(|case| case.name)[..], &["growth"]].concat());
    let mut faults = Vec::new();
    sizes(&filter, &mut faults);
    if filter.selects("growth") {
        growth(&mut faults);
    }
    faults.iter().for_each(|fault| eprintln!("error: {fault}"));
    if faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
