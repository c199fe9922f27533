//! Reads an open state, so that the search can tell whether it has anything to add.

use rustc_hash::{FxHashMap, FxHashSet};
use sos_kernel::model::{Equations, Fuel, Sides};
use sos_kernel::{AnswerData, Head, MetaId, TermId};
use xxhash_rust::xxh3::xxh3_128;

use super::{Focus, Machine};
use crate::rules::Mode;
use crate::step::RuleView;
use crate::store::{Exporter, Goal, Res, UNSET};
use crate::theory::Terminating;

/// What it costs to hash one node.
const HASHING: usize = 5;

/// A state up to the names of its unknowns, with its terms in normal form.
#[derive(Debug)]
pub(crate) struct Outline {
    /// A hash of its goals, and perhaps of the values of the problem's metavariables.
    pub(crate) hash: u128,
    /// The unknown terms in those.
    pub(crate) unknowns: Vec<MetaId>,
    /// It assumes nothing beside its goals, and so stands for all their unifiers.
    pub(crate) is_unconditional: bool,
}

fn mix(a: u128, b: u128) -> u128 {
    xxh3_128([a.to_le_bytes(), b.to_le_bytes()].as_flattened())
}

/// Hashes terms, and numbers their unknowns as it meets them.
#[derive(Default)]
struct Hasher {
    known: FxHashMap<TermId, u128>,
    names: FxHashMap<MetaId, u128>,
    unknowns: Vec<MetaId>,
}

impl Hasher {
    fn name(&mut self, view: &mut RuleView, meta: MetaId) -> Res<u128> {
        if let Some(&name) = self.names.get(&meta) {
            return Ok(name);
        }
        let (result, mut name) = (view.meta(meta).result, 0);
        if result != TermId::KIND {
            self.unknowns.push(meta);
            for ty in view.params(meta).into_iter().chain([result]) {
                name = mix(name, self.term(view, ty)?);
            }
        }
        name = mix(name, self.names.len() as u128);
        self.names.insert(meta, name);
        Ok(name)
    }

    fn term(&mut self, view: &mut RuleView, term: TermId) -> Res<u128> {
        let term = view.head(term)?;
        if let Some(&known) = self.known.get(&term) {
            return Ok(known);
        }
        view.spend(HASHING)?;
        let (tag, id) = match view.terms.head(term) {
            Head::Meta(meta) if !view.meta(meta).rigid => (0, self.name(view, meta)?),
            Head::Meta(id) => (1, id.0.into()),
            Head::Var(id) => (2, id.into()),
            Head::Op(id) => (3, id.0.into()),
            Head::Bind(id) => (4, id.into()),
            Head::Sort(id) => (5, id.0.into()),
            // On another branch, the number of a computed literal may stand for another.
            Head::Literal(id) if view.theory.has_schemas => {
                let text = format!("{id:?} {:?}", view.terms.literal(id));
                (6, xxh3_128(text.as_bytes()))
            }
            Head::Literal(id) => (6, id.0.into()),
        };
        let mut hash = mix(tag, id);
        for position in 0..view.terms.arity(term) {
            let arg = view.terms.arg(term, position);
            hash = mix(hash, view.deeper(|view| self.term(view, arg))?);
        }
        self.known.insert(term, hash);
        Ok(hash)
    }

    fn goal(&mut self, view: &mut RuleView, goal: Goal) -> Res<u128> {
        let mut hash = 0;
        for side in [goal.left, goal.right] {
            let normal = view.normalize(side)?;
            hash = mix(hash, self.term(view, normal)?);
        }
        for ty in view.var_types(goal.context).collect::<Vec<_>>() {
            view.tick()?;
            hash = mix(hash, self.term(view, ty)?);
        }
        Ok(hash)
    }
}

impl Machine {
    /// The goals that every unifier of the state solves.
    fn goals(&self) -> Vec<Goal> {
        let mut goals = self.store.open_goals();
        goals.extend(self.focused_goal());
        goals.sort_by_key(|goal| goal.origin);
        goals
    }

    /// The goals, as a model reads them.
    pub(crate) fn equations(&mut self, fuel: &mut Fuel) -> Res<Option<Equations>> {
        let goals = self.goals();
        self.view().scratch(|view| {
            let mut roots: Vec<TermId> = goals.iter().flat_map(|it| [it.left, it.right]).collect();
            // Rewriting can bring out what an operator without a meaning hides.
            if view.theory.terminating().is_some() {
                roots = roots.into_iter().map(|it| view.normalize(it)).collect::<Res<_>>()?;
            }
            let roots = view.resolve_all(&roots)?;
            let sides = goals.iter().zip(roots.chunks(2)).map(|(goal, sides)| Sides {
                depth: view.var_types(goal.context).count() as u32,
                left: sides[0],
                right: sides[1],
            });
            let (signature, is_rigid) = (&view.theory.data().signature, |it| view.meta(it).rigid);
            Ok(Equations::read(signature, view.terms, sides, &is_rigid, fuel))
        })
    }

    /// The values of the problem's metavariables so far, in normal form.
    pub(crate) fn bindings(&mut self, _: Terminating) -> Res<AnswerData> {
        let own = self.own_metas;
        self.view().scratch(|view| {
            view.spend(own)?;
            let (mut exporter, mut bindings) = (Exporter::keeping(own, 0), vec![None; own]);
            let bound: Vec<MetaId> =
                MetaId::below(own).filter(|&meta| view.meta(meta).value != UNSET).collect();
            let values: Vec<TermId> = bound.iter().map(|&meta| view.meta(meta).value).collect();
            let values = view.resolve_all(&values)?;
            let values = view.thawed(&values)?.into_iter();
            let values = values.map(|value| view.normalize(value)).collect::<Res<Vec<_>>>()?;
            for (meta, value) in bound.iter().zip(exporter.export(view, &values)?) {
                bindings[meta.index()] = Some(value);
            }
            let fresh = exporter.declarations(view)?;
            view.spend(exporter.terms.len())?;
            Ok(AnswerData { terms: exporter.terms, bindings, fresh, ..AnswerData::default() })
        })
    }

    /// `None` where the goals do not say all that is going on. The hash may be `with_bindings`.
    pub(crate) fn outline(&mut self, _: Terminating, with_bindings: bool) -> Res<Option<Outline>> {
        let (goals, own) = (self.goals(), if with_bindings { self.own_metas } else { 0 });
        self.view().spend(1 + own + goals.len())?;
        if !matches!((self.path.mode, self.path.focus), (Mode::Shortcuts(_), Focus::None))
            || goals.iter().any(|goal| goal.direct || goal.holes.is_some())
        {
            return Ok(None);
        }
        self.view().scratch(|view| {
            let (mut hasher, mut hash) = (Hasher::default(), 0);
            for &goal in &goals {
                hash = mix(hash, hasher.goal(view, goal)?);
            }
            for meta in MetaId::below(own) {
                let value = match view.meta(meta).value {
                    UNSET => hasher.name(view, meta)?,
                    value => view.normalize(value).and_then(|value| hasher.term(view, value))?,
                };
                hash = mix(!hash, value);
            }
            let is_unconditional = !view.has_assumptions();
            Ok(Some(Outline { hash, unknowns: hasher.unknowns, is_unconditional }))
        })
    }

    /// Whether each of `later` is a part of the value of one of `earlier`, under free operators
    /// alone. If so, whether there is such an operator.
    pub(crate) fn descends(&mut self, earlier: &[MetaId], later: &[MetaId]) -> Res<Option<bool>> {
        self.view().scratch(|view| {
            let (mut parts, mut pending) = (FxHashSet::default(), Vec::new());
            for &meta in earlier {
                match view.meta(meta).value {
                    UNSET => _ = parts.insert(meta),
                    value => pending.push(value),
                }
            }
            let (mut seen, mut is_smaller) = (FxHashSet::default(), false);
            while let Some(term) = pending.pop() {
                view.tick()?;
                let term = view.head(term)?;
                if view.theory.info(view.terms.head(term)).is_some_and(|info| info.plain) {
                    is_smaller = true;
                    if seen.insert(term) {
                        pending.extend(&view.terms.args(term)[view.generics(term)..]);
                    }
                }
                parts.extend(view.pattern(term).map(|pattern| pattern.meta));
            }
            Ok(later.iter().all(|meta| parts.contains(meta)).then_some(is_smaller))
        })
    }
}
