//! Checks a substitution against a problem.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use sos_kernel::stack::grow;
use sos_kernel::{AnswerData, Head, MetaDecl, MetaId, ProblemData, TermId, Terms};

use super::inference::{Inference, Meta, Role, Undeclared};
use super::output::dropped_id;
use super::{Check, Checker, wrong_arity};
use crate::parse::{AnswerDecl, Ast, BindingDecl, Diagnostic, Name, Node, Span};
use crate::print::{constants_apart, type_names};

pub(super) fn check(
    checker: &Checker<'_>,
    ast: &Ast,
    problem: &ProblemData,
    answer: &AnswerDecl,
) -> Check<AnswerData> {
    let mut inference = Inference::new(checker, ast, Undeclared::Infer);
    let (names, _) = type_names(checker.signature, &problem.metas);
    let own: FxHashMap<&str, usize> = names.iter().map(|name| &**name).zip(0..).collect();
    let named = inference.name_types(&own, answer)?;
    let unknowns = inference.adopt(problem, &named);
    let mut parts = FxHashMap::default();
    for (place, part) in answer.shared.iter().enumerate() {
        let params: Vec<TermId> = part.params.iter().map(|_| inference.types.fresh()).collect();
        // A part with the name of a type variable gives it the type of its body.
        let result = match own.get(ast.text(part.name.symbol)) {
            Some(&id) => unknowns[unknowns.partition_point(|&(at, _)| at < id)].1,
            None => inference.types.fresh(),
        };
        inference.value(part, &params, result)?;
        // It is declared after its body, so it can use only the parts before it.
        let id = inference.add_meta(part.name, params, result, true).map_err(|error| {
            error.with_help("a shared part needs a name of its own, and comes before its uses")
        })?;
        inference.metas[id as usize].role = Role::SharedPart;
        parts.insert(dropped_id(id), place);
    }
    let mut bound: Vec<(usize, Span)> = Vec::new();
    let mut spans: FxHashMap<usize, Span> = FxHashMap::default();
    for binding in &answer.bindings {
        let id = inference.bound_by(problem, binding)?;
        if let Some(first) = spans.insert(id, binding.name.span) {
            let message = format!("`{}` is given two values", problem.metas[id].name);
            return Err(
                Diagnostic::new(binding.name.span, message).with_related(first, "the first")
            );
        }
        let (params, result) = (inference.metas[id].params.clone(), inference.metas[id].result);
        inference.value(binding, &params, result)?;
        bound.push((id, binding.name.span));
    }
    for &(id, binding) in &bound {
        let Meta { name, first_use, .. } = &inference.metas[id];
        if let Some(span) = *first_use {
            let message = format!("`{name}` has a value, so it cannot occur in one");
            return Err(Diagnostic::new(span, message).with_related(binding, "its value"));
        }
    }

    let mut output = inference.finish(|meta| meta.role != Role::SharedPart)?;
    let roots = output.roots();
    let types: Vec<(usize, TermId)> =
        unknowns.iter().map(|&(id, ty)| (id, output.ty(ty))).collect();
    let (mut terms, mut metas) = output.into_tables();
    let (bodies, values) = roots.split_at(answer.shared.len());
    let mut values = values.to_vec();
    if let Some(first) = answer.shared.first() {
        let budget = 16 * terms.len() + (1 << 20);
        let (instances, span) = (FxHashMap::default(), first.name.span);
        let mut expansion = Expansion { terms: &mut terms, bodies, parts, instances, budget, span };
        for (value, &(id, _)) in values.iter_mut().zip(&bound) {
            let identity: Vec<u32> = (0..metas[id].params.len() as u32).collect();
            *value = expansion.expand(*value, &identity, 0)?;
        }
    }

    let mut bindings = vec![None; problem.metas.len()];
    for (&(id, _), value) in bound.iter().zip(values) {
        bindings[id] = Some(value);
    }
    for (id, ty) in
        types.into_iter().filter(|&(id, ty)| terms.head(ty) != Head::Meta(MetaId::new(id)))
    {
        if problem.metas[id].rigid {
            let message = format!("these values fix the rigid type `{}`", problem.metas[id].name);
            return Err(Diagnostic::new(Span::default(), message));
        }
        bindings[id] = Some(ty);
    }
    let mut fresh: Vec<MetaDecl> = metas.split_off(problem.metas.len());
    fresh.iter_mut().for_each(|meta| meta.name.clear());
    Ok(AnswerData { terms, bindings, fresh, ..AnswerData::default() })
}

impl Inference<'_> {
    /// Makes an unknown of each type variable that an ascription names, as the printer does.
    /// Gives those that are the problem's `own`, by their ids.
    fn name_types(
        &mut self,
        own: &FxHashMap<&str, usize>,
        answer: &AnswerDecl,
    ) -> Check<FxHashMap<usize, TermId>> {
        let ast = self.ast;
        let is_fresh =
            |name: &str| name.strip_prefix('T').is_some_and(|n| n.parse::<u32>().is_ok());
        let (mut names, mut nodes, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        let mut pending: Vec<_> =
            answer.bindings.iter().chain(&answer.shared).map(|binding| binding.body).collect();
        while let Some(node) = pending.pop() {
            pending.extend(ast.children(node));
            let Node::Type(symbol) = ast.node(node) else { continue };
            let (name, id) = (ast.text(symbol), own.get(ast.text(symbol)));
            if (id.is_some() || is_fresh(name))
                && self.checker.find_sort(name).is_none()
                && seen.insert(symbol)
            {
                names.push(Name { symbol, span: ast.span(node) });
                nodes.extend(id.map(|&id| (id, node)));
            }
        }
        self.types.set_generics(ast, &names)?;
        // They keep their names, but are not rigid.
        self.types.generics.clear();
        nodes.into_iter().map(|(id, node)| Ok((id, self.lower(node)?))).collect()
    }

    /// Takes over a problem's table, ids included. Gives the unknown for each type variable.
    fn adopt(
        &mut self,
        problem: &ProblemData,
        named: &FxHashMap<usize, TermId>,
    ) -> Vec<(usize, TermId)> {
        let variables = problem.metas.iter().enumerate().filter(|(_, meta)| meta.is_type());
        let mut unknown = |id| named.get(&id).copied().unwrap_or_else(|| self.types.fresh());
        let unknowns: Vec<_> = variables.map(|(id, _)| (id, unknown(id))).collect();
        let unknown = |id: MetaId| unknowns[unknowns.partition_point(|&(at, _)| at < id.index())].1;
        let names = constants_apart(self.checker.signature, problem.metas.iter());
        for (id, meta) in MetaId::all().zip(&problem.metas) {
            let mut import = |ty| self.types.arena.import(&problem.terms, ty, &unknown);
            let params = meta.params.iter().map(|&ty| import(ty)).collect();
            let (result, role) = match meta.is_type() {
                true => (TermId::KIND, Role::TypeVariable(unknown(id))),
                false => (import(meta.result), Role::Term),
            };
            let symbol = self.ast.find_symbol(&names[id.index()]).filter(|_| !meta.is_type());
            self.meta_ids.extend(symbol.map(|symbol| (symbol, id.0)));
            let (name, origin) = (meta.name.clone(), Span::default());
            self.metas.push(Meta {
                name,
                params,
                result,
                origin,
                declared: true,
                first_use: None,
                role,
            });
        }
        unknowns
    }

    /// The problem's metavariable that `binding` gives a value.
    fn bound_by(&self, problem: &ProblemData, binding: &BindingDecl) -> Check<usize> {
        let (name, span) = (self.ast.text(binding.name.symbol), binding.name.span);
        let id = self.meta_ids.get(&binding.name.symbol).map(|&id| id as usize);
        let Some((id, meta)) = id.and_then(|id| Some((id, problem.metas.get(id)?))) else {
            let error = Diagnostic::new(span, format!("the problem has no metavariable `{name}`"));
            return Err(error.with_nearest(name, problem.metas.iter().map(|meta| &*meta.name)));
        };
        if meta.rigid {
            return Err(Diagnostic::new(span, format!("`{name}` is rigid, so it takes no value")));
        }
        if meta.params.len() != binding.params.len() {
            return Err(wrong_arity(
                span,
                name,
                "parameter",
                meta.params.len(),
                binding.params.len(),
            ));
        }
        Ok(id)
    }

    fn value(&mut self, binding: &BindingDecl, params: &[TermId], result: TermId) -> Check<()> {
        binding.params.iter().zip(params).try_for_each(|(&name, &ty)| self.bind(name, ty, 0))?;
        self.term(binding.body, result)?;
        self.leave(params.len());
        Ok(())
    }
}

/// Puts the shared parts back. Each is copied once for each list of variables that it is used at,
/// which for the printer's output is one list.
struct Expansion<'a> {
    terms: &'a mut Terms,
    bodies: &'a [TermId],
    /// The place in `bodies` for the id that stands for each part.
    parts: FxHashMap<MetaId, usize>,
    instances: FxHashMap<(TermId, Vec<u32>), TermId>,
    /// The nodes that may still be copied.
    budget: usize,
    span: Span,
}

impl Expansion<'_> {
    /// Renames the loose variable `i` of `term`, which lies under `depth` binders, to `loose[i]`.
    fn expand(&mut self, term: TermId, loose: &[u32], depth: u32) -> Check<TermId> {
        let spent = || Diagnostic::new(self.span, "the shared parts expand to too large a term");
        self.budget = self.budget.checked_sub(1).ok_or_else(spent)?;
        let rename =
            |index: u32| index.checked_sub(depth).map_or(index, |i| loose[i as usize] + depth);
        let head = self.terms.head(term);
        let inner = match head {
            Head::Var(index) => return Ok(self.terms.var(rename(index))),
            Head::Sort(_) | Head::Literal(_) => return Ok(term),
            Head::Bind(count) => depth + count,
            Head::Meta(id) if self.parts.contains_key(&id) => {
                let variable = |&arg: &TermId| match self.terms.head(arg) {
                    Head::Var(index) => Ok(rename(index)),
                    _ => Err(Diagnostic::new(self.span, "a shared part takes only variables")),
                };
                let args =
                    self.terms.args(term).iter().rev().map(variable).collect::<Check<_>>()?;
                let key: (TermId, Vec<u32>) = (self.bodies[self.parts[&id]], args);
                if let Some(&known) = self.instances.get(&key) {
                    return Ok(known);
                }
                let instance = grow(|| self.expand(key.0, &key.1, 0))?;
                self.instances.insert(key, instance);
                return Ok(instance);
            }
            _ => depth,
        };
        let mut args: SmallVec<[TermId; 4]> = self.terms.args(term).into();
        for arg in &mut args {
            *arg = grow(|| self.expand(*arg, loose, inner))?;
        }
        Ok(self.terms.add(head, &args))
    }
}
