//! One rewrite step at the root, modulo the laws.
//!
//! The matcher proposes values. A proposal counts only if the instance of the rule and the term
//! have one canonical form, and that also proves the step.

use std::cell::Cell;

use super::reachable;
use super::rewriter::{Rewriter, Rule, Step};
use crate::theory::shapes::OpLaws;
use sos_kernel::proof::table::{Checked, Ids};
use sos_kernel::proof::{Id, Symbol};
use sos_kernel::stack::grow;

/// The parts of a sum or word of the pattern, to be shared out among the items of the subject.
#[derive(Clone)]
struct Sum {
    /// The pattern's root, with its types known.
    like: Id,
    parts: Vec<Id>,
    items: Vec<Id>,
    depth: u32,
    /// Items may be left over, as the rule applies to part of the subject.
    partial: bool,
}

#[derive(Clone, Default)]
struct State {
    values: Vec<Option<Id>>,
    /// A pattern and a subject, under this many of the pattern's binders.
    pairs: Vec<(Id, Id, u32)>,
    /// The pairs that need a choice, which wait for the others.
    choices: Vec<(Id, Id, u32)>,
    sums: Vec<Sum>,
    /// What stands before and after the part of a sum or word that is rewritten.
    before: Vec<Id>,
    after: Vec<Id>,
}

/// What a match is for.
#[derive(Clone, Copy)]
enum Purpose {
    Step(Rule),
    /// Only the values that make this pattern the subject.
    Values(Id),
}

struct Task {
    purpose: Purpose,
    subject: Id,
    wanted: usize,
    found: Vec<Step>,
    values: Vec<Vec<Option<Id>>>,
}

impl Rewriter<'_> {
    /// Up to `wanted` steps by `rule` from the canonical `subject` to other canonical terms.
    pub(crate) fn steps(&mut self, rule: Rule, subject: Id, wanted: usize) -> Checked<Vec<Step>> {
        let axiom = &self.theory.axioms[rule.axiom];
        let (pattern, _) = self.sides(rule)?;
        if self.clashes(pattern, subject, 3) {
            return Ok(Vec::new());
        }
        let mut state = State { values: vec![None; axiom.metas.len()], ..State::default() };
        if self.table[pattern].symbol != self.table[subject].symbol
            || matches!(self.table[pattern].symbol, Symbol::Meta(_))
        {
            let ty = self.table.import(&axiom.terms, &[axiom.ty])?[0];
            let found = self.type_of(subject)?;
            if !found.is_some_and(|found| self.read_off(ty, found, &mut state.values)) {
                return Ok(Vec::new());
            }
        }
        Ok(self.run(Purpose::Step(rule), pattern, subject, wanted, state)?.found)
    }

    /// Up to `wanted` substitutions that make `pattern` the canonical `subject`, or a part of its
    /// sum or word. Both have an operator at the root, and the rewriter's metavariables.
    pub(crate) fn instances(
        &mut self,
        pattern: Id,
        subject: Id,
        wanted: usize,
    ) -> Checked<Vec<Vec<Option<Id>>>> {
        if self.table[pattern].symbol != self.table[subject].symbol
            || self.clashes(pattern, subject, 3)
        {
            return Ok(Vec::new());
        }
        let state = State { values: vec![None; self.metas.len()], ..State::default() };
        Ok(self.run(Purpose::Values(pattern), pattern, subject, wanted, state)?.values)
    }

    fn run(
        &mut self,
        purpose: Purpose,
        pattern: Id,
        subject: Id,
        wanted: usize,
        mut state: State,
    ) -> Checked<Task> {
        let mut task = Task { purpose, subject, wanted, found: Vec::new(), values: Vec::new() };
        if self.laws_of(pattern).associativity.is_some() {
            self.choose(&mut task, state, (pattern, subject, 0), true)?;
        } else {
            state.pairs.push((pattern, subject, 0));
            self.solve(&mut task, state)?;
        }
        Ok(task)
    }

    /// A quick test on the top levels, which spares most failing matches their set-up.
    fn clashes(&self, pattern: Id, subject: Id, levels: u32) -> bool {
        let (p, s) = (&self.table[pattern], &self.table[subject]);
        let mut pairs = p.children.iter().zip(&s.children);
        !self.is_flexible(pattern)
            && (p.symbol != s.symbol
                || (levels > 0
                    && self.laws_of(pattern) == OpLaws::default()
                    && pairs.any(|(&p, &s)| self.clashes(p, s, levels - 1))))
    }

    /// Whether instances of the pattern can have any root.
    pub(crate) fn is_flexible(&self, pattern: Id) -> bool {
        let laws = self.laws_of(pattern);
        matches!(self.table[pattern].symbol, Symbol::Meta(_))
            || laws.left_unit.or(laws.right_unit).is_some()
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

    /// Tells whether the task has all the steps that it wants, as do the functions it calls.
    fn solve(&mut self, task: &mut Task, mut state: State) -> Checked<bool> {
        self.tick()?;
        while let Some((pattern, subject, depth)) = state.pairs.pop() {
            self.tick()?;
            let (p, s) = (&self.table[pattern], &self.table[subject]);
            if let Symbol::Meta(meta) = p.symbol {
                // A metavariable that is not a pattern is left to the final comparison.
                let Some(params) = self.parameters(pattern) else { continue };
                let Some(value) = self.abstraction(subject, &params, depth)? else {
                    return Ok(false);
                };
                let known = *state.values[meta.index()].get_or_insert(value);
                if known != value && self.canonical(known)?.to != self.canonical(value)?.to {
                    return Ok(false);
                }
            } else if self.laws_of(pattern) != OpLaws::default() {
                state.choices.push((pattern, subject, depth));
            } else if p.symbol == s.symbol {
                let depth = if let Symbol::Bind(count) = p.symbol { depth + count } else { depth };
                let pairs = p.children.iter().zip(&s.children).rev();
                state.pairs.extend(pairs.map(|(&p, &s)| (p, s, depth)));
            } else {
                return Ok(false);
            }
        }
        if let Some(pair) = state.choices.pop() {
            return grow(|| self.choose(task, state, pair, false));
        }
        // A sum with a part that is already decided narrows the others.
        let decided = |sum: &Sum| sum.parts.iter().any(|&part| !self.is_open(&state, part));
        match state.sums.iter().position(decided).or(state.sums.len().checked_sub(1)) {
            Some(place) => {
                let sum = state.sums.remove(place);
                grow(|| self.share_out(task, state, sum))
            }
            None => self.finish(task, &state),
        }
    }

    fn is_open(&self, state: &State, part: Id) -> bool {
        match self.table[part].symbol {
            Symbol::Meta(meta) => state.values[meta.index()].is_none(),
            _ => self.is_flexible(part),
        }
    }

    /// The variables that a metavariable is applied to, if that is all it is applied to.
    fn parameters(&self, meta: Id) -> Option<Ids> {
        let index = |&arg: &Id| match self.table[arg].symbol {
            Symbol::Var(index) => Some(index),
            _ => None,
        };
        self.table[meta].children.iter().map(index).collect()
    }

    /// `term` as a value for a metavariable with these parameters, unless a variable escapes.
    fn abstraction(&mut self, term: Id, params: &[u32], depth: u32) -> Checked<Option<Id>> {
        if params.iter().copied().eq((0..depth).rev()) {
            return Ok(Some(term));
        }
        let escapes = Cell::new(false);
        let value = self.table.map_vars(term, &|table, index, under| {
            let place = match index.checked_sub(depth) {
                Some(outer) => Some(outer + params.len() as u32),
                None => params.iter().rev().position(|&param| param == index).map(|i| i as u32),
            };
            escapes.set(escapes.get() || place.is_none());
            table.add(Symbol::Var(place.unwrap_or(0) + under), &[])
        })?;
        Ok((!escapes.get()).then_some(value))
    }

    /// The items of a sum or word, from left to right.
    pub(crate) fn flatten(&mut self, like: Id, term: Id) -> Checked<Vec<Id>> {
        let (mut items, mut pending) = (Vec::new(), vec![term]);
        let unit = self.laws_of(like).unit().map(Symbol::Op);
        while let Some(term) = pending.pop() {
            self.table.spend(1)?;
            if self.is_like(like, term) {
                let (left, right) = self.operands(term);
                pending.extend([right, left]);
            } else if Some(&self.table[term].symbol) != unit.as_ref() {
                items.push(term);
            }
        }
        Ok(items)
    }

    /// The sum of `items`, or the unit if there is one and there are none.
    fn unflatten(&mut self, like: Id, items: &[Id]) -> Checked<Option<Id>> {
        let laws = self.laws_of(like);
        match (items.split_last(), laws.left_unit.or(laws.right_unit)) {
            (Some((&last, others)), _) => {
                others.iter().try_rfold(last, |rest, &item| self.binary(like, item, rest)).map(Some)
            }
            (None, Some((axiom, _))) => self.unit_of(like, axiom).map(Some),
            (None, None) => Ok(None),
        }
    }

    /// Matches a pattern whose root has laws.
    fn choose(
        &mut self,
        task: &mut Task,
        mut state: State,
        (pattern, subject, depth): (Id, Id, u32),
        partial: bool,
    ) -> Checked<bool> {
        let laws = self.laws_of(pattern);
        let mut like = self.table[pattern].children.clone();
        let count = like.len() - 2;
        let same_root = self.table[pattern].symbol == self.table[subject].symbol;
        for (index, ty) in like[..count].iter_mut().enumerate() {
            let found = self.table[subject].children.get(index).filter(|_| same_root);
            if found.is_some_and(|&found| !self.read_off(*ty, found, &mut state.values)) {
                return Ok(false);
            }
            *ty = self.table.substitute(*ty, &state.values)?;
        }
        let like = self.table.add(self.table[pattern].symbol.clone(), &like)?;
        if laws.associativity.is_some() {
            let (parts, items) = (self.flatten(pattern, pattern)?, self.flatten(like, subject)?);
            let starts = if partial && laws.commutativity.is_none() { items.len() } else { 1 };
            for start in 0..starts.max(1) {
                let mut state = state.clone();
                state.before.extend(&items[..start]);
                let (parts, items) = (parts.clone(), items[start..].to_vec());
                self.table.spend(items.len())?;
                if self.share_out(task, state, Sum { like, parts, items, depth, partial })? {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        let mut splits = Vec::from_iter(same_root.then(|| self.operands(subject)));
        if let Some((axiom, _)) = laws.left_unit {
            splits.push((self.unit_of(like, axiom)?, subject));
        }
        if let Some((axiom, _)) = laws.right_unit {
            splits.push((subject, self.unit_of(like, axiom)?));
        }
        if laws.commutativity.is_some() {
            splits.extend(splits.clone().into_iter().filter(|(a, b)| a != b).map(|(a, b)| (b, a)));
        }
        let (left, right) = self.operands(pattern);
        for (a, b) in splits {
            let mut state = state.clone();
            state.pairs.extend([(right, b, depth), (left, a, depth)]);
            if self.solve(task, state)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Gives one part of `sum` its items, in each possible way.
    fn share_out(&mut self, task: &mut Task, mut state: State, mut sum: Sum) -> Checked<bool> {
        let laws = self.laws_of(sum.like);
        if sum.parts.is_empty() {
            if !sum.partial && !sum.items.is_empty() {
                return Ok(false);
            }
            state.after.extend(sum.items);
            return self.solve(task, state);
        }
        if laws.commutativity.is_none() {
            let part = sum.parts.remove(0);
            let most =
                if self.is_flexible(part) { sum.items.len() } else { sum.items.len().min(1) };
            let least = if sum.parts.is_empty() && !sum.partial { sum.items.len() } else { 0 };
            for length in least..=most {
                let rest = Sum { items: sum.items[length..].to_vec(), ..sum.clone() };
                if self.give(task, &state, part, &sum.items[..length], rest)? {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        // Parts with one choice first, then those that repeat or may use fewer variables.
        let copies = |part| sum.parts.iter().filter(|&&other| other == part).count();
        let rank = |&part: &Id| {
            let known = self.is_flexible(part) && !self.is_open(&state, part);
            (self.is_open(&state, part), !known, !copies(part), self.table[part].children.len())
        };
        let part = sum.parts.iter().copied().min_by_key(rank).expect("there is a part");
        let copies = copies(part);
        if !self.is_flexible(part) {
            sum.parts.remove(sum.parts.iter().position(|&p| p == part).expect("it is a part"));
            for (place, &item) in sum.items.iter().enumerate() {
                if sum.items[..place].last() != Some(&item) && !self.clashes(part, item, 3) {
                    let mut rest = sum.clone();
                    rest.items.remove(place);
                    if self.give(task, &state, part, &[item], rest)? {
                        return Ok(true);
                    }
                }
            }
            return Ok(false);
        }
        sum.parts.retain(|&other| other != part);
        let is_meta = matches!(self.table[part].symbol, Symbol::Meta(_));
        let params = self.parameters(part).filter(|_| is_meta);
        if let (&Symbol::Meta(meta), Some(_)) = (&self.table[part].symbol, &params)
            && let Some(value) = state.values[meta.index()]
        {
            let args = self.table[part].children.clone();
            let value = self.table.instantiate(value, &args, sum.depth)?;
            let value = self.canonical(value)?.to;
            let taken = self.flatten(sum.like, value)?;
            return Ok(sum.remove(&taken, copies) && self.share_out(task, state, sum)?);
        }
        // The items that the part can take, each with the most copies of it.
        let mut stock = Vec::new();
        for run in sum.items.chunk_by(|a, b| a == b).filter(|run| run.len() >= copies) {
            let Some(params) = &params else {
                stock.push((run[0], run.len() / copies));
                continue;
            };
            if self.abstraction(run[0], params, sum.depth)?.is_some() {
                stock.push((run[0], run.len() / copies));
            }
        }
        let takes_all = sum.parts.is_empty() && !sum.partial;
        let mut counts: Vec<usize> =
            stock.iter().map(|s| if takes_all { s.1 } else { 0 }).collect();
        loop {
            let chosen = stock.iter().zip(&counts);
            let taken: Vec<Id> = chosen.flat_map(|(s, &n)| std::iter::repeat_n(s.0, n)).collect();
            let mut rest = sum.clone();
            if rest.remove(&taken, copies) && self.give(task, &state, part, &taken, rest)? {
                return Ok(true);
            }
            let Some(place) = (0..stock.len()).find(|&i| counts[i] < stock[i].1) else {
                return Ok(false);
            };
            counts[..place].fill(0);
            counts[place] += 1;
        }
    }

    fn give(
        &mut self,
        task: &mut Task,
        state: &State,
        part: Id,
        items: &[Id],
        rest: Sum,
    ) -> Checked<bool> {
        self.table.spend(1 + rest.items.len())?;
        let may_vanish = self.is_flexible(part) || self.is_unit(self.laws_of(rest.like), part);
        let value = self.unflatten(rest.like, items)?;
        let Some(value) = value.filter(|_| may_vanish || !items.is_empty()) else {
            return Ok(false);
        };
        let mut state = state.clone();
        state.pairs.push((part, value, rest.depth));
        state.sums.push(rest);
        self.solve(task, state)
    }

    /// Such a rule may give back any term, by matching units only.
    fn matches_units(&mut self, rule: Rule) -> Checked<bool> {
        let (left, _) = self.sides(rule)?;
        let mut laws =
            reachable(&self.table, vec![left]).into_iter().map(|node| self.laws_of(node));
        Ok(laws.any(|laws| laws.left_unit.or(laws.right_unit).is_some()))
    }

    fn finish(&mut self, task: &mut Task, state: &State) -> Checked<bool> {
        let declared = self.metas.len();
        let (mut from, mut step) = match task.purpose {
            Purpose::Step(rule) => self.apply(rule, &state.values)?,
            Purpose::Values(pattern) => {
                let instance = self.table.substitute(pattern, &state.values)?;
                (instance, Step::refl(instance))
            }
        };
        let like = from;
        for (items, is_before) in [(&state.after, false), (&state.before, true)] {
            if !items.is_empty() {
                let others = self.unflatten(like, items)?.expect("there are items");
                for id in [&mut from, &mut step.proof, &mut step.to] {
                    let (left, right) = if is_before { (others, *id) } else { (*id, others) };
                    *id = self.binary(like, left, right)?;
                }
            }
        }
        let start = self.canonical(from)?;
        let Purpose::Step(rule) = task.purpose else {
            task.values.extend((start.to == task.subject).then(|| state.values.clone()));
            return Ok(task.values.len() >= task.wanted);
        };
        let step = self.then(step, Self::canonical)?;
        if start.to == task.subject
            && (step.to != task.subject || (self.keeps_idle_steps && !self.matches_units(rule)?))
            && task.found.iter().all(|found| found.to != step.to)
        {
            let back = self.symmetry(start.proof)?;
            task.found.push(Step { proof: self.transitivity(back, step.proof)?, to: step.to });
        } else {
            self.metas.truncate(declared);
        }
        Ok(task.found.len() >= task.wanted)
    }
}

impl Sum {
    /// Takes out `copies` of each of `taken`, if they are there.
    fn remove(&mut self, taken: &[Id], copies: usize) -> bool {
        taken.iter().flat_map(|item| std::iter::repeat_n(item, copies)).all(|item| {
            self.items.binary_search(item).map(|place| self.items.remove(place)).is_ok()
        })
    }
}
