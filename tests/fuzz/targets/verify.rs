//! One line of `sos verify`. No line may hold for a problem that has no unifier.

#![no_main]

#[allow(dead_code)]
#[path = "../../../sos-cli/src/proof_json.rs"]
mod proof_json;
#[allow(dead_code)]
#[path = "../../../sos-cli/src/verify.rs"]
mod verify;

use std::sync::LazyLock;

use sos_runtime::load::{self, File};

const TEXT: &str = include_str!("../seeds/file/grammar.sos");

static SOLVABLE: LazyLock<File> = LazyLock::new(|| load::load(TEXT).unwrap());
/// Each problem here equates a literal with something else.
static UNSOLVABLE: LazyLock<File> = LazyLock::new(|| {
    load::load(&TEXT.replace("0x10", "0x11").replace("U + V =?", "4 =?")).unwrap()
});

fn holds(file: &File, line: &str) -> bool {
    let find = |name: &str| file.problem(name).map(|problem| (&*problem.theory, &*problem.data));
    matches!(verify::line(line, find), Ok(verify::Line::Verified { .. }))
}

libfuzzer_sys::fuzz_target!(|line: &str| {
    holds(&SOLVABLE, line);
    assert!(!holds(&UNSOLVABLE, line));
});
