//! A signature with its axioms.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use once_cell::sync::OnceCell;
use sos_kernel::{ProblemData, TheoryData};
use sos_syntax::print::Printer;

use super::recognition::{self, Part};
use super::{Axiom, CheckReport, Signature, obstacle};
use crate::analysis::{self, Islands, Report};
use crate::laws::Compiled;
use crate::proof::Systems;
use crate::theory::Analysis;

/// A signature with its axioms. Clones share them.
///
/// The unit struct that `theory!` declares dereferences to one of these.
#[derive(Clone)]
pub struct Theory<S: Signature> {
    signature: S,
    shared: Arc<Shared>,
}

struct Shared {
    data: Arc<TheoryData>,
    /// A macro's table has these two. Otherwise they are worked out when they are first needed.
    report: OnceCell<CheckReport>,
    analysis: OnceCell<Analysis>,
    compiled: OnceCell<Arc<Compiled>>,
    /// The rules of a `#[not_confluent]` theory, which the analysis may turn round.
    as_written: OnceCell<Arc<Compiled>>,
    incremental: OnceCell<Arc<Compiled>>,
    systems: Systems,
    islands: OnceCell<Islands>,
    /// The latest results of [`analysis::within`], by the axioms that they leave out.
    parts: Mutex<Vec<KnownPart>>,
}

type KnownPart = (Vec<bool>, Option<Arc<Compiled>>);

const MOST_PARTS: usize = 16;

impl<S: Signature> Theory<S> {
    /// The theory without axioms, in which unification is syntactic.
    pub fn free(signature: S) -> Theory<S> {
        let (name, data) = (signature.name().to_owned(), Arc::clone(signature.data()));
        let data = TheoryData { name, signature: data, axioms: Vec::new(), not_confluent: false };
        Theory::from_data(signature, Arc::new(data))
    }

    pub(super) fn from_data(signature: S, data: Arc<TheoryData>) -> Theory<S> {
        let (report, analysis, compiled, as_written, systems, islands, parts, incremental) =
            Default::default();
        let shared = Shared {
            data,
            report,
            analysis,
            compiled,
            as_written,
            incremental,
            systems,
            islands,
            parts,
        };
        Theory { signature, shared: Arc::new(shared) }
    }

    pub(super) fn judged(
        signature: S,
        data: Arc<TheoryData>,
        report: Report,
        analysis: Analysis,
    ) -> Theory<S> {
        let theory = Theory::from_data(signature, data).with_report(CheckReport(report));
        _ = theory.shared.analysis.set(analysis);
        theory
    }

    /// Spares [`Theory::check_report`] a check that is done already.
    pub(super) fn with_report(self, report: CheckReport) -> Theory<S> {
        _ = self.shared.report.set(report);
        self
    }

    pub(super) fn data(&self) -> &Arc<TheoryData> {
        &self.shared.data
    }

    pub(super) fn systems(&self) -> &Systems {
        &self.shared.systems
    }

    pub(super) fn compiled(&self) -> &Arc<Compiled> {
        let Shared { data, analysis, compiled, .. } = &*self.shared;
        let analysis = || analysis.get_or_init(|| analysis::analyse(data));
        compiled.get_or_init(|| Arc::new(Compiled::new(data, analysis())))
    }

    /// What a solver runs on.
    pub(super) fn incremental(&self) -> &Arc<Compiled> {
        let (Shared { data, analysis, incremental, .. }, plain) = (&*self.shared, self.rewriting());
        match analysis.get().filter(|_| plain.tables.has_eta_rule && !data.not_confluent) {
            Some(it) => {
                incremental.get_or_init(|| Arc::new(Compiled::expanding_on_demand(data, it)))
            }
            None => plain,
        }
    }

    /// The part that `problem` can reach, if that has more shortcuts than the whole.
    pub(super) fn part_for(&self, problem: &ProblemData) -> Option<Arc<Compiled>> {
        let (Shared { data, islands, parts, .. }, whole) = (&*self.shared, &self.compiled().tables);
        let beyond = islands.get_or_init(|| Islands::of(data, whole)).beyond(data, problem)?;
        let mut parts = parts.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, part)) = parts.iter().find(|(known, _)| *known == beyond) {
            return part.clone();
        }
        let part = analysis::within(data, whole, &beyond);
        parts.truncate(MOST_PARTS - 1);
        parts.insert(0, (beyond, part.clone()));
        part
    }

    /// The tables by which a term is normalised.
    pub(super) fn rewriting(&self) -> &Arc<Compiled> {
        let Shared { data, as_written, .. } = &*self.shared;
        match data.not_confluent {
            true => as_written.get_or_init(|| Arc::new(Compiled::new(data, &Analysis::default()))),
            false => self.compiled(),
        }
    }

    /// The name of the equation that keeps it from being exact, if one does.
    pub(super) fn inexact_equation(&self) -> Option<&str> {
        let tables = &self.compiled().tables;
        (!tables.is_exact() && !self.data().not_confluent).then_some(())?;
        obstacle::inexact_equation(tables.data())
            .or_else(|| obstacle::inexact_equation(self.data()))
    }

    /// The name that it was declared with.
    pub fn name(&self) -> &str {
        &self.data().name
    }

    /// Its signature.
    pub fn signature(&self) -> &S {
        &self.signature
    }

    /// Its axioms, the inherited ones first.
    pub fn axioms(&self) -> impl ExactSizeIterator<Item = Axiom<'_, S>> {
        self.data().axioms.iter().map(|data| Axiom { signature: &self.signature, data })
    }

    /// The names of its axioms, the inherited ones first.
    pub fn axiom_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.data().axioms.iter().map(|axiom| &*axiom.name)
    }

    /// The laws and rules that the solver has found in its axioms, each with its guarantee.
    pub fn recognized(&self) -> Vec<Part> {
        recognition::parts(&self.compiled().tables)
    }

    /// What is established of the confluence and the termination of its rules.
    pub fn check_report(&self) -> &CheckReport {
        self.shared.report.get_or_init(|| CheckReport(analysis::check(self.data())))
    }
}

/// The axioms, one on a line.
impl<S: Signature> fmt::Display for Theory<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let printer = Printer::new(self.signature.data());
        let axioms = self.data().axioms.iter().map(|axiom| printer.axiom(axiom) + ";");
        f.write_str(&axioms.collect::<Vec<_>>().join("\n"))
    }
}

impl<S: Signature> fmt::Debug for Theory<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} for {}", self.name(), self.signature.name())
    }
}
