//! Our side through `sos solve`: the `micros` of a new process, so with nothing warmed up.

use std::path::Path;
use std::time::Duration;

use crate::peers::{measured, peak};
use crate::support::report::best;

const ROUNDS: usize = 7;

/// A problem as text, and the number of its unifiers.
#[derive(Clone)]
pub struct Job {
    /// The declarations of a theory named `Base`, and the name of its signature.
    pub theory: String,
    pub signature: &'static str,
    pub problem: String,
    pub is_minimal: bool,
    pub unifiers: usize,
}

/// Something that has nothing to do with a problem, and so must not slow it down.
#[derive(Clone, Copy, PartialEq)]
pub enum Extra {
    Nothing,
    Rule,
    Unknown,
    Constraint,
}

impl Job {
    pub fn file(&self, extra: Extra) -> String {
        let Job { theory, signature, problem, .. } = self;
        let rule = if extra == Extra::Rule { "aside: twirl(twirl(X)) => X;" } else { "" };
        let more = match extra {
            Extra::Unknown => "exists Aside: Other;",
            Extra::Constraint => "exists Aside: Other; Aside =? twirl(other0);",
            _ => "",
        };
        format!(
            "{theory}
            signature Wider extends {signature} {{ type Other; op other0 -> Other; op twirl(Other) -> Other; }}
            theory Raced for Wider extends Base {{ {rule} }}
            problem raced in Raced {{ {problem} {more} }}"
        )
    }

    /// The best time of the command at `sos`, and its peak memory. It panics on a wrong outcome.
    pub fn solve(&self, sos: &Path, extra: Extra) -> (Duration, Option<u64>) {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("race.sos");
        std::fs::write(&path, self.file(extra)).expect("the folder is writable");
        let mut memory = None;
        let time = best(ROUNDS, || {
            let mut command = measured(sos);
            command.arg("solve").arg(&path).args(["--all", "--count", "--json"]);
            let output = command.args(self.is_minimal.then_some("--minimal")).output();
            let output = output.expect("the command starts");
            let errors = String::from_utf8_lossy(&output.stderr);
            let outcome: serde_json::Value = serde_json::from_slice(&output.stdout).expect(&errors);
            assert!(
                outcome["outcome"] == "complete" && outcome["unifiers"] == self.unifiers,
                "{outcome}"
            );
            memory = peak(&errors);
            Duration::from_micros(outcome["micros"].as_u64().expect("the outcome has a time"))
        });
        (time, memory)
    }
}
