//! Reads nested binary nodes as words, multisets and linear combinations, and builds them again.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use crate::engine::compile::{Group, Structure};
use crate::engine::machine::{Machine, Res};
use sos_kernel::{Head, OpId, TermId, Terms};

/// Distinct normal terms, in order, each with a coefficient other than zero.
pub(crate) type Combination = Vec<(TermId, i64)>;

impl Machine<'_> {
    /// A total order on terms: by size, then by root, then by children.
    pub(crate) fn order(&mut self, left: TermId, right: TermId) -> Ordering {
        let terms = &*self.terms;
        let key = |term| (terms.size(term), terms.head(term));
        let (mut pending, mut seen) = (Vec::new(), FxHashSet::default());
        let mut next = Some((left, right));
        while let Some((a, b)) = next {
            if a != b {
                if key(a) != key(b) {
                    return key(a).cmp(&key(b));
                }
                self.state.budget.work += u64::from(terms.size(a) >= Terms::LARGE);
                if terms.size(a) < Terms::LARGE || seen.insert((a, b)) {
                    pending.extend(
                        terms.args(a).iter().copied().zip(terms.args(b).iter().copied()).rev(),
                    );
                }
            }
            next = pending.pop();
        }
        Ordering::Equal
    }

    /// The head normal operands of nested uses of an associative `op`, without units.
    ///
    /// An [irreducible](Machine::is_irreducible) sum is so only over the normal forms of its two
    /// arguments. So an argument that is a stuck sum itself stays one operand.
    pub(crate) fn operands(&mut self, op: OpId, term: TermId) -> Res<Vec<TermId>> {
        self.flatten(op, term, |_| ())
    }

    /// [`Machine::operands`], which shows `meet` each use of `op` above them.
    pub(super) fn flatten(
        &mut self,
        op: OpId,
        term: TermId,
        mut meet: impl FnMut(TermId),
    ) -> Res<Vec<TermId>> {
        let (generics, unit) = (self.theory.op(op).generics, self.theory.op(op).unit);
        let (mut operands, mut pending) = (Vec::new(), vec![(term, false)]);
        while let Some((part, is_guarded)) = pending.pop() {
            self.hold(operands.len())?;
            let mut part = self.head(part)?;
            if self.terms.op(part) != Some(op) || (is_guarded && !self.is_irreducible(part)) {
                part = self.whnf(part)?;
            }
            let guards = self.is_irreducible(part);
            match self.terms.op(part) {
                Some(root) if root == op && (!is_guarded || guards || self.is_rigid(part)) => {
                    meet(part);
                    let args = self.terms.args(part)[generics..].iter();
                    pending.extend(args.rev().map(|&arg| (arg, guards)));
                }
                root if root.is_some() && root == unit => {}
                _ => operands.push(part),
            }
        }
        Ok(operands)
    }

    /// Pays for one more entry of a list that shared subterms can make exponentially long.
    #[inline]
    pub(crate) fn hold(&mut self, length: usize) -> Res {
        if length % 4096 == 4095 { self.check_limits(length * 64) } else { self.tick() }
    }

    /// The operands in normal form, and in order if `op` is commutative.
    pub(crate) fn normal_operands(&mut self, op: OpId, term: TermId) -> Res<Vec<TermId>> {
        let mut operands = self.operands(op, term)?;
        for operand in &mut operands {
            *operand = self.deeper(|this| this.normalize(*operand))?;
        }
        if self.theory.op(op).structure == Structure::Sum {
            operands.sort_by(|&a, &b| self.order(a, b));
        }
        Ok(operands)
    }

    /// Nests `operands` to the right. `model` has `op`'s type arguments.
    pub(crate) fn join(&mut self, op: OpId, model: TermId, operands: &[TermId]) -> TermId {
        let info = self.theory.op(op);
        let Some((&last, rest)) = operands.split_last() else {
            let unit = match info.structure {
                Structure::Group(group) => Some(group.zero),
                _ => info.unit,
            };
            let ty = self.expand(self.theory.decl(op).result, &self.type_args(model), 0);
            return self.constant(unit.expect("only an operator with a unit joins nothing"), ty);
        };
        self.state.budget.work += rest.len() as u64;
        if info.generics == 0 {
            return rest
                .iter()
                .rfold(last, |tail, &operand| self.terms.add(Head::Op(op), &[operand, tail]));
        }
        let mut args = self.type_args(model);
        rest.iter().rfold(last, |tail, &operand| {
            args.truncate(info.generics);
            args.extend([operand, tail]);
            self.terms.add(Head::Op(op), &args)
        })
    }

    pub(crate) fn combination(&mut self, group: Group, term: TermId) -> Res<Combination> {
        self.weighted_sum(group, vec![(term, 1)])
    }

    /// The sum of terms, each taken the given number of times.
    pub(crate) fn weighted_sum(
        &mut self,
        group: Group,
        mut pending: Combination,
    ) -> Res<Combination> {
        let is_member =
            |head| head == Head::Op(group.plus) || Some(head) == group.inverse.map(Head::Op);
        let mut atoms = Combination::new();
        while let Some((part, times)) = pending.pop() {
            self.hold(atoms.len())?;
            let mut part = self.head(part)?;
            if !is_member(self.terms.head(part)) {
                part = self.whnf(part)?;
            }
            let head = self.terms.head(part);
            if is_member(head) {
                let times = if head == Head::Op(group.plus) { times } else { -times };
                pending.extend(
                    self.terms.args(part)[self.generics(part)..].iter().map(|&arg| (arg, times)),
                );
            } else if head != Head::Op(group.zero) {
                atoms.push((self.deeper(|this| this.normalize(part))?, times));
            }
        }
        atoms.sort_by(|a, b| self.order(a.0, b.0));
        let runs = atoms.chunk_by(|a, b| self.equal(a.0, b.0));
        let total = |run: &[(TermId, i64)]| {
            let times: i64 = run.iter().map(|atom| atom.1).sum();
            (run[0].0, if group.inverse.is_none() { times.rem_euclid(2) } else { times })
        };
        Ok(runs.map(total).filter(|atom| atom.1 != 0).collect())
    }

    /// The term for a combination. `model` has the type arguments of the group's operators.
    pub(crate) fn combine(
        &mut self,
        group: Group,
        model: TermId,
        combination: &[(TermId, i64)],
    ) -> Res<TermId> {
        let mut operands = Vec::new();
        for &(atom, times) in combination {
            let operand = match group.inverse.filter(|_| times < 0) {
                Some(inverse) => self
                    .terms
                    .add(Head::Op(inverse), &[&self.type_args(model)[..], &[atom]].concat()),
                None => atom,
            };
            for _ in 0..times.unsigned_abs() {
                self.hold(operands.len())?;
                operands.push(operand);
            }
        }
        Ok(self.join(group.plus, model, &operands))
    }
}
