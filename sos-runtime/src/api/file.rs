//! The contents of a `.sos` file.

use std::path::Path;
use std::sync::Arc;

use once_cell::sync::Lazy;
use rustc_hash::FxHashMap;
use sos_kernel::TheoryData;
use sos_syntax::{load, parse};

use super::{CheckReport, Diagnostic, DynSignature, Error, ErrorKind, Problem, Theory};
use crate::analysis;

/// The checked signatures, theories and problems of a `.sos` text.
///
/// ```
/// use sos_runtime::File;
///
/// let file = File::parse(
///     "signature Trees { type T; op leaf -> T; op node(T, T) -> T; }
///      theory Free for Trees {}
///      problem p in Free { exists X: T; node(X, leaf) =? node(leaf, X); }",
/// )?;
/// let unifier = file.problem("p").unwrap().unifiers().next().unwrap();
/// assert_eq!(unifier.to_string(), "X := leaf");
/// # Ok::<(), sos_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct File {
    signatures: Vec<DynSignature>,
    theories: Vec<Theory<DynSignature>>,
    problems: Vec<Problem<DynSignature>>,
    warnings: Vec<Diagnostic>,
}

impl File {
    /// The most bytes that a file may have.
    pub const MAX_BYTES: usize = parse::MAX_BYTES;
    /// The number of errors after which the check gives up.
    pub const MAX_ERRORS: usize = parse::MAX_ERRORS;

    /// Checks a text. The error lists each fault with its line and column.
    pub fn parse(text: &str) -> Result<File, Error> {
        File::from_bytes(None, text.as_bytes())
    }

    /// Reads and checks a file, in any encoding that the `sos` command reads.
    pub fn read(path: impl AsRef<Path>) -> Result<File, Error> {
        let name = path.as_ref().display().to_string();
        let unreadable = |error| Error::new(ErrorKind::Io, format!("cannot read {name}: {error}"));
        File::from_bytes(Some(&name), &std::fs::read(path).map_err(unreadable)?)
    }

    /// The text of a file however it was saved, with `\n` for each line ending and with accents
    /// composed. The spans of a [`Diagnostic`] refer to this text.
    ///
    /// ```
    /// use sos_runtime::File;
    ///
    /// assert_eq!(File::decode(b"// caf\xe9\r\n")?, "// café\n");
    /// assert_eq!(File::decode(b"\xff\xfeo\0p\0")?, "op");
    /// # Ok::<(), sos_runtime::Error>(())
    /// ```
    pub fn decode(bytes: &[u8]) -> Result<String, Error> {
        load::decode(bytes).map_err(Error::invalid)
    }

    /// The same as [`File::decode`], but leaves line endings and accents as they were saved.
    ///
    /// UTF-16 and UTF-32 are known by their byte-order mark, or else by their zero bytes. In other
    /// files, a byte that is not UTF-8 is read as Windows-1252.
    pub fn decode_verbatim(bytes: &[u8]) -> Result<String, Error> {
        load::decode_verbatim(bytes).map_err(Error::invalid)
    }

    /// The ready-made signatures and theories, which declarations name as `sos::Name`.
    pub fn library() -> &'static File {
        static LIBRARY: Lazy<File> =
            Lazy::new(|| File::new(load::library().clone(), Vec::new(), ""));
        &LIBRARY
    }

    fn from_bytes(name: Option<&str>, bytes: &[u8]) -> Result<File, Error> {
        let (text, mut reports) = (File::decode(bytes)?, Vec::new());
        let loaded = load::load(&text, &mut |theory| {
            let mut report = analysis::check(theory);
            let faults = std::mem::take(&mut report.faults);
            reports.push(CheckReport(report));
            faults
        });
        let loaded = loaded.map_err(|errors| Error::located(name, &text, &errors))?;
        Ok(File::new(loaded, reports, &text))
    }

    fn new(loaded: load::File, reports: Vec<CheckReport>, text: &str) -> File {
        // Problems share their theory, so that it is compiled once.
        let mut known = FxHashMap::default();
        let mut theory = |data: &Arc<TheoryData>| {
            let signature = DynSignature(Arc::clone(&data.signature));
            let new = || Theory::from_data(signature, Arc::clone(data));
            known.entry(Arc::as_ptr(data)).or_insert_with(new).clone()
        };
        let mut reports = reports.into_iter();
        let checked = |data| reports.next().into_iter().fold(theory(data), Theory::with_report);
        let theories = loaded.theories.iter().map(checked).collect();
        let problem = |it: load::Problem| Problem::located(&theory(&it.theory), it.data, it.spans);
        File {
            theories,
            problems: loaded.problems.into_iter().map(problem).collect(),
            signatures: loaded.signatures.into_iter().map(DynSignature).collect(),
            warnings: Diagnostic::locate(text, &loaded.warnings),
        }
    }

    /// What is valid but was probably not meant.
    ///
    /// ```
    /// let file = sos_runtime::File::parse(
    ///     "signature Nat { type N; op zero -> N; op add(N, N) -> N; }
    ///      theory Unit for Nat { unit: add(Zero, X) = X; }",
    /// )?;
    /// assert!(file.warnings()[0].message().starts_with("`Zero` is a metavariable here"));
    /// # Ok::<(), sos_runtime::Error>(())
    /// ```
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The signature of this name.
    pub fn signature(&self, name: &str) -> Option<DynSignature> {
        self.signatures.iter().find(|signature| signature.0.name == name).cloned()
    }

    /// The theory of this name.
    pub fn theory(&self, name: &str) -> Option<&Theory<DynSignature>> {
        self.theories.iter().find(|theory| theory.name() == name)
    }

    /// The problem of this name.
    pub fn problem(&self, name: &str) -> Option<&Problem<DynSignature>> {
        self.problems.iter().find(|problem| problem.name() == Some(name))
    }

    /// The name of a problem that `name` may be a misspelling of.
    pub fn nearest_problem(&self, name: &str) -> Option<&str> {
        parse::nearest(name, self.problems.iter().filter_map(Problem::name))
    }

    /// The signatures, in the order of the text.
    pub fn signatures(&self) -> &[DynSignature] {
        &self.signatures
    }

    /// The theories, in the order of the text.
    pub fn theories(&self) -> &[Theory<DynSignature>] {
        &self.theories
    }

    /// The problems, in the order of the text.
    pub fn problems(&self) -> &[Problem<DynSignature>] {
        &self.problems
    }
}
