//! Polynomials with integer coefficients. Arithmetic that overflows gives `None`.

use smallvec::SmallVec;

use super::{Carrier, Fuel};

/// What it costs to make a polynomial, beside its terms.
const MAKING: usize = 8;

/// A product of variables, in order.
pub(super) type Monomial = SmallVec<[u32; 4]>;

/// A sum of distinct monomials, in order, none with the coefficient 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polynomial(Vec<(Monomial, i64)>);

impl Polynomial {
    /// The sum of these coefficients, each times its variables.
    pub fn new<'v>(terms: impl IntoIterator<Item = (i64, &'v [u32])>) -> Option<Polynomial> {
        let term = |(coefficient, variables): (i64, &[u32])| {
            let mut monomial = Monomial::from_slice(variables);
            monomial.sort_unstable();
            (monomial, coefficient)
        };
        Polynomial::sum(terms.into_iter().map(term).collect())
    }

    fn sum(mut terms: Vec<(Monomial, i64)>) -> Option<Polynomial> {
        terms.sort_unstable();
        let mut fits = true;
        terms.dedup_by(|next, kept| {
            if next.0 == kept.0 {
                let (sum, overflows) = kept.1.overflowing_add(next.1);
                (kept.1, fits) = (sum, fits && !overflows);
            }
            next.0 == kept.0
        });
        terms.retain(|term| term.1 != 0);
        fits.then_some(Polynomial(terms))
    }

    pub(super) fn variable(number: u32) -> Polynomial {
        Polynomial(vec![(Monomial::from_slice(&[number]), 1)])
    }

    /// Each coefficient with its variables. The constant comes first.
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (i64, &[u32])> + Clone {
        self.0.iter().map(|(monomial, coefficient)| (*coefficient, &monomial[..]))
    }

    /// The coefficient of a product of variables, which are in order.
    pub fn coefficient(&self, variables: &[u32]) -> i64 {
        self.0.binary_search_by(|term| term.0[..].cmp(variables)).map_or(0, |at| self.0[at].1)
    }

    /// Whether it has no term.
    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether it may leave the natural numbers.
    pub fn has_negative_coefficient(&self) -> bool {
        self.0.iter().any(|term| term.1 < 0)
    }

    /// `a * self + b * other`
    pub fn combine(&self, a: i64, other: &Self, b: i64, fuel: &mut Fuel) -> Option<Polynomial> {
        fuel.spend(MAKING + 4 * (self.0.len() + other.0.len()))?;
        let mut terms = Vec::with_capacity(self.0.len() + other.0.len());
        for (polynomial, factor) in [(self, a), (other, b)] {
            for (monomial, coefficient) in &polynomial.0 {
                terms.push((monomial.clone(), coefficient.checked_mul(factor)?));
            }
        }
        Polynomial::sum(terms)
    }

    /// Its value where each variable is a polynomial.
    pub(super) fn compose<'p>(
        &self,
        value: impl Fn(u32) -> Option<&'p Polynomial>,
        fuel: &mut Fuel,
    ) -> Option<Polynomial> {
        fuel.spend(MAKING + self.0.len())?;
        let mut terms = Vec::new();
        for (monomial, coefficient) in &self.0 {
            let start = terms.len();
            terms.push((Monomial::new(), *coefficient));
            for &variable in monomial {
                let (factor, end) = (value(variable)?, terms.len());
                for place in start..end {
                    for (variables, coefficient) in &factor.0 {
                        let (mut product, own) = terms[place].clone();
                        product.extend_from_slice(variables);
                        // Long products are dear, so that fuel bounds the memory too.
                        fuel.spend(4 + product.len() * product.len() + terms.len() / 256)?;
                        product.sort_unstable();
                        terms.push((product, own.checked_mul(*coefficient)?));
                    }
                }
                terms.drain(start..end);
            }
        }
        Polynomial::sum(terms)
    }

    /// With the least coefficients that are not negative, if the carrier has a modulus.
    pub(super) fn reduced(mut self, carrier: Carrier) -> Option<Polynomial> {
        if let Carrier::Modulo(modulus) = carrier {
            let modulus = Some(i64::from(modulus)).filter(|&modulus| modulus > 0)?;
            self.0.iter_mut().for_each(|term| term.1 = term.1.rem_euclid(modulus));
            self.0.retain(|term| term.1 != 0);
        }
        Some(self)
    }
}
