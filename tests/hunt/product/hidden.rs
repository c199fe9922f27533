//! What only the product's hidden modules give: the search tree, and types that are not printed.

use std::sync::Arc;

use sos_kernel::{self as ir, MetaDecl, ProblemData, Scene, SignatureData, TermId, Terms};
use sos_runtime::engine::Status;
use sos_runtime::engine::{Compiled, Search};
use sos_runtime::{DynSignature, Unifier};

use super::{Limits, Solver};
use crate::reference::print::Style;
use crate::reference::term::{Head, Term, Values};
use crate::reference::theory::Problem;
use crate::reference::types::{Arity, Type, sort_named};
use crate::reference::vocabulary::Op;

const LARGEST: u32 = 600;

/// A visited state. A parent comes before its children.
#[derive(Debug)]
pub struct State {
    pub parent: Option<usize>,
    pub cost: u64,
    /// The guess that leads here, except at the root, and the steps that follow without one.
    pub steps: Vec<Step>,
    /// The constraints that remain, or the one that fails.
    pub pairs: Vec<[Term; 2]>,
    pub end: End,
}

#[derive(Debug)]
pub struct Step {
    pub rule: &'static str,
    pub pairs: Vec<[Term; 2]>,
    pub bindings: Values,
}

#[derive(Debug, PartialEq, Eq)]
pub enum End {
    Alternatives(usize),
    Answer,
    Duplicate,
    Refuted(String),
    Cut,
}

/// Turns the product's terms into the reference's.
struct Importer<'a> {
    signature: &'a SignatureData,
    terms: &'a Terms,
    /// For each of the product's metavariables, the reference's number and its declaration.
    metas: Vec<(usize, Arity)>,
}

fn import_type(signature: &SignatureData, terms: &Terms, ty: TermId) -> Option<Type> {
    match (ty != TermId::KIND).then(|| terms.head(ty))? {
        ir::Head::Meta(var) => Some(Type::Var(var.index())),
        ir::Head::Sort(sort) => {
            let args = terms.args(ty).iter().map(|&arg| import_type(signature, terms, arg));
            let sort = sort_named(&signature.sorts[sort.index()].name)?;
            Some(Type::Sort(sort, args.collect::<Option<_>>()?))
        }
        _ => None,
    }
}

fn import_arity(signature: &SignatureData, terms: &Terms, declared: &MetaDecl) -> Arity {
    let ty = |&ty: &TermId| import_type(signature, terms, ty).unwrap_or(Type::S);
    Arity { params: declared.params.iter().map(ty).collect(), result: ty(&declared.result) }
}

/// The reference's number for a metavariable of the product.
fn number(id: usize, data: &ProblemData, problem: &Problem, style: Style) -> usize {
    let is_named = |meta: &usize| data.metas.get(id).is_some_and(|it| it.name == style.meta(*meta));
    problem.metas.iter().map(|meta| meta.0).find(is_named).unwrap_or(problem.next_meta() + id)
}

impl Importer<'_> {
    /// Only a variable needs the `expected` type.
    fn term(&self, term: TermId, expected: &Type) -> Option<Term> {
        (self.terms.size(term) <= LARGEST).then_some(())?;
        let args = self.terms.args(term);
        match self.terms.head(term) {
            ir::Head::Var(index) => Some(Term::var(index as usize, expected.clone())),
            ir::Head::Literal(literal) => {
                let ir::Value::Integer(value) = self.terms.literal(literal).value else {
                    return None;
                };
                let op = Op::find(&value.to_string())?;
                Some(Term::new(Head::Op(op), op.declaration().result.clone(), Vec::new()))
            }
            ir::Head::Meta(meta) => {
                let (meta, arity) = &self.metas[meta.index()];
                let args = args.iter().zip(&arity.params).map(|(&arg, ty)| self.term(arg, ty));
                Some(Term::new(
                    Head::Meta(*meta),
                    arity.result.clone(),
                    args.collect::<Option<_>>()?,
                ))
            }
            ir::Head::Op(op) => {
                let op = Op::find(self.signature.ops[op.index()].name.trim_start_matches('_'))?;
                let (generics, args) = args.split_at(op.declaration().generics);
                let ty =
                    |(generic, &ty)| Some((generic, import_type(self.signature, self.terms, ty)?));
                let types = generics.iter().enumerate().map(ty).collect::<Option<_>>()?;
                let args = args.iter().zip(&op.declaration().args).map(|(&arg, arity)| {
                    let Arity { params, result } = arity.apply(&types);
                    Some(Term::bind(&params, self.term(self.terms.open(arg).1, &result)?))
                });
                let ty = op.declaration().result.apply(&types);
                Some(Term::new(Head::Op(op), ty, args.collect::<Option<_>>()?))
            }
            _ => None,
        }
    }

    fn pair(&self, pair: &ir::Pair) -> Option<[Term; 2]> {
        let right = self.term(pair.right, &self.term(pair.left, &Type::S)?.ty)?;
        Some([self.term(pair.left, &right.ty)?, right])
    }
}

pub fn is_small(unifier: &Unifier<DynSignature>) -> bool {
    let answer = unifier.data();
    answer.bindings.iter().flatten().all(|&value| answer.terms.size(value) <= LARGEST)
}

pub fn answer(unifier: &Unifier<DynSignature>, problem: &Problem, style: Style) -> Option<Values> {
    let (data, answer) = (unifier.problem().data(), unifier.data());
    let signature = &unifier.problem().theory().data().signature;
    let own = data.metas.iter().map(|meta| import_arity(signature, &data.terms, meta));
    let fresh = answer.fresh.iter().map(|meta| import_arity(signature, &answer.terms, meta));
    let numbers = (0..).map(|id| number(id, data, problem, style));
    let metas = numbers.zip(own.chain(fresh)).collect();
    let importer = Importer { signature, terms: &answer.terms, metas };
    let mut values = problem.identity();
    for ((meta, arity), binding) in importer.metas.iter().zip(&answer.bindings) {
        if let Some((value, binding)) = values.iter_mut().find(|it| it.0 == *meta).zip(*binding) {
            value.1 = importer.term(binding, &arity.result)?;
        }
    }
    Some(values)
}

impl Solver {
    /// Every state that the search visits. Terms are left out unless `with_terms` is set.
    pub fn tree(&self, problem: &Problem, limits: Limits, with_terms: bool) -> Option<Vec<State>> {
        let (theory, data) = (self.theory.data(), Arc::clone(self.pose(problem)?.data()));
        let compiled =
            self.compiled.get_or_init(|| sos_runtime::confluence::compile(Arc::clone(theory)));
        let options = limits.options().with_trace(usize::MAX);
        let mut search = Search::new(Arc::clone(compiled), Arc::clone(&data), options);
        search.by_ref().for_each(drop);
        let scene = |scene: &Scene| -> (Vec<[Term; 2]>, Values) {
            if !with_terms {
                return Default::default();
            }
            let (signature, terms) = (&*theory.signature, &scene.terms);
            let metas = scene.metas.iter().map(|(id, meta)| {
                (
                    number(id.index(), &data, problem, self.style),
                    import_arity(signature, terms, meta),
                )
            });
            let importer = Importer { signature, terms, metas: metas.collect() };
            let bindings = scene.bindings.iter().filter_map(|&(place, value)| {
                let (meta, arity) = &importer.metas[place.index()];
                Some((*meta, importer.term(value, &arity.result)?))
            });
            (scene.pairs.iter().filter_map(|it| importer.pair(it)).collect(), bindings.collect())
        };
        let step = |step: &sos_runtime::engine::StepData| {
            let (pairs, bindings) = scene(&step.scene);
            Step { rule: step.rule, pairs, bindings }
        };
        let state = |node: &sos_runtime::engine::NodeData| State {
            parent: node.parent.map(|parent| parent as usize),
            cost: node.cost,
            steps: node.steps.iter().map(step).collect(),
            pairs: scene(&node.state).0,
            end: match node.status {
                Status::Branch(count) => End::Alternatives(count as usize),
                Status::Unifier(_) => End::Answer,
                Status::Redundant => End::Duplicate,
                Status::DeadEnd(cause) => End::Refuted(format!("{cause:?}")),
                _ => End::Cut,
            },
        };
        Some(search.tree()?.nodes.iter().map(state).collect())
    }
}

/// The theory as the engine takes it, made when a tree is first asked for.
pub type LazyCompiled = std::cell::OnceCell<Arc<Compiled>>;
