//! The ways to print.

use sos_syntax::print::Printer;

/// How unifiers, problems and traces are written. The default is that of `Display`.
///
/// ```
/// use sos_runtime::{File, Notation};
///
/// let file = File::parse(
///     "signature Lists {
///          type S, List<A>;
///          op s -> S;
///          op nil<A> -> List<A>;
///          #[infix(+, right, 5)] op cons<A>(A, List<A>) -> List<A>;
///      }
///      theory Free for Lists {}
///      problem p in Free { exists L: List<S>; L =? s + nil; }",
/// )?;
/// let unifier = file.problems()[0].unifiers().next().unwrap();
/// let text = |notation| unifier.print(notation).bindings()[0].body().to_owned();
/// assert_eq!(text(Notation::new()), "s + nil");
/// assert_eq!(text(Notation::new().with_prefix(true)), "cons(s, nil)");
/// assert_eq!(text(Notation::new().with_types(true)), "cons<S>(s, nil<S>)");
/// assert_eq!(text(Notation::new().with_max_bytes(2)), "s + …");
/// # Ok::<(), sos_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Notation {
    prefix: bool,
    types: bool,
    max_bytes: Option<usize>,
}

impl Notation {
    /// The default.
    pub fn new() -> Self {
        Self::default()
    }

    /// For programs to read: no infix symbols, and shared parts are named only past a million nodes.
    pub fn with_prefix(self, prefix: bool) -> Self {
        Notation { prefix, ..self }
    }

    /// For debugging: each operator and literal shows its types, and in unifiers and traces each
    /// metavariable too: `H1<[List<S>]S>[nil<S>]`. An open type is `?` and a number. No parser reads this.
    pub fn with_types(self, types: bool) -> Self {
        Notation { types, ..self }
    }

    /// Ends each term with `…` after about this many bytes. By default only traces and refutations
    /// are cut, after 400.
    pub fn with_max_bytes(self, bytes: usize) -> Self {
        Notation { max_bytes: Some(bytes), ..self }
    }

    pub(super) fn apply(self, mut printer: Printer<'_>) -> Printer<'_> {
        if self.prefix {
            printer = printer.prefix();
        }
        if self.types {
            printer = printer.with_types();
        }
        // The printer takes the greatest number for no choice at all.
        self.max_bytes.into_iter().fold(printer, |it, bytes| it.abridged(bytes.min(usize::MAX - 1)))
    }
}
