//! Builds proofs in the kernel's table, within limits. The laws and the prover share it.

use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sos_kernel::proof::table::{Checked, Ids, Table};
use sos_kernel::proof::{Fresh, Id, Refusal, Symbol};
use sos_kernel::stack::grow;
use sos_kernel::{AxiomId, Head, LiteralId, MetaDecl, MetaId, TermId, Terms, TheoryData};

use super::compare::last_leaf;
use crate::options::Options;
use crate::outcome::StopReason;
use crate::store::Budget;
use crate::theory::Direction;

/// The units of work that one step of [`Options::with_max_steps`] pays for.
const WORK_PER_STEP: u64 = 256;
/// About what a node takes, with its entries in the tables that remember results.
const BYTES_PER_NODE: usize = 200;
const SMALL_SIDE: u32 = 16;

type Values = SmallVec<[Option<Id>; 8]>;

/// A proof that some term equals `to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Proved {
    pub(crate) proof: Id,
    pub(crate) to: Id,
}

impl Proved {
    pub(crate) fn refl(term: Id) -> Proved {
        Proved { proof: term, to: term }
    }
}

/// Every method fails only by reaching a limit. The layers above add to it through `X`.
pub(crate) struct ProofBuilder<'a, X: ?Sized> {
    pub(crate) theory: &'a Arc<TheoryData>,
    pub(crate) table: Table,
    /// The types of the metavariables in the terms, which are rigid here.
    pub(crate) metas: Vec<Fresh>,
    /// For each term met so far, the one form of all that the laws make equal to it.
    pub(crate) canonical: FxHashMap<Id, Proved>,
    /// Operands go in the rewriter's order, so that the sums which it builds need no sorting.
    /// Otherwise they go by age, so that those of the problem need little.
    pub(crate) sorts_as_rewriter: bool,
    pub(crate) options: &'a Options,
    pub(crate) stopped: Option<StopReason>,
    sides: Vec<Option<(Id, Id)>>,
    deadline: Option<Instant>,
    ticks: u32,
    pub(crate) above: X,
}

impl<'a, X> ProofBuilder<'a, X> {
    pub(crate) fn with(theory: &'a Arc<TheoryData>, options: &'a Options, above: X) -> Self {
        // A search that was held to few steps still deserves proofs for what it found.
        let steps = options.step_limit().max(Options::DEFAULT_MAX_STEPS);
        let mut table = Table::default();
        table.fuel = steps.saturating_mul(WORK_PER_STEP);
        let (metas, canonical, sorts_as_rewriter, stopped, ticks) = Default::default();
        let sides = vec![None; theory.axioms.len()];
        let deadline = options.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Self {
            theory,
            table,
            metas,
            canonical,
            sorts_as_rewriter,
            options,
            stopped,
            sides,
            deadline,
            ticks,
            above,
        }
    }
}

impl<X: ?Sized> ProofBuilder<'_, X> {
    /// Appends metavariables, with `values` put into their types.
    pub(crate) fn declare(
        &mut self,
        from: &Terms,
        decls: &[MetaDecl],
        values: &[Option<Id>],
    ) -> Checked<()> {
        for decl in decls {
            let mut ty = |ty| self.instance(from, ty, values);
            let params = decl.params.iter().map(|&param| ty(param)).collect::<Checked<_>>()?;
            let result = if decl.is_type() { None } else { Some(ty(decl.result)?) };
            self.metas.push(Fresh { params, result });
        }
        Ok(())
    }

    pub(crate) fn instance(
        &mut self,
        from: &Terms,
        term: TermId,
        by: &[Option<Id>],
    ) -> Checked<Id> {
        let copy = match from.arity(term) {
            0 => self.table.add(Symbol::of(from, term), &[])?,
            _ => self.table.import(from, &[term])?[0],
        };
        self.table.substitute(copy, by)
    }

    /// A metavariable, applied to its own parameters.
    pub(crate) fn unknown(&mut self, number: usize, arity: usize) -> Checked<Id> {
        let params = (0..arity as u32).rev().map(|index| self.table.add(Symbol::Var(index), &[]));
        let params = params.collect::<Checked<Ids>>()?;
        self.table.add(Symbol::Meta(MetaId::new(number)), &params)
    }

    /// The variables that a node binds in one child. The parameters of an axiom's values count.
    pub(crate) fn binders(&self, symbol: &Symbol, place: usize) -> u32 {
        match *symbol {
            Symbol::Bind(count) => count,
            Symbol::Axiom(axiom) => self.theory.axioms[axiom].metas[place].params.len() as u32,
            _ => 0,
        }
    }

    pub(crate) fn sides(&mut self, rule: Direction) -> Checked<(Id, Id)> {
        let (left, right) = match self.sides[rule.axiom.index()] {
            Some(sides) => sides,
            None => {
                let axiom = &self.theory.axioms[rule.axiom];
                let sides =
                    self.table.import(&axiom.terms, &[axiom.left, axiom.written_right()])?;
                *self.sides[rule.axiom.index()].insert((sides[0], sides[1]))
            }
        };
        Ok(if rule.reversed { (right, left) } else { (left, right) })
    }

    /// Counts one unit of work, and now and then looks at the other limits.
    pub(crate) fn tick(&mut self) -> Checked<()> {
        self.ticks = self.ticks.wrapping_add(1);
        if self.ticks.is_multiple_of(256) {
            let options = self.options;
            if options.cancel.as_ref().is_some_and(|cancel| cancel.is_cancelled()) {
                self.stopped = Some(StopReason::Cancelled);
            } else if self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
                self.stopped = Some(StopReason::Timeout);
            } else if self.table.len().saturating_mul(BYTES_PER_NODE) > options.max_memory {
                self.stopped = Some(StopReason::MaxMemory);
            }
        }
        if self.stopped.is_some() { Err(Refusal::TooLarge) } else { self.table.spend(1) }
    }

    /// Holds the rewriter to the time and the memory that are left.
    pub(crate) fn limit(&self, budget: &mut Budget) {
        let used = self.table.len().saturating_mul(BYTES_PER_NODE);
        budget.memory = self.options.max_memory.saturating_sub(used);
        budget.deadline = self.deadline;
    }

    /// Runs `attempt` with at most `fuel`. Gives `None` if that, and not an outer limit, ran out.
    pub(crate) fn within<T>(
        &mut self,
        fuel: u64,
        attempt: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<Option<T>> {
        let reserve = self.table.fuel.saturating_sub(fuel);
        self.table.fuel -= reserve;
        let result = attempt(self);
        self.table.fuel = self.table.fuel.saturating_add(reserve);
        match result {
            Err(_) if reserve > 0 && self.stopped.is_none() => Ok(None),
            result => result.map(Some),
        }
    }

    pub(crate) fn symmetry(&mut self, proof: Id) -> Checked<Id> {
        match &self.table[proof] {
            entry if entry.is_term => Ok(proof),
            entry if entry.symbol == Symbol::Symmetry => Ok(entry.children[0]),
            _ => self.table.add(Symbol::Symmetry, &[proof]),
        }
    }

    pub(crate) fn transitivity(&mut self, first: Id, second: Id) -> Checked<Id> {
        match (self.table[first].is_term, self.table[second].is_term) {
            (true, _) => Ok(second),
            (_, true) => Ok(first),
            _ => self.table.add(Symbol::Transitivity, &[first, second]),
        }
    }

    /// `first`, and then what `next` makes of its result.
    pub(crate) fn then(
        &mut self,
        first: Proved,
        next: impl FnOnce(&mut Self, Id) -> Checked<Proved>,
    ) -> Checked<Proved> {
        let second = next(self, first.to)?;
        Ok(Proved { proof: self.transitivity(first.proof, second.proof)?, to: second.to })
    }

    /// From proofs of `a = c`, `c = d` and `b = d`, a proof of `a = b`.
    pub(crate) fn meet(&mut self, left: Id, middle: Id, right: Id) -> Checked<Id> {
        let (forth, back) = (self.transitivity(left, middle)?, self.symmetry(right)?);
        self.transitivity(forth, back)
    }

    /// Congruence: rewrites each child of `term` by `rewrite(index, child)`.
    pub(crate) fn inside(
        &mut self,
        term: Id,
        mut rewrite: impl FnMut(&mut Self, usize, Id) -> Checked<Proved>,
    ) -> Checked<Proved> {
        let (mut proofs, mut results) = (Ids::new(), Ids::new());
        for (index, child) in self.table[term].children.clone().into_iter().enumerate() {
            let step = grow(|| rewrite(self, index, child))?;
            proofs.push(step.proof);
            results.push(step.to);
        }
        if results == self.table[term].children {
            return Ok(Proved::refl(term));
        }
        let symbol = self.table[term].symbol.clone();
        let proof = self.table.add(symbol.clone(), &proofs)?;
        Ok(Proved { proof, to: self.table.add(symbol, &results)? })
    }

    /// Congruence in one child.
    pub(crate) fn at(&mut self, term: Id, place: usize, step: Proved) -> Checked<Proved> {
        self.inside(term, |_, index, child| {
            Ok(if index == place { step } else { Proved::refl(child) })
        })
    }

    /// An instance of a rule: its left side, and the step from there to its right side, unless that
    /// is given as `to`. What has no value gets a new metavariable, since any value will do.
    pub(crate) fn apply(
        &mut self,
        rule: Direction,
        values: &[Option<Id>],
        to: Option<Id>,
    ) -> Checked<(Id, Proved)> {
        let axiom = &self.theory.axioms[rule.axiom];
        let mut values = Values::from_slice(values);
        for types in [true, false] {
            for (number, decl) in axiom.metas.iter().enumerate() {
                if values[number].is_none() && decl.is_type() == types {
                    let meta = Symbol::Meta(MetaId::new(self.metas.len()));
                    let decl = MetaDecl { params: Vec::new(), ..decl.clone() };
                    self.declare(&axiom.terms, &[decl], &values)?;
                    values[number] = Some(self.table.add(meta, &[])?);
                }
            }
        }
        let (left, right) = self.sides(rule)?;
        let to = to.map_or_else(|| self.fill(right, &values), Ok)?;
        Ok((self.fill(left, &values)?, Proved { proof: self.cite(rule, &values)?, to }))
    }

    fn cite(&mut self, rule: Direction, values: &[Option<Id>]) -> Checked<Id> {
        let children: Ids = values.iter().flatten().copied().collect();
        let proof = self.table.add(Symbol::Axiom(rule.axiom), &children)?;
        if rule.reversed { self.symmetry(proof) } else { Ok(proof) }
    }

    /// [`Table::substitute`], without its bookkeeping where a side is small and first-order.
    fn fill(&mut self, side: Id, values: &[Option<Id>]) -> Checked<Id> {
        let entry = &self.table[side];
        match entry.symbol {
            Symbol::Meta(meta) if entry.children.is_empty() => {
                Ok(values[meta.index()].unwrap_or(side))
            }
            Symbol::Op(op) if entry.has_metas && entry.size <= SMALL_SIDE => {
                let mut children = entry.children.clone();
                for child in &mut children {
                    *child = self.fill(*child, values)?;
                }
                self.table.add(Symbol::Op(op), &children)
            }
            _ => self.table.substitute(side, values),
        }
    }

    /// The order of canonical operands.
    pub(crate) fn precedes(&self, mut a: Id, mut b: Id) -> bool {
        if !self.sorts_as_rewriter {
            return a < b;
        }
        let key = |id: Id| {
            let root = match self.table[id].symbol {
                Symbol::Var(index) => Head::Var(index),
                Symbol::Op(op) => Head::Op(op),
                Symbol::Meta(meta) => Head::Meta(meta),
                Symbol::Bind(count) => Head::Bind(count),
                Symbol::Sort(sort) => Head::Sort(sort),
                _ => Head::Literal(LiteralId(id.0)),
            };
            (self.table[id].size.min(Terms::HUGE), root)
        };
        let leaf = |id| key(last_leaf(id, |id: Id| self.table[id].children.last().copied())).1;
        if leaf(a) != leaf(b) {
            return leaf(a) < leaf(b);
        }
        while a != b && key(a) == key(b) {
            let mut pairs = self.table[a].children.iter().zip(&self.table[b].children);
            let Some((&s, &t)) = pairs.find(|(s, t)| s != t) else { break };
            (a, b) = (s, t);
        }
        key(a) < key(b)
    }

    /// One use of a law at the root of `term`, from the side of the axiom that `is_start` picks.
    pub(crate) fn apply_law(
        &mut self,
        axiom: AxiomId,
        term: Id,
        is_start: impl Fn(&Self, Id) -> bool,
    ) -> Checked<Proved> {
        let (left, right) = self.sides(Direction::forward(axiom))?;
        let reversed = !is_start(self, left);
        let (from, to) = if reversed { (right, left) } else { (left, right) };
        let mut values = Values::from_elem(None, self.theory.axioms[axiom].metas.len());
        self.read_off(from, term, &mut values);
        let proof = self.cite(Direction { axiom, reversed }, &values)?;
        Ok(Proved { proof, to: self.fill(to, &values)? })
    }

    /// The values that make `term` the instance of a first-order `side` that it is known to be.
    fn read_off(&self, side: Id, term: Id, values: &mut [Option<Id>]) {
        if let Symbol::Meta(meta) = self.table[side].symbol {
            values[meta.index()] = Some(term);
        }
        for (&side, &term) in self.table[side].children.iter().zip(&self.table[term].children) {
            grow(|| self.read_off(side, term, values));
        }
    }

    /// The type of a term, unless it is a variable.
    pub(crate) fn type_of(&mut self, term: Id) -> Checked<Option<Id>> {
        let signature = &*self.theory.signature;
        Ok(match &self.table[term].symbol {
            &Symbol::Op(op) => {
                let types: Vec<_> = self.table[term].children.iter().copied().map(Some).collect();
                Some(self.instance(&signature.terms, signature.ops[op.index()].result, &types)?)
            }
            &Symbol::Meta(meta) => self.metas.get(meta.index()).and_then(|decl| decl.result),
            Symbol::Literal(literal) => Some(self.table.add(Symbol::Sort(literal.sort), &[])?),
            _ => None,
        })
    }

    /// The two arguments of a binary operator.
    pub(crate) fn operands(&self, term: Id) -> (Id, Id) {
        let children = &self.table[term].children;
        (children[children.len() - 2], children[children.len() - 1])
    }

    /// Whether `term` has the binary operator of `like` at its root, at the same types.
    pub(crate) fn is_like(&self, like: Id, term: Id) -> bool {
        let (a, b) = (&self.table[like], &self.table[term]);
        a.symbol == b.symbol && a.children.iter().rev().skip(2).eq(b.children.iter().rev().skip(2))
    }

    /// The operator of `like` with other arguments, which may be proofs.
    pub(crate) fn binary(&mut self, like: Id, left: Id, right: Id) -> Checked<Id> {
        let mut children = self.table[like].children.clone();
        children.truncate(children.len() - 2);
        children.extend([left, right]);
        self.table.add(self.table[like].symbol.clone(), &children)
    }
}
