//! Checks one line of saved answers.

use std::collections::HashMap;

use serde_json::Value as Json;
use serde_json::value::RawValue;
use sos_runtime::{DynSignature, Model, Problem, Proof};

/// What a line that holds turned out to be.
#[derive(Debug, PartialEq, Eq)]
pub enum Line {
    Verified,
    /// It has a model in which its problem has no solution.
    Refutes,
    /// It is blank or gives an outcome, which no proof backs.
    Skipped,
}

/// Checks that the kernel accepts the line's proof, and that the proof is about the printed unifier.
/// On an outcome line, it checks the model.
pub fn line<'a>(
    line: &str,
    find: impl Fn(&str) -> Option<&'a Problem<DynSignature>>,
) -> Result<Line, String> {
    if line.trim().is_empty() {
        return Ok(Line::Skipped);
    }
    // The whole line is read again, so that the column counts from its start.
    let not_json =
        |error| format!("not JSON: {}", serde_json::from_str::<Json>(line).err().unwrap_or(error));
    // The proof is most of the line, and stays text until the library reads it.
    let fields: HashMap<String, &RawValue> = serde_json::from_str(line)
        .or_else(|_| serde_json::from_str::<Json>(line).map(|_| HashMap::new()))
        .map_err(not_json)?;
    let field = |key: &str| {
        let value = fields.get(key).map(|raw| serde_json::from_str::<Json>(raw.get()));
        value.transpose().map_err(not_json)
    };
    let name = field("problem")?.unwrap_or_default();
    let name = name.as_str().ok_or("the line names no problem")?;
    let problem =
        find(name).ok_or_else(|| format!("the file has no problem `{}`", name.escape_debug()))?;
    match (field("unifier")?, fields.get("proof")) {
        (None, None) if field("outcome")?.is_some_and(|it| it.is_string()) => {
            let refutation = field("refutation")?.unwrap_or_default();
            let Some(model) = refutation.get("model") else { return Ok(Line::Skipped) };
            Model::load(problem, &model.to_string()).map_err(|error| error.to_string())?;
            Ok(Line::Refutes)
        }
        (None, _) => Err("the line holds no unifier".to_owned()),
        (_, None) => {
            Err("the unifier has no proof; save it with `sos solve --json --proof`".to_owned())
        }
        (Some(bindings), Some(proof)) => {
            let proof = Proof::load(problem, proof.get()).map_err(|error| error.to_string())?;
            let text = unifier_text(&bindings, field("shared")?.as_ref())
                .ok_or("the unifier is not a list of `meta`, `params` and `body`")?;
            let unifier = problem.parse_unifier(&text).map_err(|error| {
                let message = error.diagnostics().first().map_or("", |first| first.message());
                format!("the printed unifier is invalid: {message}")
            })?;
            proof.verify(&unifier).map_err(|error| error.to_string())?;
            Ok(Line::Verified)
        }
    }
}

/// The unifier as the text output has it.
fn unifier_text(bindings: &Json, shared: Option<&Json>) -> Option<String> {
    let (bindings, shared) = (joined(bindings)?, shared.map_or(Some(String::new()), joined)?);
    Some(if shared.is_empty() { bindings } else { format!("{bindings} where {shared}") })
}

fn joined(bindings: &Json) -> Option<String> {
    fn text(json: &Json) -> Option<&str> {
        json.as_str().filter(|field| is_contained(field))
    }
    let binding = |json: &Json| {
        let params: Vec<&str> =
            json["params"].as_array()?.iter().map(text).collect::<Option<_>>()?;
        let params =
            if params.is_empty() { String::new() } else { format!("[{}]", params.join(", ")) };
        Some(format!("{}{params} := {}", text(&json["meta"])?, text(&json["body"])?))
    };
    Some(bindings.as_array()?.iter().map(binding).collect::<Option<Vec<_>>>()?.join(", "))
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
