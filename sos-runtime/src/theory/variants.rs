//! A sufficient test for the finite variant property: narrowing a term can take only so many steps.

use std::collections::BTreeSet;

use sos_kernel::{OpId, TermId};

use super::{Rule, Tables};

impl Tables {
    /// The operators whose rules give only terms that such operators, or none, can rewrite in turn.
    pub(crate) fn with_finite_variants(&self) -> BTreeSet<OpId> {
        let mut found = BTreeSet::new();
        // The right sides of a rule that binds can make redexes anywhere.
        let is_first_order = |rule: &Rule| {
            rule.guarded.is_none() && rule.slots.iter().all(|slot| slot.params.is_empty())
        };
        let is_fit = |&op: &OpId| {
            let info = self.op(op);
            info.matched > 0 && !info.is_associative() && self.rules_at(op).all(is_first_order)
        };
        let mut waiting: Vec<OpId> =
            OpId::below(self.ops.len()).filter(|op| !self.may_diverge() && is_fit(op)).collect();
        while let Some(place) = waiting.iter().position(|&op| self.is_bounded(op, &found)) {
            found.insert(waiting.remove(place));
        }
        found
    }

    fn is_bounded(&self, op: OpId, known: &BTreeSet<OpId>) -> bool {
        // The parts of a side that a rule or a word's law may go on with.
        let calls = |side: TermId| {
            let parts = self.base.reachable(&[side]).into_iter();
            let parts = parts.filter_map(|part| Some((part, self.base.op(part)?)));
            parts.filter(|(_, op)| {
                let info = self.op(*op);
                (info.matched > 0 || info.is_associative() && !info.is_commutative())
                    && !known.contains(op)
            })
        };
        let is_last = |rule: &Rule| calls(rule.right).next().is_none();
        self.rules_at(op).all(|rule| {
            calls(rule.right).all(|(call, callee)| {
                callee == op
                    && self
                        .rules_at(op)
                        .all(|next| is_last(next) || self.excludes(rule, call, next))
            })
        })
    }

    /// Whether `next` needs of a slot in `call` what would make an argument of `rule` a redex, as
    /// `exp(exp(X, Y), Z) => exp(X, Y * Z)` does of `X`.
    fn excludes(&self, rule: &Rule, call: TermId, next: &Rule) -> bool {
        let base = &self.base;
        let (args, generics) =
            (base.args(next.left), base.op(call).map_or(0, |op| self.op(op).generics));
        let mut needs = (generics..args.len()).filter(|&at| base.meta(args[at]).is_none());
        let (Some(position), None) = (needs.next(), needs.next()) else { return false };
        let slot = base.meta(base.arg(call, position));
        let is_normal = |&part: &TermId| {
            base.head(part) == base.head(call) && base.meta(base.arg(part, position)) == slot
        };
        slot.is_some()
            && !self.is_wild(next)
            && !self.has_law(base.head(call))
            && base.reachable(base.args(rule.left)).iter().any(is_normal)
    }
}
