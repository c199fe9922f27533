//! Recognises an answer that has come before, up to renaming and the structural laws.
//!
//! Only a 128-bit hash of the renamed answer is kept, so that a million answers take little room.
//! A merge loses a unifier, so the hash covers all that tells answers apart, their types included.

use std::hash::Hash;

use sos_kernel::{
    AnswerData, Head, LiteralId, MetaDecl, MetaId, ProblemData, TermId, Terms, Value,
};
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use crate::theory::{OpInfo, Tables};

#[derive(Clone, Copy, Debug)]
pub(super) struct Fingerprint {
    pub(super) whole: u128,
    /// Equal for answers that would print alike without their types, if there can be such answers.
    pub(super) untyped: Option<u128>,
}

fn mix(a: u128, b: u128) -> u128 {
    let mut bytes = [0; 32];
    bytes[..16].copy_from_slice(&a.to_le_bytes());
    bytes[16..].copy_from_slice(&b.to_le_bytes());
    xxh3_128(&bytes)
}

/// Addition modulo a prime. Modulo 2^128, a shared sum that is doubled often enough becomes 0.
fn add(a: u128, b: u128) -> u128 {
    const PRIME: u128 = u128::MAX - 158;
    let (sum, carries) = a.overflowing_add(b);
    if carries || sum >= PRIME { sum.wrapping_sub(PRIME) } else { sum }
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
            table.head(node).hash(&mut hasher);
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

/// An answer's terms, as far as the laws leave them fixed.
struct UnorderedTree<'a> {
    theory: &'a Tables,
    terms: &'a Terms,
    literals: Vec<u128>,
    skips_types: bool,
}

impl UnorderedTree<'_> {
    /// The children whose order is fixed, and the operands that commute.
    fn children(&self, term: TermId) -> (&[TermId], &[TermId]) {
        let (head, args) = (self.terms.head(term), self.terms.args(term));
        let commutes = self.theory.info(head).is_some_and(OpInfo::is_commutative);
        let info = self.theory.info(head).filter(|_| self.skips_types);
        let args = &args[info.map_or(0, |info| info.generics)..];
        args.split_at(args.len() - if commutes { 2 } else { 0 })
    }

    /// Whether the operand `child` only continues the sum `term`.
    fn continues(&self, term: TermId, child: TermId) -> bool {
        let head = self.terms.head(term);
        self.terms.head(child) == head
            && self.theory.info(head).is_some_and(OpInfo::is_associative)
            && {
                let mut types = self.children(term).0.iter().zip(self.children(child).0);
                types.all(|(&a, &b)| self.terms.equal(a, b))
            }
    }

    fn root(&self, term: TermId, names: &[u128]) -> u128 {
        let (tag, id) = match self.terms.head(term) {
            Head::Meta(meta) => (0, names[meta.index()]),
            Head::Var(id) => (1, id.into()),
            Head::Op(id) => (2, id.0.into()),
            Head::Bind(id) => (3, id.into()),
            Head::Sort(id) => (4, id.0.into()),
            Head::Literal(id) => (5, self.literals[id.index()]),
        };
        id << 3 | tag
    }

    /// The hash of each node, with `names` for the metavariables. A sum's is that of its operands added up.
    fn hashes(&self, names: &[u128]) -> Vec<u128> {
        let mut hashes: Vec<u128> = Vec::with_capacity(self.terms.len());
        for term in TermId::below(self.terms.len()) {
            let (fixed, operands) = self.children(term);
            let root = self.root(term, names);
            let root = fixed.iter().fold(root, |hash, child| mix(hash, hashes[child.index()]));
            let part = |&child: &TermId| {
                let hash = hashes[child.index()];
                if self.continues(term, child) { hash } else { mix(root, hash) }
            };
            let hash = operands.iter().map(part).reduce(add).unwrap_or(root);
            hashes.push(hash);
        }
        hashes
    }

    /// A name for each metavariable that depends only on the places where it occurs.
    fn places(&self, roots: &[(u128, TermId)], hashes: &[u128], names: &mut [u128]) {
        let mut places = vec![0u128; self.terms.len()];
        roots.iter().for_each(|&(key, root)| {
            places[root.index()] = places[root.index()].wrapping_add(mix(key, 0))
        });
        for term in TermId::below(self.terms.len()).rev() {
            let place = places[term.index()];
            if let Head::Meta(meta) = self.terms.head(term) {
                names[meta.index()] = names[meta.index()].wrapping_add(place);
            }
            let (fixed, operands) = self.children(term);
            for (position, &child) in (0..).zip(fixed) {
                places[child.index()] = places[child.index()].wrapping_add(mix(place, position));
            }
            for &child in operands {
                let own = match self.continues(term, child) {
                    true => place,
                    false => mix(place, hashes[child.index()]),
                };
                places[child.index()] = places[child.index()].wrapping_add(own);
            }
        }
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
    order: Vec<u128>,
}

impl Renaming {
    fn visit(&mut self, tree: &UnorderedTree, roots: &[(u128, TermId)]) {
        let mut pending: Vec<TermId> = roots.iter().rev().map(|root| root.1).collect();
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
            let (start, (fixed, operands)) = (pending.len(), tree.children(term));
            pending.extend(operands);
            let mut at = start;
            while let Some(&operand) = pending.get(at) {
                if !tree.continues(term, operand) {
                    at += 1;
                    continue;
                }
                pending.swap_remove(at);
                if !std::mem::replace(&mut self.is_met[operand.index()], true) {
                    pending.extend(tree.children(operand).1);
                }
            }
            pending[start..].sort_by_key(|operand| self.order[operand.index()]);
            pending.extend(fixed.iter().rev());
        }
    }
}

/// `table` is the search's arena.
pub(super) fn fingerprint(
    theory: &Tables,
    problem: &ProblemData,
    answer: &AnswerData,
    table: &mut Terms,
) -> Fingerprint {
    let mut terms = answer.terms.clone();
    let mut roots = Vec::new();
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
    let mut tree = UnorderedTree { theory, terms: &terms, literals, skips_types: false };
    let whole = hash(&tree, answer, &roots);
    let signature = &theory.data().signature;
    let has_types = |meta: &MetaDecl| meta.is_type() || !meta.params.is_empty();
    let may_differ =
        signature.sorts.len() > 1 || signature.sorts.iter().any(|it| !it.generics.is_empty());
    let may_hide = theory.ops.iter().any(|info| info.generics > 0)
        || problem.metas.iter().chain(&answer.fresh).any(has_types);
    let untyped = (may_differ && may_hide && answer.hides_types).then(|| {
        tree.skips_types = true;
        tree.literals = untyped_literal_hashes(&terms, &tree.literals);
        let values = roots.iter().zip(&problem.metas).filter(|(_, meta)| !meta.is_type());
        !hash(&tree, answer, &values.map(|(&root, _)| root).collect::<Vec<_>>())
    });
    Fingerprint { whole, untyped }
}

/// The hash of the numbered `roots`, with canonical names for their metavariables.
fn hash(tree: &UnorderedTree, answer: &AnswerData, roots: &[(u128, TermId)]) -> u128 {
    let (theory, terms, own) = (tree.theory, tree.terms, answer.bindings.len());
    let mut names = vec![0; own + answer.fresh.len()];

    // Operands that commute are met in an order that does not depend on the old names. Where that
    // order has ties, two variants may differ; then one repeats, and none is lost.
    let mut order = Vec::new();
    if theory.has_commutative {
        tree.places(roots, &tree.hashes(&names), &mut names);
        order = tree.hashes(&names);
        names.fill(0);
    }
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
    roots.iter().chain(&types).fold(0, |hash, root| mix(hash, hashes[root.1.index()]))
}
