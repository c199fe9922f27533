//! `sos solve`

mod json;
mod parallel;
mod results;
mod text;

use std::collections::HashMap;
use std::io::IsTerminal;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use sos_runtime::{
    DynSignature, Error, File, Notation, Options, Outcome, Statistics, StopReason, Unifiers,
};

use self::results::{Ending, Found};
use crate::arguments::Solve;
use crate::console::Console;
use crate::source::{Source, fail, fail_with_help};
use crate::tree::{Drawings, LONGEST_TERM, Tree};
use crate::{Problem, Reported, Status, count, interrupt};

/// How long a search runs before it shows progress.
const PATIENCE: Duration = Duration::from_millis(500);

/// What the problems of one run share.
struct Session<'a> {
    arguments: &'a Solve,
    source: &'a Source,
    options: Options,
    notation: Notation,
    console: &'a Arc<Console>,
    prints_answers: bool,
}

pub fn run(arguments: &Solve) -> Result<Status, Reported> {
    let options = arguments.options().map_err(fail)?;
    let (source, file) = Source::load(&arguments.file)?;
    let problems = select(&source, &file, arguments.problem.as_deref())?;
    let drawings = Drawings::open(&arguments.output, &arguments.file)?;
    // More threads than this only take memory.
    let threads = arguments.search.threads.get().min(256);
    let workers = threads.min(problems.len());
    Console::run(|console| {
        interrupt::catch(console.cancel.clone());
        let session = Session {
            arguments,
            source: &source,
            options: options.with_threads(threads / workers).with_cancel(console.cancel.clone()),
            notation: Notation::new().with_prefix(arguments.output.json),
            console,
            prints_answers: !drawings.use_standard_output(),
        };
        let results = parallel::in_order(&problems, workers, console, |problem, print| {
            session.solve(problem, print)
        });
        let (statuses, trees): (Vec<Status>, Vec<Option<Tree>>) = results.into_iter().unzip();
        drawings.write(&trees.into_iter().flatten().collect::<Vec<_>>(), console)?;
        Ok(statuses.into_iter().max().unwrap_or(Status::Success))
    })
}

fn select<'f>(
    source: &Source,
    file: &'f File,
    name: Option<&str>,
) -> Result<Vec<&'f Problem>, Reported> {
    if file.problems().is_empty() {
        return Err(fail(format!("`{}` has no problem to solve", source.name)));
    }
    let Some(name) = name else { return Ok(file.problems().iter().collect()) };
    // The name is read as the file was, so that its accents are composed too.
    let name = File::decode(name.as_bytes()).unwrap_or_else(|_| name.to_owned());
    file.problem(&name).map(|problem| vec![problem]).ok_or_else(|| {
        let mut listed: Vec<&str> =
            file.problems().iter().filter_map(Problem::name).take(20).collect();
        listed.extend((listed.len() < file.problems().len()).then_some("…"));
        let help = match file.nearest_problem(&name) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => format!("it has {}", listed.join(", ")),
        };
        fail_with_help(format!("`{}` has no problem `{name}`", source.name), help)
    })
}

impl Session<'_> {
    fn search(&self, problem: &Problem) -> Unifiers<DynSignature> {
        let mut options = self.options.clone();
        if std::io::stderr().is_terminal() {
            let (console, name) =
                (Arc::clone(self.console), problem.name().unwrap_or_default().to_owned());
            let next = Mutex::new(PATIENCE);
            options = options.with_progress(move |progress| {
                if let Ok(mut next) = next.lock()
                    && progress.elapsed >= *next
                {
                    *next = progress.elapsed + PATIENCE / 5;
                    console.show_progress(progress_line(&name, progress));
                }
            });
        }
        problem.unifiers_with(options)
    }

    fn solve(&self, problem: &Problem, print: &mut dyn FnMut(&str)) -> (Status, Option<Tree>) {
        let (output, notation) = (&self.arguments.output, self.notation);
        if self.prints_answers && !output.json {
            print(&text::heading(problem));
        }
        let mut search = self.search(problem);
        let (mut lines, mut drawn) = (String::new(), HashMap::new());
        while let Some(unifier) = search.next() {
            if let Some(leaf) = unifier.leaf().filter(|_| output.draws_tree()) {
                drawn
                    .insert(leaf, unifier.print(notation.with_max_bytes(LONGEST_TERM)).to_string());
            }
            if output.count || !self.prints_answers {
                continue;
            }
            let tree = output.trace.then(|| search.tree(notation)).flatten();
            let found = Found {
                unifier: unifier.print(notation),
                proof: output.proof.then(|| unifier.proof_with(&self.options).map_err(no_proof)),
                leaf: tree.as_ref().and_then(|tree| tree.node(unifier.leaf()?)),
            };
            lines.clear();
            match output.json {
                true => json::unifier(problem, &found, &mut lines),
                false => text::unifier(&found, &mut lines),
            }
            print(&lines);
        }
        self.console.hide_progress();
        let ending = self.ending(problem, &search);
        if self.prints_answers {
            print(&if output.json {
                json::ending(problem, &ending)
            } else {
                text::ending(&ending)
            });
        }
        let status = match &ending.outcome {
            _ if ending.statistics.unifiers > 0 => Status::Success,
            Outcome::Complete => Status::Refuted,
            _ => Status::Undecided,
        };
        let tree = search.tree(notation).filter(|_| output.draws_tree());
        (
            status,
            tree.map(|tree| Tree::new(problem, notation, &tree, drawn, text::summary(&ending))),
        )
    }

    fn ending(&self, problem: &Problem, search: &Unifiers<DynSignature>) -> Ending {
        let outcome = search.outcome().cloned().expect("the search has ended");
        let refutation = search.refutation_with(self.notation).filter(|_| outcome.is_complete());
        let line =
            |number| self.source.line(problem.constraint_span(number).unwrap_or_default().start);
        let refutation = refutation.map(|it| (line(it.constraint()), it));
        // A search that has given all that was asked of it needs no excuse in words.
        let is_full = outcome == Outcome::Stopped(StopReason::MaxUnifiers);
        let obstacle = (self.arguments.output.json || !is_full).then(|| search.obstacle());
        let obstacle = obstacle.flatten().map(|it| (line(it.constraint()), it));
        let minimal = self.arguments.minimal.then(|| search.is_minimal());
        Ending { outcome, minimal, statistics: search.statistics(), refutation, obstacle }
    }
}

fn no_proof(error: Error) -> String {
    error.stop_reason().map_or_else(|| error.to_string(), |it| format!("no proof yet: {it}"))
}

fn progress_line(name: &str, progress: &Statistics) -> String {
    let (unifiers, steps) = (count(progress.unifiers, "unifier"), count(progress.steps, "step"));
    let (memory, seconds) = (progress.memory >> 20, progress.elapsed.as_secs_f64());
    format!("{name}: {unifiers}, {steps}, {memory} MiB, {seconds:.1} s")
}
