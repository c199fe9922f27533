//! Reads a file, and reports errors and warnings with their place in it.

use std::io::{self, Read, Write};
use std::ops::Range;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use sos_runtime::{Diagnostic, Error, File};

use crate::Reported;

/// The bytes of a line that are shown before a place, and of the place itself.
const WINDOW: usize = 2_000;

/// Prints an error that has no place in a file.
pub fn fail(message: impl Into<String>) -> Reported {
    print(Group::with_title(Level::ERROR.primary_title(message.into())));
    Reported
}

/// The same as [`fail`], with a way out.
pub fn fail_with_help(message: String, help: String) -> Reported {
    print(
        Group::with_title(Level::ERROR.primary_title(message)).element(Level::HELP.message(help)),
    );
    _ = writeln!(io::stderr());
    Reported
}

fn print(group: Group<'_>) {
    _ = writeln!(anstream::stderr(), "{}", Renderer::styled().render(&[group]));
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn display_name(path: &Path) -> String {
    if is_standard_stream(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

pub fn unreadable(path: &Path, fault: impl std::fmt::Display) -> Reported {
    fail(format!("cannot read `{}`: {fault}", display_name(path)))
}

pub fn open(path: &Path) -> Result<Box<dyn Read>, Reported> {
    if is_standard_stream(path) {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(std::fs::File::open(path).map_err(|error| unreadable(path, error))?))
}

/// All of `input`, decoded.
pub fn read_text(
    path: &Path,
    input: impl Read,
    decode: fn(&[u8]) -> Result<String, Error>,
) -> Result<String, Reported> {
    let mut bytes = Vec::new();
    let read = input.take(File::MAX_BYTES as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|error| unreadable(path, error))?;
    decode(&bytes).map_err(|fault| unreadable(path, fault))
}

pub struct Source {
    pub name: String,
    text: String,
    line_starts: Vec<usize>,
}

impl Source {
    /// Reads, parses and checks a file.
    pub fn load(path: &Path) -> Result<(Source, File), Reported> {
        let text = read_text(path, open(path)?, File::decode)?;
        let breaks = text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        let source = Source { name: display_name(path), text, line_starts };
        let file = File::parse(&source.text).map_err(|error| {
            let errors = error.diagnostics();
            if errors.is_empty() {
                return unreadable(path, error);
            }
            errors.iter().for_each(|error| source.show(Level::ERROR, error));
            let more = if errors.len() >= File::MAX_ERRORS { ", and perhaps more" } else { "" };
            fail(format!("`{}` has {}{more}", source.name, crate::count(errors.len(), "error")))
        })?;
        if file.signatures().is_empty() && file.theories().is_empty() && file.problems().is_empty()
        {
            let name = &source.name;
            return Err(fail(format!(
                "`{name}` is empty: it declares no signature, theory or problem"
            )));
        }
        file.warnings().iter().for_each(|warning| source.show(Level::WARNING, warning));
        Ok((source, file))
    }

    /// The line of a byte, counted from 1.
    pub fn line(&self, at: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= at)
    }

    /// `FILE:LINE:COLUMN`
    fn place(&self, span: &Range<usize>) -> String {
        let line = self.line(span.start);
        let column = self.text[self.line_starts[line - 1]..span.start].chars().count() + 1;
        format!("{}:{line}:{column}", self.name)
    }

    /// The lines of `span`, or a window on them if they are very long, and where that starts.
    fn excerpt(&self, span: &Range<usize>) -> (usize, &str) {
        let first = self.line_starts[self.line(span.start) - 1];
        let after = self.line_starts.get(self.line(span.end.saturating_sub(1).max(span.start)));
        let boundary =
            |at: usize| (0..=at).rfind(|&at| self.text.is_char_boundary(at)).unwrap_or(0);
        let start = boundary(first.max(span.start.saturating_sub(WINDOW)));
        let end = after.map_or(self.text.len(), |after| after - 1);
        let end = boundary(end.min(span.start + WINDOW));
        (start, &self.text[start..end])
    }

    fn show(&self, level: Level<'_>, error: &Diagnostic) {
        let mut title = error.message().to_owned();
        let mut shown = None;
        let mut related = error.related();
        if let Some(span) = &error.span() {
            let (start, text) = self.excerpt(span);
            let within = |span: &Range<usize>| {
                let from = span.start.checked_sub(start).filter(|&at| at <= text.len())?;
                Some(from..text.len().min(span.end - start))
            };
            let line = self.line(span.start);
            let mut snippet = Snippet::source(text).line_start(line);
            // The renderer counts columns from the start of the excerpt.
            if start == self.line_starts[line - 1] {
                snippet = snippet.path(&self.name);
            } else {
                title = format!("{}: {title}", self.place(span));
            }
            snippet = snippet.annotations(within(span).map(|at| AnnotationKind::Primary.span(at)));
            if let Some((span, label)) = &related
                && let Some(at) = within(span)
            {
                snippet = snippet.annotation(AnnotationKind::Context.span(at).label(*label));
                related = None;
            }
            shown = Some(snippet);
        }
        let mut group = Group::with_title(level.primary_title(title)).elements(shown);
        if let Some((span, label)) = &related {
            group = group.element(Level::NOTE.message(format!("{label}: {}", self.place(span))));
        }
        group = group.elements(error.notes().iter().map(|note| Level::NOTE.message(note)));
        print(group.elements(error.help().map(|help| Level::HELP.message(help))));
        _ = writeln!(io::stderr());
    }
}
