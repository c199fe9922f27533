//! Sorts the axioms into rules and general equations, and lets the laws take theirs.

use std::sync::Arc;

use smallvec::SmallVec;
use sos_kernel::{
    AxiomData, AxiomId, AxiomKind, Completion, Head, MetaDecl, OpDecl, OpId, TermId, Terms,
    TheoryData,
};
use sos_syntax::print::is_at_particular_types;

use super::schemas::runs_forward;
use super::shapes::{Direction, StatedLaws, orient};
use super::{
    Families, OpInfo, OpLaws, Properties, Rule, RuleId, SHARED_VARS, Slot, Tables, Template,
};

/// What has been proved of a theory's general equations. The default claims nothing.
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    /// Rules that say the same, if the theory needs them.
    pub completion: Option<Arc<Completion>>,
    /// Those rules are not proved confluent, so they only guide the search.
    pub is_guide: bool,
}

/// Tables in the making, from which each law takes the axioms that it builds in.
pub(crate) struct Draft {
    pub(crate) tables: Tables,
    /// For each operator, the structural axioms that are stated of it.
    pub(crate) stated: Vec<OpLaws>,
    pub(crate) families: Families,
    /// Each declared axiom, as it is written.
    pub(crate) declared: Vec<Rule>,
    /// The axioms that have a direction, and that no law has taken.
    pub(crate) rules: Vec<Rule>,
    /// The rules that a law applies by itself, and that serve narrowing only.
    pub(crate) collapsing: Vec<Rule>,
    /// The equations that no law has taken.
    pub(crate) general: Vec<AxiomId>,
    /// In a verbatim draft, a group may take the place of its rules.
    pub(crate) takes_groups: bool,
    /// Eta for functions of a sort that holds itself is taken for an extension too.
    pub(crate) expands_on_demand: bool,
}

impl Draft {
    pub(crate) fn new(declared: &Arc<TheoryData>, analysis: &Analysis) -> Draft {
        let mut tables = Tables::new(declared, analysis.completion.clone());
        // Rules that promise nothing are exact only once they have been analysed as equations.
        tables.exact =
            !analysis.is_guide && (!declared.not_confluent || tables.completion.is_some());
        let is_particular = |it| is_at_particular_types(&declared.signature, it);
        tables.tells_types_apart = declared.axioms.iter().any(is_particular);
        let (declared, theory) = (tables.read_mutations(declared), Arc::clone(&tables.data));
        let families = Families::of(&theory);
        let theory = families.rest(&theory);
        let StatedLaws { ops: stated, general } = StatedLaws::of(&theory);
        tables.has_laws = stated.iter().any(|laws| *laws != OpLaws::default());
        let mut rules = Vec::new();
        for (number, axiom) in AxiomId::all().zip(&theory.axioms) {
            tables.diverges |= axiom.written_kind() == AxiomKind::DivergingRule;
            if axiom.schema.is_some() {
                let is_rule = runs_forward(axiom) && !families.axioms.contains(&number);
                let import = || tables.import_direction(&theory, Direction::forward(number));
                rules.extend(is_rule.then(import));
            } else if (axiom.kind != AxiomKind::Equation || general.contains(&number))
                && let Some((_, _, reversed)) = orient(axiom)
            {
                let known = declared.get(number.index()).cloned();
                let forward = known.unwrap_or_else(|| tables.import_axiom(axiom, number));
                // The analysis may have marked it since it was declared.
                let forward = Rule { diverges: axiom.kind == AxiomKind::DivergingRule, ..forward };
                rules.push(if reversed { forward.flipped() } else { forward });
            }
        }
        Draft {
            tables,
            stated,
            families,
            declared,
            rules,
            collapsing: Vec::new(),
            general,
            takes_groups: false,
            expands_on_demand: false,
        }
    }

    /// A draft with these laws, and with no rule so far.
    pub(crate) fn verbatim(theory: &Arc<TheoryData>, stated: &[OpLaws]) -> Draft {
        let tables = Tables { verbatim: true, ..Tables::new(theory, None) };
        let (families, declared, rules, collapsing, general) = Default::default();
        Draft {
            tables,
            stated: stated.to_vec(),
            families,
            declared,
            rules,
            collapsing,
            general,
            takes_groups: false,
            expands_on_demand: false,
        }
    }

    pub(crate) fn describe(&mut self, op: OpId, law: Properties) {
        self.tables.ops[op.index()].law = Some(law);
        self.tables.has_laws = true;
        self.tables.has_commutative |= law.commutative;
    }

    /// Says that the rules and the laws miss some equality, and so can only guide the search.
    pub(crate) fn give_up_exactness(&mut self) {
        self.tables.exact = false;
    }

    /// `extend` gives the variants of a rule that make it coherent with the laws.
    pub(crate) fn finish(self, mut extend: impl FnMut(&mut Tables, Rule) -> Vec<Rule>) -> Tables {
        let Draft {
            mut tables, mut rules, collapsing, general, families, expands_on_demand, ..
        } = self;
        if tables.verbatim {
            // Its user draws no conclusion from normal forms that differ.
            tables.exact = true;
            tables.diverges = rules.iter().any(|rule| rule.diverges);
        } else {
            tables.exact &= general.is_empty();
            tables.find_extensions(&mut rules);
            tables.singletons.clone_from(&families.singletons);
            if expands_on_demand && tables.exact && !tables.has_singletons() {
                tables.find_lazy_extensions(&mut rules);
            }
            // A shuffle has a left side too.
            tables.exact &= !tables.has_singletons()
                || families.shuffles.is_empty() && tables.admits_singletons(&rules);
            tables.exact &= !tables.has_schemas || tables.admits_schemas(&families);
        }
        // A rule with a plain left side is cheaper to try, and needs less of its arguments.
        rules.sort_by_cached_key(|rule| tables.is_wild(rule));
        for mut rule in rules {
            // Nothing promises that a guide terminates. Fuel also lets a short proof come first.
            rule.diverges |= !tables.exact;
            extend(&mut tables, rule).into_iter().for_each(|variant| tables.add_rule(variant));
        }
        tables.ops.iter_mut().for_each(|info| info.matched = info.rules.len());
        collapsing.into_iter().for_each(|rule| tables.add_rule(Rule { collapses: true, ..rule }));
        tables.find_frames();
        tables.classify_ops();
        tables.measure_templates();
        tables.grow_large_trees();
        tables
    }

    /// Tables in which nothing rewrites. The `detours` become their mutations.
    pub(crate) fn finish_for_matching(
        self,
        detours: Vec<Rule>,
        mut extend: impl FnMut(&mut Tables, Rule) -> Vec<Rule>,
    ) -> Tables {
        let Draft { mut tables, rules, .. } = self;
        tables.enumerates = true;
        tables.classify_ops();
        for rule in rules {
            extend(&mut tables, rule).into_iter().for_each(|variant| tables.add_rule(variant));
        }
        tables.mutations = detours.into_iter().flat_map(|it| extend(&mut tables, it)).collect();
        tables.measure_templates();
        tables
    }
}

impl Tables {
    fn new(declared: &Arc<TheoryData>, completion: Option<Arc<Completion>>) -> Tables {
        let theory =
            Arc::clone(completion.as_ref().map_or(declared, |completion| &completion.theory));
        let signature = Arc::clone(&theory.signature);
        let mut base = signature.terms.clone();
        let first_var = base.len() as u32;
        for index in 0..SHARED_VARS {
            base.var(index);
        }
        let info = |op: &OpDecl| OpInfo {
            generics: op.generics.len(),
            binds: op.args.iter().any(|arg| !arg.binders.is_empty()),
            ..OpInfo::default()
        };
        Tables {
            data: theory,
            declared: Arc::clone(declared),
            completion,
            base,
            spares: Default::default(),
            templates: Vec::new(),
            first_var,
            ops: signature.ops.iter().map(info).collect(),
            rules: Vec::new(),
            mutations: Vec::new(),
            frames: Vec::new(),
            wild: Vec::new(),
            extensions: Vec::new(),
            extension_of: vec![None; signature.sorts.len()],
            lazy_extensions: Vec::new(),
            singletons: Vec::new(),
            exact: true,
            has_rules_only: false,
            diverges: false,
            oriented: false,
            has_eta_rule: false,
            has_commutative: false,
            has_laws: false,
            has_schemas: declared.has_schemas(),
            tells_types_apart: false,
            verbatim: false,
            enumerates: false,
        }
    }

    /// The paper's rules use the axioms as they are declared, even where a completion is known.
    /// Gives each axiom as it is written.
    fn read_mutations(&mut self, theory: &TheoryData) -> Vec<Rule> {
        let mut declared = Vec::new();
        // An axiom that a problem cannot reach has been emptied.
        let is_empty = |axiom: &AxiomData| axiom.left == axiom.written_right();
        self.has_rules_only = !theory.not_confluent
            && theory.axioms.iter().all(|it| it.written_kind() == AxiomKind::Rule || is_empty(it));
        for (number, axiom) in AxiomId::all().zip(&theory.axioms) {
            let forward = self.import_direction(theory, Direction::forward(number));
            if axiom.written_kind() != AxiomKind::Equation && !theory.not_confluent {
                self.mutations.push(forward.clone());
                self.oriented = true;
            } else if !is_empty(axiom) {
                let backward = match axiom.schema {
                    Some(_) => {
                        self.import_direction(theory, Direction { axiom: number, reversed: true })
                    }
                    None => forward.flipped(),
                };
                self.mutations.extend([forward.clone(), backward]);
            }
            declared.push(forward);
        }
        declared
    }

    pub(crate) fn import_axiom(&mut self, axiom: &AxiomData, number: AxiomId) -> Rule {
        let rule = self.import_rule(
            &axiom.terms,
            &axiom.metas,
            [axiom.left, axiom.right, axiom.ty],
            number,
        );
        Rule { diverges: axiom.kind == AxiomKind::DivergingRule, ..rule }
    }

    /// `parts` are the two sides and their type.
    pub(crate) fn import_rule(
        &mut self,
        from: &Terms,
        metas: &[MetaDecl],
        parts: [TermId; 3],
        number: AxiomId,
    ) -> Rule {
        let types = metas.iter().flat_map(|meta| meta.params.iter().chain([&meta.result]));
        let roots: SmallVec<[TermId; 24]> = types.chain(&parts).copied().collect();
        let copies =
            self.base.import(from, &roots, |to, slot, args| to.add(Head::Meta(slot), args));
        let mut parts = &copies[..];
        let slot = |meta: &MetaDecl| {
            let own;
            (own, parts) = parts.split_at(meta.params.len() + 1);
            Slot { params: own[..meta.params.len()].to_vec(), result: own[meta.params.len()] }
        };
        let slots = metas.iter().map(slot).collect();
        Rule {
            axiom: number,
            reversed: false,
            left: parts[0],
            right: parts[1],
            ty: parts[2],
            slots,
            diverges: false,
            collapses: false,
            guarded: None,
        }
    }

    fn add_rule(&mut self, rule: Rule) {
        if let Some(op) = self.base.op(rule.left) {
            let number = self.keep_rule(rule);
            self.ops[op.index()].rules.push(number);
        }
    }

    /// Numbers a rule, without letting it rewrite.
    pub(crate) fn keep_rule(&mut self, rule: Rule) -> RuleId {
        self.rules.push(rule);
        RuleId::new(self.rules.len() - 1)
    }

    /// Whether two types of the base arena can have the same root.
    fn may_share_sort(&self, a: TermId, b: TermId) -> bool {
        match (self.base.head(a), self.base.head(b)) {
            (Head::Sort(a), Head::Sort(b)) => a == b,
            _ => true,
        }
    }

    fn classify_ops(&mut self) {
        // Equations beside the rules void the rules' promise to terminate.
        let loops = self.diverges && self.exact;
        for op in 0..self.ops.len() {
            let result = self.decl(OpId::new(op)).result;
            let is_at_sort = |rule: &Rule| !rule.collapses && self.may_share_sort(rule.ty, result);
            let finite = !loops || !self.rules.iter().any(is_at_sort);
            let immutable = self.mutations.iter().all(|m| match self.base.head(m.left) {
                Head::Op(root) => root.index() != op,
                _ => !self.may_share_sort(m.ty, result),
            });
            let may_collapse = self.may_collapse(OpId::new(op));
            let info = &mut self.ops[op];
            info.may_collapse = may_collapse;
            info.stable = info.rules.is_empty() && info.is_permutative();
            info.plain = info.stable
                && !info.binds
                && !may_collapse
                && info.law.is_none()
                && info.constructs.is_none();
            info.finite = finite;
            info.immutable = immutable;
        }
    }

    fn measure_templates(&mut self) {
        for id in TermId::below(self.base.len()) {
            let head = self.base.head(id);
            let is_slot = matches!(head, Head::Meta(_));
            let mut template = Template {
                shared: !is_slot && self.info(head).is_none_or(|info| info.stable),
                operators: u16::from(matches!(head, Head::Op(_) | Head::Literal(_))),
                slots: u16::from(is_slot),
            };
            let generics = self.info(head).map_or(0, |info| info.generics);
            for (position, arg) in self.base.args(id).iter().enumerate() {
                let part = self.templates[arg.index()];
                template.shared &= part.shared;
                if position >= generics {
                    template.operators = template.operators.saturating_add(part.operators);
                    template.slots = template.slots.saturating_add(part.slots);
                }
            }
            self.templates.push(template);
        }
    }
}
