//! AC and ACU unification, after Stickel and Fages.
//!
//! Each minimal solution of the equation between the atoms' multiplicities stands for a summand
//! that they share. A unifier is a set of those that covers each rigid atom exactly once, and each
//! metavariable at least once unless there is a unit. The sets are enumerated lazily, one basis
//! vector to a guess.

use smallvec::SmallVec;
use sos_kernel::{AnswerData, Cause, OpId, TermId};

use super::Plus;
use super::bounds::{from_other_goals, is_within};
use super::diophantine::{Vector, basis};
use super::solved::{Equation, Solved};
use super::writer::Writer;
use crate::laws::associative::{
    Operands, cancel_sorted, is_countable, join_normal, normal_operands,
};
use crate::laws::index::Index;
use crate::laws::shared::{advance, can_hold};
use crate::rewrite::Relation;
use crate::step::{Guess, Listing, Position, Price, RuleView, Subsets};
use crate::store::{Args, Goal, Res};

/// With fewer atoms, an index does not pay.
const MANY_COLUMNS: usize = 24;

/// Solves a goal by the basis. `model` is a side with the sum at its root.
#[derive(Debug)]
pub(super) struct Basis {
    pub(super) plus: Plus,
    pub(super) model: TermId,
}

#[derive(Clone, Copy, Debug)]
struct Column {
    atom: TermId,
    /// It is one summand, in every instance.
    is_rigid: bool,
    /// Its summands are those of a normal form. Those of a rule's slot need not be.
    is_normal: bool,
    /// It must be in some chosen vector, and this is the last that has it.
    last_chance: Option<u32>,
    covered: u32,
}

#[derive(Debug)]
struct System {
    goal: Goal,
    op: OpId,
    /// A term with the operator's type arguments.
    model: TermId,
    columns: Vec<Column>,
    basis: Vec<Vector>,
    chosen: Vec<u32>,
    /// Each set is an answer, so they are best listed depth first.
    is_last: bool,
    writer: Option<Writer>,
}

/// The normal operands of both sides, less those that cancel.
pub(super) fn cancel(view: &mut RuleView, goal: Goal, op: OpId, model: TermId) -> Res<Operands> {
    let (mut left, mut right) =
        (normal_operands(view, op, goal.left)?, normal_operands(view, op, goal.right)?);
    cancel_sorted(view, op, &mut left, &mut right);
    Ok(Operands { goal, op, model, left, right })
}

impl Guess for Basis {
    fn rule(&self) -> &'static str {
        "diophantine"
    }

    fn take(&self, view: &mut RuleView, goal: Goal) -> Res<Option<Box<dyn Subsets>>> {
        let Basis { plus, model } = *self;
        let Operands { left, right, .. } = cancel(view, goal, plus.op, model)?;
        // Where a sum may be infinite, `X + X` may equal `Y + Y` though `X` is not `Y`. But without
        // rules at a sum, the copies on one side can be rewritten to one term, and the other side
        // follows them, operand by operand.
        let has_no_rules = view.theory.op(plus.op).matched == 0;
        // With repeats on both sides, counting those of one only makes the search longer.
        let is_left = repeats_unknown(view, &left);
        let counts = has_no_rules && is_left != repeats_unknown(view, &right);
        let columns = [
            operand_columns(view, plus.op, &left, 1, counts && is_left),
            operand_columns(view, plus.op, &right, -1, counts && !is_left),
        ];
        system(view, plus, goal, model, columns.concat()).map(Some)
    }
}

/// The ways to make the normal operands of `sum` those of a rule's left side, modulo the laws
/// alone. Each of `parts` says whether it is one summand.
pub(super) fn overlap(
    view: &mut RuleView,
    plus: Plus,
    goal: Goal,
    sum: TermId,
    mut parts: Vec<(TermId, bool)>,
) -> Res<Box<dyn Subsets>> {
    let op = plus.op;
    let operands = normal_operands(view, op, sum)?;
    let mut columns = operand_columns(view, op, &operands, 1, false);
    parts.sort_by(|a, b| view.order(a.0, b.0));
    for run in parts.chunk_by(|a, b| view.equal(a.0, b.0)) {
        let (atom, is_rigid) = run[0];
        let column = Column { atom, is_rigid, is_normal: false, last_chance: None, covered: 0 };
        columns.push((column, -(run.len() as i64)));
    }
    system(view, plus, goal, sum, columns)
}

/// Whether one of these sorted operands is flexible, and stands twice.
pub(super) fn repeats_unknown(view: &mut RuleView, atoms: &[TermId]) -> bool {
    atoms.windows(2).any(|pair| view.flex(pair[0]).is_some() && view.equal(pair[0], pair[1]))
}

/// The columns for sorted operands, each with its coefficient.
fn operand_columns(
    view: &mut RuleView,
    op: OpId,
    atoms: &[TermId],
    sign: i64,
    counts_unknowns: bool,
) -> Vec<(Column, i64)> {
    let is_repeat = |&a: &TermId, &b: &TermId| {
        (is_countable(view, op, a) || counts_unknowns && view.flex(a).is_some()) && view.equal(a, b)
    };
    let runs: Vec<_> = atoms.chunk_by(is_repeat).collect();
    let column = |run: &[TermId]| {
        let (atom, is_rigid) = (run[0], view.is_rigid(run[0]));
        let column = Column { atom, is_rigid, is_normal: true, last_chance: None, covered: 0 };
        (column, sign * run.len() as i64)
    };
    runs.into_iter().map(column).collect()
}

fn system(
    view: &mut RuleView,
    Plus { op, most_repeats }: Plus,
    goal: Goal,
    model: TermId,
    columns: Vec<(Column, i64)>,
) -> Res<Box<dyn Subsets>> {
    let (mut columns, coefficients): (Vec<Column>, Vec<i64>) = columns.into_iter().unzip();
    let is_alone = view.waiting().len() == 0;
    let bounds = match is_alone {
        true => Vec::new(),
        false => from_other_goals(view, op, &Vec::from_iter(columns.iter().map(|it| it.atom)))?,
    };
    let admits = |view: &mut RuleView, vector: &Vector, column: u32| {
        let new = columns[column as usize];
        let repeats = most_repeats.filter(|_| new.is_normal);
        let most = if new.is_rigid { Some(1) } else { repeats };
        for &(other, count) in vector {
            let is_full = other == column && most.is_some_and(|most| count >= most);
            if is_full || !may_share(view, new, columns[other as usize])? {
                return Ok(false);
            }
        }
        Ok(bounds.iter().all(|(unknown, most)| is_within(vector, column, *unknown as u32, most)))
    };
    let mut basis = match columns.len() >= MANY_COLUMNS
        && columns.iter().all(|it| it.is_normal)
        && coefficients.iter().all(|it| it.abs() == 1)
    {
        true => pairs(view, &columns, &coefficients, admits)?,
        false => basis(view, &coefficients, admits)?,
    };
    // The vectors that compete for a rigid atom are decided one after the other.
    basis.sort_by_key(|vector| {
        vector
            .iter()
            .map(|entry| entry.0)
            .find(|&c| columns[c as usize].is_rigid)
            .unwrap_or(u32::MAX)
    });
    let has_unit = view.theory.op(op).unit.is_some();
    for (number, vector) in (0..).zip(&basis) {
        for &(column, _) in vector {
            let column = &mut columns[column as usize];
            column.last_chance = (column.is_rigid || !has_unit).then_some(number);
        }
    }
    if columns.iter().any(|column| column.last_chance.is_none() && (column.is_rigid || !has_unit)) {
        return view.fail(Cause::Clash, goal);
    }
    let mut is_last = is_alone && columns.iter().all(|it| it.is_normal);
    for column in &columns {
        is_last &= view.pattern(column.atom).is_some() || !view.has_unknowns(column.atom);
    }
    let entries: usize = basis.iter().map(|vector| size_of_val(&vector[..])).sum();
    view.count_bytes(
        size_of::<System>() + size_of_val(&columns[..]) + size_of_val(&basis[..]) + entries,
    );
    Ok(Box::new(System {
        goal,
        op,
        model,
        columns,
        basis,
        chosen: Vec::new(),
        is_last,
        writer: None,
    }))
}

/// The basis where no atom is repeated: a pair for each two atoms that can share a summand.
/// The columns of one side come first.
fn pairs(
    view: &mut RuleView,
    columns: &[Column],
    coefficients: &[i64],
    mut admits: impl FnMut(&mut RuleView, &Vector, u32) -> Res<bool>,
) -> Res<Vec<Vector>> {
    let start = coefficients.partition_point(|&coefficient| coefficient > 0);
    let others = Vec::from_iter(columns[start..].iter().map(|column| [column.atom]));
    let (index, mut basis) = (Index::of(view, &others)?, Vec::new());
    for (own, column) in (0..).zip(&columns[..start]) {
        for other in index.candidates(view, &[column.atom])? {
            view.hold(basis.len())?;
            let other = start as u32 + other;
            if admits(view, &Vector::from_slice(&[(own, 1)]), other)? {
                basis.push(Vector::from_slice(&[(own, 1), (other, 1)]));
            }
        }
    }
    Ok(basis)
}

/// Whether two atoms can have a summand in common. A rigid atom is its own only summand.
fn may_share(view: &mut RuleView, a: Column, b: Column) -> Res<bool> {
    let (rigid, flex) = match (a.is_rigid, b.is_rigid) {
        (false, false) => return Ok(true),
        (true, true) => return Ok(view.compare(a.atom, b.atom)? != Relation::Apart),
        (true, false) => (a.atom, b.atom),
        (false, true) => (b.atom, a.atom),
    };
    can_hold(view, flex, rigid)
}

impl System {
    fn include(&mut self, vector: u32) {
        self.chosen.push(vector);
        self.basis[vector as usize]
            .iter()
            .for_each(|entry| self.columns[entry.0 as usize].covered += 1);
    }

    fn exclude_last(&mut self) {
        if let Some(vector) = self.chosen.pop() {
            self.basis[vector as usize]
                .iter()
                .for_each(|entry| self.columns[entry.0 as usize].covered -= 1);
        }
    }

    /// Whether a vector may be left out, and whether it may be taken.
    fn freedom(&self, vector: u32, has_unit: bool) -> (bool, bool) {
        let columns =
            || self.basis[vector as usize].iter().map(|entry| &self.columns[entry.0 as usize]);
        // With a unit, a summand between metavariables can be empty, so taking it loses nothing.
        let is_needed = columns()
            .any(|column| column.covered == 0 && column.last_chance == Some(vector))
            || (has_unit && columns().all(|column| !column.is_rigid));
        (!is_needed, columns().all(|column| !column.is_rigid || column.covered == 0))
    }
}

impl Subsets for System {
    fn goal(&self) -> Goal {
        self.goal
    }

    fn price(&self) -> Price {
        Price::METAVARIABLE.unless(self.is_last)
    }

    fn undecided(&self, at: Position) -> usize {
        self.basis.len() - at.decided as usize
    }

    fn advance(
        &mut self,
        view: &mut RuleView,
        at: Position,
        includes: Option<bool>,
    ) -> Res<Option<Position>> {
        while self.chosen.len() > at.included as usize {
            self.exclude_last();
        }
        let has_unit = view.theory.op(self.op).unit.is_some();
        advance(view, self, (at, includes), Self::include, |it, _, next| it.freedom(next, has_unit))
    }

    /// Gives each metavariable the summands of the chosen vectors.
    fn finish(&self, view: &mut RuleView) -> Res {
        let System { goal, op, model, .. } = *self;
        let ty = view.type_of(goal.context, model);
        let mut shares: SmallVec<[Args; 8]> = self.columns.iter().map(|_| Args::new()).collect();
        for &vector in &self.chosen {
            let vector = &self.basis[vector as usize];
            let columns = || vector.iter().map(|entry| self.columns[entry.0 as usize]);
            let mut rigid = columns().filter(|column| column.is_rigid).map(|column| column.atom);
            let summand = rigid.next().unwrap_or_else(|| {
                // A shared summand has only the variables that all its owners have.
                let mut vars = SmallVec::new();
                if columns().all(|column| view.terms.loose(column.atom) > 0) {
                    vars = view.free_vars(self.columns[vector[0].0 as usize].atom);
                    for column in columns().skip(1) {
                        let reach = view.free_vars(column.atom);
                        vars.retain(|var| reach.contains(var));
                    }
                }
                view.fresh_over(goal.context, &vars, &[], ty)
            });
            rigid.for_each(|other| view.push(goal.child(summand, other)));
            for &(column, count) in vector {
                (0..count).for_each(|_| shares[column as usize].push(summand));
            }
        }
        for (column, share) in
            self.columns.iter().zip(&shares).rev().filter(|(column, _)| !column.is_rigid)
        {
            let sum = match column.is_normal {
                true => join_normal(view, op, model, share)?,
                false => Some(view.join(op, model, share)),
            };
            let Some(sum) = sum else { return view.fail(Cause::NoRule, goal) };
            if share.len() > 1 {
                view.rely_on(sum);
            }
            view.push(goal.child(column.atom, sum));
        }
        Ok(())
    }

    fn list(&mut self, view: &mut RuleView, own: usize) -> Res<Listing> {
        let System { goal, op, model, ref columns, ref basis, .. } = *self;
        let is_alone = view.waiting().len() == 0 && columns.iter().all(|it| it.is_normal);
        let evidence = view.theory.confluent().filter(|_| is_alone);
        let Some(evidence) = evidence else { return Ok(Listing::default()) };
        let atoms = columns.iter().map(|it| (it.atom, it.is_rigid)).collect();
        let equation = Equation { op, model, context: goal.context, atoms, basis };
        let Some(Solved { are_incomparable, writer }) = Solved::of(view, evidence, &equation, own)?
        else {
            return Ok(Listing::default());
        };
        (self.is_last, self.writer) = (true, writer);
        Ok(Listing { are_incomparable, writes_answers: self.writer.is_some() })
    }

    fn answer(&mut self, view: &mut RuleView) -> Res<AnswerData> {
        let writer = self.writer.as_mut().expect("it has said that it writes them");
        let answer = writer.write(&self.chosen);
        view.spend(answer.terms.len()).map(|()| answer)
    }
}
