//! Shows that polynomials have no common root, by divisibility, signs, elimination and cases.

use super::{Carrier, Fuel, Polynomial};

/// `Some(true)` only if no values of the carrier make every polynomial zero.
pub(super) fn has_no_root(
    system: Vec<Polynomial>,
    carrier: Carrier,
    fuel: &mut Fuel,
) -> Option<bool> {
    let mut cases = vec![system];
    while let Some(mut system) = cases.pop() {
        fuel.spend(system.iter().map(|it| 8 + it.terms().count()).sum())?;
        system.retain(|polynomial| !polynomial.is_zero());
        let is_never_zero = |polynomial: &Polynomial| is_never_zero(polynomial, carrier);
        if system.iter().any(is_never_zero) {
            continue;
        }
        let derived = eliminated(system.clone(), carrier, fuel)?;
        if derived.iter().any(is_never_zero) {
            continue;
        }
        let bounded = system.iter().chain(&derived).find_map(bounded_variable);
        let Some(variable) = bounded.filter(|_| carrier == Carrier::Naturals) else {
            return Some(false);
        };
        // A natural number is a successor or zero.
        for value in [Polynomial::new([(1, &[][..]), (1, &[variable])])?, Polynomial::default()] {
            let case = system.iter().map(|it| substituted(it, variable, &value, fuel));
            cases.push(case.collect::<Option<_>>()?);
        }
    }
    Some(true)
}

fn varying(polynomial: &Polynomial) -> impl Iterator<Item = (i64, &[u32])> + Clone {
    polynomial.terms().filter(|term| !term.1.is_empty())
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

fn is_never_zero(polynomial: &Polynomial, carrier: Carrier) -> bool {
    let constant = polynomial.coefficient(&[]);
    let modulus = if let Carrier::Modulo(modulus) = carrier { modulus.into() } else { 0 };
    let divisor = varying(polynomial).fold(modulus, |all, term| gcd(all, term.0.unsigned_abs()));
    let has_one_sign = varying(polynomial).all(|term| term.0.signum() == constant.signum());
    gcd(divisor, constant.unsigned_abs()) != divisor
        || (carrier == Carrier::Naturals && constant != 0 && has_one_sign)
}

/// Combinations of the polynomials, by Euclid's algorithm on one monomial after another.
fn eliminated(
    mut rows: Vec<Polynomial>,
    carrier: Carrier,
    fuel: &mut Fuel,
) -> Option<Vec<Polynomial>> {
    for done in 0..rows.len() {
        let Some((_, pivot)) = varying(&rows[done]).next() else { continue };
        let pivot = pivot.to_vec();
        for other in done + 1..rows.len() {
            fuel.spend(1)?;
            while rows[other].coefficient(&pivot) != 0 {
                let (own, next) = (rows[done].coefficient(&pivot), rows[other].coefficient(&pivot));
                let times = own.checked_div(next)?.checked_neg()?;
                rows[done] = rows[done].combine(1, &rows[other], times, fuel)?.reduced(carrier)?;
                rows.swap(done, other);
            }
        }
    }
    Some(rows)
}

/// A variable of the least monomial, if all monomials have one sign and so cannot grow for ever.
fn bounded_variable(polynomial: &Polynomial) -> Option<u32> {
    let (sign, least) = varying(polynomial).min_by_key(|term| term.1.len())?;
    varying(polynomial).all(|term| term.0.signum() == sign.signum()).then(|| least[0])
}

fn substituted(
    polynomial: &Polynomial,
    variable: u32,
    value: &Polynomial,
    fuel: &mut Fuel,
) -> Option<Polynomial> {
    let count = polynomial.terms().flat_map(|term| term.1).max().map_or(0, |&last| last + 1);
    fuel.spend(4 * count as usize)?;
    let others: Vec<Polynomial> = (0..count).map(Polynomial::variable).collect();
    let of = |number| if number == variable { Some(value) } else { others.get(number as usize) };
    polynomial.compose(of, fuel)
}
