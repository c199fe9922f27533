//! The tables that the solver consults, read once from a theory, and the evidence that they give.

mod arenas;
mod decision;
mod draft;
mod evidence;
mod extensionality;
pub(crate) mod families;
mod frames;
mod principal;
pub(crate) mod schemas;
pub mod shapes;
mod singletons;
mod templates;
mod variants;

use std::sync::{Arc, OnceLock};

use sos_kernel::{
    AxiomId, Completion, Head, MetaId, OpDecl, OpId, Schema, SortId, TermId, Terms, TheoryData,
};

pub(crate) use self::decision::{Decision, DecisionId, DecisionTree, Leaf, Switch, Symbol};
pub use self::draft::Analysis;
pub(crate) use self::draft::Draft;
pub(crate) use self::evidence::{Confluent, Finite, Permutative, Syntactic, Terminating};
pub(crate) use self::families::Families;
pub(crate) use self::shapes::{Direction, OpLaws, Stated, StatedLaws};
use crate::outcome::StopReason;

/// Variables up to this index have a node in the base arena.
pub(crate) const SHARED_VARS: u32 = 64;

sos_kernel::id! {
    /// A place in [`Tables::rules`].
    pub(crate) struct RuleId;
    /// A place in [`Tables::mutations`].
    pub(crate) struct MutationId;
    /// A place in [`Tables::frames`].
    pub(crate) struct FrameId;
    /// A place in [`Tables::extensions`].
    pub(crate) struct ExtensionId;
}

/// A theory with everything that the solver derives from it.
#[derive(Debug)]
pub(crate) struct Tables {
    /// The declared theory, or its completion.
    data: Arc<TheoryData>,
    pub(crate) declared: Arc<TheoryData>,
    pub(crate) completion: Option<Arc<Completion>>,
    /// The start of every solver's arena: the signature's types under their own ids, and the
    /// axioms as templates, in which `Head::Meta(i)` is slot `i`.
    pub(crate) base: Terms,
    spares: arenas::Spares,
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
    pub(crate) extension_of: Vec<Option<ExtensionId>>,
    /// Those of sorts that hold themselves, which `extension_of` leaves out.
    pub(crate) lazy_extensions: Vec<(SortId, ExtensionId)>,
    /// The sorts with one value.
    pub(crate) singletons: Vec<families::singletons::Singleton>,
    /// The rules and structural laws are the whole theory, and confluent. Otherwise they only
    /// guide the search, and the paper's rules make it complete.
    exact: bool,
    /// Every axiom is a rule that promises confluence and termination.
    pub(crate) has_rules_only: bool,
    /// Some term may have no normal form.
    diverges: bool,
    /// (mutate) uses some rule in one direction only, as confluence allows.
    pub(crate) oriented: bool,
    /// Some eta rule stays a rule.
    pub(crate) has_eta_rule: bool,
    pub(crate) has_commutative: bool,
    pub(crate) has_laws: bool,
    /// Some axiom has a guard or a computed literal.
    pub(crate) has_schemas: bool,
    /// Some axiom holds at particular types only.
    pub(crate) tells_types_apart: bool,
    /// Each rule stands for itself: no law or expansion takes its place.
    pub(crate) verbatim: bool,
    /// The rules do not rewrite. They are only matched, in every way.
    pub(crate) enumerates: bool,
}

/// Facts about one node of the base arena.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Template {
    /// It has no slot and no redex, so instances can point at it.
    pub(crate) shared: bool,
    pub(crate) operators: u16,
    pub(crate) slots: u16,
}

/// What an operator's law tells the parts that do not know it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Properties {
    /// The order of its two operands makes no difference.
    pub(crate) commutative: bool,
    /// Nor does the way in which its uses nest.
    pub(crate) associative: bool,
    /// The law only moves operands, and copies or drops none but a unit. Any other law may change
    /// the root of a term with unknowns, and must solve each goal on such a term by itself.
    pub(crate) permutative: bool,
}

#[derive(Debug, Default)]
pub(crate) struct OpInfo {
    pub(crate) generics: usize,
    /// `None` for a free operator.
    pub(crate) law: Option<Properties>,
    /// The first operator of its family, if nested uses of those are read as one list.
    pub(crate) family: Option<OpId>,
    /// Its law may change the root, but every instance keeps all that is in the arguments.
    pub(crate) is_regular: bool,
    /// Nor is any instance equal to one of the arguments.
    pub(crate) never_collapses: bool,
    /// The unit of a word or a sum.
    pub(crate) unit: Option<OpId>,
    /// The inverse of a group.
    pub(crate) inverse: Option<OpId>,
    /// The unit holds on one side only, so it stays an operand, and a match must be confirmed.
    pub(crate) keeps_unit: bool,
    /// Its rules. Those of a unit come last, from `matched` on, and serve narrowing only.
    pub(crate) rules: Vec<RuleId>,
    pub(crate) matched: usize,
    decision_tree: OnceLock<Box<DecisionTree>>,
    /// It has a law, or a rule that is [wild](Tables::is_wild).
    pub(crate) is_wild: bool,
    /// Nothing rewrites at this root.
    pub(crate) stable: bool,
    /// Two terms with this root are equal exactly if their arguments are, and it binds nothing.
    pub(crate) plain: bool,
    pub(crate) binds: bool,
    /// Some use of it has a type with one value.
    pub(crate) may_collapse: bool,
    /// See [`Finite`].
    finite: bool,
    /// No step of (mutate) can change this root.
    pub(crate) immutable: bool,
    /// The extension that it is the constructor of.
    pub(crate) constructs: Option<ExtensionId>,
    /// The ways to undo it, once a search has asked.
    pub(crate) inverses: OnceLock<Vec<Inverse>>,
    /// The argument that it takes apart, if it is a destructor of an extension.
    pub(crate) principal: Option<usize>,
}

impl OpInfo {
    /// The unit, if it can be left out wherever it stands.
    #[inline]
    pub(crate) fn neutral(&self) -> Option<OpId> {
        self.unit.filter(|_| !self.keeps_unit)
    }

    #[inline]
    pub(crate) fn is_commutative(&self) -> bool {
        self.law.is_some_and(|law| law.commutative)
    }

    #[inline]
    pub(crate) fn is_associative(&self) -> bool {
        self.law.is_some_and(|law| law.associative)
    }

    /// Whether it is free, or its law is [permutative](Properties::permutative).
    #[inline]
    pub(crate) fn is_permutative(&self) -> bool {
        self.law.is_none_or(|law| law.permutative)
    }

    /// Whether no rule applies at it or takes it apart, and its law, if any, only moves operands.
    #[inline]
    pub(crate) fn only_moves(&self) -> bool {
        self.matched == 0 && self.is_permutative() && self.constructs.is_none()
    }

    /// Whether it is associative and has rules, which then apply to parts of a sum or a word.
    #[inline]
    pub(crate) fn rewrites_parts(&self) -> bool {
        self.matched > 0 && self.is_associative()
    }
}

/// An axiom in one direction, in the base arena.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) axiom: AxiomId,
    pub(crate) reversed: bool,
    pub(crate) left: TermId,
    pub(crate) right: TermId,
    pub(crate) ty: TermId,
    pub(crate) slots: Arc<[Slot]>,
    pub(crate) diverges: bool,
    /// It is the unit law of a word or a sum, and applies to the nodes as they stand.
    pub(crate) collapses: bool,
    /// It comes from a [schema](schemas), so it can be matched but not guessed.
    pub(crate) guarded: Option<Arc<Guarded>>,
}

/// What a match must still do for the rule of a schema.
#[derive(Debug)]
pub(crate) struct Guarded {
    pub(crate) schema: Arc<Schema>,
    /// The side that it gives.
    pub(crate) right: TermId,
    /// The slot for the instance of that side.
    pub(crate) result: MetaId,
    /// That of each computed literal.
    pub(crate) sorts: Vec<SortId>,
}

impl Rule {
    pub(crate) fn flipped(&self) -> Rule {
        debug_assert!(self.guarded.is_none());
        Rule { left: self.right, right: self.left, reversed: !self.reversed, ..self.clone() }
    }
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

/// Undoes an operator of one or two arguments in one of them, given the other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Inverse {
    /// The argument that it gives back. It counts the type arguments too.
    pub(crate) position: usize,
    pub(crate) op: OpId,
    /// It takes the result second, and the other argument first.
    pub(crate) is_swapped: bool,
    /// What it applies to the other argument.
    pub(crate) wrapper: Option<OpId>,
    /// The operator undoes it in turn, and so reaches every value.
    pub(crate) is_onto: bool,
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

impl Tables {
    pub(crate) fn data(&self) -> &Arc<TheoryData> {
        &self.data
    }

    pub(crate) fn decl(&self, op: OpId) -> &OpDecl {
        &self.data.signature.ops[op.index()]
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
    pub(crate) fn rule(&self, rule: RuleId) -> &Rule {
        &self.rules[rule.index()]
    }

    /// The rules that rewrite at the root `op`, in the order in which they are tried.
    #[inline]
    pub(crate) fn rules_at(&self, op: OpId) -> impl Iterator<Item = &Rule> {
        let info = self.op(op);
        info.rules[..info.matched].iter().map(|&rule| self.rule(rule))
    }

    #[inline]
    pub(crate) fn has_law(&self, head: Head) -> bool {
        self.info(head).is_some_and(|info| info.law.is_some())
    }

    /// [`OpInfo::is_permutative`] for any head.
    #[inline]
    pub(crate) fn is_permutative(&self, head: Head) -> bool {
        self.info(head).is_none_or(OpInfo::is_permutative)
    }

    /// A limit, as the fault of an axiom that kept on rewriting.
    pub(crate) fn blame(&self, axiom: AxiomId, limit: StopReason) -> StopReason {
        StopReason::Rewriting {
            rule: self.data.axioms[axiom.index()].name.clone(),
            limit: Box::new(limit),
        }
    }
}
