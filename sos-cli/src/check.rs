//! `sos check`

use std::path::Path;

use crate::console::Console;
use crate::source::Source;
use crate::{Reported, Status, count};

pub fn run(path: &Path) -> Result<Status, Reported> {
    let (source, file) = Source::load(path)?;
    Console::run(|console| {
        for theory in file.theories() {
            let axioms = count(theory.axiom_names().len(), "axiom");
            console.print(&format!("theory {}: {axioms}\n", theory.name()));
            for line in theory.check_report().to_string().lines() {
                console.print(&format!("  {line}\n"));
            }
            for part in theory.recognized() {
                console.print(&format!("  recognised {part}\n"));
            }
        }
        console.print(&format!(
            "{} is well formed: {}, {}, {}\n",
            source.name,
            count(file.signatures().len(), "signature"),
            count(file.theories().len(), "theory"),
            count(file.problems().len(), "problem"),
        ));
        Ok(Status::Success)
    })
}
