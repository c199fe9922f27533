//! A quick test, in any convergent theory, that one answer is no instance of another.
//!
//! Rewriting makes no unknown, and no constant that the axioms do not name. So each such leaf of an
//! instance was there before, or comes from the value of an unknown. And wherever that unknown
//! stands under operators that erase nothing, the leaf is in the instance too.

use std::collections::BTreeMap;

use sos_kernel::{AnswerData, Head, MetaId, ProblemData, SignatureData, TermId};

use crate::model::Conduct;

/// A set of the problem's metavariables. Those past the 64th share the bits.
type Values = u64;

/// The values that a leaf occurs in, and those in which no instance can erase it.
#[derive(Clone, Copy, Debug, Default)]
struct Places {
    all: Values,
    lasting: Values,
}

impl Places {
    fn add(&mut self, other: Places) {
        (self.all, self.lasting) = (self.all | other.all, self.lasting | other.lasting);
    }
}

/// Where the leaves of an answer occur.
#[derive(Debug)]
pub(super) struct Leaves {
    unknowns: Vec<Places>,
    constants: BTreeMap<Head, Places>,
}

impl Leaves {
    /// `None` where a metavariable has parameters, which its value may drop.
    pub(super) fn of(
        signature: &SignatureData,
        conduct: &Conduct,
        problem: &ProblemData,
        answer: &AnswerData,
    ) -> Option<Leaves> {
        if problem.metas.iter().chain(&answer.fresh).any(|decl| !decl.params.is_empty()) {
            return None;
        }
        let terms = &answer.terms;
        let mut nodes = vec![Places::default(); terms.len()];
        let mut leaves: BTreeMap<Head, Places> = BTreeMap::new();
        for (meta, (binding, decl)) in answer.bindings.iter().zip(&problem.metas).enumerate() {
            let own = u64::from(!decl.is_type()) << (meta % 64);
            let places = match binding {
                Some(value) => &mut nodes[value.index()],
                None => leaves.entry(Head::Meta(MetaId::new(meta))).or_default(),
            };
            places.add(Places { all: own, lasting: own });
        }
        for term in TermId::below(terms.len()).rev() {
            let (head, mut places, mut args) =
                (terms.head(term), nodes[term.index()], terms.args(term));
            let is_leaf = match head {
                Head::Op(op) => {
                    args = &args[signature.ops[op.index()].generics.len()..];
                    places.lasting *= u64::from(!conduct.may_erase(op));
                    args.is_empty() && !conduct.is_named(op)
                }
                head => matches!(head, Head::Meta(_)),
            };
            if is_leaf && places.all != 0 {
                leaves.entry(head).or_default().add(places);
            }
            args.iter().for_each(|arg| nodes[arg.index()].add(places));
        }
        let mut unknowns = Vec::new();
        leaves.retain(|head, places| {
            let Head::Meta(meta) = head else { return true };
            let is_rigid = problem.metas.get(meta.index()).is_some_and(|decl| decl.rigid);
            unknowns.extend((!is_rigid).then_some(*places));
            is_rigid
        });
        Some(Leaves { unknowns, constants: leaves })
    }

    /// False only if `special` is no instance.
    pub(super) fn may_subsume(&self, special: &Leaves) -> bool {
        let of = |leaves: &Leaves, head| leaves.constants.get(head).copied().unwrap_or_default();
        let is_explained = |wanted: Values, own: Values| {
            let sources = self.unknowns.iter().filter(|unknown| unknown.lasting & !wanted == 0);
            wanted & !sources.fold(own, |all, unknown| all | unknown.all) == 0
        };
        special.unknowns.iter().all(|places| is_explained(places.all, 0))
            && self.constants.iter().all(|(head, it)| it.lasting & !of(special, head).all == 0)
            && special.constants.iter().all(|(head, it)| is_explained(it.all, of(self, head).all))
    }
}
