//! Reads a unifier off a solved state.

use super::cursor::Found;
use super::fingerprint::{fingerprint, widened};
use crate::Options;
use crate::engine::machine::{Exporter, Goal, Lane, Machine, Res, UNSET};
use crate::engine::rewrite::Relation;
use sos_kernel::{AnswerData, Cause, Hint, MetaId, ProblemData, RefutationData, TermId};

/// The fuel for normalising one value, in rations.
const RATIONS: u64 = 16;

impl Machine<'_> {
    /// The answer of a state that has no goal left, but for flexible pairs. `goals` are the
    /// problem's. `None` is an answer of the guide that its rules do not confirm.
    pub(super) fn answer(
        &mut self,
        problem: &ProblemData,
        goals: &[Goal],
        options: &Options,
    ) -> Res<Option<Found>> {
        if let Some(answer) = self.elementary_answer() {
            return Ok(Some(Found { answer, fingerprint: None, is_incomparable: true }));
        }
        let (theory, registers, own) = (self.theory, self.state.registers, self.state.own_metas);
        let bound: Vec<MetaId> =
            MetaId::below(own as usize).filter(|&meta| self.meta(meta).value != UNSET).collect();
        let values: Vec<TermId> = bound.iter().map(|&meta| self.meta(meta).value).collect();
        let mut values = self.resolve_all(&values)?;
        let mut needs_hints = false;
        if !theory.mutations.is_empty() {
            let normal = self.normal_values(&values)?;
            let is_guessed = registers.lane != Lane::Shortcuts && !self.state.mutations.is_empty();
            let is_in_doubt = if theory.exact {
                theory.diverges && is_guessed
            } else {
                self.state.open.is_empty()
            };
            if !is_in_doubt || self.confirms(&bound, &normal, goals)? {
                values = normal;
            } else if registers.lane == Lane::Shortcuts {
                return Ok(None);
            } else {
                needs_hints = options.proofs;
            }
        }

        let capacity = values.iter().map(|&value| self.terms.size(value) as usize).sum::<usize>();
        let mut exporter = Exporter::keeping(own as usize, 2 + capacity.min(self.terms.len()));
        let mut bindings = vec![None; own as usize];
        for (&meta, value) in bound.iter().zip(exporter.copy(self.terms, &values)) {
            bindings[meta.index()] = Some(value);
        }
        let mut open = self.state.open.clone();
        open.sort_unstable();
        let remaining = open
            .into_iter()
            .map(|goal| exporter.constraint(self, self.state.parked[goal as usize].goal));
        let remaining = remaining.collect::<Res<_>>()?;
        let hints = if needs_hints { self.hints(&mut exporter)? } else { Vec::new() };
        let fresh = exporter.declarations(self)?;
        let answer = AnswerData {
            terms: exporter.terms,
            bindings,
            fresh,
            remaining,
            hints,
            completion: theory.completion.clone(),
            hides_types: !theory.tells_types_apart,
            leaf: None,
        };
        let may_repeat = registers.branched;
        let answer = if may_repeat { widened(theory, problem, answer) } else { answer };
        let fingerprint = may_repeat.then(|| fingerprint(theory, problem, &answer, self.terms));
        Ok(Some(Found { answer, fingerprint, is_incomparable: !may_repeat }))
    }

    /// Copies without the branch's assumptions. Its bindings may have made a frozen node a redex.
    fn thawed(&mut self, values: &[TermId]) -> Res<Vec<TermId>> {
        if !self.state.registers.assumes {
            return Ok(values.to_vec());
        }
        let mut exporter = Exporter::keeping(self.state.metas.len(), 0);
        let copies = exporter.copy(self.terms, values);
        self.spend(exporter.terms.len() / 4)?;
        Ok(self.import(&exporter.terms, &copies, |meta| meta))
    }

    /// The normal form of each value that has one within the fuel.
    fn normal_values(&mut self, values: &[TermId]) -> Res<Vec<TermId>> {
        let values = self.thawed(values)?;
        let fuel = self.ration().saturating_mul(RATIONS);
        let normal = |&value: &TermId| {
            Ok(self.with_fuel(fuel, |this| this.normalize(value))?.unwrap_or(value))
        };
        let normal: Vec<TermId> = values.iter().map(normal).collect::<Res<_>>()?;
        self.resolve_all(&normal)
    }

    /// Whether rewriting alone shows that these values unify the goals.
    fn confirms(&mut self, metas: &[MetaId], values: &[TermId], goals: &[Goal]) -> Res<bool> {
        self.scratch(|this| {
            metas.iter().zip(values).for_each(|(&meta, &value)| this.rebind(meta, value));
            for goal in goals {
                let sides = this.resolve_all(&[goal.left, goal.right])?;
                this.state.budget.fuel = this.ration().saturating_mul(RATIONS);
                if this.compare(sides[0], sides[1])? != Relation::Equal {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }

    /// The uses of (mutate) on the path, latest first, as each rests on the later ones.
    fn hints(&mut self, exporter: &mut Exporter) -> Res<Vec<Hint>> {
        let mut hints = Vec::new();
        for mutation in self.state.mutations.clone().into_iter().rev() {
            let (rule, goal) = (&self.theory.mutations[mutation.rule as usize], mutation.goal);

            let terms = exporter.export(self, &[goal.left, goal.right])?;
            let values = exporter.export(self, &mutation.slots)?;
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
}
