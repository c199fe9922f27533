//! Normal forms that are computed from a term's meaning, where rewriting is slow or cannot do it.
//!
//! An atom is a largest subterm whose operator is not the algebra's.

use std::collections::BTreeSet;

use super::term::{Head, Term};
use super::types::Type;
use super::vocabulary::Op;

/// A truth table has two to the power of this many rows.
const MOST_ATOMS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// Sets under `join`, with `bot` and `succ` if it has them.
    Levels,
    /// The same, where a level lies below its successor.
    OrderedLevels,
    BooleanAlgebra,
    BooleanRing,
    ExclusiveOr,
    Group,
    AbelianGroup,
}

#[derive(Clone, Debug)]
pub struct Algebra {
    meaning: Meaning,
    ops: Vec<Op>,
}

impl Algebra {
    /// Over those of `ops` that have this meaning.
    pub fn new(meaning: Meaning, ops: &[Op]) -> Algebra {
        let roles: &[&str] = match meaning {
            Meaning::Levels | Meaning::OrderedLevels => &["join", "bot", "succ"],
            Meaning::BooleanAlgebra | Meaning::BooleanRing => {
                &["or", "and", "not", "xor", "top", "zero"]
            }
            Meaning::ExclusiveOr => &["xor", "zero"],
            Meaning::Group | Meaning::AbelianGroup => &["times", "over", "unit"],
        };
        let ops = ops.iter().copied().filter(|op| roles.contains(&op.role())).collect();
        Algebra { meaning, ops }
    }

    pub fn owns(&self, term: &Term) -> bool {
        !self.role(term).is_empty()
    }

    /// Empty for an atom.
    fn role(&self, term: &Term) -> &'static str {
        term.op().filter(|op| self.ops.contains(op)).map_or("", Op::role)
    }

    fn op(&self, role: &str) -> Option<Op> {
        self.ops.iter().copied().find(|op| op.role() == role)
    }

    fn make(&self, role: &str, ty: &Type, args: Vec<Term>) -> Term {
        Term::new(Head::Op(self.op(role).expect("it has the operator")), ty.clone(), args)
    }

    fn fold(&self, [role, unit]: [&str; 2], ty: &Type, operands: Vec<Term>) -> Term {
        let all = operands.into_iter().rev().reduce(|rest, it| self.make(role, ty, vec![it, rest]));
        all.unwrap_or_else(|| self.make(unit, ty, vec![]))
    }

    pub fn map_atoms(
        &self,
        term: &Term,
        map: &mut dyn FnMut(&Term) -> Option<Term>,
    ) -> Option<Term> {
        if self.owns(term) { term.try_map_args(|arg| self.map_atoms(arg, map)) } else { map(term) }
    }

    /// The normal form of a term whose atoms are normal, unless they are too many.
    pub fn normal(&self, term: &Term) -> Option<Term> {
        match self.meaning {
            Meaning::Levels | Meaning::OrderedLevels => Some(self.maximum(term)),
            Meaning::Group | Meaning::AbelianGroup | Meaning::ExclusiveOr => Some(self.word(term)),
            Meaning::BooleanAlgebra | Meaning::BooleanRing => self.function(term),
        }
    }

    /// Each atom and each `bot`, with the number of successors around it.
    fn levels(&self, term: &Term, height: usize, all: &mut BTreeSet<(Term, usize)>) {
        match self.role(term) {
            "join" => term.args.iter().for_each(|arg| self.levels(arg, height, all)),
            "succ" => self.levels(&term.args[0], height + 1, all),
            _ => _ = all.insert((term.clone(), height)),
        }
    }

    fn maximum(&self, term: &Term) -> Term {
        let mut all = BTreeSet::new();
        self.levels(term, 0, &mut all);
        let is_below = |(atom, height): &(Term, usize), (other, above): &(Term, usize)| {
            let is_ordered = self.meaning == Meaning::OrderedLevels && atom == other;
            height <= above && (is_ordered || self.role(atom) == "bot")
        };
        let kept = all.iter().filter(|it| !all.iter().any(|to| to != *it && is_below(it, to)));
        let raised = kept.map(|(atom, height)| {
            (0..*height).fold(atom.clone(), |inner, _| self.make("succ", &term.ty, vec![inner]))
        });
        self.fold(["join", "bot"], &term.ty, raised.collect())
    }

    /// Each atom in its order, and whether it is inverted.
    fn letters(&self, term: &Term, inverts: bool, all: &mut Vec<(Term, bool)>) {
        match self.role(term) {
            "times" | "xor" => {
                let order = if inverts { [1, 0] } else { [0, 1] };
                order.into_iter().for_each(|it| self.letters(&term.args[it], inverts, all));
            }
            "over" => self.letters(&term.args[0], !inverts, all),
            "unit" | "zero" => {}
            _ => all.push((term.clone(), inverts)),
        }
    }

    fn word(&self, term: &Term) -> Term {
        let (mut all, mut kept) = (Vec::new(), Vec::<(Term, bool)>::new());
        self.letters(term, false, &mut all);
        if self.meaning != Meaning::Group {
            all.sort();
        }
        let is_xor = self.meaning == Meaning::ExclusiveOr;
        for letter in all {
            if kept.pop_if(|last| last.0 == letter.0 && (is_xor || last.1 != letter.1)).is_none() {
                kept.push(letter);
            }
        }
        let signed = |(atom, inverts)| match inverts {
            true => self.make("over", &term.ty, vec![atom]),
            false => atom,
        };
        let roles = if is_xor { ["xor", "zero"] } else { ["times", "unit"] };
        self.fold(roles, &term.ty, kept.into_iter().map(signed).collect())
    }

    /// The truth values in 64 rows from `first` on. Bit `i` of a row is the value of atom `i`.
    fn truths(&self, term: &Term, atoms: &[Term], first: usize) -> u64 {
        let arg = |place: usize| self.truths(&term.args[place], atoms, first);
        match self.role(term) {
            "or" => arg(0) | arg(1),
            "and" => arg(0) & arg(1),
            "xor" => arg(0) ^ arg(1),
            "not" => !arg(0),
            "top" => u64::MAX,
            "zero" => 0,
            _ => match atoms.binary_search(term).expect("an atom") {
                bit @ ..6 => !(u64::MAX / ((1 << (1 << bit)) + 1)),
                bit => u64::MAX * (first >> bit & 1) as u64,
            },
        }
    }

    fn function(&self, term: &Term) -> Option<Term> {
        let mut atoms = BTreeSet::new();
        self.map_atoms(term, &mut |atom| {
            atoms.insert(atom.clone());
            Some(atom.clone())
        });
        let atoms: Vec<Term> = (atoms.len() <= MOST_ATOMS).then(|| Vec::from_iter(atoms))?;
        let rows = 1 << atoms.len();
        let words = (0..rows).step_by(64).map(|first| self.truths(term, &atoms, first));
        let bits = words.flat_map(|word| (0..64).map(move |bit| word >> bit & 1 == 1));
        let table: Vec<bool> = bits.take(rows).collect();
        Some(match self.meaning {
            Meaning::BooleanRing => self.polynomial(table, &atoms, &term.ty),
            _ => self.cases(&table, &atoms, &term.ty),
        })
    }

    /// The algebraic normal form, by the Möbius transform.
    fn polynomial(&self, mut table: Vec<bool>, atoms: &[Term], ty: &Type) -> Term {
        for bit in (0..atoms.len()).map(|place| 1 << place) {
            for row in (0..table.len()).filter(|row| row & bit != 0) {
                table[row] ^= table[row ^ bit];
            }
        }
        let monomial = |row: usize| {
            let factors = (0..atoms.len()).filter(|place| row >> place & 1 == 1);
            self.fold(["and", "top"], ty, factors.map(|place| atoms[place].clone()).collect())
        };
        let rows = (0..table.len()).filter(|&row| table[row]);
        self.fold(["xor", "zero"], ty, rows.map(monomial).collect())
    }

    /// Shannon's expansion on each atom that matters, the last first.
    fn cases(&self, table: &[bool], atoms: &[Term], ty: &Type) -> Term {
        let Some((atom, others)) = atoms.split_last() else {
            return self.make(if table[0] { "top" } else { "zero" }, ty, vec![]);
        };
        let (low, high) = table.split_at(table.len() / 2);
        if low == high {
            return self.cases(low, others, ty);
        }
        let [low, high] = [low, high].map(|half| self.cases(half, others, ty));
        let both = |role, left, right| self.make(role, ty, vec![left, right]);
        let (yes, no) = (atom.clone(), self.make("not", ty, vec![atom.clone()]));
        match (self.role(&low), self.role(&high)) {
            ("zero", "top") => yes,
            ("top", "zero") => no,
            ("zero", _) => both("and", yes, high),
            ("top", _) => both("or", no, high),
            (_, "zero") => both("and", no, low),
            (_, "top") => both("or", yes, low),
            _ => both("or", both("and", yes, high), both("and", no, low)),
        }
    }
}
