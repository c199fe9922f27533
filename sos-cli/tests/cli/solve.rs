//! What `sos solve` prints, and its exit status.

use serde_json::json;

use crate::{CLASH, ENDLESS, MATCHING, exponential, solve};

#[test]
fn text_lists_unifiers_and_then_the_outcome() {
    let run = solve(&format!("{MATCHING}{ENDLESS}"), &["--max-unifiers", "3"]);
    assert_eq!((run.status, &*run.err), (0, ""));
    let lines: Vec<&str> = run.out.lines().collect();
    let mut unifiers = [lines[1], lines[2]];
    unifiers.sort_unstable();
    assert_eq!(lines[0], "problem matching in Free");
    assert_eq!(unifiers, ["  M[z1] := a + b", "  M[z1] := z1 + b"]);
    assert!(lines[3].starts_with("  complete: 2 unifiers in "));
    assert_eq!(lines[5..8], ["  M[z1] := z1", "  M[z1] := g(z1)", "  M[z1] := g(g(z1))"]);
    assert!(lines[8].starts_with("  stopped after 3 unifiers"));
    assert_eq!(lines[9..], ["  to go on, raise --max-unifiers, or give --all"]);
}

#[test]
fn json_keeps_the_prefix_form() {
    let problem = "problem p in Free { exists M: [I, I]I, N: I; forall x y: I. M[y, x] =? x + y; }";
    let [unifier, outcome] = &solve(problem, &["--json"]).json()[..] else { panic!("two lines") };
    let binding = json!({"meta": "M", "params": ["z1", "z2"], "body": "f(z2, z1)"});
    assert_eq!(*unifier, json!({"problem": "p", "unifier": [binding]}));
    assert_eq!([&outcome["outcome"], &outcome["unifiers"]], [&json!("complete"), &json!(1)]);
    assert!(outcome["steps"].is_u64() && outcome["micros"].is_u64() && outcome["reason"].is_null());
}

#[test]
fn each_limit_gives_its_reason() {
    for (flags, reason) in [
        (&[][..], "max-unifiers"),
        (&["--all", "--max-steps", "20"], "max-steps"),
        (&["--all", "--timeout", "0.05"], "timeout"),
        (&["--all", "--max-memory", "1"], "max-memory"),
    ] {
        let lines = solve(ENDLESS, &[&["--json", "--count"], flags].concat()).json();
        assert_eq!((lines.len(), &lines[0]["reason"]), (1, &json!(reason)));
        assert!(lines[0]["help"].as_str().unwrap().contains(&format!("--{reason}")));
    }
    assert_eq!(solve(ENDLESS, &["--json"]).json().len(), 11);
}

#[test]
fn the_exit_status_ranks_refuted_over_undecided() {
    let long = "problem long in Free { exists M: [I]I; M[g(a)] =? g(g(g(g(M[b])))) + M[a]; }";
    let stop = ["--strategy", "paper", "--max-steps", "1"];
    assert_eq!(solve(long, &stop).status, 3);
    assert_eq!(solve(&format!("{long} problem no in Free {{ a =? b; }}"), &stop).status, 1);
    assert_eq!(solve(&format!("{CLASH}{MATCHING}"), &[]).status, 1);
    assert_eq!(solve(&format!("{CLASH}{MATCHING}"), &["--problem", "matching"]).status, 0);
}

#[test]
fn a_refuted_problem_says_why() {
    let problems = format!(
        "{CLASH}
         problem cycle in Free {{ exists X: I; X =? g(X); }}
         problem escape in Free {{ exists M: [I]I; forall x y: I. M[x] =? g(y); }}"
    );
    insta::assert_snapshot!(solve(&problems, &[]).out);
    let lines = solve(&problems, &["--json"]).json();
    let causes: Vec<_> = lines.iter().map(|line| &line["refutation"]["cause"]).collect();
    assert_eq!(causes, ["clash", "cycle", "escape"]);
}

#[test]
fn threads_do_not_change_the_output() {
    let problems =
        (0..40).map(|n| [ENDLESS, MATCHING, CLASH][n % 3].replace(" in ", &format!("{n} in ")));
    let problems: String = problems.collect();
    let alone = solve(&problems, &["--max-unifiers", "40"]);
    for threads in ["2", "5", "100"] {
        assert_eq!(solve(&problems, &["--max-unifiers", "40", "--threads", threads]), alone);
    }
}

#[test]
fn an_exponential_answer_prints_with_shared_parts() {
    let text = solve(&exponential(), &[]).out;
    assert!(text.contains("X200 := S199 + S199 where S1 := X0 + X0, S2 := S1 + S1,"), "{text}");
    let lines = solve(&exponential(), &["--json"]).json();
    assert_eq!(lines[0]["shared"][1], json!({"meta": "S2", "params": [], "body": "f(S1, S1)"}));
}

#[test]
fn a_deep_term_is_solved_and_printed() {
    let deep = |inner: &str| "g(".repeat(100_000) + inner + &")".repeat(100_000);
    let (open, ground) = (deep("X"), deep("a"));
    let run = solve(
        &format!("problem p in Free {{ exists X: I, Y: I; Y =? {open}; Y =? {ground}; }}"),
        &[],
    );
    assert!(run.out.contains(&format!("X := a, Y := {ground}\n")));
}

#[test]
fn the_users_names_are_printed_on_request() {
    let problem = "problem p in Free { exists M: [I]I; forall u: I. M[u] =? all(v. u + v); }";
    assert!(solve(problem, &[]).out.contains("M[z1] := all(x1. z1 + x1)\n"));
    assert!(solve(problem, &["--user-names"]).out.contains("M[u] := all(v. u + v)\n"));
    let binding = &solve(problem, &["--user-names", "--json"]).json()[0]["unifier"][0];
    assert_eq!(binding.to_string(), r#"{"body":"all(v. f(u, v))","meta":"M","params":["u"]}"#);
}
