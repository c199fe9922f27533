//! The graph that the occurs check searches: what each binding mentions, and on which level.
//!
//! A large node is a vertex too, so that it is scanned once, however many values hold it.

use rustc_hash::FxHashMap;
use sos_kernel::{MetaId, TermId, Terms};

use super::{State, UNSET, Undo};

sos_kernel::id! {
    pub(super) struct MentionId;
    /// Twice the id of a metavariable, or one more than twice a place in `Graph::nodes`.
    pub(super) struct Vertex;
}

pub(super) const NO_MENTION: MentionId = MentionId(u32::MAX);

impl From<MetaId> for Vertex {
    #[inline]
    fn from(meta: MetaId) -> Vertex {
        Vertex(meta.0 << 1)
    }
}

impl Vertex {
    pub(super) fn meta(self) -> Option<MetaId> {
        (self.0 & 1 == 0).then_some(MetaId(self.0 >> 1))
    }
}

/// A vertex that another occurs in, and the mention before it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mention {
    pub(super) owner: Vertex,
    pub(super) earlier: MentionId,
}

#[derive(Debug, Default)]
pub(super) struct Graph {
    pub(super) mentions: Vec<Mention>,
    /// Each with the latest vertex that it occurs in.
    nodes: Vec<(TermId, MentionId)>,
    vertices: FxHashMap<TermId, Vertex>,
    /// No vertex has a lower level than one that it occurs in. Most stay at 0, and have no entry.
    levels: Vec<u32>,
    /// What each [`Undo::Lift`] has overwritten.
    old_levels: Vec<u32>,
    /// For each vertex, the last walk that looked through it.
    walks: Vec<u32>,
}

impl Graph {
    #[inline]
    pub(super) fn level(&self, vertex: Vertex) -> u32 {
        self.levels.get(vertex.index()).copied().unwrap_or(0)
    }

    /// The inverse of [`State::raise`].
    pub(super) fn lower(&mut self, vertex: Vertex) {
        self.levels[vertex.index()] = self.old_levels.pop().unwrap_or(0);
    }

    /// The inverse of [`State::add_node`].
    pub(super) fn pop_node(&mut self) {
        if let Some((term, _)) = self.nodes.pop() {
            self.vertices.remove(&term);
        }
    }

    /// The length of `levels` depends on other branches, so each lift counts for its part of it.
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.mentions[..])
            + 2 * size_of_val(&self.nodes[..])
            + 3 * size_of_val(&self.old_levels[..])
    }
}

/// What a term holds, without a look through bindings or into large nodes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Met {
    Unbound,
    Bound,
    Owner,
}

impl State {
    #[inline(always)]
    pub(super) fn last_mention(&mut self, vertex: Vertex) -> &mut MentionId {
        match vertex.0 & 1 {
            0 => &mut self.metas[MetaId(vertex.0 >> 1)].mention,
            _ => &mut self.graph.nodes[vertex.index() >> 1].1,
        }
    }

    pub(super) fn mention_of(&self, vertex: Vertex) -> MentionId {
        let of_node = || self.graph.nodes[vertex.index() >> 1].1;
        vertex.meta().map_or_else(of_node, |meta| self.metas[meta].mention)
    }

    /// Meets the vertices of `term`. With `BINDS`, it notes that `owner` mentions them.
    #[inline]
    pub(super) fn scan<const BINDS: bool>(
        &mut self,
        terms: &Terms,
        owner: Vertex,
        term: TermId,
    ) -> Met {
        // Most values are one metavariable.
        if let Some(meta) = terms.meta(term)
            && terms.is_leaf(term)
        {
            self.budget.work += 1;
            return self.meet::<BINDS>(owner, meta);
        }
        if terms.size(term) < Terms::LARGE {
            // Its frames are a quarter of the usual size.
            return Terms::with_stack(terms.size(term) / 4, || {
                self.scan_small::<BINDS>(terms, owner, term)
            });
        }
        let vertex = self.vertex_of(terms, term);
        if BINDS {
            self.mention(owner, vertex);
        }
        Met::Bound
    }

    /// For a term that is too small to be deep, or to be worth remembering its shared parts.
    fn scan_small<const BINDS: bool>(&mut self, terms: &Terms, owner: Vertex, term: TermId) -> Met {
        self.budget.work += 1;
        let mut met = terms.meta(term).map_or(Met::Unbound, |meta| self.meet::<BINDS>(owner, meta));
        for &arg in terms.args(term) {
            met = met.max(match terms.meta(arg) {
                Some(meta) if terms.is_leaf(arg) => {
                    self.budget.work += 1;
                    self.meet::<BINDS>(owner, meta)
                }
                _ if terms.has_metas(arg) => self.scan_small::<BINDS>(terms, owner, arg),
                _ => continue,
            });
        }
        met
    }

    #[inline(always)]
    fn meet<const BINDS: bool>(&mut self, owner: Vertex, meta: MetaId) -> Met {
        if owner == meta.into() {
            return Met::Owner;
        }
        let is_bound = self.metas[meta].value != UNSET;
        if BINDS {
            self.mention(owner, meta.into());
        }
        if is_bound { Met::Bound } else { Met::Unbound }
    }

    #[inline(always)]
    fn mention(&mut self, owner: Vertex, vertex: Vertex) {
        let earlier = *self.last_mention(vertex);
        if self.graph.mentions.get(earlier.index()).is_none_or(|last| last.owner != owner) {
            *self.last_mention(vertex) = MentionId::new(self.graph.mentions.len());
            self.graph.mentions.push(Mention { owner, earlier });
            self.trail.push(Undo::Mention(vertex));
        }
    }

    /// The inverse of [`State::mention`].
    #[inline]
    pub(super) fn unmention(&mut self, vertex: Vertex) {
        let earlier = self.graph.mentions.pop().map_or(NO_MENTION, |last| last.earlier);
        *self.last_mention(vertex) = earlier;
    }

    /// The vertex of a large node with metavariables. What is new of it is scanned.
    #[inline(never)]
    pub(super) fn vertex_of(&mut self, terms: &Terms, term: TermId) -> Vertex {
        let mut next = self.graph.nodes.len();
        let vertex = self.add_node(term);
        while let Some(&(term, _)) = self.graph.nodes.get(next) {
            let owner = Vertex::new(next << 1 | 1);
            next += 1;
            if let Some(meta) = terms.meta(term) {
                self.mention(owner, meta.into());
            }
            for &arg in terms.args(term).iter().filter(|&&arg| terms.has_metas(arg)) {
                if terms.size(arg) < Terms::LARGE {
                    self.scan::<true>(terms, owner, arg);
                } else {
                    let part = self.add_node(arg);
                    self.mention(owner, part);
                }
            }
        }
        vertex
    }

    fn add_node(&mut self, term: TermId) -> Vertex {
        self.budget.work += 1;
        let Graph { nodes, vertices, .. } = &mut self.graph;
        *vertices.entry(term).or_insert_with(|| {
            self.trail.push(Undo::Node);
            nodes.push((term, NO_MENTION));
            Vertex::new((nodes.len() - 1) << 1 | 1)
        })
    }

    pub(super) fn raise(&mut self, vertex: Vertex, level: u32) {
        let Graph { levels, old_levels, .. } = &mut self.graph;
        if levels.len() <= vertex.index() {
            levels.resize(vertex.index() + 1, 0);
        }
        old_levels.push(std::mem::replace(&mut levels[vertex.index()], level));
        self.trail.push(Undo::Lift(vertex));
    }

    /// False if it had this mark.
    #[inline]
    pub(super) fn mark(&mut self, vertex: Vertex, walk: u32) -> bool {
        let walks = &mut self.graph.walks;
        if walks.len() <= vertex.index() {
            walks.resize(vertex.index() + 64, 0);
        }
        std::mem::replace(&mut walks[vertex.index()], walk) != walk
    }

    #[inline]
    pub(super) fn is_marked(&self, vertex: Vertex, walk: u32) -> bool {
        self.graph.walks.get(vertex.index()) == Some(&walk)
    }

    /// A number that no vertex is marked with.
    pub(super) fn new_walk(&mut self) -> u32 {
        self.walk += 1;
        if self.walk as u32 == 0 {
            self.graph.walks.clear();
            self.walk += 1;
        }
        self.walk as u32
    }
}
