//! Reads a theory once, into the tables that the solver consults.

mod extensionality;
mod frames;
mod groups;
mod persistence;
mod rules;
mod units;

use std::sync::Arc;

use self::persistence::Persistence;
use sos_kernel::{Completion, Head, OpDecl, OpId, TermId, Terms, TheoryData};
use sos_syntax::print::is_at_particular_types;

/// Variables up to this index have a node in the base arena.
pub(crate) const SHARED_VARS: u32 = 64;

/// A theory with everything that the solver derives from it.
#[derive(Debug)]
pub struct Compiled {
    /// The declared theory, or its completion.
    theory: Arc<TheoryData>,
    pub(crate) completion: Option<Arc<Completion>>,
    /// The start of every solver's arena: the signature's types under their own ids, and the
    /// axioms as templates, in which `Head::Meta(i)` is slot `i`.
    pub(crate) base: Terms,
    pub(crate) templates: Vec<Template>,
    pub(crate) first_var: u32,
    pub(crate) ops: Vec<OpInfo>,
    /// The rules that rewrite and narrow.
    pub(crate) rules: Vec<Rule>,
    /// The directions in which (mutate) may use the axioms.
    pub(crate) mutations: Vec<Rule>,
    pub(crate) frames: Vec<Frame>,
    /// Operators whose rules can be set off by a change anywhere in their arguments.
    pub(crate) wild: Vec<OpId>,
    pub(crate) extensions: Vec<Extension>,
    /// For each sort, its entry in `extensions`.
    pub(crate) extension_of: Vec<Option<u32>>,
    /// The rules and structural laws are the whole theory, and confluent. Otherwise they only
    /// guide the search, and the paper's rules make it complete.
    pub(crate) exact: bool,
    /// Every axiom is a rule that promises confluence and termination.
    pub(crate) has_rules_only: bool,
    /// Some term may have no normal form.
    pub(crate) diverges: bool,
    /// (mutate) uses some rule in one direction only, as confluence allows.
    pub(crate) oriented: bool,
    pub(crate) has_commutative: bool,
    pub(crate) has_laws: bool,
    /// Some axiom holds at particular types only.
    pub(crate) tells_types_apart: bool,
}

/// Facts about one node of the base arena.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Template {
    /// It has no slot and no redex, so instances can point at it.
    pub(crate) shared: bool,
    pub(crate) operators: u16,
    pub(crate) slots: u16,
}

/// The structural laws that are built in for an operator.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Structure {
    #[default]
    Free,
    Commutative,
    /// Associative only.
    Word,
    /// Associative and commutative.
    Sum,
    /// The sum or the inverse of a group.
    Group(Group),
}

/// An Abelian group, or exclusive-or if there is no inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Group {
    pub(crate) plus: OpId,
    pub(crate) zero: OpId,
    pub(crate) inverse: Option<OpId>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct OpInfo {
    pub(crate) generics: usize,
    pub(crate) structure: Structure,
    /// The unit of a word or a sum.
    pub(crate) unit: Option<OpId>,
    /// Its rules. Those of a unit come last, from `matched` on, and serve narrowing only.
    pub(crate) rules: Vec<u32>,
    pub(crate) matched: usize,
    /// For a word, its rules as they were before any was extended.
    pub(crate) unextended: Vec<u32>,
    pub(crate) persistence: Option<Persistence>,
    pub(crate) most_repeats: Option<u32>,
    /// Nothing rewrites at this root.
    pub(crate) stable: bool,
    /// Two terms with this root are equal exactly if their arguments are, and it binds nothing.
    pub(crate) plain: bool,
    pub(crate) binds: bool,
    /// Every term of its sort has a head normal form. So none equals a proper subterm of itself
    /// through this root, and a sum has finitely many operands, which can be counted and cancelled.
    pub(crate) finite: bool,
    /// No step of (mutate) can change this root.
    pub(crate) immutable: bool,
    /// The extension that it is the constructor of.
    pub(crate) constructs: Option<u32>,
    /// The argument that it takes apart, if it is a destructor of an extension.
    pub(crate) principal: Option<usize>,
}

impl OpInfo {
    /// Whether it is associative and has rules, which then apply to parts of a sum or a word.
    #[inline]
    pub(crate) fn rewrites_parts(&self) -> bool {
        self.matched > 0 && matches!(self.structure, Structure::Word | Structure::Sum)
    }
}

/// An axiom in one direction, in the base arena.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) axiom: usize,
    pub(crate) reversed: bool,
    pub(crate) left: TermId,
    pub(crate) right: TermId,
    pub(crate) ty: TermId,
    pub(crate) slots: Vec<Slot>,
    pub(crate) diverges: bool,
    /// It is the unit law of a word or a sum, and applies to the nodes as they stand.
    pub(crate) collapses: bool,
}

/// A metavariable or type variable of an axiom.
#[derive(Clone, Debug)]
pub(crate) struct Slot {
    pub(crate) params: Vec<TermId>,
    pub(crate) result: TermId,
}

/// An argument of an operator at which some rule waits for one of `wants`.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub(crate) op: OpId,
    /// Counts the type arguments too.
    pub(crate) position: usize,
    pub(crate) wants: Vec<Head>,
}

/// A sort whose every value equals its constructor over its destructors.
#[derive(Clone, Debug)]
pub(crate) struct Extension {
    pub(crate) constructor: OpId,
    pub(crate) eta: Rule,
    /// The slot of `eta` that stands for the value.
    pub(crate) subject: usize,
    /// A value can be put together from terms that are not parts of it, as a function cannot.
    pub(crate) is_tuple: bool,
}

/// What has been proved of a theory's general equations. The default claims nothing.
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    /// As rules, in the direction of [`orient`](crate::laws::orient), they are convergent.
    pub orients: bool,
    /// Rules that say the same, if the theory needs them.
    pub completion: Option<Arc<Completion>>,
}

impl Compiled {
    pub fn new(declared: &Arc<TheoryData>, analysis: &Analysis) -> Compiled {
        let completion = analysis.completion.clone();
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
        let mut compiled = Compiled {
            theory,
            completion,
            base,
            templates: Vec::new(),
            first_var,
            ops: signature.ops.iter().map(info).collect(),
            rules: Vec::new(),
            mutations: Vec::new(),
            frames: Vec::new(),
            wild: Vec::new(),
            extensions: Vec::new(),
            extension_of: vec![None; signature.sorts.len()],
            exact: true,
            has_rules_only: false,
            diverges: false,
            oriented: false,
            has_commutative: false,
            has_laws: false,
            tells_types_apart: declared
                .axioms
                .iter()
                .any(|it| is_at_particular_types(&signature, it)),
        };
        let declared = compiled.read_mutations(declared);
        compiled.read_axioms(&declared, analysis.orients);
        compiled.find_frames();
        compiled.classify_ops();
        compiled.measure_templates();
        compiled
    }

    pub(crate) fn theory(&self) -> &Arc<TheoryData> {
        &self.theory
    }

    pub(crate) fn decl(&self, op: OpId) -> &OpDecl {
        &self.theory.signature.ops[op.index()]
    }

    #[inline]
    pub(crate) fn op(&self, op: OpId) -> &OpInfo {
        &self.ops[op.index()]
    }

    /// The facts about a head, if it is an operator.
    #[inline]
    pub(crate) fn info(&self, head: Head) -> Option<&OpInfo> {
        match head {
            Head::Op(op) => Some(self.op(op)),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn structure(&self, head: Head) -> Structure {
        self.info(head).map_or(Structure::Free, |info| info.structure)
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
            let (persistence, most_repeats) =
                (self.persistence(OpId::new(op)), self.most_repeats(OpId::new(op)));
            let info = &mut self.ops[op];
            (info.persistence, info.most_repeats) = (persistence, most_repeats);
            info.stable = info.rules.is_empty() && !matches!(info.structure, Structure::Group(_));
            info.plain = info.stable
                && !info.binds
                && info.structure == Structure::Free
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
