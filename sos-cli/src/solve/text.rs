//! Results for people. They hold no times, so that they never vary.

use std::fmt::Write;

use sos_runtime::load::Problem;
use sos_runtime::{Outcome, proof};

use super::{Ending, Found, Refutation, remedy};
use crate::{count, tree};

pub(super) fn heading(problem: &Problem) -> String {
    format!("problem {} in {}\n", problem.data.name, problem.theory.name)
}

fn indent(title: &str, lines: &str, out: &mut String) {
    _ = writeln!(out, "    {title}:");
    lines.lines().for_each(|line| _ = writeln!(out, "      {line}"));
}

pub(super) fn unifier(problem: &Problem, found: &Found, out: &mut String) {
    _ = writeln!(out, "  {}", found.answer);
    if let Some(path) = &found.trace {
        indent("derivation", &tree::derivation(path), out);
    }
    match &found.proof {
        Some(Ok(proof)) => {
            indent("proof", &proof::render(&problem.theory, &problem.data, proof), out)
        }
        Some(Err(error)) => _ = writeln!(out, "    no proof: {error}"),
        None => {}
    }
}

/// The outcome on one line.
pub(super) fn summary(ending: &Ending) -> String {
    let (unifiers, steps) =
        (count(ending.unifiers, "unifier"), count(ending.statistics.steps, "step"));
    match (&ending.outcome, &ending.refutation) {
        (Outcome::Stopped(reason), _) => format!("stopped after {unifiers} and {steps}: {reason}"),
        (_, Some(Refutation { constraint, line, message, .. })) => {
            format!("no unifier: in constraint {constraint} (line {line}), {message}")
        }
        _ if ending.unifiers == 0 => format!("no unifier: every branch fails, in {steps}"),
        _ => format!("complete: {unifiers} in {steps}"),
    }
}

pub(super) fn ending(ending: &Ending) -> String {
    let mut lines = format!("  {}\n", summary(ending));
    if ending.minimal == Some(false) {
        lines += "  the set may not be minimal: it is undecided whether one unifier is an instance of another\n";
    }
    if let Outcome::Stopped(reason) = &ending.outcome
        && let Some(remedy) = remedy(reason)
    {
        _ = writeln!(lines, "  to go on, {remedy}");
    }
    lines
}
