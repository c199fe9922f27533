//! The lexer, and the parser in each of its forms.

#![no_main]

use sos_runtime::syntax;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let errors = match syntax::lex(text) {
        Err(error) => vec![error],
        Ok(tokens) => [
            syntax::parse_file(tokens.clone()).errors,
            syntax::parse_signature(tokens.clone()).errors,
            syntax::parse_theory(tokens.clone()).errors,
            syntax::parse_problem(tokens.clone()).errors,
            syntax::parse_term(tokens).errors,
        ]
        .concat(),
    };
    assert!(errors.iter().all(|error| text.get(error.span.range()).is_some()));
});
