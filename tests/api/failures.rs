//! Failures and postponed constraints as data.

use sos_runtime::{Cause, Delay, DynSignature, Failure, File, Signature, Solver};

use crate::{Lang, Run, parse};

/// Each constraint has its place for a tag. All but the last must hold.
fn failure(constraints: &[(&str, &str)]) -> Failure<Lang> {
    let mut solver = Solver::new(&Run);
    let mut results =
        Vec::from_iter(constraints.iter().enumerate().map(|(place, (left, right))| {
            solver.set_tag(place);
            solver.unify_terms(&parse(left), &parse(right))
        }));
    let error = results.pop().unwrap().unwrap_err();
    assert!(results.iter().all(Result::is_ok));
    error.failure().cloned().unwrap()
}

fn shown<S: Signature>(failure: &Failure<S>) -> String {
    let sides = [failure.left(), failure.right()].map(|side| {
        format!("{} at {:?} from {}", side.term(), side.path(), side.tag::<usize>().unwrap())
    });
    format!("{}; by {:?}", sides.join(", "), Vec::from_iter(failure.tags::<usize>()))
}

#[test]
fn a_clash_names_its_subterms_and_only_the_constraints_on_the_way() {
    let found = failure(&[
        ("A", "zero"),
        ("B", "succ(zero)"),
        ("C", "succ(A)"),
        ("D", "node(B, C)"),
        ("E", "int(1)"),
        ("node(B, succ(E))", "D"),
    ]);
    assert_eq!((found.cause(), found.constraints()), (Cause::Clash, &[0, 2, 3, 4, 5][..]));
    assert_eq!(shown(&found), "int(1) at [1, 0] from 4, zero at [1, 0] from 0; by [0, 2, 3, 4, 5]");
}

#[test]
fn a_binding_answers_for_those_that_it_followed() {
    let found =
        failure(&[("A", "node(zero, int(1))"), ("Z", "zero"), ("A", "node(Y, X)"), ("X", "zero")]);
    assert_eq!(shown(&found), "int(1) at [] from 0, zero at [] from 3; by [0, 2, 3]");
    let chain = [("D", "E"), ("C", "D"), ("B", "C"), ("A", "B"), ("A", "zero"), ("E", "int(1)")];
    assert_eq!(failure(&chain).constraints(), [0, 1, 2, 3, 4, 5]);
}

#[test]
fn cycles_and_escapes_keep_their_sides() {
    let cycle = failure(&[("node(zero, succ(X))", "node(zero, X)")]);
    assert_eq!(cycle.cause(), Cause::Cycle);
    assert_eq!(shown(&cycle), "succ(X) at [1] from 0, X at [1] from 0; by [0]");
    let escape = failure(&[("all(x. succ(x))", "all(x. M)")]);
    assert_eq!((escape.cause(), escape.vars().len()), (Cause::Escape, 1));
    assert_eq!(shown(&escape), "succ(x1) at [0] from 0, M at [0] from 0; by [0]");
}

#[test]
fn a_reduct_is_placed_at_its_redex_and_a_woken_constraint_is_named() {
    let found = failure(&[
        ("succ(add(X, Y))", "succ(add(Z, zero))"),
        ("W", "zero"),
        ("node(X, Z)", "node(succ(W), zero)"),
    ]);
    assert_eq!(shown(&found), "succ(add(zero, Y)) at [0] from 0, zero at [0, 1] from 0; by [0, 2]");
}

#[test]
fn each_side_of_a_law_has_its_own_path() {
    let source = "signature R { type T, Row; op a, b, int, bool -> T; op field(T, T) -> T;
                                op nil -> Row; op ext(T, Row) -> Row; }
                  theory Rows for R { swap: ext(F, ext(G, R)) = ext(G, ext(F, R)); }";
    let file = File::parse(source).unwrap();
    let (theory, mut solver) = (&file.theories()[0], Solver::new(&file.theories()[0]));
    let sides =
        ["ext(field(a, Y), ext(field(b, Y), nil))", "ext(field(b, bool), ext(field(a, X), nil))"];
    let [x, int, left, right] =
        ["X", "int", sides[0], sides[1]].map(|it| theory.signature().parse_term(it).unwrap());
    solver.set_tag(0usize);
    solver.unify_terms(&x, &int).unwrap();
    solver.set_tag(1usize);
    let error = solver.unify_terms(&left, &right).unwrap_err();
    let found = shown(error.failure::<DynSignature>().unwrap());
    assert_eq!(found, "int at [0, 1] from 0, bool at [0, 1] from 1; by [0, 1]");
}

#[test]
fn a_rollback_forgets_tags_and_causes() {
    let mut solver = Solver::new(&Run);
    solver.set_tag(0usize);
    let before = solver.snapshot();
    solver.set_tag(1usize);
    solver.unify_terms(&parse("X"), &parse("int(1)")).unwrap();
    solver.rollback(before).unwrap();
    solver.unify_terms(&parse("X"), &parse("zero")).unwrap();
    solver.set_tag(2usize);
    let error = solver.unify_terms(&parse("X"), &parse("int(2)")).unwrap_err();
    let found = shown(error.failure::<Lang>().unwrap());
    assert_eq!(found, "zero at [] from 0, int(2) at [] from 2; by [0, 2]");
    assert!(error.failure::<DynSignature>().is_none());
}

#[test]
fn a_computed_literal_waits_for_its_operand() {
    let source = "signature S { type N = i64; op plus(N, N) -> N; } theory T for S { sum: plus(M, N) => #{M + N}; }";
    let file = File::parse(source).unwrap();
    let (theory, mut solver) = (&file.theories()[0], Solver::new(&file.theories()[0]));
    let [sum, five] = ["plus(X, 3)", "5"].map(|it| theory.signature().parse_term(it).unwrap());
    solver.unify_terms(&sum, &five).unwrap();
    let (waiting, x) = (solver.waiting().remove(0), solver.find_meta("X").unwrap());
    assert_eq!((waiting.delay(), waiting.metas()), (&Delay::Operand, &[x][..]));
}

#[test]
fn a_postponed_constraint_says_what_it_waits_for() {
    let mut solver = Solver::new(&Run);
    for (tag, left, right) in
        [("rule", "add(X, Y)", "succ(zero)"), ("arguments", "F[zero]", "zero")]
    {
        solver.set_tag(tag);
        solver.unify_terms(&parse(left), &parse(right)).unwrap();
    }
    let [x, f] = ["X", "F"].map(|name| solver.find_meta(name).unwrap());
    let waiting = solver.waiting();
    let found = waiting.iter().map(|it| (it.number(), *it.tag().unwrap(), it.delay(), it.metas()));
    let expected = [(0, "rule", &Delay::Rule, &[x][..]), (1, "arguments", &Delay::Arguments, &[f])];
    assert_eq!(Vec::from_iter(found), expected);
}
