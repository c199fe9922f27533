//! Finds the operands that the rules of a sum or a word never consume.

use super::Compiled;
use crate::ir::Head;

/// An operand is in the normal form of every sum that has it, unless its root is one of `consumed`.
#[derive(Clone, Debug)]
pub(crate) struct Persistence {
    pub(crate) consumed: Vec<Head>,
    /// It is there as often, not just at all.
    pub(crate) keeps_count: bool,
}

impl Compiled {
    /// A rule consumes what its left side names. What a slot takes it must give back as operands.
    pub(super) fn persistence(&self, op: u32) -> Option<Persistence> {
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
}
