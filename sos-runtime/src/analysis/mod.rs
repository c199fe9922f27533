//! Checks the promise that `=>` makes: the rules are confluent and terminate, modulo the laws.
//!
//! A fault is a counterexample. Without one, the report says what a theorem gives and what is
//! taken on trust. All work is bounded by counts, never by time.

mod boolean;
mod claims;
mod completer;
mod completion;
mod composite;
mod definitions;
mod derived;
mod direction;
mod divergence;
mod division;
mod effort;
mod forks;
mod hidden_laws;
mod layers;
mod lemmas;
mod loops;
mod orientation;
mod overlaps;
mod pairs;
mod parts;
mod path_order;
mod regrouping;
mod relevance;
mod revision;
mod rule_set;
mod schemas;
mod self_application;
mod singletons;
mod skeleton;
mod stages;
mod superposition;
mod termination;
mod witness;

use std::fmt;
use std::sync::Arc;

use sos_kernel::proof::Id;
use sos_kernel::stack::reserve;
use sos_kernel::{AxiomData, AxiomKind, TheoryData};
pub use sos_syntax::load::Fault;
use sos_syntax::print::Printer;

use self::pairs::{Depth, Pairs};
pub use self::relevance::{Islands, within};
use self::rule_set::RuleSet;
pub(crate) use self::schemas::restored;
use crate::Options;
use crate::laws::Compiled;
use crate::proof::{Prover, export_with};
use crate::theory::Analysis;
use crate::theory::schemas::is_table;

/// What the check found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// At most one for each axiom, in their order. The theory is accepted if there are none.
    pub faults: Vec<Fault>,
    /// `None` if the theory has no rule, or a fault.
    pub confluence: Option<Verdict>,
    pub termination: Option<Verdict>,
}

/// How far a property is known to hold, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It follows from a theorem, for this reason.
    Established(String),
    /// Confluence, which follows once termination is trusted.
    IfTerminating(String),
    /// Nothing proves or refutes it, for this reason.
    Trusted(String),
    /// The theory has this attribute, so the solver does not assume it.
    NotPromised(&'static str),
}

impl Report {
    /// One line on confluence and one on termination, if the theory has rules.
    pub fn summary(&self) -> Vec<String> {
        let verdicts = [("confluence", &self.confluence), ("termination", &self.termination)];
        let line =
            |(name, verdict): (_, &Option<_>)| Some(format!("{name}: {}", verdict.as_ref()?));
        verdicts.into_iter().filter_map(line).collect()
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Verdict::Established(why) => write!(f, "established ({why})"),
            Verdict::IfTerminating(why) => write!(f, "holds if the rules terminate ({why})"),
            Verdict::Trusted(why) => write!(f, "taken on trust ({why})"),
            Verdict::NotPromised(mark) => write!(f, "not promised (`{mark}`)"),
        }
    }
}

/// Tries to give the general equations of a theory the strength of laws and rules.
pub fn analyse(theory: &Arc<TheoryData>) -> Analysis {
    reserve(|| schemas::restored(theory, stages::analyse(&schemas::plain_part(theory))))
}

/// Analyses a theory, and reads it for the solver.
pub fn compile(theory: Arc<TheoryData>) -> Arc<Compiled> {
    Arc::new(Compiled::new(&theory, &analyse(&theory)))
}

/// Whether the laws and the `=>` rules are the whole theory, as it is written.
fn is_exact(theory: &Arc<TheoryData>) -> bool {
    Compiled::new(theory, &Analysis::default()).tables.is_exact()
}

/// Looks for rules that loop and for critical pairs with two normal forms.
pub fn check(theory: &Arc<TheoryData>) -> Report {
    if !theory.has_schemas() {
        return check_plain(theory, true);
    }
    let plain = schemas::plain_part(theory);
    let report = check_plain(&plain, !schemas::may_join_pairs(theory));
    if report.faults.is_empty() { with_schemas(theory, &plain, report) } else { report }
}

/// What is left of the `report` on the `plain` part of a theory.
fn with_schemas(theory: &TheoryData, plain: &Arc<TheoryData>, report: Report) -> Report {
    let schemas = || theory.schemas();
    let rule = schemas().find(|it| it.2.kind != AxiomKind::Equation);
    let has_plain_rules = report.confluence.is_some();
    let Some((_, axiom, _)) = rule.or(schemas().find(|_| has_plain_rules)) else { return report };
    let are_tables = || {
        !has_plain_rules
            && schemas().all(|it| is_table(theory, it.0))
            && RuleSet::of(plain).obstacle().is_none()
    };
    let [confluence, mut termination] = if theory.not_confluent {
        [(); 2].map(|()| Verdict::NotPromised("#[not_confluent]"))
    } else if are_tables() {
        ["no rule overlaps another", "each rule gives a literal"]
            .map(|why| Verdict::Established(why.to_owned()))
    } else {
        [(); 2].map(|()| Verdict::Trusted(format!("`{}` has conditions on literals", axiom.name)))
    };
    let diverges = |it: &AxiomData| it.written_kind() == AxiomKind::DivergingRule;
    if !theory.not_confluent && theory.axioms.iter().any(diverges) {
        termination = Verdict::NotPromised("#[may_diverge]");
    }
    Report { faults: Vec::new(), confluence: Some(confluence), termination: Some(termination) }
}

/// Unless the theory `is_whole`, a pair that does not join is no fault.
fn check_plain(theory: &Arc<TheoryData>, is_whole: bool) -> Report {
    reserve(|| {
        let set = RuleSet::of(theory);
        if set.rules.is_empty() {
            return Report::default();
        }
        if theory.not_confluent {
            let verdict = Some(Verdict::NotPromised("#[not_confluent]"));
            return Report {
                faults: Vec::new(),
                confluence: verdict.clone(),
                termination: verdict,
            };
        }
        let order = termination::order(&set);
        let mut faults = if order.is_ok() { Vec::new() } else { loops::find(&set) };
        let depth = if order.is_ok() { Depth::Pairs } else { Depth::Reducts };
        let loops = (!is_whole).then(|| faults.clone());
        let pairs = pairs::examine(&set, &mut faults, depth);
        let mut faults = loops.unwrap_or(faults);
        if !faults.is_empty() {
            faults.sort_by_key(|fault| fault.axiom);
            return Report { faults, confluence: None, termination: None };
        }
        let termination = match order {
            _ if set.may_diverge() => Verdict::NotPromised("#[may_diverge]"),
            Ok(order) => Verdict::Established(order.to_owned()),
            Err(why) => Verdict::Trusted(why),
        };
        let confluence = Some(confluence(&set, &pairs, &termination));
        Report { faults, confluence, termination: Some(termination) }
    })
}

/// Whether the `=>` rules are proved confluent and terminating modulo the laws, whatever the
/// theory's attributes say. A general equation makes it false.
pub fn is_convergent(theory: &Arc<TheoryData>) -> bool {
    let set = RuleSet::of(theory);
    debug_assert!(!theory.has_schemas());
    if termination::is_simple(&set) {
        return joins_all_pairs(&set);
    }
    // A pair that does not join shows sooner than that no order exists.
    set.obstacle().is_none()
        && pairs::examine(&set, &mut Vec::new(), Depth::FirstDoubt).doubt.is_none()
        && termination::order(&set).is_ok()
}

/// For rules that terminate.
fn joins_all_pairs(set: &RuleSet) -> bool {
    pairs::examine(set, &mut Vec::new(), Depth::Terminating).doubt.is_none()
}

fn confluence(set: &RuleSet, pairs: &Pairs, termination: &Verdict) -> Verdict {
    if let Some(doubt) = set.obstacle().or(pairs.doubt.clone()) {
        return Verdict::Trusted(doubt);
    }
    let joinable = match pairs.count {
        0 => "there is no critical pair".to_owned(),
        1 => "the one critical pair is joinable".to_owned(),
        count => format!("all {count} critical pairs are joinable"),
    };
    match termination {
        // Weakly orthogonal pattern rewrite systems are confluent, terminating or not.
        _ if set.is_independent_of_laws() && pairs.trivial == pairs.count => {
            let kind = if pairs.count == 0 { "orthogonal" } else { "weakly orthogonal" };
            Verdict::Established(format!("the rules are {kind}"))
        }
        // The critical pair lemma and Newman's lemma.
        Verdict::Established(_) => {
            Verdict::Established(format!("the rules terminate and {joinable}"))
        }
        Verdict::NotPromised(_) => Verdict::Trusted(format!("{joinable}, but a rule may diverge")),
        _ => Verdict::IfTerminating(joinable),
    }
}

/// Prints closed terms. The first metavariables of the prover have these `names`.
fn print(prover: &Prover, names: &[String], roots: &[Id]) -> Vec<String> {
    let (terms, roots, mut metas) = export_with(&prover.table, roots, &prover.metas);
    metas.iter_mut().zip(names).for_each(|(meta, name)| meta.name.clone_from(name));
    Printer::new(&prover.theory.signature).contrasted(&terms, &metas, &roots)
}

/// Options without a time limit, so that a verdict is the same on every machine.
fn options() -> &'static Options {
    static OPTIONS: once_cell::sync::Lazy<Options> = once_cell::sync::Lazy::new(Options::new);
    &OPTIONS
}

#[cfg(test)]
pub(crate) fn terminates(theory: &Arc<TheoryData>) -> bool {
    termination::order(&RuleSet::of(theory)).is_ok()
}
