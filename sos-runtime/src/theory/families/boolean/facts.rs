//! Equations that are known of an algebra, and single steps by them modulo commutativity.
//!
//! Terms here have no type arguments. In a proof, `Symbol::Axiom` cites an earlier fact.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sos_kernel::proof::table::{Checked, Ids, Table};
use sos_kernel::proof::{Id, Symbol};
use sos_kernel::stack::grow;
use sos_kernel::{AxiomId, MetaId, OpId, TermId};

use super::truth::{Identity, VARIABLES};

/// Bounds the work of all derivations for one algebra.
const FUEL: u64 = 1 << 22;

pub(crate) type Values = [Option<Id>; VARIABLES];

pub(crate) struct Fact {
    pub(crate) left: Id,
    pub(crate) right: Id,
    /// Those of its sides. A step by it has a value for each, in this order.
    pub(crate) variables: Vec<usize>,
    pub(crate) basis: Basis,
}

pub(crate) enum Basis {
    /// An axiom. Each of its metavariables is a place among the type arguments and then the values.
    Stated(AxiomId, Vec<usize>),
    Derived(Id),
}

pub(super) struct Facts {
    pub(super) table: Table,
    pub(super) facts: Vec<Fact>,
    /// The commutative operators, each with its fact.
    commutative: Vec<(OpId, usize)>,
    /// One of all the terms that commutativity makes equal.
    keys: FxHashMap<Id, Id>,
}

impl Facts {
    pub(super) fn new() -> Facts {
        let mut table = Table::default();
        table.fuel = FUEL;
        Facts { table, facts: Vec::new(), commutative: Vec::new(), keys: FxHashMap::default() }
    }

    pub(super) fn assume(&mut self, identity: &Identity) -> Checked<usize> {
        let Identity { number, axiom, types, variables, .. } = identity;
        let place = |meta| types.iter().chain(variables).position(|&it| it == meta);
        let places = MetaId::below(axiom.metas.len()).filter_map(place).collect();
        let (left, right) = (self.copy(identity, axiom.left)?, self.copy(identity, axiom.right)?);
        Ok(self.add(left, right, Basis::Stated(*number, places)))
    }

    fn copy(&mut self, identity: &Identity, term: TermId) -> Checked<Id> {
        let terms = &identity.axiom.terms;
        if let Some(place) = identity.variables.iter().position(|&it| terms.meta(term) == Some(it))
        {
            return self.table.add(Symbol::Meta(MetaId::new(place)), &[]);
        }
        let args = identity.args(term).iter().map(|&arg| grow(|| self.copy(identity, arg)));
        let args = args.collect::<Checked<Ids>>()?;
        self.table.add(Symbol::of(terms, term), &args)
    }

    pub(super) fn add(&mut self, left: Id, right: Id, basis: Basis) -> usize {
        let (mut variables, mut pending) = (Vec::new(), vec![left, right]);
        while let Some(term) = pending.pop() {
            variables.extend(self.variable(term));
            pending.extend(&self.table[term].children);
        }
        variables.sort_unstable();
        variables.dedup();
        let (from, to) = (&self.table[left], &self.table[right]);
        if let (&Symbol::Op(op), &[a, b]) = (&from.symbol, &from.children[..])
            && (from.size, variables.len()) == (3, 2)
            && (&to.symbol, &to.children[..]) == (&from.symbol, &[b, a])
        {
            self.commutative.push((op, self.facts.len()));
            self.keys.clear();
        }
        self.facts.push(Fact { left, right, variables, basis });
        self.facts.len() - 1
    }

    fn variable(&self, term: Id) -> Option<usize> {
        if let Symbol::Meta(meta) = self.table[term].symbol { Some(meta.index()) } else { None }
    }

    /// The fact by which the root of `term` commutes.
    fn commutes(&self, term: Id) -> Option<usize> {
        let Symbol::Op(op) = self.table[term].symbol else { return None };
        self.commutative.iter().find(|known| known.0 == op).map(|known| known.1)
    }

    fn key(&mut self, term: Id) -> Checked<Id> {
        if self.table[term].children.is_empty() {
            return Ok(term);
        }
        if let Some(&known) = self.keys.get(&term) {
            return Ok(known);
        }
        let mut children = self.table[term].children.clone();
        for child in &mut children {
            *child = grow(|| self.key(*child))?;
        }
        if self.commutes(term).is_some() {
            children.sort_unstable();
        }
        let key = self.table.add(self.table[term].symbol.clone(), &children)?;
        self.keys.insert(term, key);
        Ok(key)
    }

    /// A proof by commutativity and by one fact at each of several places, none inside another.
    pub(super) fn close(&mut self, from: Id, to: Id) -> Checked<Option<Id>> {
        if self.key(from)? == self.key(to)? {
            return self.commute(from, to).map(Some);
        }
        self.table.spend(self.facts.len())?;
        for number in 0..self.facts.len() {
            let Fact { left, right, .. } = self.facts[number];
            for (start, end) in [(left, right), (right, left)] {
                if self.may_match(start, from)
                    && self.may_match(end, to)
                    && let Some(values) =
                        self.matches(&[(end, to), (start, from)], [None; VARIABLES])?
                {
                    let mut step = self.cite(number, &values)?;
                    if start != left {
                        step = self.table.add(Symbol::Symmetry, &[step])?;
                    }
                    let start = self.table.substitute(start, &values)?;
                    let end = self.table.substitute(end, &values)?;
                    let steps = [self.commute(from, start)?, step, self.commute(end, to)?];
                    return self.chain(&steps).map(Some);
                }
            }
        }
        if self.table[from].symbol != self.table[to].symbol {
            return Ok(None);
        }
        if let found @ Some(_) = self.close_args(from, to)? {
            return Ok(found);
        }
        let Some((swap, swapped)) = self.swap(from)? else { return Ok(None) };
        self.close_args(swapped, to)?.map(|rest| self.chain(&[swap, rest])).transpose()
    }

    fn close_args(&mut self, from: Id, to: Id) -> Checked<Option<Id>> {
        let mut proofs = self.table[from].children.clone();
        for (place, proof) in proofs.iter_mut().enumerate() {
            let other = self.table[to].children[place];
            let Some(found) = grow(|| self.close(*proof, other))? else { return Ok(None) };
            *proof = found;
        }
        self.table.add(self.table[from].symbol.clone(), &proofs).map(Some)
    }

    /// Proves two terms with one key equal.
    fn commute(&mut self, from: Id, to: Id) -> Checked<Id> {
        if from == to {
            return Ok(from);
        }
        let firsts = [from, to].map(|term| self.table[term].children[0]);
        let is_crossed = self.key(firsts[0])? != self.key(firsts[1])?;
        let swap = if is_crossed { self.swap(from)? } else { None };
        let (first, from) = swap.unwrap_or((from, from));
        let mut proofs = self.table[from].children.clone();
        for (place, proof) in proofs.iter_mut().enumerate() {
            let other = self.table[to].children[place];
            *proof = grow(|| self.commute(*proof, other))?;
        }
        let rest = self.table.add(self.table[from].symbol.clone(), &proofs)?;
        self.chain(&[first, rest])
    }

    /// A step by commutativity at the root, and its result.
    fn swap(&mut self, term: Id) -> Checked<Option<(Id, Id)>> {
        let Some(number) = self.commutes(term) else { return Ok(None) };
        let (Fact { left, right, .. }, mut values) = (&self.facts[number], [None; VARIABLES]);
        for (&part, &arg) in self.table[*left].children.iter().zip(&self.table[term].children) {
            self.variable(part).into_iter().for_each(|variable| values[variable] = Some(arg));
        }
        let swapped = self.table.substitute(*right, &values)?;
        Ok(Some((self.cite(number, &values)?, swapped)))
    }

    fn cite(&mut self, number: usize, values: &Values) -> Checked<Id> {
        let own: Ids = self.facts[number].variables.iter().filter_map(|&it| values[it]).collect();
        self.table.add(Symbol::Axiom(AxiomId::new(number)), &own)
    }

    /// Joins one step or more.
    pub(super) fn chain(&mut self, steps: &[Id]) -> Checked<Id> {
        steps[1..].iter().try_fold(steps[0], |first, &second| {
            match (self.table[first].is_term, self.table[second].is_term) {
                (true, _) => Ok(second),
                (_, true) => Ok(first),
                _ => self.table.add(Symbol::Transitivity, &[first, second]),
            }
        })
    }

    fn may_match(&self, pattern: Id, term: Id) -> bool {
        let (pattern, term) = (&self.table[pattern], &self.table[term]);
        match (&pattern.symbol, &term.symbol) {
            (Symbol::Op(a), Symbol::Op(b)) => a.0 == b.0 && pattern.size <= term.size,
            (pattern, _) => matches!(pattern, Symbol::Meta(_)),
        }
    }

    /// Matches each pattern with its term, the last first.
    fn matches(&mut self, tasks: &[(Id, Id)], mut values: Values) -> Checked<Option<Values>> {
        let Some((&(pattern, term), rest)) = tasks.split_last() else { return Ok(Some(values)) };
        self.table.spend(1)?;
        if let Some(variable) = self.variable(pattern) {
            let known = *values[variable].get_or_insert(term);
            let agrees = known == term || self.key(known)? == self.key(term)?;
            return if agrees { grow(|| self.matches(rest, values)) } else { Ok(None) };
        }
        if !self.may_match(pattern, term) {
            return Ok(None);
        }
        let mut args = self.table[term].children.clone();
        for _ in 0..1 + usize::from(self.commutes(term).is_some()) {
            let mut tasks = SmallVec::<[_; 8]>::from_slice(rest);
            tasks.extend(self.table[pattern].children.iter().copied().zip(args.iter().copied()));
            if let found @ Some(_) = grow(|| self.matches(&tasks, values))? {
                return Ok(found);
            }
            args.reverse();
        }
        Ok(None)
    }
}
