//! A whole search as one text, for snapshot tests.

use std::fmt::Write;

use super::{Problem, Signature};
use crate::{Options, Outcome};

/// The unifiers that a report lists unless it is given a limit.
const FIRST: u64 = 5;

impl<S: Signature> Problem<S> {
    /// The first five unifiers, one on a line and with your own names for their variables. Then
    /// `complete`, `no unifier` or `stopped`, with the reason.
    ///
    /// It has no times and no step counts, and is the same on every run and machine, so it suits
    /// `insta::assert_snapshot!`.
    ///
    /// ```
    /// let file = sos_runtime::File::parse(
    ///     "signature Logic { type I; op a -> I; op f(I, I) -> I; op all(I.I) -> I; }
    ///      theory Free for Logic {}
    ///      problem body in Free { exists P: [I]I; all(u. P[u]) =? all(v. all(w. f(v, w))); }
    ///      problem cycle in Free { exists X: I; X =? f(a, X); }",
    /// )?;
    /// assert_eq!(file.problems()[0].report(), "P[u] := all(w. f(u, w))\ncomplete");
    /// assert_eq!(
    ///     file.problems()[1].report(),
    ///     "no unifier: in constraint 1, `X` would have to contain itself to equal `f(a, X)`"
    /// );
    /// # Ok::<(), sos_runtime::Error>(())
    /// ```
    pub fn report(&self) -> String {
        self.report_with(Options::new())
    }

    /// The same as [`Problem::report`], with these options. [`Options::with_max_unifiers`] and
    /// [`Options::with_user_names`] replace its defaults. A timeout makes it depend on the machine.
    pub fn report_with(&self, mut options: Options) -> String {
        options.max_unifiers.get_or_insert(FIRST);
        options.user_names.get_or_insert(true);
        let (mut search, mut text) = (self.unifiers_with(options), String::new());
        search.by_ref().for_each(|unifier| _ = writeln!(text, "{unifier}"));
        let ending = match (search.outcome().expect("it has ended"), search.refutation()) {
            (Outcome::Complete, Some(refutation)) => format!("no unifier: {refutation}"),
            (Outcome::Complete, None) if text.is_empty() => "no unifier: every branch fails".into(),
            (outcome, _) => outcome.to_string(),
        };
        text + &ending
    }
}
