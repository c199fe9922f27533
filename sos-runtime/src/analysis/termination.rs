//! Proves termination with a weight or a recursive path order.
//!
//! Both look at first-order skeletons of the rules: no types, no binders, and one constant for all
//! variables. If no right side puts more than a variable for a parameter, each step on terms is
//! a step on their skeletons, so it is enough that the skeletons terminate.

use std::collections::BTreeMap;

use sos_kernel::stack::grow;
use sos_kernel::{AxiomData, Head, LiteralId, MetaId, TermId};

use super::rule_set::{RuleSet, has_unit, is_small};

/// The comparisons that the search for a path order may make, in all and for each rule.
const BASE_FUEL: usize = 20_000;
const FUEL_PER_RULE: usize = 500;
/// How often the factors of the weight are raised.
const ROUNDS: usize = 4;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Skeleton {
    Meta(MetaId),
    /// A variable, or a literal by its number in the rule.
    Atom(Option<LiteralId>),
    Op(usize, Vec<Skeleton>),
}

/// The order in which every rule decreases, or why none is known.
pub(super) fn order(set: &RuleSet) -> Result<&'static str, String> {
    if let Some(obstacle) = set.obstacle() {
        return Err(obstacle);
    }
    let mut rules = Vec::new();
    for rule in set.axioms() {
        let sides = skeleton(set, rule, rule.left).zip(skeleton(set, rule, rule.right));
        rules.push(sides.ok_or_else(|| format!("`{}` substitutes a term", rule.name))?);
    }
    let mut factors = vec![1; set.laws.ops.len()];
    let mut stuck = 0;
    for round in 0..ROUNDS {
        let failing: Vec<usize> =
            (0..rules.len()).filter(|&i| !is_heavier(&rules[i].0, &rules[i].1, &factors)).collect();
        let Some(&first) = failing.first() else {
            return Ok(if round == 0 { "by size" } else { "by a linear weight" });
        };
        stuck = if round == 0 { first } else { stuck };
        for place in failing {
            // Associativity keeps the weight only with the factor 1.
            if let Skeleton::Op(op, _) = rules[place].0
                && set.laws.ops[op].associativity.is_none()
            {
                factors[op] = (factors[op] + 1).min(round as u64 + 2);
            }
        }
    }
    // A path order respects commutativity, but neither associativity nor units.
    let respected =
        |laws: &crate::theory::shapes::OpLaws| laws.associativity.is_none() && !has_unit(laws);
    if set.laws.ops.iter().all(respected) || set.is_independent_of_laws() {
        let mut order = PathOrder::new(set, BASE_FUEL + FUEL_PER_RULE * rules.len());
        match rules.iter().position(|(left, right)| !order.greater(left, right)) {
            Some(place) => stuck = place,
            None => return Ok("by a recursive path order"),
        }
    }
    let name = &set.theory.axioms[set.rules[stuck]].name;
    Err(format!("found no order in which `{name}` and the other rules decrease"))
}

/// Whether an axiom is small, and gives its metavariables only variables for parameters.
pub(super) fn has_skeleton(set: &RuleSet, axiom: &AxiomData) -> bool {
    is_small(axiom)
        && [axiom.left, axiom.right].iter().all(|&side| skeleton(set, axiom, side).is_some())
}

/// Whether a rule decreases in the lexicographic path order with this precedence, lowest first.
pub(super) fn decreases(set: &RuleSet, precedence: &[usize], rule: &AxiomData) -> bool {
    let mut order = PathOrder::new(set, BASE_FUEL);
    for pair in precedence.windows(2) {
        order.below[pair[1]].push(pair[0]);
    }
    for (status, laws) in order.status.iter_mut().zip(&set.laws.ops) {
        *status = laws.commutativity.is_none().then_some(Status::LeftToRight);
    }
    let sides = skeleton(set, rule, rule.left).zip(skeleton(set, rule, rule.right));
    sides.is_some_and(|(left, right)| order.greater(&left, &right))
}

fn skeleton(set: &RuleSet, rule: &AxiomData, term: TermId) -> Option<Skeleton> {
    let args = rule.terms.args(term);
    match rule.terms.head(term) {
        Head::Bind(_) => skeleton(set, rule, args[0]),
        Head::Meta(meta) => {
            let is_variable = |&arg: &TermId| matches!(rule.terms.head(arg), Head::Var(_));
            args.iter().all(is_variable).then_some(Skeleton::Meta(meta))
        }
        Head::Op(op) => {
            let args = args[set.theory.signature.ops[op.index()].generics.len()..].iter();
            let args: Option<Vec<_>> = grow(|| args.map(|&arg| skeleton(set, rule, arg)).collect());
            let mut args = args?;
            if set.laws.ops[op.index()].commutativity.is_some() {
                args.sort();
            }
            Some(Skeleton::Op(op.index(), args))
        }
        Head::Literal(literal) => Some(Skeleton::Atom(Some(literal))),
        _ => Some(Skeleton::Atom(None)),
    }
}

/// Whether each instance of `left` weighs more than that of `right`.
///
/// An operator with the factor 1 weighs one more than its arguments. With a greater factor, it
/// weighs that many times as much as they do, and a constant weighs its factor.
fn is_heavier(left: &Skeleton, right: &Skeleton, factors: &[u64]) -> bool {
    // The weight when each metavariable weighs the least, 1, and the coefficient of each.
    let polynomial = |side| {
        let (mut least, mut coefficients) = (0u64, BTreeMap::<MetaId, u64>::new());
        let mut pending = vec![(side, 1u64)];
        while let Some((term, scale)) = pending.pop() {
            let mut own = scale;
            match term {
                &Skeleton::Meta(meta) => {
                    let coefficient = coefficients.entry(meta).or_default();
                    *coefficient = coefficient.checked_add(scale)?;
                }
                Skeleton::Atom(_) => {}
                Skeleton::Op(op, args) => {
                    let inner = scale.checked_mul(factors[*op])?;
                    own = if factors[*op] == 1 || args.is_empty() { inner } else { 0 };
                    pending.extend(args.iter().map(|arg| (arg, inner)));
                }
            }
            least = least.checked_add(own)?;
        }
        Some((least, coefficients))
    };
    polynomial(left).zip(polynomial(right)).is_some_and(|(left, right)| {
        left.0 > right.0 && right.1.iter().all(|(meta, count)| left.1.get(meta) >= Some(count))
    })
}

/// How two terms with one root compare their arguments.
#[derive(Clone, Copy, PartialEq)]
enum Status {
    LeftToRight,
    RightToLeft,
    Multiset,
}

enum Choice {
    Precedence(usize),
    Status(usize),
}

/// A recursive path order, whose precedence and statuses are chosen as the rules need them.
/// More precedence only makes more terms comparable, so no choice undoes an earlier result.
struct PathOrder<'a> {
    set: &'a RuleSet<'a>,
    choices: Vec<Choice>,
    /// The operators directly below each operator. Atoms are below them all.
    below: Vec<Vec<usize>>,
    status: Vec<Option<Status>>,
    fuel: usize,
}

impl<'a> PathOrder<'a> {
    fn new(set: &'a RuleSet<'a>, fuel: usize) -> Self {
        let ops = set.laws.ops.len();
        PathOrder {
            set,
            choices: Vec::new(),
            below: vec![Vec::new(); ops],
            status: vec![None; ops],
            fuel,
        }
    }

    /// Keeps the choices of `attempt` only if it succeeds.
    fn tentatively(&mut self, attempt: impl FnOnce(&mut Self) -> bool) -> bool {
        let made = self.choices.len();
        if grow(|| attempt(self)) {
            return true;
        }
        for choice in self.choices.drain(made..) {
            match choice {
                Choice::Precedence(op) => _ = self.below[op].pop(),
                Choice::Status(op) => self.status[op] = None,
            }
        }
        false
    }

    /// Puts `high` above `low`, unless `low` is above `high`.
    fn precedes(&mut self, high: usize, low: usize) -> bool {
        if self.below[high].contains(&low) {
            return true;
        }
        let (mut seen, mut pending) = (vec![false; self.below.len()], vec![low]);
        while let Some(op) = pending.pop() {
            if op == high {
                return false;
            }
            if !std::mem::replace(&mut seen[op], true) {
                pending.extend(&self.below[op]);
            }
        }
        self.below[high].push(low);
        self.choices.push(Choice::Precedence(high));
        true
    }

    fn greater(&mut self, left: &Skeleton, right: &Skeleton) -> bool {
        let (Skeleton::Op(f, args), Some(fuel)) = (left, self.fuel.checked_sub(1)) else {
            return false;
        };
        self.fuel = fuel;
        if matches!(right, Skeleton::Atom(_)) || contains(left, right) {
            return left != right;
        }
        let Skeleton::Op(g, others) = right else { return false };
        let by_root = self.tentatively(|this| {
            (if f == g { this.arguments(*f, args, others) } else { this.precedes(*f, *g) })
                && others.iter().all(|other| this.greater(left, other))
        });
        by_root || args.iter().any(|arg| self.tentatively(|this| this.greater(arg, right)))
    }

    fn arguments(&mut self, op: usize, lefts: &[Skeleton], rights: &[Skeleton]) -> bool {
        let open: &[Status] = match self.set.laws.ops[op].commutativity {
            Some(_) => &[Status::Multiset],
            None => &[Status::LeftToRight, Status::RightToLeft, Status::Multiset],
        };
        open.iter().any(|&status| {
            self.tentatively(|this| {
                if this.status[op].is_none() {
                    this.status[op] = Some(status);
                    this.choices.push(Choice::Status(op));
                }
                let mut differing = lefts.iter().zip(rights).filter(|(a, b)| a != b);
                match status {
                    _ if this.status[op] != Some(status) => false,
                    Status::LeftToRight => {
                        differing.next().is_some_and(|(a, b)| this.greater(a, b))
                    }
                    Status::RightToLeft => {
                        differing.next_back().is_some_and(|(a, b)| this.greater(a, b))
                    }
                    Status::Multiset => this.multiset(lefts, rights),
                }
            })
        })
    }

    fn multiset(&mut self, lefts: &[Skeleton], rights: &[Skeleton]) -> bool {
        let (mut lefts, mut rest): (Vec<_>, _) = (lefts.iter().collect(), Vec::new());
        for right in rights {
            match lefts.iter().position(|&left| left == right) {
                Some(place) => _ = lefts.remove(place),
                None => rest.push(right),
            }
        }
        !lefts.is_empty() && rest.iter().all(|right| lefts.iter().any(|l| self.greater(l, right)))
    }
}

fn contains(term: &Skeleton, part: &Skeleton) -> bool {
    term == part
        || matches!(term, Skeleton::Op(_, args) if grow(|| args.iter().any(|a| contains(a, part))))
}
