//! Moves terms between the store and arenas of their own.

use rustc_hash::FxHashMap;
use sos_kernel::{
    Cause, ConstraintData, Head, MetaDecl, MetaId, Pair, RefutationData, Scene, TermId, Terms,
};

use super::goals::Goal;
use super::metas::Resolved;
use super::types::Context;
use super::{Res, View};

/// Copies terms out of a store, and numbers their metavariables as it meets them.
#[derive(Debug, Default)]
pub(crate) struct Exporter {
    pub(crate) terms: Terms,
    /// Metavariables below this keep their ids.
    kept: u32,
    /// The store's ids of the others.
    pub(crate) met: Vec<MetaId>,
    /// The places in `met`, once it is too long to search.
    places: FxHashMap<MetaId, u32>,
}

const SHORT_LIST: usize = 32;

impl Exporter {
    pub(crate) fn keeping(kept: usize, capacity: usize) -> Exporter {
        Exporter { kept: kept as u32, terms: Terms::with_capacity(capacity), ..Exporter::default() }
    }

    fn number(
        kept: u32,
        met: &mut Vec<MetaId>,
        places: &mut FxHashMap<MetaId, u32>,
        meta: MetaId,
    ) -> MetaId {
        if meta.0 < kept {
            return meta;
        }
        let early = met.iter().take(SHORT_LIST).position(|&known| known == meta);
        let place = early.map(|place| place as u32).unwrap_or_else(|| {
            let next = met.len() as u32;
            let place =
                if met.len() < SHORT_LIST { next } else { *places.entry(meta).or_insert(next) };
            if place == next {
                met.push(meta);
            }
            place
        });
        MetaId(kept + place)
    }

    pub(crate) fn meta(&mut self, meta: MetaId) -> MetaId {
        Self::number(self.kept, &mut self.met, &mut self.places, meta)
    }

    /// Copies terms to which all bindings have been applied.
    pub(crate) fn copy(&mut self, from: &Terms, roots: &[TermId]) -> Vec<TermId> {
        let Exporter { terms, kept, met, places } = self;
        terms.import(from, roots, |to, meta, args| {
            to.add(Head::Meta(Self::number(*kept, met, places, meta)), args)
        })
    }

    /// Applies the bindings to terms, and copies them.
    pub(crate) fn export<X>(&mut self, view: &mut View<X>, roots: &[TermId]) -> Res<Vec<TermId>> {
        let resolved = view.resolve_all(roots)?;
        Ok(self.copy(view.terms, &resolved))
    }

    /// The declarations of the metavariables met, and of those in their types.
    pub(crate) fn declarations<X>(&mut self, view: &mut View<X>) -> Res<Vec<MetaDecl>> {
        let mut declarations: Vec<MetaDecl> = Vec::with_capacity(self.met.len());
        let mut last = (TermId::KIND, TermId::KIND);
        while let Some(&meta) = self.met.get(declarations.len()) {
            let entry = view.meta(meta);
            if entry.result != last.0 {
                last = (entry.result, self.export(view, &[entry.result])?[0]);
            }
            let params =
                if entry.arity == 0 { Vec::new() } else { self.export(view, &view.params(meta))? };
            declarations.push(MetaDecl {
                name: String::new(),
                params,
                result: last.1,
                rigid: entry.rigid,
            });
        }
        Ok(declarations)
    }

    pub(crate) fn constraint<X>(&mut self, view: &mut View<X>, goal: Goal) -> Res<ConstraintData> {
        let ConstraintData { vars, ty, left, right } = view.constraint(goal);
        let sides = self.export(view, &[left, right, ty])?;
        let types: Vec<TermId> = vars.iter().map(|var| var.1).collect();
        let vars = self.export(view, &types)?.into_iter().map(|ty| (String::new(), ty)).collect();
        Ok(ConstraintData { vars, ty: sides[2], left: sides[0], right: sides[1] })
    }

    pub(crate) fn pair<X>(&mut self, view: &mut View<X>, goal: Goal) -> Res<Pair> {
        let sides = self.export(view, &[goal.left, goal.right])?;
        let depth = view.var_types(goal.context).count() as u32;
        Ok(Pair { origin: goal.origin as usize, depth, left: sides[0], right: sides[1] })
    }

    pub(crate) fn scene<X>(
        mut self,
        view: &mut View<X>,
        pairs: Vec<Pair>,
        bindings: Vec<(MetaId, TermId)>,
    ) -> Res<Scene> {
        let declarations = self.declarations(view)?;
        Ok(Scene {
            terms: self.terms,
            metas: self.met.into_iter().zip(declarations).collect(),
            pairs,
            bindings,
        })
    }
}

impl<X> View<'_, X> {
    pub(crate) fn resolve_all(&mut self, roots: &[TermId]) -> Res<Vec<TermId>> {
        let mut known = Resolved::default();
        roots.iter().map(|&root| self.resolve_with(root, &mut known)).collect()
    }

    /// A goal with its types, in the store's arena.
    pub(crate) fn constraint(&mut self, goal: Goal) -> ConstraintData {
        let mut vars: Vec<(String, TermId)> =
            self.var_types(goal.context).map(|ty| (String::new(), ty)).collect();
        vars.reverse();
        ConstraintData {
            vars,
            ty: self.type_of(goal.context, goal.left),
            left: goal.left,
            right: goal.right,
        }
    }

    /// Copies terms in, with `ids` giving the store's id for each of their metavariables.
    pub(crate) fn import(
        &mut self,
        from: &Terms,
        roots: &[TermId],
        ids: impl Fn(MetaId) -> MetaId,
    ) -> Vec<TermId> {
        self.terms.import(from, roots, |to, meta, args| to.add(Head::Meta(ids(meta)), args))
    }

    /// Declares metavariables under the next free ids.
    pub(crate) fn declare(
        &mut self,
        from: &Terms,
        metas: &[MetaDecl],
        ids: impl Fn(MetaId) -> MetaId,
    ) {
        let types: Vec<TermId> =
            metas.iter().flat_map(|m| m.params.iter().chain([&m.result])).copied().collect();
        let mut types = &self.import(from, &types, ids)[..];
        for decl in metas {
            let (params, rest) = types.split_at(decl.params.len());
            match decl.rigid {
                true => self.fresh_rigid(params, rest[0]),
                false => self.fresh(params, rest[0]),
            };
            types = &rest[1..];
        }
    }

    /// Copies constraints in, as goals whose origins are their places.
    pub(crate) fn import_goals(
        &mut self,
        from: &Terms,
        constraints: &[ConstraintData],
        ids: impl Fn(MetaId) -> MetaId,
    ) -> Vec<Goal> {
        let roots = constraints
            .iter()
            .flat_map(|c| [c.left, c.right].into_iter().chain(c.vars.iter().map(|v| v.1)));
        let mut roots = &self.import(from, &roots.collect::<Vec<_>>(), ids)[..];
        let goal = |(origin, constraint): (u32, &ConstraintData)| {
            let own;
            (own, roots) = roots.split_at(2 + constraint.vars.len());
            Goal::new(own[0], own[1], self.extend(Context::EMPTY, &own[2..]), origin)
        };
        (0..).zip(constraints).map(goal).collect()
    }

    /// The last failure, with the bindings as they stood.
    pub(crate) fn refutation(&mut self) -> RefutationData {
        let Some((cause, goal)) = self.state.failure else {
            return RefutationData {
                constraint: 0,
                cause: Cause::NoRule,
                pair: Default::default(),
            };
        };
        self.state.budget.allow(u64::MAX);
        let mut exporter = Exporter::default();
        let pair =
            exporter.pair(self, goal).and_then(|pair| exporter.scene(self, vec![pair], Vec::new()));
        RefutationData { constraint: goal.origin as usize, cause, pair: pair.unwrap_or_default() }
    }

    /// Copies without the branch's assumptions. Its bindings may have made a frozen node a redex.
    pub(crate) fn thawed(&mut self, values: &[TermId]) -> Res<Vec<TermId>> {
        if !self.state.registers.assumes {
            return Ok(values.to_vec());
        }
        let mut exporter = Exporter::keeping(self.state.metas.len(), 0);
        let copies = exporter.copy(self.terms, values);
        self.spend(exporter.terms.len() / 4)?;
        Ok(self.import(&exporter.terms, &copies, |meta| meta))
    }
}
