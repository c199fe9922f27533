//! The tree of the scopes that a solver has made.

use sos_kernel::TermId;

use crate::Var;

/// Scope 0 is empty, and each other adds one variable to its parent.
#[derive(Debug, Default)]
pub(super) struct Scopes(Vec<Entry>);

#[derive(Debug)]
struct Entry {
    var: Var,
    ty: TermId,
    depth: u32,
    parent: u32,
    /// A skew-binary jump, by which any ancestor is found in logarithmic time.
    jump: u32,
}

impl Scopes {
    #[inline]
    fn entry(&self, scope: u32) -> &Entry {
        &self.0[scope as usize - 1]
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub(super) fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }

    #[inline]
    pub(super) fn depth(&self, scope: u32) -> u32 {
        if scope == 0 { 0 } else { self.entry(scope).depth }
    }

    #[inline]
    fn jump(&self, scope: u32) -> u32 {
        if scope == 0 { 0 } else { self.entry(scope).jump }
    }

    /// The innermost variable of a scope that is not empty.
    pub(super) fn var(&self, scope: u32) -> &Var {
        &self.entry(scope).var
    }

    #[inline]
    pub(super) fn ty(&self, scope: u32) -> TermId {
        self.entry(scope).ty
    }

    #[inline]
    pub(super) fn extend(&mut self, parent: u32, var: Var, ty: TermId) -> u32 {
        let (near, depth) = (self.jump(parent), self.depth(parent));
        let far = self.jump(near);
        let is_even = depth - self.depth(near) == self.depth(near) - self.depth(far);
        let jump = if is_even { far } else { parent };
        self.0.push(Entry { var, ty, depth: depth + 1, parent, jump });
        self.0.len() as u32
    }

    /// `scope` without its innermost `count` variables.
    #[inline]
    pub(super) fn outer(&self, mut scope: u32, count: u32) -> u32 {
        let depth = self.depth(scope) - count;
        while self.depth(scope) > depth {
            let entry = self.entry(scope);
            scope = if self.depth(entry.jump) >= depth { entry.jump } else { entry.parent };
        }
        scope
    }

    /// The one of the two that extends the other.
    #[inline]
    pub(super) fn join(&self, a: u32, b: u32) -> Option<u32> {
        // A scope is made after those that it extends.
        let (outer, inner) = (a.min(b), a.max(b));
        if outer == 0 || outer == inner {
            return Some(inner);
        }
        let count = self.depth(inner).checked_sub(self.depth(outer))?;
        (self.outer(inner, count) == outer).then_some(inner)
    }

    /// `scope` and those that it extends, innermost first, without the empty one.
    #[inline]
    pub(super) fn chain(&self, scope: u32) -> impl Iterator<Item = u32> {
        let inhabited = |scope: u32| Some(scope).filter(|&scope| scope != 0);
        std::iter::successors(inhabited(scope), move |&scope| inhabited(self.entry(scope).parent))
    }
}
