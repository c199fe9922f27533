//! Loads a file, and checks what its rules promise.

pub use sos_syntax::load::{Problem, decode, decode_verbatim, library, utf8_or_windows_1252};
use sos_syntax::parse::Diagnostic;

use crate::confluence::{self, Report};

/// The checked contents of a file.
#[derive(Clone, Debug, Default)]
pub struct File {
    pub declared: sos_syntax::load::File,
    /// For each theory, what is known of its rules.
    pub reports: Vec<Report>,
}

impl std::ops::Deref for File {
    type Target = sos_syntax::load::File;

    fn deref(&self) -> &Self::Target {
        &self.declared
    }
}

/// Parses and checks a file. The errors are in the order of the source.
pub fn load(text: &str) -> Result<File, Vec<Diagnostic>> {
    let mut reports = Vec::new();
    let declared = sos_syntax::load::load(text, &mut |theory| {
        let mut report = confluence::check(theory);
        let faults = std::mem::take(&mut report.faults);
        reports.push(report);
        faults
    })?;
    Ok(File { declared, reports })
}

/// The same as [`load`], but takes what `=>` promises on trust.
pub fn load_unchecked(text: &str) -> Result<File, Vec<Diagnostic>> {
    let declared = sos_syntax::load::load(text, &mut |_| Vec::new())?;
    Ok(File { reports: vec![Report::default(); declared.theories.len()], declared })
}
