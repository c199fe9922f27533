//! Truth tables for operators, and the axioms that can be judged by them.

use sos_kernel::{AxiomData, AxiomId, Head, MetaId, OpId, SignatureData, TermId, TheoryData};

/// The most variables of an identity.
pub(super) const VARIABLES: usize = 8;

/// A larger side is not evaluated, which also bounds the recursion over it.
const MOST_NODES: u32 = 128;

/// The column of each of six variables in a table of 64 rows.
const COLUMNS: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

/// An operator with its truth table. Argument `k` is bit `k` of a row's number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Member {
    pub(crate) op: OpId,
    pub(crate) arity: usize,
    pub(crate) table: u64,
}

impl Member {
    pub(crate) const NOT: u64 = 0b01;
    pub(crate) const SAME: u64 = 0b10;
    pub(crate) const AND: u64 = 0b1000;
    pub(crate) const OR: u64 = 0b1110;
    pub(crate) const XOR: u64 = 0b0110;
    pub(crate) const IFF: u64 = 0b1001;

    pub(super) fn new(op: OpId, arity: usize, table: u64) -> Member {
        Member { op, arity, table }
    }
}

/// Whether the arguments of an operator have its own type, and that type fixes its generics.
pub(super) fn is_closed(signature: &SignatureData, op: OpId) -> bool {
    let (decl, types) = (&signature.ops[op.index()], &signature.terms);
    let is_fixed =
        |generic| types.reachable(&[decl.result]).iter().any(|&ty| types.meta(ty) == Some(generic));
    decl.args.iter().all(|arg| arg.binders.is_empty() && types.equal(arg.body, decl.result))
        && MetaId::below(decl.generics.len()).all(is_fixed)
}

/// Whether two closed operators have one type at the same type arguments.
pub(super) fn is_like(signature: &SignatureData, a: OpId, b: OpId) -> bool {
    signature.terms.equal(signature.ops[a.index()].result, signature.ops[b.index()].result)
}

/// An axiom between closed operators and variables, at every instance of the generics.
pub(super) struct Identity<'t> {
    pub(super) number: AxiomId,
    pub(super) axiom: &'t AxiomData,
    pub(super) ops: Vec<OpId>,
    /// The type arguments of each operator.
    pub(super) types: Vec<MetaId>,
    pub(super) variables: Vec<MetaId>,
}

impl<'t> Identity<'t> {
    pub(super) fn of(theory: &'t TheoryData, number: AxiomId) -> Option<Identity<'t>> {
        let (axiom, signature) = (&theory.axioms[number], &*theory.signature);
        let (terms, mut pending) = (&axiom.terms, vec![axiom.right, axiom.left]);
        if axiom.left == axiom.right || pending.iter().any(|&side| terms.size(side) > MOST_NODES) {
            return None;
        }
        let (mut ops, mut types, mut variables) = (Vec::new(), None, Vec::new());
        while let Some(term) = pending.pop() {
            match terms.head(term) {
                Head::Meta(meta) if terms.arity(term) == 0 => variables.push(meta),
                Head::Op(op) if is_closed(signature, op) => {
                    let generics = signature.ops[op.index()].generics.len();
                    let (own, args) = terms.args(term).split_at(generics);
                    let own: Vec<_> =
                        own.iter().map(|&ty| terms.meta(ty)).collect::<Option<_>>()?;
                    if *types.get_or_insert_with(|| own.clone()) != own {
                        return None;
                    }
                    ops.push(op);
                    pending.extend(args);
                }
                _ => return None,
            }
        }
        variables.sort_unstable();
        variables.dedup();
        let types = types?;
        let is_used = |meta| types.contains(&meta) || variables.contains(&meta);
        let is_general = types.len() + variables.len() == axiom.metas.len()
            && MetaId::below(axiom.metas.len()).all(is_used);
        (is_general && variables.len() <= VARIABLES).then_some(Identity {
            number,
            axiom,
            ops,
            types,
            variables,
        })
    }

    pub(super) fn is_over(&self, members: &[Member]) -> bool {
        self.ops.iter().all(|&op| members.iter().any(|member| member.op == op))
    }

    /// Whether a variable stands on one side only.
    pub(super) fn erases(&self) -> bool {
        let terms = &self.axiom.terms;
        [self.axiom.left, self.axiom.right].into_iter().any(|side| {
            let parts = terms.reachable(&[side]);
            self.variables.iter().any(|&it| parts.iter().all(|&part| terms.meta(part) != Some(it)))
        })
    }

    /// The arguments, without the types.
    pub(super) fn args(&self, term: TermId) -> &'t [TermId] {
        &self.axiom.terms.args(term)[self.types.len()..]
    }

    /// Whether it is true of the two truth values, and so of every Boolean algebra.
    pub(super) fn holds(&self, members: &[Member]) -> bool {
        (0..1u64 << self.variables.len().saturating_sub(COLUMNS.len())).all(|block| {
            let column = |meta| {
                let place = self.variables.iter().position(|&it| it == meta)?;
                let outer = || (block >> (place - COLUMNS.len()) & 1).wrapping_neg();
                Some(COLUMNS.get(place).copied().unwrap_or_else(outer))
            };
            let left = self.evaluate(self.axiom.left, members, &column);
            left.is_some() && left == self.evaluate(self.axiom.right, members, &column)
        })
    }

    /// The new operator that it defines by the members, and whether that stands on the right.
    pub(super) fn defines(&self, members: &[Member]) -> Option<(bool, Member)> {
        let AxiomData { ref terms, left, right, .. } = *self.axiom;
        [(false, left, right), (true, right, left)].into_iter().find_map(
            |(is_right, head, body)| {
                let op =
                    terms.op(head).filter(|&op| members.iter().all(|member| member.op != op))?;
                let params: Vec<_> =
                    self.args(head).iter().map(|&arg| terms.meta(arg)).collect::<Option<_>>()?;
                let arity = params.len();
                if !(1..=COLUMNS.len()).contains(&arity)
                    || (1..arity).any(|place| params[..place].contains(&params[place]))
                {
                    return None;
                }
                let column = |meta| Some(COLUMNS[params.iter().position(|&it| it == meta)?]);
                let table =
                    self.evaluate(body, members, &column)? & u64::MAX >> (64 - (1 << arity));
                Some((is_right, Member { op, arity, table }))
            },
        )
    }

    fn evaluate(
        &self,
        term: TermId,
        members: &[Member],
        column: &dyn Fn(MetaId) -> Option<u64>,
    ) -> Option<u64> {
        if let Some(meta) = self.axiom.terms.meta(term) {
            return column(meta);
        }
        let member = members.iter().find(|member| self.axiom.terms.op(term) == Some(member.op))?;
        let mut args = [0; COLUMNS.len()];
        for (value, &arg) in args.iter_mut().zip(self.args(term)) {
            *value = sos_kernel::stack::grow(|| self.evaluate(arg, members, column))?;
        }
        let literal = |row: usize, k: usize| if row >> k & 1 == 1 { args[k] } else { !args[k] };
        let rows = (0..1 << member.arity).filter(|row| member.table >> row & 1 == 1);
        let product = |row| (0..member.arity).fold(u64::MAX, |all, k| all & literal(row, k));
        Some(rows.fold(0, |any, row| any | product(row)))
    }
}
