//! One line of `sos verify`. No line may hold for a problem that has no unifier.

#![no_main]

#[path = "../../../sos-cli/src/verify.rs"]
mod verify;

use std::sync::LazyLock;

use sos_runtime::File;

const TEXT: &str = include_str!("../seeds/file/grammar.sos");

static SOLVABLE: LazyLock<File> = LazyLock::new(|| File::parse(TEXT).unwrap());
/// Each problem here equates a literal with something else.
static UNSOLVABLE: LazyLock<File> = LazyLock::new(|| {
    File::parse(&TEXT.replace("0x10", "0x11").replace("U + V =?", "4 =?")).unwrap()
});

fn holds(file: &File, line: &str) -> bool {
    verify::line(line, |name| file.problem(name)) == Ok(verify::Line::Verified)
}

libfuzzer_sys::fuzz_target!(|line: &str| {
    holds(&SOLVABLE, line);
    assert!(!holds(&UNSOLVABLE, line));
});
