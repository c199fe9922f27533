//! What the macros cost at run time: `cargo bench --bench macros`.

#[allow(dead_code)]
#[path = "support/report.rs"]
mod report;

use std::hint::black_box;
use std::process::Command;
use std::time::Duration;

use sos_macros::{problem, signature, term, theory};
use sos_runtime::{Meta, Problem, Sorted, Var};

signature! {
    Calc {
        type N;
        op zero -> N;
        op succ(N) -> N;
        op add(N, N) -> N;
        op let<A, B>(A, A.B) -> B;
    }
}

/// The declarations of `compile_time.py`, without its constants: four axioms for each function.
macro_rules! big {
    ($($f:ident $nil:ident $one:ident $cons:ident $join:ident,)*) => {
        signature! {
            Big {
                type N, List<A>;
                op c -> N;
                op nil<A> -> List<A>;
                op one<A>(A) -> List<A>;
                op cons<A>(A, List<A>) -> List<A>;
                op join<A>(List<A>, List<A>) -> List<A>;
                $(op $f<A, B>(A.B, List<A>) -> List<B>;)*
            }
        }
        theory! {
            Rules for Big {$(
                $nil: $f(x. F[x], nil) => nil;
                $one: $f(x. F[x], one(X)) => one(F[X]);
                $cons: $f(x. F[x], cons(X, L)) => cons(F[X], $f(x. F[x], L));
                $join: $f(x. F[x], join(K, L)) => join($f(x. F[x], K), $f(x. F[x], L));
            )*}
        }
    };
}

big! {
    f0 n0 o0 c0 j0, f1 n1 o1 c1 j1, f2 n2 o2 c2 j2, f3 n3 o3 c3 j3,
    f4 n4 o4 c4 j4, f5 n5 o5 c5 j5, f6 n6 o6 c6 j6, f7 n7 o7 c7 j7,
    f8 n8 o8 c8 j8, f9 n9 o9 c9 j9, f10 n10 o10 c10 j10, f11 n11 o11 c11 j11,
    f12 n12 o12 c12 j12, f13 n13 o13 c13 j13, f14 n14 o14 c14 j14, f15 n15 o15 c15 j15,
    f16 n16 o16 c16 j16, f17 n17 o17 c17 j17, f18 n18 o18 c18 j18, f19 n19 o19 c19 j19,
    f20 n20 o20 c20 j20, f21 n21 o21 c21 j21, f22 n22 o22 c22 j22, f23 n23 o23 c23 j23,
    f24 n24 o24 c24 j24, f25 n25 o25 c25 j25, f26 n26 o26 c26 j26, f27 n27 o27 c27 j27,
    f28 n28 o28 c28 j28, f29 n29 o29 c29 j29, f30 n30 o30 c30 j30, f31 n31 o31 c31 j31,
    f32 n32 o32 c32 j32, f33 n33 o33 c33 j33, f34 n34 o34 c34 j34, f35 n35 o35 c35 j35,
    f36 n36 o36 c36 j36, f37 n37 o37 c37 j37, f38 n38 o38 c38 j38, f39 n39 o39 c39 j39,
    f40 n40 o40 c40 j40, f41 n41 o41 c41 j41, f42 n42 o42 c42 j42, f43 n43 o43 c43 j43,
    f44 n44 o44 c44 j44, f45 n45 o45 c45 j45, f46 n46 o46 c46 j46, f47 n47 o47 c47 j47,
    f48 n48 o48 c48 j48, f49 n49 o49 c49 j49,
}

signature! { Groups { type G; op e, a -> G; op i(G) -> G; op m(G, G) -> G; } }

theory! {
    Group for Groups {
        unit: m(e, X) = X;
        inverse: m(i(X), X) = e;
        associative: m(m(X, Y), Z) = m(X, m(Y, Z));
    }
}

theory! {
    Sums for Calc {
        add_zero: add(zero, Y) => Y;
        add_succ: add(succ(X), Y) => succ(add(X, Y));
    }
}

/// Goes from a process that has not touched the theory to a first unifier.
type FirstUse = fn() -> bool;

const FIRST_USES: [(&str, FirstUse); 3] = [
    ("200 axioms", || {
        problem!(in Rules { exists X: N; f49(x. x, one(c)) =? one(X); }).unifiers().next().is_some()
    }),
    ("A group, which needs completion", || {
        problem!(in Group { exists X: G; i(i(a)) =? X; }).unifiers().next().is_some()
    }),
    ("`sos::UntypedBeta`", || {
        let problem =
            problem!(in sos::UntypedBeta { exists X: Tm; app(abs(x. x), X) =? abs(y. y); });
        problem.unifiers().next().is_some()
    }),
];

fn main() {
    let asked = std::env::args().nth(1);
    if let Some((_, first_use)) = FIRST_USES.iter().find(|(name, _)| asked.as_deref() == Some(name))
    {
        let (is_solved, time) = report::timed(first_use);
        assert!(is_solved);
        return println!("{}", time.as_nanos());
    }
    first_uses();
    terms();
    problems();
}

fn first_uses() {
    report::header(&["First use", "Time", "Under 1 ms"]);
    for (name, _) in FIRST_USES {
        let time = report::best(20, || {
            let child = Command::new(std::env::current_exe().unwrap()).arg(name).output().unwrap();
            Duration::from_nanos(String::from_utf8(child.stdout).unwrap().trim().parse().unwrap())
        });
        report::row(&[name, &report::time(time), report::verdict(time.as_micros() < 1000)]);
    }
}

fn terms() {
    use calc_sorted as sorted;
    report::header(&["`term!`", "Time", "By hand", "Ratio", "At most 2×"]);
    let by_hand = |value: CalcTerm, other: CalcTerm| {
        let x = Var::new("x");
        CalcTerm::r#let(CalcTerm::succ(value), &x, CalcTerm::add(&x, other))
    };
    compare(
        "Without splices",
        || term!(in Calc { let(succ(zero), x. add(x, succ(zero))) }),
        || by_hand(CalcTerm::Zero, CalcTerm::succ(CalcTerm::Zero)),
    );
    let one: Sorted<sorted::N> = sorted::succ(sorted::zero());
    compare(
        "Two sorted splices",
        || term!(in Calc { let(succ(#one), x. add(x, #one)) }).unwrap(),
        || by_hand(CalcTerm::clone(&one), CalcTerm::clone(&one)),
    );
    compare(
        "One operator on a sorted splice",
        || term!(in Calc { succ(#one) }).unwrap(),
        || CalcTerm::succ(CalcTerm::clone(&one)),
    );
    let (ground, open) = (CalcTerm::clone(&one), CalcTerm::succ(Var::new("x")));
    compare(
        "Two enum values without names, checked at run time",
        || term!(in Calc { let(succ(#ground), x. add(x, #ground)) }).unwrap(),
        || by_hand(ground.clone(), ground.clone()),
    );
    let generic = CalcTerm::r#let(CalcTerm::Zero, "y", Var::new("y"));
    compare(
        "Two enum values with generics, inferred at run time",
        || term!(in Calc { let(succ(#generic), x. add(x, #generic)) }).unwrap(),
        || by_hand(generic.clone(), generic.clone()),
    );
    compare(
        "Two enum values with a variable, checked at run time",
        || term!(in Calc { let(succ(#open), x. add(x, #open)) }).unwrap(),
        || by_hand(open.clone(), open.clone()),
    );
}

/// What it costs to state a small problem, beside what it costs to solve it.
fn problems() {
    report::header(&["A problem", "Stating it", "Its first unifier"]);
    let (one, x) = (CalcTerm::succ(CalcTerm::Zero), CalcTerm::from(Meta::new("X")));
    let generic = CalcTerm::succ(CalcTerm::r#let(CalcTerm::Zero, "y", Var::new("y")));
    let spliced = |value: &CalcTerm| {
        problem!(in Sums { exists X: N; add(succ(zero), X) =? succ(#value); }).unwrap()
    };
    let ways: [(&str, &dyn Fn() -> Problem<Calc>); 4] = [
        (
            "`problem!`",
            &|| problem!(in Sums { exists X: N; add(succ(zero), X) =? succ(succ(zero)); }),
        ),
        ("`problem!` with a splice", &|| spliced(&one)),
        ("The same with generics", &|| spliced(&generic)),
        ("`Problem::builder`", &|| {
            Problem::builder(&Sums)
                .equate(CalcTerm::add(&one, &x), CalcTerm::succ(&one))
                .build()
                .unwrap()
        }),
    ];
    for (name, state) in ways {
        let problem = state();
        let times = [each(state), each(|| problem.unifiers().next())].map(report::time);
        report::row(&[name, &times[0], &times[1]]);
    }
}

fn compare(name: &str, by_macro: impl Fn() -> CalcTerm, by_hand: impl Fn() -> CalcTerm) {
    assert_eq!(by_macro(), by_hand());
    let (ours, theirs) = (each(by_macro), each(by_hand));
    let ratio = ours.as_secs_f64() / theirs.as_secs_f64();
    let times = [ours, theirs].map(report::time);
    report::row(&[
        name,
        &times[0],
        &times[1],
        &report::times(ratio),
        report::verdict(ratio <= 2.0),
    ]);
}

/// The time to build one value and drop it.
fn each<T>(build: impl Fn() -> T) -> Duration {
    const RUNS: u32 = 2000;
    report::best(100, || report::timed(|| (0..RUNS).for_each(|_| drop(black_box(build())))).1)
        / RUNS
}
