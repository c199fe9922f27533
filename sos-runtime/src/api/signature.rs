//! What a language is, whether it is declared in Rust or loaded from a text.

use std::fmt;
use std::hash::Hash;
use std::sync::Arc;

use sos_kernel::{OpId, SignatureData};
use sos_syntax::check::Checker;
use sos_syntax::parse;

use super::flat::Atom;
use super::template::Prepared;
use super::tree::{Field, Fields, Parts, Root};
use super::typing::Checked;
use super::{Error, Meta, Sub, Tree, Var, direct, raise};

/// A language: its types, and its operators with their binders.
///
/// `signature!` implements it for a unit struct, and [`DynSignature`](crate::DynSignature) for a
/// signature that is loaded at run time. Other implementations are not supported.
pub trait Signature: Clone + fmt::Debug + Send + Sync + 'static {
    /// The terms.
    type Term: Tree<Type = Self::Type> + From<Var> + From<Meta>;
    /// The types.
    type Type: Tree<Type = Self::Type>;
    /// The operators, without their arguments.
    type Op: Clone + Eq + Hash + fmt::Debug + Send + Sync + 'static;

    #[doc(hidden)]
    fn data(&self) -> &Arc<SignatureData>;

    /// `None` for another signature's operator.
    #[doc(hidden)]
    fn op_id(&self, op: &Self::Op) -> Option<OpId>;

    #[doc(hidden)]
    fn op_at(&self, id: OpId) -> Self::Op;

    /// The name that it was declared with.
    fn name(&self) -> &str {
        &self.data().name
    }

    /// The most general type of `term`, or why it has none.
    fn type_of(&self, term: &Self::Term) -> Result<Self::Type, Error> {
        let checked = direct::check(self.data(), term)?.term;
        Ok(raise::ty(self.data(), &checked.terms, checked.ty))
    }

    /// The most general context in which `term` has a type, with that type.
    fn infer(&self, term: &Self::Term) -> Result<(Context<Self>, Self::Type), Error> {
        let Checked { term, atoms, vars, .. } = direct::check(self.data(), term)?;
        let ty = |ty| raise::ty(self.data(), &term.terms, ty);
        let vars = vars.into_iter().zip(&term.vars).map(|(var, (_, of))| (var, ty(*of))).collect();
        let metas = atoms.into_iter().zip(&term.metas).filter_map(|(atom, declared)| {
            let Atom::Meta(meta) = atom else { return None };
            Some((meta, declared.params.iter().copied().map(ty).collect(), ty(declared.result)))
        });
        Ok((Context { vars, metas: metas.collect() }, ty(term.ty)))
    }

    /// Reads and checks `exists M: [A]B; forall x: A. term`. Both declarations are optional, but
    /// each free variable needs one.
    fn parse_term(&self, text: &str) -> Result<Self::Term, Error> {
        let located = |error| Error::located(None, text, &[error]);
        let parsed = parse::parse_term_body(parse::lex(text).map_err(located)?);
        let ((ast, term), checker) =
            (parsed.into_result().map_err(located)?, Checker::new(self.data()));
        let checked = checker.term(&ast, &term).map_err(located)?;
        Prepared::new(self.data(), checker.term_template(&ast, &term, &checked)).term(&mut [])
    }

    /// The term `[items]`, or `None` if no operators are written in brackets, as those of
    /// `sos::Lists` are. With `signature!`, a `Vec` of terms also converts by `From`.
    fn list(&self, items: impl IntoIterator<Item = Self::Term>) -> Option<Self::Term> {
        let ([nil, cons], data) = (self.data().list_ops()?, self.data());
        let node = |op: OpId, fields: &mut [_]| {
            Tree::assemble(Parts::Node(data, op.0, Fields::new(fields)))
        };
        let prepend =
            |rest, item| node(cons, &mut [item, rest].map(|it| Some(Field::Child(Sub::new(it)))));
        Some(Vec::from_iter(items).into_iter().rfold(node(nil, &mut []), prepend))
    }

    /// The items of a term `[a, b, c]`. `None` for any other term, such as `[a, ..Rest]`.
    fn items(&self, mut list: &Self::Term) -> Option<Vec<Self::Term>> {
        let ([nil, cons], mut items) = (self.data().list_ops()?, Vec::new());
        loop {
            list = match list.disassemble() {
                Root::Typed(inner, _) => inner,
                Root::Op(data, op, fields) if Arc::ptr_eq(data, self.data()) => match fields[..] {
                    [] if op == nil => return Some(items),
                    [Field::Child(item), Field::Child(rest)] if op == cons => {
                        items.push(Self::Term::clone(item));
                        rest
                    }
                    _ => return None,
                },
                _ => return None,
            };
        }
    }

    /// Reads and checks a type.
    fn parse_type(&self, text: &str) -> Result<Self::Type, Error> {
        let checked = Checker::new(self.data()).parse_type(text);
        let (terms, ty) = checked.map_err(|error| Error::located(None, text, &[error]))?;
        Ok(raise::ty(self.data(), &terms, ty))
    }
}

/// The types of a term's free variables and metavariables, from [`Signature::infer`].
#[derive(Clone, Debug)]
pub struct Context<S: Signature> {
    vars: Vec<(Var, S::Type)>,
    metas: Vec<(Meta, Vec<S::Type>, S::Type)>,
}

impl<S: Signature> Context<S> {
    /// Each free variable with its type, in order of first occurrence.
    pub fn vars(&self) -> impl Iterator<Item = (&Var, &S::Type)> {
        self.vars.iter().map(|(var, ty)| (var, ty))
    }

    /// Each metavariable with the types of its parameters and of its result.
    pub fn metas(&self) -> impl Iterator<Item = (&Meta, &[S::Type], &S::Type)> {
        self.metas.iter().map(|(meta, params, result)| (meta, &params[..], result))
    }
}
