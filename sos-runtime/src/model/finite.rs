//! Small finite models, by filling in tables as Mace and SEM do.
//!
//! Each axiom at each choice of values is a clause, and so is the failure of the target. A clause
//! watches one empty cell that it needs.

use rustc_hash::FxHashMap;
use sos_kernel::model::{Carrier, Equations, Fuel, Meaning, Model, Part, Symbol};
use sos_kernel::stack::grow;

use super::axioms::{Axioms, Plan};

const SIZES: [u8; 3] = [2, 3, 4];
const MOST_CELLS: usize = 1 << 12;
const MOST_CLAUSES: usize = 1 << 16;

/// Equations whose meanings are the first cells of tables.
struct Program<'a> {
    parts: Vec<Part<usize>>,
    pairs: &'a [(usize, usize)],
    is_axiom: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Value {
    Known(u8),
    /// It is the value of this empty cell.
    Cell(usize),
    /// It waits for this empty cell further in.
    Blocked(usize),
}

struct Finder<'a> {
    size: u8,
    programs: Vec<Program<'a>>,
    /// A program, and the values of its unknowns in two bits each.
    clauses: Vec<(usize, u32)>,
    cells: Vec<Option<u8>>,
    /// The greatest argument of each cell.
    reach: Vec<u8>,
    watchers: Vec<Vec<usize>>,
    /// The cells in the order in which they were filled, and in which they got a watcher.
    filled: Vec<usize>,
    watched: Vec<usize>,
    values: Vec<Value>,
    fuel: &'a mut Fuel,
}

impl Finder<'_> {
    fn fill(&mut self, cell: usize, value: u8) {
        self.cells[cell] = Some(value);
        self.filled.push(cell);
    }

    /// Whether a clause can still hold. It fills the cell that it forces, or watches one.
    fn examine(&mut self, clause: usize) -> Option<bool> {
        let (program, unknowns) = self.clauses[clause];
        let program = &self.programs[program];
        self.fuel.spend(2 + program.parts.len())?;
        self.values.clear();
        for part in &program.parts {
            let value = match part {
                Part::Zero => Value::Known(0),
                Part::Unknown(number) => Value::Known((unknowns >> (2 * number) & 3) as u8),
                Part::Apply(table, args) => {
                    let place = args.iter().try_fold(0, |place, &arg| match self.values[arg] {
                        Value::Known(value) => Ok(place * self.size as usize + value as usize),
                        Value::Cell(cell) | Value::Blocked(cell) => Err(cell),
                    });
                    place.map_or_else(Value::Blocked, |place| {
                        self.cells[table + place].map_or(Value::Cell(table + place), Value::Known)
                    })
                }
            };
            self.values.push(value);
        }
        let mut awaited = None;
        for &(left, right) in program.pairs {
            match (self.values[left], self.values[right]) {
                (Value::Known(a), Value::Known(b)) if a != b => return Some(!program.is_axiom),
                (Value::Known(_), Value::Known(_)) => {}
                (Value::Cell(a), Value::Cell(b)) if a == b => {}
                (Value::Known(value), Value::Cell(cell))
                | (Value::Cell(cell), Value::Known(value))
                    if program.is_axiom =>
                {
                    self.fill(cell, value);
                    return Some(true);
                }
                (Value::Blocked(cell), _)
                | (_, Value::Blocked(cell))
                | (Value::Cell(cell), _)
                | (_, Value::Cell(cell)) => awaited = awaited.or(Some(cell)),
            }
        }
        let Some(cell) = awaited else { return Some(program.is_axiom) };
        self.watchers[cell].push(clause);
        self.watched.push(cell);
        Some(true)
    }

    /// Examines the watchers of the cells that were filled from `next` on.
    fn propagate(&mut self, mut next: usize) -> Option<bool> {
        while let Some(&cell) = self.filled.get(next) {
            for watcher in 0..self.watchers[cell].len() {
                if !self.examine(self.watchers[cell][watcher])? {
                    return Some(false);
                }
            }
            next += 1;
        }
        Some(true)
    }

    /// Fills the cells that clauses wait for. The values above `used` are still alike.
    fn search(&mut self, used: u8) -> Option<bool> {
        self.fuel.spend(4 + self.cells.len() / 2)?;
        let awaited = (0..self.cells.len())
            .filter(|&cell| self.cells[cell].is_none() && !self.watchers[cell].is_empty());
        let rank = |&cell: &usize| (self.reach[cell].max(used), !self.watchers[cell].len());
        let Some(cell) = awaited.min_by_key(rank) else { return Some(true) };
        let (used, filled, watched) =
            (used.max(self.reach[cell]), self.filled.len(), self.watched.len());
        for value in 0..self.size.min(used + 2) {
            self.fill(cell, value);
            if self.propagate(filled)? && grow(|| self.search(used.max(value)))? {
                return Some(true);
            }
            self.filled.drain(filled..).for_each(|cell| self.cells[cell] = None);
            self.watched.drain(watched..).for_each(|cell| _ = self.watchers[cell].pop());
        }
        Some(false)
    }
}

fn find_of_size(
    axioms: &Axioms,
    plan: &Plan,
    target: &Equations,
    size: u8,
    fuel: &mut Fuel,
) -> Option<Model> {
    let base = usize::from(size);
    let digits = |number: usize, count: u32| (0..count).map(move |at| number / base.pow(at) % base);
    let mut tables: FxHashMap<&Symbol, std::ops::Range<usize>> = FxHashMap::default();
    let mut reach = Vec::new();
    for (symbol, arity) in &plan.symbols {
        let count = base.checked_pow(*arity as u32).filter(|&it| it <= MOST_CELLS - reach.len())?;
        fuel.spend(4 * count)?;
        tables.insert(symbol, reach.len()..reach.len() + count);
        reach.extend((0..count).map(|cell| digits(cell, *arity as u32).max().unwrap_or(0) as u8));
    }
    let (mut programs, mut clauses) = (Vec::new(), Vec::new());
    let needed = plan.axioms.iter().flatten().map(|&axiom| (&axioms.list[axiom].equations, true));
    for (equations, is_axiom) in needed.chain([(target, false)]) {
        let (parts, unknowns) = equations.parts(|it| tables.get(it).map(|it| it.start), fuel)?;
        let count = base.checked_pow(unknowns).filter(|&it| it <= MOST_CLAUSES - clauses.len())?;
        fuel.spend(count)?;
        let packed = |case| digits(case, unknowns).fold(0, |all, digit| all << 2 | digit as u32);
        clauses.extend((0..count).map(|case| (programs.len(), packed(case))));
        programs.push(Program { parts, pairs: &equations.pairs, is_axiom });
    }
    let (cells, watchers) = (vec![None; reach.len()], vec![Vec::new(); reach.len()]);
    let (filled, watched, values) = Default::default();
    let mut finder =
        Finder { size, programs, clauses, cells, reach, watchers, filled, watched, values, fuel };
    for clause in 0..finder.clauses.len() {
        finder.examine(clause)?.then_some(())?;
    }
    (finder.propagate(0)? && finder.search(0)?).then_some(())?;
    let mut model = Model::new(Carrier::Finite(size));
    for (symbol, cells) in tables {
        let table = finder.cells[cells].iter().map(|cell| cell.unwrap_or(0)).collect();
        model.meanings.insert(symbol.clone(), Meaning::Table(table));
    }
    (axioms.hold_in(&model, fuel) && model.refutes(target, fuel)?).then_some(model)
}

/// A model of the axioms with a few values that refutes the target.
pub(crate) fn find(axioms: &Axioms, target: &Equations, fuel: &mut Fuel) -> Option<Model> {
    let plan = axioms.plan(&[target], fuel)?;
    SIZES.into_iter().find_map(|size| {
        // One size may have no model and take long to show it.
        let given = if Some(&size) == SIZES.last() { fuel.0 } else { fuel.0 / 2 };
        let mut share = Fuel(given);
        let model = find_of_size(axioms, &plan, target, size, &mut share);
        fuel.0 -= given - share.0;
        model
    })
}
