//! Minimal sets of unifiers, compared in size with Maude's.
//!
//! Needs `maude` on the path: `cargo test --test solver -- --ignored maude --nocapture`.

mod laws;
mod rows;
mod variants;

use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;
use sos_runtime::{File, Options};

fn pick<'a>(rng: &mut Rng, items: &[&'a str]) -> &'a str {
    items[rng.u32(..items.len() as u32) as usize]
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
    /// The number of unifiers that Maude gives for each problem.
    fn counts(&self, problems: &[String]) -> Vec<usize> {
        let mut maude = Command::new("maude")
            .args(["-no-banner", "-no-prelude", "-no-wrap", "-batch"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("this test needs `maude` on the path");
        let command = |it: &String| format!("{} {} .\n", self.command, it.replace(';', " /\\"));
        let script = self.module.to_owned() + &problems.iter().map(command).collect::<String>();
        let mut input = maude.stdin.take().unwrap();
        let writer = std::thread::spawn(move || input.write_all(script.as_bytes()).unwrap());
        let output = String::from_utf8(maude.wait_with_output().unwrap().stdout).unwrap();
        writer.join().unwrap();
        let count = |reply: &str| reply.lines().filter(|it| it.starts_with("Unifier ")).count();
        output.split(&format!("{} in T", self.command)).skip(1).map(count).collect()
    }

    /// Each search must end complete, with a set that is known to be minimal, and with proofs.
    fn run(&self, problems: &[String]) {
        let expected = self.counts(problems);
        assert_eq!(expected.len(), problems.len(), "Maude must answer each command");
        let file = File::parse(self.theory).unwrap();
        let options = Options::new().with_minimal(true).with_proofs(true).with_max_steps(200_000);
        let mut failures = Vec::new();
        for (problem, &count) in problems.iter().zip(&expected) {
            let body = format!("exists {}; {problem};", self.unknowns);
            let mut search =
                file.theories()[0].parse_problem(&body).unwrap().unifiers_with(options.clone());
            let proofs = search.by_ref().map(|it| it.proof().map_err(|it| it.to_string()));
            let found = proofs.collect::<Result<Vec<_>, _>>().map(|proofs| proofs.len());
            if found != Ok(count) || !search.is_minimal() || !search.is_complete() {
                let outcome = search.outcome();
                failures.push(format!("{problem}: Maude {count}, sos {found:?} {outcome:?}"));
            }
        }
        let solvable = expected.iter().filter(|&&count| count > 0).count();
        let (name, unifiers) = (self.name, expected.iter().sum::<usize>());
        println!("{name}: {} problems, {solvable} solvable, {unifiers} unifiers", problems.len());
        failures.sort_by_key(String::len);
        assert!(failures.is_empty(), "{name}: {} differ:\n{}", failures.len(), failures.join("\n"));
        assert!(solvable * 5 >= expected.len(), "{name}: too few problems have a unifier");
    }
}
