//! Builds the typed terms, in the order in which the type checker does.

use std::sync::Arc;

use smallvec::SmallVec;
use sos_kernel::{
    ConstraintData, Head, MetaDecl, MetaId, OpenTerm, ProblemData, SignatureData, SortId, TermId,
    Terms,
};

use super::{Code, Declared, Direct, Ty};
use crate::api::flat::Atom;
use crate::api::names::{Distinct, Name};
use crate::api::raise;
use crate::api::typing::{Checked, CheckedProblem};
use crate::{Meta, Tree, Var};

impl<'t, T: Tree> Direct<'t, T> {
    /// The node of a type. One that is still open becomes a type variable of `data`.
    fn build_type(
        &mut self,
        ty: Ty,
        built: &mut [Option<TermId>],
        data: &mut ProblemData,
    ) -> TermId {
        let ty = self.find(ty);
        *built[ty as usize].get_or_insert_with(|| {
            if ty < self.sorts() {
                return data.terms.add(Head::Sort(SortId(ty)), &[]);
            }
            data.metas.push(declaration(String::new()));
            data.terms.add(Head::Meta(MetaId::new(data.metas.len() - 1)), &[])
        })
    }

    /// A statement of one term has it on both sides.
    fn build(&mut self, names_binders: bool) -> CheckedProblem<T::Type> {
        let (terms, mut names) = (Terms::with_capacity(self.code.len() + 4), Distinct::default());
        let metas = self.metas.entries().iter().map(|(_, declared)| declared.meta);
        // Only a stamp lets two metavariables have one text.
        let may_clash = metas.clone().any(|meta| meta.0.stamp != 0);
        let name =
            |meta: &Meta| if may_clash { names.like(meta.name()) } else { meta.name().into() };
        let mut data = ProblemData {
            terms,
            metas: metas.map(name).map(declaration).collect(),
            ..ProblemData::default()
        };
        let mut built =
            SmallVec::<[_; 32]>::from_elem(None, self.sorts() as usize + self.links.len());
        for place in 0..self.metas.len() {
            let types = SmallVec::<[Ty; 4]>::from_slice(&self.metas.entries()[place].1.types);
            let (&result, params) = types.split_last().expect("it has a result");
            let params =
                params.iter().map(|&ty| self.build_type(ty, &mut built, &mut data)).collect();
            let result = self.build_type(result, &mut built, &mut data);
            (data.metas[place].params, data.metas[place].result) = (params, result);
        }
        let (mut stack, mut binders, mut start) = (SmallVec::<[TermId; 32]>::new(), Vec::new(), 0);
        for statement in &self.statements {
            for code in &self.code[start..statement.end] {
                let term = match *code {
                    Code::Node(head, arity) => {
                        let first = stack.len() - arity as usize;
                        let term = data.terms.add(head, &stack[first..]);
                        stack.truncate(first);
                        if !binders.is_empty() {
                            data.binders.push((term, std::mem::take(&mut binders)));
                        }
                        term
                    }
                    Code::Free { place, depth } => {
                        data.terms.var(depth + statement.free - 1 - place)
                    }
                    Code::Literal(ref literal) => data.terms.add_literal(literal),
                    Code::Binder(var) => {
                        binders.extend(names_binders.then(|| Arc::from(var.name())));
                        continue;
                    }
                };
                stack.push(term);
            }
            let (left, right) = (stack[0], stack[stack.len() - 1]);
            data.constraints.push(ConstraintData {
                vars: Vec::new(),
                ty: TermId::KIND,
                left,
                right,
            });
            stack.clear();
            start = statement.end;
        }
        let statements = std::mem::take(&mut self.statements);
        for (place, statement) in statements.iter().enumerate() {
            let var = |&(var, ty): &(&Var, Ty)| {
                (var.name().to_owned(), self.build_type(ty, &mut built, &mut data))
            };
            let vars = statement.vars.iter().map(var).collect();
            let ty = self.build_type(statement.ty, &mut built, &mut data);
            (data.constraints[place].vars, data.constraints[place].ty) = (vars, ty);
        }
        self.statements = statements;
        let atom = |(id, declared): (usize, &MetaDecl)| match self.metas.entries().get(id) {
            Some((_, Declared { meta, is_kept: true, .. })) => Atom::Meta(Meta::clone(meta)),
            _ => raise::atom(self.signature, &data.terms, id, declared, || {
                Name::new(&declared.name, 0)
            }),
        };
        let atoms = data.metas.iter().enumerate().map(atom).collect();
        (data, atoms)
    }

    pub(in crate::api) fn problem(mut self, title: &str) -> CheckedProblem<T::Type> {
        let (mut data, atoms) = self.build(true);
        title.clone_into(&mut data.name);
        (data, atoms)
    }

    pub(super) fn check(
        signature: &'t Arc<SignatureData>,
        tree: &'t T,
    ) -> Option<Checked<T::Type>> {
        let mut direct = Direct::new(signature);
        direct.state([tree])?;
        let (ProblemData { terms, metas, mut constraints, .. }, atoms) = direct.build(false);
        let ConstraintData { vars, ty, left: root, .. } = constraints.pop()?;
        Some(Checked {
            term: OpenTerm { terms, metas, vars, ty, root },
            atoms,
            vars: direct.statements[0].vars.iter().map(|&(var, _)| var.clone()).collect(),
            binders: direct.binders.into_iter().cloned().collect(),
        })
    }
}

/// That of a type variable, until it is given a type.
fn declaration(name: String) -> MetaDecl {
    MetaDecl { name, params: Vec::new(), result: TermId::KIND, rigid: false }
}
