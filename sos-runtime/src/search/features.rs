//! What an answer passes on to all its instances, in a form that can be [indexed](super::index).
//!
//! An operator is *firm* if no rule applies at it and its law only moves operands. A normal form
//! that is put under firm operators stays there, unless it is a unit. So an instance keeps each
//! ground term and each operator that stands under those, and has some leaf wherever an unknown
//! stood. Rewriting makes no unknown, so each unknown of the instance comes from those that fit it.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use sos_kernel::{AnswerData, Head, MetaId, OpId, ProblemData, TermId, Terms};
use xxhash_rust::xxh3::xxh3_64;

use crate::theory::{Confluent, OpInfo, Tables};

/// A set of the problem's metavariables. Those past the 32nd share the bits.
pub(super) type Values = u32;

/// The values that have something at least once, twice, three and four times. What is within
/// another comes before it in the order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Counts([Values; 4]);

impl Counts {
    pub(super) const NONE: Counts = Counts([0; 4]);

    fn add(&mut self, Counts([e, f, g, h]): Counts) {
        let [a, b, c, d] = self.0;
        self.0 = [a | e, b | a & e | f, c | b & e | a & f | g, d | c & e | b & f | a & g | h];
    }

    #[inline]
    pub(super) fn is_within(self, other: Counts) -> bool {
        (0..4).fold(0, |beyond, level| beyond | self.0[level] & !other.0[level]) == 0
    }

    pub(super) fn values(self) -> Values {
        self.0[0]
    }
}

/// The key of each [`Need`] that stands for an unknown. No other is as large.
pub(super) const UNKNOWN: u32 = u32::MAX;
/// The key of the leaves that have none of their own.
const OTHER_LEAF: u32 = 0;
/// The nodes of an answer, read as a tree, whose positions are looked at.
const MOST_POSITIONS: usize = 4096;

/// One thing that an answer asks of its instances.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Need {
    /// A hash of the thing. Things that share one count together, so a collision loses no instance.
    pub(super) key: u32,
    /// How often it stands under firm operators only.
    pub(super) counts: Counts,
    /// For an unknown, where it stands at all, and whether a unit can make it vanish.
    pub(super) values: Values,
    pub(super) may_vanish: bool,
}

impl Need {
    /// All that can be said of an answer without features.
    pub(super) const ANYTHING: Need =
        Need { key: UNKNOWN, counts: Counts::NONE, values: Values::MAX, may_vanish: true };

    fn of(key: u32, counts: Counts) -> Need {
        Need { key, counts, ..Need::default() }
    }
}

#[derive(Debug, Default)]
pub(super) struct Features {
    /// What it asks of an instance. The unknowns come first, in order.
    pub(super) needs: Vec<Need>,
    /// What it has, by key.
    pub(super) offers: Vec<(u32, Counts)>,
    /// It has more positions than `offers` lists.
    pub(super) is_cut: bool,
    /// Where each of its leaves stands, and each of its unknowns. Both are in order.
    pub(super) leaves: Vec<Counts>,
    pub(super) unknowns: Vec<Counts>,
}

#[derive(Clone, Copy, Default)]
struct Node {
    /// A hash modulo the laws, if it has no unknown and only firm operators.
    ground: Option<u64>,
    all: Counts,
    firm: Counts,
    /// It is an operand of an operator with a unit.
    is_by_unit: bool,
}

impl Node {
    fn inherit(&mut self, from: Node) {
        self.all.add(from.all);
        self.firm.add(from.firm);
        self.is_by_unit |= from.is_by_unit;
    }
}

fn hash(value: impl Hash) -> u64 {
    xxh3_64(&FxBuildHasher.hash_one(value).to_le_bytes())
}

fn key(hash: u64) -> u32 {
    (hash >> 33) as u32
}

/// Under any other law, a normal form need not be the same in two arenas.
fn is_firm(info: &OpInfo) -> bool {
    let is_known = info.law.is_none() || info.is_commutative() || info.is_associative();
    info.only_moves() && is_known && info.family.is_none() && !info.keeps_unit
}

/// Adds up the counts of each key.
fn merge(list: &mut Vec<(u32, Counts)>) {
    list.sort_unstable_by_key(|entry| entry.0);
    list.dedup_by(|next, first| (next.0 == first.0).then(|| first.1.add(next.1)).is_some());
}

struct Reader<'a> {
    theory: &'a Tables,
    problem: &'a ProblemData,
    terms: &'a Terms,
    nodes: Vec<Node>,
    /// The units of the answer's operators.
    units: SmallVec<[OpId; 2]>,
    features: Features,
}

impl Features {
    /// `None` where the answer may not be in normal form.
    pub(super) fn of(
        theory: &Tables,
        _: Confluent,
        problem: &ProblemData,
        answer: &AnswerData,
    ) -> Option<Features> {
        let terms = &answer.terms;
        let mut ops = TermId::below(terms.len()).filter_map(|term| terms.op(term));
        let is_normal = theory.terminating().is_some() || ops.all(|op| is_firm(theory.op(op)));
        (is_normal && answer.proof.is_none() && !theory.has_singletons()).then_some(())?;
        let (nodes, units, features) = Default::default();
        let mut reader = Reader { theory, problem, terms, nodes, units, features };
        reader.hash_ground_terms();
        reader.read_positions(&answer.bindings);
        reader.count(answer);
        Some(reader.features)
    }
}

impl<'a> Reader<'a> {
    fn children(&self, term: TermId) -> &'a [TermId] {
        let generics = self.theory.info(self.terms.head(term)).map_or(0, |info| info.generics);
        &self.terms.args(term)[generics..]
    }

    fn unknown(&self, head: Head) -> Option<MetaId> {
        let Head::Meta(meta) = head else { return None };
        self.problem.metas.get(meta.index()).is_none_or(|decl| !decl.rigid).then_some(meta)
    }

    fn hash_ground_terms(&mut self) {
        self.nodes.reserve(self.terms.len());
        for term in TermId::below(self.terms.len()) {
            let ground = self.hash_ground(term);
            self.nodes.push(Node { ground, ..Node::default() });
            let unit = self.theory.info(self.terms.head(term)).and_then(|info| info.unit);
            let unit = unit.filter(|unit| !self.units.contains(unit));
            self.units.extend(unit);
        }
    }

    fn hash_ground(&self, term: TermId) -> Option<u64> {
        let (head, children) = (self.terms.head(term), self.children(term));
        let info = self.theory.info(head);
        let is_ground = self.unknown(head).is_none()
            && info.is_none_or(is_firm)
            && children.iter().all(|child| self.nodes[child.index()].ground.is_some());
        let root = is_ground.then(|| match head {
            Head::Literal(id) => hash(&self.terms.literal(id).value),
            head => hash(head),
        })?;
        let Some(info) = info.filter(|info| info.is_commutative()) else {
            let add = |all, child: &TermId| Some(hash((all, self.nodes[child.index()].ground?)));
            return children.iter().try_fold(root, add);
        };
        children.iter().try_fold(0u64, |all, &child| {
            let own = self.nodes[child.index()].ground?;
            let continues = info.is_associative() && self.terms.head(child) == head;
            Some(all.wrapping_add(if continues { own } else { hash((root, own)) }))
        })
    }

    /// The roots and the ground terms that free operators lead to, each with the way there.
    fn read_positions(&mut self, bindings: &[Option<TermId>]) {
        let roots = bindings.iter().zip(&self.problem.metas).enumerate().rev();
        let root = |(meta, (value, _)): (usize, (&Option<TermId>, _))| {
            value.map(|value| (value, meta as u64, true))
        };
        let mut pending =
            Vec::from_iter(roots.filter(|(_, (_, decl))| !decl.is_type()).filter_map(root));
        for _ in 0..MOST_POSITIONS {
            let Some((term, way, mut is_needed)) = pending.pop() else { return };
            let (head, features) = (self.terms.head(term), &mut self.features);
            let mut note = |hash: u64, is_needed: bool| {
                features.offers.push((key(hash), Counts::NONE));
                features.needs.extend(is_needed.then(|| Need::of(key(hash), Counts::NONE)));
            };
            if let Some(ground) = self.nodes[term.index()].ground {
                note(hash((way, ground)), std::mem::take(&mut is_needed));
            }
            let info = self.theory.info(head);
            let is_fixed = info.is_some_and(|info| is_firm(info) && info.unit.is_none());
            if is_fixed || matches!(head, Head::Bind(_)) {
                let way = hash((way, head));
                note(way, is_needed);
                if info.is_none_or(|info| info.law.is_none()) {
                    let children = self.children(term).iter().enumerate().rev();
                    pending.extend(children.map(|(at, &it)| (it, hash((way, at)), is_needed)));
                }
            }
        }
        self.features.is_cut = !pending.is_empty();
    }

    /// Whether the arguments are distinct variables, which leave a normal value normal.
    fn is_pattern(&self, term: TermId) -> bool {
        let heads = self.terms.args(term).iter().map(|&arg| self.terms.head(arg));
        let mut heads: SmallVec<[Head; 8]> = heads.collect();
        heads.sort_unstable();
        heads.iter().all(|head| matches!(head, Head::Var(_))) && heads.is_sorted_by(|a, b| a < b)
    }

    /// How often each unknown, ground term and free operator stands in each value.
    fn count(&mut self, answer: &AnswerData) {
        let mut unknowns = vec![Node::default(); answer.bindings.len() + answer.fresh.len()];
        let (mut needs, mut leaves) = (Vec::new(), Vec::new());
        for (meta, (value, decl)) in answer.bindings.iter().zip(&self.problem.metas).enumerate() {
            let once = Counts([u32::from(!decl.is_type()) << (meta % 32), 0, 0, 0]);
            let root = Node { all: once, firm: once, ..Node::default() };
            match value {
                Some(value) => self.nodes[value.index()].inherit(root),
                None if decl.rigid => {}
                None => unknowns[meta].inherit(root),
            }
        }
        for term in TermId::below(self.terms.len()).rev() {
            let (head, mut node) = (self.terms.head(term), self.nodes[term.index()]);
            if node.all == Counts::NONE {
                continue;
            }
            let (info, children) = (self.theory.info(head), self.children(term));
            let (whole, all) = (node.ground.map(key), node.all);
            if let Some(meta) = self.unknown(head) {
                let firm = if self.is_pattern(term) { node.firm } else { Counts::NONE };
                unknowns[meta.index()].inherit(Node { firm, ..node });
            } else if children.is_empty() {
                // A variable has another index in each place.
                let own = whole.filter(|_| !matches!(head, Head::Var(_)));
                leaves.push((own.unwrap_or(OTHER_LEAF), all));
            }
            if let Some(whole) = whole.filter(|_| !info.is_some_and(OpInfo::is_associative)) {
                self.features.offers.push((whole, all));
                let is_unit = self.terms.op(term).is_some_and(|op| self.units.contains(&op));
                needs.extend((!is_unit || !node.is_by_unit).then_some((whole, node.firm)));
                node.firm = Counts::NONE;
            }
            if info.is_some_and(|info| info.law.is_none() && is_firm(info)) && !children.is_empty()
            {
                self.features.offers.push((key(hash(head)), all));
                needs.push((key(hash(head)), node.firm));
            }
            if !info.map_or(matches!(head, Head::Bind(_)), is_firm) {
                node.firm = Counts::NONE;
            }
            node.is_by_unit = info.is_some_and(|info| info.unit.is_some());
            children.iter().for_each(|child| self.nodes[child.index()].inherit(node));
        }
        let features = &mut self.features;
        needs.retain(|need| need.1 != Counts::NONE);
        [&mut needs, &mut leaves, &mut features.offers].into_iter().for_each(merge);
        features.needs.extend(needs.into_iter().map(|(key, counts)| Need::of(key, counts)));
        unknowns.retain(|unknown| unknown.all != Counts::NONE);
        let mut needs = Vec::from_iter(unknowns.iter().map(|it| Need {
            key: UNKNOWN,
            counts: it.firm,
            values: it.all.values(),
            may_vanish: it.is_by_unit || it.firm == Counts::NONE,
        }));
        needs.sort_unstable();
        needs.dedup();
        features.needs.splice(..0, needs);
        features.unknowns = unknowns.iter().map(|unknown| unknown.all).collect();
        features.leaves = leaves.into_iter().map(|leaf| leaf.1).collect();
        features.leaves.extend(&features.unknowns);
        for list in [&mut features.unknowns, &mut features.leaves] {
            list.sort_unstable();
            list.dedup();
        }
    }
}
