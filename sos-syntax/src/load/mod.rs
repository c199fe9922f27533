//! Reads a `.sos` file into its signatures, theories and problems.

mod decode;
mod fault;
mod resolve;

use std::sync::Arc;

pub use decode::{decode, decode_verbatim};
pub use fault::Fault;
use resolve::Table;
pub use resolve::ready_made;
use rustc_hash::FxHashMap;
use sos_kernel::{AxiomId, ProblemData, SignatureData, TheoryData};

use crate::check::{self, Checker, duplicate};
use crate::parse::{
    self, Ast, Diagnostic, FileDecl, MAX_ERRORS, Parsed, ProblemDecl, SignatureDecl, Span,
    TheoryDecl,
};

/// The checked contents of a file, each kind in the order of the source.
#[derive(Clone, Debug, Default)]
pub struct File {
    /// Its signatures.
    pub signatures: Vec<Arc<SignatureData>>,
    /// Its theories.
    pub theories: Vec<Arc<TheoryData>>,
    /// Its problems.
    pub problems: Vec<Problem>,
    /// What is valid but was probably not meant.
    pub warnings: Vec<Diagnostic>,
}

/// A checked problem of a file.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The theory that it is posed in.
    pub theory: Arc<TheoryData>,
    /// Its metavariables and constraints.
    pub data: Arc<ProblemData>,
    /// Where each constraint stands.
    pub spans: Vec<Span>,
}

impl File {
    /// The signature of this name.
    pub fn signature(&self, name: &str) -> Option<&Arc<SignatureData>> {
        self.signatures.iter().find(|signature| signature.name == name)
    }

    /// The theory of this name.
    pub fn theory(&self, name: &str) -> Option<&Arc<TheoryData>> {
        self.theories.iter().find(|theory| theory.name == name)
    }
}

/// The ready-made signatures and theories.
pub fn library() -> &'static File {
    &resolve::LIBRARY
}

/// Parses and checks a file. The errors are in the order of the source.
///
/// `judge` sees each well-typed theory in turn, and gives the counterexamples to what `=>` promises.
pub fn load(
    text: &str,
    judge: &mut dyn FnMut(&Arc<TheoryData>) -> Vec<Fault>,
) -> Result<File, Vec<Diagnostic>> {
    let tokens = parse::lex(text).map_err(|error| vec![error])?;
    let Parsed { ast, item, errors } = parse::parse_file(tokens);
    let declared = item.unwrap_or_default();
    let mut loader = Loader {
        ast: &ast,
        judge,
        signatures: Table::new("signature", &ast, &errors, File::signature),
        theories: Table::new("theory", &ast, &errors, File::theory),
        file: File::default(),
        errors,
    };
    loader.run(&declared);
    let Loader { file, mut errors, .. } = loader;
    errors.sort_by_key(|error| error.span.start);
    errors.truncate(MAX_ERRORS);
    if errors.is_empty() { Ok(file) } else { Err(errors) }
}

/// What depends on a declaration that has errors is skipped, so one mistake gives one error.
struct Loader<'a> {
    ast: &'a Ast,
    judge: &'a mut dyn FnMut(&Arc<TheoryData>) -> Vec<Fault>,
    signatures: Table<'a, SignatureData>,
    theories: Table<'a, TheoryData>,
    file: File,
    errors: Vec<Diagnostic>,
}

impl Loader<'_> {
    fn run(&mut self, declared: &FileDecl) {
        for signature in &declared.signatures {
            self.signatures.announce(signature.header.name, &mut self.errors);
        }
        for theory in &declared.theories {
            self.theories.announce(theory.header.name, &mut self.errors);
        }
        for signature in &declared.signatures {
            let name = signature.header.name;
            let checked =
                self.signature(signature).filter(|_| !declared.damaged.contains(&name.symbol));
            self.file.signatures.extend(checked.clone());
            self.signatures.define(name, checked);
        }
        for theory in &declared.theories {
            let checked = self.theory(theory);
            self.file.theories.extend(checked.clone());
            self.theories.define(theory.header.name, checked);
        }
        self.problems(&declared.problems);
    }

    fn signature(&mut self, declared: &SignatureDecl) -> Option<Arc<SignatureData>> {
        let parents = self.signatures.find_all(&declared.extends, &mut self.errors)?;
        let parents: Vec<&SignatureData> = parents.iter().map(|parent| &**parent).collect();
        let checked = check::signature(self.ast, declared, &parents);
        checked.map_err(|errors| self.errors.extend(errors)).ok().map(Arc::new)
    }

    fn theory(&mut self, declared: &TheoryDecl) -> Option<Arc<TheoryData>> {
        let signature = self.signatures.find(&declared.signature, &mut self.errors)?;
        let parents = self.theories.find_all(&declared.extends, &mut self.errors)?;
        let parents: Vec<&TheoryData> = parents.iter().map(|parent| &**parent).collect();
        match check::theory(self.ast, declared, Arc::clone(&signature), &parents).map(Arc::new) {
            Ok(theory) => {
                let faults = (self.judge)(&theory);
                let warnings = check::warnings(self.ast, declared, &theory);
                if faults.is_empty() {
                    let room = MAX_ERRORS - self.file.warnings.len();
                    self.file.warnings.extend(warnings.into_iter().take(room));
                    return Some(theory);
                }
                let errors = faults.into_iter().map(|fault| locate(declared, &theory, fault));
                self.errors.extend(errors.map(|error| with_causes(error, &warnings)));
            }
            Err(errors) => self.errors.extend(errors),
        }
        // The problems need only the signature, so they can still be checked.
        let name = self.ast.text(declared.header.name.symbol).to_owned();
        Some(Arc::new(TheoryData { name, signature, axioms: Vec::new(), not_confluent: true }))
    }

    fn problems(&mut self, declared: &[ProblemDecl]) {
        let mut names = FxHashMap::default();
        let mut found = Vec::new();
        for problem in declared {
            if let Some(name) = problem.name
                && let Some(first) = names.insert(name.symbol, name.span)
            {
                self.errors.push(duplicate(self.ast, "problem", name, first));
            }
            found.extend(self.theories.find(&problem.theory, &mut self.errors).zip(Some(problem)));
        }
        let mut checkers = FxHashMap::default();
        for (theory, problem) in &found {
            let signature = &theory.signature;
            let checker =
                checkers.entry(Arc::as_ptr(signature)).or_insert_with(|| Checker::new(signature));
            let sides = problem.constraints.iter().map(|pair| [pair.left, pair.right]);
            let spans = sides.map(|[left, right]| self.ast.span(left).to(self.ast.span(right)));
            match checker.problem(self.ast, problem) {
                Ok(data) => {
                    let (theory, data) = (Arc::clone(theory), Arc::new(data));
                    self.file.problems.push(Problem { theory, data, spans: spans.collect() });
                }
                Err(_) if self.errors.len() >= MAX_ERRORS => return,
                Err(error) => self.errors.push(error),
            }
        }
    }
}

/// Puts a false promise on its rule, or on the theory's name if only inherited rules take part.
fn locate(declared: &TheoryDecl, theory: &TheoryData, fault: Fault) -> Diagnostic {
    let inherited = theory.axioms.len() - declared.axioms.len();
    let span = |axiom: AxiomId| Some(declared.axioms[axiom.index().checked_sub(inherited)?].span);
    let mut spans = [Some(fault.axiom), fault.other].into_iter().flatten().filter_map(span);
    let place = spans.next().unwrap_or(declared.header.name.span);
    let related = spans.find(|&other| other != place).map(|other| (other, "the other rule".into()));
    let error = Diagnostic::new(place, fault.message).with_help(fault.help);
    Diagnostic { notes: fault.notes, related, ..error }
}

/// A file with errors gives no warnings, so those that may explain a false promise become its notes.
fn with_causes(mut error: Diagnostic, warnings: &[Diagnostic]) -> Diagnostic {
    let rules = [Some(error.span), error.related.as_ref().map(|(span, _)| *span)];
    let causes =
        warnings.iter().filter(|it| rules.iter().flatten().any(|rule| rule.contains(it.span)));
    error.notes.extend(causes.map(|warning| warning.message.clone()));
    error
}
