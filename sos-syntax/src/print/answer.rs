//! Unifiers as text.

use std::fmt;

use smallvec::SmallVec;
use sos_kernel::{AnswerData, MetaDecl, MetaId, ProblemData, TermId, Terms};

use super::ascriptions::may_hide_types;
use super::constants::constants_apart;
use super::names::MetaNames;
use super::writer::Writer;
use super::{PrintedBinding, Printer, Types, UserNames};

/// The parts of a unifier as text. It displays as `bindings if remaining where shared`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrintedUnifier {
    bindings: Vec<PrintedBinding>,
    shared: Vec<PrintedBinding>,
    remaining: Vec<String>,
}

impl PrintedUnifier {
    /// The values of the problem's metavariables, in the order of their declarations.
    pub fn bindings(&self) -> &[PrintedBinding] {
        &self.bindings
    }

    /// The shared parts of a huge unifier, each of which uses only those before it. Then the
    /// problem's type variables whose values no term shows, each with a term of that type.
    pub fn shared(&self) -> &[PrintedBinding] {
        &self.shared
    }

    /// The pairs that pre-unification left.
    pub fn remaining(&self) -> &[String] {
        &self.remaining
    }
}

fn write_list(f: &mut impl fmt::Write, first: &str, bindings: &[PrintedBinding]) -> fmt::Result {
    bindings.iter().enumerate().try_for_each(|(place, binding)| {
        f.write_str(if place == 0 { first } else { ", " })?;
        write!(f, "{binding}")
    })
}

pub(super) fn append_shared(text: &mut String, shared: &[PrintedBinding]) {
    _ = write_list(text, " where ", shared);
}

impl fmt::Display for PrintedUnifier {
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

impl Printer<'_> {
    /// `M[z1, z2] := app(z2, z1), N := H1`, or `{}` for the identity.
    pub fn answer(&self, problem: &ProblemData, answer: &AnswerData) -> String {
        self.answer_parts(problem, answer, None).to_string()
    }

    /// The parts of an answer. Its variables have the `user`'s names if those are given.
    pub fn answer_parts(
        &self,
        problem: &ProblemData,
        answer: &AnswerData,
        user: Option<&UserNames>,
    ) -> PrintedUnifier {
        match user {
            Some(_) => self.clone().named(user, problem).parts(problem, answer, user),
            None => self.parts(problem, answer, None),
        }
    }

    /// A quick test that spares most answers the inference.
    fn may_need_types(&self, problem: &ProblemData, answer: &AnswerData, roots: &[TermId]) -> bool {
        let Printer { signature, limit, types, .. } = *self;
        let has_one_type = matches!(&signature.sorts[..], [only] if only.generics.is_empty());
        // What is cut short may be exponential, and is not read back.
        let is_cut =
            || limit < usize::MAX && roots.iter().any(|&r| answer.terms.size(r) == Terms::HUGE);
        !has_one_type
            && !answer.hides_types
            && types != Types::All
            && (problem.metas.iter().any(MetaDecl::is_type)
                || !answer.remaining.is_empty()
                || may_hide_types(signature, &answer.terms))
            && !is_cut()
    }

    /// The names of the metavariables, unless the problem's own will do.
    fn meta_names(&self, problem: &ProblemData, answer: &AnswerData) -> Option<Vec<String>> {
        let is_nameless = |meta: &MetaDecl| meta.name.is_empty() && !meta.is_type();
        let shows_types = self.types == Types::All;
        let has_constants = self.user.is_some() && problem.metas.iter().any(|meta| meta.rigid);
        (shows_types || has_constants || problem.metas.iter().any(is_nameless)).then_some(())?;
        let apart = has_constants.then(|| constants_apart(self.signature, problem.metas.iter()));
        let (supply, mut places) = (MetaNames::of(&problem.metas).fresh, 0..);
        let own = problem.metas.iter().map(|meta| (&problem.terms, meta));
        let fresh = answer.fresh.iter().map(|meta| (&answer.terms, meta)).filter(|_| shows_types);
        let metas = own.chain(fresh);
        let name = |(id, (_, meta)): (usize, (_, &MetaDecl))| match meta.name.is_empty() {
            true if !meta.is_type() => supply.name(places.next().unwrap_or_default()),
            true if shows_types => format!("?{id}"),
            _ => apart.as_ref().and_then(|apart| apart.get(id)).unwrap_or(&meta.name).clone(),
        };
        let mut names: Vec<String> = metas.clone().enumerate().map(name).collect();
        if shows_types {
            self.add_types(&mut names, metas);
        }
        Some(names)
    }

    fn parts(
        &self,
        problem: &ProblemData,
        answer: &AnswerData,
        user: Option<&UserNames>,
    ) -> PrintedUnifier {
        let given = self.meta_names(problem, answer);
        let names = match &given {
            Some(given) => MetaNames::new(given.iter().map(|name| &**name).collect()),
            None => MetaNames::of(&problem.metas),
        };
        let bound = || {
            let metas = MetaId::all().zip(&problem.metas).zip(&answer.bindings);
            metas.filter_map(|((id, meta), &value)| {
                Some((id, meta.params.len(), value.filter(|_| !meta.is_type())?))
            })
        };
        let sides = answer.remaining.iter().flat_map(|pair| [pair.left, pair.right]);
        let roots: SmallVec<[TermId; 16]> = bound().map(|(.., value)| value).chain(sides).collect();
        let mut writer = Writer::new(self, &answer.terms, &names, &roots);
        if self.may_need_types(problem, answer, &roots) {
            let ProblemData { terms, metas, .. } = problem;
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
        let bindings = bound().map(|(id, arity, value)| match user {
            Some(names) => writer.user_binding((names, problem), [id, id], arity, value),
            None => writer.binding(id, arity, value),
        });
        let bindings = bindings.collect();
        let remaining = answer.remaining.iter().map(|pair| writer.constraint(pair)).collect();
        let mut shared = writer.shared_parts();
        shared.extend(writer.type_parts());
        PrintedUnifier { bindings, remaining, shared }
    }
}
