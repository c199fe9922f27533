//! Unifiers as text.

use std::fmt;

use smallvec::SmallVec;

use super::Printer;
use super::ascriptions::may_hide_types;
use super::names::MetaNames;
use super::writer::Writer;
use sos_kernel::{AnswerData, MetaId, ProblemData, TermId, Terms};

/// `meta[params] := body`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binding {
    pub meta: String,
    pub params: Vec<String>,
    pub body: String,
}

impl fmt::Display for Binding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.meta)?;
        if !self.params.is_empty() {
            write!(f, "[{}]", self.params.join(", "))?;
        }
        f.write_str(" := ")?;
        f.write_str(&self.body)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PrintedAnswer {
    /// In the order of the problem's declarations.
    pub bindings: Vec<Binding>,
    /// The shared parts of a huge answer, each of which uses only those before it. Then the
    /// problem's type variables whose values no term shows, each with a term of that type.
    pub shared: Vec<Binding>,
    /// The pairs that pre-unification left.
    pub remaining: Vec<String>,
}

fn write_list(f: &mut impl fmt::Write, first: &str, bindings: &[Binding]) -> fmt::Result {
    bindings.iter().enumerate().try_for_each(|(place, binding)| {
        f.write_str(if place == 0 { first } else { ", " })?;
        write!(f, "{binding}")
    })
}

pub(super) fn append_shared(text: &mut String, shared: &[Binding]) {
    _ = write_list(text, " where ", shared);
}

impl fmt::Display for PrintedAnswer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.bindings.is_empty() && self.remaining.is_empty() && !self.shared.is_empty() {
            return write_list(f, "where ", &self.shared);
        }
        if self.bindings.is_empty() {
            f.write_str("{}")?;
        }
        write_list(f, "", &self.bindings)?;
        if !self.remaining.is_empty() {
            write!(f, " if {}", self.remaining.join("; "))?;
        }
        write_list(f, " where ", &self.shared)
    }
}

/// Prints the unifiers of one problem.
#[derive(Clone, Debug)]
pub struct AnswerPrinter<'a> {
    printer: Printer<'a>,
    problem: &'a ProblemData,
    /// The names of the problem's metavariables, even of those that have none of their own.
    given: Option<Vec<String>>,
    names: MetaNames<'a>,
    has_open_types: bool,
}

impl<'s> Printer<'s> {
    pub fn answers<'a>(&self, problem: &'a ProblemData) -> AnswerPrinter<'a>
    where
        's: 'a,
    {
        let names = MetaNames::of(&problem.metas);
        let is_nameless = |meta: &sos_kernel::MetaDecl| meta.name.is_empty() && !meta.is_type();
        let given = problem.metas.iter().any(is_nameless).then(|| {
            let mut places = 0..;
            let name = |meta| match is_nameless(meta) {
                true => names.fresh.name(places.next().unwrap_or_default()),
                false => meta.name.clone(),
            };
            problem.metas.iter().map(name).collect()
        });
        let has_open_types = problem.metas.iter().any(|meta| meta.is_type());
        AnswerPrinter { printer: self.clone(), problem, given, names, has_open_types }
    }

    /// `M[z1, z2] := app(z2, z1), N := H1`, or `{}` for the identity.
    pub fn answer(&self, problem: &ProblemData, answer: &AnswerData) -> String {
        self.answers(problem).parts(answer).to_string()
    }
}

impl AnswerPrinter<'_> {
    /// A quick test that spares most answers the inference.
    fn may_need_types(&self, answer: &AnswerData, roots: &[TermId]) -> bool {
        let Printer { signature, limit, .. } = self.printer;
        let has_one_type = matches!(&signature.sorts[..], [only] if only.generics.is_empty());
        // What is cut short may be exponential, and is not read back.
        let is_cut =
            || limit < usize::MAX && roots.iter().any(|&r| answer.terms.size(r) == Terms::HUGE);
        !has_one_type
            && !answer.hides_types
            && (self.has_open_types
                || !answer.remaining.is_empty()
                || may_hide_types(signature, &answer.terms))
            && !is_cut()
    }

    pub fn parts(&self, answer: &AnswerData) -> PrintedAnswer {
        let completed = self
            .given
            .as_ref()
            .map(|given| MetaNames::new(given.iter().map(|name| &**name).collect()));
        let bound = || {
            let metas = MetaId::all().zip(&self.problem.metas).zip(&answer.bindings);
            metas.filter_map(|((id, meta), &value)| {
                Some((id, meta.params.len(), value.filter(|_| !meta.is_type())?))
            })
        };
        let sides = answer.remaining.iter().flat_map(|pair| [pair.left, pair.right]);
        let roots: SmallVec<[TermId; 16]> = bound().map(|(.., value)| value).chain(sides).collect();
        let names = completed.as_ref().unwrap_or(&self.names);
        let mut writer = Writer::new(&self.printer, &answer.terms, names, &roots);
        if self.may_need_types(answer, &roots) {
            let ProblemData { terms, metas, .. } = self.problem;
            writer.ascribe(metas, |reader| {
                reader.declare(terms, metas, &answer.bindings);
                reader.infer(metas.len(), &answer.fresh);
                bound().for_each(|(id, _, value)| reader.value(id, value));
                for pair in &answer.remaining {
                    let ty = reader.unknown(Some(pair.ty));
                    reader.term(&pair.vars, pair.left, ty);
                    reader.term(&pair.vars, pair.right, ty);
                }
            });
        }
        let bindings = bound().map(|(id, arity, value)| writer.binding(id, arity, value)).collect();
        let remaining = answer.remaining.iter().map(|pair| writer.constraint(pair)).collect();
        let mut shared = writer.shared_parts();
        shared.extend(writer.type_parts());
        PrintedAnswer { bindings, remaining, shared }
    }
}
