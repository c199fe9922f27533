//! Normal forms by the rewriter, and proofs from its records.
//!
//! Each record becomes an equation between two particular terms. The next record needs only those
//! equations and the laws, so nothing here matches a rule or chooses a redex. A record that stays
//! without a proof leaves a term less reduced, never a proof wrong.

use std::sync::Arc;

use sos_kernel::TermId;
use sos_kernel::proof::Id;
use sos_kernel::proof::table::Checked;

use super::bridge::{Bridge, Rate};
use super::prover::{Joined, Prover};
use super::steps::Steps;
use crate::rewrite::{Proved, Record};
use crate::step::RuleView;
use crate::store::Res;

/// The work to search for the steps that a match took on parts of a sum or a word.
const GAP_FUEL: u64 = 1 << 16;

impl Prover<'_> {
    /// The canonical form of what the rewriter makes of `term`, without a proof.
    pub(crate) fn evaluate(
        &mut self,
        term: Id,
        how: impl FnOnce(&mut RuleView, TermId) -> Res<TermId>,
    ) -> Checked<Id> {
        let (mut bridge, result) = self.rewrite(term, Rate::Full, how)?;
        let result = bridge.id(&mut self.table, result);
        self.above.reducer = Some(bridge);
        Ok(self.canonical(result?)?.to)
    }

    pub(crate) fn normal_form(&mut self, term: Id) -> Checked<Id> {
        self.evaluate(term, |view, term| view.normalize(term))
    }

    /// The normal form, with its proof.
    pub(crate) fn normalize(&mut self, term: Id) -> Checked<Proved> {
        if !self.above.system.rules.is_empty() {
            let (bridge, _) =
                self.rewrite(term, Rate::BeforeReplay, |view, term| view.normalize(term))?;
            self.replay(bridge)?;
        }
        self.settle(term)
    }

    /// One step at the root of a canonical term, after those that it waits for.
    pub(super) fn head_step(&mut self, term: Id) -> Checked<Option<Proved>> {
        // A rule that matches as it stands need not wait for another, which may wait for ever.
        if let Some(step) = self.steps(term, Steps::First)?.pop() {
            return Ok(Some(step));
        }
        let (bridge, _) = self.rewrite(term, Rate::Full, |view, term| {
            view.terms.op(term).map(|op| view.contract(term, op)).transpose()
        })?;
        self.replay(bridge)?;
        let step = self.above.contracted.get(&term).copied();
        step.map(|step| self.then(step, Self::canonical)).transpose()
    }

    /// A run that does not end is forgotten, as its records would only hold up the next.
    fn rewrite<T>(
        &mut self,
        term: Id,
        rate: Rate,
        how: impl FnOnce(&mut RuleView, TermId) -> Res<T>,
    ) -> Checked<(Box<Bridge>, T)> {
        let new = || Bridge::new(self.above.system.reducing(), self.options);
        let mut bridge = self.above.reducer.take().unwrap_or_else(new);
        let term = bridge.term(&mut self.table, term)?;
        let result = bridge.run(self, rate, |view| how(view, term))?;
        Ok((bridge, result))
    }

    fn replay(&mut self, mut bridge: Box<Bridge>) -> Checked<()> {
        let mut result = Ok(());
        while let Some(record) = bridge.records.front().cloned().filter(|_| result.is_ok()) {
            result = self.explain(&mut bridge, record).map(|()| _ = bridge.records.pop_front());
        }
        self.above.reducer = Some(bridge);
        result
    }

    fn explain(&mut self, bridge: &mut Bridge, record: Record) -> Checked<()> {
        self.tick()?;
        let (Record::Rewrite(term, ..) | Record::Collapse(term, _) | Record::Normal(term)) = record;
        let term = bridge.id(&mut self.table, term)?;
        let (gap, step) = match record {
            Record::Normal(_) => {
                let step = self.settle_operands(term, false)?;
                self.above.normal.insert(term, step);
                return Ok(());
            }
            _ if self.above.contracted.contains_key(&term) => return Ok(()),
            Record::Collapse(_, reduct) => {
                let reduct = bridge.id(&mut self.table, reduct)?;
                let ends = [self.settle_operands(term, true)?, self.settle(reduct)?];
                (self.if_met(ends)?, Proved::refl(reduct))
            }
            Record::Rewrite(_, reduct, rule, slots) => {
                let reduct = bridge.id(&mut self.table, reduct)?;
                let values = bridge.values(&mut self.table, &slots)?;
                let compiled = Arc::clone(&bridge.compiled);
                let rule = compiled.tables.rule(rule);
                let (from, step) = self.apply_extended(
                    (&compiled.tables, rule),
                    rule.left,
                    &values,
                    Some(reduct),
                )?;
                let mut gap = self.agree_below([term, from], true, &mut Joined::default())?;
                if gap.is_none() {
                    gap =
                        self.within(GAP_FUEL, |it| it.search(term, from, Steps::Rules))?.flatten();
                }
                (gap, step)
            }
        };
        if let Some(gap) = gap {
            let proof = self.transitivity(gap, step.proof)?;
            self.above.contracted.insert(term, Proved { proof, to: step.to });
        }
        Ok(())
    }

    fn if_met(&mut self, [a, b]: [Proved; 2]) -> Checked<Option<Id>> {
        (a.to == b.to).then(|| self.meet(a.proof, a.to, b.proof)).transpose()
    }

    /// Follows the recorded steps at the root.
    fn head(&mut self, term: Id) -> Checked<Proved> {
        let mut step = Proved::refl(term);
        // Steps that may diverge can form a cycle.
        for _ in 0..self.above.contracted.len() {
            let known = self.above.heads.get(&step.to).or(self.above.contracted.get(&step.to));
            let Some(&next) = known.filter(|next| next.to != step.to) else { break };
            step = self.then(step, |_, _| Ok(next))?;
        }
        if step.to != term {
            self.above.heads.insert(term, step);
        }
        Ok(step)
    }

    /// The recorded normal form, or else the head normal form, made canonical.
    fn settle(&mut self, term: Id) -> Checked<Proved> {
        let step = self.head(term)?;
        let known = self.above.normal.get(&step.to).copied();
        self.then(step, |this, term| known.map_or_else(|| this.canonical(term), Ok))
    }

    /// Settles each operand, and leaves the root to the laws. The rewriter matches a redex that is
    /// a sum or a word as a whole, so no step counts on a part of that.
    fn settle_operands(&mut self, term: Id, is_redex: bool) -> Checked<Proved> {
        let step = self.each_operand(term, is_redex)?;
        self.then(step, Self::canonical)
    }

    fn each_operand(&mut self, term: Id, is_redex: bool) -> Checked<Proved> {
        self.tick()?;
        self.inside(term, |this, _, arg| {
            if is_redex && this.is_nested(term, arg) {
                return this.each_operand(arg, true);
            }
            let step = this.head(arg)?;
            this.then(step, |this, arg| match this.is_nested(term, arg) {
                true => this.each_operand(arg, false),
                false => this.settle(arg),
            })
        })
    }

    /// Proves two terms equal by the records, looking no deeper into them than a match does.
    fn agree(&mut self, left: Id, right: Id, joined: &mut Joined) -> Checked<Option<Id>> {
        if left == right {
            return Ok(Some(left));
        }
        if let Some(&known) = joined.get(&(left, right)) {
            return Ok(known);
        }
        self.tick()?;
        joined.insert((left, right), None);
        let (a, b) = (self.head(left)?, self.head(right)?);
        let middle = self.agree_below([a.to, b.to], false, joined)?;
        let result = middle.map(|middle| self.meet(a.proof, middle, b.proof)).transpose()?;
        joined.insert((left, right), result);
        Ok(result)
    }

    /// The same without a step at either root.
    fn agree_below(
        &mut self,
        [a, b]: [Id; 2],
        is_redex: bool,
        joined: &mut Joined,
    ) -> Checked<Option<Id>> {
        if a == b {
            return Ok(Some(a));
        }
        if self.law(a).or(self.law(b)).is_some() {
            let mut settle = |term| match self.law(term) {
                Some(_) => self.settle_operands(term, is_redex),
                None => self.settle(term),
            };
            let ends = [settle(a)?, settle(b)?];
            if let Some(proof) = self.if_met(ends)? {
                return Ok(Some(proof));
            }
        }
        self.descend_modulo(a, b, |this, a, b| this.agree(a, b, joined))
    }
}
