//! Boolean algebras and rings.
//!
//! Operators are given truth tables under which all their axioms hold, so the axioms say no more
//! than Boolean algebra. Then a complete set of laws is derived from them, so they say no less.

mod chains;
mod facts;
mod lemmas;
mod truth;

use sos_kernel::{AxiomData, AxiomId, AxiomKind, OpId, TermId, TheoryData};

pub(crate) use self::facts::{Basis, Values};
pub(crate) use self::lemmas::Lemmas;
pub(crate) use self::truth::Member;
use self::truth::{Identity, is_closed, is_like};

/// The most ways to cast the operators that are tried, and the most that a derivation is tried for.
const MOST_CASTS: usize = 4096;
const MOST_DERIVATIONS: usize = 16;

/// The operators in which the laws are derived.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Roles {
    /// Whether `plus` is exclusive.
    pub(crate) is_ring: bool,
    pub(crate) plus: OpId,
    pub(crate) times: OpId,
    pub(crate) zero: OpId,
    pub(crate) one: OpId,
    /// The complement of a lattice, or the additive inverse of a ring that has one.
    pub(crate) unary: Option<OpId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Algebra {
    pub(crate) operators: Vec<OpId>,
    pub(crate) axioms: Vec<AxiomId>,
    pub(crate) roles: Roles,
    /// The operators and the two constants.
    pub(crate) members: Vec<Member>,
    /// The axiom that defines each member without a role, and whether that stands on its right.
    definitions: Vec<(AxiomId, bool)>,
}

impl Algebra {
    /// Whether a rule with this left side leaves the algebra free over the other terms.
    pub(crate) fn is_apart(&self, axiom: &AxiomData, left: TermId) -> bool {
        let is_root = |member: &Member| axiom.terms.op(left) == Some(member.op);
        let is_own = |part| axiom.terms.op(part).is_some_and(|op| self.operators.contains(&op));
        !self.members.iter().any(is_root) && !axiom.terms.reachable(&[left]).into_iter().any(is_own)
    }

    /// Whether another axiom can be read as a rule that is apart, or has no member at all.
    fn admits(&self, axiom: &AxiomData) -> bool {
        let (left, right) = (axiom.left, axiom.right);
        let is_rule = |from, to| self.is_apart(axiom, from) && axiom.is_rule(from, to);
        match axiom.kind {
            AxiomKind::Equation => {
                left == right
                    || (self.is_apart(axiom, left) && self.is_apart(axiom, right))
                    || is_rule(left, right)
                    || is_rule(right, left)
            }
            _ => self.is_apart(axiom, left),
        }
    }
}

pub(crate) fn read(theory: &TheoryData) -> Vec<Algebra> {
    let mut sums: Vec<OpId> = theory.axioms.iter().filter_map(commuted).collect();
    sums.retain(|&op| is_closed(&theory.signature, op));
    sums.sort_unstable();
    sums.dedup();
    if sums.is_empty() {
        return Vec::new();
    }
    let identities = AxiomId::below(theory.axioms.len()).filter_map(|it| Identity::of(theory, it));
    let identities = identities.collect();
    let mut reader = Reader { theory, identities, casts: 0, derivations: 0 };
    let mut found: Vec<Algebra> = Vec::new();
    for plus in sums {
        let is_taken = |op: &OpId| found.iter().any(|known| known.operators.contains(op));
        let algebra = if is_taken(&plus) { None } else { reader.around(plus) };
        let algebra = algebra.filter(|algebra| !algebra.operators.iter().any(is_taken));
        found.extend(algebra);
    }
    found
}

/// The operator whose last two arguments an axiom swaps.
fn commuted(axiom: &AxiomData) -> Option<OpId> {
    let terms = &axiom.terms;
    let op = terms.op(axiom.left).filter(|&op| terms.op(axiom.right) == Some(op))?;
    let (&[.., a, b], &[.., c, d]) = (terms.args(axiom.left), terms.args(axiom.right)) else {
        return None;
    };
    let (x, y) = (terms.meta(a)?, terms.meta(b)?);
    (x != y && (terms.meta(c)?, terms.meta(d)?) == (y, x)).then_some(op)
}

struct Reader<'t> {
    theory: &'t TheoryData,
    identities: Vec<Identity<'t>>,
    casts: usize,
    derivations: usize,
}

impl Reader<'_> {
    /// The algebra in which `plus` is the join or the sum.
    fn around(&mut self, plus: OpId) -> Option<Algebra> {
        let (constants, unaries) = (self.like(plus, 0, false), self.like(plus, 1, false));
        let products = if constants.len() < 2 { return None } else { self.like(plus, 2, true) };
        for (is_ring, times) in [false, true].into_iter().flat_map(|is_ring| {
            products.iter().filter(|&&times| times != plus).map(move |&times| (is_ring, times))
        }) {
            let sum = if is_ring { Member::XOR } else { Member::OR };
            let cast = vec![Member::new(plus, 2, sum)];
            let Some(cast) = self.with(&cast, Member::new(times, 2, Member::AND)) else { continue };
            for &zero in &constants {
                let Some(cast) = self.with(&cast, Member::new(zero, 0, 0)) else { continue };
                for &one in constants.iter().filter(|&&one| one != zero) {
                    let Some(cast) = self.with(&cast, Member::new(one, 0, 1)) else { continue };
                    let bare = is_ring.then_some(None);
                    for unary in bare.into_iter().chain(unaries.iter().copied().map(Some)) {
                        let roles = Roles { is_ring, plus, times, zero, one, unary };
                        if let found @ Some(_) = self.confirm(roles, &cast) {
                            return found;
                        }
                    }
                }
            }
        }
        None
    }

    /// The operators of this arity at the type of `plus` that identities have, or have `beside` it.
    fn like(&self, plus: OpId, arity: usize, beside: bool) -> Vec<OpId> {
        let signature = &*self.theory.signature;
        let identities = self.identities.iter().filter(|it| !beside || it.ops.contains(&plus));
        let mut ops: Vec<OpId> = identities.flat_map(|it| it.ops.iter().copied()).collect();
        ops.retain(|&op| signature.ops[op.index()].args.len() == arity);
        ops.sort_unstable();
        ops.dedup();
        ops.retain(|&op| is_like(signature, op, plus));
        ops
    }

    /// One more member, unless an identity among the members then fails.
    fn with(&mut self, members: &[Member], new: Member) -> Option<Vec<Member>> {
        self.casts += 1;
        let members = [members, &[new]].concat();
        let mut own = self.identities.iter().filter(|it| it.is_over(&members));
        (self.casts <= MOST_CASTS && own.all(|it| it.holds(&members))).then_some(members)
    }

    fn confirm(&mut self, roles: Roles, cast: &[Member]) -> Option<Algebra> {
        let table = if roles.is_ring { Member::SAME } else { Member::NOT };
        let mut members = match roles.unary {
            Some(unary) => self.with(cast, Member::new(unary, 1, table))?,
            None => cast.to_vec(),
        };
        let (signature, mut definitions) = (&*self.theory.signature, Vec::new());
        while let Some((definition, member)) = self.identities.iter().find_map(|identity| {
            let (is_right, member) = identity.defines(&members)?;
            is_like(signature, member.op, roles.plus)
                .then_some(((identity.number, is_right), member))
        }) {
            definitions.push(definition);
            members.push(member);
        }
        let own: Vec<_> = self.identities.iter().filter(|it| it.is_over(&members)).collect();
        if self.derivations == MOST_DERIVATIONS || !own.iter().all(|it| it.holds(&members)) {
            return None;
        }
        // Each way to the laws of the complement starts from an axiom in which that cancels.
        let cancels = |not| own.iter().any(|it| it.ops.contains(&not) && it.erases());
        if !roles.is_ring && !roles.unary.is_some_and(cancels) {
            return None;
        }
        let operators = members.iter().filter(|it| it.arity > 0).map(|it| it.op).collect();
        let axioms = own.iter().map(|it| it.number).collect();
        let algebra = Algebra { operators, axioms, roles, members, definitions };
        let mut all = AxiomId::all().zip(&self.theory.axioms);
        if !all.all(|(number, axiom)| algebra.axioms.contains(&number) || algebra.admits(axiom)) {
            return None;
        }
        let is_complete = lemmas::is_complete(self.theory, &algebra);
        self.derivations += usize::from(!is_complete);
        is_complete.then_some(algebra)
    }
}
