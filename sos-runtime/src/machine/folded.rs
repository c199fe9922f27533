//! Compares two uses of one definition by their arguments, where that loses no unifier.
//!
//! It does for a definition that is injective. The machine tests that on two uses over new unknowns:
//! if it solves them without a guess, and the arguments are then equal, they are in every unifier.

use smallvec::SmallVec;
use sos_kernel::stack::reserve;
use sos_kernel::{MetaId, TermId};

use super::Machine;
use crate::rewrite::Relation;
use crate::store::{Args, Context, Goal, Halt, LONGEST_SPINE, Res};

/// The steps by rules that may diverge, for one test.
const FUEL: u64 = 256;

/// Two uses of one definition, under the same destructors.
struct Uses {
    meta: MetaId,
    /// From the outside in, with the position that leads on. The last are the uses themselves.
    nodes: SmallVec<[([TermId; 2], Option<usize>); 6]>,
}

impl Machine {
    /// Replaces the goal by its arguments' goals, or gives false.
    pub(super) fn decompose_folded(&mut self, goal: Goal) -> Res<bool> {
        let Some(uses) = self.uses(goal)? else { return Ok(false) };
        let known = self.view().injectivity(uses.meta, uses.nodes.len() - 1);
        if !known.map_or_else(|| reserve(|| self.test(&uses)), Ok)? {
            return Ok(false);
        }
        let mut view = self.view();
        for &([left, right], principal) in &uses.nodes {
            for position in (0..view.terms.arity(left)).rev().filter(|&it| Some(it) != principal) {
                view.push(
                    goal.child(view.terms.arg(left, position), view.terms.arg(right, position)),
                );
            }
        }
        Ok(true)
    }

    fn uses(&mut self, goal: Goal) -> Res<Option<Uses>> {
        let (mut view, mut nodes) = (self.view(), SmallVec::new());
        let mut pair = [goal.left, goal.right];
        while nodes.len() < LONGEST_SPINE && view.terms.have_same_head(pair[0], pair[1]) {
            if let Some(meta) = view.terms.meta(pair[0]).filter(|_| view.is_folded(pair[0])) {
                nodes.push((pair, None));
                return Ok(Some(Uses { meta, nodes }));
            }
            // Then the type of the definition and the length tell the whole spine.
            let is_plain =
                view.terms.op(pair[0]).is_some_and(|op| view.theory.is_sole_destructor(op));
            let Some((position, left)) = view.principal(pair[0]).filter(|_| is_plain) else {
                break;
            };
            nodes.push((pair, Some(position)));
            pair = [view.head(left)?, view.head(view.terms.arg(pair[1], position))?];
        }
        Ok(None)
    }

    #[cold]
    fn test(&mut self, uses: &Uses) -> Res<bool> {
        let (spine, work) = (uses.nodes.len() - 1, self.store.set_work_aside());
        let (before, origin, open) = (self.checkpoint(), self.origin, self.store.open().len());
        // The test itself must unfold it.
        self.view().note_injectivity(uses.meta, spine, false);
        let ((left, lefts), (right, rights)) = (self.general(uses), self.general(uses));
        self.view().push(Goal::new(left, right, Context::EMPTY, origin));
        let budget = self.store.budget();
        let fuel = (std::mem::replace(&mut budget.fuel, FUEL), std::mem::take(&mut budget.mileage));
        let are_equal = self.propagate().and_then(|()| {
            let mut are_equal = self.store.open().len() == open;
            for (&a, &b) in lefts.iter().zip(&rights) {
                are_equal = are_equal && self.view().compare(a, b)? == Relation::Equal;
            }
            Ok(are_equal)
        });
        self.rollback(&before);
        self.store.resume_work(work);
        let budget = self.store.budget();
        ((budget.fuel, budget.mileage), self.origin) = (fuel, origin);
        if are_equal == Err(Halt::Limit) {
            return are_equal;
        }
        self.view().note_injectivity(uses.meta, spine, are_equal == Ok(true));
        Ok(are_equal == Ok(true))
    }

    /// Such a use with a new unknown for each argument, and those.
    fn general(&mut self, uses: &Uses) -> (TermId, Args) {
        let (mut view, mut unknowns, mut term) = (self.view(), Args::new(), TermId::KIND);
        for &([model, _], principal) in uses.nodes.iter().rev() {
            let types: Args = match view.terms.op(model) {
                Some(op) => (0..view.terms.arity(model)).map(|at| view.hole_type(op, at)).collect(),
                None => view.params(uses.meta),
            };
            let mut args = Args::new();
            for (position, ty) in types.into_iter().enumerate() {
                if Some(position) == principal {
                    args.push(term);
                } else {
                    args.push(view.fresh_value(&[], ty));
                    unknowns.push(args[position]);
                }
            }
            term = view.terms.add(view.terms.head(model), &args);
        }
        (term, unknowns)
    }
}
