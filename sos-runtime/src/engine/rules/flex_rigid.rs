//! A metavariable against a rigid term: (imitate), (project), and generalised Huet projection.
//!
//! The metavariable's normal value either has the other side's root, or is a *spine*: a parameter
//! in a chain of frames. Spines are built from the parameter outward, guided by types and heads.
//! Against a term without unknowns, imitation and projection shrink the problem and cost nothing:
//! that is the oracle for second-order matching.

use super::{Choice, Focus, Price};
use crate::engine::compile::Structure;
use crate::engine::machine::{Goal, Lane, Machine, Res, Tier, if_fuelled};
use crate::engine::rewrite::{Form, Root};
use sos_kernel::{Cause, Head, MetaId, OpId, TermId};

/// A value in the making, for the metavariable on the left of `goal`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spine {
    pub(crate) goal: Goal,
    body: TermId,
    ty: TermId,
    /// It is a wild operator, or a parameter, in no frame yet.
    is_bare: bool,
}

impl Machine<'_> {
    /// Whether no rule can be set off by putting these arguments for a normal value's parameters.
    pub(crate) fn has_inert_args(&mut self, flex: TermId) -> Res<bool> {
        let Head::Meta(meta) = self.terms.head(flex) else { return Ok(false) };
        if !self.theory.wild.is_empty() {
            return Ok(self.pattern(flex).is_some());
        }
        for position in 0..if self.theory.frames.is_empty() { 0 } else { self.terms.arity(flex) } {
            let (arg, ty) = (self.terms.arg(flex, position), self.state.params(meta)[position]);
            let value = if_fuelled(self.whnf(arg))?;
            if (0..self.theory.frames.len()).any(|frame| self.sets_off(frame, value, ty)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a value of the type `ty` in a frame may be part of a redex. `None` is unknown.
    fn sets_off(&mut self, frame: usize, value: Option<TermId>, ty: TermId) -> bool {
        let frame = &self.theory.frames[frame];
        value.is_none_or(|value| {
            !self.is_rigid(value) || frame.wants.contains(&self.terms.head(value))
        }) && self.may_unify(self.hole_type(frame.op, frame.position), true, ty)
    }

    fn hole_type(&self, op: OpId, position: usize) -> TermId {
        self.theory.decl(op).args[position - self.theory.op(op).generics].body
    }

    /// Whether a spine with this value may go on in a frame. A destructor need not reduce.
    pub(super) fn fits(&mut self, frame: usize, value: Option<TermId>, ty: TermId) -> bool {
        let is_destructor = self.theory.op(self.theory.frames[frame].op).principal.is_some();
        let value = value.filter(|_| !is_destructor);
        let wants = &self.theory.frames[frame].wants;
        self.sets_off(frame, value, ty)
            && value.is_none_or(|value| wants.iter().any(|&root| self.may_get_root(value, root)))
    }

    /// Whether an instance of a head normal form may have this root. It keeps its own, or gets
    /// that of a rule's result.
    fn may_get_root(&self, value: TermId, root: Head) -> bool {
        let (theory, own) = (self.theory, self.terms.head(value));
        let misses = |&rule: &u32| self.misses(&theory.rules[rule as usize], Some(root));
        own == root
            || !theory.info(own).is_some_and(|info| {
                info.structure == Structure::Free && info.rules.iter().all(misses)
            })
    }

    /// Whether a value, in any destructors, may equal the head normal `target`.
    fn may_reach(&mut self, value: Option<TermId>, target: TermId) -> Res<bool> {
        let Some(value) = value.filter(|&value| self.is_rigid(value) && self.is_rigid(target))
        else {
            return Ok(true);
        };
        let (head, target) = (self.spine_head(value)?, self.spine_head(target)?);
        Ok(self.is_constructed(value)
            || self.is_constructed(target)
            || self.terms.head(head) == self.terms.head(target))
    }

    /// Whether a value may be the whole instance of the left side.
    fn may_close(
        &mut self,
        goal: Goal,
        meta: MetaId,
        value: Option<TermId>,
        ty: TermId,
    ) -> Res<bool> {
        let clashes = value.is_some_and(|value| {
            self.is_rigid(value)
                && self.is_rigid(goal.right)
                && !self.is_constructed(value)
                && self.terms.head(value) != self.terms.head(goal.right)
        });
        Ok(!clashes
            && self.may_unify(ty, false, self.meta(meta).result)
            && self.may_reach(value, goal.right)?)
    }

    pub(super) fn flex_rigid(&mut self, goal: Goal, meta: MetaId, is_cyclic: bool) -> Res {
        let (theory, start) = (self.theory, self.offers());
        let is_settled = self.is_settled(goal.right)?;
        if !is_settled && !theory.diverges && self.is_inside(goal.left, goal.right)? {
            return self.fail(Cause::Cycle, goal);
        }
        self.offer_spines(goal, meta, is_settled)?;
        let head = self.spine_head(goal.right)?;
        let is_projective = self.memo(goal.left).root == Root::Projective;
        if !is_projective && !matches!(self.terms.head(head), Head::Var(_)) {
            let is_nested = matches!(
                theory.structure(self.terms.head(goal.right)),
                Structure::Sum | Structure::Word
            );
            if !is_nested || !self.offer_first_operand(goal, meta, is_settled)? {
                let operands = self.terms.arity(goal.right) - self.generics(goal.right);
                let price = Price::operator(operands + 4 * usize::from(is_cyclic));
                self.offer(Choice::Imitate, price.unless(is_settled));
            }
        }
        let result = self.type_head(self.meta(meta).result);
        // The type may turn out to be a tuple, whose fields each have their own way to be written.
        if self.flex(result).is_some()
            && !theory.extensions.is_empty()
            && (theory.extensions.iter().any(|it| it.is_tuple)
                || !self.has_inert_args(goal.left)?)
        {
            for extension in 0..theory.extensions.len() as u32 {
                self.offer(Choice::Expand { extension }, Price(1, 1, 1));
            }
        }
        // Reducing a value without a normal form step by step would never reach it.
        if theory.diverges && !is_settled && !is_projective {
            let recurs = is_cyclic || self.occurs(meta, goal.right);
            let penalty = if is_cyclic {
                0
            } else if recurs {
                3
            } else {
                6
            };
            self.offer_redexes(meta, penalty);
            // Other rules may take the value out of a redex, as `snd` does out of a stream.
            let result = self.meta(meta).result;
            let mut others = theory.rules.iter().filter(|rule| !rule.diverges && !rule.collapses);
            if is_cyclic
                && self.state.registers.unfoldings.is_some()
                && others.any(|rule| self.may_unify(rule.ty, true, result))
            {
                self.offer_optional(Choice::Paper, Price(6, 0, 0));
                self.state.registers.unfoldings = None;
            }
        }
        if self.offers() == start {
            return self.fail(Cause::Clash, goal);
        }
        if is_cyclic {
            return self.park_on_all(goal, start, Tier::Open);
        }
        self.park(goal, start, Tier::Open)?;
        self.state.watch(meta);
        for position in 0..self.terms.arity(goal.left) {
            let arg = self.head(self.terms.arg(goal.left, position))?;
            if let Some(blocker) = self.form(arg).blocker() {
                self.state.watch(blocker);
            }
        }
        Ok(())
    }

    /// Offers to bind the metavariable on the left to each left side that may diverge.
    pub(crate) fn offer_redexes(&mut self, meta: MetaId, penalty: u16) {
        let theory = self.theory;
        for rule in (0..theory.rules.len()).filter(|&rule| theory.rules[rule].diverges) {
            if let Some(price) = self.redex_price(rule, meta, penalty) {
                self.offer_optional(Choice::Redex { side: false, rule: rule as u32 }, price);
            }
        }
    }

    pub(super) fn redex_price(&mut self, rule: usize, meta: MetaId, penalty: u16) -> Option<Price> {
        let rule = &self.theory.rules[rule];
        let template = self.theory.templates[rule.left.index()];
        self.may_unify(rule.ty, true, self.meta(meta).result).then_some(Price(
            penalty,
            template.operators,
            template.slots,
        ))
    }

    /// Offers each way to begin a spine for the left side.
    pub(super) fn offer_spines(&mut self, goal: Goal, meta: MetaId, is_settled: bool) -> Res {
        let theory = self.theory;
        for position in 0..self.terms.arity(goal.left) {
            let (arg, ty) =
                (self.terms.arg(goal.left, position), self.state.params(meta)[position]);
            let (value, param) = (if_fuelled(self.whnf(arg))?, position as u32);
            if self.may_close(goal, meta, value, ty)? {
                let is_rigid = value.is_some_and(|value| self.is_rigid(value));
                self.offer(
                    Choice::Project { side: false, param },
                    Price::OPERATOR.unless(is_settled && is_rigid),
                );
            }
            for frame in 0..theory.frames.len() {
                if let Some(price) = self.frame_price(goal, frame, value, ty, is_settled)? {
                    let price = Price(price.0, price.1 + u16::from(price != Price::FREE), price.2);
                    self.offer(Choice::Consume { param, frame: frame as u32 }, price);
                }
            }
        }
        if !theory.wild.is_empty() && self.pattern(goal.left).is_none() {
            for &op in &theory.wild {
                self.offer(Choice::Wild { op }, Price(1, 1, theory.decl(op).args.len() as u16));
            }
        }
        Ok(())
    }

    /// The price of putting a spine in a frame, if that can lead anywhere.
    fn frame_price(
        &mut self,
        goal: Goal,
        frame: usize,
        value: Option<TermId>,
        ty: TermId,
        is_settled: bool,
    ) -> Res<Option<Price>> {
        if !self.fits(frame, value, ty) {
            return Ok(None);
        }
        let price = Price::operator(self.theory.decl(self.theory.frames[frame].op).args.len() - 1);
        if self.sets_off(frame, value, ty) {
            return Ok(Some(price));
        }
        // A neutral spine only retraces the other side, as an imitation does.
        let is_finite = is_settled && self.extension(ty).is_some();
        Ok(self.may_reach(value, goal.right)?.then_some(price.unless(is_finite)))
    }

    pub(super) fn offer_spine(&mut self, spine: Spine) -> Res {
        let Spine { goal, body, ty, is_bare } = spine;
        let Form::Flex(meta) = self.form(goal.left) else { return Ok(()) };
        let root = self.theory.info(self.terms.head(body));
        // Where every value has a normal form, only that is sought.
        let is_in_group =
            matches!(self.theory.structure(self.terms.head(body)), Structure::Group(_));
        if !self.theory.diverges
            && !is_in_group
            && self.with_fuel(0, |this| this.whnf(body))? != Some(body)
        {
            return Ok(());
        }
        let instance = self.at_args_of(body, goal.left);
        let value = if_fuelled(self.whnf(instance))?;
        // Unless the last frame is a destructor or reduces, an imitation gives the same value.
        let is_idle = value == Some(instance)
            && self.is_rigid(instance)
            && root.is_some_and(|info| info.principal.is_none());
        let expands = self.extension(ty).is_some() && !is_bare;
        if !is_idle && !expands && if_fuelled(self.may_close(goal, meta, value, ty))? != Some(false)
        {
            self.offer(Choice::Close, Price::FREE);
        }
        let is_settled = self.is_rigid(goal.right)
            && !self.theory.extensions.is_empty()
            && self.is_settled(goal.right)?;
        for frame in 0..self.theory.frames.len() {
            let price = if_fuelled(self.frame_price(goal, frame, value, ty, is_settled))?;
            if let Some(price) = price.unwrap_or(Some(Price::OPERATOR)) {
                self.offer(Choice::Extend { frame: frame as u32 }, price);
            }
        }
        Ok(())
    }

    /// Begins a spine with a parameter of the left side.
    pub(super) fn begin_spine(&mut self, goal: Goal, param: usize) {
        let Form::Flex(meta) = self.form(goal.left) else { return };
        let (body, ty) =
            (self.var(self.meta(meta).arity - 1 - param as u32), self.state.params(meta)[param]);
        self.state.registers.focus = Focus::Spine(Spine { goal, body, ty, is_bare: true });
    }

    pub(super) fn consume(&mut self, goal: Goal, param: usize, frame: u32) -> Res {
        self.begin_spine(goal, param);
        self.extend_spine(frame)
    }

    pub(super) fn begin_wild(&mut self, goal: Goal, op: OpId) {
        let Form::Flex(meta) = self.form(goal.left) else { return };
        let (body, ty) = self.any_op(op, &self.params(meta));
        self.state.registers.focus = Focus::Spine(Spine { goal, body, ty, is_bare: true });
    }

    pub(super) fn extend_spine(&mut self, frame: u32) -> Res {
        let Focus::Spine(Spine { goal, body, ty, .. }) = self.state.registers.focus else {
            return Ok(());
        };
        let Form::Flex(meta) = self.form(goal.left) else { return Ok(()) };
        let frame = &self.theory.frames[frame as usize];
        let generics = self.fresh_generics(frame.op);
        let hole = self.expand(self.hole_type(frame.op, frame.position), &generics, 0);
        if !self.unify_types(hole, ty) {
            return self.fail(Cause::NoRule, goal);
        }
        let body =
            self.general_op(frame.op, &generics, &self.params(meta), Some((frame.position, body)));
        let ty = self.expand(self.theory.decl(frame.op).result, &generics, 0);
        self.state.registers.focus = Focus::Spine(Spine { goal, body, ty, is_bare: false });
        Ok(())
    }

    pub(super) fn close_spine(&mut self) -> Res {
        let Focus::Spine(spine) = std::mem::replace(&mut self.state.registers.focus, Focus::None)
        else {
            return Ok(());
        };
        self.guess(spine.goal, spine.body, spine.ty)
    }

    /// Binds the left side to a value of the type `ty`, and returns to the goal.
    fn guess(&mut self, goal: Goal, value: TermId, ty: TermId) -> Res {
        let Form::Flex(meta) = self.form(goal.left) else { return Ok(()) };
        if !self.unify_types(ty, self.meta(meta).result) {
            return self.fail(Cause::NoRule, goal);
        }
        self.bind(meta, value);
        // A guess gives the value's own root, so the goal can stay direct.
        let left = if goal.direct { self.at_args_of(value, goal.left) } else { goal.left };
        self.push(Goal { left, ..goal });
        Ok(())
    }

    pub(super) fn project(&mut self, goal: Goal, param: usize) -> Res {
        self.begin_spine(goal, param);
        self.close_spine()
    }

    pub(super) fn imitate(&mut self, goal: Goal) -> Res {
        let Form::Flex(meta) = self.form(goal.left) else { return Ok(()) };
        let params = self.params(meta);
        // A new metavariable under a destructor would expand again, so the whole spine is imitated.
        let (mut spine, mut head) = (Vec::new(), goal.right);
        while let Some((position, inner)) =
            self.principal(head).filter(|_| self.state.registers.lane == Lane::Shortcuts)
        {
            spine.push((head, position));
            head = self.whnf(inner)?;
        }
        let mut value = self.imitation(head, &params);
        let mut copies = vec![(value, head)];
        for (model, position) in spine.into_iter().rev() {
            if let Head::Op(op) = self.terms.head(model) {
                value =
                    self.general_op(op, &self.type_args(model), &params, Some((position, value)));
                copies.push((value, model));
            }
        }
        self.bind(meta, value);
        // On this branch the roots stay, so both sides are taken apart at once.
        if self.state.registers.lane != Lane::Shortcuts
            || self.theory.structure(self.terms.head(head)) == Structure::Free
        {
            for (copy, model) in copies.into_iter().rev() {
                let mut instance = self.at_args_of(copy, goal.left);
                if let Some((position, inner)) = self.principal(model).filter(|_| model != head) {
                    instance = self.with_arg(instance, position, inner);
                }
                self.decompose(goal.child(instance, model))?;
            }
            return Ok(());
        }
        let instance = self.at_args_of(value, goal.left);
        self.freeze(instance);
        self.push(goal.child(instance, goal.right));
        Ok(())
    }

    pub(super) fn guess_redex(&mut self, goal: Goal, rule: u32) -> Res {
        let Form::Flex(meta) = self.form(goal.left) else { return Ok(()) };
        let (rule, ty) = (&self.theory.rules[rule as usize], self.meta(meta).result);
        let context = self.extend(crate::engine::machine::Context::EMPTY, &self.params(meta));
        let Some(slots) = self.fresh_slots(rule, context, ty) else {
            return self.fail(Cause::NoRule, goal);
        };
        let value = self.expand(rule.left, &slots, 0);
        self.guess(goal, value, ty)
    }

    pub(super) fn guess_extension(&mut self, goal: Goal, extension: u32) -> Res {
        let Form::Flex(meta) = self.form(goal.left) else { return Ok(()) };
        let (value, ty) =
            self.any_op(self.theory.extensions[extension as usize].constructor, &self.params(meta));
        self.guess(goal, value, ty)
    }
}
