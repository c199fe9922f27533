//! Rewriting: lazy head normal forms, remembered on the nodes, and full normal forms.

mod assumptions;
mod builder;
mod compare;
mod contract;
mod matching;
mod normalize;
mod rigid;
mod schemas;
mod singletons;
mod unfolding;

use std::collections::VecDeque;

use sos_kernel::{Head, MetaId, OpId, TermId};

pub(crate) use self::builder::{ProofBuilder, Proved};
pub(crate) use self::compare::Relation;
pub(crate) use self::matching::{Match, Matcher, Task};
pub(crate) use self::rigid::Inert;
use crate::store::{Args, Goal, Halt, Handover, Res, Root, View, if_fuelled};
use crate::theory::RuleId;

/// How the rewriter reaches the law of an operator, without knowing which it is.
pub(crate) trait Modulo<'a>: Sized {
    fn contract(view: &mut View<'a, Self>, op: OpId, term: TermId) -> Res<Root>;
    fn canonical(view: &mut View<'a, Self>, op: OpId, term: TermId) -> Res<TermId>;
    fn matches(view: &mut View<'a, Self>, op: OpId, task: Task, matcher: &mut Matcher)
    -> Res<bool>;
    /// Where the steps go, if they are wanted for a proof.
    fn records(&mut self) -> Option<&mut VecDeque<Record>>;
    /// Whether operands that may cancel are kept together, as a proof pays to move each one.
    fn sorts_by_leaves(&self) -> bool;
}

/// What the rewriter has done. Each record follows from earlier ones and the laws.
#[derive(Clone, Debug)]
pub(crate) enum Record {
    /// A rule with these slots took the first term to the second, once the parts that it looks at
    /// were reduced.
    Rewrite(TermId, TermId, RuleId, Args),
    /// A law took the first term to the second, once its operands were reduced.
    Collapse(TermId, TermId),
    /// The operands of this head normal form have been normalised.
    Normal(TermId),
}

/// The three kinds of head normal form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Rigid,
    Flex(MetaId),
    /// With the metavariable that it waits for, if there is just one.
    Stuck(Option<MetaId>),
}

impl Form {
    /// The one metavariable whose binding can change the root.
    pub(crate) fn blocker(self) -> Option<MetaId> {
        match self {
            Form::Flex(meta) => Some(meta),
            Form::Stuck(meta) => meta,
            Form::Rigid => None,
        }
    }
}

impl<'a, M: Modulo<'a>> View<'a, M> {
    /// The kind of a term that [`View::whnf`] gave.
    #[inline]
    pub(crate) fn form(&self, term: TermId) -> Form {
        match self.terms.head(term) {
            Head::Meta(meta) if !self.meta(meta).rigid => Form::Flex(meta),
            Head::Op(op) if !self.theory.op(op).stable => match self.memo(term).root {
                Root::Rigid | Root::Frozen => Form::Rigid,
                Root::StuckOn(meta) => Form::Stuck(Some(meta)),
                _ => Form::Stuck(None),
            },
            _ => Form::Rigid,
        }
    }

    #[inline]
    pub(crate) fn is_rigid(&self, term: TermId) -> bool {
        self.form(term) == Form::Rigid
    }

    /// (normalize), at the root only and on demand.
    #[inline]
    pub(crate) fn whnf(&mut self, term: TermId) -> Res<TermId> {
        if self.theory.has_singletons() {
            return self.whnf_collapsing(term);
        }
        let term = self.unfolded(term)?;
        match self.terms.head(term) {
            Head::Op(op) if !self.theory.op(op).stable => self.reduce(term),
            _ => Ok(term),
        }
    }

    /// Whether the evaluator may take over. It records no steps for a proof.
    #[inline]
    fn may_evaluate(&mut self) -> bool {
        !self.theory.verbatim && self.above.records().is_none()
    }

    /// Whether the rules have yet to be tried at the root. Only such a term is handed to the
    /// evaluator, which would otherwise go over its own results again.
    #[inline]
    fn is_untried(&self, term: TermId) -> bool {
        self.terms.op(term).is_some_and(|op| !self.theory.op(op).stable)
            && matches!(self.memo(term).root, Root::Unknown | Root::Evaluated | Root::Starved(_))
    }

    /// Whether the evaluator should take a goal: there has been much rewriting, and it needs more.
    #[inline]
    pub(crate) fn is_worth_evaluating(&mut self, Goal { left, right, holes, .. }: Goal) -> bool {
        self.is_hot()
            && holes.is_none()
            && (self.is_untried(left) || self.is_untried(right))
            && self.flex(left).or(self.flex(right)).is_none()
            && self.may_evaluate()
    }

    /// Rewrites at the root, and lets the evaluator go on with what takes long.
    #[inline]
    fn reduce(&mut self, start: TermId) -> Res<TermId> {
        if self.handover().is_some() || !self.may_evaluate() {
            return self.rewrite_root(start);
        }
        *self.handover() = Some(self.first_handover());
        let mut reduct = self.rewrite_root(start);
        if reduct == Err(Halt::Handover) {
            reduct = self.take_turns(start);
        }
        *self.handover() = None;
        reduct
    }

    /// The rewriter goes on where the evaluator stops, for twice as long each time. So a term that
    /// needs both in turn is not copied to and fro at each step.
    #[cold]
    fn take_turns(&mut self, start: TermId) -> Res<TermId> {
        let mut patience = self.patience();
        loop {
            let before = self.terms.len();
            let reduct = self.evaluate_root(start)?;
            if reduct != start {
                self.remember(start, |memo| memo.root = Root::Reduct(reduct));
            }
            let built = (self.terms.len() - before) as u64;
            patience = patience.saturating_mul(2) + 4 * built;
            let due = self.rewritten().saturating_add(patience);
            *self.handover() = Some(Handover { due, deepest: None });
            match self.rewrite_root(start) {
                Err(Halt::Handover) => {}
                reduct => return reduct,
            }
        }
    }

    fn rewrite_root(&mut self, start: TermId) -> Res<TermId> {
        let (mut term, mut steps) = (start, 0);
        while let Head::Op(op) = self.terms.head(term)
            && !self.theory.op(op).stable
        {
            let root = match self.memo(term).root {
                Root::Rigid | Root::Frozen | Root::Kept => break,
                Root::Irreducible => {
                    let contract = |this: &mut Self| this.deeper(|it| M::contract(it, op, term));
                    let root = match self.out_of_reach(contract)? {
                        Root::Rigid => Root::Frozen,
                        reduct @ Root::Reduct(_) => reduct,
                        _ => break,
                    };
                    self.remember(term, |memo| memo.root = root);
                    root
                }
                Root::StuckOn(meta) if self.is_open(meta) => break,
                Root::StuckAt(epoch) if epoch == self.epoch() => break,
                Root::Starved(epoch) if epoch == self.epoch() && self.fuel() == 0 => {
                    return Err(Halt::Fuel);
                }
                reduct @ Root::Reduct(_) => reduct,
                _ if self.is_overdue() => return Err(Halt::Handover),
                _ => {
                    let root = if_fuelled(self.deeper(|this| this.contract(term, op)))?;
                    let starved = Root::Starved(self.epoch());
                    self.remember(term, |memo| memo.root = root.unwrap_or(starved));
                    if root.is_none() && steps > 1 {
                        self.remember(start, |memo| memo.root = Root::Reduct(term));
                    }
                    root.ok_or(Halt::Fuel)?
                }
            };
            let Root::Reduct(reduct) = root else { break };
            self.tick()?;
            term = self.unfolded(reduct)?;
            steps += 1;
        }
        if steps > 1 {
            self.remember(start, |memo| memo.root = Root::Reduct(term));
        }
        Ok(term)
    }

    #[inline]
    fn record(&mut self, record: impl FnOnce() -> Record) {
        if let Some(records) = self.above.records() {
            records.push_back(record());
            self.count_bytes(size_of::<Record>());
        }
    }

    /// The argument that a destructor takes apart, as it stands.
    pub(crate) fn principal(&self, term: TermId) -> Option<(usize, TermId)> {
        let position = self.theory.info(self.terms.head(term))?.principal?;
        Some((position, self.terms.arg(term, position)))
    }

    /// What stands under all the destructors of a head normal form.
    pub(crate) fn spine_head(&mut self, mut term: TermId) -> Res<TermId> {
        while let Some((_, inner)) = self.principal(term) {
            self.tick()?;
            term = self.whnf(inner)?;
        }
        Ok(term)
    }

    #[inline]
    pub(crate) fn is_constructed(&self, term: TermId) -> bool {
        self.theory.info(self.terms.head(term)).is_some_and(|info| info.constructs.is_some())
    }

    /// `term` eta-expanded, to match `model`, which has an extension's constructor at its root.
    pub(crate) fn eta_expand(&mut self, term: TermId, model: TermId) -> TermId {
        let theory = self.theory;
        let Some(number) = theory.info(self.terms.head(model)).and_then(|info| info.constructs)
        else {
            return term;
        };
        let extension = &theory.extensions[number.index()];
        let mut slots = vec![term; extension.eta.slots.len()];
        for position in 0..self.generics(model) {
            if let Head::Meta(slot) = self.terms.head(self.terms.arg(extension.eta.left, position))
            {
                slots[slot.index()] = self.terms.arg(model, position);
            }
        }
        self.expand(extension.eta.left, &slots, 0)
    }
}
