//! Reads a term's key: head normal forms from the root down, for as long as they are rigid.
//!
//! A place gets a symbol only where the solver would find a clash with any other symbol.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use smallvec::SmallVec;
use sos_kernel::stack::reserve;
use sos_kernel::{Head, MetaId, OpId, OpenTerm, TermId, Terms};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::key::{Key, LONGEST, Symbol};
use crate::laws::Compiled;
use crate::machine::Machine;
use crate::options::Options;
use crate::theory::Tables;

/// Of a bag with more operands than this, some become one wildcard.
const OPERANDS: usize = 64;
/// The steps for one key. What is not evaluated by then becomes a wildcard.
const STEPS: u64 = 20_000;

type Children = SmallVec<[Part; 4]>;

/// A place whose symbol is still to be read.
#[derive(Clone, Copy)]
enum Part {
    Term(TermId),
    Type(TermId),
    Unknown,
}

/// Where the term is.
enum Source<'a> {
    /// Nothing rewrites in it, or nothing is known to.
    Written(&'a Terms),
    Evaluated(Box<Machine>),
}

pub(crate) struct Reading<'a, N> {
    tables: &'a Tables,
    term: &'a OpenTerm,
    /// By metavariable, the free variable that it stands for.
    variables: &'a [Option<N>],
    source: Source<'a>,
    is_exact: bool,
    /// An open type may turn out to have one value, which makes any two terms of it equal.
    may_collapse: bool,
}

/// Whether the rules and laws give all equalities, so that rigid roots tell terms apart.
pub(super) fn is_exact(tables: &Tables) -> bool {
    tables.is_exact() && !tables.declared.not_confluent
}

impl<'a, N: Hash> Reading<'a, N> {
    /// The key of `term` and its type. It holds for the instances of the flexible metavariables.
    pub(crate) fn key(
        theory: &'a Arc<Compiled>,
        term: &'a OpenTerm,
        variables: &'a [Option<N>],
    ) -> Key {
        let (tables, terms) = (&theory.tables, &term.terms);
        let (is_exact, has_singletons) = (is_exact(tables), tables.has_singletons());
        let moves = |node| tables.info(terms.head(node)).is_some_and(|info| !info.stable);
        let (mut source, mut roots) = (Source::Written(terms), vec![term.root, term.ty]);
        if is_exact && (has_singletons || TermId::below(terms.len()).any(moves)) {
            let mut machine = Box::new(Machine::new(Arc::clone(theory), &Options::new()));
            let budget = machine.store.budget();
            budget.fuel = u64::MAX;
            budget.allow(STEPS);
            let mut view = machine.view();
            view.declare(terms, &term.metas, |meta| meta);
            roots = view.import(terms, &roots, |meta| meta);
            source = Source::Evaluated(machine);
        }
        let may_collapse = has_singletons && term.metas.iter().any(|meta| meta.is_type());
        let mut reading = Reading { tables, term, variables, source, is_exact, may_collapse };
        reading.read(roots[0], roots[1])
    }

    /// Goes breadth first, so that one large argument does not crowd out the others.
    fn read(&mut self, term: TermId, ty: TermId) -> Key {
        let mut parts = vec![Part::Unknown, Part::Term(term), Part::Type(ty)];
        let mut nodes = vec![(Symbol::Rigid { hash: 0, arity: 2 }, 1)];
        while let Some(&part) = parts.get(nodes.len()) {
            let read = match part {
                Part::Term(term) => self.term(term),
                Part::Type(ty) => self.ty(ty),
                Part::Unknown => None,
            };
            let read = read.filter(|(_, children)| parts.len() + children.len() <= LONGEST);
            let (symbol, children) = read.unwrap_or((Symbol::Unknown, Children::new()));
            nodes.push((symbol, parts.len()));
            parts.extend(children);
        }
        let (mut symbols, mut pending) = (Vec::with_capacity(nodes.len()), vec![0]);
        while let Some(node) = pending.pop() {
            let (symbol, first) = nodes[node];
            symbols.push(symbol);
            pending.extend((first..first + symbol.arity()).rev());
        }
        Key::new(symbols.into())
    }

    fn terms(&self) -> &Terms {
        match &self.source {
            Source::Written(terms) => terms,
            Source::Evaluated(machine) => &machine.store.terms,
        }
    }

    fn ty(&self, ty: TermId) -> Option<(Symbol, Children)> {
        let head @ Head::Sort(_) = self.terms().head(ty) else { return None };
        rigid(head, self.terms().args(ty).iter().map(|&arg| Part::Type(arg)).collect())
    }

    /// The head normal form under a term's binders, and whether no instance has another root.
    fn head_normal(&mut self, term: TermId) -> Option<(TermId, bool)> {
        let mut term = self.terms().open(term).1;
        let mut is_rigid = self.terms().meta(term).is_none_or(|meta| self.is_rigid(meta));
        if let Source::Evaluated(machine) = &mut self.source {
            let mut view = machine.view();
            term = reserve(|| view.whnf(term)).ok()?;
            is_rigid = view.is_rigid(term);
        }
        let tables = self.tables;
        let is_known = match (self.terms().head(term), self.is_exact) {
            // By eta, a term with any root may equal a constructor's.
            (Head::Op(op), true) => {
                let info = tables.op(op);
                info.constructs.is_none()
                    && (!self.may_collapse || (info.stable && !info.may_collapse))
            }
            (Head::Op(op), false) => tables.op(op).immutable,
            (_, true) => !self.may_collapse,
            (_, false) => tables.mutations.iter().all(|it| tables.base.op(it.left).is_some()),
        };
        is_known.then_some((term, is_rigid))
    }

    fn is_rigid(&self, meta: MetaId) -> bool {
        self.term.metas[meta.index()].rigid
    }

    fn term(&mut self, term: TermId) -> Option<(Symbol, Children)> {
        let (term, is_rigid) = self.head_normal(term)?;
        match self.terms().head(term) {
            Head::Op(op) if self.is_bag(op) => Some(self.bag(op, term)),
            Head::Op(op) if is_rigid => self.operator(op, term),
            Head::Op(_) => None,
            Head::Meta(meta) => match &self.variables[meta.index()] {
                Some(name) => rigid(name, Children::new()),
                None => Some((Symbol::Meta, Children::new())),
            },
            Head::Literal(id) => rigid(self.terms().literal(id), Children::new()),
            head => rigid(head, Children::new()),
        }
    }

    fn operator(&self, op: OpId, term: TermId) -> Option<(Symbol, Children)> {
        let info = self.tables.op(op);
        if self.is_exact && info.law.is_some() {
            // Which root the canonical form of such a law has may depend on the order of its atoms.
            return rigid(info.is_permutative().then_some(op), Children::new());
        }
        let (types, args) = self.terms().args(term).split_at(info.generics);
        // Those of an eliminator, as in a long application, would fill the key and tell little.
        let types = if info.stable { types } else { &[] };
        let args = args.iter().map(|&arg| Part::Term(arg));
        rigid(Head::Op(op), args.chain(types.iter().map(|&ty| Part::Type(ty))).collect())
    }

    /// Whether all that happens at this root is that its operands move, and units vanish.
    fn is_bag(&self, op: OpId) -> bool {
        let info = self.tables.op(op);
        self.is_exact
            && (info.is_commutative() || info.is_associative())
            && info.is_permutative()
            && info.matched == 0
            && !info.binds
    }

    /// An operand that is not rigid may become the unit or several operands, so it is a wildcard.
    fn bag(&mut self, op: OpId, term: TermId) -> (Symbol, Children) {
        let info = self.tables.op(op);
        let (mut pending, mut operands) = (VecDeque::from(self.operands(term)), Children::new());
        for _ in 0..2 * OPERANDS - 2 {
            let Some(operand) = pending.pop_front() else { break };
            let Some((operand, is_rigid)) = self.head_normal(operand) else {
                operands.push(Part::Unknown);
                continue;
            };
            match self.terms().op(operand) {
                Some(root) if root == op && info.is_associative() => {
                    pending.extend(self.operands(operand));
                }
                Some(root) if Some(root) == info.unit => {}
                Some(_) if !is_rigid => operands.push(Part::Unknown),
                _ => operands.push(Part::Term(operand)),
            }
        }
        let count = (operands.len() + usize::from(!pending.is_empty())).max(2);
        operands.resize(count, Part::Unknown);
        (Symbol::Bag { op, has_unit: info.unit.is_some(), arity: count as u8 }, operands)
    }

    fn operands(&self, term: TermId) -> [TermId; 2] {
        let args = self.terms().args(term);
        [args[args.len() - 2], args[args.len() - 1]]
    }
}

/// `None` if it has too many children.
fn rigid(root: impl Hash, children: Children) -> Option<(Symbol, Children)> {
    let mut hasher = Chained(0);
    root.hash(&mut hasher);
    Some((Symbol::Rigid { hash: hasher.0, arity: children.len().try_into().ok()? }, children))
}

/// Has none of the regular collisions of a multiplicative hash, and no buffer to set up.
struct Chained(u64);

impl Hasher for Chained {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = xxh3_64_with_seed(bytes, self.0);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
