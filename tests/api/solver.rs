//! The incremental solver.

use sos_runtime::{Cancel, Cause, ErrorKind, Options, Scope, Solver, StopReason, View};

use crate::{LangOp, LangTerm, LangType, Run, parse};

#[test]
fn a_postponed_constraint_wakes_when_it_can_move() {
    let mut solver = Solver::new(&Run);
    solver.unify_terms(&parse("add(X, Y)"), &parse("succ(zero)")).unwrap();
    let waiting = solver.postponed();
    assert_eq!((waiting[0].0, waiting[0].1.to_string()), (0, "add(X, Y) =? succ(zero)".to_owned()));

    // A failure blames the constraint that it surfaces in, and changes nothing.
    let error = solver.unify_terms(&parse("X"), &parse("succ(succ(Z))")).unwrap_err();
    assert_eq!(error.refutation().map(|r| (r.constraint(), r.cause())), Some((0, Cause::Clash)));
    assert_eq!((solver.postponed().len(), solver.stop_reason()), (1, None));

    solver.unify_terms(&parse("X"), &parse("succ(Z)")).unwrap();
    assert!(solver.postponed().is_empty());
    assert_eq!(solver.apply(&parse("node(Y, Z)")).unwrap(), parse("node(zero, zero)"));
}

#[test]
fn a_search_changes_nothing_until_an_answer_is_adopted() {
    let mut solver = Solver::new(&Run);
    solver.unify_terms(&parse("add(X, Y)"), &parse("succ(zero)")).unwrap();
    let answers: Vec<_> = solver.problem().unifiers().collect();
    let before = solver.snapshot();
    let values = answers.iter().map(|answer| {
        solver.rollback(before).unwrap();
        solver.adopt(answer).unwrap();
        assert!(solver.postponed().is_empty());
        solver.apply(&parse("node(X, Y)")).unwrap().to_string()
    });
    assert_eq!(values.collect::<Vec<_>>(), ["node(zero, succ(zero))", "node(succ(zero), zero)"]);
}

#[test]
fn handles_build_terms_under_binders() {
    let mut solver = Solver::new(&Run);
    let n = solver.ty(&LangType::N).unwrap();
    let (scope, x) = solver.extend(Scope::EMPTY, "x", n).unwrap();
    let (hole, closed) = (solver.fresh_in(scope, n).unwrap(), solver.fresh(n).unwrap());
    let value = solver.op(LangOp::Succ, &[x]).unwrap();
    solver.unify(hole, value).unwrap();
    assert!(matches!(solver.view(hole).unwrap(), View::Op(LangOp::Succ, _)));
    let body = solver.bind(&[x], hole).unwrap();
    let whole = solver.op(LangOp::All, &[body]).unwrap();
    assert_eq!(solver.term(whole).unwrap(), parse("all(x. succ(x))"));
    assert_eq!(
        solver.unify(closed, value).unwrap_err().refutation().unwrap().cause(),
        Cause::Escape
    );
    assert_eq!(solver.op(LangOp::App, &[x, x]).unwrap_err().kind(), ErrorKind::Invalid);
    assert_eq!(solver.op(LangOp::Succ, &[]).unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn stale_handles_and_snapshots_are_refused() {
    let mut solver = Solver::new(&Run);
    let (kept, outer) = (solver.op(LangOp::Zero, &[]).unwrap(), solver.snapshot());
    let (undone, inner) = (solver.op(LangOp::Succ, &[kept]).unwrap(), solver.snapshot());
    solver.rollback(outer).unwrap();
    assert_eq!(solver.term(kept).unwrap(), LangTerm::Zero);
    assert_eq!(solver.term(undone).unwrap_err().kind(), ErrorKind::Stale);
    assert_eq!(solver.rollback(inner).unwrap_err().kind(), ErrorKind::Stale);
    assert_eq!(Solver::new(&Run).unify(kept, kept).unwrap_err().kind(), ErrorKind::Stale);
}

#[test]
fn a_step_does_not_grow_with_what_is_solved() {
    let mut solver = Solver::new(&Run);
    // A constraint that needed more work than this would be postponed.
    solver.set_options(Options::new().with_max_steps(1));
    let n = solver.ty(&LangType::N).unwrap();
    let mut last = solver.fresh(n).unwrap();
    for _ in 0..20_000 {
        let (next, node) =
            (solver.fresh(n).unwrap(), solver.op(LangOp::Node, &[last, last]).unwrap());
        solver.unify(next, node).unwrap();
        last = next;
    }
    assert!(solver.postponed().is_empty());
}

#[test]
fn steps_without_an_end_are_postponed() {
    let mut solver = Solver::new(&Run);
    solver.unify_terms(&parse("X"), &parse("succ(add(X, Y))")).unwrap();
    assert_eq!(solver.postponed().len(), 1);
    assert_eq!(solver.stop_reason(), Some(&StopReason::MaxSteps));
}

/// `add(first, zero)`, where `first` has 300 `succ` around `innermost`.
fn long_sum(innermost: &str) -> LangTerm {
    parse(&format!("add({}{innermost}{}, zero)", "succ(".repeat(300), ")".repeat(300)))
}

#[test]
fn a_limit_shows_for_as_long_as_its_constraint_waits() {
    let mut solver = Solver::new(&Run);
    let (start, code) = (solver.snapshot(), |s: &Solver<_>| s.stop_reason().map(StopReason::code));
    solver.set_options(Options::new().with_max_steps(1));
    solver.unify_terms(&long_sum("X"), &long_sum("zero")).unwrap();
    assert_eq!(code(&solver), Some("max-steps"));

    solver.set_options(Options::new());
    solver.unify_terms(&parse("Y"), &parse("zero")).unwrap();
    assert_eq!(code(&solver), Some("max-steps"));
    let stopped = solver.snapshot();
    solver.unify_terms(&parse("X"), &parse("zero")).unwrap();
    assert_eq!((code(&solver), solver.postponed().len()), (None, 0));

    solver.rollback(stopped).unwrap();
    assert_eq!(code(&solver), Some("max-steps"));
    solver.rollback(start).unwrap();
    solver.unify_terms(&parse("add(X, Y)"), &parse("succ(zero)")).unwrap();
    assert_eq!((code(&solver), solver.postponed().len()), (None, 1));
}

#[test]
fn adopting_tells_of_its_limit() {
    let mut solver = Solver::new(&Run);
    solver.unify_terms(&parse("add(X, Y)"), &parse("succ(zero)")).unwrap();
    let answer = solver.problem().unifiers().next().unwrap();
    solver.unify_terms(&LangTerm::add(parse("X"), long_sum("Z")), &long_sum("zero")).unwrap();
    let cancel = Cancel::new();
    cancel.cancel();
    solver.set_options(Options::new().with_cancel(cancel));
    assert_eq!(solver.stop_reason(), None);
    solver.adopt(&answer).unwrap();
    assert_eq!(solver.stop_reason(), Some(&StopReason::Cancelled));
}
