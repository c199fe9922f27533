//! The end of a match for the rule of a schema: its operands, its guard and its right side.

use smallvec::SmallVec;
use sos_kernel::{Head, Literal, MetaId, TermId};

use super::{Form, Modulo};
use crate::store::{Args, Res, UNSET, View};
use crate::theory::Guarded;

/// Whether some slots give an instance of a schema.
pub(super) enum Instance {
    /// With a literal for each operand and each expression, and with the right side.
    Is(Args),
    Never,
    /// An operand is not known. It waits for this metavariable, if there is just one.
    Waits(Option<MetaId>),
}

impl<'a, M: Modulo<'a>> View<'a, M> {
    pub(super) fn instance(&mut self, guarded: &Guarded, slots: &[TermId]) -> Res<Instance> {
        let (conditions, mut slots) = (&guarded.schema.conditions, Args::from_slice(slots));
        let (mut literals, mut waits) = (SmallVec::<[_; 4]>::new(), None);
        for &(operand, _) in &conditions.operands {
            let slot = &mut slots[operand.index()];
            if *slot == UNSET {
                return Ok(Instance::Never);
            }
            *slot = self.deeper(|this| this.whnf(*slot))?;
            match (self.terms.head(*slot), self.form(*slot)) {
                (Head::Literal(id), _) => literals.push(id),
                (_, Form::Rigid) => return Ok(Instance::Never),
                (_, form) => {
                    let is_alone = waits.is_none_or(|known| known == form.blocker());
                    waits = Some(form.blocker().filter(|_| is_alone));
                }
            }
        }
        if let Some(blocker) = waits {
            return Ok(Instance::Waits(blocker));
        }
        self.spend(conditions.expressions().map(|it| it.code.len()).sum())?;
        let operands: SmallVec<[_; 4]> =
            literals.iter().map(|&id| self.terms.literal(id)).collect();
        let values = conditions.evaluate(&operands);
        drop(operands);
        let Some(values) = values else { return Ok(Instance::Never) };
        for ((&sort, &(meta, _)), value) in
            guarded.sorts.iter().zip(&conditions.computed).zip(values)
        {
            let literal = self.computed(&Literal { sort, value });
            // Read backwards, a schema has its expressions in the side that is matched.
            let known = std::mem::replace(&mut slots[meta.index()], literal);
            if known != UNSET && !self.same(known, literal)? {
                return Ok(Instance::Never);
            }
        }
        if slots[..guarded.result.index()].contains(&UNSET) {
            return Ok(Instance::Never);
        }
        let (before, work) = (self.terms.len(), self.work());
        slots[guarded.result.index()] = self.expand(guarded.right, &slots, 0);
        self.spend((self.terms.len() - before).saturating_sub((self.work() - work) as usize))?;
        Ok(Instance::Is(slots))
    }
}
