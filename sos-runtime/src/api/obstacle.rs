//! What kept a search going until it stopped.

use std::fmt;

use sos_kernel::{AxiomData, AxiomKind, TheoryData};

use crate::search::Hindrance;
use crate::theory::schemas::is_table;
use crate::theory::shapes::orient;
use crate::theory::{Families, StatedLaws};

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
                Hindrance::Divergence => format!("`{name}` may diverge"),
                Hindrance::Rewriting => format!("`{name}` kept on rewriting"),
                Hindrance::Narrowing => format!("the search kept using `{name}`"),
                Hindrance::Word => {
                    format!("under `{name}` alone, an equation can have infinitely many unifiers")
                }
            };
            (name.to_owned(), explanation)
        };
        Obstacle { constraint, axiom: axiom.map(explained) }
    }

    /// For a theory that this equation keeps from being exact.
    pub(super) fn of_equation(constraint: usize, name: &str) -> Obstacle {
        let explanation =
            format!("`{name}` is neither a built-in law nor a rule that converges with the others");
        Obstacle { constraint, axiom: Some((name.to_owned(), explanation)) }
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

/// The likeliest reason why the analysis has left a theory that is not exact: an equation without
/// a direction, else the largest one that is left, else a schema, else the last law.
pub(super) fn inexact_equation(theory: &TheoryData) -> Option<&str> {
    let general = StatedLaws::of(&Families::of(theory).rest(theory)).general;
    let general = general.iter().map(|&number| &theory.axioms[number]);
    let size = |it: &AxiomData| it.terms.size(it.left) + it.terms.size(it.right);
    let is_law = |it: &&AxiomData| it.kind == AxiomKind::Equation && it.left != it.right;
    let suspect = general.max_by_key(|it| (orient(it).is_none(), size(it)));
    let suspect = suspect.or_else(|| {
        let taken = Families::of(theory).axioms;
        let schemas = theory.schemas().filter(|it| !taken.contains(&it.0));
        schemas.max_by_key(|it| !is_table(theory, it.0)).map(|it| it.1)
    });
    suspect.or_else(|| theory.axioms.iter().rfind(is_law)).map(|it| it.name.trim_end_matches('\''))
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "constraint {} kept it going", self.constraint + 1)?;
        self.explanation().map_or(Ok(()), |explanation| write!(f, "; {explanation}"))
    }
}
