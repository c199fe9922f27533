//! Where `--html` and `--dot` write.

use std::fs;
use std::path::Path;

use same_file::Handle;

use super::{Tree, dot, html};
use crate::Reported;
use crate::arguments::Output;
use crate::console::Console;
use crate::source::{fail, is_standard_stream};

type Render = fn(&[Tree]) -> String;

pub struct Drawings<'a> {
    targets: Vec<(&'a Path, Render)>,
}

fn unwritable(path: &Path, fault: impl std::fmt::Display) -> Reported {
    fail(format!("cannot write `{}`: {fault}", path.display()))
}

/// Only a regular file is opened, since opening a pipe may block.
fn identity(path: &Path) -> Option<Handle> {
    (!is_standard_stream(path) && path.is_file()).then(|| Handle::from_path(path).ok())?
}

fn is_same_file(left: &Path, right: &Path) -> bool {
    left == right || identity(left).is_some_and(|left| identity(right) == Some(left))
}

/// Also through a link, or a redirection of standard input.
fn is_input(path: &Path, input: &Path) -> bool {
    match is_standard_stream(input) {
        true => identity(path).is_some_and(|file| Handle::stdin().ok() == Some(file)),
        false => is_same_file(path, input),
    }
}

impl<'a> Drawings<'a> {
    /// Tries each file now, so that no search is wasted on one that cannot be written.
    pub fn open(output: &'a Output, input: &Path) -> Result<Drawings<'a>, Reported> {
        if output.html.as_ref().zip(output.dot.as_ref()).is_some_and(|(a, b)| is_same_file(a, b)) {
            return Err(fail("--html and --dot cannot write to the same place"));
        }
        let targets = [(&output.html, html::render as Render), (&output.dot, dot::render)];
        let targets: Vec<(&Path, Render)> = targets
            .into_iter()
            .filter_map(|(path, render)| Some((path.as_deref()?, render)))
            .collect();
        for &(path, _) in &targets {
            if is_standard_stream(path) {
                if output.json || output.trace || output.proof {
                    let flags = "--json, --trace or --proof";
                    return Err(fail(format!("with {flags}, the tree needs a file of its own")));
                }
            } else if is_input(path, input) || path.extension().is_some_and(|end| end == "sos") {
                return Err(unwritable(path, "the tree would replace a source file"));
            } else {
                let opened = fs::OpenOptions::new().create(true).append(true).open(path);
                opened.map_err(|error| unwritable(path, error))?;
            }
        }
        Ok(Drawings { targets })
    }

    pub fn use_standard_output(&self) -> bool {
        self.targets.iter().any(|(path, _)| is_standard_stream(path))
    }

    pub fn write(&self, trees: &[Tree], console: &Console) -> Result<(), Reported> {
        for &(path, render) in &self.targets {
            if is_standard_stream(path) {
                console.print(&render(trees));
            } else {
                fs::write(path, render(trees)).map_err(|error| unwritable(path, error))?;
            }
        }
        Ok(())
    }
}
