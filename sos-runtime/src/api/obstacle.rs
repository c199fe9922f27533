//! What kept a search going until it stopped.

use std::fmt;

use crate::search::Hindrance;

/// The constraint that kept a search going, and the axiom that kept it from a stronger guarantee.
///
/// It is read from the last guesses of the search, so it is a diagnosis and no theorem.
///
/// ```
/// use sos_runtime::{File, Options};
///
/// let file = File::parse(
///     "signature Nat { type N; op z -> N; op s(N) -> N; op add(N, N) -> N; }
///      theory Sums for Nat { base: add(z, Y) => Y; step: add(s(X), Y) => s(add(X, Y)); }
///      problem p in Sums { exists X: N, Y: N; Y =? s(z); add(X, Y) =? s(X); }",
/// )?;
/// let mut search = file.problems()[0].unifiers_with(Options::new().with_max_steps(100));
/// search.by_ref().count();
/// let obstacle = search.obstacle().unwrap();
/// assert_eq!((obstacle.constraint(), obstacle.axiom()), (1, Some("step")));
/// # Ok::<(), sos_runtime::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Obstacle {
    constraint: usize,
    /// Its name, and what is the matter with it.
    axiom: Option<(String, String)>,
}

impl Obstacle {
    pub(super) fn new(constraint: usize, axiom: Option<(&str, Hindrance)>) -> Obstacle {
        let explained = |(name, hindrance): (&str, Hindrance)| {
            let explanation = match hindrance {
                Hindrance::Equation => format!(
                    "`{name}` is neither a built-in law nor one of a set of convergent rules"
                ),
                Hindrance::Divergence => format!("`{name}` may diverge"),
                Hindrance::Rewriting => format!("`{name}` kept on rewriting"),
                Hindrance::Narrowing => format!("narrowing kept using `{name}`"),
                Hindrance::Word => {
                    format!("under `{name}` alone, an equation can have infinitely many unifiers")
                }
            };
            (name.to_owned(), explanation)
        };
        Obstacle { constraint, axiom: axiom.map(explained) }
    }

    /// The constraint, counted from 0 in the order in which they were added.
    pub fn constraint(&self) -> usize {
        self.constraint
    }

    /// The name of the axiom, if one is to blame.
    pub fn axiom(&self) -> Option<&str> {
        self.axiom.as_ref().map(|axiom| &*axiom.0)
    }

    /// What is the matter with that axiom, in words.
    pub fn explanation(&self) -> Option<&str> {
        self.axiom.as_ref().map(|axiom| &*axiom.1)
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "constraint {} kept it going", self.constraint + 1)?;
        self.explanation().map_or(Ok(()), |explanation| write!(f, "; {explanation}"))
    }
}
