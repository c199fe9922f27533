//! AC and ACU unification, after Stickel and Fages.
//!
//! Each minimal solution of the equation between the atoms' multiplicities stands for a summand
//! that they share. A unifier is a set of those that covers each rigid atom exactly once, and each
//! metavariable at least once unless there is a unit. The sets are enumerated lazily, one basis
//! vector to a guess.

use smallvec::SmallVec;

use super::Operands;
use super::diophantine::Vector;
use crate::engine::machine::{Args, Goal, Machine, Res};
use crate::engine::rewrite::Relation;
use crate::engine::rules::{Choice, Focus, Price};
use sos_kernel::{AnswerData, Cause, Head, MetaDecl, MetaId, OpId, TermId, Terms};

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

#[derive(Clone, Debug, Default)]
pub(crate) struct System {
    /// The operator, and a term with its type arguments.
    sum: Option<(OpId, TermId)>,
    columns: Vec<Column>,
    basis: Vec<Vector>,
    chosen: Vec<u32>,
    /// The bytes that it and the earlier systems take.
    bytes_so_far: usize,
}

/// A system, and the first vector that is still to be decided.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Selection {
    pub(crate) goal: Goal,
    op: OpId,
    model: TermId,
    system: u32,
    next: u32,
    /// Each set is an answer, so they are best listed depth first.
    is_last: bool,
}

impl System {
    pub(crate) fn bytes_so_far(&self) -> usize {
        self.bytes_so_far
    }

    fn include(&mut self, vector: u32) {
        self.chosen.push(vector);
        self.basis[vector as usize]
            .iter()
            .for_each(|entry| self.columns[entry.0 as usize].covered += 1);
    }

    pub(crate) fn exclude_last(&mut self) {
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

impl Machine<'_> {
    /// Begins on a goal that has a sum on this side.
    pub(crate) fn begin_selection(&mut self, goal: Goal, side: bool) -> Res {
        let model = if side { goal.right } else { goal.left };
        let Head::Op(op) = self.terms.head(model) else { return self.fail(Cause::NoRule, goal) };
        let Operands { left, right, .. } = self.cancel(goal, op, model)?;
        let columns = [self.operand_columns(op, &left, 1), self.operand_columns(op, &right, -1)];
        self.begin_system(goal, op, model, columns.concat())
    }

    /// Begins to make the normal operands of `sum` those of a rule's left side, modulo the laws
    /// alone. Each of `parts` says whether it is one summand.
    pub(crate) fn begin_overlap(
        &mut self,
        goal: Goal,
        op: OpId,
        sum: TermId,
        mut parts: Vec<(TermId, bool)>,
    ) -> Res {
        let operands = self.normal_operands(op, sum)?;
        let mut columns = self.operand_columns(op, &operands, 1);
        parts.sort_by(|a, b| self.order(a.0, b.0));
        for run in parts.chunk_by(|a, b| self.equal(a.0, b.0)) {
            let (atom, is_rigid) = run[0];
            let column = Column { atom, is_rigid, is_normal: false, last_chance: None, covered: 0 };
            columns.push((column, -(run.len() as i64)));
        }
        self.begin_system(goal, op, sum, columns)
    }

    /// The columns for sorted operands, each with its coefficient.
    fn operand_columns(&mut self, op: OpId, atoms: &[TermId], sign: i64) -> Vec<(Column, i64)> {
        let runs: Vec<_> =
            atoms.chunk_by(|&a, &b| self.is_countable(op, a) && self.equal(a, b)).collect();
        let column = |run: &[TermId]| {
            let (atom, is_rigid) = (run[0], self.is_rigid(run[0]));
            let column = Column { atom, is_rigid, is_normal: true, last_chance: None, covered: 0 };
            (column, sign * run.len() as i64)
        };
        runs.into_iter().map(column).collect()
    }

    fn begin_system(
        &mut self,
        goal: Goal,
        op: OpId,
        model: TermId,
        columns: Vec<(Column, i64)>,
    ) -> Res {
        let (mut columns, coefficients): (Vec<Column>, Vec<i64>) = columns.into_iter().unzip();
        let mut basis = self.basis(&coefficients, |this, vector, column| {
            let new = columns[column as usize];
            let repeats = this.theory.op(op).most_repeats.filter(|_| new.is_normal);
            let most = if new.is_rigid { Some(1) } else { repeats };
            for &(other, count) in vector {
                let is_full = other == column && most.is_some_and(|most| count >= most);
                if is_full || !this.may_share(new, columns[other as usize])? {
                    return Ok(false);
                }
            }
            Ok(true)
        })?;
        // The vectors that compete for a rigid atom are decided one after the other.
        basis.sort_by_key(|vector| {
            vector
                .iter()
                .map(|entry| entry.0)
                .find(|&c| columns[c as usize].is_rigid)
                .unwrap_or(u32::MAX)
        });
        let has_unit = self.theory.op(op).unit.is_some();
        for (number, vector) in (0..).zip(&basis) {
            for &(column, _) in vector {
                let column = &mut columns[column as usize];
                column.last_chance = (column.is_rigid || !has_unit).then_some(number);
            }
        }
        if columns
            .iter()
            .any(|column| column.last_chance.is_none() && (column.is_rigid || !has_unit))
        {
            return self.fail(Cause::Clash, goal);
        }
        let mut is_last = self.state.open.is_empty() && columns.iter().all(|it| it.is_normal);
        for column in &columns {
            is_last &= self.pattern(column.atom).is_some() || !self.has_unknowns(column.atom);
        }
        // No minimal solution is a sum of others, so no set's unifier is an instance of another's.
        let own = self.state.own_metas;
        let is_unknown = |column: &Column| {
            self.terms.arity(column.atom) == 0
                && self.flex(column.atom).is_some_and(|meta| meta.0 < own)
        };
        let is_elementary =
            is_last && columns.len() == own as usize && columns.iter().all(is_unknown);
        self.state.registers.elementary = is_elementary
            && !has_unit
            && !self.state.registers.branched
            && self.theory.exact
            && self.theory.op(op).finite
            && self.theory.op(op).matched == 0
            && !self.terms.args(model)[..self.generics(model)]
                .iter()
                .any(|&ty| self.terms.has_metas(ty));
        let system = self.state.systems.len() as u32;
        let entries: usize = basis.iter().map(|vector| size_of_val(&vector[..])).sum();
        self.state.systems.push(System {
            bytes_so_far: self.state.systems.last().map_or(0, System::bytes_so_far)
                + size_of::<System>()
                + size_of_val(&columns[..])
                + size_of_val(&basis[..])
                + entries,
            sum: Some((op, model)),
            columns,
            basis,
            chosen: Vec::new(),
        });
        self.advance(Selection { goal, op, model, system, next: 0, is_last })
    }

    /// Whether two atoms can have a summand in common. A rigid atom is its own only summand.
    fn may_share(&mut self, a: Column, b: Column) -> Res<bool> {
        let (rigid, flex) = match (a.is_rigid, b.is_rigid) {
            (false, false) => return Ok(true),
            (true, true) => return Ok(self.compare(a.atom, b.atom)? != Relation::Apart),
            (true, false) => (a.atom, b.atom),
            (false, true) => (b.atom, a.atom),
        };
        let reach = self.free_vars(flex);
        Ok(!self.has_rigid_var(rigid, &|var| !reach.contains(&var))?)
    }

    pub(crate) fn offer_selection(&mut self, selection: Selection) -> Goal {
        self.offer(Choice::Exclude, Price::FREE);
        self.offer(Choice::Include, Price(0, 0, 1).unless(selection.is_last));
        selection.goal
    }

    pub(crate) fn undecided_vectors(&self, selection: Selection) -> usize {
        self.state.systems[selection.system as usize].basis.len() - selection.next as usize
    }

    pub(crate) fn choose_vector(&mut self, include: bool) -> Res {
        let Focus::Selection(selection) = self.state.registers.focus else { return Ok(()) };
        if include {
            self.state.systems[selection.system as usize].include(selection.next);
            self.trail_inclusion(selection.system);
        }
        self.advance(Selection { next: selection.next + 1, ..selection })
    }

    /// Decides vectors for as long as there is no choice.
    fn advance(&mut self, mut selection: Selection) -> Res {
        let has_unit = self.theory.op(selection.op).unit.is_some();
        loop {
            self.tick()?;
            let system = &mut self.state.systems[selection.system as usize];
            if selection.next as usize == system.basis.len() {
                self.state.registers.focus = Focus::None;
                if self.state.registers.elementary && self.state.log.is_none() {
                    return Ok(());
                }
                let system = std::mem::take(system);
                let result = self.distribute(selection, &system);
                self.state.systems[selection.system as usize] = system;
                return result;
            }
            match system.freedom(selection.next, has_unit) {
                (true, true) => {
                    self.state.registers.focus = Focus::Selection(selection);
                    return Ok(());
                }
                (false, false) => return self.fail(Cause::NoRule, selection.goal),
                (true, false) => {}
                (false, true) => {
                    system.include(selection.next);
                    self.trail_inclusion(selection.system);
                }
            }
            selection.next += 1;
        }
    }

    /// Gives each metavariable the summands of the chosen vectors.
    fn distribute(&mut self, selection: Selection, system: &System) -> Res {
        let Selection { goal, op, model, .. } = selection;
        let ty = self.type_of(goal.context, model);
        let mut shares: SmallVec<[Args; 8]> = system.columns.iter().map(|_| Args::new()).collect();
        for &vector in &system.chosen {
            let vector = &system.basis[vector as usize];
            let columns = || vector.iter().map(|entry| system.columns[entry.0 as usize]);
            let mut rigid = columns().filter(|column| column.is_rigid).map(|column| column.atom);
            let summand = rigid.next().unwrap_or_else(|| {
                // A shared summand has only the variables that all its owners have.
                let mut vars = SmallVec::new();
                if columns().all(|column| self.terms.loose(column.atom) > 0) {
                    vars = self.free_vars(system.columns[vector[0].0 as usize].atom);
                    for column in columns().skip(1) {
                        let reach = self.free_vars(column.atom);
                        vars.retain(|var| reach.contains(var));
                    }
                }
                self.fresh_over(goal.context, &vars, &[], ty)
            });
            rigid.for_each(|other| self.push(goal.child(summand, other)));
            for &(column, count) in vector {
                (0..count).for_each(|_| shares[column as usize].push(summand));
            }
        }
        for (column, share) in
            system.columns.iter().zip(&shares).rev().filter(|(column, _)| !column.is_rigid)
        {
            let sum = match column.is_normal {
                true => self.join_normal(op, model, share)?,
                false => Some(self.join(op, model, share)),
            };
            let Some(sum) = sum else { return self.fail(Cause::NoRule, goal) };
            if share.len() > 1 {
                self.rely_on(sum);
            }
            self.push(goal.child(column.atom, sum));
        }
        Ok(())
    }

    /// The unifier of an elementary problem, read straight off the chosen vectors.
    pub(crate) fn elementary_answer(&self) -> Option<AnswerData> {
        let system = self.state.systems.last().filter(|_| self.state.registers.elementary)?;
        let ((op, model), own) = (system.sum?, system.columns.len());
        let vectors = || system.chosen.iter().map(|&vector| &system.basis[vector as usize]);
        let mut order: SmallVec<[(MetaId, u32); 16]> = (0..)
            .zip(&system.columns)
            .filter_map(|(index, column)| Some((self.flex(column.atom)?, index)))
            .collect();
        order.sort_unstable();
        let size: u32 = vectors().flatten().map(|entry| entry.1).sum();
        let mut terms = Terms::with_capacity(2 * size as usize + 2);
        let types =
            [&[self.meta(MetaId(0)).result], &self.terms.args(model)[..self.generics(model)]]
                .concat();
        let types =
            terms.import(self.terms, &types, |to, meta, args| to.add(Head::Meta(meta), args));
        let (mut args, mut summands) = (
            Args::from_slice(&types[1..]),
            SmallVec::<[_; 32]>::from_elem(None, system.chosen.len()),
        );
        let (mut bindings, mut count, mut share) =
            (Vec::with_capacity(own), own as u32, SmallVec::<[TermId; 32]>::new());
        for (_, column) in order {
            for (vector, summand) in vectors().zip(&mut summands) {
                for _ in 0..vector.iter().find(|entry| entry.0 == column).map_or(0, |entry| entry.1)
                {
                    share.push(*summand.get_or_insert_with(|| {
                        count += 1;
                        terms.add(Head::Meta(MetaId(count - 1)), &[])
                    }));
                }
            }
            share.sort_unstable();
            bindings.push(share.drain(..).rev().reduce(|tail, summand| {
                args.truncate(types.len() - 1);
                args.push(summand);
                args.push(tail);
                terms.add(Head::Op(op), &args)
            }));
        }
        let fresh =
            MetaDecl { name: String::new(), params: Vec::new(), result: types[0], rigid: false };
        Some(AnswerData {
            terms,
            bindings,
            fresh: vec![fresh; system.chosen.len()],
            ..AnswerData::default()
        })
    }
}
