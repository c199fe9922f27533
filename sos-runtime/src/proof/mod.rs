//! Finds, for a unifier, a proof that the kernel accepts.
//!
//! The prover has its own rewriter and shares no code with the engine. Nothing here is trusted.

mod canonical;
mod chain;
mod derived;
mod hints;
mod join;
mod matching;
mod reduce;
mod rewriter;

use std::fmt;

pub use chain::render;
pub(crate) use reduce::Order;
pub(crate) use rewriter::{Rewriter, Rule};
use rustc_hash::FxHashMap;

use crate::{Options, StopReason};
use sos_kernel::proof::table::{Checked, Table};
use sos_kernel::proof::{self as kernel, Fresh, Id, Node, Proof, Refusal, Symbol};
use sos_kernel::{AnswerData, Head, MetaDecl, ProblemData, TermId, Terms, TheoryData};

/// Why a unifier has no proof.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProofError {
    /// A limit was reached first.
    Stopped(StopReason),
    /// No way was found to make the sides of this constraint equal.
    NotFound {
        /// The constraint's number, from 0.
        constraint: usize,
    },
    /// The kernel refused the unifier or the proof.
    Refused(Refusal),
}

impl fmt::Display for ProofError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            ProofError::Stopped(reason) => write!(f, "no proof yet: {reason}"),
            ProofError::NotFound { constraint } => {
                write!(f, "found no proof of constraint {}", constraint + 1)
            }
            ProofError::Refused(refusal) => refusal.fmt(f),
        }
    }
}

impl std::error::Error for ProofError {}

/// Proves that `answer` unifies `problem`. The result has passed [`kernel::check`].
pub fn prove(
    theory: &TheoryData,
    problem: &ProblemData,
    answer: &AnswerData,
    options: &Options,
) -> Result<Proof, ProofError> {
    let rules = answer.completion.as_ref().map_or(theory, |completion| &completion.theory);
    let mut rewriter = Rewriter::new(rules, options);
    rewriter.add_equations();
    let proof = match build(&mut rewriter, problem, answer) {
        Ok(Ok(proof)) => proof,
        Ok(Err(constraint)) => return Err(ProofError::NotFound { constraint }),
        Err(_) => return Err(ProofError::Stopped(rewriter.stop_reason())),
    };
    drop(rewriter);
    kernel::check(theory, problem, &proof).map_err(ProofError::Refused)?;
    Ok(proof)
}

/// Whether a little rewriting gives the sides of each constraint one normal form under `answer`.
///
/// It is quick where [`prove`] would search for long, so it suits a sieve over many candidates.
pub fn normalizes_alike(theory: &TheoryData, problem: &ProblemData, answer: &AnswerData) -> bool {
    let options = Options::new();
    let mut rewriter = Rewriter::new(theory, &options);
    rewriter.add_equations();
    rewriter.table.fuel = 10_000;
    let Ok(values) = rewriter.adopt(problem, answer) else { return false };
    let mut form = |side| -> Checked<Id> {
        let term = rewriter.instance(&problem.terms, side, &values)?;
        Ok(rewriter.reduce(term, Order::Outermost)?.to)
    };
    problem.constraints.iter().all(|goal| form(goal.left).is_ok_and(|a| form(goal.right) == Ok(a)))
}

/// The proof, or the number of a constraint that has none.
fn build(
    rewriter: &mut Rewriter,
    problem: &ProblemData,
    answer: &AnswerData,
) -> Checked<Result<Proof, usize>> {
    let values = rewriter.adopt(problem, answer)?;
    for hint in &answer.hints {
        rewriter.learn(&answer.terms, hint)?;
    }
    let mut constraints = Vec::new();
    for (number, goal) in problem.constraints.iter().enumerate() {
        let sides = rewriter.table.import(&problem.terms, &[goal.left, goal.right])?;
        let left = rewriter.table.substitute(sides[0], &values)?;
        let right = rewriter.table.substitute(sides[1], &values)?;
        match rewriter.equate(left, right)? {
            Some(proof) => constraints.push(proof),
            None => return Ok(Err(number)),
        }
    }
    if let Some(completion) = &answer.completion {
        let mut seen = FxHashMap::default();
        for proof in &mut constraints {
            *proof = rewriter.unfold(*proof, completion, &mut seen)?;
        }
    }
    let fresh = rewriter.metas[problem.metas.len()..].to_vec();
    Ok(Ok(extract(&rewriter.table, Proof { nodes: vec![], fresh, bindings: values, constraints })))
}

/// Fills `proof`, whose ids are those of `table`, with the nodes that it reaches.
pub(crate) fn extract(table: &Table, mut proof: Proof) -> Proof {
    let types =
        proof.fresh.iter_mut().flat_map(|Fresh { params, result }| params.iter_mut().chain(result));
    let roots: Vec<&mut Id> =
        proof.bindings.iter_mut().flatten().chain(types).chain(&mut proof.constraints).collect();
    let mut places = FxHashMap::default();
    for id in reachable(table, roots.iter().map(|root| **root).collect()) {
        let children = table[id].children.iter().map(|child| places[child]).collect();
        places.insert(id, proof.nodes.len() as Id);
        proof.nodes.push(Node { symbol: table[id].symbol.clone(), children });
    }
    roots.into_iter().for_each(|root| *root = places[root]);
    proof
}

/// Each node that `pending` reaches, once, children first.
pub(crate) fn reachable(table: &Table, mut pending: Vec<Id>) -> Vec<Id> {
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(id) = pending.pop() {
        if seen.insert(id) {
            pending.extend(&table[id].children);
        }
    }
    let mut order: Vec<Id> = seen.into_iter().collect();
    order.sort_unstable();
    order
}

/// Copies terms out of a table, for printing.
pub(crate) fn export(table: &Table, roots: &[Id]) -> (Terms, Vec<TermId>) {
    let mut terms = Terms::new();
    let mut copies = FxHashMap::default();
    for id in reachable(table, roots.to_vec()) {
        let args: Vec<TermId> = table[id].children.iter().map(|child| copies[child]).collect();
        let copy = match table[id].symbol {
            Symbol::Var(index) => terms.var(index),
            Symbol::Op(op) => terms.add(Head::Op(op), &args),
            Symbol::Literal(ref literal) => terms.add_literal(literal),
            Symbol::Meta(meta) => terms.add(Head::Meta(meta), &args),
            Symbol::Bind(count) => terms.add(Head::Bind(count), &args),
            Symbol::Sort(sort) => terms.add(Head::Sort(sort), &args),
            _ => unreachable!("only terms are exported"),
        };
        copies.insert(id, copy);
    }
    (terms, roots.iter().map(|root| copies[root]).collect())
}

/// The same, with the declarations of these metavariables, which get no names.
pub(crate) fn export_with(
    table: &Table,
    roots: &[Id],
    metas: &[Fresh],
) -> (Terms, Vec<TermId>, Vec<MetaDecl>) {
    let types = metas.iter().flat_map(|meta| meta.params.iter().chain(&meta.result));
    let (terms, mut copies) =
        export(table, &roots.iter().chain(types).copied().collect::<Vec<_>>());
    let mut types = copies.split_off(roots.len()).into_iter();
    let decl = |meta: &Fresh| MetaDecl {
        name: String::new(),
        params: types.by_ref().take(meta.params.len()).collect(),
        result: meta.result.and_then(|_| types.next()).unwrap_or(TermId::KIND),
        rigid: false,
    };
    (terms, copies, metas.iter().map(decl).collect())
}
