//! Variable and metavariable substitution, copying and comparison.
//!
//! Each walk takes time linear in the shared size of its input.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Head, TermId, Terms};
use crate::MetaId;
use crate::stack::reserve;

type Children = SmallVec<[TermId; 6]>;
type Seen = FxHashMap<(TermId, u32), TermId>;

impl Terms {
    /// Runs a walk over a term of this size that grows the stack only at large nodes.
    #[inline(always)]
    pub fn with_stack<R>(size: u32, walk: impl FnOnce() -> R) -> R {
        const TINY: u32 = 8;
        if size < TINY { walk() } else { reserve(walk) }
    }

    /// Rebuilds `term` from `f` of each child. Gives `term` itself if no child changes.
    #[inline]
    pub fn map_args(
        &mut self,
        term: TermId,
        mut f: impl FnMut(&mut Terms, TermId) -> TermId,
    ) -> TermId {
        let mut args = Children::new();
        let mut changed = false;
        for index in 0..self.arity(term) {
            let old = self.arg(term, index);
            let new = f(self, old);
            changed |= new != old;
            args.push(new);
        }
        if changed { self.add(self.head(term), &args) } else { term }
    }

    /// Replaces each loose variable `i`, met under `depth` binders, by `f(i, depth)`.
    pub fn map_vars(
        &mut self,
        term: TermId,
        mut f: impl FnMut(&mut Terms, u32, u32) -> TermId,
    ) -> TermId {
        Self::with_stack(self.size(term), || {
            self.map_vars_under(term, 0, &mut f, &mut Seen::default())
        })
    }

    fn map_vars_under<F: FnMut(&mut Terms, u32, u32) -> TermId>(
        &mut self,
        term: TermId,
        depth: u32,
        f: &mut F,
        seen: &mut Seen,
    ) -> TermId {
        if self.loose(term) <= depth {
            return term;
        }
        let inner = match self.head(term) {
            Head::Var(index) => return f(self, index - depth, depth),
            Head::Bind(count) => depth + count,
            _ => depth,
        };
        if self.size(term) < Self::LARGE {
            return self.map_args(term, |terms, arg| terms.map_vars_under(arg, inner, f, seen));
        }
        if let Some(&known) = seen.get(&(term, depth)) {
            return known;
        }
        let result =
            reserve(|| self.map_args(term, |terms, arg| terms.map_vars_under(arg, inner, f, seen)));
        seen.insert((term, depth), result);
        result
    }

    /// Moves `term` under `by` more binders.
    #[inline]
    pub fn shift(&mut self, term: TermId, by: u32) -> TermId {
        if by == 0 || self.loose(term) == 0 {
            return term;
        }
        self.map_vars(term, |terms, index, depth| terms.var(index + depth + by))
    }

    /// Puts `args` for the innermost loose variables of `body`, the last one for index 0.
    /// The other loose variables lose those binders and move under `outer` new ones.
    pub fn instantiate(&mut self, body: TermId, args: &[TermId], outer: u32) -> TermId {
        self.instantiate_within(body, args, outer, usize::MAX)
    }

    /// [`Terms::instantiate`], whose result means nothing once the arena has outgrown `room` nodes.
    /// It copies an argument at each depth of binders, so it alone can square a term's size.
    pub fn instantiate_within(
        &mut self,
        body: TermId,
        args: &[TermId],
        outer: u32,
        room: usize,
    ) -> TermId {
        let count = args.len() as u32;
        let loose = self.loose(body);
        if loose == 0 {
            return body;
        }
        let is_identity = args.iter().rev().zip(0..).all(|(&a, i)| self.head(a) == Head::Var(i));
        if is_identity && (outer == count || loose <= count) {
            return body;
        }
        // A copy for each use would grow exponentially with the substitutions into each other.
        let mut shifted = Seen::default();
        self.map_vars(body, |terms, index, depth| {
            let Some(position) = count.checked_sub(index + 1) else {
                return terms.var(index - count + outer + depth);
            };
            let arg = args[position as usize];
            match () {
                () if depth == 0 || terms.loose(arg) == 0 || terms.len() > room => arg,
                () if terms.size(arg) < Self::LARGE => terms.shift(arg, depth),
                () => *shifted.entry((arg, depth)).or_insert_with(|| terms.shift(arg, depth)),
            }
        })
    }

    /// Copies `roots` from another arena. `meta` builds each metavariable's node from its
    /// copied parameters, so it can rename the metavariable or substitute a closed value.
    pub fn import(
        &mut self,
        from: &Terms,
        roots: &[TermId],
        mut meta: impl FnMut(&mut Terms, MetaId, &[TermId]) -> TermId,
    ) -> Vec<TermId> {
        let mut seen = FxHashMap::default();
        let copy = |&root: &TermId| match root {
            TermId::KIND => root,
            _ => Self::with_stack(from.size(root), || match from.size(root) < Self::LARGE {
                true => self.import_small(from, root, &mut meta),
                false => self.import_large(from, root, &mut meta, &mut seen),
            }),
        };
        roots.iter().map(copy).collect()
    }

    fn import_small<F: FnMut(&mut Terms, MetaId, &[TermId]) -> TermId>(
        &mut self,
        from: &Terms,
        term: TermId,
        meta: &mut F,
    ) -> TermId {
        let args: Children =
            from.args(term).iter().map(|&arg| self.import_small(from, arg, meta)).collect();
        self.import_root(from, term, &args, meta)
    }

    /// It keeps its own stack, as recursion would take many times the memory of a deep term.
    fn import_large<F: FnMut(&mut Terms, MetaId, &[TermId]) -> TermId>(
        &mut self,
        from: &Terms,
        root: TermId,
        meta: &mut F,
        seen: &mut FxHashMap<TermId, TermId>,
    ) -> TermId {
        let (mut pending, mut copies) = (vec![(root, false)], Vec::new());
        while let Some((term, has_copied_args)) = pending.pop() {
            if has_copied_args {
                let first = copies.len() - from.arity(term);
                let copy = self.import_root(from, term, &copies[first..], meta);
                seen.insert(term, copy);
                copies.truncate(first);
                copies.push(copy);
            } else if from.size(term) < Self::LARGE {
                copies.push(self.import_small(from, term, meta));
            } else if let Some(&known) = seen.get(&term) {
                copies.push(known);
            } else {
                pending.push((term, true));
                pending.extend(from.args(term).iter().rev().map(|&arg| (arg, false)));
            }
        }
        copies[0]
    }

    #[inline]
    fn import_root<F: FnMut(&mut Terms, MetaId, &[TermId]) -> TermId>(
        &mut self,
        from: &Terms,
        term: TermId,
        args: &[TermId],
        meta: &mut F,
    ) -> TermId {
        match from.head(term) {
            Head::Meta(id) => meta(self, id, args),
            Head::Literal(id) => self.add_literal(from.literal(id)),
            head => self.add(head, args),
        }
    }

    /// For each node that `roots` reach, the first node with the same structure.
    pub fn share(&mut self, roots: &[TermId]) -> Vec<TermId> {
        self.share_counted(roots, &mut 0)
    }

    /// Adds to `work` in proportion to the nodes that it meets.
    pub fn share_counted(&mut self, roots: &[TermId], work: &mut u64) -> Vec<TermId> {
        let mut shared: FxHashMap<TermId, TermId> = FxHashMap::default();
        let mut table: FxHashMap<(Head, Children), TermId> = FxHashMap::default();
        for term in self.reachable(roots) {
            let args: Children = self.args(term).iter().map(|arg| shared[arg]).collect();
            let unique =
                *table.entry((self.head(term), args)).or_insert_with_key(|(head, args)| {
                    if args[..] == *self.args(term) { term } else { self.add(*head, args) }
                });
            shared.insert(term, unique);
        }
        *work += shared.len() as u64 / 4;
        roots.iter().map(|root| shared[root]).collect()
    }

    /// Each node that `roots` reach, once, children first.
    pub fn reachable(&self, roots: &[TermId]) -> Vec<TermId> {
        // One small term is walked as a tree, which is quicker than to remember its nodes.
        let is_small = matches!(*roots, [root] if self.size(root) < Self::LARGE);
        let mut seen = FxHashSet::default();
        let mut order = Vec::with_capacity(if is_small { self.size(roots[0]) as usize } else { 0 });
        let mut pending = SmallVec::<[TermId; 16]>::from_slice(roots);
        while let Some(term) = pending.pop() {
            if is_small || seen.insert(term) {
                order.push(term);
                pending.extend_from_slice(self.args(term));
            }
        }
        order.sort_unstable();
        order.dedup();
        order
    }

    /// Syntactic equality, types included.
    pub fn equal(&self, left: TermId, right: TermId) -> bool {
        self.equal_counted(left, right, &mut 0)
    }

    /// Adds the large nodes that it meets to `work`.
    pub fn equal_counted(&self, left: TermId, right: TermId, work: &mut u64) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending: SmallVec<[(TermId, TermId); 16]> = SmallVec::new();
        pending.push((left, right));
        while let Some((a, b)) = pending.pop() {
            if a == b {
                continue;
            }
            let shape = |t| (self.head(t), self.size(t), self.arity(t));
            if shape(a) != shape(b) {
                return false;
            }
            *work += u64::from(self.size(a) >= Self::LARGE);
            if self.size(a) < Self::LARGE || seen.insert((a, b)) {
                pending.extend(self.args(a).iter().copied().zip(self.args(b).iter().copied()));
            }
        }
        true
    }

    /// The loose de Bruijn indices of `term`, ascending.
    pub fn free_vars(&self, term: TermId) -> SmallVec<[u32; 8]> {
        self.free_vars_counted(term, &mut 0)
    }

    /// Adds the large nodes that it meets to `work`.
    pub fn free_vars_counted(&self, term: TermId, work: &mut u64) -> SmallVec<[u32; 8]> {
        let mut found = SmallVec::new();
        let mut seen = FxHashSet::default();
        let mut pending: SmallVec<[(TermId, u32); 16]> = SmallVec::new();
        pending.push((term, 0));
        while let Some((term, depth)) = pending.pop() {
            if self.loose(term) <= depth
                || (self.size(term) >= Self::LARGE && !seen.insert((term, depth)))
            {
                continue;
            }
            match self.head(term) {
                Head::Var(index) => found.push(index - depth),
                Head::Bind(count) => pending.push((self.arg(term, 0), depth + count)),
                _ => pending.extend(self.args(term).iter().map(|&arg| (arg, depth))),
            }
        }
        *work += seen.len() as u64;
        found.sort_unstable();
        found.dedup();
        found
    }
}
