//! Seeded properties of the solver. `SOS_SEEDS=5000` tries more seeds, and `SOS_SEEDS=17..18` one.

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use sos_kernel::AnswerData;
use sos_syntax::print::Printer;

use super::certify::{Coverage, coverage};
use super::prove;
use super::random::{Case, Family, case, seeds};
use crate::laws::Compiled;
use crate::search::Search;
use crate::search::widen::normalizes_alike;
use crate::{Options, Outcome, Strategy};

/// The most ground solutions of one problem that are compared with its unifiers.
const MAX_SOLUTIONS: usize = 12;

/// How often each property had something to judge.
#[derive(Debug, Default)]
struct Tally {
    problems: usize,
    complete: usize,
    proved: usize,
    planted: usize,
    planted_found: usize,
    /// The unifiers that a complete set was shown to cover, and those left undecided.
    covered: usize,
    undecided: usize,
}

struct Run {
    name: &'static str,
    answers: Vec<AnswerData>,
    printed: Vec<String>,
    outcome: Outcome,
}

struct Trial<'a> {
    case: &'a Case,
    compiled: Arc<Compiled>,
    tally: &'a mut Tally,
}

impl Trial<'_> {
    fn print(&self, answer: &AnswerData) -> String {
        Printer::new(&self.case.theory.signature).answer(&self.case.problem, answer)
    }

    fn search(&self, name: &'static str, options: &Options) -> Run {
        let mut search =
            Search::new(self.compiled.clone(), self.case.problem.clone(), options.clone());
        let answers: Vec<AnswerData> = search.by_ref().collect();
        let printed = answers.iter().map(|answer| self.print(answer)).collect();
        Run { name, answers, printed, outcome: search.outcome().expect("it has ended").clone() }
    }

    /// Searches, and checks that each unifier is new and passes the kernel.
    fn sound(&mut self, name: &'static str, options: Options) -> Result<Run, String> {
        let options = options.with_proofs(true);
        let run = self.search(name, &options);
        let mut seen = HashSet::new();
        for (answer, printed) in run.answers.iter().zip(&run.printed) {
            prove(&self.case.theory, &self.case.problem, answer, &options)
                .map_err(|error| format!("unproved ({name}): {printed}: {error}"))?;
            self.tally.proved += 1;
            // Two answers may differ in their types alone, which are not printed.
            let is_polymorphic =
                self.case.theory.signature.ops.iter().any(|op| !op.generics.is_empty());
            if !seen.insert(printed) && !is_polymorphic {
                return Err(format!("duplicate ({name}): {printed}"));
            }
        }
        Ok(run)
    }

    /// If the run claims to be complete, it must cover these unifiers.
    fn covers(&mut self, run: &Run, unifiers: &[AnswerData]) -> Result<(), String> {
        for unifier in unifiers.iter().filter(|_| run.outcome.is_complete()) {
            match coverage(&self.compiled, self.case, &run.answers, unifier) {
                Coverage::Covered => self.tally.covered += 1,
                Coverage::Unknown => {
                    self.tally.undecided += 1;
                    println!(
                        "undecided ({}): {} by {:?}\n{}",
                        run.name,
                        self.print(unifier),
                        run.printed,
                        self.case.text
                    );
                }
                Coverage::Missed => {
                    let (name, missed) = (run.name, self.print(unifier));
                    return Err(format!(
                        "false complete ({name}): {:?} misses {missed}",
                        run.printed
                    ));
                }
            }
        }
        Ok(())
    }

    fn judge(&mut self) -> Result<(), String> {
        let case = self.case;
        let options = Options::new().with_max_steps(1500).with_max_unifiers(24);
        let brief = Options::new().with_max_steps(200).with_max_unifiers(4);
        let default = self.sound("default", options.clone())?;
        let paper = self.sound("paper", brief.clone().with_strategy(Strategy::Paper))?;
        let pragmatic = self.sound("pragmatic", brief.with_strategy(Strategy::Pragmatic))?;
        self.tally.problems += 1;
        self.tally.complete += usize::from(default.outcome.is_complete());

        let (one, two) =
            (self.search("", &options), self.search("", &options.clone().with_threads(2)));
        if (&one.printed, &one.outcome) != (&two.printed, &two.outcome) {
            return Err(format!("threads differ: {:?} and {:?}", one.printed, two.printed));
        }

        // The rewriter tells which substitutions are solutions.
        let solves = |answer: &AnswerData| normalizes_alike(&self.compiled, &case.problem, answer);
        let mut solutions = Vec::new();
        if [&default, &paper, &pragmatic].iter().any(|run| run.outcome.is_complete()) {
            let all: Vec<_> =
                case.candidates().iter().map(|text| case.parse(text)).filter(solves).collect();
            solutions.extend(all.iter().step_by(all.len().div_ceil(MAX_SOLUTIONS).max(1)).cloned());
        }
        if let Some(planted) = case.planted.as_ref().map(|text| case.parse(text)).filter(solves) {
            let found = coverage(&self.compiled, case, &default.answers, &planted);
            self.tally.planted += 1;
            self.tally.planted_found += usize::from(found == Coverage::Covered);
            solutions.push(planted);
        }
        for run in [&default, &paper, &pragmatic] {
            self.covers(run, &solutions)?;
        }
        self.covers(&default, &paper.answers)?;
        self.covers(&default, &pragmatic.answers)?;
        self.covers(&paper, &default.answers)?;
        if default.outcome.is_complete() && default.answers.len() > 1 {
            let minimal = self.sound("minimal", options.with_minimal(true))?;
            self.covers(&minimal, &default.answers)?;
        }
        Ok(())
    }
}

/// Judges the family's cases. The search must reach `planted_percent` of the planted unifiers
/// within its limits, and must never call a set complete that misses one.
fn holds(family: Family, planted_percent: usize) {
    let (mut tally, mut failures) = (Tally::default(), Vec::new());
    for seed in seeds(40) {
        let case = case(family, seed);
        let result = catch_unwind(AssertUnwindSafe(|| {
            Trial {
                case: &case,
                compiled: crate::analysis::compile(case.theory.clone()),
                tally: &mut tally,
            }
            .judge()
        }));
        if let Err(failure) = result.unwrap_or_else(|_| Err("panic".to_owned())) {
            failures.push(format!("// {family:?} seed {seed}: {failure}\n{}", case.text));
        }
    }
    println!("{family:?}: {tally:?}");
    failures.sort_by_key(String::len);
    assert!(
        failures.is_empty(),
        "{} cases fail, shortest first:\n{}",
        failures.len(),
        failures.join("\n")
    );
    if tally.problems >= 40 {
        assert!(tally.planted_found * 100 >= tally.planted * planted_percent, "{tally:?}");
        assert!(
            tally.proved > 0 && tally.planted > 0 && tally.undecided * 10 <= tally.covered,
            "{tally:?}"
        );
    }
}

#[test]
fn free_signatures() {
    holds(Family::Free, 90);
}

#[test]
fn rules() {
    holds(Family::Rules, 70);
}

#[test]
fn typed_lambda_calculi() {
    holds(Family::Lambda, 70);
}

#[test]
fn diverging_rules() {
    holds(Family::Diverging, 50);
}

#[test]
fn commutativity_associativity_and_units() {
    holds(Family::Laws, 70);
}

#[test]
fn rules_modulo_laws() {
    holds(Family::Groups, 70);
}

#[test]
fn plain_equations() {
    holds(Family::Equations, 50);
}

#[test]
fn combined_theories() {
    holds(Family::Combined, 70);
}

#[test]
fn random_convergent_rules() {
    holds(Family::RandomRules, 70);
}

#[test]
fn random_equations() {
    holds(Family::RandomEquations, 50);
}
