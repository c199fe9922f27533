//! An index of terms by their rigid parts, to find those that a term may unify with.

use rustc_hash::FxHashMap;
use sos_kernel::{Head, TermId};

use crate::step::RuleView;
use crate::store::Res;

/// Fewer terms are quicker to compare one by one.
const FEW: usize = 8;
/// The levels of a term that are looked at.
const DEPTH: u32 = 4;

/// Entries are lists of terms, such as the arguments of an operator, numbered from 0.
#[derive(Default)]
pub(super) struct Index {
    count: u32,
    columns: Vec<Column>,
}

/// What the entries have at one position.
#[derive(Default)]
struct Column {
    /// Those whose instances may have any root here.
    open: Vec<u32>,
    rigid: FxHashMap<Head, (Vec<u32>, Vec<Column>)>,
}

/// Some lists that together hold the entries that may fit, and their total length.
type Found<'i> = (Vec<&'i [u32]>, usize);

/// The head normal form, if its root tells it from other terms, and its arguments that do so too.
fn key(view: &mut RuleView, term: TermId, depth: u32) -> Res<Option<(Head, Vec<TermId>)>> {
    view.tick()?;
    let Some(term) = view.with_fuel(0, |view| view.whnf(term))? else { return Ok(None) };
    let head = view.terms.head(term);
    // Eta makes a constructor equal to a term with another root.
    if !view.is_rigid(term) || view.is_constructed(term) {
        return Ok(None);
    }
    let is_last = depth == DEPTH || view.theory.has_law(head);
    Ok(Some((head, if is_last { Vec::new() } else { view.terms.args(term).to_vec() })))
}

fn insert(
    view: &mut RuleView,
    columns: &mut Vec<Column>,
    entry: u32,
    terms: &[TermId],
    depth: u32,
) -> Res {
    columns.resize_with(terms.len(), Column::default);
    for (column, &term) in columns.iter_mut().zip(terms) {
        match key(view, term, depth)? {
            None => column.open.push(entry),
            Some((head, args)) => {
                let (entries, below) = column.rigid.entry(head).or_default();
                entries.push(entry);
                insert(view, below, entry, &args, depth + 1)?;
            }
        }
    }
    Ok(())
}

/// The fewest entries that one position of `terms` allows, if any position is rigid.
fn lookup<'i>(
    view: &mut RuleView,
    columns: &'i [Column],
    terms: &[TermId],
    depth: u32,
) -> Res<Option<Found<'i>>> {
    let mut best: Option<Found> = None;
    for (column, &term) in columns.iter().zip(terms) {
        let Some((head, args)) = key(view, term, depth)? else { continue };
        let (mut lists, mut count) = match column.rigid.get(&head) {
            None => Found::default(),
            Some((entries, below)) => {
                lookup(view, below, &args, depth + 1)?.unwrap_or((vec![entries], entries.len()))
            }
        };
        lists.push(&column.open);
        count += column.open.len();
        if best.as_ref().is_none_or(|best| count < best.1) {
            best = Some((lists, count));
        }
    }
    Ok(best)
}

impl Index {
    /// All entries must have one length.
    pub(super) fn of<T: AsRef<[TermId]>>(view: &mut RuleView, entries: &[T]) -> Res<Index> {
        let mut index = Index { count: entries.len() as u32, columns: Vec::new() };
        for (entry, terms) in (0..).zip(entries).filter(|_| entries.len() > FEW) {
            insert(view, &mut index.columns, entry, terms.as_ref(), 0)?;
        }
        Ok(index)
    }

    /// The entries, in order, less some that no instance makes equal to `terms`.
    pub(super) fn candidates(&self, view: &mut RuleView, terms: &[TermId]) -> Res<Vec<u32>> {
        let mut found = match lookup(view, &self.columns, terms, 0)? {
            Some((lists, _)) => lists.concat(),
            None => (0..self.count).collect(),
        };
        found.sort();
        view.spend(found.len() / 16)?;
        Ok(found)
    }
}
