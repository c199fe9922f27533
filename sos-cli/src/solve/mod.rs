//! `sos solve`

mod json;
mod parallel;
mod text;

use std::collections::HashMap;
use std::io::IsTerminal;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use sos_kernel::proof::Proof;
use sos_kernel::{Cause, TheoryData};
use sos_runtime::engine::{Compiled, Search};
use sos_runtime::load::{File, Problem};
use sos_runtime::{Options, Outcome, Statistics, StopReason, proof};
use sos_syntax::parse::{Diagnostic, Span};
use sos_syntax::print::{PrintedAnswer, Printer};

use crate::arguments::Solve;
use crate::console::Console;
use crate::source::{Source, fail};
use crate::tree::{self, Drawings, Node, Tree};
use crate::{Reported, Status, count, interrupt};

/// How long a search runs before it shows progress.
const PATIENCE: Duration = Duration::from_millis(500);

/// A unifier, with what was asked for beside it.
struct Found {
    answer: PrintedAnswer,
    proof: Option<Result<Proof, proof::ProofError>>,
    /// From the root of the search tree to the unifier.
    trace: Option<Vec<Node>>,
}

/// The end of one search.
struct Ending {
    outcome: Outcome,
    unifiers: u64,
    /// With `--minimal`, whether no unifier is an instance of another for certain.
    minimal: Option<bool>,
    statistics: Statistics,
    refutation: Option<Refutation>,
}

struct Refutation {
    /// Counted from 1.
    constraint: usize,
    line: usize,
    cause: Cause,
    message: String,
}

/// What the problems of one run share.
struct Session<'a> {
    arguments: &'a Solve,
    source: &'a Source,
    options: Options,
    /// Each theory is compiled once, by the first problem that needs it.
    compiled: HashMap<usize, OnceLock<Arc<Compiled>>>,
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
            compiled: problems
                .iter()
                .map(|problem| (key(&problem.theory), OnceLock::new()))
                .collect(),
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

fn key(theory: &Arc<TheoryData>) -> usize {
    Arc::as_ptr(theory).addr()
}

fn select<'f>(
    source: &Source,
    file: &'f File,
    name: Option<&str>,
) -> Result<Vec<&'f Problem>, Reported> {
    if file.problems.is_empty() {
        return Err(fail(format!("`{}` has no problem to solve", source.name)));
    }
    let Some(name) = name else { return Ok(file.problems.iter().collect()) };
    // The name is read as the file was, so that its accents are composed too.
    let name = sos_runtime::load::decode(name.as_bytes()).unwrap_or_else(|_| name.to_owned());
    file.problem(&name).map(|problem| vec![problem]).ok_or_else(|| {
        let names = file.problems.iter().map(|problem| &*problem.data.name);
        let mut listed: Vec<&str> = names.clone().take(20).collect();
        listed.extend((listed.len() < file.problems.len()).then_some("…"));
        let error =
            Diagnostic::new(Span::default(), format!("`{}` has no problem `{name}`", source.name));
        source.report(
            &error.with_nearest(&name, names).or_help(format!("it has {}", listed.join(", "))),
        )
    })
}

impl Session<'_> {
    fn search(&self, problem: &Problem) -> Search {
        let compile = || sos_runtime::confluence::compile(Arc::clone(&problem.theory));
        let compiled = Arc::clone(self.compiled[&key(&problem.theory)].get_or_init(compile));
        let mut options = self.options.clone();
        if std::io::stderr().is_terminal() {
            let (console, name) = (Arc::clone(self.console), problem.data.name.clone());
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
        Search::new(compiled, Arc::clone(&problem.data), options)
    }

    fn solve(&self, problem: &Problem, print: &mut dyn FnMut(&str)) -> (Status, Option<Tree>) {
        let (output, data) = (&self.arguments.output, &*problem.data);
        let printer = Printer::new(&problem.theory.signature);
        let printer = if output.json { printer.prefix() } else { printer };
        let answers = printer.answers(data);
        if self.prints_answers && !output.json {
            print(&text::heading(problem));
        }
        let mut search = self.search(problem);
        let (mut unifiers, mut lines, mut drawn) = (0, String::new(), HashMap::new());
        while let Some(answer) = search.next() {
            unifiers += 1;
            if let Some(leaf) = answer.leaf.filter(|_| output.draws_tree()) {
                drawn.insert(leaf, printer.clone().abridged(400).answer(data, &answer));
            }
            if output.count || !self.prints_answers {
                continue;
            }
            let path = search.tree().zip(answer.leaf).filter(|_| output.trace);
            let found = Found {
                answer: answers.parts(&answer),
                proof: output
                    .proof
                    .then(|| proof::prove(&problem.theory, data, &answer, &self.options)),
                trace: path.map(|(tree, leaf)| tree::path(&printer, problem, tree, leaf)),
            };
            lines.clear();
            let write = if output.json { json::unifier } else { text::unifier };
            write(problem, &found, &mut lines);
            print(&lines);
        }
        self.console.hide_progress();
        let ending = self.ending(problem, &printer, &search, unifiers);
        if self.prints_answers {
            print(&if output.json {
                json::ending(problem, &ending)
            } else {
                text::ending(&ending)
            });
        }
        let status = match &ending.outcome {
            _ if unifiers > 0 => Status::Success,
            Outcome::Complete => Status::Refuted,
            _ => Status::Undecided,
        };
        let tree = search.tree().filter(|_| output.draws_tree());
        (status, tree.map(|tree| Tree::new(&printer, problem, tree, drawn, text::summary(&ending))))
    }

    fn ending(
        &self,
        problem: &Problem,
        printer: &Printer<'_>,
        search: &Search,
        unifiers: u64,
    ) -> Ending {
        let outcome = search.outcome().cloned().expect("the search has ended");
        let refutation = search.refutation().filter(|_| outcome.is_complete()).map(|refutation| {
            let span = problem.spans.get(refutation.constraint).copied().unwrap_or_default();
            Refutation {
                constraint: refutation.constraint + 1,
                line: self.source.line(span.start),
                cause: refutation.cause,
                message: printer.cause(&problem.data, refutation.cause, &refutation.pair),
            }
        });
        let minimal = self.arguments.minimal.then(|| search.is_minimal());
        Ending { outcome, unifiers, minimal, statistics: search.statistics(), refutation }
    }
}

fn progress_line(name: &str, progress: &Statistics) -> String {
    let (unifiers, steps) = (count(progress.unifiers, "unifier"), count(progress.steps, "step"));
    let (memory, seconds) = (progress.memory >> 20, progress.elapsed.as_secs_f64());
    format!("{name}: {unifiers}, {steps}, {memory} MiB, {seconds:.1} s")
}

/// What would let a stopped search go on.
fn remedy(reason: &StopReason) -> Option<String> {
    Some(match reason.code() {
        "max-unifiers" => "raise --max-unifiers, or give --all".to_owned(),
        "max-steps" => "raise --max-steps, or give --timeout in its place".to_owned(),
        "no-iterate" => "use --strategy default".to_owned(),
        flag if flag == "timeout" || flag.starts_with("max-") => format!("raise --{flag}"),
        _ => return None,
    })
}
