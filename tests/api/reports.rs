//! What a search tells about itself: its report, its proofs and its tree.

use sos_macros::problem;
use sos_runtime::trace::Status;
use sos_runtime::{Cause, ErrorKind, Notation, Options, Proof, Solver, Var};

use crate::{LangOp, LangTerm, LangType, Run};

#[test]
fn a_report_ends_with_the_outcome_and_its_reason() {
    let endless = problem!(in Run { exists M: [N]N; forall n: N. M[succ(n)] =? succ(M[n]); });
    assert_eq!(endless.report().lines().count(), 6);
    let options = Options::new().with_max_unifiers(2);
    insta::assert_snapshot!(endless.report_with(options.clone()), @r"
    M[n] := n
    M[n] := add(n, H1)
    stopped: reached the limit on unifiers
    ");
    assert!(endless.report_with(options.with_user_names(false)).starts_with("M[z1] := z1\n"));
    assert!(endless.report_with(Options::new().with_max_steps(1)).ends_with("the limit on steps"));

    assert_eq!(problem!(in Run { zero =? zero; }).report(), "{}\ncomplete");
    let odd = problem!(in Run { exists X: N; add(X, X) =? succ(zero); });
    assert_eq!(odd.report(), "no unifier: every branch fails");
}

#[test]
fn a_macros_names_survive() {
    let body = sos_macros::term!(in Run { all(inner. succ(inner)) });
    let problem = problem!(in Run { exists X: N; X =? all(outer. node(outer, #body)); }).unwrap();
    assert_eq!(problem.report(), "X := all(outer. node(outer, all(inner. succ(inner))))\ncomplete");
}

#[test]
fn a_saved_proof_holds_for_its_problem_and_unifier_only() {
    let problem =
        problem!(in Run { exists X: N, Y: N; add(X, int(7)) =? succ(Y); X =? succ(zero); });
    let unifier = problem.unifiers_with(Options::new().with_proofs(true)).next().unwrap();
    let saved = unifier.proof().unwrap().save();
    let loaded = Proof::load(&problem, &saved).unwrap();
    assert_eq!(loaded.save(), saved);
    loaded.verify(&unifier).unwrap();
    for other in ["X := succ(zero), Y := int(8)", "X := succ(zero)", ""] {
        let error = loaded.verify(&problem.parse_unifier(other).unwrap()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unproved);
    }

    let kind = |problem, text: &str| Proof::load(problem, text).unwrap_err().kind();
    let other = problem!(in Run { exists X: N, Y: N; add(X, int(8)) =? succ(Y); X =? succ(zero); });
    assert_eq!(kind(&other, &saved), ErrorKind::Unproved);
    assert!(loaded.verify(&other.parse_unifier(&unifier.to_string()).unwrap()).is_err());
    assert_eq!(kind(&problem, &saved.replace("\"7\"", "\"8\"")), ErrorKind::Unproved);
    let (newer, deep) = (saved.replace("\"version\":1", "\"version\":2"), "[".repeat(100_000));
    for text in [&saved[..20], &newer, &deep, "null"] {
        assert_eq!(kind(&problem, text), ErrorKind::Invalid);
    }
}

#[test]
fn a_tree_shows_guesses_dead_ends_and_types() {
    let problem = problem!(in Run { exists X: N; add(X, X) =? succ(succ(zero)); });
    assert!(problem.unifiers().tree(Notation::new()).is_none());
    let mut search = problem.unifiers_with(Options::new().with_trace(100));
    let unifiers: Vec<_> = search.by_ref().collect();
    let tree = search.tree(Notation::new()).unwrap();
    assert!(tree.omitted() == 0 && tree.node(tree.nodes().len()).is_none());
    let leaf = tree.node(unifiers[0].leaf().unwrap()).unwrap();
    let axioms = leaf.path().into_iter().flat_map(|node| node.steps()).filter_map(|it| it.axiom());
    assert_eq!(Vec::from_iter(axioms), ["add_succ", "add_zero"]);
    assert!(leaf.derivation().contains("X := succ(H1)"), "{}", leaf.derivation());
    let dead_end = tree.nodes().find(|it| it.status() == Status::DeadEnd(Cause::Clash)).unwrap();
    assert!(dead_end.failure().unwrap().contains("clashes with") && leaf.failure().is_none());

    let typed = search.tree(Notation::new().with_types(true)).unwrap();
    assert_eq!(typed.node(0).unwrap().constraints(), ["add(X<N>, X<N>) =? succ(succ(zero))"]);
}

#[test]
fn a_refutation_has_the_users_names() {
    let escape = problem!(in Run { exists X: N; all(y. X) =? all(u. u); });
    insta::assert_snapshot!(escape.report(), @"no unifier: in constraint 1, the variable `u` of `u` is out of scope for `X`");
    assert!(escape.report_with(Options::new().with_user_names(false)).contains("`x1` of `x1`"));
    let clash = problem!(in Run { forall k: N. all(y. succ(y)) =? all(u. all(v. node(u, k))); });
    insta::assert_snapshot!(clash.report(), @"no unifier: in constraint 1, `succ(u)` clashes with `all(v. node(u, k))`");
    let shadowed = problem!(in Run { forall u: N. all(y. u) =? all(u. u); });
    insta::assert_snapshot!(shadowed.report(), @"no unifier: in constraint 1, `u` clashes with `x1`");
}

#[test]
fn a_trace_and_a_proof_have_the_users_names() {
    let problem =
        problem!(in Run { exists M: [N]N; forall k: N. add(zero, M[k]) =? all(u. node(u, k)); });
    let options = Options::new().with_trace(50).with_proofs(true).with_user_names(true);
    let mut search = problem.unifiers_with(options);
    let unifier = search.next().unwrap();
    let tree = search.tree(Notation::new()).unwrap();
    let derivation = tree.node(unifier.leaf().unwrap()).unwrap().derivation();
    assert!(derivation.contains("M[k] := all(u. node(u, k))"), "{derivation}");
    assert!(!derivation.contains("x1") && !derivation.contains("z1"), "{derivation}");
    insta::assert_snapshot!(unifier.proof().unwrap(), @r"
      add(zero, all(u. node(u, k)))
    = all(u. node(u, k))    by add_zero
    ");
}

#[test]
fn names_that_differ_only_in_composition_do_not_capture() {
    let (outer, inner) = (Var::new("\u{e9}"), Var::new("e\u{301}"));
    let body = LangTerm::all(&outer, LangTerm::all(&inner, LangTerm::node(&outer, &inner)));
    let problem = problem!(in Run { exists X: N; X =? #body; }).unwrap();
    let unifier = problem.unifiers_with(Options::new().with_user_names(true)).next().unwrap();
    let parsed = problem.parse_unifier(&unifier.to_string()).unwrap();
    unifier.proof().unwrap().verify(&parsed).unwrap();

    let open = LangTerm::node(&outer, &inner);
    let problem = sos_runtime::Problem::builder(&Run).equate(&open, &open).build().unwrap();
    assert_eq!(Run.parse_problem(&problem.to_string()).unwrap().to_string(), problem.to_string());
}

#[test]
fn a_solvers_unifiers_are_read_back() {
    let options = Options::new().with_user_names(true).with_proofs(true);
    for (name, printed) in [("k", "k"), ("zero", "zero_1"), ("my name", "c_1")] {
        let mut solver = Solver::new(&Run);
        solver.set_options(options.clone());
        let n = solver.ty(&LangType::N).unwrap();
        let (constant, zero) =
            (solver.constant(name, n).unwrap(), solver.op(LangOp::Zero, &[]).unwrap());
        let meta = solver.fresh_meta(&[n], n).unwrap();
        let left = solver.meta(meta, &[zero]).unwrap();
        let right = solver.op(LangOp::Node, &[constant, zero]).unwrap();
        solver.unify(left, right).unwrap();
        let problem = solver.problem();
        let unifiers: Vec<_> = problem.unifiers_with(options.clone()).take(2).collect();
        assert_eq!(unifiers.len(), 2);
        for unifier in unifiers {
            let text = unifier.to_string();
            assert!(text.starts_with('?') && text.contains(&format!("({printed}, ")), "{text}");
            unifier.proof().unwrap().verify(&problem.parse_unifier(&text).unwrap()).unwrap();
        }
        let clash = solver.unify(constant, zero).unwrap_err().to_string();
        assert!(clash.contains(&format!("`{printed}` clashes with `zero`")), "{clash}");
    }
}
