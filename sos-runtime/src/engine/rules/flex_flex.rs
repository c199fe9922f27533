//! Two metavariables: the decidable cases, then (identify) and (iterate) in one.
//!
//! The two values have a common context, and in each of its holes a pair of terms with equal
//! instances: a *slot*. At least one of the two is a spine, or both have the same root, which binds
//! a variable or has laws. So the search adds slots one by one, and then binds both metavariables
//! to a new one over their halves of the slots.

use super::{Choice, Elimination, Price, Script};
use crate::engine::compile::Structure;
use crate::engine::machine::{Args, Goal, Lane, Machine, Res, Tier, if_fuelled};
use crate::engine::rewrite::{Form, Relation};
use sos_kernel::{Head, MetaId, OpId, TermId};

/// The two halves of a slot, over each side's parameters, and their type.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub(super) left: TermId,
    pub(super) right: TermId,
    pub(super) ty: TermId,
}

/// The slots that have been guessed for two metavariables, as a linked list.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slots {
    metas: (MetaId, MetaId),
    slot: Slot,
    /// Kinds never descend, so that each set of slots is tried in one order only.
    kind: u32,
    /// It began with a parameter that was a free slot already.
    was_free: bool,
    earlier: Option<u32>,
}

impl Machine<'_> {
    pub(super) fn flex_flex(&mut self, goal: Goal, left: MetaId, right: MetaId) -> Res {
        let start = self.offers();
        let guessed =
            goal.slots.filter(|&slots| self.state.slots[slots as usize].metas == (left, right));
        let goal = Goal { slots: guessed, ..goal };
        let is_inert = self.has_inert_args(goal.left)? && self.has_inert_args(goal.right)?;
        // Then the instances of normal values are normal, and equal only if they are the same.
        let are_patterns = self.pattern(goal.left).is_some() && self.pattern(goal.right).is_some();
        let has_laws =
            if are_patterns { self.theory.has_commutative } else { self.theory.has_laws };
        let is_syntactic = is_inert && !has_laws && !self.theory.diverges;
        if left == right && is_syntactic {
            return self.same_metavariable(goal, left);
        }
        for facing in [goal, goal.swapped()].into_iter().filter(|_| left != right) {
            let epoch = self.state.registers.epoch;
            match self.eliminate(facing)? {
                Elimination::Solved => return Ok(()),
                _ if epoch != self.state.registers.epoch => {
                    self.push(goal);
                    return Ok(());
                }
                Elimination::Partial
                    if is_inert && self.offer_pruning(facing, facing.left != goal.left)? =>
                {
                    return self.park_on_all(goal, start, Tier::Flexible);
                }
                _ => {}
            }
        }
        if is_syntactic
            && !self.has_tuples(goal)?
            && let Some(slots) = self.solid_slots(goal)?
        {
            self.note("solid", goal);
            self.bind_to_common(left, right, &slots);
            return Ok(());
        }
        self.offer(Choice::Identify, Price::FREE);
        self.offer_slots(goal, is_inert)?;
        // A value that is one of its own slots is no instance of a common context around them.
        let args = [self.terms.args(goal.left), self.terms.args(goal.right)].concat();
        let is_nested = args.iter().any(|&arg| self.occurs(left, arg) || self.occurs(right, arg));
        if is_nested && goal.slots.is_none() {
            for (side, meta) in
                [(false, left), (true, right)].into_iter().take(if left == right { 1 } else { 2 })
            {
                for param in 0..self.meta(meta).arity {
                    self.offer(Choice::Project { side, param }, Price::OPERATOR);
                }
            }
        }
        // Values without a normal form have no common context to find.
        if is_nested || (self.theory.diverges && goal.slots.is_none()) {
            self.offer_fallback();
        }
        for rule in 0..if self.theory.diverges { self.theory.rules.len() } else { 0 } {
            for (side, meta) in
                [(false, left), (true, right)].into_iter().take(if left == right { 1 } else { 2 })
            {
                if let Some(price) = self.redex_price(rule, meta, 6) {
                    self.offer(Choice::Redex { side, rule: rule as u32 }, price);
                }
            }
        }
        self.park_on_all(goal, start, Tier::Flexible)
    }

    /// One metavariable on both sides uses only parameters whose arguments are equal.
    fn same_metavariable(&mut self, goal: Goal, meta: MetaId) -> Res {
        let mut relations = Vec::new();
        for position in 0..self.terms.arity(goal.left) {
            relations.push(self.compare(
                self.terms.arg(goal.left, position),
                self.terms.arg(goal.right, position),
            )?);
        }
        if relations.contains(&Relation::Apart) {
            self.note("eliminate", goal);
            self.prune(meta, |position| relations[position] != Relation::Apart);
            self.push(goal);
            return Ok(());
        }
        let Some(position) = relations.iter().position(|&relation| relation == Relation::Unknown)
        else {
            return Ok(());
        };
        let (start, kept) = (self.offers(), self.terms.arg(goal.left, position));
        let rest = self.with_arg(goal.right, position, kept);
        let goals =
            [goal.child(kept, self.terms.arg(goal.right, position)), goal.child(goal.left, rest)];
        self.offer(Choice::Eliminate { side: false, param: position as u32 }, Price::FREE);
        self.offer_script(Script::new("decompose", goals), Price::OPERATOR);
        self.park_on_all(goal, start, Tier::Flexible)
    }

    /// A pattern against inert arguments: the other metavariable ignores the first argument that
    /// is in the way, or the pattern can express that argument. `side` is where the pattern was.
    fn offer_pruning(&mut self, goal: Goal, side: bool) -> Res<bool> {
        let (Some(pattern), Form::Flex(other)) = (self.pattern(goal.left), self.form(goal.right))
        else {
            return Ok(false);
        };
        for position in 0..self.terms.arity(goal.right) {
            let arg = self.terms.arg(goal.right, position);
            if self.clean_value(&pattern, arg, 0).is_some() {
                continue;
            }
            let occurs = self.occurs(pattern.meta, arg);
            if occurs && self.theory.diverges {
                return Ok(false);
            }
            let param = position as u32;
            self.offer(Choice::Eliminate { side: !side, param }, Price::FREE);
            if occurs && self.outgrows(arg, pattern.meta, true)? {
                self.offer(Choice::Project { side: !side, param }, Price::OPERATOR);
                return Ok(true);
            }
            let mut vars = self.free_vars(arg);
            vars.retain(|var| pattern.place(*var).is_some());
            let part =
                self.fresh_over(goal.context, &vars, &[], self.state.params(other)[position]);
            let rest = self.with_arg(goal.right, position, part);
            // The argument's goal comes second, or solving it would undo this step.
            self.offer_script(
                Script::new("iterate", [goal.child(goal.left, rest), goal.child(part, arg)]),
                Price::OPERATOR,
            );
            return Ok(true);
        }
        Ok(false)
    }

    /// The slots that add no constraint.
    fn free_slots(&mut self, goal: Goal, left: MetaId, right: MetaId) -> Res<Vec<Slot>> {
        let mut slots = Vec::new();
        let (count, other_count) = (self.terms.arity(goal.left), self.terms.arity(goal.right));
        for (is_left, facing, meta) in [(true, goal, right), (false, goal.swapped(), left)] {
            let Some(pattern) = self.pattern(facing.left).filter(|_| left != right) else {
                continue;
            };
            for position in 0..self.terms.arity(facing.right) {
                let arg = self.terms.arg(facing.right, position);
                if let Some(way) =
                    self.clean_value(&pattern, arg, 0).filter(|_| !self.occurs(meta, arg))
                {
                    let param = self.var((self.terms.arity(facing.right) - 1 - position) as u32);
                    let (left, right) = if is_left { (way, param) } else { (param, way) };
                    slots.push(Slot { left, right, ty: self.state.params(meta)[position] });
                }
            }
            return Ok(slots);
        }
        for i in 0..count {
            for j in if left == right { i..i + 1 } else { 0..other_count } {
                let (ty, other) = (self.state.params(left)[i], self.state.params(right)[j]);
                let (a, b) = (self.terms.arg(goal.left, i), self.terms.arg(goal.right, j));
                self.hold(slots.len())?;
                if self.same(ty, other)? && self.compare(a, b)? == Relation::Equal {
                    slots.push(Slot {
                        left: self.var((count - 1 - i) as u32),
                        right: self.var((other_count - 1 - j) as u32),
                        ty,
                    });
                }
            }
        }
        Ok(slots)
    }

    /// Whether a parameter of one side is in a free slot, and can be in no other.
    fn is_covered(&mut self, goal: Goal, free: &[Slot], side: usize, position: usize) -> bool {
        let sides = [goal.left, goal.right];
        let param = Head::Var((self.terms.arity(sides[side]) - 1 - position) as u32);
        free.iter().any(|slot| self.terms.head([slot.left, slot.right][side]) == param)
            && (self.flex(goal.left) == self.flex(goal.right)
                || self.pattern(sides[1 - side]).is_some())
    }

    /// Kinds are numbered: the parameters of both sides, then three for each operator, which is
    /// wild on the left, wild on the right, or the root of both halves.
    fn offer_slots(&mut self, goal: Goal, is_inert: bool) -> Res {
        let (theory, Form::Flex(left), Form::Flex(right)) =
            (self.theory, self.form(goal.left), self.form(goal.right))
        else {
            return Ok(());
        };
        let floor = goal.slots.map_or(0, |slots| self.state.slots[slots as usize].kind);
        let free = self.free_slots(goal, left, right)?;
        let patterns = [self.pattern(goal.left).is_some(), self.pattern(goal.right).is_some()];
        // A spine on a pattern's side is a variable, which the other half then must project. One
        // value may be a spine at the arguments of either side alone.
        let is_sought = [left == right || !patterns[0] || patterns[1], !patterns[1]];
        let mut kinds = Vec::new();
        let mut kind = 0;
        for (side, flex, meta) in [(0, goal.left, left), (1, goal.right, right)] {
            let count = self.terms.arity(flex);
            for position in 0..count {
                let (value, ty) = (
                    if_fuelled(self.whnf(self.terms.arg(flex, position)))?,
                    self.state.params(meta)[position],
                );
                let is_done = self.is_covered(goal, &free, side, position);
                let is_neutral =
                    value.is_some_and(|value| self.is_rigid(value) && !self.is_constructed(value));
                let has_frame = (0..theory.frames.len()).any(|frame| {
                    let is_idle = is_done
                        && is_neutral
                        && theory.op(theory.frames[frame].op).principal.is_some();
                    !is_idle && self.fits(frame, value, ty)
                });
                let is_repeat = left == right && side == 1;
                if is_sought[side] && (!(is_done || is_repeat) || has_frame) {
                    kinds.push((kind, Price(0, 1, 1)));
                }
                kind += 1;
            }
        }
        for (op, info) in OpId::all().zip(&theory.ops) {
            let price = Price(1, 1, theory.decl(op).args.len() as u16);
            for (side, is_sought) in is_sought.into_iter().enumerate() {
                if is_sought && theory.wild.contains(&op) && !patterns[side] {
                    kinds.push((kind + side as u32, price));
                }
            }
            if info.structure != Structure::Free || (info.binds && (!is_inert || theory.has_laws)) {
                kinds.push((kind + 2, price));
            }
            kind += 3;
        }
        for (kind, price) in kinds.into_iter().filter(|&(kind, _)| kind >= floor) {
            self.offer(Choice::Share { kind }, price);
        }
        Ok(())
    }

    /// Guesses one more slot.
    pub(super) fn share(&mut self, goal: Goal, kind: u32) -> Res {
        let (Form::Flex(left), Form::Flex(right)) = (self.form(goal.left), self.form(goal.right))
        else {
            return Ok(());
        };
        let (count, other_count) = (self.meta(left).arity, self.meta(right).arity);
        let op_kind = kind.checked_sub(count + other_count).map(|rest| (OpId(rest / 3), rest % 3));
        let (params, other_params) = (self.params(left), self.params(right));
        let was_free = op_kind.is_none() && {
            let free = self.free_slots(goal, left, right)?;
            match kind.checked_sub(count) {
                None => self.is_covered(goal, &free, 0, kind as usize),
                Some(position) => self.is_covered(goal, &free, 1, position as usize),
            }
        };
        let (half, ty) = match op_kind {
            Some((op, 2)) => self.any_op(op, &params),
            _ => {
                let ty = self.fresh_type();
                (self.fresh_value(&params, ty), ty)
            }
        };
        let other = match op_kind {
            _ if left == right => half,
            Some((_, 2)) => self.imitation(half, &other_params),
            _ => self.fresh_value(&other_params, ty),
        };
        let slots = Slots {
            metas: (left, right),
            slot: Slot { left: half, right: other, ty },
            kind,
            was_free,
            earlier: goal.slots,
        };
        self.push(Goal { slots: Some(self.state.slots.len() as u32), ..goal });
        self.state.slots.push(slots);
        let own = goal.child(self.at_args_of(half, goal.left), self.at_args_of(other, goal.right));
        match op_kind {
            None if kind < count => self.begin_spine(own, kind as usize),
            None => self.begin_spine(own.swapped(), (kind - count) as usize),
            Some((op, 0)) => self.begin_wild(own, op),
            Some((op, 1)) => self.begin_wild(own.swapped(), op),
            Some((op, _)) if matches!(self.theory.op(op).structure, Structure::Group(_)) => {
                self.push(own)
            }
            Some(_) => {
                self.freeze(own.left);
                self.freeze(own.right);
                self.push(own);
            }
        }
        Ok(())
    }

    pub(super) fn identify(&mut self, goal: Goal) -> Res {
        let (Form::Flex(left), Form::Flex(right)) = (self.form(goal.left), self.form(goal.right))
        else {
            return Ok(());
        };
        if self.state.registers.lane != Lane::Shortcuts {
            return self.identify_as_in_paper(goal, left, right);
        }
        let (mut slots, mut earlier) = (self.free_slots(goal, left, right)?, Vec::new());
        let (free, mut next) = (slots.len(), goal.slots);
        while let Some(guess) = next.map(|next| self.state.slots[next as usize]) {
            let (slot, is_free) = (guess.slot, self.is_among(guess.slot, &slots[..free])?);
            let halves = [slot.left, slot.right];
            // The branch without this slot has the same unifiers, unless its own goal made it free.
            if (is_free && guess.was_free)
                || self.is_among(slot, &earlier)?
                || halves.iter().any(|&half| self.occurs(left, half) || self.occurs(right, half))
            {
                return self.fail(sos_kernel::Cause::NoRule, goal);
            }
            slots.extend((!is_free).then_some(slot));
            earlier.push(slot);
            next = guess.earlier;
        }
        self.bind_to_common(left, right, &slots);
        Ok(())
    }

    fn is_among(&mut self, slot: Slot, slots: &[Slot]) -> Res<bool> {
        for known in slots {
            if self.same(known.left, slot.left)? && self.same(known.right, slot.right)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn bind_to_common(&mut self, left: MetaId, right: MetaId, slots: &[Slot]) {
        let types: Args = slots.iter().map(|slot| slot.ty).collect();
        let common = Head::Meta(self.state.fresh(&types, self.meta(left).result));
        let value = self.terms.add(common, &slots.iter().map(|slot| slot.left).collect::<Args>());
        self.bind(left, value);
        if left != right {
            let value =
                self.terms.add(common, &slots.iter().map(|slot| slot.right).collect::<Args>());
            self.bind(right, value);
        }
    }
}
