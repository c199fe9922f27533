//! What is known of the promise that `=>` makes.

use std::fmt;

use crate::analysis::{Report, Verdict};

/// Which of confluence and termination hold for a theory's rules by a theorem, and which are taken on
/// trust. A theory with a counterexample to either is refused where it is declared.
///
/// ```
/// use sos_runtime::{File, Verdict};
///
/// let file = File::parse(
///     "signature Nat { type N; op zero -> N; op succ, pred(N) -> N; }
///      theory Cancel for Nat { pred: pred(succ(X)) => X; }",
/// )?;
/// let report = file.theories()[0].check_report();
/// assert!(matches!(report.confluence(), Some(Verdict::Established(_))));
/// assert_eq!(report.termination().unwrap().to_string(), "established (by size)");
/// # Ok::<(), sos_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CheckReport(pub(super) Report);

impl CheckReport {
    /// Whether a term has at most one normal form. `None` if the theory has no rule.
    pub fn confluence(&self) -> Option<&Verdict> {
        self.0.confluence.as_ref()
    }

    /// Whether all rewriting ends. `None` if the theory has no rule.
    pub fn termination(&self) -> Option<&Verdict> {
        self.0.termination.as_ref()
    }
}

/// One line on confluence and one on termination, if the theory has rules.
impl fmt::Display for CheckReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.summary().join("\n"))
    }
}
