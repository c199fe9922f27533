//! The axioms that a prover follows, and the rewriter's tables for them.

use std::sync::{Arc, OnceLock};

use sos_kernel::{AxiomData, AxiomId, AxiomKind, TheoryData};

use crate::laws::Compiled;
use crate::theory::schemas::{is_table, runs_forward};
use crate::theory::shapes::orient;
use crate::theory::{Direction, Draft, Families, OpLaws, Rule, StatedLaws};

/// Rules modulo laws. Each table is made when it is first needed.
#[derive(Debug)]
pub struct System {
    pub(super) theory: Arc<TheoryData>,
    pub(super) laws: Vec<OpLaws>,
    families: Families,
    pub(super) has_laws: bool,
    /// Some rule looks into a sum, and so takes it apart in the order of the rewriter.
    pub(super) matches_sums: bool,
    /// Groups have proof steps of their own, in place of their rules.
    takes_groups: bool,
    pub(super) rules: Vec<Direction>,
    /// The other readings of general equations, which only a search uses.
    pub(super) detours: Vec<Direction>,
    matching: OnceLock<Arc<Compiled>>,
    reducing: OnceLock<Arc<Compiled>>,
}

impl System {
    /// The `=>` rules, and each general equation as a detour both ways. With `orients`, one that
    /// has a direction is a rule that way, and laws take the place of the families.
    pub(crate) fn of(theory: &Arc<TheoryData>, orients: bool) -> System {
        let families = if orients { Families::of(theory) } else { Families::default() };
        let rest = families.rest(theory);
        let StatedLaws { ops, general } = StatedLaws::of(&rest);
        let is_rule = |&axiom: &AxiomId| rest.axioms[axiom].kind != AxiomKind::Equation;
        let mut rules: Vec<_> =
            AxiomId::below(theory.axioms.len()).filter(is_rule).map(Direction::forward).collect();
        let mut detours = Vec::new();
        for axiom in general {
            let way = orients.then(|| orient(&theory.axioms[axiom])).flatten().map(|it| it.2);
            for reversed in [false, true] {
                let list = if way == Some(reversed) { &mut rules } else { &mut detours };
                list.push(Direction { axiom, reversed });
            }
        }
        for (axiom, data, _) in theory.schemas().filter(|it| !families.axioms.contains(&it.0)) {
            let forward = if runs_forward(data) { &mut rules } else { &mut detours };
            forward.push(Direction::forward(axiom));
            let is_equation = data.written_kind() == AxiomKind::Equation;
            // Backwards, a table would match each literal and have no operands to compute it from.
            let is_of_use = is_equation && !is_table(theory, axiom);
            detours.extend(is_of_use.then_some(Direction { axiom, reversed: true }));
        }
        for Direction { axiom, .. } in families.singletons.iter().map(|it| it.axiom) {
            detours.extend([false, true].map(|reversed| Direction { axiom, reversed }));
        }
        // The order in which the solver tries them.
        rules.sort_by_key(|rule| rule.axiom);
        let system = System::new(theory, ops, rules, detours);
        System { has_laws: system.has_laws || !families.operators.is_empty(), families, ..system }
    }

    /// The system for the proofs of unifiers. A detour cannot match modulo a group.
    pub(super) fn for_unifiers(theory: &Arc<TheoryData>) -> System {
        let system = System::of(theory, true);
        System { takes_groups: system.detours.is_empty(), ..system }
    }

    pub(super) fn new(
        theory: &Arc<TheoryData>,
        laws: Vec<OpLaws>,
        rules: Vec<Direction>,
        detours: Vec<Direction>,
    ) -> System {
        let has_laws = laws.iter().any(|laws| *laws != OpLaws::default());
        let matches_sums = rules.iter().any(|&Direction { axiom, reversed }| {
            let AxiomData { terms, left, right, .. } = &theory.axioms[axiom];
            let parts = terms.reachable(&[*if reversed { right } else { left }]).into_iter();
            let mut laws = parts.filter_map(|part| Some(laws[terms.op(part)?.index()]));
            laws.any(|laws| laws.commutativity.and(laws.associativity).is_some())
        });
        let (matching, reducing) = Default::default();
        System {
            theory: Arc::clone(theory),
            laws,
            families: Families::default(),
            has_laws,
            matches_sums,
            takes_groups: false,
            rules,
            detours,
            matching,
            reducing,
        }
    }

    pub(super) fn has_singletons(&self) -> bool {
        !self.families.singletons.is_empty()
    }

    pub(super) fn matching(&self) -> &Arc<Compiled> {
        self.matching.get_or_init(|| {
            let mut draft = self.draft();
            let mut detours = self.import(&mut draft, &self.detours);
            // Such a side as `M[N]` would match any term, to no purpose.
            let base = &draft.tables.base;
            detours.retain(|rule| base.meta(rule.left).is_none() || base.arity(rule.left) == 0);
            // A law may put in the value of a slot before those in its arguments have one.
            let nests = |part| {
                base.meta(part).is_some() && base.args(part).iter().any(|&arg| base.has_metas(arg))
            };
            detours.retain(|rule| {
                !self.has_laws || !base.reachable(&[rule.left]).into_iter().any(nests)
            });
            Arc::new(Compiled::for_matching(draft, detours))
        })
    }

    pub(super) fn reducing(&self) -> &Arc<Compiled> {
        self.reducing.get_or_init(|| Arc::new(Compiled::for_reducing(self.draft())))
    }

    fn draft(&self) -> Draft {
        let mut draft = Draft::verbatim(&self.theory, &self.laws);
        draft.families = self.families.clone();
        draft.takes_groups = self.takes_groups;
        draft.rules = self.import(&mut draft, &self.rules);
        draft
    }

    fn import(&self, draft: &mut Draft, directions: &[Direction]) -> Vec<Rule> {
        directions.iter().map(|&it| draft.tables.import_direction(&self.theory, it)).collect()
    }
}
