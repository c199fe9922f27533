//! `sos check`, and input that is invalid or unusual.

use insta::assert_snapshot;

use crate::{MATCHING, Run, TERMS, solve, sos};

#[track_caller]
fn refusal(run: Run) -> String {
    assert_eq!((run.status, &*run.out), (2, ""), "{}", run.err);
    run.err
}

#[test]
fn check_says_what_it_established() {
    let run = sos(&["check", "-"], format!("{TERMS}{MATCHING}"));
    assert_eq!((run.status, &*run.err), (0, ""));
    assert_snapshot!(run.out);
}

#[test]
fn each_error_has_its_place_its_line_and_a_pointer() {
    let text = "theory Bad for Terms {\n\té: all(x. M[x]) = M;\n    typo: al(x. x) => a;\n}\n";
    assert_snapshot!(refusal(sos(&["check", "-"], format!("{TERMS}{text}"))));
}

#[test]
fn a_false_promise_is_an_error_on_its_rule() {
    let text = "theory Bad for Terms {\n    one: g(X) => a;\n    two: g(b) => b;\n}\n";
    let checked = refusal(sos(&["check", "-"], format!("{TERMS}{text}")));
    assert_eq!(refusal(solve(text, &[])), checked);
    assert_snapshot!(checked);
}

#[test]
fn an_error_on_a_huge_line_is_short_and_located() {
    let term = "g(".repeat(100_000) + "c" + &")".repeat(100_000);
    let message = refusal(solve(&format!("problem p in Free {{ {term} =? a; }}"), &[]));
    assert!(message.contains("<stdin>:10:200021") && message.len() < 1_000, "{message}");
}

#[test]
fn missing_things_are_named() {
    let messages = [
        sos(&["check", "-"], ""),
        sos(&["solve", "-"], "// Only a comment.\n"),
        sos(&["check", "-"], b"\x7fELF\0\0\x01"),
        solve("", &[]),
        solve(MATCHING, &["--problem", "matchign"]),
        solve(MATCHING, &["--problem", "other"]),
        solve(MATCHING, &["--max-bindings", "3"]),
    ];
    assert_snapshot!(messages.map(|run| refusal(run).trim_end().to_owned()).join("\n"));
    assert!(refusal(sos(&["check", "absent.sos"], "")).contains("cannot read `absent.sos`"));
    assert!(refusal(sos(&["check", "."], "")).contains("cannot read `.`"));
}

#[test]
fn bad_flag_values_are_usage_errors() {
    for [flag, value] in [
        ["--timeout", "-1"],
        ["--timeout", "NaN"],
        ["--max-unifiers", "many"],
        ["--threads", "0"],
        ["--weights", "1,2,3"],
        ["--strategy", "fast"],
    ] {
        assert!(refusal(solve(MATCHING, &[flag, value])).contains(flag));
    }
}

#[test]
fn a_file_saved_on_windows_gives_the_same_result() {
    let text = format!("\u{feff}{TERMS}{MATCHING}").replace('\n', "\r\n");
    let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(sos(&["solve", "-"], bytes), solve(MATCHING, &[]));
}

#[test]
fn a_warning_has_its_place_and_changes_no_status() {
    let text = "signature N { type N; op zero -> N; op add(N, N) -> N; }
theory T for N { unit: add(Zero, X) => X; }
problem p in T { exists Y: N; Y =? zero; }";
    let (checked, solved) = (sos(&["check", "-"], text), sos(&["solve", "-", "--json"], text));
    assert_eq!((checked.status, solved.status, solved.json().len()), (0, 0, 2));
    assert_eq!(checked.err, solved.err);
    insta::assert_snapshot!(checked.err);
}
