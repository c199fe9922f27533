//! The parser, the checker and the printer, through `.sos` text.

mod answers;
mod decoding;
mod errors;
mod extensions;
mod grammar;
mod guards;
mod robustness;
mod scale;
mod user_names;
mod warnings;

use sos_syntax::check::Checker;
use sos_syntax::load::{self, File};
use sos_syntax::print::Printer;

const LAMBDA: &str = "
signature Stlc {
    type S, T, Fun<A, B>, Prod<A, B>;
    op unit -> S;
    op abs<A, B>(A.B) -> Fun<A, B>;
    op app<A, B>(Fun<A, B>, A) -> B;
    op pair<A, B>(A, B) -> Prod<A, B>;
    op first<A, B>(Prod<A, B>) -> A;
    op split<A, B, C>(Prod<A, B>, (A, B).C) -> C;
}
theory Lambda for Stlc {}
";

const TERMS: &str = "
signature Terms {
    type I;
    op a, b -> I;
    op g(I) -> I;
    op f(I, I) -> I;
    op all(I.I) -> I;
}
theory Free for Terms {}
";

/// Takes what `=>` promises on trust.
#[track_caller]
fn file(text: &str) -> File {
    load::load(text, &mut |_| Vec::new()).unwrap_or_else(|errors| panic!("{errors:#?}"))
}

/// Each error as the text that it points at, its message and its help.
#[track_caller]
fn errors(text: &str) -> Vec<String> {
    let error = sos_runtime::File::parse(text).map(drop).expect_err("the text has errors");
    let text = load::decode(text.as_bytes()).unwrap();
    let show = |error: &sos_runtime::Diagnostic| {
        let place = &text[error.span().unwrap_or_default()];
        format!("[{place}] {}", error.to_string().replace('\n', " | "))
    };
    error.diagnostics().iter().map(show).collect()
}

/// Everything that a file's theories and problems say, in prefix form.
fn contents(file: &File) -> String {
    let mut lines = Vec::new();
    for theory in &file.theories {
        let printer = Printer::new(&theory.signature).prefix();
        lines.extend(theory.axioms.iter().map(|axiom| printer.axiom(axiom)));
    }
    for problem in &file.problems {
        lines.push(Printer::new(&problem.theory.signature).prefix().problem(&problem.data));
    }
    lines.join("\n")
}

/// A term of the file's last signature, as `term : type`.
#[track_caller]
fn typed(file: &File, term: &str) -> String {
    let signature = file.signatures.last().unwrap();
    let term = Checker::new(signature).parse_term(term).unwrap();
    let printer = Printer::new(signature);
    format!("{} : {}", printer.open_term(&term), printer.ty(&term.terms, &term.metas, term.ty))
}
