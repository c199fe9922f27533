//! Solves equations between types, and finds the first that fails.
//!
//! An occurs check at each binding would be quadratic on deep terms. So classes are merged without
//! one, as in Huet's algorithm, and one search for cycles follows.

use crate::parse::Span;
use sos_kernel::{Head, TermId, Terms};

/// The subterm at `span` has the type `found`, where `expected` is needed.
#[derive(Clone, Copy)]
pub(super) struct Equation {
    pub(super) expected: TermId,
    pub(super) found: TermId,
    pub(super) span: Span,
}

#[derive(Clone, Copy)]
pub(super) enum Fault {
    /// These two parts have different roots.
    Clash(TermId, TermId),
    Infinite,
}

/// Equation `index` is the first that fails, and `before` solves those before it.
pub(super) struct Failure {
    pub(super) index: usize,
    pub(super) fault: Fault,
    pub(super) before: Classes,
}

/// A union-find structure over the nodes of an arena of types.
pub(super) struct Classes {
    parents: Vec<TermId>,
    /// Variables with a number below this are rigid.
    generics: u32,
}

impl Classes {
    pub(super) fn solve(
        types: &Terms,
        generics: u32,
        equations: &[Equation],
    ) -> Result<Classes, Failure> {
        let attempt = |count: usize| {
            let parents = TermId::below(types.len()).collect();
            let mut classes = Classes { parents, generics };
            let mut pending = Vec::new();
            for equation in &equations[..count] {
                pending.push((equation.expected, equation.found));
                classes.merge(types, &mut pending)?;
            }
            if classes.has_cycle(types) { Err(Fault::Infinite) } else { Ok(classes) }
        };
        let mut fault = match attempt(equations.len()) {
            Ok(classes) => return Ok(classes),
            Err(fault) => fault,
        };
        // The first `good` equations have a solution and the first `bad` have none.
        let (mut good, mut bad) = (0, equations.len());
        while bad - good > 1 {
            let middle = (good + bad) / 2;
            match attempt(middle) {
                Ok(_) => good = middle,
                Err(earlier) => (bad, fault) = (middle, earlier),
            }
        }
        let before = attempt(good).ok().expect("the equations before the first failure hold");
        Err(Failure { index: good, fault, before })
    }

    /// The node that stands for the class of `ty`. It is an unknown only if all of the class are.
    pub(super) fn find(&mut self, mut ty: TermId) -> TermId {
        while self.parents[ty.index()] != ty {
            let grandparent = self.parents[self.parents[ty.index()].index()];
            self.parents[ty.index()] = grandparent;
            ty = grandparent;
        }
        ty
    }

    pub(super) fn is_unknown(&self, types: &Terms, ty: TermId) -> bool {
        matches!(types.head(ty), Head::Meta(id) if id.0 >= self.generics)
    }

    /// Makes `value` stand for the class that `root` stood for.
    pub(super) fn link(&mut self, root: TermId, value: TermId) {
        self.parents[root.index()] = value;
    }

    fn merge(&mut self, types: &Terms, pending: &mut Vec<(TermId, TermId)>) -> Result<(), Fault> {
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.find(left), self.find(right));
            if left == right {
            } else if self.is_unknown(types, right) {
                self.link(right, left);
            } else if self.is_unknown(types, left) {
                self.link(left, right);
            } else if types.head(left) == types.head(right) {
                self.link(right, left);
                let args = types.args(left).iter().zip(types.args(right));
                pending.extend(args.rev().map(|(&left, &right)| (left, right)));
            } else {
                return Err(Fault::Clash(left, right));
            }
        }
        Ok(())
    }

    fn has_cycle(&mut self, types: &Terms) -> bool {
        #[derive(Clone, Copy, PartialEq)]
        enum Visit {
            Never,
            Open,
            Done,
        }
        let mut visits = vec![Visit::Never; types.len()];
        let mut path: Vec<(TermId, usize)> = Vec::new();
        for start in TermId::below(types.len()) {
            let mut next = Some(start);
            loop {
                if let Some(ty) = next.take() {
                    let ty = self.find(ty);
                    match visits[ty.index()] {
                        Visit::Open => return true,
                        Visit::Never if types.arity(ty) > 0 => {
                            visits[ty.index()] = Visit::Open;
                            path.push((ty, 0));
                        }
                        _ => {}
                    }
                }
                let Some((ty, taken)) = path.last_mut() else { break };
                next = types.args(*ty).get(*taken).copied();
                *taken += 1;
                if next.is_none() {
                    visits[ty.index()] = Visit::Done;
                    path.pop();
                }
            }
        }
        false
    }
}
