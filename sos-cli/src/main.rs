//! The `sos` command: checks `.sos` files, solves their problems and verifies saved answers.

mod arguments;
mod check;
mod console;
mod interrupt;
mod saved;
mod solve;
mod source;
mod tree;
mod verify;

use std::process::ExitCode;

use arguments::{Arguments, Command};

type Problem = sos_runtime::Problem<sos_runtime::DynSignature>;

/// How a run ended. Where several apply, the last one listed wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success,
    /// A search stopped before its first unifier.
    Undecided,
    /// A problem has no unifier, or a saved answer does not hold.
    Refuted,
    /// The input or the usage is invalid, or the output cannot be written.
    Invalid,
}

impl Status {
    fn code(self) -> u8 {
        match self {
            Status::Success => 0,
            Status::Refuted => 1,
            Status::Invalid => 2,
            Status::Undecided => 3,
        }
    }
}

/// The run cannot go on, and standard error has been told why.
#[derive(Debug)]
struct Reported;

fn main() -> ExitCode {
    let status = match Arguments::read().command {
        Command::Check { file } => check::run(&file),
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Verify { file, answers } => saved::run(&file, &answers),
    };
    interrupt::pass_on();
    ExitCode::from(status.unwrap_or(Status::Invalid).code())
}

/// `1 unifier`, `2 unifiers`, `0 theories`
fn count(number: impl TryInto<u64>, noun: &str) -> String {
    match (number.try_into().unwrap_or(u64::MAX), noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (number, Some(stem)) => format!("{number} {stem}ies"),
        (number, None) => format!("{number} {noun}s"),
    }
}
