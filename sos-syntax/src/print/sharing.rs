//! Finds the subterms to name when a term is small as a graph and huge as a tree.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sos_kernel::{Head, SignatureData, TermId, Terms};

/// Naming must make the text at least this many times shorter.
const GAIN: u64 = 8;

/// A subterm that is printed once, as a function of its loose variables.
pub(super) struct Part {
    pub(super) term: TermId,
    /// Ascending de Bruijn indices.
    pub(super) loose: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Sharing {
    /// A part uses only those before it.
    pub(super) parts: Vec<Part>,
    numbers: FxHashMap<TermId, u32>,
}

/// The children that are printed: all but an operator's types.
pub(super) fn shown<'t>(signature: &SignatureData, terms: &'t Terms, term: TermId) -> &'t [TermId] {
    match terms.head(term) {
        Head::Op(op) => &terms.args(term)[signature.ops[op.index()].generics.len()..],
        _ => terms.args(term),
    }
}

/// The nodes with one structure, types included.
struct Class {
    term: TermId,
    size: u64,
    uses: u32,
}

impl Sharing {
    /// The parts of `roots`, if they would print as more than `huge` nodes.
    pub(super) fn find(
        signature: &SignatureData,
        terms: &Terms,
        roots: &[TermId],
        huge: u64,
    ) -> Option<Sharing> {
        let bound = |&root: &TermId| match terms.size(root) {
            Terms::HUGE => u64::MAX,
            size => size.into(),
        };
        if roots.iter().map(bound).fold(0, u64::saturating_add) <= huge {
            return None;
        }
        let nodes = terms.reachable(roots);
        let mut classes: Vec<Class> = Vec::new();
        let mut class_of: FxHashMap<TermId, usize> = FxHashMap::default();
        let mut table: FxHashMap<(Head, SmallVec<[usize; 4]>), usize> = FxHashMap::default();
        let mut edges = 0;
        for &term in &nodes {
            let key =
                (terms.head(term), terms.args(term).iter().map(|arg| class_of[arg]).collect());
            let class = *table.entry(key).or_insert_with(|| {
                let mut size = 1u64;
                for arg in shown(signature, terms, term) {
                    let child = &mut classes[class_of[arg]];
                    size = size.saturating_add(child.size);
                    child.uses += 1;
                    edges += 1;
                }
                classes.push(Class { term, size, uses: 0 });
                classes.len() - 1
            });
            class_of.insert(term, class);
        }
        let mut size = 0u64;
        for root in roots {
            size = size.saturating_add(classes[class_of[root]].size);
            classes[class_of[root]].uses += 1;
        }
        if size <= huge || size / GAIN <= edges + roots.len() as u64 {
            return None;
        }
        // A binder is no term, so its body is named in its place.
        for class in 0..classes.len() {
            if let (1.., body) = terms.open(classes[class].term) {
                let uses = std::mem::take(&mut classes[class].uses);
                classes[class_of[&body]].uses += uses.saturating_sub(1);
            }
        }
        let mut sharing = Sharing::default();
        for term in nodes {
            let class = &classes[class_of[&term]];
            if class.uses < 2 || class.size < 2 {
                continue;
            }
            let number = sharing.number(class.term).unwrap_or_else(|| {
                let loose = sharing.loose_variables(terms, term);
                sharing.parts.push(Part { term, loose });
                sharing.parts.len() as u32 - 1
            });
            sharing.numbers.insert(term, number);
        }
        Some(sharing)
    }

    pub(super) fn number(&self, term: TermId) -> Option<u32> {
        self.numbers.get(&term).copied()
    }

    /// Stops at the parts already known, so that all calls together take the time of printing.
    fn loose_variables(&self, terms: &Terms, root: TermId) -> Vec<u32> {
        let mut found = Vec::new();
        let mut pending = vec![(root, 0)];
        while let Some((term, depth)) = pending.pop() {
            if terms.loose(term) <= depth {
                continue;
            }
            match (self.number(term), terms.head(term)) {
                (Some(part), _) => {
                    let loose = &self.parts[part as usize].loose;
                    found.extend(loose.iter().filter_map(|index| index.checked_sub(depth)));
                }
                (None, Head::Var(index)) => found.push(index - depth),
                (None, Head::Bind(count)) => pending.push((terms.arg(term, 0), depth + count)),
                (None, _) => pending.extend(terms.args(term).iter().map(|&arg| (arg, depth))),
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}
