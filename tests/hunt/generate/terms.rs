//! Random well-typed terms.

use super::Random;
use crate::reference::laws::Law;
use crate::reference::matching::Binding;
use crate::reference::term::{Head, Term, metas_of, type_vars_of};
use crate::reference::theory::Theory;
use crate::reference::types::{Arity, Type, Types, lookup};
use crate::reference::vocabulary::Op;

/// The nodes that one term may try before it gives up.
const PATIENCE: usize = 100;
const LARGEST_TYPE: usize = 7;

/// Makes terms. Each rate is a percentage.
pub struct Generator<'a> {
    pub random: &'a mut Random,
    pub theory: &'a Theory,
    /// How often a leaf is a variable, where it could be a constant.
    pub var_rate: usize,
    /// Patterns, and how often a node is an instance of one.
    pub shapes: &'a [Term],
    pub shape_rate: usize,
    /// The laws whose units and sums are put into those instances.
    pub laws: &'a [Law],
    /// Metavariables, and how often a leaf is one.
    pub metas: Vec<(usize, Arity)>,
    pub meta_rate: usize,
    /// If set, the term is a Miller pattern that makes its metavariables and repeats them so often.
    pub repeat_rate: Option<usize>,
    /// The types for generics that the result leaves open.
    pub hidden: &'a [Type],
    patience: usize,
}

impl<'a> Generator<'a> {
    pub fn new(random: &'a mut Random, theory: &'a Theory) -> Self {
        Generator {
            random,
            theory,
            var_rate: 55,
            shapes: &[],
            shape_rate: 0,
            laws: &[],
            metas: Vec::new(),
            meta_rate: 0,
            repeat_rate: None,
            hidden: &theory.types,
            patience: 0,
        }
    }

    pub fn ty(&mut self) -> Type {
        self.random.one_of(&self.theory.types)
    }

    /// Gives a type to each of `vars` that has none.
    pub fn close(&mut self, vars: impl IntoIterator<Item = usize>, types: &mut Types) {
        for var in vars {
            if lookup(types, var).is_none() {
                types.push((var, self.random.one_of(self.hidden)));
            }
        }
    }

    /// A term of about `size` nodes.
    pub fn term(&mut self, ty: &Type, scope: &[Type], size: usize) -> Option<Term> {
        self.patience = PATIENCE;
        self.node(ty, scope, size)
    }

    /// An instance of a pattern, of type `ty` if that is given.
    pub fn instance(
        &mut self,
        shape: &Term,
        ty: Option<&Type>,
        scope: &[Type],
        size: usize,
    ) -> Option<Term> {
        self.patience = PATIENCE;
        self.instantiate(shape, ty, scope, size)
    }

    /// A term with this operator at its root.
    pub fn rooted(&mut self, op: Op, size: usize) -> Option<Term> {
        self.patience = PATIENCE;
        self.operation(op, Types::new(), &[], size)
    }

    fn node(&mut self, ty: &Type, scope: &[Type], size: usize) -> Option<Term> {
        self.patience = self.patience.checked_sub(1).filter(|_| ty.size() <= LARGEST_TYPE)?;
        let rate = if size <= 1 { self.meta_rate } else { self.meta_rate / 6 };
        if self.random.percent(rate)
            && let Some(term) = self.meta(ty, scope, size)
        {
            return Some(term);
        }
        if size > 1
            && self.random.percent(self.shape_rate)
            && let Some(shape) = self.random.pick(self.shapes)
            && let Some(term) = self.instantiate(shape, Some(ty), scope, size)
        {
            return Some(term);
        }
        let fits = |op: &Op| op.declaration().result.matches(ty, &mut Types::new());
        let (constants, others): (Vec<Op>, Vec<Op>) = self
            .theory
            .ops
            .iter()
            .copied()
            .filter(fits)
            .partition(|op| op.declaration().args.is_empty());
        let vars: Vec<_> = Term::vars(scope).into_iter().filter(|var| var.ty == *ty).collect();
        let is_leaf = size <= 1 || others.is_empty();
        if is_leaf
            && !vars.is_empty()
            && (constants.is_empty() || self.random.percent(self.var_rate))
        {
            return self.random.pick(&vars).cloned();
        }
        if is_leaf && constants.is_empty() && self.repeat_rate.is_some() {
            return self.meta(ty, scope, size);
        }
        // An operator whose result is any type makes its arguments' types grow, so it comes less.
        let is_own = |op: &Op| !matches!(op.declaration().result, Type::Var(_));
        let own: Vec<Op> = others.iter().copied().filter(is_own).collect();
        let choices = match () {
            () if is_leaf && !constants.is_empty() => constants,
            () if !own.is_empty() && (is_leaf || self.random.percent(40)) => own,
            () => others,
        };
        let (op, mut types) = (*self.random.pick(&choices)?, Types::new());
        op.declaration().result.matches(ty, &mut types);
        self.operation(op, types, scope, size)
    }

    /// Deals `size` nodes out to `count` parts.
    fn shares(&mut self, size: usize, count: usize) -> Vec<usize> {
        let mut shares = vec![1; count];
        for _ in count..if count == 0 { 0 } else { size } {
            shares[self.random.below(count)] += 1;
        }
        shares
    }

    fn operation(&mut self, op: Op, mut types: Types, scope: &[Type], size: usize) -> Option<Term> {
        let declaration = op.declaration();
        self.close(0..declaration.generics, &mut types);
        let mut args = Vec::new();
        let shares = self.shares(size.saturating_sub(1), declaration.args.len());
        for (arity, size) in declaration.args.iter().zip(shares) {
            let Arity { params, result } = arity.apply(&types);
            args.push(Term::bind(&params, self.node(&result, &[scope, &params].concat(), size)?));
        }
        Some(Term::new(Head::Op(op), declaration.result.apply(&types), args))
    }

    fn instantiate(
        &mut self,
        shape: &Term,
        ty: Option<&Type>,
        scope: &[Type],
        size: usize,
    ) -> Option<Term> {
        let mut binding = Binding::default();
        ty.is_none_or(|ty| shape.ty.matches(ty, &mut binding.types)).then_some(())?;
        self.close(type_vars_of([shape]), &mut binding.types);
        let metas = metas_of([shape]);
        let shares = self.shares(size.saturating_sub(1), metas.len());
        for ((meta, arity), size) in metas.into_iter().zip(shares) {
            let Arity { params, result } = arity.apply(&binding.types);
            let size = if self.random.percent(25) { 1 } else { size };
            let value = match self.operand(shape, meta, scope) {
                Some(value) if value.ty == result => value,
                _ => self.node(&result, &[scope, &params].concat(), size)?,
            };
            binding.values.push((meta, value));
        }
        Some(binding.apply(shape))
    }

    /// At times, a unit or a sum for a metavariable that is an operand. Matching modulo the laws
    /// must then let the pattern collapse, or give one metavariable several operands.
    fn operand(&mut self, shape: &Term, meta: usize, scope: &[Type]) -> Option<Term> {
        let holds = |law: &&Law| {
            shape.any(&|it| {
                it.op() == Some(law.op) && it.args.iter().any(|arg| arg.meta() == Some(meta))
            })
        };
        let own = *self.laws.iter().find(holds)?;
        let is_root = shape.op() == Some(own.op) && shape.size == 3;
        if own.unit.is_some() && self.random.percent(if is_root { 5 } else { 25 }) {
            return Some(own.join(&own.op.declaration().result, &[]));
        }
        let law = self.random.pick(self.laws).filter(|_| !is_root && self.random.percent(35))?;
        self.operation(law.op, Types::new(), scope, 3)
    }

    fn meta(&mut self, ty: &Type, scope: &[Type], size: usize) -> Option<Term> {
        let mut fitting: Vec<_> =
            self.metas.iter().filter(|it| it.1.result == *ty).cloned().collect();
        let Some(repeat_rate) = self.repeat_rate else {
            let (meta, arity) = self.random.pick(&fitting)?;
            let mut args = Vec::new();
            for (param, size) in arity.params.iter().zip(self.shares(size, arity.params.len())) {
                let rate = self.meta_rate;
                self.meta_rate /= 6;
                let arg = self.node(param, scope, size);
                self.meta_rate = rate;
                args.push(arg?);
            }
            return Some(Term::new(Head::Meta(*meta), ty.clone(), args));
        };
        let mut args = Term::vars(scope);
        args.retain(|_| self.random.percent(70));
        let arity =
            Arity { params: args.iter().map(|arg| arg.ty.clone()).collect(), result: ty.clone() };
        fitting.retain(|(_, other)| *other == arity);
        if fitting.is_empty() || !self.random.percent(repeat_rate) {
            let next = self.metas.iter().map(|(meta, _)| meta + 1).max().unwrap_or(0);
            fitting = vec![(next, arity)];
            self.metas.extend(fitting.clone());
        }
        Some(Term::new(Head::Meta(self.random.pick(&fitting)?.0), ty.clone(), args))
    }
}
