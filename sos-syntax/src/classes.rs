//! Classes of types that are known to be equal, as in Huet's unification algorithm.

use sos_kernel::first_order::{self, Bindings, Merge, Pair, Unsolved};
use sos_kernel::{TermId, Terms};

/// A union-find structure over the nodes of an arena of types.
#[derive(Default)]
pub(crate) struct Classes {
    /// A node past the end is alone in its class.
    parents: Vec<TermId>,
    pending: Vec<Pair>,
}

/// The classes, with the rank of each node. The highest stands for its class.
struct Ranked<'a, F>(&'a mut Classes, F);

impl Classes {
    /// The node that stands for the class of `ty`.
    pub(crate) fn find(&mut self, mut ty: TermId) -> TermId {
        let parent = |parents: &[TermId], ty: TermId| *parents.get(ty.index()).unwrap_or(&ty);
        while parent(&self.parents, ty) != ty {
            let grandparent = parent(&self.parents, self.parents[ty.index()]);
            self.parents[ty.index()] = grandparent;
            ty = grandparent;
        }
        ty
    }

    /// Makes `value` stand for the class that `root` stood for.
    pub(crate) fn link(&mut self, root: TermId, value: TermId) {
        self.parents.extend((self.parents.len()..=root.index()).map(TermId::new));
        self.parents[root.index()] = value;
    }

    /// Merges the classes of two types, or gives the parts that clash. It makes no occurs check.
    ///
    /// `rank` tells whether a node is known, and then whether it is preferred to stand for its class.
    pub(crate) fn unify(
        &mut self,
        types: &Terms,
        pair: Pair,
        rank: impl Fn(TermId) -> (bool, bool),
    ) -> Result<(), Pair> {
        let mut pending = std::mem::take(&mut self.pending);
        let result = first_order::unify(types, &mut Ranked(self, rank), pair, &mut pending);
        pending.clear();
        self.pending = pending;
        result.map_err(Unsolved::pair)
    }
}

impl<F: Fn(TermId) -> (bool, bool)> Bindings for Ranked<'_, F> {
    fn resolve(&mut self, _: &Terms, (left, right): Pair) -> Option<Pair> {
        Some((self.0.find(left), self.0.find(right)))
    }

    fn bind(&mut self, types: &Terms, (left, right): Pair) -> bool {
        let fits = !self.1(left).0 || !self.1(right).0 || types.have_same_head(left, right);
        fits && self.merge(types, (left, right)) == Merge::Decompose
    }

    fn merge(&mut self, _: &Terms, (left, right): Pair) -> Merge {
        let (low, high) = if self.1(left) < self.1(right) { (left, right) } else { (right, left) };
        self.0.link(low, high);
        Merge::Decompose
    }
}
