//! Finds how a parameter's value can set off a rule, for generalised Huet projection.
//!
//! Take a normal term `u` that rewrites at its root once values replace its parameters, by a rule
//! whose left side is linear and first-order in effect. Somewhere `u` differs from that left side,
//! and at the topmost such place it has a parameter, or again a term that rewrites at its root. So
//! `u` is a chain of *frames* around a parameter. Any other rule makes its root *wild*: such an
//! operator may stand at the start of the chain in the parameter's place.

use smallvec::SmallVec;
use sos_kernel::{Head, OpId, TermId};

use super::{Frame, Rule, Tables};

impl Tables {
    pub(super) fn find_frames(&mut self) {
        let mut frames: Vec<Frame> = Vec::new();
        let mut wild = Vec::new();
        for (op, info) in OpId::all().zip(&self.ops) {
            if !info.is_permutative() {
                wild.push(op);
            }
            for (index, &rule) in info.rules.iter().enumerate() {
                let rule = &self.rules[rule.index()];
                if index < info.matched && self.is_wild(rule) {
                    wild.push(op);
                    continue;
                }
                for (op, position, head) in self.demands(rule.left) {
                    match frames.iter_mut().rfind(|f| (f.op, f.position) == (op, position)) {
                        Some(frame) if frame.wants.contains(&head) => {}
                        Some(frame) => frame.wants.push(head),
                        None => frames.push(Frame { op, position, wants: vec![head] }),
                    }
                }
            }
        }
        wild.dedup();
        self.ops.iter_mut().for_each(|info| info.is_wild = info.law.is_some());
        wild.iter().for_each(|op| self.ops[op.index()].is_wild = true);
        (self.frames, self.wild) = (frames, wild);
    }

    /// Each operator of a left side, with an argument that is no slot, and that argument's head.
    fn demands(&self, left: TermId) -> Vec<(OpId, usize, Head)> {
        let mut demands = Vec::new();
        for term in self.base.reachable(&[left]) {
            let Head::Op(op) = self.base.head(term) else { continue };
            for (position, &arg) in self.base.args(term).iter().enumerate() {
                if let head @ (Head::Op(_) | Head::Literal(_)) = self.base.head(arg) {
                    demands.push((op, position, head));
                }
            }
        }
        demands
    }

    /// Whether a left side repeats a slot, looks under a binder, matches modulo laws or needs literals.
    pub(super) fn is_wild(&self, rule: &Rule) -> bool {
        if rule.guarded.is_some() {
            return true;
        }
        let mut seen = SmallVec::<[bool; 16]>::from_elem(false, rule.slots.len());
        let mut pending = SmallVec::<[_; 16]>::from_slice(&[(rule.left, 0)]);
        while let Some((term, depth)) = pending.pop() {
            match self.base.head(term) {
                Head::Meta(slot) => {
                    let is_repeated = std::mem::replace(&mut seen[slot.index()], true);
                    if is_repeated || self.base.arity(term) < depth {
                        return true;
                    }
                }
                Head::Bind(count) => pending.push((self.base.arg(term, 0), depth + count as usize)),
                head if depth > 0 || self.has_law(head) => return true,
                head => {
                    let generics = self.info(head).map_or(0, |info| info.generics);
                    pending.extend(self.base.args(term)[generics..].iter().map(|&arg| (arg, 0)));
                }
            }
        }
        false
    }
}
