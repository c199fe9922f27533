//! Checking a substitution. What is accepted must print as text that reads back the same.

#![no_main]

use std::sync::LazyLock;

use sos_syntax::check::Checker;
use sos_runtime::load::{self, File, Problem};
use sos_syntax::print::Printer;

static FILE: LazyLock<File> =
    LazyLock::new(|| load::load(include_str!("../seeds/file/grammar.sos")).unwrap());

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Problem { theory, data, .. } = &FILE.problems[0];
    let reprint = |text: &str| {
        let answer = Checker::new(&theory.signature).parse_answer(data, text);
        answer.map(|answer| Printer::new(&theory.signature).answer(data, &answer))
    };
    if let Ok(printed) = reprint(text) {
        assert_eq!(reprint(&printed), Ok(printed));
    }
});
