//! Pipes and signals.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, ChildStdout};

use crate::{ENDLESS, MATCHING, TERMS, start};

/// Starts a search that does not end, and waits for its first line.
fn endless(flags: &[&str]) -> (Child, BufReader<ChildStdout>, String) {
    let arguments = [&["solve", "-", "--all", "--json", "--timeout", "600"], flags].concat();
    let mut child = start(&arguments, format!("{TERMS}{ENDLESS}{MATCHING}").as_bytes());
    let mut output = BufReader::new(child.stdout.take().unwrap());
    let mut first = String::new();
    output.read_line(&mut first).unwrap();
    (child, output, first)
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for threads in ["1", "2"] {
        let (child, output, first) = endless(&["--threads", threads]);
        assert!(first.contains(r#""body":"z1""#));
        drop(output);
        let ended = child.wait_with_output().unwrap();
        assert_eq!((ended.status.code(), ended.stderr), (Some(0), Vec::new()));
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_what_was_printed_and_gives_the_outcome() {
    use std::os::unix::process::ExitStatusExt;
    for threads in ["1", "2"] {
        let (mut child, mut output, mut text) = endless(&["--threads", threads]);
        let signal = format!("kill -INT {}", child.id());
        assert!(std::process::Command::new("sh").args(["-c", &signal]).status().unwrap().success());
        output.read_to_string(&mut text).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(2));
        let outcome: serde_json::Value =
            serde_json::from_str(text.lines().last().unwrap()).unwrap();
        assert_eq!([&outcome["problem"], &outcome["reason"]], ["endless", "cancelled"]);
        assert_eq!(outcome["unifiers"], text.lines().count() - 1);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("input.sos");
    std::fs::write(&path, format!("{TERMS}{MATCHING}")).unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_sos"));
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let ended = command.arg("solve").arg(path).stdout(full).output().unwrap();
    assert_eq!(ended.status.code(), Some(2));
    assert!(String::from_utf8(ended.stderr).unwrap().contains("cannot write to standard output"));
}
