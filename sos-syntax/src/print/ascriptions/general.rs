//! Gives the parameters of an answer's fresh metavariables their most general types.

use rustc_hash::{FxHashMap, FxHashSet};
use sos_kernel::{AnswerData, Head, MetaDecl, MetaId, ProblemData, SignatureData, TermId, Terms};

use super::{Reader, Types};
use crate::print::sharing::shown;

/// The answer with a new type variable for each type that only such a parameter would need
/// written out, if there is one. The result need not be a unifier.
pub fn generalized(
    signature: &SignatureData,
    problem: &ProblemData,
    answer: &AnswerData,
) -> Option<AnswerData> {
    let (terms, own) = (&answer.terms, problem.metas.len());
    let has_term_for_parameter = |term: TermId| {
        terms.meta(term).is_some_and(|meta| meta.index() >= own)
            && terms.args(term).iter().any(|&arg| !matches!(terms.head(arg), Head::Var(_)))
    };
    if answer.fresh.iter().all(|meta| meta.params.is_empty())
        || signature.ops.iter().all(|op| op.generics.is_empty())
        || !(answer.remaining.is_empty() && answer.hints.is_empty())
        || !TermId::below(terms.len()).any(has_term_for_parameter)
        || answer.bindings.iter().flatten().any(|&value| terms.size(value) == Terms::HUGE)
    {
        return None;
    }
    let mut reader = Reader::new(signature, terms, None);
    reader.declare(&problem.terms, &problem.metas, &answer.bindings);
    let mut fixed: Vec<TermId> = reader.variables.iter().map(|variable| variable.1).collect();
    reader.infer(own, &answer.fresh);
    let bound: Vec<usize> = (0..own)
        .filter(|&id| answer.bindings[id].is_some() && !problem.metas[id].is_type())
        .collect();
    for &id in &bound {
        reader.value(MetaId::new(id), answer.bindings[id]?);
    }
    fixed.extend(reader.literals.iter().map(|literal| literal.0));
    let (mut lost, mut seen) = (reader.lost(), FxHashSet::default());
    for ty in fixed {
        reader.tell(ty, &mut lost, &mut seen);
    }
    let mut kept = lost.clone();
    for (id, meta) in (own..).map(MetaId::new).zip(&answer.fresh) {
        for place in 0..meta.params.len() {
            reader.tell(reader.metas[&id][place], &mut kept, &mut seen);
        }
    }
    let mut freed: Vec<TermId> = lost.difference(&kept).copied().collect();
    if freed.is_empty() {
        return None;
    }
    freed.sort_unstable();
    let mut fresh = answer.fresh.clone();
    for unknown in freed {
        let variable = reader.arena.add(Head::Meta(MetaId::new(own + fresh.len())), &[]);
        reader.truths.insert(unknown, variable);
        let (name, params) = Default::default();
        fresh.push(MetaDecl { name, params, result: TermId::KIND, rigid: false });
    }

    let mut known = FxHashMap::default();
    for (id, meta) in (own..).map(MetaId::new).zip(&mut fresh).filter(|(_, meta)| !meta.is_type()) {
        let types = meta.params.iter_mut().chain([&mut meta.result]);
        for (ty, inferred) in types.zip(reader.metas[&id].clone()) {
            *ty = reader.truth(inferred, &mut known);
        }
    }
    let mut built = Vec::new();
    for (term, generics) in std::mem::take(&mut reader.nodes).into_iter().rev() {
        let mut args: Types = generics.iter().map(|&ty| reader.truth(ty, &mut known)).collect();
        args.extend(built.drain(built.len() - shown(signature, terms, term).len()..).rev());
        built.push(reader.arena.add(terms.head(term), &args));
    }
    let mut bindings = answer.bindings.clone();
    bound.into_iter().for_each(|id| bindings[id] = built.pop());
    let completion = answer.completion.clone();
    Some(AnswerData { completion, ..compacted(&reader.arena, bindings, &fresh) })
}

/// Copies what the bindings reach, and numbers the fresh metavariables as they occur.
fn compacted(from: &Terms, bindings: Vec<Option<TermId>>, fresh: &[MetaDecl]) -> AnswerData {
    let own = bindings.len() as u32;
    let mut answer = AnswerData { bindings, ..AnswerData::default() };
    let (mut met, mut ids) = (Vec::new(), FxHashMap::default());
    let mut copy = |term: &mut TermId, met: &mut Vec<u32>| {
        *term = answer.terms.import(from, &[*term], |to, id, args| {
            let next = || {
                met.push(id.0 - own);
                MetaId(own + met.len() as u32 - 1)
            };
            to.add(
                Head::Meta(if id.0 < own { id } else { *ids.entry(id).or_insert_with(next) }),
                args,
            )
        })[0];
    };
    answer.bindings.iter_mut().flatten().for_each(|value| copy(value, &mut met));
    while let Some(&place) = met.get(answer.fresh.len()) {
        let mut decl = fresh[place as usize].clone();
        decl.params.iter_mut().chain([&mut decl.result]).for_each(|ty| copy(ty, &mut met));
        answer.fresh.push(decl);
    }
    answer
}
