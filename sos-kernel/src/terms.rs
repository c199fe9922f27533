//! The arena that holds terms and types.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{Literal, LiteralId, MetaId, OpId, SortId, TermId};

impl TermId {
    /// Stands where a type's type would: the `result` of a type variable. It is no node.
    pub const KIND: TermId = TermId(u32::MAX);
}

/// What stands at the root of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Head {
    /// A de Bruijn index: 0 is the last variable of the innermost binder. No children.
    Var(u32),
    /// An operator. Its children are one type for each generic, then its arguments.
    Op(OpId),
    /// An entry of the arena's literal table. No children.
    Literal(LiteralId),
    /// A metavariable with its parameters, or a type variable with none.
    Meta(MetaId),
    /// An operator's argument that binds this many variables, at least one. The child is the body.
    Bind(u32),
    /// A type constructor with its arguments.
    Sort(SortId),
}

/// The variant of a [`Head`], in one byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Tag {
    Var,
    Op,
    Literal,
    Meta,
    Bind,
    Sort,
}

/// Sixteen bytes, since a walk over a large term waits mostly for memory.
#[derive(Clone, Copy, Debug)]
struct Node {
    id: u32,
    start: u32,
    loose: u32,
    size: u16,
    tag: Tag,
    /// The arity up to [`Node::WIDE`], doubled, plus one if a metavariable occurs.
    shape: u8,
}

impl Node {
    /// From this arity on, the children end where the next node's start.
    const WIDE: usize = 127;

    #[inline]
    fn has_metas(&self) -> bool {
        self.shape & 1 != 0
    }
}

/// The extent of an arena, to cut it back to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    nodes: u32,
    args: u32,
}

/// Terms and types with shared subterms. Flat, so cloning and dropping never recurse.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    nodes: Vec<Node>,
    args: Vec<TermId>,
    /// Shared between arenas until one of them adds to it.
    literals: Option<Arc<Literals>>,
}

#[derive(Clone, Debug, Default)]
struct Literals {
    values: Vec<Literal>,
    ids: FxHashMap<Literal, LiteralId>,
}

impl Terms {
    /// From this tree size on, a walk remembers the nodes it has seen, as they may be shared.
    pub const LARGE: u32 = 128;
    /// The greatest value of [`Terms::size`].
    pub const HUGE: u32 = u16::MAX as u32;

    /// An empty arena.
    pub fn new() -> Self {
        Self::default()
    }

    /// An empty arena with room for this many nodes.
    pub fn with_capacity(nodes: usize) -> Self {
        Terms {
            nodes: Vec::with_capacity(nodes),
            args: Vec::with_capacity(nodes),
            ..Self::default()
        }
    }

    /// A copy with room for this many more nodes.
    pub fn with_room(&self, more: usize) -> Self {
        fn copy<T: Copy>(items: &[T], more: usize) -> Vec<T> {
            let mut copy = Vec::with_capacity(items.len() + more);
            copy.extend_from_slice(items);
            copy
        }
        Terms {
            nodes: copy(&self.nodes, more),
            args: copy(&self.args, more),
            literals: self.literals.clone(),
        }
    }

    /// An empty arena with the literals of `whole`, and room for as many nodes.
    #[inline]
    pub fn for_parts_of(whole: &Terms) -> Self {
        Terms { literals: whole.literals.clone(), ..Self::with_capacity(whole.len()) }
    }

    /// Gives back the room that it does not use, if that is much.
    #[inline]
    pub fn shrink(&mut self) {
        if self.nodes.capacity() > 2 * self.nodes.len() + 256 {
            self.nodes.shrink_to_fit();
            self.args.shrink_to_fit();
        }
    }

    /// A new node. Nothing is checked, and an equal node is not looked for.
    #[inline(always)]
    pub fn add(&mut self, head: Head, args: &[TermId]) -> TermId {
        let (tag, id) = match head {
            Head::Var(id) => (Tag::Var, id),
            Head::Op(id) => (Tag::Op, id.0),
            Head::Literal(id) => (Tag::Literal, id.0),
            Head::Meta(id) => (Tag::Meta, id.0),
            Head::Bind(id) => (Tag::Bind, id),
            Head::Sort(id) => (Tag::Sort, id.0),
        };
        self.push(tag, id, args)
    }

    /// A new node with the root that `model` has in `whole`, [whose parts](Terms::for_parts_of)
    /// this arena holds.
    #[inline(always)]
    pub fn add_like(&mut self, whole: &Terms, model: TermId, args: &[TermId]) -> TermId {
        let Node { tag, id, .. } = whole.nodes[model.index()];
        self.push(tag, id, args)
    }

    #[inline(always)]
    fn push(&mut self, tag: Tag, id: u32, args: &[TermId]) -> TermId {
        let (mut loose, mut size, mut has_metas) = (0, 1u16, false);
        for arg in args {
            let node = &self.nodes[arg.index()];
            loose = node.loose.max(loose);
            size = size.saturating_add(node.size);
            has_metas |= node.has_metas();
        }
        match tag {
            Tag::Var => loose = id + 1,
            Tag::Bind => loose = loose.saturating_sub(id),
            Tag::Meta => has_metas = true,
            _ => {}
        }
        let (term, start) = (TermId(self.nodes.len() as u32), self.args.len() as u32);
        let shape = (args.len().min(Node::WIDE) as u8) << 1 | u8::from(has_metas);
        self.args.extend(args.iter().copied());
        self.nodes.push(Node { id, start, loose, size, tag, shape });
        term
    }

    /// The variable with this de Bruijn index.
    #[inline]
    pub fn var(&mut self, index: u32) -> TermId {
        self.add(Head::Var(index), &[])
    }

    /// `body` under `count` binders; `body` itself if there are none.
    #[inline]
    pub fn bind(&mut self, count: u32, body: TermId) -> TermId {
        if count == 0 { body } else { self.add(Head::Bind(count), &[body]) }
    }

    /// The node for a literal. Equal literals get equal heads.
    pub fn add_literal(&mut self, literal: &Literal) -> TermId {
        let literals = self.literals.get_or_insert_default();
        let id = literals.ids.get(literal).copied().unwrap_or_else(|| {
            let Literals { values, ids } = Arc::make_mut(literals);
            let id = LiteralId::new(values.len());
            values.push(literal.clone());
            ids.insert(literal.clone(), id);
            id
        });
        self.add(Head::Literal(id), &[])
    }

    /// The number of literals that it has met.
    pub fn literal_count(&self) -> usize {
        self.literals.as_ref().map_or(0, |literals| literals.values.len())
    }

    /// Forgets a literal that no node will use again, if it is the last.
    pub fn forget_literal(&mut self, id: LiteralId) {
        if let Some(literals) =
            self.literals.as_mut().filter(|it| it.values.len() == id.index() + 1)
        {
            let Literals { values, ids } = Arc::make_mut(literals);
            values.pop().map(|literal| ids.remove(&literal));
        }
    }

    /// What a [`Head::Literal`] stands for.
    pub fn literal(&self, id: LiteralId) -> &Literal {
        &self.literals.as_ref().map_or(&[][..], |literals| &literals.values)[id.index()]
    }

    /// What stands at the root.
    #[inline]
    pub fn head(&self, term: TermId) -> Head {
        let Node { tag, id, .. } = self.nodes[term.index()];
        match tag {
            Tag::Var => Head::Var(id),
            Tag::Op => Head::Op(OpId(id)),
            Tag::Literal => Head::Literal(LiteralId(id)),
            Tag::Meta => Head::Meta(MetaId(id)),
            Tag::Bind => Head::Bind(id),
            Tag::Sort => Head::Sort(SortId(id)),
        }
    }

    /// The metavariable at the root. Unlike a match on [`Terms::head`], it needs no jump table.
    #[inline]
    pub fn meta(&self, term: TermId) -> Option<MetaId> {
        let node = &self.nodes[term.index()];
        matches!(node.tag, Tag::Meta).then_some(MetaId(node.id))
    }

    /// Whether two terms have equal [`Terms::head`]s.
    #[inline]
    pub fn have_same_head(&self, a: TermId, b: TermId) -> bool {
        let (a, b) = (&self.nodes[a.index()], &self.nodes[b.index()]);
        a.tag == b.tag && a.id == b.id
    }

    /// The number in the [`Terms::head`], whatever its variant: a cheap hash.
    #[inline]
    pub fn root_number(&self, term: TermId) -> u32 {
        self.nodes[term.index()].id
    }

    /// The number of variables that the root binds.
    #[inline]
    pub fn binds(&self, term: TermId) -> u32 {
        let node = &self.nodes[term.index()];
        if node.tag == Tag::Bind { node.id } else { 0 }
    }

    /// The operator at the root.
    #[inline]
    pub fn op(&self, term: TermId) -> Option<OpId> {
        let node = &self.nodes[term.index()];
        matches!(node.tag, Tag::Op).then_some(OpId(node.id))
    }

    /// The children, type arguments first.
    #[inline]
    pub fn args(&self, term: TermId) -> &[TermId] {
        let start = self.nodes[term.index()].start as usize;
        &self.args[start..start + self.arity(term)]
    }

    /// The number of children.
    #[inline]
    pub fn arity(&self, term: TermId) -> usize {
        match usize::from(self.nodes[term.index()].shape >> 1) {
            Node::WIDE => self.wide_arity(term),
            arity => arity,
        }
    }

    /// Whether it has no child.
    #[inline]
    pub fn is_leaf(&self, term: TermId) -> bool {
        self.nodes[term.index()].shape >> 1 == 0
    }

    #[cold]
    fn wide_arity(&self, term: TermId) -> usize {
        let end = self.nodes.get(term.index() + 1).map_or(self.args.len(), |it| it.start as usize);
        end - self.nodes[term.index()].start as usize
    }

    /// One of the children.
    #[inline]
    pub fn arg(&self, term: TermId, index: usize) -> TermId {
        debug_assert!(index < self.arity(term));
        self.args[self.nodes[term.index()].start as usize + index]
    }

    /// One more than the highest loose de Bruijn index; 0 for a closed term.
    #[inline]
    pub fn loose(&self, term: TermId) -> u32 {
        self.nodes[term.index()].loose
    }

    /// The number of nodes of the term as a tree, up to [`Terms::HUGE`].
    #[inline]
    pub fn size(&self, term: TermId) -> u32 {
        u32::from(self.nodes[term.index()].size)
    }

    /// Whether a metavariable or a type variable occurs.
    #[inline]
    pub fn has_metas(&self, term: TermId) -> bool {
        self.nodes[term.index()].has_metas()
    }

    /// Reads the memory where the subterms of `term` probably are, to have it in the cache.
    ///
    /// A term is built from the leaves up, so its nodes lie just before its root. A walk from the
    /// root meets them out of order and waits for each, while these reads overlap.
    pub fn prefetch(&self, term: TermId) {
        const LINE: usize = 64;
        let (first, last) = (term.index().saturating_sub(self.size(term) as usize), term.index());
        let nodes = self.nodes[first..last].iter().step_by(LINE / size_of::<Node>());
        let args = &self.args[self.nodes[first].start as usize..self.nodes[last].start as usize];
        let args = args.iter().step_by(LINE / size_of::<TermId>()).take(last - first);
        std::hint::black_box(nodes.fold(0, |all, node| all ^ node.id));
        std::hint::black_box(args.fold(0, |all, arg| all ^ arg.0));
    }

    /// The number of variables that an argument binds, and its body.
    #[inline]
    pub fn open(&self, argument: TermId) -> (u32, TermId) {
        match self.head(argument) {
            Head::Bind(count) => (count, self.arg(argument, 0)),
            _ => (0, argument),
        }
    }

    /// The number of nodes.
    #[inline]
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Whether it has no node.
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// The bytes that the nodes take.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.args[..])
    }

    /// Its present extent.
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark { nodes: self.nodes.len() as u32, args: self.args.len() as u32 }
    }

    /// The nodes that it has room for.
    pub fn capacity(&self) -> usize {
        self.nodes.capacity()
    }

    /// Makes it the same as `base` again, of which it began as a copy.
    pub fn reset(&mut self, base: &Terms) {
        self.truncate(base.mark());
        self.literals.clone_from(&base.literals);
    }

    /// Forgets the nodes made since `mark`.
    #[inline]
    pub fn truncate(&mut self, mark: Mark) {
        self.nodes.truncate(mark.nodes as usize);
        self.args.truncate(mark.args as usize);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_the_children_of_a_node_of_any_width() {
        let mut terms = Terms::new();
        for arity in [0, 1, Node::WIDE - 1, Node::WIDE, Node::WIDE + 1, 70_000] {
            let args: Vec<_> = (0..arity as u32).map(|index| terms.var(index)).collect();
            let (term, mark) = (terms.add(Head::Op(OpId(7)), &args), terms.mark());
            assert_eq!(terms.args(term), args);
            terms.add(Head::Meta(MetaId(0)), &[term]);
            assert_eq!(terms.args(term), args);
            terms.truncate(mark);
            assert_eq!((terms.head(term), terms.arity(term)), (Head::Op(OpId(7)), arity));
            assert!(!terms.has_metas(term));
        }
    }
}
