//! The minimal solutions of one homogeneous linear equation over the natural numbers.

use std::collections::BTreeSet;

use smallvec::SmallVec;

use crate::step::RuleView;
use crate::store::Res;

/// The entries other than zero, by ascending column.
pub(super) type Vector = SmallVec<[(u32, u32); 4]>;

/// Completion, after Fortenbacher: grow each vector in a column that moves its defect toward
/// zero, and drop it once it contains a solution. `admits` may refuse to grow a vector in a
/// column, if it then refuses every larger vector too.
pub(super) fn basis(
    view: &mut RuleView,
    coefficients: &[i64],
    mut admits: impl FnMut(&mut RuleView, &Vector, u32) -> Res<bool>,
) -> Res<Vec<Vector>> {
    let columns = || (0u32..).zip(coefficients.iter().copied());
    let (positive, negative): (Vec<_>, Vec<_>) = columns().partition(|column| column.1 > 0);
    let unit = |&(column, defect): &(u32, i64)| (Vector::from_slice(&[(column, 1)]), defect);
    let mut level: BTreeSet<(Vector, i64)> = positive.iter().map(unit).collect();
    let mut basis: Vec<Vector> = Vec::new();
    while !level.is_empty() {
        let mut next = BTreeSet::new();
        for (vector, defect) in &level {
            for &(column, coefficient) in if *defect > 0 { &negative } else { &positive } {
                view.hold(next.len() + basis.len())?;
                if !admits(view, vector, column)? {
                    continue;
                }
                let mut grown = vector.clone();
                match grown.binary_search_by_key(&column, |entry| entry.0) {
                    Ok(at) => grown[at].1 += 1,
                    Err(at) => grown.insert(at, (column, 1)),
                }
                view.spend(basis.len() / 8)?;
                if !basis.iter().any(|solution| contains(&grown, solution)) {
                    next.insert((grown, defect + coefficient));
                }
            }
        }
        basis.extend(next.iter().filter(|entry| entry.1 == 0).map(|entry| entry.0.clone()));
        next.retain(|entry| entry.1 != 0);
        level = next;
    }
    Ok(basis)
}

fn contains(large: &Vector, small: &Vector) -> bool {
    small
        .iter()
        .all(|&(column, count)| large.iter().any(|entry| entry.0 == column && entry.1 >= count))
}
