//! Prints terms, types and answers so that the parser reads them back.
//!
//! Types inside terms are hidden, but for those that an answer needs to be read back.

mod answer;
mod ascriptions;
mod binding;
mod constants;
mod names;
mod scene;
mod sharing;
mod supply;
mod user_names;
mod verbatim;
mod writer;

use std::sync::OnceLock;

pub use answer::PrintedUnifier;
pub use ascriptions::{generalized, is_at_particular_types};
pub use binding::PrintedBinding;
pub(crate) use constants::constants_apart;
pub(crate) use names::type_names;
use names::{Context, MetaNames};
use rustc_hash::FxHashSet;
use sos_kernel::{
    AxiomData, AxiomKind, ConstraintData, MetaDecl, MetaId, OpenTerm, ProblemData, SignatureData,
    TermId, Terms,
};
pub use supply::Supplies;
use supply::Supply;
pub use user_names::UserNames;
pub use verbatim::BinderNames;
use verbatim::Verbatim;
use writer::Writer;

/// What shows its types in angle brackets, as in `nil<S>`. No parser reads that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Types {
    Hidden,
    OfOperators,
    All,
}

/// Prints what belongs to one signature.
#[derive(Clone, Debug)]
pub struct Printer<'s> {
    signature: &'s SignatureData,
    infix: bool,
    types: Types,
    /// The number of bytes after which a term is cut short.
    limit: usize,
    /// The number of nodes from which shared parts are named.
    huge: u64,
    params: Supply,
    binders: Supply,
    verbatim: Option<&'s BinderNames>,
    user: Option<(&'s UserNames, &'s ProblemData)>,
    op_names: OnceLock<FxHashSet<String>>,
}

impl<'s> Printer<'s> {
    /// Prints in full, with infix notation.
    pub fn new(signature: &'s SignatureData) -> Printer<'s> {
        Printer::supplied(signature, Supplies::of(signature))
    }

    /// The same as [`Printer::new`], without a pass over the signature.
    pub fn supplied(signature: &'s SignatureData, supplies: Supplies) -> Printer<'s> {
        Printer {
            signature,
            infix: true,
            types: Types::Hidden,
            limit: usize::MAX,
            huge: 20_000,
            params: supplies.params,
            binders: supplies.binders,
            verbatim: None,
            user: None,
            op_names: OnceLock::new(),
        }
    }

    /// For programs to read: no infix notation, and shared parts are named only past a million nodes.
    pub fn prefix(self) -> Printer<'s> {
        Printer { infix: false, huge: 1_000_000, ..self }
    }

    /// For messages: ends each term or type with `…` after about this many bytes.
    pub fn abridged(self, limit: usize) -> Printer<'s> {
        Printer { limit, huge: u64::MAX, ..self }
    }

    /// If there are `binders`, they have those names, and loose variables keep theirs even where
    /// the parser would misread them.
    pub fn verbatim(self, binders: Option<&'s BinderNames>) -> Printer<'s> {
        Printer { verbatim: binders, ..self }
    }

    /// If there are `names`, the variables in terms and scenes of `problem` have them.
    pub fn named(self, names: Option<&'s UserNames>, problem: &'s ProblemData) -> Printer<'s> {
        let Some(names) = names else { return self };
        // A solver's constants are among the metavariables.
        let taken = || names.all().chain(problem.metas.iter().map(|meta| &*meta.name));
        let (params, binders) = (self.params.avoiding(taken()), self.binders.avoiding(taken()));
        Printer { params, binders, user: Some((names, problem)), ..self }
    }

    /// For debugging: in answers and scenes, each operator, literal and metavariable shows its types.
    pub fn with_types(self) -> Printer<'s> {
        Printer { types: Types::All, infix: false, ..self }
    }

    /// Adds its type to the name of each metavariable. A type is in the arena beside it.
    fn add_types<'t>(
        &self,
        names: &mut [String],
        metas: impl Iterator<Item = (&'t Terms, &'t MetaDecl)>,
    ) {
        let plain = names.to_vec();
        let plain = MetaNames::new(plain.iter().map(|name| &**name).collect());
        for (name, (terms, meta)) in names.iter_mut().zip(metas).filter(|it| !it.1.1.is_type()) {
            *name += &format!("<{}>", Writer::new(self, terms, &plain, &[]).arity(meta));
        }
    }

    /// A term whose loose variables are `vars`, outermost first.
    pub fn term(
        &self,
        terms: &Terms,
        metas: &[MetaDecl],
        vars: &[(String, TermId)],
        root: TermId,
    ) -> String {
        self.terms(terms, metas, vars, &[root]).remove(0)
    }

    /// Several terms in one context, with one choice of names. The last defines any shared parts.
    pub fn terms(
        &self,
        terms: &Terms,
        metas: &[MetaDecl],
        vars: &[(String, TermId)],
        roots: &[TermId],
    ) -> Vec<String> {
        let apart = self.user.map(|_| constants_apart(self.signature, metas.iter()));
        let names = match &apart {
            Some(apart) => MetaNames::new(apart.iter().map(|name| &**name).collect()),
            None => MetaNames::of(metas),
        };
        let mut writer = Writer::new(self, terms, &names, roots);
        let vars = vars.iter().map(|(name, _)| &**name);
        let mut texts: Vec<String> = match self.user {
            Some(user) => {
                let vars = user.0.distinct(vars, &self.binders);
                roots.iter().map(|&root| writer.user_term(user, &vars, root, None)).collect()
            }
            None => {
                let context = self.context(vars);
                roots.iter().map(|&root| writer.term(&context, root)).collect()
            }
        };
        if let Some(last) = texts.last_mut() {
            answer::append_shared(last, &writer.shared_parts());
        }
        texts
    }

    /// Closed terms for a message. If some differ only in types, all show as many as that takes.
    pub fn contrasted(&self, terms: &Terms, metas: &[MetaDecl], roots: &[TermId]) -> Vec<String> {
        let is_clear = |texts: &[String]| {
            let agree = |i, j| texts[i] != texts[j] || terms.equal(roots[i], roots[j]);
            (0..roots.len()).all(|i: usize| (0..i).all(|j: usize| agree(i, j)))
        };
        let plain = self.terms(terms, metas, &[], roots);
        if is_clear(&plain) || roots.iter().any(|&root| terms.size(root) == Terms::HUGE) {
            return plain;
        }
        let names = MetaNames::of(metas);
        let mut writer = Writer::new(self, terms, &names, &[]);
        writer.ascribe(metas, |reader| {
            reader.infer(0, metas);
            for &root in roots {
                let ty = reader.unknown(None);
                reader.term(&[], root, ty);
            }
        });
        let context = self.context(std::iter::empty());
        let ascribed: Vec<String> = roots.iter().map(|&root| writer.term(&context, root)).collect();
        if is_clear(&ascribed) {
            return ascribed;
        }
        // No subterm has the type that differs.
        Printer { types: Types::OfOperators, infix: false, ..self.clone() }.terms(
            terms,
            metas,
            &[],
            roots,
        )
    }

    /// A term, without its context.
    pub fn open_term(&self, term: &OpenTerm) -> String {
        self.term(&term.terms, &term.metas, &term.vars, term.root)
    }

    /// A type. Type variables without a name are `?1`, `?2` and so on.
    pub fn ty(&self, terms: &Terms, metas: &[MetaDecl], ty: TermId) -> String {
        self.types(terms, metas, &[ty]).remove(0)
    }

    /// Several types, with one choice of names.
    pub fn types(&self, terms: &Terms, metas: &[MetaDecl], types: &[TermId]) -> Vec<String> {
        let names = MetaNames::of(metas);
        let mut writer = Writer::new(self, terms, &names, &[]);
        types.iter().map(|&ty| writer.ty(ty)).collect()
    }

    /// `forall x: A. left =? right`
    pub fn constraint(&self, terms: &Terms, metas: &[MetaDecl], pair: &ConstraintData) -> String {
        let names = MetaNames::of(metas);
        let mut writer = Writer::new(self, terms, &names, &[pair.left, pair.right]);
        let mut text = writer.constraint(pair);
        answer::append_shared(&mut text, &writer.shared_parts());
        text
    }

    /// `name: left => right`
    pub fn axiom(&self, axiom: &AxiomData) -> String {
        let guard = axiom.schema.as_ref().and_then(|schema| schema.conditions.guard.as_ref());
        let guard = guard.map_or(String::new(), |guard| format!(" if {}", guard.text));
        let axiom = axiom.unguarded();
        let sides = self.terms(&axiom.terms, &axiom.metas, &[], &[axiom.left, axiom.right]);
        let (attribute, relation) = match axiom.kind {
            AxiomKind::Equation => ("", "="),
            AxiomKind::Rule => ("", "=>"),
            AxiomKind::DivergingRule => ("#[may_diverge] ", "=>"),
        };
        format!("{attribute}{}: {} {relation} {}{guard}", axiom.name, sides[0], sides[1])
    }

    /// A problem's body, one statement on a line.
    pub fn problem(&self, problem: &ProblemData) -> String {
        let names = MetaNames::of(&problem.metas);
        let roots: Vec<TermId> =
            problem.constraints.iter().flat_map(|c| [c.left, c.right]).collect();
        let mut writer = Writer::new(self, &problem.terms, &names, &roots);
        let metas = MetaId::all().zip(&problem.metas).filter(|(_, meta)| !meta.is_type());
        let metas: Vec<String> = metas.map(|(id, meta)| writer.declaration(id, meta)).collect();
        let mut lines = Vec::new();
        if !metas.is_empty() {
            lines.push(format!("exists {};", metas.join(", ")));
        }
        lines.extend(problem.constraints.iter().map(|pair| writer.constraint(pair) + ";"));
        let mut text = lines.join("\n");
        answer::append_shared(&mut text, &writer.shared_parts());
        text
    }

    /// Keeps each variable's name unless it would be misread, and else picks a new one.
    fn context<'v>(&self, vars: impl Iterator<Item = &'v str> + Clone) -> Context<'_> {
        if let Some(binders) = self.verbatim {
            let ops = self.signature.ops.iter().map(|op| op.name.clone()).collect();
            return Context::Verbatim(Box::new(Verbatim::new(binders, vars, ops).into()));
        }
        let supply = self.binders.avoiding(vars.clone());
        let (mut seen, mut used) = (FxHashSet::default(), 0);
        let mut names = Vec::new();
        for name in vars {
            let ops = || self.signature.ops.iter().map(|op| op.name.clone()).collect();
            let composed = crate::parse::composed(name);
            let readable = crate::parse::is_identifier(name)
                && !crate::parse::is_capitalized(name)
                && !self.op_names.get_or_init(ops).contains(&*composed);
            if readable && seen.insert(composed) {
                names.push(name.to_owned());
            } else {
                names.push(supply.name(used));
                used += 1;
            }
        }
        Context::Named { names, supply, used }
    }
}
