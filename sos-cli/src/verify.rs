//! Checks one line of saved answers.

use std::collections::{HashMap, HashSet};

use serde_json::Value as Json;
use sos_kernel::proof::{self as kernel, Proof, Symbol};
use sos_kernel::{AnswerData, Head, MetaId, OpId, ProblemData, SortId, TheoryData};
use sos_syntax::check::Checker;
use sos_syntax::print::{Binding, PrintedAnswer};

use crate::proof_json;

/// The pairs of nodes that are compared for any answer, and the extra for each of its nodes.
const BASE_WORK: usize = 1 << 20;
const WORK_PER_NODE: usize = 16;

/// What a line that holds turned out to be.
#[derive(Debug, PartialEq, Eq)]
pub enum Line {
    Verified {
        problem: String,
    },
    /// It is blank or gives an outcome, which no proof backs.
    Skipped,
}

/// Checks that the kernel accepts the line's proof, and that the proof is about the printed unifier.
pub fn line<'a>(
    line: &str,
    find: impl Fn(&str) -> Option<(&'a TheoryData, &'a ProblemData)>,
) -> Result<Line, String> {
    if line.trim().is_empty() {
        return Ok(Line::Skipped);
    }
    let json: Json = serde_json::from_str(line).map_err(|error| format!("not JSON: {error}"))?;
    let name = json["problem"].as_str().ok_or("the line names no problem")?;
    let (theory, problem) =
        find(name).ok_or_else(|| format!("the file has no problem `{}`", name.escape_debug()))?;
    match (json.get("unifier"), json.get("proof")) {
        (None, None) if json["outcome"].is_string() => Ok(Line::Skipped),
        (None, _) => Err("the line holds no unifier".to_owned()),
        (_, None) => {
            Err("the unifier has no proof; save it with `sos solve --json --proof`".to_owned())
        }
        (_, Some(proof)) => {
            let proof = proof_json::read(theory, problem, proof)?;
            kernel::check(theory, problem, &proof).map_err(|refusal| refusal.to_string())?;
            compare(problem, &printed_unifier(theory, problem, &json)?, &proof)?;
            Ok(Line::Verified { problem: name.to_owned() })
        }
    }
}

fn bindings(json: &Json) -> Option<Vec<Binding>> {
    let text = |json: &Json| json.as_str().map(str::to_owned);
    let binding = |json: &Json| {
        let params = json["params"].as_array()?.iter().map(text).collect::<Option<_>>()?;
        Some(Binding { meta: text(&json["meta"])?, params, body: text(&json["body"])? })
    };
    json.as_array()?.iter().map(binding).collect()
}

/// Whether a field stays within its place when the fields are joined into one text:
/// outside strings it has no `:=` and starts no comment, and it closes each string.
fn is_contained(field: &str) -> bool {
    let (mut in_string, mut chars) = (false, field.chars().peekable());
    while let Some(this) = chars.next() {
        match (this, chars.peek()) {
            ('"', _) => in_string = !in_string,
            ('\\', _) if in_string => _ = chars.next(),
            (':', Some('=')) | ('/', Some('/' | '*')) | ('#' | '≔', _) if !in_string => {
                return false;
            }
            _ => {}
        }
    }
    !in_string
}

fn printed_unifier(
    theory: &TheoryData,
    problem: &ProblemData,
    json: &Json,
) -> Result<AnswerData, String> {
    let shared = json.get("shared").map_or(Some(Vec::new()), bindings);
    let (bindings, shared) = bindings(&json["unifier"])
        .zip(shared)
        .filter(|(bindings, shared)| {
            let parts = bindings.iter().chain(shared);
            parts
                .flat_map(|it| it.params.iter().chain([&it.meta, &it.body]))
                .all(|it| is_contained(it))
        })
        .ok_or("the unifier is not a list of `meta`, `params` and `body`")?;
    let text = PrintedAnswer { bindings, shared, ..PrintedAnswer::default() }.to_string();
    let answer = Checker::new(&theory.signature).parse_answer(problem, &text);
    answer.map_err(|error| format!("the printed unifier is invalid: {}", error.message))
}

/// Checks that both unifiers are the same up to the names of fresh metavariables.
/// A type that the printed one leaves open may be any type in the proof's.
fn compare(problem: &ProblemData, printed: &AnswerData, proof: &Proof) -> Result<(), String> {
    let declared = problem.metas.len();
    let is_type = |meta: usize| match meta.checked_sub(declared) {
        Some(fresh) => printed.fresh[fresh].is_type(),
        None => problem.metas[meta].is_type(),
    };
    let (mut forth, mut back, mut seen) = (HashMap::new(), HashMap::new(), HashSet::new());
    let budget = BASE_WORK + WORK_PER_NODE * (proof.nodes.len() + printed.terms.len());
    for (number, decl) in problem.metas.iter().enumerate().filter(|(_, decl)| !decl.is_type()) {
        let differs =
            || format!("the printed value of `{}` is not the one that is proved", decl.name);
        let mut pending = match (printed.bindings[number], proof.bindings[number]) {
            (Some(term), Some(node)) => vec![(term, node)],
            (None, None) => continue,
            _ => return Err(differs()),
        };
        while let Some((term, node)) = pending.pop() {
            if !seen.insert((term, node)) {
                continue;
            }
            if seen.len() > budget {
                return Err("the unifier takes too much work to compare with its proof".to_owned());
            }
            let (args, node) = (printed.terms.args(term), &proof.nodes[node as usize]);
            let agrees = match (printed.terms.head(term), &node.symbol) {
                (Head::Meta(meta), _) if is_type(meta.index()) => continue,
                (Head::Meta(a), &Symbol::Meta(b)) if a.min(b).index() >= declared => {
                    *forth.entry(a).or_insert(b) == b && *back.entry(b).or_insert(a) == a
                }
                (Head::Meta(MetaId(a)), &Symbol::Meta(MetaId(b)))
                | (Head::Var(a), &Symbol::Var(b))
                | (Head::Op(OpId(a)), &Symbol::Op(OpId(b)))
                | (Head::Bind(a), &Symbol::Bind(b))
                | (Head::Sort(SortId(a)), &Symbol::Sort(SortId(b))) => a == b,
                (Head::Literal(id), Symbol::Literal(literal)) => {
                    *printed.terms.literal(id) == **literal
                }
                _ => false,
            };
            if !agrees || args.len() != node.children.len() {
                return Err(differs());
            }
            pending.extend(args.iter().copied().zip(node.children.iter().copied()));
        }
    }
    Ok(())
}
