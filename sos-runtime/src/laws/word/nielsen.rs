//! Refutes systems of word equations, by counting letters and by Nielsen's transformations.
//!
//! Where no unknown occurs more than twice, those lead to finitely many systems, so a search that
//! stays among solvable ones ends whenever the set of unifiers is finite.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashSet;

/// The systems that one test may visit, and the most symbols in one of them.
const MOST_SYSTEMS: usize = 400;
const LONGEST: usize = 64;

/// A word of unknowns, which are negative, and letters.
pub(super) type Word = Vec<i32>;
pub(super) type Equation = [Word; 2];

/// False only if the system has no solution. Unknowns can be empty if there is a unit.
pub(super) fn may_be_solvable(system: Vec<Equation>, has_unit: bool, work: &mut usize) -> bool {
    let mut pending = VecDeque::from_iter(simplified(system, has_unit));
    let mut seen = FxHashSet::from_iter(pending.clone());
    while let Some(system) = pending.pop_front() {
        let length: usize = system.iter().flatten().map(Vec::len).sum();
        *work += length;
        if length == 0 || length > LONGEST || seen.len() > MOST_SYSTEMS {
            return true;
        }
        let next = successors(&system, has_unit).filter_map(|next| simplified(next, has_unit));
        pending.extend(next.filter(|next| seen.insert(next.clone())));
    }
    false
}

/// The systems that Levi's lemma leads to at the start of the first equation.
fn successors(system: &[Equation], has_unit: bool) -> impl Iterator<Item = Vec<Equation>> {
    let [left, right] = system[0].each_ref().map(|side| side.first().copied());
    let facing = [(left, right), (right, left)].into_iter();
    let facing = facing.filter_map(|(own, other)| Some((own.filter(|&own| own < 0)?, other)));
    facing.flat_map(move |(unknown, other)| {
        let shortest = if has_unit { Some(Word::new()) } else { other.map(|other| vec![other]) };
        let values = shortest.into_iter().chain(other.map(|other| vec![other, unknown]));
        values.map(move |value| {
            let expand =
                |&symbol: &i32| if symbol == unknown { value.clone() } else { vec![symbol] };
            let put = |side: &Word| side.iter().flat_map(expand).collect();
            system.iter().map(|sides| sides.each_ref().map(put)).collect()
        })
    })
}

/// The same system with its equations cut as short as their lengths show, shortest first.
/// `None` if it is seen to have no solution.
fn simplified(mut pending: Vec<Equation>, has_unit: bool) -> Option<Vec<Equation>> {
    let mut system = Vec::new();
    while let Some([mut left, mut right]) = pending.pop() {
        if left == right {
            continue;
        }
        if !may_balance(&left, &right, has_unit) {
            return None;
        }
        let back = || even_prefix(left.iter().rev(), right.iter().rev());
        let front = even_prefix(left.iter(), right.iter()).map(|length| (length, length));
        let cut =
            front.or_else(|| back().map(|length| (left.len() - length, right.len() - length)));
        match cut.filter(|&cut| cut != (left.len(), right.len())) {
            Some((i, j)) => {
                pending.extend([[left.split_off(i), right.split_off(j)], [left, right]])
            }
            None => system.push([left, right]),
        }
    }
    system.sort_by(|a, b| (a[0].len() + a[1].len(), a).cmp(&(b[0].len() + b[1].len(), b)));
    system.dedup();
    Some(system)
}

/// The length of the shortest prefixes that have the same unknowns, and so are equally long in
/// every instance.
fn even_prefix<'a>(
    left: impl Iterator<Item = &'a i32>,
    right: impl Iterator<Item = &'a i32>,
) -> Option<usize> {
    let mut surplus = BTreeMap::<i32, i32>::new();
    let last = left.zip(right).position(|(&a, &b)| {
        *surplus.entry(a.min(0)).or_default() += 1;
        *surplus.entry(b.min(0)).or_default() -= 1;
        surplus.values().all(|&count| count == 0)
    });
    Some(last? + 1)
}

/// Whether the sides can have the same length, and each letter equally often.
fn may_balance(left: &[i32], right: &[i32], has_unit: bool) -> bool {
    let mut surplus = BTreeMap::<i32, i32>::new();
    left.iter().for_each(|&symbol| *surplus.entry(symbol).or_default() += 1);
    right.iter().for_each(|&symbol| *surplus.entry(symbol).or_default() -= 1);
    let unknowns: Vec<i32> = surplus.range(..0).map(|entry| *entry.1).filter(|&n| n != 0).collect();
    (has_unit || is_combination(&unknowns, -surplus.values().sum::<i32>()))
        && surplus.range(0..).all(|(_, &count)| is_combination(&unknowns, -count))
}

/// Whether `total` is a sum of these numbers, each taken any number of times.
fn is_combination(numbers: &[i32], total: i32) -> bool {
    if numbers.iter().any(|&n| n > 0) && numbers.iter().any(|&n| n < 0) {
        return (2..=numbers[0].abs())
            .all(|d| total % d == 0 || numbers.iter().any(|n| n % d != 0));
    }
    let mut reached = vec![true];
    for sum in 1..=total.unsigned_abs() as usize {
        let steps = numbers.iter().filter(|n| n.signum() == total.signum());
        let mut earlier = steps.filter_map(|n| sum.checked_sub(n.unsigned_abs() as usize));
        let is_reached = earlier.any(|earlier| reached[earlier]);
        reached.push(is_reached);
    }
    reached[reached.len() - 1]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every word up to this length over these symbols.
    fn words(symbols: &[i32], longest: usize) -> Vec<Word> {
        let mut all = vec![Word::new()];
        for next in 0.. {
            let word = all[next].clone();
            if word.len() == longest {
                break;
            }
            all.extend(symbols.iter().map(|&symbol| [&word[..], &[symbol]].concat()));
        }
        all
    }

    #[test]
    fn no_small_equation_with_a_small_solution_is_refuted() {
        let (sides, values) = (words(&[-2, -1, 0, 1], 4), words(&[0, 1], 2));
        let mut refuted = 0;
        for (left, right) in sides.iter().flat_map(|a| sides.iter().map(move |b| (a, b))).step_by(7)
        {
            for has_unit in [false, true] {
                if may_be_solvable(vec![[left.clone(), right.clone()]], has_unit, &mut 0) {
                    continue;
                }
                refuted += 1;
                let values = &values[usize::from(!has_unit)..];
                for (x, y) in values.iter().flat_map(|x| values.iter().map(move |y| (x, y))) {
                    let value = |&symbol: &i32| match symbol {
                        -1 => x.clone(),
                        -2 => y.clone(),
                        letter => vec![letter],
                    };
                    assert!(
                        left.iter().flat_map(value).ne(right.iter().flat_map(value)),
                        "{left:?} {right:?}"
                    );
                }
            }
        }
        assert!(refuted > 10_000);
    }
}
