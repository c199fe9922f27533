//! Builds instances of templates, and the values that bindings guess.

use sos_kernel::{Head, MetaId, OpId, TermId};

use super::types::Context;
use super::{Args, UNSET, View};
use crate::theory::{Rule, SHARED_VARS};

impl<X> View<'_, X> {
    #[inline]
    pub(crate) fn var(&mut self, index: u32) -> TermId {
        if index < SHARED_VARS {
            TermId(self.theory.first_var + index)
        } else {
            self.terms.var(index)
        }
    }

    /// The innermost `count` variables, outermost first: a value's parameters.
    pub(crate) fn identity(&mut self, count: usize) -> Args {
        (0..count as u32).rev().map(|index| self.var(index)).collect()
    }

    /// A new metavariable applied to its own parameters.
    pub(crate) fn fresh_value(&mut self, params: &[TermId], result: TermId) -> TermId {
        let (meta, args) = (self.state.metas.add(params, result), self.identity(params.len()));
        self.terms.add(Head::Meta(meta), &args)
    }

    /// A new metavariable applied to the variables of `context` with these ascending indices, and
    /// then to new innermost variables of the types `own`.
    pub(crate) fn fresh_over(
        &mut self,
        context: Context,
        vars: &[u32],
        own: &[TermId],
        result: TermId,
    ) -> TermId {
        let mut params = self.types_of_vars(context, vars);
        params.reverse();
        params.extend_from_slice(own);
        let mut args: Args =
            vars.iter().rev().map(|&var| self.var(var + own.len() as u32)).collect();
        args.extend(self.identity(own.len()));
        let meta = self.state.metas.add(&params, result);
        self.terms.add(Head::Meta(meta), &args)
    }

    /// `value`, of the metavariable at the root of `flex`, at the arguments of `flex`.
    pub(crate) fn at_args_of(&mut self, value: TermId, flex: TermId) -> TermId {
        let args = Args::from_slice(self.terms.args(flex));
        self.instantiate(value, &args, 0)
    }

    /// A copy of `term` with one child replaced.
    pub(crate) fn with_arg(&mut self, term: TermId, position: usize, arg: TermId) -> TermId {
        let mut args = Args::from_slice(self.terms.args(term));
        args[position] = arg;
        self.terms.add(self.terms.head(term), &args)
    }

    /// Fills the slots of a template that stands under `depth` of its own binders. The innermost
    /// loose variables of a slot's value are the slot's parameters.
    #[inline]
    pub(crate) fn expand(&mut self, template: TermId, slots: &[TermId], depth: u32) -> TermId {
        if self.theory.templates[template.index()].shared {
            return template;
        }
        match self.terms.head(template) {
            Head::Meta(slot) if self.terms.arity(template) == 0 => {
                self.shift(slots[slot.index()], depth)
            }
            _ => self.deeper(|this| this.expand_node(template, slots, depth)),
        }
    }

    fn expand_node(&mut self, template: TermId, slots: &[TermId], depth: u32) -> TermId {
        let head = self.terms.head(template);
        let inner = if let Head::Bind(count) = head { depth + count } else { depth };
        let mut args = Args::new();
        for &arg in self.theory.base.args(template) {
            args.push(self.expand(arg, slots, inner));
        }
        match head {
            Head::Meta(slot) => self.instantiate(slots[slot.index()], &args, depth),
            _ => self.terms.add(head, &args),
        }
    }

    /// Slots for a rule: a new type variable for each of its own, and the others empty.
    pub(crate) fn fresh_type_slots(&mut self, rule: &Rule) -> Args {
        let is_type = |slot: usize| rule.slots[slot].result == TermId::KIND;
        (0..rule.slots.len())
            .map(|slot| if is_type(slot) { self.fresh_type() } else { UNSET })
            .collect()
    }

    /// Fills an empty slot with a new metavariable over these variables of `context`.
    pub(crate) fn fill_slot(
        &mut self,
        rule: &Rule,
        slots: &mut [TermId],
        slot: usize,
        context: Context,
        vars: &[u32],
    ) {
        if slots[slot] == UNSET {
            let decl = &rule.slots[slot];
            let own: Args = decl.params.iter().map(|&ty| self.expand(ty, slots, 0)).collect();
            let result = self.expand(decl.result, slots, 0);
            slots[slot] = self.fresh_over(context, vars, &own, result);
        }
    }

    /// An instance of a rule at the type `ty`, with new metavariables over all of `context`.
    pub(crate) fn fresh_slots(
        &mut self,
        rule: &Rule,
        context: Context,
        ty: TermId,
    ) -> Option<Args> {
        let mut slots = self.fresh_type_slots(rule);
        let own = self.expand(rule.ty, &slots, 0);
        if !self.unify_types(own, ty) {
            return None;
        }
        let vars: Vec<u32> = (0..self.var_types(context).count() as u32).collect();
        (0..slots.len()).for_each(|slot| self.fill_slot(rule, &mut slots, slot, context, &vars));
        Some(slots)
    }

    /// `op` at the types `generics`, over new metavariables that take `params`. One child may be
    /// given instead, with its position.
    pub(crate) fn general_op(
        &mut self,
        op: OpId,
        generics: &[TermId],
        params: &[TermId],
        given: Option<(usize, TermId)>,
    ) -> TermId {
        let mut args = Args::from_slice(generics);
        for arg in &self.theory.decl(op).args {
            if let Some((_, child)) = given.filter(|&(position, _)| position == args.len()) {
                args.push(child);
                continue;
            }
            let mut types = Args::from_slice(params);
            types.extend(arg.binders.iter().map(|&ty| self.expand(ty, generics, 0)));
            let result = self.expand(arg.body, generics, 0);
            let body = self.fresh_value(&types, result);
            args.push(self.terms.bind(arg.binders.len() as u32, body));
        }
        self.terms.add(Head::Op(op), &args)
    }

    pub(crate) fn fresh_generics(&mut self, op: OpId) -> Args {
        (0..self.theory.op(op).generics).map(|_| self.fresh_type()).collect()
    }

    /// `op` at new type variables, over new metavariables, and its type.
    pub(crate) fn any_op(&mut self, op: OpId, params: &[TermId]) -> (TermId, TermId) {
        let generics = self.fresh_generics(op);
        let term = self.general_op(op, &generics, params, None);
        (term, self.expand(self.theory.decl(op).result, &generics, 0))
    }

    /// The root of `model` over new metavariables that take `params`: the imitation binding.
    pub(crate) fn imitation(&mut self, model: TermId, params: &[TermId]) -> TermId {
        match self.terms.head(model) {
            Head::Op(op) => self.general_op(op, &self.type_args(model), params, None),
            Head::Meta(rigid) => {
                let types = self.params(rigid);
                let args: Args = types.iter().map(|&ty| self.fresh_value(params, ty)).collect();
                self.terms.add(Head::Meta(rigid), &args)
            }
            _ => model,
        }
    }

    /// The elimination binding: makes `meta` ignore the parameters that `keep` refuses.
    pub(crate) fn prune(&mut self, meta: MetaId, keep: impl Fn(usize) -> bool) {
        let all = self.params(meta);
        let kept = || (0..all.len()).filter(|&position| keep(position));
        let params: Args = kept().map(|position| all[position]).collect();
        let args: Args =
            kept().map(|position| self.var((all.len() - 1 - position) as u32)).collect();
        let pruned = self.state.metas.add(&params, self.meta(meta).result);
        let value = self.terms.add(Head::Meta(pruned), &args);
        self.bind(meta, value);
    }

    /// The constant `op` at the type `ty`, which determines its generics.
    pub(crate) fn constant(&mut self, op: OpId, ty: TermId) -> TermId {
        let generics = self.generics_at(op, ty);
        self.terms.add(Head::Op(op), &generics)
    }

    /// The generics at which `op` has the type `ty`. It must have it at some.
    pub(crate) fn generics_at(&mut self, op: OpId, ty: TermId) -> Args {
        let mut generics: Args = (0..self.theory.op(op).generics).map(|_| UNSET).collect();
        let mut pending = Vec::new();
        if !generics.is_empty() {
            pending.push((self.theory.decl(op).result, ty));
        }
        while let Some((template, ty)) = pending.pop() {
            let ty = self.type_head(ty);
            match self.terms.head(template) {
                Head::Meta(generic) => generics[generic.index()] = ty,
                _ => pending.extend(
                    self.terms
                        .args(template)
                        .iter()
                        .copied()
                        .zip(self.terms.args(ty).iter().copied()),
                ),
            }
        }
        generics.into_iter().map(|ty| if ty == UNSET { self.fresh_type() } else { ty }).collect()
    }

    /// Nests `operands` to the right. `model` has `op`'s type arguments.
    pub(crate) fn join(&mut self, op: OpId, model: TermId, operands: &[TermId]) -> TermId {
        let info = self.theory.op(op);
        let Some((&last, rest)) = operands.split_last() else {
            let unit = info.unit.expect("only an operator with a unit joins nothing");
            return self.constant_like(unit, op, model);
        };
        self.state.budget.work += rest.len() as u64;
        if info.generics == 0 {
            return rest
                .iter()
                .rfold(last, |tail, &operand| self.terms.add(Head::Op(op), &[operand, tail]));
        }
        let mut args = self.type_args(model);
        rest.iter().rfold(last, |tail, &operand| {
            args.truncate(info.generics);
            args.extend([operand, tail]);
            self.terms.add(Head::Op(op), &args)
        })
    }

    /// `constant` at the type that `op` has at the type arguments of `model`.
    pub(crate) fn constant_like(&mut self, constant: OpId, op: OpId, model: TermId) -> TermId {
        let ty = self.expand(self.theory.decl(op).result, &self.type_args(model), 0);
        self.constant(constant, ty)
    }
}
