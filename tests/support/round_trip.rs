//! What must hold of any text. The tests and the fuzzer share it.

use sos_runtime::{File, Notation, Options};

/// Whether the text loads. If so, each problem and its first unifiers must print as text that reads
/// back the same, with canonical names and with the user's.
pub fn load_and_print(text: &str) -> bool {
    let file = match File::parse(text) {
        Ok(file) => file,
        Err(error) => {
            let text = File::decode(text.as_bytes()).unwrap_or_default();
            let mut spans = error.diagnostics().iter().filter_map(|error| error.span());
            assert!(spans.all(|span| text.get(span).is_some()), "{text}");
            return false;
        }
    };
    let options = Options::new().with_max_steps(40).with_max_unifiers(3).with_max_memory(8 << 20);
    for problem in file.problems() {
        let named = problem.unifiers_with(options.clone().with_user_names(true));
        for (unifier, named) in problem.unifiers_with(options.clone()).zip(named) {
            for printed in [&unifier, &named].map(ToString::to_string) {
                let again = problem.parse_unifier(&printed).map(|again| again.to_string());
                assert_eq!(again.ok(), Some(unifier.to_string()), "{printed}\n{text}");
            }
        }
        // A type that was left open has no spelling.
        let typed = problem.print(Notation::new().with_types(true)).replace("=?", "=");
        if !typed.contains('?') {
            let again = problem.theory().parse_problem(&problem.to_string());
            assert_eq!(again.ok().map(|it| it.to_string()), Some(problem.to_string()), "{text}");
        }
    }
    true
}
