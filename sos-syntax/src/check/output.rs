//! Builds the checked terms, with the types that inference found.

use std::sync::Arc;

use smallvec::SmallVec;
use sos_kernel::{Head, Literal, MetaDecl, MetaId, TermId, Terms};

use super::Check;
use super::equations::{self, Equation, Failure, Fault};
use super::inference::{Code, Inference, Meta, Role};
use super::types::Arena;
use crate::classes::Classes;
use crate::parse::{Diagnostic, Symbol};
use crate::print::Printer;

/// An arena and a table: the kept metavariables, then a type variable for each open type.
pub(super) struct Output<'a> {
    inference: Inference<'a>,
    classes: Classes,
    literals: Vec<Literal>,
    arena: Arena,
    pub(super) metas: Vec<MetaDecl>,
    /// For each of inference's metavariables, its id here. Those not kept count down from the top.
    ids: Vec<MetaId>,
    /// For each class of inference's types, its node here.
    built: Vec<Option<TermId>>,
}

/// The id under which metavariable `id` of inference appears in terms if it is not kept.
pub(super) fn dropped_id(id: u32) -> MetaId {
    MetaId(!id)
}

impl<'a> Output<'a> {
    pub(super) fn new(
        mut inference: Inference<'a>,
        classes: Classes,
        literals: Vec<Literal>,
        keep: impl Fn(&Meta) -> bool,
    ) -> Output<'a> {
        let (mut metas, mut ids) = (Vec::new(), Vec::new());
        for (id, meta) in (0..).zip(&mut inference.metas) {
            if !keep(meta) {
                ids.push(dropped_id(id));
                continue;
            }
            ids.push(MetaId::new(metas.len()));
            let (name, params) = (std::mem::take(&mut meta.name), meta.params.clone());
            metas.push(MetaDecl { name, params, result: meta.result, rigid: false });
        }
        let built = vec![None; inference.types.arena.terms.len()];
        let arena = Arena::default();
        let mut output = Output { inference, classes, literals, arena, metas, ids, built };
        output.build_table();
        output
    }

    /// Replaces inference's types in the table by this arena's.
    fn build_table(&mut self) {
        let kept = self.metas.len();
        // A type variable that is in the table already must not get a second entry.
        for (meta, &id) in self.inference.metas.iter().zip(&self.ids) {
            let Role::TypeVariable(unknown) = meta.role else { continue };
            let class = self.classes.find(unknown);
            if id.index() < kept && self.inference.types.is_unknown(class) {
                let node = self.arena.terms.add(Head::Meta(id), &[]);
                self.built[class.index()].get_or_insert(node);
            }
        }
        for id in 0..kept {
            if !self.metas[id].is_type() {
                let mut params = std::mem::take(&mut self.metas[id].params);
                params.iter_mut().for_each(|ty| *ty = self.ty(*ty));
                self.metas[id].result = self.ty(self.metas[id].result);
                self.metas[id].params = params;
            }
        }
    }

    /// One of inference's types, with its solution applied.
    pub(super) fn ty(&mut self, ty: TermId) -> TermId {
        let root = self.classes.find(ty);
        if let Some(known) = self.built[root.index()] {
            return known;
        }
        let mut pending: SmallVec<[TermId; 8]> = SmallVec::from_slice(&[root]);
        while let Some(&ty) = pending.last() {
            let types = &self.inference.types;
            let (waiting, mut args) = (pending.len(), SmallVec::<[TermId; 4]>::new());
            for &arg in types.arena.terms.args(ty).iter().rev() {
                let arg = self.classes.find(arg);
                match self.built[arg.index()] {
                    Some(known) => args.push(known),
                    None => pending.push(arg),
                }
            }
            if pending.len() > waiting {
                continue;
            }
            pending.pop();
            args.reverse();
            self.built[ty.index()].get_or_insert_with(|| match types.arena.terms.head(ty) {
                Head::Meta(id) => {
                    let generic = types.generics.get(id.index());
                    let name = generic.map_or("", |name| self.inference.ast.text(name.symbol));
                    let (name, params) = (name.to_owned(), Vec::new());
                    self.metas.push(MetaDecl { name, params, result: TermId::KIND, rigid: false });
                    self.arena.terms.add(Head::Meta(MetaId::new(self.metas.len() - 1)), &[])
                }
                sort => self.arena.add(sort, &args),
            });
        }
        self.built[root.index()].expect("the root is built last")
    }

    pub(super) fn vars(&mut self, vars: &[(Symbol, TermId)]) -> Vec<(String, TermId)> {
        let ast = self.inference.ast;
        vars.iter().map(|&(name, ty)| (ast.text(name).to_owned(), self.ty(ty))).collect()
    }

    /// The terms, in the order in which they were checked.
    pub(super) fn roots(&mut self) -> Vec<TermId> {
        let ops = &self.inference.checker.signature.ops;
        let mut stack: Vec<TermId> = Vec::new();
        let mut args: Vec<TermId> = Vec::new();
        for code in std::mem::take(&mut self.inference.code) {
            args.clear();
            let (head, arity) = match code {
                Code::Var(index) => (Head::Var(index), 0),
                Code::Bind(count) => (Head::Bind(count), 1),
                Code::Meta(id) => {
                    let id = id as usize;
                    (Head::Meta(self.ids[id]), self.inference.metas[id].params.len())
                }
                Code::Op { op, types } => {
                    let declared = &ops[op.index()];
                    let generics = 0..declared.generics.len() as u32;
                    args.extend(generics.map(|id| self.ty(TermId(types.0 + id))));
                    (Head::Op(op), declared.args.len())
                }
                Code::Literal(index) => {
                    stack.push(self.arena.terms.add_literal(&self.literals[index as usize]));
                    continue;
                }
            };
            args.extend(stack.drain(stack.len() - arity..));
            stack.push(self.arena.terms.add(head, &args));
        }
        stack
    }

    /// The binders that [`Output::roots`] built, with the names of their variables.
    pub(super) fn binders(&self) -> Vec<(TermId, Vec<Arc<str>>)> {
        let (terms, Inference { ast, binder_names, .. }) = (&self.arena.terms, &self.inference);
        let mut names = binder_names.iter().map(|&name| ast.shared_text(name));
        let named = |term| match terms.head(term) {
            Head::Bind(count) => Some((term, names.by_ref().take(count as usize).collect())),
            _ => None,
        };
        TermId::below(terms.len()).filter_map(named).collect()
    }

    pub(super) fn into_tables(self) -> (Terms, Vec<MetaDecl>) {
        (self.arena.terms, self.metas)
    }
}

impl<'a> Inference<'a> {
    /// Solves the equations. The output's table has the metavariables that `keep` accepts.
    pub(super) fn finish(mut self, keep: impl Fn(&Meta) -> bool) -> Check<Output<'a>> {
        match equations::solve(&self.types, &self.equations) {
            Ok(mut classes) => {
                let literals = self.settle_literals(&mut classes)?;
                Ok(Output::new(self, classes, literals, keep))
            }
            Err(failure) => Err(self.explain(failure)),
        }
    }

    fn explain(self, failure: Failure) -> Diagnostic {
        let Equation { expected, found, span } = self.equations[failure.index];
        let generic = |ty| match self.types.arena.terms.head(ty) {
            Head::Meta(id) => self.types.generics.get(id.index()).copied(),
            _ => None,
        };
        let (kind, rigid) = match failure.fault {
            Fault::Clash(left, right) => ("type mismatch", generic(left).or(generic(right))),
            Fault::Infinite => ("infinite type", None),
        };
        let (ast, signature) = (self.ast, self.checker.signature);
        let mut output = Output::new(self, failure.before, Vec::new(), |_| false);
        let types = [expected, found].map(|ty| output.ty(ty));
        let (terms, metas) = output.into_tables();
        let names = Printer::new(signature).abridged(200).types(&terms, &metas, &types);
        let message = format!("{kind}: expected `{}`, found `{}`", names[0], names[1]);
        let error = Diagnostic::new(span, message);
        match (failure.fault, rigid) {
            (Fault::Infinite, _) => error.with_help("a type would have to contain itself"),
            (_, Some(generic)) => {
                let name = ast.text(generic.symbol);
                let help = format!(
                    "the generic `{name}` is rigid: it stands for every type, so it equals no other"
                );
                error.with_help(help).with_related(generic.span, "declared here")
            }
            (_, None) => error,
        }
    }
}
