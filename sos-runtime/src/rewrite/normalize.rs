//! Full normal forms: eta-short, and canonical modulo the structural laws.

use smallvec::SmallVec;
use sos_kernel::TermId;

use super::matching::{Match, Matcher};
use super::{Modulo, Record};
use crate::store::{Res, Root, View};

impl<'a, M: Modulo<'a>> View<'a, M> {
    pub(crate) fn normalize(&mut self, term: TermId) -> Res<TermId> {
        let term = self.whnf(term)?;
        if self.terms.arity(term) == 0 {
            return Ok(term);
        }
        if let Some(normal) = self.normal_form(term) {
            return Ok(normal);
        }
        let (memo, epoch) = (self.memo(term), self.epoch());
        self.tick()?;
        let mut normal = match self.terms.op(term).filter(|&op| self.theory.op(op).law.is_some()) {
            Some(op) => M::canonical(self, op, term)?,
            None if self.is_hot() => self.map_args(term, Self::normalize_hot)?,
            None => self.map_args(term, Self::normalize)?,
        };
        if normal != term {
            self.record(|| Record::Normal(term));
        }
        if let Some(contracted) = self.eta_contract(normal)? {
            normal = self.deeper(|this| this.normalize(contracted))?;
        } else if normal != term && self.terms.head(normal) == self.terms.head(term) {
            // The copy is as rigid, frozen or stuck as the original.
            let root = if matches!(memo.root, Root::Reduct(_)) { Root::Unknown } else { memo.root };
            self.remember(normal, |memo| {
                (memo.root, memo.normal, memo.epoch) = (root, normal, epoch)
            });
        }
        self.remember(term, |memo| (memo.normal, memo.epoch) = (normal, epoch));
        Ok(normal)
    }

    /// Lets the evaluator do what it can first.
    fn normalize_hot(&mut self, term: TermId) -> Res<TermId> {
        if let Some(normal) = self.normal_form(term) {
            return Ok(normal);
        }
        let is_free = self.terms.op(term).is_some_and(|op| self.theory.op(op).law.is_none());
        if !is_free || !self.is_untried(term) || !self.is_hot() || !self.may_evaluate() {
            return self.normalize(term);
        }
        let reduct = self.evaluate_fully(term)?;
        let normal = self.normalize(reduct)?;
        let epoch = self.epoch();
        self.remember(term, |memo| (memo.normal, memo.epoch) = (normal, epoch));
        Ok(normal)
    }

    /// Whether the nodes from `first_new` on only repeat `term`. A normal operand keeps its id, so
    /// there is no need to look into those, which would be quadratic in the depth.
    pub(crate) fn rebuilds(&self, copy: TermId, term: TermId, first_new: usize) -> bool {
        let mut pending = SmallVec::<[_; 8]>::from_slice(&[(copy, term)]);
        while let Some((a, b)) = pending.pop() {
            if a != b {
                if a.index() < first_new || self.terms.head(a) != self.terms.head(b) {
                    return false;
                }
                pending.extend(
                    self.terms.args(a).iter().copied().zip(self.terms.args(b).iter().copied()),
                );
            }
        }
        true
    }

    fn eta_contract(&mut self, term: TermId) -> Res<Option<TermId>> {
        let theory = self.theory;
        let Some(number) = theory.info(self.terms.head(term)).and_then(|info| info.constructs)
        else {
            return Ok(None);
        };
        let (extension, mut matcher) = (&theory.extensions[number.index()], Matcher::default());
        let matches = self.match_rule(&extension.eta, term, &mut matcher)? == Match::Yes;
        if !matches && theory.has_singletons() {
            return self.contract_collapsed(term);
        }
        Ok(matches.then(|| matcher.slots[extension.subject]))
    }
}
