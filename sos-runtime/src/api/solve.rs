//! From a problem to its unifiers.

use sos_syntax::check::Checker;

use super::{Error, Problem, Signature, Unifier, Unifiers};
use crate::Options;

impl<S: Signature> Problem<S> {
    /// Reads a unifier as it is printed. Metavariables that the problem does not declare are fresh.
    ///
    /// Scopes and types are checked, but only [`Unifier::proof`] shows that it unifies.
    ///
    /// ```
    /// let file = sos_runtime::File::parse(
    ///     "signature Trees { type T; op leaf -> T; op node(T, T) -> T; }
    ///      theory Free for Trees {}
    ///      problem p in Free { exists X: T, Y: T; X =? node(Y, Y); }",
    /// )?;
    /// let problem = &file.problems()[0];
    /// let known = problem.parse_unifier("X := node(leaf, leaf), Y := leaf")?;
    /// assert!(problem.unifiers().next().unwrap().subsumes(&known)?);
    /// assert!(problem.parse_unifier("X := leaf")?.proof().is_err());
    /// # Ok::<(), sos_runtime::Error>(())
    /// ```
    pub fn parse_unifier(&self, text: &str) -> Result<Unifier<S>, Error> {
        let answer = Checker::new(self.signature()).parse_answer(self.data(), text);
        let answer = answer.map_err(|error| Error::located(None, text, &[error]))?;
        Ok(Unifier::new(self, answer, false))
    }

    /// The unifiers, cheapest first, found as they are asked for within the default limits.
    pub fn unifiers(&self) -> Unifiers<S> {
        self.unifiers_with(Options::new())
    }

    /// The unifiers under this strategy and these limits.
    pub fn unifiers_with(&self, options: Options) -> Unifiers<S> {
        Unifiers::new(self, options)
    }

    /// Huet's pre-unifiers: the search stops once only pairs of metavariables are left, and
    /// [`Unifier::remaining`] gives those.
    pub fn pre_unifiers(&self) -> Unifiers<S> {
        self.pre_unifiers_with(Options::new())
    }

    /// The same as [`Problem::pre_unifiers`], with these options.
    pub fn pre_unifiers_with(&self, mut options: Options) -> Unifiers<S> {
        options.preunify = true;
        Unifiers::new(self, options)
    }
}
