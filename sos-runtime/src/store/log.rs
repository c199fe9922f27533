//! The steps that led to a state, for traces. A search that is not traced has no log.

use sos_kernel::{AxiomId, MetaId, Pair, Scene, TermId};

use super::export::Exporter;
use super::goals::Goal;
use super::{Undo, View};

/// The steps, and the bindings of one step, that are kept at most.
const MOST_STEPS: usize = 200;
const MOST_BINDINGS: usize = 32;

/// One application of a rule.
#[derive(Clone, Debug)]
pub struct StepData {
    /// The rule's name in the paper, such as `imitate`, or the shortcut's name.
    pub rule: &'static str,
    /// The axiom that it used.
    pub axiom: Option<String>,
    /// The pair that it acted on, if any, and the bindings that it made.
    pub scene: Scene,
}

/// The steps taken since the last guess.
#[derive(Debug, Default)]
pub(super) struct Log {
    steps: Vec<StepData>,
    /// The step whose bindings are still being made.
    open: Option<OpenStep>,
}

#[derive(Debug)]
struct OpenStep {
    rule: &'static str,
    axiom: Option<AxiomId>,
    exporter: Exporter,
    pairs: Vec<Pair>,
    trail: usize,
}

impl<X> View<'_, X> {
    pub(crate) fn start_log(&mut self) {
        self.state.log = Some(Box::default());
    }

    pub(crate) fn finish_log(&mut self) -> Vec<StepData> {
        self.close_step();
        self.state.log.take().map_or_else(Vec::new, |log| log.steps)
    }

    #[inline]
    pub(crate) fn is_logging(&self) -> bool {
        self.state.log.is_some()
    }

    /// Logs that a rule is about to act on a goal.
    #[inline]
    pub(crate) fn note(&mut self, rule: &'static str, goal: Goal) {
        if self.state.log.is_some() {
            self.open_step(rule, None, Some(goal));
        }
    }

    /// Forgets the last note, as its rule did not apply after all.
    #[inline]
    pub(crate) fn retract_note(&mut self) {
        if let Some(log) = &mut self.state.log {
            log.open = None;
        }
    }

    #[cold]
    pub(crate) fn open_step(
        &mut self,
        rule: &'static str,
        axiom: Option<AxiomId>,
        goal: Option<Goal>,
    ) {
        self.close_step();
        if self.state.log.as_ref().is_some_and(|log| log.steps.len() < MOST_STEPS) {
            let mut exporter = Exporter::default();
            let pairs = goal
                .and_then(|goal| self.scratch(|this| exporter.pair(this, goal)).ok())
                .into_iter()
                .collect();
            let open = OpenStep { rule, axiom, exporter, pairs, trail: self.state.trail.len() };
            self.state.log.get_or_insert_default().open = Some(open);
        }
    }

    fn close_step(&mut self) {
        let Some(open) = self.state.log.as_mut().and_then(|log| log.open.take()) else { return };
        let OpenStep { rule, axiom, mut exporter, pairs, trail } = open;
        let scene = self.scratch(|this| {
            let mut bindings = Vec::new();
            let is_term = |&meta: &MetaId| this.meta(meta).result != TermId::KIND;
            for meta in this
                .bound_since(trail)
                .into_iter()
                .filter(is_term)
                .take(MOST_BINDINGS)
                .collect::<Vec<_>>()
            {
                bindings.push((
                    exporter.meta(meta),
                    exporter.export(this, &[this.meta(meta).value])?[0],
                ));
            }
            exporter.scene(this, pairs, bindings)
        });
        if let Some(log) = &mut self.state.log {
            let axiom = axiom.map(|axiom| self.theory.data().axioms[axiom.index()].name.clone());
            log.steps.push(StepData { rule, axiom, scene: scene.unwrap_or_default() });
        }
    }

    /// The metavariables bound since the trail had this length.
    fn bound_since(&self, length: usize) -> Vec<MetaId> {
        let bound = self.state.trail[length..].iter().filter_map(|undo| match undo {
            Undo::Bind(meta) => Some(*meta),
            _ => None,
        });
        bound.collect()
    }
}
