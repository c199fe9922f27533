//! The lexer, and the parser in each of its forms.

#![no_main]

use sos_syntax::parse;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let errors = match parse::lex(text) {
        Err(error) => vec![error],
        Ok(tokens) => [
            parse::parse_file(tokens.clone()).errors,
            parse::parse_signature(tokens.clone()).errors,
            parse::parse_theory(tokens.clone()).errors,
            parse::parse_problem(tokens.clone()).errors,
            parse::parse_term(tokens).errors,
        ]
        .concat(),
    };
    assert!(errors.iter().all(|error| text.get(error.span.range()).is_some()));
});
