//! Minimal sets of unifiers, compared in size with Maude's.
//!
//! Needs `maude` on the path: `cargo test --test solver -- --ignored maude --nocapture`.

mod laws;
mod rows;
mod variants;

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use fastrand::Rng;
use sos_runtime::{File, Options};

fn pick<'a>(rng: &mut Rng, items: &[&'a str]) -> &'a str {
    items[rng.u32(..items.len() as u32) as usize]
}

/// Maude can take hours on a small problem.
const PATIENCE: Duration = Duration::from_secs(1);

struct Maude {
    process: Child,
    lines: Receiver<String>,
}

impl Maude {
    fn start(module: &str) -> Maude {
        let mut process = Command::new("maude")
            .args(["-no-banner", "-no-prelude", "-no-wrap", "-no-advise", "-batch"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .expect("this test needs `maude` on the path");
        let (output, (sender, lines)) = (BufReader::new(process.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            output.lines().map_while(Result::ok).try_for_each(|it| sender.send(it))
        });
        let mark = "fmod MARK is sort Mark . op done : -> Mark . endfm";
        writeln!(process.stdin.as_mut().unwrap(), "{module}{mark}").unwrap();
        Maude { process, lines }
    }

    fn count(&mut self, command: &str) -> Option<usize> {
        writeln!(self.process.stdin.as_mut()?, "{command} .\nparse in MARK : done .").ok()?;
        let mut count = 0;
        loop {
            match self.lines.recv_timeout(PATIENCE).ok()? {
                line if line == "Mark: done" => return Some(count),
                line => count += usize::from(line.starts_with("Unifier ")),
            }
        }
    }
}

impl Drop for Maude {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

/// One theory in both languages, with the same names.
struct Comparison<'a> {
    name: &'a str,
    theory: &'a str,
    unknowns: &'a str,
    /// A module `T`.
    module: &'a str,
    command: &'a str,
}

impl Comparison<'_> {
    /// The number of unifiers that Maude gives for each problem, unless it crashes or takes long.
    fn counts(&self, problems: &[String]) -> Vec<Option<usize>> {
        let mut maude = Maude::start(self.module);
        let count = |problem: &String| {
            let count =
                maude.count(&format!("{} in T : {}", self.command, problem.replace(';', " /\\")));
            if count.is_none() {
                maude = Maude::start(self.module);
            }
            count
        };
        problems.iter().map(count).collect()
    }

    /// Each search must end complete, with a set that is known to be minimal, and with proofs.
    fn run(&self, problems: &[String]) {
        let counts = self.counts(problems);
        let expected: Vec<usize> = counts.iter().flatten().copied().collect();
        assert!(expected.len() * 2 > problems.len(), "Maude must answer most commands");
        let file = File::parse(self.theory).unwrap();
        let options = Options::new().with_minimal(true).with_proofs(true).with_max_steps(200_000);
        let mut failures = Vec::new();
        for (problem, &count) in problems.iter().zip(&counts) {
            let body = format!("exists {}; {problem};", self.unknowns);
            let mut search =
                file.theories()[0].parse_problem(&body).unwrap().unifiers_with(options.clone());
            let proofs = search.by_ref().map(|it| it.proof().map_err(|it| it.to_string()));
            let found = proofs.collect::<Result<Vec<_>, _>>().map(|proofs| proofs.len());
            let agrees = found.as_ref().is_ok_and(|&found| count.is_none_or(|it| it == found));
            if !agrees || !search.is_minimal() || !search.is_complete() {
                let outcome = search.outcome();
                failures.push(format!("{problem}: Maude {count:?}, sos {found:?} {outcome:?}"));
            }
        }
        let solvable = expected.iter().filter(|&&count| count > 0).count();
        let (name, unifiers) = (self.name, expected.iter().sum::<usize>());
        let (all, answered) = (problems.len(), expected.len());
        println!("{name}: Maude answers {answered} of {all}, {solvable} with {unifiers} unifiers");
        failures.sort_by_key(String::len);
        assert!(failures.is_empty(), "{name}: {} differ:\n{}", failures.len(), failures.join("\n"));
        assert!(solvable * 8 >= expected.len(), "{name}: too few problems have a unifier");
    }
}
