//! What the solver has recognised in a theory's axioms, and what each part guarantees.
//!
//! ```
//! use sos_runtime::File;
//! use sos_runtime::recognition::{Guarantee, Kind};
//!
//! let file = File::parse(
//!     "signature Records { type Field, Row; op with(Field, Row) -> Row; }
//!      theory Unordered for Records { swap: with(F, with(G, R)) = with(G, with(F, R)); }",
//! )?;
//! let parts = file.theories()[0].recognized();
//! assert_eq!((parts[0].kind(), parts[0].guarantee()), (Kind::Rows, Guarantee::FiniteSet));
//! assert_eq!(parts[0].to_string(), "rows (`with`): a finite set of unifiers");
//! # Ok::<(), sos_runtime::Error>(())
//! ```

use std::collections::BTreeSet;
use std::fmt;

use sos_kernel::OpId;

use crate::theory::{Families, Tables};

/// Some operators of a theory, and the method that the solver has for them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    kind: Kind,
    operators: Vec<String>,
    guarantee: Guarantee,
}

/// A kind of axioms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// An operator that commutes.
    Commutative,
    /// An operator that is associative, with or without a unit.
    Words,
    /// An operator that is associative and commutative, with or without a unit.
    Sums,
    /// A sum with a unit, in which equal operands cancel.
    ExclusiveOr,
    /// A sum with a unit and an inverse.
    AbelianGroup,
    /// Operators that commute with themselves or each other along one argument.
    Rows,
    /// Equations that only permute the unknowns of a term.
    Shuffles,
    /// A sum that is idempotent.
    Sets,
    /// Sets with a successor that distributes over their union.
    Levels,
    /// A Boolean algebra or a Boolean ring.
    Boolean,
    /// Types whose values all have one shape, by an eta rule.
    Extensionality,
    /// Types with one value. The operators are those values.
    Singletons,
    /// Rules that give each term finitely many variants, as those of ciphers do.
    FiniteVariants,
    /// Other rules that are confluent and terminate.
    Rules,
    /// Confluent rules, of which some may diverge.
    DivergingRules,
    /// Axioms that are not known to be laws and confluent rules. The paper's procedure runs on them.
    Equations,
    /// Rows whose fields commute only if their labels are different literals.
    ScopedRows,
    /// Rules with guards or computed literals.
    Schemas,
}

/// How a search with enough steps ends on problems whose unknowns have no parameters, over constants and the
/// operators of one part. In every case, unifiers unify and `complete` is a theorem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Guarantee {
    /// It ends `complete`, and the minimal set has one unifier or none.
    MostGeneral,
    /// It ends `complete`.
    FiniteSet,
    /// Each unifier is covered in time, but the search may not end.
    FairStream,
    /// Where each label is a literal, it ends `complete` with one unifier or none.
    MostGeneralOnLiterals,
    /// It rewrites where the operands are literals. It waits for one that is unknown, and stops if
    /// none comes.
    Waits,
}

impl Part {
    /// What was recognised.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The operators that have the law, or the rules.
    pub fn operators(&self) -> impl ExactSizeIterator<Item = &str> {
        self.operators.iter().map(String::as_str)
    }

    /// What follows from it.
    pub fn guarantee(&self) -> Guarantee {
        self.guarantee
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Kind::Commutative => "commutativity",
            Kind::Words => "words",
            Kind::Sums => "sums",
            Kind::ExclusiveOr => "exclusive-or",
            Kind::AbelianGroup => "an Abelian group",
            Kind::Rows => "rows",
            Kind::Shuffles => "shuffles",
            Kind::Sets => "sets",
            Kind::Levels => "levels",
            Kind::Boolean => "a Boolean algebra",
            Kind::Extensionality => "extensionality",
            Kind::Singletons => "types with one value",
            Kind::FiniteVariants => "rules with finitely many variants",
            Kind::Rules => "convergent rules",
            Kind::DivergingRules => "rules that may diverge",
            Kind::Equations => "plain equations",
            Kind::ScopedRows => "rows with scoped labels",
            Kind::Schemas => "rules on literals",
        })
    }
}

impl fmt::Display for Guarantee {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Guarantee::MostGeneral => "one most general unifier, or none",
            Guarantee::FiniteSet => "a finite set of unifiers",
            Guarantee::FairStream => "a fair stream of unifiers, which may not end",
            Guarantee::MostGeneralOnLiterals => {
                "one most general unifier, or none, for literal labels"
            }
            Guarantee::Waits => "a constraint waits for an operand that is unknown",
        })
    }
}

/// One line, with at most eight operators.
impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut names: Vec<String> = self.operators().take(8).map(|it| format!("`{it}`")).collect();
        names.extend(
            (self.operators.len() > 8).then(|| format!("and {} more", self.operators.len() - 8)),
        );
        write!(f, "{} ({}): {}", self.kind, names.join(", "), self.guarantee)
    }
}

pub(super) fn parts(tables: &Tables) -> Vec<Part> {
    use Guarantee::{FairStream, FiniteSet, MostGeneral};
    let mut parts = Vec::new();
    let mut add = |kind, ops: &mut dyn Iterator<Item = OpId>, guarantee| {
        let ops: Vec<OpId> = ops.collect();
        // A rule may apply to the terms of a law, or unfold them for ever.
        let is_alone = |&op: &OpId| tables.op(op).matched == 0 && tables.finite(op).is_some();
        let holds =
            matches!(kind, Kind::FiniteVariants | Kind::Schemas) || ops.iter().all(is_alone);
        let operators: Vec<String> = ops.iter().map(|&op| tables.decl(op).name.clone()).collect();
        let guarantee = if holds { guarantee } else { FairStream };
        parts.extend((!ops.is_empty()).then_some(Part { kind, operators, guarantee }));
    };
    if !tables.is_exact() {
        let sides = tables.mutations.iter().filter_map(|rule| tables.base.op(rule.left));
        add(Kind::Equations, &mut sides.collect::<BTreeSet<_>>().into_iter(), FairStream);
        return parts;
    }
    let families = Families::of(tables.data());
    let all = || OpId::below(tables.ops.len());
    for op in all().filter(|op| !families.operators.contains(op)) {
        let info = tables.op(op);
        let (kind, guarantee) = match (info.is_associative(), info.is_commutative()) {
            (true, _) if !info.is_permutative() && info.inverse.is_some() => {
                (Kind::AbelianGroup, MostGeneral)
            }
            (true, _) if !info.is_permutative() => (Kind::ExclusiveOr, MostGeneral),
            (true, true) => (Kind::Sums, FiniteSet),
            (true, false) => (Kind::Words, FairStream),
            (false, true) => (Kind::Commutative, FiniteSet),
            (false, false) => continue,
        };
        add(kind, &mut [op].into_iter().chain(info.inverse), guarantee);
    }
    for algebra in &families.algebras {
        add(Kind::Boolean, &mut algebra.operators.iter().copied(), MostGeneral);
    }
    for sets in &families.sets {
        let kind = if sets.successor.is_some() { Kind::Levels } else { Kind::Sets };
        let is_finite = sets.successor.is_none() || sets.is_cumulative();
        add(kind, &mut sets.operators(), if is_finite { FiniteSet } else { FairStream });
    }
    for rows in &families.rows {
        if rows.label.is_some() {
            add(
                Kind::ScopedRows,
                &mut rows.tails.keys().copied(),
                Guarantee::MostGeneralOnLiterals,
            );
            continue;
        }
        let is_finite = rows.is_multiset() || rows.tails.keys().all(|&op| !rows.commute(op, op));
        add(
            Kind::Rows,
            &mut rows.tails.keys().copied(),
            if is_finite { FiniteSet } else { FairStream },
        );
    }
    add(Kind::Shuffles, &mut families.shuffles.iter().map(|it| it.op), FairStream);
    add(Kind::Extensionality, &mut tables.extensions.iter().map(|it| it.constructor), MostGeneral);
    add(Kind::Singletons, &mut tables.singletons.iter().map(|it| it.value), MostGeneral);
    let bounded = tables.with_finite_variants();
    add(Kind::FiniteVariants, &mut bounded.iter().copied(), FiniteSet);
    let has_rule =
        |op: &OpId, is_schema| tables.rules_at(*op).any(|it| it.guarded.is_some() == is_schema);
    add(Kind::Schemas, &mut all().filter(|op| has_rule(op, true)), Guarantee::Waits);
    let mut others = all().filter(|op| has_rule(op, false) && !bounded.contains(op));
    add(
        if tables.may_diverge() { Kind::DivergingRules } else { Kind::Rules },
        &mut others,
        FairStream,
    );
    parts
}
