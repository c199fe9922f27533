//! Turns an overlap of two rules into a unification problem.

use std::sync::Arc;

use super::shape::Shape;
use crate::Options;
use crate::engine::{Compiled, Search};
use crate::proof::{Rewriter, Rule, export_with};
use crate::theory::shapes::OpLaws;
use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{Fresh, Id, Symbol};
use sos_kernel::stack::grow;
use sos_kernel::{AnswerData, AxiomKind, ConstraintData, ProblemData, TheoryData};

/// What unifying an overlap costs in the rewriter's fuel.
const FUEL_PER_SEARCH: usize = 200;
const FUEL_PER_STEP: usize = 50;

/// A subterm of a left side with an operator at its root.
pub(super) struct Position {
    pub(super) path: Vec<usize>,
    pub(super) term: Id,
}

/// Whether other items stand before and after a rule's sum or word.
pub(super) type Extension = (bool, bool);

/// A term that two rules rewrite once the problem is solved, and their results.
/// The metavariables are the rewriter's, and the problem's.
pub(super) struct Overlap {
    pub(super) problem: Arc<ProblemData>,
    peak: Id,
    results: [Id; 2],
}

impl Overlap {
    /// The unifiers modulo `laws`, within these limits.
    pub(super) fn search(&self, laws: &Arc<Compiled>, unifiers: u64, steps: u64) -> Search {
        let limits = Options::new().with_max_unifiers(unifiers).with_max_steps(steps);
        Search::new(Arc::clone(laws), Arc::clone(&self.problem), limits)
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.problem.metas.iter().map(|meta| meta.name.clone()).collect()
    }

    /// The term and its two results under a unifier of the problem.
    pub(super) fn instance(
        &self,
        rewriter: &mut Rewriter,
        answer: &AnswerData,
    ) -> Checked<[Id; 3]> {
        rewriter.metas.clear();
        let values = rewriter.adopt(&self.problem, answer)?;
        let mut terms = [self.peak, self.results[0], self.results[1]];
        for term in &mut terms {
            *term = rewriter.table.substitute(*term, &values)?;
        }
        Ok(terms)
    }
}

pub(super) fn fuel_for(search: &Search) -> usize {
    FUEL_PER_SEARCH + FUEL_PER_STEP * search.statistics().steps as usize
}

/// The theory of the laws alone, with or without the units.
pub(super) fn laws_alone(shape: &Shape, units: bool) -> Arc<Compiled> {
    let permutes = |number| {
        shape.laws.ops.iter().any(|op| [op.commutativity, op.associativity].contains(&Some(number)))
    };
    let axioms = shape.theory.axioms.iter().enumerate().filter(|&(number, axiom)| {
        axiom.kind == AxiomKind::Equation
            && !shape.laws.general.contains(&number)
            && (units || permutes(number))
    });
    crate::confluence::compile(Arc::new(TheoryData {
        name: shape.theory.name.clone(),
        signature: shape.theory.signature.clone(),
        axioms: axioms.map(|(_, axiom)| axiom.clone()).collect(),
        not_confluent: false,
    }))
}

/// The positions of `root`. A sum counts once: its parts are covered by extended rules.
pub(super) fn positions(rewriter: &Rewriter, root: Id) -> Vec<Position> {
    let (mut found, mut pending) = (Vec::new(), vec![(Vec::new(), root, false)]);
    while let Some((path, term, is_part)) = pending.pop() {
        let is_sum = rewriter.laws_of(term).associativity.is_some();
        for (place, &child) in rewriter.table[term].children.iter().enumerate() {
            if matches!(rewriter.table[child].symbol, Symbol::Op(_) | Symbol::Bind(_)) {
                let path = path.iter().copied().chain([place]).collect();
                pending.push((path, child, is_sum && rewriter.is_like(term, child)));
            }
        }
        if !is_part && matches!(rewriter.table[term].symbol, Symbol::Op(_)) {
            found.push(Position { path, term });
        }
    }
    found
}

/// The ways in which a rule with this left side applies to part of a sum or word.
fn extensions(rewriter: &Rewriter, left: Id) -> &'static [Extension] {
    let laws = rewriter.laws_of(left);
    match (laws.associativity, laws.commutativity) {
        (None, _) => &[(false, false)],
        (Some(_), Some(_)) => &[(false, false), (false, true)],
        (Some(_), None) => &[(false, false), (false, true), (true, false), (true, true)],
    }
}

/// The ways in which a rule with the left side `inner` may overlap `outer` at a position.
pub(super) fn variants(
    rewriter: &Rewriter,
    outer: Id,
    position: &Position,
    inner: Id,
) -> Vec<(Extension, Extension)> {
    if !may_unify(rewriter, position.term, inner) {
        return Vec::new();
    }
    let around = extensions(rewriter, outer);
    let around = if position.path.is_empty() { around } else { &around[..1] };
    let all = around
        .iter()
        .flat_map(|&first| extensions(rewriter, inner).iter().map(move |&second| (first, second)));
    // In a word, what stands on one side of both redexes plays no part in their overlap.
    let is_sum = rewriter.laws_of(inner).commutativity.is_some();
    all.filter(|(first, second)| is_sum || !(first.0 && second.0 || first.1 && second.1)).collect()
}

/// False only if the two terms have no unifier modulo the laws.
fn may_unify(rewriter: &Rewriter, a: Id, b: Id) -> bool {
    let (left, right) = (&rewriter.table[a], &rewriter.table[b]);
    if left.symbol != right.symbol {
        return rewriter.is_flexible(a) || rewriter.is_flexible(b);
    }
    let laws = rewriter.laws_of(a);
    if laws.commutativity.is_some() && laws.associativity.is_none() && !rewriter.is_flexible(a) {
        let ((a1, a2), (b1, b2)) = (rewriter.operands(a), rewriter.operands(b));
        let fits = |a, b| grow(|| may_unify(rewriter, a, b));
        return (fits(a1, b1) && fits(a2, b2)) || (fits(a1, b2) && fits(a2, b1));
    }
    if matches!(left.symbol, Symbol::Meta(_)) || laws != OpLaws::default() {
        return true;
    }
    let mut pairs = left.children.iter().zip(&right.children);
    grow(|| pairs.all(|(&a, &b)| may_unify(rewriter, a, b)))
}

/// The overlap of `inner` with `outer` at `path`, unless their types rule it out.
/// `outer` is extended only if the path is empty.
pub(super) fn overlap(
    rewriter: &mut Rewriter,
    (outer, outer_extension): (usize, Extension),
    path: &[usize],
    inner: (usize, Extension),
) -> Checked<Option<Overlap>> {
    rewriter.metas.clear();
    let mut names = Vec::new();
    let (peak, first, _) = copy(rewriter, outer, outer_extension, &[], &mut names)?;
    narrowing(rewriter, names, [peak, first], path, inner)
}

/// The same for any closed term `peak`, whose metavariables are the rewriter's and have these
/// `names`. `first` is only instantiated along with it.
pub(super) fn narrowing(
    rewriter: &mut Rewriter,
    mut names: Vec<String>,
    [peak, first]: [Id; 2],
    path: &[usize],
    (inner, inner_extension): (usize, Extension),
) -> Checked<Option<Overlap>> {
    names.resize(rewriter.metas.len(), String::new());
    let (mut part, mut binders, mut ancestors) = (peak, Vec::new(), Vec::new());
    let signature = &*rewriter.theory.signature;
    for &place in path {
        if let Symbol::Op(op) = rewriter.table[part].symbol {
            let decl = &signature.ops[op.index()];
            let types: Vec<_> = rewriter.table[part].children.iter().copied().map(Some).collect();
            for &binder in &decl.args[place - decl.generics.len()].binders {
                binders.push(rewriter.instance(&signature.terms, binder, &types)?);
            }
        }
        ancestors.push((part, place));
        part = rewriter.table[part].children[place];
    }
    let (redex, mut second, ty) = copy(rewriter, inner, inner_extension, &binders, &mut names)?;
    for (ancestor, place) in ancestors.into_iter().rev() {
        let mut children = rewriter.table[ancestor].children.clone();
        children[place] = second;
        second = rewriter.table.add(rewriter.table[ancestor].symbol.clone(), &children)?;
    }

    // The engine takes well-typed problems, so the two sides get one type first.
    let mut types = vec![None; rewriter.metas.len()];
    let expected = rewriter.type_of(part)?.expect("it is no variable");
    if !unify_types(rewriter, expected, ty, &mut types)? {
        return Ok(None);
    }
    let mut metas = std::mem::take(&mut rewriter.metas);
    let mut roots = [peak, first, second, part, redex, ty];
    let declared = metas.iter_mut().flat_map(|meta| meta.params.iter_mut().chain(&mut meta.result));
    for id in roots.iter_mut().chain(&mut binders).chain(declared) {
        *id = rewriter.table.substitute(*id, &types)?;
    }
    let (terms, copies, mut metas) =
        export_with(&rewriter.table, &[&roots[3..], &binders].concat(), &metas);
    metas.iter_mut().zip(names).for_each(|(meta, name)| meta.name = name);
    let vars = copies[3..].iter().map(|&ty| (String::new(), ty)).collect();
    let constraints =
        vec![ConstraintData { vars, ty: copies[2], left: copies[0], right: copies[1] }];
    let problem = Arc::new(ProblemData { terms, metas, constraints, ..ProblemData::default() });
    Ok(Some(Overlap { problem, peak: roots[0], results: [roots[1], roots[2]] }))
}

/// The sides and type of a rule, with new metavariables that also take the variables in scope.
fn copy(
    rewriter: &mut Rewriter,
    axiom: usize,
    extension: Extension,
    scope: &[Id],
    names: &mut Vec<String>,
) -> Checked<(Id, Id, Id)> {
    let data = &rewriter.theory.axioms[axiom];
    let first = rewriter.metas.len();
    let mut values = Vec::new();
    for (number, meta) in data.metas.iter().enumerate() {
        let arity = if meta.is_type() { 0 } else { scope.len() + meta.params.len() };
        values.push(Some(rewriter.unknown(first + number, arity)?));
        names.push(if names.contains(&meta.name) { String::new() } else { meta.name.clone() });
    }
    rewriter.declare(&data.terms, &data.metas, &values)?;
    for meta in rewriter.metas[first..].iter_mut().filter(|meta| meta.result.is_some()) {
        meta.params.splice(..0, scope.iter().copied());
    }
    let ty = rewriter.instance(&data.terms, data.ty, &values)?;
    let (left, right) = rewriter.sides(Rule { axiom, reversed: false })?;
    let sides =
        [rewriter.table.substitute(left, &values)?, rewriter.table.substitute(right, &values)?];
    let [left, right] = extended(rewriter, sides, extension, scope)?;
    names.resize(rewriter.metas.len(), String::new());
    Ok((left, right, ty))
}

/// Both terms beside new metavariables, in the sum or word that the first one is.
pub(super) fn extended(
    rewriter: &mut Rewriter,
    mut sides: [Id; 2],
    (before, after): Extension,
    scope: &[Id],
) -> Checked<[Id; 2]> {
    let like = sides[0];
    for is_before in [(before, true), (after, false)].iter().filter(|e| e.0).map(|e| e.1) {
        let others = rewriter.unknown(rewriter.metas.len(), scope.len())?;
        let result = rewriter.type_of(like)?;
        rewriter.metas.push(Fresh { params: scope.to_vec(), result });
        for side in &mut sides {
            let (left, right) = if is_before { (others, *side) } else { (*side, others) };
            *side = rewriter.binary(like, left, right)?;
        }
    }
    Ok(sides)
}

/// Extends the idempotent substitution `values` so that it makes two types equal.
fn unify_types(rewriter: &mut Rewriter, a: Id, b: Id, values: &mut [Option<Id>]) -> Checked<bool> {
    let table = &mut rewriter.table;
    let mut pending = vec![(a, b)];
    while let Some((a, b)) = pending.pop() {
        let (a, b) = (table.substitute(a, values)?, table.substitute(b, values)?);
        let (variable, ty) = match (&table[a].symbol, &table[b].symbol) {
            _ if a == b => continue,
            (_, &Symbol::Meta(variable)) => (variable.index(), a),
            (&Symbol::Meta(variable), _) => (variable.index(), b),
            (left, right) if left == right => {
                table.spend(1)?;
                pending
                    .extend(table[a].children.clone().into_iter().zip(table[b].children.clone()));
                continue;
            }
            _ => return Ok(false),
        };
        values[variable] = Some(ty);
        if table.substitute(ty, values)? != ty {
            return Ok(false);
        }
        for place in 0..values.len() {
            values[place] = values[place].map(|old| table.substitute(old, values)).transpose()?;
        }
    }
    Ok(true)
}
