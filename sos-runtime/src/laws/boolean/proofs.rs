//! Proves a term equal to its decision diagram, with one lemma for each step of Bryant's algorithm.
//!
//! Here a diagram is a constant, an atom, or the term `x·a + x'·b` over diagrams of older atoms.

use rustc_hash::FxHashMap;
use sos_kernel::proof::table::{Checked, Ids};
use sos_kernel::proof::{Id, Symbol};
use sos_kernel::stack::grow;

use super::Boolean;
use crate::rewrite::Proved;
use crate::step::Justifier;
use crate::theory::families::boolean::{Basis, Lemmas, Values};

struct Prover<'p, 'a> {
    proofs: &'p mut Justifier<'a>,
    law: &'p Boolean,
    lemmas: &'p Lemmas,
    /// The type arguments of the operators.
    types: Ids,
}

pub(super) fn justify(
    proofs: &mut Justifier,
    law: &Boolean,
    lemmas: &Lemmas,
    term: Id,
) -> Checked<Proved> {
    let step = proofs.canonical_args(term)?;
    if step.to != term {
        return proofs.then(step, |proofs, term| grow(|| proofs.justify(term)));
    }
    let generics = proofs.theory.signature.ops[law.algebra.roles.plus.index()].generics.len();
    let types = Ids::from_slice(&proofs.table[term].children[..generics]);
    grow(|| Prover { proofs, law, lemmas, types }.combine(term))
}

impl Prover<'_, '_> {
    /// For an operator over diagrams.
    fn combine(&mut self, term: Id) -> Checked<Proved> {
        let lemmas = self.lemmas;
        if let Some(step) = self.rewrite(&lemmas.rules, term, |_, _| true)? {
            return self.proofs.then(step, Justifier::justify);
        }
        let last = self.args(term).iter().filter_map(|&arg| self.last_atom(arg)).max();
        let fits = |this: &Self, values: &Values| {
            values[0] == last && values[1..].iter().flatten().all(|&it| this.last_atom(it) < last)
        };
        let step = match self.rewrite(&lemmas.splits, term, fits)? {
            Some(step) => step,
            None => {
                let lifted = self.lift(term, last)?;
                let Some(step) = self.rewrite(&lemmas.splits, lifted.to, fits)? else {
                    return Ok(Proved::refl(term));
                };
                self.proofs.then(lifted, |_, _| Ok(step))?
            }
        };
        let first = self.types.len();
        let step = self.proofs.then(step, |proofs, sum| {
            proofs.inside(sum, |proofs, place, case| {
                if place < first {
                    return Ok(Proved::refl(case));
                }
                let branch = proofs.justify(proofs.operands(case).1)?;
                proofs.at(case, first + 1, branch)
            })
        })?;
        let reduced = self.rewrite(&lemmas.reductions, step.to, |_, _| true)?;
        self.proofs.then(step, |_, term| Ok(reduced.unwrap_or(Proved::refl(term))))
    }

    fn args(&self, term: Id) -> &[Id] {
        &self.proofs.table[term].children[self.types.len()..]
    }

    /// The atom that a diagram tests first.
    fn last_atom(&self, diagram: Id) -> Option<Id> {
        let Symbol::Op(op) = self.proofs.table[diagram].symbol else { return Some(diagram) };
        match self.law.member(Some(op)) {
            None => Some(diagram),
            Some(_) => self.args(*self.args(diagram).first()?).first().copied(),
        }
    }

    /// Writes each argument that is `atom` as a test of it.
    fn lift(&mut self, term: Id, atom: Option<Id>) -> Checked<Proved> {
        let (number, mut values) = (self.lemmas.reductions[0], Values::default());
        values[0] = atom;
        let back = self.cite(number, &values)?;
        let to = self.copy(self.lemmas.facts[number].left, &values, &mut FxHashMap::default())?;
        let step = Proved { proof: self.proofs.symmetry(back)?, to };
        self.proofs
            .inside(term, |_, _, arg| Ok(if Some(arg) == atom { step } else { Proved::refl(arg) }))
    }

    /// A step at the root by the first of these lemmas that matches with values that `fit`.
    fn rewrite(
        &mut self,
        numbers: &[usize],
        term: Id,
        fit: impl Fn(&Self, &Values) -> bool,
    ) -> Checked<Option<Proved>> {
        for &number in numbers {
            let (fact, mut values) = (&self.lemmas.facts[number], Values::default());
            if self.matches(fact.left, term, &mut values) && fit(self, &values) {
                let to = self.copy(fact.right, &values, &mut FxHashMap::default())?;
                return Ok(Some(Proved { proof: self.cite(number, &values)?, to }));
            }
        }
        Ok(None)
    }

    fn matches(&self, pattern: Id, term: Id, values: &mut Values) -> bool {
        let pattern = &self.lemmas.table[pattern];
        if let Symbol::Meta(variable) = pattern.symbol {
            return *values[variable.index()].get_or_insert(term) == term;
        }
        pattern.symbol == self.proofs.table[term].symbol
            && (pattern.children.iter().zip(self.args(term)))
                .all(|(&part, &arg)| self.matches(part, arg, values))
    }

    /// An instance of a lemma, by the user's axioms.
    fn cite(&mut self, number: usize, values: &Values) -> Checked<Id> {
        self.proofs.tick()?;
        let fact = &self.lemmas.facts[number];
        match &fact.basis {
            Basis::Derived(proof) => self.copy(*proof, values, &mut FxHashMap::default()),
            Basis::Stated(axiom, places) => {
                let mut all = self.types.clone();
                all.extend(fact.variables.iter().filter_map(|&variable| values[variable]));
                let children: Ids = places.iter().map(|&place| all[place]).collect();
                self.proofs.table.add(Symbol::Axiom(*axiom), &children)
            }
        }
    }

    /// An instance of a term or a proof among the lemmas. Any value will do where there is none.
    fn copy(&mut self, node: Id, values: &Values, seen: &mut FxHashMap<Id, Id>) -> Checked<Id> {
        let entry = &self.lemmas.table[node];
        if let Symbol::Meta(variable) = entry.symbol {
            let zero = Symbol::Op(self.law.algebra.roles.zero);
            return values[variable.index()]
                .map_or_else(|| self.proofs.table.add(zero, &self.types), Ok);
        }
        if let Some(&known) = seen.get(&node) {
            return Ok(known);
        }
        let is_operator = matches!(entry.symbol, Symbol::Op(_));
        let mut children = if is_operator { self.types.clone() } else { Ids::new() };
        for &child in &entry.children {
            children.push(grow(|| self.copy(child, values, seen))?);
        }
        let copy = match entry.symbol {
            Symbol::Axiom(number) => {
                let (fact, mut values) = (&self.lemmas.facts[number.index()], Values::default());
                fact.variables.iter().zip(children).for_each(|(&it, id)| values[it] = Some(id));
                grow(|| self.cite(number.index(), &values))?
            }
            Symbol::Symmetry => self.proofs.symmetry(children[0])?,
            _ => self.proofs.table.add(entry.symbol.clone(), &children)?,
        };
        seen.insert(node, copy);
        Ok(copy)
    }
}
