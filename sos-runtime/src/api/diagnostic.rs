//! Errors and warnings with their places in a text.

use std::fmt;
use std::ops::Range;

use sos_syntax::parse::{self, Span};

/// One error or warning in a text, from [`Error::diagnostics`](crate::Error::diagnostics) or
/// [`File::warnings`](crate::File::warnings).
///
/// A span counts bytes. For a file they are those of the text that
/// [`File::decode`](crate::File::decode) gives, which leaves plain UTF-8 as it is.
///
/// ```
/// use sos_runtime::File;
///
/// let text = "signature Nat { type Nat; op succ(Nt) -> Nat; }";
/// let error = File::parse(text).unwrap_err();
/// let first = &error.diagnostics()[0];
/// assert_eq!(first.message(), "unknown type `Nt`");
/// assert_eq!(&text[first.span().unwrap()], "Nt");
/// assert_eq!(first.location(), (1, 35));
/// assert_eq!(first.help(), Some("did you mean `Nat`?"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    inner: parse::Diagnostic,
    location: (usize, usize),
}

pub(super) fn range(span: Span) -> Option<Range<usize>> {
    (span != Span::default()).then(|| span.range())
}

impl Diagnostic {
    /// Finds the lines and columns, in one pass over `text` if the list is in its order.
    pub(super) fn locate(text: &str, list: &[parse::Diagnostic]) -> Vec<Diagnostic> {
        let (mut at, mut location) = (0, (1, 1));
        let locate = |inner: &parse::Diagnostic| {
            let start = inner.span.start as usize;
            if start < at {
                (at, location) = (0, (1, 1));
            }
            for c in text.get(at..start).unwrap_or(&text[at..]).chars() {
                location = match c {
                    '\n' if text[..at].ends_with('\r') => location,
                    '\n' | '\r' => (location.0 + 1, 1),
                    _ => (location.0, location.1 + 1),
                };
                at += c.len_utf8();
            }
            Diagnostic { inner: inner.clone(), location }
        };
        list.iter().map(locate).collect()
    }

    /// What is wrong, on one line.
    pub fn message(&self) -> &str {
        &self.inner.message
    }

    /// The bytes at fault, unless it concerns the whole text.
    pub fn span(&self) -> Option<Range<usize>> {
        range(self.inner.span)
    }

    /// The line and the column at which it starts, both counted from 1.
    pub fn location(&self) -> (usize, usize) {
        self.location
    }

    /// Further facts, such as the two normal forms of a term.
    pub fn notes(&self) -> &[String] {
        &self.inner.notes
    }

    /// How to mend it.
    pub fn help(&self) -> Option<&str> {
        self.inner.help.as_deref()
    }

    /// A second place that explains it, with a label such as "first declared here".
    pub fn related(&self) -> Option<(Range<usize>, &str)> {
        let (span, label) = self.inner.related.as_ref()?;
        Some((range(*span)?, label))
    }
}

/// The message, then the notes and the help, each on a line.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.fmt(f)
    }
}
