//! Decoding and checking a file. What is accepted must print as text that reads back the same.

#![no_main]

use sos_runtime::check::Checker;
use sos_runtime::load;
use sos_runtime::print::Printer;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = load::decode(bytes) else { return };
    let file = match load::load(&text) {
        Ok(file) => file,
        Err(errors) => {
            return assert!(errors.iter().all(|error| text.get(error.span.range()).is_some()));
        }
    };
    for problem in &file.problems {
        let printer = Printer::new(&problem.theory.signature);
        let printed = printer.problem(&problem.data);
        // A type that was left open has no spelling.
        if problem.data.metas.iter().all(|meta| !meta.is_type()) {
            let again = Checker::new(&problem.theory.signature).parse_problem(&printed);
            assert_eq!(again.map(|again| printer.problem(&again)), Ok(printed));
        }
    }
});
