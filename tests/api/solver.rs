//! The incremental solver.

use insta::assert_snapshot;
use sos_runtime::{
    Cancel, Cause, ErrorKind, File, Meta, Options, Scope, Signature, Solver, StopReason, Sub, Var,
    View,
};

use crate::{Lang, LangOp, LangTerm, LangType, Run, parse};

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

fn naming_solver() -> Solver<Lang> {
    let mut solver = Solver::new(&Run);
    solver.set_options(Options::new().with_user_names(true));
    solver
}

#[test]
fn names_survive_substitution_and_rewriting_only_on_request() {
    let results = |mut solver: Solver<Lang>| {
        let n = solver.ty(&LangType::N).unwrap();
        solver.constant("Top", n).unwrap();
        let top = LangTerm::all("row", LangTerm::node(Var::new("row"), Var::new("Top")));
        solver.unify_terms(&parse("X"), &top).unwrap();
        let term = parse("app(abs(arg. all(left. node(arg, all(right. node(left, right))))), X)");
        let handle = solver.add(Scope::EMPTY, &term).unwrap();
        let normal = solver.normalize(handle).unwrap();
        format!("{}\n{}", solver.apply(&term).unwrap(), solver.term(normal).unwrap())
    };
    assert_snapshot!(results(naming_solver()), @"
    app(abs(arg. all(left. node(arg, all(right. node(left, right))))), all(row. node(row, Top)))
    all(left. node(all(row. node(row, Top)), all(right. node(left, right))))
    ");
    assert_snapshot!(results(Solver::new(&Run)), @"
    app(abs(x2. all(x3. node(x2, all(x4. node(x3, x4))))), all(x2. node(x2, x1)))
    all(x2. node(all(x3. node(x3, x1)), all(x3. node(x2, x3))))
    ");
}

#[test]
fn a_value_has_the_names_of_its_parameters_and_binders() {
    let mut solver = naming_solver();
    let (left, right) = ("all(a. all(b. F[b, a]))", "all(p. all(q. all(c. node(p, node(c, q)))))");
    solver.unify_terms(&parse(left), &parse(right)).unwrap();
    let value = solver.binding(solver.find_meta("F").unwrap()).unwrap().unwrap();
    assert_snapshot!(format!("{:?} {}", value.params, value.body), @"[b, a] all(c. node(a, node(c, b)))");
    assert!(matches!(&value.body, LangTerm::All(c, _) if c.name() == "c"));

    // The user's names never capture.
    assert_snapshot!(solver.apply(&parse("all(c. F[c, zero])")).unwrap(), @"all(c. all(c_1. node(zero, node(c_1, c))))");
}

#[test]
fn what_waits_and_what_fails_has_the_users_names() {
    let mut solver = naming_solver();
    let waiting = parse("node(all(idle. idle), all(n. add(F[n], all(k. k))))");
    solver.unify_terms(&waiting, &parse("node(all(i. i), all(m. succ(m)))")).unwrap();
    assert_snapshot!(solver.postponed()[0].1, @"add(F[n], all(k. k)) =? succ(n)");
    let problem = solver.problem();
    assert_eq!(problem.constraints()[0].vars[0].name(), "n");

    let error = solver.unify_terms(&parse("all(own. Y)"), &parse("all(own. all(inner. own))"));
    assert_snapshot!(error.unwrap_err(), @"in constraint 2, the variable `own` of `all(inner. own)` is out of scope for `Y`");
}

#[test]
fn a_rollback_forgets_names() {
    let mut solver = naming_solver();
    let start = solver.snapshot();
    solver.unify_terms(&parse("all(old. F[old])"), &parse("all(old. all(gone. old))")).unwrap();
    solver.rollback(start).unwrap();
    solver.unify_terms(&parse("all(new. F[new])"), &parse("all(new. all(kept. new))")).unwrap();
    let value = solver.binding(solver.find_meta("F").unwrap()).unwrap().unwrap();
    assert_snapshot!(value.body, @"all(kept. new)");
}

#[test]
fn deep_binders_keep_their_names_without_a_stack() {
    let run = || {
        let deep = (0..20_000).fold(parse("X"), |body, _| LangTerm::all("v", body));
        let mut solver = naming_solver();
        solver.unify_terms(&parse("X"), &LangTerm::Zero).unwrap();
        let applied = solver.apply(&deep).unwrap().to_string();
        assert!(applied.starts_with("all(v. all(v_1. ") && applied.contains("v_19999. zero"));
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn a_law_with_one_unifier_needs_no_search() {
    let file = File::parse(
        "signature Kinds extends sos::Rows, sos::Sets, sos::Booleans, sos::Units {
             type Type; op io, net -> Type; op metre -> Unit; op pure -> Bool;
             op kind(Row<Type>, Set<Type>, Bool, Unit) -> Type;
         }
         theory Laws for Kinds extends
             sos::UnorderedRows, sos::FiniteSets, sos::BooleanAlgebra, sos::UnitsOfMeasure {}",
    )
    .unwrap();
    let theory = &file.theories()[0];
    let term = |text| theory.signature().parse_term(text).unwrap();
    let open = term("kind(extend(io, R), union(S, S), not(B), per(U, metre))");
    let closed = term("kind(extend(net, extend(io, empty)), single(io), pure, metre)");
    let mut solver = Solver::new(theory);
    solver.unify_terms(&open, &closed).unwrap();
    assert!(solver.postponed().is_empty());
    let values = solver.apply(&term("kind(R, S, B, U)")).unwrap();
    assert_snapshot!(values, @"kind(extend(net, empty), single(io), not(pure), times(metre, metre))");
    assert!(solver.unify_terms(&term("extend(io, Q)"), &term("extend(net, Q)")).is_err());
}

#[test]
fn an_ill_typed_tree_is_blamed_where_its_types_meet() {
    let mut solver = Solver::new(&Run);
    let (x, y) = (LangTerm::from(Meta::new("X")), Var::new("y"));
    let mut error = |left: LangTerm| solver.unify_terms(&left, &LangTerm::Zero).unwrap_err();
    assert_snapshot!(error(LangTerm::node(&x, LangTerm::int(&x))), @"type mismatch in argument 1 of `node`: expected `N`, found `Int`");
    assert_snapshot!(error(LangTerm::all(&y, LangTerm::int(&y))), @"type mismatch in a binder of argument 1 of `all`: expected `N`, found `Int`");
    assert_snapshot!(error(LangTerm::from(7)), @"type mismatch in the right side: expected `Int`, found `N`");
    assert!(solver.find_meta("X").is_none());
    assert_snapshot!(solver.add(Scope::EMPTY, &LangTerm::succ(y)).unwrap_err(), @"unknown variable `y`");
}

#[test]
fn a_tree_finds_the_innermost_variable_of_a_long_scope() {
    let mut solver = Solver::new(&Run);
    let n = solver.ty(&LangType::N).unwrap();
    let (mut scope, mut vars) = (Scope::EMPTY, Vec::new());
    let name = |level: usize| Var::new(&format!("{}{}", "v".repeat(level % 20), level % 20));
    for level in 0..50 {
        let (inner, var) = solver.extend(scope, name(level), n).unwrap();
        scope = inner;
        vars.push(var);
    }
    let (mut tree, mut handle) = (LangTerm::Zero, solver.op(LangOp::Zero, &[]).unwrap());
    for level in (30..50).map(|step| 30 + step * 7 % 20) {
        tree = LangTerm::node(tree, name(level));
        handle = solver.op(LangOp::Node, &[handle, vars[level]]).unwrap();
    }
    let added = solver.add(scope, &tree).unwrap();
    solver.unify(added, handle).unwrap();
    assert_eq!(solver.term(added).unwrap(), tree);
}

#[test]
fn a_shared_subterm_is_read_in_the_scope_of_each_occurrence() {
    let double = |leaf: LangTerm, times| {
        (0..times).fold(leaf, |half, _| {
            let half = Sub::new(half);
            LangTerm::Node(half.clone(), half)
        })
    };
    let shared = Sub::new(double(Var::new("x").into(), 6));
    let term = LangTerm::Node(shared.clone(), Sub::new(LangTerm::All(Var::new("x"), shared)));
    let mut solver = Solver::new(&Run);
    assert_eq!(solver.apply(&term).unwrap(), term);

    solver.unify_terms(&double(parse("X"), 22), &double(LangTerm::Zero, 22)).unwrap();
    assert_eq!(solver.apply(&parse("X")).unwrap(), LangTerm::Zero);
    for leaf in [LangTerm::Zero, Var::new("x").into()] {
        let error = solver.apply(&double(leaf, 80)).unwrap_err();
        assert_eq!(error.to_string(), "written out, this would have more than 16777216 nodes");
    }
}

#[test]
fn a_type_error_after_a_refutation_is_an_error() {
    let mut solver = Solver::new(&Run);
    let long = |innermost| LangTerm::node(long_sum("X"), parse(innermost));
    let refuted = solver.unify_terms(&long("zero"), &long("succ(zero)"));
    assert_eq!(refuted.unwrap_err().kind(), ErrorKind::Refuted);
    let ill_typed = solver.unify_terms(&LangTerm::Zero, &LangTerm::from(7));
    assert_eq!(ill_typed.unwrap_err().kind(), ErrorKind::Invalid);
}
