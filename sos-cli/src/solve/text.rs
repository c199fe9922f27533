//! Results for people. They hold no times, so that they never vary.

use std::fmt::Write;

use sos_runtime::Outcome;

use super::results::{Ending, Found, remedy};
use crate::{Problem, count};

pub(super) fn heading(problem: &Problem) -> String {
    format!("problem {} in {}\n", problem.name().unwrap_or_default(), problem.theory().name())
}

fn indent(title: &str, lines: &str, out: &mut String) {
    _ = writeln!(out, "    {title}:");
    lines.lines().for_each(|line| _ = writeln!(out, "      {line}"));
}

pub(super) fn unifier(found: &Found<'_>, out: &mut String) {
    _ = writeln!(out, "  {}", found.unifier);
    if let Some(leaf) = found.leaf {
        indent("derivation", &(leaf.derivation() + "solved"), out);
    }
    match &found.proof {
        Some(Ok(proof)) => indent("proof", &proof.to_string(), out),
        Some(Err(error)) => _ = writeln!(out, "    no proof: {error}"),
        None => {}
    }
}

/// The outcome on one line.
pub(super) fn summary(ending: &Ending) -> String {
    let (unifiers, steps) =
        (count(ending.statistics.unifiers, "unifier"), count(ending.statistics.steps, "step"));
    match (&ending.outcome, &ending.refutation) {
        (Outcome::Stopped(reason), _) => format!("stopped after {unifiers} and {steps}: {reason}"),
        (_, Some((line, refutation))) => {
            let (constraint, message) = (refutation.constraint() + 1, refutation.explanation());
            format!("no unifier: in constraint {constraint} (line {line}), {message}")
        }
        _ if ending.statistics.unifiers == 0 => {
            format!("no unifier: every branch fails, in {steps}")
        }
        _ => format!("complete: {unifiers} in {steps}"),
    }
}

pub(super) fn ending(ending: &Ending) -> String {
    let mut lines = format!("  {}\n", summary(ending));
    if ending.minimal == Some(false) {
        lines += "  the set may not be minimal: it is undecided whether one unifier is an instance of another\n";
    }
    if let Some((line, obstacle)) = &ending.obstacle {
        _ = write!(lines, "  constraint {} (line {line}) kept it going", obstacle.constraint() + 1);
        lines.extend(obstacle.explanation().map(|explanation| format!("; {explanation}")));
        lines.push('\n');
    }
    if let Outcome::Stopped(reason) = &ending.outcome
        && let Some(remedy) = remedy(reason)
    {
        _ = writeln!(lines, "  to go on, {remedy}");
    }
    lines
}
