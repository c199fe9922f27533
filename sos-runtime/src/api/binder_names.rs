//! Finds the names that the user gave to the binders of a result.
//!
//! The engine keeps no names, and copies a binder whenever it substitutes below it. So a binder is
//! named after the written one in its place if it is an instance of that, and else after the most
//! similar. A poor guess cannot capture, as trees and the printer keep the names in one scope apart.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use sos_kernel::{Head, MetaId, TermId, Terms};
use sos_syntax::print::BinderNames;

/// How many of the latest binders are compared with one, and by how many nodes.
const CANDIDATES: usize = 256;
const NODES: usize = 64;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Likeness {
    agreeing: usize,
    /// Whether the nodes differ only at the written term's loose variables and metavariables.
    is_instance: bool,
}

/// The terms as they were written.
pub(super) struct Written<'a> {
    pub(super) terms: &'a Terms,
    pub(super) binders: &'a BinderNames,
    pub(super) value: &'a dyn Fn(MetaId) -> Option<TermId>,
}

impl Written<'_> {
    /// Names the binders of `results`. Each is a term of `terms`, with the written one it came from.
    pub(super) fn recover(
        &self,
        terms: &Terms,
        results: &[(TermId, Option<TermId>)],
    ) -> BinderNames {
        let (mut found, mut seen) = (BinderNames::new(), FxHashSet::default());
        let mut pending = results.to_vec();
        while let Some((term, origin)) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            let origin = origin.map(|origin| self.follow(origin));
            let mut origin = origin.filter(|&origin| self.terms.head(origin) == terms.head(term));
            if matches!(terms.head(term), Head::Bind(_)) {
                origin = self.original(terms, term, origin);
                found.extend(origin.and_then(|it| Some((term, self.binders.get(&it)?.clone()))));
            }
            let origins = (0..).map(|place| self.terms.args(origin?).get(place).copied());
            pending.extend(terms.args(term).iter().copied().zip(origins));
        }
        found
    }

    fn follow(&self, mut term: TermId) -> TermId {
        while let Some(value) = self.terms.meta(term).and_then(self.value) {
            term = value;
        }
        term
    }

    /// The written binder behind `binder`. `facing` is the one that stood in its place.
    fn original(&self, terms: &Terms, binder: TermId, facing: Option<TermId>) -> Option<TermId> {
        if std::ptr::eq(terms, self.terms) && self.binders.contains_key(&binder) {
            return Some(binder);
        }
        let facing = facing.filter(|facing| self.binders.contains_key(facing));
        if facing.is_some_and(|facing| self.likeness(facing, terms, binder).is_instance) {
            return facing;
        }
        let latest = self.binders.keys().rev().take(CANDIDATES).copied();
        let rated = latest
            .chain(facing)
            .map(|it| (self.likeness(it, terms, binder), Some(it) == facing, it));
        // That both are binders says nothing.
        let likely = rated.filter(|(likeness, ..)| likeness.is_instance || likeness.agreeing > 1);
        likely.max().map(|(.., written)| written).or(facing)
    }

    fn likeness(&self, written: TermId, terms: &Terms, term: TermId) -> Likeness {
        let (mut agreeing, mut is_instance) = (0, true);
        let mut pending = SmallVec::<[_; 16]>::from_slice(&[(written, term, 0)]);
        while let Some((origin, term, depth)) = pending.pop().filter(|_| agreeing < NODES) {
            let written = self.follow(origin);
            let (depth, args) =
                (if written == origin { depth } else { 0 }, self.terms.args(written));
            let inner = match (self.terms.head(written), terms.head(term)) {
                (Head::Meta(_), _) => continue,
                (Head::Var(index), _) if index >= depth => continue,
                (Head::Literal(a), Head::Literal(b)) => {
                    (self.terms.literal(a) == terms.literal(b)).then_some(depth)
                }
                (Head::Bind(a), Head::Bind(b)) if a == b => Some(depth + a),
                (a, b) => (a == b).then_some(depth),
            };
            let Some(inner) = inner else {
                // A rule may have left one of the arguments in this place.
                let is_kept = |&&arg: &&TermId| self.terms.head(arg) == terms.head(term);
                pending
                    .extend(args.iter().take(NODES).find(is_kept).map(|&arg| (arg, term, depth)));
                is_instance = false;
                continue;
            };
            agreeing += 1;
            let args = args.iter().zip(terms.args(term)).take(NODES);
            pending.extend(args.map(|(&written, &term)| (written, term, inner)));
        }
        Likeness { agreeing, is_instance }
    }

    /// The names of the `count` variables that `sides` bind around one of `parts`. If no part is
    /// a written subterm, they are known only if all paths agree.
    pub(super) fn around(&self, sides: &[TermId], parts: &[TermId], count: usize) -> Vec<Arc<str>> {
        for &side in sides.iter().filter(|_| count > 0) {
            let (mut path, mut paths, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
            let mut pending = vec![(side, 0)];
            while let Some((written, depth)) = pending.pop() {
                let term = self.follow(written);
                path.truncate(depth);
                if depth == count && (parts.contains(&written) || parts.contains(&term)) {
                    return path;
                }
                if !seen.insert(term) {
                    continue;
                }
                if matches!(self.terms.head(term), Head::Bind(_)) {
                    let names = self.binders.get(&term).filter(|it| depth + it.len() <= count);
                    let Some(names) = names else { continue };
                    path.extend_from_slice(names);
                    if path.len() == count && paths.len() < 2 && !paths.contains(&path) {
                        paths.push(path.clone());
                    }
                }
                pending.extend(self.terms.args(term).iter().map(|&arg| (arg, path.len())));
            }
            if paths.len() == 1 {
                return paths.remove(0);
            }
        }
        Vec::new()
    }
}

/// Pairs the binders of a term without sharing with their `names`, from left to right.
pub(super) fn in_order(
    terms: &Terms,
    root: TermId,
    mut names: impl Iterator<Item = Arc<str>>,
) -> BinderNames {
    let (mut binders, mut pending) = (BinderNames::new(), vec![root]);
    while let Some(term) = pending.pop() {
        match terms.head(term) {
            Head::Bind(count) => {
                binders.insert(term, names.by_ref().take(count as usize).collect());
            }
            // A type binds nothing, and is shared.
            Head::Sort(_) => continue,
            _ => {}
        }
        pending.extend(terms.args(term).iter().rev());
    }
    binders
}
