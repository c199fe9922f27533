//! Full normal forms: eta-short, and canonical modulo the structural laws.

use smallvec::SmallVec;

use super::{Match, Matcher, Root};
use crate::engine::compile::Structure;
use crate::engine::machine::{Machine, Res, UNSET};
use sos_kernel::{Head, TermId};

impl Machine<'_> {
    pub(crate) fn normalize(&mut self, term: TermId) -> Res<TermId> {
        let term = self.whnf(term)?;
        if self.terms.arity(term) == 0 {
            return Ok(term);
        }
        let (memo, epoch) = (self.memo(term), self.state.registers.epoch);
        if memo.normal != UNSET && (memo.epoch == epoch || !self.terms.has_metas(memo.normal)) {
            return Ok(memo.normal);
        }
        self.tick()?;
        let mut normal = self.normalize_args(term)?;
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

    fn normalize_args(&mut self, term: TermId) -> Res<TermId> {
        let (head, generics) = (self.terms.head(term), self.generics(term));
        let (op, structure) = match (head, self.theory.structure(head)) {
            (Head::Op(op), structure) if structure != Structure::Free => (op, structure),
            _ => return self.map_args(term, Self::normalize),
        };
        if structure == Structure::Commutative {
            let term = self.map_args(term, Self::normalize)?;
            let (a, b) = (self.terms.arg(term, generics), self.terms.arg(term, generics + 1));
            return Ok(if self.order(a, b).is_gt() { self.join(op, term, &[b, a]) } else { term });
        }
        let mut model = term;
        for position in 0..generics {
            let ty = self.normalize(self.terms.arg(term, position))?;
            model = self.with_arg(model, position, ty);
        }
        let first_new;
        let canonical = match structure {
            Structure::Group(group) => {
                let combination = self.combination(group, term)?;
                first_new = self.terms.len();
                self.combine(group, model, &combination)?
            }
            _ => {
                let operands = self.normal_operands(op, term)?;
                first_new = self.terms.len();
                match self.is_irreducible(term) {
                    true => self.join_irreducible(op, model, &operands),
                    false => self.join(op, model, &operands),
                }
            }
        };
        Ok(if self.rebuilds(canonical, term, first_new) { term } else { canonical })
    }

    /// Whether the nodes from `first_new` on only repeat `term`. A normal operand keeps its id, so
    /// there is no need to look into those, which would be quadratic in the depth.
    pub(super) fn rebuilds(&self, copy: TermId, term: TermId, first_new: usize) -> bool {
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
        let (extension, mut matcher) = (&theory.extensions[number as usize], Matcher::default());
        let matches = self.match_rule(&extension.eta, term, &mut matcher)? == Match::Yes;
        Ok(matches.then(|| matcher.slots[extension.subject]))
    }
}
