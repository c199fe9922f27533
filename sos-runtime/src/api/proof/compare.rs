//! Whether a proof is about a given unifier.

use rustc_hash::{FxHashMap, FxHashSet};
use sos_kernel::proof::{Proof, Symbol};
use sos_kernel::{AnswerData, Head, MetaId, OpId, ProblemData, SortId};

/// The pairs of nodes that are compared for any answer, and the extra for each of its nodes.
const BASE_WORK: usize = 1 << 20;
const WORK_PER_NODE: usize = 16;

/// Checks that both unifiers are the same up to the names of fresh metavariables.
/// A type that the printed one leaves open may be any type in the proof's.
pub(super) fn compare(
    problem: &ProblemData,
    printed: &AnswerData,
    proof: &Proof,
) -> Result<(), String> {
    let declared = problem.metas.len();
    let is_type = |meta: usize| match meta.checked_sub(declared) {
        Some(fresh) => printed.fresh[fresh].is_type(),
        None => problem.metas[meta].is_type(),
    };
    let (mut forth, mut back, mut seen) =
        (FxHashMap::default(), FxHashMap::default(), FxHashSet::default());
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
            let (args, node) = (printed.terms.args(term), &proof.nodes[node.index()]);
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
