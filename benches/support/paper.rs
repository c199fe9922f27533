//! The paper's examples, in the simply typed lambda calculus with pairs.

use sos_macros::{signature, theory};
use sos_runtime::{Options, Problem, Statistics, Strategy};

signature! {
    pub Typed {
        type S, T, Fun<A, B>, Prod<A, B>;
        op abs<A, B>(A.B) -> Fun<A, B>;
        op app<A, B>(Fun<A, B>, A) -> B;
        op pair<A, B>(A, B) -> Prod<A, B>;
        op fst<A, B>(Prod<A, B>) -> A;
        op snd<A, B>(Prod<A, B>) -> B;
    }
}

theory! {
    pub Conversion for Typed {
        apply: app(abs(x. Body[x]), Argument) => Body[Argument];
        left: fst(pair(L, R)) => L;
        right: snd(pair(L, R)) => R;
        function: abs(x. app(F, x)) => F;
        tuple: pair(fst(P), snd(P)) => P;
    }
}

/// The step limit for both strategies.
pub const STEPS: u64 = 200_000;

pub const NAMES: [&str; 6] =
    ["introduction", "running example", "search path", "redex", "parameter", "flexible pair"];

const TEXTS: [&str; 6] = [
    "exists M: Fun<Fun<S, T>, Fun<Fun<Fun<S, T>, T>, T>>;
     forall g: Fun<S, T>, y: S. app(app(M, g), abs(h. app(h, y))) =? app(g, y);",
    "exists M: [Fun<S, T>, Fun<Fun<S, T>, T>]T;
     forall g: Fun<S, T>, y: S. M[g, abs(h. app(h, y))] =? app(g, y);",
    "exists M: Fun<Prod<Fun<S, T>, Fun<Fun<S, T>, T>>, T>;
     forall g: Fun<S, T>, y: S. app(M, pair(g, abs(h. app(h, y)))) =? app(g, y);",
    "exists M: [S, S]S; forall x y: S. M[x, x] =? app(abs(z. x), y);",
    "exists M: [S, S]S; forall g: Fun<S, S>, y: S. M[y, app(g, y)] =? app(g, y);",
    "exists M: [S, S]T, N: [S]Fun<S, T>; forall x: S. M[x, x] =? app(N[x], x);",
];

pub fn example(name: &str) -> Problem<Typed> {
    let place = NAMES.iter().position(|own| *own == name).expect("it is an example's name");
    super::languages::parse(&Conversion, TEXTS[place])
}

/// Searches for the first unifier.
pub fn first(problem: &Problem<Typed>, strategy: Strategy) -> Statistics {
    let options = Options::new().with_strategy(strategy).with_max_steps(STEPS);
    let mut search = problem.unifiers_with(options);
    std::hint::black_box(search.next());
    search.statistics()
}
