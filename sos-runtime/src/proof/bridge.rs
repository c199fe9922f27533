//! Runs the rewriter on terms of the kernel's table.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use sos_kernel::proof::table::{Checked, Ids, Table};
use sos_kernel::proof::{Id, Refusal, Symbol};
use sos_kernel::stack::grow;
use sos_kernel::{MetaId, TermId};

use super::export::copy;
use crate::laws::Compiled;
use crate::options::Options;
use crate::outcome::StopReason;
use crate::rewrite::{ProofBuilder, Record};
use crate::step::{Calculus, Offers, RuleView};
use crate::store::{Res, Store, UNSET, WORK_PER_STEP};

/// The fuel that the rewriter pays for one step of work.
#[derive(Clone, Copy)]
pub(super) enum Rate {
    /// As much as the table uses in that time.
    Full = 2 * WORK_PER_STEP as isize,
    /// Less, since its records will take most of the fuel, and a run that is cut off is lost.
    BeforeReplay = WORK_PER_STEP as isize / 2,
}

/// A store for the rewriter, in which every metavariable is rigid.
pub(super) struct Bridge {
    pub(super) compiled: Arc<Compiled>,
    /// The steps that no proof has been made of so far.
    pub(super) records: VecDeque<Record>,
    pub(super) store: Store,
    offers: Offers,
    copies: FxHashMap<Id, TermId>,
    ids: FxHashMap<TermId, Id>,
}

impl Bridge {
    pub(super) fn new(compiled: &Arc<Compiled>, options: &Options) -> Box<Bridge> {
        let (compiled, store) = (Arc::clone(compiled), Store::new(&compiled.tables, options));
        let (records, offers, copies, ids) = Default::default();
        Box::new(Bridge { compiled, records, store, offers, copies, ids })
    }

    /// A term of the table, in the store.
    pub(super) fn term(&mut self, table: &mut Table, id: Id) -> Checked<TermId> {
        let before = self.store.terms.len();
        let term = copy(table, id, &mut self.store.terms, &mut self.copies);
        let new = TermId::below(self.store.terms.len()).skip(before);
        if let Some(last) = new.filter_map(|node| self.store.terms.meta(node)).max() {
            let known = self.store.meta_count();
            let mut view = self.store.view(&self.compiled.tables, ());
            // Rewriting never asks for their types.
            for _ in MetaId::below(last.index() + 1).skip(known) {
                view.fresh_rigid(&[], TermId::KIND);
            }
        }
        table.spend((self.store.terms.len() - before) / 2)?;
        Ok(term)
    }

    /// A term of the store, in the table.
    pub(super) fn id(&mut self, table: &mut Table, term: TermId) -> Checked<Id> {
        if let Some(&known) = self.ids.get(&term) {
            return Ok(known);
        }
        let mut children = Ids::new();
        for place in 0..self.store.terms.arity(term) {
            children.push(grow(|| self.id(table, self.store.terms.arg(term, place)))?);
        }
        let id = table.add(Symbol::of(&self.store.terms, term), &children)?;
        self.ids.insert(term, id);
        self.copies.entry(id).or_insert(term);
        Ok(id)
    }

    /// The values of a match.
    pub(super) fn values(
        &mut self,
        table: &mut Table,
        slots: &[TermId],
    ) -> Checked<Vec<Option<Id>>> {
        slots
            .iter()
            .map(|&slot| (slot != UNSET).then(|| self.id(table, slot)).transpose())
            .collect()
    }

    /// Lets the rewriter work on the fuel of `proofs`, and within its limits.
    pub(super) fn run<X, T>(
        &mut self,
        proofs: &mut ProofBuilder<X>,
        rate: Rate,
        work: impl FnOnce(&mut RuleView) -> Res<T>,
    ) -> Checked<T> {
        let budget = self.store.budget();
        proofs.limit(budget);
        budget.allow(proofs.table.fuel / rate as u64 + 1);
        budget.fuel = u64::MAX;
        let above = Calculus::new(&self.compiled.laws, &mut self.offers);
        let above = above.recording(&mut self.records, proofs.sorts_as_rewriter);
        let mut view = self.store.view(&self.compiled.tables, above);
        let before = view.work();
        let result = work(&mut view);
        if result.is_err() {
            let limit = match view.stop_reason() {
                StopReason::Rewriting { limit, .. } => *limit,
                limit => limit,
            };
            if limit != StopReason::MaxSteps {
                proofs.stopped = Some(limit);
            }
        }
        proofs.table.spend(((view.work() - before) * rate as u64 / WORK_PER_STEP) as usize)?;
        result.map_err(|_| Refusal::TooLarge)
    }
}
