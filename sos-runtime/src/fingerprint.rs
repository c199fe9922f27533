//! Recognises an answer that has come before, up to renaming and the structural laws.
//!
//! Only a 128-bit hash of the renamed answer is kept, so that a million answers take little room.
//! A merge loses a unifier, so the hash covers all that tells answers apart, their types included.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use sos_kernel::{
    AnswerData, Head, LiteralId, MetaDecl, MetaId, ProblemData, TermId, Terms, Value,
};
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use crate::theory::Tables;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fingerprint {
    pub(crate) whole: u128,
    /// Equal for answers that would print alike without their types, if there can be such answers.
    pub(crate) untyped: Option<u128>,
}

/// A hash of a tree.
trait Digest: Copy + Into<u128> {
    fn of(number: u128) -> Self;
    fn mix(self, other: Self) -> Self;
    /// Joins the operands of a sum, in any order.
    fn add(self, other: Self) -> Self;
}

/// The one that tells answers apart.
impl Digest for u128 {
    fn of(number: u128) -> u128 {
        number
    }

    #[inline]
    fn mix(self, other: u128) -> u128 {
        xxh3_128([self.to_le_bytes(), other.to_le_bytes()].as_flattened())
    }

    /// Modulo a prime. Modulo 2^128, a shared sum that is doubled often enough becomes 0.
    fn add(self, other: u128) -> u128 {
        const PRIME: u128 = u128::MAX - 158;
        let (sum, carries) = self.overflowing_add(other);
        if carries || sum >= PRIME { sum.wrapping_sub(PRIME) } else { sum }
    }
}

/// A quick one, which only puts operands in order. A collision is a tie, and loses nothing.
impl Digest for u64 {
    fn of(number: u128) -> u64 {
        number as u64 ^ (number >> 64) as u64
    }

    fn mix(self, other: u64) -> u64 {
        Self::of(
            u128::from(self ^ 0x9e37_79b9_7f4a_7c15) * u128::from(other ^ 0xd6e8_feb8_6659_fd93),
        )
    }

    fn add(self, other: u64) -> u64 {
        self.wrapping_add(other)
    }
}

/// The hash of each literal of `terms`. `table` numbers the literals of the whole search.
fn literal_hashes(terms: &Terms, table: &mut Terms) -> Vec<u128> {
    let mut hashes = Vec::new();
    for term in TermId::below(terms.len()) {
        let Head::Literal(id) = terms.head(term) else { continue };
        let (literal, mut hasher) = (terms.literal(id), Xxh3::new());
        literal.hash(&mut hasher);
        // A user's `Hash` may be the same for values that differ.
        if matches!(literal.value, Value::Other(_)) {
            let node = table.add_literal(literal);
            // On another branch, the number of a computed literal may stand for another.
            (table.head(node), format!("{literal:?}")).hash(&mut hasher);
        }
        hashes.resize(hashes.len().max(id.index() + 1), 0);
        hashes[id.index()] = hasher.digest128();
    }
    hashes
}

/// The same without their sorts, for those that have a text.
fn untyped_literal_hashes(terms: &Terms, typed: &[u128]) -> Vec<u128> {
    let untyped = |(id, &typed): (LiteralId, &u128)| match &terms.literal(id).value {
        Value::Other(_) => typed,
        value => {
            let mut hasher = Xxh3::new();
            value.hash(&mut hasher);
            hasher.digest128()
        }
    };
    LiteralId::all().zip(typed).map(untyped).collect()
}

/// The children of a node.
#[derive(Clone, Copy)]
struct Children<'a> {
    /// Those whose order is fixed.
    fixed: &'a [TermId],
    /// The two that commute, each with whether it only continues the sum.
    operands: Option<[(TermId, bool); 2]>,
}

/// An answer's terms, as far as the laws leave them fixed.
struct UnorderedTree<'a> {
    theory: &'a Tables,
    terms: &'a Terms,
    children: Vec<Children<'a>>,
    literals: Vec<u128>,
    skips_types: bool,
}

impl<'a> UnorderedTree<'a> {
    fn new(theory: &'a Tables, terms: &'a Terms, literals: Vec<u128>, skips_types: bool) -> Self {
        let mut children: Vec<Children> = Vec::with_capacity(terms.len());
        for term in TermId::below(terms.len()) {
            let (op, args) = (terms.op(term), terms.args(term));
            let info = op.map(|op| theory.op(op));
            let args = &args[info.filter(|_| skips_types).map_or(0, |info| info.generics)..];
            let own = match (info.filter(|info| info.is_commutative()), args) {
                (Some(info), &[ref fixed @ .., left, right]) => {
                    let operand = |child: TermId| {
                        let mut types = fixed.iter().zip(children[child.index()].fixed);
                        let is_sum = info.is_associative() && terms.op(child) == op;
                        (child, is_sum && types.all(|(&a, &b)| terms.equal(a, b)))
                    };
                    Children { fixed, operands: Some([operand(left), operand(right)]) }
                }
                _ => Children { fixed: args, operands: None },
            };
            children.push(own);
        }
        UnorderedTree { theory, terms, children, literals, skips_types }
    }

    #[inline]
    fn root<D: Digest>(&self, term: TermId, names: &[D]) -> D {
        let (tag, id) = match self.terms.head(term) {
            Head::Meta(meta) => (0, names[meta.index()].into()),
            Head::Var(id) => (1, id.into()),
            Head::Op(id) => (2, id.0.into()),
            Head::Bind(id) => (3, id.into()),
            Head::Sort(id) => (4, id.0.into()),
            Head::Literal(id) => (5, self.literals[id.index()]),
        };
        D::of(id << 3 | tag)
    }

    /// The hash of each node, with `names` for the metavariables. A sum's is that of its operands added up.
    fn hashes<D: Digest>(&self, names: &[D]) -> Vec<D> {
        let mut hashes: Vec<D> = Vec::with_capacity(self.terms.len());
        for (term, children) in TermId::all().zip(&self.children) {
            let root = self.root(term, names);
            let root = children.fixed.iter().fold(root, |all, it| all.mix(hashes[it.index()]));
            let part = |(child, continues): (TermId, bool)| {
                if continues { hashes[child.index()] } else { root.mix(hashes[child.index()]) }
            };
            hashes.push(children.operands.map_or(root, |[a, b]| part(a).add(part(b))));
        }
        hashes
    }

    /// A key for each node that does not depend on the names of the `count` metavariables: each
    /// goes by the places where it occurs.
    fn order(&self, roots: &[(u128, TermId)], count: usize) -> Vec<u64> {
        let (mut names, mut places) = (vec![0; count], vec![0u64; self.terms.len()]);
        let hashes = self.hashes(&names);
        let add = |to: &mut u64, place: u64| *to = to.add(place);
        roots.iter().for_each(|&(key, root)| add(&mut places[root.index()], u64::of(key).mix(0)));
        for term in TermId::below(self.terms.len()).rev() {
            let (place, children) = (places[term.index()], &self.children[term.index()]);
            // A product distributes over the sum of places, so it is all one which nodes are shared.
            let below = |child: TermId, position| {
                place.wrapping_mul(hashes[child.index()].mix(position) | 1)
            };
            if let Some(meta) = self.terms.meta(term) {
                add(&mut names[meta.index()], place);
            }
            for (position, &child) in (0..).zip(children.fixed) {
                add(&mut places[child.index()], below(child, position));
            }
            for &(child, continues) in children.operands.as_slice().as_flattened() {
                let own = if continues { place } else { below(child, u64::MAX) };
                add(&mut places[child.index()], own);
            }
        }
        self.hashes(&names)
    }

    /// The metavariables that stand only as parameters of others. No place gives their types.
    fn untyped(&self, roots: &[(u128, TermId)], count: usize) -> Vec<MetaId> {
        let nodes = || TermId::below(self.terms.len());
        let metas_in = |term| self.terms.args(term).iter().filter_map(|&arg| self.terms.meta(arg));
        let is_meta = |&term: &TermId| self.terms.meta(term).is_some();
        let mut found: Vec<MetaId> = nodes().filter(is_meta).flat_map(metas_in).collect();
        if !found.is_empty() {
            let mut is_settled = vec![false; count];
            let placed = nodes().filter(|term| !is_meta(term)).flat_map(metas_in);
            let whole = roots.iter().filter_map(|root| self.terms.meta(root.1));
            placed.chain(whole).for_each(|meta| is_settled[meta.index()] = true);
            found.retain(|&meta| !std::mem::replace(&mut is_settled[meta.index()], true));
        }
        found
    }
}

/// Numbers metavariables from 1, as a walk meets them.
struct Renaming {
    names: Vec<u128>,
    count: u128,
    is_met: Vec<bool>,
    /// A key for each node, by which operands that commute are met.
    order: Vec<u64>,
}

impl Renaming {
    fn visit(&mut self, tree: &UnorderedTree, roots: &[(u128, TermId)]) {
        let mut pending: SmallVec<[TermId; 32]> = roots.iter().rev().map(|root| root.1).collect();
        let mut sums = SmallVec::<[TermId; 8]>::new();
        while let Some(term) = pending.pop() {
            if std::mem::replace(&mut self.is_met[term.index()], true) {
                continue;
            }
            if let Head::Meta(meta) = tree.terms.head(term)
                && self.names[meta.index()] == 0
            {
                self.count += 1;
                self.names[meta.index()] = self.count;
            }
            let start = pending.len();
            let mut next = Some(term);
            while let Some(sum) = next {
                for &(it, continues) in
                    tree.children[sum.index()].operands.as_slice().as_flattened()
                {
                    if !continues {
                        pending.push(it);
                    } else if !std::mem::replace(&mut self.is_met[it.index()], true) {
                        sums.push(it);
                    }
                }
                next = sums.pop();
            }
            pending[start..].sort_by_key(|operand| self.order[operand.index()]);
            tree.children[term.index()].fixed.iter().rev().for_each(|&child| pending.push(child));
        }
    }
}

/// `table` is the search's arena.
pub(crate) fn fingerprint(
    theory: &Tables,
    problem: &ProblemData,
    answer: &AnswerData,
    table: &mut Terms,
) -> Fingerprint {
    let mut terms = answer.terms.with_room(answer.bindings.len());
    let mut roots = Vec::with_capacity(answer.bindings.len());
    for (meta, &binding) in answer.bindings.iter().enumerate() {
        let value = binding.unwrap_or_else(|| {
            let params: Vec<TermId> = (0..problem.metas[meta].params.len() as u32)
                .rev()
                .map(|index| terms.var(index))
                .collect();
            terms.add(Head::Meta(MetaId::new(meta)), &params)
        });
        roots.push(value);
    }
    for pair in &answer.remaining {
        // The count tells where one pair's types end.
        roots.extend([terms.var(pair.vars.len() as u32), pair.ty, pair.left, pair.right]);
        roots.extend(pair.vars.iter().map(|var| var.1));
    }
    let roots: Vec<(u128, TermId)> = (0..).zip(roots).collect();
    let literals = literal_hashes(&terms, table);
    let tree = UnorderedTree::new(theory, &terms, literals, false);
    let whole = hash(&tree, answer, &roots);
    let signature = &theory.data().signature;
    let has_types = |meta: &MetaDecl| meta.is_type() || !meta.params.is_empty();
    let may_differ =
        signature.sorts.len() > 1 || signature.sorts.iter().any(|it| !it.generics.is_empty());
    let may_hide = theory.ops.iter().any(|info| info.generics > 0)
        || problem.metas.iter().chain(&answer.fresh).any(has_types);
    let untyped = (may_differ && may_hide && answer.hides_types).then(|| {
        let literals = untyped_literal_hashes(&terms, &tree.literals);
        let tree = UnorderedTree::new(theory, &terms, literals, true);
        let values = roots.iter().zip(&problem.metas).filter(|(_, meta)| !meta.is_type());
        !hash(&tree, answer, &values.map(|(&root, _)| root).collect::<Vec<_>>())
    });
    Fingerprint { whole, untyped }
}

/// Whether two of these terms have one untyped hash, if their metavariables keep their names.
pub(crate) fn any_print_alike(theory: &Tables, from: &Terms, roots: &[TermId]) -> bool {
    if roots.len() < 2 {
        return false;
    }
    let (mut terms, mut places) = (Terms::new(), FxHashMap::default());
    let roots = terms.import(from, roots, |to, meta, args| {
        let next = MetaId::new(places.len());
        to.add(Head::Meta(*places.entry(meta).or_insert(next)), args)
    });
    let literals = untyped_literal_hashes(&terms, &literal_hashes(&terms, &mut Terms::new()));
    let names = Vec::from_iter(0..places.len() as u128);
    let hashes = UnorderedTree::new(theory, &terms, literals, true).hashes(&names);
    let mut seen = FxHashSet::default();
    !roots.iter().all(|root| seen.insert(hashes[root.index()]))
}

/// The hash of the numbered `roots`, with canonical names for their metavariables.
fn hash(tree: &UnorderedTree, answer: &AnswerData, roots: &[(u128, TermId)]) -> u128 {
    let (theory, terms, own) = (tree.theory, tree.terms, answer.bindings.len());
    let names = vec![0; own + answer.fresh.len()];

    // Operands that commute are met in an order that does not depend on the old names. Where that
    // order has ties, two variants may differ; then one repeats, and none is lost.
    let order = if theory.has_commutative { tree.order(roots, names.len()) } else { Vec::new() };
    let mut renaming = Renaming { names, count: 0, is_met: vec![false; terms.len()], order };
    renaming.visit(tree, roots);
    let declared = |meta: MetaId| {
        let decl = answer.fresh.get(meta.index().checked_sub(own)?)?;
        Some((renaming.names[meta.index()], decl.result)).filter(|&(name, _)| name != 0)
    };
    let untyped =
        if tree.skips_types { Vec::new() } else { tree.untyped(roots, renaming.names.len()) };
    let mut types: Vec<(u128, TermId)> = untyped.into_iter().filter_map(declared).collect();
    types.sort_unstable();
    renaming.visit(tree, &types);
    let hashes = tree.hashes(&renaming.names);
    roots.iter().chain(&types).fold(0u128, |hash, root| hash.mix(hashes[root.1.index()]))
}
