//! What a search gives, before it is written as text or as JSON.

use sos_runtime::trace::Node;
use sos_runtime::{
    DynSignature, Obstacle, Outcome, PrintedUnifier, Proof, Refutation, Statistics, StopReason,
};

/// A unifier, with what was asked for beside it.
pub(super) struct Found<'a> {
    pub unifier: PrintedUnifier,
    pub proof: Option<Result<Proof<DynSignature>, String>>,
    /// With `--trace`, the end of its derivation.
    pub leaf: Option<Node<'a>>,
}

/// The end of one search.
pub(super) struct Ending {
    pub outcome: Outcome,
    /// With `--minimal`, whether no unifier is an instance of another for certain.
    pub minimal: Option<bool>,
    pub statistics: Statistics,
    /// With the line of its constraint.
    pub refutation: Option<(usize, Refutation)>,
    /// The same for a search that has stopped.
    pub obstacle: Option<(usize, Obstacle)>,
}

/// What would let a stopped search go on.
pub(super) fn remedy(reason: &StopReason) -> Option<String> {
    Some(match reason.code() {
        "max-unifiers" => "raise --max-unifiers, or give --all".to_owned(),
        "max-steps" => "raise --max-steps, or give --timeout in its place".to_owned(),
        "no-iterate" => "use --strategy default".to_owned(),
        flag if flag == "timeout" || flag.starts_with("max-") => format!("raise --{flag}"),
        _ => return None,
    })
}
