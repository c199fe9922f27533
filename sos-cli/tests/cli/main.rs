//! The `sos` command, run as a user runs it.

mod input;
mod process;
mod proofs;
mod solve;
mod tree;

use std::io::Write;
use std::process::{Child, Command, Stdio};

use serde_json::Value;

const TERMS: &str = "signature Terms {
    type I;
    op a, b -> I;
    op g(I) -> I;
    #[infix(+, left, 6)] op f(I, I) -> I;
    op all(I.I) -> I;
}
theory Free for Terms {}
theory Twice for Terms { twice: g(g(X)) => X; }
";

/// It has a unifier for each natural number.
const ENDLESS: &str = "problem endless in Free { exists M: [I]I; M[g(a)] =? g(M[a]); }";
const MATCHING: &str = "problem matching in Free { exists M: [I]I; M[a] =? a + b; }";
const CLASH: &str = "problem clash in Free { exists X: I; X =? a; g(X) =? g(b); }";

#[derive(Debug, PartialEq)]
struct Run {
    status: i32,
    out: String,
    err: String,
}

impl Run {
    fn json(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

fn start(arguments: &[&str], input: &[u8]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sos"));
    command.args(arguments).env("NO_COLOR", "1");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // After a usage error, nothing reads it.
    _ = child.stdin.take().unwrap().write_all(input);
    child
}

fn sos(arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    let output = start(arguments, input.as_ref()).wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { status: output.status.code().unwrap(), out, err }
}

fn solve(problems: &str, flags: &[&str]) -> Run {
    sos(&[&["solve", "-"], flags].concat(), format!("{TERMS}{problems}"))
}

/// `X1 =? X0 + X0`, and so on to `X200`.
fn exponential() -> String {
    let steps = (1..=200).map(|n| format!("exists X{n}: I; X{n} =? X{0} + X{0};", n - 1));
    format!("problem tower in Free {{ exists X0: I; {} }}", steps.collect::<String>())
}
