//! The product, spoken to in text.

pub mod tree;

use std::time::Duration;

use sos_runtime::__private::with_patience;
use sos_runtime::{
    DynSignature, ErrorKind, File, Notation, Options, Statistics, Strategy, Unifier,
};

use crate::reference::parse;
use crate::reference::print::Style;
use crate::reference::term::Values;
use crate::reference::theory::{Problem, Theory};
use crate::reference::typed::Reader;

/// Guards against hangs. A search within its step limit needs a thousandth of it.
const TIMEOUT: Duration = Duration::from_secs(5);
const MAX_MEMORY: usize = 128 << 20;
/// The bytes of the longest term that is read, which has about 600 nodes.
const LONGEST: usize = 2_400;

/// Shows every type, which takes more room.
fn typed() -> Notation {
    Notation::new().with_types(true).with_max_bytes(4 * LONGEST)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub steps: u64,
    pub unifiers: u64,
    pub minimal: bool,
    pub paper: bool,
    /// The evaluator takes over at once, and the problem is split wherever it can be. Neither
    /// happens otherwise to problems this small.
    pub evaluates: bool,
}

impl Limits {
    pub const fn new(steps: u64, unifiers: u64) -> Limits {
        Limits { steps, unifiers, minimal: false, paper: false, evaluates: false }
    }

    fn options(self) -> Options {
        let options = Options::new();
        if self.evaluates { with_patience(options, 1) } else { options }
            .with_timing(true)
            .with_max_steps(self.steps)
            .with_max_unifiers(self.unifiers)
            .with_minimal(self.minimal)
            .with_strategy(if self.paper { Strategy::Paper } else { Strategy::Default })
            .with_timeout(TIMEOUT)
            .with_max_memory(MAX_MEMORY)
    }
}

/// What one search returned.
#[derive(Debug)]
pub struct Run {
    /// Each has a value for every metavariable of the problem.
    pub answers: Vec<Values>,
    /// `complete`, the reason for stopping, or `huge-answer` if one was too large to read.
    pub outcome: &'static str,
    pub statistics: Statistics,
}

impl Run {
    pub fn is_complete(&self) -> bool {
        self.outcome == "complete"
    }
}

pub struct Solver {
    theory: sos_runtime::Theory<DynSignature>,
    pub style: Style,
}

impl Solver {
    /// `None` if the product refuses the theory.
    pub fn new(theory: &Theory, style: Style) -> Option<Solver> {
        let file = File::parse(&style.theory(theory)).ok()?;
        Some(Solver { theory: file.theories().first()?.clone(), style })
    }

    fn pose(&self, problem: &Problem) -> Option<sos_runtime::Problem<DynSignature>> {
        self.theory.parse_problem(&self.style.problem(problem)).ok()
    }

    /// Reads what a user sees. Only where that leaves a type open does it ask for the types.
    fn read(&self, unifier: &Unifier<DynSignature>, problem: &Problem) -> Option<Values> {
        let text = unifier.print(Notation::new().with_max_bytes(LONGEST)).to_string();
        (!text.contains('…')).then_some(())?;
        parse::unifier(&text, problem, |id| self.style.meta(id)).or_else(|| {
            let (reader, mut values) = (Reader { problem, style: self.style }, problem.identity());
            for it in unifier.print(typed()).bindings() {
                let (meta, value) = reader.binding(it.meta(), it.params(), it.body())?;
                values.iter_mut().find(|known| known.0 == meta)?.1 = value;
            }
            Some(values)
        })
    }

    /// `None` if the product refuses the problem.
    pub fn solve(&self, problem: &Problem, limits: Limits) -> Option<Run> {
        let mut search = self.pose(problem)?.unifiers_with(limits.options());
        let answers: Vec<Option<Values>> =
            search.by_ref().map(|it| self.read(&it, problem)).collect();
        let outcome = match search.outcome() {
            _ if answers.contains(&None) => "huge-answer",
            Some(sos_runtime::Outcome::Stopped(reason)) => reason.code(),
            _ => "complete",
        };
        let answers = answers.into_iter().flatten().collect();
        Some(Run { answers, outcome, statistics: search.statistics() })
    }

    /// Whether the kernel accepts a proof of the answer with this number.
    pub fn proves(&self, problem: &Problem, limits: Limits, number: usize) -> bool {
        let options = limits.options().with_proofs(true);
        let unifier = self.pose(problem).and_then(|it| it.unifiers_with(options).nth(number));
        unifier.is_some_and(|it| it.proof_with(&Limits::new(2000, 1).options()).is_ok())
    }

    /// Why one of the first answers has no proof, for another reason than a limit.
    pub fn unproved(&self, problem: &Problem, limits: Limits) -> Option<String> {
        let search = self.pose(problem)?.unifiers_with(limits.options().with_proofs(true));
        search.take(3).find_map(|unifier| {
            let error = unifier.proof_with(&Limits::new(2000, 1).options()).err()?;
            (error.kind() == ErrorKind::Unproved).then(|| format!("{unifier}: {error}"))
        })
    }
}
