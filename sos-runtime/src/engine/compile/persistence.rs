//! Finds what the rules of a sum or a word do to any operand, by counting.

use super::{Compiled, Structure};
use sos_kernel::{Head, MetaId, OpId};

/// An operand is in the normal form of every sum that has it, unless its root is one of `consumed`.
#[derive(Clone, Debug)]
pub(crate) struct Persistence {
    pub(crate) consumed: Vec<Head>,
    /// It is there as often, not just at all.
    pub(crate) keeps_count: bool,
}

impl Compiled {
    /// A rule consumes what its left side names. What a slot takes it must give back as operands.
    pub(super) fn persistence(&self, op: OpId) -> Option<Persistence> {
        let info = self.op(op);
        let mut found = Persistence { consumed: Vec::new(), keeps_count: true };
        for &rule in &info.rules[..info.matched] {
            let rule = &self.rules[rule as usize];
            let [taken, given] = [rule.left, rule.right].map(|side| self.proper_parts(op, side));
            for &part in &taken {
                let head = self.base.head(part);
                if !self.is_elastic(part) {
                    found.consumed.push(head);
                    continue;
                }
                let [before, after] = [&taken, &given]
                    .map(|parts| parts.iter().filter(|&&it| self.base.head(it) == head).count());
                if after == 0 || !matches!(head, Head::Meta(_)) {
                    return None;
                }
                found.keeps_count &= after >= before;
            }
        }
        info.rewrites_parts().then_some(found)
    }

    /// How often one operand can stand in a normal sum: once under `X + X => 0`.
    pub(super) fn most_repeats(&self, op: OpId) -> Option<u32> {
        let info = self.op(op);
        let repeats = |&rule: &u32| {
            let left = self.rules[rule as usize].left;
            let parts = self.proper_parts(op, left);
            let slots: Vec<MetaId> =
                parts.iter().map(|&it| self.base.meta(it)).collect::<Option<_>>()?;
            let is_repeated = slots.len() > 1 && slots.iter().all(|&slot| slot == slots[0]);
            (is_repeated && info.generics == 0).then(|| slots.len() as u32 - 1)
        };
        let is_sum = info.structure == Structure::Sum && !self.diverges;
        info.rules[..info.matched].iter().filter(|_| is_sum).filter_map(repeats).min()
    }
}
