//! Checking a substitution. What is accepted must print as text that reads back the same.

#![no_main]

use std::sync::LazyLock;

use sos_runtime::File;

static FILE: LazyLock<File> =
    LazyLock::new(|| File::parse(include_str!("../seeds/file/grammar.sos")).unwrap());

libfuzzer_sys::fuzz_target!(|text: &str| {
    let reprint = |text: &str| FILE.problems()[0].parse_unifier(text).ok().map(|it| it.to_string());
    if let Some(printed) = reprint(text) {
        assert_eq!(reprint(&printed), Some(printed));
    }
});
