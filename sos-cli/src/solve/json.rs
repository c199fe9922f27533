//! Results as JSON Lines.

use serde::{Serialize, Serializer};
use serde_json::value::RawValue;
use sos_runtime::{Outcome, PrintedBinding};

use super::results::{Ending, Found, remedy};
use crate::Problem;
use crate::tree::{self, Node};

#[derive(Serialize)]
struct UnifierLine<'a> {
    problem: &'a str,
    #[serde(serialize_with = "bindings")]
    unifier: &'a [PrintedBinding],
    #[serde(serialize_with = "bindings", skip_serializing_if = "<[_]>::is_empty")]
    shared: &'a [PrintedBinding],
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<Vec<Node>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof: Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof_error: Option<&'a String>,
}

#[derive(Serialize)]
struct BindingObject<'a> {
    meta: &'a str,
    params: &'a [String],
    body: &'a str,
}

fn bindings<S: Serializer>(bindings: &[PrintedBinding], serializer: S) -> Result<S::Ok, S::Error> {
    let objects = bindings.iter().map(|it| BindingObject {
        meta: it.meta(),
        params: it.params(),
        body: it.body(),
    });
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
    #[serde(skip_serializing_if = "Option::is_none")]
    obstacle: Option<ObstacleObject<'a>>,
}

#[derive(Serialize)]
struct RefutationObject<'a> {
    constraint: usize,
    line: usize,
    cause: &'static str,
    message: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<Box<RawValue>>,
}

#[derive(Serialize)]
struct ObstacleObject<'a> {
    constraint: usize,
    line: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    axiom: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<&'a str>,
}

fn raw(saved: String) -> Box<RawValue> {
    RawValue::from_string(saved).expect("the library saves JSON")
}

fn line(object: &impl Serialize) -> String {
    let mut bytes = Vec::with_capacity(1024);
    serde_json::to_writer(&mut bytes, object).expect("strings and numbers are JSON");
    bytes.push(b'\n');
    String::from_utf8(bytes).expect("JSON is UTF-8")
}

pub(super) fn unifier(problem: &Problem, found: &Found<'_>, out: &mut String) {
    let proof = found.proof.as_ref().map(Result::as_ref);
    *out = line(&UnifierLine {
        problem: problem.name().unwrap_or_default(),
        unifier: found.unifier.bindings(),
        shared: found.unifier.shared(),
        trace: found.leaf.map(tree::path),
        proof: proof.and_then(Result::ok).map(|proof| raw(proof.save())),
        proof_error: proof.and_then(Result::err),
    });
}

pub(super) fn ending(problem: &Problem, ending: &Ending) -> String {
    let reason = match &ending.outcome {
        Outcome::Stopped(reason) => Some(reason),
        _ => None,
    };
    line(&OutcomeLine {
        problem: problem.name().unwrap_or_default(),
        outcome: if ending.outcome.is_complete() { "complete" } else { "stopped" },
        reason: reason.map(|reason| reason.code()),
        minimal: ending.minimal,
        unifiers: ending.statistics.unifiers,
        steps: ending.statistics.steps,
        micros: ending.statistics.elapsed.as_micros(),
        states: ending.statistics.states,
        memory: ending.statistics.memory,
        rule: reason.and_then(|reason| reason.rule()),
        help: reason.and_then(remedy),
        refutation: ending.refutation.as_ref().map(|(line, refutation)| RefutationObject {
            constraint: refutation.constraint() + 1,
            line: *line,
            cause: refutation.cause().code(),
            message: refutation.explanation(),
            model: refutation.model().map(|model| raw(model.save())),
        }),
        obstacle: ending.obstacle.as_ref().map(|(line, obstacle)| ObstacleObject {
            constraint: obstacle.constraint() + 1,
            line: *line,
            axiom: obstacle.axiom(),
            message: obstacle.explanation(),
        }),
    })
}
