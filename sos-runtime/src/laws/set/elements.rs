//! Reads a term as a set of elements, and builds it again.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use sos_kernel::{Head, TermId, Terms};

use crate::step::RuleView;
use crate::store::{Args, Res};
use crate::theory::families::sets::{self, Sets};

pub(super) type Element = sets::Element<TermId>;

/// The operators of a family at the types of one term.
#[derive(Clone, Debug)]
pub(super) struct Algebra {
    pub(super) sets: Arc<Sets>,
    /// A term with one of them at its root.
    pub(super) model: TermId,
}

impl Algebra {
    pub(super) fn is_own(&self, view: &RuleView, term: TermId) -> bool {
        view.terms.op(term).is_some_and(|op| self.sets.operators().any(|own| own == op))
    }

    /// The normal elements, in order, of which none holds another.
    pub(super) fn read(&self, view: &mut RuleView, term: TermId) -> Res<Vec<Element>> {
        let (mut elements, mut pending) = (Vec::new(), vec![(term, 0)]);
        let mut seen = FxHashSet::default();
        while let Some((written, level)) = pending.pop() {
            view.hold(elements.len())?;
            let mut part = view.head(written)?;
            let is_shared = part != written || view.terms.size(part) >= Terms::LARGE;
            if is_shared && !seen.insert((part, level)) {
                continue;
            }
            if !self.is_own(view, part) {
                part = view.whnf(part)?;
            }
            let op = view.terms.op(part);
            if self.is_own(view, part) {
                let level = level + u32::from(op != Some(self.sets.union));
                let args = view.terms.args(part)[view.generics(part)..].iter();
                pending.extend(args.rev().map(|&arg| (arg, level)));
            } else if op.is_some() && op == self.sets.zero() {
                elements.push((None, level));
            } else {
                elements.push((Some(view.deeper(|view| view.normalize(part))?), level));
            }
        }
        Ok(self.tidy(view, elements))
    }

    /// Sorts normal elements, and drops each that another holds.
    pub(super) fn tidy(&self, view: &mut RuleView, mut elements: Vec<Element>) -> Vec<Element> {
        elements.sort_by(|a, b| {
            let atoms = a.0.zip(b.0).map(|(a, b)| view.order(a, b));
            atoms.unwrap_or(a.0.is_some().cmp(&b.0.is_some())).then(a.1.cmp(&b.1))
        });
        for place in 1..elements.len() {
            if elements[place - 1].0.zip(elements[place].0).is_some_and(|(a, b)| view.equal(a, b)) {
                elements[place].0 = elements[place - 1].0;
            }
        }
        self.sets.absorb(&mut elements);
        elements
    }

    pub(super) fn zero(&self, view: &mut RuleView) -> TermId {
        let zero = self.sets.zero().expect("only a set with a unit is empty");
        view.constant_like(zero, self.sets.union, self.model)
    }

    pub(super) fn union(&self, view: &mut RuleView, terms: &[TermId]) -> TermId {
        if terms.is_empty() {
            self.zero(view)
        } else {
            view.join(self.sets.union, self.model, terms)
        }
    }

    /// `term` under this many successors.
    pub(super) fn raise(&self, view: &mut RuleView, mut term: TermId, levels: u32) -> Res<TermId> {
        for successor in self.sets.successor.iter().cycle().take(levels as usize) {
            view.tick()?;
            let args: Args = view.type_args(self.model).into_iter().chain([term]).collect();
            term = view.terms.add(Head::Op(successor.op), &args);
        }
        Ok(term)
    }

    /// The term, with its successors where the theory's own rule would put them.
    pub(super) fn join(&self, view: &mut RuleView, elements: &[Element]) -> Res<TermId> {
        let mut parts = Vec::with_capacity(elements.len());
        if !self.sets.successor.is_some_and(|successor| successor.is_factored) {
            for &(atom, level) in elements {
                let atom = atom.unwrap_or_else(|| self.zero(view));
                parts.push(self.raise(view, atom, level)?);
            }
            return Ok(self.union(view, &parts));
        }
        let (mut sorted, mut floor) = (elements.to_vec(), 0);
        sorted.sort_by_key(|element| element.1);
        for run in sorted.chunk_by(|a, b| a.1 == b.1).rev() {
            let higher = (!parts.is_empty()).then(|| self.union(view, &parts));
            parts = run.iter().map(|it| it.0.unwrap_or_else(|| self.zero(view))).collect();
            parts.extend(higher.map(|it| self.raise(view, it, floor - run[0].1)).transpose()?);
            floor = run[0].1;
        }
        let whole = self.union(view, &parts);
        self.raise(view, whole, floor)
    }
}
