//! Proving with plain equations, beside the E prover: `cargo bench --bench equations [-- FILE..]`.
//!
//! It prints Markdown, and fails if a prover cannot run or denies a problem, since all are true.
//! The variable `SOS` names the command to measure; without it, this builds the release one.

#[path = "../support/command.rs"]
mod command;
mod provers;
#[path = "../support/report.rs"]
#[allow(dead_code)]
mod report;
mod rules;
mod table;
mod tptp;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use provers::{E_MODES, Sos, eprover, scratch};
use report::Filter;
use sos_runtime::{DynSignature, File, Problem};
use table::{Entry, Table};

const FIRST_ORDER: &str = "first_order";
const SECOND_ORDER: &str = "second_order";

/// One file of problems.
struct Subject {
    set: &'static str,
    name: String,
    path: PathBuf,
}

impl Subject {
    fn all(set: &'static str) -> Result<Vec<Subject>, String> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/equations").join(set);
        let unreadable = |error| format!("cannot read {}: {error}", folder.display());
        let mut subjects = Vec::new();
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            let path = entry.map_err(unreadable)?.path();
            let name = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".sos"));
            subjects.extend(name.map(|name| Subject {
                set,
                name: name.into(),
                path: path.clone(),
            }));
        }
        subjects.sort_by(|one, other| one.name.cmp(&other.name));
        Ok(subjects)
    }

    fn label(&self) -> String {
        format!("{}/{}", self.set, self.name)
    }

    fn read(&self) -> Result<(String, File), String> {
        let text = fs::read_to_string(&self.path)
            .map_err(|error| format!("cannot read {}: {error}", self.path.display()))?;
        let file = File::parse(&text).map_err(|error| format!("{}: {error}", self.label()))?;
        Ok((text, file))
    }
}

fn name(problem: &Problem<DynSignature>) -> &str {
    problem.name().expect("a file names its problems")
}

fn main() -> ExitCode {
    let faults = run().unwrap_or_else(|fault| vec![fault]);
    faults.iter().for_each(|fault| eprintln!("error: {fault}"));
    if faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// The wrong answers, or what kept the measurement from running.
fn run() -> Result<Vec<String>, String> {
    let mut subjects = Subject::all(FIRST_ORDER)?;
    subjects.extend(Subject::all(SECOND_ORDER)?);
    let labels: Vec<_> = subjects.iter().map(Subject::label).collect();
    let filter = Filter::from_args(&labels.iter().map(String::as_str).collect::<Vec<_>>());
    let of = |set| subjects.iter().filter(move |it| it.set == set);
    let selected = |set| of(set).filter(|it| filter.selects(&it.label())).collect::<Vec<_>>();
    let sos = Sos::find()?;
    let mut faults = first_order(&sos, &selected(FIRST_ORDER))?.publish(FIRST_ORDER)?;
    faults.extend(second_order(&sos, &selected(SECOND_ORDER))?.publish(SECOND_ORDER)?);
    Ok(faults)
}

fn first_order(sos: &Sos, subjects: &[&Subject]) -> Result<Table, String> {
    let modes = E_MODES.map(|mode| format!("E `{mode}`"));
    let mut table = Table::new("sos", "E in either mode", modes.into());
    for subject in subjects {
        for problem in subject.read()?.1.problems() {
            let name = name(problem);
            let clauses = tptp::clauses(problem).map_err(|why| format!("{name}: {why}"))?;
            let path = scratch(&format!("{name}.p"), &clauses)?;
            let mut attempts = vec![sos.solve(&subject.path, name)?];
            for mode in E_MODES {
                attempts.push(eprover(mode, &path)?);
            }
            table.push(Entry { subject: subject.name.clone(), problem: name.into(), attempts });
        }
    }
    Ok(table)
}

fn second_order(sos: &Sos, subjects: &[&Subject]) -> Result<Table, String> {
    let mut table = Table::new("sos with `=`", "sos with `=>`", vec!["sos with `=>`".into()]);
    for subject in subjects {
        let (text, file) = subject.read()?;
        let with_rules = scratch(&format!("{}.sos", subject.name), &rules::orient(&text))?;
        for name in file.problems().iter().map(name) {
            let attempts = vec![sos.solve(&subject.path, name)?, sos.solve(&with_rules, name)?];
            table.push(Entry { subject: subject.name.clone(), problem: name.into(), attempts });
        }
    }
    Ok(table)
}
