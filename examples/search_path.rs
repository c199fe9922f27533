//! The search-path example of the paper: find the function that applies a pair's second half to its first.

use sos_macros::{problem, signature, theory};

signature! {
    /// The simply typed lambda calculus with pairs.
    pub Stlc {
        type S, T, Fun<A, B>, Prod<A, B>;
        op abs<A, B>(A.B) -> Fun<A, B>;
        op app<A, B>(Fun<A, B>, A) -> B;
        op pair<A, B>(A, B) -> Prod<A, B>;
        op fst<A, B>(Prod<A, B>) -> A;
        op snd<A, B>(Prod<A, B>) -> B;
    }
}

theory! {
    /// Computation and extensionality for functions and pairs.
    pub BetaEta for Stlc {
        beta: app(abs(x. M[x]), N) => M[N];
        first: fst(pair(M, N)) => M;
        second: snd(pair(M, N)) => N;
        eta: abs(x. app(M, x)) => M;
        eta_pair: pair(fst(M), snd(M)) => M;
    }
}

fn problem() -> sos_runtime::Problem<Stlc> {
    problem! {
        in BetaEta {
            exists M: Fun<Prod<Fun<S, T>, Fun<Fun<S, T>, T>>, T>;
            forall g: Fun<S, T>, y: S. app(M, pair(g, abs(x. app(x, y)))) =? app(g, y);
        }
    }
}

fn report() -> String {
    let problem = problem();
    // The complete set is infinite, and the iterator is lazy.
    let unifiers = problem.unifiers().take(3).map(|unifier| format!("  {unifier}\n"));
    format!("{problem}\n{}", unifiers.collect::<String>())
}

fn main() {
    print!("{}", report());
}

#[test]
fn snapshot() {
    insta::assert_snapshot!(report());
}

#[test]
fn the_first_unifier_takes_at_most_300_steps() {
    let options = sos_runtime::Options::new().with_max_steps(300);
    let first = problem().unifiers_with(options).next().unwrap();
    assert_eq!(first.to_string(), "M := abs(x1. app(snd(x1), fst(x1)))");
}
