//! The top of a term, as far as every instance keeps it modulo the theory.

use smallvec::SmallVec;
use sos_kernel::OpId;
use sos_kernel::stack::grow;

/// A key has at most this many cells, however deep or shared its term is.
pub(super) const LONGEST: usize = 256;

/// The side whose metavariables count as constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Frozen {
    Query,
    Entry,
    Neither,
}

/// What stands at one place. The tree relies on the order of the variants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Symbol {
    /// It may be anything.
    Unknown,
    /// A metavariable: anything, unless it is frozen.
    Meta,
    /// An operator whose law only moves its operands. They follow in any order, without units, and
    /// there are at least two.
    Bag { op: OpId, has_unit: bool, arity: u8 },
    /// A root that no instance changes. Two roots with one hash only make for more candidates.
    Rigid { hash: u64, arity: u8 },
}

impl Symbol {
    pub(super) fn arity(self) -> usize {
        match self {
            Symbol::Unknown | Symbol::Meta => 0,
            Symbol::Bag { arity, .. } | Symbol::Rigid { arity, .. } => arity.into(),
        }
    }

    pub(super) fn is_wild(self, is_frozen: bool) -> bool {
        self == Symbol::Unknown || (self == Symbol::Meta && !is_frozen)
    }
}

/// Symbols in preorder, each with the size of its subtree.
#[derive(Clone, Debug)]
pub(crate) struct Key {
    pub(super) symbols: Box<[Symbol]>,
    sizes: Box<[u16]>,
}

impl Key {
    pub(super) fn new(symbols: Box<[Symbol]>) -> Key {
        let mut sizes: Box<[u16]> = vec![1; symbols.len()].into();
        for (at, symbol) in symbols.iter().enumerate().rev() {
            for _ in 0..symbol.arity() {
                sizes[at] += sizes[at + usize::from(sizes[at])];
            }
        }
        Key { symbols, sizes }
    }

    pub(super) fn root(&self, is_frozen: bool) -> Place<'_> {
        Place { key: self, at: 0, is_frozen }
    }

    /// False only if no instances of this entry and of `query` are equal.
    pub(super) fn fits(&self, query: &Key, frozen: Frozen) -> bool {
        self.root(frozen == Frozen::Entry).fits(query.root(frozen == Frozen::Query))
    }
}

/// A subtree of a key.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    key: &'a Key,
    at: usize,
    is_frozen: bool,
}

impl<'a> Place<'a> {
    pub(super) fn symbol(self) -> Symbol {
        self.key.symbols[self.at]
    }

    pub(super) fn is_wild(self) -> bool {
        self.symbol().is_wild(self.is_frozen)
    }

    fn next(self) -> Place<'a> {
        Place { at: self.at + 1, ..self }
    }

    fn after(self) -> Place<'a> {
        Place { at: self.at + usize::from(self.key.sizes[self.at]), ..self }
    }

    pub(super) fn children(self) -> impl Iterator<Item = Place<'a>> {
        let (mut next, arity) = (self.next(), self.symbol().arity());
        (0..arity).map(move |_| {
            let child = next;
            next = child.after();
            child
        })
    }

    pub(super) fn bag(self) -> Option<OpId> {
        if let Symbol::Bag { op, .. } = self.symbol() { Some(op) } else { None }
    }

    /// Whether it is a bag that may lose its root, as all operands but one may be the unit.
    pub(super) fn may_collapse(self) -> bool {
        matches!(self.symbol(), Symbol::Bag { has_unit: true, .. }) && self.solid().count() < 2
    }

    /// The operands that every instance keeps.
    fn solid(self) -> impl Iterator<Item = Place<'a>> {
        self.children().filter(|operand| !operand.is_wild())
    }

    /// Meets each pair of cells at most once.
    fn fits(self, other: Place<'a>) -> bool {
        let (mut a, mut b, end) = (self, other, self.after().at);
        while a.at < end {
            if a.is_wild() || b.is_wild() {
            } else if a.bag().is_some() || b.bag().is_some() {
                if !grow(|| a.fits_bag(b)) {
                    return false;
                }
            } else if a.symbol() == b.symbol() {
                (a, b) = (a.next(), b.next());
                continue;
            } else {
                return false;
            }
            (a, b) = (a.after(), b.after());
        }
        true
    }

    fn fits_bag(self, other: Place<'a>) -> bool {
        if self.bag() == other.bag() {
            return self.shares_operands(other);
        }
        match (self.may_collapse(), other.may_collapse()) {
            (true, true) => true,
            (true, false) => self.solid().all(|operand| operand.fits(other)),
            (false, true) => other.solid().all(|operand| self.fits(operand)),
            (false, false) => false,
        }
    }

    /// Whether each solid operand of either bag fits some operand of the other.
    fn shares_operands(self, other: Place<'a>) -> bool {
        let is_open = |bag: Place| bag.children().any(Place::is_wild);
        let (takes_all, is_all_taken) = (is_open(self), is_open(other));
        let mut theirs: SmallVec<[_; 8]> = other.solid().map(|it| (it, takes_all)).collect();
        for own in self.solid() {
            let mut is_taken = is_all_taken;
            for (operand, is_met) in &mut theirs {
                if !(is_taken && *is_met) && own.fits(*operand) {
                    (is_taken, *is_met) = (true, true);
                }
            }
            if !is_taken {
                return false;
            }
        }
        theirs.iter().all(|&(_, is_met)| is_met)
    }
}
