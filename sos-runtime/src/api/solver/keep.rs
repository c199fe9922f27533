//! Rolls back, and takes some results along.

use rustc_hash::FxHashMap;
use sos_kernel::{Head, TermId, Terms};

use super::{Children, Handle, Snapshot, Solver};
use crate::{Error, Signature};

/// A part of a term to keep: a node that the rollback leaves, or a place among those that it does not.
#[derive(Clone, Copy)]
enum Kept {
    Old(TermId),
    New(usize),
}

/// The new nodes, children first. The children of each end where the next one's begin.
#[derive(Default)]
struct Copies {
    nodes: Vec<(Head, usize)>,
    args: Vec<Kept>,
}

impl<S: Signature> Solver<S> {
    /// Does a [rollback](Solver::rollback), but keeps these terms with their bindings written in.
    /// It also ends the snapshot.
    ///
    /// That frees all that it took to find them, so a checker that does it after each definition
    /// needs memory only for its results. The terms must have no variable, metavariable or constant
    /// that the rollback undoes, and it must undo no value of an unknown type. Otherwise it is an error, and the solver stays as it was.
    pub fn keep_only<const N: usize>(
        &mut self,
        snapshot: Snapshot,
        handles: [Handle; N],
    ) -> Result<[Handle; N], Error> {
        let place = self.place_of(snapshot)?;
        let (mark, mut roots, mut scopes) = (self.levels[place].mark, Vec::new(), [0; N]);
        for (handle, scope) in handles.iter().zip(&mut scopes) {
            self.require_term(*handle)?;
            let term = self.store.try_resolve(handle.term)?;
            *scope = self.handle(term, handle.ty, handle.scope).scope;
            if *scope as usize > mark.scopes {
                let var = self.scopes.var(*scope);
                return Err(Error::invalid(format!("cannot keep a term in the scope of `{var}`")));
            }
            roots.extend([term, self.store.try_resolve(handle.ty)?]);
        }
        let (copies, kept) = Copies::of(self.store.terms(), &roots, mark.nodes);
        let mut heads = copies.nodes.iter().map(|node| node.0);
        if let Some(Head::Meta(id)) =
            heads.find(|it| matches!(it, Head::Meta(id) if id.0 >= mark.metas))
        {
            let name =
                self.atom(id).name().map_or("an unknown type".to_owned(), |it| format!("`{it}`"));
            return Err(Error::invalid(format!("cannot keep {name}, which the rollback undoes")));
        }
        if self.store.has_bound_older_type(mark.store, mark.metas) {
            return Err(Error::invalid(
                "cannot keep a term once an older unknown type has been found",
            ));
        }
        self.levels.truncate(place);
        self.epoch = self.levels[place - 1].epoch;
        self.restore(mark);
        let kept = copies.restore(self.store.terms_mut(), &kept);
        Ok(std::array::from_fn(|at| {
            self.handle(kept[2 * at], self.canonical(kept[2 * at + 1]), scopes[at])
        }))
    }
}

impl Copies {
    /// Of all that `roots` reach from node number `first` on.
    fn of(terms: &Terms, roots: &[TermId], first: u32) -> (Copies, Vec<Kept>) {
        let (mut copies, mut large) = (Copies::default(), FxHashMap::default());
        let mut pending = Vec::from_iter(roots.iter().rev().map(|&root| (root, false)));
        let mut done = Vec::new();
        while let Some((term, has_args)) = pending.pop() {
            let is_large = terms.size(term) >= Terms::LARGE;
            if term.0 < first {
                done.push(Kept::Old(term));
            } else if has_args {
                copies.args.extend(done.drain(done.len() - terms.arity(term)..));
                let kept = Kept::New(copies.nodes.len());
                copies.nodes.push((terms.head(term), copies.args.len()));
                large.extend(is_large.then_some((term, kept)));
                done.push(kept);
            } else if let Some(&known) = is_large.then(|| large.get(&term)).flatten() {
                done.push(known);
            } else {
                pending.push((term, true));
                pending.extend(terms.args(term).iter().rev().map(|&arg| (arg, false)));
            }
        }
        (copies, done)
    }

    /// A literal keeps its id in an arena that has been cut back.
    fn restore(&self, terms: &mut Terms, roots: &[Kept]) -> Vec<TermId> {
        let (first, mut start) = (terms.len(), 0);
        let id = |kept: &Kept| match *kept {
            Kept::Old(term) => term,
            Kept::New(place) => TermId::new(first + place),
        };
        for &(head, end) in &self.nodes {
            terms.add(head, &Children::from_iter(self.args[start..end].iter().map(id)));
            start = end;
        }
        roots.iter().map(id).collect()
    }
}
