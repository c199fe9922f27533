//! A recursive path order that is compatible with AC (Rubio, *A fully syntactic AC-RPO*, 2002).
//!
//! Its precedence and statuses are chosen as the rules need them. A comparison has a result only
//! once all that it asks is decided, so that result holds for each total precedence that agrees.

use std::cmp::Ordering;

use sos_kernel::stack::grow;

use super::skeleton::{Sides, Skeleton};
use crate::theory::OpLaws;

/// How often a search starts again, with the rule that failed in front.
const RESTARTS: usize = 6;

/// How two terms with one root compare their arguments.
#[derive(Clone, Copy, PartialEq)]
enum Status {
    LeftToRight,
    RightToLeft,
    Multiset,
    Sum,
}

/// What keeps a comparison from its result.
enum Question {
    /// Whether the first operator is above the second.
    Precedence(usize, usize),
    Status(usize),
    OutOfFuel,
}

type Answer = Result<bool, Question>;

#[derive(Clone)]
pub(super) struct PathOrder {
    /// The operators directly below each operator. Atoms are below them all.
    below: Vec<Vec<usize>>,
    status: Vec<Option<Status>>,
    /// The comparisons that may still be made.
    pub(super) fuel: usize,
}

impl PathOrder {
    /// An order that respects these laws, but for units, and in which nothing else is decided.
    /// An operator that is only associative counts as a sum, which makes more terms equal.
    pub(super) fn new(laws: &[OpLaws], fuel: usize) -> Self {
        let status = |laws: &OpLaws| {
            let sum = laws.associativity.map(|_| Status::Sum);
            sum.or(laws.commutativity.map(|_| Status::Multiset))
        };
        let status = laws.iter().map(status).collect();
        PathOrder { below: vec![Vec::new(); laws.len()], status, fuel }
    }

    /// Decides this precedence, lowest first.
    pub(super) fn ascend(&mut self, precedence: &[usize]) {
        precedence.windows(2).for_each(|pair| self.below[pair[1]].push(pair[0]));
    }

    pub(super) fn compare_from_left(&mut self) {
        self.status.iter_mut().for_each(|it| _ = it.get_or_insert(Status::LeftToRight));
    }

    /// The sides as the order compares them: sums flat, and commutative arguments sorted.
    pub(super) fn prepare(&self, (left, right): &Sides) -> Sides {
        (self.flat(left), self.flat(right))
    }

    fn flat(&self, term: &Skeleton) -> Skeleton {
        let Skeleton::Op(op, args) = term else { return term.clone() };
        let mut args: Vec<_> = grow(|| args.iter().map(|arg| self.flat(arg)).collect());
        match self.status[*op] {
            Some(Status::Sum) => return sum(*op, args),
            Some(Status::Multiset) => args.sort(),
            _ => {}
        }
        Skeleton::Op(*op, args)
    }

    /// Decides what makes all the prepared rules decrease, or gives the place of one that does not.
    pub(super) fn orient_all(&mut self, rules: &[&Sides]) -> Result<(), usize> {
        let (start, mut places) = (self.clone(), Vec::from_iter(0..rules.len()));
        let mut first = None;
        for _ in 0..RESTARTS {
            let Some(failed) = places.iter().position(|&place| !self.orient(rules[place])) else {
                return Ok(());
            };
            first.get_or_insert(places[failed]);
            *self = PathOrder { fuel: self.fuel, ..start.clone() };
            if failed == 0 {
                break;
            }
            places[..=failed].rotate_right(1);
        }
        Err(first.unwrap_or_default())
    }

    /// Decides what makes a prepared rule decrease, or decides nothing.
    pub(super) fn orient(&mut self, rule: &Sides) -> bool {
        match self.greater(&rule.0, &rule.1) {
            Ok(holds) => holds,
            Err(Question::OutOfFuel) => false,
            Err(Question::Precedence(f, g)) => [(f, g), (g, f)].into_iter().any(|(high, low)| {
                self.below[high].push(low);
                grow(|| self.orient(rule)) || self.below[high].pop().is_none()
            }),
            Err(Question::Status(op)) => {
                [Status::LeftToRight, Status::RightToLeft, Status::Multiset].into_iter().any(|it| {
                    self.status[op] = Some(it);
                    grow(|| self.orient(rule)) || self.status[op].take().is_none()
                })
            }
        }
    }

    fn reaches(&self, high: usize, low: usize) -> bool {
        if self.below[high].is_empty() || self.below[high].contains(&low) {
            return !self.below[high].is_empty();
        }
        let (mut seen, mut pending) = (vec![false; self.below.len()], vec![high]);
        while let Some(op) = pending.pop().filter(|_| !seen[low]) {
            if !std::mem::replace(&mut seen[op], true) {
                pending.extend(&self.below[op]);
            }
        }
        seen[low]
    }

    /// For two different operators.
    fn is_above(&self, f: usize, g: usize) -> Answer {
        match self.reaches(f, g) {
            false if !self.reaches(g, f) => Err(Question::Precedence(f, g)),
            holds => Ok(holds),
        }
    }

    fn greater(&mut self, left: &Skeleton, right: &Skeleton) -> Answer {
        self.fuel = self.fuel.checked_sub(1).ok_or(Question::OutOfFuel)?;
        let Skeleton::Op(f, args) = left else { return Ok(false) };
        if matches!(right, Skeleton::Atom(_)) || left.contains(right) {
            return Ok(left != right);
        }
        let Skeleton::Op(g, others) = right else { return Ok(false) };
        if others.iter().any(|it| matches!(it, Skeleton::Meta(_)) && !left.contains(it)) {
            return Ok(false);
        }
        grow(|| {
            if f == g && self.status[*f] == Some(Status::Sum) {
                if self.sums(*f, left, right)? {
                    return Ok(true);
                }
            } else if if f == g { self.lists(*f, args, others)? } else { self.is_above(*f, *g)? } {
                return all(others, |other| self.greater(left, other));
            }
            any(args, |arg| self.greater(arg, right))
        })
    }

    fn lists(&mut self, op: usize, lefts: &[Skeleton], rights: &[Skeleton]) -> Answer {
        let mut differing = lefts.iter().zip(rights).filter(|(a, b)| a != b);
        let pair = match self.status[op] {
            _ if lefts.len() == 1 => differing.next(),
            None => return Err(Question::Status(op)),
            Some(Status::LeftToRight) => differing.next(),
            Some(Status::RightToLeft) => differing.next_back(),
            Some(_) => return self.multisets(lefts.iter().collect(), rights.iter().collect()),
        };
        pair.map_or(Ok(false), |(a, b)| self.greater(a, b))
    }

    fn multisets(&mut self, mut lefts: Vec<&Skeleton>, mut rights: Vec<&Skeleton>) -> Answer {
        rights.retain(|right| {
            lefts.iter().position(|left| left == right).map(|place| lefts.remove(place)).is_none()
        });
        Ok(!lefts.is_empty()
            && all(&rights, |right| any(&lefts, |left| self.greater(left, right)))?)
    }

    /// Two sums of `op`, by the cases of the order that are their own.
    fn sums(&mut self, op: usize, left: &Skeleton, right: &Skeleton) -> Answer {
        let (ours, theirs) = (self.operands(op, left)?, self.operands(op, right)?);
        if any(&ours.embedded, |it| Ok(it == right || self.greater(it, right)?))? {
            return Ok(true);
        }
        let (lefts, rights) = (ours.not_small(), theirs.not_small());
        if lefts != rights && !self.multisets(lefts, rights)?
            || !all(&theirs.embedded, |it| self.greater(left, it))?
        {
            return Ok(false);
        }
        // A metavariable stands for one operand or more.
        let count = |list: &[&Skeleton], meta| list.iter().filter(|&&it| it == meta).count();
        let covers =
            theirs.metas.iter().all(|&it| count(&ours.metas, it) >= count(&theirs.metas, it));
        let length = covers.then(|| left.args().len().cmp(&right.args().len()));
        Ok(length == Some(Ordering::Greater)
            || self.multisets(ours.big, theirs.big)?
            || length == Some(Ordering::Equal)
                && self.multisets(left.args().iter().collect(), right.args().iter().collect())?)
    }

    fn operands<'s>(&mut self, op: usize, term: &'s Skeleton) -> Result<Operands<'s>, Question> {
        let mut found = Operands::default();
        for (place, operand) in term.args().iter().enumerate() {
            match operand {
                Skeleton::Meta(_) => found.metas.push(operand),
                Skeleton::Op(root, _) if self.is_above(*root, op)? => found.big.push(operand),
                _ => {
                    for inner in operand.args() {
                        let fuel = self.fuel.checked_sub(term.args().len());
                        self.fuel = fuel.ok_or(Question::OutOfFuel)?;
                        let mut operands = term.args().to_vec();
                        operands[place] = inner.clone();
                        found.embedded.push(sum(op, operands));
                    }
                }
            }
        }
        Ok(found)
    }
}

/// The operands of a sum, by how their roots compare with its operator.
#[derive(Default)]
struct Operands<'s> {
    metas: Vec<&'s Skeleton>,
    big: Vec<&'s Skeleton>,
    /// The sum, with an operand that has a smaller root replaced by one of its arguments.
    embedded: Vec<Skeleton>,
}

impl<'s> Operands<'s> {
    fn not_small(&self) -> Vec<&'s Skeleton> {
        [&self.metas[..], &self.big].concat()
    }
}

fn sum(op: usize, parts: Vec<Skeleton>) -> Skeleton {
    let mut operands = Vec::new();
    for part in parts {
        match part {
            Skeleton::Op(root, inner) if root == op => operands.extend(inner),
            part => operands.push(part),
        }
    }
    operands.sort();
    Skeleton::Op(op, operands)
}

fn any<T>(items: &[T], mut test: impl FnMut(&T) -> Answer) -> Answer {
    items.iter().try_fold(false, |found, item| Ok(found || test(item)?))
}

fn all<T>(items: &[T], mut test: impl FnMut(&T) -> Answer) -> Answer {
    items.iter().try_fold(true, |holds, item| Ok(holds && test(item)?))
}

#[cfg(test)]
mod tests {
    use sos_kernel::{AxiomId, MetaId};

    use super::*;

    /// Two sums, a commutative operator, a binary one, two unary ones and two constants.
    const ARITIES: [usize; 8] = [2, 2, 2, 2, 1, 1, 0, 0];

    struct Dice(u64);

    impl Dice {
        fn below(&mut self, bound: usize) -> usize {
            self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (self.0 >> 33) as usize % bound
        }

        fn term(&mut self, depth: usize) -> Skeleton {
            let op = if depth == 0 { 6 + self.below(5) } else { self.below(12).saturating_sub(3) };
            match ARITIES.get(op) {
                Some(&arity) => {
                    Skeleton::Op(op, (0..arity).map(|_| self.term(depth - 1)).collect())
                }
                None => Skeleton::Meta(MetaId::new(op % 2)),
            }
        }
    }

    fn instance(term: &Skeleton, values: &[Skeleton]) -> Skeleton {
        match term {
            Skeleton::Meta(meta) => values[meta.index()].clone(),
            Skeleton::Op(op, args) => {
                Skeleton::Op(*op, args.iter().map(|arg| instance(arg, values)).collect())
            }
            Skeleton::Atom(_) => term.clone(),
        }
    }

    #[test]
    fn it_is_a_strict_order_that_instances_and_contexts_keep() {
        let (mut dice, mut laws, mut ordered) = (Dice(1), [OpLaws::default(); 8], 0);
        (0..3).for_each(|op| laws[op].commutativity = Some(AxiomId(0)));
        (0..2).for_each(|op| laws[op].associativity = Some(AxiomId(1)));
        for _ in 0..10_000 {
            let mut precedence = Vec::from_iter(0..ARITIES.len());
            (1..ARITIES.len()).for_each(|place| precedence.swap(place, dice.below(place + 1)));
            let mut order = PathOrder::new(&laws, usize::MAX);
            order.ascend(&precedence);
            order.compare_from_left();
            let mut greater =
                |a: &Skeleton, b: &Skeleton| order.orient(&order.prepare(&(a.clone(), b.clone())));
            let [a, b, c] = [3, 2, 2].map(|depth| dice.term(depth));
            if greater(&a, &b) {
                ordered += 1;
                assert!(!greater(&b, &a));
                assert!(!greater(&b, &c) || greater(&a, &c));
                let values = [dice.term(1), dice.term(1)];
                assert!(greater(&instance(&a, &values), &instance(&b, &values)));
                let op = dice.below(4);
                let beside = |term: &Skeleton| Skeleton::Op(op, vec![c.clone(), term.clone()]);
                assert!(greater(&beside(&a), &beside(&b)));
            }
        }
        assert!(ordered > 2_000, "{ordered}");
    }
}
