//! Matching modulo the laws, by trying every way to split a term.
//!
//! It finds every match of a Miller pattern while its fuel lasts, and some matches of other terms.

use std::cell::Cell;

use super::laws::{Law, Laws};
use super::term::{Head, Term, Values};
use super::types::{Types, lookup};

/// A sum of more operands is not split in every way.
const MOST_OPERANDS: usize = 12;

#[derive(Clone, Debug, Default)]
pub struct Binding {
    pub types: Types,
    pub values: Values,
}

impl Binding {
    pub fn apply(&self, term: &Term) -> Term {
        self.apply_under(term, 0)
    }

    fn apply_under(&self, term: &Term, depth: usize) -> Term {
        term.with_types(&self.types).substitute_under(&self.values, depth)
    }

    /// Whether every metavariable of a pattern has a value.
    pub fn fixes(&self, pattern: &Term) -> bool {
        let is_open = |meta| lookup(&self.values, meta).is_none();
        !pattern.has_metas || !pattern.any(&|term| term.meta().is_some_and(is_open))
    }
}

/// What to do with a match. `true` ends the search.
pub type Then<'a> = &'a mut dyn FnMut(&mut Binding) -> bool;

#[derive(Debug)]
pub struct Matcher {
    pub laws: Laws,
    fuel: Cell<usize>,
}

impl Matcher {
    pub fn new(laws: Laws) -> Matcher {
        Matcher { laws, fuel: Cell::new(0) }
    }

    pub fn refuel(&self, fuel: usize) {
        self.fuel.set(fuel);
    }

    /// Whether any fuel is left afterwards.
    pub fn spend(&self, fuel: usize) -> bool {
        self.fuel.set(self.fuel.get().saturating_sub(fuel));
        self.fuel.get() > 0
    }

    /// Matches canonical terms that lie under `depth` binders of the pattern.
    pub fn each(
        &self,
        (pattern, term): (&Term, &Term),
        depth: usize,
        binding: &mut Binding,
        then: Then,
    ) -> bool {
        let law = self.laws.at(pattern);
        let may_collapse = law.is_some_and(|law| law.unit.is_some());
        let moves = self.laws.1.moves(pattern) && self.laws.1.moves(term);
        if pattern.head != term.head && pattern.meta().is_none() && !may_collapse && !moves {
            return false;
        }
        let known = binding.types.len();
        let found = self.spend(1)
            && pattern.ty.matches(&term.ty, &mut binding.types)
            && match (pattern.head, law) {
                (Head::Meta(meta), _) => self.flexible(meta, (pattern, term), depth, binding, then),
                (_, Some(law)) => {
                    let splits = self.splits(law, &pattern.args[0], term, depth, binding);
                    splits.iter().any(|split| self.all(&pattern.args, split, depth, binding, then))
                }
                _ if moves => self.laws.1.forms(term).iter().any(|form| {
                    self.spend(term.size)
                        && form.head == pattern.head
                        && self.all(&pattern.args, &form.args, depth, binding, then)
                }),
                _ => self.all(&pattern.args, &term.args, depth + pattern.binds(), binding, then),
            };
        binding.types.truncate(known);
        found
    }

    pub fn all(
        &self,
        patterns: &[Term],
        terms: &[Term],
        depth: usize,
        binding: &mut Binding,
        then: Then,
    ) -> bool {
        let Some(first) = patterns.first().zip(terms.first()) else { return then(binding) };
        self.each(first, depth, binding, &mut |binding| {
            self.all(&patterns[1..], &terms[1..], depth, binding, then)
        })
    }

    fn instance(&self, pattern: &Term, depth: usize, binding: &Binding) -> Term {
        let instance = binding.apply_under(pattern, depth);
        if pattern.args.is_empty() { instance } else { self.laws.canonical(&instance) }
    }

    fn flexible(
        &self,
        meta: usize,
        (pattern, term): (&Term, &Term),
        depth: usize,
        binding: &mut Binding,
        then: Then,
    ) -> bool {
        if !pattern.args.iter().all(|arg| binding.fixes(arg)) {
            return false;
        }
        if lookup(&binding.values, meta).is_some() {
            return self.instance(pattern, depth, binding) == *term && then(binding);
        }
        let args: Vec<_> =
            pattern.args.iter().map(|arg| self.instance(arg, depth, binding)).collect();
        let Some(value) = term.abstract_over(&args, depth) else { return false };
        binding.values.push((meta, value));
        let found = then(binding);
        binding.values.pop();
        found
    }

    /// The pairs that `law`'s operator joins to `term`, less some that `first` cannot match.
    fn splits(
        &self,
        law: Law,
        first: &Term,
        term: &Term,
        depth: usize,
        binding: &Binding,
    ) -> Vec<[Term; 2]> {
        let mut splits = Vec::new();
        if !law.associative {
            if term.op() == Some(law.op) {
                splits.push([term.args[0].clone(), term.args[1].clone()]);
                splits
                    .extend(law.commutative.then(|| [term.args[1].clone(), term.args[0].clone()]));
            }
            if law.unit.is_some() {
                let unit = law.join(&term.ty, &[]);
                splits.extend([[term.clone(), unit.clone()], [unit, term.clone()]]);
            }
            return splits;
        }
        let operands = law.operands(term);
        let count = operands.len();
        let mut offer = |is_taken: &dyn Fn(usize) -> bool| {
            let parts = [true, false].map(|wanted| -> Vec<Term> {
                let places = (0..count).filter(|&place| is_taken(place) == wanted);
                places.map(|place| operands[place].clone()).collect()
            });
            if self.spend(count) && (law.unit.is_some() || parts.iter().all(|it| !it.is_empty())) {
                splits.push(parts.map(|part| law.join(&term.ty, &part)));
            }
        };
        let is_single =
            first.meta().is_none() && self.laws.at(first).is_none_or(|law| law.unit.is_none());
        if !law.commutative {
            let lengths = if is_single { 1..=count.min(1) } else { 0..=count };
            lengths.for_each(|length| offer(&|place| place < length));
        } else if is_single {
            let fitting = (0..count).filter(|&place| operands[place].head == first.head);
            fitting.for_each(|chosen| offer(&|place| place == chosen));
        } else if first.meta().is_some() && binding.fixes(first) {
            let mut taken = Vec::new();
            for wanted in law.operands(&self.instance(first, depth, binding)) {
                let fits = |place: &usize| operands[*place] == wanted && !taken.contains(place);
                let Some(place) = (0..count).find(fits) else { return Vec::new() };
                taken.push(place);
            }
            offer(&|place| taken.contains(&place));
        } else if count <= MOST_OPERANDS {
            (0..1usize << count).for_each(|mask| offer(&|place| mask >> place & 1 == 1));
        } else {
            self.refuel(0);
        }
        splits
    }
}
