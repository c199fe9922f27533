//! Terms, substitutions, and the questions that a theory answers.

use insta::assert_snapshot;
use sos_macros::{problem, signature, term, theory};
use sos_runtime::{
    Cancel, Cause, Equality, Error, ErrorKind, Meta, Options, Outcome, Problem, Signature, Solver,
    StopReason, Substitution, Theory, Tree, Unifier, Var,
};

use crate::{Lang, LangTerm, Run, parse};

#[test]
fn terms_are_built_with_names_and_matched() {
    let x = Var::new("x");
    let built = LangTerm::all(&x, LangTerm::succ(&x));
    assert_eq!(built, parse("all(y. succ(y))"));
    let LangTerm::All(bound, body) = &built else { panic!() };
    assert_eq!(**body, LangTerm::succ(bound));
    assert_eq!(parse(&built.to_string()), built);
}

#[test]
fn an_ill_typed_term_is_an_error_value() {
    let wrong = LangTerm::succ(LangTerm::abs("x", Var::new("x")));
    assert_eq!(Lang.type_of(&wrong).unwrap_err().kind(), ErrorKind::Invalid);
    assert!(Run.normalize(&wrong).is_err() && Run.unify(&wrong, &LangTerm::Zero).is_err());
    assert!(Solver::new(&Run).unify_terms(&LangTerm::Zero, &wrong).is_err());
}

#[test]
fn substitution_never_captures_and_composes() {
    let first = Substitution::<Lang>::new().with_var("y", Var::new("x"));
    let second = Substitution::new()
        .with_meta("M", [Var::new("z")], parse("forall z: N. all(x. node(x, z))"))
        .with_var("x", LangTerm::Zero);
    let term = parse("forall y: N. all(x. node(y, M[x]))");
    assert_eq!(first.apply(&term).unwrap(), parse("forall x: N. all(u. node(x, M[u]))"));
    let both = first.then(&second).unwrap().apply(&term).unwrap();
    assert_eq!(both, parse("all(u. node(zero, all(v. node(v, u))))"));
}

#[test]
fn equality_is_yes_no_or_unknown() {
    assert_eq!(Run.equal(&parse("add(succ(zero), X)"), &parse("succ(X)")).unwrap(), Equality::Yes);
    assert_eq!(Run.equal(&parse("add(X, zero)"), &parse("X")).unwrap(), Equality::No);
    assert_eq!(Run.equal(&parse("int(1)"), &parse("int(2)")).unwrap(), Equality::No);
    signature! { Untyped extends sos::Lambda {} }
    theory! { Beta for Untyped extends sos::UntypedBeta {} }
    let omega = term!(in Untyped { app(abs(x. app(x, x)), abs(x. app(x, x))) });
    let answer = Beta.equal_with(
        &omega,
        &term!(in Untyped { abs(x. x) }),
        &Options::new().with_max_steps(500),
    );
    assert!(matches!(answer, Ok(Equality::Unknown(_))));
}

#[test]
fn matching_binds_one_side_only() {
    let matches = |pattern, subject| {
        Run.matches(&parse(pattern), &parse(subject))
            .unwrap()
            .map(|u| u.to_string())
            .collect::<Vec<_>>()
    };
    assert_eq!(matches("succ(X)", "succ(succ(Y))"), ["X := succ(Y)"]);
    assert!(matches("succ(X)", "Y").is_empty());
    assert_eq!(matches("add(X, Y)", "succ(zero)").len(), 2);
}

#[test]
fn subsumption_and_proofs() {
    let problem = problem!(in Run { exists F: [N]N, X: N; F[X] =? succ(X); });
    let unifiers: Vec<_> = problem.unifiers_with(Options::new().with_max_unifiers(4)).collect();
    assert!(unifiers[0].subsumes(&unifiers[0]).unwrap());
    assert!(
        !unifiers[0].subsumes(&unifiers[1]).unwrap()
            || !unifiers[1].subsumes(&unifiers[0]).unwrap()
    );
    let proof = unifiers[0].proof().unwrap();
    assert!(proof.check(&problem).is_ok());
    assert!(proof.check(&problem!(in Run { exists F: [N]N, X: N; F[X] =? node(X, X); })).is_err());
}

#[test]
fn a_pre_unifier_keeps_its_flexible_pairs() {
    let problem = problem!(in Run { exists F: [N]N, G: [N]N, X: N; node(X, F[zero]) =? node(zero, G[succ(X)]); });
    let found: Vec<_> = problem.pre_unifiers().collect();
    assert_eq!(found.len(), 1);
    assert_eq!(found[0].get("X").unwrap().body, LangTerm::Zero);
    let pairs = found[0].remaining();
    assert_eq!(
        pairs.iter().map(ToString::to_string).collect::<Vec<_>>(),
        ["F[zero] =? G[succ(zero)]"]
    );
}

#[test]
fn a_refutation_names_its_constraint_and_cause() {
    for (constraint, cause) in [
        ("succ(X) =? zero;", Cause::Clash),
        ("X =? node(zero, X);", Cause::Cycle),
        ("forall y: N. X =? succ(y);", Cause::Escape),
    ] {
        let problem =
            Run.parse_problem(&format!("exists X: N; zero =? zero; {constraint}")).unwrap();
        let mut unifiers = problem.unifiers();
        assert!(unifiers.next().is_none() && unifiers.is_complete());
        let refutation = unifiers.refutation().unwrap();
        assert_eq!((refutation.constraint(), refutation.cause()), (1, cause));
    }
}

#[test]
fn a_search_is_cancelled_from_another_thread() {
    fn is_shareable<T: Send + Sync>() {}
    fn is_error<T: std::error::Error + Send + Sync>() {}
    is_shareable::<(Lang, Theory<Lang>, Problem<Lang>, Unifier<Lang>)>();
    is_error::<Error>();

    let (cancel, (started, has_started)) = (Cancel::new(), std::sync::mpsc::channel());
    let options = Options::new().with_max_steps(u64::MAX).with_cancel(cancel.clone());
    let mut unifiers = problem!(in Run { exists X: N; add(X, zero) =? X; }).unifiers_with(options);
    let search = std::thread::spawn(move || {
        unifiers.by_ref().for_each(|_| _ = started.send(()));
        unifiers.outcome().cloned()
    });
    has_started.recv().unwrap();
    cancel.cancel();
    assert_eq!(search.join().unwrap(), Some(Outcome::Stopped(StopReason::Cancelled)));
}

#[test]
fn deep_trees_need_no_stack() {
    let run = || {
        let nest = |core: LangTerm| (0..100_000).fold(core, |inner, _| LangTerm::succ(inner));
        let (deep, open) = (nest(LangTerm::Zero), nest(Meta::new("X").into()));
        let unifier = Run.unify(&open, &deep).unwrap().next().unwrap();
        assert!(unifier.apply(&open).unwrap() == deep);
        assert_eq!(deep.to_string().len(), 600_004);
        let mut solver = Solver::new(&Run);
        solver.unify_terms(&Meta::new("Y").into(), &deep).unwrap();
        assert!(solver.apply(&Meta::new("Y").into()).unwrap() == deep);
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn a_tree_prints_its_own_names_on_request() {
    let (outer, inner) = (Var::fresh("n"), Var::fresh("n"));
    let body = LangTerm::node(
        LangTerm::node(&outer, &inner),
        LangTerm::node(Var::new("Free"), Var::new("zero")),
    );
    let term = LangTerm::all(&outer, LangTerm::all(&inner, body));
    assert_snapshot!(term.to_named_string(), @"all(n. all(n_1. node(node(n, n_1), node(Free, zero_1))))");
    assert_snapshot!(term, @"all(x3. all(x4. node(node(x3, x4), node(x2, x1))))");
}

#[test]
fn normal_forms_and_unifiers_have_the_users_names_on_request() {
    let named = Options::new().with_user_names(true);
    let redex = parse("app(abs(arg. all(row. add(zero, node(row, arg)))), all(cell. cell))");
    assert_snapshot!(Run.normalize_with(&redex, &named).unwrap(), @"all(row. node(row, all(cell. cell)))");
    assert_snapshot!(Run.normalize(&redex).unwrap(), @"all(x1. node(x1, all(x2. x2)))");

    let problem = problem!(in Run { exists F: [N]N; forall n: N. F[n] =? all(row. node(row, n)); });
    let unifier = problem.unifiers_with(named).next().unwrap();
    assert_snapshot!(unifier.substitution(), @"F[n] := all(row. node(row, n))");
    assert_eq!(unifier.substitution().to_string(), unifier.to_string());
}

#[test]
fn an_ascription_with_an_unknown_still_joins_its_term_and_its_place() {
    let number = LangTerm::from(1);
    assert!(term!(in Lang { app((#number: _), zero) }).is_err());
    assert!(matches!(parse("(zero: _)"), LangTerm::Typed(_, crate::LangType::N)));
}
