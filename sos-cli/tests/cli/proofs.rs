//! `--proof` and `sos verify`.

use crate::{CLASH, MATCHING, Run, TERMS, exponential, solve, sos};

const REWRITING: &str = "problem p in Twice { exists X: I; all(y. g(g(X + y))) =? all(y. a + y); }";

fn verify(problems: &str, answers: impl AsRef<[u8]>) -> Run {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("problems.sos");
    std::fs::write(&path, format!("{TERMS}{problems}")).unwrap();
    sos(&["verify", path.to_str().unwrap(), "-"], answers)
}

#[test]
fn a_proof_is_a_chain_with_axiom_names() {
    let out = solve(REWRITING, &["--proof"]).out;
    insta::assert_snapshot!(out.split("  complete").next().unwrap());
}

#[test]
fn saved_answers_are_verified() {
    let problems = format!("{REWRITING}{MATCHING}{CLASH}{}", exponential());
    let saved = solve(&problems, &["--json", "--proof"]).out;
    let windows = format!("\u{feff}{}", saved.replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for answers in
        [saved.as_bytes(), windows.as_bytes(), &utf16, saved.replace('\n', "\r").as_bytes()]
    {
        let run = verify(&problems, answers);
        assert_eq!((run.status, &*run.out, &*run.err), (0, "4 unifiers verified\n", ""));
    }
}

fn with_string(literal: &str) -> String {
    format!(
        "signature Texts {{ type S = String; }} theory Plain for Texts {{}}
         problem p in Plain {{ exists X: S; X =? \"{literal}\"; }}"
    )
}

#[test]
fn saved_strings_keep_their_characters_in_each_encoding() {
    for literal in [r"e\u{301}", r"\u{212b}", r"a\u{2028}b\u{85}"] {
        let problem = with_string(literal);
        let saved = solve(&problem, &["--json", "--proof"]).out;
        let line = saved.lines().next().unwrap();
        let utf16: Vec<u8> = line.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let utf32: Vec<u8> = line.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect();
        for answers in [line.as_bytes(), &utf16, &utf32] {
            assert_eq!(verify(&problem, answers).out, "1 unifier verified\n", "{literal}");
        }
    }
}

#[test]
fn an_editor_may_respell_a_saved_accent() {
    let problem = with_string("é");
    let saved = solve(&problem, &["--json", "--proof"]).out;
    let windows_1252: Vec<u8> = saved.chars().map(|c| c as u8).collect();
    for answers in [&windows_1252, saved.replace('é', "e\u{301}").as_bytes()] {
        assert_eq!(verify(&problem, answers).out, "1 unifier verified\n");
    }
    assert_eq!(verify(&problem, saved.replace('é', "e\u{300}")).status, 1);
}

#[test]
fn what_does_not_hold_is_refused_with_its_line() {
    let saved = solve(REWRITING, &["--json", "--proof"]).out;
    for (problem, answers) in [
        (REWRITING, &saved.replace(r#""body":"a""#, r#""body":"b""#)),
        (&REWRITING.replace("a + y", "b + y"), &saved),
        (&REWRITING.replace("Twice", "Free"), &saved),
        (MATCHING, &saved),
        (REWRITING, &solve(REWRITING, &["--json"]).out),
        (REWRITING, &saved[..60].to_owned()),
    ] {
        let run = verify(problem, format!("\n{answers}"));
        assert_eq!(run.status, 1);
        assert!(run.out.starts_with("0 unifiers verified, "), "{}", run.out);
        assert!(run.err.starts_with("<stdin>:2: refused: "), "{}", run.err);
    }
    assert_eq!(verify(REWRITING, "").status, 2);
}

#[test]
fn answers_saved_in_version_1_still_hold() {
    let run = sos(&["verify", "tests/version1/problems.sos", "tests/version1/answers.jsonl"], "");
    assert_eq!((run.status, &*run.out, &*run.err), (0, "4 unifiers verified\n", ""));
}
