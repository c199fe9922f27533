//! `--trace`, `--html` and `--dot`.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use crate::{MATCHING, TERMS, solve, sos};

/// Its literal would end a script, a label or a comment if it were not escaped.
const MARKUP: &str = r#"
signature Texts { type S = String; op f(S, S) -> S; }
theory Plain for Texts {}
problem markup in Plain {
    exists M: [S]S;
    M["x"] =? f("x", "</script><img src=x onerror=alert(1)><!-- \\N &amp; \" /* data */");
}"#;

/// It has 2^14 unifiers.
fn wide() -> String {
    format!("problem wide in Free {{ exists M: [I]I; M[a] =? {}; }}", ["a"; 14].join(" + "))
}

fn page(problems: &str, flags: &[&str]) -> String {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("tree.html");
    let run = solve(problems, &[&["--count", "--html", path.to_str().unwrap()], flags].concat());
    assert_eq!((run.status, &*run.err), (0, ""));
    fs::read_to_string(path).unwrap()
}

#[test]
fn a_trace_gives_each_rule_with_its_bindings() {
    let flags = ["--trace", "--strategy", "paper"];
    let out = solve(MATCHING, &flags).out;
    assert_eq!(out.matches("    derivation:\n").count(), 2, "{out}");
    for part in ["(imitate)", "(project)", "M[a] =? a + b", "M[z1] := H1[z1] + H2[z1]", "solved"] {
        assert!(out.contains(part), "{part} in {out}");
    }
    let lines = solve(MATCHING, &[&flags[..], &["--json"]].concat()).json();
    assert_eq!(lines[0]["trace"].as_array().unwrap().last().unwrap()["status"], "unifier");
}

#[test]
fn the_page_is_self_contained_and_holds_no_markup_of_the_users() {
    let page = page(MARKUP, &[]);
    assert!(!page.contains("<img") && !page.contains("<!--") && !page.contains("http:"));
    let data = page.split(r#"type="application/json">"#).nth(1).unwrap().split("</script>").next();
    let trees: Value = serde_json::from_str(data.unwrap()).unwrap();
    assert!(trees[0]["statement"].as_str().unwrap().contains("</script><img"));
    let nodes = trees[0]["nodes"].as_array().unwrap();
    assert_eq!(nodes.iter().filter(|node| node["status"] == "unifier").count(), 2);
}

#[test]
fn the_graph_can_replace_the_answers() {
    let out = solve(MATCHING, &["--dot"]).out;
    assert!(out.starts_with("digraph search {") && out.ends_with("}\n"));
    assert_eq!(out.matches("palegreen").count(), 2);
}

#[test]
fn a_drawing_never_replaces_a_source_or_fails_late() {
    let directory = tempfile::tempdir().unwrap();
    let source = directory.path().join("other.sos");
    fs::write(&source, "kept").unwrap();
    for path in [&source, &directory.path().join("absent/tree.html")] {
        let run = solve(MATCHING, &["--html", path.to_str().unwrap()]);
        assert_eq!((run.status, &*run.out), (2, ""));
    }
    assert_eq!(fs::read_to_string(source).unwrap(), "kept");
}

#[test]
fn the_file_may_follow_dot() {
    let directory = tempfile::tempdir().unwrap();
    let paths = ["input.txt", "tree.dot", "link"].map(|name| directory.path().join(name));
    let [input, out, link] = paths.each_ref().map(|path| path.to_str().unwrap());
    let text = format!("{TERMS}{MATCHING}");
    fs::write(input, &text).unwrap();
    let graph = sos(&["solve", input, "--dot"], "");
    assert!(graph.out.starts_with("digraph"));
    assert_eq!(sos(&["solve", "--dot", input], ""), graph);
    assert_eq!(sos(&["solve", "--dot", input, "--all"], ""), graph);
    assert_eq!(sos(&["solve", "--dot", "-"], &text), graph);
    for arguments in [["solve", "--dot", out, input], ["solve", input, "--dot", out]] {
        assert_eq!(sos(&arguments, "").status, 0);
        assert_eq!(fs::read_to_string(out).unwrap(), graph.out);
        fs::remove_file(out).unwrap();
    }
    assert_eq!(sos(&["solve", "--dot"], &text).status, 2);

    fs::hard_link(input, link).unwrap();
    assert_eq!(sos(&["solve", input, "--dot", link], "").status, 2);
    assert_eq!(sos(&["solve", "--dot", input, out], "").status, 2);
    let mut redirected = Command::new(env!("CARGO_BIN_EXE_sos"));
    redirected.args(["solve", "-", "--dot", input]).stdin(fs::File::open(input).unwrap());
    assert_eq!(redirected.output().unwrap().status.code(), Some(2));
    assert_eq!(fs::read_to_string(input).unwrap(), text);
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_shows_the_users_text() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("tree.dot");
    let problems = format!("{MARKUP}{MATCHING}");
    assert_eq!(solve(&problems, &["--dot", path.to_str().unwrap()]).status, 0);
    let drawn = Command::new("dot").arg("-Tsvg").arg(path).output().expect("`dot` is installed");
    assert!(drawn.status.success() && drawn.stderr.is_empty());
    let picture = String::from_utf8(drawn.stdout).unwrap();
    assert!(picture.contains("&lt;/script&gt;&lt;img") && picture.contains(r"\\N &amp;amp;"));
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_works_in_a_browser() {
    let page = page(&format!("{}{MARKUP}", wide()), &["--max-unifiers", "6000"]);
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("tree.html");
    fs::write(&path, format!("{page}<script>{}</script>", include_str!("visit.js"))).unwrap();
    let mut browser = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    browser.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--dump-dom"]);
    browser.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]);
    browser.arg(format!("--user-data-dir={}", directory.path().join("profile").display()));
    // Chromium does not start as root with its sandbox.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&fs::metadata(&path).unwrap()) == 0 {
        browser.arg("--no-sandbox");
    }
    let document = browser.arg(&path).output().expect("Chromium is installed").stdout;
    let document = String::from_utf8(document).unwrap();
    let seen = document.split("<output>").nth(1).and_then(|rest| rest.split("</output>").next());
    let seen: Value = serde_json::from_str(seen.expect("the visit ends")).unwrap();
    assert!(seen["unfolded"].as_u64().unwrap() >= 10_000, "{seen}");
    assert!(seen["drawn"].as_u64().unwrap() < 100, "{seen}");
    let expected = json!({
        "unfolded": seen["unfolded"], "drawn": seen["drawn"], "folded": 1, "clickUnfolds": true,
        "keySelects": "2", "reachesEnd": true, "nextIsMarked": true, "findShows": true,
        "markupIsText": true, "images": 0,
    });
    assert_eq!(seen, expected);
}
