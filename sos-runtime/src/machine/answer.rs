//! Reads a unifier off a solved state.

use sos_kernel::{AnswerData, Hint, MetaId, TermId};

use super::Machine;
use crate::rewrite::Relation;
use crate::rules::{Mode, Mutation};
use crate::step::RuleView;
use crate::store::{Exporter, Goal, Res, UNSET};

/// The fuel for normalising one value, as a multiple of that for one state.
const FUEL_FACTOR: u64 = 16;
/// A value without a normal form must not use up the search's limits after a long evaluation.
const MOST_FUEL: u64 = 1 << 17;

/// A value that leads through more bindings is taken for open.
const MOST_LINKS: usize = 64;

impl Machine {
    /// Whether the state has siblings or cousins, whose answers may repeat its own or be more general.
    pub(crate) fn has_rivals(&self) -> bool {
        self.path.has_branched && !self.has_incomparable_answers()
    }

    /// Keeps the values of those metavariables that are bound here to a term without unknowns.
    pub(crate) fn retain_closed(&mut self, bindings: &mut [Option<TermId>]) {
        let mut view = self.view();
        for (meta, binding) in MetaId::all().zip(bindings) {
            let value = view.meta(meta).value;
            binding.take_if(|_| value == UNSET || view.may_have_unknowns(value, MOST_LINKS));
        }
    }

    /// The answer of a state that has no goal left, but for flexible pairs. `goals` are the
    /// problem's. `None` is an answer of the guide that its rules do not confirm.
    pub(crate) fn answer(&mut self, goals: &[Goal], wants_hints: bool) -> Res<Option<AnswerData>> {
        let (path, own, open) = (self.path, self.own_metas, self.store.open_goals());
        let own_fuel = self.fuel().saturating_mul(FUEL_FACTOR);
        // To confirm an answer, the rewriter may have to repeat all the evaluator's steps.
        let fuel = own_fuel.saturating_mul(1 << std::mem::take(&mut self.store.budget().mileage));
        let closed = self.closed.clone();
        let (mut view, guessed, subsets) = self.parts();
        if let Some(subsets) = subsets.last_mut().filter(|_| path.listing.writes_answers) {
            let mut answer = subsets.answer(&mut view)?;
            answer.completion.clone_from(&view.theory.completion);
            answer.hides_types = !view.theory.tells_types_apart;
            return Ok(Some(answer));
        }
        let (theory, is_guided) = (view.theory, matches!(path.mode, Mode::Shortcuts(_)));
        let view = &mut view;
        let known = |meta: MetaId| closed.as_ref().and_then(|it| it.bindings[meta.index()]);
        let is_new = |&meta: &MetaId| view.meta(meta).value != UNSET && known(meta).is_none();
        let bound: Vec<MetaId> = MetaId::below(own).filter(is_new).collect();
        let values: Vec<TermId> = bound.iter().map(|&meta| view.meta(meta).value).collect();
        let mut values = view.resolve_all(&values)?;
        let mut needs_hints = false;
        if !theory.mutations.is_empty() {
            let normal = normal_values(view, &values, own_fuel.min(MOST_FUEL))?;
            let is_guessed = !is_guided && !guessed.mutations.is_empty();
            let is_in_doubt = if theory.is_exact() {
                theory.may_diverge() && is_guessed
            } else {
                open.is_empty()
            };
            if !is_in_doubt || confirms(view, &bound, &normal, goals, fuel)? {
                values = normal;
            } else if is_guided {
                return Ok(None);
            } else {
                needs_hints = wants_hints;
            }
        }

        let capacity = values.iter().map(|&value| view.terms.size(value) as usize).sum::<usize>();
        let mut exporter = Exporter::keeping(own, 2 + capacity.min(view.terms.len()));
        let mut bindings = vec![None; own];
        for (&meta, value) in bound.iter().zip(exporter.copy(view.terms, &values)) {
            bindings[meta.index()] = Some(value);
        }
        if let Some(closed) = &closed {
            let (metas, values): (Vec<_>, Vec<_>) =
                MetaId::below(own).filter_map(|meta| Some((meta, known(meta)?))).unzip();
            let before = exporter.terms.len();
            for (meta, value) in metas.iter().zip(exporter.copy(&closed.terms, &values)) {
                bindings[meta.index()] = Some(value);
            }
            view.spend((exporter.terms.len() - before) / 4)?;
        }
        let remaining = open.into_iter().map(|goal| exporter.constraint(view, goal));
        let remaining = remaining.collect::<Res<_>>()?;
        let hints =
            if needs_hints { hints(view, &guessed.mutations, &mut exporter)? } else { Vec::new() };
        // A hint cites a declared axiom, which a completion may have emptied.
        let completion = theory.completion.clone().filter(|_| hints.is_empty());
        let fresh = exporter.declarations(view)?;
        Ok(Some(AnswerData {
            terms: exporter.terms,
            bindings,
            fresh,
            remaining,
            hints,
            proof: None,
            completion,
            hides_types: !theory.tells_types_apart,
            leaf: None,
        }))
    }
}

/// The normal form of each value that has one within the fuel.
fn normal_values(view: &mut RuleView, values: &[TermId], fuel: u64) -> Res<Vec<TermId>> {
    let values = view.thawed(values)?;

    let normal =
        |&value: &TermId| Ok(view.with_fuel(fuel, |view| view.normalize(value))?.unwrap_or(value));
    let normal: Vec<TermId> = values.iter().map(normal).collect::<Res<_>>()?;
    view.resolve_all(&normal)
}

/// Whether rewriting alone shows that these values unify the goals.
fn confirms(
    view: &mut RuleView,
    metas: &[MetaId],
    values: &[TermId],
    goals: &[Goal],
    fuel: u64,
) -> Res<bool> {
    view.scratch(|view| {
        metas.iter().zip(values).for_each(|(&meta, &value)| view.rebind(meta, value));
        for goal in goals {
            let sides = view.collapsed_sides(*goal)?;
            let sides = view.resolve_all(&sides)?;
            // The evaluator unifies types, which a confirmation must leave as they are.
            let goal = goal.child(sides[0], sides[1]);
            let may_evaluate = view.is_hot() && !view.has_unknown_types(&sides);
            let is_equal = view.with_fuel(fuel, |view| {
                Ok(may_evaluate && view.evaluates_alike(goal)?
                    || view.compare(goal.left, goal.right)? == Relation::Equal)
            })?;
            if is_equal != Some(true) {
                return Ok(false);
            }
        }
        Ok(true)
    })
}

/// The uses of (mutate) on the path, latest first, as each rests on the later ones.
fn hints(view: &mut RuleView, mutations: &[Mutation], exporter: &mut Exporter) -> Res<Vec<Hint>> {
    let mut hints = Vec::new();
    for mutation in mutations.iter().rev() {
        let (rule, goal) = (&view.theory.mutations[mutation.rule.index()], mutation.goal);
        let terms = exporter.export(view, &[goal.left, goal.right])?;
        let values = exporter.export(view, &mutation.slots)?;
        hints.push(Hint {
            left: terms[0],
            right: terms[1],
            axiom: rule.axiom,
            reversed: rule.reversed,
            values,
        });
    }
    Ok(hints)
}
