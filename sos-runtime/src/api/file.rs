//! The contents of a `.sos` file.

use std::path::Path;
use std::sync::Arc;

use once_cell::sync::Lazy;

use super::{DynSignature, Error, ErrorKind, Problem, Theory};
use crate::load;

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
}

impl File {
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

    /// The ready-made signatures and theories, which declarations name as `sos::Name`.
    pub fn library() -> &'static File {
        static LIBRARY: Lazy<File> = Lazy::new(|| File::new(load::library()));
        &LIBRARY
    }

    fn from_bytes(name: Option<&str>, bytes: &[u8]) -> Result<File, Error> {
        let text = load::decode(bytes).map_err(Error::invalid)?;
        let loaded = load::load(&text).map_err(|errors| Error::located(name, &text, &errors))?;
        Ok(File::new(&loaded))
    }

    fn new(loaded: &sos_syntax::load::File) -> File {
        let theory = |data: &Arc<sos_kernel::TheoryData>| {
            Theory::from_data(DynSignature(Arc::clone(&data.signature)), Arc::clone(data))
        };
        let theories: Vec<_> = loaded.theories.iter().map(theory).collect();
        let problems = loaded.problems.iter().map(|problem| {
            let own = theories.iter().find(|own| Arc::ptr_eq(own.data(), &problem.theory));
            let theory = own.cloned().unwrap_or_else(|| theory(&problem.theory));
            Problem::from_data(&theory, Arc::clone(&problem.data))
        });
        let problems = problems.collect();
        let signatures = loaded.signatures.iter().cloned().map(DynSignature).collect();
        File { signatures, theories, problems }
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
