//! Decoding, checking and briefly solving a file. Problems and unifiers must print as text that
//! reads back the same.

#![no_main]

use std::sync::Arc;

use sos_runtime::Options;
use sos_syntax::check::Checker;
use sos_runtime::engine::{Compiled, Search};
use sos_runtime::load;
use sos_syntax::print::Printer;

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
        let options =
            Options::new().with_max_steps(40).with_max_unifiers(3).with_max_memory(8 << 20);
        let compiled = sos_runtime::confluence::compile(Arc::clone(&problem.theory));
        for answer in Search::new(compiled, Arc::clone(&problem.data), options) {
            let printed = printer.answer(&problem.data, &answer);
            let again =
                Checker::new(&problem.theory.signature).parse_answer(&problem.data, &printed);
            assert_eq!(
                again.map(|again| printer.answer(&problem.data, &again)),
                Ok(printed),
                "{text}"
            );
        }
        // A type that was left open has no spelling.
        if problem.data.metas.iter().all(|meta| !meta.is_type()) {
            let again = Checker::new(&problem.theory.signature).parse_problem(&printed);
            assert_eq!(again.map(|again| printer.problem(&again)), Ok(printed));
        }
    }
});
