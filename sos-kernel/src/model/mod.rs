//! Checks that a problem has no unifier, because it has no solution in a model of its axioms.
//!
//! A model has one carrier for all types, and a function for each symbol. An argument that binds
//! is read with 0 for its variables. A metavariable is any function, and so is a symbol that the
//! model leaves out. Equal terms then have equal values, so a unifier would give a solution.

mod arithmetic;
mod equations;
mod polynomial;

use rustc_hash::FxHashMap;

pub use self::equations::{Equations, Part, Sides, Symbol};
pub use self::polynomial::Polynomial;
use crate::{AxiomId, ProblemData, TheoryData};

/// The work that [`check`] may take.
const FUEL: u64 = 1 << 28;

/// The work that is left. Whatever runs out of it gives `None`.
#[derive(Clone, Copy, Debug)]
pub struct Fuel(pub u64);

impl Fuel {
    /// Pays for some work.
    #[inline]
    pub fn spend(&mut self, work: usize) -> Option<()> {
        let left = self.0.checked_sub(work as u64);
        self.0 = left.unwrap_or(0);
        left.map(drop)
    }
}

/// The values of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Carrier {
    /// The natural numbers, with polynomials that have no negative coefficient.
    Naturals,
    /// The integers, with polynomials.
    Integers,
    /// The integers modulo this number, with polynomials.
    Modulo(u32),
    /// The numbers below this one, with tables.
    Finite(u8),
}

/// The function that a symbol stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// Its variables are the arguments, from 0.
    Polynomial(Polynomial),
    /// The value at each list of arguments, of which the last changes fastest.
    Table(Vec<u8>),
}

/// An interpretation of some symbols.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    /// Its values.
    pub carrier: Carrier,
    /// Nothing may depend on the symbols that are left out.
    pub meanings: FxHashMap<Symbol, Meaning>,
}

/// Why a model refutes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// This axiom could not be shown to hold in it.
    Axiom(AxiomId),
    /// The constraints could not be shown to have no solution in it.
    Constraints,
}

/// Checks that every axiom holds in `model`, and that no values solve `problem` there.
pub fn check(theory: &TheoryData, problem: &ProblemData, model: &Model) -> Result<(), Flaw> {
    let (signature, fuel) = (&*theory.signature, &mut Fuel(FUEL));
    for (number, axiom) in AxiomId::all().zip(&theory.axioms) {
        // A model cannot name the literals of all the instances of a schema.
        let holds = Equations::of_axiom(signature, axiom, fuel)
            .filter(|_| axiom.schema.is_none())
            .and_then(|equations| model.satisfies(&equations, fuel));
        holds.filter(|&holds| holds).ok_or(Flaw::Axiom(number))?;
    }
    let is_refuted = Equations::of_problem(signature, problem, fuel)
        .and_then(|equations| model.refutes(&equations, fuel));
    is_refuted.filter(|&is_refuted| is_refuted).map(drop).ok_or(Flaw::Constraints)
}

impl Model {
    /// A model that leaves out every symbol.
    pub fn new(carrier: Carrier) -> Model {
        Model { carrier, meanings: FxHashMap::default() }
    }

    /// `Some(true)` only if all values of the unknowns solve the equations.
    pub fn satisfies(&self, equations: &Equations, fuel: &mut Fuel) -> Option<bool> {
        match self.carrier {
            Carrier::Finite(size) => self.is_always(true, size, equations, fuel),
            _ => Some(self.differences(equations, fuel)?.iter().all(Polynomial::is_zero)),
        }
    }

    /// `Some(true)` only if no values of the unknowns solve the equations.
    pub fn refutes(&self, equations: &Equations, fuel: &mut Fuel) -> Option<bool> {
        match self.carrier {
            Carrier::Finite(size) => self.is_always(false, size, equations, fuel),
            carrier => arithmetic::has_no_root(self.differences(equations, fuel)?, carrier, fuel),
        }
    }

    /// Each left side less its right side. `None` also if a meaning does not fit.
    pub fn differences(&self, equations: &Equations, fuel: &mut Fuel) -> Option<Vec<Polynomial>> {
        let (parts, _) = equations.parts(|symbol| self.meanings.get(symbol), fuel)?;
        let mut values: Vec<Polynomial> = Vec::with_capacity(parts.len());
        for part in parts {
            values.push(match part {
                Part::Zero => Polynomial::default(),
                Part::Unknown(number) => Polynomial::variable(number),
                Part::Apply(Meaning::Polynomial(function), args) => {
                    if self.carrier == Carrier::Naturals && function.has_negative_coefficient() {
                        return None;
                    }
                    let arg = |number: u32| args.get(number as usize).map(|&arg| &values[arg]);
                    function.compose(arg, fuel)?.reduced(self.carrier)?
                }
                Part::Apply(Meaning::Table(_), _) => return None,
            });
        }
        let difference = |&(left, right): &(usize, usize)| {
            values[left].combine(1, &values[right], -1, fuel)?.reduced(self.carrier)
        };
        equations.pairs.iter().map(difference).collect()
    }

    /// Whether, for all values of the unknowns, it is `expected` that every equation holds.
    fn is_always(
        &self,
        expected: bool,
        size: u8,
        equations: &Equations,
        fuel: &mut Fuel,
    ) -> Option<bool> {
        let (parts, count) = equations.parts(|symbol| self.meanings.get(symbol), fuel)?;
        let cases = u64::from(size).checked_pow(count).filter(|_| size > 0)?;
        let (mut unknowns, mut values) = (vec![0u8; count as usize], vec![0u8; parts.len()]);
        for _ in 0..cases {
            fuel.spend(parts.len())?;
            for (place, part) in parts.iter().enumerate() {
                values[place] = match part {
                    Part::Zero => 0,
                    Part::Unknown(number) => unknowns[*number as usize],
                    Part::Apply(Meaning::Table(table), args) => {
                        let cell = args.iter().try_fold(0usize, |cell, &arg| {
                            cell.checked_mul(size.into())?.checked_add(values[arg].into())
                        })?;
                        table.get(cell).copied().filter(|&value| value < size)?
                    }
                    Part::Apply(Meaning::Polynomial(_), _) => return None,
                };
            }
            if equations.pairs.iter().all(|&(a, b)| values[a] == values[b]) != expected {
                return Some(false);
            }
            for unknown in &mut unknowns {
                *unknown = (*unknown + 1) % size;
                if *unknown != 0 {
                    break;
                }
            }
        }
        Some(true)
    }
}
