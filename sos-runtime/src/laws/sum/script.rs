//! Reads off a state what the [writer](super::writer) needs.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use sos_kernel::{AnswerData, Head, MetaId, TermId};

use super::diophantine::Vector;
use super::writer::{Fixed, Node, Piece, Script, Source, Summand, Unknown};
use crate::step::RuleView;
use crate::store::{Context, Exporter, Res, UNSET};

#[derive(Clone, Copy)]
pub(super) enum Column {
    Rigid(TermId),
    /// A place among the unknowns.
    Unknown(usize),
}

#[derive(Default)]
pub(super) struct Draft {
    pub(super) unknowns: Vec<Unknown>,
    /// The place of each unknown's metavariable.
    pub(super) places: FxHashMap<MetaId, usize>,
    summands: Vec<Summand>,
    nodes: Vec<Node>,
    /// The terms that no subset changes.
    fixed: Vec<TermId>,
    sources: FxHashMap<TermId, Source>,
}

impl Draft {
    fn fix(&mut self, term: TermId) -> Fixed {
        if let Some(&Source::Fixed(known)) = self.sources.get(&term) {
            return known;
        }
        let new = self.fixed.len() as Fixed;
        self.fixed.push(term);
        self.sources.insert(term, Source::Fixed(new));
        new
    }

    /// False if the vector equates two atoms, or its atom must be pruned.
    pub(super) fn add_summand(
        &mut self,
        view: &mut RuleView,
        context: Context,
        columns: &[Column],
        vector: &Vector,
    ) -> bool {
        let (mut atom, mut owners) = (None, SmallVec::<[_; 4]>::new());
        for &(column, count) in vector {
            match columns[column as usize] {
                Column::Rigid(_) if atom.is_some() => return false,
                Column::Rigid(rigid) => atom = Some(rigid),
                Column::Unknown(unknown) => owners.push((unknown, count)),
            }
        }
        // A new summand has only the variables that all its owners have.
        let mut vars = self.unknowns[owners[0].0].vars.clone();
        let has = |owner: &(usize, u32), var| self.unknowns[owner.0].pattern.place(var).is_some();
        vars.retain(|&mut var| atom.is_none() && owners.iter().all(|owner| has(owner, var)));
        vars.sort_unstable();
        let mut pieces = SmallVec::<[Piece; 2]>::new();
        for (unknown, count) in owners {
            let mut terms = SmallVec::new();
            let args = Vec::from_iter(vars.iter().rev().map(|&var| view.var(var)));
            for term in atom.into_iter().chain(args) {
                let renamed = view.rename(&self.unknowns[unknown].pattern, term, 0);
                let Some(renamed) = renamed else { return false };
                terms.push(self.fix(renamed));
            }
            let is_like_first = pieces.first().is_none_or(|first| first.terms == terms);
            pieces.push(Piece { unknown, count, terms, is_like_first });
        }
        let (rank, params) = match atom {
            Some(atom) => ((view.terms.size(atom), view.terms.head(atom)), None),
            None => {
                let types = view.types_of_vars(context, &vars);
                // It is younger than all that there are.
                let age = MetaId(u32::MAX / 2 + self.summands.len() as u32);
                let rank = (1 + vars.len() as u32, Head::Meta(age));
                (rank, Some(types.iter().rev().map(|&ty| self.fix(ty)).collect()))
            }
        };
        self.summands.push(Summand { params, pieces, rank });
        true
    }

    /// `None` if a value of the first `own` metavariables may not stay normal once the unknowns
    /// have theirs. `model` is a sum.
    pub(super) fn finish(
        mut self,
        view: &mut RuleView,
        (context, model): (Context, TermId),
        own: usize,
    ) -> Res<Option<Script>> {
        let Some(op) = view.terms.op(model) else { return Ok(None) };
        let generics = view.resolve_all(&view.type_args(model))?;
        let bound = Vec::from_iter(MetaId::below(own).filter(|&it| view.meta(it).value != UNSET));
        let mut roots = Vec::with_capacity(bound.len());
        for &meta in &bound {
            let value = view.meta(meta).value;
            let normal = view.with_fuel(view.fuel(), |view| view.normalize(value))?;
            let Some(normal) = normal else { return Ok(None) };
            roots.push(normal);
        }
        let roots = view.resolve_all(&roots)?;
        let mut changing = FxHashSet::default();
        for part in view.terms.reachable(&roots) {
            view.tick()?;
            let is_unknown = view.terms.meta(part).is_some_and(|it| self.places.contains_key(&it));
            if is_unknown || view.terms.args(part).iter().any(|arg| changing.contains(arg)) {
                changing.insert(part);
            }
        }
        let own_unknowns = self.places.iter().filter(|(meta, _)| meta.index() < own);
        let mut values =
            Vec::from_iter(own_unknowns.map(|(&meta, &it)| (meta, Source::Unknown(it))));
        let sum = Sum { head: Head::Op(op), generics: &generics, changing: &changing };
        for (meta, root) in bound.into_iter().zip(roots) {
            let Some(source) = self.source(view, &sum, root) else { return Ok(None) };
            values.push((meta, source));
        }
        values.sort_unstable_by_key(|value| value.0);
        let ty = self.fix(view.type_of(context, model));
        let unit = view.theory.op(op).unit.map(|_| self.fix(view.join(op, model, &[])));
        let generics = generics.iter().map(|&ty| self.fix(ty)).collect();

        let mut exporter = Exporter::keeping(own, self.fixed.len());
        let fixed = exporter.export(view, &self.fixed)?;
        let (fresh, mut bindings) = (exporter.declarations(view)?, vec![None; own]);
        values.retain(|&(meta, source)| {
            let Source::Fixed(place) = source else { return true };
            bindings[meta.index()] = Some(fixed[place as usize]);
            false
        });
        let common = AnswerData { terms: exporter.terms, bindings, fresh, ..AnswerData::default() };
        let Draft { unknowns, summands, nodes, .. } = self;
        view.count_bytes(common.terms.bytes() + size_of_val(&summands[..]));
        Ok(Some(Script {
            op,
            generics,
            ty,
            unit,
            common,
            fixed,
            unknowns,
            summands,
            nodes,
            values,
        }))
    }

    /// `None` if an unknown stands under a rule or another law, or has arguments.
    fn source(&mut self, view: &mut RuleView, sum: &Sum, term: TermId) -> Option<Source> {
        if !sum.changing.contains(&term) {
            return Some(Source::Fixed(self.fix(term)));
        }
        if let Some(&known) = self.sources.get(&term) {
            return Some(known);
        }
        if let Some(&unknown) = view.terms.meta(term).and_then(|meta| self.places.get(&meta)) {
            return (view.terms.arity(term) == 0).then_some(Source::Unknown(unknown));
        }
        let (head, mut children) = (view.terms.head(term), view.terms.args(term).to_vec());
        if head == sum.head {
            let mut types = children.iter().zip(sum.generics);
            types.all(|(&a, &b)| view.equal(a, b)).then_some(())?;
            // A normal sum nests to the right.
            children.drain(..sum.generics.len());
            while let Some(rest) = children.pop_if(|last| view.terms.head(*last) == head) {
                children.extend(&view.terms.args(rest)[sum.generics.len()..]);
            }
            view.count(children.len());
        } else if view.theory.info(head).is_some_and(|it| it.law.is_some() || !it.only_moves()) {
            return None;
        }
        let child = |child| view.deeper(|view| self.source(view, sum, child));
        let children = children.into_iter().map(child).collect::<Option<_>>()?;
        let source = Source::Node(self.nodes.len());
        self.nodes.push(Node { head: (head != sum.head).then_some(head), children });
        self.sources.insert(term, source);
        Some(source)
    }
}

/// The equation's operator at its types, and the terms that have an unknown of it.
struct Sum<'s> {
    head: Head,
    generics: &'s [TermId],
    changing: &'s FxHashSet<TermId>,
}
