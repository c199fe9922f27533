//! Models of the axioms in which a problem has no solution.

pub(super) mod symbols;

use std::fmt;

use sos_kernel::model::{self as kernel, Carrier, Meaning, Polynomial};
use sos_kernel::{ProblemData, TheoryData};

use self::symbols::Named;

/// An interpretation of the operators that satisfies every axiom, and in which no values solve one
/// problem. So that problem has no unifier. The kernel has accepted every value of this type.
///
/// ```
/// let file = sos_runtime::File::parse(
///     "signature Nat { type N; op z -> N; op s(N) -> N; op add(N, N) -> N; }
///      theory Sums for Nat { base: add(z, Y) => Y; step: add(s(X), Y) => s(add(X, Y)); }
///      problem p in Sums { exists X: N, Y: N; s(add(X, X)) =? add(Y, Y); }",
/// )?;
/// let mut search = file.problems()[0].unifiers();
/// assert!(search.next().is_none() && search.is_complete());
/// assert_eq!(
///     search.refutation().unwrap().model().unwrap().to_string(),
///     "over the naturals, z = 0, s(x) = x + 1, add(x, y) = x + y"
/// );
/// # Ok::<(), sos_runtime::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    pub(super) carrier: Carrier,
    pub(super) meanings: Vec<(Named, Meaning)>,
}

impl Model {
    pub(super) fn new(theory: &TheoryData, problem: &ProblemData, model: &kernel::Model) -> Model {
        let with_meaning =
            |named: Named| Some((named.clone(), model.meanings.get(&named.symbol)?.clone()));
        let meanings = symbols::all(theory, problem).into_iter().filter_map(with_meaning);
        Model { carrier: model.carrier, meanings: meanings.collect() }
    }
}

fn parameter(number: u32, arity: usize) -> String {
    match ["x", "y", "w"].get(number as usize).filter(|_| arity <= 3) {
        Some(name) => (*name).to_owned(),
        None => format!("x{}", number + 1),
    }
}

fn polynomial(polynomial: &Polynomial, arity: usize) -> String {
    let mut terms: Vec<_> = polynomial.terms().collect();
    terms.sort_by_key(|term| !term.1.len());
    let mut text = String::new();
    for (coefficient, variables) in terms {
        text += match (text.is_empty(), coefficient < 0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        let size = Some(coefficient.unsigned_abs()).filter(|&it| it > 1 || variables.is_empty());
        let factors = variables.iter().map(|&variable| parameter(variable, arity));
        text += &size.iter().map(u64::to_string).chain(factors).collect::<Vec<_>>().join("*");
    }
    if text.is_empty() { "0".to_owned() } else { text }
}

/// A table with one level of brackets for each argument.
fn table(values: &[u8], size: usize, arity: usize) -> String {
    if arity == 0 || size < 2 {
        return values.first().map_or_else(String::new, u8::to_string);
    }
    let rows = values.chunks((values.len() / size).max(1)).map(|row| table(row, size, arity - 1));
    format!("[{}]", rows.collect::<Vec<_>>().join(" "))
}

/// `over the naturals, z = 0, s(x) = x + 1`. A table has a row for each first argument.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.carrier {
            Carrier::Naturals => f.write_str("over the naturals")?,
            Carrier::Integers => f.write_str("over the integers")?,
            Carrier::Modulo(modulus) => write!(f, "modulo {modulus}")?,
            Carrier::Finite(size) => write!(f, "over the numbers below {size}")?,
        }
        for (Named { name, arity, .. }, meaning) in &self.meanings {
            match (meaning, self.carrier) {
                (Meaning::Polynomial(value), _) if *arity > 0 => {
                    let params: Vec<_> =
                        (0..*arity as u32).map(|it| parameter(it, *arity)).collect();
                    write!(f, ", {name}({}) = {}", params.join(", "), polynomial(value, *arity))?
                }
                (Meaning::Polynomial(value), _) => {
                    write!(f, ", {name} = {}", polynomial(value, 0))?
                }
                (Meaning::Table(values), Carrier::Finite(size)) => {
                    write!(f, ", {name} = {}", table(values, size.into(), *arity))?
                }
                (Meaning::Table(_), _) => {}
            }
        }
        Ok(())
    }
}
