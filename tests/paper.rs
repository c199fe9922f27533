//! The examples of Kudasov's *E-unification for Second-Order Abstract Syntax*, as snapshots.

use insta::assert_snapshot;
use sos_macros::{problem, signature, term, theory};
use sos_runtime::{Equality, Options, Problem, Signature, Strategy};

signature! { Typed extends sos::Stlc, sos::Products { type S, T; } }
theory! { BetaEta for Typed extends sos::BetaEta, sos::SurjectivePairs {} }
signature! { Untyped extends sos::Lambda {} }
theory! { Beta for Untyped extends sos::UntypedBeta {} }
signature! { Control extends sos::LambdaMu {} }
theory! { Mu for Control extends sos::MuReduction {} }

/// The problem, its first unifiers, each checked by the kernel, and the outcome.
fn solve<S: Signature>(problem: &Problem<S>, options: Options) -> String {
    let mut unifiers = problem.unifiers_with(options.with_proofs(true));
    let mut text = format!("{problem}\n");
    for unifier in unifiers.by_ref() {
        unifier.proof().unwrap().check(problem).unwrap();
        text += &format!("  {unifier}\n");
    }
    text + &unifiers.outcome().unwrap().to_string()
}

fn first<S: Signature>(count: u64, problem: Problem<S>) -> String {
    solve(&problem, Options::new().with_max_unifiers(count))
}

fn running_example() -> Problem<Typed> {
    problem!(in BetaEta {
        exists M: [S -> T, (S -> T) -> T]T;
        forall g: S -> T, y: S. M[g, abs(x. app(x, y))] =? app(g, y);
    })
}

#[test]
fn introduction() {
    assert_snapshot!(first(
        2,
        problem!(in BetaEta {
            exists M: (S -> T) -> ((S -> T) -> T) -> T;
            forall g: S -> T, a: S. app(app(M, g), abs(z. app(z, a))) =? app(g, a);
        })
    ));
}

#[test]
fn the_running_example_has_no_most_general_unifier() {
    assert_snapshot!(first(3, running_example()));
    let unifiers: Vec<_> = running_example().unifiers().take(2).collect();
    assert!(!unifiers[0].subsumes(&unifiers[1]).unwrap());
}

#[test]
fn the_running_example_by_the_papers_rules() {
    let by = |strategy| {
        solve(&running_example(), Options::new().with_strategy(strategy).with_max_unifiers(1))
    };
    assert_snapshot!(by(Strategy::Paper));
    assert_eq!(by(Strategy::Pragmatic), by(Strategy::Paper));
}

#[test]
fn search_path() {
    assert_snapshot!(first(
        1,
        problem!(in BetaEta {
            exists M: Prod<S -> T, (S -> T) -> T> -> T;
            forall g: S -> T, y: S. app(M, pair(g, abs(x. app(x, y)))) =? app(g, y);
        })
    ));
}

#[test]
fn solved_form() {
    assert_snapshot!(first(
        9,
        problem!(in BetaEta {
            exists M: [S, S]S;
            forall x y: S. M[y, x] =? app(abs(z. x), y);
        })
    ));
}

#[test]
fn not_in_solved_form() {
    let repeated =
        problem!(in BetaEta { exists M: [S, S]S; forall x y: S. M[x, x] =? app(abs(z. x), y); });
    let compound = problem!(in BetaEta { exists M: [S, S]S; forall f: S -> S, y: S. M[y, app(f, y)] =? app(f, y); });
    assert_snapshot!(format!("{}\n\n{}", first(9, repeated), first(9, compound)));
}

#[test]
fn an_infinite_complete_set() {
    assert_snapshot!(first(
        5,
        problem!(in Beta {
            exists M: [Tm, Tm]Tm;
            forall g y: Tm. M[g, abs(x. app(x, y))] =? app(g, y);
        })
    ));
}

#[test]
fn decompose() {
    assert_snapshot!(first(
        9,
        problem!(in BetaEta {
            exists M: [S]S -> S;
            forall f: S -> S. abs(x. app(M[x], x)) =? abs(x. app(f, x));
        })
    ));
}

#[test]
fn iterate_to_extract() {
    assert_snapshot!(first(
        9,
        problem!(in BetaEta {
            exists M: [Prod<S, S>, S]T, N: [S, S]T;
            forall x y z: S. M[pair(x, y), z] =? N[x, z];
        })
    ));
}

#[test]
fn iterate_to_bind() {
    assert_snapshot!(first(
        2,
        problem!(in BetaEta {
            exists M: [S -> S -> T]S -> T;
            forall f: S -> S -> S -> S -> T.
                M[abs(x. abs(y. app(app(app(app(f, x), y), x), x)))]
                    =? M[abs(x. abs(y. app(app(app(app(f, y), y), x), y)))];
        })
    ));
}

#[test]
fn redundant_unifiers() {
    assert_snapshot!(first(
        9,
        problem!(in BetaEta {
            exists M: [S, S]T, N: [S]S -> T;
            forall x: S. M[x, x] =? app(N[x], x);
        })
    ));
}

#[test]
fn lambda_mu() {
    assert_snapshot!(first(
        1,
        problem!(in Mu {
            exists V: [Tm, Tm]Tm;
            forall f v: Tm, k: Name. app(mu(a. named(k, mu(c. named(a, f)))), V[f, v]) =? app(f, v);
        })
    ));
}

#[test]
fn equational_logic() {
    let long = term!(in Typed { forall p: Prod<S -> T, S>. pair(abs(x. app(fst(p), x)), snd(pair(fst(p), snd(p)))) });
    assert_snapshot!(BetaEta.normalize(&long).unwrap(), @"p");
    assert_eq!(
        BetaEta.equal(&long, &term!(in Typed { forall p: Prod<S -> T, S>. p })).unwrap(),
        Equality::Yes
    );
}
