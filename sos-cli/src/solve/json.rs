//! Results as JSON Lines.

use serde::{Serialize, Serializer};
use sos_kernel::Cause;
use sos_runtime::Outcome;
use sos_runtime::load::Problem;
use sos_syntax::print::Binding;

use super::{Ending, Found, remedy};
use crate::proof_json;
use crate::tree::Node;

#[derive(Serialize)]
struct UnifierLine<'a> {
    problem: &'a str,
    #[serde(serialize_with = "bindings")]
    unifier: &'a [Binding],
    #[serde(serialize_with = "bindings", skip_serializing_if = "<[_]>::is_empty")]
    shared: &'a [Binding],
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<&'a [Node]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof: Option<serde_json::Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof_error: Option<String>,
}

#[derive(Serialize)]
struct BindingObject<'a> {
    meta: &'a str,
    params: &'a [String],
    body: &'a str,
}

fn bindings<S: Serializer>(bindings: &[Binding], serializer: S) -> Result<S::Ok, S::Error> {
    let objects =
        bindings.iter().map(|Binding { meta, params, body }| BindingObject { meta, params, body });
    serializer.collect_seq(objects)
}

#[derive(Serialize)]
struct OutcomeLine<'a> {
    problem: &'a str,
    outcome: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    minimal: Option<bool>,
    unifiers: u64,
    steps: u64,
    micros: u128,
    states: u64,
    memory: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    rule: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    refutation: Option<RefutationObject<'a>>,
}

#[derive(Serialize)]
struct RefutationObject<'a> {
    constraint: usize,
    line: usize,
    cause: &'static str,
    message: &'a str,
}

fn line(object: &impl Serialize) -> String {
    let mut bytes = Vec::with_capacity(1024);
    serde_json::to_writer(&mut bytes, object).expect("strings and numbers are JSON");
    bytes.push(b'\n');
    String::from_utf8(bytes).expect("JSON is UTF-8")
}

pub(super) fn unifier(problem: &Problem, found: &Found, out: &mut String) {
    let proof = found.proof.as_ref().map(Result::as_ref);
    let write = |proof| proof_json::write(&problem.theory, &problem.data, proof);
    *out = line(&UnifierLine {
        problem: &problem.data.name,
        unifier: &found.answer.bindings,
        shared: &found.answer.shared,
        trace: found.trace.as_deref(),
        proof: proof.and_then(Result::ok).map(write),
        proof_error: proof.and_then(Result::err).map(ToString::to_string),
    });
}

pub(super) fn ending(problem: &Problem, ending: &Ending) -> String {
    let reason = match &ending.outcome {
        Outcome::Stopped(reason) => Some(reason),
        _ => None,
    };
    line(&OutcomeLine {
        problem: &problem.data.name,
        outcome: if ending.outcome.is_complete() { "complete" } else { "stopped" },
        reason: reason.map(|reason| reason.code()),
        minimal: ending.minimal,
        unifiers: ending.unifiers,
        steps: ending.statistics.steps,
        micros: ending.statistics.elapsed.as_micros(),
        states: ending.statistics.states,
        memory: ending.statistics.memory,
        rule: reason.and_then(|reason| reason.rule()),
        help: reason.and_then(remedy),
        refutation: ending.refutation.as_ref().map(|refutation| RefutationObject {
            constraint: refutation.constraint,
            line: refutation.line,
            cause: match refutation.cause {
                Cause::Clash => "clash",
                Cause::Cycle => "cycle",
                Cause::Escape(_) => "escape",
                Cause::NoRule => "no-rule",
            },
            message: &refutation.message,
        }),
    })
}
