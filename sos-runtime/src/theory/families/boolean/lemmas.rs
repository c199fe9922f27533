//! Follows the chains, from a theory's axioms to the lemmas on decision diagrams.

use std::fmt;

use sos_kernel::proof::table::{Checked, Table};
use sos_kernel::proof::{Id, Refusal, Symbol};
use sos_kernel::{MetaId, OpId, TheoryData};

use super::facts::{Basis, Fact, Facts};
use super::truth::{Identity, VARIABLES};
use super::{Algebra, Roles, chains};

/// The names of the variables in a chain. The first is the one that a diagram tests.
const NAMES: &[u8; VARIABLES] = b"xyzwabcd";

/// Enough to bring any term to a decision diagram. The lists hold places in `facts`.
pub(crate) struct Lemmas {
    pub(crate) table: Table,
    pub(crate) facts: Vec<Fact>,
    /// Definitions, and the cases that need no test.
    pub(crate) rules: Vec<usize>,
    /// They move an operator under the test of their first variable.
    pub(crate) splits: Vec<usize>,
    /// They remove a test. The first gives the atom that is tested.
    pub(crate) reductions: Vec<usize>,
}

impl fmt::Debug for Lemmas {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lemmas").finish_non_exhaustive()
    }
}

impl Lemmas {
    /// `algebra` must have been read from `theory`.
    pub(crate) fn of(theory: &TheoryData, algebra: &Algebra) -> Checked<Lemmas> {
        let mut it = Derivation::start(theory, algebra)?;
        it.reach_basis()?;
        let Roles { is_ring, unary, .. } = algebra.roles;
        for &chain in if is_ring { chains::FROM_RING } else { chains::FROM_LATTICE } {
            it.views()
                .into_iter()
                .flatten()
                .try_for_each(|roles| it.learn(roles, chain).map(drop))?;
        }
        chains::COMMON.iter().try_for_each(|chain| it.learn(it.roles, chain).map(drop))?;
        let mut rules = it.state(chains::RULES)?;
        rules.extend(it.state(if is_ring { chains::RING_RULES } else { chains::LATTICE_RULES })?);
        if is_ring && unary.is_some() {
            rules.extend(it.state(&chains::RING[chains::RING.len() - 1..])?);
        }
        for &(axiom, is_right) in &algebra.definitions {
            let number = algebra.axioms.iter().position(|&it| it == axiom).ok_or(MISSING)?;
            let Fact { left, right, .. } = it.known.facts[number];
            rules.push(if is_right { it.prove(&[right, left])?.ok_or(MISSING)? } else { number });
        }
        let reductions = it.state(chains::REDUCTIONS)?;
        let mut splits = it.state(chains::SPLITS)?;
        splits.extend(it.state(if is_ring { &[] } else { chains::LATTICE_SPLITS })?);
        let Facts { table, facts, .. } = it.known;
        Ok(Lemmas { table, facts, rules, splits, reductions })
    }
}

const MISSING: Refusal = Refusal::BrokenChain;

/// Whether all the laws of Boolean algebra are seen to follow from the axioms.
pub(super) fn is_complete(theory: &TheoryData, algebra: &Algebra) -> bool {
    Derivation::start(theory, algebra).and_then(|mut it| it.reach_basis()).is_ok()
}

struct Derivation {
    roles: Roles,
    known: Facts,
}

impl Derivation {
    /// The first facts are the algebra's axioms.
    fn start(theory: &TheoryData, algebra: &Algebra) -> Checked<Derivation> {
        let mut known = Facts::new();
        for &axiom in &algebra.axioms {
            known.assume(&Identity::of(theory, axiom).ok_or(MISSING)?)?;
        }
        Ok(Derivation { roles: algebra.roles, known })
    }

    /// The roles, and for a lattice their dual.
    fn views(&self) -> [Option<Roles>; 2] {
        let Roles { is_ring, plus, times, zero, one, .. } = self.roles;
        let dual = Roles { plus: times, times: plus, zero: one, one: zero, ..self.roles };
        [Some(self.roles), (!is_ring).then_some(dual)]
    }

    fn reach_basis(&mut self) -> Checked<()> {
        if self.roles.is_ring && !self.learn(self.roles, chains::IDEMPOTENCE)? {
            return Err(MISSING);
        }
        let (goals, ways) = match self.roles.is_ring {
            true => (chains::RING, chains::TO_RING),
            false => (chains::LATTICE, chains::TO_LATTICE),
        };
        let views = self.views();
        let each = |chains: &'static [&'static str]| -> Vec<(Roles, &str)> {
            let both = |&chain| views.into_iter().flatten().map(move |roles| (roles, chain));
            chains.iter().flat_map(both).collect()
        };
        let (mut goals, mut ways) = (each(goals), each(ways));
        let (mut next, mut idle) = (0, 0);
        loop {
            while let Some(&(roles, goal)) = goals.last().filter(|_| idle == 0) {
                if !self.learn(roles, goal)? {
                    break;
                }
                goals.pop();
            }
            if goals.is_empty() {
                return Ok(());
            }
            if idle >= ways.len() {
                return Err(MISSING);
            }
            next %= ways.len();
            if self.learn(ways[next].0, ways[next].1)? {
                ways.remove(next);
                idle = 0;
            } else {
                (next, idle) = (next + 1, idle + 1);
            }
        }
    }

    /// Whether the ends of a chain are one step apart, now or by a new fact.
    fn learn(&mut self, roles: Roles, chain: &str) -> Checked<bool> {
        let terms = self.parse(roles, chain)?;
        Ok(self.known.close(terms[0], terms[terms.len() - 1])?.is_some()
            || (terms.len() > 2 && self.prove(&terms)?.is_some()))
    }

    /// A fact for each chain, with just its ends for sides.
    fn state(&mut self, chains: &[&str]) -> Checked<Vec<usize>> {
        let state = |chain: &&str| {
            let terms = self.parse(self.roles, chain)?;
            self.prove(&terms)?.ok_or(MISSING)
        };
        chains.iter().map(state).collect()
    }

    fn prove(&mut self, terms: &[Id]) -> Checked<Option<usize>> {
        let mut steps = Vec::new();
        for pair in terms.windows(2) {
            let Some(step) = self.known.close(pair[0], pair[1])? else { return Ok(None) };
            steps.push(step);
        }
        let proof = self.known.chain(&steps)?;
        Ok(Some(self.known.add(terms[0], terms[terms.len() - 1], Basis::Derived(proof))))
    }

    fn parse(&mut self, roles: Roles, chain: &str) -> Checked<Vec<Id>> {
        let table = &mut self.known.table;
        chain
            .split('=')
            .map(|text| Parser { table, roles, text: text.trim().as_bytes() }.sum())
            .collect()
    }
}

struct Parser<'a> {
    table: &'a mut Table,
    roles: Roles,
    text: &'a [u8],
}

impl Parser<'_> {
    fn next_if(&mut self, test: impl Fn(u8) -> bool) -> Option<u8> {
        let (&first, rest) = self.text.split_first().filter(|split| test(*split.0))?;
        self.text = rest;
        Some(first)
    }

    fn op(&mut self, op: OpId, args: &[Id]) -> Checked<Id> {
        self.table.add(Symbol::Op(op), args)
    }

    fn sum(&mut self) -> Checked<Id> {
        let mut operands = [self.factor()?; 2];
        if self.text.first().is_some_and(|next| !b"+,)]".contains(next)) {
            operands[1] = self.factor()?;
            operands[0] = self.op(self.roles.times, &operands)?;
        }
        if self.next_if(|next| next == b'+').is_none() {
            return Ok(operands[0]);
        }
        operands[1] = self.sum()?;
        self.op(self.roles.plus, &operands)
    }

    /// A sum, and the mark that ends it.
    fn part(&mut self) -> Checked<Id> {
        let sum = self.sum()?;
        self.next_if(|next| b",)]".contains(&next)).map(|_| sum).ok_or(MISSING)
    }

    fn factor(&mut self) -> Checked<Id> {
        let Roles { plus, times, zero, one, unary, .. } = self.roles;
        let mut term = match self.next_if(|_| true).ok_or(MISSING)? {
            b'0' => self.op(zero, &[])?,
            b'1' => self.op(one, &[])?,
            b'(' => self.part()?,
            b'[' => {
                let (test, high, low) = (self.part()?, self.part()?, self.part()?);
                let other = self.complement(test)?;
                let cases = [self.op(times, &[test, high])?, self.op(times, &[other, low])?];
                self.op(plus, &cases)?
            }
            name => {
                let number = NAMES.iter().position(|&known| known == name).ok_or(MISSING)?;
                self.table.add(Symbol::Meta(MetaId::new(number)), &[])?
            }
        };
        while let Some(mark) = self.next_if(|next| b"'~".contains(&next)) {
            term = match (mark, unary) {
                (b'~', Some(inverse)) => self.op(inverse, &[term])?,
                (b'~', None) => term,
                _ => self.complement(term)?,
            };
        }
        Ok(term)
    }

    fn complement(&mut self, term: Id) -> Checked<Id> {
        if let Some(not) = self.roles.unary.filter(|_| !self.roles.is_ring) {
            return self.op(not, &[term]);
        }
        let one = self.op(self.roles.one, &[])?;
        self.op(self.roles.plus, &[term, one])
    }
}
