//! What a proof concludes, and that every part of it is well typed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Refusal::{IllTyped, Malformed};
use super::table::{Checked, Table};
use super::{Fresh, Id, Lemma, Proof, Refusal, Symbol};
use crate::stack::grow;
use crate::{AxiomId, Conditions, MetaDecl, MetaId, ProblemData, TermId, Terms, TheoryData};

/// The work allowed for any proof, and the extra for each of its nodes.
const BASE_FUEL: u64 = 1 << 24;
const FUEL_PER_NODE: u64 = 64;

/// Checks that `proof` holds a well-typed, idempotent substitution that unifies `problem`.
pub fn check(theory: &TheoryData, problem: &ProblemData, proof: &Proof) -> Result<(), Refusal> {
    if proof.bindings.len() != problem.metas.len()
        || proof.constraints.len() != problem.constraints.len()
    {
        return Err(Malformed("other metavariables or constraints than the problem"));
    }
    let mut kernel = Kernel {
        theory,
        table: Table::default(),
        metas: Vec::new(),
        own: problem.metas.len(),
        lemmas: Vec::new(),
        context: Vec::new(),
        contexts: FxHashMap::default(),
        typed: FxHashSet::default(),
        imported: Imported::default(),
    };
    let size = proof.nodes.len() + problem.terms.len();
    kernel.table.fuel = BASE_FUEL + FUEL_PER_NODE * size as u64;

    let (mut nodes, mut sides) = (Vec::new(), Vec::new());
    for node in &proof.nodes {
        let id = kernel.table.add(node.symbol.clone(), &pick(&nodes, &node.children)?)?;
        nodes.push(id);
        if kernel.table[id].is_term {
            sides.push((id, id));
        } else {
            let premises = pick(&sides, &node.children)?;
            sides.push(kernel.table.conclusion(&node.symbol, &premises, |table| {
                let number = match node.symbol {
                    Symbol::Axiom(number) => number,
                    Symbol::Lemma(number) if (number as usize) < proof.lemmas.len() => {
                        let proof = proof.lemmas[number as usize].proof;
                        return Ok((pick(&sides, &[proof])?[0], problem.metas.len()));
                    }
                    _ => return Err(Malformed("an unknown lemma")),
                };
                let axiom = theory.axioms.get(number.index());
                let axiom = axiom.ok_or(Malformed("an unknown axiom"))?;
                let mut side = |side| kernel.imported.get(table, theory, Some(number), side);
                Ok(((side(axiom.left)?, side(axiom.written_right())?), 0))
            })?);
        }
    }

    let optional = |id: Option<Id>| id.map(|id| Ok(pick(&nodes, &[id])?[0])).transpose();
    let renumbered = |fresh: &Fresh| {
        Ok(Fresh { params: pick(&nodes, &fresh.params)?, result: optional(fresh.result)? })
    };
    for lemma in &proof.lemmas {
        let metas = lemma.metas.iter().map(renumbered).collect::<Checked<_>>()?;
        let parts = pick(&nodes, &[lemma.ty, lemma.proof])?;
        let own = Lemma { metas, stated: lemma.stated, ty: parts[0], proof: parts[1] };
        kernel.admit(own, pick(&sides, &[lemma.proof])?[0])?;
    }

    let values = proof.bindings.iter().map(|&id| optional(id)).collect::<Checked<Vec<_>>>()?;
    let mut declared = Vec::new();
    for (decl, value) in problem.metas.iter().zip(&values) {
        if decl.rigid && value.is_some() {
            return Err(Malformed("a value for a rigid metavariable"));
        }
        let decl = kernel.declaration(&problem.terms, decl, &values)?;
        kernel.metas.push(value.is_none().then(|| decl.clone()));
        declared.push(decl);
    }
    for fresh in &proof.fresh {
        let decl = renumbered(fresh)?;
        kernel.metas.push(Some(decl.clone()));
        declared.push(decl);
    }
    for (number, decl) in declared.iter().enumerate() {
        decl.params.iter().chain(&decl.result).try_for_each(|&ty| kernel.check(ty, None))?;
        if let Some(&Some(value)) = values.get(number) {
            kernel.check_value(value, decl)?;
        }
    }

    let (roots, sides) = (pick(&nodes, &proof.constraints)?, pick(&sides, &proof.constraints)?);
    for (number, goal) in problem.constraints.iter().enumerate() {
        let mut parts = vec![goal.left, goal.right, goal.ty];
        parts.extend(goal.vars.iter().map(|var| var.1));
        let parts = kernel.instances(&problem.terms, &parts, &values)?;
        if sides[number] != (parts[0], parts[1]) {
            return Err(Refusal::OtherEquation(number));
        }
        kernel.check_under(&parts[3..], roots[number], Some(parts[2]))?;
    }
    Ok(())
}

fn pick<T: Copy>(from: &[T], places: &[Id]) -> Checked<Vec<T>> {
    let found: Option<_> = places.iter().map(|&place| from.get(place.index()).copied()).collect();
    found.ok_or(Malformed("a reference to a node that does not come before it"))
}

fn require(holds: bool) -> Checked<()> {
    if holds { Ok(()) } else { Err(IllTyped) }
}

struct Kernel<'a> {
    theory: &'a TheoryData,
    table: Table,
    /// The metavariables that may occur. One that the unifier binds may not.
    metas: Vec<Option<Fresh>>,
    /// The number of the problem's metavariables, which no lemma may mention.
    own: usize,
    /// Those that have been checked, each with only the metavariables of its equation.
    lemmas: Vec<Lemma>,
    /// The type of each variable in scope, with a number for the context that it ends.
    context: Vec<(Id, usize)>,
    contexts: FxHashMap<(usize, Id), usize>,
    /// The nodes already checked, with their type and context.
    typed: FxHashSet<(Id, Option<Id>, usize)>,
    imported: Imported,
}

/// The parts of the signature and of each axiom that are in the table.
#[derive(Default)]
struct Imported(FxHashMap<(Option<AxiomId>, TermId), Id>);

impl Imported {
    fn get(
        &mut self,
        table: &mut Table,
        theory: &TheoryData,
        axiom: Option<AxiomId>,
        term: TermId,
    ) -> Checked<Id> {
        if let Some(&known) = self.0.get(&(axiom, term)) {
            return Ok(known);
        }
        let from = axiom.map_or(&theory.signature.terms, |it| &theory.axioms[it].terms);
        let copy = table.import(from, &[term])?[0];
        self.0.insert((axiom, term), copy);
        Ok(copy)
    }
}

impl Kernel<'_> {
    /// Checks a lemma in its own table of metavariables, and lets later ones cite it.
    fn admit(&mut self, mut lemma: Lemma, (left, right): (Id, Id)) -> Checked<()> {
        let others = lemma.metas.split_off(lemma.metas.len().min(lemma.stated as usize));
        self.table.spend(self.own)?;
        self.metas.resize(self.own, None);
        // The equation is checked first, so that a citation gives values to all that it mentions.
        for (metas, nodes) in [(&lemma.metas, &[left, right][..]), (&others, &[lemma.proof])] {
            self.metas.extend(metas.iter().cloned().map(Some));
            let types = metas.iter().flat_map(|decl| decl.params.iter().chain(&decl.result));
            types.chain([&lemma.ty]).try_for_each(|&ty| self.check(ty, None))?;
            nodes.iter().try_for_each(|&node| self.check(node, Some(lemma.ty)))?;
        }
        (self.metas, self.typed) = Default::default();
        self.lemmas.push(lemma);
        Ok(())
    }

    fn instances(&mut self, from: &Terms, roots: &[TermId], by: &[Option<Id>]) -> Checked<Vec<Id>> {
        let copies = self.table.import(from, roots)?;
        copies.into_iter().map(|copy| self.table.substitute(copy, by)).collect()
    }

    fn declaration(&mut self, from: &Terms, decl: &MetaDecl, by: &[Option<Id>]) -> Checked<Fresh> {
        let params = self.instances(from, &decl.params, by)?;
        if decl.is_type() {
            return Ok(Fresh { params, result: None });
        }
        Ok(Fresh { params, result: self.instances(from, &[decl.result], by)?.pop() })
    }

    /// An instance of a type of the signature, or of one in an axiom.
    fn declared_type(
        &mut self,
        axiom: Option<AxiomId>,
        ty: TermId,
        by: &[Option<Id>],
    ) -> Checked<Id> {
        let copy = self.imported.get(&mut self.table, self.theory, axiom, ty)?;
        self.table.substitute(copy, by)
    }

    fn context_number(&self) -> usize {
        self.context.last().map_or(0, |entry| entry.1)
    }

    fn check_value(&mut self, value: Id, decl: &Fresh) -> Checked<()> {
        if !self.table[value].is_term {
            return Err(Malformed("a step where a term belongs"));
        }
        self.check_under(&decl.params, value, decl.result)
    }

    fn check_under(&mut self, binders: &[Id], node: Id, ty: Option<Id>) -> Checked<()> {
        self.table.spend(binders.len())?;
        for &binder in binders {
            let (key, next) = ((self.context_number(), binder), self.contexts.len() + 1);
            self.context.push((binder, *self.contexts.entry(key).or_insert(next)));
        }
        self.check(node, ty)?;
        self.context.truncate(self.context.len() - binders.len());
        Ok(())
    }

    /// Checks that `node` is a term or a proof of type `ty`, or a type if there is no `ty`.
    fn check(&mut self, node: Id, ty: Option<Id>) -> Checked<()> {
        self.table.spend(1)?;
        let context = if self.table[node].loose == 0 { 0 } else { self.context_number() };
        if self.typed.insert((node, ty, context)) { grow(|| self.rule(node, ty)) } else { Ok(()) }
    }

    /// Checks that `values`, which are well typed, give an instance of a schema.
    fn evaluate(&mut self, conditions: &Conditions, values: &[Id]) -> Checked<()> {
        self.table.spend(conditions.expressions().map(|it| it.code.len() / 16).sum())?;
        let literal = |meta: MetaId| match &self.table[values[meta.index()]].symbol {
            Symbol::Literal(literal) => Ok(&**literal),
            _ => Err(Refusal::NoInstance),
        };
        let operands: Checked<Vec<_>> =
            conditions.operands.iter().map(|it| literal(it.0)).collect();
        let results = conditions.evaluate(&operands?).ok_or(Refusal::NoInstance)?;
        let mut named = conditions.computed.iter().zip(results);
        let agree = named.all(|(it, value)| literal(it.0).is_ok_and(|it| it.value == value));
        if agree { Ok(()) } else { Err(Refusal::NoInstance) }
    }

    fn rule(&mut self, node: Id, ty: Option<Id>) -> Checked<()> {
        let (theory, children) = (self.theory, self.table[node].children.clone());
        let signature = &*theory.signature;
        let given: Vec<_> = children.iter().copied().map(Some).collect();
        match (self.table[node].symbol.clone(), ty) {
            (Symbol::Sort(sort), None) => {
                let decl = signature.sorts.get(sort.index());
                require(decl.is_some_and(|decl| decl.generics.len() == children.len()))?;
                children.iter().try_for_each(|&child| self.check(child, None))
            }
            (Symbol::Meta(meta), _) => {
                let decl = self.metas.get(meta.index()).cloned().flatten();
                let decl = decl.ok_or(Malformed("a metavariable that is unknown or bound"))?;
                require(decl.result == ty && decl.params.len() == children.len())?;
                require(ty.is_some() || children.is_empty())?;
                let mut params = children.iter().zip(decl.params);
                params.try_for_each(|(&child, param)| self.check(child, Some(param)))
            }
            (Symbol::Var(index), Some(ty)) => {
                let entry = self.context.iter().rev().nth(index as usize);
                require(children.is_empty() && entry.is_some_and(|entry| entry.0 == ty))
            }
            (Symbol::Literal(literal), Some(ty)) => {
                let sort = signature.sorts.get(literal.sort.index());
                require(children.is_empty() && sort.is_some_and(|sort| sort.carries.is_some()))?;
                require(self.table.add(Symbol::Sort(literal.sort), &[])? == ty)
            }
            (Symbol::Op(op), Some(ty)) => {
                let decl = signature.ops.get(op.index()).ok_or(IllTyped)?;
                require(children.len() == decl.generics.len() + decl.args.len())?;
                let (types, args) = children.split_at(decl.generics.len());
                types.iter().try_for_each(|&ty| self.check(ty, None))?;
                require(self.declared_type(None, decl.result, &given)? == ty)?;
                for (&arg, declared) in args.iter().zip(&decl.args) {
                    let binders =
                        declared.binders.iter().map(|&b| self.declared_type(None, b, &given));
                    let binders = binders.collect::<Checked<Vec<_>>>()?;
                    let body = match (&self.table[arg].symbol, &self.table[arg].children[..]) {
                        _ if binders.is_empty() => arg,
                        (&Symbol::Bind(count), &[body]) if count as usize == binders.len() => body,
                        _ => return Err(IllTyped),
                    };
                    let ty = self.declared_type(None, declared.body, &given)?;
                    self.check_under(&binders, body, Some(ty))?;
                }
                Ok(())
            }
            (Symbol::Axiom(number), Some(ty)) => {
                let axiom = &theory.axioms[number];
                require(children.len() == axiom.metas.len())?;
                for (&value, decl) in children.iter().zip(&axiom.metas) {
                    let mut ty = |&ty| self.declared_type(Some(number), ty, &given);
                    let params = decl.params.iter().map(&mut ty).collect::<Checked<_>>()?;
                    let result = (!decl.is_type()).then(|| ty(&decl.result)).transpose()?;
                    self.check_value(value, &Fresh { params, result })?;
                }
                axiom.schema.iter().try_for_each(|it| self.evaluate(&it.conditions, &children))?;
                require(self.declared_type(Some(number), axiom.ty, &given)? == ty)
            }
            (Symbol::Lemma(number), Some(ty)) => {
                let lemma = self.lemmas.get(number as usize).cloned();
                let lemma = lemma.ok_or(Malformed("a lemma that is cited before it is proved"))?;
                require(children.len() == lemma.metas.len())?;
                let given = self.table.values(self.own, &children)?;
                for (&value, decl) in children.iter().zip(&lemma.metas) {
                    let mut ty = |&ty: &Id| self.table.substitute(ty, &given);
                    let params = decl.params.iter().map(&mut ty).collect::<Checked<_>>()?;
                    let result = decl.result.as_ref().map(ty).transpose()?;
                    self.check_value(value, &Fresh { params, result })?;
                }
                require(self.table.substitute(lemma.ty, &given)? == ty)
            }
            (Symbol::Symmetry | Symbol::Transitivity, Some(_)) => {
                children.iter().try_for_each(|&child| self.check(child, ty))
            }
            _ => Err(IllTyped),
        }
    }
}
