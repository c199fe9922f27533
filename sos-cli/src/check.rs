//! `sos check`

use std::path::Path;

use crate::console::Console;
use crate::source::Source;
use crate::{Reported, Status, count};

pub fn run(path: &Path) -> Result<Status, Reported> {
    let (source, file) = Source::load(path)?;
    Console::run(|console| {
        for (theory, report) in file.theories.iter().zip(&file.reports) {
            console.print(&format!(
                "theory {}: {}\n",
                theory.name,
                count(theory.axioms.len(), "axiom")
            ));
            report.summary().iter().for_each(|line| console.print(&format!("  {line}\n")));
        }
        console.print(&format!(
            "{} is well formed: {}, {}, {}\n",
            source.name,
            count(file.signatures.len(), "signature"),
            count(file.theories.len(), "theory"),
            count(file.problems.len(), "problem"),
        ));
        Ok(Status::Success)
    })
}
