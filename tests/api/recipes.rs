//! The typed constructors that build in a solver.

use std::collections::HashMap;

use sos_runtime::recipe::{bind, literal, unknown};
use sos_runtime::{ErrorKind, Handle, Scope, Solver, View};

use crate::lang_sorted::recipes::*;
use crate::lang_sorted::{self as sorted, Fun, Int, N};
use crate::{Lang, LangType, Run};

fn text(solver: &mut Solver<Lang>, handle: Handle) -> String {
    let normal = solver.normalize(handle).unwrap();
    solver.term(normal).unwrap().to_string()
}

#[test]
fn recipes_nest_handles_literals_and_sorted_terms() {
    let mut solver = Solver::new(&Run);
    let x = solver.build(unknown::<N>());
    let left = solver.build(node(add(succ(zero()), x), int(7)));
    let right = solver.build(node(succ(sorted::succ(sorted::zero())), int(unknown::<Int>())));
    solver.unify(left, right).unwrap();
    assert_eq!(text(&mut solver, right), "node(succ(succ(zero)), int(7))");
    assert_eq!(text(&mut solver, x), "succ(zero)");
    let seven = solver.build(literal::<Int>(7));
    assert_eq!(text(&mut solver, seven), "7");
}

#[test]
fn binders_and_generics_are_typed_by_the_solver() {
    let mut solver = Solver::new(&Run);
    let n = solver.ty(&LangType::N).unwrap();
    let (_, x) = solver.extend(Scope::EMPTY, "x", n).unwrap();
    let redex = solver.build(succ(app(abs(bind([x], node(x, x))), zero())));
    assert_eq!(text(&mut solver, redex), "succ(node(zero, zero))");
    let f = solver.build(unknown::<Fun<N, N>>());
    let [applied, closed] =
        [solver.build(all(bind([x], app(f, x)))), solver.build(all(bind([x], succ(x))))];
    solver.unify(applied, closed).unwrap();
    assert_eq!(text(&mut solver, f), "abs(x1. succ(x1))");
}

#[test]
fn handles_are_keys_across_snapshots_and_not_across_rollbacks() {
    let mut solver = Solver::new(&Run);
    let (x, leaf) = (solver.build(unknown::<N>()), solver.build(zero()));
    let pair = solver.build(node(x, leaf));
    let names = HashMap::from([(x, "x"), (leaf, "leaf"), (pair, "pair")]);
    let before = solver.snapshot();
    let undone = solver.build(succ(x));
    solver.unify(x, leaf).unwrap();
    let View::Op(_, args) = solver.view(pair).unwrap() else { panic!("it is a node") };
    assert_eq!(Vec::from_iter(args.iter().map(|arg| names[arg])), ["x", "leaf"]);
    assert_eq!(solver.type_of(args[0]).unwrap(), solver.ty(&LangType::N).unwrap());
    solver.rollback(before).unwrap();
    assert_ne!(solver.build(succ(leaf)), undone);
    assert_ne!(Solver::new(&Run).build(unknown::<N>()), x);
}

#[test]
fn a_wrong_handle_is_reported_where_the_result_is_used() {
    let mut solver = Solver::new(&Run);
    let (number, good) = (solver.build(literal::<Int>(1)), solver.build(zero()));
    let wrong = solver.build(succ(succ(number)));
    let around = solver.build(node(good, wrong));
    for handle in [wrong, around] {
        let errors = [solver.unify(good, handle).unwrap_err(), solver.term(handle).unwrap_err()];
        for error in errors {
            assert_eq!(error.kind(), ErrorKind::Invalid);
            let expected = "type mismatch in argument 1 of `succ`: expected `N`, found `Int`";
            assert_eq!(error.to_string(), expected);
        }
    }
    let before = solver.snapshot();
    let undone = solver.build(succ(good));
    solver.rollback(before).unwrap();
    let stale = solver.build(succ(undone));
    assert_eq!(solver.view(stale).unwrap_err().kind(), ErrorKind::Stale);
    assert_eq!(solver.constraint_count(), 0);
}
