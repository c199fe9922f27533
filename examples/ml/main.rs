//! A type checker for an ML with records, effects, units of measure and sized arrays.
//!
//! `cargo run --release --example ml -- FILE` prints the type of each definition. Without a file it
//! checks `tour.ml`. It has no unifier: each feature is a few axioms in `types.rs`.

mod infer;
mod show;
mod syntax;
#[cfg(test)]
mod tests;
mod types;

use std::io::Write;
use std::process::ExitCode;

use infer::Checker;
use syntax::{Error, Span};

/// The types of the definitions that check, and the errors.
#[derive(Default)]
struct Report {
    types: String,
    errors: String,
}

struct Source<'a> {
    file: &'a str,
    text: &'a str,
    /// Where each line starts.
    lines: Vec<usize>,
}

impl Source<'_> {
    fn explain(&self, Error { span, message, notes }: &Error) -> String {
        let notes = notes.iter().map(|(span, note)| self.point(span, &format!("note: {note}")));
        self.point(span, &format!("error: {message}")) + &String::from_iter(notes)
    }

    fn point(&self, span: &Span, message: &str) -> String {
        let number = self.lines.partition_point(|&start| start <= span.start);
        let (start, width) = (self.lines[number - 1], |text: &str| text.chars().count());
        let line = self.text[start..].lines().next().unwrap_or_default();
        let column = width(&self.text[start..span.start]);
        let marked = width(self.text[span.clone()].lines().next().unwrap_or_default());
        let marks = " ".repeat(column) + &"^".repeat(marked.max(1));
        format!("{}:{number}:{}: {message}\n  {line}\n  {marks}\n", self.file, column + 1)
    }
}

fn check(file: &str, text: &str) -> Report {
    let lines = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let (source, mut report) = (Source { file, text, lines }, Report::default());
    match syntax::parse(text).and_then(|bindings| Ok((bindings, Checker::new()?))) {
        Ok((bindings, mut checker)) => bindings.iter().for_each(|it| match checker.define(it) {
            Ok(ty) => report.types += &format!("{} : {ty}\n", it.name),
            Err(error) => report.errors += &source.explain(&error),
        }),
        Err(error) => report.errors = source.explain(&error),
    }
    report
}

/// On a stack for the deepest expression that the parser takes.
fn run(file: String, text: String) -> Report {
    let thread = std::thread::Builder::new().stack_size(syntax::MOST_DEPTH * (32 << 10));
    let thread = thread.spawn(move || check(&file, &text)).expect("a thread can be started");
    thread.join().expect("the checker does not panic")
}

fn main() -> ExitCode {
    let report = match std::env::args_os().nth(1) {
        None => run("tour.ml".to_owned(), include_str!("tour.ml").to_owned()),
        Some(path) => match (path.to_string_lossy(), std::fs::read_to_string(&path)) {
            (file, Ok(text)) => run(file.into_owned(), text),
            (file, Err(why)) => {
                Report { errors: format!("{file}: error: {why}\n"), ..Report::default() }
            }
        },
    };
    // A reader may close the pipe early.
    _ = std::io::stdout().write_all(report.types.as_bytes());
    eprint!("{}", report.errors);
    if report.errors.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
