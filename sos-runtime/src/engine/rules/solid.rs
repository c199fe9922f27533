//! The solid oracle: two metavariables over inert arguments without unknowns have one most general
//! unifier, where equal normal forms are the same term.

use rustc_hash::FxHashSet;

use super::flex_flex::Slot;
use crate::engine::machine::{Args, Goal, Machine, Res};
use sos_kernel::{Head, TermId};

/// Beyond this many ways to write an argument, the solid oracle leaves a goal to the search.
const MOST_WAYS: usize = 64;

impl Machine<'_> {
    /// Whether eta may put a part of an argument together from pieces that are written in different
    /// ways. The solid oracle takes each part whole.
    pub(super) fn has_tuples(&mut self, goal: Goal) -> Res<bool> {
        if !self.theory.extensions.iter().any(|it| it.is_tuple) {
            return Ok(false);
        }
        let mut pending = Vec::new();
        for flex in [goal.left, goal.right] {
            pending.extend(self.terms.args(flex));
            let vars = self.free_vars(flex);
            pending.extend(self.types_of_vars(goal.context, &vars));
        }
        let mut seen = FxHashSet::default();
        while let Some(part) = pending.pop() {
            self.tick()?;
            let part = self.head(part)?;
            if !seen.insert(part) {
                continue;
            }
            pending.extend(self.terms.args(part));
            match self.terms.head(part) {
                Head::Sort(_) => {
                    if self.extension(part).is_some_and(|it| it.is_tuple) {
                        return Ok(true);
                    }
                }
                Head::Meta(meta) if self.meta(meta).result == TermId::KIND => {
                    if !self.meta(meta).rigid {
                        return Ok(true);
                    }
                }
                Head::Var(_) | Head::Bind(_) => {}
                _ => pending.push(self.type_of(goal.context, part)),
            }
        }
        Ok(false)
    }

    /// The slots are every way to write an argument of one side with the parameters of the other.
    pub(super) fn solid_slots(&mut self, goal: Goal) -> Res<Option<Vec<Slot>>> {
        let (left, right) = (self.normalize(goal.left)?, self.normalize(goal.right)?);
        let (lefts, rights) =
            (Args::from_slice(self.terms.args(left)), Args::from_slice(self.terms.args(right)));
        if lefts
            .iter()
            .chain(&rights)
            .any(|&arg| self.terms.size(arg) > 64 || self.has_unknowns(arg))
        {
            return Ok(None);
        }
        let mut slots = Vec::new();
        for (is_right, flex, own, others) in
            [(false, left, &lefts, &rights), (true, right, &rights, &lefts)]
        {
            let Head::Meta(meta) = self.terms.head(flex) else { continue };
            for (position, &arg) in own.iter().enumerate() {
                let Some(ways) = self.ways_to_write(arg, others, 0)? else { return Ok(None) };
                let (param, ty) = (
                    self.var((own.len() - 1 - position) as u32),
                    self.state.params(meta)[position],
                );
                for way in ways {
                    self.hold(slots.len())?;
                    match is_right {
                        false => slots.push(Slot { left: param, right: way, ty }),
                        true if matches!(self.terms.head(way), Head::Var(_)) => {}
                        true => slots.push(Slot { left: way, right: param, ty }),
                    }
                }
            }
        }
        Ok(Some(slots))
    }

    /// Every term over parameters whose instance at `args` is `term`.
    fn ways_to_write(
        &mut self,
        term: TermId,
        args: &[TermId],
        binders: u32,
    ) -> Res<Option<Vec<TermId>>> {
        self.spend(args.len())?;
        let mut ways = Vec::new();
        for (place, &arg) in (0..).zip(args.iter().rev()) {
            let arg = self.shift(arg, binders);
            if self.equal(arg, term) {
                ways.push(self.var(place + binders));
            }
        }
        if matches!(self.terms.head(term), Head::Var(var) if var >= binders) {
            return Ok(Some(ways));
        }
        let mut copies = vec![term];
        for position in self.generics(term)..self.terms.arity(term) {
            let (part, binders) =
                (self.terms.arg(term, position), binders + self.terms.open(term).0);
            let Some(parts) = self.ways_to_write(part, args, binders)? else { return Ok(None) };
            if copies.len() * parts.len() > MOST_WAYS {
                return Ok(None);
            }
            let pairs = copies.iter().flat_map(|&copy| parts.iter().map(move |&part| (copy, part)));
            copies = pairs.map(|(copy, part)| self.with_arg(copy, position, part)).collect();
        }
        ways.extend(copies);
        Ok(Some(ways))
    }
}
