//! A fault with its evidence, as a `.sos` file.

use std::fmt;

use crate::generate::features;
use crate::judge::{Case, Fault, Judge, caught};
use crate::reference::print::Style;
use crate::reference::rewrite::Rewriter;
use crate::reference::theory::Theory;

#[derive(Clone, Debug)]
pub struct Finding {
    pub seed: u64,
    pub test: &'static str,
    pub fault: Fault,
    pub theory: Theory,
    pub style: Style,
    pub case: Case,
    pub detail: String,
}

impl Finding {
    pub fn new(
        seed: u64,
        test: &'static str,
        fault: Fault,
        judge: &Judge,
        case: Case,
        detail: String,
    ) -> Finding {
        let (theory, style) = (judge.theory.clone(), judge.solver.style);
        Finding { seed, test, fault, theory, style, case, detail }
    }

    fn blame(&self) -> Option<String> {
        matches!(self.fault, Fault::Lost | Fault::Stranded).then_some(())?;
        caught(|| Judge::new(self.theory.clone(), self.style)?.blame(&self.case)).ok()?
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Finding { seed, test, fault, theory, style, case, detail } = self;
        writeln!(f, "// Seed {seed}, {test}: {fault:?}")?;
        for line in detail.lines().chain(self.blame().as_deref()) {
            writeln!(f, "// {line}")?;
        }
        let mut features = features::of_theory(theory, &Rewriter::new(theory));
        features.extend(features::of_problem(&case.problem));
        writeln!(f, "// Features: {}", features.join(", "))?;
        let limits = case.limits;
        write!(f, "// sos solve --max-steps {} --max-unifiers {}", limits.steps, limits.unifiers)?;
        f.write_str(if limits.minimal { " --minimal" } else { "" })?;
        f.write_str(if limits.paper { " --strategy paper\n" } else { "\n" })?;
        f.write_str(&case.text(theory, *style, *seed))
    }
}

impl Case {
    /// A self-contained `.sos` file.
    pub fn text(&self, theory: &Theory, style: Style, seed: u64) -> String {
        let covers =
            |witness| format!("    //~ covers {}\n", style.unifier(&self.problem, witness));
        let covers: String = self.witness.iter().map(covers).collect();
        let (theory, problem) = (style.theory(theory), style.problem(&self.problem));
        format!("{theory}problem seed_{seed} in Axioms {{\n{problem}{covers}}}")
    }
}
